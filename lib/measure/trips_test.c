#include "measure/measure_fixture.h"

#include <criterion/criterion.h>

/* The car is seen for 9 s, over 45 m limited to 8.3 m/s and 45 m limited to 13.9 m/s, which take 8.66 s. */
Test(trips, arrived_and_running)
{
    kerb_expect_sample_rows(kerb_settings_for(KERB_MEASURE_TRIPS),
                            "a,car,0.25,10.50,0.00,10.25,102.50,10.00,0.34,0,0.00,0,car\n"
                            "b,bus,1.50,,1.50,10.50,0.00,0.00,10.00,0,10.00,0,bus\n"
                            "7,pedestrian,11.00,,0.00,1.00,1.25,1.25,0.00,0,0.00,,pedestrian\n");
}

/* It stands at 2 s and 3 s, creeps, stands at 5 s, drives off and stands at 7 s. */
Test(trips, creeping_is_not_another_stop)
{
    const float speeds[] = {4, 2, 0, 0, 0.4F, 0, 2, 0};
    struct kerb_sample samples[KERB_COUNT_OF(speeds)];
    for (uint32_t i = 0; i < KERB_COUNT_OF(speeds); i++)
        samples[i] = (struct kerb_sample){.x = 3 * i, .y = 4 * i, .speed = speeds[i], .lane = KERB_NONE};
    struct kerb_memory run;
    kerb_write_agents(&run, KERB_CAR, samples, KERB_COUNT_OF(samples), 1);
    kerb_expect_rows(&run, kerb_settings_for(KERB_MEASURE_TRIPS),
                     "a,car,0.00,,0.00,7.00,35.00,5.00,,2,3.50,,car\n");
}

Test(trips, a_summary_has_means_of_arrivals_and_totals_of_all)
{
    struct kerb_measure_settings settings = kerb_settings_for(KERB_MEASURE_SUMMARY);
    settings.to = 5;
    kerb_expect_sample_rows(
        settings, "all,2,1,1,0.00,10.25,102.50,0.34,0.00,20.75,102.50,4.94,0,0,10.34,1.00,0.018,0.046\n"
                  "car,1,1,0,0.00,10.25,102.50,0.34,0.00,10.25,102.50,10.00,0,0,0.34,1.00,0.008,0.019\n"
                  "bus,1,0,1,,,,,,10.50,0.00,0.00,0,0,10.00,0.00,0.010,0.027\n");
}

/* The car's 9 s at 10 m/s take 0.666 + 0.072 (0.247 + 0.06) 10 mL each, and the bus idles for 10 s. */
Test(trips, only_engines_burn_fuel)
{
    kerb_expect_sample_rows(kerb_settings_for(KERB_MEASURE_ENERGY),
                            "a,0.0080,18.7,10.25,102.50,182.9,car,car\n"
                            "b,0.0100,26.9,10.50,0.00,,bus,bus\n");
}
