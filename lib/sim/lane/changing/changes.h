/* Changes of lane. */
#ifndef KERB_SIM_LANE_CHANGING_CHANGES_H
#define KERB_SIM_LANE_CHANGING_CHANGES_H

#include "sim/lane/state/partition_tree.h"

/* Gives a vehicle an intent, or none. It reads the queues, and writes only the vehicle's own state. */
void kerb_change_decide(struct kerb_lane_engine *traffic, uint32_t slot);
enum outcome kerb_change_make(struct partition *partition, uint32_t slot);

#endif
