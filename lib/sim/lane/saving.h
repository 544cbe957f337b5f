/* Saves and loads the lane engine. */
#ifndef KERB_SIM_LANE_SAVING_H
#define KERB_SIM_LANE_SAVING_H

#include "sim/lane/state/state.h"

void kerb_lanes_archive(struct kerb_engine *engine, struct kerb_archive *archive);

#endif
