/* Cuts, shortens, adds and removes edges, and keeps all that refers to them in step. A changed edge gets new
 * points, and gives up the exact curves of any sketch. */
#include "design/scheme/editor.h"
#include "net/division.h"
#include "net/roads.h"
#include "net/stops.h"

#include <stdlib.h>
#include <string.h>

static const double same_place = 0.05; /* m */
static const struct kerb_alignment no_alignment = {KERB_NONE, 0, 0};

bool kerb_list_arms(struct editor *editor)
{
    kerb_groups_free(&editor->arms);
    return got_memory(editor, kerb_graph_arms(editor->graph, &editor->arms));
}

struct kerb_stretch kerb_paved_stretch(const struct editor *editor, uint32_t index)
{
    const struct kerb_edge *edge = &editor->graph->edges.items[index];
    const struct kerb_point *first = editor->graph->points.items + edge->first_point;
    const struct kerb_point *last = first + edge->point_count - 1;
    struct kerb_stretch stretch = {0, (float)kerb_edge_length(editor->graph, edge)};
    if (editor->has_given_lanes) {
        stretch.from = (float)kerb_distance(kerb_plan(first[0]), kerb_plan(first[1]));
        stretch.to =
            fmaxf(stretch.to - (float)kerb_distance(kerb_plan(last[0]), kerb_plan(last[-1])), stretch.from);
    }
    return stretch;
}

/* A point of a centre line, and the road across it. */
struct peg {
    struct kerb_point at;
    struct kerb_section section;
};

static bool add_peg(struct editor *editor, struct peg peg)
{
    struct kerb_graph *graph = editor->graph;
    return got_memory(editor,
                      (graph->design.sections.count == 0 || KERB_PUSH(graph->design.sections, peg.section)) &&
                          KERB_PUSH(graph->points, peg.at));
}

bool kerb_add_point(struct editor *editor, struct kerb_point point)
{
    return add_peg(editor, (struct peg){point, {(float)point.z, 0}});
}

static struct peg peg_of(const struct kerb_graph *graph, uint32_t point)
{
    struct peg peg = {.at = graph->points.items[point]};
    if (graph->design.sections.count)
        peg.section = graph->design.sections.items[point];
    return peg;
}

static struct peg peg_along(const struct kerb_graph *graph, const struct kerb_edge *edge, double position)
{
    uint32_t point = edge->first_point;
    double side = 0;
    for (;; point++) {
        side =
            kerb_distance(kerb_plan(graph->points.items[point]), kerb_plan(graph->points.items[point + 1]));
        if (position <= side || point + 2 == edge->first_point + edge->point_count)
            break;
        position -= side;
    }
    double share = side > 0 ? kerb_clamp(position / side, 0, 1) : 0;
    struct peg peg = peg_of(graph, point + (share > 0.5));
    const struct kerb_point *ends = graph->points.items + point;
    struct kerb_vec at = kerb_between(kerb_plan(ends[0]), kerb_plan(ends[1]), share);
    peg.at = (struct kerb_point){at.x, at.y, ends[0].z + share * (ends[1].z - ends[0].z)};
    return peg;
}

/* Gives an edge the points of a stretch of its own, between two vertices. */
static bool trace(struct editor *editor, struct kerb_edge *edge, struct kerb_stretch stretch, uint32_t from,
                  uint32_t to)
{
    struct kerb_graph *graph = editor->graph;
    const struct kerb_edge old = *edge;
    struct peg first = peg_along(graph, &old, stretch.from);
    struct peg last = peg_along(graph, &old, stretch.to);
    bool given = editor->has_given_lanes;
    edge->from = from;
    edge->to = to;
    edge->first_point = graph->points.count;
    bool ok = add_peg(editor, (struct peg){graph->vertices.items[from].at, first.section}) &&
              ((!given && kerb_distance(kerb_plan(first.at), place_of(editor, from)) < same_place) ||
               add_peg(editor, first));
    double along = 0;
    for (uint32_t i = old.first_point + 1; ok && i + 1 < old.first_point + old.point_count; i++) {
        along += kerb_distance(kerb_plan(graph->points.items[i - 1]), kerb_plan(graph->points.items[i]));
        ok = along < stretch.from + same_place || along > stretch.to - same_place ||
             add_peg(editor, peg_of(graph, i));
    }
    ok = ok &&
         ((!given && kerb_distance(kerb_plan(last.at), place_of(editor, to)) < same_place) ||
          add_peg(editor, last)) &&
         add_peg(editor, (struct peg){graph->vertices.items[to].at, last.section});
    edge->point_count = graph->points.count - edge->first_point;
    editor->reshaped = true;
    return ok;
}

static void renumber_turns(struct editor *editor, const uint32_t *first_parts)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < editor->turns.count; i++) {
        struct given_turn own = editor->turns.items[i];
        const uint32_t *from = first_parts + own.turn.from_lane / KERB_MAX_LANES;
        const uint32_t *to = first_parts + own.turn.to_lane / KERB_MAX_LANES;
        own.turn.from_lane = (from[1] - 1) * KERB_MAX_LANES + own.turn.from_lane % KERB_MAX_LANES;
        own.turn.to_lane = to[0] * KERB_MAX_LANES + own.turn.to_lane % KERB_MAX_LANES;
        if (from[0] < from[1] && to[0] < to[1])
            editor->turns.items[kept++] = own;
    }
    editor->turns.count = kept;
    for (uint32_t i = 0; i < editor->streets.count; i++) {
        uint32_t *opposite = &editor->streets.items[i].opposite;
        if (*opposite != KERB_NONE)
            *opposite =
                first_parts[*opposite] < first_parts[*opposite + 1] ? first_parts[*opposite] : KERB_NONE;
    }
}

/* Makes room in an array by edge for a second part, which is a copy of the first. One that is not kept stays
 * empty. */
#define DOUBLE_ITEM(array, index)                                                                            \
    ((array).count == 0 || (KERB_RESERVE(array, (size_t)(array).count + 1) &&                                \
                            memmove((array).items + (index) + 1, (array).items + (index),                    \
                                    ((array).count++ - (index)) * sizeof *(array).items)))

/* For arrays that have been changed so that edge `doubled` has two parts, and those that are `gone` none. */
static bool renumber(struct editor *editor, uint32_t old_count, uint32_t doubled, const bool *gone)
{
    uint32_t *first_parts;
    if (!got_memory(editor, KERB_ALLOCATE(first_parts, (size_t)old_count + 1)))
        return false;
    for (uint32_t i = 0; i < old_count; i++)
        first_parts[i + 1] = first_parts[i] + (gone ? !gone[i] : 1U + (i == doubled));
    renumber_turns(editor, first_parts);
    bool ok = kerb_graph_follow_division(editor->graph, first_parts, editor->warnings);
    free(first_parts);
    return got_memory(editor, ok) && kerb_list_arms(editor);
}

/* Signs and arrows stay with the ends that they belong to. */
static void clear_end(struct kerb_direction *direction)
{
    direction->control = KERB_CONTROL_NONE;
    direction->ending = 0;
    memset(direction->arrows, 0, sizeof direction->arrows);
}

static bool cut_at_vertex(struct editor *editor, uint32_t index, double position, uint32_t vertex)
{
    const double joint = editor->has_given_lanes ? 0.5 : 0; /* m on either side, that has no lanes */
    struct kerb_graph *graph = editor->graph;
    struct kerb_stretch paved = kerb_paved_stretch(editor, index);
    if (!got_memory(editor, DOUBLE_ITEM(graph->edges, index) &&
                                DOUBLE_ITEM(graph->design.alignments, index) &&
                                DOUBLE_ITEM(editor->streets, index)))
        return false;
    struct kerb_edge *parts = &graph->edges.items[index];
    clear_end(&parts[0].directions[KERB_FORWARD]);
    clear_end(&parts[1].directions[KERB_BACKWARD]);
    if (graph->design.alignments.count)
        graph->design.alignments.items[index] = graph->design.alignments.items[index + 1] = no_alignment;
    if (editor->has_given_lanes)
        memset(editor->streets.items[index].pockets, 0, sizeof editor->streets.items->pockets);
    float end = (float)kerb_clamp(position - joint, paved.from, paved.to);
    float start = (float)kerb_clamp(position + joint, paved.from, paved.to);
    return trace(editor, &parts[0], (struct kerb_stretch){paved.from, end}, parts[0].from, vertex) &&
           trace(editor, &parts[1], (struct kerb_stretch){start, paved.to}, vertex, parts[1].to) &&
           renumber(editor, graph->edges.count - 1, index, NULL) &&
           kerb_given_join(editor, 2 * index, 2 * index + 2);
}

bool kerb_cut_edge(struct editor *editor, uint32_t *edge, double position)
{
    struct kerb_graph *graph = editor->graph;
    uint32_t vertex = graph->vertices.count;
    struct kerb_point at = peg_along(graph, &graph->edges.items[*edge], position).at;
    if (!got_memory(editor, KERB_PUSH(graph->vertices, (struct kerb_vertex){.at = at})) ||
        !cut_at_vertex(editor, *edge, position, vertex))
        return false;
    uint32_t opposite = editor->has_given_lanes ? editor->streets.items[*edge].opposite : KERB_NONE;
    if (opposite == KERB_NONE)
        return true;
    if (!cut_at_vertex(editor, opposite, kerb_arc_position(graph, 2 * opposite, kerb_plan(at)), vertex))
        return false;
    *edge += opposite < *edge;
    for (uint32_t part = 0; part < 2; part++) {
        editor->streets.items[*edge + part].opposite = opposite + 1 - part;
        editor->streets.items[opposite + part].opposite = *edge + 1 - part;
    }
    return true;
}

static void shift(float *position, double metres)
{
    if (*position < KERB_LONGEST_EDGE)
        *position = (float)kerb_clamp(*position + metres, 0, KERB_LONGEST_EDGE);
}

static void shift_places(struct kerb_graph *graph, uint32_t arc, double metres)
{
    struct kerb_stored_demand *demand = &graph->demand;
    for (uint32_t i = 0; i < graph->stops.count; i++) {
        if (graph->stops.items[i].arc == arc) {
            shift(&graph->stops.items[i].from, metres);
            shift(&graph->stops.items[i].to, metres);
        }
    }
    for (uint32_t i = 0; i < demand->calls.count; i++)
        if (demand->calls.items[i].arc == arc)
            shift(&demand->calls.items[i].position, metres);
    for (uint32_t i = 0; i < demand->routes.count; i++) {
        struct kerb_stored_route *route = &demand->routes.items[i];
        if (route->arc_count && demand->arcs.items[route->first_arc] == arc)
            shift(&route->start, metres);
        if (route->arc_count && demand->arcs.items[route->first_arc + route->arc_count - 1] == arc)
            shift(&route->goal, metres);
    }
}

bool kerb_refit_edge(struct editor *editor, uint32_t index, struct kerb_stretch stretch, uint32_t from,
                     uint32_t to)
{
    struct kerb_graph *graph = editor->graph;
    struct kerb_edge *edge = &graph->edges.items[index];
    double lead = kerb_distance(place_of(editor, from), kerb_plan(peg_along(graph, edge, stretch.from).at));
    double tail = kerb_distance(place_of(editor, to), kerb_plan(peg_along(graph, edge, stretch.to).at));
    shift_places(graph, kerb_arc(index, KERB_FORWARD), lead - stretch.from);
    shift_places(graph, kerb_arc(index, KERB_BACKWARD), tail - (kerb_edge_length(graph, edge) - stretch.to));
    if (graph->design.alignments.count)
        graph->design.alignments.items[index] = no_alignment;
    return trace(editor, edge, stretch, from, to);
}

bool kerb_add_edge(struct editor *editor, struct kerb_edge edge)
{
    struct kerb_graph *graph = editor->graph;
    const struct kerb_direction *direction = &edge.directions[KERB_FORWARD];
    struct given_street street = {.opposite = KERB_NONE};
    for (uint32_t i = 0; i < direction->lanes; i++)
        street.lanes[i] = (struct kerb_given_lane){.offset = ((float)i - (float)(direction->lanes - 1) / 2) *
                                                             edge.lane_width,
                                                   .width = edge.lane_width,
                                                   .speed_limit = direction->speed_limit,
                                                   .index = i};
    edge.point_count = graph->points.count - edge.first_point;
    editor->reshaped = true;
    return got_memory(
        editor, (graph->design.alignments.count == 0 || KERB_PUSH(graph->design.alignments, no_alignment)) &&
                    (!editor->has_given_lanes || KERB_PUSH(editor->streets, street)) &&
                    KERB_PUSH(graph->edges, edge));
}

bool kerb_remove_edges(struct editor *editor, const bool *gone)
{
    struct kerb_graph *graph = editor->graph;
    uint32_t count = graph->edges.count;
    uint32_t kept = 0;
    if (!kerb_rescue_routes(editor, gone))
        return false;
    for (uint32_t i = 0; i < count; i++) {
        if (gone[i])
            continue;
        if (graph->design.alignments.count)
            graph->design.alignments.items[kept] = graph->design.alignments.items[i];
        if (editor->has_given_lanes)
            editor->streets.items[kept] = editor->streets.items[i];
        graph->edges.items[kept++] = graph->edges.items[i];
    }
    graph->edges.count = kept;
    graph->design.alignments.count = graph->design.alignments.count ? kept : 0;
    editor->streets.count = editor->has_given_lanes ? kept : 0;
    return renumber(editor, count, KERB_NONE, gone);
}

static void drop_broken_restrictions(struct kerb_graph *graph)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < graph->restrictions.count; i++) {
        struct kerb_restriction restriction = graph->restrictions.items[i];
        const uint32_t *arcs = graph->restriction_arcs.items + restriction.first_arc;
        bool joins = true;
        for (uint32_t k = 1; k < restriction.arc_count; k++)
            joins &= kerb_arc_head(graph, arcs[k - 1]) == kerb_arc_tail(graph, arcs[k]);
        if (joins)
            graph->restrictions.items[kept++] = restriction;
    }
    graph->restrictions.count = kept;
}

/* Laying a stroke again would undo the changes. */
static void settle_design(struct kerb_design *design)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < design->alignments.count; i++) {
        struct kerb_alignment *alignment = &design->alignments.items[i];
        for (uint32_t k = 0; k < alignment->piece_count; k++)
            design->pieces.items[kept + k] = design->pieces.items[alignment->first_piece + k];
        alignment->first_piece = alignment->piece_count ? kept : 0;
        kept += alignment->piece_count;
    }
    design->pieces.count = kept;
    for (uint32_t i = 0; i < design->strokes.count; i++)
        design->strokes.items[i].stage = KERB_STROKE_SETTLED;
}

static bool drop_unused_points(struct editor *editor)
{
    struct kerb_graph *graph = editor->graph;
    uint32_t old = graph->points.count;
    bool ok = true;
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        struct kerb_edge *edge = &graph->edges.items[i];
        uint32_t first = graph->points.count - old;
        for (uint32_t k = 0; ok && k < edge->point_count; k++)
            ok = add_peg(editor, peg_of(graph, edge->first_point + k));
        edge->first_point = first;
    }
    graph->points.count -= old;
    memmove(graph->points.items, graph->points.items + old,
            graph->points.count * sizeof *graph->points.items);
    if (ok && graph->design.sections.count) {
        graph->design.sections.count -= old;
        memmove(graph->design.sections.items, graph->design.sections.items + old,
                graph->points.count * sizeof *graph->design.sections.items);
    }
    return ok;
}

bool kerb_tidy_graph(struct editor *editor)
{
    struct kerb_graph *graph = editor->graph;
    if (!editor->reshaped)
        return true;
    drop_broken_restrictions(graph);
    settle_design(&graph->design);
    return drop_unused_points(editor) &&
           got_memory(editor, kerb_graph_drop_loose_vertices(graph) && kerb_graph_trace_roads(graph));
}
