#include "assign/counts/scaling.h"

#include "geom/plane.h"

#include <stdlib.h>

/* A row misses its target by its exponent over this, as a share: by 2 % where it doubles its columns. */
static const double stiffness = 35;
static const double largest_exponent = 7; /* so no count multiplies a prior by much over a thousand */
static const double least_exponent = -30; /* of a limit, which outweighs any counts */
static const double nothing = 1e-3;       /* stands for a target of 0, which no factor reaches */
static const double settled = 0.02;       /* the most that a sweep may move a row by, as a GEH */
enum {
    MOST_SWEEPS = 250,
    MENDING_PASSES = 8
};

bool kerb_incidence_end_column(struct kerb_incidence *incidence)
{
    return KERB_PUSH(incidence->ends, incidence->entries.count);
}

bool kerb_incidence_close(struct kerb_incidence *incidence, uint32_t row_count)
{
    uint32_t *owners = NULL;
    kerb_groups_free(&incidence->columns);
    incidence->row_count = row_count;
    bool ok =
        KERB_ALLOCATE(owners, incidence->entries.count) &&
        kerb_groups_build(&incidence->columns, incidence->entries.items, incidence->entries.count, row_count);
    for (uint32_t column = 0, entry = 0; ok && column < incidence->ends.count; column++)
        for (; entry < incidence->ends.items[column]; entry++)
            owners[entry] = column;
    for (uint32_t i = 0; ok && i < incidence->entries.count; i++)
        incidence->columns.members[i] = owners[incidence->columns.members[i]];
    free(owners);
    return ok;
}

void kerb_incidence_free(struct kerb_incidence *incidence)
{
    free(incidence->ends.items);
    free(incidence->entries.items);
    kerb_groups_free(&incidence->columns);
    *incidence = (struct kerb_incidence){0};
}

double kerb_row_sum(const struct kerb_incidence *incidence, uint32_t row, const double *weights)
{
    double sum = 0;
    for (uint32_t i = incidence->columns.first[row]; i < incidence->columns.first[row + 1]; i++)
        sum += weights[incidence->columns.members[i]];
    return sum;
}

static void scale_row(const struct kerb_incidence *incidence, uint32_t row, double exponent, double *weights)
{
    double factor = exp(exponent);
    for (uint32_t i = incidence->columns.first[row]; factor != 1 && i < incidence->columns.first[row + 1];
         i++)
        weights[incidence->columns.members[i]] *= factor;
}

/* The best exponent for one row, while the others keep theirs. */
static double best_exponent(const struct kerb_scaled_row *row, double sum)
{
    double exact = row->exponent + log(kerb_max(row->target, nothing) / sum);
    if (row->is_limit)
        return kerb_clamp(exact, least_exponent, 0);
    return kerb_clamp(exact * stiffness / (stiffness + 1), -largest_exponent, largest_exponent);
}

void kerb_scale_weights(const struct kerb_incidence *incidence, struct kerb_scaled_row *rows, double *weights)
{
    for (uint32_t row = 0; row < incidence->row_count; row++) {
        rows[row].exponent = isnan(rows[row].target) ? 0 : rows[row].exponent;
        scale_row(incidence, row, rows[row].exponent, weights);
    }
    double moved = INFINITY;
    for (int sweep = 0; sweep < MOST_SWEEPS && moved > settled; sweep++) {
        moved = 0;
        for (uint32_t row = 0; row < incidence->row_count; row++) {
            double sum = isnan(rows[row].target) ? 0 : kerb_row_sum(incidence, row, weights);
            if (!(sum > 0))
                continue;
            double change = best_exponent(&rows[row], sum) - rows[row].exponent;
            scale_row(incidence, row, change, weights);
            rows[row].exponent += change;
            moved = kerb_max(moved, fabs(change) * sqrt(sum));
        }
    }
}

struct rounding {
    const struct kerb_incidence *incidence;
    uint32_t row_count;
    double *misses, *sums; /* by row: the rounded sum less the true one, and that */
    bool *raised;          /* by column */
};

static void shift(const struct rounding *work, uint32_t column, double change)
{
    for (uint32_t i = kerb_first_entry(work->incidence, column); i < work->incidence->ends.items[column]; i++)
        work->misses[work->incidence->entries.items[i]] += change;
}

/* Whether a change of one lessens the sum of the rows' squared GEH. */
static bool would_mend(const struct rounding *work, uint32_t column, double change)
{
    double gain = 0;
    for (uint32_t i = kerb_first_entry(work->incidence, column); i < work->incidence->ends.items[column];
         i++) {
        uint32_t row = work->incidence->entries.items[i];
        gain -= row < work->row_count ? (2 * work->misses[row] * change + 1) / (work->sums[row] + 1) : 0;
    }
    return gain > 0;
}

/* Each column gets its chance in proportion to how near it is to the other whole number. The columns are
 * taken in strides, so that no part of them does all the mending. */
static void mend(const struct rounding *work, const double *weights, struct kerb_random *random)
{
    const uint64_t stride = 2654435761U; /* a prime above any count of columns */
    uint32_t count = work->incidence->ends.count;
    for (uint64_t i = 0; i < (uint64_t)count * MENDING_PASSES; i++) {
        uint32_t column = (uint32_t)(i * stride % count);
        double fraction = weights[column] - floor(weights[column]);
        double change = work->raised[column] ? -1 : 1;
        if (kerb_random_unit(random) < (work->raised[column] ? 1 - fraction : fraction) &&
            would_mend(work, column, change)) {
            shift(work, column, change);
            work->raised[column] = !work->raised[column];
        }
    }
}

bool kerb_round_weights(const struct kerb_incidence *incidence, uint32_t row_count, const uint32_t *blocks,
                        uint32_t block_count, struct kerb_random random, double *weights)
{
    struct rounding work = {incidence, .row_count = row_count};
    double *owed = NULL; /* by block: the fractions so far that no column has been raised for */
    bool ok = KERB_ALLOCATE(work.misses, incidence->row_count) && KERB_ALLOCATE(work.sums, row_count) &&
              KERB_ALLOCATE(work.raised, incidence->ends.count) && KERB_ALLOCATE(owed, block_count);
    for (uint32_t row = 0; ok && row < row_count; row++)
        work.sums[row] = kerb_row_sum(incidence, row, weights);
    for (uint32_t block = 0; ok && block < block_count; block++)
        owed[block] = kerb_random_unit(&random);
    for (uint32_t column = 0; ok && column < incidence->ends.count; column++) {
        double fraction = weights[column] - floor(weights[column]);
        owed[blocks[column]] += fraction;
        work.raised[column] = owed[blocks[column]] >= 1;
        owed[blocks[column]] -= work.raised[column];
        shift(&work, column, work.raised[column] - fraction);
    }
    if (ok)
        mend(&work, weights, &random);
    for (uint32_t column = 0; ok && column < incidence->ends.count; column++)
        weights[column] = floor(weights[column]) + work.raised[column];
    free(work.misses);
    free(work.sums);
    free(work.raised);
    free(owed);
    return ok;
}
