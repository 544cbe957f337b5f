/* Changes of lane that a route cannot do without, where a turn is made from only some lanes. */
#ifndef KERB_SIM_LANE_DRIVING_REQUIRED_CHANGES_H
#define KERB_SIM_LANE_DRIVING_REQUIRED_CHANGES_H

#include "route/lanes.h"
#include "sim/lane/state/state.h"

#define STOPPING_SHORT 1.5 /* m by which a driver may stand before a stop */

/* Finds what a lane-bound vehicle must do on a lane of a leg's link, if it can stop from `earliest` m along
 * the lane on. False if it must keep out of the lane, for good or until others have changed. */
bool kerb_required_find(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle, uint32_t lane,
                        uint32_t leg, double earliest, struct required_changes *required);

/* The position of the stop along a lane, m. */
double kerb_required_stop(const struct kerb_lane_engine *traffic, uint32_t lane,
                          struct required_changes required);

/* Moves a vehicle's stop on, if those that it was staying behind have changed. */
void kerb_required_review(struct kerb_lane_engine *traffic, uint32_t slot);

/* The lanes by which a lane-bound vehicle may leave this engine's part of a leg's link. */
unsigned kerb_lanes_to_leave_by(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                                uint32_t leg);

#endif
