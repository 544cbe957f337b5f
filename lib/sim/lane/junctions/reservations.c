/* Lets vehicles into junctions. A vehicle asks once everyone ahead has a reservation. It gets one if the
 * junction's rules let it enter, for which this finds the room at the far end and the gap among its foes. One
 * who turns across oncoming traffic on green may first move up to wait for the gap inside the junction. Its
 * reservation then has an infinite rank, so that others go ahead of it and none waits for it. */
#include "sim/lane/junctions/reservations.h"
#include "sim/lane/driving/lane_plan.h"
#include "sim/lane/driving/speeds.h"
#include "sim/lane/junctions/clearance.h"
#include "sim/lane/junctions/foe_vehicles.h"
#include "sim/lane/junctions/room.h"
#include "sim/lane/junctions/roundabouts.h"
#include "sim/lane/junctions/routes.h"
#include "sim/lane/junctions/streams.h"
#include "sim/lane/state/prefetch.h"
#include "sim/lane/state/queues.h"

static const double standstill = 0.5; /* m/s */

static const double queue_speed = 7; /* m/s, above which a driver in sight of the line has no time to spare */
static const double rank_step = 1e-6;

/* Lists the movements up to the next lane with storage, or to the end of the trip. */
static enum outcome lay_passage(struct request *request)
{
    struct kerb_lane_engine *traffic = request->traffic;
    struct vehicle *vehicle = request->vehicle;
    struct partition *partition = request->partition;
    const struct occupancy *last = occupancy_at(traffic, vehicle->last);
    struct movement movement = {.lane = last->lane, .origin = last->origin};
    uint8_t margins = last->margins;
    partition->passage.count = 0;
    for (uint32_t leg = last->leg; !movement.has_storage; leg++) {
        const struct lane *lane = lane_at(traffic, movement.lane);
        if (!vehicle->route.ends)
            kerb_itinerary_wander(traffic->core, &vehicle->route, leg + 3);
        if (leg + 1 == vehicle->route.leg_count || lane->flags & LANE_GATED)
            break;
        movement.junction = lane->junction;
        if (!partition->is_root &&
            !partition_covers(partition, traffic->roads.junctions[movement.junction].reach))
            return DEFERRED;
        movement.connection = kerb_choose_connection(traffic, vehicle, movement.lane, leg);
        if (movement.connection == KERB_NONE)
            return REFUSED;
        const struct connection *connection = connection_at(traffic, movement.connection);
        __builtin_prefetch(traffic->junctions->foes.all +
                           traffic->junctions->foes.firsts[movement.connection]);
        __builtin_prefetch(traffic->roads.speed_limits +
                           lane_at(traffic, connection->to_lane)->first_speed_limit);
        /* Announcing a connection changes the storage, so the driver asks again. */
        if (vehicle->size > KERB_SMALL && kerb_clearance_on(traffic, movement.connection) < vehicle->size) {
            if (!partition->is_root)
                return DEFERRED;
            kerb_clearance_announce(traffic, vehicle, leg);
            return REFUSED;
        }
        movement.start = movement.origin + ticks_of(lane->length);
        movement.origin = movement.start + connection->length;
        movement.lane = connection->to_lane;
        movement.margins_before = margins;
        margins = lane_at(traffic, movement.lane)->margins;
        movement.has_storage = !kerb_stretch_is_empty(storage_of(traffic, vehicle, movement.lane));
        request->asked.controls |= connection->flags;
        if (connection->flags & KERB_CONNECTION_CONTROLLED)
            prefetch_streams(traffic, last->lane, movement.connection);
        if (!kerb_got_memory(traffic->core, KERB_PUSH(partition->passage, movement)))
            return REFUSED;
    }
    request->first = partition->passage.items;
    request->end = request->first + partition->passage.count;
    request->asked.connection_count = partition->passage.count;
    request->asked.transit = transit_of(vehicle, last->lane, movement.lane);
    if (request->asked.controls & KERB_CONNECTION_CHANGES_REGION && !partition->is_root)
        return DEFERRED;
    return partition->passage.count > 0 ? DONE : REFUSED;
}

/* Above the least, and below every reservation that this one goes ahead of. Within that, reservations that
 * will be over sooner rank lower, which leaves later ones the most freedom. */
static double choose_rank(const struct request *request)
{
    const struct kerb_lane_engine *traffic = request->traffic;
    const struct partition *partition = request->partition;
    double least = request->least;
    double most = INFINITY;
    for (uint32_t i = 0; i < partition->foe_vehicles.count; i++)
        if (partition->foe_vehicles.items[i].rank > least)
            most = kerb_min(most, partition->foe_vehicles.items[i].rank);
    for (const struct movement *movement = request->first; movement < request->end; movement++)
        for (uint32_t index = lane_at(traffic, movement->lane)->tail;
             index != KERB_NONE && occupancy_at(traffic, index)->rank > least;
             index = occupancy_at(traffic, index)->ahead)
            most = kerb_min(most, occupancy_at(traffic, index)->rank);
    const struct movement *last = request->end - 1;
    double over =
        traffic->core->now + 2 * distance_to(traffic, request->slot, last->origin) /
                                 (speed_of(traffic, request->slot) +
                                  speed_on(request->vehicle, connection_at(traffic, last->connection)));
    /* Many may yet have to fit in below one that is overdue, as at a red light. */
    double share = most < traffic->core->now ? 0.1 : 0.9;
    double rank = kerb_min(kerb_max(over, least + rank_step), least + (most - least) * share);
    return rank > least && rank < most ? rank : NAN;
}

static void take_movement(const struct request *request, const struct movement *movement, double rank)
{
    struct kerb_lane_engine *traffic = request->traffic;
    struct vehicle *vehicle = request->vehicle;
    uint32_t ahead = lane_at(traffic, movement->lane)->tail;
    while (ahead != KERB_NONE && occupancy_at(traffic, ahead)->rank > rank)
        ahead = occupancy_at(traffic, ahead)->ahead;
    uint32_t index =
        kerb_queue_join(request->partition, request->slot, movement->lane, movement->origin, ahead);
    struct occupancy *occupancy = occupancy_at(traffic, index);
    struct connection *connection = connection_at(traffic, movement->connection);
    occupancy->connection = movement->connection;
    occupancy->junction = movement->junction;
    occupancy->start = movement->start;
    occupancy->margins_before = movement->margins_before;
    occupancy->leg = occupancy_at(traffic, vehicle->last)->leg + 1;
    occupancy->rank = rank;
    occupancy->uses_connection = connection->bit != KERB_FAR_FOE;
    connection->users += occupancy->uses_connection;
    traffic->roads.junctions[movement->junction].taken |= 1ULL << connection->bit;
    kerb_queue_release(request->partition, vehicle->last);
    vehicle->last = occupancy_at(traffic, vehicle->last)->next = index;
    release_lane(traffic, movement->lane, vehicle->trip);
}

static enum kerb_answer find_gap(struct kerb_request *asked, bool insists)
{
    struct request *request = (struct request *)asked;
    const struct kerb_lane_engine *traffic = request->traffic;
    struct partition *partition = request->partition;
    enum outcome outcome = DONE;
    if (asked->controls & KERB_CONNECTION_CHANGES_RING)
        outcome =
            kerb_ring_admits(partition, request->vehicle, asked->transit.lane,
                             occupancy_at(traffic, request->vehicle->last)->leg + asked->connection_count);
    if (outcome == DONE) {
        outcome = kerb_foe_vehicles_find(partition, request->slot, request->inside, &request->least);
        outcome = outcome == REFUSED && insists ? DONE : outcome;
    }
    if (outcome != DONE)
        return outcome == REFUSED ? KERB_GIVE_WAY : KERB_DEFERRED;
    request->rank = isinf(request->inside) ? choose_rank(request) : INFINITY;
    if (isnan(request->rank) || isinf(request->least))
        return KERB_GIVE_WAY;
    for (const struct foe_vehicle *foe_vehicle = partition->foe_vehicles.items;
         foe_vehicle < KERB_END_OF(partition->foe_vehicles); foe_vehicle++)
        if (foe_vehicle->rank > request->least &&
            !partition_contains(partition, traffic->vehicles[foe_vehicle->slot].partition))
            return KERB_DEFERRED;
    if (!kerb_partition_reserve(partition, asked->connection_count, partition->foe_vehicles.count))
        return partition->is_root ? KERB_GIVE_WAY : KERB_DEFERRED;
    return KERB_GO;
}

static uint32_t connection_of(const struct kerb_request *asked, uint32_t index)
{
    return ((const struct request *)asked)->first[index].connection;
}

static double seconds_to(const struct kerb_request *asked, uint32_t index)
{
    const struct request *request = (const struct request *)asked;
    const struct movement *movement = &request->first[index];
    return kerb_travel_time(
        request->traffic, request->slot, distance_to(request->traffic, request->slot, movement->start),
        speed_on(request->vehicle, connection_at(request->traffic, movement->connection)));
}

static double seconds_to_line(const struct kerb_request *asked)
{
    const struct request *request = (const struct request *)asked;
    return kerb_travel_time(
        request->traffic, request->slot, asked->distance,
        speed_on(request->vehicle, connection_at(request->traffic, request->first->connection)));
}

static bool look_along(const struct kerb_request *asked, struct kerb_stream stream, struct kerb_gap *gap)
{
    const struct request *request = (const struct request *)asked;
    return kerb_stream_look(request->partition, request->slot, stream, gap);
}

static const struct kerb_entry_calls entry_calls = {connection_of, seconds_to,     seconds_to_line,
                                                    look_along,    kerb_room_find, find_gap};

static void reserve(const struct request *request)
{
    struct kerb_lane_engine *traffic = request->traffic;
    struct vehicle *vehicle = request->vehicle;
    if (isinf(request->inside))
        kerb_entry_take(traffic->junctions, &entry_calls, &request->asked);
    if (request->asked.controls & KERB_CONNECTION_SIGNALLED) {
        vehicle->weary = request->asked.against_light;
        vehicle->halts |= vehicle->weary ? HALT_UNSURE : 0;
    }
    occupancy_at(traffic, vehicle->last)->may_stay = request->asked.late_in_green;
    if (vehicle->shadow != KERB_NONE)
        kerb_queue_release(request->partition, vehicle->shadow);
    for (const struct movement *movement = request->first; movement < request->end; movement++)
        take_movement(request, movement, request->rank);
    if (request->partition->foe_vehicles.count)
        kerb_foe_vehicles_bind(request->partition, request->slot, request->least);

    vehicle->plan.required = request->required;
    kerb_route_review(request->partition, request->slot);
    kerb_lane_plan(traffic, request->slot);
    if (request->asked.controls & KERB_CONNECTION_ON_RING)
        kerb_ring_plan(traffic, request->slot);
}

/* Whether all who are ahead will go on, in both lanes during a change. */
static bool is_next(struct request *request)
{
    const struct kerb_lane_engine *traffic = request->traffic;
    const struct vehicle *vehicle = request->vehicle;
    const struct occupancy *last = occupancy_at(traffic, vehicle->last);
    request->least = last->rank;
    if (last->ahead != KERB_NONE && !kerb_queue_drains(traffic, last->ahead, &request->least))
        return false;
    if (vehicle->shadow == KERB_NONE || vehicle->first != vehicle->last ||
        occupancy_at(traffic, vehicle->shadow)->ahead == KERB_NONE)
        return true;
    const struct occupancy *shadow = occupancy_at(traffic, vehicle->shadow);
    const struct occupancy *ahead = occupancy_at(traffic, shadow->ahead);
    double needed = metres_between(shadow->origin, vehicle->change_to) + vehicle->half_length +
                    vehicle->standing_gap + KERB_LEAST_GAP;
    return position_of(traffic, ahead) - half_length_of(ahead) > needed ||
           kerb_queue_drains(traffic, shadow->ahead, &request->least);
}

/* One who gives way decides as late as it can without braking, and so knows best what is coming. */
static float leisure_of(const struct kerb_lane_engine *traffic, uint32_t slot, double distance)
{
    double speed =
        speed_of(traffic, slot) + MOTION_OF(traffic, slot, acceleration) * traffic->core->settings.step;
    double spare = distance - KERB_AT_THE_LINE -
                   speed * (speed / (2 * braking_of(traffic, slot)) + 1.5 * traffic->core->settings.step);
    return (float)kerb_max(spare / (2 * speed + CRAWL), 0);
}

/* Where a driver who has found no gap would wait inside the junction, if at all. */
static bool find_place_inside(struct request *request)
{
    const struct kerb_lane_engine *traffic = request->traffic;
    const struct vehicle *vehicle = request->vehicle;
    if (request->asked.connection_count > 1 || request->asked.controls & KERB_CONNECTION_CHANGES_COMPONENT ||
        traffic->junctions->movements.kinds[request->first->connection] != KERB_PERMITTED_TURN ||
        vehicle->size > KERB_SMALL || vehicle->shadow != KERB_NONE || request->required.count ||
        isinf(request->least))
        return false;
    request->inside = kerb_foes_waiting_place(traffic, request->first->connection);
    return request->inside > 0 && !isinf(request->inside);
}

static void note_answer(const struct request *request, enum kerb_answer answer)
{
    const struct kerb_core *core = request->traffic->core;
    /* To those who give way to it, one who is behind a waiting turner is as good as blocked. */
    request->vehicle->answer =
        (uint8_t)(answer == KERB_GIVE_WAY && isinf(request->least) ? KERB_NO_ROOM : answer);
    if (answer != KERB_GO)
        request->vehicle->asking_step =
            core->steps + (uint32_t)(kerb_max(request->asked.nap, 0) / core->settings.step);
}

/* So that it may go ahead of one who has halted, when it next asks. */
static void forget_ranks(const struct request *request)
{
    kerb_queue_forget_ranks(request->traffic, request->asked.transit.from_lane);
    for (const struct movement *movement = request->first; movement < request->end; movement++)
        kerb_queue_forget_ranks(request->traffic, movement->lane);
}

static enum outcome act_on(struct request *request, enum kerb_answer answer)
{
    struct vehicle *vehicle = request->vehicle;
    if (answer == KERB_GIVE_WAY && request->asked.lacks_gap && find_place_inside(request))
        answer = find_gap(&request->asked, false);
    if (answer == KERB_GO && !isinf(request->inside)) {
        vehicle->halts |= HALT_INSIDE;
        vehicle->inside_at = request->first->start + ticks_of(request->inside);
    }
    if (answer == KERB_GO) {
        reserve(request);
        return DONE;
    }
    if (answer == KERB_GIVE_WAY && isinf(request->least))
        forget_ranks(request);
    if (answer == KERB_AT_RED && request->asked.standing)
        kerb_room_keep(request);
    if (answer == KERB_NO_ROOM)
        kerb_room_urge(request->partition, request->asked.blocked_by);
    if (answer == KERB_NO_ROOM && request->asked.standing)
        return kerb_room_wait(request);
    return answer == KERB_DEFERRED ? DEFERRED : REFUSED;
}

/* A driver waits at a barrier as at a red light. */
static bool meets_barrier(struct request *request)
{
    const double nap = 1; /* s */
    const struct kerb_lane_engine *traffic = request->traffic;
    for (const struct movement *movement = request->first; movement < request->end; movement++) {
        if (kerb_is_barred(traffic->core, &request->vehicle->route, lane_at(traffic, movement->lane)->link)) {
            request->asked.nap = nap;
            note_answer(request, KERB_AT_RED);
            return true;
        }
    }
    return false;
}

static enum outcome ask(struct request *request, int32_t distance)
{
    struct kerb_lane_engine *traffic = request->traffic;
    struct vehicle *vehicle = request->vehicle;
    if (!is_next(request))
        return REFUSED;
    bool has_works = traffic->core->roadworks.any;
    if (has_works && kerb_route_divert(request->partition, request->slot) && vehicle->plan.waits)
        return REFUSED;
    if (vehicle->plan.wrong)
        kerb_route_miss_turn(request->partition, request->slot);
    enum outcome outcome = lay_passage(request);
    if (outcome != DONE)
        return outcome;
    if (has_works && meets_barrier(request))
        return REFUSED;
    struct kerb_request *asked = &request->asked;
    asked->distance = (float)distance / TICKS_PER_METRE;
    asked->standing =
        asked->distance <= KERB_AT_THE_LINE &&
        speed_of(traffic, request->slot) <
            (asked->controls & KERB_CONNECTION_STOPS
                 ? kerb_gap_stopping_speed(traffic->junctions, asked->transit.from_lane, vehicle->trip)
                 : standstill);
    if (asked->controls & KERB_CONNECTION_YIELDS && !asked->early &&
        speed_of(traffic, request->slot) < queue_speed)
        asked->leisure = leisure_of(traffic, request->slot, asked->distance);
    vehicle->gives_way = asked->controls & KERB_CONNECTION_GIVES_WAY;
    enum kerb_answer answer = kerb_entry_ask(traffic->junctions, &entry_calls, asked);
    if (answer == KERB_NOT_YET && asked->nap > 0)
        asked->nap = kerb_max(asked->nap, leisure_of(traffic, request->slot, asked->distance));
    note_answer(request, answer);
    if (answer != KERB_AT_RED)
        vehicle->ask_within = asked->controls & KERB_CONNECTION_YIELDS
                                  ? (int32_t)ticks_of(kerb_decision_distance(asked->controls))
                                  : INT32_MAX;
    if (asked->controls & KERB_CONNECTION_CONTROLLED && answer != KERB_AT_RED &&
        occupancy_at(traffic, vehicle->last)->ahead != KERB_NONE)
        kerb_speeds_alert(traffic, request->slot,
                          request->end[-1].origin + ticks_of(2 * vehicle->half_length));
    return act_on(request, answer);
}

/* Clearing the whole request would cost as much as most refusals do. */
static inline void begin_request(struct request *request, struct partition *partition, uint32_t slot)
{
    struct vehicle *vehicle = &partition->traffic->vehicles[slot];
    request->asked = (struct kerb_request){&vehicle->approach, .held_up = &vehicle->held_up};
    request->asked.early = vehicle->urged && position_of(partition->traffic,
                                                         occupancy_at(partition->traffic, vehicle->last)) < 0;
    request->partition = partition;
    request->traffic = partition->traffic;
    request->vehicle = vehicle;
    request->slot = slot;
    request->required = (struct required_changes){0};
    request->inside = INFINITY;
    request->swept = vehicle->urged = false;
}

static enum kerb_answer keep_room(struct kerb_request *asked)
{
    (void)asked;
    return KERB_GO;
}

/* One who waits inside has its room and is past the lights, so it needs only a gap, and then a rank. */
static enum outcome ask_from_inside(struct partition *partition, uint32_t slot)
{
    static const struct kerb_entry_calls calls = {connection_of, seconds_to, seconds_to_line,
                                                  look_along,    keep_room,  find_gap};
    struct kerb_lane_engine *traffic = partition->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    struct occupancy *own = occupancy_at(traffic, vehicle->last);
    if (!partition->is_root && !partition_covers(partition, traffic->roads.junctions[own->junction].reach))
        return DEFERRED;
    partition->passage.count = 0;
    if (!kerb_got_memory(traffic->core,
                         KERB_PUSH(partition->passage,
                                   (struct movement){own->connection, own->junction, own->lane, own->start,
                                                     own->origin, own->margins_before, true})))
        return REFUSED;
    struct request request;
    begin_request(&request, partition, slot);
    request.first = partition->passage.items;
    request.end = request.first + 1;
    request.least = own->ahead == KERB_NONE ? 0 : occupancy_at(traffic, own->ahead)->rank;
    for (uint32_t index = vehicle->first; index != vehicle->last; index = occupancy_at(traffic, index)->next)
        request.least = kerb_max(request.least, occupancy_at(traffic, index)->rank);
    struct kerb_request *asked = &request.asked;
    asked->transit =
        transit_of(vehicle, traffic->network->connections.items[own->connection].from_lane, own->lane);
    asked->connection_count = 1;
    asked->controls = KERB_CONNECTION_LOOKS;
    asked->distance = (float)kerb_max(distance_to(traffic, slot, vehicle->inside_at), 0);
    asked->standing = asked->distance <= KERB_AT_THE_LINE && speed_of(traffic, slot) < standstill;
    enum kerb_answer answer = kerb_entry_ask(traffic->junctions, &calls, asked);
    note_answer(&request, answer);
    if (answer != KERB_GO)
        return answer == KERB_DEFERRED ? DEFERRED : REFUSED;
    kerb_entry_take(traffic->junctions, &calls, asked);
    /* Asking may have moved the occupancies. */
    occupancy_at(traffic, vehicle->last)->rank = request.rank;
    vehicle->halts &= (uint8_t)~HALT_INSIDE;
    kerb_foe_vehicles_bind(partition, slot, request.least);
    return DONE;
}

enum outcome kerb_reservations_seek(struct partition *partition, uint32_t slot)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    uint32_t before = vehicle->last;
    if ((vehicle->answer == KERB_NOT_YET || vehicle->answer == KERB_GIVE_WAY) &&
        !step_has_come(traffic, vehicle->asking_step))
        return DONE;
    vehicle->answer = KERB_GO;
    enum outcome outcome = vehicle->halts & HALT_INSIDE ? ask_from_inside(partition, slot) : DONE;
    while (outcome == DONE && !(vehicle->halts & HALT_STANDING)) {
        const struct occupancy *last = occupancy_at(traffic, vehicle->last);
        int32_t distance = (int32_t)(last->line - odometer_of(traffic, slot));
        if ((!vehicle->urged && (distance > vehicle->ask_within || !is_within_notice(traffic, last))) ||
            last->final || vehicle->calls & CALL_AHEAD || is_courteous(traffic, vehicle) ||
            vehicle->plan.waits || position_of(traffic, last) <= vehicle->plan.change_by)
            break;
        struct request request;
        begin_request(&request, partition, slot);
        outcome = ask(&request, distance);
    }
    if (vehicle->last != before)
        kerb_speeds_read_on(traffic, slot, before);
    return outcome == DEFERRED ? DEFERRED : DONE;
}
