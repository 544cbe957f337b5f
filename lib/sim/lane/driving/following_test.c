#include "models/following/following.h"

#include <criterion/criterion.h>

static const struct idm_driver driver = {
    .min_gap = 2, .acceleration = 2, .braking = 3, .headway = 1.5F, .caution = 0.204F};

static float next_speed(enum kerb_driver_model model, float seconds, float speed, struct idm_leader leader)
{
    struct following following = following_with(model, seconds, 0.99, 1);
    float unhindered = following_free(following, &driver, speed, 20);
    return fmaxf(
        fminf(speed + unhindered * seconds, following_speed(following, &driver, speed, unhindered, leader)),
        0);
}

Test(following, gipps_follows_his_equation_when_the_step_is_his_reaction_time)
{
    cr_expect_float_eq(next_speed(KERB_MODEL_GIPPS, 1, 10, (struct idm_leader){500, 10, 0}),
                       10 + 2.5 * 2 * 0.5 * sqrt(0.525), 1e-4);
    cr_expect_float_eq(next_speed(KERB_MODEL_GIPPS, 1, 10, (struct idm_leader){20, 6, 0}),
                       -3 + sqrt(9 + 3 * (36 - 10 + 36.0 / 3)), 1e-4);
}

Test(following, stopping_accelerates_until_something_is_within_its_stopping_distance)
{
    /* 12 m/s needs 24 m, and the margin is 2. */
    cr_expect_float_eq(next_speed(KERB_MODEL_STOPPING, 0.01F, 12, (struct idm_leader){27, 12, 0}), 12.02,
                       1e-4);
    cr_expect_lt(next_speed(KERB_MODEL_STOPPING, 0.01F, 12, (struct idm_leader){25.9F, 12, 0}), 11.97);
}

Test(following, every_model_comes_to_rest_behind_a_leader_that_brakes_its_hardest)
{
    for (enum kerb_driver_model model = KERB_MODEL_IDM_PLUS; model < KERB_MODEL_NASCH; model++) {
        struct idm_leader leader = {15, 20, 0};
        float speed = 20;
        for (int step = 0; step < 200; step++) {
            speed = next_speed(model, 0.5F, speed, leader);
            leader.accel = -fminf(EMERGENCY_BRAKING, 2 * leader.speed);
            leader.speed += leader.accel / 2;
            leader.gap += (leader.speed - speed) / 2;
            cr_assert_geq(leader.gap, KERB_LEAST_GAP - 1e-3);
        }
        cr_expect(speed < 0.01 && leader.gap < 2.5, "%d: %g m", model, leader.gap);
    }
}
