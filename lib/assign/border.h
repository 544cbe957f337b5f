/* Where a map ends, and the roads by which traffic comes into it and leaves it. */
#ifndef KERB_ASSIGN_BORDER_H
#define KERB_ASSIGN_BORDER_H

#include "assign/fitting.h"
#include "route/router.h"

enum {
    KERB_OUTLINE_SIDES = 32
};

enum kerb_way_through {
    KERB_INWARDS,
    KERB_OUTWARDS
};

/* The outer end of a link that leads nowhere else. */
struct kerb_gateway {
    struct kerb_vec at; /* m */
    struct kerb_spot spot;
    /* How likely it is to carry traffic from afar: 1 for a lane of a primary road that the map is known to
     * cut, and next to nothing for a cul-de-sac. */
    double weight;
};

struct kerb_border {
    /* A convex outline round the roads: the outward normal of each side, and its m from the origin. */
    struct kerb_vec normals[KERB_OUTLINE_SIDES];
    double reaches[KERB_OUTLINE_SIDES];
    struct kerb_gateways KERB_ARRAY(struct kerb_gateway) gateways[2]; /* by enum kerb_way_through */
};

/* For one kind of vehicle. False if memory ran out. Free it either way. */
bool kerb_border_find(struct kerb_border *border, const struct kerb_network *network, enum kerb_kind kind);
void kerb_border_free(struct kerb_border *border);

/* Roughly the m by which a point lies outside the outline; negative within it. */
double kerb_border_beyond(const struct kerb_border *border, struct kerb_vec point);

/* A router for a set of kinds, each as large as its own type but without a trailer. */
bool kerb_fitting_router(const struct kerb_fitting *fitting, unsigned kinds, struct kerb_router **router,
                         struct kerb_error *error);

#endif
