/* One whole run, as simrun and kerb.h both make it: from a network and a user's settings to trajectories and
 * a summary. */
#ifndef KERB_SIM_RUN_H
#define KERB_SIM_RUN_H

#include "sim/core/core.h"
#include "sim/settings.h"

struct kerb_run {
    const char *tool; /* for the stream's provenance */
    struct kerb_run_settings settings;
    const struct kerb_parameters *parameters; /* with the settings' presets, files and assignments applied */
    struct kerb_output *tracks, *summary;     /* either may be NULL */
    /* Called now and then, unless NULL. */
    void (*progress)(void *context, double time, const struct kerb_trip_tally *trips);
    void *context;
    struct kerb_output *unroutable; /* for a CSV of the trips that cannot be made, or NULL */
    struct kerb_output *calls;      /* likewise, of the calls that were made */
    bool misused;                   /* after a failure: a setting is to blame */
};

bool kerb_run(struct kerb_run *run, const struct kerb_world *world, struct kerb_warnings *warnings,
              struct kerb_error *error);

#endif
