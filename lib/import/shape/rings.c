#include "import/shape/rings.h"

#include "base/algorithms/sets.h"
#include "net/roads.h"

#include <stdlib.h>

#define LONGEST_RING 400.0 /* m */
/* 4 pi area / perimeter^2: 1 for a circle, 0.91 for a hexagon and 0.79 for a square block. */
#define LEAST_ROUNDNESS 0.88

enum {
    MOST_RING_ARCS = 32
};

struct search {
    struct kerb_graph *graph;
    struct kerb_groups arms;
    bool as_drawn;
};

static bool is_round(double area, double perimeter)
{
    return 4 * KERB_PI * area >= LEAST_ROUNDNESS * perimeter * perimeter;
}

static bool is_two_way(const struct kerb_edge *edge)
{
    return edge->directions[KERB_FORWARD].lanes && edge->directions[KERB_BACKWARD].lanes;
}

void kerb_survey_drop_outlines(struct kerb_survey *survey)
{
    for (uint32_t i = 0; i < survey->lines.count; i++) {
        const struct kerb_edge *line = &survey->lines.items[i];
        uint32_t *visits = survey->visits.items + line->first_point;
        if (visits[0] != visits[line->point_count - 1] || !is_two_way(line) ||
            line->road_class < KERB_UNCLASSIFIED)
            continue;
        struct kerb_vec origin = kerb_plan(survey->nodes.items[visits[0]].at);
        struct kerb_vec before = {0, 0};
        double length = 0;
        double area = 0;
        for (uint32_t j = 1; j < line->point_count; j++) {
            struct kerb_vec at = kerb_minus(kerb_plan(survey->nodes.items[visits[j]].at), origin);
            length += kerb_distance(before, at);
            area += kerb_cross(before, at) / 2;
            before = at;
        }
        if (length > LONGEST_RING || is_round(fabs(area), length))
            continue;
        kerb_warn(survey->warnings, "a short closed line is taken for the outline of a square, and left out",
                  "id %s", kerb_source_id(&survey->graph->ids.edges, line->source_id).text);
        for (uint32_t j = 1; j < line->point_count; j++)
            visits[j] = visits[0];
    }
}

static bool may_be_in_ring(const struct search *search, uint32_t arc)
{
    if (is_two_way(&search->graph->edges.items[arc / 2]))
        return search->as_drawn && arc % 2 == KERB_FORWARD;
    return kerb_arc_direction(search->graph, arc)->lanes > 0;
}

/* Twice the area that an arc sweeps about `origin`, positive anticlockwise. */
static double sweep(const struct kerb_graph *graph, uint32_t arc, struct kerb_vec origin)
{
    const struct kerb_edge *edge = &graph->edges.items[arc / 2];
    const struct kerb_point *points = graph->points.items + edge->first_point;
    double area = 0;
    for (uint32_t i = 1; i < edge->point_count; i++)
        area += kerb_cross(kerb_minus(kerb_plan(points[i - 1]), origin),
                           kerb_minus(kerb_plan(points[i]), origin));
    return arc % 2 == KERB_FORWARD ? area : -area;
}

/* The arc after `arc` that turns most to the left, or with `sign` -1 to the right; or KERB_NONE. */
static uint32_t turn_inwards(const struct search *search, uint32_t arc, int sign)
{
    uint32_t vertex = kerb_arc_head(search->graph, arc);
    uint32_t best = KERB_NONE;
    double sharpest = -INFINITY;
    for (uint32_t i = search->arms.first[vertex]; i < search->arms.first[vertex + 1]; i++) {
        uint32_t next = search->arms.members[i];
        double turn =
            may_be_in_ring(search, next) ? sign * kerb_arc_turn(search->graph, arc, next) : -INFINITY;
        if (turn > sharpest) {
            sharpest = turn;
            best = next;
        }
    }
    return best;
}

static void follow_ring(const struct search *search, uint32_t first, int sign)
{
    struct kerb_graph *graph = search->graph;
    struct kerb_vec origin = kerb_plan(graph->vertices.items[kerb_arc_tail(graph, first)].at);
    uint32_t arcs[MOST_RING_ARCS];
    uint32_t count = 0;
    double length = 0;
    double area = 0;
    uint32_t arc = first;
    do {
        arcs[count++] = arc;
        length += kerb_edge_length(graph, &graph->edges.items[arc / 2]);
        area += sign * sweep(graph, arc, origin) / 2;
        arc = turn_inwards(search, arc, sign);
    } while (arc != first && arc != KERB_NONE && count < MOST_RING_ARCS && length <= LONGEST_RING);
    if (arc != first || length > LONGEST_RING || !is_round(area, length))
        return;
    for (uint32_t i = 0; i < count; i++)
        graph->edges.items[arcs[i] / 2].flags |= KERB_EDGE_ROUNDABOUT;
}

bool kerb_graph_find_rings(struct kerb_graph *graph, bool as_drawn)
{
    struct search search = {graph, .as_drawn = as_drawn};
    bool ok = kerb_graph_arms(graph, &search.arms);
    for (uint32_t arc = 0; ok && arc < 2 * graph->edges.count; arc++) {
        if (may_be_in_ring(&search, arc) && !(graph->edges.items[arc / 2].flags & KERB_EDGE_ROUNDABOUT)) {
            follow_ring(&search, arc, 1);
            follow_ring(&search, arc, -1);
        }
    }
    kerb_groups_free(&search.arms);
    return ok;
}

struct ring {
    struct kerb_vec sum; /* of its points */
    uint32_t count;
};

bool kerb_graph_settle_rings(struct kerb_graph *graph, bool reverse)
{
    struct ring *rings = NULL;
    uint32_t *sets = kerb_sets_new(graph->vertices.count);
    bool ok = sets && KERB_ALLOCATE(rings, graph->vertices.count);
    struct kerb_edge *end = graph->edges.items + (ok ? graph->edges.count : 0);
    for (const struct kerb_edge *edge = graph->edges.items; edge < end; edge++) {
        if (edge->flags & KERB_EDGE_ROUNDABOUT)
            kerb_sets_join(sets, edge->from, edge->to);
    }
    for (const struct kerb_edge *edge = graph->edges.items; edge < end; edge++) {
        struct ring *ring = &rings[kerb_sets_find(sets, edge->from)];
        for (uint32_t i = 0; (edge->flags & KERB_EDGE_ROUNDABOUT) && i < edge->point_count;
             i++, ring->count++)
            ring->sum = kerb_along(ring->sum, kerb_plan(graph->points.items[edge->first_point + i]), 1);
    }
    for (struct kerb_edge *edge = graph->edges.items; edge < end; edge++) {
        if (!(edge->flags & KERB_EDGE_ROUNDABOUT))
            continue;
        const struct ring *ring = &rings[kerb_sets_find(sets, edge->from)];
        uint32_t way = edge->directions[KERB_FORWARD].lanes ? KERB_FORWARD : KERB_BACKWARD;
        struct kerb_vec centre = {ring->sum.x / ring->count, ring->sum.y / ring->count};
        bool anticlockwise = sweep(graph, kerb_arc((uint32_t)(edge - graph->edges.items), way), centre) > 0;
        bool suits = anticlockwise == (graph->side == KERB_DRIVE_RIGHT);
        if (is_two_way(edge) && suits) {
            edge->directions[KERB_BACKWARD] = (struct kerb_direction){0};
            edge->flags &= (uint8_t)~KERB_EDGE_SINGLE_TRACK;
        } else if (is_two_way(edge)) {
            edge->flags &= (uint8_t)~KERB_EDGE_ROUNDABOUT;
        } else if (reverse && !suits) {
            edge->directions[way ^ 1] = edge->directions[way];
            edge->directions[way] = (struct kerb_direction){0};
        }
    }
    free(rings);
    free(sets);
    return ok;
}
