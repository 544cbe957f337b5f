/* What a driver makes of the other lanes. */
#ifndef KERB_SIM_LANE_CHANGING_DECISIONS_H
#define KERB_SIM_LANE_CHANGING_DECISIONS_H

#include "sim/lane/state/state.h"

/* Gives a vehicle an intent, or none, and its most acceleration. It reads the queues, and writes only what no
 * other decision reads. */
void kerb_change_decide(struct kerb_lane_engine *traffic, uint32_t slot);

#endif
