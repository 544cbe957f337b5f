#include "measure/junctions/movements.h"
#include "measure/measure_fixture.h"

#include <criterion/criterion.h>

/* Three cars of 4 m stand for 2 s behind the line at 94.5 m. The second is 10 m behind the first, and the
 * third, 30 m behind that, is in no queue. So the queue reaches back to 76 m. */
Test(turns, a_queue_has_no_long_gap)
{
    const float positions[] = {44, 78, 92};
    struct kerb_sample samples[3 * KERB_COUNT_OF(positions)];
    for (uint32_t i = 0; i < KERB_COUNT_OF(samples); i++)
        samples[i] =
            (struct kerb_sample){.x = positions[i % 3], .position = positions[i % 3], .agent = i % 3};
    struct kerb_memory run;
    kerb_write_agents(&run, KERB_CAR, samples, KERB_COUNT_OF(samples), KERB_COUNT_OF(positions));
    kerb_expect_rows(&run, kerb_settings_for(KERB_MEASURE_TURNS),
                     "0.00,2.00,5000000001,High Street,High "
                     "Street,ahead,0,0.0,,0.0,18.5,19,,signals,100.00,0.00,0,1,90,90\n");
}

/* The car stands for 3 s of 6, and so is queued in 3 frames. It covers 3 m limited to 8.3 m/s and 16 m
 * limited to 13.9 m/s, which take 1.51 s. */
Test(turns, delay_lasts_until_speed_is_regained)
{
    const struct kerb_sample samples[] = {{.speed = 0, .position = 92},
                                          {.speed = 0, .position = 92},
                                          {.speed = 0, .position = 92},
                                          {.speed = 0, .position = 92},
                                          {.speed = 4, .position = 94},
                                          {.speed = 8, .position = 5, .lane = 4},
                                          {.speed = 12, .position = 6, .lane = 2},
                                          {.speed = 12, .position = 7, .lane = 2}};
    struct kerb_memory run;
    kerb_write_agents(&run, KERB_CAR, samples, KERB_COUNT_OF(samples), 1);
    kerb_expect_rows(
        &run, kerb_settings_for(KERB_MEASURE_JUNCTIONS),
        "0.00,7.00,5000000001,High Street,1,514.3,4.49,4.5,1.9,5,A,signals,100.00,0.00,1.29,10.00\n");
}

Test(turns, signals_are_graded_more_kindly)
{
    cr_assert_str_eq(kerb_level_of_service(KERB_BY_SIGNALS, 10), "A");
    cr_assert_str_eq(kerb_level_of_service(KERB_BY_SIGNALS, 55), "D");
    cr_assert_str_eq(kerb_level_of_service(KERB_BY_ROUNDABOUT, 55), "F");
    cr_assert_str_eq(kerb_level_of_service(KERB_BY_PRIORITY, 15.1), "C");
    cr_assert_str_eq(kerb_level_of_service(KERB_UNCONTROLLED, 20), "");
}
