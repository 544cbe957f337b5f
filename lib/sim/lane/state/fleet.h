/* The slots that vehicles live in. */
#ifndef KERB_SIM_LANE_STATE_FLEET_H
#define KERB_SIM_LANE_STATE_FLEET_H

#include "sim/lane/state/state.h"

bool kerb_fleet_reserve(struct kerb_lane_engine *traffic, size_t blocks);

/* A free slot for a vehicle, which stands in it with no occupancies yet, and owns the itinerary. KERB_NONE
 * without memory. */
uint32_t kerb_fleet_add(struct kerb_lane_engine *traffic, const struct kerb_itinerary *itinerary,
                        uint32_t lane);
void kerb_fleet_remove(struct kerb_lane_engine *traffic, uint32_t slot);

/* Fills a slot with harmless numbers, since its block may still be moved. */
void kerb_fleet_park(struct kerb_lane_engine *traffic, uint32_t slot);
void kerb_fleet_free_parked(struct kerb_lane_engine *traffic);
void kerb_fleet_free(struct kerb_lane_engine *traffic);

#endif
