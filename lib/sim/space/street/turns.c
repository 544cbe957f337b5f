/* Where nobody has priority, vehicles take a junction in the order in which they come to it. A turn covers
 * every connection up to the next lane on which the vehicle can stand. */
#include "sim/core/rerouting.h"
#include "sim/space/street/state.h"

static const double notice = 6;   /* m beyond its stopping distance at which a driver asks */
static const double standoff = 1; /* m short of the end of its storage, for those who turn wide */

static const double standstill = 0.1; /* m/s */

struct request {
    struct kerb_request asked;
    struct kerb_streets *streets;
    struct vehicle *vehicle;
    uint32_t end; /* the segment at which its passage ends */
};

/* The lane at which its next turn would end. */
static uint32_t passage_end(const struct kerb_streets *streets, const struct vehicle *vehicle)
{
    uint32_t segment = vehicle->reserved + 2;
    while (segment + 1 < vehicle->segments.count &&
           kerb_stretch_is_empty(storage_for(streets, vehicle->size, segment_at(vehicle, segment)->shape)))
        segment += 2;
    return segment;
}

/* Whether its next turn could touch the connections of `other` between two of that one's lanes. */
static bool clashes_with(const struct kerb_streets *streets, const struct vehicle *vehicle,
                         const struct vehicle *other, uint32_t from, uint32_t to)
{
    const struct kerb_foes *foes = &streets->junctions->foes;
    enum kerb_size size = vehicle->size > other->size ? vehicle->size : other->size;
    uint32_t lanes = streets->network->lanes.count;
    for (uint32_t i = vehicle->reserved + 1, end = passage_end(streets, vehicle); i < end && from < to;
         i += 2) {
        uint32_t connection = segment_at(vehicle, i)->shape - lanes;
        for (const struct kerb_foe *foe = foes->all + foes->firsts[connection];
             foe < foes->all + foes->firsts[connection + 1]; foe++)
            for (uint32_t k = from + 1; k < to && kerb_foe_concerns(foe, size); k += 2)
                if (segment_at(other, k)->shape - lanes ==
                    kerb_foe_connection(streets->core, foe, connection, KERB_FAR_FOE))
                    return true;
    }
    return false;
}

bool kerb_turns_have_room(const struct kerb_streets *streets, const struct vehicle *vehicle, uint32_t lane,
                          double end)
{
    struct kerb_stretch storage = storage_for(streets, vehicle->size, lane);
    double gate = kerb_lane_unshared(streets->network, lane).from;
    double taken = 0;
    for (uint32_t i = 0; i < streets->vehicles.count; i++) {
        const struct vehicle *other = &streets->vehicles.items[i];
        /* On a lane with two gates, those beyond the second are in another queue. */
        if (other != vehicle && segment_at(other, other->reserved)->shape == lane &&
            (other->reserved > 0 || other->traveller.position < gate || gate == -INFINITY))
            taken += 2 * half_length_of(other) + QUEUE_GAP;
    }
    return kerb_stretch_is_empty(storage) ||
           taken <= kerb_max(kerb_min(end, storage.to - standoff) - storage.from, 0);
}

static bool is_next_in_line(const struct kerb_streets *streets, const struct vehicle *vehicle)
{
    for (uint32_t i = 0; i < streets->vehicles.count; i++) {
        const struct vehicle *other = &streets->vehicles.items[i];
        if (segment_at(other, other->reserved)->shape == segment_at(vehicle, vehicle->reserved)->shape &&
            position_on(other, other->reserved) > position_on(vehicle, vehicle->reserved))
            return false;
    }
    return true;
}

static uint32_t connection_of(const struct kerb_request *asked, uint32_t index)
{
    const struct request *request = (const struct request *)asked;
    return segment_at(request->vehicle, request->vehicle->reserved + 1 + 2 * index)->shape -
           request->streets->network->lanes.count;
}

/* Drivers here are slow, and ask only when they are near. */
static double seconds_to_line(const struct kerb_request *asked)
{
    (void)asked;
    return 0;
}

static double seconds_to(const struct kerb_request *asked, uint32_t index)
{
    (void)index;
    return seconds_to_line(asked);
}

static enum kerb_answer find_room(struct kerb_request *asked)
{
    const struct request *request = (struct request *)asked;
    const struct vehicle *vehicle = request->vehicle;
    const struct segment *end = segment_at(vehicle, request->end);
    bool rejoins = request->end + 1 == vehicle->segments.count && !vehicle->arrives;
    asked->blocked_by = end->shape;
    return kerb_turns_have_room(request->streets, vehicle, end->shape,
                                rejoins ? vehicle->end - end->origin : INFINITY)
               ? KERB_GO
               : KERB_NO_ROOM;
}

/* Turns go by the order of coming, so nobody need insist. */
static enum kerb_answer find_gap(struct kerb_request *asked, bool insists)
{
    const struct kerb_streets *streets = ((struct request *)asked)->streets;
    struct vehicle *vehicle = ((struct request *)asked)->vehicle;
    (void)insists;
    vehicle->has_room = true;
    for (uint32_t i = 0; i < streets->vehicles.count; i++) {
        const struct vehicle *other = &streets->vehicles.items[i];
        bool earlier = other->asked < vehicle->asked || (other->asked == vehicle->asked && other < vehicle);
        if (other != vehicle &&
            clashes_with(streets, vehicle, other, other->held,
                         earlier && other->has_room ? passage_end(streets, other) : other->reserved))
            return KERB_GIVE_WAY;
    }
    return KERB_GO;
}

static const struct kerb_entry_calls entry_calls = {connection_of, seconds_to, seconds_to_line,
                                                    NULL,          find_room,  find_gap};

/* The vehicle is next in line, `distance` m from it. */
static bool take_turn(struct kerb_streets *streets, struct vehicle *vehicle, double distance)
{
    uint32_t end = passage_end(streets, vehicle);
    bool standing = vehicle->driver.speed < standstill;
    struct request request = {
        {&vehicle->approach, &vehicle->held_up,
         transit_of(vehicle, segment_at(vehicle, vehicle->reserved)->shape, segment_at(vehicle, end)->shape),
         (end - vehicle->reserved) / 2, .distance = standing ? 0 : (float)distance, .standing = standing},
        streets,
        vehicle,
        end};
    for (uint32_t i = 0; i < request.asked.connection_count; i++)
        request.asked.controls |=
            kerb_connection_controls(streets->junctions, connection_of(&request.asked, i));
    vehicle->has_room = false;
    if (kerb_entry_ask(streets->junctions, &entry_calls, &request.asked) != KERB_GO)
        return false;
    kerb_entry_take(streets->junctions, &entry_calls, &request.asked);
    vehicle->reserved = end;
    return true;
}

double kerb_turns_ask(struct kerb_streets *streets, struct vehicle *vehicle)
{
    for (uint32_t segment = vehicle->held + 2; segment <= vehicle->reserved; segment += 2) {
        struct kerb_stretch storage =
            storage_for(streets, vehicle->size, segment_at(vehicle, segment)->shape);
        /* One that has come to stand at its line is as clear as it can get. */
        double clear = kerb_min(storage.from, storage.to - standoff / 2);
        if (!kerb_stretch_is_empty(storage) && position_on(vehicle, segment) >= clear)
            vehicle->held = segment;
    }
    if (vehicle->reserved + 1 == vehicle->segments.count)
        return INFINITY;
    struct kerb_stretch storage =
        storage_for(streets, vehicle->size, segment_at(vehicle, vehicle->reserved)->shape);
    double line =
        segment_at(vehicle, vehicle->reserved)->origin + kerb_max(storage.to - standoff, storage.from);
    double speed = vehicle->driver.speed;
    if (line - vehicle->driver.position > speed * speed / (2 * KERB_EASY_BRAKING) + notice ||
        !is_next_in_line(streets, vehicle)) {
        vehicle->has_room = false;
        return line;
    }
    vehicle->asked = kerb_min(vehicle->asked, streets->core->now);
    if (!take_turn(streets, vehicle, line - vehicle->driver.position))
        return line;
    vehicle->asked = INFINITY;
    vehicle->has_room = false;
    /* The next line is looked for in the next step. */
    return vehicle->reserved + 1 == vehicle->segments.count
               ? INFINITY
               : segment_at(vehicle, vehicle->reserved)->origin +
                     storage_for(streets, vehicle->size, segment_at(vehicle, vehicle->reserved)->shape).from;
}

static enum kerb_prospect prospect_of(void *context, uint32_t connection)
{
    const struct request *request = context;
    const struct kerb_streets *streets = request->streets;
    uint32_t lane = streets->network->connections.items[connection].to_lane;
    if (kerb_stretch_is_empty(storage_for(streets, request->vehicle->size, lane)))
        return KERB_WAY_THROUGH;
    return kerb_turns_have_room(streets, request->vehicle, lane,
                                fabsf(kerb_lane_unshared(streets->network, lane).from))
               ? KERB_ROOM_TO_STAND
               : KERB_FULL;
}

void kerb_turns_escape(struct kerb_streets *streets, struct vehicle *vehicle)
{
    struct kerb_core *core = streets->core;
    struct kerb_traveller *traveller = &vehicle->traveller;
    struct kerb_rerouting driver = {core,
                                    core->search,
                                    &core->tally.driving,
                                    &traveller->itinerary,
                                    traveller->leg + vehicle->segment / 2,
                                    segment_at(vehicle, vehicle->segment)->shape};
    if (vehicle->has_room || vehicle->held != vehicle->reserved || vehicle->segment != vehicle->reserved ||
        vehicle->driver.speed > 0 ||
        !kerb_gridlock_look_is_due(core, driver.lane, vehicle->approach.blocked_since) ||
        !kerb_gridlock_escape(&driver, vehicle->approach.blocked_since, prospect_of,
                              &(struct request){.streets = streets, .vehicle = vehicle}))
        return;
    traveller->lane = driver.lane;
    traveller->leg = driver.leg;
    traveller->position = vehicle->driver.position = position_on(vehicle, vehicle->segment);
    vehicle->segment = vehicle->reserved = vehicle->held = vehicle->driver.point = 0;
    streets->failed |= !kerb_street_vehicle_plan(streets, vehicle);
}
