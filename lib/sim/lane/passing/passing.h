/* Passing across the centre line. It involves both directions of a street, so only the root partition does
 * it. */
#ifndef KERB_SIM_LANE_PASSING_PASSING_H
#define KERB_SIM_LANE_PASSING_PASSING_H

#include "sim/lane/state/state.h"

/* Leaves the engine with no passes if they are switched off, or nobody in the run could be worth passing. */
bool kerb_passing_create(struct kerb_lane_engine *traffic);
void kerb_passing_free(struct kerb_lane_engine *traffic);
void kerb_passing_archive(struct kerb_lane_engine *traffic, struct kerb_archive *archive);

/* In each step: has passers pull in and finish. Once a second, lets those behind obstacles pull out. */
void kerb_passing_update(struct kerb_lane_engine *traffic);

#endif
