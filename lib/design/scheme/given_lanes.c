/* Keeps the lanes, turns, right of way and signal programs that came with a graph, as from SUMO, through a
 * scheme. What no section touches stays as it was. A turn into or out of a changed street has its lanes
 * chosen anew, and keeps its light and its right of way. */
#include "design/scheme/editor.h"

#include <stdlib.h>

static uint32_t from_edge(const struct given_turn *own)
{
    return own->turn.from_lane / KERB_MAX_LANES;
}

static uint32_t to_edge(const struct given_turn *own)
{
    return own->turn.to_lane / KERB_MAX_LANES;
}

static uint32_t unpacked_lane(const struct kerb_given *given, uint32_t lane)
{
    uint32_t edge = given->lanes.items[lane].edge;
    return edge * KERB_MAX_LANES + lane - given->edges.items[edge].first_lane;
}

bool kerb_given_unpack(struct editor *editor)
{
    const struct kerb_given *given = &editor->graph->given;
    if (!got_memory(editor, KERB_RESIZE(editor->streets, given->edges.count) &&
                                KERB_RESIZE(editor->turns, given->turns.count)))
        return false;
    for (uint32_t i = 0; i < given->edges.count; i++)
        editor->streets.items[i].opposite = given->edges.items[i].opposite;
    for (uint32_t i = 0; i < given->lanes.count; i++)
        editor->streets.items[given->lanes.items[i].edge].lanes[unpacked_lane(given, i) % KERB_MAX_LANES] =
            given->lanes.items[i];
    for (uint32_t i = 0; i < given->turns.count; i++) {
        struct given_turn *own = &editor->turns.items[i];
        *own = (struct given_turn){given->turns.items[i], i, editor->serials++, false};
        own->turn.from_lane = unpacked_lane(given, own->turn.from_lane);
        own->turn.to_lane = unpacked_lane(given, own->turn.to_lane);
    }
    return true;
}

bool kerb_given_join(struct editor *editor, uint32_t approach, uint32_t exit)
{
    if (!editor->has_given_lanes)
        return true;
    struct kerb_given_turn turn = {.from_lane = approach / 2 * KERB_MAX_LANES,
                                   .to_lane = exit / 2 * KERB_MAX_LANES,
                                   .program = KERB_NONE,
                                   .speed_limit = fminf(direction_of(editor, approach)->speed_limit,
                                                        direction_of(editor, exit)->speed_limit),
                                   .turn = (uint8_t)kerb_turn_from(editor, approach, exit),
                                   .access = KERB_VEHICLE_KINDS};
    if (edge_of(editor, approach)->flags & edge_of(editor, exit)->flags & KERB_EDGE_ROUNDABOUT)
        turn.turn = KERB_TURN_STRAIGHT;
    return got_memory(
        editor, KERB_PUSH(editor->turns, (struct given_turn){turn, KERB_NONE, editor->serials++, true}));
}

bool kerb_given_redesign(struct editor *editor, uint32_t vertex)
{
    bool signalled = false;
    for (uint32_t i = 0; i < editor->turns.count; i++) {
        struct given_turn *own = &editor->turns.items[i];
        if (editor->graph->edges.items[from_edge(own)].to != vertex)
            continue;
        signalled |= own->turn.program != KERB_NONE;
        own->turn.program = own->origin = KERB_NONE;
        own->turn.light = own->turn.stops = 0;
    }
    if (editor->has_given_lanes)
        editor->graph->vertices.items[vertex].flags |= KERB_VERTEX_REDESIGNED;
    return signalled;
}

static int compare(uint32_t a, uint32_t b)
{
    return (a > b) - (a < b);
}

static int by_streets(const void *first, const void *second)
{
    const struct given_turn *a = first;
    const struct given_turn *b = second;
    int order = compare(from_edge(a), from_edge(b));
    order = order ? order : compare(to_edge(a), to_edge(b));
    return order ? order : compare(a->serial, b->serial);
}

static int by_lane(const void *first, const void *second)
{
    const struct given_turn *a = first;
    const struct given_turn *b = second;
    int order = compare(a->turn.from_lane, b->turn.from_lane);
    return order ? order : compare(a->serial, b->serial);
}

/* All the turns from one street into another. */
struct movement {
    const struct editor *editor;
    const struct given_turn *first, *end;
    uint32_t from, to; /* arcs */
    unsigned turns;    /* a bit for each enum kerb_turn that its approach has */
    unsigned shared;   /* the lanes that lead into two streets or more, turning back aside */
    uint8_t kinds[KERB_MAX_LANES][KERB_MAX_LANES]; /* by the lanes of each new turn */
    uint8_t natural[KERB_MAX_LANES];               /* by lane, the set that it leads straight into */
};

static unsigned nearest_of(unsigned among, unsigned to)
{
    while (!(among & to))
        to |= to << 1 | to >> 1;
    return among & to & -(among & to);
}

/* So many lanes of a set, from the kerb or from the far side. */
static unsigned outermost(unsigned lanes, int count, bool far)
{
    while (__builtin_popcount(lanes) > count)
        lanes &= far ? lanes - 1 : ~(1U << (31 - __builtin_clz(lanes)));
    return lanes;
}

/* Straight on takes as many lanes as it has beyond, and a turn the outer one, or half where no road leads on.
 */
static unsigned lanes_by_custom(const struct movement *movement, unsigned open, unsigned beyond)
{
    const uint8_t *pockets = movement->editor->streets.items[movement->from / 2].pockets;
    enum kerb_turn turn = movement->first->turn.turn;
    bool far = turn == KERB_TURN_BACK || turn == far_turn(movement->editor);
    unsigned own = open & pockets[turn == KERB_TURN_BACK ? far_turn(movement->editor) : turn];
    unsigned general = open & ~(unsigned)(pockets[KERB_TURN_LEFT] | pockets[KERB_TURN_RIGHT]);
    if (own || !general)
        return outermost(own ? own : open, turn == KERB_TURN_BACK ? 1 : KERB_MAX_LANES, far);
    int count = __builtin_popcount(general);
    unsigned others = movement->turns & ~(1U << turn | 1U << KERB_TURN_BACK);
    if (turn == KERB_TURN_BACK || others & 1U << KERB_TURN_STRAIGHT)
        count = 1;
    else if (turn != KERB_TURN_STRAIGHT && others)
        count = (count + 1) / 2;
    return outermost(general, (int)kerb_min(count, __builtin_popcount(beyond)), far);
}

/* How many lanes at a street's kerb do not carry its through traffic on. */
static int lanes_set_apart(const struct editor *editor, uint32_t arc)
{
    enum kerb_turn near = far_turn(editor) == KERB_TURN_LEFT ? KERB_TURN_RIGHT : KERB_TURN_LEFT;
    return __builtin_ctz(~(kerb_cycle_lanes_of(editor, arc) | editor->streets.items[arc / 2].pockets[near]));
}

/* Lanes keep their turns. But a pocket takes its own from those that have another, and a lane at the kerb
 * that is kept from cars also goes ahead and turns to that side. */
static unsigned lanes_as_before(const struct movement *movement, enum kerb_kind kind, unsigned open,
                                unsigned before)
{
    const struct editor *editor = movement->editor;
    enum kerb_turn turn = movement->first->turn.turn;
    unsigned pocket =
        open &
        editor->streets.items[movement->from / 2].pockets[turn == KERB_TURN_BACK ? far_turn(editor) : turn];
    if (pocket)
        return pocket | (turn == KERB_TURN_BACK ? 0 : before & open & ~movement->shared);
    unsigned cars = kerb_arc_open_lanes(editor->graph, movement->from, KERB_CAR);
    unsigned lanes = before & open ? before & open : nearest_of(open, before);
    bool keeps_near = kind != KERB_CAR && cars && turn != KERB_TURN_BACK && turn != far_turn(editor);
    return lanes | (keeps_near ? open & ((cars & -cars) - 1) : 0);
}

static void connect_kind(struct movement *movement, enum kerb_kind kind)
{
    const struct editor *editor = movement->editor;
    unsigned open = kerb_arc_open_lanes(editor->graph, movement->from, kind);
    unsigned beyond = kerb_arc_open_lanes(editor->graph, movement->to, kind);
    unsigned before = 0;
    bool afresh = editor->streets.items[movement->from / 2].relaned;
    for (const struct given_turn *own = movement->first; own < movement->end; own++) {
        before |= (unsigned)(own->turn.access >> kind & 1) << own->turn.from_lane % KERB_MAX_LANES;
        afresh |= own->seed;
    }
    if (!open || !beyond || !before)
        return;
    unsigned lanes =
        afresh ? lanes_by_custom(movement, open, beyond) : lanes_as_before(movement, kind, open, before);
    enum kerb_turn turn = movement->first->turn.turn;
    int step = turn == KERB_TURN_BACK || turn == far_turn(editor)
                   ? direction_of(editor, movement->to)->lanes - direction_of(editor, movement->from)->lanes
                   : lanes_set_apart(editor, movement->to) - lanes_set_apart(editor, movement->from);
    unsigned reached = 0;
    for (unsigned rest = lanes; rest; rest &= rest - 1) {
        int lane = __builtin_ctz(rest);
        unsigned target = nearest_of(beyond, 1U << (int)kerb_clamp(lane + step, 0, KERB_MAX_LANES - 1));
        movement->kinds[lane][__builtin_ctz(target)] |= (uint8_t)KERB_KIND_BIT(kind);
        movement->natural[lane] |= (uint8_t)target;
        reached |= target;
    }
    for (unsigned rest = turn == KERB_TURN_BACK ? 0 : beyond & ~reached; rest; rest &= rest - 1) {
        int target = __builtin_ctz(rest);
        unsigned lane = nearest_of(lanes, 1U << (int)kerb_clamp(target - step, 0, KERB_MAX_LANES - 1));
        movement->kinds[__builtin_ctz(lane)][target] |= (uint8_t)KERB_KIND_BIT(kind);
    }
}

/* Appends the new turns of one lane, the natural ones first. There must be room for them. */
static void add_turns(struct editor *editor, const struct movement *movement, uint32_t lane)
{
    struct given_turn model = *movement->first;
    for (const struct given_turn *own = movement->end; own-- > movement->first;)
        model = own->turn.from_lane % KERB_MAX_LANES == lane && !own->seed ? *own : model;
    model.seed = false;
    model.turn.length = 0;
    model.turn.from_lane = movement->from / 2 * KERB_MAX_LANES + lane;
    for (uint32_t i = 0; i < 2 * KERB_MAX_LANES; i++) {
        uint32_t target = i % KERB_MAX_LANES;
        model.turn.to_lane = movement->to / 2 * KERB_MAX_LANES + target;
        model.turn.access = movement->kinds[lane][target];
        model.serial = editor->serials++;
        if (model.turn.access && (movement->natural[lane] >> target & 1) == (i < KERB_MAX_LANES))
            editor->turns.items[editor->turns.count++] = model;
    }
}

/* Replaces the turns from `first` up to `end`, which are left with no access, if a change has affected them.
 */
static bool reconnect(struct editor *editor, uint32_t first, uint32_t end, unsigned turns, unsigned shared)
{
    if (!KERB_RESERVE(editor->turns, (size_t)editor->turns.count + (size_t)KERB_MAX_LANES * KERB_MAX_LANES))
        return false;
    struct given_turn *all = editor->turns.items;
    struct movement movement = {
        editor,         all + first,     all + end, 2 * from_edge(all + first), 2 * to_edge(all + first),
        .turns = turns, .shared = shared};
    if (!all[end - 1].seed && !editor->streets.items[movement.from / 2].reopened &&
        !editor->streets.items[movement.to / 2].reopened)
        return true;
    for (enum kerb_kind kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        connect_kind(&movement, kind);
    for (uint32_t lane = 0; lane < KERB_MAX_LANES; lane++)
        add_turns(editor, &movement, lane);
    while (first < end)
        all[first++].turn.access = 0;
    return true;
}

/* For all the turns out of one street. */
static bool reconnect_street(struct editor *editor, uint32_t first, uint32_t street_end)
{
    unsigned turns = 0;
    unsigned shared = 0;
    uint32_t exits[KERB_MAX_LANES] = {0}; /* by lane: one more than an edge that it leads into */
    for (const struct given_turn *own = editor->turns.items + first; own < editor->turns.items + street_end;
         own++) {
        uint32_t lane = own->turn.from_lane % KERB_MAX_LANES;
        turns |= 1U << own->turn.turn;
        if (own->turn.turn == KERB_TURN_BACK)
            continue;
        shared |= (unsigned)(exits[lane] && exits[lane] != to_edge(own) + 1) << lane;
        exits[lane] = to_edge(own) + 1;
    }
    for (uint32_t end = first; first < street_end; first = end) {
        while (end < street_end && to_edge(editor->turns.items + end) == to_edge(editor->turns.items + first))
            end++;
        if (!reconnect(editor, first, end, turns, shared))
            return false;
    }
    return true;
}

bool kerb_given_reconnect(struct editor *editor)
{
    uint32_t count = editor->turns.count;
    if (count > 0)
        qsort(editor->turns.items, count, sizeof *editor->turns.items, by_streets);
    for (uint32_t first = 0, end = 0; first < count; first = end) {
        while (end < count && from_edge(editor->turns.items + end) == from_edge(editor->turns.items + first))
            end++;
        if (!got_memory(editor, reconnect_street(editor, first, end)))
            return false;
    }
    count = 0;
    for (uint32_t i = 0; i < editor->turns.count; i++) {
        const struct given_turn *own = &editor->turns.items[i];
        if (own->turn.access &&
            editor->graph->edges.items[from_edge(own)].to == editor->graph->edges.items[to_edge(own)].from)
            editor->turns.items[count++] = *own;
    }
    editor->turns.count = count;
    for (uint32_t i = 0; i < editor->streets.count; i++)
        editor->streets.items[i].reopened = editor->streets.items[i].relaned = false;
    return true;
}

static bool pack_lanes(const struct editor *editor, struct kerb_given *given)
{
    given->edges.count = given->lanes.count = 0;
    for (uint32_t i = 0; i < editor->streets.count; i++) {
        const struct given_street *street = &editor->streets.items[i];
        uint32_t opposite = street->opposite;
        if (opposite != KERB_NONE && (edge_of(editor, 2 * opposite)->from != edge_of(editor, 2 * i)->to ||
                                      edge_of(editor, 2 * opposite)->to != edge_of(editor, 2 * i)->from))
            opposite = KERB_NONE;
        if (!KERB_PUSH(given->edges, (struct kerb_given_edge){given->lanes.count, opposite}))
            return false;
        for (uint32_t lane = 0; lane < direction_of(editor, 2 * i)->lanes; lane++) {
            if (!KERB_PUSH(given->lanes, street->lanes[lane]))
                return false;
            given->lanes.items[given->lanes.count - 1].edge = i;
        }
    }
    return true;
}

static int by_value(const void *first, const void *second)
{
    return compare(*(const uint32_t *)first, *(const uint32_t *)second);
}

/* A turn gives way to all the heirs of those that its origin gave way to. */
static bool pack_turn(const struct given_turn *own, const struct kerb_groups *heirs,
                      const struct kerb_indices *old_foes, uint32_t old_count, struct kerb_given *given)
{
    struct kerb_given_turn turn = own->turn;
    turn.from_lane = given->edges.items[from_edge(own)].first_lane + turn.from_lane % KERB_MAX_LANES;
    turn.to_lane = given->edges.items[to_edge(own)].first_lane + turn.to_lane % KERB_MAX_LANES;
    turn.first_foe = given->foes.count;
    for (uint32_t i = 0; own->origin != KERB_NONE && i < own->turn.foe_count; i++) {
        uint32_t foe = old_foes->items[own->turn.first_foe + i];
        for (uint32_t k = foe < old_count ? heirs->first[foe] : 0;
             foe < old_count && k < heirs->first[foe + 1]; k++)
            if (!KERB_PUSH(given->foes, heirs->members[k]))
                return false;
    }
    turn.foe_count = given->foes.count - turn.first_foe;
    if (turn.foe_count > 1)
        qsort(given->foes.items + turn.first_foe, turn.foe_count, sizeof *given->foes.items, by_value);
    return KERB_PUSH(given->turns, turn);
}

bool kerb_given_pack(struct editor *editor)
{
    struct kerb_given *given = &editor->graph->given;
    struct kerb_indices old_foes = given->foes;
    uint32_t old_count = given->turns.count;
    struct kerb_groups heirs = {0};
    uint32_t *origins;
    if (editor->turns.count > 0)
        qsort(editor->turns.items, editor->turns.count, sizeof *editor->turns.items, by_lane);
    given->foes = (struct kerb_indices){0};
    given->turns.count = 0;
    bool ok = KERB_ALLOCATE(origins, editor->turns.count) && pack_lanes(editor, given);
    for (uint32_t i = 0; ok && i < editor->turns.count; i++)
        origins[i] = editor->turns.items[i].origin;
    ok = ok && kerb_groups_build(&heirs, origins, editor->turns.count, old_count);
    for (uint32_t i = 0; ok && i < editor->turns.count; i++)
        ok = pack_turn(&editor->turns.items[i], &heirs, &old_foes, old_count, given);
    kerb_groups_free(&heirs);
    free(origins);
    free(old_foes.items);
    return got_memory(editor, ok);
}
