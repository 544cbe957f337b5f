/* The turns of a vehicle that has no goal. */
#ifndef KERB_ROUTE_WANDER_H
#define KERB_ROUTE_WANDER_H

#include "base/random.h"
#include "route/router.h"

/* Where lanes matter, those of the last leg that has been drawn. A vehicle that enters it by one of
 * `entering` can leave it by any of `leaving`, and so can follow whatever is drawn next. */
struct kerb_wander_lanes {
    uint8_t entering, leaving;
};

/* A random leg after `leg`, or KERB_NONE where the road ends. Most keep to the bigger road, and hardly anyone
 * turns back or into a private one. `lanes` moves on to the new leg. */
uint32_t kerb_wander(const struct kerb_router *router, const struct kerb_network *network,
                     enum kerb_kind kind, uint32_t leg, struct kerb_wander_lanes *lanes,
                     struct kerb_random random);

#endif
