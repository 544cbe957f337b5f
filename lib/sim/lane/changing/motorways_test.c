#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>

TestSuite(motorways, .fini = kerb_forget_drive);

#define MOTORWAY(lanes) ": highway=motorway, maxspeed=120, lanes=" #lanes "\n"
#define SLIP_ROAD ": highway=motorway_link, oneway=yes, maxspeed=80\n"

static double slowest, hardest;

static void watch_extremes(const struct kerb_core *core, const struct kerb_sample *sample,
                           const struct kerb_sample *before)
{
    (void)core;
    slowest = kerb_min(slowest, sample->speed);
    if (before)
        hardest = kerb_max(hardest, (before->speed - sample->speed) / core->settings.step);
}

static void drive_watching_extremes(const char *set)
{
    slowest = INFINITY;
    hardest = 0;
    kerb_drive((struct kerb_drive){.set = set, .watch = watch_extremes});
}

Test(motorways, drivers_join_a_close_platoon_from_an_acceleration_lane_at_speed)
{
    kerb_lay("n1 -900 0\nn2 0 0\nn3 220 0\nn4 900 0\nn5 -500 -70\nw1 1 2" MOTORWAY(1) "w2 2 3" MOTORWAY(
                 2) "w3 3 4" MOTORWAY(1) "w4 5 2" SLIP_ROAD,
             KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-890, 0}, (struct kerb_vec){880, 0}, 0, 50, 2.4);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-490, -69}, (struct kerb_vec){880, 0}, 10, 10, 11);
    drive_watching_extremes(NULL);
    cr_expect_eq(driven.tally.driving.lane_changes, 10);
    cr_expect(slowest > 14 && hardest < 4.3, "%g %g", slowest, hardest);
}

Test(motorways, streams_that_enter_abreast_weave_without_stopping)
{
    kerb_lay("n1 -500 0\nn2 0 0\nn3 400 0\nn4 900 0\nn5 -400 -60\nn6 800 -60\nw1 1 2" MOTORWAY(
                 1) "w2 2 3" MOTORWAY(2) "w3 3 4" MOTORWAY(1) "w4 5 2" SLIP_ROAD "w5 3 6" SLIP_ROAD,
             KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-490, 0}, (struct kerb_vec){790, -58}, 3, 25, 4);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-390, -58}, (struct kerb_vec){880, 0}, 0, 25, 4);
    drive_watching_extremes(NULL);
    cr_expect(driven.tally.driving.lane_changes == 50 && driven.tally.driving.missed_turns == 0);
    cr_expect_gt(slowest, 10, "%g", slowest);
}

Test(motorways, a_weaving_section_that_starts_jammed_recovers)
{
    kerb_lay("n1 -500 0\nn2 0 0\nn3 400 0\nn4 900 0\nn5 -400 -60\nn6 800 -60\nw1 1 2" MOTORWAY(
                 1) "w2 2 3" MOTORWAY(2) "w3 3 4" MOTORWAY(1) "w4 5 2" SLIP_ROAD "w5 3 6" SLIP_ROAD,
             KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-490, 0}, (struct kerb_vec){600, -28}, 0, 75, 1.5);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-390, -58}, (struct kerb_vec){600, 0}, 0, 75, 1.5);
    kerb_drive((struct kerb_drive){.demand.density = 0.08});
    cr_expect(driven.end < 500 && driven.longest_stand < 10, "%g %g", driven.end, driven.longest_stand);
}

Test(motorways, a_queue_leaves_a_lane_drop_at_over_2000_cars_an_hour)
{
    kerb_lay("n1 -900 0\nn2 0 0\nn3 400 0\nw1 1 2" MOTORWAY(2) "w2 2 3" MOTORWAY(1), KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-890, 0}, (struct kerb_vec){380, 0}, 0, 240, 1);
    kerb_drive((struct kerb_drive){0});
    int passed = 0;
    for (int i = 0; i < 240; i++)
        passed += driven.journals[i].arrived >= 100 && driven.journals[i].arrived < 400;
    cr_expect(passed * 12 > 2000 && passed * 12 < 2400, "%d", passed * 12);
}

/* The truck enters beside the first car, and with no changes of lane it stays in the passing lane. */
static bool passes_on_the_kerb_side(const char *set)
{
    kerb_lay("n1 0 0\nn2 3000 0\nw1 1 2" MOTORWAY(2), KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){10, 0}, (struct kerb_vec){2900, 0}, 0, 1, 0);
    kerb_add_trips(KERB_TRUCK, (struct kerb_vec){10, 0}, (struct kerb_vec){2900, 0}, 0.1, 1, 0);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){10, 0}, (struct kerb_vec){2900, 0}, 12, 1, 0);
    kerb_drive((struct kerb_drive){.set = set});
    cr_assert(driven.journals[1].last.y > 0 && driven.journals[2].last.y < 0);
    return driven.journals[2].arrived < driven.journals[1].arrived;
}

Test(motorways, a_vehicle_is_passed_on_the_kerb_side_only_below_the_speed_of_the_rule)
{
    cr_expect_not(passes_on_the_kerb_side("uniform change.free=0"));
    cr_expect(passes_on_the_kerb_side("uniform change.free=0 change.kerbside_passing_speed=100"));
    cr_expect(passes_on_the_kerb_side("uniform change.free=0 truck.desired_speed=15"));
}

static int in_fast_lane;

static void watch_fast_lane(const struct kerb_core *core, const struct kerb_sample *sample,
                            const struct kerb_sample *before)
{
    (void)before;
    in_fast_lane += core->demand->trips.items[sample->agent].kind == KERB_TRUCK && sample->lane == 2;
}

static int truck_samples_in_fast_lane(const char *set)
{
    kerb_lay("n1 0 0\nn2 2500 0\nw1 1 2" MOTORWAY(3), KERB_DRIVE_RIGHT);
    in_fast_lane = 0;
    kerb_drive((struct kerb_drive){
        .set = set, .demand = {.inflow = 3600, .duration = 120}, .watch = watch_fast_lane});
    return in_fast_lane;
}

Test(motorways, trucks_keep_out_of_the_third_lane_unless_their_type_may_use_it)
{
    cr_expect_eq(truck_samples_in_fast_lane("truck.share=1"), 0);
    cr_expect_gt(truck_samples_in_fast_lane("truck.share=1 truck.fast_lane=1"), 100);
}

/* If each driver waited 10 s for a gap to change into, it would take over 500 s. */
Test(motorways, a_queue_on_a_very_short_acceleration_lane_keeps_moving)
{
    kerb_lay("n1 -500 0\nn2 0 0\nn3 90 0\nn4 400 0\nn5 -400 -60\nw1 1 2" MOTORWAY(1) "w2 2 3" MOTORWAY(
                 2) "w3 3 4" MOTORWAY(1) "w4 5 2" SLIP_ROAD,
             KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-490, 0}, (struct kerb_vec){380, 0}, 0, 50, 2);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-390, -58}, (struct kerb_vec){380, 0}, 0, 50, 2);
    kerb_drive((struct kerb_drive){0});
    cr_expect_lt(driven.end, 400, "%g", driven.end);
}

static double slowest_beside_queue;

static void watch_beside_queue(const struct kerb_core *core, const struct kerb_sample *sample,
                               const struct kerb_sample *before)
{
    (void)before;
    if (core->demand->trips.items[sample->agent].kind == KERB_CAR)
        slowest_beside_queue = kerb_min(slowest_beside_queue, sample->speed);
}

static double speed_past_crawling_bicycles(int bicycles)
{
    kerb_lay("n1 0 0\nn2 1500 0\nw1 1 2: highway=primary, oneway=yes, lanes=2, maxspeed=120\n",
             KERB_DRIVE_RIGHT);
    for (int i = 0; i < bicycles; i++)
        kerb_add_trips(KERB_BICYCLE, (struct kerb_vec){800 - 15 * i, -2}, (struct kerb_vec){1000, -2}, 0, 1,
                       0);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){10, 0}, (struct kerb_vec){1400, 0}, 1, 1, 0);
    slowest_beside_queue = INFINITY;
    kerb_drive((struct kerb_drive){.set = "uniform bicycle.desired_speed=2", .watch = watch_beside_queue});
    return slowest_beside_queue;
}

Test(motorways, a_queue_is_passed_at_60_km_h_above_its_speed_and_one_slow_vehicle_at_any)
{
    cr_expect_float_eq(speed_past_crawling_bicycles(15), 2 + 60 / 3.6, 1.5, "%g", slowest_beside_queue);
    cr_expect_gt(speed_past_crawling_bicycles(1), 30, "%g", slowest_beside_queue);
}
