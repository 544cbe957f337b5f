/* How far a shared street reaches, before anything is taken out of it: to the line of its walls, or to where
 * a pavement would end if it has none, and a little way up each side road. */
#ifndef KERB_LAYOUT_GROUND_STREET_OUTLINE_H
#define KERB_LAYOUT_GROUND_STREET_OUTLINE_H

#include "layout/ground/obstacles.h"
#include "net/network.h"

/* A point of a lane or connection that lies on the ground of a shared street. */
struct kerb_street_mark {
    struct kerb_vec at, facing;
    bool follows; /* the one before it, on the same line */
};

struct kerb_street_outline {
    kerb_polygons ground;                             /* it overlaps the walls a little */
    kerb_polygons mouths;                             /* the carriageways of the roads that lead off it */
    struct KERB_ARRAY(struct kerb_street_mark) marks; /* about 1 m apart */
};

/* For a network that has its shared links. `obstacles` holds the walls. False on failure. The caller frees
 * the marks either way. */
bool kerb_outline_streets(struct kerb_street_outline *outline, struct kerb_workshop *shop,
                          const struct kerb_network *network, const struct kerb_obstacles *obstacles);

#endif
