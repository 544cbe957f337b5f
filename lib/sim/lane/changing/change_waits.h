/* Drivers who stand at their stop for a change of lane that their route needs. */
#ifndef KERB_SIM_LANE_CHANGING_CHANGE_WAITS_H
#define KERB_SIM_LANE_CHANGING_CHANGE_WAITS_H

#include "sim/lane/changing/gaps.h"
#include "sim/lane/state/partition_tree.h"

/* Whether a change to one side could be held up, in either lane, by one who waits to change into the other.
 * Each would then be in the way of the other. */
bool kerb_required_in_the_way(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle, int side,
                              const struct appraisal *change);

/* For a vehicle that has stood at its stop for `seconds` more: makes room in the lane beside, or takes
 * another way. */
enum outcome kerb_required_wait(struct partition *partition, uint32_t slot, uint32_t beside, double seconds);

#endif
