/* A chain is fitted after the chains that it ends on. Where those wait for each other, the guest goes first
 * and leaves a pin that its host must pass through. */
#include "design/strokes/laying.h"

#include "base/limits.h"
#include "design/plan/detour.h"
#include "design/strokes/place.h"
#include "net/roads.h"

#include <stdlib.h>

static const double steering_radius = 5.5; /* m, at the inner edge */
static const double region_margin = 10;    /* m beyond the road's edge */
static const double line_spacing = 1;      /* m */
static const double usual_reach = 1000;    /* m: the farthest that regions move a road unless told */
static const double reach_share = 0.5;     /* of its length, likewise */
static const double shift_share = 0.25;    /* of its length: the farthest that the radius may */
static const double least_shift = 30;      /* m that it always may */
static const double sharing = 2.0 / 3;     /* of the snap distance: ends this near share a junction */
static const double detour_tolerance = 1;  /* m: a detour was drawn by nobody, so it is followed loosely */

#define MOST_SQUARING KERB_DEGREES(30)

double kerb_plan_reach(const struct kerb_plan_settings *settings)
{
    return (settings->most_shift > 0 ? settings->most_shift : usual_reach) + 5 * region_margin;
}

uint32_t kerb_settled_count(const struct kerb_design *design)
{
    uint32_t count = 0;
    while (count < design->strokes.count && design->strokes.items[count].stage == KERB_STROKE_SETTLED)
        count++;
    return count;
}

void kerb_settle_strokes(struct kerb_design *design)
{
    for (uint32_t i = 0; i < design->strokes.count && design->strokes.items[i].stage != KERB_STROKE_SKETCHED;
         i++)
        design->strokes.items[i].stage = KERB_STROKE_SETTLED;
}

static const struct kerb_stroke *end_stroke(const struct laying *self, const struct chain *chain, int end)
{
    return &self->graph->design.strokes.items[end_member(self, chain, end)->stroke];
}

static bool make_guide(struct laying *self, struct chain *chain)
{
    for (const struct member *member = end_member(self, chain, 0); member <= end_member(self, chain, 1);
         member++)
        chain->width = kerb_max(chain->width, kerb_edge_width(member_pattern(self, member)));
    double asked = self->settings->least_radius;
    chain->least_radius = asked > 0 ? kerb_max(asked, chain->width / 2) : steering_radius + chain->width / 2;
    return kerb_guide_make(&chain->guide, &chain->marks, chain->closed, chain->least_radius);
}

/* The station from `least` on that is nearest to `point`. */
static double nearest_station(const struct chain *chain, struct kerb_vec point, double least)
{
    uint32_t last = chain->line.count - 1;
    double step = chain->length / last;
    uint32_t first = (uint32_t)kerb_min(ceil(least / step), last);
    double station = step * kerb_guide_nearest(&(struct kerb_guide){.line = chain->line}, point, first, last);
    struct kerb_pose pose = chain_pose(chain, station);
    station += kerb_clamp(kerb_dot(kerb_minus(point, pose.at), kerb_facing(pose.heading)), -step, step);
    return kerb_clamp(station, kerb_min(least, chain->length), chain->length);
}

static bool meet_laid_host(struct laying *self, struct anchor *anchor, double snap)
{
    const struct chain *host = &self->chains.items[anchor->host];
    double station = nearest_station(host, anchor->at, 0);
    for (uint32_t i = 0; i < self->chain_cuts.count; i++) {
        const struct cut *cut = &self->chain_cuts.items[i];
        if (cut->line == anchor->host && fabs(cut->position - station) <= sharing * snap) {
            station = cut->position;
            break;
        }
    }
    struct kerb_pose pose = chain_pose(host, station);
    bool at_end = !host->closed && (station == 0 || station == host->length);
    anchor->at = pose.at;
    anchor->direction = at_end ? (struct kerb_vec){0, 0} : kerb_facing(pose.heading);
    return KERB_PUSH(self->chain_cuts, (struct cut){anchor->host, station, pose.at, KERB_NONE});
}

static bool meet_waiting_host(struct laying *self, struct chain *chain, int end)
{
    struct anchor *anchor = &chain->anchors[end];
    struct chain *host = &self->chains.items[anchor->host];
    double snap = end_stroke(self, chain, end)->snap;
    uint32_t last = host->guide.line.count - 1;
    uint32_t own = host == chain ? (uint32_t)kerb_min(3 * snap / host->guide.spacing + 1, last / 2.0) : 0;
    uint32_t nearest = kerb_guide_nearest(&host->guide, anchor->at, end ? 0 : own, end ? last - own : last);
    int side = nearest > last / 2;
    struct anchor *theirs = &host->anchors[side];
    if (!host->closed && (side ? last - nearest : nearest) * host->guide.spacing <= sharing * snap &&
        theirs->kind != ANCHOR_GUEST) {
        if (theirs->kind == ANCHOR_FREE)
            *theirs =
                (struct anchor){ANCHOR_VERTEX, *kerb_guide_point(&host->guide, side, 0), .edge = KERB_NONE};
        *anchor = (struct anchor){ANCHOR_VERTEX, theirs->at, .edge = KERB_NONE};
        return true;
    }
    anchor->at = host->guide.line.items[(uint32_t)kerb_clamp(nearest, 1, last - 1)];
    for (uint32_t i = 0; i < host->pins.count; i++) {
        if (kerb_distance(host->pins.items[i], anchor->at) <=
            kerb_max(sharing * snap, 2 * host->guide.spacing)) {
            anchor->at = host->pins.items[i];
            return true;
        }
    }
    return KERB_PUSH(host->pins, anchor->at);
}

static bool meet_old_edge(struct laying *self, struct anchor *anchor, double snap)
{
    for (uint32_t i = 0; anchor->kind == ANCHOR_SIDE && i < self->edge_cuts.count; i++) {
        const struct cut *cut = &self->edge_cuts.items[i];
        if (cut->line == anchor->edge && kerb_distance(cut->at, anchor->at) <= sharing * snap) {
            anchor->at = cut->at;
            return true;
        }
    }
    return anchor->edge == KERB_NONE ||
           KERB_PUSH(self->edge_cuts, (struct cut){anchor->edge, anchor->position, anchor->at, KERB_NONE});
}

static bool fix_anchor(struct laying *self, struct chain *chain, int end)
{
    struct anchor *anchor = &chain->anchors[end];
    double snap = end_stroke(self, chain, end)->snap;
    if (anchor->kind != ANCHOR_GUEST)
        return anchor->kind == ANCHOR_FREE || meet_old_edge(self, anchor, snap);
    return self->chains.items[anchor->host].state == CHAIN_LAID ? meet_laid_host(self, anchor, snap)
                                                                : meet_waiting_host(self, chain, end);
}

/* Takes off the points of an end that lie beyond the road that it joins. */
static void trim_overshoot(struct kerb_guide *guide, int end, const struct anchor *anchor, double snap)
{
    bool straight = anchor->kind == ANCHOR_STRAIGHT;
    struct kerb_vec onward = straight ? anchor->direction : kerb_left_of(anchor->direction);
    if (kerb_norm(onward) == 0)
        onward = kerb_guide_inwards(guide, end);
    double sense = straight || kerb_dot(onward, kerb_guide_inwards(guide, end)) > 0 ? 1 : -1;
    uint32_t most = (uint32_t)kerb_min(4 * snap / guide->spacing, guide->line.count / 3.0 - 1);
    uint32_t beyond = 0;
    while (beyond <= most &&
           sense * kerb_dot(kerb_minus(*kerb_guide_point(guide, end, beyond + 1), anchor->at), onward) < 0)
        beyond++;
    if (beyond > most)
        return;
    guide->line.count -= beyond;
    for (uint32_t i = 0; end == 0 && beyond > 0 && i < guide->line.count; i++)
        guide->line.items[i] = guide->line.items[i + beyond];
}

/* A T-junction's heading minimises square * (angle from square)^2 + (1 - square) * (angle from the sketch)^2.
 */
static double squaring_turn(const struct laying *self, const struct chain *chain, int end)
{
    const struct kerb_edge *pattern = member_pattern(self, end_member(self, chain, end));
    struct kerb_vec normal = kerb_left_of(chain->anchors[end].direction);
    /* One-way roads merge and diverge at the angle drawn. */
    if (kerb_norm(normal) == 0 || !pattern->directions[0].lanes || !pattern->directions[1].lanes)
        return 0;
    double turn = remainder(kerb_turn_between(kerb_guide_inwards(&chain->guide, end), normal), KERB_PI);
    return kerb_clamp(end_stroke(self, chain, end)->square * turn, -MOST_SQUARING, MOST_SQUARING);
}

static struct kerb_fit_end bend_to_anchor(const struct laying *self, struct chain *chain, int end)
{
    const struct anchor *anchor = &chain->anchors[end];
    if (anchor->kind == ANCHOR_FREE)
        return (struct kerb_fit_end){0};
    trim_overshoot(&chain->guide, end, anchor, end_stroke(self, chain, end)->snap);
    kerb_guide_move_end(&chain->guide, end, anchor->at);
    if (anchor->kind != ANCHOR_STRAIGHT) {
        kerb_guide_turn_end(&chain->guide, end, squaring_turn(self, chain, end), chain->least_radius);
        return (struct kerb_fit_end){.held = KERB_HOLD_POSITION};
    }
    kerb_guide_turn_end(&chain->guide, end,
                        kerb_turn_between(kerb_guide_inwards(&chain->guide, end), anchor->direction),
                        chain->least_radius);
    return (struct kerb_fit_end){KERB_HOLD_POSITION | KERB_HOLD_HEADING | KERB_HOLD_CURVATURE,
                                 kerb_heading(anchor->direction) + end * KERB_PI,
                                 end ? -anchor->curvature : anchor->curvature};
}

static bool trace_line(struct chain *chain)
{
    chain->length = 0;
    for (uint32_t i = 0; i < chain->pieces.count; i++)
        chain->length += chain->pieces.items[i].length;
    uint32_t steps = (uint32_t)kerb_max(ceil(chain->length / line_spacing), 2);
    if (!KERB_RESIZE(chain->line, (size_t)steps + 1))
        return false;
    const struct kerb_clothoid *piece = chain->pieces.items;
    struct kerb_vec moments[3] = {{0, 0}};
    double start = 0;
    double done = 0;
    for (uint32_t i = 0; i <= steps; i++) {
        double station = chain->length * i / steps;
        for (; station > start + piece->length && piece + 1 < KERB_END_OF(chain->pieces); piece++) {
            start += piece->length;
            moments[0] = (struct kerb_vec){0, 0};
            done = 0;
        }
        kerb_clothoid_integrate(piece, done, station - start, moments);
        done = station - start;
        chain->line.items[i] = kerb_along(piece->start.at, moments[0], 1);
    }
    return true;
}

/* Finds a place where the road crosses itself more often than its guide does, the farthest from where that
 * does. The ends are spared, since they may lie on the road itself. */
static bool find_knot(const struct chain *chain, bool *found, struct kerb_vec *place)
{
    struct kerb_polyline drawn = {0};
    struct kerb_polyline laid = {0};
    bool ok =
        kerb_line_self_crossings(&chain->guide.line, 1, &drawn) &&
        kerb_line_self_crossings(&chain->line, (uint32_t)(chain->guide.spacing / line_spacing) + 1, &laid);
    *found = ok && laid.count > drawn.count;
    double farthest = -1;
    for (uint32_t i = 0; *found && i < laid.count; i++) {
        double distance = INFINITY;
        for (uint32_t j = 0; j < drawn.count; j++)
            distance = kerb_min(distance, kerb_distance(laid.items[i], drawn.items[j]));
        if (distance > farthest) {
            farthest = distance;
            *place = laid.items[i];
        }
    }
    free(drawn.items);
    free(laid.items);
    return ok;
}

/* Sets `fault` to why the chain cannot be laid along its guide, or to NULL. */
static bool fit_chain(const struct laying *self, struct chain *chain, const struct kerb_fit_task *task,
                      const char **fault, struct kerb_vec *place)
{
    struct kerb_fit_outcome outcome;
    if (!kerb_fit(task, &chain->pieces, &outcome))
        return false;
    double most_shift = self->settings->most_shift > 0
                            ? kerb_max(self->settings->most_shift, chain->guide.spacing)
                            : kerb_max(shift_share * kerb_polyline_length(&chain->marks), least_shift);
    *place = outcome.place;
    *fault = !outcome.met                 ? "cannot reach the road's ends"
             : outcome.shift > most_shift ? "would take the road too far from its sketch"
                                          : NULL;
    bool knotted = false;
    if (!*fault && !(trace_line(chain) && find_knot(chain, &knotted, place)))
        return false;
    if (knotted)
        *fault = "would make the road cross itself";
    return true;
}

static bool try_detour(struct laying *self, struct chain *chain, struct kerb_fit_task task, bool *laid)
{
    const struct kerb_plan_settings *settings = self->settings;
    struct kerb_guide drawn = chain->guide;
    struct kerb_influence_field field;
    struct kerb_detour_task detour = {
        &field,
        settings->deviation,
        settings->most_shift > 0 ? settings->most_shift
                                 : kerb_min(reach_share * kerb_polyline_length(&drawn.line), usual_reach),
        chain->least_radius,
        2 * chain->width,
        &chain->pins};
    chain->guide.line = (struct kerb_polyline){0};
    bool ok = kerb_field_open(&field, &self->graph->design, settings->rim, chain->width / 2 + region_margin);
    for (uint32_t i = 0; ok && i < drawn.line.count; i++)
        ok = KERB_PUSH(chain->guide.line, drawn.line.items[i]);
    bool moved = false;
    ok = ok && kerb_detour(&chain->guide, &detour, &moved);
    const char *fault = NULL;
    struct kerb_vec place;
    task.tolerance = kerb_max(task.tolerance, detour_tolerance);
    ok = ok && (!moved || fit_chain(self, chain, &task, &fault, &place));
    if (ok && fault)
        kerb_warn(self->warnings, "a way round the regions cannot keep to the radius, so they are ignored",
                  "%s", kerb_stroke_label(self->graph, end_member(self, chain, 0)->stroke).text);
    *laid = ok && moved && !fault;
    kerb_field_close(&field);
    free(chain->guide.line.items);
    chain->guide = drawn;
    return ok;
}

static bool refuse(const struct laying *self, const struct chain *chain, const char *fault,
                   struct kerb_vec place)
{
    const struct member *member = end_member(self, chain, 0);
    uint32_t nearest = kerb_guide_nearest(&chain->guide, place, 0, chain->guide.line.count - 1);
    while (member < end_member(self, chain, 1) &&
           kerb_guide_nearest(&chain->guide, member[1].start, 0, chain->guide.line.count - 1) < nearest)
        member++;
    return KERB_FAIL(self->error, "%s: near %s: a radius of %g m %s: draw a wider bend there%s",
                     kerb_stroke_label(self->graph, member->stroke).text,
                     kerb_place_label(self->graph, place).text, chain->least_radius, fault,
                     self->settings->least_radius > 0 ? ", or lower --min-radius" : "");
}

/* Notes where the laid chain must have vertices of its own: at its ends and pins, and between its strokes. */
static bool cut_chain(struct laying *self, struct chain *chain)
{
    const double shortest_member = 1; /* m */
    uint32_t index = (uint32_t)(chain - self->chains.items);
    struct member *members = self->members.items + chain->first_member;
    bool ok = true;
    for (uint32_t i = 0; ok && i <= chain->member_count; i++) {
        double station = i == 0 ? 0 : chain->length;
        if (i > 0 && i < chain->member_count) {
            station = nearest_station(chain, members[i].start, members[i - 1].station + shortest_member);
            station =
                kerb_max(kerb_min(station, chain->length - (chain->member_count - i) * shortest_member), 0);
            members[i].station = station;
        }
        ok = KERB_PUSH(self->chain_cuts,
                       (struct cut){index, station, chain_pose(chain, station).at, KERB_NONE});
    }
    /* A pin is a knot, which tells it from an end of the chain that lies on it. */
    for (uint32_t i = 0; ok && i < chain->pins.count; i++) {
        const double same_place = 1e-3; /* m */
        double station = 0;
        for (uint32_t j = 1; ok && j < chain->pieces.count; j++) {
            station += chain->pieces.items[j - 1].length;
            if (kerb_distance(chain->pieces.items[j].start.at, chain->pins.items[i]) < same_place)
                ok = KERB_PUSH(self->chain_cuts,
                               (struct cut){index, station, chain->pins.items[i], KERB_NONE});
        }
    }
    return ok;
}

static bool lay_chain(struct laying *self, struct chain *chain)
{
    struct kerb_fit_task task = {&chain->guide, .pins = &chain->pins, .least_radius = chain->least_radius,
                                 .tolerance = end_stroke(self, chain, 0)->tolerance};
    bool ok = fix_anchor(self, chain, 0) && fix_anchor(self, chain, 1);
    for (int end = 0; ok && end < 2; end++)
        task.ends[end] = bend_to_anchor(self, chain, end);
    bool laid = false;
    const char *fault = NULL;
    struct kerb_vec place;
    ok = ok && kerb_guide_respace(&chain->guide) &&
         (self->graph->design.regions.count == 0 || try_detour(self, chain, task, &laid)) &&
         (laid || fit_chain(self, chain, &task, &fault, &place));
    if (ok && fault)
        return refuse(self, chain, fault, place);
    chain->state = CHAIN_LAID;
    return (ok && cut_chain(self, chain)) || KERB_NO_MEMORY(self->error);
}

/* A host of the chain that has not been begun, or KERB_NONE. */
static uint32_t waiting_host(const struct laying *self, const struct chain *chain)
{
    for (int end = 0; end < 2; end++)
        if (chain->anchors[end].kind == ANCHOR_GUEST &&
            self->chains.items[chain->anchors[end].host].state == CHAIN_WAITING)
            return chain->anchors[end].host;
    return KERB_NONE;
}

static bool lay_chains(struct laying *self)
{
    uint32_t *stack;
    bool ok = KERB_ALLOCATE(stack, self->chains.count);
    for (uint32_t i = 0; ok && i < self->chains.count; i++)
        ok = make_guide(self, &self->chains.items[i]);
    ok = ok || KERB_NO_MEMORY(self->error);
    for (uint32_t i = 0, depth = 0; ok && i < self->chains.count; i++) {
        if (self->chains.items[i].state == CHAIN_WAITING)
            stack[depth++] = i;
        while (ok && depth > 0) {
            struct chain *chain = &self->chains.items[stack[depth - 1]];
            chain->state = CHAIN_BEGUN;
            uint32_t host = waiting_host(self, chain);
            if (host != KERB_NONE)
                stack[depth++] = host;
            else
                ok = lay_chain(self, &self->chains.items[stack[--depth]]);
        }
    }
    free(stack);
    return ok;
}

/* Takes the patterns of strokes laid before from their edges, and indexes the edges that stay. */
static bool prepare(struct laying *self, const struct kerb_patterns *patterns)
{
    const struct kerb_graph *graph = self->graph;
    if (!KERB_ALLOCATE(self->patterns, self->stroke_count))
        return KERB_NO_MEMORY(self->error);
    for (uint32_t i = 0; patterns && i < patterns->count; i++)
        self->patterns[self->stroke_count - patterns->count + i] = patterns->items[i];
    bool ok = true;
    for (uint32_t i = 0; ok && i < graph->edges.count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[i];
        const struct kerb_point *points = graph->points.items + edge->first_point;
        if (!is_old(self, i))
            self->patterns[kerb_design_stroke(&graph->design, i) - self->first_stroke] = *edge;
        for (uint32_t j = 0; ok && is_old(self, i) && j + 1 < edge->point_count; j++)
            ok = kerb_segments_add(
                &self->old, (struct kerb_segment){kerb_plan(points[j]), kerb_plan(points[j + 1]), i, j});
    }
    for (uint32_t i = 0; ok && i < self->stroke_count; i++) {
        const struct kerb_stroke *stroke = &graph->design.strokes.items[self->first_stroke + i];
        double length = kerb_polyline_length(
            &(struct kerb_polyline){graph->design.marks.items + stroke->first_mark, stroke->mark_count, 0});
        if (self->patterns[i].lane_width == 0 || length < KERB_SHORTEST_STROKE ||
            length > KERB_LONGEST_STROKE)
            return KERB_FAIL(self->error, "%s has no edges, or an impossible length: sketch it again",
                             kerb_stroke_label(graph, self->first_stroke + i).text);
    }
    return (ok && kerb_segments_index(&self->old)) || KERB_NO_MEMORY(self->error);
}

bool kerb_lay_strokes(struct kerb_graph *graph, const struct kerb_patterns *patterns,
                      const struct kerb_plan_settings *settings, struct kerb_warnings *warnings,
                      struct kerb_error *error)
{
    struct laying self = {graph, settings, kerb_settled_count(&graph->design), .warnings = warnings,
                          .error = error};
    self.stroke_count = graph->design.strokes.count - self.first_stroke;
    if (self.stroke_count == 0)
        return true;
    bool ok = prepare(&self, patterns) && (kerb_strokes_join(&self) || KERB_NO_MEMORY(error)) &&
              lay_chains(&self) &&
              ((kerb_strokes_cross(&self) && kerb_strokes_splice(&self) && kerb_graph_trace_roads(graph)) ||
               KERB_NO_MEMORY(error));
    for (uint32_t i = 0; i < self.chains.count; i++) {
        struct chain *chain = &self.chains.items[i];
        free(chain->marks.items);
        free(chain->guide.line.items);
        free(chain->pins.items);
        free(chain->pieces.items);
        free(chain->line.items);
    }
    free(self.patterns);
    free(self.members.items);
    free(self.chains.items);
    free(self.edge_cuts.items);
    free(self.chain_cuts.items);
    kerb_segments_free(&self.old);
    return ok;
}
