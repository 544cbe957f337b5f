/* Rewrites the graph's edges: the old ones in their order, divided at their cuts, and then the chains. Cuts
 * at one place share a vertex. Signs, arrows and turn restrictions stay with the ends that they belong to,
 * and stops and demand in their places. */
#include "design/strokes/laying.h"
#include "net/division.h"

#include <stdlib.h>
#include <string.h>

static const double same_place = 0.05;  /* m */
static const double widest_spacing = 2; /* m between the points of a designed edge */
static const double least_spacing = 0.5;
static const double chord_error = 0.005; /* m */
static const double least_piece = 1e-4;  /* m */

struct splicing {
    struct laying *laying;
    struct kerb_graph *graph;
    struct kerb_graph next;     /* only its edges, points and their parts of the design */
    struct kerb_indices joints; /* the vertices at cuts */
    uint32_t *first_parts;      /* by old edge and one more: its first edge in `next` */
};

static int by_position(const void *left, const void *right)
{
    const struct cut *a = left;
    const struct cut *b = right;
    if (a->line != b->line)
        return a->line < b->line ? -1 : 1;
    return (a->position > b->position) - (a->position < b->position);
}

static bool find_joint(struct splicing *self, struct cut *cut, double height)
{
    struct kerb_graph *graph = self->graph;
    for (uint32_t i = 0; i < self->joints.count; i++) {
        cut->vertex = self->joints.items[i];
        if (kerb_distance(kerb_plan(graph->vertices.items[cut->vertex].at), cut->at) <= same_place)
            return true;
    }
    cut->vertex = graph->vertices.count;
    return KERB_PUSH(graph->vertices, (struct kerb_vertex){.at = {cut->at.x, cut->at.y, height}}) &&
           KERB_PUSH(self->joints, cut->vertex);
}

static uint32_t side_at(const struct kerb_edge *edge, double position)
{
    return (uint32_t)kerb_min(position, edge->point_count - 2);
}

static bool place_vertices(struct splicing *self)
{
    struct laying *laying = self->laying;
    const struct kerb_graph *graph = self->graph;
    bool ok = true;
    for (uint32_t i = 0; ok && i < 2 * laying->edge_cuts.count; i++) {
        struct cut *cut = &laying->edge_cuts.items[i / 2];
        const struct kerb_edge *edge = &graph->edges.items[cut->line];
        uint32_t vertex = i % 2 ? edge->to : edge->from;
        if (kerb_distance(kerb_plan(graph->vertices.items[vertex].at), cut->at) <= same_place)
            ok = KERB_PUSH(self->joints, vertex);
    }
    for (uint32_t i = 0; ok && i < laying->edge_cuts.count; i++) {
        struct cut *cut = &laying->edge_cuts.items[i];
        const struct kerb_edge *edge = &graph->edges.items[cut->line];
        uint32_t side = side_at(edge, cut->position);
        const struct kerb_point *points = graph->points.items + edge->first_point + side;
        ok = find_joint(self, cut, points[0].z + (cut->position - side) * (points[1].z - points[0].z));
    }
    for (uint32_t i = 0; ok && i < laying->chain_cuts.count; i++)
        ok = find_joint(self, &laying->chain_cuts.items[i], 0);
    return ok;
}

static bool add_point(struct splicing *self, struct kerb_point point, struct kerb_section section)
{
    return KERB_PUSH(self->next.points, point) && KERB_PUSH(self->next.design.sections, section);
}

/* Adds the alignment of the next edge: the pieces between two stations, backwards if the first is the
 * greater. */
static bool add_alignment(struct splicing *self, uint32_t stroke, const struct kerb_clothoid *pieces,
                          uint32_t count, double from, double to)
{
    struct kerb_design *design = &self->next.design;
    struct kerb_alignment alignment = {stroke, design->pieces.count, 0};
    double start = 0;
    for (uint32_t i = 0; i < count; i++) {
        double low = kerb_max(kerb_min(from, to) - start, 0);
        double high = kerb_min(kerb_max(from, to) - start, pieces[i].length);
        start += pieces[i].length;
        if (high - low < least_piece)
            continue;
        struct kerb_clothoid part = kerb_clothoid_part(&pieces[i], low, high);
        if (!KERB_PUSH(design->pieces, from < to ? part : kerb_clothoid_reversed(&part)))
            return false;
        alignment.piece_count++;
    }
    for (uint32_t i = 0; from > to && i < alignment.piece_count / 2; i++) {
        struct kerb_clothoid *added = design->pieces.items + alignment.first_piece;
        struct kerb_clothoid spare = added[i];
        added[i] = added[alignment.piece_count - 1 - i];
        added[alignment.piece_count - 1 - i] = spare;
    }
    return KERB_PUSH(design->alignments,
                     alignment.piece_count ? alignment : (struct kerb_alignment){KERB_NONE, 0, 0});
}

/* The share of an edge's length that lies before a position. */
static double share_before(const struct kerb_graph *graph, const struct kerb_edge *edge, double position)
{
    const struct kerb_point *points = graph->points.items + edge->first_point;
    double length = 0;
    for (uint32_t i = 0; i < position; i++)
        length += kerb_min(position - i, 1) * kerb_distance(kerb_plan(points[i]), kerb_plan(points[i + 1]));
    return length > 0 ? length / kerb_edge_length(graph, edge) : 0;
}

static bool add_old_alignment(struct splicing *self, uint32_t index, double from, double to)
{
    const struct kerb_design *design = &self->graph->design;
    if (kerb_design_stroke(design, index) == KERB_NONE)
        return add_alignment(self, KERB_NONE, NULL, 0, 0, 0);
    const struct kerb_alignment *alignment = &design->alignments.items[index];
    const struct kerb_clothoid *pieces = design->pieces.items + alignment->first_piece;
    const struct kerb_edge *edge = &self->graph->edges.items[index];
    double length = 0;
    for (uint32_t i = 0; i < alignment->piece_count; i++)
        length += pieces[i].length;
    return add_alignment(self, alignment->stroke, pieces, alignment->piece_count,
                         length * share_before(self->graph, edge, from),
                         length * share_before(self->graph, edge, to));
}

static struct kerb_section old_section(const struct kerb_graph *graph, const struct kerb_edge *edge,
                                       double position)
{
    uint32_t side = side_at(edge, position);
    uint32_t point = edge->first_point + side;
    double share = position - side;
    if (graph->design.sections.count == 0) {
        const struct kerb_point *points = graph->points.items + point;
        return (struct kerb_section){(float)(points[0].z + share * (points[1].z - points[0].z)), 0};
    }
    const struct kerb_section *sections = graph->design.sections.items + point;
    return (struct kerb_section){
        (float)(sections[0].ground + share * (sections[1].ground - sections[0].ground)),
        (float)(sections[0].camber + share * (sections[1].camber - sections[0].camber))};
}

static bool add_old_part(struct splicing *self, const struct cut *from, const struct cut *to)
{
    const struct kerb_graph *graph = self->graph;
    const struct kerb_edge *whole = &graph->edges.items[from->line];
    struct kerb_edge part = *whole;
    part.from = from->vertex;
    part.to = to->vertex;
    part.first_point = self->next.points.count;
    const bool inner[2] = {[KERB_FORWARD] = to->position<whole->point_count - 1, from->position> 0};
    for (int way = KERB_FORWARD; way <= KERB_BACKWARD; way++) {
        if (inner[way]) {
            part.directions[way].control = KERB_CONTROL_NONE;
            memset(part.directions[way].arrows, 0, sizeof part.directions[way].arrows);
        }
    }
    const struct kerb_point *points = graph->points.items + whole->first_point;
    struct kerb_point first = inner[KERB_BACKWARD] ? graph->vertices.items[part.from].at : points[0];
    struct kerb_point last =
        inner[KERB_FORWARD] ? graph->vertices.items[part.to].at : points[whole->point_count - 1];
    bool ok = add_point(self, first, old_section(graph, whole, from->position));
    for (uint32_t i = (uint32_t)from->position + 1; ok && i < to->position; i++) {
        bool doubled =
            (inner[KERB_BACKWARD] && kerb_distance(kerb_plan(points[i]), from->at) <= same_place) ||
            (inner[KERB_FORWARD] && kerb_distance(kerb_plan(points[i]), to->at) <= same_place);
        ok = doubled || add_point(self, points[i], old_section(graph, whole, i));
    }
    ok = ok && add_point(self, last, old_section(graph, whole, to->position));
    part.point_count = self->next.points.count - part.first_point;
    return ok && KERB_PUSH(self->next.edges, part) &&
           add_old_alignment(self, from->line, from->position, to->position);
}

static bool add_old_edges(struct splicing *self)
{
    const struct kerb_graph *graph = self->graph;
    const struct cuts *cuts = &self->laying->edge_cuts;
    uint32_t next = 0;
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[i];
        struct cut from = {i, 0, .vertex = edge->from};
        for (; next < cuts->count && cuts->items[next].line == i; next++) {
            const struct cut *cut = &cuts->items[next];
            if (cut->vertex == from.vertex || cut->vertex == edge->to)
                continue;
            if (!add_old_part(self, &from, cut))
                return false;
            from = *cut;
        }
        if (is_old(self->laying, i) &&
            !add_old_part(self, &from, &(struct cut){i, edge->point_count - 1, .vertex = edge->to}))
            return false;
        self->first_parts[i + 1] = self->next.edges.count;
    }
    return true;
}

/* Adds the points of the alignment added last. */
static bool add_designed_points(struct splicing *self, const struct kerb_edge *edge, double length)
{
    const struct kerb_design *design = &self->next.design;
    const struct kerb_alignment *alignment = &design->alignments.items[design->alignments.count - 1];
    const struct kerb_clothoid *piece = design->pieces.items + alignment->first_piece;
    double spacing = widest_spacing;
    for (uint32_t i = 0; i < alignment->piece_count; i++) {
        double sharpest = kerb_max(fabs(piece[i].curvatures[0]), fabs(piece[i].curvatures[1]));
        if (sharpest * spacing * spacing > 8 * chord_error)
            spacing = kerb_max(sqrt(8 * chord_error / sharpest), least_spacing);
    }
    uint32_t steps = (uint32_t)ceil(length / spacing);
    const struct kerb_vertex *vertices = self->graph->vertices.items;
    bool ok = add_point(self, vertices[edge->from].at, (struct kerb_section){0});
    double start = 0;
    for (uint32_t i = 1; ok && i < steps; i++) {
        double station = length * i / steps;
        for (; station > start + piece->length && piece + 1 < KERB_END_OF(design->pieces); piece++)
            start += piece->length;
        struct kerb_vec at = kerb_clothoid_pose(piece, station - start).at;
        ok = add_point(self, (struct kerb_point){at.x, at.y, 0}, (struct kerb_section){0});
    }
    return ok && add_point(self, vertices[edge->to].at, (struct kerb_section){0});
}

static bool add_chain_part(struct splicing *self, const struct cut *first, const struct cut *second)
{
    const struct laying *laying = self->laying;
    const struct chain *chain = &laying->chains.items[first->line];
    const struct member *member = member_at(laying, chain, (first->position + second->position) / 2);
    const struct cut *from = member->reversed ? second : first;
    const struct cut *to = member->reversed ? first : second;
    struct kerb_edge edge = *member_pattern(laying, member);
    edge.from = from->vertex;
    edge.to = to->vertex;
    edge.first_point = self->next.points.count;
    if (!add_alignment(self, member->stroke, chain->pieces.items, chain->pieces.count, from->position,
                       to->position) ||
        !add_designed_points(self, &edge, second->position - first->position))
        return false;
    edge.point_count = self->next.points.count - edge.first_point;
    return KERB_PUSH(self->next.edges, edge);
}

static bool add_chains(struct splicing *self)
{
    const double least_ring = 1; /* m */
    const struct cuts *cuts = &self->laying->chain_cuts;
    for (uint32_t i = 1, from = 0; i < cuts->count; i++) {
        const struct cut *first = &cuts->items[from];
        const struct cut *second = &cuts->items[i];
        double length = second->position - first->position;
        bool along = first->line == second->line;
        if (along && length < (first->vertex == second->vertex ? least_ring : 10 * least_piece))
            continue;
        if (along && !add_chain_part(self, first, second))
            return false;
        from = i;
    }
    return true;
}

/* Drops the vertices of edges that are gone, and lets traffic come and go at the free ends of new roads.
 * Within a map a minor two-way road just ends there. */
static bool tidy_vertices(struct kerb_graph *graph, uint32_t first_new_edge)
{
    uint32_t *arms; /* by vertex */
    if (!KERB_ALLOCATE(arms, graph->vertices.count))
        return false;
    for (uint32_t arc = 0; arc < 2 * graph->edges.count; arc++)
        arms[kerb_arc_tail(graph, arc)]++;
    bool in_map = first_new_edge > 0 && kerb_design_stroke(&graph->design, 0) == KERB_NONE;
    for (uint32_t arc = 2 * first_new_edge; arc < 2 * graph->edges.count; arc++) {
        const struct kerb_edge *edge = &graph->edges.items[arc / 2];
        uint32_t vertex = kerb_arc_tail(graph, arc);
        bool through = !in_map || edge->road_class <= KERB_SECONDARY || !edge->directions[0].lanes ||
                       !edge->directions[1].lanes;
        graph->vertices.items[vertex].flags &= (uint8_t)~KERB_VERTEX_BORDER;
        if (through && arms[vertex] == 1)
            graph->vertices.items[vertex].flags |= KERB_VERTEX_BORDER;
    }
    free(arms);
    return kerb_graph_drop_loose_vertices(graph);
}

#define EXCHANGE(self, member)                                                                               \
    do {                                                                                                     \
        __typeof__((self).next.member) spare = (self).graph->member;                                         \
        (self).graph->member = (self).next.member;                                                           \
        (self).next.member = spare;                                                                          \
    } while (0)

bool kerb_strokes_splice(struct laying *laying)
{
    struct splicing self = {.laying = laying, .graph = laying->graph};
    if (laying->edge_cuts.count > 1)
        qsort(laying->edge_cuts.items, laying->edge_cuts.count, sizeof(struct cut), by_position);
    qsort(laying->chain_cuts.items, laying->chain_cuts.count, sizeof(struct cut), by_position);
    bool ok = KERB_ALLOCATE(self.first_parts, (size_t)self.graph->edges.count + 1) && place_vertices(&self) &&
              add_old_edges(&self);
    uint32_t first_new_edge = self.next.edges.count;
    ok = ok && add_chains(&self);
    EXCHANGE(self, edges);
    EXCHANGE(self, points);
    EXCHANGE(self, design.alignments);
    EXCHANGE(self, design.pieces);
    EXCHANGE(self, design.sections);
    ok = ok && kerb_graph_follow_division(self.graph, self.first_parts, laying->warnings);
    kerb_graph_free(&self.next);
    free(self.joints.items);
    free(self.first_parts);
    return ok && tidy_vertices(self.graph, first_new_edge);
}
