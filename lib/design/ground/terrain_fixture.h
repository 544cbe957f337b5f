/* Made-up hills, for tests. */
#ifndef KERB_DESIGN_GROUND_TERRAIN_FIXTURE_H
#define KERB_DESIGN_GROUND_TERRAIN_FIXTURE_H

#include "design/ground/terrain.h"

/* Ground that varies only with x, from -300 to 1300 m and as far either side. */
struct kerb_terrain kerb_make_terrain(double (*height)(double x));

#endif
