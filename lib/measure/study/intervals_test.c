#include "measure/study/intervals.h"

#include "base/array.h"
#include "base/random.h"

#include <criterion/criterion.h>
#include <math.h>

#define VALUES(...)                                                                                          \
    ((struct kerb_run_values){(const double[]){__VA_ARGS__}, KERB_COUNT_OF(((double[]){__VA_ARGS__}))})

Test(intervals, students_t_is_that_of_the_tables)
{
    cr_assert_float_eq(kerb_student_t(1), 12.706, 1e-3);
    cr_assert_float_eq(kerb_student_t(9), 2.262, 1e-3);
    cr_assert_float_eq(kerb_student_t(30.9), 2.042, 1e-3);
}

/* The differences are 1, 2 and 3, with a standard error of 0.577. The runs themselves spread far more. */
Test(intervals, pairing_takes_out_what_the_seeds_share)
{
    struct kerb_change paired = kerb_change_between(VALUES(10, 20, 30, NAN), VALUES(11, 22, 33, 50), true);
    cr_assert(paired.before == 20 && paired.after == 22 && paired.change == 2);
    cr_assert_float_eq(paired.high, 2 + 4.3027 / sqrt(3), 1e-9);
    struct kerb_change apart = kerb_change_between(VALUES(10, 20, 30), VALUES(11, 22, 33), false);
    cr_assert_float_eq(apart.low, 2 - 3.1824 * sqrt(221.0 / 3), 1e-9);
}

/* With a change of 2 and a deviation of 1, four runs give 2 - 3.18 / 2. */
Test(intervals, say_how_many_runs_would_settle_it)
{
    cr_assert_eq(kerb_change_between(VALUES(0, 0, 0), VALUES(1, 2, 3), true).runs_needed, 4);
    cr_assert(isinf(kerb_change_between(VALUES(0, 0), VALUES(-1, 1), true).runs_needed));
    cr_assert(isnan(kerb_change_between(VALUES(0, 0, 0), VALUES(11, 12, 13), true).runs_needed));
    struct kerb_change single = kerb_change_between(VALUES(1), VALUES(3), true);
    cr_assert(single.change == 2 && isnan(single.low) && isnan(single.runs_needed));
}

Test(intervals, hold_no_change_nineteen_times_in_twenty)
{
    struct kerb_random random = {1};
    uint32_t held[2] = {0};
    for (int trial = 0; trial < 4000; trial++) {
        double values[16];
        for (uint32_t i = 0; i < KERB_COUNT_OF(values); i++)
            values[i] = kerb_random_unit(&random) + kerb_random_unit(&random) + kerb_random_unit(&random);
        for (int paired = 0; paired < 2; paired++) {
            struct kerb_change change = kerb_change_between((struct kerb_run_values){values, 8},
                                                            (struct kerb_run_values){values + 8, 8}, paired);
            held[paired] += !kerb_change_is_clear(&change);
        }
    }
    for (int paired = 0; paired < 2; paired++)
        cr_assert_float_eq(held[paired] / 4000.0, 0.95, 0.015);
}
