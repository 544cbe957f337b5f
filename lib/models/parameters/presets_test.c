#include "base/files/sample_fixture.h"
#include "models/parameters/parameters.h"

#include <criterion/criterion.h>
#include <math.h>

static struct kerb_parameters with_presets(const char *presets)
{
    struct kerb_parameters parameters = kerb_default_parameters();
    struct kerb_error error;
    cr_assert(kerb_parameters_apply_presets(&parameters, presets, &error), "%s", error.message);
    return parameters;
}

Test(presets, only_mixed_has_more_than_cars)
{
    for (int kind = KERB_CAR; kind < KERB_VEHICLE_KIND_COUNT; kind++) {
        cr_expect_gt(with_presets("mixed").vehicles[kind].share, 0);
        cr_expect_eq(with_presets("mixed,default").vehicles[kind].share > 0, kind == KERB_CAR);
    }
}

static void expect_trait(struct kerb_trait trait, double mean, double spread)
{
    cr_expect_float_eq(trait.mean, mean, 0.01);
    cr_expect_float_eq(kerb_trait_reach(&trait), spread, 0.01);
}

Test(presets, animation_has_the_published_values)
{
    struct kerb_parameters parameters = with_presets("animation");
    const struct kerb_vehicle_parameters *car = &parameters.vehicles[KERB_CAR];
    expect_trait(car->desired_speed, 100 / 3.6, 20 / 3.6);
    expect_trait(car->min_gap, 2.5, 1);
    expect_trait(car->acceleration, 3, 1);
    expect_trait(car->braking, 2.2, 1);
    expect_trait(car->headway, 1, 0.5);
    expect_trait(car->politeness, 0.25, 0.15);
    expect_trait(parameters.change.yield_speed, 3.8, 1);
    cr_expect(parameters.change.kerb_bias == 0 && parameters.change.cut_in_blend == 1 &&
              parameters.change.density_bias > 0);
}

Test(presets, social_force_has_the_published_values_whatever_came_before)
{
    struct kerb_area_parameters area = with_presets("new-road,social-force").area;
    const struct kerb_mover_parameters *mover = &area.movers[KERB_ON_FOOT];
    expect_trait(mover->desired_speed, 1.34, 0);
    cr_expect(mover->relaxation == 0.5 && mover->anisotropy == 1);
    cr_expect(mover->from[KERB_ON_FOOT].strength == 2.1 && mover->from[KERB_ON_FOOT].range == 0.3);
    cr_expect(mover->from_wall.strength == 10 && mover->from_wall.range == 0.2);
    cr_expect(area.walker.radius == 0.5 && area.walker.contact == 2.1 && area.walker.friction == 0.1);
}

Test(presets, on_the_published_streets_a_driver_has_noise_and_a_view_of_10_degrees)
{
    for (int street = 0; street < 2; street++) {
        struct kerb_area_parameters area = with_presets(street ? "new-road" : "exhibition-road").area;
        cr_expect(2 * area.motor.view == 10 && area.motor.noise == 0.2 && area.motor.sidestep == 0);
    }
}

static double push_at(struct kerb_repulsion push, double gap)
{
    return push.strength * exp(-gap / push.range);
}

Test(presets, none_cuts_off_a_push_between_bodies_while_it_is_strong)
{
    const char *const names[] = {"default",  "crowd",           "social-force",
                                 "new-road", "exhibition-road", "hbs-street"};
    const double faint = 0.03; /* m/s2 */
    for (uint32_t i = 0; i < KERB_COUNT_OF(names); i++) {
        struct kerb_area_parameters area = with_presets(names[i]).area;
        cr_expect_leq(
            push_at(area.movers[KERB_ON_FOOT].from[KERB_ON_FOOT], area.walker.reach - 2 * area.walker.radius),
            faint, "%s", names[i]);
        for (int other = 0; other < KERB_MODE_COUNT; other++)
            cr_expect_leq(push_at(area.movers[KERB_BY_MOTOR].from[other], area.motor.reach), faint, "%s",
                          names[i]);
    }
}

Test(presets, combine_in_order)
{
    struct kerb_parameters parameters = with_presets("Animation,uniform,mixed");
    expect_trait(parameters.vehicles[KERB_CAR].acceleration, 3, 0);
    cr_expect_eq(parameters.change.rest.spread, 0);
    cr_expect_gt(parameters.vehicles[KERB_BUS].share, 0);
}

Test(presets, an_unknown_one_gets_the_list)
{
    struct kerb_parameters parameters = kerb_default_parameters();
    struct kerb_error error;
    cr_assert_not(kerb_parameters_apply_presets(&parameters, "uniform,mix", &error));
    kerb_expect_part(error.message, "no preset \"mix\": choose from default, mixed");
}
