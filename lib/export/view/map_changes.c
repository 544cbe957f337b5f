/* The layer of a comparison: a line beside each link that changed, as wide and as strong as the change. */
#include "export/view/map.h"

#include <stdio.h>

static const double THINNEST = 2, THICKEST = 10; /* pixels */
static const double FAINTEST = 0.25;             /* of the strongest colour, so that a small change shows */

static const double TRIFLING = 0.04; /* of the greatest change: less would only hide the rest */

static bool add_change(struct kerb_map *map, const struct kerb_link_change *change, double top)
{
    const struct kerb_matched_network *drawn = map->summary->changes->drawn;
    const struct kerb_world *world = change->matched->world;
    const struct kerb_link *link = &world->network.links.items[change->link];
    const struct kerb_shape *shape =
        &world->network.lanes.items[link->first_lane + link->lane_count - 1].shape;
    double share = fabs(change->change) / top;
    double pixels = round(2 * (THINNEST + share * (THICKEST - THINNEST))) / 2;
    /* Clear of the line of the other direction. */
    double left = link->opposite == KERB_NONE ? 0
                                              : kerb_max((pixels + 1) / map->scale - link->lane_width, 0) /
                                                    (world->graph.side == KERB_DRIVE_LEFT ? 2 : -2);
    for (uint32_t i = 0; i < shape->station_count; i++) {
        const struct kerb_station *station = &world->network.stations.items[shape->first_station + i];
        struct kerb_vec at = kerb_along((struct kerb_vec){station->x, station->y},
                                        kerb_left_of(kerb_facing(station->heading)), left);
        if (!KERB_PUSH(map->points,
                       kerb_shifted(&drawn->from_base, kerb_shifted(&change->matched->to_base, at))))
            return false;
    }
    uint32_t colour =
        kerb_ramp_colour(KERB_RAMP_CHANGE, (1 + copysign(kerb_max(share, FAINTEST), change->change)) / 2);
    return kerb_map_end_ring(map) &&
           kerb_map_add(map, (struct kerb_figure){kerb_map_keep_rings(map, map->rings.count - 1), colour, 0,
                                                  (float)pixels, KERB_INK_CHANGE, KERB_LEVEL_OVERLAY,
                                                  (uint8_t)(KERB_RAMP_STEPS * share)});
}

bool kerb_map_add_changes(struct kerb_map *map)
{
    const struct kerb_link_changes *changes = map->summary->changes;
    if (!changes)
        return true;
    double most = 0;
    for (uint32_t i = 0; i < changes->links.count; i++)
        most = kerb_max(most, fabs(changes->links.items[i].change));
    struct kerb_legend_key key = {"", KERB_LAYER_ROADS, KERB_ZOOM_ANY, KERB_RAMP_CHANGE,
                                  .top = kerb_scale_top(most)};
    (void)snprintf(key.title, sizeof key.title, "%s", changes->title);
    kerb_map_add_key(map, key);
    for (uint32_t i = 0; i < changes->links.count; i++)
        if (fabs(changes->links.items[i].change) >= TRIFLING * most &&
            !add_change(map, &changes->links.items[i], key.top))
            return false;
    return true;
}
