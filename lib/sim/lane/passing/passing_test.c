#include "sim/core/outing_fixture.h"
#include "sim/lane/driving/look_ahead.h"

#include <criterion/criterion.h>

TestSuite(passing, .fini = kerb_forget_drive);

enum {
    WATCHED = 8 /* trips */
};

/* What is seen of a street along the x axis. */
static struct seen {
    double side;                      /* 1 if eastbound traffic keeps to y > 0, else -1 */
    struct kerb_sample last[WATCHED]; /* by trip */
    double clearance;                 /* m: the least between two eastbound bodies that are abreast */
    double hardest;                   /* m/s2 of braking by anyone */
    double oncoming_hardest;
    double first_out; /* s at which a vehicle first crossed the centre line */
    unsigned out_lights, in_lights;
} seen;

static void note_clearance(const struct kerb_core *core, const struct kerb_sample *sample)
{
    const struct kerb_demand *demand = core->demand;
    const struct kerb_vehicle_parameters *own =
        kerb_trip_vehicle(demand, &demand->trips.items[sample->agent]);
    for (uint32_t trip = 0; trip < WATCHED && trip < demand->trips.count; trip++) {
        const struct kerb_vehicle_parameters *other = kerb_trip_vehicle(demand, &demand->trips.items[trip]);
        if (trip != sample->agent && isnan(driven.journals[trip].arrived) && seen.last[trip].x > 0 &&
            fabs(sample->x - seen.last[trip].x) < own->length / 4)
            seen.clearance = kerb_min(seen.clearance,
                                      fabs(sample->y - seen.last[trip].y) - (own->width + other->width) / 2);
    }
}

static void watch(const struct kerb_core *core, const struct kerb_sample *sample,
                  const struct kerb_sample *before)
{
    seen.hardest = kerb_max(seen.hardest, -sample->accel);
    if (cosf(sample->heading) < 0) {
        seen.oncoming_hardest = kerb_max(seen.oncoming_hardest, -sample->accel);
        return;
    }
    double outwards = before ? seen.side * (before->y - sample->y) : 0;
    if (fabs(outwards) > 0.3)
        *(outwards > 0 ? &seen.out_lights : &seen.in_lights) |= sample->lights & ~(unsigned)KERB_LIGHT_BRAKE;
    if (seen.side * sample->y < 0)
        seen.first_out = kerb_min(seen.first_out, core->now);
    note_clearance(core, sample);
    if (sample->agent < WATCHED)
        seen.last[sample->agent] = *sample;
}

#define STREET(tags) "n1 0 0\nn2 1000 0\nw1 1 2: maxspeed=50, " tags "\n"

static void lay(const char *map, enum kerb_side side)
{
    kerb_lay(map, side);
    seen.side = side == KERB_DRIVE_RIGHT ? -1 : 1;
}

static void go_east(enum kerb_kind kind, double from, double depart, int count, double interval)
{
    kerb_add_trips(kind, (struct kerb_vec){from, 2 * seen.side}, (struct kerb_vec){950, 2 * seen.side},
                   depart, count, interval);
}

static void go_west(double from, double depart, int count, double interval)
{
    kerb_add_trips(KERB_CAR, (struct kerb_vec){from, -2 * seen.side}, (struct kerb_vec){30, -2 * seen.side},
                   depart, count, interval);
}

#define STEADY "bicycle.desired_speed_spread=0 car.limit_factor_spread=0 "

static void drive(struct kerb_drive drive)
{
    seen = (struct seen){seen.side, .clearance = INFINITY, .first_out = INFINITY};
    drive.watch = watch;
    drive.set = drive.set ? drive.set : STEADY;
    kerb_drive(drive);
}

static double trip_time(uint32_t trip)
{
    return driven.journals[trip].arrived - driven.journals[trip].departed;
}

Test(passing, a_car_passes_a_bicycle_on_either_side_and_is_hardly_later_than_alone)
{
    for (enum kerb_side side = KERB_DRIVE_RIGHT; side <= KERB_DRIVE_LEFT; side++) {
        lay(STREET("highway=residential"), side);
        double times[3][2];
        const char *const sets[] = {STEADY, STEADY "passing.allowed=0", STEADY "passing.clearance=1"};
        for (int i = 0; i < 3; i++) {
            go_east(KERB_BICYCLE, 150, 0, 1, 0);
            go_east(KERB_CAR, 50, 10, 1, 0);
            drive((struct kerb_drive){.set = sets[i]});
            times[i][0] = trip_time(0);
            times[i][1] = trip_time(1);
            cr_expect_eq(driven.tally.driving.passes, i != 1);
            if (i == 1)
                continue;
            cr_expect_float_eq(seen.clearance, i == 0 ? 1.5 : 1, 0.05);
            cr_expect_eq(seen.out_lights, side == KERB_DRIVE_RIGHT ? KERB_LIGHT_LEFT : KERB_LIGHT_RIGHT);
            cr_expect_eq(seen.in_lights, side == KERB_DRIVE_RIGHT ? KERB_LIGHT_RIGHT : KERB_LIGHT_LEFT);
            cr_expect_float_eq(seen.last[1].y, 1.5 * seen.side, 0.01);
        }
        /* 900 m at 50 km/h take 65 s. The bicycle needs 160 s. */
        cr_expect(times[0][1] > 64 && times[0][1] < 68, "%g", times[0][1]);
        cr_expect_gt(times[1][1], 150);
        cr_expect_float_eq(times[0][0], times[1][0], 0.2);
        kerb_forget_lanes();
    }
}

Test(passing, a_car_waits_for_steady_oncoming_traffic_and_makes_nobody_brake_under_any_model_or_step)
{
    const double steps[] = {0.5, 1, 0.1};
    lay(STREET("highway=tertiary"), KERB_DRIVE_RIGHT);
    for (int model = 0; model < KERB_MODEL_NASCH; model++) {
        go_west(970, 0, 12, 6);
        go_east(KERB_BICYCLE, 80, 55, 1, 0);
        go_east(KERB_CAR, 50, 60, 1, 0);
        drive((struct kerb_drive){.set = STEADY "following.dawdle_interval=0",
                                  .model = (enum kerb_driver_model)model,
                                  .step = steps[model % 3]});
        cr_expect_eq(driven.tally.driving.passes, 1, "model %d", model);
        /* The last of the stream sets off at 66 s, and meets the bicycle at about 116 s. */
        cr_expect(seen.first_out > 112 && seen.first_out < 130, "%g by model %d", seen.first_out, model);
        cr_expect_lt(seen.oncoming_hardest, 1, "model %d", model);
    }
}

Test(passing, a_longer_margin_needs_a_longer_gap)
{
    lay(STREET("highway=tertiary"), KERB_DRIVE_RIGHT);
    for (int wary = 0; wary < 2; wary++) {
        go_west(970, 0, 9, 30);
        go_east(KERB_BICYCLE, 80, 55, 1, 0);
        go_east(KERB_CAR, 50, 60, 1, 0);
        drive((struct kerb_drive){.set = wary ? STEADY "passing.margin=20" : STEADY, .end = 150});
        cr_expect_eq(driven.tally.driving.passes, !wary);
    }
}

Test(passing, cyclists_in_a_row_are_passed_in_one_go_and_by_each_car_in_turn)
{
    lay(STREET("highway=tertiary"), KERB_DRIVE_RIGHT);
    go_east(KERB_BICYCLE, 100, 0, 3, 3);
    go_east(KERB_CAR, 50, 15, 4, 3);
    drive((struct kerb_drive){0});
    cr_expect_eq(driven.tally.driving.passes, 4);
    cr_expect_lt(driven.journals[6].arrived, driven.journals[0].arrived - 40);
    cr_expect_gt(seen.clearance, 1.45);
    cr_expect_lt(seen.hardest, 2.5);
}

Test(passing, trucks_and_buses_pass_only_where_the_street_is_wide_enough)
{
    for (int wide = 0; wide < 2; wide++) {
        lay(wide ? STREET("highway=secondary") : STREET("highway=residential"), KERB_DRIVE_RIGHT);
        go_east(KERB_BICYCLE, 100, 0, 1, 0);
        go_east(KERB_TRUCK, 50, 10, 1, 0);
        go_east(KERB_BUS, 50, 20, 1, 0);
        drive((struct kerb_drive){0});
        cr_expect_eq(driven.tally.driving.passes, wide ? 2 : 0);
        cr_expect_gt(seen.clearance, 1.45);
        kerb_forget_lanes();
    }
}

Test(passing, nobody_passes_on_a_tight_bend_or_where_the_manoeuvre_would_reach_a_junction)
{
    const char *const maps[] = {
        "n1 0 0\nn2 60 0\nn3 110 30\nn4 160 0\nn5 210 30\nn6 260 0\nn7 320 0\nw1 1 2 3 4 5 6 7: "
        "highway=tertiary\n",
        "n1 0 0\nn2 80 0\nn3 160 0\nn4 240 0\nn5 320 0\nn6 80 50\nn7 160 50\nn8 240 50\n"
        "w1 1 2 3 4 5: highway=tertiary\nw2 2 6: highway=residential\nw3 3 7: highway=residential\n"
        "w4 4 8: highway=residential\n"};
    for (uint32_t i = 0; i < KERB_COUNT_OF(maps); i++) {
        kerb_lay(maps[i], KERB_DRIVE_RIGHT);
        kerb_add_trips(KERB_BICYCLE, (struct kerb_vec){40, -2}, (struct kerb_vec){300, -2}, 0, 1, 0);
        kerb_add_trips(KERB_CAR, (struct kerb_vec){20, -2}, (struct kerb_vec){300, -2}, 3, 1, 0);
        kerb_drive((struct kerb_drive){.set = STEADY});
        cr_expect_eq(driven.tally.driving.passes, 0);
        cr_expect_lt(driven.journals[1].arrived, driven.journals[0].arrived + 5);
        kerb_forget_lanes();
    }
}

/* The first trip stops 400 m along its lane until 150 s. Its own look-ahead would undo that, so it is told
 * again after each step, and those behind it look again. */
static void halt_the_bus(struct kerb_core *core)
{
    struct kerb_lane_engine *traffic = (struct kerb_lane_engine *)core->engines[KERB_LANES];
    for (uint32_t slot = 0; slot < traffic->block_capacity * KERB_BLOCK; slot++) {
        if (traffic->vehicles[slot].trip != 0)
            continue;
        const struct occupancy *bus = occupancy_at(traffic, traffic->vehicles[slot].last);
        kerb_look_ahead_refresh(traffic, slot);
        if (core->now < 150)
            MOTION_OF(traffic, slot, stop_at) = bus->origin + ticks_of(400);
        if (bus->behind != KERB_NONE)
            kerb_look_ahead_refresh(traffic, occupancy_at(traffic, bus->behind)->vehicle);
    }
}

Test(passing, cars_keep_back_from_a_bus_that_halts_and_pass_it_once_the_road_is_clear)
{
    lay(STREET("highway=residential"), KERB_DRIVE_RIGHT);
    go_east(KERB_BUS, 100, 0, 1, 0);
    go_east(KERB_CAR, 50, 1, 3, 3);
    go_west(800, 2, 14, 5);
    drive((struct kerb_drive){.meddle = halt_the_bus});
    cr_expect_eq(driven.tally.driving.passes, 3);
    cr_expect_gt(seen.first_out, 80);
    cr_expect_gt(driven.journals[1].longest_stand, 20);
    cr_expect_gt(driven.journals[0].arrived, 190);
    cr_expect_gt(seen.clearance, 0.55);
    cr_expect_lt(seen.oncoming_hardest, 1);
}

Test(passing, a_vehicle_that_crawls_is_passed_by_those_who_had_to_wait_behind_it)
{
    const char *const sets[] = {STEADY "truck.desired_speed=1 truck.desired_speed_spread=0",
                                STEADY "truck.desired_speed=3 truck.desired_speed_spread=0"};
    lay(STREET("highway=secondary"), KERB_DRIVE_RIGHT);
    for (uint32_t i = 0; i < KERB_COUNT_OF(sets); i++) {
        go_east(KERB_TRUCK, 200, 0, 1, 0);
        go_west(600, 1, 14, 5);
        go_east(KERB_CAR, 50, 15, 2, 3);
        go_east(KERB_BUS, 50, 21, 1, 0);
        drive((struct kerb_drive){.set = sets[i], .end = 180});
        cr_expect_eq(driven.tally.driving.passes, 3, "%s", sets[i]);
        cr_expect_gt(seen.first_out, 80);
        cr_expect_lt(seen.hardest, 3);
    }
}

Test(passing, nobody_passes_a_queue_at_a_red_light)
{
    lay("n1 0 0\nn2 500 0: highway=traffic_signals\nn3 1000 0\nn4 500 200\nn5 500 -200\n"
        "w1 1 2 3: highway=tertiary\nw2 4 2 5: highway=tertiary\n",
        KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){498, 180}, (struct kerb_vec){498, -180}, 0, 100, 3);
    go_east(KERB_BUS, 50, 0, 20, 15);
    go_east(KERB_CAR, 50, 7, 20, 15);
    drive((struct kerb_drive){0});
    cr_expect_gt(driven.longest_stand, 15);
    cr_expect_eq(driven.tally.driving.passes, 0);
}

#define MANY_BICYCLES "mixed bicycle.share=0.3 "

Test(passing, nobody_is_touched_who_sets_off_comes_in_or_crosses_on_foot_meanwhile)
{
    kerb_lay_town(
        "n1 -400 0\nn2 0 0: highway=crossing, crossing=zebra\nn3 400 0\nw1 1 2 3: highway=secondary\n");
    kerb_go_out((struct kerb_outing){MANY_BICYCLES "demand.period=900",
                                     .demand = {.trips = 40, .inflow = 100, .walkers = 40}});
    cr_expect_gt(whole_tally.driving.passes, 5);
    cr_expect_gt(whole_tally.crossings, 10);
    kerb_forget_town();
}

Test(passing, on_random_towns_with_many_bicycles_nothing_touches_and_all_arrive)
{
    const double steps[] = {0.5, 1, 0.25};
    struct kerb_seeds seeds = kerb_town_seeds(4);
    uint64_t passes = 0;
    for (uint64_t seed = seeds.first; seed < seeds.end; seed++) {
        kerb_lay_random_town(seed);
        kerb_drive((struct kerb_drive){.set = MANY_BICYCLES "bicycle.desired_speed=2.5 demand.period=600",
                                       .step = steps[seed % 3],
                                       .model = (enum kerb_driver_model)(seed % KERB_MODEL_NASCH),
                                       .partition_size = seed % 2 ? 8 : 0,
                                       .demand = {.trips = 120, .seed = seed}});
        passes += driven.tally.driving.passes;
    }
    cr_expect_gt(passes, seeds.end - seeds.first);
}
