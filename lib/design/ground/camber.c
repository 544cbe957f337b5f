#include "design/ground/camber.h"

#include "design/ground/overpass.h"
#include "design/strokes/lay.h"
#include "design/strokes/place.h"
#include "net/roads.h"

static const double gravity = 9.81;      /* m/s2 */
static const double banked_share = 0.45; /* of the sideways push at the limit; tyres take the rest */
static const double twist = 0.002;       /* the most change of camber in a metre */

static void tilt_edge(struct kerb_graph *graph, uint32_t index, const struct kerb_terrain *terrain,
                      enum kerb_camber_model model, double steepest)
{
    const struct kerb_edge *edge = &graph->edges.items[index];
    const struct kerb_alignment *alignment = &graph->design.alignments.items[index];
    const struct kerb_clothoid *piece = graph->design.pieces.items + alignment->first_piece;
    const struct kerb_clothoid *last = piece + alignment->piece_count - 1;
    const struct kerb_point *points = graph->points.items + edge->first_point;
    double speed = kerb_max(edge->directions[0].speed_limit, edge->directions[1].speed_limit);
    double half = kerb_edge_width(edge) / 2;
    double along = 0;
    for (uint32_t i = 0; i < edge->point_count; i++) {
        along += kerb_distance(kerb_plan(points[i - (i > 0)]), kerb_plan(points[i]));
        for (; piece < last && along > piece->length; piece++)
            along -= piece->length;
        double camber = -banked_share * speed * speed * kerb_clothoid_curvature(piece, along) / gravity;
        if (model == KERB_CAMBER_GROUND) {
            struct kerb_vec left = kerb_left_of(kerb_facing(kerb_clothoid_heading(piece, along)));
            camber = (kerb_terrain_height(terrain, kerb_along(kerb_plan(points[i]), left, half), NULL) -
                      kerb_terrain_height(terrain, kerb_along(kerb_plan(points[i]), left, -half), NULL)) /
                     (2 * half);
            camber = isnan(camber) || kerb_edge_spans(edge) ? 0 : camber;
        }
        graph->design.sections.items[edge->first_point + i].camber =
            (float)kerb_clamp(camber, -steepest, steepest);
    }
}

/* Brings `camber` towards level until it is within `change` of `other`, or of level if they differ in sign.
 */
static float ease(double camber, double other, double change)
{
    return (float)copysign(kerb_min(fabs(camber), change + (camber * other > 0 ? fabs(other) : 0)), camber);
}

static void ease_arc(struct kerb_graph *graph, const struct kerb_groups *arms, uint32_t arc)
{
    struct kerb_section *sections = graph->design.sections.items;
    const struct kerb_edge *edge = &graph->edges.items[arc / 2];
    uint32_t point = edge->first_point + (arc % 2 ? edge->point_count - 1 : 0);
    uint32_t vertex = kerb_arc_tail(graph, arc);
    const uint32_t *arcs = arms->members + arms->first[vertex];
    uint32_t degree = arms->first[vertex + 1] - arms->first[vertex];
    if (degree > 1) {
        uint32_t other = arcs[arcs[0] == arc];
        const struct kerb_edge *beyond = &graph->edges.items[other / 2];
        double theirs = sections[beyond->first_point + (other % 2 ? beyond->point_count - 1 : 0)].camber;
        sections[point].camber =
            degree > 2 ? 0 : ease(sections[point].camber, other % 2 == arc % 2 ? -theirs : theirs, 0);
    }
    for (uint32_t i = 1; i < edge->point_count; i++) {
        uint32_t next = arc % 2 ? point - 1 : point + 1;
        double length =
            kerb_distance(kerb_plan(graph->points.items[point]), kerb_plan(graph->points.items[next]));
        sections[next].camber = ease(sections[next].camber, sections[point].camber, twist * length);
        point = next;
    }
}

bool kerb_camber_fit(struct kerb_graph *graph, const struct kerb_terrain *terrain,
                     enum kerb_camber_model model, double steepest)
{
    const int rounds = 3; /* each carries the easing through one more vertex */
    struct kerb_groups arms = {0};
    if (!kerb_graph_arms(graph, &arms))
        return false;
    uint32_t first_stroke = kerb_settled_count(&graph->design);
    for (int round = 0; round <= rounds; round++) {
        for (uint32_t i = 0; i < graph->edges.count; i++) {
            uint32_t stroke = kerb_design_stroke(&graph->design, i);
            if (stroke == KERB_NONE)
                continue;
            if (round == 0 && stroke >= first_stroke)
                tilt_edge(graph, i, terrain, model, steepest);
            for (uint32_t way = KERB_FORWARD; round > 0 && way <= KERB_BACKWARD; way++)
                ease_arc(graph, &arms, kerb_arc(i, way));
        }
    }
    kerb_groups_free(&arms);
    return true;
}
