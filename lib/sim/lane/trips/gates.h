/* Hands vehicles to another engine at the exit gates, and takes them from it. */
#ifndef KERB_SIM_LANE_TRIPS_GATES_H
#define KERB_SIM_LANE_TRIPS_GATES_H

#include "sim/lane/state/state.h"

/* Notes that a vehicle, which has come `travelled` m, is leaving for another engine, and takes its itinerary.
 */
void kerb_gate_pass(struct kerb_lane_engine *traffic, uint32_t slot);

/* A vehicle as it is on its last lane. It shares the itinerary. */
struct kerb_traveller kerb_traveller_of(const struct kerb_lane_engine *traffic, uint32_t slot);

/* Before a move: keeps those who are coming to a gate behind the room that there is beyond it. */
void kerb_gates_heed(struct kerb_lane_engine *traffic);

void kerb_lanes_hand_over(struct kerb_engine *engine);
struct kerb_room kerb_lanes_room(const struct kerb_engine *engine, uint32_t lane);
bool kerb_lanes_take(struct kerb_engine *engine, const struct kerb_traveller *traveller);

#endif
