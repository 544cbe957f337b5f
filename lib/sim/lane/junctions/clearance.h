/* Makes room for large vehicles. Only the root partition may change anything. */
#ifndef KERB_SIM_LANE_JUNCTIONS_CLEARANCE_H
#define KERB_SIM_LANE_JUNCTIONS_CLEARANCE_H

#include "sim/lane/state/partition_tree.h"

/* Both leave the engine with none if all its vehicles are small. */
bool kerb_clearance_create(struct kerb_lane_engine *traffic);
void kerb_clearance_free(struct kerb_lane_engine *traffic);
void kerb_clearance_archive(struct kerb_lane_engine *traffic, struct kerb_archive *archive);

/* Raises the margins along the route of a vehicle that is at the end of a leg, as far as it will soon drive.
 */
void kerb_clearance_announce(struct kerb_lane_engine *traffic, const struct vehicle *vehicle, uint32_t leg);

/* In each step: has those who can, take up the margins of their lanes. In a survey, lowers those no longer
 * needed. */
void kerb_clearance_update(struct kerb_lane_engine *traffic);

/* The largest size of vehicle that has been announced on a connection. No larger one has a reservation for
 * it. */
enum kerb_size kerb_clearance_on(const struct kerb_lane_engine *traffic, uint32_t connection);

/* Refused, with `lane` set, if someone may be standing in what a size of vehicle sweeps on a connection. Only
 * the root partition may ask of one that has not been announced. */
enum outcome kerb_clearance_seek(struct partition *partition, uint32_t connection, enum kerb_size size,
                                 uint32_t *lane);

/* Whether a size of vehicle may come on to a lane with no margins, where it has no storage with them. */
bool kerb_clearance_waives(const struct kerb_lane_engine *traffic, uint32_t lane, enum kerb_size size);

/* After one has. */
void kerb_clearance_waived(struct kerb_lane_engine *traffic, uint32_t lane);

#endif
