#include "base/files/sample_fixture.h"
#include "models/parameters/parameters.h"
#include "net/network.h"

#include <criterion/criterion.h>

Test(parameters, the_table_covers_every_member_once)
{
    int uses[sizeof(struct kerb_parameters) / sizeof(double)] = {0};
    struct kerb_parameter parameter;
    for (uint32_t i = 0; kerb_parameter_describe(i, &parameter); i++) {
        /* A trait's range follows its spread. */
        size_t count = parameter.form == KERB_PARAMETER_SPREAD ? 3 : 1;
        for (size_t j = 0; j < count; j++)
            uses[parameter.offset / sizeof(double) + j]++;
    }
    /* What is not a number is in no row. */
    for (size_t type = 0; type < KERB_BUILT_IN_TYPE_COUNT; type++)
        for (size_t at = offsetof(struct kerb_vehicle_parameters, name);
             at < sizeof(struct kerb_vehicle_parameters); at += sizeof(double))
            uses[(type * sizeof(struct kerb_vehicle_parameters) + at) / sizeof(double)]++;
    for (size_t at = offsetof(struct kerb_parameters, user_types);
         at < offsetof(struct kerb_parameters, change); at += sizeof(double))
        uses[at / sizeof(double)]++;
    for (uint32_t i = 0; i < KERB_COUNT_OF(uses); i++)
        cr_expect_eq(uses[i], 1, "number %u of struct kerb_parameters is in %d rows", i, uses[i]);
}

Test(parameters, each_is_found_by_name_and_starts_within_its_range)
{
    struct kerb_parameters parameters = kerb_default_parameters();
    struct kerb_parameter parameter;
    struct kerb_parameter found;
    struct kerb_error error;
    for (uint32_t i = 0; kerb_parameter_describe(i, &parameter); i++) {
        cr_assert(kerb_parameter_find(parameter.name, &found, &error));
        cr_expect_eq(found.offset, parameter.offset);
        cr_expect_eq(kerb_parameter_get(&parameters, &parameter), parameter.initial);
        cr_expect(kerb_parameter_set(&parameters, &parameter, parameter.initial, &error), "%s",
                  error.message);
    }
}

static void expect_suggestion(const char *name, const char *suggestion)
{
    struct kerb_parameter parameter;
    struct kerb_error error;
    cr_assert_not(kerb_parameter_find(name, &parameter, &error));
    kerb_expect_part(error.message, suggestion);
}

Test(parameters, a_wrong_name_gets_the_nearest)
{
    expect_suggestion("bus.hedway", "the nearest is bus.headway");
    expect_suggestion("headway", "the nearest is car.headway");
    expect_suggestion("coolness", "the nearest is following.coolness");
}

static bool allows(const char *name, double value)
{
    struct kerb_parameters parameters = kerb_default_parameters();
    struct kerb_parameter parameter;
    struct kerb_error error;
    cr_assert(kerb_parameter_find(name, &parameter, &error));
    return kerb_parameter_set(&parameters, &parameter, value, &error);
}

Test(parameters, no_vehicle_can_outgrow_what_the_network_was_built_for)
{
    cr_expect(allows("truck.length", KERB_LONG_LENGTH));
    cr_expect_not(allows("truck.length", KERB_LONG_LENGTH + 0.01));
    cr_expect_not(allows("car.width", KERB_LARGE_WIDTH + 0.01));
    cr_expect_not(allows("car.min_gap", KERB_LEAST_GAP - 0.01));
    cr_expect_not(allows("car.headway", NAN));
    cr_expect_not(allows("change.free", 0.5));
}

static void expect_draws(struct kerb_trait trait, double low, double high)
{
    const int draws = 20000;
    struct kerb_random random = {7};
    double least = INFINITY;
    double most = -INFINITY;
    double sum = 0;
    for (int i = 0; i < draws; i++) {
        double value = kerb_trait_draw(&trait, &random);
        least = fmin(least, value);
        most = fmax(most, value);
        sum += value;
    }
    cr_expect(least >= low && least < low + 0.01);
    cr_expect(most <= high && most > high - 0.01);
    cr_expect_float_eq(sum / draws, trait.mean, 0.01);
}

Test(parameters, draws_fill_the_spread_and_keep_the_mean_and_the_range)
{
    expect_draws((struct kerb_trait){2, 0.5, 1, 10}, 1.5, 2.5);
    expect_draws((struct kerb_trait){1.25, 3, 1, 10}, 1, 1.5);
    expect_draws((struct kerb_trait){9.5, 3, 1, 10}, 9, 10);
    expect_draws((struct kerb_trait){4, 0, 1, 10}, 4, 4);
}
