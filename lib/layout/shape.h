/* What lanes and connections have in common: measuring a run of stations, and judging its bends. */
#ifndef KERB_LAYOUT_SHAPE_H
#define KERB_LAYOUT_SHAPE_H

#include "net/network.h"

/* Sets each station's position from the distances between them. */
void kerb_stations_measure(struct kerb_station *stations, uint32_t count);

/* The shape of the network's stations from `first_station` on, which must be measured. */
struct kerb_shape kerb_shape_close(const struct kerb_network *network, uint32_t first_station);

enum {
    FELT_REFINEMENTS = 3
};

/* A measured run of stations whose bends are judged, most quickly in order. Leave the rest zero. */
struct feeling {
    const struct kerb_station *stations;
    uint32_t count;
    uint32_t behind[FELT_REFINEMENTS], ahead[FELT_REFINEMENTS]; /* the segments last looked at */
};

/* The curvature that a driver feels at a station, 1/m: the turn made in about a second at the speed that
 * the bend allows. A kink too short to feel, or too gentle to slow for at `speed_limit`, gives 0. */
float kerb_felt_curvature(struct feeling *feeling, uint32_t at, float speed_limit);

#endif
