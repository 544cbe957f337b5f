/* Given edges have no levels. Where two cross with no junction, one is raised over the other: the higher if
 * they have heights, and else the one that runs more nearly east and west, which both directions of a road
 * agree on. */
#include "geom/grid.h"
#include "layout/given/given.h"

#include <stdlib.h>

static const double least_sine = 0.26;   /* of 15 degrees: roads at less of an angle only crowd each other */
static const double overhang = 8;        /* m of a bridge beyond the road below */
static const double ramp = 12;           /* m in which it then comes down */
static const double junction_reach = 30; /* m */
static const double headroom = 2.5;      /* m */

struct side {
    uint32_t edge, point; /* it runs from that point of the graph to the next */
};

struct bridge {
    struct kerb_vec at;
    double reach; /* m from there, at its full height */
    uint32_t under;
};

struct search {
    struct layout *layout;
    struct KERB_ARRAY(struct side) sides;
    struct KERB_ARRAY(struct kerb_box) boxes;
    struct kerb_indices near, raised;
    uint32_t *visits; /* by street: the number of the last bridge that came to it */
    uint32_t bridge_count;
};

/* Raises the part of a street that is near, and lists those that carry on from it. */
static bool raise_street(struct search *work, const struct bridge *bridge, uint32_t index)
{
    const struct layout *layout = work->layout;
    const struct street *street = &layout->streets.items[index];
    struct knot *knots = layout->knots.items + street->first_knot;
    for (struct knot *knot = knots; knot < knots + street->knot_count; knot++)
        knot->level = (float)kerb_clamp(1 - (kerb_distance(knot->at, bridge->at) - bridge->reach) / ramp,
                                        knot->level, 1);
    for (int end = 0; end < 2; end++) {
        uint32_t node = street->nodes[end];
        if (kerb_distance(kerb_plan(layout->nodes.items[node].at), bridge->at) >
            bridge->reach + ramp + overhang)
            continue;
        for (uint32_t i = 0; i < arm_count(layout, node); i++) {
            uint32_t next = arms_of(layout, node)[i] / 2;
            if (work->visits[next] != work->bridge_count && !KERB_PUSH(work->raised, next))
                return false;
            work->visits[next] = work->bridge_count;
        }
    }
    return true;
}

static bool build_bridge(struct search *work, struct bridge bridge, uint32_t over)
{
    const uint32_t most_streets = 64;
    uint32_t back = work->layout->graph->given.edges.items[bridge.under].opposite;
    work->visits[over] = work->visits[bridge.under] = ++work->bridge_count;
    if (back != KERB_NONE)
        work->visits[back] = work->bridge_count;
    work->raised.count = 0;
    bool ok = KERB_PUSH(work->raised, over);
    for (uint32_t i = 0; ok && i < work->raised.count && i < most_streets; i++)
        ok = raise_street(work, &bridge, work->raised.items[i]);
    return ok;
}

static bool is_near(const struct layout *layout, uint32_t node, struct kerb_vec at)
{
    return kerb_distance(kerb_plan(layout->nodes.items[node].at), at) < junction_reach;
}

/* Whether two streets meet, or else are joined by a third close to a point, as within one large junction. */
static bool are_at_grade(const struct layout *layout, const struct street *a, const struct street *b,
                         struct kerb_vec at)
{
    for (int end = 0; end < 2; end++) {
        uint32_t node = a->nodes[end];
        if (node == b->nodes[0] || node == b->nodes[1])
            return true;
        for (uint32_t i = 0; is_near(layout, node, at) && i < arm_count(layout, node); i++) {
            uint32_t beyond = course_start(layout, arms_of(layout, node)[i] ^ 1);
            if ((beyond == b->nodes[0] || beyond == b->nodes[1]) && is_near(layout, beyond, at))
                return true;
        }
    }
    return false;
}

static bool compare_sides(struct search *work, struct side own, struct side other)
{
    const struct layout *layout = work->layout;
    const struct kerb_point *a = layout->graph->points.items + own.point;
    const struct kerb_point *b = layout->graph->points.items + other.point;
    const struct kerb_vec runs[] = {kerb_minus(kerb_plan(a[1]), kerb_plan(a[0])),
                                    kerb_minus(kerb_plan(b[1]), kerb_plan(b[0]))};
    double area = kerb_cross(runs[0], runs[1]);
    if (area == 0)
        return true;
    struct kerb_vec between = kerb_minus(kerb_plan(b[0]), kerb_plan(a[0]));
    const double shares[] = {kerb_cross(between, runs[1]) / area, kerb_cross(between, runs[0]) / area};
    if (kerb_min(shares[0], shares[1]) < 0 || kerb_max(shares[0], shares[1]) > 1)
        return true;
    const struct street *streets[] = {&layout->streets.items[own.edge], &layout->streets.items[other.edge]};
    struct kerb_vec at = kerb_along(kerb_plan(a[0]), runs[0], shares[0]);
    double sine = fabs(area) / (kerb_norm(runs[0]) * kerb_norm(runs[1]));
    double rise = a[0].z + shares[0] * (a[1].z - a[0].z) - b[0].z - shares[1] * (b[1].z - b[0].z);
    bool clear = fabs(rise) >= headroom;
    if (!clear && (sine < least_sine || are_at_grade(layout, streets[0], streets[1], at)))
        return true;
    bool above = clear ? rise > 0 : fabs(kerb_unit(runs[0]).x) > fabs(kerb_unit(runs[1]).x);
    double widths = ((float)streets[0]->lanes[0] * streets[0]->lane_width +
                     (float)streets[1]->lanes[0] * streets[1]->lane_width) /
                    2;
    struct bridge bridge = {at, overhang + widths / kerb_max(sine, least_sine / 2),
                            above ? other.edge : own.edge};
    return build_bridge(work, bridge, above ? own.edge : other.edge);
}

static bool list_sides(struct search *work)
{
    const struct kerb_graph *graph = work->layout->graph;
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[i];
        for (uint32_t point = edge->first_point; point + 1 < edge->first_point + edge->point_count; point++) {
            struct kerb_box box = KERB_EMPTY_BOX;
            kerb_box_include(&box, kerb_plan(graph->points.items[point]), 0);
            kerb_box_include(&box, kerb_plan(graph->points.items[point + 1]), 0);
            if (!KERB_PUSH(work->sides, (struct side){i, point}) || !KERB_PUSH(work->boxes, box))
                return false;
        }
    }
    return true;
}

bool kerb_given_flyovers(struct layout *layout)
{
    const double cell_size = 48; /* m */
    struct search work = {.layout = layout};
    struct kerb_grid grid = {0};
    bool ok = KERB_ALLOCATE(work.visits, layout->streets.count) && list_sides(&work) &&
              kerb_grid_build(&grid, work.boxes.items, work.boxes.count, cell_size);
    for (uint32_t i = 0; ok && i < work.sides.count; i++) {
        ok = kerb_grid_find(&grid, &work.boxes.items[i], &work.near);
        for (uint32_t k = 0; ok && k < work.near.count; k++)
            if (work.sides.items[work.near.items[k]].edge > work.sides.items[i].edge)
                ok = compare_sides(&work, work.sides.items[i], work.sides.items[work.near.items[k]]);
    }
    kerb_grid_free(&grid);
    free(work.sides.items);
    free(work.boxes.items);
    free(work.near.items);
    free(work.raised.items);
    free(work.visits);
    return ok;
}
