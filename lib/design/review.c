#include "design/review.h"

#include "design/ground/overpass.h"
#include "design/ground/profile.h"
#include "design/plan/field.h"
#include "design/strokes/place.h"
#include "net/roads.h"

#include <stdlib.h>

static const double loose_end = 0.5;   /* m off the ground that are worth a mention */
static const double corner_reach = 10; /* m over which a mapped corner is taken to turn, at least */

struct reviewing {
    const struct kerb_graph *graph;
    struct kerb_road_review *roads;
    struct kerb_influence_field field;
    struct kerb_segments sketch; /* of one stroke */
    uint32_t sketched;           /* which */
};

/* NULL for an edge that is left out. */
static struct kerb_road_review *road_of(const struct reviewing *self, uint32_t edge)
{
    const struct kerb_design *design = &self->graph->design;
    uint32_t road =
        design->strokes.count ? kerb_design_stroke(design, edge) : self->graph->edges.items[edge].road;
    return road == KERB_NONE ? NULL : &self->roads[road];
}

static void fall_short(struct kerb_road_review *road, enum kerb_shortfall_kind kind, double amount,
                       struct kerb_vec at)
{
    if (road && amount > road->shortfalls[kind].amount)
        road->shortfalls[kind] = (struct kerb_shortfall){amount, at};
}

/* Mapped corners are told from the points added between them by their turning. */
static double sharpest_corner(const struct kerb_point *points, uint32_t count)
{
    const double least_turn = 1e-6;
    double sharpest = 0;
    double run = 0;    /* m since the last corner */
    double before = 0; /* m up to it */
    double turn = 0;   /* there */
    for (uint32_t i = 1; i < count; i++) {
        struct kerb_vec in = kerb_minus(kerb_plan(points[i]), kerb_plan(points[i - 1]));
        double next =
            i + 1 < count
                ? fabs(kerb_turn_between(in, kerb_minus(kerb_plan(points[i + 1]), kerb_plan(points[i]))))
                : 1;
        run += kerb_norm(in);
        if (next < least_turn)
            continue;
        sharpest = kerb_max(sharpest, turn / kerb_max((before + run) / 2, corner_reach));
        before = run;
        run = 0;
        turn = next;
    }
    return sharpest;
}

static void review_plan(const struct kerb_graph *graph, uint32_t index, struct kerb_road_review *road)
{
    const struct kerb_edge *edge = &graph->edges.items[index];
    if (kerb_design_stroke(&graph->design, index) == KERB_NONE) {
        road->length += kerb_edge_length(graph, edge);
        road->sharpest = kerb_max(
            road->sharpest, sharpest_corner(graph->points.items + edge->first_point, edge->point_count));
        return;
    }
    const struct kerb_alignment *alignment = &graph->design.alignments.items[index];
    road->pieces += alignment->piece_count;
    for (uint32_t i = 0; i < alignment->piece_count; i++) {
        const struct kerb_clothoid *piece = &graph->design.pieces.items[alignment->first_piece + i];
        road->length += piece->length;
        road->sharpest =
            kerb_max(road->sharpest, kerb_max(fabs(piece->curvatures[0]), fabs(piece->curvatures[1])));
    }
}

static void review_heights(const struct kerb_graph *graph, const struct kerb_edge *edge,
                           struct kerb_road_review *road)
{
    uint32_t point;
    road->steepest = kerb_max(road->steepest, kerb_edge_steepest(graph, edge, &point));
    for (uint32_t i = 0; graph->design.sections.count && i < edge->point_count; i++) {
        const struct kerb_section *section = &graph->design.sections.items[edge->first_point + i];
        double above =
            kerb_edge_spans(edge) ? 0 : graph->points.items[edge->first_point + i].z - section->ground;
        road->highest_fill = kerb_max(road->highest_fill, above);
        road->deepest_cut = kerb_max(road->deepest_cut, -above);
        road->steepest_camber = kerb_max(road->steepest_camber, fabsf(section->camber));
    }
}

/* Leaves the sum of distance times length in `mean_distance`. */
static bool review_course(struct reviewing *self, uint32_t index, struct kerb_road_review *road)
{
    const struct kerb_graph *graph = self->graph;
    const struct kerb_edge *edge = &graph->edges.items[index];
    uint32_t stroke = kerb_design_stroke(&graph->design, index);
    if (stroke != self->sketched) {
        const struct kerb_stroke *drawn = &graph->design.strokes.items[stroke];
        self->sketched = stroke;
        kerb_segments_free(&self->sketch);
        if (!kerb_segments_add_line(&self->sketch, graph->design.marks.items + drawn->first_mark,
                                    drawn->mark_count, 0) ||
            !kerb_segments_index(&self->sketch))
            return false;
    }
    const struct kerb_point *points = graph->points.items + edge->first_point;
    for (uint32_t i = 0; i < edge->point_count; i++) {
        struct kerb_vec at = kerb_plan(points[i]);
        double length = kerb_distance(at, kerb_plan(points[i - (i > 0)]));
        double distance;
        if (!kerb_segments_distance(&self->sketch, at, &distance) ||
            !kerb_field_focus(&self->field, &(struct kerb_box){at.x, at.y, at.x, at.y}))
            return false;
        road->farthest = kerb_max(road->farthest, distance);
        road->mean_distance += distance * length;
        struct kerb_shortfall *within = &road->shortfalls[KERB_SHORT_OF_AVOIDING];
        if (kerb_field_repels(&self->field, at))
            *within = (struct kerb_shortfall){within->amount + length, within->amount > 0 ? within->at : at};
    }
    return true;
}

static bool review_meetings(struct reviewing *self)
{
    const struct kerb_graph *graph = self->graph;
    struct kerb_overpasses overpasses = {0};
    struct kerb_groups arms = {0};
    bool ok = kerb_find_overpasses(graph, &overpasses) && kerb_graph_arms(graph, &arms);
    for (uint32_t i = 0; ok && i < overpasses.count; i++) {
        const struct kerb_overpass *overpass = &overpasses.items[i];
        double room = graph->points.items[overpass->points[0]].z - graph->points.items[overpass->points[1]].z;
        for (int side = 0; side < 2 && room < KERB_HEADROOM - loose_end; side++)
            if (graph->design.relief.count || graph->edges.items[overpass->edges[side]].level != 0)
                fall_short(road_of(self, overpass->edges[side]), KERB_SHORT_OF_HEADROOM, KERB_HEADROOM - room,
                           overpass->at);
    }
    for (uint32_t arc = 0; ok && graph->design.sections.count && arc < 2 * graph->edges.count; arc++) {
        const struct kerb_edge *edge = &graph->edges.items[arc / 2];
        uint32_t vertex = kerb_arc_tail(graph, arc);
        uint32_t point = edge->first_point + (arc % 2 ? edge->point_count - 1 : 0);
        double gap = fabs(graph->points.items[point].z - graph->design.sections.items[point].ground);
        if (arms.first[vertex + 1] - arms.first[vertex] == 1 && gap > loose_end && !kerb_edge_spans(edge) &&
            kerb_design_stroke(&graph->design, arc / 2) != KERB_NONE)
            fall_short(road_of(self, arc / 2), KERB_SHORT_OF_GROUND, gap,
                       kerb_plan(graph->points.items[point]));
    }
    free(overpasses.items);
    kerb_groups_free(&arms);
    return ok;
}

static void warn_of(const struct kerb_graph *graph, const struct kerb_road_review *road,
                    struct kerb_warnings *warnings)
{
    static const char *const texts[KERB_SHORTFALL_KINDS] = {
        [KERB_SHORT_OF_HEADROOM] = "a road lacks headroom where it passes over or under another",
        [KERB_SHORT_OF_GROUND] = "a road's free end does not meet the ground",
        [KERB_SHORT_OF_AVOIDING] = "a road still runs within a region that repels it"};
    for (uint32_t kind = 0; kind < KERB_SHORTFALL_KINDS; kind++) {
        const struct kerb_shortfall *shortfall = &road->shortfalls[kind];
        if (shortfall->amount > 0)
            kerb_warn(warnings, texts[kind], "%s, %s %.1f m at x %ld, y %ld",
                      kerb_edge_label(graph, road->edge).text, kind == KERB_SHORT_OF_AVOIDING ? "for" : "by",
                      shortfall->amount, lround(shortfall->at.x), lround(shortfall->at.y));
    }
}

bool kerb_review_roads(struct kerb_review *review, const struct kerb_graph *graph,
                       struct kerb_earthworks *works, struct kerb_warnings *warnings,
                       struct kerb_error *error)
{
    const struct kerb_design *design = &graph->design;
    struct reviewing self = {.graph = graph, .sketched = KERB_NONE};
    struct kerb_volumes *volumes = NULL;
    bool ok = KERB_RESIZE(*review, design->strokes.count ? design->strokes.count : graph->road_count) &&
              KERB_ALLOCATE(volumes, graph->edges.count) &&
              (!works || kerb_earthworks_measure(works, volumes)) &&
              kerb_field_open(&self.field, design, 0, 0);
    self.roads = review->items;
    for (uint32_t i = 0; i < review->count; i++)
        self.roads[i].edge = KERB_NONE;
    for (uint32_t i = 0; ok && i < graph->edges.count; i++) {
        struct kerb_road_review *road = road_of(&self, i);
        if (!road)
            continue;
        road->edge = road->edge == KERB_NONE ? i : road->edge;
        road->volumes.cut += volumes[i].cut;
        road->volumes.fill += volumes[i].fill;
        review_plan(graph, i, road);
        review_heights(graph, &graph->edges.items[i], road);
        ok = design->strokes.count == 0 || review_course(&self, i, road);
    }
    ok = ok && review_meetings(&self);
    for (uint32_t i = 0; ok && i < review->count; i++) {
        self.roads[i].mean_distance /= kerb_max(self.roads[i].length, 1);
        warn_of(graph, &self.roads[i], warnings);
    }
    free(volumes);
    kerb_field_close(&self.field);
    kerb_segments_free(&self.sketch);
    return ok || KERB_NO_MEMORY(error);
}
