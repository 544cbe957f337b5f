/* Dynamic user equilibrium: routes on which nobody could arrive much sooner by taking another. */
#ifndef KERB_ASSIGN_EQUILIBRIUM_EQUILIBRIUM_H
#define KERB_ASSIGN_EQUILIBRIUM_EQUILIBRIUM_H

#include "assign/fitting.h"

struct kerb_equilibrium_settings {
    uint32_t rounds; /* the most, and one or more */
    double gap;      /* the relative gap at which to stop */
};

/* Leaves the routes of the best round in the stored demand, as fixed ones. */
bool kerb_equilibrium_seek(struct kerb_fitting *fitting, const struct kerb_equilibrium_settings *settings,
                           struct kerb_error *error);

/* Reports the relative gap of the routes as they are, for a demand that has been changed since. */
bool kerb_equilibrium_measure(struct kerb_fitting *fitting, struct kerb_error *error);

#endif
