/* Whole vehicles from a matrix of fractions. */
#ifndef KERB_ASSIGN_MATRIX_ROUNDING_H
#define KERB_ASSIGN_MATRIX_ROUNDING_H

#include "assign/matrix/cells.h"
#include "base/random.h"

/* The cell after the last that has the same zones as `first`, among cells that are sorted by pair. */
uint32_t kerb_pair_end(const struct kerb_matrix_cells *cells, uint32_t first);

/* Sets `whole` in cells that are sorted by pair, and differ in segment within each. Each cell, each pair,
 * each zone's departures and arrivals, and the total, all go to one of the two nearest whole numbers. False
 * if memory ran out. */
bool kerb_matrix_round(struct kerb_matrix_cells *cells, uint32_t zone_count, uint32_t segment_count,
                       struct kerb_random *random);

#endif
