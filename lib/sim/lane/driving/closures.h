/* Vehicles in lanes and the closed stretches of road. */
#ifndef KERB_SIM_LANE_DRIVING_CLOSURES_H
#define KERB_SIM_LANE_DRIVING_CLOSURES_H

#include "sim/lane/state/state.h"

struct kerb_threat kerb_lanes_threat(struct kerb_engine *engine, const struct kerb_closure *closure);

/* Has all who are on a lane, or bound for it, look again at what is ahead. */
void kerb_lanes_heed(struct kerb_engine *engine, uint32_t lane);

/* How far an occupancy's vehicle is from the first closure there that it can stop for, m; or INFINITY. */
double kerb_closure_ahead(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy);

#endif
