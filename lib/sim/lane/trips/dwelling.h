/* Vehicles that stand for their calls, in the lane or in a bay. */
#ifndef KERB_SIM_LANE_TRIPS_DWELLING_H
#define KERB_SIM_LANE_TRIPS_DWELLING_H

#include "sim/lane/state/partition_tree.h"

/* For a vehicle with any of CALL_*. REFUSED if it has left the road for a bay. */
enum outcome kerb_dwelling_update(struct partition *partition, uint32_t slot);

/* Lets those whose time is up out of their bays, where there is a gap. */
void kerb_dwelling_pull_out(struct kerb_lane_engine *traffic);

#endif
