/* Settles who goes first between a vehicle that asks for a passage and those that have reserved theirs. */
#ifndef KERB_SIM_LANE_JUNCTIONS_FOE_VEHICLES_H
#define KERB_SIM_LANE_JUNCTIONS_FOE_VEHICLES_H

#include "sim/lane/state/partition_tree.h"

/* About how long a vehicle takes over `distance` to a point that it may drive at `top_speed`, s. */
double kerb_travel_time(const struct kerb_lane_engine *traffic, uint32_t slot, double distance,
                        double top_speed);

/* Lists the foes for the passage, up to `inside` m along its connection if it is to wait there, and raises
 * `rank` to that of each that must go first. Refused if the driver would rather stay behind the line than
 * wait so long for one with priority. */
enum outcome kerb_foe_vehicles_find(struct partition *partition, uint32_t slot, double inside, double *rank);

/* How far along a connection a car may move up and be in the way of nobody who may come, m. */
double kerb_foes_waiting_place(const struct kerb_lane_engine *traffic, uint32_t connection);

/* Makes the vehicle wait for its foes up to `rank`, and the others wait for it, with a spare wait each. */
void kerb_foe_vehicles_bind(struct partition *partition, uint32_t slot, double rank);

/* Frees a vehicle's waits that are over, and those that stop it at a reading or beyond. */
void kerb_waits_prune(struct partition *partition, struct vehicle *vehicle, uint32_t beyond);

#endif
