#include "measure/measure_fixture.h"

#include <criterion/criterion.h>

/* "a" goes east at 10 m/s, "b" west at 5 m/s, and "c" passes beyond the line's end. */
static void expect_at_line(enum kerb_measure measure, const char *line, const char *rows)
{
    struct kerb_sample samples[15];
    for (uint32_t i = 0; i < KERB_COUNT_OF(samples); i++) {
        uint32_t second = i / 3;
        samples[i] = (struct kerb_sample){.x = i % 3 == 1 ? 32.5 - 5.0 * second : 10.0 * second,
                                          .y = 3 * (i % 3),
                                          .lane = KERB_NONE,
                                          .agent = i % 3};
    }
    struct kerb_memory run;
    kerb_write_agents(&run, KERB_CAR, samples, KERB_COUNT_OF(samples), 3);
    struct kerb_measure_settings settings = kerb_settings_for(measure);
    struct kerb_error error;
    kerb_expect_success(kerb_places_add_line(&settings.places, line, &error), &error);
    kerb_expect_rows(&run, settings, rows);
}

Test(lines, flow_has_both_directions_and_both_means)
{
    expect_at_line(KERB_MEASURE_FLOW, "25,-1,25,4", "0.00,4.00,1,5.00,2,1,1,1800.0,0.1000,7.50,6.67\n");
}

Test(lines, a_crossing_is_interpolated)
{
    expect_at_line(KERB_MEASURE_CROSSINGS, "25,-1,25,4",
                   "1.500,1,b,car,left,5.00,25.00,3.00\n2.500,1,a,car,right,10.00,25.00,0.00\n");
}

Test(lines, a_sample_on_the_line_counts_once_from_either_side)
{
    expect_at_line(KERB_MEASURE_CROSSINGS, "20,-1,20,1", "2.000,1,a,car,right,10.00,20.00,0.00\n");
    expect_at_line(KERB_MEASURE_CROSSINGS, "20,1,20,-1", "2.000,1,a,car,left,10.00,20.00,0.00\n");
}
