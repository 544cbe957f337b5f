/* Small symmetric systems of linear equations. */
#ifndef KERB_BASE_ALGORITHMS_LINEAR_H
#define KERB_BASE_ALGORITHMS_LINEAR_H

#include <stdbool.h>
#include <stddef.h>

/* Inverts a positive definite matrix of `size` rows in place. False if a pivot is not above `least`. */
static inline bool kerb_invert(double *matrix, size_t size, double least)
{
    for (size_t k = 0; k < size; k++) {
        double *pivot_row = matrix + k * size;
        double pivot = pivot_row[k];
        if (!(pivot > least))
            return false;
        pivot_row[k] = 1;
        for (size_t j = 0; j < size; j++)
            pivot_row[j] /= pivot;
        for (double *row = matrix; row < matrix + size * size; row += size) {
            if (row == pivot_row)
                continue;
            double factor = row[k];
            row[k] = 0;
            for (size_t j = 0; j < size; j++)
                row[j] -= factor * pivot_row[j];
        }
    }
    return true;
}

#endif
