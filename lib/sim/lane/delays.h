/* Tells the survey of jams how long each slow vehicle has been held up. */
#ifndef KERB_SIM_LANE_DELAYS_H
#define KERB_SIM_LANE_DELAYS_H

#include "sim/lane/state/state.h"

/* A survey is taken one slot range at a time, and then told to the core. */
void kerb_delays_survey(struct kerb_lane_engine *traffic, struct slot_range *slot_range);
void kerb_delays_report(struct kerb_lane_engine *traffic);

#endif
