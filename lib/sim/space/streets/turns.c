/* Where nobody has priority, vehicles take a junction in the order in which they come to it. A turn covers
 * every connection up to the next lane on which the vehicle can stand. */
#include "sim/core/rerouting.h"
#include "sim/space/streets/passage.h"

static const double notice = 6;   /* m beyond its stopping distance at which a driver asks */
static const double standoff = 1; /* m short of the end of its storage, for those who turn wide */

static const double standstill = 0.1; /* m/s */

struct request {
    struct kerb_request asked;
    struct kerb_space *space;
    struct vehicle *vehicle;
    uint32_t end; /* the segment at which its passage ends */
};

/* The lane at which its next turn would end. */
static uint32_t passage_end(const struct kerb_space *space, const struct vehicle *vehicle)
{
    uint32_t segment = vehicle->street.reserved + 2;
    while (
        segment + 1 < vehicle->street.segments.count &&
        kerb_stretch_is_empty(storage_for(space, vehicle->street.size, segment_at(vehicle, segment)->shape)))
        segment += 2;
    return segment;
}

/* Whether its next turn could touch the connections of `other` between two of that one's lanes. */
static bool clashes_with(const struct kerb_space *space, const struct vehicle *vehicle,
                         const struct vehicle *other, uint32_t from, uint32_t to)
{
    const struct kerb_foes *foes = &space->junctions->foes;
    enum kerb_size size =
        vehicle->street.size > other->street.size ? vehicle->street.size : other->street.size;
    uint32_t lanes = space->core->network->lanes.count;
    for (uint32_t i = vehicle->street.reserved + 1, end = passage_end(space, vehicle); i < end && from < to;
         i += 2) {
        uint32_t connection = segment_at(vehicle, i)->shape - lanes;
        for (const struct kerb_foe *foe = foes->all + foes->firsts[connection];
             foe < foes->all + foes->firsts[connection + 1]; foe++)
            for (uint32_t k = from + 1; k < to && kerb_foe_concerns(foe, size); k += 2)
                if (segment_at(other, k)->shape - lanes ==
                    kerb_foe_connection(space->core, foe, connection, KERB_FAR_FOE))
                    return true;
    }
    return false;
}

bool kerb_turns_have_room(const struct kerb_space *space, const struct vehicle *vehicle, uint32_t lane,
                          double end)
{
    struct kerb_stretch storage = storage_for(space, vehicle->street.size, lane);
    double gate = kerb_lane_unshared(space->core->network, lane).from;
    double taken = 0;
    for (const struct vehicle *other = next_in_street(space, NULL); other;
         other = next_in_street(space, other)) {
        /* On a lane with two gates, those beyond the second are in another queue. */
        if (other != vehicle && segment_at(other, other->street.reserved)->shape == lane &&
            (other->street.reserved > 0 || other->street.traveller.position < gate || gate == -INFINITY))
            taken += 2 * half_length_of(other) + QUEUE_GAP;
    }
    return kerb_stretch_is_empty(storage) ||
           taken <= kerb_max(kerb_min(end, storage.to - standoff) - storage.from, 0);
}

static bool is_next_in_line(const struct kerb_space *space, const struct vehicle *vehicle)
{
    for (const struct vehicle *other = next_in_street(space, NULL); other;
         other = next_in_street(space, other)) {
        if (segment_at(other, other->street.reserved)->shape ==
                segment_at(vehicle, vehicle->street.reserved)->shape &&
            position_on(other, other->street.reserved) > position_on(vehicle, vehicle->street.reserved))
            return false;
    }
    return true;
}

static uint32_t connection_of(const struct kerb_request *asked, uint32_t index)
{
    const struct request *request = (const struct request *)asked;
    return segment_at(request->vehicle, request->vehicle->street.reserved + 1 + 2 * index)->shape -
           request->space->core->network->lanes.count;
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
    bool rejoins = request->end + 1 == vehicle->street.segments.count && !vehicle->street.arrives;
    asked->blocked_by = end->shape;
    return kerb_turns_have_room(request->space, vehicle, end->shape,
                                rejoins ? vehicle->street.end - end->origin : INFINITY)
               ? KERB_GO
               : KERB_NO_ROOM;
}

/* Turns go by the order of coming, so nobody need insist. */
static enum kerb_answer find_gap(struct kerb_request *asked, bool insists)
{
    const struct kerb_space *space = ((struct request *)asked)->space;
    struct vehicle *vehicle = ((struct request *)asked)->vehicle;
    (void)insists;
    vehicle->street.has_room = true;
    for (const struct vehicle *other = next_in_street(space, NULL); other;
         other = next_in_street(space, other)) {
        bool earlier = other->street.asked < vehicle->street.asked ||
                       (other->street.asked == vehicle->street.asked && other < vehicle);
        if (other != vehicle && clashes_with(space, vehicle, other, other->street.held,
                                             earlier && other->street.has_room ? passage_end(space, other)
                                                                               : other->street.reserved))
            return KERB_GIVE_WAY;
    }
    return KERB_GO;
}

static const struct kerb_entry_calls entry_calls = {connection_of, seconds_to, seconds_to_line,
                                                    NULL,          find_room,  find_gap};

/* The vehicle is next in line, `distance` m from it. */
static bool take_turn(struct kerb_space *space, struct vehicle *vehicle, double distance)
{
    uint32_t end = passage_end(space, vehicle);
    bool standing = vehicle->driver.speed < standstill;
    struct request request = {{&vehicle->street.approach, &vehicle->street.held_up,
                               transit_of(vehicle, segment_at(vehicle, vehicle->street.reserved)->shape,
                                          segment_at(vehicle, end)->shape),
                               (end - vehicle->street.reserved) / 2,
                               .distance = standing ? 0 : (float)distance, .standing = standing},
                              space,
                              vehicle,
                              end};
    for (uint32_t i = 0; i < request.asked.connection_count; i++)
        request.asked.controls |=
            kerb_connection_controls(space->junctions, connection_of(&request.asked, i));
    vehicle->street.has_room = false;
    if (kerb_entry_ask(space->junctions, &entry_calls, &request.asked) != KERB_GO)
        return false;
    kerb_entry_take(space->junctions, &entry_calls, &request.asked);
    vehicle->street.reserved = end;
    return true;
}

double kerb_turns_ask(struct kerb_space *space, struct vehicle *vehicle)
{
    for (uint32_t segment = vehicle->street.held + 2; segment <= vehicle->street.reserved; segment += 2) {
        struct kerb_stretch storage =
            storage_for(space, vehicle->street.size, segment_at(vehicle, segment)->shape);
        /* One that has come to stand at its line is as clear as it can get. */
        double clear = kerb_min(storage.from, storage.to - standoff / 2);
        if (!kerb_stretch_is_empty(storage) && position_on(vehicle, segment) >= clear)
            vehicle->street.held = segment;
    }
    if (vehicle->street.reserved + 1 == vehicle->street.segments.count)
        return INFINITY;
    struct kerb_stretch storage =
        storage_for(space, vehicle->street.size, segment_at(vehicle, vehicle->street.reserved)->shape);
    double line =
        segment_at(vehicle, vehicle->street.reserved)->origin + kerb_max(storage.to - standoff, storage.from);
    double speed = vehicle->driver.speed;
    if (line - vehicle->driver.position > speed * speed / (2 * KERB_EASY_BRAKING) + notice ||
        !is_next_in_line(space, vehicle)) {
        vehicle->street.has_room = false;
        return line;
    }
    vehicle->street.asked = kerb_min(vehicle->street.asked, space->core->now);
    if (!take_turn(space, vehicle, line - vehicle->driver.position))
        return line;
    vehicle->street.asked = INFINITY;
    vehicle->street.has_room = false;
    /* The next line is looked for in the next step. */
    return vehicle->street.reserved + 1 == vehicle->street.segments.count
               ? INFINITY
               : segment_at(vehicle, vehicle->street.reserved)->origin +
                     storage_for(space, vehicle->street.size,
                                 segment_at(vehicle, vehicle->street.reserved)->shape)
                         .from;
}

static enum kerb_prospect prospect_of(void *context, uint32_t connection)
{
    const struct request *request = context;
    const struct kerb_space *space = request->space;
    uint32_t lane = space->core->network->connections.items[connection].to_lane;
    if (kerb_stretch_is_empty(storage_for(space, request->vehicle->street.size, lane)))
        return KERB_WAY_THROUGH;
    return kerb_turns_have_room(space, request->vehicle, lane,
                                fabsf(kerb_lane_unshared(space->core->network, lane).from))
               ? KERB_ROOM_TO_STAND
               : KERB_FULL;
}

void kerb_turns_escape(struct kerb_space *space, struct vehicle *vehicle)
{
    struct kerb_core *core = space->core;
    struct kerb_traveller *traveller = &vehicle->street.traveller;
    struct kerb_rerouting driver = {core,
                                    core->search,
                                    &core->tally.driving,
                                    &traveller->itinerary,
                                    traveller->leg + vehicle->street.segment / 2,
                                    segment_at(vehicle, vehicle->street.segment)->shape};
    if (vehicle->street.has_room || vehicle->street.held != vehicle->street.reserved ||
        vehicle->street.segment != vehicle->street.reserved || vehicle->driver.speed > 0 ||
        !kerb_gridlock_look_is_due(core, driver.lane, vehicle->street.approach.blocked_since) ||
        !kerb_gridlock_escape(&driver, vehicle->street.approach.blocked_since, prospect_of,
                              &(struct request){.space = space, .vehicle = vehicle}))
        return;
    traveller->lane = driver.lane;
    traveller->leg = driver.leg;
    traveller->position = vehicle->driver.position = position_on(vehicle, vehicle->street.segment);
    vehicle->street.segment = vehicle->street.reserved = vehicle->street.held = vehicle->driver.point = 0;
    space->failed |= !kerb_street_vehicle_plan(space, vehicle);
}
