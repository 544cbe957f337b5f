/* The speeds that the road allows a vehicle: here, at the next point to slow for, and up a hill. */
#include "sim/lane/driving/speeds.h"

enum {
    MOST_ALIKE = 24 /* stretches of one speed that are read at once */
};

/* Distances are ticks from the vehicle. */
struct reading {
    float speed;       /* m/s, here */
    float braking;     /* twice the deceleration, in (m/s)^2 a tick */
    int32_t lookahead; /* what braking takes */
    int32_t change;    /* to the first other speed */
    int32_t slow;      /* to the point for which braking must begin first */
    float slow_to, slow_energy;
    int alike;
};

/* False once no more can matter before the speed next changes. */
FOLLOWING_INLINE bool meet(struct reading *reading, int32_t distance, float speed)
{
    if (distance - reading->change > reading->lookahead)
        return false;
    bool differs = (speed != reading->speed) | (++reading->alike > MOST_ALIKE);
    reading->change = differs && distance < reading->change ? distance : reading->change;
    float energy = speed * speed + reading->braking * (float)distance;
    if (speed < reading->speed && energy < reading->slow_energy) {
        reading->slow = distance;
        reading->slow_to = speed;
        reading->slow_energy = energy;
    }
    return true;
}

/* Whether a driver takes all of a lane at one speed. */
static bool is_even(const struct vehicle *vehicle, const struct lane *lane)
{
    return !(lane->flags & LANE_MIXED_LIMITS) &&
           vehicle->grip * lane->openness >=
               lesser(vehicle->desired_speed, lane->speed_limit * vehicle->limit_factor);
}

FOLLOWING_INLINE bool meet_speed_limits(struct reading *reading, const struct vehicle *vehicle,
                                        const struct speed_limit *limit, int32_t origin)
{
    for (; limit->from != INT32_MAX; limit++)
        if (!meet(reading, origin + (int32_t)limit->from,
                  cruising_speed(vehicle, limit->speed_limit, limit->openness)))
            return false;
    return true;
}

FOLLOWING_INLINE bool meet_lane(struct reading *reading, const struct kerb_lane_engine *traffic,
                                const struct vehicle *vehicle, const struct occupancy *occupancy,
                                uint32_t odometer)
{
    const struct lane *lane = lane_at(traffic, occupancy->lane);
    int32_t origin = (int32_t)(occupancy->origin - odometer);
    return is_even(vehicle, lane)
               ? meet(reading, origin, cruising_speed(vehicle, lane->speed_limit, lane->openness))
               : meet_speed_limits(reading, vehicle, traffic->roads.speed_limits + lane->first_speed_limit,
                                   origin);
}

static const struct speed_limit *find_speed_limit(const struct kerb_lane_engine *traffic,
                                                  struct vehicle *vehicle, const struct lane *lane,
                                                  uint32_t position)
{
    const struct speed_limit *limits = traffic->roads.speed_limits;
    uint32_t limit = vehicle->speed_limit_hint;
    if (limit - lane->first_speed_limit >= lane->speed_limit_count || limits[limit].from > position)
        limit = lane->first_speed_limit;
    while (limits[limit + 1].from <= position)
        limit++;
    vehicle->speed_limit_hint = limit;
    return limits + limit;
}

FOLLOWING_INLINE void meet_those_after(struct reading *reading, const struct kerb_lane_engine *traffic,
                                       const struct vehicle *vehicle, const struct occupancy *occupancy)
{
    uint32_t odometer = odometer_of(traffic, occupancy->vehicle);
    for (bool more = true; more && occupancy->next != KERB_NONE;) {
        occupancy = occupancy_at(traffic, occupancy->next);
        more = meet(reading, (int32_t)(occupancy->start - odometer),
                    speed_on(vehicle, connection_at(traffic, occupancy->connection))) &&
               meet_lane(reading, traffic, vehicle, occupancy, odometer);
    }
}

static inline struct reading begin_reading(const struct kerb_lane_engine *traffic,
                                           const struct kinematics *state, float speed)
{
    float top = greater(speed, state->speed);
    float lookahead = top * (top / (2 * state->braking) + 2 * traffic->motion.following.seconds);
    return (struct reading){.speed = speed,
                            .braking = state->braking * (2.0F / TICKS_PER_METRE),
                            .lookahead = (int32_t)(lesser(lookahead, (float)FAR_AWAY / 4) * TICKS_PER_METRE),
                            .change = FAR_TICKS / 2,
                            .slow = FAR_TICKS,
                            .slow_energy = INFINITY};
}

static inline void end_reading(struct kerb_lane_engine *traffic, uint32_t slot, const struct reading *reading)
{
    uint32_t odometer = odometer_of(traffic, slot);
    MOTION_OF(traffic, slot, read_at) = odometer + (uint32_t)reading->change;
    MOTION_OF(traffic, slot, slow_at) = odometer + (uint32_t)reading->slow;
    MOTION_OF(traffic, slot, slow_to) = reading->slow_to;
}

static void mind_alertness(struct kerb_lane_engine *traffic, uint32_t slot, struct reading *reading)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    int32_t distance = (int32_t)(vehicle->alert_to - odometer_of(traffic, slot));
    vehicle->alert = distance > 0;
    if (!vehicle->alert && !vehicle->relaxing)
        MOTION_OF(traffic, slot, headway) = vehicle->usual_headway;
    if (vehicle->alert && distance < reading->change)
        reading->change = distance;
}

void kerb_speeds_alert(struct kerb_lane_engine *traffic, uint32_t slot, uint32_t reading)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    vehicle->alert = true;
    vehicle->alert_to = reading;
    MOTION_OF(traffic, slot, headway) =
        vehicle->usual_headway * (float)traffic->core->parameters->junction.headway_share;
    if ((int32_t)(reading - MOTION_OF(traffic, slot, read_at)) < 0)
        MOTION_OF(traffic, slot, read_at) = reading;
}

/* A limit for one kind is taken up as it comes in sight, and is read again soon. Returns the ticks to that.
 */
static int32_t mind_own_limit(const struct kerb_lane_engine *traffic, struct vehicle *vehicle,
                              const struct occupancy *occupancy)
{
    const double sight = 50; /* m */
    double position = kerb_max(position_of(traffic, occupancy), 0);
    double length = lane_at(traffic, occupancy->lane)->length;
    float limit = lesser(
        kerb_kind_limit(traffic->network, occupancy->lane, vehicle->route.kind, kerb_min(position, length)),
        kerb_kind_limit(traffic->network, occupancy->lane, vehicle->route.kind,
                        kerb_min(position + sight, length)));
    vehicle->desired_speed = lesser(vehicle->top_speed, limit * vehicle->limit_factor);
    return (int32_t)ticks_of(sight / 2);
}

void kerb_speeds_read(struct kerb_lane_engine *traffic, uint32_t slot)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct kinematics *state = &traffic->motion.now[slot];
    const struct occupancy *occupancy = occupancy_at(traffic, occupancy_under(traffic, slot));
    const struct lane *lane = lane_at(traffic, occupancy->lane);
    int32_t origin = (int32_t)(occupancy->origin - state->odometer);
    int32_t soon = FAR_TICKS / 2;
    if (traffic->core->limited_kinds && traffic->core->limited_kinds >> vehicle->route.kind & 1)
        soon = mind_own_limit(traffic, vehicle, occupancy);
    const struct speed_limit *limit = NULL;
    float speed;
    if (origin > 0) {
        speed = speed_on(vehicle, connection_at(traffic, occupancy->connection));
    } else if (is_even(vehicle, lane)) {
        speed = cruising_speed(vehicle, lane->speed_limit, lane->openness);
    } else {
        limit = find_speed_limit(traffic, vehicle, lane, (uint32_t)-origin);
        speed = cruising_speed(vehicle, limit->speed_limit, limit->openness);
    }
    struct reading reading = begin_reading(traffic, state, speed);
    reading.change = soon;
    if (origin > 0 ? meet_lane(&reading, traffic, vehicle, occupancy, state->odometer)
                   : !limit || meet_speed_limits(&reading, vehicle, limit + 1, origin))
        meet_those_after(&reading, traffic, vehicle, occupancy);
    if (vehicle->alert)
        mind_alertness(traffic, slot, &reading);
    vehicle->road_speed = speed;
    MOTION_OF(traffic, slot, desired_speed) = lesser(speed, vehicle->held_speed);
    end_reading(traffic, slot, &reading);
}

void kerb_speeds_read_on(struct kerb_lane_engine *traffic, uint32_t slot, uint32_t index)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct kinematics *state = &traffic->motion.now[slot];
    struct reading reading = begin_reading(traffic, state, vehicle->road_speed);
    reading.change = (int32_t)(MOTION_OF(traffic, slot, read_at) - state->odometer);
    reading.slow = (int32_t)(MOTION_OF(traffic, slot, slow_at) - state->odometer);
    reading.slow_to = MOTION_OF(traffic, slot, slow_to);
    reading.slow_energy = reading.slow_to * reading.slow_to + reading.braking * (float)reading.slow;
    meet_those_after(&reading, traffic, vehicle, occupancy_at(traffic, index));
    end_reading(traffic, slot, &reading);
}

/* A climb that needs more power than there is takes the rest out of the vehicle's speed. */
float kerb_speed_uphill(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    const double gravity = 9.81; /* m/s2 */
    const double rolling = 0.01; /* the grade that is as hard as rolling is */
    const double span = 20;      /* m over which the grade is taken */
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    double power = vehicle->power;
    if (power >= gravity * (traffic->steepest + rolling) * vehicle->road_speed)
        return INFINITY;
    const struct occupancy *occupancy = occupancy_at(traffic, occupancy_under(traffic, slot));
    const struct kerb_shape *shape = shape_of(traffic, occupancy->lane);
    struct kerb_station behind =
        kerb_shape_at(traffic->network, shape, kerb_max(position_of(traffic, occupancy), 0) - span / 2);
    struct kerb_station ahead = kerb_shape_at(traffic->network, shape, behind.position + span);
    double drag = gravity * ((ahead.z - behind.z) / kerb_max(ahead.position - behind.position, 1) + rolling);
    double speed = speed_of(traffic, slot);
    if (drag * vehicle->road_speed <= power)
        return vehicle->desired_speed;
    double loss =
        (drag - power / kerb_max(speed, 1)) * traffic->intervals.look_ahead * traffic->core->settings.step;
    return (float)kerb_max(speed - kerb_max(loss, 0), kerb_max(power / drag, 1));
}
