/* Vehicles that have reserved their way past a signal, when its green ends. */
#ifndef KERB_SIM_LANE_JUNCTIONS_LIGHTS_H
#define KERB_SIM_LANE_JUNCTIONS_LIGHTS_H

#include "sim/lane/state/partition_tree.h"

bool kerb_lights_create(struct kerb_lane_engine *traffic);

/* Before motion: marks those whose green has just ended with HALT_UNSURE, and has them look ahead. */
void kerb_lights_show(struct kerb_lane_engine *traffic);

/* For one that is so marked: has it stop if it must and can, or drive on. */
enum outcome kerb_lights_heed(struct partition *partition, uint32_t slot);

#endif
