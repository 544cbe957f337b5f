/* The tests' own judge of contact, which shares no code with the sweeps. */
#ifndef KERB_GEOM_RIG_FIXTURE_H
#define KERB_GEOM_RIG_FIXTURE_H

#include "geom/rig.h"

/* By the separating-axis test. */
bool kerb_rectangles_touch(const struct kerb_rectangle *a, const struct kerb_rectangle *b);

#endif
