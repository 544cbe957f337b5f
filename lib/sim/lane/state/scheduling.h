/* Shares the stages of a step between threads. */
#ifndef KERB_SIM_LANE_STATE_SCHEDULING_H
#define KERB_SIM_LANE_STATE_SCHEDULING_H

#include "sim/lane/state/state.h"

/* Each does a stage on as many threads as pays. Partitions come after the two that they hold. */
void kerb_for_each_slot_range(struct kerb_lane_engine *traffic,
                              void (*stage)(struct kerb_lane_engine *traffic, uint32_t leaf));
void kerb_for_each_partition(struct kerb_lane_engine *traffic, void (*stage)(struct partition *partition));

#endif
