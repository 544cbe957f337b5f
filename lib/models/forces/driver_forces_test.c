#include "models/forces/driver.h"

#include <criterion/criterion.h>
#include <stdlib.h>

static struct kerb_parameters parameters;
static struct kerb_course course;

static void begin(void)
{
    parameters = kerb_default_parameters();
    cr_assert(kerb_course_through(&course, (struct kerb_vec[]){{0, 0}, {200, 0}}, 2));
}

static void end(void)
{
    free(course.items);
}

TestSuite(driver_forces, .init = begin, .fini = end);

static struct kerb_space_model model_with(uint64_t seed)
{
    return kerb_space_model_of(&parameters, 0.1, KERB_DRIVE_RIGHT, (struct kerb_vec){0}, seed, false);
}

static struct kerb_driver car_at(double speed)
{
    return kerb_driver_start((struct kerb_outline){{0, 0}, {1, 0}, 2.3, 0.9}, KERB_BY_MOTOR, speed, speed,
                             &course);
}

/* Where a car is after 3 s behind someone who runs straight ahead of it. */
static struct kerb_vec behind_a_runner(uint64_t seed)
{
    struct kerb_space_model model = model_with(seed);
    struct kerb_driver driver = car_at(4);
    for (int step = 0; step < 30; step++) {
        struct kerb_passer runner = {{8 + 0.4 * step, 0}, {4, 0}, false};
        kerb_driver_step(&model, &driver, &(struct kerb_driver_view){.walkers = &runner, .walker_count = 1});
    }
    return driver.presence.body.outline.at;
}

Test(driver_forces, noise_turns_part_of_a_push_sideways_as_the_seed_says)
{
    parameters.area.movers[KERB_BY_MOTOR].conflict_weight = 0;
    cr_expect_eq(behind_a_runner(1).y, behind_a_runner(2).y);
    parameters.area.motor.noise = 0.2;
    cr_expect_eq(behind_a_runner(1).y, behind_a_runner(1).y);
    cr_expect_gt(fabs(behind_a_runner(1).y - behind_a_runner(2).y), 1e-4);
}

Test(driver_forces, a_driver_looks_as_far_as_a_push_is_strong)
{
    struct kerb_repulsion *push = &parameters.area.movers[KERB_BY_MOTOR].from[KERB_ON_FOOT];
    *push = (struct kerb_repulsion){7, 11};
    struct kerb_space_model model = model_with(1);
    struct kerb_driver driver = car_at(0);
    cr_expect_lt(kerb_repulsion_at(push, kerb_driver_range(&model, &driver) - 2.3), 0.005 * push->strength);
    parameters.area.motor.reach = 12;
    model = model_with(1);
    cr_expect_float_eq(kerb_driver_range(&model, &driver), 2.3 + 12 + 0.2, 1e-9);
}

/* m/s that a car has lost 0.5 s after it sees someone about to cross 10 m ahead, out of its view. */
static double first_braking(void)
{
    struct kerb_space_model model = model_with(1);
    struct kerb_driver driver = car_at(4);
    for (int step = 0; step < 5; step++) {
        struct kerb_passer walker = {{12.3, -4 + 0.1 * step}, {0, 1}, false};
        kerb_driver_step(&model, &driver, &(struct kerb_driver_view){.walkers = &walker, .walker_count = 1});
    }
    return 4 - driver.speed;
}

Test(driver_forces, a_reflex_acts_at_once_however_slow_the_response)
{
    parameters.area.motor.view = 0;
    cr_expect_eq(first_braking(), 0);
    parameters.area.movers[KERB_BY_MOTOR].yielding = 1;
    double prompt = first_braking();
    cr_expect_gt(prompt, 0.2);
    parameters.area.motor.response = 8;
    cr_expect_lt(first_braking(), prompt / 10);
    parameters.area.motor.reflex = 1;
    cr_expect_float_eq(first_braking(), prompt, prompt / 5);
}
