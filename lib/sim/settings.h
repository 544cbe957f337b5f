/* What a user may say about a run. There is one table of it: simrun's options are its rows, and kerb.h sets
 * them by the same names. */
#ifndef KERB_SIM_SETTINGS_H
#define KERB_SIM_SETTINGS_H

#include "base/text/options.h"

/* A number that is negative or NaN, or a text that is NULL, has not been set. */
struct kerb_run_settings {
    const char *demand, *focus;
    const char *expect; /* types of vehicle, with commas, for a caller that will add trips. It is no option */
    int64_t trips, walkers, seed, threads;
    double inflow, density, step, end, every;
    int model, walk; /* enum kerb_driver_model and enum kerb_walk_model */
    bool raw_cells, compress, plain;
    struct kerb_words presets, files, assignments; /* of parameters */
};

struct kerb_run_settings kerb_default_run_settings(void);

enum {
    KERB_RUN_OPTION_COUNT = 19
};

/* Fills so many options, which point into `settings`. */
void kerb_run_options(struct kerb_run_settings *settings, struct kerb_option *options);

/* Refuses settings that contradict one another. */
bool kerb_run_settings_check(const struct kerb_run_settings *settings, struct kerb_error *error);

#endif
