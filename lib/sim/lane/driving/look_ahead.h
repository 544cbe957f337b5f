/* Boils down the traffic ahead of a vehicle to what motion needs. It writes only the vehicle's own state. */
#ifndef KERB_SIM_LANE_DRIVING_LOOK_AHEAD_H
#define KERB_SIM_LANE_DRIVING_LOOK_AHEAD_H

#include "sim/lane/state/state.h"

void kerb_look_ahead_refresh(struct kerb_lane_engine *traffic, uint32_t slot);

#endif
