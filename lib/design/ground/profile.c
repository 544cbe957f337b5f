#include "design/ground/profile.h"

#include "design/ground/levels.h"
#include "design/ground/overpass.h"
#include "design/strokes/lay.h"
#include "design/strokes/place.h"
#include "net/roads.h"

#include <stdlib.h>

static const double grade_length = 20;   /* m */
static const double smooth_length = 50;  /* m */
static const double mapped_share = 0.5;  /* of those */
static const double mapped_spacing = 10; /* m between points, at most */
static const double least_lever = 0.5;   /* m: shorter sides are weighed as this, to keep the sums sound */
static const double end_length = 5000;   /* m of road that weigh as much as a free end's meeting the ground */
static const double faint_weight = 1e-6; /* keeps a height where it was if nothing else speaks */
/* Beyond these a mapped road's grade is taken for the terrain's coarseness. */
static const double likely_grades[KERB_ROAD_CLASS_COUNT] = {0.07, 0.08, 0.11, 0.13, 0.16,
                                                            0.22, 0.25, 0.25, 0.3,  0.3};
static const double grade_margin = 0.998; /* room for a limit's yielding, and for rounding */
static const double hard_stiffness = 1e12;
static const double end_stiffness = 1e8;
static const double headroom_stiffness = 1e6;
static const double mapped_stiffness = 2e3;

enum part {
    PART_HELD,
    PART_FITTED,
    PART_LATER
};

struct profiling {
    struct kerb_graph *graph;
    const struct kerb_terrain *terrain;
    const struct kerb_profile_settings *settings;
    struct kerb_groups arms;
    struct kerb_overpasses overpasses;
    uint32_t *nodes; /* by point: vertices are the first nodes */
    uint32_t datum;  /* a node that is held at 0 */
    uint8_t *parts;  /* by edge: enum part */
    bool *grounded;  /* by point: the ground there is known */
    bool flat;       /* nothing has a height, so the ground is at 0 */
    bool mapped;     /* the stage */
    struct kerb_levels levels;
};

static double side_length(const struct kerb_graph *graph, uint32_t a, uint32_t b)
{
    return kerb_distance(kerb_plan(graph->points.items[a]), kerb_plan(graph->points.items[b]));
}

double kerb_edge_steepest(const struct kerb_graph *graph, const struct kerb_edge *edge, uint32_t *point)
{
    const double shortest = 0.05; /* m */
    double steepest = 0;
    *point = edge->first_point;
    for (uint32_t i = edge->first_point; i + 1 < edge->first_point + edge->point_count; i++) {
        double grade = fabs(graph->points.items[i + 1].z - graph->points.items[i].z) /
                       kerb_max(side_length(graph, i, i + 1), shortest);
        if (grade > steepest) {
            steepest = grade;
            *point = i;
        }
    }
    return steepest;
}

/* Gives every point a section, and long mapped sides more points if `spacing` is finite. */
static bool add_points(struct kerb_graph *graph, double spacing)
{
    const double most_steps = 1e4; /* of one side */
    struct kerb_graph next = {0};
    bool ok = true;
    for (uint32_t i = 0; ok && i < graph->edges.count; i++) {
        struct kerb_edge *edge = &graph->edges.items[i];
        uint32_t first = next.points.count;
        for (uint32_t j = edge->first_point, last = j + edge->point_count - 1; ok && j <= last; j++) {
            struct kerb_point a = graph->points.items[j];
            struct kerb_point b = graph->points.items[j + (j < last)];
            struct kerb_section section = graph->design.sections.count ? graph->design.sections.items[j]
                                                                       : (struct kerb_section){(float)a.z, 0};
            uint32_t steps =
                (uint32_t)kerb_clamp(ceil(side_length(graph, j, j + (j < last)) / spacing), 1, most_steps);
            for (uint32_t step = 0; ok && step < steps; step++) {
                double share = (double)step / steps;
                struct kerb_vec at = kerb_between(kerb_plan(a), kerb_plan(b), share);
                ok = KERB_PUSH(next.points, (struct kerb_point){at.x, at.y, a.z + share * (b.z - a.z)}) &&
                     KERB_PUSH(next.design.sections, section);
            }
        }
        edge->first_point = first;
        edge->point_count = next.points.count - first;
    }
    free(graph->points.items);
    free(graph->design.sections.items);
    graph->points = next.points;
    graph->design.sections = next.design.sections;
    return ok;
}

static bool number_nodes(struct profiling *self)
{
    const struct kerb_graph *graph = self->graph;
    uint32_t count = graph->vertices.count;
    self->flat = self->terrain->count == 0;
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[i];
        uint32_t *nodes = self->nodes + edge->first_point;
        for (uint32_t j = 1; j + 1 < edge->point_count; j++)
            nodes[j] = count++;
        nodes[0] = edge->from;
        nodes[edge->point_count - 1] = edge->to;
        for (uint32_t j = edge->first_point; j < edge->first_point + edge->point_count; j++)
            self->flat &= graph->design.sections.items[j].ground == 0;
    }
    self->datum = count++;
    if (!KERB_RESIZE(self->levels.heights, count) || !KERB_RESIZE(self->levels.held, count))
        return false;
    for (uint32_t i = 0; i < graph->points.count; i++)
        self->levels.heights.items[self->nodes[i]] = graph->points.items[i].z;
    for (uint32_t i = 0; i < graph->vertices.count; i++)
        self->levels.heights.items[i] = graph->vertices.items[i].at.z;
    return true;
}

static bool drape(struct profiling *self, bool must_cover, struct kerb_warnings *warnings,
                  struct kerb_error *error)
{
    struct kerb_graph *graph = self->graph;
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[i];
        bool voided = false;
        bool outside = false;
        for (uint32_t j = edge->first_point;
             self->parts[i] == PART_FITTED && j < edge->first_point + edge->point_count; j++) {
            bool filled = false;
            struct kerb_vec at = kerb_plan(graph->points.items[j]);
            double ground = self->flat ? 0 : kerb_terrain_height(self->terrain, at, &filled);
            self->grounded[j] = !isnan(ground);
            if (self->grounded[j])
                graph->design.sections.items[j].ground = (float)ground;
            else if (must_cover && !self->mapped)
                return KERB_FAIL(error,
                                 "%s: near %s: the terrain does not cover it: give a --dem that does, or "
                                 "check its CRS",
                                 kerb_edge_label(graph, i).text, kerb_place_label(graph, at).text);
            voided |= filled;
            outside |= !self->grounded[j];
        }
        if (voided)
            kerb_warn(warnings, "voids in the terrain under a road are filled from around them", "%s",
                      kerb_edge_label(graph, i).text);
        if (outside && self->terrain->count > 0)
            kerb_warn(warnings, "a road beyond the terrain has its heights carried on from within", "%s",
                      kerb_edge_label(graph, i).text);
    }
    return true;
}

static uint32_t degree(const struct profiling *self, uint32_t node)
{
    return node < self->graph->vertices.count ? self->arms.first[node + 1] - self->arms.first[node] : 2;
}

static double scaled(const struct profiling *self, double length)
{
    return self->mapped ? mapped_share * length : length;
}

/* Resists the change of slope between the sides from `in` to `at` and from `on` to `out`, all points. */
static bool add_bend(struct profiling *self, uint32_t in, uint32_t at, uint32_t on, uint32_t out)
{
    double before = kerb_max(side_length(self->graph, in, at), least_lever);
    double after = kerb_max(side_length(self->graph, on, out), least_lever);
    double weight = self->settings->smoothness * pow(scaled(self, smooth_length), 4) * 2 / (before + after);
    return KERB_PUSH(self->levels.wishes,
                     (struct kerb_level_wish){{self->nodes[in], self->nodes[at], self->nodes[out]},
                                              {1 / before, -1 / before - 1 / after, 1 / after},
                                              0,
                                              weight});
}

static double steepest_allowed(const struct profiling *self)
{
    return self->mapped ? self->settings->steepest_mapped : self->settings->steepest;
}

static bool add_side(struct profiling *self, const struct kerb_edge *edge, uint32_t point)
{
    double length = side_length(self->graph, point, point + 1);
    const uint32_t *nodes = self->nodes + point;
    double weight =
        self->settings->grade * pow(scaled(self, grade_length), 2) / kerb_max(length, least_lever);
    double steepest = steepest_allowed(self);
    double rise = length * (isnan(steepest) ? likely_grades[edge->road_class] : grade_margin * steepest);
    double stiffness = isnan(steepest) ? mapped_stiffness : hard_stiffness / kerb_max(length, least_lever);
    return KERB_PUSH(self->levels.wishes,
                     (struct kerb_level_wish){{nodes[0], nodes[1], KERB_NONE}, {1, -1}, 0, weight}) &&
           (isinf(steepest) ||
            (KERB_PUSH(self->levels.limits, (struct kerb_level_limit){nodes[0], nodes[1], rise, stiffness}) &&
             KERB_PUSH(self->levels.limits, (struct kerb_level_limit){nodes[1], nodes[0], rise, stiffness})));
}

/* Keeps a free end within reach of the ground, as far as the grade allows. */
static bool tie_end(struct profiling *self, uint32_t point)
{
    double ground = self->graph->design.sections.items[point].ground;
    double gap = grade_margin * self->settings->loosest_end;
    return isinf(gap) ||
           (KERB_PUSH(self->levels.limits, (struct kerb_level_limit){self->nodes[point], self->datum,
                                                                     gap + ground, end_stiffness}) &&
            KERB_PUSH(self->levels.limits, (struct kerb_level_limit){self->datum, self->nodes[point],
                                                                     gap - ground, end_stiffness}));
}

static bool add_edge(struct profiling *self, const struct kerb_edge *edge)
{
    const struct kerb_graph *graph = self->graph;
    uint32_t first = edge->first_point;
    uint32_t last = first + edge->point_count - 1;
    bool ok = true;
    for (uint32_t i = first; ok && i <= last; i++) {
        uint32_t node = self->nodes[i];
        double length = (side_length(graph, i - (i > first), i) + side_length(graph, i, i + (i < last))) / 2;
        bool follows = self->grounded[i] && !kerb_edge_spans(edge);
        if (follows && !self->mapped && degree(self, node) == 1) {
            length = end_length;
            if (!tie_end(self, i))
                return false;
        }
        double target =
            self->grounded[i] ? graph->design.sections.items[i].ground : self->levels.heights.items[node];
        ok = KERB_PUSH(
                 self->levels.wishes,
                 (struct kerb_level_wish){{node, KERB_NONE, KERB_NONE},
                                          {1},
                                          target,
                                          faint_weight + follows * self->settings->earthworks * length}) &&
             (i == last || add_side(self, edge, i)) &&
             (i == first || i == last || add_bend(self, i - 1, i, i, i + 1));
    }
    return ok;
}

static uint32_t arc_point(const struct kerb_graph *graph, uint32_t arc, uint32_t steps)
{
    const struct kerb_edge *edge = &graph->edges.items[arc / 2];
    return edge->first_point + (arc % 2 ? edge->point_count - 1 - steps : steps);
}

/* Keeps the slope smooth where one road runs through a vertex. */
static bool add_vertex(struct profiling *self, uint32_t vertex)
{
    const uint32_t most_arms = 8;
    const struct kerb_graph *graph = self->graph;
    const uint32_t *arcs = self->arms.members + self->arms.first[vertex];
    uint32_t count = degree(self, vertex) < most_arms ? degree(self, vertex) : most_arms;
    for (uint32_t pair = 0; pair < count * count; pair++) {
        uint32_t a = arcs[pair / count];
        uint32_t b = arcs[pair % count];
        uint32_t stroke = kerb_design_stroke(&graph->design, a / 2);
        bool through = count == 2 ||
                       (stroke != KERB_NONE && stroke == kerb_design_stroke(&graph->design, b / 2)) ||
                       graph->edges.items[a / 2].road == graph->edges.items[b / 2].road;
        bool counts = self->parts[a / 2] == PART_FITTED && self->parts[b / 2] != PART_LATER &&
                      (a < b || self->parts[b / 2] == PART_HELD);
        if (through && counts && (count == 2 || fabs(kerb_arc_turn(graph, a ^ 1, b)) < KERB_DEGREES(60)) &&
            !add_bend(self, arc_point(graph, a, 1), arc_point(graph, a, 0), arc_point(graph, b, 0),
                      arc_point(graph, b, 1)))
            return false;
    }
    return true;
}

static bool add_overpass(struct profiling *self, const struct kerb_overpass *overpass)
{
    const double spare = 0.05; /* m, for the limit's yielding */
    bool fitted = false;
    bool lifted = self->terrain->count > 0;
    for (int i = 0; i < 2; i++) {
        if (self->parts[overpass->edges[i]] == PART_LATER)
            return true;
        fitted |= self->parts[overpass->edges[i]] == PART_FITTED;
        /* Without terrain a mapped bridge lies flat, and a new road need not burrow under it. */
        lifted |= self->parts[overpass->edges[i]] == PART_FITTED &&
                  self->graph->edges.items[overpass->edges[i]].level != 0;
    }
    return !fitted || !lifted ||
           KERB_PUSH(self->levels.limits,
                     (struct kerb_level_limit){self->nodes[overpass->points[1]],
                                               self->nodes[overpass->points[0]], -KERB_HEADROOM - spare,
                                               self->mapped ? mapped_stiffness : headroom_stiffness});
}

static void hold_nodes(struct profiling *self, enum part part, bool held)
{
    for (uint32_t i = 0; i < self->graph->edges.count; i++) {
        const struct kerb_edge *edge = &self->graph->edges.items[i];
        for (uint32_t j = 0; self->parts[i] == part && j < edge->point_count; j++)
            self->levels.held.items[self->nodes[edge->first_point + j]] = held;
    }
}

static bool solve(struct profiling *self)
{
    struct kerb_graph *graph = self->graph;
    struct kerb_levels *levels = &self->levels;
    for (uint32_t i = 0; i < levels->held.count; i++)
        levels->held.items[i] = true;
    hold_nodes(self, PART_FITTED, false);
    hold_nodes(self, PART_HELD, true);
    levels->wishes.count = levels->limits.count = 0;
    bool ok = true;
    for (uint32_t i = 0; ok && i < graph->edges.count; i++)
        ok = self->parts[i] != PART_FITTED || add_edge(self, &graph->edges.items[i]);
    for (uint32_t i = 0; ok && i < graph->vertices.count; i++)
        ok = add_vertex(self, i);
    for (uint32_t i = 0; ok && i < self->overpasses.count; i++)
        ok = add_overpass(self, &self->overpasses.items[i]);
    if (!ok || (levels->wishes.count > 0 && !kerb_levels_solve(levels)))
        return false;
    for (uint32_t i = 0; i < graph->vertices.count; i++)
        graph->vertices.items[i].at.z = levels->heights.items[i];
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[i];
        for (uint32_t j = edge->first_point;
             self->parts[i] == PART_FITTED && j < edge->first_point + edge->point_count; j++) {
            graph->points.items[j].z = levels->heights.items[self->nodes[j]];
            if (!self->grounded[j])
                graph->design.sections.items[j].ground = (float)graph->points.items[j].z;
        }
    }
    return true;
}

static bool check_grade(const struct profiling *self, uint32_t index, struct kerb_error *error)
{
    const struct kerb_graph *graph = self->graph;
    const struct kerb_edge *edge = &graph->edges.items[index];
    uint32_t point;
    double steepest = kerb_edge_steepest(graph, edge, &point);
    if (!(steepest > steepest_allowed(self)))
        return true;
    double rise = fabs(graph->vertices.items[edge->to].at.z - graph->vertices.items[edge->from].at.z);
    double length = kerb_edge_length(graph, edge);
    return KERB_FAIL(
        error,
        "%s: near %s: it must climb %.1f m in %.0f m to meet the roads that it joins, which is "
        "over %g %%: draw it longer, or raise --max-grade above %.3f",
        kerb_edge_label(graph, index).text,
        kerb_place_label(graph, kerb_plan(graph->points.items[edge->first_point + edge->point_count / 2]))
            .text,
        rise, length, 100 * steepest_allowed(self), kerb_max(rise / length, steepest_allowed(self)));
}

static bool check_end(const struct profiling *self, uint32_t arc, struct kerb_error *error)
{
    const struct kerb_graph *graph = self->graph;
    uint32_t point = arc_point(graph, arc, 0);
    double above = graph->points.items[point].z - graph->design.sections.items[point].ground;
    if (self->mapped || degree(self, self->nodes[point]) > 1 ||
        kerb_edge_spans(&graph->edges.items[arc / 2]) || fabs(above) <= self->settings->loosest_end)
        return true;
    return KERB_FAIL(
        error,
        "%s: near %s: at a grade of %g %% it ends %.0f m %s the ground: draw it longer, or raise "
        "--max-grade or --max-end-gap",
        kerb_edge_label(graph, arc / 2).text,
        kerb_place_label(graph, kerb_plan(graph->points.items[point])).text, 100 * self->settings->steepest,
        fabs(above), above > 0 ? "above" : "below");
}

static bool fit_stage(struct profiling *self, enum kerb_profile_scope scope, struct kerb_warnings *warnings,
                      struct kerb_error *error)
{
    const struct kerb_graph *graph = self->graph;
    uint32_t first_stroke = scope == KERB_PROFILE_ALL ? 0 : kerb_settled_count(&graph->design);
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        uint32_t stroke = kerb_design_stroke(&graph->design, i);
        if (stroke == KERB_NONE)
            self->parts[i] = self->mapped ? PART_FITTED : PART_HELD;
        else if (stroke < first_stroke)
            self->parts[i] = PART_HELD;
        else
            self->parts[i] = self->mapped ? PART_LATER : PART_FITTED;
    }
    bool ok =
        drape(self, scope != KERB_PROFILE_NEW, warnings, error) && (solve(self) || KERB_NO_MEMORY(error));
    /* An end that is out of reach also strains the grade, so it is the one to name. */
    for (uint32_t arc = 0; ok && arc < 2 * graph->edges.count; arc++)
        ok = self->parts[arc / 2] != PART_FITTED || check_end(self, arc, error);
    for (uint32_t i = 0; ok && i < graph->edges.count; i++)
        ok = self->parts[i] != PART_FITTED || check_grade(self, i, error);
    return ok;
}

bool kerb_profile_fit(struct kerb_graph *graph, const struct kerb_terrain *terrain,
                      enum kerb_profile_scope scope, const struct kerb_profile_settings *settings,
                      struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct profiling self = {graph, terrain, settings, .mapped = true};
    bool ok = (add_points(graph, scope == KERB_PROFILE_NEW ? INFINITY : mapped_spacing) &&
               KERB_ALLOCATE(self.nodes, graph->points.count) &&
               KERB_ALLOCATE(self.grounded, graph->points.count) &&
               KERB_ALLOCATE(self.parts, graph->edges.count) && kerb_graph_arms(graph, &self.arms) &&
               kerb_find_overpasses(graph, &self.overpasses) && number_nodes(&self)) ||
              KERB_NO_MEMORY(error);
    ok = ok && (scope == KERB_PROFILE_NEW || fit_stage(&self, scope, warnings, error));
    self.mapped = false;
    ok = ok && fit_stage(&self, scope, warnings, error);
    kerb_groups_free(&self.arms);
    kerb_levels_free(&self.levels);
    free(self.overpasses.items);
    free(self.nodes);
    free(self.parts);
    free(self.grounded);
    return ok;
}

bool kerb_profile_join(struct kerb_graph *graph, struct kerb_error *error)
{
    struct kerb_profile_settings settings = KERB_PROFILE_DEFAULTS;
    settings.steepest = settings.loosest_end = INFINITY;
    struct kerb_terrain terrain = {0};
    bool ok = kerb_terrain_add_relief(&terrain, &graph->design, error) &&
              kerb_profile_fit(graph, &terrain, KERB_PROFILE_NEW, &settings, NULL, error);
    kerb_terrain_free(&terrain);
    return ok;
}
