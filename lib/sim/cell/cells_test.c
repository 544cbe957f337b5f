#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>
#include <stdio.h>

TestSuite(cells, .fini = kerb_forget_drive);

static const double warm_up = 300; /* s */
static double metres_driven;

static void lay_ring(void)
{
    lay_settings.cell_length = 7.5;
    kerb_lay("n1 0 -400\nn2 400 -400\nn3 400 400\nn4 -400 400\nn5 -400 -400\nw1 1 2 3 4 5 1: "
             "highway=motorway, lanes=1\n",
             KERB_DRIVE_RIGHT);
}

static void watch_flow(const struct kerb_core *core, const struct kerb_sample *sample,
                       const struct kerb_sample *before)
{
    (void)core;
    metres_driven += before && driven.end > warm_up ? sample->speed : 0;
}

/* Returns the vehicles that pass a point in a second, and sets the share of cells that they take. */
static double ring_flow(const char *set, double wanted, double *density)
{
    const double end = 1100;
    metres_driven = 0;
    kerb_drive((struct kerb_drive){.set = set,
                                   .model = KERB_MODEL_NASCH,
                                   .step = 1,
                                   .end = end,
                                   .demand.density = wanted / 7.5,
                                   .watch = watch_flow});
    *density = (double)driven.tally.trips.running /
               (laid.lanes.items->shape.cell_count + laid.connections.items->shape.cell_count);
    return metres_driven / (laid.lanes.items->shape.length + laid.connections.items->shape.length) /
           (end - warm_up);
}

static const double densities[] = {0.1, 0.25, 0.5, 0.75, 0.95};

Test(cells, without_slowdowns_the_flow_on_a_ring_is_exact)
{
    lay_ring();
    for (int i = 0; i < 5; i++) {
        double density;
        double flow = ring_flow("nasch.slowdown=0 nasch.top_speed=5", densities[i], &density);
        cr_expect_float_eq(flow / kerb_min(5 * density, 1 - density), 1, 0.02, "%g at %g", flow, density);
    }
}

Test(cells, at_one_cell_a_second_the_flow_on_a_ring_is_exact)
{
    lay_ring();
    for (int i = 0; i < 5; i++) {
        double density;
        double flow = ring_flow("nasch.slowdown=0.25 nasch.top_speed=1", densities[i], &density);
        cr_expect_float_eq(flow / ((1 - sqrt(1 - 3 * density * (1 - density))) / 2), 1, 0.02, "%g at %g",
                           flow, density);
    }
}

enum {
    RING_CELLS = 430,
    LAG = 10,
    WATCHED = 200
};
static bool standing[WATCHED][RING_CELLS];

static void watch_standing(const struct kerb_core *core, const struct kerb_sample *sample,
                           const struct kerb_sample *before)
{
    (void)core;
    if (before && driven.end >= warm_up && sample->speed == 0 && sample->lane == 0)
        standing[(int)(driven.end - warm_up)][(int)(sample->position / 7.5)] = true;
}

Test(cells, jams_travel_backwards)
{
    lay_ring();
    kerb_drive((struct kerb_drive){.set = "nasch.slowdown=0.25 nasch.top_speed=5",
                                   .model = KERB_MODEL_NASCH,
                                   .step = 1,
                                   .end = warm_up + WATCHED - 1,
                                   .demand.density = 0.2 / 7.5,
                                   .watch = watch_standing});
    int best_shift = 0;
    int most = 0;
    for (int shift = -2 * LAG; shift <= 2 * LAG; shift++) {
        int alike = 0;
        for (int second = LAG; second < WATCHED; second++)
            for (int cell = 2 * LAG; cell < RING_CELLS - 2 * LAG; cell++)
                alike += standing[second - LAG][cell] && standing[second][cell + shift];
        best_shift = alike > most ? shift : best_shift;
        most = alike > most ? alike : most;
    }
    cr_expect(best_shift <= -LAG / 2 && best_shift >= -LAG, "%d cells in %d s", best_shift, LAG);
}

Test(cells, a_red_light_holds_the_queue_and_the_main_road_goes_first)
{
    lay_settings.fixed_time = true;
    const char *const maps[] = {
        KERB_CROSSROADS("highway=traffic_signals", "highway=primary", "highway=residential"),
        KERB_CROSSROADS("", "highway=primary", "highway=residential")};
    for (int i = 0; i < 2; i++) {
        kerb_lay(maps[i], KERB_DRIVE_RIGHT);
        kerb_add_trips(KERB_CAR, (struct kerb_vec){0, -100}, (struct kerb_vec){0, 180}, 10, 1, 0);
        kerb_add_trips(KERB_CAR, (struct kerb_vec){-180, 0}, (struct kerb_vec){180, 0}, 0, 8, 2);
        kerb_drive((struct kerb_drive){.set = "nasch.slowdown=0", .model = KERB_MODEL_NASCH});
        cr_expect(driven.journals[5].longest_stand > (i ? 5 : 25) &&
                      driven.journals[5].longest_stand == driven.longest_stand,
                  "%g", driven.journals[5].longest_stand);
    }
}

Test(cells, a_car_passes_a_bicycle_where_there_are_two_lanes)
{
    kerb_lay("n1 0 0\nn2 2000 0\nw1 1 2: highway=primary, oneway=yes, lanes=2\n", KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_BICYCLE, (struct kerb_vec){20, -2}, (struct kerb_vec){1900, -2}, 0, 1, 0);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){20, -2}, (struct kerb_vec){1900, -2}, 30, 1, 0);
    kerb_drive((struct kerb_drive){.model = KERB_MODEL_NASCH, .step = 0.1});
    cr_expect(driven.journals[1].arrived < driven.journals[0].arrived &&
              driven.tally.driving.lane_changes > 0);
}

enum {
    SHORT_LANE_CELLS = 3
};
static int cars_in_short_lanes;

static void watch_short_lanes(const struct kerb_core *core, const struct kerb_sample *sample,
                              const struct kerb_sample *before)
{
    (void)core;
    (void)before;
    const double late_in_red = 25; /* s */
    cars_in_short_lanes += driven.end == late_in_red && sample->lane < laid.lanes.count &&
                           laid.lanes.items[sample->lane].shape.cell_count == SHORT_LANE_CELLS;
}

Test(cells, a_queue_fills_both_lanes_where_a_road_widens_before_a_red_light)
{
    lay_settings.fixed_time = true;
    kerb_lay("n1 0 -200\nn2 0 -32\nn3 0 0: highway=traffic_signals\nn4 0 200\nn5 -200 0\nn6 200 0\n"
             "w1 1 2: highway=residential, oneway=yes, lanes=1\n"
             "w2 2 3 4: highway=residential, oneway=yes, lanes=2\nw3 5 3 6: highway=primary\n",
             KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){0, -70}, (struct kerb_vec){-180, 0}, 0, 6, 3);
    kerb_drive((struct kerb_drive){
        .set = "nasch.slowdown=0", .model = KERB_MODEL_NASCH, .step = 1, .watch = watch_short_lanes});
    cr_expect_eq(cars_in_short_lanes, 2 * SHORT_LANE_CELLS, "%d", cars_in_short_lanes);
}

static void drive_random_town(uint64_t seed)
{
    kerb_lay_random_town(seed);
    struct kerb_focus corner = {{-100, -100, 100, 100}, INFINITY};
    kerb_drive((struct kerb_drive){.set = seed % 3 ? "demand.period=300" : "mixed demand.period=400",
                                   .model = seed % 2 ? KERB_MODEL_IDM : KERB_MODEL_NASCH,
                                   .focus = seed % 2 ? &corner : NULL,
                                   .demand = {.trips = 200, .seed = seed}});
    cr_expect_eq(driven.tally.trips.arrived, 200, "in town %d", (int)seed);
}

Test(cells, on_random_towns_no_cell_is_shared_and_all_arrive_with_and_without_a_focus)
{
    struct kerb_seeds seeds = kerb_town_seeds(6);
    for (uint64_t seed = seeds.first; seed < seeds.end; seed++)
        drive_random_town(seed);
}

Test(cells, nobody_sets_off_on_a_vehicle_that_has_just_been_handed_over)
{
    drive_random_town(125);
}

Test(cells, a_turn_that_cannot_be_made_within_a_focus_is_not_missed_for_ever)
{
    drive_random_town(159);
}

Test(cells, a_car_closes_up_behind_a_lorry_that_waits_for_it_to_clear_the_last_junction)
{
    drive_random_town(399);
}

Test(cells, nobody_blocks_a_junction_for_a_lane_that_is_full_up_to_the_focus)
{
    drive_random_town(385);
}

/* A one-way loop leaves a roundabout and comes back to it. Two busy roads join the loop on the way. */
Test(cells, a_circle_of_full_lanes_moves_before_the_roads_that_join_it)
{
    kerb_lay(
        "n1 20 0\nn2 0 20\nn3 -20 0\nn4 0 -20\nn5 14 14\nn6 -14 14\nn7 -14 -14\nn8 14 -14\n"
        "n11 0 70\nn12 40 70\nn13 80 70\nn14 80 30\nn15 80 0\nn21 40 300\nn22 300 30\nn23 -300 0\nn24 0 "
        "-300\n"
        "w1 1 5 2 6 3 7 4 8 1: highway=primary, junction=roundabout, lanes=1\n"
        "w2 2 11 12 13 14 15 1: highway=residential, oneway=yes\n"
        "w3 21 12: highway=primary, oneway=yes, lanes=1\nw4 22 14: highway=primary, oneway=yes, lanes=1\n"
        "w5 3 23: highway=primary\nw6 4 24: highway=primary\n",
        KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){40, 250}, (struct kerb_vec){-200, 0}, 0, 60, 2);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){250, 30}, (struct kerb_vec){60, 70}, 0, 60, 2);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){0, -250}, (struct kerb_vec){80, 15}, 0, 60, 2);
    kerb_drive((struct kerb_drive){.model = KERB_MODEL_NASCH, .step = 1, .end = 3000});
    cr_expect_eq(driven.tally.trips.arrived, 180);
    cr_expect_gt(driven.tally.driving.gridlocks_undone, 0);
}
