/* Decides, from the sketches alone, what each end of a stroke meets. Ends are numbered twice the stroke's
 * place among those being laid, plus one for its last mark. */
#include "design/strokes/laying.h"

#include <stdlib.h>
#include <string.h>

#define ALIGNED KERB_DEGREES(40)
#define WIDEST_CARRY_ON KERB_DEGREES(100) /* from a dead end */
#define WIDEST_CHAINING KERB_DEGREES(135)
#define PARALLEL KERB_DEGREES(15)

static const double bearing_reach = 12; /* m */
static const double touching = 1.0 / 3; /* of the snap distance: so near, ends join at any angle */
static const double own_stretch = 4;    /* snap distances of a stroke that its own end cannot meet */
static const double least_snap = 0.01;  /* m: ends that were drawn on one spot always meet */
static const double clear_lead = 2;     /* m by which a join must be nearer to rule out another */

struct end {
    struct kerb_vec at, inwards;
    double snap;
    struct anchor anchor;
    uint32_t partner; /* the end that it is chained to, or KERB_NONE */
};

struct pair {
    uint32_t ends[2];
    double gap, turn;
};

struct joining {
    struct laying *laying;
    struct end *ends;
    uint8_t *degrees; /* by vertex: its old arms that carry traffic, up to three */
    uint32_t *chains; /* by stroke, counted from the first */
    struct kerb_segments sketches;
    struct KERB_ARRAY(struct pair) pairs;
};

static const struct kerb_stroke *stroke_of(const struct joining *self, uint32_t end)
{
    return &self->laying->graph->design.strokes.items[self->laying->first_stroke + end / 2];
}

static struct kerb_vec mark_from(const struct joining *self, uint32_t end, uint32_t steps)
{
    const struct kerb_stroke *stroke = stroke_of(self, end);
    return self->laying->graph->design.marks
        .items[stroke->first_mark + (end % 2 ? stroke->mark_count - 1 - steps : steps)];
}

/* How many marks from an end the stroke has come `distance`, or all its sides. */
static uint32_t steps_to(const struct joining *self, uint32_t end, double distance)
{
    uint32_t steps = 0;
    for (; distance > 0 && steps + 1 < stroke_of(self, end)->mark_count; steps++)
        distance -= kerb_distance(mark_from(self, end, steps), mark_from(self, end, steps + 1));
    return steps;
}

static bool is_minor(const struct kerb_edge *edge)
{
    return edge->flags & KERB_EDGE_DRIVEWAY ||
           !((edge->directions[0].access | edge->directions[1].access) & KERB_VEHICLE_KINDS);
}

static bool prepare(struct joining *self)
{
    const struct laying *laying = self->laying;
    const struct kerb_graph *graph = laying->graph;
    for (uint32_t arc = 0; arc < 2 * graph->edges.count; arc++) {
        uint8_t *degree = &self->degrees[kerb_arc_tail(graph, arc)];
        if (*degree < 3 && is_old(laying, arc / 2) && !is_minor(&graph->edges.items[arc / 2]))
            ++*degree;
    }
    for (uint32_t end = 0; end < 2 * laying->stroke_count; end++) {
        const struct kerb_stroke *stroke = stroke_of(self, end);
        struct kerb_vec at = mark_from(self, end, 0);
        struct kerb_vec ahead = mark_from(self, end, steps_to(self, end, bearing_reach));
        self->ends[end] = (struct end){at, kerb_unit(kerb_minus(ahead, at)),
                                       kerb_max(stroke->snap, least_snap), .partner = KERB_NONE};
        if (end % 2 == 0 &&
            !kerb_segments_add_line(&self->sketches, graph->design.marks.items + stroke->first_mark,
                                    stroke->mark_count, end / 2))
            return false;
    }
    return kerb_segments_index(&self->sketches);
}

static bool runs_across(const struct end *end, struct kerb_vec direction)
{
    return fabs(kerb_cross(end->inwards, direction)) > sin(PARALLEL);
}

/* A road that only runs alongside an end, so that the stroke would not soon reach it, was not meant. */
static bool may_meet(const struct end *end, const struct kerb_segment *segment, double gap)
{
    double sine = fabs(kerb_cross(end->inwards, kerb_unit(kerb_minus(segment->to, segment->from))));
    return gap <= end->snap * kerb_clamp(2 * sine, touching, 1);
}

/* The way out of an edge's first vertex (`far` 0) or its second. */
static void look_out(const struct kerb_graph *graph, uint32_t index, int far, struct anchor *anchor)
{
    const struct kerb_design *design = &graph->design;
    if (kerb_design_stroke(design, index) != KERB_NONE) {
        const struct kerb_alignment *alignment = &design->alignments.items[index];
        const struct kerb_clothoid *piece =
            &design->pieces.items[alignment->first_piece + (far ? alignment->piece_count - 1 : 0)];
        anchor->direction =
            kerb_facing(far ? kerb_clothoid_heading(piece, piece->length) : piece->start.heading + KERB_PI);
        anchor->curvature = far ? piece->curvatures[1] : -piece->curvatures[0];
        return;
    }
    const struct kerb_edge *edge = &graph->edges.items[index];
    const struct kerb_point *last =
        graph->points.items + edge->first_point + (far ? edge->point_count - 1 : 0);
    anchor->direction = kerb_unit(kerb_minus(kerb_plan(*last), kerb_plan(last[far ? -1 : 1])));
}

/* The anchor at a vertex of the segment's edge, if that is a junction or a dead end within reach. */
static struct anchor meet_vertex(const struct joining *self, const struct end *end,
                                 const struct kerb_segment *segment, int far)
{
    const struct kerb_graph *graph = self->laying->graph;
    const struct kerb_edge *edge = &graph->edges.items[segment->line];
    uint32_t vertex = far ? edge->to : edge->from;
    struct anchor anchor = {ANCHOR_VERTEX, kerb_plan(graph->vertices.items[vertex].at), .edge = segment->line,
                            .position = far ? edge->point_count - 1 : 0};
    double gap = kerb_distance(end->at, anchor.at);
    if (gap > end->snap || self->degrees[vertex] == 2)
        return (struct anchor){.kind = ANCHOR_FREE};
    bool at_tip = kerb_distance(kerb_segment_nearest(segment, end->at), anchor.at) <= touching * end->snap;
    if (self->degrees[vertex] > 2)
        return anchor;
    look_out(graph, segment->line, far, &anchor);
    double turn = fabs(kerb_turn_between(anchor.direction, end->inwards));
    if (turn <= (at_tip ? WIDEST_CARRY_ON : ALIGNED)) {
        anchor.kind = ANCHOR_STRAIGHT;
        return anchor;
    }
    anchor.direction = (struct kerb_vec){0, 0};
    return at_tip && may_meet(end, segment, gap) ? anchor : (struct anchor){.kind = ANCHOR_FREE};
}

static struct anchor meet_segment(const struct joining *self, const struct end *end,
                                  const struct kerb_segment *segment, int level)
{
    const struct kerb_edge *edge = &self->laying->graph->edges.items[segment->line];
    struct anchor anchors[2] = {meet_vertex(self, end, segment, 0), meet_vertex(self, end, segment, 1)};
    int far = anchors[1].kind != ANCHOR_FREE &&
              (anchors[0].kind == ANCHOR_FREE ||
               kerb_distance(end->at, anchors[1].at) < kerb_distance(end->at, anchors[0].at));
    bool level_with = edge->level == 0 || edge->level == level;
    if (anchors[far].kind == ANCHOR_STRAIGHT || (anchors[far].kind == ANCHOR_VERTEX && level_with))
        return anchors[far];
    double share = kerb_nearest_share(segment->from, segment->to, end->at);
    struct anchor side = {ANCHOR_SIDE, kerb_between(segment->from, segment->to, share),
                          kerb_unit(kerb_minus(segment->to, segment->from)), .edge = segment->line,
                          .position = segment->side + share};
    return level_with && may_meet(end, segment, kerb_distance(end->at, side.at))
               ? side
               : (struct anchor){.kind = ANCHOR_FREE};
}

static bool meet_old_edges(struct joining *self, uint32_t index)
{
    struct laying *laying = self->laying;
    struct end *end = &self->ends[index];
    if (!kerb_segments_near(&laying->old, end->at, end->at, end->snap))
        return false;
    double best = INFINITY;
    for (uint32_t i = 0; i < laying->old.found.count; i++) {
        const struct kerb_segment *segment = &laying->old.list.items[laying->old.found.items[i]];
        double score = kerb_distance(end->at, kerb_segment_nearest(segment, end->at)) +
                       (is_minor(&laying->graph->edges.items[segment->line]) ? end->snap : 0);
        struct anchor anchor = meet_segment(self, end, segment, laying->patterns[index / 2].level);
        if (anchor.kind != ANCHOR_FREE && score < best) {
            best = score;
            end->anchor = anchor;
        }
    }
    return true;
}

/* Whether a point of a stroke is out of bounds to an end. Before chaining, all strokes' ends are. */
static bool is_barred(const struct joining *self, uint32_t index, const struct kerb_segment *segment,
                      struct kerb_vec point, bool chained)
{
    const struct end *end = &self->ends[index];
    uint32_t near_steps = steps_to(self, index, own_stretch * kerb_max(end->snap, bearing_reach));
    uint32_t sides = stroke_of(self, index)->mark_count - 1;
    if (segment->line == index / 2 && (index % 2 ? sides - 1 - segment->side : segment->side) < near_steps)
        return true;
    uint32_t beyond = self->ends[index ^ 1].partner;
    if (near_steps == sides && beyond != KERB_NONE && beyond / 2 == segment->line &&
        kerb_distance(end->at, self->ends[beyond].at) < own_stretch * end->snap)
        return true;
    bool at_end = false;
    for (uint32_t other = 2 * segment->line; other < 2 * segment->line + 2; other++) {
        const struct end *theirs = &self->ends[other];
        if (other == index || kerb_distance(point, theirs->at) > end->snap)
            continue;
        if (!chained || (theirs->anchor.kind == ANCHOR_GUEST && theirs->anchor.host == index / 2))
            return true;
        at_end = true;
    }
    int8_t level = self->laying->patterns[segment->line].level;
    return !at_end && level != 0 && level != self->laying->patterns[index / 2].level;
}

/* Makes an end the guest of the nearest stroke, if that is clearly nearer than what it has. */
static bool meet_strokes(struct joining *self, uint32_t index, bool chained, struct anchor *anchor)
{
    const struct end *end = &self->ends[index];
    if (!kerb_segments_near(&self->sketches, end->at, end->at, end->snap))
        return false;
    double best = anchor->kind == ANCHOR_FREE ? INFINITY : kerb_distance(end->at, anchor->at) - clear_lead;
    for (uint32_t i = 0; i < self->sketches.found.count; i++) {
        const struct kerb_segment *segment = &self->sketches.list.items[self->sketches.found.items[i]];
        struct kerb_vec point = kerb_segment_nearest(segment, end->at);
        double gap = kerb_distance(end->at, point);
        const struct end *tips = &self->ends[2 * (size_t)segment->line];
        /* Strokes that end at one old road meet there, and not each other. */
        bool shared =
            anchor->kind != ANCHOR_FREE && anchor->kind != ANCHOR_GUEST &&
            kerb_min(kerb_distance(point, tips[0].at), kerb_distance(point, tips[1].at)) <= end->snap;
        if (gap >= best || shared || !may_meet(end, segment, gap) ||
            is_barred(self, index, segment, point, chained))
            continue;
        best = gap;
        *anchor = (struct anchor){ANCHOR_GUEST, point, kerb_unit(kerb_minus(segment->to, segment->from)),
                                  .host = segment->line};
    }
    return true;
}

/* Two ends that lie on a third road both join that, unless they are one road that crosses it. */
static bool is_taken(struct joining *self, const struct pair *pair, uint32_t index, bool *taken)
{
    const struct end *end = &self->ends[index];
    struct anchor anchor = end->anchor;
    if (!meet_strokes(self, index, false, &anchor))
        return false;
    bool crosses = pair->turn <= ALIGNED && (anchor.kind == ANCHOR_SIDE || anchor.kind == ANCHOR_GUEST) &&
                   runs_across(end, anchor.direction);
    *taken |= anchor.kind != ANCHOR_FREE && !crosses &&
              (kerb_distance(end->at, anchor.at) < pair->gap + clear_lead || pair->turn > ALIGNED);
    for (uint32_t other = 0; other < 2 * self->laying->stroke_count; other++)
        *taken |= self->ends[other].partner != KERB_NONE &&
                  (other == index || kerb_distance(end->at, self->ends[other].at) < pair->gap + clear_lead);
    return true;
}

static int by_merit(const void *left, const void *right)
{
    const double gap_a_radian = 10; /* m */
    const struct pair *a = left;
    const struct pair *b = right;
    double difference = a->gap - b->gap + gap_a_radian * (a->turn - b->turn);
    if (difference != 0)
        return difference < 0 ? -1 : 1;
    int first = a->ends[0] == b->ends[0];
    return (a->ends[first] > b->ends[first]) - (a->ends[first] < b->ends[first]);
}

static bool pair_ends(struct joining *self)
{
    struct end *ends = self->ends;
    for (uint32_t a = 0; a < 2 * self->laying->stroke_count; a++) {
        for (uint32_t b = a + 1; b < 2 * self->laying->stroke_count; b++) {
            struct pair pair = {{a, b}, kerb_distance(ends[a].at, ends[b].at), 0};
            if (pair.gap > ends[b].snap)
                continue;
            pair.turn = KERB_PI - fabs(kerb_turn_between(ends[a].inwards, ends[b].inwards));
            bool stub = a / 2 == b / 2 && steps_to(self, a, 2 * pair.gap + 2 * bearing_reach) + 1 ==
                                              stroke_of(self, a)->mark_count;
            if (pair.turn <= WIDEST_CHAINING && !stub && !KERB_PUSH(self->pairs, pair))
                return false;
        }
    }
    if (self->pairs.count > 1)
        qsort(self->pairs.items, self->pairs.count, sizeof *self->pairs.items, by_merit);
    for (uint32_t i = 0; i < self->pairs.count; i++) {
        const struct pair *pair = &self->pairs.items[i];
        bool taken = false;
        if (!is_taken(self, pair, pair->ends[0], &taken) || !is_taken(self, pair, pair->ends[1], &taken))
            return false;
        for (int side = 0; side < 2 && !taken; side++) {
            ends[pair->ends[side]].partner = pair->ends[!side];
            ends[pair->ends[side]].anchor.kind = ANCHOR_FREE;
        }
    }
    return true;
}

/* Chained ends meet half way, and the marks next to them give way, since the strokes may overlap. */
static struct kerb_vec meeting_point(const struct joining *self, uint32_t index, uint32_t *dropped)
{
    const struct end *end = &self->ends[index];
    *dropped = 1;
    if (end->partner == KERB_NONE)
        return end->at;
    struct kerb_vec other = self->ends[end->partner].at;
    while (*dropped < stroke_of(self, index)->mark_count / 2 &&
           kerb_distance(mark_from(self, index, *dropped), end->at) < 2 * kerb_distance(end->at, other))
        ++*dropped;
    return index < end->partner ? kerb_between(end->at, other, 0.5) : kerb_between(other, end->at, 0.5);
}

static bool add_member(struct joining *self, struct chain *chain, uint32_t entry)
{
    struct laying *laying = self->laying;
    uint32_t dropped[2];
    struct kerb_vec start = meeting_point(self, entry, &dropped[0]);
    struct kerb_vec finish = meeting_point(self, entry ^ 1, &dropped[1]);
    self->chains[entry / 2] = laying->chains.count - 1;
    bool ok = chain->member_count++ > 0 || KERB_PUSH(chain->marks, start);
    for (uint32_t i = dropped[0]; ok && i + dropped[1] < stroke_of(self, entry)->mark_count; i++)
        ok = KERB_PUSH(chain->marks, mark_from(self, entry, i));
    return ok && KERB_PUSH(chain->marks, finish) &&
           KERB_PUSH(laying->members, (struct member){laying->first_stroke + entry / 2, entry % 2, start, 0});
}

static bool add_chain(struct joining *self, uint32_t stroke)
{
    struct laying *laying = self->laying;
    uint32_t first = 2 * stroke;
    while (self->ends[first].partner != KERB_NONE) {
        first = self->ends[first].partner ^ 1;
        if (first == 2 * stroke)
            break;
    }
    if (!KERB_PUSH(laying->chains,
                   (struct chain){laying->members.count, 0, self->ends[first].partner != KERB_NONE,
                                  .anchors[0] = self->ends[first].anchor}))
        return false;
    struct chain *chain = &laying->chains.items[laying->chains.count - 1];
    uint32_t entry = first;
    do {
        if (!add_member(self, chain, entry))
            return false;
        chain->anchors[1] = self->ends[entry ^ 1].anchor;
        entry = self->ends[entry ^ 1].partner;
    } while (entry != KERB_NONE && entry != first);
    return true;
}

static bool join(struct joining *self)
{
    struct laying *laying = self->laying;
    bool ok = prepare(self);
    for (uint32_t end = 0; ok && end < 2 * laying->stroke_count; end++)
        ok = meet_old_edges(self, end);
    ok = ok && pair_ends(self);
    /* Later strokes join earlier ones, where it could be either way. */
    for (uint32_t end = 2 * laying->stroke_count; ok && end-- > 0;)
        ok = self->ends[end].partner != KERB_NONE || meet_strokes(self, end, true, &self->ends[end].anchor);
    memset(self->chains, UINT8_MAX, laying->stroke_count * sizeof *self->chains);
    for (uint32_t stroke = 0; ok && stroke < laying->stroke_count; stroke++)
        ok = self->chains[stroke] != KERB_NONE || add_chain(self, stroke);
    for (uint32_t i = 0; ok && i < 2 * laying->chains.count; i++) {
        struct anchor *anchor = &laying->chains.items[i / 2].anchors[i % 2];
        anchor->host = anchor->kind == ANCHOR_GUEST ? self->chains[anchor->host] : KERB_NONE;
    }
    return ok;
}

bool kerb_strokes_join(struct laying *laying)
{
    struct joining self = {.laying = laying};
    bool ok = KERB_ALLOCATE(self.ends, 2 * (size_t)laying->stroke_count) &&
              KERB_ALLOCATE(self.chains, laying->stroke_count) &&
              KERB_ALLOCATE(self.degrees, laying->graph->vertices.count) && join(&self);
    free(self.ends);
    free(self.chains);
    free(self.degrees);
    free(self.pairs.items);
    kerb_segments_free(&self.sketches);
    return ok;
}
