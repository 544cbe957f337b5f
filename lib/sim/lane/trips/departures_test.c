#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>

TestSuite(departures, .fini = kerb_forget_drive);

Test(departures, a_trip_that_starts_just_before_a_turn_starts_in_its_lane)
{
    kerb_lay(KERB_CROSSROADS("", "highway=primary, lanes=6", "highway=primary"), KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-15, -8}, (struct kerb_vec){0, 100}, 0, 1, 0);
    kerb_drive((struct kerb_drive){.end = 0.5});
    cr_expect_eq(driven.journals->last.lane, kerb_link_along(1, 5)->first_lane + 2);
}

Test(departures, trips_from_one_point_at_one_time_leave_in_turn)
{
    kerb_lay("n1 0 0\nn2 500 0\nw1 1 2: highway=primary\n", KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){50, 0}, (struct kerb_vec){450, 0}, 5, 10, 0);
    kerb_drive((struct kerb_drive){0});
    cr_expect_eq(driven.journals[0].departed, 5);
    for (int i = 1; i < 10; i++)
        cr_expect_gt(driven.journals[i].departed, driven.journals[i - 1].departed + 1);
}

Test(departures, a_driver_is_let_out_into_an_endless_stream_even_on_a_short_link)
{
    kerb_lay("n1 -400 0\nn2 0 0\nn3 35 0\nn4 400 0\nn5 0 200\nn6 35 200\nw1 1 2 3 4: highway=primary, "
             "oneway=yes, maxspeed=50\nw2 2 5: highway=residential\nw3 3 6: highway=residential\n",
             KERB_DRIVE_RIGHT);
    const double starts[] = {-150, 18};
    for (uint64_t seed = 0; seed < 24; seed++) {
        kerb_add_trips(KERB_CAR, (struct kerb_vec){starts[seed % 2], 0}, (struct kerb_vec){380, 0}, 60.1, 1,
                       0);
        kerb_add_trips(KERB_CAR, (struct kerb_vec){-390, 0}, (struct kerb_vec){380, 0}, 0, 200, 2.5);
        kerb_drive((struct kerb_drive){.demand.seed = seed});
        cr_expect_lt(driven.journals[25].departed, 110, "seed %d: %g", (int)seed,
                     driven.journals[25].departed);
    }
}

/* As before a tight bend, the truck must wait far back, and needs all the road from there to the junction. */
Test(departures, cars_that_keep_setting_off_ahead_of_a_truck_let_it_by)
{
    kerb_lay(
        "n1 0 -300\nn2 0 0\nn3 -200 0\nn4 200 0\nw1 1 2: highway=residential\nw2 3 2 4: highway=primary\n",
        KERB_DRIVE_RIGHT);
    laid.lanes.items[kerb_link_along(1, 2)->first_lane].storage[KERB_STORAGE_LARGE].to -= 70;
    kerb_add_trips(KERB_TRUCK, (struct kerb_vec){2, -250}, (struct kerb_vec){150, 0}, 0, 1, 0);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){2, -50}, (struct kerb_vec){150, 0}, 1, 200, 1);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-190, 0}, (struct kerb_vec){150, 0}, 1, 60, 9);
    kerb_drive((struct kerb_drive){0});
    cr_expect_lt(driven.journals[0].longest_stand, 100, "%g", driven.journals[0].longest_stand);
}

static double first_speed;

static void watch_first_speed(const struct kerb_core *core, const struct kerb_sample *sample,
                              const struct kerb_sample *before)
{
    (void)core;
    if (!before)
        first_speed = sample->speed;
}

static double speed_on_setting_off(double x, const char *set)
{
    kerb_lay("n1 0 0\nn2 1000 0\nw1 1 2: highway=motorway, lanes=2, maxspeed=90\n", KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){x, -2}, (struct kerb_vec){900, -2}, 0, 1, 0);
    kerb_drive((struct kerb_drive){.set = set, .watch = watch_first_speed});
    return first_speed;
}

Test(departures, a_listed_trip_enters_at_speed_only_at_the_border)
{
    cr_expect_float_eq(speed_on_setting_off(20, "uniform"), 25, 0.01);
    cr_expect_lt(speed_on_setting_off(80, "uniform"), 1.5);
    cr_expect_lt(speed_on_setting_off(20, "uniform demand.border_reach=0"), 1.5);
}

Test(departures, an_inflow_enters_at_speed_and_placed_vehicles_keep_going_round)
{
    kerb_lay("n1 0 0\nn2 1000 0\nw1 1 2: highway=motorway, lanes=2\n", KERB_DRIVE_RIGHT);
    kerb_drive((struct kerb_drive){.demand = {.inflow = 2400, .duration = 300}});
    cr_expect(driven.tally.trips.arrived == 200 && driven.tally.trips.seconds / 200 < 40 && driven.end < 350);
    kerb_lay("n1 0 0\nn2 200 0\nn3 200 200\nn4 0 200\nw1 1 2 3 4 1: highway=primary, oneway=yes, lanes=2\n",
             KERB_DRIVE_RIGHT);
    kerb_drive((struct kerb_drive){.demand.density = 0.04, .end = 600});
    cr_expect(driven.tally.trips.running > 55 && driven.tally.trips.arrived == 0 &&
              driven.longest_stand < 30);
}

Test(departures, drivers_waiting_to_pull_out_cannot_hold_a_queue_for_ever)
{
    kerb_lay("n1 -400 0\nn2 0 0\nn3 70 0: highway=stop, stop=all\nn4 400 0\nn5 0 200\nn6 70 200\nw1 1 2 3 4: "
             "highway=primary, oneway=yes\nw2 2 5: highway=residential\nw3 3 6: highway=residential\n",
             KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-390, 0}, (struct kerb_vec){380, 0}, 0, 60, 2.5);
    for (int i = 0; i < 3; i++)
        kerb_add_trips(KERB_CAR, (struct kerb_vec){40 + i, 0}, (struct kerb_vec){380, 0}, 60 + 10 * i, 15, 7);
    kerb_drive((struct kerb_drive){0});
    cr_expect_lt(driven.longest_stand, 90, "%g", driven.longest_stand);
}
