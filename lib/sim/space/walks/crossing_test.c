#include "sim/core/outing_fixture.h"

#include <criterion/criterion.h>

TestSuite(crossing, .fini = kerb_forget_town);

#define PLAIN KERB_LONG_STREET("note=none", "highway=tertiary, maxspeed=50")
#define ACROSS "a,60,0,-5,0,5,pedestrian\nb,100,0,5,0,-5,pedestrian\nc,145,0,-5,0,5,pedestrian\n"

static double slowest = INFINITY; /* m/s of any vehicle near the middle of the street */
static int on_green;              /* times that someone came on to the road while a light was not red */

static void watch_speeds(const struct kerb_core *core, enum kerb_kind kind, const struct kerb_sample *sample)
{
    (void)core;
    if (kind != KERB_PEDESTRIAN && fabs(sample->x) < 30)
        slowest = kerb_min(slowest, sample->speed);
}

Test(crossing, an_empty_road_is_crossed_aslant_and_at_once)
{
    kerb_lay_town(PLAIN);
    kerb_go_out((struct kerb_outing){.trips = "a,0,-100,-5,100,5,pedestrian\n"});
    cr_expect(whole_tally.crossings == 1 && whole_tally.diagonal_crossings == 1);
    cr_expect_eq(whole_tally.kerb_seconds, 0);
}

Test(crossing, a_cautious_walker_waits_for_a_gap_and_stops_nobody)
{
    kerb_lay_town(PLAIN);
    kerb_go_out((struct kerb_outing){"town.patience=100 town.caution=1.5",
                                     ACROSS,
                                     {.inflow = 300, .duration = 250},
                                     .watch = watch_speeds});
    cr_expect_eq(whole_tally.crossings, 3);
    cr_expect_gt(whole_tally.kerb_seconds, 3);
    cr_expect_gt(slowest, 2);
}

Test(crossing, one_who_runs_out_of_patience_is_let_across_an_endless_stream)
{
    kerb_lay_town(PLAIN);
    kerb_go_out((struct kerb_outing){.trips = ACROSS, .demand = {.inflow = 1500, .duration = 300}});
    cr_expect_gt(whole_tally.kerb_seconds, 30);
    cr_expect_lt(whole_tally.kerb_seconds, 3 * 55);
}

Test(crossing, drivers_stop_at_a_zebra)
{
    kerb_lay_town(KERB_LONG_STREET("highway=crossing, crossing=zebra", "highway=tertiary, maxspeed=50"));
    kerb_go_out((struct kerb_outing){
        .trips = ACROSS, .demand = {.inflow = 1000, .duration = 200}, .watch = watch_speeds});
    cr_expect_eq(whole_tally.diagonal_crossings, 0);
    cr_expect_lt(whole_tally.kerb_seconds, 3 * 15);
    cr_expect_lt(slowest, 0.5);
}

static void watch_lights(const struct kerb_core *core, enum kerb_kind kind, const struct kerb_sample *sample)
{
    (void)core;
    if (kind == KERB_PEDESTRIAN && sample->y > -3 && sample->y < -2)
        on_green += kerb_colour_now(0) != KERB_COLOUR_RED;
}

Test(crossing, people_wait_for_the_lights_though_nothing_is_coming)
{
    kerb_lay_town(KERB_LONG_STREET("highway=crossing, crossing=traffic_signals", "highway=primary, lanes=6"));
    kerb_go_out((struct kerb_outing){.trips = "a,1,0,-12,0,12,pedestrian\n", .watch = watch_lights});
    cr_expect_gt(whole_tally.kerb_seconds, 15);
    cr_expect_eq(on_green, 0);
}

Test(crossing, crowds_at_every_corner_leave_drivers_their_turn)
{
    kerb_lay_town(
        KERB_CROSSROADS("highway=traffic_signals", "highway=primary, lanes=4", "highway=residential"));
    for (int cells = 0; cells < 2; cells++) {
        kerb_go_out((struct kerb_outing){"demand.period=400", .demand = {.trips = 90, .walkers = 270},
                                         .model = cells ? KERB_MODEL_NASCH : KERB_MODEL_IDM});
        cr_expect_lt((whole_tally.trips.seconds - whole_tally.walks.seconds) / 90, 180);
    }
}

Test(crossing, nobody_is_hit_at_a_busy_junction_under_either_model_or_at_the_longest_step)
{
    kerb_lay_town(KERB_CROSSROADS("note=none", "highway=secondary, lanes=4", "highway=residential"));
    for (int gait = KERB_WALK_SOCIAL; gait <= KERB_WALK_STEERING; gait++) {
        kerb_go_out((struct kerb_outing){"mixed demand.period=120", .demand = {.trips = 60, .walkers = 100},
                                         .gait = (enum kerb_walk_model)gait, .step = gait ? 1 : 0.5});
        cr_expect_eq(whole_tally.walks.arrived, 100);
        cr_expect_gt(whole_tally.crossings, 80);
    }
}

Test(crossing, drivers_in_cells_stop_at_a_zebra_and_go_on_after)
{
    kerb_lay_town(KERB_LONG_STREET("highway=crossing, crossing=zebra", "highway=tertiary, maxspeed=50"));
    kerb_go_out((struct kerb_outing){.trips = ACROSS,
                                     .demand = {.inflow = 1000, .duration = 200},
                                     .model = KERB_MODEL_NASCH,
                                     .watch = watch_speeds});
    cr_expect_eq(whole_tally.crossings, 3);
    cr_expect_lt(whole_tally.kerb_seconds, 3 * 15);
    cr_expect_eq(slowest, 0);
}

Test(crossing, nobody_is_hit_at_a_busy_junction_by_vehicles_in_cells)
{
    kerb_lay_town(KERB_CROSSROADS("note=none", "highway=secondary, lanes=4", "highway=residential"));
    kerb_go_out((struct kerb_outing){"mixed demand.period=240", .demand = {.trips = 150, .walkers = 200},
                                     .model = KERB_MODEL_NASCH, .step = 0.25});
    cr_expect_eq(whole_tally.walks.arrived, 200);
    cr_expect_gt(whole_tally.crossings, 160);
}

Test(crossing, nobody_is_hit_where_vehicles_pass_between_lanes_and_cells)
{
    kerb_lay_town(KERB_CROSSROADS("note=none", "highway=secondary, lanes=4", "highway=tertiary"));
    for (int radius = 50; radius <= 110; radius += 30) {
        struct kerb_focus focus = {{-radius, -radius, radius, radius}, INFINITY};
        kerb_go_out((struct kerb_outing){"demand.period=200", .demand = {.trips = 120, .walkers = 120},
                                         .focus = &focus});
        cr_expect_eq(whole_tally.walks.arrived, 120);
    }
}

Test(crossing, no_trailer_hits_anyone_at_a_corner)
{
    kerb_lay_town(KERB_CROSSROADS("note=none", "highway=tertiary", "highway=residential"));
    const char *fleet = "articulated_truck.share=1 articulated_bus.share=1 demand.period=400";
    kerb_go_out((struct kerb_outing){fleet, .demand = {.trips = 40, .walkers = 120}});
    cr_expect_eq(whole_tally.trips.unroutable, 0);
}
