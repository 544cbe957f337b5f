#include "models/following/idm.h"

#include <criterion/criterion.h>

static const struct idm_driver driver = {
    .min_gap = 2, .acceleration = 1, .braking = 4, .headway = 1, .caution = 0.25F};
static const struct idm_form original = {.coolness = 0.99F};
static const struct idm_form relaxed = {.coolness = 0.99F, .relaxed_reach = 1.5F};

Test(idm, the_original_follows_its_equation)
{
    cr_expect_float_eq(idm_free(&driver, 10, 20), 0.9375, 1e-6);
    /* s* = 2 + 10 + 10 * 2 / 4 = 17 */
    cr_expect_float_eq(idm_follow(original, &driver, 10, 0.9375F, (struct idm_leader){34, 8, 0}),
                       0.9375 - 0.25, 1e-6);
    /* s* is never below the least gap. */
    cr_expect_float_eq(idm_follow(original, &driver, 10, 0, (struct idm_leader){4, 30, 0}), -0.25, 1e-6);
}

Test(idm, under_idm_plus_a_platoon_keeps_its_time_gap_even_at_the_desired_speed)
{
    const struct idm_form plus = {.coolness = 0.99F, .plus = true};
    cr_expect_eq(idm_follow(plus, &driver, 20, 0, (struct idm_leader){22, 20, 0}), 0);
    cr_expect_float_eq(idm_follow(plus, &driver, 10, 0.9375F, (struct idm_leader){34, 8, 0}), 0.75, 1e-6);
    cr_expect_eq(idm_follow(plus, &driver, 10, 0.5F, (struct idm_leader){34, 8, 0}), 0.5F);
}

Test(idm, the_relaxed_form_ignores_a_leader_only_if_it_is_both_far_and_leaving)
{
    cr_expect_float_eq(idm_follow(relaxed, &driver, 10, 0, (struct idm_leader){34, 8, 0}), -1, 1e-6);
    /* s* = 2 + 10 - 5 = 7 */
    cr_expect_float_eq(idm_follow(relaxed, &driver, 10, 0, (struct idm_leader){7, 12, 0}), -4, 1e-6);
    cr_expect_eq(idm_follow(relaxed, &driver, 10, 0, (struct idm_leader){11, 12, 0}), 0);
}

Test(idm, tanh_is_close_everywhere)
{
    for (int i = 0; i < 1000; i++)
        cr_assert_float_eq(idm_tanh((float)i / -100), tanh(i / -100.0), 0.0014);
}

static double blend(double accel, double needed)
{
    return 0.01 * accel + 0.99 * (needed + 4 * tanh((accel - needed) / 4));
}

Test(idm, the_heuristic_softens_a_cut_in_and_leaves_the_rest)
{
    cr_expect_float_eq(idm_keep_cool(original, &driver, 20, -20, (struct idm_leader){5, 20, 0}),
                       blend(-20, 0), 0.01);
    cr_expect_float_eq(idm_keep_cool(original, &driver, 10, -6, (struct idm_leader){20, 5, -2}),
                       blend(-6, -200.0 / 105), 0.01);
    cr_expect_float_eq(idm_keep_cool(original, &driver, 10, -6, (struct idm_leader){20, 0, 0}),
                       blend(-6, -2.5), 0.01);
    cr_expect_eq(idm_keep_cool(original, &driver, 10, -1, (struct idm_leader){20, 0, 0}), -1);
}
