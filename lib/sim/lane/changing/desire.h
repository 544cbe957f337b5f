/* How much a driver wants another lane for the route, from 0 to 1, as in the LMRS of Schakel, Knoop and van
 * Arem (2012). The more the desire, the more is done about it. The thresholds are theirs. */
#ifndef KERB_SIM_LANE_CHANGING_DESIRE_H
#define KERB_SIM_LANE_CHANGING_DESIRE_H

#include "sim/lane/state/state.h"

#define DESIRE_TO_CHANGE 0.365F /* from which a driver takes a gap that is there */
#define DESIRE_TO_MATCH 0.577F  /* matches the speed of the other lane, and takes ever shorter gaps */
#define DESIRE_TO_ASK 0.788F    /* has someone in it make a gap */

/* With `remaining` m in which to make `changes`. It is below 0 while they are too far off to matter. */
static inline float route_desire(const struct kerb_lane_engine *traffic, uint32_t slot, double remaining,
                                 int changes)
{
    const struct kerb_change_parameters *change = &traffic->core->parameters->change;
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    /* A queue that zips does so as early as free traffic would, and is moving again by the end. */
    double speed = greater(speed_of(traffic, slot), vehicle->plan.zips ? vehicle->road_speed : 0);
    double range = kerb_max(change->route_distance, change->route_time * speed);
    return (float)(1 - kerb_max(remaining, 0) / (changes * range));
}

#endif
