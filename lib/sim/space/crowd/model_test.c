#include "models/forces/driver.h"
#include "sim/core/yard_fixture.h"

#include <criterion/criterion.h>

TestSuite(space_model, .init = kerb_yard_begin, .fini = kerb_yard_end);

static struct kerb_space_model new_road(enum kerb_side side)
{
    struct kerb_error error;
    cr_assert(kerb_parameters_apply_presets(&yard.parameters, "new-road", &error));
    return kerb_space_model_of(&yard.parameters, 0.1, side, (struct kerb_vec){0}, 1, false);
}

static struct kerb_body car(double x, double y, struct kerb_vec velocity)
{
    return (struct kerb_body){{{x, y}, kerb_unit(velocity), 2.3, 0.9}, velocity, KERB_BY_MOTOR};
}

Test(space_model, the_published_forces_have_the_values_worked_by_hand)
{
    (void)new_road(KERB_DRIVE_RIGHT);
    struct kerb_body own = car(0, 0, (struct kerb_vec){5, 0});
    struct kerb_body walker = {{{7.8, 0}, {1, 0}, 0.5, 0.5}, {0, 1}, KERB_ON_FOOT};
    cr_expect_float_eq(kerb_ellipse_radius(&own.outline, kerb_facing(KERB_PI / 4)), 1.185279, 1e-5);
    /* 6 exp(-5 / 5), and 3 exp(-5 / 5) (0.2 + 0.8 / 2). */
    cr_expect_float_eq(kerb_social_force(&yard.parameters, &own, own.outline.facing, &walker).x, -2.207277,
                       1e-5);
    cr_expect_float_eq(kerb_social_force(&yard.parameters, &walker, walker.velocity, &own).x, 0.662183, 1e-5);
    /* x = 1 + 0.74 * 5 - 10.7 = -6: -4.45 exp(-1.5) - 1.4 / 0.7 exp(-1). */
    cr_expect_float_eq(kerb_following_force(&yard.parameters.area.motor, 2, 8.9, 5, 1.4, 10.7), -1.728688,
                       1e-5);
}

Test(space_model, the_two_steering_limits_meet_near_5_metres_a_second)
{
    const struct kerb_steering_parameters *steering = &yard.parameters.area.motor;
    cr_expect_float_eq(atan(4.6 * kerb_steering_limit(steering, 2.3, 5.1)), KERB_DEGREES(30), 1e-9);
    cr_expect_float_eq(atan(4.6 * kerb_steering_limit(steering, 2.3, 8)), 0.239677, 1e-5);
}

static struct kerb_clash clash_of(const struct kerb_space_model *model, struct kerb_body own,
                                  struct kerb_body other)
{
    struct kerb_clash clash = {.time = INFINITY};
    kerb_foresee(model, &own, 20, &other, &clash);
    return clash;
}

Test(space_model, cars_that_meet_head_on_move_to_the_driving_side)
{
    for (enum kerb_side side = KERB_DRIVE_RIGHT; side <= KERB_DRIVE_LEFT; side++) {
        struct kerb_space_model model = new_road(side);
        struct kerb_clash clash =
            clash_of(&model, car(0, 0, (struct kerb_vec){5, 0}), car(20, 0, (struct kerb_vec){-5, 0}));
        cr_expect_float_eq(clash.time, 2, 1e-9);
        cr_expect_float_eq(clash.change.y, side == KERB_DRIVE_LEFT ? 0.9 : -0.9, 1e-9);
    }
}

Test(space_model, the_faster_goes_first_and_a_clear_pass_is_no_conflict)
{
    struct kerb_space_model model = new_road(KERB_DRIVE_RIGHT);
    struct kerb_body fast = car(-18, 0, (struct kerb_vec){6, 0});
    struct kerb_body slow = car(0, -9, (struct kerb_vec){0, 3});
    cr_expect_gt(clash_of(&model, fast, slow).change.x, 0);
    cr_expect_lt(clash_of(&model, slow, fast).change.y, 0);
    cr_expect(isinf(clash_of(&model, fast, car(0, 1.9, (struct kerb_vec){-6, 0})).time));
}
