/* Trips from an origin-destination matrix, as formats/matrix.md specifies them. */
#ifndef KERB_ASSIGN_MATRIX_MATRIX_H
#define KERB_ASSIGN_MATRIX_MATRIX_H

#include "assign/fitting.h"
#include "assign/matrix/zones.h"

struct kerb_matrix_settings {
    const char *path;
    struct kerb_zones_source zones;
    const char *profile; /* or NULL */
    double scale;        /* the factor on every cell, or NaN */
};

/* Adds the trips between two times, s or NaN, to the stored demand, and "matrix" to the report. */
bool kerb_add_matrix(struct kerb_fitting *fitting, const struct kerb_matrix_settings *settings, double from,
                     double to, struct kerb_error *error);

#endif
