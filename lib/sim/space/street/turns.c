/* Where nobody has priority, vehicles take a junction in the order in which they come to it. A turn covers
 * every path up to the next lane on which the vehicle can stand. */
#include "sim/space/street/state.h"

#include <stdlib.h>

static const double notice = 6;   /* m beyond its stopping distance at which a driver asks */
static const double standoff = 1; /* m short of the end of its hold, for those who turn wide */

static int compare_clashes(const void *left, const void *right)
{
    uint64_t a = ((const struct clash *)left)->paths;
    uint64_t b = ((const struct clash *)right)->paths;
    return (a > b) - (a < b);
}

static uint64_t pair_of(uint64_t a, uint64_t b)
{
    return a < b ? a << 32 | b : b << 32 | a;
}

bool kerb_turns_prepare(struct kerb_streets *streets)
{
    const struct kerb_network *network = streets->network;
    for (uint32_t i = 0; i < network->conflicts.count; i++) {
        const struct kerb_conflict *conflict = &network->conflicts.items[i];
        struct clash clash = {pair_of(conflict->paths[0], conflict->paths[1]),
                              !kerb_stretch_is_empty(conflict->overlaps[KERB_SMALL].stretches[0])};
        if (kerb_path_is_shared(network, conflict->paths[0]) && !KERB_PUSH(streets->clashes, clash))
            return false;
    }
    if (streets->clashes.count > 0)
        qsort(streets->clashes.items, streets->clashes.count, sizeof *streets->clashes.items,
              compare_clashes);
    return true;
}

/* The lane at which its next turn would end. */
static uint32_t passage_end(const struct kerb_streets *streets, const struct guest *guest)
{
    uint32_t reach = guest->granted + 2;
    while (reach + 1 < guest->reaches.count &&
           kerb_stretch_is_empty(hold_for(streets, guest->kind, reach_at(guest, reach)->shape)))
        reach += 2;
    return reach;
}

/* Whether its next turn could touch the paths of `other` between two of that one's lanes. */
static bool clashes_with(const struct kerb_streets *streets, const struct guest *guest,
                         const struct guest *other, uint32_t from, uint32_t to)
{
    const uint8_t *cases = streets->scenario.demand->hold_cases;
    bool large = cases[guest->kind] == KERB_HOLD_LARGE || cases[other->kind] == KERB_HOLD_LARGE;
    uint32_t lanes = streets->network->lanes.count;
    for (uint32_t i = guest->granted + 1, end = passage_end(streets, guest); i < end; i += 2) {
        for (uint32_t k = from + 1; k < to && streets->clashes.count > 0; k += 2) {
            struct clash key = {
                .paths = pair_of(reach_at(guest, i)->shape - lanes, reach_at(other, k)->shape - lanes)};
            const struct clash *clash =
                bsearch(&key, streets->clashes.items, streets->clashes.count, sizeof key, compare_clashes);
            if (clash && (large || clash->small))
                return true;
        }
    }
    return false;
}

bool kerb_turns_have_room(const struct kerb_streets *streets, const struct guest *guest, uint32_t lane,
                          double end)
{
    struct kerb_stretch hold = hold_for(streets, guest->kind, lane);
    double gate = kerb_lane_unshared(streets->network, lane).from;
    double taken = 0;
    for (uint32_t i = 0; i < streets->guests.count; i++) {
        const struct guest *other = &streets->guests.items[i];
        /* On a lane with two gates, those beyond the second are in another queue. */
        if (other != guest && reach_at(other, other->granted)->shape == lane &&
            (other->granted > 0 || other->traveller.position < gate || gate == -INFINITY))
            taken += 2 * half_length_of(other) + QUEUE_GAP;
    }
    return kerb_stretch_is_empty(hold) || taken <= kerb_max(kerb_min(end, hold.to - standoff) - hold.from, 0);
}

static bool is_next_in_line(const struct kerb_streets *streets, const struct guest *guest)
{
    for (uint32_t i = 0; i < streets->guests.count; i++) {
        const struct guest *other = &streets->guests.items[i];
        if (reach_at(other, other->granted)->shape == reach_at(guest, guest->granted)->shape &&
            position_on(other, other->granted) > position_on(guest, guest->granted))
            return false;
    }
    return true;
}

static bool has_turn(const struct kerb_streets *streets, struct guest *guest)
{
    uint32_t end = passage_end(streets, guest);
    bool last = end + 1 == guest->reaches.count;
    guest->has_room =
        kerb_turns_have_room(streets, guest, reach_at(guest, end)->shape,
                             last && !guest->arrives ? guest->end - reach_at(guest, end)->origin : INFINITY);
    for (uint32_t i = 0; guest->has_room && i < streets->guests.count; i++) {
        const struct guest *other = &streets->guests.items[i];
        bool earlier = other->asked < guest->asked || (other->asked == guest->asked && other < guest);
        if (other != guest &&
            clashes_with(streets, guest, other, other->held,
                         earlier && other->has_room ? passage_end(streets, other) : other->granted))
            return false;
    }
    return guest->has_room;
}

double kerb_turns_ask(struct kerb_streets *streets, struct guest *guest)
{
    for (uint32_t reach = guest->held + 2; reach <= guest->granted; reach += 2) {
        struct kerb_stretch hold = hold_for(streets, guest->kind, reach_at(guest, reach)->shape);
        /* One that has come to stand at its line is as clear as it can get. */
        double clear = kerb_min(hold.from, hold.to - standoff / 2);
        if (!kerb_stretch_is_empty(hold) && position_on(guest, reach) >= clear)
            guest->held = reach;
    }
    if (guest->granted + 1 == guest->reaches.count)
        return INFINITY;
    struct kerb_stretch hold = hold_for(streets, guest->kind, reach_at(guest, guest->granted)->shape);
    double line = reach_at(guest, guest->granted)->origin + kerb_max(hold.to - standoff, hold.from);
    double speed = guest->driver.speed;
    if (line - guest->driver.position > speed * speed / (2 * KERB_EASY_BRAKING) + notice ||
        !is_next_in_line(streets, guest)) {
        guest->has_room = false;
        return line;
    }
    guest->asked = kerb_min(guest->asked, streets->now);
    if (!has_turn(streets, guest))
        return line;
    guest->granted = passage_end(streets, guest);
    guest->asked = INFINITY;
    guest->has_room = false;
    /* The next line is looked for in the next step. */
    return guest->granted + 1 == guest->reaches.count
               ? INFINITY
               : reach_at(guest, guest->granted)->origin +
                     hold_for(streets, guest->kind, reach_at(guest, guest->granted)->shape).from;
}
