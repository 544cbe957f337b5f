/* Lays a strip of carriageway under each link, cut wherever its level changes. */
#include "export/paving.h"

#include <stdlib.h>

static const double widest_spread = 2; /* lane widths: a neighbour further off is not the lane's edge */
static const double widest_road = 40;  /* m from a lane to the far side of its link */

static struct kerb_vec place_of(const struct kerb_station *station)
{
    return (struct kerb_vec){station->x, station->y};
}

/* The two directions of a street have their own stations, so the point abreast is found by projecting. */
static double distance_to_opposite(const struct kerb_network *network, const struct kerb_lane *lane,
                                   const struct kerb_station *station)
{
    const struct kerb_link *opposite = &network->links.items[network->links.items[lane->link].opposite];
    const struct kerb_shape *shape =
        &network->lanes.items[opposite->first_lane + opposite->lane_count - 1].shape;
    double position = shape->length * (1 - station->position / lane->shape.length);
    struct kerb_vec offset = {0, 0};
    for (int round = 0; round < 3; round++) {
        struct kerb_station near = kerb_shape_at(network, shape, position);
        offset = kerb_minus(place_of(station), place_of(&near));
        position += kerb_dot(offset, kerb_facing(near.heading));
    }
    return fabs(kerb_cross(kerb_facing(station->heading), offset));
}

double kerb_lane_half_width(const struct kerb_network *network, uint32_t lane, uint32_t station)
{
    const struct kerb_link *link = &network->links.items[network->lanes.items[lane].link];
    const struct kerb_station *here = kerb_lane_stations(network, lane) + station;
    double width = kerb_lane_width(network, lane);
    double spread = 0;
    if (link->lane_count > 1) {
        uint32_t neighbour = lane > link->first_lane ? lane - 1 : lane + 1;
        spread = kerb_distance(place_of(here), place_of(kerb_lane_stations(network, neighbour) + station));
        spread *= 2 * width / (width + kerb_lane_width(network, neighbour));
    } else if (link->opposite != KERB_NONE) {
        spread = distance_to_opposite(network, &network->lanes.items[lane], here);
    }
    return kerb_clamp(spread, width, widest_spread * width) / 2;
}

enum kerb_patch_type kerb_lane_surface(const struct kerb_network *network, uint32_t lane)
{
    unsigned access = network->lanes.items[lane].access;
    if (kerb_is_for_bicycles(access))
        return KERB_PATCH_CYCLE_LANE;
    return (access & KERB_MOTOR_KINDS) == KERB_KIND_BIT(KERB_BUS) ? KERB_PATCH_BUS_LANE
                                                                  : KERB_PATCH_CARRIAGEWAY;
}

uint32_t kerb_level_run(const struct kerb_network *network, uint32_t lane, uint32_t first, int8_t *level)
{
    const struct kerb_station *stations = kerb_lane_stations(network, lane);
    uint32_t last = first + 1;
    *level = kerb_whole_level((stations[first].level + stations[last].level) / 2);
    while (last + 1 < network->lanes.items[lane].shape.station_count &&
           kerb_whole_level((stations[last].level + stations[last + 1].level) / 2) == *level)
        last++;
    return last;
}

bool kerb_shape_is_wanted(const struct kerb_paving *paving, const struct kerb_shape *shape)
{
    if (!paving->settings.box)
        return true;
    struct kerb_box box = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i < shape->station_count; i++)
        kerb_box_include(&box, place_of(paving->network->stations.items + shape->first_station + i),
                         widest_road);
    return kerb_boxes_meet(&box, paving->settings.box);
}

static bool triangulate_strip(struct kerb_surface *surface, struct kerb_vertex_span ring)
{
    bool ok = true;
    for (uint32_t i = 0; ok && i + 1 < ring.count / 2; i++) {
        uint32_t right = ring.first + i;
        uint32_t left = ring.first + ring.count - 1 - i;
        const uint32_t corners[] = {right, right + 1, left - 1, right, left - 1, left};
        for (uint32_t corner = 0; ok && corner < KERB_COUNT_OF(corners); corner++)
            ok = KERB_PUSH(surface->corners, corners[corner]);
    }
    return ok;
}

bool kerb_pave_strip(const struct kerb_paving *paving, struct kerb_vertex_span ring, struct kerb_patch patch)
{
    struct kerb_surface *surface = paving->surface;
    patch.first_ring = surface->rings.count;
    patch.ring_count = 1;
    patch.first_corner = surface->corners.count;
    patch.lowest_level = patch.level;
    if (paving->settings.triangles && !triangulate_strip(surface, ring))
        return false;
    patch.corner_count = surface->corners.count - patch.first_corner;
    return KERB_PUSH(surface->rings, ring) && KERB_PUSH(surface->patches, patch);
}

/* The lanes from `inner` out to `outer`. */
static bool pave_lanes(const struct kerb_paving *paving, uint32_t inner, uint32_t outer,
                       struct kerb_patch patch)
{
    const struct kerb_network *network = paving->network;
    struct kerb_surface *surface = paving->surface;
    uint32_t right = paving->offside > 0 ? inner : outer;
    uint32_t left = paving->offside > 0 ? outer : inner;
    for (uint32_t first = 0; first + 1 < network->lanes.items[outer].shape.station_count;) {
        uint32_t last = kerb_level_run(network, outer, first, &patch.level);
        struct kerb_vertex_span ring = {surface->vertices.count, 2 * (last - first + 1)};
        if (!KERB_RESIZE(surface->vertices, (size_t)ring.first + ring.count))
            return false;
        for (uint32_t i = 0; i < ring.count / 2; i++) {
            surface->vertices.items[ring.first + i] = kerb_lane_edge(network, right, first + i, -1);
            surface->vertices.items[ring.first + ring.count - 1 - i] =
                kerb_lane_edge(network, left, first + i, 1);
        }
        if (!kerb_pave_strip(paving, ring, patch))
            return false;
        first = last;
    }
    return true;
}

/* A cycle lane goes on through a junction where nobody on it has to give way. */
static bool pave_cycle_crossing(const struct kerb_paving *paving, const struct kerb_connection *connection,
                                struct kerb_patch patch)
{
    const struct kerb_network *network = paving->network;
    struct kerb_surface *surface = paving->surface;
    if (connection->turn != KERB_TURN_STRAIGHT || connection->flags & KERB_CONNECTION_LOOKS ||
        kerb_lane_surface(network, connection->to_lane) != KERB_PATCH_CYCLE_LANE)
        return true;
    struct kerb_vertex_span ring = {surface->vertices.count, 2 * connection->shape.station_count};
    if (!KERB_RESIZE(surface->vertices, (size_t)ring.first + ring.count))
        return false;
    const struct kerb_station *stations = network->stations.items + connection->shape.first_station;
    double half = kerb_lane_width(network, connection->from_lane) / 2;
    for (uint32_t i = 0; i < ring.count / 2; i++) {
        surface->vertices.items[ring.first + i] = kerb_beside(stations + i, -half);
        surface->vertices.items[ring.first + ring.count - 1 - i] = kerb_beside(stations + i, half);
    }
    patch.level = kerb_whole_level(stations[ring.count / 4].level);
    return kerb_pave_strip(paving, ring, patch);
}

static bool pave_link(const struct kerb_paving *paving, uint32_t index)
{
    const struct kerb_network *network = paving->network;
    const struct kerb_link *link = &network->links.items[index];
    struct kerb_patch patch = {
        .source = index, .type = KERB_PATCH_CARRIAGEWAY, .road_class = link->road_class};
    bool ok = pave_lanes(paving, link->first_lane, link->first_lane + link->lane_count - 1, patch);
    for (patch.source = link->first_lane; ok && patch.source < link->first_lane + link->lane_count;
         patch.source++) {
        const struct kerb_lane *lane = &network->lanes.items[patch.source];
        patch.type = (uint8_t)kerb_lane_surface(network, patch.source);
        ok = patch.type == KERB_PATCH_CARRIAGEWAY || pave_lanes(paving, patch.source, patch.source, patch);
        for (uint32_t i = 0; ok && patch.type == KERB_PATCH_CYCLE_LANE && i < lane->connection_count; i++)
            ok = pave_cycle_crossing(paving, &network->connections.items[lane->first_connection + i], patch);
    }
    return ok;
}

bool kerb_surface_build(struct kerb_surface *surface, const struct kerb_graph *graph,
                        const struct kerb_network *network, struct kerb_surface_settings settings,
                        struct kerb_error *error)
{
    const struct kerb_paving paving = {surface, network, settings, graph->side == KERB_DRIVE_RIGHT ? 1 : -1};
    bool ok = true;
    for (uint32_t link = 0; ok && link < network->links.count; link++)
        if (kerb_shape_is_wanted(&paving, &network->lanes.items[network->links.items[link].first_lane].shape))
            ok = pave_link(&paving, link) && kerb_mark_link(&paving, link);
    return (ok && kerb_pave_junctions(&paving) && kerb_pave_stops(&paving, graph) &&
            (!settings.triangles || kerb_paint_markings(surface))) ||
           KERB_NO_MEMORY(error);
}

void kerb_surface_free(struct kerb_surface *surface)
{
    free(surface->vertices.items);
    free(surface->rings.items);
    free(surface->corners.items);
    free(surface->patches.items);
    free(surface->markings.items);
    *surface = (struct kerb_surface){0};
}
