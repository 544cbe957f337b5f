#include "sim/lane/changing/speed_matching.h"
#include "sim/lane/changing/bodies.h"
#include "sim/lane/changing/desire.h"
#include "sim/lane/driving/relaxation.h"

static const float longest_queue_gap = 25; /* m */
static const float dropping_back = 2.5F;   /* m/s slower than the other lane, at most */
/* m/s at which a driver rolls on beside a queue, to zip into it and elsewhere. */
static const float merging_speed = 2, passing_speed = 8;
static const float falling_back =
    30; /* s in which one who is too near to a passing lane's leader mends that */

float kerb_match_speed(const struct kerb_lane_engine *traffic, uint32_t slot, double seconds)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    int side = vehicle->intent.side > 0 ? 1 : -1;
    double position = roughly_abreast(&traffic->roads, lane_at(traffic, occupancy->lane),
                                      position_of(traffic, occupancy), side);
    struct neighbours neighbours = kerb_queue_find_again(traffic, occupancy->lane + (uint32_t)side, position,
                                                         &vehicle->beside[side > 0]);
    struct body self = own_body(traffic, slot);
    struct body leader = body_at(traffic, neighbours.ahead, position);
    if (leader.slot == KERB_NONE)
        return INFINITY;
    struct idm_driver driver = driver_of(traffic, slot);
    driver.headway = headway_for(traffic, vehicle, vehicle->intent.desire);
    float accel = idm_follow(far_sighted(traffic), &driver, self.speed, urge_of(traffic, &driver, self),
                             seen_from(traffic, self, leader));
    float slowest = greater(leader.speed - dropping_back, vehicle->plan.zips ? merging_speed : passing_speed);
    return greater(greater(accel, (slowest - self.speed) / (float)kerb_max(seconds, 1)), -driver.braking);
}

/* The speed at which a driver may come up to the occupancy `index` of the next lane, if it is in a queue. */
static inline float speed_past_queue(const struct kerb_lane_engine *traffic, struct body self,
                                     struct body other, uint32_t index, double position)
{
    float difference = (float)traffic->core->parameters->change.queue_passing_speed;
    if (other.slot == KERB_NONE || other.speed + difference > self.speed + FIRM_BRAKING)
        return INFINITY;
    struct body next = body_at(traffic, occupancy_at(traffic, index)->ahead, position);
    if (next.slot == KERB_NONE || next.rear - other.front > longest_queue_gap)
        return INFINITY;
    float passing = greater(other.speed, next.speed) + difference;
    return sqrtf(passing * passing + braking_of(traffic, self.slot) * greater(other.rear - self.front, 0));
}

/* On the kerb side the driver comes up no further than leaves the other room to move over. */
static inline float speed_behind_offside(const struct kerb_lane_engine *traffic, struct body self,
                                         struct body other)
{
    if (other.slot == KERB_NONE || other.speed <= traffic->core->parameters->change.kerbside_passing_speed)
        return INFINITY;
    float room = other.rear - self.front - other.speed * traffic->vehicles[self.slot].usual_headway;
    return other.speed + (room > 0 ? sqrtf(room * braking_of(traffic, self.slot) / 2) : room / falling_back);
}

float kerb_pass_with_care(const struct kerb_lane_engine *traffic, uint32_t slot, double seconds)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *occupancy = occupancy_at(traffic, occupancy_under(traffic, slot));
    const struct lane *own = lane_at(traffic, occupancy->lane);
    struct body self = own_body(traffic, slot);
    double own_position = position_of(traffic, occupancy);
    float allowed = INFINITY;
    for (int across = own->number > 0 ? -1 : 1; own->number + across < own->lane_count;
         across += 1 + (across < 0)) {
        if (own[across].tail == KERB_NONE)
            continue;
        uint32_t lane = (uint32_t)(own + across - traffic->roads.lanes);
        double position = roughly_abreast(&traffic->roads, own, own_position, across);
        uint32_t index =
            across <= 1 ? kerb_queue_find_again(traffic, lane, position, &vehicle->beside[across > 0]).ahead
                        : kerb_queue_find(traffic, lane, position).ahead;
        if (index != KERB_NONE && occupancy_at(traffic, index)->vehicle == slot)
            index = occupancy_at(traffic, index)->ahead;
        struct body other = body_at(traffic, index, position);
        if (across > 0)
            allowed = lesser(allowed, speed_behind_offside(traffic, self, other));
        if (across <= 1)
            allowed = lesser(allowed, speed_past_queue(traffic, self, other, index, position));
    }
    return greater((allowed - self.speed) / (float)kerb_max(seconds, 1), -braking_of(traffic, slot));
}
