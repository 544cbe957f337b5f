/* Judges a change of lane: whether it fits the road, and whether the gaps are safe. The criteria are MOBIL's
 * (Kesting, Treiber and Helbing) with the gaps of Shen and Jin. */
#include "sim/lane/changing/gaps.h"
#include "sim/lane/changing/bodies.h"
#include "sim/lane/changing/courtesy.h"
#include "sim/lane/changing/desire.h"
#include "sim/lane/driving/lane_plan.h"
#include "sim/lane/driving/solid_lines.h"

static const double least_openness = 5.77;  /* sqrt(m): the root of KERB_CHANGE_RADIUS */
static const double imperative_share = 0.3; /* of the weight w1, at the greatest desire */

/* Whether a follower need brake no harder than is comfortable. */
static bool is_bearable(const struct kerb_lane_engine *traffic, struct body follower, float imposed)
{
    if (follower.slot == KERB_NONE)
        return true;
    struct idm_driver driver = driver_of(traffic, follower.slot);
    return greater(urge_of(traffic, &driver, follower), 0) + imposed >= -driver.braking;
}

/* Whether a gap is wide enough now and after `seconds` at the present speeds, and so at all times between.
 * The follower must never need more than comfortable braking. */
static bool gap_serves(const struct kerb_lane_engine *traffic, struct body follower, struct body leader,
                       double weight, double extra, double seconds)
{
    if (follower.slot == KERB_NONE || leader.slot == KERB_NONE)
        return true;
    double gap = leader.rear - follower.front;
    if (gap < KERB_LEAST_GAP)
        return false;
    struct idm_driver driver = driver_of(traffic, follower.slot);
    float closing = follower.speed - leader.speed;
    double wanted = driver.min_gap * (1 + extra) +
                    weight * (idm_desired_gap(&driver, follower.speed, closing) - driver.min_gap);
    float step = traffic->motion.following.seconds;
    return gap - kerb_max(closing, 0) * seconds >= wanted &&
           gap >= KERB_LEAST_GAP + closing_distance(traffic, follower.slot, leader.speed) &&
           safe_speed((float)gap, leader.speed, step) >= follower.speed - driver.braking * step;
}

/* One who must change makes do with less than a standing gap, for the follower may have stopped while it had
 * this vehicle ahead in the other lane. */
static bool stands_clear(struct body follower, struct body leader)
{
    const float standstill = 0.05F; /* m/s */
    return follower.speed < standstill && leader.rear - follower.front >= KERB_LEAST_GAP + standstill;
}

static bool bends_sharply(const struct kerb_lane_engine *traffic, const struct lane *lane, double from,
                          double to)
{
    if (lane->openness >= least_openness)
        return false;
    for (const struct speed_limit *limit = traffic->roads.speed_limits + lane->first_speed_limit;
         limit->from < ticks_of(to); limit++)
        if (limit->openness < least_openness && limit[1].from > ticks_of(from))
            return true;
    return false;
}

/* The length of a change from here, or 0 if it would not lie within the storage of both lanes, where they run
 * alike. */
static double fit_change(const struct kerb_lane_engine *traffic, uint32_t slot, uint32_t lane,
                         double position, uint32_t changes)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    double own_position = position_of(traffic, occupancy);
    struct kerb_stretch own = storage_at(traffic, occupancy);
    struct kerb_stretch other = storage_of(traffic, vehicle, lane);
    double usual = usual_change(traffic, slot);
    double room =
        kerb_min(own.to - own_position, kerb_min(other.to, gate_of(traffic, lane)) - position) - 0.1;
    if (vehicle->calls & CALL_AHEAD)
        room = kerb_min(room, distance_to(traffic, slot, call_of(traffic, vehicle)->at) - 0.1);
    double shortest = shortest_change(vehicle);
    if (vehicle->plan.required.count && changes) {
        /* The road was judged for this length, and each change must be over by the stop for the next. */
        shortest = kerb_change_length(traffic->core->router, vehicle->plan.required.kind);
        usual = kerb_max(usual, shortest);
        room = kerb_min(room,
                        vehicle->plan.change_by - own_position + changes * (shortest + KERB_CHANGE_MARGIN));
    }
    double length =
        changes ? kerb_min(usual, kerb_max(room / changes - 0.5, kerb_min(room, shortest))) : usual;
    if (own_position < own.from || position < other.from || length > room ||
        length < kerb_max(shortest, usual / 2.5) ||
        braking_distance(traffic, slot, 0) > 1.3 * (other.to - position))
        return 0;
    if (lane_at(traffic, lane)->flags & LANE_SOLID_LINES &&
        kerb_solid_line_forbids(traffic, vehicle, lane > occupancy->lane ? 1 : -1, length))
        return 0;
    double drift =
        kerb_lane_abreast(traffic->network, lane, position + length, occupancy->lane) - own_position - length;
    double reach = length + braking_distance(traffic, slot, 0);
    /* Whoever has just passed a gate is no longer in the queue. */
    double open = traffic->limits ? traffic->limits[lane] - vehicle->half_length - position : INFINITY;
    if (fabs(drift) > KERB_CHANGE_DRIFT || open < kerb_max(length, braking_distance(traffic, slot, 0)) ||
        kerb_closures_near(&traffic->core->closures, lane, position, position + reach) ||
        kerb_closures_near(&traffic->core->closures, occupancy->lane, own_position, own_position + reach) ||
        bends_sharply(traffic, lane_at(traffic, lane), position, position + length))
        return 0;
    /* Lanes lie further apart on bends. */
    struct kerb_station from =
        kerb_shape_at(traffic->network, shape_of(traffic, occupancy->lane), own_position + length / 2);
    struct kerb_station to = kerb_shape_at(traffic->network, shape_of(traffic, lane), position + length / 2);
    return kerb_distance((struct kerb_vec){from.x, from.y}, (struct kerb_vec){to.x, to.y}) <=
                   KERB_CHANGE_SLOPE * length
               ? length
               : 0;
}

/* The share of the desired gap that will do, which falls as the desire grows. */
static double weight_for(const struct kerb_change_parameters *change, float desire)
{
    double urgency = kerb_clamp((desire - DESIRE_TO_MATCH) / (DESIRE_TO_ASK - DESIRE_TO_MATCH), 0, 1);
    return change->gap_weight * (1 - urgency * (1 - imperative_share));
}

struct appraisal kerb_appraise_lane(const struct kerb_lane_engine *traffic, uint32_t slot,
                                    struct intent intent)
{
    const struct kerb_change_parameters *change = &traffic->core->parameters->change;
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    uint32_t lane = lane_beside(occupancy->lane, intent.side);
    double own_position = position_of(traffic, occupancy);
    struct appraisal result = {.position =
                                   kerb_lane_abreast(traffic->network, occupancy->lane, own_position, lane)};
    result.neighbours = kerb_queue_find_again(traffic, lane, result.position,
                                              &traffic->vehicles[slot].beside[intent.side > 0]);
    struct body self = own_body(traffic, slot);
    struct body leader = body_at(traffic, result.neighbours.ahead, result.position);
    struct body follower = body_at(traffic, result.neighbours.behind, result.position);
    double weight = weight_for(change, intent.desire);
    bool fits = gap_serves(traffic, self, leader, weight, 0, 0) &&
                (gap_serves(traffic, follower, self, weight, 0, 0) ||
                 (vehicle->plan.required.count && stands_clear(follower, self)));
    if (!fits && intent.desire < DESIRE_TO_ASK)
        return result;
    double length = fit_change(traffic, slot, lane, result.position, intent.changes);
    /* One that can go no further in its lane takes no room from those behind by leaving it. */
    bool at_stop =
        vehicle->plan.required.count && own_position > vehicle->plan.change_by - KERB_CHANGE_MARGIN;
    /* A queue that zips is too close to pull out of, until gaps beside it draw it apart. */
    result.worth_asking = vehicle->plan.zips && length > 0;
    if (length == 0 ||
        !lets_finish(traffic, self, body_at(traffic, occupancy->ahead, own_position), length) ||
        (!at_stop && !kerb_queue_admits(traffic, occupancy->behind, own_position + self.rear)))
        return result;
    result.length = (float)length;
    result.worth_asking = true;
    /* One who must change is bound by no space reservation, for the room that was reserved may be behind its
     * own queue. */
    uint32_t trip = vehicle->plan.required.count ? KERB_NONE : vehicle->trip;
    if (!fits || !kerb_queue_admits(traffic, result.neighbours.behind, result.position + self.rear) ||
        kerb_queue_space_is_reserved(traffic, lane, result.neighbours.behind, trip))
        return result;
    double seconds = length / kerb_max(self.speed, CRAWL / 2);
    double extra = change->courtesy_weight * vehicle->politeness;
    result.safe = is_bearable(traffic, follower, hindrance(traffic, follower, clone_of(traffic, self))) &&
                  gap_serves(traffic, self, leader, change->gap_weight, extra, seconds) &&
                  gap_serves(traffic, follower, self, change->gap_weight, extra, seconds) &&
                  lets_finish(traffic, self, leader, length);
    result.tolerable =
        !result.safe && intent.desire >= DESIRE_TO_MATCH &&
        (follower.slot == KERB_NONE || kerb_will_let_in(traffic, follower.slot, self.rear - follower.front,
                                                        self.speed, intent.changes > 0));
    return result;
}
