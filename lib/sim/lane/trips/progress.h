/* Catches a vehicle's occupancies up with its odometer. */
#ifndef KERB_SIM_LANE_TRIPS_PROGRESS_H
#define KERB_SIM_LANE_TRIPS_PROGRESS_H

#include "sim/lane/state/partition_tree.h"

/* Catches a vehicle's occupancies up with its odometer. Refused if it has left the road. */
enum outcome kerb_progress_update(struct partition *partition, uint32_t slot);

/* Takes a vehicle off the road, in the root partition. */
void kerb_progress_remove(struct partition *partition, uint32_t slot);

/* The part of an update which is the vehicle's alone: the lane that it is on, and since when. */
void kerb_progress_note(struct kerb_lane_engine *traffic, uint32_t slot);

#endif
