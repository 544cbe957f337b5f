/* A demand CSV as stored demand, which runs as the file itself does. */
#ifndef KERB_ASSIGN_LISTED_H
#define KERB_ASSIGN_LISTED_H

#include "assign/fitting.h"

bool kerb_fit_listed_trips(struct kerb_fitting *fitting, const char *path, struct kerb_error *error);

#endif
