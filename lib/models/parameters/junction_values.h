/* Critical gaps and follow-up times that are set for one junction. Parameters know of no network, so they
 * keep the junction's name, and a run looks for it. */
#ifndef KERB_MODELS_PARAMETERS_JUNCTION_VALUES_H
#define KERB_MODELS_PARAMETERS_JUNCTION_VALUES_H

#include "base/text/settings_file.h"
#include "models/parameters/parameters.h"

enum {
    KERB_JUNCTION_NAME_SIZE = KERB_LONGEST_HEADING + 2 - sizeof "junction " /* so that it fits in a heading */
};

struct kerb_junction_value {
    char junction[KERB_JUNCTION_NAME_SIZE]; /* as net/junction_names.h reads it, such as "node 123" */
    struct kerb_parameter parameter;
    /* Of both, such as junction.node.123.follow_up.roundabout. */
    char name[sizeof "junction." + KERB_JUNCTION_NAME_SIZE + KERB_PARAMETER_NAME_SIZE];
    /* Only from kerb_junction_value_next. */
    double value;
    const char *origin; /* file and line, or empty */
    void *cursor;
};

extern const char kerb_junction_heading_advice[];

/* Whether a heading or a parameter's name begins by naming one junction. */
bool kerb_names_a_junction(const char *text);

/* From a heading and a name under it, or from a whole name and NULL. If the fault is in the junction's name,
 * `junction` is left empty. */
bool kerb_junction_value_parse(struct kerb_junction_value *own, const char *heading, const char *name,
                               struct kerb_error *error);

/* A value for one or more of the numbers of kerb_gap_parameter_describe. */
struct kerb_gap_values {
    uint32_t numbers; /* a bit for each */
    double value;
};

/* The key is one such as follow_up.roundabout, or only critical_gap or follow_up for every movement. */
bool kerb_gap_values_parse(struct kerb_gap_values *values, const char *key, const char *value,
                           struct kerb_error *error);

/* It becomes the last, in place of any earlier one of its name. */
bool kerb_junction_value_set(struct kerb_parameters *parameters, const struct kerb_junction_value *own,
                             double value, const char *origin, struct kerb_error *error);

/* Goes through them in the order in which they were set, from an `own` of zeros. False after the last. */
bool kerb_junction_value_next(const struct kerb_parameters *parameters, struct kerb_junction_value *own);

/* As sections of a parameter file. */
void kerb_junction_values_write(FILE *file, const struct kerb_parameters *parameters);

#endif
