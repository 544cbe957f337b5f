#include "geom/curve.h"

#include <criterion/criterion.h>
#include <stdlib.h>

static struct kerb_curve curve;

static void start(void)
{
    cr_assert(KERB_PUSH(curve, (struct kerb_pose){{0, 0}, 0}));
}

static void forget(void)
{
    free(curve.items);
}

TestSuite(curve, .init = start, .fini = forget);

static double least_radius(void)
{
    double least = INFINITY;
    for (const struct kerb_pose *pose = curve.items + 1; pose < KERB_END_OF(curve); pose++)
        least =
            kerb_min(least, kerb_distance(pose[-1].at, pose->at) / fabs(pose->heading - pose[-1].heading));
    return least;
}

Test(curve, a_square_turn_is_a_quarter_circle)
{
    cr_assert(kerb_curve_join(&curve, (struct kerb_pose){{10, 10}, KERB_PI / 2}));
    cr_assert_gt(curve.count, 8);
    for (uint32_t i = 0; i < curve.count; i++)
        cr_expect_float_eq(kerb_distance(curve.items[i].at, (struct kerb_vec){0, 10}), 10, 0.01);
}

Test(curve, turning_back_between_close_lanes_swings_out)
{
    cr_assert(kerb_curve_turn_back(&curve, (struct kerb_pose){{0, 3}, KERB_PI}, 1, 4.5, 0));
    struct kerb_pose end = curve.items[curve.count - 1];
    cr_expect(kerb_distance(end.at, (struct kerb_vec){0, 3}) < 1e-9 && fabs(end.heading - KERB_PI) < 1e-9);
    cr_expect_gt(least_radius(), 3);
}

Test(curve, going_round_keeps_clear_of_the_centre)
{
    struct kerb_vec centre = {12, 1.5};
    cr_assert(kerb_curve_round(&curve, (struct kerb_pose){{13.5, 13.5}, KERB_PI / 2}, centre, 1, 4.5));
    for (uint32_t i = 0; i < curve.count; i++)
        cr_expect_gt(kerb_distance(curve.items[i].at, centre), 4.3);
}
