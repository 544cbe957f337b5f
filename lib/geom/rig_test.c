#include "geom/rig.h"

#include <criterion/criterion.h>

/* Its hitch is at the centre of the tractor. */
static const struct kerb_rig even = {14, 2.5, 2, 2, 8, KERB_DEGREES(80)};
static const struct kerb_rig truck = {16.5, 2.55, 4.5, 1.6, 7.7, KERB_DEGREES(80)};

static struct kerb_stance round_circle(const struct kerb_rig *rig, double radius)
{
    struct kerb_stance stance = {{radius, 0}, {0, 1}, {0, 1}};
    for (int step = 1; step <= 4000; step++) {
        struct kerb_vec out = kerb_facing(step * 0.005);
        kerb_rig_tow(rig, &stance, kerb_along((struct kerb_vec){0, 0}, out, radius), kerb_left_of(out));
    }
    return stance;
}

static double axle_radius(const struct kerb_rig *rig, double radius)
{
    struct kerb_stance stance = round_circle(rig, radius);
    return kerb_norm(kerb_along(kerb_rig_hitch(rig, &stance), stance.trailing, -rig->wheelbase));
}

Test(rig, a_trailer_settles_on_the_circle_that_pythagoras_gives)
{
    cr_expect_float_eq(axle_radius(&even, 17), 15, 1e-3);
    cr_expect_float_eq(axle_radius(&truck, 12), sqrt(12 * 12 + 1.45 * 1.45 - 7.7 * 7.7), 1e-3);
}

Test(rig, on_a_circle_that_is_too_tight_the_joint_is_at_its_stop)
{
    struct kerb_stance stance = round_circle(&truck, 4);
    cr_expect_float_eq(kerb_stance_bend(&stance), truck.most_bend, 1e-9);
}

Test(rig, on_a_straight_the_axle_follows_a_tractrix_in_steps_of_any_size)
{
    struct kerb_stance leap = {{0, 0}, {1, 0}, kerb_facing(1)};
    struct kerb_stance crawl = leap;
    kerb_rig_tow(&even, &leap, (struct kerb_vec){8, 0}, leap.leading);
    for (int step = 1; step <= 80; step++)
        kerb_rig_tow(&even, &crawl, (struct kerb_vec){step * 0.1, 0}, crawl.leading);
    cr_expect_float_eq(kerb_heading(leap.trailing), 2 * atan(tan(0.5) / exp(1)), 1e-12);
    cr_expect_float_eq(kerb_heading(crawl.trailing), kerb_heading(leap.trailing), 1e-12);
}

Test(rig, the_outline_of_a_straight_rig_is_its_body)
{
    struct kerb_stance stance = {{10, 3}, {1, 0}, {1, 0}};
    struct kerb_rectangle outline = kerb_rig_outline(&truck, &stance);
    struct kerb_rectangle trailer = kerb_rig_trailer(&truck, &stance);
    cr_expect_float_eq(outline.centre.x + outline.half_length, 10 + 6.1 / 2, 1e-12);
    cr_expect_float_eq(outline.centre.x - outline.half_length, trailer.centre.x - trailer.half_length, 1e-12);
    cr_expect_float_eq(2 * trailer.half_length, 13.6, 1e-12);
}

Test(rig, an_outline_and_a_bend_give_both_units_back)
{
    struct kerb_stance stance = {{10, 3}, kerb_facing(2.9), kerb_facing(-2.4)};
    struct kerb_rectangle outline = kerb_rig_outline(&truck, &stance);
    struct kerb_stance again =
        kerb_rig_stance(&truck, outline.centre, kerb_heading(outline.facing), kerb_stance_bend(&stance));
    cr_expect_lt(kerb_distance(again.centre, stance.centre), 1e-9);
    cr_expect_lt(kerb_distance(again.leading, stance.leading), 1e-9);
    cr_expect_lt(kerb_distance(again.trailing, stance.trailing), 1e-9);
}

Test(rig, in_a_change_of_lane_the_trailer_lags_and_then_is_across)
{
    const struct kerb_stance from = {{0, 0}, {1, 0}, {1, 0}};
    const struct kerb_stance to = {{0, 3.3}, {1, 0}, {1, 0}};
    for (int step = 0; step <= 40; step++) {
        struct kerb_stance stance = kerb_rig_change(&truck, &from, &to, step / 40.0, 2.5 * truck.length);
        struct kerb_rectangle trailer = kerb_rig_trailer(&truck, &stance);
        double tail = kerb_along(trailer.centre, trailer.facing, -trailer.half_length).y;
        cr_expect(tail > -0.1 && tail < stance.centre.y + 0.01, "%g at step %d", tail, step);
        cr_expect(step < 40 || fabs(tail - 3.3) < 1e-9);
    }
}
