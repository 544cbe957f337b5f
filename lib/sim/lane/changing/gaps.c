/* Judges a change of lane: whether it fits the road, whether the gaps are safe, and what it gains. The
 * criteria are MOBIL's (Kesting, Treiber and Helbing) with the gaps of Shen and Jin. */
#include "sim/lane/changing/gaps.h"
#include "sim/lane/changing/courtesy.h"
#include "sim/lane/driving/lane_plan.h"
#include "sim/lane/state/queues.h"

static const double least_openness = 5.77;    /* sqrt(m): the root of KERB_CHANGE_RADIUS */
static const double imperative_weight = 0.15; /* w1 where a follower gives up speed */

/* A vehicle on a lane. */
struct body {
    uint32_t slot;     /* or KERB_NONE */
    float front, rear; /* m ahead of the centre of the one that is changing */
    float speed;
};

static inline struct body body_at(const struct kerb_lane_engine *traffic, uint32_t index, double origin)
{
    if (unless_gone(traffic, index) == KERB_NONE)
        return (struct body){.slot = KERB_NONE};
    const struct occupancy *occupancy = occupancy_at(traffic, index);
    float centre = (float)(position_of(traffic, occupancy) - origin);
    float half_length = (float)half_length_of(occupancy);
    return (struct body){occupancy->vehicle, centre + half_length, centre - half_length,
                         speed_of(traffic, occupancy->vehicle)};
}

static inline struct idm_driver driver_of(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    return (struct idm_driver){MOTION_OF(traffic, slot, min_gap), MOTION_OF(traffic, slot, acceleration),
                               braking_of(traffic, slot), MOTION_OF(traffic, slot, headway),
                               MOTION_OF(traffic, slot, caution)};
}

/* What a leader takes from its follower's acceleration, m/s2, 0 or less. */
static inline float hindrance(const struct kerb_lane_engine *traffic, struct body follower,
                              struct body leader)
{
    if (follower.slot == KERB_NONE || leader.slot == KERB_NONE)
        return 0;
    struct idm_driver driver = driver_of(traffic, follower.slot);
    struct idm_leader ahead = {greater(leader.rear - follower.front, 0.1F), leader.speed, 0};
    return idm_follow(traffic->motion.following.form, &driver, follower.speed, 0, ahead);
}

/* Whether a follower need brake no harder than is comfortable. */
static bool is_bearable(const struct kerb_lane_engine *traffic, struct body follower, float imposed)
{
    if (follower.slot == KERB_NONE)
        return true;
    struct idm_driver driver = driver_of(traffic, follower.slot);
    return kerb_max(idm_free(&driver, follower.speed, MOTION_OF(traffic, follower.slot, desired_speed)), 0) +
               imposed >=
           -driver.braking;
}

/* Whether a gap is wide enough now and after `seconds` at the present speeds, and so at all times between. */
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
    double needed = KERB_LEAST_GAP + follower.speed * traffic->core->settings.step +
                    braking_distance(traffic, follower.slot, leader.speed) * driver.braking / FIRM_BRAKING;
    return gap >= needed && gap - kerb_max(closing, 0) * seconds >= wanted;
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

/* The length of an unhurried change, m. */
static double usual_change(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    const double usual_speed = 20; /* m/s, at which a change takes the time in the parameters */
    double speed = speed_of(traffic, slot);
    return kerb_max(speed * traffic->core->parameters->change.duration *
                        sqrt(1.5 * usual_speed / (speed + usual_speed / 2)),
                    shortest_change(&traffic->vehicles[slot]));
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
    double shortest = shortest_change(vehicle);
    if (vehicle->plan.required.count && changes) {
        /* The road was judged for this length, and each change must be over by the stop for the next. */
        shortest = kerb_change_length(traffic->core->router, vehicle->route.kind);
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
    double drift =
        kerb_lane_abreast(traffic->network, lane, position + length, occupancy->lane) - own_position - length;
    double reach = length + braking_distance(traffic, slot, 0);
    if (fabs(drift) > KERB_CHANGE_DRIFT ||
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

/* Whether a leader leaves room to finish the change, if it goes on as it is. */
static bool lets_finish(const struct kerb_lane_engine *traffic, struct body self, struct body leader,
                        double length, double seconds)
{
    return leader.slot == KERB_NONE || leader.rear - self.front + leader.speed * seconds >=
                                           length + MOTION_OF(traffic, self.slot, min_gap);
}

/* What the vehicle costs a follower who would otherwise have its leader, m/s2, as far as its driver cares. */
static inline float burden_on(const struct kerb_lane_engine *traffic, struct body follower, struct body self,
                              struct body leader)
{
    return traffic->vehicles[self.slot].politeness *
           (hindrance(traffic, follower, leader) - hindrance(traffic, follower, self));
}

/* What leaving its lane gains, m/s2. */
static inline float relief_of(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy,
                              struct body self, struct body leader)
{
    return burden_on(traffic, body_at(traffic, occupancy->behind, position_of(traffic, occupancy)), self,
                     leader) -
           hindrance(traffic, self, leader);
}

static inline struct body own_body(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    float half_length = traffic->vehicles[slot].half_length;
    return (struct body){slot, half_length, -half_length, speed_of(traffic, slot)};
}

unsigned kerb_glance_aside(const struct kerb_lane_engine *traffic, uint32_t slot, unsigned sides)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    double own_position = position_of(traffic, occupancy);
    double length = usual_change(traffic, slot);
    struct body self = own_body(traffic, slot);
    struct body old_leader = body_at(traffic, occupancy->ahead, own_position);
    if (length > storage_at(traffic, occupancy).to - own_position ||
        !lets_finish(traffic, self, old_leader, length, length / kerb_max(self.speed, CRAWL / 2)))
        return 0;
    float relief = relief_of(traffic, occupancy, self, old_leader) - vehicle->threshold;
    unsigned hopeful = 0;
    for (unsigned rest = sides; rest; rest &= rest - 1) {
        int side = rest & 1 ? -1 : 1;
        float spare = relief - (float)(side * traffic->core->parameters->change.kerb_bias);
        if (spare <= 0)
            continue;
        uint32_t lane = occupancy->lane + (uint32_t)side;
        double position =
            roughly_abreast(&traffic->roads, lane_at(traffic, occupancy->lane), own_position, side);
        struct neighbours neighbours =
            kerb_queue_find_again(traffic, lane, position, &vehicle->beside[side > 0]);
        struct body leader = body_at(traffic, neighbours.ahead, position);
        spare += hindrance(traffic, self, leader);
        if (spare > 0 &&
            spare > burden_on(traffic, body_at(traffic, neighbours.behind, position), self, leader))
            hopeful |= rest & -rest;
    }
    return hopeful;
}

struct appraisal kerb_appraise_lane(const struct kerb_lane_engine *traffic, uint32_t slot, uint32_t lane,
                                    uint32_t changes)
{
    const struct kerb_change_parameters *change = &traffic->core->parameters->change;
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    double own_position = position_of(traffic, occupancy);
    struct appraisal result = {.position =
                                   kerb_lane_abreast(traffic->network, occupancy->lane, own_position, lane)};
    result.neighbours = kerb_queue_find(traffic, lane, result.position);
    struct body self = own_body(traffic, slot);
    struct body leader = body_at(traffic, result.neighbours.ahead, result.position);
    struct body follower = body_at(traffic, result.neighbours.behind, result.position);
    bool fits = gap_serves(traffic, self, leader, imperative_weight, 0, 0) &&
                (gap_serves(traffic, follower, self, imperative_weight, 0, 0) ||
                 (vehicle->plan.required.count && stands_clear(follower, self)));
    if (!fits && !changes)
        return result;
    struct body old_leader = body_at(traffic, occupancy->ahead, own_position);
    result.gain = relief_of(traffic, occupancy, self, old_leader) + hindrance(traffic, self, leader) -
                  burden_on(traffic, follower, self, leader);
    if (!changes && result.gain + fabs(change->kerb_bias) < vehicle->threshold)
        return result;
    double length = fit_change(traffic, slot, lane, result.position, changes);
    double seconds = length / kerb_max(self.speed, CRAWL / 2);
    /* One that can go no further in its lane takes no room from those behind by leaving it. */
    bool at_stop =
        vehicle->plan.required.count && own_position > vehicle->plan.change_by - KERB_CHANGE_MARGIN;
    if (length == 0 || !lets_finish(traffic, self, old_leader, length, seconds) ||
        (!at_stop && !kerb_queue_admits(traffic, occupancy->behind, own_position + self.rear)))
        return result;
    result.length = (float)length;
    /* One who must change is bound by no space reservation, for the room that was reserved may be behind its
     * own queue. */
    uint32_t trip = vehicle->plan.required.count ? KERB_NONE : vehicle->trip;
    if (!fits || !kerb_queue_admits(traffic, result.neighbours.behind, result.position + self.rear) ||
        kerb_queue_space_is_reserved(traffic, lane, result.neighbours.behind, trip))
        return result;
    double extra = change->courtesy_weight * vehicle->politeness;
    result.safe = is_bearable(traffic, follower, hindrance(traffic, follower, self)) &&
                  gap_serves(traffic, self, leader, change->gap_weight, extra, seconds) &&
                  gap_serves(traffic, follower, self, change->gap_weight, extra, seconds) &&
                  lets_finish(traffic, self, leader, length, seconds);
    result.tolerable = follower.slot == KERB_NONE ||
                       kerb_will_slow_to(traffic, follower.slot, self.speed, changes > 0) ||
                       self.rear - follower.front >= 2 * braking_distance(traffic, follower.slot, self.speed);
    return result;
}
