/* Puts vehicles on the road: in a hold, in a gap that nobody need brake hard for, and against no grant. */
#include "sim/lane/stages.h"

static const double retry_interval = 0.5; /* s */
static const double polite_wait = 10;     /* s before others let a driver pull out */
static const double insisting_cycle = 30; /* s, in the first third of which a driver claims the lane's room */
enum {
    FOLLOWERS_CHECKED = 3,
    LEGS_AHEAD = 8
};

struct opening {
    uint32_t lane; /* or KERB_NONE */
    double position;
    struct neighbours neighbours;
    double speed;
    double merit; /* the greater the better */
};

static double start_position(const struct kerb_traffic *traffic, const struct vehicle *vehicle, uint32_t lane)
{
    const struct kerb_trip *trip = &traffic->demand->trips.items[vehicle->trip];
    struct kerb_stretch hold = hold_of(traffic, vehicle, lane);
    if (trip->form == KERB_TRIP_INFLOW)
        return hold.from;
    return kerb_clamp(
        kerb_lane_abreast(traffic->network, kerbside_of(traffic, lane), trip->start.position, lane),
        hold.from, hold.to);
}

/* The most at which a vehicle can enter and still slow for every bend, and for the lane's end. */
static double entry_speed(const struct kerb_traffic *traffic, uint32_t slot, const struct opening *opening)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct lane *lane = lane_at(traffic, opening->lane);
    double braking = braking_of(traffic, slot);
    double squared = braking * (hold_of(traffic, vehicle, opening->lane).to - opening->position);
    for (const struct pace *pace = traffic->roads.paces + lane->first_pace; pace->from != INT32_MAX; pace++) {
        double speed = cruising_speed(vehicle, pace->speed_limit, pace->openness);
        double distance = metres_between(0, pace->from) - opening->position;
        squared = kerb_min(squared, speed * speed + 2 * braking * kerb_max(distance, 0));
    }
    return sqrt(squared);
}

static bool fits_behind_leader(const struct kerb_traffic *traffic, uint32_t slot, struct opening *opening)
{
    if (unless_gone(traffic, opening->neighbours.ahead) == KERB_NONE)
        return true;
    const struct place *ahead = place_at(traffic, opening->neighbours.ahead);
    double gap = position_of(traffic, ahead) - opening->position -
                 traffic->vehicles[ahead->vehicle].half_length - traffic->vehicles[slot].half_length;
    double matched = kerb_min(opening->speed, speed_of(traffic, ahead->vehicle));
    double spare = gap - MOTION_OF(traffic, slot, min_gap) -
                   matched * kerb_max(MOTION_OF(traffic, slot, headway), traffic->settings.step);
    opening->speed = kerb_min(opening->speed,
                              sqrt(matched * matched + braking_of(traffic, slot) * kerb_max(spare, 0) / 2));
    opening->merit -= 1 / kerb_max(gap, 1);
    return spare >= 0;
}

static bool fits_before_followers(const struct kerb_traffic *traffic, uint32_t slot,
                                  const struct opening *opening)
{
    double rear = opening->position - traffic->vehicles[slot].half_length;
    uint32_t index = opening->neighbours.behind;
    for (int i = 0; i < FOLLOWERS_CHECKED && index != KERB_NONE;
         i++, index = place_at(traffic, index)->behind) {
        uint32_t follower = place_at(traffic, index)->vehicle;
        double gap =
            rear - position_of(traffic, place_at(traffic, index)) - traffic->vehicles[follower].half_length;
        if (gap < KERB_LEAST_GAP +
                      speed_of(traffic, follower) *
                          kerb_max(MOTION_OF(traffic, follower, headway), traffic->settings.step) +
                      braking_distance(traffic, follower, opening->speed))
            return false;
    }
    return kerb_queue_admits(traffic, opening->neighbours.behind, rear) &&
           !kerb_queue_is_reserved(traffic, opening->lane, opening->neighbours.behind,
                                   traffic->vehicles[slot].trip);
}

static void ask_to_be_let_out(struct kerb_traffic *traffic, const struct vehicle *vehicle,
                              const struct opening *opening)
{
    double due = traffic->demand->trips.items[vehicle->trip].depart;
    if (traffic->now - due < polite_wait ||
        fmod(traffic->now - due - polite_wait, insisting_cycle) > insisting_cycle / 3)
        return;
    double rear = opening->position - vehicle->half_length;
    uint32_t helper = kerb_find_helper(traffic, opening->neighbours.behind, rear, 0, INFINITY);
    if (helper == KERB_NONE || !kerb_queue_admits(traffic, helper, rear)) {
        claim_lane(traffic, opening->lane, vehicle->trip, traffic->now);
        return;
    }
    const struct place *place = place_at(traffic, helper);
    struct vehicle *other = &traffic->vehicles[place->vehicle];
    kerb_hold_back(whole_zone(&traffic->zoning), place->vehicle, KERB_NONE,
                   place->origin + ticks_of(rear - other->half_length - other->standing_gap),
                   3 * kerb_max(retry_interval, traffic->settings.step));
}

static struct opening find_opening(struct kerb_traffic *traffic, uint32_t slot)
{
    const float tolerated_cost = 3; /* more than the best lane's, before waiting for that one is better */
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct kerb_trip *trip = &traffic->demand->trips.items[vehicle->trip];
    const struct link *link = &traffic->roads.links[trip->start.link];
    float costs[KERB_MAX_LANES];
    kerb_lane_costs(traffic, vehicle, 0, costs);
    struct opening best = {.lane = KERB_NONE, .merit = -INFINITY};
    struct opening wished = best;
    for (uint32_t i = 0; i < link->lane_count; i++) {
        struct opening opening = {.lane = link->first_lane + i};
        struct kerb_stretch hold = hold_of(traffic, vehicle, opening.lane);
        if (kerb_stretch_is_empty(hold))
            continue;
        opening.position = start_position(traffic, vehicle, opening.lane);
        opening.neighbours = kerb_queue_find(traffic, opening.lane, opening.position);
        opening.speed = trip->form == KERB_TRIP_INFLOW ? entry_speed(traffic, slot, &opening) : 0;
        /* With a long way to the junction any lane will do, and the kerb is the natural one. */
        opening.merit = -costs[i] * kerb_min(50 / (hold.to - opening.position + 1), 1) *
                            (hold.to - opening.position < 300) -
                        (opening.speed > 0 && vehicle->kind == KERB_CAR ? 1e-4 : 0.5) * i;
        if (kerb_closures_near(&traffic->closures, opening.lane, opening.position,
                               opening.position + opening.speed * opening.speed / 2))
            continue;
        /* Whoever has just passed the gate is no longer in the queue. */
        if (traffic->limits &&
            opening.position + vehicle->half_length + KERB_LEAST_GAP > traffic->limits[opening.lane])
            continue;
        if (opening.merit > wished.merit)
            wished = opening;
        if (fits_behind_leader(traffic, slot, &opening) && opening.merit > best.merit &&
            fits_before_followers(traffic, slot, &opening))
            best = opening;
    }
    if (best.merit < wished.merit - tolerated_cost && traffic->now < trip->depart + insisting_cycle)
        best.lane = KERB_NONE;
    if (best.lane == KERB_NONE && wished.lane != KERB_NONE && trip->form == KERB_TRIP_ROUTED)
        ask_to_be_let_out(traffic, vehicle, &wished);
    return best;
}

void kerb_departure_place(struct kerb_traffic *traffic, uint32_t slot, uint32_t lane, double position,
                          uint32_t ahead)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    struct zone *zone = whole_zone(&traffic->zoning);
    vehicle->first = vehicle->place = vehicle->last =
        kerb_queue_join(zone, slot, lane, odometer_of(traffic, slot) - ticks_of(position), ahead);
    kerb_queue_leave_hint(traffic, vehicle->place);
    kerb_route_wander(traffic, vehicle, LEGS_AHEAD);

    kerb_lane_plan(traffic, slot);
    kerb_speeds_read(traffic, slot);
    kerb_district_move(&traffic->districts, (struct kerb_transit){vehicle->trip, KERB_NONE, lane},
                       bulk_of(vehicle));
    traffic->tally.running++;
}

static bool depart(struct kerb_traffic *traffic, uint32_t index)
{
    const struct kerb_trip *trip = &traffic->demand->trips.items[index];
    struct refusal *refusal = &traffic->refusals[trip->start.link];
    if (refusal->step == traffic->step + 1 && refusal->position == trip->start.position)
        return false;
    uint32_t kerbside = traffic->roads.links[trip->start.link].first_lane;
    struct zone *zone = whole_zone(&traffic->zoning);
    /* Those who are already on the road come first, so one that is not claims nothing by waiting. */
    if (trip->form != KERB_TRIP_PLACED &&
        !kerb_district_admits(&traffic->districts, (struct kerb_transit){index, KERB_NONE, kerbside}, NEVER,
                              traffic->now))
        return false;
    uint32_t slot = kerb_zone_reserve(zone, 1, 0) ? kerb_fleet_add(traffic, index, kerbside) : KERB_NONE;
    if (slot == KERB_NONE)
        return false;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    kerb_route_wander(traffic, vehicle, LEGS_AHEAD);
    struct opening opening = {.lane = trip->lane, .position = trip->start.position};
    if (trip->form == KERB_TRIP_PLACED)
        opening.neighbours = kerb_queue_find(traffic, opening.lane, opening.position);
    else
        opening = find_opening(traffic, slot);
    if (opening.lane == KERB_NONE) {
        *refusal = (struct refusal){traffic->step + 1, trip->start.position};
        kerb_fleet_remove(traffic, slot);
        return false;
    }
    traffic->motion.now[slot].speed = (float)opening.speed;
    kerb_departure_place(traffic, slot, opening.lane, opening.position, opening.neighbours.ahead);
    wake(zone, slot);
    redeem_lane(traffic, opening.lane, index);
    traffic->tally.waiting--;
    got_memory(traffic,
               KERB_PUSH(traffic->events, (struct kerb_traffic_event){traffic->now, 0, index, false}));
    return true;
}

/* Those who stand on the road at the start take no notice of others, so they come first. */
static void place_standing(struct kerb_traffic *traffic)
{
    const struct kerb_demand *demand = traffic->demand;
    size_t count = 0;
    for (uint32_t trip = 0; trip < demand->trips.count; trip++)
        count += demand->trips.items[trip].form == KERB_TRIP_PLACED;
    /* Growing later would hold two copies for a while, and places take no memory until they are used. */
    if (!got_memory(traffic, kerb_fleet_reserve(traffic, blocks_for(count)) &&
                                 KERB_RESERVE_LINES(traffic->places, 3 * count)))
        return;
    for (uint32_t trip = 0; trip < demand->trips.count; trip++)
        if (demand->trips.items[trip].form == KERB_TRIP_PLACED &&
            kerb_starts_in(traffic->settings.territory, trip))
            depart(traffic, trip);
}

void kerb_departures_admit(struct kerb_traffic *traffic)
{
    const struct kerb_demand *demand = traffic->demand;
    struct kerb_indices *overdue = &traffic->overdue;
    if (traffic->step == 0)
        place_standing(traffic);
    if (overdue->count && traffic->step % steps_in(traffic, retry_interval) == 0) {
        uint32_t kept = 0;
        for (uint32_t i = 0; i < overdue->count; i++)
            if (!depart(traffic, overdue->items[i]))
                overdue->items[kept++] = overdue->items[i];
        overdue->count = kept;
    }
    for (; traffic->next_trip < demand->trips.count &&
           demand->trips.items[traffic->next_trip].depart <= traffic->now + 1e-9;
         traffic->next_trip++) {
        uint8_t type = demand->trips.items[traffic->next_trip].form;
        if ((type == KERB_TRIP_ROUTED || type == KERB_TRIP_INFLOW) &&
            kerb_starts_in(traffic->settings.territory, traffic->next_trip) &&
            !depart(traffic, traffic->next_trip))
            got_memory(traffic, KERB_PUSH(*overdue, traffic->next_trip));
    }
}
