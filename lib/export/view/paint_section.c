/* Paints the long section of a road: its height over the ground's, and beneath that its curvature. */
#include "export/view/plot.h"

#include "base/c_locale.h"
#include "design/ground/overpass.h"
#include "export/view/place.h"
#include "net/roads.h"

#include <stdlib.h>
#include <string.h>

static const uint32_t cutting = 0xd8483a60;
static const uint32_t bank = 0x2f9e5560;
static const uint32_t span = 0x69707a30;
static const uint32_t earth = 0x8a6a3fff;

struct level {
    struct kerb_vec at;
    double along, height, ground; /* m */
    double curvature;             /* 1/km */
    bool spans;
};

struct levels KERB_ARRAY(struct level);

/* With a name, the edges that have it; otherwise those of the last stroke, or else all. */
static bool is_candidate(const struct kerb_graph *graph, const char *name, uint32_t edge)
{
    if (name)
        return strcmp(kerb_graph_name(graph, graph->edges.items[edge].name), name) == 0;
    return graph->design.strokes.count == 0 ||
           kerb_design_stroke(&graph->design, edge) == graph->design.strokes.count - 1;
}

/* The first candidate on the road that has the greatest length of them; KERB_NONE if there is none. */
static uint32_t choose_edge(const struct kerb_graph *graph, const char *name, double *lengths)
{
    uint32_t best = KERB_NONE;
    for (uint32_t i = 0; i < graph->edges.count; i++)
        if (is_candidate(graph, name, i))
            lengths[graph->edges.items[i].road] += kerb_edge_length(graph, &graph->edges.items[i]);
    for (uint32_t i = 0; i < graph->edges.count; i++)
        if (is_candidate(graph, name, i) && (best == KERB_NONE || lengths[graph->edges.items[i].road] >
                                                                      lengths[graph->edges.items[best].road]))
            best = i;
    return best;
}

/* A new road is followed as far as it is new, and a mapped one as far as it is mapped. */
static uint32_t next_arc(const struct kerb_graph *graph, const struct kerb_groups *arms, bool *done,
                         uint32_t arc)
{
    uint32_t vertex = kerb_arc_head(graph, arc);
    uint32_t stroke = kerb_design_stroke(&graph->design, arc / 2);
    uint32_t best = KERB_NONE;
    done[arc / 2] = true;
    for (uint32_t i = arms->first[vertex]; i < arms->first[vertex + 1]; i++) {
        uint32_t next = arms->members[i];
        uint32_t other = kerb_design_stroke(&graph->design, next / 2);
        bool same = (stroke != KERB_NONE && other == stroke) ||
                    ((stroke == KERB_NONE) == (other == KERB_NONE) &&
                     graph->edges.items[next / 2].road == graph->edges.items[arc / 2].road);
        if (same && !done[next / 2] &&
            (best == KERB_NONE ||
             fabs(kerb_arc_turn(graph, arc, next)) < fabs(kerb_arc_turn(graph, arc, best))))
            best = next;
    }
    return best;
}

static bool add_arc(struct levels *levels, const struct kerb_graph *graph, uint32_t arc)
{
    const struct kerb_edge *edge = &graph->edges.items[arc / 2];
    for (uint32_t i = levels->count > 0; i < edge->point_count; i++) {
        uint32_t index = edge->first_point + (arc % 2 ? edge->point_count - 1 - i : i);
        struct kerb_point point = graph->points.items[index];
        struct level level = {kerb_plan(point), 0, point.z,
                              graph->design.sections.count ? graph->design.sections.items[index].ground
                                                           : point.z,
                              .spans = kerb_edge_spans(edge)};
        struct level *last = levels->count ? &levels->items[levels->count - 1] : NULL;
        level.along = last ? last->along + kerb_distance(last->at, level.at) : 0;
        if (levels->count > 1 && level.along > last[-1].along)
            last->curvature =
                2000 * kerb_turn_between(kerb_minus(last->at, last[-1].at), kerb_minus(level.at, last->at)) /
                (level.along - last[-1].along);
        if (!KERB_PUSH(*levels, level))
            return false;
    }
    return true;
}

static bool follow(struct levels *levels, const struct kerb_graph *graph, uint32_t edge)
{
    struct kerb_groups arms = {0};
    struct kerb_indices behind = {0};
    bool *done;
    bool ok = KERB_ALLOCATE(done, graph->edges.count) && kerb_graph_arms(graph, &arms);
    for (uint32_t arc = kerb_arc(edge, KERB_BACKWARD); ok && arc != KERB_NONE;
         arc = next_arc(graph, &arms, done, arc))
        ok = KERB_PUSH(behind, arc ^ 1);
    while (ok && behind.count > 0)
        ok = add_arc(levels, graph, behind.items[--behind.count]);
    for (uint32_t arc = kerb_arc(edge, KERB_FORWARD);
         ok && (arc = next_arc(graph, &arms, done, arc)) != KERB_NONE;)
        ok = add_arc(levels, graph, arc);
    kerb_groups_free(&arms);
    free(behind.items);
    free(done);
    return ok;
}

static void line_to(const struct kerb_plot *plot, double along, double value)
{
    struct kerb_vec at = kerb_plot_at(plot, along, value);
    cairo_line_to(plot->canvas->cairo, at.x, at.y);
}

static uint32_t shade_of(const struct level *level)
{
    if (level->spans)
        return span;
    return level->height > level->ground ? bank : cutting;
}

static void paint_earthworks(const struct kerb_plot *plot, const struct levels *levels)
{
    const struct level *items = levels->items;
    for (uint32_t first = 0, last = 1; last < levels->count; last++) {
        if (last + 1 < levels->count && shade_of(&items[last + 1]) == shade_of(&items[last]))
            continue;
        for (uint32_t i = first; i <= last; i++)
            line_to(plot, items[i].along, items[i].height);
        for (uint32_t i = last + 1; i-- > first;)
            line_to(plot, items[i].along, items[i].ground);
        kerb_use_colour(plot->canvas, shade_of(&items[last]));
        cairo_fill(plot->canvas->cairo);
        first = last;
    }
}

/* Of the member that is `offset` bytes into each level. */
static void paint_curve(const struct kerb_plot *plot, const struct levels *levels, size_t offset,
                        double width, uint32_t colour)
{
    for (uint32_t i = 0; i < levels->count; i++) {
        double value;
        memcpy(&value, (const char *)&levels->items[i] + offset, sizeof value);
        line_to(plot, levels->items[i].along, value);
    }
    kerb_use_colour(plot->canvas, colour);
    cairo_set_line_width(plot->canvas->cairo, width);
    cairo_stroke(plot->canvas->cairo);
}

static void paint(const struct kerb_canvas *canvas, const struct kerb_run_summary *summary,
                  const struct levels *levels, const char *name)
{
    const double upper_share = 0.72;
    struct kerb_box values = KERB_EMPTY_BOX;
    double sharpest = 1;
    double steepest = 0;
    for (const struct level *level = levels->items; level < KERB_END_OF(*levels); level++) {
        kerb_box_include(&values, (struct kerb_vec){level->along, level->height}, 0);
        kerb_box_include(&values, (struct kerb_vec){level->along, level->ground}, 0);
        sharpest = kerb_max(sharpest, 1.1 * fabs(level->curvature));
        if (level > levels->items && level->along > level[-1].along)
            steepest =
                kerb_max(steepest, fabs(level->height - level[-1].height) / (level->along - level[-1].along));
    }
    double margin = kerb_max((values.north - values.south) / 10, 2);
    struct kerb_plot upper = kerb_plot_start(
        canvas, (struct kerb_box){0, values.south - margin, values.east, values.north + margin}, 2);
    struct kerb_plot lower =
        kerb_plot_start(canvas, (struct kerb_box){0, -sharpest, values.east, sharpest}, 2);
    lower.frame.north += upper_share * (lower.frame.south - lower.frame.north);
    upper.frame.south = kerb_max(lower.frame.north - 3 * canvas->em, upper.frame.north + 1);
    kerb_plot_axes(&upper, "", "Height, m");
    kerb_plot_axes(&lower, "Distance along the road, m", "Curvature, 1/km");
    paint_earthworks(&upper, levels);
    paint_curve(&upper, levels, offsetof(struct level, ground), 1.3, earth);
    paint_curve(&upper, levels, offsetof(struct level, height), 2.5, KERB_DARK);
    paint_curve(&lower, levels, offsetof(struct level, curvature), 1.5, kerb_kind_colours[KERB_CAR]);
    char detail[KERB_CAPTION_SIZE];
    (void)kerb_snprintf(detail, sizeof detail, "%.0f m from %.0f, %.0f. The steepest grade is %.1f %%.",
                        values.east, levels->items[0].at.x, levels->items[0].at.y, 100 * steepest);
    kerb_plot_titles(&upper, summary, *name ? name : "Long section", detail);
    const struct kerb_legend_key key = {"Section", .swatches = {{"road", KERB_DARK},
                                                                {"ground", earth},
                                                                {"cut", cutting},
                                                                {"fill", bank},
                                                                {"bridge or tunnel", span}}};
    if (kerb_view_shows(summary->settings, KERB_LAYER_LEGEND))
        (void)kerb_paint_key(
            canvas, &key, (struct kerb_vec){upper.frame.east - KERB_KEY_WIDTH * canvas->em, canvas->em / 2});
}

bool kerb_paint_section(const struct kerb_canvas *canvas, const struct kerb_run_summary *summary,
                        struct kerb_error *error)
{
    const struct kerb_graph *graph = &summary->world->graph;
    const char *name = summary->settings->street;
    if (name && !kerb_find_street(graph, name, &name, error))
        return false;
    double *lengths;
    if (!KERB_ALLOCATE(lengths, graph->road_count))
        return KERB_NO_MEMORY(error);
    uint32_t edge = choose_edge(graph, name, lengths);
    free(lengths);
    if (edge == KERB_NONE)
        return KERB_FAIL(error, "there is no road to draw a section of");
    struct levels levels = {0};
    bool ok = follow(&levels, graph, edge) || KERB_NO_MEMORY(error);
    if (ok && levels.count > 0)
        paint(canvas, summary, &levels, kerb_graph_name(graph, graph->edges.items[edge].name));
    free(levels.items);
    return ok;
}
