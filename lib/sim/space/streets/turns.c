/* Where nobody has priority, vehicles take a junction in the order in which they come to it. A turn covers
 * every connection up to the next lane on which the vehicle can stand. */
#include "sim/core/rerouting.h"
#include "sim/space/streets/passage.h"

static const double notice = 6;         /* m beyond its stopping distance at which a driver asks */
static const double long_notice = 25;   /* m, likewise, if another waits for its room */
static const double long_wait = 25;     /* s for room, after which those who come later leave it */
static const double standstill = 0.1;   /* m/s */
static const double near_enough = 0.05; /* m */

struct request {
    struct kerb_request asked;
    struct kerb_space *space;
    struct vehicle *vehicle;
    uint32_t end; /* the segment at which its passage ends */
    bool ready;   /* or else it only keeps its place in the order */
};

/* The position at which it waits at the end of a lane. */
static double line_of(const struct kerb_space *space, const struct vehicle *vehicle, uint32_t segment)
{
    if (segment + 1 == vehicle->street.segments.count)
        return INFINITY;
    struct kerb_stretch places = standing_places(space, vehicle, segment_at(vehicle, segment)->shape);
    return kerb_stretch_is_empty(places) ? -INFINITY : segment_at(vehicle, segment)->origin + places.to;
}

/* The detour that it takes from the lane that it has reserved, or NULL. */
static const struct detour *detour_at_hand(const struct kerb_space *space, const struct vehicle *vehicle)
{
    const struct detour *detour = next_detour(vehicle);
    double line = kerb_max(line_of(space, vehicle, vehicle->street.reserved), vehicle->driver.position);
    return detour && detour->wait <= line + near_enough ? detour : NULL;
}

/* The lane at which its next turn would end. */
static uint32_t passage_end(const struct kerb_space *space, const struct vehicle *vehicle)
{
    const struct detour *detour = detour_at_hand(space, vehicle);
    uint32_t segment = vehicle->street.reserved + 2;
    while (!(line_of(space, vehicle, segment) > (detour ? detour->end - near_enough : -INFINITY)))
        segment += 2;
    return segment;
}

/* Whether two vehicles take the connections at `own` and at `its` one behind the other, as they do where a
 * lane between them is shorter than a body. That is for following, unless the way doubles back. */
static bool is_in_file(const struct kerb_space *space, const struct vehicle *vehicle, uint32_t own,
                       const struct vehicle *other, uint32_t its)
{
    const struct kerb_network *network = space->core->network;
    const int most_apart = 4; /* segments */
    for (int apart = -most_apart; apart <= most_apart; apart += 2) {
        uint32_t mine = own + (uint32_t)apart;
        uint32_t theirs = its - (uint32_t)apart;
        if (apart == 0 || mine >= vehicle->street.segments.count || theirs >= other->street.segments.count ||
            segment_at(vehicle, mine)->shape != segment_at(other, its)->shape ||
            segment_at(other, theirs)->shape != segment_at(vehicle, own)->shape)
            continue;
        int turns = 0;
        for (uint32_t i = apart < 0 ? mine : own; i <= (apart < 0 ? own : mine); i += 2) {
            uint8_t turn =
                network->connections.items[segment_at(vehicle, i)->shape - network->lanes.count].turn;
            turns += (turn != KERB_TURN_STRAIGHT) + (turn == KERB_TURN_BACK);
        }
        return turns <= 1;
    }
    return false;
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
                        kerb_foe_connection(space->core, foe, connection, KERB_FAR_FOE) &&
                    !is_in_file(space, vehicle, i, other, k))
                    return true;
    }
    return false;
}

/* Whether it is to stand on a lane, in the queue that starts there. */
static bool is_bound_for(const struct kerb_space *space, const struct vehicle *vehicle, uint32_t lane)
{
    const struct passage *street = &vehicle->street;
    if (segment_at(vehicle, street->reserved)->shape != lane)
        return false;
    /* On a lane with two gates, those beyond the second are in another queue. */
    double gate = kerb_lane_unshared(space->core->network, lane).from;
    return street->reserved > 0 || street->traveller.position < gate || gate == -INFINITY;
}

/* Each size has a line of its own, and any of those who queue may come to be first. With `detouring`, the
 * queue is that before a detour. */
static bool fits_in_queue(const struct kerb_space *space, const struct vehicle *vehicle, uint32_t lane,
                          double end, bool detouring)
{
    struct kerb_stretch places = standing_places(space, vehicle, lane);
    double nose = kerb_min(end, places.to) + half_length_of(vehicle);
    double taken = 0;
    for (const struct vehicle *other = next_in_street(space, NULL); other;
         other = next_in_street(space, other)) {
        double origin = segment_at(other, other->street.reserved)->origin;
        if (other == vehicle || !is_bound_for(space, other, lane) ||
            (detouring && committed_position(other) - origin > end + KERB_LARGE_LENGTH))
            continue;
        double line = line_of(space, other, other->street.reserved);
        if (detouring && next_detour(other))
            line = kerb_min(line, next_detour(other)->wait);
        nose = kerb_min(nose, kerb_max(line, other->driver.position) - origin + half_length_of(other));
        taken += 2 * half_length_of(other) + QUEUE_GAP;
    }
    return taken == 0 || nose - taken - half_length_of(vehicle) >= places.from;
}

/* Whether a lane is on the next turn of one who has long waited for room, and is to have it first. It is not,
 * from a vehicle that must move before that one can. */
static bool is_spoken_for(const struct kerb_space *space, const struct vehicle *vehicle, uint32_t lane)
{
    double since = kerb_min(vehicle->street.asked, space->core->now - long_wait);
    uint32_t own = segment_at(vehicle, vehicle->street.reserved)->shape;
    for (const struct vehicle *other = next_in_street(space, NULL); other;
         other = next_in_street(space, other)) {
        if (other->street.awaited == KERB_NONE || other->street.asked >= since ||
            (own != lane && kerb_waits_lead_to(space->core->waits, other->street.awaited, own)))
            continue;
        for (uint32_t segment = passage_end(space, other); segment > other->street.reserved; segment -= 2)
            if (segment_at(other, segment)->shape == lane)
                return true;
    }
    return false;
}

bool kerb_turns_have_room(const struct kerb_space *space, const struct vehicle *vehicle, uint32_t lane,
                          double end)
{
    return fits_in_queue(space, vehicle, lane,
                         kerb_stretch_is_empty(standing_places(space, vehicle, lane)) ? -INFINITY : end,
                         false);
}

static bool is_next_in_line(const struct kerb_space *space, const struct vehicle *vehicle)
{
    const struct segment *own = segment_at(vehicle, vehicle->street.reserved);
    for (const struct vehicle *other = next_in_street(space, NULL); other;
         other = next_in_street(space, other)) {
        const struct segment *its = segment_at(other, other->street.reserved);
        if (other != vehicle && its->shape == own->shape &&
            committed_position(other) - its->origin > committed_position(vehicle) - own->origin)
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

static bool has_room_at_end(const struct kerb_space *space, const struct vehicle *vehicle, uint32_t segment)
{
    const struct passage *street = &vehicle->street;
    const struct segment *end = segment_at(vehicle, segment);
    bool rejoins = segment + 1 == street->segments.count && !street->arrives;
    double last =
        rejoins ? kerb_min(street->end, street->limit - half_length_of(vehicle)) - end->origin : INFINITY;
    for (uint32_t i = street->detour; i < street->detours.count; i++) {
        double wait = street->detours.items[i].wait;
        if (wait >= end->origin)
            return kerb_turns_have_room(space, vehicle, end->shape, last) &&
                   (wait > line_of(space, vehicle, segment) ||
                    fits_in_queue(space, vehicle, end->shape, wait - end->origin, true));
    }
    return kerb_turns_have_room(space, vehicle, end->shape, last);
}

/* A smaller vehicle may stand on a lane that this one can only pass through. It has to go first. */
static enum kerb_answer find_room(struct kerb_request *asked)
{
    const struct request *request = (struct request *)asked;
    const struct kerb_space *space = request->space;
    struct vehicle *vehicle = request->vehicle;
    for (uint32_t segment = vehicle->street.reserved + 2; segment <= request->end; segment += 2) {
        uint32_t lane = segment_at(vehicle, segment)->shape;
        bool has_room = segment == request->end ? has_room_at_end(space, vehicle, segment)
                                                : fits_in_queue(space, vehicle, lane, -INFINITY, false);
        if (!has_room || is_spoken_for(space, vehicle, lane)) {
            vehicle->street.awaited = has_room ? KERB_NONE : lane;
            asked->blocked_by = lane;
            return KERB_NO_ROOM;
        }
    }
    vehicle->street.awaited = KERB_NONE;
    return KERB_GO;
}

static bool has_precedence(const struct vehicle *other, const struct vehicle *vehicle)
{
    return other->street.has_room && (other->street.asked < vehicle->street.asked ||
                                      (other->street.asked == vehicle->street.asked && other < vehicle));
}

/* Turns go by the order of coming, so nobody need insist. One on ground that another has booked goes out of
 * turn. */
static enum kerb_answer find_gap(struct kerb_request *asked, bool insists)
{
    const struct request *request = (struct request *)asked;
    struct kerb_space *space = request->space;
    struct vehicle *vehicle = request->vehicle;
    bool in_order = !kerb_bookings_cover(space, vehicle);
    (void)insists;
    vehicle->street.has_room = true;
    for (const struct vehicle *other = next_in_street(space, NULL); other;
         other = next_in_street(space, other))
        if (other != vehicle &&
            clashes_with(space, vehicle, other, other->street.held,
                         in_order && has_precedence(other, vehicle) ? passage_end(space, other)
                                                                    : other->street.reserved))
            return KERB_GIVE_WAY;
    return request->ready ? KERB_GO : KERB_GIVE_WAY;
}

static const struct kerb_entry_calls entry_calls = {
    .connection = connection_of, .find_room = find_room, .find_gap = find_gap};

/* The vehicle is next in line, `distance` m from it. */
static bool take_turn(struct kerb_space *space, struct vehicle *vehicle, double distance, bool ready)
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
                              end,
                              ready};
    /* Signals and signs go when a street is made shared. */
    for (uint32_t i = 0; i < request.asked.connection_count; i++)
        request.asked.controls |=
            kerb_connection_controls(space->junctions, connection_of(&request.asked, i)) &
            KERB_CONNECTION_CHANGES_COMPONENT;
    vehicle->street.has_room = false;
    vehicle->street.asked = kerb_min(vehicle->street.asked, space->core->now);
    if (kerb_entry_ask(space->junctions, &entry_calls, &request.asked) != KERB_GO)
        return false;
    kerb_entry_take(space->junctions, &entry_calls, &request.asked);
    vehicle->street.reserved = end;
    vehicle->street.asked = INFINITY;
    vehicle->street.has_room = false;
    return true;
}

/* A detour and the junctions that it runs through are taken together or not at all. */
static bool take_detour(struct kerb_space *space, struct vehicle *vehicle, const struct detour *detour,
                        double distance)
{
    const struct passage *street = &vehicle->street;
    bool with_turn = detour->end > line_of(space, vehicle, street->reserved) + near_enough;
    double limit =
        kerb_min(line_of(space, vehicle, with_turn ? passage_end(space, vehicle) : street->reserved),
                 kerb_min(street->end, street->limit - half_length_of(vehicle) - LANDING_ROOM));
    if (street->detour + 1 < street->detours.count)
        limit = kerb_min(limit, detour[1].wait);
    double end = kerb_detours_room(space, vehicle, limit);
    bool may_ask = end >= detour->end && (!with_turn || is_next_in_line(space, vehicle));
    end = may_ask && kerb_detours_is_free(space, vehicle, end) ? end : detour->end;
    bool is_free = may_ask && (end > detour->end || kerb_detours_is_free(space, vehicle, end));
    bool asks = with_turn && may_ask && (is_free || has_booking(vehicle));
    vehicle->street.has_room &= asks;
    vehicle->street.awaited = asks ? vehicle->street.awaited : KERB_NONE;
    if (asks ? take_turn(space, vehicle, distance, is_free) : is_free) {
        kerb_detours_take(vehicle, end);
        return true;
    }
    kerb_detours_wait(space, vehicle, may_ask && distance < 1 && vehicle->street.awaited == KERB_NONE);
    return false;
}

static double next_stop(const struct kerb_space *space, const struct vehicle *vehicle)
{
    const struct detour *detour = detour_at_hand(space, vehicle);
    return detour ? detour->wait : line_of(space, vehicle, vehicle->street.reserved);
}

bool kerb_turns_set_off(struct kerb_space *space, struct vehicle *vehicle)
{
    if (is_spoken_for(space, vehicle, vehicle->street.traveller.lane))
        return false;
    if (next_stop(space, vehicle) >= vehicle->driver.position - 1)
        return true;
    const struct detour *detour = detour_at_hand(space, vehicle);
    /* One that is not yet on the road is not waiting on it. */
    bool taken = is_next_in_line(space, vehicle) &&
                 (detour ? take_detour(space, vehicle, detour, 0) : take_turn(space, vehicle, 0, true));
    kerb_wait_end(&space->core->waits[vehicle->street.traveller.lane], vehicle->trip);
    return taken;
}

/* Whether another waits for the room that it takes up. */
static bool is_awaited(const struct kerb_space *space, const struct vehicle *vehicle)
{
    for (const struct vehicle *other = next_in_street(space, NULL); other;
         other = next_in_street(space, other))
        if (other->street.awaited == segment_at(vehicle, vehicle->street.reserved)->shape)
            return true;
    return false;
}

double kerb_turns_ask(struct kerb_space *space, struct vehicle *vehicle)
{
    struct passage *street = &vehicle->street;
    for (uint32_t segment = street->held + 2; segment <= street->reserved; segment += 2) {
        struct kerb_stretch places = standing_places(space, vehicle, segment_at(vehicle, segment)->shape);
        if (kerb_stretch_is_empty(places) ? segment < street->segment
                                          : position_on(vehicle, segment) >= places.from - near_enough)
            street->held = segment;
    }
    double distance = kerb_max(next_stop(space, vehicle) - vehicle->driver.position, 0);
    const struct detour *detour = detour_at_hand(space, vehicle);
    if (distance > stopping_distance(vehicle, KERB_EASY_BRAKING) +
                       (is_awaited(space, vehicle) ? long_notice : notice) ||
        street->call_at <= vehicle->driver.position + distance ||
        (!detour && !is_next_in_line(space, vehicle))) {
        street->has_room = false;
        street->awaited = KERB_NONE;
    } else if (!detour) {
        (void)take_turn(space, vehicle, distance, true);
    } else if (is_reviewing(space, 0) &&
               !(has_reservation(vehicle) && vehicle->driver.position >= street->detour_end)) {
        (void)take_detour(space, vehicle, detour, distance);
    }
    return next_stop(space, vehicle);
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
        has_reservation(vehicle) ||
        !kerb_gridlock_look_is_due(core, driver.lane, vehicle->street.approach.blocked_since) ||
        !kerb_gridlock_escape(&driver, vehicle->street.approach.blocked_since, prospect_of,
                              &(struct request){.space = space, .vehicle = vehicle}))
        return;
    traveller->bend = kerb_street_vehicle_bend(vehicle, vehicle->street.segment);
    traveller->lane = driver.lane;
    traveller->leg = driver.leg;
    traveller->position = vehicle->driver.position = position_on(vehicle, vehicle->street.segment);
    vehicle->street.awaited = KERB_NONE;
    kerb_street_vehicle_plan(space, vehicle, traveller->position);
}
