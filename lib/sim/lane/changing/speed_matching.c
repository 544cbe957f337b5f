#include "sim/lane/changing/speed_matching.h"
#include "sim/lane/changing/bodies.h"
#include "sim/lane/changing/desire.h"
#include "sim/lane/driving/relaxation.h"

static const float dropping_back = 2.5F; /* m/s slower than the other lane, at most */
/* m/s at which a driver rolls on beside a queue, in a lane that ends and in one that others need. */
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
    float slowest =
        greater(leader.speed - dropping_back, vehicle->plan.merges ? merging_speed : passing_speed);
    return greater(greater(accel, (slowest - self.speed) / (float)kerb_max(seconds, 1)), -driver.braking);
}

/* The driver comes up no further than leaves the other room to return to the kerb. */
float kerb_keep_from_undertaking(const struct kerb_lane_engine *traffic, uint32_t slot, double seconds)
{
    const struct kerb_change_parameters *change = &traffic->core->parameters->change;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *occupancy = occupancy_at(traffic, occupancy_under(traffic, slot));
    struct body self = own_body(traffic, slot);
    double position = position_of(traffic, occupancy);
    float braking = braking_of(traffic, slot);
    float allowed = INFINITY;
    for (uint32_t lane = occupancy->lane;
         lane_at(traffic, lane)->number + 1 < lane_at(traffic, lane)->lane_count; lane++) {
        position = roughly_abreast(&traffic->roads, lane_at(traffic, lane), position, 1);
        uint32_t index = lane == occupancy->lane
                             ? kerb_queue_find_again(traffic, lane + 1, position, &vehicle->beside[1]).ahead
                             : kerb_queue_find(traffic, lane + 1, position).ahead;
        if (index != KERB_NONE && occupancy_at(traffic, index)->vehicle == slot)
            index = occupancy_at(traffic, index)->ahead;
        struct body other = body_at(traffic, index, position);
        if (other.slot == KERB_NONE || other.speed <= change->kerbside_passing_speed)
            continue;
        float room = other.rear - self.front - other.speed * vehicle->usual_headway;
        allowed = lesser(allowed, other.speed + (room > 0 ? sqrtf(room * braking / 2) : room / falling_back));
    }
    return greater((allowed - self.speed) / (float)kerb_max(seconds, 1), -braking);
}
