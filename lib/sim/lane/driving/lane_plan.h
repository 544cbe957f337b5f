/* Which lanes and connections suit a route. */
#ifndef KERB_SIM_LANE_DRIVING_LANE_PLAN_H
#define KERB_SIM_LANE_DRIVING_LANE_PLAN_H

#include "route/lanes.h"
#include "sim/lane/state/state.h"

/* The shortest change of lane that a vehicle can steer, m. */
static inline double shortest_change(const struct vehicle *vehicle)
{
    return kerb_shortest_change(2 * vehicle->half_length);
}

/* Whether there are turns that a driver cannot make from the wrong lane, even as a last resort. */
static inline bool must_be_in_lane(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle)
{
    return vehicle->route.lane_bound && traffic->core->lanes_matter;
}

/* Whether a lane of the same link as `lane` is one that a vehicle takes only for its route. */
static inline bool is_shunned(const struct vehicle *vehicle, const struct lane *lane, int number)
{
    return vehicle->shuns_fast_lane && number >= 2 && number + 1 == lane->lane_count;
}

/* Whether a vehicle has lanes beside it, and is fast enough for the rules on passing to matter. */
static inline bool minds_passing_rule(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    return speed_of(traffic, slot) > traffic->careful_speed &&
           lane_at(traffic, occupancy_at(traffic, occupancy_under(traffic, slot))->lane)->lane_count > 1;
}

/* Whether a driver works towards a gap before a change can begin, as on the way to an acceleration lane. */
static inline bool anticipates(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    return traffic->vehicles[slot].plan.wrong && speed_of(traffic, slot) > FLOWING;
}

/* Fills KERB_MAX_LANES `costs` for the lanes of the link of a leg, by the trouble of following the route from
 * each. */
void kerb_lane_costs(const struct kerb_lane_engine *traffic, uint32_t slot, uint32_t leg, float *costs);

/* Plans for a vehicle's last occupancy, whenever that or the route beyond it is new. */
void kerb_lane_plan(struct kerb_lane_engine *traffic, uint32_t slot);

/* The same for a vehicle that has just taken an occupancy, with what kerb_required_find gave for it. */
void kerb_lane_plan_with(struct kerb_lane_engine *traffic, uint32_t slot, struct required_changes required);

/* Finds the last point at which the changes to a proper lane can begin, so as to be over `end` m along the
 * vehicle's own. */
void kerb_plan_changes(struct kerb_lane_engine *traffic, uint32_t slot, uint32_t proper, double end);

/* The best connection from a lane of one leg into the next leg. */
uint32_t kerb_choose_connection(const struct kerb_lane_engine *traffic, struct vehicle *vehicle,
                                uint32_t lane, uint32_t leg);

/* Where a vehicle leaves the road or the engine, m along the lane of its final occupancy. */
double kerb_goal_position(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy);

#endif
