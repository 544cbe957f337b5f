/* The turns of a vehicle that has no goal. */
#ifndef KERB_ROUTE_WANDER_H
#define KERB_ROUTE_WANDER_H

#include "base/random.h"
#include "route/router.h"

/* A random leg after `leg`, or KERB_NONE where the road ends. Most keep to the bigger road, and hardly anyone
 * turns back or into a private one. */
uint32_t kerb_wander(const struct kerb_router *router, const struct kerb_network *network,
                     enum kerb_kind kind, uint32_t leg, struct kerb_random random);

#endif
