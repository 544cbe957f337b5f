/* Routes that change on the way. */
#ifndef KERB_SIM_LANE_JUNCTIONS_ROUTES_H
#define KERB_SIM_LANE_JUNCTIONS_ROUTES_H

#include "sim/lane/state/partition_tree.h"

/* Called as a vehicle gets a new last occupancy: looks ahead along the route, and leaves it if it is
 * jammed. */
void kerb_route_review(struct partition *partition, uint32_t slot);

/* At a junction, while there are roadworks: goes round a closed road. True if the route has changed. */
bool kerb_route_divert(struct partition *partition, uint32_t slot);

void kerb_lanes_replan(struct kerb_engine *engine, uint32_t link);

/* Goes where the vehicle's lane leads, if that is no great detour. */
void kerb_route_miss_turn(struct partition *partition, uint32_t slot);

/* Called while a vehicle finds no room beyond its junction: takes another exit if waiting is of no use. */
enum outcome kerb_route_escape(struct partition *partition, uint32_t slot);

#endif
