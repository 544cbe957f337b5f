/* Vehicles in shared streets. They leave their lanes at the gates, move under the shared-space model along
 * courses that follow their routes, and rejoin a lane with their id, route and speed. Vehicles in lanes are
 * held back behind those that have left, so a queue reaches across the boundary in both directions. */
#ifndef KERB_SIM_SPACE_STREETS_STREETS_H
#define KERB_SIM_SPACE_STREETS_STREETS_H

#include "sim/space/state/state.h"

/* False if memory ran out. */
bool kerb_streets_prepare(struct kerb_space *space);

/* As an engine's calls. */
void kerb_streets_hand_over(struct kerb_engine *engine);
bool kerb_streets_insert(struct kerb_space *space, uint32_t number);
void kerb_streets_plan(struct kerb_space *space);
struct kerb_room kerb_streets_room(const struct kerb_engine *engine, uint32_t gated);
struct kerb_threat kerb_streets_threat(struct kerb_engine *engine, const struct kerb_closure *closure);
bool kerb_streets_take(struct kerb_engine *engine, const struct kerb_traveller *traveller);

/* Moves a vehicle by one step of the model. */
void kerb_streets_drive(struct kerb_space *space, struct vehicle *vehicle,
                        const struct kerb_driver_view *view);

/* Adds the lane or connection that it is following. */
void kerb_streets_describe(const struct kerb_space *space, const struct vehicle *vehicle,
                           struct kerb_sample *sample);

#endif
