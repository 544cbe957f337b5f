#include "measure/measure_fixture.h"

#include <criterion/criterion.h>

/* The car covers 10 m in each second, however the intervals fall among the frames. */
Test(measure, intervals_may_be_shorter_than_a_stride)
{
    struct kerb_measure_settings settings = kerb_settings_for(KERB_MEASURE_STREETS);
    settings.kinds = KERB_KIND_BIT(KERB_CAR);
    settings.from = 1.3;
    settings.to = 2.2;
    settings.interval = 0.4;
    kerb_expect_sample_rows(settings,
                            "1.30,1.70,High Street,190.00,0.40,4.00,-0.08,189.5,5.26,10.00,0.00,0.00,0.00\n"
                            "1.70,2.10,High Street,190.00,0.40,4.00,-0.08,189.5,5.26,10.00,0.00,0.00,0.00\n"
                            "2.10,2.20,High Street,190.00,0.10,1.00,-0.02,189.5,5.26,10.00,0.00,0.00,0.00\n");
}

Test(measure, times_outside_the_run_have_no_rows)
{
    struct kerb_measure_settings settings = kerb_settings_for(KERB_MEASURE_GRID);
    settings.from = 100;
    kerb_expect_sample_rows(settings, "");
}

/* The first departure is at 0.25 s, so the warm-up runs from 0 s. */
Test(measure, a_warm_up_leaves_out_the_start)
{
    struct kerb_measure_settings settings = kerb_settings_for(KERB_MEASURE_STREETS);
    settings.kinds = KERB_KIND_BIT(KERB_CAR);
    settings.warm_up = 2;
    settings.to = 3;
    kerb_expect_sample_rows(
        settings, "2.00,3.00,High Street,190.00,1.00,10.00,-0.20,189.5,5.26,10.00,0.00,0.00,0.00\n");
}
