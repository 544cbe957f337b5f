/* Makes a move of each given turn. Their source may change lanes in no distance at all, which no vehicle here
 * can. So where a street is too short for the change that its next turn needs, the junction before it gets a
 * last resort into the lane for that turn. */
#include "layout/given/given.h"

#include <stdlib.h>

static const double widest_bend = 36; /* m of radius, in which drivers still do not change lane */

/* m of straight road that a kind needs for one change, and that the junctions at its ends take from it. */
static const struct {
    double change, ends;
} needs[KERB_VEHICLE_KIND_COUNT] = {
    [KERB_CAR] = {17, 24}, [KERB_TRUCK] = {49, 32}, [KERB_BUS] = {49, 32}, [KERB_BICYCLE] = {13, 24}};

struct planning {
    struct layout *layout;
    uint32_t *first_turns; /* by given lane, and one more */
    float *rooms;          /* by street: m of its longest straight */
};

static float longest_straight(const struct layout *layout, const struct street *street)
{
    const struct knot *knots = layout->knots.items + street->first_knot;
    double step = street->length / (street->knot_count - 1);
    uint32_t longest = 1;
    for (uint32_t i = 1, run = 1; i + 1 < street->knot_count; i++) {
        double turn =
            kerb_cross(kerb_minus(knots[i].at, knots[i - 1].at), kerb_minus(knots[i + 1].at, knots[i].at));
        run = fabs(turn) * (widest_bend + (float)street->lanes[0] * street->lane_width) > step * step * step
                  ? 1
                  : run + 1;
        longest = run > longest ? run : longest;
    }
    return (float)(longest * step);
}

/* The lanes of a street by which a kind can leave it, having entered by some. */
static unsigned lanes_reached(const struct planning *work, uint32_t edge, enum kerb_kind kind, unsigned lanes)
{
    const struct kerb_graph *graph = work->layout->graph;
    uint32_t arc = kerb_arc(edge, KERB_FORWARD);
    const struct kerb_direction *direction = kerb_arc_direction(graph, arc);
    bool right = graph->side == KERB_DRIVE_RIGHT;
    unsigned outwards =
        ~kerb_arc_lanes_from_kerb(graph, arc, right ? direction->solid_left : direction->solid_right);
    unsigned inwards =
        ~kerb_arc_lanes_from_kerb(graph, arc, right ? direction->solid_right : direction->solid_left);
    unsigned open = kerb_arc_open_lanes(graph, arc, kind);
    double changes = (work->rooms[edge] - needs[kind].ends) / needs[kind].change;
    for (int i = 1; i <= changes && i < KERB_MAX_LANES; i++)
        lanes |= ((lanes & outwards) << 1 | (lanes & inwards) >> 1) & open;
    return lanes;
}

/* The lanes of an edge from which a kind may turn into another. */
static unsigned lanes_for(const struct planning *work, uint32_t edge, enum kerb_kind kind, uint32_t exit)
{
    const struct layout *layout = work->layout;
    uint32_t first = first_given_lane(layout, edge);
    unsigned lanes = 0;
    for (uint32_t i = work->first_turns[first];
         i < work->first_turns[first + layout->streets.items[edge].lanes[0]]; i++) {
        const struct kerb_given_turn *turn = &layout->graph->given.turns.items[i];
        if (given_lane(layout, turn->to_lane)->edge == exit && turn->access & KERB_KIND_BIT(kind))
            lanes |= 1U << (turn->from_lane - first);
    }
    return lanes;
}

static struct move move_for(const struct layout *layout, uint32_t index)
{
    const struct kerb_given_turn *turn = &layout->graph->given.turns.items[index];
    uint32_t from = given_lane(layout, turn->from_lane)->edge;
    uint32_t to = given_lane(layout, turn->to_lane)->edge;
    return (struct move){.from = from,
                         .to = to,
                         .access = turn->access,
                         .lanes = (uint8_t)(1U << (turn->from_lane - first_given_lane(layout, from))),
                         .control = turn->program != KERB_NONE ? KERB_CONTROL_SIGNAL
                                    : turn->stops
                                        ? KERB_CONTROL_STOP
                                        : layout->graph->edges.items[from].directions[KERB_FORWARD].control,
                         .turn = turn->turn,
                         .given = index,
                         .target = (uint8_t)(turn->to_lane - first_given_lane(layout, to))};
}

/* Lets a kind into one of `wanted`, if it cannot change into any. `entered` has the lanes that it has moves
 * into from this lane, and `added` the kinds for which each lane needs one more. */
static void provide(const struct planning *work, uint32_t edge, enum kerb_kind kind, unsigned wanted,
                    unsigned *entered, uint8_t *added)
{
    wanted &= kerb_arc_open_lanes(work->layout->graph, kerb_arc(edge, KERB_FORWARD), kind);
    if (!wanted || lanes_reached(work, edge, kind, *entered) & wanted)
        return;
    uint32_t lane = nearest_lane(wanted, *entered);
    *entered |= 1U << lane;
    added[lane] |= (uint8_t)KERB_KIND_BIT(kind);
}

/* For the moves from `first` on, which lead from one lane into one street. */
static bool add_last_resorts(const struct planning *work, uint32_t first)
{
    struct layout *layout = work->layout;
    struct move model = layout->moves.items[first];
    uint32_t count = layout->streets.items[model.to].lanes[0];
    const uint32_t *turns = work->first_turns + first_given_lane(layout, model.to);
    uint8_t added[KERB_MAX_LANES] = {0};
    for (enum kerb_kind kind = 0; count > 1 && kind < KERB_VEHICLE_KIND_COUNT; kind++) {
        unsigned entered = 0;
        for (uint32_t i = first; i < layout->moves.count; i++)
            entered |= (unsigned)(layout->moves.items[i].access >> kind & 1) << layout->moves.items[i].target;
        for (uint32_t i = turns[0]; entered && i < turns[count]; i++) {
            uint32_t exit = given_lane(layout, layout->graph->given.turns.items[i].to_lane)->edge;
            provide(work, model.to, kind, lanes_for(work, model.to, kind, exit), &entered, added);
        }
    }
    for (uint32_t lane = 0; lane < count; lane++) {
        model.target = (uint8_t)lane;
        model.access = added[lane];
        model.optional = true;
        if (added[lane] && !KERB_PUSH(layout->moves, model))
            return false;
    }
    return true;
}

/* The moves of one lane into one street follow one another, with the last resorts last. */
static bool add_lane(const struct planning *work, uint32_t lane)
{
    struct layout *layout = work->layout;
    const struct kerb_given_turn *turns = layout->graph->given.turns.items;
    for (uint32_t i = work->first_turns[lane]; i < work->first_turns[lane + 1];) {
        uint32_t first = layout->moves.count;
        uint32_t exit = given_lane(layout, turns[i].to_lane)->edge;
        for (; i < work->first_turns[lane + 1] && given_lane(layout, turns[i].to_lane)->edge == exit; i++)
            if (!KERB_PUSH(layout->moves, move_for(layout, i)))
                return false;
        if (!add_last_resorts(work, first))
            return false;
    }
    return true;
}

bool kerb_given_moves(struct layout *layout)
{
    const struct kerb_given *given = &layout->graph->given;
    struct planning work = {.layout = layout};
    bool ok = KERB_ALLOCATE(work.first_turns, (size_t)given->lanes.count + 1) &&
              KERB_ALLOCATE(work.rooms, layout->streets.count) &&
              KERB_ALLOCATE(layout->first_moves, (size_t)layout->streets.count + 1);
    for (uint32_t lane = 0, turn = 0; ok && lane < given->lanes.count; lane++) {
        while (turn < given->turns.count && given->turns.items[turn].from_lane == lane)
            turn++;
        work.first_turns[lane + 1] = turn;
    }
    for (uint32_t i = 0; ok && i < layout->streets.count; i++)
        work.rooms[i] =
            layout->streets.items[i].lanes[0] > 1 ? longest_straight(layout, &layout->streets.items[i]) : 0;
    for (uint32_t lane = 0; ok && lane < given->lanes.count; lane++) {
        ok = add_lane(&work, lane);
        layout->first_moves[given_lane(layout, lane)->edge + 1] = layout->moves.count;
    }
    free(work.first_turns);
    free(work.rooms);
    return ok;
}
