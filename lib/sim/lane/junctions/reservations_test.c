#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>

TestSuite(reservations, .fini = kerb_forget_drive);

static const struct kerb_vec arms[] = {{-180, 0}, {0, -180}, {180, 0}, {0, 180}}; /* anticlockwise */

Test(reservations, of_four_who_arrive_at_once_at_an_equal_junction_one_goes)
{
    kerb_lay(KERB_CROSSROADS("", "highway=residential", "highway=residential"), KERB_DRIVE_RIGHT);
    for (int turn = 2; turn <= 3; turn++) {
        for (int i = 0; i < 4; i++)
            kerb_add_trips(KERB_CAR, arms[i], arms[(i + turn) % 4], 0, 1, 0);
        kerb_drive((struct kerb_drive){.set = "uniform"});
        cr_expect_lt(driven.end, 50);
    }
}

Test(reservations, opposing_turners_on_a_link_one_car_long_do_not_lock)
{
    kerb_lay("n1 -200 0\nn2 0 0\nn3 21 0\nn4 221 0\nn5 0 -200\nn6 21 200\nw1 1 2 3 4: highway=tertiary\nw2 2 "
             "5: highway=residential\nw3 3 6: highway=residential\n",
             KERB_DRIVE_RIGHT);
    cr_assert_lt(laid.lanes.items[kerb_link_along(2, 3)->first_lane].shape.length, 10);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-150, 0}, (struct kerb_vec){21, 150}, 0, 40, 2);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){171, 0}, (struct kerb_vec){0, -150}, 0, 40, 2);
    kerb_drive((struct kerb_drive){.set = "uniform"});
    cr_expect_lt(driven.longest_stand, 40);
}

Test(reservations, a_full_roundabout_drains_whatever_its_size_and_lanes)
{
    const double radii[] = {8, 14, 35, 35};
    for (int size = 0; size < 4; size++) {
        kerb_lay_roundabout(radii[size], 1 + size % 2, size < 2 ? KERB_DRIVE_RIGHT : KERB_DRIVE_LEFT);
        for (int i = 0; i < 12; i++)
            kerb_add_trips(i == 5 ? KERB_BUS : KERB_CAR, arms[i % 4], arms[(i + 1 + i / 4) % 4], 0, 20, 3);
        kerb_drive((struct kerb_drive){0});
        cr_expect_lt(driven.end, size ? 900 : 1300, "%g s at a radius of %g m", driven.end, radii[size]);
    }
}

static double slowest_on_main;

static void watch_main(const struct kerb_core *core, const struct kerb_sample *sample,
                       const struct kerb_sample *before)
{
    if (before && fabs(sample->x) < 60 && fabs(kerb_wrap(sample->heading)) < 0.01 && core->now > 30)
        slowest_on_main = kerb_min(slowest_on_main, sample->speed);
}

static void cross_the_main_road(double interval, const char *set)
{
    kerb_lay(KERB_CROSSROADS("", "highway=primary, maxspeed=50", "highway=residential"), KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, arms[1], arms[3], 40, 1, 0);
    for (int i = 0; i < 2; i++)
        kerb_add_trips(KERB_CAR, arms[i ? 2 : 0], arms[i ? 0 : 2], i * interval / 2, (int)(300 / interval),
                       interval);
    slowest_on_main = INFINITY;
    kerb_drive((struct kerb_drive){.set = set, .watch = watch_main});
}

Test(reservations, a_minor_road_waits_for_a_gap_and_hardly_slows_the_main_one)
{
    cross_the_main_road(16, "uniform");
    cr_expect(slowest_on_main > 11 && driven.longest_stand < 8, "%g %g", slowest_on_main,
              driven.longest_stand);
}

Test(reservations, against_an_endless_stream_patience_runs_out_and_someone_gives_way)
{
    cross_the_main_road(3, "uniform car.patience=40");
    cr_expect(driven.longest_stand > 35 && driven.longest_stand < 50, "%g", driven.longest_stand);
    cr_expect_lt(slowest_on_main, 8);
}

Test(reservations, a_driver_stops_at_a_stop_sign_though_nothing_is_coming)
{
    kerb_lay(KERB_CROSSROADS("highway=stop, stop=all", "highway=residential", "highway=residential"),
             KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, arms[0], arms[2], 30, 1, 0);
    slowest_on_main = INFINITY;
    kerb_drive((struct kerb_drive){.watch = watch_main});
    cr_expect_lt(slowest_on_main, 0.1);
}

Test(reservations, a_single_track_is_passed_both_ways)
{
    kerb_lay("n1 -200 0\nn2 0 0\nn3 600 0\nn4 800 0\nw1 1 2: highway=tertiary\nw2 2 3: highway=unclassified, "
             "lanes=1\nw3 3 4: highway=tertiary\n",
             KERB_DRIVE_LEFT);
    const struct kerb_vec ends[] = {{-150, 0}, {750, 0}};
    for (int i = 0; i < 4; i++)
        kerb_add_trips(i < 2 ? KERB_CAR : KERB_TRUCK, ends[i % 2], ends[1 - i % 2], 0, i < 2 ? 30 : 3,
                       i < 2 ? 12 : 100);
    kerb_drive((struct kerb_drive){0});
    cr_expect_lt(driven.longest_stand, 120, "%g", driven.longest_stand);
}
