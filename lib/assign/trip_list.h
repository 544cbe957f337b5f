/* The stored demand as a demand CSV, which names nothing of the network and so works on another of the same
 * place. */
#ifndef KERB_ASSIGN_TRIP_LIST_H
#define KERB_ASSIGN_TRIP_LIST_H

#include "assign/trial.h"

/* `trial` has been prepared for the stored demand as it is. */
bool kerb_trip_list_write(const struct kerb_fitting *fitting, const struct kerb_trial *trial,
                          struct kerb_output *output, struct kerb_error *error);

#endif
