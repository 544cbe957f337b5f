/* The part of an agent's acceleration that answers others at once, while the rest follows the forces over its
 * response time. To start an agent at a measured acceleration, give it that less its reflex. */
#ifndef KERB_MODELS_FORCES_REFLEXES_H
#define KERB_MODELS_FORCES_REFLEXES_H

#include "models/forces/driver.h"
#include "models/forces/walker.h"

/* m/s2, of one who wants to go along `heading`: keeping up with companions, and giving way to vehicles. */
struct kerb_vec kerb_walker_reflex(const struct kerb_space_model *model, const struct kerb_walker *walker,
                                   struct kerb_vec heading, const struct kerb_walker_view *view);

/* m/s2 along the way that it travels. */
double kerb_driver_reflex(const struct kerb_space_model *model, const struct kerb_driver *driver,
                          const struct kerb_bearing *bearing, const struct kerb_driver_view *view);

#endif
