/* Cuts the laid chains, and the old edges, wherever they cross at one level. */
#include "design/strokes/laying.h"

#include "design/strokes/place.h"

static const double junction_reach = 2; /* m from a joined end, within which a crossing is that join */
static const double least_loop = 10;    /* m of a chain between two visits to one place */

enum {
    REFINEMENTS = 3
};

static double station_of(const struct laying *self, const struct kerb_segment *segment, double share)
{
    const struct chain *chain = &self->chains.items[segment->line];
    return chain->length * (segment->side + share) / (chain->line.count - 1);
}

static bool is_at_join(const struct chain *chain, double station)
{
    return (chain->anchors[0].kind != ANCHOR_FREE && station < junction_reach) ||
           (chain->anchors[1].kind != ANCHOR_FREE && station > chain->length - junction_reach);
}

static int level_at(const struct laying *self, const struct chain *chain, double station)
{
    return member_pattern(self, member_at(self, chain, station))->level;
}

/* One of Newton's steps towards where a chain meets the line through `at`. */
static double step_towards(const struct chain *chain, double station, struct kerb_vec at,
                           struct kerb_vec direction)
{
    const double longest_step = 0.5; /* m */
    struct kerb_pose pose = chain_pose(chain, station);
    double sine = kerb_cross(kerb_facing(pose.heading), direction);
    double step = sine != 0 ? kerb_cross(kerb_minus(at, pose.at), direction) / sine : 0;
    return kerb_clamp(station + kerb_clamp(step, -longest_step, longest_step), 0, chain->length);
}

static bool cross_old(struct laying *self, const struct kerb_segment *side, const struct kerb_segment *old)
{
    const struct chain *chain = &self->chains.items[side->line];
    const struct kerb_edge *edge = &self->graph->edges.items[old->line];
    double shares[2];
    if (!kerb_segments_cross(side->from, side->to, old->from, old->to, shares))
        return true;
    double station = station_of(self, side, shares[0]);
    if (is_at_join(chain, station) || level_at(self, chain, station) != edge->level)
        return true;
    for (int i = 0; i < REFINEMENTS; i++)
        station = step_towards(chain, station, old->from, kerb_minus(old->to, old->from));
    struct kerb_vec at = chain_pose(chain, station).at;
    if (edge->road_class == KERB_MOTORWAY)
        kerb_warn(self->warnings, "a stroke crosses a motorway on the level: make that part a bridge",
                  "%s and %s", kerb_stroke_label(self->graph, member_at(self, chain, station)->stroke).text,
                  kerb_edge_label(self->graph, old->line).text);
    return KERB_PUSH(self->chain_cuts, (struct cut){side->line, station, at, KERB_NONE}) &&
           KERB_PUSH(self->edge_cuts,
                     (struct cut){old->line, old->side + kerb_nearest_share(old->from, old->to, at), at,
                                  KERB_NONE});
}

static bool cross_new(struct laying *self, const struct kerb_segment *a, const struct kerb_segment *b)
{
    const struct chain *chains[2] = {&self->chains.items[a->line], &self->chains.items[b->line]};
    double shares[2];
    if (!kerb_segments_cross(a->from, a->to, b->from, b->to, shares))
        return true;
    double stations[2] = {station_of(self, a, shares[0]), station_of(self, b, shares[1])};
    double apart = fabs(stations[0] - stations[1]);
    if (a->line == b->line &&
        (apart < least_loop || (chains[0]->closed && apart > chains[0]->length - least_loop)))
        return true;
    if (is_at_join(chains[0], stations[0]) || is_at_join(chains[1], stations[1]) ||
        level_at(self, chains[0], stations[0]) != level_at(self, chains[1], stations[1]))
        return true;
    struct kerb_pose pose;
    for (int i = 0; i < 2 * REFINEMENTS; i++) {
        pose = chain_pose(chains[i % 2], stations[i % 2]);
        stations[!(i % 2)] =
            step_towards(chains[!(i % 2)], stations[!(i % 2)], pose.at, kerb_facing(pose.heading));
    }
    return KERB_PUSH(self->chain_cuts, (struct cut){a->line, stations[0], pose.at, KERB_NONE}) &&
           KERB_PUSH(self->chain_cuts, (struct cut){b->line, stations[1], pose.at, KERB_NONE});
}

bool kerb_strokes_cross(struct laying *laying)
{
    struct kerb_segments sides = {0};
    bool ok = true;
    for (uint32_t i = 0; ok && i < laying->chains.count; i++)
        ok = kerb_segments_add_line(&sides, laying->chains.items[i].line.items,
                                    laying->chains.items[i].line.count, i);
    ok = ok && kerb_segments_index(&sides);
    for (uint32_t i = 0; ok && i < sides.list.count; i++) {
        const struct kerb_segment *side = &sides.list.items[i];
        ok = kerb_segments_near(&laying->old, side->from, side->to, 0) &&
             kerb_segments_near(&sides, side->from, side->to, 0);
        for (uint32_t j = 0; ok && j < laying->old.found.count; j++)
            ok = cross_old(laying, side, &laying->old.list.items[laying->old.found.items[j]]);
        for (uint32_t j = 0; ok && j < sides.found.count; j++)
            ok =
                sides.found.items[j] <= i || cross_new(laying, side, &sides.list.items[sides.found.items[j]]);
    }
    kerb_segments_free(&sides);
    return ok;
}
