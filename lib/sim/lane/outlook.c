/* Boils down the traffic ahead of a vehicle to what motion needs, and says when it must think again. */
#include "sim/lane/stages.h"

static const double following_spell = 4; /* s for which a driver who has chosen to follow keeps to that */

struct leader {
    uint32_t slot, offset, until; /* as in motion */
};

/* Distances are ticks from the vehicle. */
struct outlook {
    const struct kerb_traffic *traffic;
    struct vehicle *vehicle;
    uint32_t slot, odometer;
    uint32_t queue_leader; /* the one found in the last queue, or KERB_NONE */
    struct leader leaders[LEADER_COUNT];
    int leader_count;
    int32_t stop, wake, ask;
    uint32_t sleep; /* steps */
    float held_speed;
};

static inline int32_t ticks_to(const struct outlook *outlook, uint32_t reading)
{
    return (int32_t)(reading - outlook->odometer);
}

static inline int32_t ticks_within(double metres)
{
    return (int32_t)ticks_of(kerb_clamp(metres, -FAR_AWAY, FAR_AWAY));
}

static inline void stop_within(struct outlook *outlook, int32_t distance)
{
    outlook->stop = distance < outlook->stop ? distance : outlook->stop;
}

static inline void wake_within(struct outlook *outlook, int32_t distance)
{
    outlook->wake = distance < outlook->wake ? distance : outlook->wake;
}

static inline void wake_after(struct outlook *outlook, uint32_t steps)
{
    outlook->sleep = steps < outlook->sleep ? steps : outlook->sleep;
}

/* How far the vehicle can go at this road's speed, and still stop in comfort for something `distance` m
 * ahead. */
static double leeway_to(const struct outlook *outlook, double distance)
{
    const struct kerb_traffic *traffic = outlook->traffic;
    double top = greater(outlook->vehicle->road_speed, speed_of(traffic, outlook->slot));
    return distance - KERB_LEAST_GAP -
           top * (top / (2 * braking_of(traffic, outlook->slot)) + 2.5 * traffic->core->settings.step);
}

/* Where a leader would come to rest, as a gap. */
static double reach_of(const struct outlook *outlook, struct leader leader)
{
    double speed = speed_of(outlook->traffic, leader.slot);
    return gap_to(outlook->traffic, outlook->slot, leader.slot, leader.offset) +
           speed * speed / (2 * EMERGENCY_BRAKING);
}

/* A vehicle with more leaders than motion can hold looks again before the furthest could matter, even if the
 * road gets faster and it speeds up all the way. */
static void drop_furthest(struct outlook *outlook, struct leader leader)
{
    for (int i = 0; i < LEADER_COUNT; i++) {
        if (reach_of(outlook, leader) < reach_of(outlook, outlook->leaders[i])) {
            struct leader further = outlook->leaders[i];
            outlook->leaders[i] = leader;
            leader = further;
        }
    }
    const struct kerb_traffic *traffic = outlook->traffic;
    double leeway =
        leeway_to(outlook, gap_to(traffic, outlook->slot, leader.slot, leader.offset) - KERB_CAR_SPACE);
    double braking = braking_of(traffic, outlook->slot);
    wake_within(outlook,
                ticks_within(leeway * braking / (braking + MOTION_OF(traffic, outlook->slot, acceleration))));
}

static inline void follow(struct outlook *outlook, struct leader leader)
{
    for (struct leader *known = outlook->leaders; known < outlook->leaders + outlook->leader_count; known++) {
        if (known->slot != leader.slot)
            continue;
        int32_t further = (int32_t)(leader.offset - known->offset);
        int32_t longer = (int32_t)(leader.until - known->until);
        if (further <= 0 && longer >= 0)
            *known = leader;
        if ((further <= 0 && longer >= 0) || (further >= 0 && longer <= 0))
            return;
    }
    if (outlook->leader_count < LEADER_COUNT)
        outlook->leaders[outlook->leader_count++] = leader;
    else
        drop_furthest(outlook, leader);
}

/* Wakes the vehicle no later than when another's odometer shows `reading`. */
static void watch(struct outlook *outlook, uint32_t other, uint32_t reading)
{
    const struct kerb_traffic *traffic = outlook->traffic;
    double distance = distance_to(traffic, other, reading);
    double accel = MOTION_OF(traffic, other, acceleration);
    double speed = speed_of(traffic, other) + accel * traffic->core->settings.step;
    double seconds = 2 * distance / (speed + sqrt(speed * speed + 2 * accel * distance));
    wake_after(outlook, 1 + (uint32_t)kerb_min(seconds / traffic->core->settings.step,
                                               traffic->intervals.longest_sleep));
}

/* Those ahead in the queue who are not yet on this vehicle's way are a matter for its waits, until they are.
 */
static inline void mind_the_queue(struct outlook *outlook, const struct place *own)
{
    const struct kerb_traffic *traffic = outlook->traffic;
    uint32_t leader_so_far = outlook->queue_leader;
    outlook->queue_leader = KERB_NONE;
    if (traffic->core->closures.firsts.count)
        stop_within(outlook, ticks_within(kerb_closure_ahead(traffic, own)));
    for (uint32_t index = own->ahead; index != KERB_NONE; index = place_at(traffic, index)->ahead) {
        const struct place *other = place_at(traffic, index);
        bool same_path = other->path == own->path;
        uint32_t joins = same_path ? other->start : other->origin;
        if (!has_reached(traffic, other->vehicle, joins) && !(same_path && other->vehicle == leader_so_far)) {
            watch(outlook, other->vehicle, joins);
            continue;
        }
        if (other->vehicle == outlook->slot || has_reached(traffic, other->vehicle, clearing_of(other)))
            return;
        outlook->queue_leader = other->vehicle;
        follow(outlook, (struct leader){other->vehicle,
                                        own->origin - other->origin - own->half_length - other->half_length,
                                        clearing_of(other)});
        return;
    }
}

/* Whether the vehicle last decided to keep at least so far behind. */
static bool is_following(const struct outlook *outlook, struct leader leader)
{
    for (int i = 0; i < LEADER_COUNT; i++)
        if (MOTION_OF(outlook->traffic, outlook->slot, leaders[i].slot) == leader.slot &&
            (int32_t)(MOTION_OF(outlook->traffic, outlook->slot, leaders[i].offset) - leader.offset) <= 0)
            return true;
    return false;
}

/* Either stopping short or keeping behind is safe, so the driver does whichever allows more speed. */
static void honour_wait(struct outlook *outlook, const struct wait *wait)
{
    const struct kerb_traffic *traffic = outlook->traffic;
    struct leader leader = {wait->other, wait->offset, wait->release};
    double distance = distance_to(traffic, outlook->slot, wait->stop);
    double room = gap_to(traffic, outlook->slot, wait->other, wait->offset) - KERB_LEAST_GAP;
    /* Following must not leave it standing short of the stop, which those with earlier grants count on it to
     * reach. */
    double shyness = outlook->vehicle->standing_gap - KERB_LEAST_GAP;
    if (distance < -0.01 || room - shyness > distance) {
        follow(outlook, leader);
        return;
    }
    double speed = speed_of(traffic, outlook->slot);
    double theirs = speed_of(traffic, wait->other);
    /* One who is behind the other already, as where their ways part, stays so. That must not last, since the
     * other may be waiting for it to close up. */
    if (outlook->leaders[0].slot == wait->other && theirs > CRAWL &&
        room > speed * traffic->core->settings.step + braking_distance(traffic, outlook->slot, theirs)) {
        follow(outlook, leader);
        wake_after(outlook, kerb_steps_in(traffic->core, following_spell));
        return;
    }
    double when_following = room - shyness - speed * traffic->core->settings.step +
                            theirs * theirs / (2 * braking_of(traffic, outlook->slot));
    bool can_follow = room > speed * traffic->core->settings.step * 0.75 && when_following > distance;
    bool must_brake = distance < braking_distance(traffic, outlook->slot, 0) +
                                     2 * speed * traffic->core->settings.step + KERB_LEAST_GAP;
    bool committed =
        room > -0.01 && is_following(outlook, leader) && !can_stop_within(traffic, outlook->slot, distance);
    if ((can_follow && must_brake) || committed)
        follow(outlook, leader);
    else
        stop_within(outlook, ticks_to(outlook, wait->stop));
    wake_within(outlook, ticks_within(leeway_to(outlook, distance)));
}

static void honour_courtesy(struct outlook *outlook)
{
    const struct kerb_traffic *traffic = outlook->traffic;
    const struct courtesy *courtesy = &outlook->vehicle->courtesy;
    wake_after(outlook, traffic->intervals.think);
    if (courtesy->other == KERB_NONE) {
        if (can_stop_within(traffic, outlook->slot, distance_to(traffic, outlook->slot, courtesy->offset)))
            stop_within(outlook, ticks_to(outlook, courtesy->offset));
    } else if (traffic->vehicles[courtesy->other].trip == courtesy->trip) {
        double room = gap_to(traffic, outlook->slot, courtesy->other, courtesy->offset);
        if (room > KERB_LEAST_GAP + speed_of(traffic, outlook->slot) * traffic->core->settings.step +
                       braking_distance(traffic, outlook->slot, speed_of(traffic, courtesy->other)) / 2)
            follow(outlook, (struct leader){courtesy->other, courtesy->offset,
                                            odometer_of(traffic, courtesy->other) + FAR_TICKS});
        else
            outlook->held_speed =
                lesser(outlook->held_speed, greater(speed_of(traffic, courtesy->other) - 2, 1));
    }
}

/* A driver who has been refused asks again soon, unless that cannot help yet. */
static void mind_the_refusal(struct outlook *outlook, struct place *last, int32_t line)
{
    const struct kerb_traffic *traffic = outlook->traffic;
    const struct vehicle *vehicle = outlook->vehicle;
    if (last->ahead != KERB_NONE && !place_at(traffic, last->ahead)->leaves &&
        !place_at(traffic, last->ahead)->final) {
        last->waits_turn = true;
    } else if (vehicle->at_red && !step_has_come(traffic, vehicle->green_step)) {
        wake_after(outlook, vehicle->green_step - traffic->core->steps);
        if (line >= KERB_DETECTOR_DISTANCE * TICKS_PER_METRE)
            wake_within(outlook, line - KERB_DETECTOR_DISTANCE * TICKS_PER_METRE + 1);
    } else {
        wake_after(outlook, traffic->intervals.think);
    }
}

/* The end of what the vehicle has been granted: its goal, or a line at which it must stop or ask. */
static inline void mind_the_end(struct outlook *outlook)
{
    const struct kerb_traffic *traffic = outlook->traffic;
    const struct vehicle *vehicle = outlook->vehicle;
    struct place *last = place_at(traffic, vehicle->last);
    int32_t line = ticks_to(outlook, last->line);
    if (last->final) {
        wake_within(outlook, line);
        if (traffic->limits)
            stop_within(outlook, ticks_within(traffic->limits[last->lane] - vehicle->half_length -
                                              position_of(traffic, last)));
        return;
    }
    stop_within(outlook, vehicle->plan.waits
                             ? ticks_to(outlook, last->origin + ticks_of(vehicle->plan.change_by))
                             : line);
    if (line > vehicle->ask_within)
        wake_within(outlook, line - vehicle->ask_within);
    else if (!is_within_notice(traffic, last))
        outlook->ask = line - NOTICE_DISTANCE * TICKS_PER_METRE;
    else
        mind_the_refusal(outlook, last, line);
}

/* Now and then a driver under the stopping model brakes for a second, for no reason. */
static void dawdle(struct outlook *outlook)
{
    const float slowest = 2; /* m/s */
    const struct kerb_traffic *traffic = outlook->traffic;
    struct vehicle *vehicle = outlook->vehicle;
    float speed = vehicle->held_speed;
    if (step_has_come(traffic, vehicle->dawdle_step)) {
        struct kerb_random random =
            kerb_itinerary_random(traffic->core, &vehicle->route, KERB_DRAW_DAWDLE, traffic->core->steps);
        vehicle->dawdles =
            !vehicle->dawdles && traffic->core->trips.departed.items[vehicle->trip] < traffic->core->now;
        speed = greater(speed_of(traffic, outlook->slot) - braking_of(traffic, outlook->slot), slowest);
        vehicle->dawdle_step =
            traffic->core->steps +
            kerb_steps_in(traffic->core, vehicle->dawdles ? 1
                                                          : 2 * traffic->core->parameters->dawdle_interval *
                                                                kerb_random_unit(&random));
    }
    if (vehicle->dawdles)
        outlook->held_speed = lesser(outlook->held_speed, speed);
    wake_after(outlook, vehicle->dawdle_step - traffic->core->steps);
}

static void mind_the_rest(struct outlook *outlook)
{
    const struct kerb_traffic *traffic = outlook->traffic;
    struct vehicle *vehicle = outlook->vehicle;
    for (uint32_t index = vehicle->waits; index != KERB_NONE; index = traffic->waits.items[index].next)
        if (!wait_is_over(traffic, &traffic->waits.items[index]))
            honour_wait(outlook, &traffic->waits.items[index]);
    if (vehicle->ghost != KERB_NONE) {
        outlook->queue_leader = KERB_NONE;
        mind_the_queue(outlook, place_at(traffic, vehicle->ghost));
        wake_within(outlook, ticks_to(outlook, vehicle->change_to));
    }
    vehicle->courteous = is_courteous(traffic, vehicle);
    if (vehicle->courteous)
        honour_courtesy(outlook);
    if (vehicle->plan.matched_speed > 0)
        outlook->held_speed = lesser(outlook->held_speed, vehicle->plan.matched_speed);
    float uphill = traffic->steepest > 0 ? kerb_speed_uphill(traffic, outlook->slot) : INFINITY;
    if (uphill < INFINITY) {
        outlook->held_speed = lesser(outlook->held_speed, uphill);
        wake_after(outlook, traffic->intervals.think);
    }
    if (traffic->core->settings.model == KERB_MODEL_STOPPING &&
        traffic->core->parameters->dawdle_interval > 0)
        dawdle(outlook);
}

void kerb_outlook_refresh(struct kerb_traffic *traffic, uint32_t slot)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    uint32_t odometer = odometer_of(traffic, slot);
    struct leader none = {slot, 0, odometer};
    struct outlook outlook = {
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
    for (uint32_t index = place_under(traffic, slot); index != KERB_NONE;
         index = place_at(traffic, index)->next)
        mind_the_queue(&outlook, place_at(traffic, index));
    mind_the_end(&outlook);
    mind_the_rest(&outlook);

    for (int i = 0; i < LEADER_COUNT; i++) {
        MOTION_OF(traffic, slot, leaders[i].slot) = outlook.leaders[i].slot;
        MOTION_OF(traffic, slot, leaders[i].offset) = outlook.leaders[i].offset;
        MOTION_OF(traffic, slot, leaders[i].until) = outlook.leaders[i].until;
    }
    vehicle->held_speed = outlook.held_speed;
    MOTION_OF(traffic, slot, desired_speed) = lesser(vehicle->road_speed, outlook.held_speed);
    MOTION_OF(traffic, slot, stop_at) = odometer + (uint32_t)outlook.stop;
    MOTION_OF(traffic, slot, ask_at) = odometer + (uint32_t)outlook.ask;
    MOTION_OF(traffic, slot, think_at) = odometer + (uint32_t)outlook.wake;
    MOTION_OF(traffic, slot, think_step) = traffic->core->steps + outlook.sleep;
}
