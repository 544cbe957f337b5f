/* The stages that move vehicles on open ground. */
#ifndef KERB_SIM_SPACE_VEHICLES_VEHICLES_H
#define KERB_SIM_SPACE_VEHICLES_VEHICLES_H

#include "sim/space/state/state.h"

/* vehicles.c */
void kerb_vehicles_drive(struct kerb_space *space);
/* Gives it a course for the rest of its trip, round `obstacles` unless that is NULL. False, and it keeps the
 * old, if none is found within the budget. */
bool kerb_vehicles_plan(struct kerb_space *space, struct vehicle *vehicle,
                        const struct kerb_outlines *obstacles, uint32_t budget);
/* The same for a course that takes it clear of `to_leave`. */
bool kerb_vehicles_plan_retreat(struct kerb_space *space, struct vehicle *vehicle,
                                const struct kerb_outlines *obstacles, const struct kerb_outlines *to_leave);

/* narrows.c: sets where the vehicle must stop. True if it need not wait where it is. */
bool kerb_narrows_ask(struct kerb_space *space, struct vehicle *vehicle);
/* Where it would wait for the narrows ahead. */
double kerb_narrows_line(const struct kerb_space *space, const struct vehicle *vehicle);
void kerb_narrows_find(const struct kerb_space *space, struct vehicle *vehicle);

/* deadlocks.c */
void kerb_deadlocks_undo(struct kerb_space *space);

#endif
