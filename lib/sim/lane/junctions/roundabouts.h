/* Keeps each lane of a roundabout moving. */
#ifndef KERB_SIM_LANE_JUNCTIONS_ROUNDABOUTS_H
#define KERB_SIM_LANE_JUNCTIONS_ROUNDABOUTS_H

#include "sim/lane/state/partition_tree.h"

/* Refused if a vehicle would crowd a roundabout by entering it for `lane`, which is at `leg` of its route. */
enum outcome kerb_ring_admits(struct partition *partition, const struct vehicle *vehicle, uint32_t lane,
                              uint32_t leg);

/* Says when a vehicle that has reserved a lane of a roundabout will ask for the next. One that goes on round
 * asks just before it would have to brake, which leaves the entry there its gaps. One that leaves asks at
 * once, and takes up no room on the ring. */
void kerb_ring_plan(struct kerb_lane_engine *traffic, uint32_t slot);

#endif
