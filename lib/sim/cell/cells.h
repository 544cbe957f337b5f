/* The engine for vehicles in cells, by the rule of Nagel and Schreckenberg: once a second, all at once, each
 * speeds up by one cell a second, slows to the free cells ahead, slows by one more at random, and moves. No
 * cell ever holds two. Each move is worked out at the start of its second, and vehicles are shown part of the
 * way through it. */
#ifndef KERB_SIM_CELL_CELLS_H
#define KERB_SIM_CELL_CELLS_H

#include "sim/junction/junctions.h"

/* With nobody on the road yet. NULL if memory ran out. */
struct kerb_engine *kerb_cells_create(struct kerb_junctions *junctions);

#endif
