/* Changes of lane. */
#ifndef KERB_SIM_LANE_CHANGING_CHANGES_H
#define KERB_SIM_LANE_CHANGING_CHANGES_H

#include "sim/lane/state/partition_tree.h"

/* Acts on a vehicle's intent: begins the change, or works towards a gap. */
enum outcome kerb_change_make(struct partition *partition, uint32_t slot);

#endif
