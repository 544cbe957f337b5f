/* Boils down the traffic ahead of a vehicle to what motion needs, and says when it must look ahead again. */
#include "sim/lane/driving/look_ahead.h"
#include "sim/lane/driving/closures.h"
#include "sim/lane/driving/passes.h"
#include "sim/lane/driving/relaxation.h"
#include "sim/lane/driving/speeds.h"

static const double following_spell = 4; /* s for which a driver who has chosen to follow keeps to that */

struct leader {
    uint32_t slot, offset, until; /* as in motion */
};

/* Distances are ticks from the vehicle. */
struct look_ahead {
    const struct kerb_lane_engine *traffic;
    struct vehicle *vehicle;
    uint32_t slot, odometer;
    uint32_t queue_leader; /* the one found in the last queue, or KERB_NONE */
    struct leader leaders[LEADER_COUNT];
    int leader_count;
    int32_t stop, wake, ask;
    uint32_t sleep; /* steps */
    float held_speed;
};

static inline int32_t ticks_to(const struct look_ahead *look, uint32_t reading)
{
    return (int32_t)(reading - look->odometer);
}

static inline int32_t ticks_within(double metres)
{
    return (int32_t)ticks_of(kerb_clamp(metres, -FAR_AWAY, FAR_AWAY));
}

static inline void stop_within(struct look_ahead *look, int32_t distance)
{
    look->stop = distance < look->stop ? distance : look->stop;
}

static inline void wake_within(struct look_ahead *look, int32_t distance)
{
    look->wake = distance < look->wake ? distance : look->wake;
}

static inline void wake_after(struct look_ahead *look, uint32_t steps)
{
    look->sleep = steps < look->sleep ? steps : look->sleep;
}

/* How far the vehicle can go at this road's speed, and still stop in comfort for something `distance` m
 * ahead. */
static double leeway_to(const struct look_ahead *look, double distance)
{
    const struct kerb_lane_engine *traffic = look->traffic;
    double top = greater(look->vehicle->road_speed, speed_of(traffic, look->slot));
    return distance - KERB_LEAST_GAP -
           top * (top / (2 * braking_of(traffic, look->slot)) + 2.5 * traffic->core->settings.step);
}

/* Where a leader would come to rest, as a gap. */
static double reach_of(const struct look_ahead *look, struct leader leader)
{
    double speed = speed_of(look->traffic, leader.slot);
    return gap_to(look->traffic, look->slot, leader.slot, leader.offset) +
           speed * speed / (2 * EMERGENCY_BRAKING);
}

/* A vehicle with more leaders than motion can hold looks again before the furthest could matter, even if the
 * road gets faster and it speeds up all the way. */
static void drop_furthest(struct look_ahead *look, struct leader leader)
{
    for (int i = 0; i < LEADER_COUNT; i++) {
        if (reach_of(look, leader) < reach_of(look, look->leaders[i])) {
            struct leader further = look->leaders[i];
            look->leaders[i] = leader;
            leader = further;
        }
    }
    const struct kerb_lane_engine *traffic = look->traffic;
    double leeway = leeway_to(look, gap_to(traffic, look->slot, leader.slot, leader.offset) - KERB_CAR_SPACE);
    double braking = braking_of(traffic, look->slot);
    wake_within(look,
                ticks_within(leeway * braking / (braking + MOTION_OF(traffic, look->slot, acceleration))));
}

static inline void follow(struct look_ahead *look, struct leader leader)
{
    for (struct leader *known = look->leaders; known < look->leaders + look->leader_count; known++) {
        if (known->slot != leader.slot)
            continue;
        int32_t further = (int32_t)(leader.offset - known->offset);
        int32_t longer = (int32_t)(leader.until - known->until);
        if (further <= 0 && longer >= 0)
            *known = leader;
        if ((further <= 0 && longer >= 0) || (further >= 0 && longer <= 0))
            return;
    }
    if (look->leader_count < LEADER_COUNT)
        look->leaders[look->leader_count++] = leader;
    else
        drop_furthest(look, leader);
}

/* Wakes the vehicle no later than when another's odometer shows `reading`. */
static void watch(struct look_ahead *look, uint32_t other, uint32_t reading)
{
    const struct kerb_lane_engine *traffic = look->traffic;
    double distance = distance_to(traffic, other, reading);
    double accel = MOTION_OF(traffic, other, acceleration);
    double speed = speed_of(traffic, other) + accel * traffic->core->settings.step;
    double seconds = 2 * distance / (speed + sqrt(speed * speed + 2 * accel * distance));
    wake_after(look, 1 + (uint32_t)kerb_min(seconds / traffic->core->settings.step,
                                            traffic->intervals.longest_sleep));
}

static inline struct leader leader_in_queue(const struct occupancy *own, const struct occupancy *other)
{
    return (struct leader){other->vehicle,
                           own->origin - other->origin - own->half_length - other->half_length,
                           clearing_of(other)};
}

/* True if the vehicle ahead in the queue is passing this one, and so is not to be followed yet. */
static bool mind_passing(struct look_ahead *look, const struct occupancy *own, const struct occupancy *ahead)
{
    if (!look->traffic->passes->counts[own->lane] && !may_be_obstacle(look->traffic, ahead->vehicle))
        return false;
    struct pass_advice advice = kerb_pass_advice(look->traffic, own, ahead);
    if (advice.hold < INFINITY) {
        stop_within(look, ticks_within(advice.hold));
        return true;
    }
    if (advice.passer)
        follow(look, leader_in_queue(own, advice.passer));
    if (advice.keep_back < INFINITY) {
        look->vehicle->kept_back_at = look->odometer + (uint32_t)ticks_within(advice.keep_back);
        stop_within(look, ticks_within(advice.keep_back));
        wake_after(look, look->traffic->intervals.look_ahead);
    }
    return false;
}

/* Those ahead in the queue who are not yet on this vehicle's way are a matter for its waits, until they are.
 */
static inline void mind_the_queue(struct look_ahead *look, const struct occupancy *own)
{
    const struct kerb_lane_engine *traffic = look->traffic;
    uint32_t leader_so_far = look->queue_leader;
    look->queue_leader = KERB_NONE;
    if (kerb_closures_first(&traffic->core->closures, own->lane))
        stop_within(look, ticks_within(kerb_closure_ahead(traffic, own)));
    for (uint32_t index = own->ahead; index != KERB_NONE; index = occupancy_at(traffic, index)->ahead) {
        const struct occupancy *other = occupancy_at(traffic, index);
        bool same_connection = other->connection == own->connection;
        uint32_t joins = same_connection ? other->start : other->origin;
        if (!has_reached(traffic, other->vehicle, joins) &&
            !(same_connection && other->vehicle == leader_so_far)) {
            watch(look, other->vehicle, joins);
            continue;
        }
        if (other->vehicle == look->slot || has_reached(traffic, other->vehicle, clearing_of(other)))
            return;
        if (traffic->passes && mind_passing(look, own, other))
            continue;
        look->queue_leader = other->vehicle;
        follow(look, leader_in_queue(own, other));
        return;
    }
}

/* Whether the vehicle last decided to keep at least so far behind. */
static bool is_following(const struct look_ahead *look, struct leader leader)
{
    for (int i = 0; i < LEADER_COUNT; i++)
        if (MOTION_OF(look->traffic, look->slot, leaders[i].slot) == leader.slot &&
            (int32_t)(MOTION_OF(look->traffic, look->slot, leaders[i].offset) - leader.offset) <= 0)
            return true;
    return false;
}

/* Either stopping short or keeping behind is safe, so the driver does whichever allows more speed. */
static void honour_wait(struct look_ahead *look, const struct wait *wait)
{
    const struct kerb_lane_engine *traffic = look->traffic;
    struct leader leader = {wait->other, wait->offset, wait->release};
    double distance = distance_to(traffic, look->slot, wait->stop);
    double room = gap_to(traffic, look->slot, wait->other, wait->offset) - KERB_LEAST_GAP;
    /* Following must not leave it standing short of the stop, which those with earlier reservations count on
     * it to reach. */
    double shyness = look->vehicle->standing_gap - KERB_LEAST_GAP;
    if (distance < -0.01 || room - shyness > distance) {
        follow(look, leader);
        return;
    }
    double speed = speed_of(traffic, look->slot);
    double theirs = speed_of(traffic, wait->other);
    /* One who is behind the other already, as where their ways part, stays so. That must not last, since the
     * other may be waiting for it to close up. */
    if (look->leaders[0].slot == wait->other && theirs > CRAWL &&
        room > speed * traffic->core->settings.step + braking_distance(traffic, look->slot, theirs)) {
        follow(look, leader);
        wake_after(look, kerb_steps_in(traffic->core, following_spell));
        return;
    }
    double when_following = room - shyness - speed * traffic->core->settings.step +
                            theirs * theirs / (2 * braking_of(traffic, look->slot));
    bool can_follow = room > speed * traffic->core->settings.step * 0.75 && when_following > distance;
    bool must_brake = distance < braking_distance(traffic, look->slot, 0) +
                                     2 * speed * traffic->core->settings.step + KERB_LEAST_GAP;
    bool committed =
        room > -0.01 && is_following(look, leader) && !can_stop_within(traffic, look->slot, distance);
    if ((can_follow && must_brake) || committed) {
        follow(look, leader);
        wake_after(look, kerb_steps_in(traffic->core, CRAWL < speed ? following_spell / 2 : 0));
        return;
    }
    stop_within(look, ticks_to(look, wait->stop));
    /* Nothing changes until the other is past, or far enough ahead to be followed. */
    double leeway = leeway_to(look, distance);
    double to_go = kerb_min(-room, distance_to(traffic, wait->other, wait->release));
    if (leeway <= 0 && to_go > 0)
        watch(look, wait->other, odometer_of(traffic, wait->other) + ticks_of(to_go));
    else
        wake_within(look, ticks_within(leeway));
}

static void honour_courtesy(struct look_ahead *look)
{
    const struct kerb_lane_engine *traffic = look->traffic;
    const struct courtesy *courtesy = &look->vehicle->courtesy;
    wake_after(look, traffic->intervals.look_ahead);
    if (courtesy->other == KERB_NONE) {
        if (can_stop_within(traffic, look->slot, distance_to(traffic, look->slot, courtesy->offset)))
            stop_within(look, ticks_to(look, courtesy->offset));
    } else if (traffic->vehicles[courtesy->other].trip == courtesy->trip) {
        double room = gap_to(traffic, look->slot, courtesy->other, courtesy->offset);
        if (room > KERB_LEAST_GAP + speed_of(traffic, look->slot) * traffic->core->settings.step +
                       braking_distance(traffic, look->slot, speed_of(traffic, courtesy->other)) / 2)
            follow(look, (struct leader){courtesy->other, courtesy->offset,
                                         odometer_of(traffic, courtesy->other) + FAR_TICKS});
        else
            look->held_speed =
                lesser(look->held_speed, greater(0.7F * speed_of(traffic, courtesy->other), 1));
    }
}

/* A driver who has been refused asks again soon, unless that cannot help yet. */
static void mind_the_refusal(struct look_ahead *look, struct occupancy *last, int32_t line)
{
    const struct kerb_lane_engine *traffic = look->traffic;
    const struct vehicle *vehicle = look->vehicle;
    if (last->ahead != KERB_NONE && !occupancy_at(traffic, last->ahead)->leaves &&
        !occupancy_at(traffic, last->ahead)->final) {
        last->waits_turn = true;
    } else if (vehicle->answer != KERB_GO && !step_has_come(traffic, vehicle->asking_step)) {
        wake_after(look, vehicle->asking_step - traffic->core->steps);
        if (vehicle->answer == KERB_AT_RED && line >= KERB_DETECTOR_DISTANCE * TICKS_PER_METRE)
            wake_within(look, line - KERB_DETECTOR_DISTANCE * TICKS_PER_METRE + 1);
    } else {
        wake_after(look, traffic->intervals.look_ahead);
    }
}

static inline void mind_the_gate(struct look_ahead *look, const struct occupancy *last)
{
    if (look->traffic->limits)
        stop_within(look, ticks_within(look->traffic->limits[last->lane] - look->vehicle->half_length -
                                       position_of(look->traffic, last)));
}

/* The end of what the vehicle has reserved: its goal, or a line at which it must stop or ask. */
static inline void mind_the_end(struct look_ahead *look)
{
    const struct kerb_lane_engine *traffic = look->traffic;
    const struct vehicle *vehicle = look->vehicle;
    struct occupancy *last = occupancy_at(traffic, vehicle->last);
    int32_t line = ticks_to(look, last->line);
    mind_the_gate(look, last);
    if (last->final) {
        wake_within(look, line);
        return;
    }
    stop_within(look, vehicle->plan.waits ? ticks_to(look, last->origin + ticks_of(vehicle->plan.change_by))
                                          : line);
    if (line > vehicle->ask_within)
        wake_within(look, line - vehicle->ask_within);
    else if (!is_within_notice(traffic, last))
        look->ask = line - NOTICE_DISTANCE * TICKS_PER_METRE;
    else
        mind_the_refusal(look, last, line);
}

/* Now and then a driver under the stopping model brakes for a second, for no reason. */
static void dawdle(struct look_ahead *look)
{
    const float slowest = 2; /* m/s */
    const struct kerb_lane_engine *traffic = look->traffic;
    struct vehicle *vehicle = look->vehicle;
    float speed = vehicle->held_speed;
    if (step_has_come(traffic, vehicle->dawdle_step)) {
        struct kerb_random random =
            kerb_itinerary_random(traffic->core, &vehicle->route, KERB_DRAW_DAWDLE, traffic->core->steps);
        vehicle->dawdles =
            !vehicle->dawdles && traffic->core->trips.departed.items[vehicle->trip] < traffic->core->now;
        speed = greater(speed_of(traffic, look->slot) - braking_of(traffic, look->slot), slowest);
        vehicle->dawdle_step =
            traffic->core->steps +
            kerb_steps_in(traffic->core, vehicle->dawdles ? 1
                                                          : 2 * traffic->core->parameters->dawdle_interval *
                                                                kerb_random_unit(&random));
    }
    if (vehicle->dawdles)
        look->held_speed = lesser(look->held_speed, speed);
    wake_after(look, vehicle->dawdle_step - traffic->core->steps);
}

/* Near a call, and until it is out of the bay, a driver looks ahead all the time. */
static void mind_the_call(struct look_ahead *look)
{
    const int32_t near = 150 * TICKS_PER_METRE;
    const struct kerb_lane_engine *traffic = look->traffic;
    const struct vehicle *vehicle = look->vehicle;
    int32_t distance = vehicle->calls & CALL_AHEAD ? ticks_to(look, call_of(traffic, vehicle)->at) : 0;
    if (vehicle->calls & CALL_AHEAD)
        stop_within(look, distance);
    if (distance > near)
        wake_within(look, distance - near);
    else
        wake_after(look, traffic->intervals.look_ahead);
}

static void mind_the_rest(struct look_ahead *look)
{
    const struct kerb_lane_engine *traffic = look->traffic;
    struct vehicle *vehicle = look->vehicle;
    for (uint32_t index = vehicle->waits; index != KERB_NONE; index = traffic->waits.items[index].next)
        if (!wait_is_over(traffic, &traffic->waits.items[index]))
            honour_wait(look, &traffic->waits.items[index]);
    if (vehicle->shadow != KERB_NONE) {
        look->queue_leader = KERB_NONE;
        mind_the_queue(look, occupancy_at(traffic, vehicle->shadow));
        mind_the_gate(look, occupancy_at(traffic, vehicle->shadow));
        wake_within(look, ticks_to(look, vehicle->change_to));
    }
    if (vehicle->halts & HALT_STANDING)
        stop_within(look, ticks_to(look, halt_reading(vehicle)));
    if (vehicle->halts == HALT_INSIDE && !step_has_come(traffic, vehicle->asking_step))
        wake_after(look, vehicle->asking_step - traffic->core->steps);
    else if (vehicle->halts)
        wake_after(look, traffic->intervals.look_ahead);
    if (vehicle->calls)
        mind_the_call(look);
    vehicle->courteous = is_courteous(traffic, vehicle);
    if (vehicle->courteous)
        honour_courtesy(look);
    if (vehicle->relaxing) {
        relax(traffic, look->slot);
        wake_after(look, kerb_steps_in(traffic->core, RELAXATION_INTERVAL));
    }
    float uphill = traffic->steepest > 0 ? kerb_speed_uphill(traffic, look->slot) : INFINITY;
    if (uphill < INFINITY) {
        look->held_speed = lesser(look->held_speed, uphill);
        wake_after(look, traffic->intervals.look_ahead);
    }
    if (traffic->core->settings.model == KERB_MODEL_STOPPING &&
        traffic->core->parameters->dawdle_interval > 0)
        dawdle(look);
}

void kerb_look_ahead_refresh(struct kerb_lane_engine *traffic, uint32_t slot)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    uint32_t odometer = odometer_of(traffic, slot);
    struct leader none = {slot, 0, odometer};
    struct look_ahead look = {
        .traffic = traffic,
        .vehicle = vehicle,
        .slot = slot,
        .odometer = odometer,
        .queue_leader = KERB_NONE,
        .leaders = {none, none},
        .stop = FAR_TICKS,
        .wake = FAR_TICKS / 2,
        .ask = FAR_TICKS,
        .sleep = traffic->intervals.longest_sleep,
        .held_speed = INFINITY,
    };
    for (uint32_t index = occupancy_under(traffic, slot); index != KERB_NONE;
         index = occupancy_at(traffic, index)->next)
        mind_the_queue(&look, occupancy_at(traffic, index));
    mind_the_end(&look);
    mind_the_rest(&look);

    for (int i = 0; i < LEADER_COUNT; i++) {
        MOTION_OF(traffic, slot, leaders[i].slot) = look.leaders[i].slot;
        MOTION_OF(traffic, slot, leaders[i].offset) = look.leaders[i].offset;
        MOTION_OF(traffic, slot, leaders[i].until) = look.leaders[i].until;
    }
    vehicle->held_speed = look.held_speed;
    MOTION_OF(traffic, slot, desired_speed) = lesser(vehicle->road_speed, look.held_speed);
    MOTION_OF(traffic, slot, stop_at) = odometer + (uint32_t)look.stop;
    MOTION_OF(traffic, slot, ask_at) = odometer + (uint32_t)look.ask;
    MOTION_OF(traffic, slot, look_ahead_at) = odometer + (uint32_t)look.wake;
    MOTION_OF(traffic, slot, look_ahead_step) = traffic->core->steps + look.sleep;
}
