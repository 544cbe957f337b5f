#include "models/forces/yielding.h"

#include <criterion/criterion.h>

static const struct kerb_vec northwards = {0, 1.25};

static struct kerb_body car_at(double x, double speed)
{
    return (struct kerb_body){{{x, 0}, {1, 0}, 2.25, 0.9}, {speed, 0}, KERB_BY_MOTOR};
}

static double walker_slows(double y, double car_x, double car_speed)
{
    struct kerb_parameters parameters = kerb_default_parameters();
    struct kerb_body car = car_at(car_x, car_speed);
    return kerb_yield_to_vehicle(&parameters, (struct kerb_vec){0, y}, northwards, &car);
}

static double driver_slows(double y, double car_x)
{
    struct kerb_parameters parameters = kerb_default_parameters();
    struct kerb_body car = car_at(car_x, 5);
    struct kerb_body walker = {{{0, y}, {1, 0}, 0.2, 0.2}, northwards, KERB_ON_FOOT};
    return kerb_yield_to_walker(&parameters, &car, 5, &walker);
}

Test(yielding, the_later_of_the_two_gives_way)
{
    /* The car's nose is 0.5 s away, and the pedestrian 2 s from the middle of its path. */
    cr_expect_gt(walker_slows(-2.5, -4.75, 5), 0.6);
    /* It is 6 s away. */
    cr_expect_lt(walker_slows(-2.5, -32.25, 5), 0.001);
    cr_expect_gt(driver_slows(-1.7, -7.25), 2);
    cr_expect_lt(driver_slows(-7, -7.25), 0.01);
}

Test(yielding, a_dead_heat_has_the_value_worked_by_hand)
{
    /* Both take 2 s. She is 0.64 s from the strip, which the car's tail leaves after 2.9 s. */
    cr_expect_float_eq(walker_slows(-2.5, -12.25, 5),
                       0.5 * exp(-0.64 / 8) * (25.0 / 26) * (1 - 0.64 / (2.9 + 0.4)) * 1.25, 1e-9);
}

Test(yielding, nobody_waits_for_one_who_has_gone_by_or_stands_nor_in_its_way)
{
    cr_expect_eq(walker_slows(-2.5, 3, 5), 0);
    cr_expect_eq(walker_slows(-2.5, -4.75, 0), 0);
    cr_expect_eq(walker_slows(0, -4.75, 5), 0);
    cr_expect_eq(driver_slows(2, -7.25), 0);
}

/* The least speed of someone who sets off across the path of a car that does not slow, and whether she is
 * over. */
static double slowest_crossing(double wary_share, bool *over)
{
    struct kerb_parameters parameters = kerb_default_parameters();
    parameters.area.walker.wary_share = wary_share;
    struct kerb_space_model model =
        kerb_space_model_of(&parameters, 0.1, KERB_DRIVE_RIGHT, (struct kerb_vec){0}, 1, false);
    struct kerb_walker walker = {
        .at = {0, -4}, .velocity = northwards, .aim = {0, 40}, .desired_speed = 1.25F};
    double slowest = INFINITY;
    for (uint64_t tick = 0; tick < 150; tick++) {
        struct kerb_presence car = kerb_presence_of(car_at(-35 + 0.5 * (double)tick, 5));
        struct kerb_sighting seen = {&car, false};
        kerb_walker_step(&model, &walker, &(struct kerb_walker_view){.vehicles = &seen, .vehicle_count = 1},
                         tick);
        slowest = kerb_min(slowest, kerb_norm(walker.velocity));
    }
    *over = walker.at.y > 2;
    return slowest;
}

Test(yielding, the_wary_stand_for_a_gap_that_others_take)
{
    bool over = false;
    cr_expect_gt(slowest_crossing(0, &over), 1);
    cr_expect(over);
    cr_expect_lt(slowest_crossing(1, &over), 0.05);
    cr_expect(over);
}
