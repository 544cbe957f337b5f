/* What the stages of tripfit share. Each adds to the stored demand of one world, or changes it, and then adds
 * its part to one report. */
#ifndef KERB_ASSIGN_FITTING_H
#define KERB_ASSIGN_FITTING_H

#include "models/parameters/parameters.h"
#include "net/world.h"
#include "sim/settings.h"

#include <jansson.h>

struct kerb_fitting {
    struct kerb_world *world; /* with a network */
    const struct kerb_parameters *parameters;
    struct kerb_run_settings run; /* of each simulation; only its seed, threads, model and step count */
    json_t *report;               /* an object */
    struct kerb_warnings *warnings;
    void (*progress)(void *context, const char *line); /* or NULL */
    void *context;
};

/* Says what the stage is doing. */
void kerb_fitting_progress(const struct kerb_fitting *fitting, const char *format, ...) KERB_PRINTF(2, 3);

/* One or more. */
int kerb_fitting_threads(const struct kerb_fitting *fitting);

/* Sets a key of the report, and takes over `value`. That may be NULL, for memory that ran out. */
bool kerb_fitting_report(struct kerb_fitting *fitting, const char *key, json_t *value,
                         struct kerb_error *error);

/* A number for the report, with so many decimals; null if it is not finite. */
json_t *kerb_report_number(double value, int decimals);

bool kerb_fitting_write_report(const struct kerb_fitting *fitting, struct kerb_output *output,
                               struct kerb_error *error);

#endif
