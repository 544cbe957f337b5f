/* The places along a network's roads at which trips may begin and end, and how much is there to draw them. */
#ifndef KERB_ASSIGN_MATRIX_FRONTAGE_H
#define KERB_ASSIGN_MATRIX_FRONTAGE_H

#include "net/world.h"
#include "route/router.h"

struct kerb_doorstep {
    struct kerb_vec at;     /* m: in a lane, where a vehicle may stand */
    struct kerb_vec middle; /* of a two-way street, from which a trip takes either side; or else `at` */
    struct kerb_vec ahead;  /* a unit vector */
    struct kerb_spot spot;
    double weight; /* in m of residential street; 0 where nobody would stop, as on a motorway */
};

struct kerb_frontage {
    struct KERB_ARRAY(struct kerb_doorstep) doorsteps;
    struct KERB_ARRAY(struct kerb_box) boxes; /* a point for each */
    struct kerb_grid grid;
    bool *joined[2]; /* by link: whether it leads to the network's core, and whether the core leads to it */
};

/* For one of the router's kinds. False if memory ran out. Free it either way. */
bool kerb_frontage_find(struct kerb_frontage *frontage, const struct kerb_world *world,
                        const struct kerb_router *router, enum kerb_kind kind);
void kerb_frontage_free(struct kerb_frontage *frontage);

#endif
