/* Works out where a vehicle is in the world and what it shows. */
#ifndef KERB_SIM_LANE_POSES_SAMPLES_H
#define KERB_SIM_LANE_POSES_SAMPLES_H

#include "sim/lane/state/state.h"

uint32_t kerb_lanes_sample(const struct kerb_engine *engine, bool posed, struct kerb_sample *samples);
struct kerb_sample kerb_lane_sample_of(const struct kerb_lane_engine *traffic, uint32_t slot);

#endif
