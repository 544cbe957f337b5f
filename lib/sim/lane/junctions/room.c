#include "sim/lane/junctions/room.h"
#include "sim/lane/driving/required_changes.h"
#include "sim/lane/junctions/clearance.h"
#include "sim/lane/junctions/routes.h"
#include "sim/lane/state/queues.h"

/* s without room, after which the whole passage is kept clear, and room is kept through a red too */
static const double long_wait = 20;
static const double claim_interval = 1.5; /* s, well within which a claim lasts */
static const float longest_platoon = 6;   /* vehicles for which room is kept through a red */

/* Whether a vehicle may join a queue ahead of this occupancy, if their conflicts allow. */
static bool may_be_passed(const struct request *request, const struct movement *movement,
                          const struct occupancy *occupancy)
{
    bool waits_inside = isinf(occupancy->rank);
    if ((waits_inside ? occupancy->connection == movement->connection
                      : has_reached(request->traffic, occupancy->vehicle, occupancy->start)) ||
        occupancy->vehicle == request->slot || request->required.count ||
        occupancy->size != request->vehicle->size ||
        occupancy->margins != lane_at(request->traffic, movement->lane)->margins)
        return false;
    /* One that has already reserved the way on must not be held up by a vehicle that has not. */
    return !movement->has_storage || occupancy->next == KERB_NONE;
}

/* Whoever must leave for one space reservation to be kept is bound by no other. */
static bool is_in_the_way(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle)
{
    uint32_t lane = occupancy_at(traffic, vehicle->last)->lane;
    return lane_excludes(traffic, lane, vehicle->trip) && reserved_size(traffic, lane) > vehicle->size &&
           kerb_stretch_is_empty(
               storage_within(traffic, lane, reserved_size(traffic, lane), lane_at(traffic, lane)->margins));
}

/* Whether the next room in a lane is another's. One who stands at a red light needs only some left free.
 */
static bool is_kept_out(const struct request *request, const struct movement *movement)
{
    const struct kerb_lane_engine *traffic = request->traffic;
    if (!lane_excludes(traffic, movement->lane, request->vehicle->trip) ||
        is_in_the_way(traffic, request->vehicle))
        return false;
    double kept = traffic->space_reservations[movement->lane].kept;
    double rank = 0;
    return kept == 0 || !movement->has_storage ||
           !kerb_queue_has_room(traffic, movement->lane, request->vehicle, kept, &rank);
}

static bool will_call_on(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy)
{
    const struct vehicle *vehicle = &traffic->vehicles[occupancy->vehicle];
    return vehicle->calls & CALL_AHEAD &&
           (int32_t)(call_of(traffic, vehicle)->at - clearing_of(occupancy)) < 0;
}

/* Whether the vehicle is sure to get through a lane's queue, or into its storage. Raises the least rank to
 * that of whoever it must stay behind. */
static bool may_join(struct request *request, const struct movement *movement)
{
    const struct kerb_lane_engine *traffic = request->traffic;
    const struct vehicle *vehicle = request->vehicle;
    uint32_t tail = lane_at(traffic, movement->lane)->tail;
    uint32_t fixed = tail;
    if (!movement->has_storage && will_call_on(traffic, occupancy_at(traffic, tail)))
        return false;
    double more = 0; /* m: the most by which one that may be passed needs more room behind another */
    for (; fixed != KERB_NONE && may_be_passed(request, movement, occupancy_at(traffic, fixed));
         fixed = occupancy_at(traffic, fixed)->ahead) {
        const struct vehicle *other = &traffic->vehicles[occupancy_at(traffic, fixed)->vehicle];
        more = kerb_max(more, other->half_length + other->standing_gap - vehicle->half_length -
                                  vehicle->standing_gap);
    }
    bool fits = !movement->has_storage && kerb_queue_drains(traffic, fixed, &request->least);
    if (movement->has_storage && fixed != tail) {
        /* The same vehicles can make a longer queue in another order. */
        more += kerb_max(vehicle->half_length - half_length_of(occupancy_at(traffic, tail)), 0);
        fits = kerb_queue_has_room(traffic, movement->lane, vehicle, more, &request->least);
        fixed = fits ? fixed : tail;
    }
    if (fixed != KERB_NONE)
        request->least = kerb_max(request->least, occupancy_at(traffic, fixed)->rank);
    return fits || (movement->has_storage &&
                    kerb_queue_has_room(traffic, movement->lane, vehicle, 0, &request->least));
}

enum kerb_answer kerb_room_find(struct kerb_request *asked)
{
    struct request *request = (struct request *)asked;
    const struct kerb_lane_engine *traffic = request->traffic;
    const struct vehicle *vehicle = request->vehicle;
    asked->blocked_by = asked->transit.lane;
    if (vehicle->route.lane_bound &&
        !kerb_required_find(traffic, vehicle, asked->transit.lane,
                            occupancy_at(traffic, vehicle->last)->leg + asked->connection_count, 0,
                            &request->required))
        return KERB_NO_ROOM;
    for (const struct movement *movement = request->first; movement < request->end; movement++) {
        asked->blocked_by = movement->lane;
        if (is_kept_out(request, movement) ||
            (lane_at(traffic, movement->lane)->tail != KERB_NONE && !may_join(request, movement)))
            return KERB_NO_ROOM;
    }
    for (const struct movement *movement = request->first;
         vehicle->size > KERB_SMALL && movement < request->end; movement++) {
        enum outcome outcome =
            kerb_clearance_seek(request->partition, movement->connection, vehicle->size, &asked->blocked_by);
        request->swept = outcome == REFUSED;
        if (outcome != DONE)
            return outcome == REFUSED ? KERB_NO_ROOM : KERB_DEFERRED;
    }
    return KERB_GO;
}

/* Claiming lanes would keep whoever is in its sweep from leaving. And while the far end is full, the way
 * there is of more use to others. */
enum outcome kerb_room_wait(const struct request *request)
{
    struct kerb_lane_engine *traffic = request->traffic;
    double since = request->vehicle->approach.blocked_since;
    const struct movement *last = request->end - 1;
    for (const struct movement *movement = last->lane == request->asked.blocked_by ? last : request->first;
         !request->swept && movement <= last; movement++)
        if (traffic->core->now - since >
            (movement->lane == request->asked.blocked_by ? KERB_ZIP_WAIT : long_wait))
            claim_lane(traffic, movement->lane, request->vehicle->trip, since);
    return kerb_route_escape(request->partition, request->slot);
}

void kerb_room_keep(const struct request *request)
{
    struct kerb_lane_engine *traffic = request->traffic;
    struct vehicle *vehicle = request->vehicle;
    uint32_t lane = request->end[-1].lane;
    if (!(traffic->core->now - vehicle->approach.blocked_since > long_wait))
        return;
    claim_lane(traffic, lane, vehicle->trip, vehicle->approach.blocked_since);
    uint32_t renewal = traffic->core->steps + kerb_steps_in(traffic->core, claim_interval);
    vehicle->asking_step = (int32_t)(vehicle->asking_step - renewal) < 0 ? vehicle->asking_step : renewal;
    struct space_reservation *reservation = &traffic->space_reservations[lane];
    if (reservation->trip != vehicle->trip || vehicle->size > KERB_SMALL)
        return;
    float each = 2 * vehicle->half_length + vehicle->standing_gap;
    float platoon =
        lesser(lane_at(traffic, request->asked.transit.from_lane)->queued, longest_platoon) * each;
    reservation->kept =
        greater(lesser(platoon, lane_at(traffic, lane)->length / 2), each + (float)ROOM_MARGIN);
}

void kerb_room_urge(struct partition *partition, uint32_t lane)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    uint32_t index = lane_at(traffic, lane)->head;
    while (index != KERB_NONE &&
           (occupancy_at(traffic, index)->leaves || occupancy_at(traffic, index)->final))
        index = occupancy_at(traffic, index)->behind;
    if (index == KERB_NONE)
        return;
    uint32_t slot = occupancy_at(traffic, index)->vehicle;
    if (partition_contains(partition, traffic->vehicles[slot].partition) &&
        traffic->vehicles[slot].answer == KERB_GO && !traffic->vehicles[slot].urged) {
        traffic->vehicles[slot].urged = true;
        wake(partition, slot);
    }
}
