/* Puts vehicles on the road: within a lane's storage, in a gap that nobody need brake hard for, and against
 * no reservation. */
#include "sim/lane/trips/departures.h"
#include "sim/lane/changing/courtesy.h"
#include "sim/lane/driving/lane_plan.h"
#include "sim/lane/driving/required_changes.h"
#include "sim/lane/driving/speeds.h"
#include "sim/lane/junctions/clearance.h"
#include "sim/lane/state/fleet.h"
#include "sim/lane/state/partition_tree.h"
#include "sim/lane/state/queues.h"

static const double polite_wait = 10;     /* s before others let a driver pull out */
static const double insisting_cycle = 30; /* s, in the first third of which a driver claims the lane's room */
static const float tolerated_cost = 3; /* more than the best lane's, before waiting for that one is better */
enum {
    FOLLOWERS_CHECKED = 3
};

static double start_position(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                             uint32_t lane, struct kerb_stretch storage)
{
    const struct kerb_trip *trip = &traffic->core->demand->trips.items[vehicle->trip];
    if (trip->form == KERB_TRIP_INFLOW)
        return storage.from;
    return kerb_clamp(
        kerb_lane_abreast(traffic->network, kerbside_of(traffic, lane), trip->start.position, lane),
        storage.from, storage.to);
}

/* The most at which a vehicle can enter and still slow for every bend, and for the lane's end. */
static double entry_speed(const struct kerb_lane_engine *traffic, uint32_t slot,
                          const struct opening *opening)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct lane *lane = lane_at(traffic, opening->lane);
    double braking = braking_of(traffic, slot);
    double squared = braking * (storage_within(traffic, opening->lane, vehicle->size, opening->margins).to -
                                opening->position);
    if (opening->required.count)
        squared =
            braking *
            kerb_max(kerb_required_stop(traffic, opening->lane, opening->required) - opening->position, 0);
    for (const struct speed_limit *limit = traffic->roads.speed_limits + lane->first_speed_limit;
         limit->from != INT32_MAX; limit++) {
        double speed = cruising_speed(vehicle, limit->speed_limit, limit->openness);
        double distance = metres_between(0, limit->from) - opening->position;
        squared = kerb_min(squared, speed * speed + 2 * braking * kerb_max(distance, 0));
    }
    return kerb_min(sqrt(squared),
                    vehicle->limit_factor * kerb_kind_limit(traffic->network, opening->lane,
                                                            vehicle->route.kind, opening->position));
}

static bool fits_behind_leader(const struct kerb_lane_engine *traffic, uint32_t slot, struct opening *opening)
{
    if (unless_gone(traffic, opening->neighbours.ahead) == KERB_NONE)
        return true;
    const struct occupancy *ahead = occupancy_at(traffic, opening->neighbours.ahead);
    double gap = position_of(traffic, ahead) - opening->position -
                 traffic->vehicles[ahead->vehicle].half_length - traffic->vehicles[slot].half_length;
    double matched = kerb_min(opening->speed, speed_of(traffic, ahead->vehicle));
    double spare = gap - MOTION_OF(traffic, slot, min_gap) -
                   matched * kerb_max(MOTION_OF(traffic, slot, headway), traffic->core->settings.step);
    opening->speed = kerb_min(opening->speed,
                              sqrt(matched * matched + braking_of(traffic, slot) * kerb_max(spare, 0) / 2));
    opening->merit -= 1 / kerb_max(gap, 1);
    return spare >= 0;
}

static bool fits_before_followers(const struct kerb_lane_engine *traffic, uint32_t slot,
                                  const struct opening *opening)
{
    double rear = opening->position - traffic->vehicles[slot].half_length;
    uint32_t index = opening->neighbours.behind;
    for (int i = 0; i < FOLLOWERS_CHECKED && index != KERB_NONE;
         i++, index = occupancy_at(traffic, index)->behind) {
        uint32_t follower = occupancy_at(traffic, index)->vehicle;
        double gap = rear - position_of(traffic, occupancy_at(traffic, index)) -
                     traffic->vehicles[follower].half_length;
        if (gap < KERB_LEAST_GAP +
                      speed_of(traffic, follower) *
                          kerb_max(MOTION_OF(traffic, follower, headway), traffic->core->settings.step) +
                      braking_distance(traffic, follower, opening->speed))
            return false;
    }
    return kerb_queue_admits(traffic, opening->neighbours.behind, rear) &&
           !kerb_queue_space_is_reserved(traffic, opening->lane, opening->neighbours.behind,
                                         traffic->vehicles[slot].trip);
}

static void ask_to_be_let_out(struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                              const struct opening *opening, double since)
{
    if (traffic->core->now < since || fmod(traffic->core->now - since, insisting_cycle) > insisting_cycle / 3)
        return;
    double rear = opening->position - vehicle->half_length;
    uint32_t helper = kerb_find_helper(traffic, opening->neighbours.behind, rear, 0, INFINITY);
    bool helped = helper != KERB_NONE && kerb_queue_admits(traffic, helper, rear);
    /* Near the start of the lane, the next to be let in behind a helper would need that one to move on. */
    const struct space_reservation *space_reservation = &traffic->space_reservations[opening->lane];
    if (!helped || position_of(traffic, occupancy_at(traffic, helper)) < 0 ||
        (space_reservation->trip == vehicle->trip && space_reservation->until > traffic->core->now))
        claim_lane(traffic, opening->lane, vehicle->trip, traffic->core->now);
    if (!helped)
        return;
    const struct occupancy *occupancy = occupancy_at(traffic, helper);
    struct vehicle *other = &traffic->vehicles[occupancy->vehicle];
    kerb_hold_back(root_partition(&traffic->partitioning), occupancy->vehicle, KERB_NONE,
                   occupancy->origin + ticks_of(rear - other->half_length - other->standing_gap),
                   3 * traffic->intervals.retry * traffic->core->settings.step);
}

/* Sets the opening's margins. A large vehicle waits until nobody could be stuck behind it and yet in its
 * sweep. */
static struct kerb_stretch find_storage(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                                        struct opening *opening)
{
    const struct lane *lane = lane_at(traffic, opening->lane);
    if (vehicle->size > KERB_SMALL &&
        margin_at(lane->cleared, LANE_START) < margin_at(lane->margins, LANE_START))
        return KERB_EMPTY_STRETCH;
    opening->margins = lane->margins;
    if (kerb_stretch_is_empty(storage_of(traffic, vehicle, opening->lane)) &&
        kerb_clearance_waives(traffic, opening->lane, vehicle->size))
        opening->margins = NO_MARGINS;
    return storage_within(traffic, opening->lane, vehicle->size, opening->margins);
}

/* Sets what the opening requires. Nobody may come to wait for a change ahead of one who is in the middle of
 * one. */
static bool leads_on(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                     struct opening *opening)
{
    if (!kerb_required_find(traffic, vehicle, opening->lane, opening->leg, opening->position,
                            &opening->required))
        return false;
    uint32_t behind = opening->neighbours.behind;
    return !opening->required.count || behind == KERB_NONE ||
           traffic->vehicles[occupancy_at(traffic, behind)->vehicle].shadow == KERB_NONE;
}

/* With a long way to the junction any lane will do, and the kerb is the natural one. But one who
 * must be in lane might have to change in a queue, and takes the best, or the emptiest of those. */
static double merit_of(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                       const struct opening *opening, double cost, double remaining)
{
    const struct lane *lane = lane_at(traffic, opening->lane);
    const double queued_cost = 0.25;
    if (must_be_in_lane(traffic, vehicle))
        return -cost - queued_cost * kerb_queue_count(traffic, opening->neighbours.ahead) -
               1e-4 * lane->number;
    bool moving = opening->speed > 0;
    return -cost * kerb_min(50 / (remaining + 1), 1) * (remaining < 300) -
           (moving && vehicle->route.kind == KERB_CAR ? 1e-4 : 0.5) * lane->number -
           (moving && is_shunned(vehicle, lane, lane->number) ? tolerated_cost : 0);
}

/* By a closure, or by whoever has just passed the gate and so is no longer in the queue. */
static bool is_shut(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                    const struct opening *opening)
{
    return kerb_closures_near(&traffic->core->closures, opening->lane, opening->position,
                              opening->position + opening->speed * opening->speed / 2) ||
           (lane_at(traffic, opening->lane)->flags & LANE_GATED &&
            opening->position + vehicle->half_length + KERB_LEAST_GAP >
                kerb_room_beyond(traffic->core, KERB_LANES, opening->lane).limit);
}

static struct opening find_opening(struct kerb_lane_engine *traffic, uint32_t slot)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct kerb_trip *trip = &traffic->core->demand->trips.items[vehicle->trip];
    const struct link *link = &traffic->roads.links[trip->start.link];
    double fastest = kerb_trip_entry_speed(traffic->network, traffic->core->parameters, trip);
    float costs[KERB_MAX_LANES];
    kerb_lane_costs(traffic, slot, 0, costs);
    struct opening best = {.lane = KERB_NONE, .merit = -INFINITY};
    struct opening wished = best;
    unsigned open = ~kerb_closed_lanes(traffic->core, trip->kind, trip->start.link);
    unsigned lanes = trip->depart_lanes & open ? trip->depart_lanes & open : open;
    for (uint32_t i = 0; i < link->lane_count; i++) {
        if (!(lanes >> i & 1))
            continue;
        struct opening opening = {.lane = link->first_lane + i};
        struct kerb_stretch storage = find_storage(traffic, vehicle, &opening);
        if (kerb_stretch_is_empty(storage))
            continue;
        opening.position = start_position(traffic, vehicle, opening.lane, storage);
        opening.neighbours = kerb_queue_find(traffic, opening.lane, opening.position);
        if (vehicle->route.lane_bound && !leads_on(traffic, vehicle, &opening))
            continue;
        opening.speed = fastest > 0 ? kerb_min(entry_speed(traffic, slot, &opening), fastest) : 0;
        opening.merit = merit_of(traffic, vehicle, &opening, costs[i], storage.to - opening.position);
        if (is_shut(traffic, vehicle, &opening))
            continue;
        if (opening.merit > wished.merit)
            wished = opening;
        if (fits_behind_leader(traffic, slot, &opening) && opening.merit > best.merit &&
            fits_before_followers(traffic, slot, &opening))
            best = opening;
    }
    if (best.merit < wished.merit - tolerated_cost &&
        (must_be_in_lane(traffic, vehicle) || traffic->core->now < trip->depart + insisting_cycle))
        best.lane = KERB_NONE;
    if (best.lane == KERB_NONE && wished.lane != KERB_NONE && trip->form == KERB_TRIP_ROUTED)
        ask_to_be_let_out(traffic, vehicle, &wished, trip->depart + polite_wait);
    return best;
}

uint32_t kerb_departure_admit(struct kerb_lane_engine *traffic, const struct kerb_traveller *traveller)
{
    uint32_t slot = kerb_partition_reserve(root_partition(&traffic->partitioning), 1, 0)
                        ? kerb_fleet_add(traffic, &traveller->itinerary, traveller->lane)
                        : KERB_NONE;
    if (slot != KERB_NONE) {
        traffic->vehicles[slot].travelled = traveller->travelled;
        traffic->vehicles[slot].bend = traveller->bend;
        traffic->vehicles[slot].from_gate = true;
    }
    return slot;
}

void kerb_departure_refuse(struct kerb_lane_engine *traffic, uint32_t slot)
{
    traffic->vehicles[slot].route = (struct kerb_itinerary){0};
    kerb_fleet_remove(traffic, slot);
}

void kerb_departure_occupy(struct kerb_lane_engine *traffic, uint32_t slot, const struct opening *opening)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    struct partition *partition = root_partition(&traffic->partitioning);
    traffic->motion.now[slot].speed = (float)opening->speed;
    vehicle->first = vehicle->occupancy = vehicle->last =
        kerb_queue_join(partition, slot, opening->lane,
                        odometer_of(traffic, slot) - ticks_of(opening->position), opening->neighbours.ahead);
    struct occupancy *occupancy = occupancy_at(traffic, vehicle->occupancy);
    occupancy->leg = opening->leg;
    if (occupancy->margins != opening->margins) {
        occupancy->margins = opening->margins;
        occupancy->line = occupancy->origin + ticks_of(storage_at(traffic, occupancy).to);
        kerb_clearance_waived(traffic, opening->lane);
    }
    kerb_queue_leave_hint(traffic, vehicle->occupancy);
    kerb_lane_plan_with(traffic, slot, opening->required);
    kerb_speeds_read(traffic, slot);
    wake(partition, slot);
    kerb_component_move(&traffic->junctions->components, transit_of(vehicle, KERB_NONE, opening->lane));
    traffic->running++;
}

/* Drivers let a vehicle out of a bay as soon as it asks. */
static bool may_resume(struct kerb_lane_engine *traffic, uint32_t slot, struct opening *opening, double since)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    opening->neighbours = kerb_queue_find(traffic, opening->lane, opening->position);
    if (kerb_stretch_is_empty(find_storage(traffic, vehicle, opening)) ||
        (vehicle->route.lane_bound && !leads_on(traffic, vehicle, opening)) ||
        kerb_closures_near(&traffic->core->closures, opening->lane, opening->position, opening->position))
        return false;
    if (fits_behind_leader(traffic, slot, opening) && fits_before_followers(traffic, slot, opening))
        return true;
    ask_to_be_let_out(traffic, vehicle, opening, since);
    return false;
}

uint32_t kerb_departure_resume(struct kerb_lane_engine *traffic, const struct kerb_traveller *traveller,
                               double since)
{
    uint32_t slot = kerb_departure_admit(traffic, traveller);
    if (slot == KERB_NONE)
        return KERB_NONE;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    struct opening opening = {traveller->lane, .position = traveller->position, .leg = traveller->leg};
    kerb_clearance_announce(traffic, vehicle, opening.leg);
    if (!may_resume(traffic, slot, &opening, since)) {
        kerb_departure_refuse(traffic, slot);
        return KERB_NONE;
    }
    kerb_departure_occupy(traffic, slot, &opening);
    release_lane(traffic, opening.lane, vehicle->trip);
    return slot;
}

bool kerb_lanes_insert(struct kerb_engine *engine, uint32_t number)
{
    struct kerb_lane_engine *traffic = (struct kerb_lane_engine *)engine;
    struct kerb_core *core = traffic->core;
    const struct kerb_trip *trip = &core->demand->trips.items[number];
    bool placed = trip->form == KERB_TRIP_PLACED;
    if (core->now - trip->depart >= core->settings.step && core->steps % traffic->intervals.retry != 0)
        return false;
    uint32_t kerbside = traffic->roads.links[trip->start.link].first_lane;
    struct kerb_transit transit = {number, KERB_NONE, kerbside, .size = kerb_trip_size(core->demand, trip)};
    /* Those who are already on the road come first, so one that is not claims nothing by waiting. */
    if (!placed && !kerb_component_admits(&traffic->junctions->components, transit, NEVER))
        return false;
    struct kerb_itinerary itinerary = kerb_itinerary_of(core, number);
    uint32_t slot = kerb_partition_reserve(root_partition(&traffic->partitioning), 1, 0)
                        ? kerb_fleet_add(traffic, &itinerary, kerbside)
                        : KERB_NONE;
    if (slot == KERB_NONE)
        return false;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    kerb_itinerary_wander(core, &vehicle->route, KERB_LEGS_AHEAD);
    struct opening opening = {.lane = trip->lane, .position = trip->start.position};
    if (placed) {
        opening.neighbours = kerb_queue_find(traffic, opening.lane, opening.position);
    } else {
        kerb_clearance_announce(traffic, vehicle, 0);
        opening = find_opening(traffic, slot);
    }
    if (opening.lane == KERB_NONE) {
        kerb_fleet_remove(traffic, slot);
        return false;
    }
    kerb_departure_occupy(traffic, slot, &opening);
    release_lane(traffic, opening.lane, number);
    kerb_trip_depart(core, number, core->now);
    return true;
}
