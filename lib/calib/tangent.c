/* The error is a sum of lengths, not of squares. Its least is found by least squares that are weighted again
 * and again, each case by the inverse of its length. */
#include "calib/tangent.h"

#include "base/algorithms/linear.h"

#include <stdlib.h>
#include <string.h>

static const double least_length = 0.1; /* of the mean error: a case's error has a kink at 0 */

enum {
    REWEIGHTINGS = 6
};

bool kerb_tangent_create(struct kerb_tangent *tangent, const struct kerb_plan *plan,
                         const struct kerb_block_plan *block)
{
    *tangent = (struct kerb_tangent){.plan = plan, .block = block};
    if (!KERB_ALLOCATE(tangent->offsets, block->fitted.count + 1))
        return false;
    for (uint32_t i = 0; i < block->fitted.count; i++)
        tangent->offsets[i + 1] =
            tangent->offsets[i] + plan->replay->cases.items[block->fitted.items[i]].residual_count;
    tangent->size = tangent->offsets[block->fitted.count];
    return KERB_ALLOCATE(tangent->rows, tangent->size * (block->parameter_count + 2));
}

void kerb_tangent_free(struct kerb_tangent *tangent)
{
    free(tangent->offsets);
    free(tangent->rows);
}

void kerb_tangent_fill(const struct kerb_tangent *tangent, uint32_t row, const double *scaled_values,
                       int threads)
{
    const struct kerb_replay *replay = tangent->plan->replay;
    const struct kerb_indices *cases = &tangent->block->fitted;
    struct kerb_parameters parameters = kerb_plan_parameters(tangent->plan, tangent->block, scaled_values);
#pragma omp parallel for schedule(dynamic, 16) num_threads(threads) if (threads > 1)
    for (uint32_t i = 0; i < cases->count; i++)
        (void)kerb_case_error(replay, &replay->cases.items[cases->items[i]], &parameters, KERB_BY_MODEL,
                              kerb_tangent_row(tangent, row) + tangent->offsets[i]);
}

void kerb_tangent_difference(const struct kerb_tangent *tangent, uint32_t row, uint32_t before,
                             double distance)
{
    float *slopes = kerb_tangent_row(tangent, row);
    const float *earlier = kerb_tangent_row(tangent, before);
    for (size_t i = 0; i < tangent->size; i++)
        slopes[i] = (slopes[i] - earlier[i]) / (float)distance;
}

double kerb_tangent_product(const struct kerb_tangent *tangent, uint32_t a, uint32_t b, size_t from,
                            size_t to)
{
    const float *left = kerb_tangent_row(tangent, a);
    const float *right = kerb_tangent_row(tangent, b);
    double sum = 0;
    for (size_t i = from; i < to; i++)
        sum += (double)left[i] * right[i];
    return sum;
}

double kerb_tangent_error(const struct kerb_tangent *tangent, uint32_t row, uint32_t index)
{
    return sqrt(
        kerb_tangent_product(tangent, row, row, tangent->offsets[index], tangent->offsets[index + 1]));
}

double kerb_tangent_mean_error(const struct kerb_tangent *tangent, uint32_t row)
{
    double sum = 0;
    for (uint32_t i = 0; i < tangent->block->fitted.count; i++)
        sum += kerb_tangent_error(tangent, row, i);
    return sum / tangent->block->fitted.count;
}

/* The slope and the curvature of the mean error, by the scaled values. */
struct normal_equations {
    double slope[KERB_MOST_FIT_PARAMETERS];
    double curvature[KERB_MOST_FIT_PARAMETERS * KERB_MOST_FIT_PARAMETERS];
};

/* Puts in the spare row the residuals that the tangent gives at `to`. */
static void extrapolate(const struct kerb_tangent *tangent, const double *from, const double *to)
{
    float *residuals = kerb_tangent_row(tangent, tangent->block->parameter_count + 1);
    memcpy(residuals, tangent->rows, tangent->size * sizeof *residuals);
    for (uint32_t k = 0; k < tangent->block->parameter_count; k++)
        for (size_t i = 0; i < tangent->size; i++)
            residuals[i] += (float)(to[k] - from[k]) * kerb_tangent_row(tangent, k + 1)[i];
}

/* At the residuals of the spare row. */
static void add_cases(const struct kerb_tangent *tangent, double least, struct normal_equations *equations)
{
    uint32_t count = tangent->block->parameter_count;
    for (uint32_t index = 0; index < tangent->block->fitted.count; index++) {
        double weight = 1 / (kerb_max(kerb_tangent_error(tangent, count + 1, index), least) *
                             tangent->block->fitted.count);
        for (size_t i = tangent->offsets[index]; i < tangent->offsets[index + 1]; i++) {
            double slopes[KERB_MOST_FIT_PARAMETERS];
            for (uint32_t j = 0; j < count; j++) {
                slopes[j] = kerb_tangent_row(tangent, j + 1)[i];
                equations->slope[j] += weight * slopes[j] * kerb_tangent_row(tangent, count + 1)[i];
                for (uint32_t k = 0; slopes[j] != 0 && k <= j; k++)
                    equations->curvature[j * count + k] += weight * slopes[j] * slopes[k];
            }
        }
    }
    for (uint32_t j = 0; j < count; j++)
        for (uint32_t k = 0; k < j; k++)
            equations->curvature[k * count + j] = equations->curvature[j * count + k];
}

/* A parameter that is pressed against an end of its range stays there. */
static void solve(struct normal_equations *equations, uint32_t count, double *to)
{
    for (uint32_t j = 0; j < count; j++) {
        if (equations->slope[j] > 0 ? to[j] > 0 : to[j] < 1)
            continue;
        equations->slope[j] = 0;
        for (uint32_t k = 0; k < count; k++)
            equations->curvature[j * count + k] = equations->curvature[k * count + j] = j == k;
    }
    if (!kerb_invert(equations->curvature, count, 0))
        return;
    for (uint32_t j = 0; j < count; j++) {
        for (uint32_t k = 0; k < count; k++)
            to[j] -= equations->curvature[j * count + k] * equations->slope[k];
        to[j] = kerb_clamp(to[j], 0, 1);
    }
}

void kerb_tangent_descend(const struct kerb_tangent *tangent, const double *from,
                          const struct kerb_restraint *restraint, double *to)
{
    uint32_t count = tangent->block->parameter_count;
    double error = kerb_max(kerb_tangent_mean_error(tangent, 0), 1e-9);
    memcpy(to, from, count * sizeof *to);
    for (int round = 0; round < REWEIGHTINGS; round++) {
        struct normal_equations equations = {{0}, {0}};
        extrapolate(tangent, from, to);
        add_cases(tangent, least_length * error, &equations);
        for (uint32_t k = 0; k < count; k++) {
            equations.slope[k] += 2 * error *
                                  (restraint->anchor_weight * (to[k] - restraint->anchor[k]) +
                                   restraint->damping * (to[k] - from[k]));
            equations.curvature[k * count + k] += 2 * error * (restraint->anchor_weight + restraint->damping);
        }
        solve(&equations, count, to);
    }
}
