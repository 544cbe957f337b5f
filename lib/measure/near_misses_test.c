#include "measure/gauge.h"
#include "measure/measure_fixture.h"

#include <criterion/criterion.h>

static double ttc_with(struct kerb_sample other)
{
    const struct kerb_agent bodies[] = {{.length = 4, .width = 2}, {.length = 4, .width = 2}};
    return kerb_time_to_collision((struct kerb_sample[]){{.speed = 10}, other}, bodies);
}

Test(near_misses, time_to_collision_of_rectangles)
{
    const float north = (float)KERB_DEGREES(90);
    cr_assert_float_eq(ttc_with((struct kerb_sample){14, .speed = 5}), 2, 1e-6);
    cr_assert_float_eq(ttc_with((struct kerb_sample){34, .heading = 2 * north, .speed = 5}), 2, 1e-5);
    cr_assert_float_eq(ttc_with((struct kerb_sample){13, -7, .heading = north, .speed = 5}), 1, 1e-5);
    cr_assert_eq(ttc_with((struct kerb_sample){3, .speed = 10}), 0);
    cr_assert(isinf(ttc_with((struct kerb_sample){13, -1, .heading = north, .speed = 5})));
    cr_assert(isinf(ttc_with((struct kerb_sample){14, 2.1, .speed = 0})));
    cr_assert(isinf(ttc_with((struct kerb_sample){14, .speed = 11})));
}

/* "b" closes on "a", which stands at 40 m, with 20 m, 12 m, 4 m and 2 m left. */
static void expect_approach(uint32_t lane, float height, const char *rows)
{
    const float places[] = {16, 24, 32, 34};
    const float speeds[] = {10, 10, 4, 1};
    struct kerb_sample samples[8];
    for (size_t i = 0; i < 4; i++) {
        samples[2 * i] = (struct kerb_sample){40, 1.62, height, .position = 40, .lane = lane};
        samples[2 * i + 1] = (struct kerb_sample){
            places[i], 1.62, .speed = speeds[i], .position = places[i], .lane = lane, .agent = 1};
    }
    struct kerb_memory run;
    kerb_write_agents(&run, KERB_CAR, samples, KERB_COUNT_OF(samples), 2);
    kerb_expect_rows(&run, kerb_settings_for(KERB_MEASURE_NEAR_MISSES), rows);
}

Test(near_misses, an_episode_is_one_row_at_its_worst)
{
    const char *row = "2.00,b,car,a,car,rear-end,1.00,4.00,0,1.00,2.00,36.00,1.62\n";
    expect_approach(KERB_NONE, 0, row);
    expect_approach(0, 0, row);
}

Test(near_misses, one_on_a_bridge_is_not_met)
{
    expect_approach(KERB_NONE, 6, "");
}

/* "a" points at "b", as it would on a bend. */
Test(near_misses, drivers_keep_to_their_lanes)
{
    const struct kerb_sample samples[] = {{20, 1.62, 0, -0.3F, 10, .position = 20},
                                          {30, -1.62, .position = 30, .lane = 1, .agent = 1}};
    struct kerb_memory run;
    kerb_write_agents(&run, KERB_CAR, samples, 2, 2);
    kerb_expect_rows(&run, kerb_settings_for(KERB_MEASURE_NEAR_MISSES), "");
}
