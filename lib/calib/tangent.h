/* A block's residuals at a point, and their slopes by each parameter's scaled value: the model taken as
 * linear. */
#ifndef KERB_CALIB_TANGENT_H
#define KERB_CALIB_TANGENT_H

#include "calib/plan.h"

/* Of a range: the change over which a slope is taken. It is wide enough to step over the model's small jumps.
 */
#define KERB_PROBE 0.03

struct kerb_tangent {
    const struct kerb_plan *plan; /* borrowed, as is the block */
    const struct kerb_block_plan *block;
    size_t *offsets; /* of each fitted case's residuals in a row, and one more */
    size_t size;     /* of a row */
    float *rows;     /* the residuals; then the slopes for each parameter; then one to spare */
};

/* False if memory ran out. The caller frees it either way. */
bool kerb_tangent_create(struct kerb_tangent *tangent, const struct kerb_plan *plan,
                         const struct kerb_block_plan *block);
void kerb_tangent_free(struct kerb_tangent *tangent);

static inline float *kerb_tangent_row(const struct kerb_tangent *tangent, uint32_t row)
{
    return tangent->rows + row * tangent->size;
}

/* Puts the residuals at a point in a row. */
void kerb_tangent_fill(const struct kerb_tangent *tangent, uint32_t row, const double *scaled_values,
                       int threads);

/* Turns a row of residuals into slopes, from those of another that were taken `distance` before them. */
void kerb_tangent_difference(const struct kerb_tangent *tangent, uint32_t row, uint32_t before,
                             double distance);

/* The sum of the products of two rows over some residuals. */
double kerb_tangent_product(const struct kerb_tangent *tangent, uint32_t a, uint32_t b, size_t from,
                            size_t to);

/* The length of a case's residuals in a row. */
double kerb_tangent_error(const struct kerb_tangent *tangent, uint32_t row, uint32_t index);
double kerb_tangent_mean_error(const struct kerb_tangent *tangent, uint32_t row);

/* What a step is held back by. Each weight is a share of the error, for a squared distance of a whole range.
 */
struct kerb_restraint {
    const double *anchor; /* scaled values */
    double anchor_weight; /* of the distance from those */
    double damping;       /* of the step's own length */
};

/* The point within the ranges that has the least error and restraint, by a tangent that was taken at `from`.
 */
void kerb_tangent_descend(const struct kerb_tangent *tangent, const double *from,
                          const struct kerb_restraint *restraint, double *to);

#endif
