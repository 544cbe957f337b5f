/* The incentive is MOBIL's (Kesting, Treiber and Helbing), with its rule for roads on which passing is on one
 * side only, and with Shen and Jin's bias to sparser lanes. */
#include "sim/lane/changing/incentive.h"
#include "sim/lane/changing/bodies.h"

enum {
    VEHICLES_SEEN = 6 /* ahead in a lane, by which its density is judged */
};

/* What the vehicle costs a follower who would otherwise have its leader, m/s2, as far as its driver cares. */
static inline float burden_on(const struct kerb_lane_engine *traffic, struct body follower, struct body self,
                              struct body leader)
{
    return traffic->vehicles[self.slot].politeness *
           (hindrance(traffic, follower, leader) - hindrance(traffic, follower, self));
}

/* Vehicles a metre, from a position as far as a driver sees. */
static double density_ahead(const struct kerb_lane_engine *traffic, uint32_t index, double position)
{
    const double sight = 200; /* m */
    for (int seen = 0;; index = occupancy_at(traffic, index)->ahead) {
        double distance =
            index == KERB_NONE ? sight : position_of(traffic, occupancy_at(traffic, index)) - position;
        if (distance >= sight)
            return seen / sight;
        if (++seen == VEHICLES_SEEN)
            return seen / kerb_max(distance, 1);
    }
}

unsigned kerb_weigh_sides(const struct kerb_lane_engine *traffic, uint32_t slot, unsigned sides,
                          float gains[2])
{
    const struct kerb_change_parameters *change = &traffic->core->parameters->change;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    double own_position = position_of(traffic, occupancy);
    double length = usual_change(traffic, slot);
    struct body self = own_body(traffic, slot);
    struct body old_leader = body_at(traffic, occupancy->ahead, own_position);
    if (length > storage_at(traffic, occupancy).to - own_position ||
        !lets_finish(traffic, self, old_leader, length))
        return 0;
    float hindered = hindrance(traffic, self, old_leader);
    float relief =
        burden_on(traffic, body_at(traffic, occupancy->behind, own_position), self, old_leader) - hindered;
    double density = change->density_bias > 0 ? density_ahead(traffic, occupancy->ahead, own_position) : 0;
    unsigned worth_while = 0;
    for (unsigned rest = sides; rest; rest &= rest - 1) {
        int side = rest & 1 ? -1 : 1;
        float gain = relief + (float)(change->density_bias * density - side * change->kerb_bias);
        /* A leader who may not be passed on the kerb side is as much in the way from there. */
        float unavoidable = side < 0 && old_leader.speed > change->kerbside_passing_speed ? hindered : 0;
        if (gain + unavoidable <= vehicle->threshold)
            continue;
        double position =
            roughly_abreast(&traffic->roads, lane_at(traffic, occupancy->lane), own_position, side);
        struct neighbours neighbours = kerb_queue_find_again(traffic, occupancy->lane + (uint32_t)side,
                                                             position, &vehicle->beside[side > 0]);
        struct body leader = body_at(traffic, neighbours.ahead, position);
        gain += lesser(hindrance(traffic, clone_of(traffic, self), leader), unavoidable);
        if (change->density_bias > 0)
            gain -= (float)(change->density_bias * density_ahead(traffic, neighbours.ahead, position));
        if (gain <= vehicle->threshold)
            continue;
        gains[side > 0] = gain - burden_on(traffic, body_at(traffic, neighbours.behind, position),
                                           clone_of(traffic, self), leader);
        worth_while |= gains[side > 0] > vehicle->threshold ? rest & -rest : 0;
    }
    return worth_while;
}
