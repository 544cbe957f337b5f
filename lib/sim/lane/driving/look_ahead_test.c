#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>

TestSuite(look_ahead, .fini = kerb_forget_drive);

static double top_speed, top_sideways, speed_at_sign;

static void watch_speed(const struct kerb_core *core, const struct kerb_sample *sample,
                        const struct kerb_sample *before)
{
    (void)core;
    top_speed = kerb_max(top_speed, sample->speed);
    if (before)
        top_sideways =
            kerb_max(top_sideways, sample->speed * fabs(kerb_wrap(sample->heading - before->heading)) / 0.5);
    if (before && before->x < 1002 && sample->x >= 1002)
        speed_at_sign = sample->speed;
}

Test(look_ahead, a_driver_reaches_the_limit_and_is_down_to_the_next_at_its_sign)
{
    kerb_lay("n1 0 0\nn2 1000 0\nn3 1300 0\nw1 1 2: highway=primary, maxspeed=90\nw2 2 3: highway=primary, "
             "maxspeed=36\n",
             KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){20, 0}, (struct kerb_vec){1200, 0}, 0, 1, 0);
    kerb_drive((struct kerb_drive){.set = "uniform", .watch = watch_speed});
    cr_expect_float_eq(top_speed, 25, 0.05);
    cr_expect(speed_at_sign > 9.9 && speed_at_sign < 11, "%g", speed_at_sign);
}

Test(look_ahead, a_driver_slows_for_a_bend_and_for_a_turn)
{
    kerb_lay("n1 0 0\nn2 400 0\nn3 400 400\nn4 400 800\nn5 0 400\nw1 1 2 3 4: highway=primary, "
             "maxspeed=70\nw2 3 5: highway=primary\n",
             KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){20, 0}, (struct kerb_vec){100, 400}, 0, 1, 0);
    kerb_drive((struct kerb_drive){.set = "uniform", .watch = watch_speed});
    cr_expect(top_speed > 19 && top_sideways > 2 && top_sideways < 4, "%g %g", top_speed, top_sideways);
}

Test(look_ahead, kinds_and_drivers_differ)
{
    kerb_lay("n1 0 0\nn2 3000 0\nw1 1 2: highway=trunk, maxspeed=110\n", KERB_DRIVE_RIGHT);
    const enum kerb_kind kinds[] = {KERB_CAR, KERB_CAR, KERB_TRUCK, KERB_BICYCLE};
    for (int i = 0; i < 4; i++)
        kerb_add_trips(kinds[i], (struct kerb_vec){30, 0}, (struct kerb_vec){2900, 0}, 200 * i, 1, 0);
    kerb_drive((struct kerb_drive){0});
    const struct kerb_journal *trips = driven.journals;
    cr_expect(fabsf(trips[0].last.speed - trips[1].last.speed) > 0.1 &&
              fminf(trips[0].last.speed, trips[1].last.speed) > 27);
    cr_expect(trips[2].last.speed > 22 && trips[2].last.speed < 25.1 && trips[3].last.speed < 6.3);
}

Test(look_ahead, a_long_climb_slows_a_truck_to_what_its_power_allows_and_not_a_car)
{
    kerb_lay("n1 0 0\nn2 3000 0\nw1 1 2: highway=trunk, maxspeed=90\n", KERB_DRIVE_RIGHT);
    for (uint32_t i = 0; i < laid.stations.count; i++)
        laid.stations.items[i].z = (float)(0.07 * laid.stations.items[i].x);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){30, 0}, (struct kerb_vec){2900, 0}, 0, 1, 0);
    kerb_add_trips(KERB_TRUCK, (struct kerb_vec){30, 0}, (struct kerb_vec){2900, 0}, 10, 1, 0);
    kerb_add_trips(KERB_TRUCK, (struct kerb_vec){2900, 0}, (struct kerb_vec){30, 0}, 20, 1, 0);
    kerb_drive((struct kerb_drive){.set = "uniform demand.border_reach=0"});
    cr_expect_float_eq(driven.journals[0].last.speed, 25, 0.1);
    cr_expect_float_eq(driven.journals[1].last.speed, 8 / (9.81 * 0.08), 0.1);
    cr_expect_gt(driven.journals[2].last.speed, 23);
}
