/* Gives the world SUMO's pavements, footpaths and crossings. Kerb lays its own corners where SUMO has walking
 * areas. */
#include "import/sumo/stages.h"

#include <stdlib.h>
#include <string.h>

static bool is_for_walking(const struct kerb_sumo_lane *lane)
{
    unsigned local;
    return kerb_sumo_access(lane->classes, &local) == KERB_KIND_BIT(KERB_PEDESTRIAN);
}

static struct kerb_foot_point foot_point(struct kerb_point point)
{
    return (struct kerb_foot_point){llrint(100 * point.x), llrint(100 * point.y), 0};
}

static float walking_width(const struct kerb_sumo_lane *lane)
{
    return fminf(lane->width, (float)KERB_WIDEST_WALKWAY);
}

/* The widths of an edge's pavements: that at the kerb, and any beyond its lanes. */
static void find_pavements(const struct kerb_sumo_net *net, const struct kerb_sumo_edge *edge,
                           float widths[2])
{
    bool beyond = false;
    widths[0] = widths[1] = 0;
    for (uint32_t i = 0; i < edge->lane_count; i++) {
        const struct kerb_sumo_lane *lane = &net->lanes.items[edge->first_lane + i];
        beyond |= lane->lane != KERB_NONE;
        if (is_for_walking(lane))
            widths[beyond] = walking_width(lane);
    }
}

/* The far side of a two-way street is the kerb of the edge that leads back. */
static bool add_pavements(const struct kerb_sumo_net *net, const uint32_t *sources)
{
    struct kerb_graph *graph = &net->world->graph;
    bool kerb_is_left = graph->side == KERB_DRIVE_LEFT;
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        float own[2];
        float back[2] = {0, 0};
        find_pavements(net, &net->edges.items[sources[i]], own);
        uint32_t opposite = graph->given.edges.items[i].opposite;
        if (opposite != KERB_NONE)
            find_pavements(net, &net->edges.items[sources[opposite]], back);
        const float widths[] = {own[0], opposite == KERB_NONE ? own[1] : back[0]};
        uint8_t sides[2];
        if (widths[0] + widths[1] == 0)
            continue;
        for (int k = 0; k < 2; k++)
            sides[k] = widths[k] > 0 ? KERB_PAVEMENT_PRESENT : KERB_PAVEMENT_ABSENT;
        if (!KERB_PUSH(net->world->footways.pavements,
                       (struct kerb_pavement_tag){graph->edges.items[i].source_id, sides[!kerb_is_left],
                                                  sides[kerb_is_left], widths[!kerb_is_left],
                                                  widths[kerb_is_left]}))
            return false;
    }
    return true;
}

/* It runs from junction to junction, so that it has a point in common with whatever it meets. */
static bool add_footway(const struct kerb_sumo_net *net, const struct kerb_sumo_edge *edge,
                        const struct kerb_sumo_lane *lane)
{
    struct kerb_footways *footways = &net->world->footways;
    uint32_t first = footways->points.count;
    for (uint32_t i = 0; i < lane->point_count + 2; i++) {
        struct kerb_foot_point point =
            foot_point(i == 0                  ? net->junctions.items[edge->from].at
                       : i > lane->point_count ? net->junctions.items[edge->to].at
                                               : net->points.items[lane->first_point + i - 1]);
        const struct kerb_foot_point *last = i ? &footways->points.items[footways->points.count - 1] : NULL;
        if ((!last || last->x != point.x || last->y != point.y) && !KERB_PUSH(footways->points, point))
            return false;
    }
    struct kerb_footway footway = {.point_count = footways->points.count - first,
                                   .width = walking_width(lane)};
    if (footway.point_count < 2) {
        footways->points.count = first;
        return true;
    }
    if (!KERB_PUSH(footways->lines, footway))
        return false;
    const char *name = kerb_graph_name(&net->world->graph, edge->name);
    return !*name || (footways->lines.items[footways->lines.count - 1].name = strdup(name));
}

static bool add_walks(const struct kerb_sumo_net *net, const struct kerb_sumo_edge *edge)
{
    const struct kerb_sumo_lane *lanes = net->lanes.items + edge->first_lane;
    if (edge->function == KERB_SUMO_CROSSING)
        return KERB_PUSH(
            net->world->footways.crossings,
            (struct kerb_mapped_crossing){foot_point(kerb_sumo_lane_point(net, lanes, lanes->length / 2)),
                                          edge->crossing});
    for (uint32_t i = 0; edge->function == KERB_SUMO_NORMAL && edge->arc == KERB_NONE && i < edge->lane_count;
         i++)
        if (is_for_walking(&lanes[i]))
            return add_footway(net, edge, &lanes[i]);
    return true;
}

bool kerb_sumo_make_walkways(struct kerb_sumo_net *net, struct kerb_error *error)
{
    uint32_t *sources; /* by edge of the graph, SUMO's */
    bool ok = KERB_ALLOCATE(sources, net->world->graph.edges.count);
    for (uint32_t i = 0; ok && i < net->edges.count; i++) {
        if (net->edges.items[i].arc != KERB_NONE)
            sources[net->edges.items[i].arc / 2] = i;
        ok = add_walks(net, &net->edges.items[i]);
    }
    ok = ok && add_pavements(net, sources);
    free(sources);
    return ok || KERB_NO_MEMORY(error);
}
