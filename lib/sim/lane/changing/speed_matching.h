/* Drivers who ease off for a vehicle in another lane: to come in behind it, or so as not to pass it on the
 * kerb side, or too fast if it is in a queue. Each function gives the most acceleration until the next
 * decision, m/s2, or INFINITY. None asks for more than comfortable braking. */
#ifndef KERB_SIM_LANE_CHANGING_SPEED_MATCHING_H
#define KERB_SIM_LANE_CHANGING_SPEED_MATCHING_H

#include "sim/lane/state/state.h"

/* For one whose intent is a change that its route needs. */
float kerb_match_speed(const struct kerb_lane_engine *traffic, uint32_t slot, double seconds);

/* For one who minds passing. */
float kerb_pass_with_care(const struct kerb_lane_engine *traffic, uint32_t slot, double seconds);

#endif
