#include "calib/site_fixture.h"

#include <criterion/criterion.h>

/* At 10 m/s: a follower, its leader 20 m clear ahead, one nearer in the next lane, and one beyond. */
static struct kerb_vec convoy(uint32_t agent, double time)
{
    const struct kerb_vec starts[] = {{0, 0}, {24, 0.5}, {10, 3.5}, {60, 0}};
    return (struct kerb_vec){starts[agent].x + 10 * time, starts[agent].y};
}

Test(runs, the_leader_is_the_nearest_on_the_followers_track)
{
    struct kerb_test_site site;
    kerb_test_site_open(&site, KERB_FIT_IDM, KERB_CAR, 4, convoy);
    const struct kerb_case *run = site.replay.cases.items;
    cr_assert_eq(site.replay.cases.count, 2);
    cr_assert_eq(site.recording.poses.items[run->leader].piece, 1);
    cr_assert_eq(run->ticks, 100);
    cr_assert_float_eq(run->mean_gap, 20, 1e-3);
    kerb_test_site_free(&site);
}

Test(runs, a_driver_in_balance_keeps_the_gap)
{
    struct kerb_test_site site;
    float residuals[100];
    kerb_test_site_open(&site, KERB_FIT_IDM, KERB_CAR, 2, convoy);
    struct kerb_vehicle_parameters *car = &site.parameters.vehicles[KERB_CAR];
    /* (s0 + v T) / sqrt(1 - (v / v0)^4) is 20 m. */
    car->desired_speed.mean = 20;
    car->min_gap.mean = 2;
    car->headway.mean = (20 * sqrt(15.0 / 16) - 2) / 10;
    cr_assert_lt(
        kerb_case_error(&site.replay, site.replay.cases.items, &site.parameters, KERB_BY_MODEL, NULL), 1e-4);
    car->headway.mean = 1;
    double error =
        kerb_case_error(&site.replay, site.replay.cases.items, &site.parameters, KERB_BY_MODEL, residuals);
    double squares = 0;
    for (int i = 0; i < 100; i++)
        squares += residuals[i] * residuals[i];
    cr_assert_gt(error, 0.2);
    cr_assert_float_eq(sqrt(squares), error, 1e-5);
    kerb_test_site_free(&site);
}
