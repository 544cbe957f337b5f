/* Runs the observed demand freely, and sets what comes of it beside what was observed. */
#ifndef KERB_CALIB_VALIDATION_H
#define KERB_CALIB_VALIDATION_H

#include "calib/checkpoint.h"

/* Adds "validation" to the report. In an area every agent sets off when and where it was first seen, for
 * where it was last seen. In lanes each follower drives its whole run behind the recorded leader. */
bool kerb_validate(json_t *report, const struct kerb_plan *plan, const struct kerb_parameters *parameters,
                   int threads, struct kerb_error *error);

#endif
