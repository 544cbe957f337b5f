/* The table of the calls that vehicles have made. */
#ifndef KERB_SIM_VISITS_H
#define KERB_SIM_VISITS_H

#include "base/files/output.h"
#include "sim/core/core.h"

/* As CSV, in order of time. */
bool kerb_visits_write(const struct kerb_core *core, struct kerb_output *output, struct kerb_error *error);

#endif
