#include "net/walk/laying.h"

#include "base/algorithms/sets.h"

#include <string.h>

static const double spare = 0.1; /* m of stray that a node has to spare, so that a line between two has it */
static const double push_step = 0.125;   /* m */
static const double wall_room = 0.6;     /* m from the edge of a shared ground to a node on it */
static const double shortest_bend = 0.5; /* m of a walkway that may still be bent */
static const double verge_factor = 1.6;  /* of its length, in a route */

enum {
    MOST_BENDS = 12 /* of one walkway */
};

static uint32_t ground_under(const struct laying *laying, const struct kerb_walk_node *node)
{
    const struct kerb_scene *grounds = &laying->world->network.shared_grounds;
    for (uint32_t i = 0; node->low < 1 && node->high > -1 && i < grounds->zones.count; i++) {
        const struct kerb_zone *zone = &grounds->zones.items[i];
        struct kerb_vec at = node->at;
        if (kerb_boxes_meet(&laying->walkways->ground_boxes[i], &(struct kerb_box){at.x, at.y, at.x, at.y}) &&
            kerb_zone_contains(grounds, zone, at) &&
            kerb_distance(at, kerb_zone_nearest_edge(grounds, zone, at)) >= wall_room)
            return i;
    }
    return KERB_NONE;
}

static double wanted_stray(const struct paving *paving)
{
    return kerb_max(paving->width / 2 - KERB_WALL_CLEARANCE, KERB_LEAST_STRAY);
}

static struct kerb_strip strip_of(const struct kerb_walk_node *a, const struct kerb_walk_node *b,
                                  const struct paving *paving, double radius)
{
    struct kerb_strip strip = kerb_strip_between(a, b, radius);
    if (!isnan(paving->level))
        strip.low = strip.high = paving->level;
    return strip;
}

/* The obstacles that count between two nodes. A shared ground has walls of its own. */
static unsigned obstacles_between(const struct kerb_walk_node *a, const struct kerb_walk_node *b,
                                  unsigned heeded)
{
    if (a->ground != KERB_NONE && a->ground == b->ground)
        return 0;
    if (a->indoors && b->indoors)
        return KERB_OBSTACLE_GATE & heeded;
    return heeded | (a->indoors ? KERB_OUT_OF_BUILDING : 0) | (b->indoors ? KERB_INTO_BUILDING : 0);
}

/* The m that a walker may stray between two nodes, up to some limit: for the traffic, and for the obstacles.
 */
struct room {
    double from_traffic, from_obstacles;
};

static double least_of(struct room room)
{
    return kerb_min(room.from_traffic, room.from_obstacles);
}

static struct room room_between(struct laying *laying, const struct kerb_walk_node *a,
                                const struct kerb_walk_node *b, const struct paving *paving, double most)
{
    struct kerb_walkways *walkways = laying->walkways;
    bool shared = a->ground != KERB_NONE || b->ground != KERB_NONE;
    struct kerb_strip strip = strip_of(a, b, paving, most + KERB_WALK_CLEARANCE);
    double traffic =
        kerb_sweeps_gap(&walkways->sweeps, &strip, KERB_SWEPT_IN_LANE | (shared ? 0 : KERB_SWEPT_SHARED));
    strip.radius = most + KERB_WALL_CLEARANCE;
    return (struct room){
        traffic - KERB_WALK_CLEARANCE,
        kerb_walk_obstacles_gap(&walkways->obstacles, &strip, obstacles_between(a, b, paving->heeded)) -
            KERB_WALL_CLEARANCE};
}

/* The stray that is at ease on such a paving. */
static double easy_stray(const struct paving *paving)
{
    return kerb_min(wanted_stray(paving), KERB_WALK_STRAY);
}

static bool is_in_part(const struct laying *laying, struct kerb_vec at)
{
    return kerb_boxes_meet(&laying->walkways->boxes[laying->part],
                           &(struct kerb_box){at.x, at.y, at.x, at.y});
}

/* Sets its ground and its stray. */
static struct room survey(struct laying *laying, struct kerb_walk_node *node, const struct paving *paving)
{
    struct paving on_all_levels = *paving;
    on_all_levels.level = NAN;
    node->ground = ground_under(laying, node);
    struct room room = is_in_part(laying, node->at)
                           ? room_between(laying, node, node, &on_all_levels, KERB_WALK_STRAY + 2 * spare)
                           : (struct room){0};
    node->stray = (float)kerb_min(least_of(room), KERB_WALK_STRAY + spare);
    return room;
}

bool kerb_laying_fits(struct laying *laying, struct kerb_walk_node *node, const struct paving *paving)
{
    return least_of(survey(laying, node, paving)) >= easy_stray(paving) + spare;
}

/* One direction of a search for a place. */
struct probe {
    double next;  /* m */
    bool outside; /* it has been clear of obstacles, so the next that it meets ends it */
};

/* Room grows no faster than the distance, so what cannot have more than `best` is passed over. */
static void advance(struct probe *probe, struct room room, double best)
{
    double to_obstacle = room.from_obstacles + KERB_WALL_CLEARANCE;
    bool touching = to_obstacle < push_step;
    double step = kerb_min(best - least_of(room), touching ? INFINITY : to_obstacle);
    probe->next = probe->outside && touching ? INFINITY : probe->next + kerb_max(step, push_step);
    probe->outside |= !touching;
}

bool kerb_laying_place(struct laying *laying, struct kerb_walk_node *node, const struct paving *paving,
                       struct kerb_vec direction, double behind, double ahead)
{
    struct kerb_walk_node best = {.stray = (float)(KERB_LEAST_STRAY + spare / 2)};
    bool found = false;
    struct probe probes[2] = {0};
    while (probes[0].next <= ahead || probes[1].next <= behind) {
        bool back = probes[0].next > ahead || (probes[1].next < probes[0].next && probes[1].next <= behind);
        struct kerb_walk_node moved = *node;
        moved.at = kerb_along(node->at, direction, back ? -probes[1].next : probes[0].next);
        struct room room = survey(laying, &moved, paving);
        if (least_of(room) >= easy_stray(paving) + spare) {
            *node = moved;
            return true;
        }
        found |= moved.stray > best.stray;
        best = moved.stray > best.stray ? moved : best;
        advance(&probes[back], room, best.stray);
    }
    *node = found ? best : *node;
    return found;
}

uint32_t kerb_laying_add(struct laying *laying, struct kerb_walk_node node)
{
    struct kerb_walkways *walkways = laying->walkways;
    uint32_t index = walkways->nodes.count;
    node.part = laying->part;
    node.sibling = walkways->parts[node.part].first_node;
    node.first_arm = KERB_NONE;
    node.complete = false;
    walkways->failed =
        walkways->failed || !KERB_PUSH(walkways->sets, index) ||
        !KERB_PUSH(walkways->components,
                   (struct kerb_walk_component){.box = {node.at.x, node.at.y, node.at.x, node.at.y}}) ||
        !KERB_PUSH(walkways->nodes, node);
    if (walkways->failed)
        return KERB_NONE;
    return walkways->parts[node.part].first_node = index;
}

static void link_way(struct kerb_walkways *walkways, struct kerb_walkway way)
{
    walkways->failed |= !KERB_RESERVE(walkways->ways, (size_t)walkways->ways.count + 1);
    if (walkways->failed)
        return;
    struct kerb_box box = KERB_EMPTY_BOX;
    for (uint32_t end = 0; end < 2; end++) {
        struct kerb_walk_node *node = &walkways->nodes.items[way.ends[end]];
        way.next_arms[end] = node->first_arm;
        node->first_arm = 2 * walkways->ways.count + end;
        kerb_box_join(&box,
                      &walkways->components.items[kerb_sets_find(walkways->sets.items, way.ends[end])].box);
    }
    walkways->ways.items[walkways->ways.count++] = way;
    kerb_sets_join(walkways->sets.items, way.ends[0], way.ends[1]);
    walkways->components.items[kerb_sets_find(walkways->sets.items, way.ends[0])].box = box;
}

static struct kerb_walkway way_between(const struct laying *laying, uint32_t from, uint32_t to,
                                       const struct paving *paving, double stray)
{
    const struct kerb_walk_node *a = node_at(laying, from);
    const struct kerb_walk_node *b = node_at(laying, to);
    enum kerb_walkway_type type = paving->type;
    if (a->ground != KERB_NONE && a->ground == b->ground && type < KERB_WALKWAY_OPEN)
        type = KERB_WALKWAY_OPEN;
    double length = kerb_distance(a->at, b->at);
    return (struct kerb_walkway){
        {from, to},
        .part = laying->part,
        .kerbs = KERB_NONE,
        .cost = (float)(length * (type == KERB_WALKWAY_VERGE ? verge_factor : 1) + paving->dread),
        .stray = (float)stray,
        .rise = isnan(paving->grade) ? b->z - a->z : (float)(paving->grade * length),
        .level = isnan(paving->level) ? a->low : paving->level,
        .type = (uint8_t)type};
}

/* Adds a walkway that is known to be clear, as wide as there is room for. */
static void pave(struct laying *laying, uint32_t from, uint32_t to, const struct paving *paving)
{
    if (laying->walkways->failed || from == to)
        return;
    const struct kerb_walk_node *a = node_at(laying, from);
    const struct kerb_walk_node *b = node_at(laying, to);
    struct paving narrowed = *paving;
    narrowed.heeded = KERB_ALL_OBSTACLES;
    bool shared = a->ground != KERB_NONE || b->ground != KERB_NONE;
    struct room room = room_between(laying, a, b, &narrowed, shared ? KERB_WALK_STRAY : wanted_stray(paving));
    /* What it passes through has an opening that the map does not show. */
    if (room.from_obstacles < KERB_LEAST_STRAY)
        room.from_obstacles = easy_stray(paving);
    link_way(laying->walkways, way_between(laying, from, to, paving, least_of(room)));
}

static bool may_join(const struct laying *laying, uint32_t from, uint32_t to)
{
    return is_in_part(laying, node_at(laying, from)->at) && is_in_part(laying, node_at(laying, to)->at);
}

bool kerb_laying_join(struct laying *laying, uint32_t from, uint32_t to, const struct paving *paving)
{
    bool clear = may_join(laying, from, to) &&
                 least_of(room_between(laying, node_at(laying, from), node_at(laying, to), paving,
                                       KERB_WALK_STRAY)) >= KERB_LEAST_STRAY;
    if (clear)
        pave(laying, from, to, paving);
    return clear;
}

/* A walkway from its first node to its last, with the bends between. */
struct skirt {
    struct kerb_walk_node nodes[MOST_BENDS + 2];
    uint32_t count;
    const struct paving *paving;
    double stray; /* m that it must have, unless a node has less */
};

static struct room lack_between(struct laying *laying, const struct skirt *skirt, uint32_t from, uint32_t to)
{
    const struct kerb_walk_node *a = &skirt->nodes[from];
    const struct kerb_walk_node *b = &skirt->nodes[to];
    double needed = kerb_clamp(kerb_min(a->stray, b->stray) - spare, KERB_LEAST_STRAY, skirt->stray);
    struct room room = room_between(laying, a, b, skirt->paving, needed + spare);
    return (struct room){needed - room.from_traffic, needed - room.from_obstacles};
}

static bool is_none(struct room lack)
{
    return lack.from_traffic <= 0 && lack.from_obstacles <= 0;
}

/* Puts a bend between a node and the next. */
static bool add_bend(struct laying *laying, struct skirt *skirt, uint32_t index, int side)
{
    struct kerb_walk_node *a = &skirt->nodes[index];
    struct kerb_strip strip = strip_of(a, a + 1, skirt->paving, 0);
    struct kerb_vec run = kerb_minus(strip.to, strip.from);
    struct kerb_walk_node bend = {kerb_along(a->at, run, 0.5), (a[0].z + a[1].z) / 2, strip.low, strip.high,
                                  .indoors = a[0].indoors && a[1].indoors};
    struct kerb_vec left = kerb_unit(kerb_left_of(run));
    double reach = 1 + kerb_norm(run) / 2;
    if (skirt->count == KERB_COUNT_OF(skirt->nodes) || kerb_norm(run) < shortest_bend ||
        !kerb_laying_place(laying, &bend, skirt->paving, left, side > 0 ? 0 : reach, side < 0 ? 0 : reach))
        return false;
    memmove(a + 2, a + 1, (skirt->count++ - index - 1) * sizeof *a);
    a[1] = bend;
    return true;
}

static bool find_bends(struct laying *laying, struct skirt *skirt, int side)
{
    for (uint32_t i = 0; i + 1 < skirt->count;) {
        struct room lack = lack_between(laying, skirt, i, i + 1);
        if (is_none(lack))
            i++;
        else if (!add_bend(laying, skirt, i, lack.from_obstacles > 0 ? 0 : side))
            return false;
    }
    for (uint32_t i = skirt->count - 2; i > 0; i--)
        if (is_none(lack_between(laying, skirt, i - 1, i + 1)))
            memmove(skirt->nodes + i, skirt->nodes + i + 1, (--skirt->count - i) * sizeof *skirt->nodes);
    return true;
}

bool kerb_laying_skirt(struct laying *laying, uint32_t from, uint32_t to, const struct paving *paving,
                       int side)
{
    const double strays[] = {easy_stray(paving), KERB_LEAST_STRAY};
    for (uint32_t i = 0; i < KERB_COUNT_OF(strays) && may_join(laying, from, to); i++) {
        struct skirt skirt = {{*node_at(laying, from), *node_at(laying, to)}, 2, paving, strays[i]};
        if (!find_bends(laying, &skirt, side))
            continue;
        for (uint32_t k = 1; k < skirt.count; k++) {
            uint32_t next = k + 1 < skirt.count ? kerb_laying_add(laying, skirt.nodes[k]) : to;
            pave(laying, from, next, paving);
            from = next;
        }
        return true;
    }
    return false;
}

bool kerb_laying_force(struct laying *laying, uint32_t from, uint32_t to, struct paving paving, int side,
                       unsigned unheeded)
{
    if (kerb_laying_skirt(laying, from, to, &paving, side))
        return true;
    paving.heeded &= ~unheeded;
    return kerb_laying_skirt(laying, from, to, &paving, side);
}

/* The KERB_SWEPT_* along a crossing by way of its kerbs, if it has any, and the stray that obstacles leave
 * it. */
static unsigned survey_crossing(struct laying *laying, const uint32_t ends[2], const struct paving *paving,
                                const struct kerb_vec *kerbs, double *stray)
{
    const struct kerb_walk_node *a = node_at(laying, ends[0]);
    const struct kerb_walk_node *b = node_at(laying, ends[1]);
    struct kerb_strip strip = kerb_strip_between(a, b, KERB_CROSSING_STRAY + KERB_WALK_CLEARANCE);
    unsigned use = 0;
    *stray = KERB_CROSSING_STRAY;
    for (uint32_t i = kerbs ? 0 : 2; i <= 2; i++, strip.from = strip.to) {
        strip.to = i < 2 ? kerbs[i] : b->at;
        use |= kerb_sweeps_list(&laying->walkways->sweeps, &strip, NULL);
        *stray = kerb_min(*stray, kerb_walk_obstacles_gap(&laying->walkways->obstacles, &strip,
                                                          obstacles_between(a, b, paving->heeded)) -
                                      KERB_WALL_CLEARANCE);
    }
    return use;
}

bool kerb_laying_cross(struct laying *laying, uint32_t from, uint32_t to, const struct paving *paving,
                       const struct kerb_vec *kerbs)
{
    struct kerb_walkways *walkways = laying->walkways;
    if (!may_join(laying, from, to) ||
        kerb_distance(node_at(laying, from)->at, node_at(laying, to)->at) > paving->longest)
        return false;
    const uint32_t ends[] = {from, to};
    double stray;
    if (kerbs && (survey_crossing(laying, ends, paving, kerbs, &stray) != KERB_SWEPT_IN_LANE ||
                  stray < KERB_LEAST_STRAY))
        kerbs = NULL;
    if (!kerbs && survey_crossing(laying, ends, paving, NULL, &stray) != KERB_SWEPT_IN_LANE) {
        struct paving footway = paving_of(KERB_WALKWAY_FOOTWAY, KERB_USUAL_FOOTWAY, paving->heeded);
        return kerb_laying_join(laying, from, to, &footway);
    }
    if (stray < KERB_LEAST_STRAY)
        return false;
    struct kerb_walkway way = way_between(laying, from, to, paving, stray);
    way.kerbs = kerbs ? walkways->kerbs.count : KERB_NONE;
    walkways->failed |=
        kerbs && (!KERB_PUSH(walkways->kerbs, kerbs[0]) || !KERB_PUSH(walkways->kerbs, kerbs[1]));
    link_way(walkways, way);
    return true;
}
