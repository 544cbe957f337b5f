#include "measure/study/intervals.h"

#include "base/array.h"

#include <math.h>

/* Of a value: a smaller difference is the rounding of sums that were made in another order. */
static const double ROUNDING = 1e-9;

/* Beyond the table, the expansion about the normal distribution (Abramowitz and Stegun, 26.7.5) is right to
 * four figures. */
double kerb_student_t(double freedom)
{
    static const double few[] = {12.7062, 4.3027, 3.1824, 2.7764, 2.5706, 2.4469, 2.3646, 2.3060};
    double n = floor(freedom + ROUNDING);
    if (n <= KERB_COUNT_OF(few))
        return few[n < 1 ? 0 : (int)n - 1];
    return 1.959964 + (2.372272 + (2.822499 + 2.555850 / n) / n) / n;
}

/* Welford's running mean and sum of squared deviations. */
struct moments {
    double count, mean, squares;
};

static void include(struct moments *moments, double value)
{
    if (isnan(value))
        return;
    double off = value - moments->mean;
    moments->mean += off / ++moments->count;
    moments->squares += off * (value - moments->mean);
}

static double variance_of(const struct moments *moments)
{
    return moments->count > 1 ? moments->squares / (moments->count - 1) : NAN;
}

static struct moments moments_of(struct kerb_run_values values)
{
    struct moments moments = {0};
    for (uint32_t i = 0; i < values.count; i++)
        include(&moments, values.items[i]);
    return moments;
}

/* `variance` is that of the change between one run and one run, and each run adds `freedom` degrees. */
static double runs_to_clear(double change, double variance, double runs, double freedom)
{
    const double normal = 1.96;
    double needed = fmax(runs + 1, floor(variance * (normal / change) * (normal / change)));
    while (needed <= KERB_MOST_RUNS_NEEDED &&
           kerb_student_t(freedom * (needed - 1)) * sqrt(variance / needed) >= fabs(change))
        needed++;
    return needed <= KERB_MOST_RUNS_NEEDED ? needed : INFINITY;
}

static void bound(struct kerb_change *change, double error, double freedom)
{
    double half = error > 0 ? kerb_student_t(freedom) * error : error;
    change->low = change->change - half;
    change->high = change->change + half;
}

static double difference(double before, double after)
{
    return fabs(after - before) <= ROUNDING * fabs(before) ? 0 : after - before;
}

/* Only the pairs that have both values count. */
static struct kerb_change paired_change(struct kerb_run_values before, struct kerb_run_values after)
{
    struct moments was = {0};
    struct moments is = {0};
    struct moments changes = {0};
    for (uint32_t i = 0; i < before.count; i++) {
        if (isnan(before.items[i] + after.items[i]))
            continue;
        include(&was, before.items[i]);
        include(&is, after.items[i]);
        include(&changes, difference(before.items[i], after.items[i]));
    }
    struct kerb_change change = {was.mean, is.mean, changes.count > 0 ? changes.mean : NAN,
                                 .runs_needed = NAN};
    bound(&change, sqrt(variance_of(&changes) / changes.count), changes.count - 1);
    if (change.low < change.high && !kerb_change_is_clear(&change))
        change.runs_needed = runs_to_clear(change.change, variance_of(&changes), before.count, 1);
    return change;
}

struct kerb_change kerb_change_between(struct kerb_run_values before, struct kerb_run_values after,
                                       bool paired)
{
    struct kerb_change change = {.change = NAN};
    if (paired)
        change = paired_change(before, after);
    if (!isnan(change.change))
        return change;
    struct moments was = moments_of(before);
    struct moments is = moments_of(after);
    change = (struct kerb_change){was.count > 0 ? was.mean : NAN, is.count > 0 ? is.mean : NAN,
                                  .runs_needed = NAN};
    change.change = difference(change.before, change.after);
    double a = variance_of(&was) / was.count;
    double b = variance_of(&is) / is.count;
    bound(&change, sqrt(a + b), (a + b) * (a + b) / (a * a / (was.count - 1) + b * b / (is.count - 1)));
    if (change.low < change.high && !kerb_change_is_clear(&change)) {
        double p = variance_of(&was);
        double q = variance_of(&is);
        change.runs_needed = runs_to_clear(change.change, p + q, fmin(before.count, after.count),
                                           (p + q) * (p + q) / (p * p + q * q));
    }
    return change;
}
