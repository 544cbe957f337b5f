/* The cells of an origin-destination matrix, from a long or a square table. */
#ifndef KERB_ASSIGN_MATRIX_CELLS_H
#define KERB_ASSIGN_MATRIX_CELLS_H

#include "assign/matrix/profile.h"
#include "assign/matrix/zones.h"
#include "models/parameters/parameters.h"

struct kerb_matrix_cell {
    double trips;                     /* above 0 */
    struct kerb_matrix_period period; /* NaN if the row has none */
    uint32_t from, to;                /* zones */
    uint32_t type;                    /* among the parameters' types, or KERB_NONE for pedestrians */
    uint32_t segment;                 /* numbers the cells that share a type and a period */
    uint32_t whole;                   /* the trips, once they are rounded */
    uint8_t kind;                     /* enum kerb_kind */
    bool hourly;                      /* `trips` is a rate */
};

struct kerb_matrix_cells KERB_ARRAY(struct kerb_matrix_cell);

/* Appends those that have trips, with no segment yet. */
bool kerb_matrix_read(struct kerb_matrix_cells *cells, const char *path,
                      const struct kerb_matrix_zones *zones, const struct kerb_parameters *parameters,
                      struct kerb_warnings *warnings, struct kerb_error *error);

#endif
