/* The engine for what goes on in a town beside its lanes: people walking, and vehicles in shared streets.
 * Both move in the short steps of the shared-space model, and meet the traffic between its own. */
#ifndef KERB_SIM_SPACE_TOWN_H
#define KERB_SIM_SPACE_TOWN_H

#include "sim/junction/junctions.h"

/* With nobody out yet. NULL if memory ran out. */
struct kerb_engine *kerb_town_create(struct kerb_junctions *junctions);

#endif
