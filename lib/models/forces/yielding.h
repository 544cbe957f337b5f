/* Giving way between a vehicle and a pedestrian who crosses its path. Each judges who will get there first,
 * and the later one slows so as to arrive when the other has gone. The judgement is unsure, so the slowing
 * grows smoothly with the chance of being the later. */
#ifndef KERB_MODELS_FORCES_YIELDING_H
#define KERB_MODELS_FORCES_YIELDING_H

#include "models/forces/walker.h"

/* m/s by which a pedestrian, who wants the velocity `wish`, would slow for a vehicle. */
double kerb_yield_to_vehicle(const struct kerb_parameters *parameters, struct kerb_vec at,
                             struct kerb_vec wish, const struct kerb_body *vehicle);

/* Whether the pedestrian is one of the wary, and stands to let vehicles by before it goes along `heading`. */
bool kerb_waits_for_gap(const struct kerb_space_model *model, const struct kerb_walker *walker,
                        struct kerb_vec heading, const struct kerb_walker_view *view);

/* m/s below its desired speed to which a driver would slow for a pedestrian. */
double kerb_yield_to_walker(const struct kerb_parameters *parameters, const struct kerb_body *vehicle,
                            double desired_speed, const struct kerb_body *walker);

#endif
