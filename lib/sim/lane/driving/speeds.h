/* The speeds that the road allows a vehicle. Each function writes only the vehicle's own state. */
#ifndef KERB_SIM_LANE_DRIVING_SPEEDS_H
#define KERB_SIM_LANE_DRIVING_SPEEDS_H

#include "sim/lane/state/state.h"

/* Finds the speed for the road here, and for the road that has been reserved. */
void kerb_speeds_read(struct kerb_lane_engine *traffic, uint32_t slot);

/* Adds to that what has been reserved after the occupancy `index`. */
void kerb_speeds_read_on(struct kerb_lane_engine *traffic, uint32_t slot, uint32_t index);

/* The speed that a climb leaves a vehicle, or INFINITY if none on the map can slow it. */
float kerb_speed_uphill(const struct kerb_lane_engine *traffic, uint32_t slot);

/* Has a driver keep the shorter time gap of a queue through a junction, up to a reading. */
void kerb_speeds_alert(struct kerb_lane_engine *traffic, uint32_t slot, uint32_t reading);

#endif
