/* Puts the slots, and the occupancies after them, in the order of the map. */
#ifndef KERB_SIM_LANE_STATE_SORTING_H
#define KERB_SIM_LANE_STATE_SORTING_H

#include "sim/lane/state/state.h"

/* Now and then, puts the slots in the order of the map and divides it anew. No agenda may hold anyone. */
void kerb_fleet_sort(struct kerb_lane_engine *traffic);

#endif
