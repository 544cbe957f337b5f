/* The eight points of the compass, as people write them, on a grid whose y axis points north. */
#ifndef KERB_GEOM_COMPASS_H
#define KERB_GEOM_COMPASS_H

#include "geom/plane.h"

#include <stdbool.h>

/* Reads such as "east", "eastbound", "north-east" or "NE", in any letter case, as a unit vector. */
bool kerb_compass_parse(const char *text, struct kerb_vec *direction);

/* The nearest point, such as "north-east" and "NE". */
const char *kerb_compass_word(struct kerb_vec direction);
const char *kerb_compass_letters(struct kerb_vec direction);

/* Whether people would say that a run of road goes that way, which takes in the points on either side. */
static inline bool kerb_heads_towards(struct kerb_vec run, struct kerb_vec direction)
{
    return kerb_dot(run, direction) > cos(KERB_DEGREES(67.5)) * kerb_norm(run);
}

#endif
