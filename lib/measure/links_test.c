#include "measure/measure_fixture.h"

#include <criterion/criterion.h>

/* The car leaves link 0 at 5.75 s and enters link 1 at 6.75 s. The bus stands on link 0 from 2 s. */
Test(links, by_interval)
{
    struct kerb_measure_settings settings = kerb_settings_for(KERB_MEASURE_LINKS);
    settings.interval = 6;
    kerb_expect_sample_rows(
        settings, "1.00,6.00,0,High Street,47.50,1.62,2,95.00,0,1,8.75,47.50,3.15,360.0,18.42,5.43,-7\n"
                  "6.00,12.00,0,High Street,47.50,1.62,2,95.00,0,0,6.00,0.00,6.00,0.0,10.53,0.00,-7\n"
                  "6.00,12.00,1,High Street,152.50,1.62,2,95.00,1,0,3.25,32.50,0.91,205.3,5.70,10.00,-7\n");
}

/* 8 s and 80 m, over 190 m and 11 s. */
Test(links, a_street_sums_its_links)
{
    struct kerb_measure_settings settings = kerb_settings_for(KERB_MEASURE_STREETS);
    settings.kinds = KERB_KIND_BIT(KERB_CAR);
    kerb_expect_sample_rows(
        settings, "1.00,12.00,High Street,190.00,8.00,80.00,0.06,137.8,3.83,10.00,0.00,0.00,0.00\n");
}

/* Traffic keeps left, so away from the kerb is to the right. Going on to the next link is no change. */
Test(links, lane_changes)
{
    const struct kerb_sample samples[] = {{.x = 75, .speed = 15, .position = 75, .lane = 0},
                                          {.x = 90, .speed = 15, .position = 90, .lane = 1},
                                          {.x = 107, .speed = 15, .position = 2, .lane = 3},
                                          {.x = 122, .speed = 15, .position = 17, .lane = 2}};
    struct kerb_memory run;
    kerb_write_agents(&run, KERB_CAR, samples, KERB_COUNT_OF(samples), 1);
    kerb_expect_rows(&run, kerb_settings_for(KERB_MEASURE_LANE_CHANGES),
                     "1.00,a,car,0,High Street,0,1,right,15.00,90.00,-1.62,-7\n"
                     "3.00,a,car,1,High Street,1,0,left,15.00,122.00,1.62,-7\n");
}
