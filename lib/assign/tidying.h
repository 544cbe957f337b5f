/* Keeps a stored demand fit to be written, whatever the stages have added or replaced. */
#ifndef KERB_ASSIGN_TIDYING_H
#define KERB_ASSIGN_TIDYING_H

#include "assign/fitting.h"

/* Drops the flows, their routes and calls, and the end. The types stay. */
void kerb_stored_trips_drop(struct kerb_stored_demand *demand);

/* Refuses an id that two trips share. */
bool kerb_stored_ids_check(const struct kerb_stored_demand *demand, struct kerb_error *error);

/* Drops the routes that no flow takes, with their arcs and points. False if memory ran out. */
bool kerb_stored_routes_prune(struct kerb_stored_demand *demand);

/* Gives the types that the user has declared their values, so that a run needs no file of parameters to know
 * them. False if memory ran out. */
bool kerb_stored_types_complete(struct kerb_stored_demand *demand, const struct kerb_parameters *parameters);

#endif
