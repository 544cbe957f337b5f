#include "measure/matching/parts.h"

#include "base/random.h"
#include "geom/projection.h"

#include <stdlib.h>
#include <string.h>

static const double BASELINE = 1000; /* m between the points that fix a shift */

uint64_t kerb_network_fingerprint(const struct kerb_world *world)
{
    const struct kerb_network *network = &world->network;
    uint64_t print = kerb_random_key(world->graph.crs ? world->graph.crs : "");
    for (uint32_t i = 0; i < network->links.count; i++)
        print = kerb_random_for(print, network->links.items[i].from, network->links.items[i].to).state;
    for (uint32_t i = 0; i < network->lanes.count; i++) {
        const struct kerb_lane *lane = &network->lanes.items[i];
        const struct kerb_station *start = &network->stations.items[lane->shape.first_station];
        print = kerb_random_for(print, lane->link, (uint64_t)llrint(100.0 * lane->shape.length)).state;
        print =
            kerb_random_for(print, (uint64_t)llrint(100 * start->x), (uint64_t)llrint(100 * start->y)).state;
    }
    for (uint32_t i = 0; i < network->connections.count; i++)
        print = kerb_random_for(print, network->connections.items[i].from_lane,
                                network->connections.items[i].to_lane)
                    .state;
    return kerb_random_for(print, network->junctions.count, 0).state;
}

static struct kerb_vec middle_of(const struct kerb_graph *graph)
{
    struct kerb_vec middle = {0, 0};
    for (uint32_t i = 0; i < graph->vertices.count; i++)
        middle = kerb_along(middle, kerb_plan(graph->vertices.items[i].at), 1.0 / graph->vertices.count);
    return middle;
}

/* A map's CRS is centred on it, so even a road more or less can move the origin. */
static bool find_shift(struct kerb_frame_shift *shift, const struct kerb_graph *from,
                       const struct kerb_graph *to, struct kerb_error *error)
{
    *shift = (struct kerb_frame_shift){.east = {1, 0}, .north = {0, 1}};
    if (!from->crs || !to->crs || strcmp(from->crs, to->crs) == 0)
        return true;
    struct kerb_vec at = middle_of(from);
    struct kerb_vec points[] = {at, {at.x + BASELINE, at.y}, {at.x, at.y + BASELINE}};
    struct kerb_projection *source = kerb_projection_open(from->crs, error);
    struct kerb_projection *target = source ? kerb_projection_open(to->crs, error) : NULL;
    bool ok = target && ((kerb_projection_to_lonlat(source, points, KERB_COUNT_OF(points)) &&
                          kerb_projection_from_lonlat(target, points, KERB_COUNT_OF(points))) ||
                         KERB_FAIL(error, "the runs are in different parts of the world"));
    kerb_projection_close(source);
    kerb_projection_close(target);
    const struct kerb_vec zero = {0, 0};
    *shift = (struct kerb_frame_shift){at, points[0],
                                       kerb_along(zero, kerb_minus(points[1], points[0]), 1 / BASELINE),
                                       kerb_along(zero, kerb_minus(points[2], points[0]), 1 / BASELINE)};
    return ok;
}

static struct kerb_frame_shift inverse_of(const struct kerb_frame_shift *shift)
{
    double area = kerb_cross(shift->east, shift->north);
    return (struct kerb_frame_shift){shift->to,
                                     shift->from,
                                     {shift->north.y / area, -shift->east.y / area},
                                     {-shift->north.x / area, shift->east.x / area}};
}

bool kerb_matching_build(struct kerb_matching *matching, const struct kerb_world *const *worlds,
                         uint32_t count, struct kerb_error *error)
{
    *matching = (struct kerb_matching){0};
    if (!KERB_RESIZE(matching->networks, count))
        return KERB_NO_MEMORY(error);
    struct kerb_matched_network *networks = matching->networks.items;
    for (uint32_t i = 0; i < count; i++) {
        networks[i].world = worlds[i];
        if (!find_shift(&networks[i].to_base, &worlds[i]->graph, &worlds[0]->graph, error))
            return false;
        networks[i].from_base = inverse_of(&networks[i].to_base);
    }
    bool ok = kerb_match_sections(matching) && kerb_match_sites(matching);
    for (uint32_t i = 0; ok && i < count; i++)
        ok = kerb_lay_yardstick(&networks[i], &networks[0]);
    return ok || KERB_NO_MEMORY(error);
}

void kerb_matching_free(struct kerb_matching *matching)
{
    for (uint32_t i = 0; i < matching->networks.count; i++) {
        struct kerb_matched_network *own = &matching->networks.items[i];
        free(own->sections);
        kerb_groups_free(&own->members);
        free(own->ends);
        free(own->lengths);
        free(own->sites);
        free(own->yardstick.lanes.items);
        free(own->yardstick.connections.items);
        free(own->yardstick.speed_limits.items);
    }
    free(matching->networks.items);
    free(matching->sections.items);
    free(matching->sites.items);
    *matching = (struct kerb_matching){0};
}
