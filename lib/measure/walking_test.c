#include "measure/measure_fixture.h"

#include <criterion/criterion.h>

/* Beside the sample world's street, at 1.25 m/s: 5 s of walking, 4 s of standing, 2 s at 0.5 m/s and 5 s
 * more. That is 13.5 m, which it could have walked in 10.8 s. */
static void write_walk(struct kerb_memory *run, double y)
{
    const double speeds[] = {0, 1.25, 1.25, 1.25, 1.25, 1.25, 0,    0,   0,
                             0, 0.5,  0.5,  1.25, 1.25, 1.25, 1.25, 1.25};
    struct kerb_sample samples[KERB_COUNT_OF(speeds)];
    for (uint32_t i = 0; i < KERB_COUNT_OF(speeds); i++)
        samples[i] = (struct kerb_sample){.x = (i ? samples[i - 1].x : 20) + speeds[i],
                                          .y = y,
                                          .speed = (float)speeds[i],
                                          .lane = KERB_NONE};
    kerb_write_agents(run, KERB_PEDESTRIAN, samples, KERB_COUNT_OF(samples), 1);
}

static void expect_walk(double y, enum kerb_measure measure, const char *rows)
{
    struct kerb_memory run;
    write_walk(&run, y);
    kerb_expect_rows(&run, kerb_settings_for(measure), rows);
}

Test(walks_measured, delay_is_the_time_beyond_its_own_free_speed)
{
    expect_walk(5, KERB_MEASURE_TRIPS, "a,pedestrian,0.00,,0.00,16.00,13.50,0.84,5.20,1,4.50,,pedestrian\n");
}

Test(walks_measured, a_pavement_belongs_to_its_street_and_link)
{
    expect_walk(5, KERB_MEASURE_STREETS,
                "0.00,16.00,High Street,190.00,16.00,13.50,5.20,16.0,5.26,0.84,16.00,13.50,5.20\n");
    expect_walk(5, KERB_MEASURE_LINKS,
                "0.00,16.00,0,High Street,47.50,1.62,2,95.00,,,16.00,13.50,5.20,32.0,10.53,0.84,-7\n");
}

Test(walks_measured, ground_away_from_any_street_has_no_name_or_length)
{
    expect_walk(50, KERB_MEASURE_STREETS, "0.00,16.00,,,16.00,13.50,5.20,,,0.84,16.00,13.50,5.20\n");
}
