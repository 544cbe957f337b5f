/* The stages of a step, in order. Each may be done for all leaves, or partitions of a size, at once. */
#ifndef KERB_SIM_LANE_AGENDA_H
#define KERB_SIM_LANE_AGENDA_H

#include "sim/lane/state/state.h"

void kerb_slot_range_move(struct kerb_lane_engine *traffic, uint32_t leaf);
void kerb_slot_range_wake(struct kerb_lane_engine *traffic, uint32_t leaf);
void kerb_partition_look_ahead(struct partition *partition);

/* The last part of that: for those who have been woken since. */
void kerb_partition_finish(struct partition *partition);

#endif
