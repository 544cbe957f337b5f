#include "import/tags/side.h"

#include <stddef.h>

const char *const kerb_side_names[] = {[KERB_DRIVE_RIGHT] = "right", [KERB_DRIVE_LEFT] = "left", NULL};

/* The full turns that traffic makes round all the rings, positive anticlockwise. Only the bends inside edges
 * are counted, which is enough for their sign. */
static double count_ring_turns(const struct kerb_graph *graph)
{
    double angle = 0;
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[i];
        const struct kerb_point *points = graph->points.items + edge->first_point;
        double sign = edge->directions[KERB_FORWARD].lanes ? 1 : -1;
        for (uint32_t j = 2; (edge->flags & KERB_EDGE_ROUNDABOUT) && j < edge->point_count; j++) {
            struct kerb_vec corner = kerb_plan(points[j - 1]);
            angle += sign * kerb_turn_between(kerb_minus(corner, kerb_plan(points[j - 2])),
                                              kerb_minus(kerb_plan(points[j]), corner));
        }
    }
    return angle / (2 * KERB_PI);
}

enum kerb_side_source kerb_choose_side(struct kerb_graph *graph, int given,
                                       const struct kerb_side_votes *votes, struct kerb_warnings *warnings)
{
    const double least_turns = 0.1;
    /* Each is positive for the right. */
    double tags = (double)votes->countries[KERB_DRIVE_RIGHT] - votes->countries[KERB_DRIVE_LEFT];
    double rings = count_ring_turns(graph) + votes->ring_turns + votes->mini_roundabouts[KERB_DRIVE_RIGHT] -
                   votes->mini_roundabouts[KERB_DRIVE_LEFT];
    if (fabs(rings) < least_turns)
        rings = 0;
    if (given != KERB_SIDE_UNKNOWN) {
        graph->side = (uint8_t)given;
        if (given == KERB_DRIVE_LEFT ? rings > 0 : rings < 0)
            kerb_warn(warnings, "the roundabouts turn against the driving side: check --side", "they turn %s",
                      rings > 0 ? "anticlockwise" : "clockwise");
        return KERB_SIDE_GIVEN;
    }
    /* On a road the tag marks an exception, unless most roads have it. */
    double roads = (double)votes->roads[KERB_DRIVE_RIGHT] - (double)votes->roads[KERB_DRIVE_LEFT];
    if (tags == 0 && fabs(roads) >= (double)votes->untagged_roads)
        tags = roads;
    else if (tags == 0 && rings == 0)
        tags = -roads;
    bool by_tags = tags != 0 && (tags * rings >= 0 || fabs(tags) >= fabs(rings));
    graph->side = (by_tags ? tags : rings) < 0 ? KERB_DRIVE_LEFT : KERB_DRIVE_RIGHT;
    if (by_tags)
        return KERB_SIDE_FROM_TAGS;
    return rings != 0 ? KERB_SIDE_FROM_ROUNDABOUTS : KERB_SIDE_ASSUMED;
}

const char *kerb_side_explanation(enum kerb_side side, enum kerb_side_source source)
{
#define BOTH_SIDES(reason)                                                                                   \
    {                                                                                                        \
        "traffic keeps right, " reason, "traffic keeps left, " reason                                        \
    }
    static const char *const explanations[][2] = {
        [KERB_SIDE_GIVEN] = {NULL, NULL},
        [KERB_SIDE_FROM_TAGS] = BOTH_SIDES("by the map's driving_side tags"),
        [KERB_SIDE_FROM_ROUNDABOUTS] = BOTH_SIDES("by the way that the roundabouts turn"),
        [KERB_SIDE_FROM_LAYOUT] = BOTH_SIDES("as in the country that this data set covers"),
        [KERB_SIDE_ASSUMED] = BOTH_SIDES("as the map does not say: give --side left if that is wrong"),
    };
#undef BOTH_SIDES
    return explanations[source][side];
}
