/* The engine for all that moves in two dimensions: pedestrians on walkways, and pedestrians and vehicles in
 * shared streets, squares and sketched areas. Equal inputs give equal results, for any number of threads and
 * any instruction set. Whatever the parameters, no vehicle touches anyone. */
#ifndef KERB_SIM_SPACE_SPACE_H
#define KERB_SIM_SPACE_SPACE_H

#include "sim/junction/junctions.h"

/* With nobody in it yet. NULL if memory ran out. */
struct kerb_engine *kerb_space_create(struct kerb_junctions *junctions);

#endif
