/* Solid lines between lanes. Drivers plan to be in their lane before one begins, and cross it only when that
 * is the last way to make their turn or to leave a lane that ends. A side is 1 away from the kerb, or -1. */
#ifndef KERB_SIM_LANE_DRIVING_SOLID_LINES_H
#define KERB_SIM_LANE_DRIVING_SOLID_LINES_H

#include "sim/lane/state/state.h"

/* The longest stretch of a vehicle's storage on a lane, from a position on, where it may leave to one side.
 */
struct kerb_stretch kerb_broken_line(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                                     uint32_t lane, int side, double from);

/* m from a vehicle to where a solid line will keep it from its best lane, or from coming back to that if it
 * is there now. Infinite if it is too late to matter. */
double kerb_road_to_solid_line(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle);

/* Whether a vehicle on its last occupancy keeps from a change of `length` m that begins where it is. */
bool kerb_solid_line_forbids(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle, int side,
                             double length);

#endif
