/* Nested dissection of a street plan: the few links that cut it in two come last, after those that cut each
 * half, and so on. Cuts are found by inertial flow (Schild and Sommer, 2015). */
#ifndef KERB_ROUTE_HIERARCHY_DISSECTION_H
#define KERB_ROUTE_HIERARCHY_DISSECTION_H

#include "base/array.h"
#include "geom/plane.h"

struct kerb_plan_link {
    uint32_t from, to; /* junctions */
    uint32_t name;     /* the caller's */
};

/* Sorts the links. Within a cut those of one direction come before those of the other, which spares a
 * hierarchy many shortcuts (Buchhold et al., 2020). False if memory ran out, or if some part has no cut of
 * `widest` links or fewer. */
bool kerb_dissect(struct kerb_plan_link *links, uint32_t link_count, const struct kerb_vec *junctions,
                  uint32_t junction_count, uint32_t widest);

#endif
