/* Drivers who hold back so that another can change lane or set off. */
#ifndef KERB_SIM_LANE_CHANGING_COURTESY_H
#define KERB_SIM_LANE_CHANGING_COURTESY_H

#include "sim/lane/state/state.h"

/* Whether a driver will slow to `speed` for someone who is `gap` m ahead. Anyone will at a crawl, or with so
 * much room that easing off is enough. */
bool kerb_will_let_in(const struct kerb_lane_engine *traffic, uint32_t slot, double gap, double speed,
                      double urgency);

/* The first vehicle from the occupancy `index` backwards that will hold back for one whose rear is at `rear`.
 * Its occupancy, or KERB_NONE. */
uint32_t kerb_find_helper(const struct kerb_lane_engine *traffic, uint32_t index, double rear, double speed,
                          double urgency);

/* Makes such a helper do so for a while. `other` and `offset` are as in struct courtesy. */
void kerb_hold_back(struct partition *partition, uint32_t slot, uint32_t other, uint32_t offset,
                    double seconds);

#endif
