/* Scales some weights as little as will make given sums of them right.
 *
 * A column is a weight, and a row is a sum of some columns. The weights w move from their prior p so as to
 * minimise the relative entropy, the sum of w log(w / p) - w + p, together with a heavy penalty on each row's
 * miss. Each then is its prior times one factor for each of its rows, so a column that is in no row keeps its
 * weight. This is the estimator of Van Zuylen and Willumsen (1980), made to bear rows that contradict one
 * another, and with upper limits. */
#ifndef KERB_ASSIGN_COUNTS_SCALING_H
#define KERB_ASSIGN_COUNTS_SCALING_H

#include "base/array.h"
#include "base/random.h"

struct kerb_scaled_row {
    double target;   /* of its columns together; NaN for a row that asks for nothing */
    double exponent; /* the logarithm of its factor */
    bool is_limit;   /* the sum may be less than the target, and is never more */
};

/* Which columns are in which rows. All zeros has none. */
struct kerb_incidence {
    struct kerb_indices ends;    /* for each column, that of its entries */
    struct kerb_indices entries; /* rows */
    struct kerb_groups columns;  /* by row, once it is closed */
    uint32_t row_count;
};

/* Push a column's rows on to `entries`, and then end it. These two are false if memory ran out. */
bool kerb_incidence_end_column(struct kerb_incidence *incidence);
bool kerb_incidence_close(struct kerb_incidence *incidence, uint32_t row_count);
void kerb_incidence_free(struct kerb_incidence *incidence);

static inline uint32_t kerb_first_entry(const struct kerb_incidence *incidence, uint32_t column)
{
    return column > 0 ? incidence->ends.items[column - 1] : 0;
}

double kerb_row_sum(const struct kerb_incidence *incidence, uint32_t row, const double *weights);

/* Turns the prior weights into the fitted ones. The rows' exponents are where it starts from: 0 will do. */
void kerb_scale_weights(const struct kerb_incidence *incidence, struct kerb_scaled_row *rows,
                        double *weights);

/* Rounds each weight up or down to a whole number, without bias, so that the first `row_count` rows keep
 * their sums about. So does any run of consecutive columns that are in one block, of which there are
 * `block_count`. False if memory ran out. */
bool kerb_round_weights(const struct kerb_incidence *incidence, uint32_t row_count, const uint32_t *blocks,
                        uint32_t block_count, struct kerb_random random, double *weights);

#endif
