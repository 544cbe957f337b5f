/* How a vehicle comes up to its next call. */
#ifndef KERB_SIM_LANE_DRIVING_CALL_PLAN_H
#define KERB_SIM_LANE_DRIVING_CALL_PLAN_H

#include "sim/lane/state/state.h"

/* Replaces the costs of entering the lanes of a leg, if the vehicle's next call is there. */
void kerb_call_costs(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle, uint32_t leg,
                     float *costs);

/* Amends a new lane plan for a call on the road that the vehicle has reserved. It asks for no more until that
 * call is made. */
void kerb_call_plan(struct kerb_lane_engine *traffic, uint32_t slot);

#endif
