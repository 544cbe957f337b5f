#include "measure/fuel.h"

#include <criterion/criterion.h>
#include <stdlib.h>

static double used(const struct kerb_fuel_model *model, float from_speed, float to_speed, float rise)
{
    return kerb_fuel_used(model,
                          &(struct kerb_stride){{.speed = from_speed}, {.z = rise, .speed = to_speed}, 0, 2});
}

/* At a mean of 10 m/s the steady force is 1.3 * 0.19 + 0.06 = 0.307 kN. */
Test(fuel, follows_the_power_that_is_needed)
{
    struct kerb_fuel_model car =
        kerb_fuel_model_of(&(struct kerb_agent){.kind = KERB_CAR}, &(struct kerb_vehicle_masses){0});
    cr_assert_float_eq(used(&car, 0, 0, 0), 2 * 0.666, 1e-9);
    cr_assert_float_eq(used(&car, 12, 8, 0), 2 * 0.666, 1e-9);
    cr_assert_float_eq(used(&car, 10, 10, 0), 2 * (0.666 + 0.72 * 0.307), 1e-9);
    cr_assert_float_eq(used(&car, 9, 11, 0), 2 * (0.666 + 0.72 * (0.307 + 1.3) + 0.34 * 1.3), 1e-9);
    cr_assert_float_eq(used(&car, 10, 10, 1), 2 * (0.666 + 0.72 * (0.307 + 1.3 * 9.81 * 0.05)), 1e-9);
}

Test(fuel, a_types_mass_goes_before_its_kinds)
{
    struct kerb_vehicle_masses masses = {0};
    struct kerb_error error;
    cr_assert(kerb_vehicle_masses_add(&masses, "van=2500", &error) &&
              kerb_vehicle_masses_add(&masses, "Car=1500", &error));
    cr_assert_not(kerb_vehicle_masses_add(&masses, "truck=18", &error));
    cr_assert_not(kerb_vehicle_masses_add(&masses, "18000", &error));
    cr_assert_eq(kerb_fuel_model_of(&(struct kerb_agent){.kind = KERB_CAR, .type = "van"}, &masses).mass,
                 2.5);
    cr_assert_eq(kerb_fuel_model_of(&(struct kerb_agent){.kind = KERB_CAR, .type = "va"}, &masses).mass, 1.5);
    cr_assert_eq(kerb_fuel_model_of(&(struct kerb_agent){.kind = KERB_TRUCK, .hitch = 4}, &masses).mass, 24);
    free(masses.items);
}
