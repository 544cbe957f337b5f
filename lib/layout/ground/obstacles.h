/* The ground that a map's buildings and street furniture take up. */
#ifndef KERB_LAYOUT_GROUND_OBSTACLES_H
#define KERB_LAYOUT_GROUND_OBSTACLES_H

#include "layout/ground/polygons.h"
#include "net/backdrop.h"

struct kerb_obstacles {
    struct kerb_pile buildings; /* those that stand on the ground */
    struct kerb_pile barriers;  /* walls, fences, hedges and beds, less their gateways */
    struct kerb_pile posts;
};

/* Gathers those whose boxes meet any box of `wanted`. A failure shows in the piles. */
void kerb_obstacles_gather(struct kerb_obstacles *obstacles, struct kerb_workshop *shop,
                           const struct kerb_backdrop *backdrop, const struct kerb_grid *wanted);
void kerb_obstacles_free(struct kerb_obstacles *obstacles);

#endif
