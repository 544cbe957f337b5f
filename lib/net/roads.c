/* At each vertex the arms are paired, best pair first, and a road is a chain of pairs. The roads therefore do
 * not depend on where tracing starts. */
#include "net/roads.h"

#include "base/algorithms/sets.h"

#include <stdlib.h>
#include <string.h>

#define BEARING_REACH 10.0                   /* m: past the kinks of a junction's mouth */
#define WIDEST_PLAIN_TURN KERB_DEGREES(40)   /* where only geometry speaks */
#define WIDEST_TAGGED_TURN KERB_DEGREES(120) /* beyond it, two carriageways of one road are meeting */

enum {
    MOST_ARMS = 32 /* of one vertex that are paired */
};

/* Why two arms are one road, from the weakest reason up. */
enum bond {
    NO_BOND,
    ALIGNED,
    ALIGNED_IN_CLASS,
    MAIN_CLASS,
    SAME_NAME,
    RING
};

struct arm {
    const struct kerb_edge *edge;
    struct kerb_vec bearing;
    bool in, out; /* traffic arrives by it; leaves by it */
    bool main;    /* it and at most one other outrank the rest */
    bool paired;
};

bool kerb_graph_arms(const struct kerb_graph *graph, struct kerb_groups *arms)
{
    uint32_t arc_count = 2 * graph->edges.count;
    uint32_t *tails;
    if (!KERB_ALLOCATE(tails, arc_count))
        return false;
    for (uint32_t arc = 0; arc < arc_count; arc++)
        tails[arc] = kerb_arc_tail(graph, arc);
    bool ok = kerb_groups_build(arms, tails, arc_count, graph->vertices.count);
    free(tails);
    return ok;
}

struct kerb_vec kerb_arc_bearing(const struct kerb_graph *graph, uint32_t arc)
{
    const struct kerb_edge *edge = &graph->edges.items[arc / 2];
    const struct kerb_point *points = graph->points.items + edge->first_point;
    uint32_t last = edge->point_count - 1;
    bool forward = arc % 2 == KERB_FORWARD;
    struct kerb_vec start = kerb_plan(points[forward ? 0 : last]);
    struct kerb_vec at = start;
    double left = BEARING_REACH;
    for (uint32_t i = 1; i <= last && left > 0; i++) {
        struct kerb_vec next = kerb_plan(points[forward ? i : last - i]);
        double length = kerb_distance(at, next);
        at = length > left ? kerb_between(at, next, left / length) : next;
        left -= length;
    }
    return kerb_unit(kerb_minus(at, start));
}

static double turn_between_arms(struct kerb_vec arriving, struct kerb_vec leaving)
{
    return kerb_turn_between((struct kerb_vec){-arriving.x, -arriving.y}, leaving);
}

double kerb_arc_turn(const struct kerb_graph *graph, uint32_t from, uint32_t to)
{
    return turn_between_arms(kerb_arc_bearing(graph, from ^ 1), kerb_arc_bearing(graph, to));
}

/* Lower is more important. A slip road comes just after the road that it serves. */
static int rank(const struct kerb_edge *edge)
{
    return 2 * edge->road_class + ((edge->flags & KERB_EDGE_SLIP_ROAD) != 0);
}

static enum bond find_bond(const struct kerb_graph *graph, const struct arm *a, const struct arm *b,
                           double turn)
{
    if (a->paired || b->paired || !((a->in && b->out) || (b->in && a->out)))
        return NO_BOND;
    if ((a->edge->flags | b->edge->flags) & KERB_EDGE_ROUNDABOUT)
        return a->edge->flags & b->edge->flags & KERB_EDGE_ROUNDABOUT ? RING : NO_BOND;
    if (turn > WIDEST_TAGGED_TURN)
        return NO_BOND;
    const char *name = kerb_graph_name(graph, a->edge->name);
    bool same_rank = rank(a->edge) == rank(b->edge);
    /* A street's side spurs often bear its name. */
    if (*name && strcmp(name, kerb_graph_name(graph, b->edge->name)) == 0 &&
        (same_rank || !(a->main || b->main) || (a->main && b->main)))
        return SAME_NAME;
    if (a->main && b->main && same_rank)
        return MAIN_CLASS;
    if (turn > WIDEST_PLAIN_TURN)
        return NO_BOND;
    return same_rank ? ALIGNED_IN_CLASS : ALIGNED;
}

static void describe_arms(const struct kerb_graph *graph, const uint32_t *arcs, uint32_t count,
                          struct arm *arms)
{
    for (uint32_t i = 0; i < count; i++) {
        arms[i] = (struct arm){.edge = &graph->edges.items[arcs[i] / 2],
                               .bearing = kerb_arc_bearing(graph, arcs[i]),
                               .in = kerb_arc_direction(graph, arcs[i] ^ 1)->lanes > 0,
                               .out = kerb_arc_direction(graph, arcs[i])->lanes > 0};
        uint32_t peers = 0;
        for (uint32_t j = 0; j < count; j++)
            peers += rank(&graph->edges.items[arcs[j] / 2]) <= rank(arms[i].edge);
        arms[i].main = peers <= 2;
    }
}

static void pair_arms(const struct kerb_graph *graph, const uint32_t *arcs, uint32_t count, uint32_t *roads)
{
    struct arm arms[MOST_ARMS];
    describe_arms(graph, arcs, count, arms);
    for (uint32_t pair = 0; pair < count / 2; pair++) {
        uint32_t best[2] = {0, 0};
        double best_score = 0;
        for (uint32_t a = 0; a < count; a++) {
            for (uint32_t b = a + 1; b < count; b++) {
                double turn = fabs(turn_between_arms(arms[a].bearing, arms[b].bearing));
                double score = (double)find_bond(graph, &arms[a], &arms[b], turn) - turn / (2 * KERB_PI);
                if (score > best_score) {
                    best_score = score;
                    best[0] = a;
                    best[1] = b;
                }
            }
        }
        if (best[0] == best[1])
            return;
        arms[best[0]].paired = arms[best[1]].paired = true;
        kerb_sets_join(roads, arcs[best[0]] / 2, arcs[best[1]] / 2);
    }
}

bool kerb_graph_trace_roads(struct kerb_graph *graph)
{
    struct kerb_groups arms = {0};
    struct kerb_edge *edges = graph->edges.items;
    uint32_t *roads = kerb_sets_new(graph->edges.count);
    bool ok = roads && kerb_graph_arms(graph, &arms);
    for (uint32_t vertex = 0; ok && vertex < graph->vertices.count; vertex++) {
        const uint32_t *arcs = arms.members + arms.first[vertex];
        uint32_t count = arms.first[vertex + 1] - arms.first[vertex];
        if (count > 2)
            pair_arms(graph, arcs, count < MOST_ARMS ? count : MOST_ARMS, roads);
        else if (count == 2 &&
                 !((edges[arcs[0] / 2].flags ^ edges[arcs[1] / 2].flags) & KERB_EDGE_ROUNDABOUT))
            kerb_sets_join(roads, arcs[0] / 2, arcs[1] / 2);
    }
    graph->road_count = 0;
    for (uint32_t edge = 0; ok && edge < graph->edges.count; edge++) {
        uint32_t first = kerb_sets_find(roads, edge);
        edges[edge].road = first == edge ? graph->road_count++ : edges[first].road;
    }
    kerb_groups_free(&arms);
    free(roads);
    return ok;
}
