#include "sim/core/drive_fixture.h"
#include "sim/lane/state/state.h"

#include <criterion/criterion.h>

TestSuite(lights, .fini = kerb_forget_drive);

#define SIGNALS "highway=traffic_signals"
#define ROAD "highway=primary, maxspeed=50"

static double red_since[64], latest_on_red; /* s */
static int passages;

static uint32_t connection_under(const struct kerb_sample *sample)
{
    return sample->lane - laid.lanes.count < laid.connections.count ? sample->lane - laid.lanes.count
                                                                    : KERB_NONE;
}

static void watch_reds(const struct kerb_core *core, const struct kerb_sample *sample,
                       const struct kerb_sample *before)
{
    for (uint32_t signal = 0; signal < laid.signal_count; signal++)
        if (kerb_colour_now(signal) != KERB_COLOUR_RED)
            red_since[signal] = core->now;
    uint32_t connection = connection_under(sample);
    if (!before || before->lane == sample->lane || connection == KERB_NONE ||
        laid.connections.items[connection].signal == KERB_NONE)
        return;
    passages++;
    latest_on_red = kerb_max(latest_on_red, core->now - red_since[laid.connections.items[connection].signal]);
}

static void drive_past_lights(const char *set)
{
    cr_assert_leq(laid.signal_count, KERB_COUNT_OF(red_since));
    memset(red_since, 0, sizeof red_since);
    kerb_drive((struct kerb_drive){.set = set, .watch = watch_reds});
}

/* Each reserves as if the road were clear, and then finds itself behind a slow one. */
Test(lights, those_who_are_held_up_after_reserving_stop_at_the_line_and_let_the_other_road_go)
{
    lay_settings.fixed_time = true;
    kerb_lay(KERB_CROSSROADS(SIGNALS, ROAD, ROAD), KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_BICYCLE, (struct kerb_vec){-70, 0}, (struct kerb_vec){60, 0}, 0, 40, 17);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-190, 0}, (struct kerb_vec){190, 0}, 0, 100, 7);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){0, -190}, (struct kerb_vec){0, 190}, 0, 100, 7);
    drive_past_lights("bicycle.desired_speed=1.5 bicycle.desired_speed_spread=0 passing.allowed=0");
    cr_expect_gt(passages, 200);
    cr_expect_lt(latest_on_red, 4.6, "%g", latest_on_red);
    /* That road's red lasts 53 s, and a cyclist may take 15 s to clear. */
    for (int trip = 0; trip < 240; trip++)
        cr_expect(driven.journals[trip].last.y < 100 || driven.journals[trip].longest_stand < 68, "%g",
                  driven.journals[trip].longest_stand);
}

/* A sorting of the fleet leaves another vehicle's reading of the step before in each slot. */
static void spoil_old_readings(struct kerb_core *core)
{
    struct kerb_lane_engine *traffic = (struct kerb_lane_engine *)core->engines[KERB_LANES];
    for (uint32_t slot = 0; slot < traffic->block_capacity * KERB_BLOCK; slot++)
        traffic->motion.before[slot].odometer = traffic->motion.now[slot].odometer + ticks_of(500);
}

Test(lights, are_seen_to_change_in_the_step_after_a_sorting)
{
    lay_settings.fixed_time = true;
    kerb_lay(KERB_CROSSROADS(SIGNALS, ROAD, ROAD), KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_BICYCLE, (struct kerb_vec){-70, 0}, (struct kerb_vec){60, 0}, 0, 40, 17);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-190, 0}, (struct kerb_vec){190, 0}, 0, 100, 7);
    kerb_drive((struct kerb_drive){
        .set = "bicycle.desired_speed=1.5 bicycle.desired_speed_spread=0 passing.allowed=0",
        .meddle = spoil_old_readings,
        .watch = watch_reds});
    cr_expect_gt(passages, 100);
    cr_expect_lt(latest_on_red, 4.6, "%g", latest_on_red);
}

/* From 26 m apart, where not even a car can wait between them, to 60 m. */
Test(lights, nobody_runs_the_second_of_two_close_signals)
{
    const char *const maps[] = {"n6 26 0", "n6 38 0", "n6 60 0"};
    for (int i = 0; i < 6; i++) {
        char map[512];
        (void)snprintf(map, sizeof map,
                       "n1 -200 0\nn2 260 0\nn3 0 -200\nn4 0 200\nn5 0 0: " SIGNALS "\n%s: " SIGNALS "\n"
                       "n7 40 -200\nn8 40 200\nw1 1 5 6 2: " ROAD "\nw2 3 5 4: highway=secondary\n"
                       "w3 7 6 8: highway=trunk\n",
                       maps[i / 2]);
        lay_settings.fixed_time = i % 2;
        kerb_lay(map, KERB_DRIVE_RIGHT);
        const struct kerb_vec ends[] = {{-190, 0}, {250, 0}, {0, -190}, {40, 190}};
        for (int from = 0; from < 4; from++) {
            kerb_add_trips(KERB_CAR, ends[from], ends[from ^ 1], from, 15, 9);
            kerb_add_trips(KERB_TRUCK, ends[from], ends[from ^ 1], 20 + from, 3, 40);
        }
        drive_past_lights(NULL);
    }
    cr_expect_gt(passages, 400);
    cr_expect_lt(latest_on_red, 5.1, "%g", latest_on_red);
}

static double waited_inside, slowest_oncoming;

static void watch_turners(const struct kerb_core *core, const struct kerb_sample *sample,
                          const struct kerb_sample *before)
{
    watch_reds(core, sample, before);
    uint32_t connection = connection_under(sample);
    if (connection == KERB_NONE)
        return;
    const struct kerb_connection *way = &laid.connections.items[connection];
    if (way->turn == KERB_TURN_LEFT && sample->speed == 0)
        waited_inside += core->settings.step;
    if (way->turn == KERB_TURN_STRAIGHT && core->now > 20 && core->now < 44)
        slowest_oncoming = kerb_min(slowest_oncoming, sample->speed);
}

static void turn_across_a_dense_stream(int turners)
{
    slowest_oncoming = INFINITY;
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-120, 0}, (struct kerb_vec){0, 100}, 8, turners, 2);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){195, 0}, (struct kerb_vec){-190, 0}, 0, 30, 2.5);
}

/* The first green ends at 45 s, and the next begins at 83 s. */
Test(lights, a_turner_waits_inside_and_clears_with_the_next_as_the_green_ends)
{
    lay_settings.fixed_time = true;
    kerb_lay(KERB_CROSSROADS(SIGNALS, ROAD, "highway=secondary"), KERB_DRIVE_RIGHT);
    turn_across_a_dense_stream(3);
    kerb_drive((struct kerb_drive){.set = "uniform", .watch = watch_turners});
    cr_expect_gt(waited_inside, 20, "%g", waited_inside);
    cr_expect_gt(slowest_oncoming, 12, "%g", slowest_oncoming);
    int cleared = 0;
    for (uint32_t trip = 0; trip < 33; trip++)
        cleared += driven.journals[trip].last.y > 50 && driven.journals[trip].arrived < 83;
    cr_expect_eq(cleared, 2, "%d", cleared);
}

/* Across a wide median the turner is out of its lane's way before it meets the oncoming one. */
Test(lights, where_there_is_room_others_get_by_a_waiting_turner)
{
    lay_settings.fixed_time = true;
    kerb_lay(
        "n2 7 -7: " SIGNALS "\nn3 7 7: " SIGNALS "\nn11 -300 -7\nn12 300 -7\nn13 7 -300\nn14 7 300\n"
        "n15 300 7\nn16 -300 7\nw1 11 2 12: highway=primary, oneway=yes, lanes=1\n"
        "w2 15 3 16: highway=primary, oneway=yes, lanes=1\nw3 13 2 3 14: highway=secondary, oneway=yes\n",
        KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-120, -7}, (struct kerb_vec){7, 100}, 14, 1, 0);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-120, -7}, (struct kerb_vec){100, -7}, 17, 4, 2);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){295, 7}, (struct kerb_vec){-190, 7}, 0, 60, 2);
    kerb_drive((struct kerb_drive){.set = "uniform", .watch = watch_turners});
    int straight_on = 0;
    for (uint32_t trip = 0; trip < 65; trip++)
        straight_on += driven.journals[trip].last.x > 50 && driven.journals[trip].arrived < 48;
    cr_expect_gt(waited_inside, 10, "%g", waited_inside);
    cr_expect_eq(straight_on, 4, "%d", straight_on);
}

/* Those of one green may still be inside when others come to turn across their way. */
Test(lights, turners_from_every_side_of_a_wide_junction_do_not_lock_it)
{
    const struct kerb_vec starts[] = {{-150, -7}, {7, -150}, {150, 7}, {-7, 150}};
    const struct kerb_vec goals[] = {{150, -7}, {7, 150}, {-150, 7}, {-7, -150}};
    for (uint64_t seed = 1; seed <= 4; seed++) {
        kerb_lay(KERB_DIVIDED_CROSSING(SIGNALS), KERB_DRIVE_RIGHT);
        for (int i = 0; i < 16; i++)
            kerb_add_trips(i % 5 ? KERB_CAR : KERB_BICYCLE, starts[i % 4], goals[(i + i / 4) % 4], i, 12, 25);
        kerb_drive((struct kerb_drive){.demand.seed = seed, .end = 1500});
        cr_expect_eq(driven.tally.trips.arrived, 16 * 12, "seed %d", (int)seed);
    }
}
