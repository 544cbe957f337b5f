/* Keeps each lane of a roundabout moving. */
#ifndef KERB_SIM_LANE_JUNCTIONS_ROUNDABOUTS_H
#define KERB_SIM_LANE_JUNCTIONS_ROUNDABOUTS_H

#include "sim/lane/state/partition_tree.h"

/* Refused if a vehicle would crowd a roundabout by entering it for `lane`, which is at `leg` of its route. */
enum outcome kerb_ring_admits(struct partition *partition, const struct vehicle *vehicle, uint32_t lane,
                              uint32_t leg);

#endif
