/* Where nobody has priority, vehicles take a junction in the order in which they come to it. A turn covers
 * every path up to the next lane on which the vehicle can stand. */
#include "sim/core/rerouting.h"
#include "sim/space/street/state.h"

static const double notice = 6;   /* m beyond its stopping distance at which a driver asks */
static const double standoff = 1; /* m short of the end of its hold, for those who turn wide */

static const double standstill = 0.1; /* m/s */

struct request {
    struct kerb_request asked;
    struct kerb_streets *streets;
    struct guest *guest;
    uint32_t end; /* the reach at which its passage ends */
};

/* The lane at which its next turn would end. */
static uint32_t passage_end(const struct kerb_streets *streets, const struct guest *guest)
{
    uint32_t reach = guest->granted + 2;
    while (reach + 1 < guest->reaches.count &&
           kerb_stretch_is_empty(hold_for(streets, guest->size, reach_at(guest, reach)->shape)))
        reach += 2;
    return reach;
}

/* Whether its next turn could touch the paths of `other` between two of that one's lanes. */
static bool clashes_with(const struct kerb_streets *streets, const struct guest *guest,
                         const struct guest *other, uint32_t from, uint32_t to)
{
    const struct kerb_foes *foes = &streets->junctions->foes;
    enum kerb_size size = guest->size > other->size ? guest->size : other->size;
    uint32_t lanes = streets->network->lanes.count;
    for (uint32_t i = guest->granted + 1, end = passage_end(streets, guest); i < end && from < to; i += 2) {
        uint32_t path = reach_at(guest, i)->shape - lanes;
        for (const struct kerb_foe *foe = foes->all + foes->firsts[path];
             foe < foes->all + foes->firsts[path + 1]; foe++)
            for (uint32_t k = from + 1; k < to && kerb_foe_concerns(foe, size); k += 2)
                if (reach_at(other, k)->shape - lanes ==
                    kerb_foe_path(streets->core, foe, path, KERB_FAR_FOE))
                    return true;
    }
    return false;
}

bool kerb_turns_have_room(const struct kerb_streets *streets, const struct guest *guest, uint32_t lane,
                          double end)
{
    struct kerb_stretch hold = hold_for(streets, guest->size, lane);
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

static uint32_t path_of(const struct kerb_request *asked, uint32_t index)
{
    const struct request *request = (const struct request *)asked;
    return reach_at(request->guest, request->guest->granted + 1 + 2 * index)->shape -
           request->streets->network->lanes.count;
}

/* Drivers here are slow, and ask only when they are near. */
static double seconds_to(const struct kerb_request *asked, uint32_t index)
{
    (void)asked;
    (void)index;
    return 0;
}

static enum kerb_answer find_room(struct kerb_request *asked)
{
    const struct request *request = (struct request *)asked;
    const struct guest *guest = request->guest;
    const struct reach *end = reach_at(guest, request->end);
    bool rejoins = request->end + 1 == guest->reaches.count && !guest->arrives;
    asked->blocked_by = end->shape;
    return kerb_turns_have_room(request->streets, guest, end->shape,
                                rejoins ? guest->end - end->origin : INFINITY)
               ? KERB_GO
               : KERB_NO_ROOM;
}

/* Turns go by the order of coming, so nobody need insist. */
static enum kerb_answer find_gap(struct kerb_request *asked, bool insists)
{
    const struct kerb_streets *streets = ((struct request *)asked)->streets;
    struct guest *guest = ((struct request *)asked)->guest;
    (void)insists;
    guest->has_room = true;
    for (uint32_t i = 0; i < streets->guests.count; i++) {
        const struct guest *other = &streets->guests.items[i];
        bool earlier = other->asked < guest->asked || (other->asked == guest->asked && other < guest);
        if (other != guest &&
            clashes_with(streets, guest, other, other->held,
                         earlier && other->has_room ? passage_end(streets, other) : other->granted))
            return KERB_GIVE_WAY;
    }
    return KERB_GO;
}

static const struct kerb_entry_calls entry_calls = {path_of, seconds_to, find_room, find_gap};

/* The vehicle is next in line, `distance` m from it. */
static bool take_turn(struct kerb_streets *streets, struct guest *guest, double distance)
{
    uint32_t end = passage_end(streets, guest);
    bool standing = guest->driver.speed < standstill;
    struct request request = {
        {&guest->approach, &guest->held_up,
         transit_of(guest, reach_at(guest, guest->granted)->shape, reach_at(guest, end)->shape),
         (end - guest->granted) / 2, .distance = standing ? 0 : (float)distance, .standing = standing,
         .entered = &guest->asked},
        streets,
        guest,
        end};
    for (uint32_t i = 0; i < request.asked.path_count; i++)
        request.asked.controls |= kerb_path_controls(streets->junctions, path_of(&request.asked, i));
    guest->has_room = false;
    if (kerb_entry_ask(streets->junctions, &entry_calls, &request.asked) != KERB_GO)
        return false;
    kerb_entry_take(streets->junctions, &entry_calls, &request.asked);
    guest->granted = end;
    return true;
}

double kerb_turns_ask(struct kerb_streets *streets, struct guest *guest)
{
    for (uint32_t reach = guest->held + 2; reach <= guest->granted; reach += 2) {
        struct kerb_stretch hold = hold_for(streets, guest->size, reach_at(guest, reach)->shape);
        /* One that has come to stand at its line is as clear as it can get. */
        double clear = kerb_min(hold.from, hold.to - standoff / 2);
        if (!kerb_stretch_is_empty(hold) && position_on(guest, reach) >= clear)
            guest->held = reach;
    }
    if (guest->granted + 1 == guest->reaches.count)
        return INFINITY;
    struct kerb_stretch hold = hold_for(streets, guest->size, reach_at(guest, guest->granted)->shape);
    double line = reach_at(guest, guest->granted)->origin + kerb_max(hold.to - standoff, hold.from);
    double speed = guest->driver.speed;
    if (line - guest->driver.position > speed * speed / (2 * KERB_EASY_BRAKING) + notice ||
        !is_next_in_line(streets, guest)) {
        guest->has_room = false;
        return line;
    }
    guest->asked = kerb_min(guest->asked, streets->core->now);
    if (!take_turn(streets, guest, line - guest->driver.position))
        return line;
    guest->asked = INFINITY;
    guest->has_room = false;
    /* The next line is looked for in the next step. */
    return guest->granted + 1 == guest->reaches.count
               ? INFINITY
               : reach_at(guest, guest->granted)->origin +
                     hold_for(streets, guest->size, reach_at(guest, guest->granted)->shape).from;
}

static enum kerb_prospect prospect_of(void *context, uint32_t path)
{
    const struct request *request = context;
    const struct kerb_streets *streets = request->streets;
    uint32_t lane = streets->network->paths.items[path].to_lane;
    if (kerb_stretch_is_empty(hold_for(streets, request->guest->size, lane)))
        return KERB_WAY_THROUGH;
    return kerb_turns_have_room(streets, request->guest, lane,
                                fabsf(kerb_lane_unshared(streets->network, lane).from))
               ? KERB_ROOM_TO_STAND
               : KERB_FULL;
}

void kerb_turns_escape(struct kerb_streets *streets, struct guest *guest)
{
    struct kerb_core *core = streets->core;
    struct kerb_traveller *traveller = &guest->traveller;
    struct kerb_rerouting driver = {core,
                                    core->search,
                                    &core->tally.driving,
                                    &traveller->itinerary,
                                    traveller->leg + guest->reach / 2,
                                    reach_at(guest, guest->reach)->shape};
    if (guest->has_room || guest->held != guest->granted || guest->reach != guest->granted ||
        guest->driver.speed > 0 ||
        !kerb_gridlock_look_is_due(core, driver.lane, guest->approach.blocked_since) ||
        !kerb_gridlock_escape(&driver, guest->approach.blocked_since, prospect_of,
                              &(struct request){.streets = streets, .guest = guest}))
        return;
    traveller->lane = driver.lane;
    traveller->leg = driver.leg;
    traveller->position = guest->driver.position = position_on(guest, guest->reach);
    guest->reach = guest->granted = guest->held = guest->driver.point = 0;
    streets->failed |= !kerb_guest_plan(streets, guest);
}
