#include "base/files/sample_fixture.h"
#include "models/parameters/parameters.h"

#include <criterion/criterion.h>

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
