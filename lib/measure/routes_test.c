#include "measure/measure_fixture.h"

#include <criterion/criterion.h>

/* The car is at x = 37.5 + 10 t, and the bus stands at 80 m. Nobody drives the second route, which runs back.
 */
Test(routes, time_each_stage_and_the_whole)
{
    struct kerb_measure_settings settings = kerb_settings_for(KERB_MEASURE_ROUTES);
    struct kerb_error error;
    cr_assert(kerb_measure_add_route(&settings, "50,0,85,0,130,0", &error) &&
              kerb_measure_add_route(&settings, "130,0,50,0", &error));
    kerb_expect_sample_rows(settings, "1.00,12.00,1,all,50.00,0.00,1,8.00,80.00,10.00,0.00,8.00\n"
                                      "1.00,12.00,1,1,85.00,0.00,1,3.50,35.00,10.00,0.00,\n"
                                      "1.00,12.00,1,2,130.00,0.00,1,4.50,45.00,10.00,0.00,\n"
                                      "1.00,12.00,2,all,130.00,0.00,0,,,,,\n"
                                      "1.00,12.00,2,1,50.00,0.00,0,,,,,\n");
}
