#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>

TestSuite(clearance, .fini = kerb_forget_drive);

static uint32_t approach; /* the lane on which cars wait at the sign */
static double heads[2];   /* m along it that the first of them stood at: before there are trucks, and after */
static bool truck_seen;

static void watch_the_line(const struct kerb_core *core, const struct kerb_sample *sample,
                           const struct kerb_sample *before)
{
    (void)before;
    truck_seen |= core->demand->trips.items[sample->agent].kind == KERB_TRUCK;
    if (sample->lane == approach && sample->speed < 0.1 && (core->now < 300 || core->now > 500))
        heads[core->now > 300] = kerb_max(heads[core->now > 300], sample->position);
}

static void lay_all_way_stop(void)
{
    kerb_lay(KERB_CROSSROADS("highway=stop, stop=all", "highway=tertiary", "highway=tertiary"),
             KERB_DRIVE_RIGHT);
    approach = kerb_link_along(2, 5)->first_lane;
    heads[0] = heads[1] = 0;
}

Test(clearance, cars_stand_at_the_line_until_trucks_come_and_then_further_back)
{
    lay_all_way_stop();
    kerb_add_trips(KERB_CAR, (struct kerb_vec){180, 2}, (struct kerb_vec){-180, 2}, 0, 100, 8);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-2, 180}, (struct kerb_vec){-2, -180}, 0, 100, 8);
    kerb_add_trips(KERB_TRUCK, (struct kerb_vec){2, -180}, (struct kerb_vec){180, -2}, 400, 40, 12);
    kerb_drive((struct kerb_drive){.end = 800, .watch = watch_the_line});
    const struct kerb_stretch *storage = laid.lanes.items[approach].storage;
    cr_assert(truck_seen);
    cr_assert_gt(storage[KERB_STORAGE_SMALL_ALONE].to, storage[KERB_STORAGE_SMALL_AMONG_LARGE].to + 0.5);
    cr_expect_float_eq(heads[0], storage[KERB_STORAGE_SMALL_ALONE].to, 0.05);
    cr_expect_float_eq(heads[1], storage[KERB_STORAGE_SMALL_AMONG_LARGE].to, 0.05);
}

/* The drive's audit fails the test if the truck's swing touches it. */
Test(clearance, a_truck_that_comes_unannounced_waits_for_a_car_that_stands_in_its_sweep)
{
    lay_all_way_stop();
    for (int second = 20; second < 80; second += 7) {
        kerb_add_trips(KERB_CAR, (struct kerb_vec){180, 2}, (struct kerb_vec){-180, 2}, 0, 30, 4);
        kerb_add_trips(KERB_CAR, (struct kerb_vec){-2, 180}, (struct kerb_vec){-2, -180}, 0, 30, 4);
        kerb_add_trips(KERB_BUS, (struct kerb_vec){2, -25}, (struct kerb_vec){180, -2}, second, 1, 0);
        kerb_drive((struct kerb_drive){0});
        cr_expect_lt(driven.longest_stand, 120);
    }
}
