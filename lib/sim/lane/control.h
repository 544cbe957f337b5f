/* What a caller can change in the lane engine between steps. */
#ifndef KERB_SIM_LANE_CONTROL_H
#define KERB_SIM_LANE_CONTROL_H

#include "sim/core/control.h"

extern const struct kerb_control_calls kerb_lanes_control;

#endif
