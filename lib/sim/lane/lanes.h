/* The engine for vehicles in continuous lanes. Equal inputs give equal results, for any number of threads and
 * any instruction set. No vehicle ever touches another, jumps, or leaves before it has arrived. */
#ifndef KERB_SIM_LANE_LANES_H
#define KERB_SIM_LANE_LANES_H

#include "sim/junction/junctions.h"

/* With nobody on the road yet. NULL if memory ran out. */
struct kerb_engine *kerb_lanes_create(struct kerb_junctions *junctions);

#endif
