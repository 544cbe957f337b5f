/* What a driver would gain by a change of lane that the route does not ask for. */
#ifndef KERB_SIM_LANE_CHANGING_INCENTIVE_H
#define KERB_SIM_LANE_CHANGING_INCENTIVE_H

#include "sim/lane/state/state.h"

/* Fills `gains`, in m/s2, for those of `sides` on which they are above the driver's threshold, and returns
 * those. Bit and index 0 are towards the kerb, and 1 away from it. The vehicle must be wholly on the lane of
 * its last occupancy. */
unsigned kerb_weigh_sides(const struct kerb_lane_engine *traffic, uint32_t slot, unsigned sides,
                          float gains[2]);

#endif
