#include "sim/core/outing_fixture.h"

#include <criterion/criterion.h>
#include <string.h>

TestSuite(shared_traffic, .fini = kerb_forget_town);

static double fastest_within; /* m/s */
static double queue_end;      /* m from the junction, of the furthest that stood on the side road */

static bool last_within[4]; /* by trip: whether it was last seen in the street */

static void watch(const struct kerb_core *core, enum kerb_kind kind, const struct kerb_sample *sample)
{
    (void)core;
    if (sample->agent < KERB_COUNT_OF(last_within))
        last_within[sample->agent] = fabs(sample->y) < 5;
    if (kind != KERB_PEDESTRIAN && fabs(sample->y) < 5)
        fastest_within = kerb_max(fastest_within, sample->speed);
    if (kind != KERB_PEDESTRIAN && sample->speed < 0.1 && fabs(sample->y) < 150)
        queue_end = kerb_max(queue_end, fabs(sample->y));
}

static double sharpest_bend; /* rad */

/* A trailer that is drawn straight on unbends by about an eighth in each metre. */
static void watch_trailer(const struct kerb_core *core, enum kerb_kind kind, const struct kerb_sample *sample)
{
    static float bends[12];
    double unbent = fabsf(bends[sample->agent]) - fabsf(sample->articulation);
    (void)kind;
    if (fabs(sample->y) > 15 && fabs(sample->y) < 100)
        cr_assert_lt(fabs(unbent),
                     0.001 + 0.14 * fabsf(bends[sample->agent]) * (sample->speed + 1) * core->settings.step);
    bends[sample->agent] = sample->articulation;
    sharpest_bend = kerb_max(sharpest_bend, fabsf(sample->articulation));
}

static void lay(void)
{
    kerb_lay_town(KERB_CROSSROADS("note=none", "highway=tertiary, name=High Street", "highway=tertiary"));
    cr_assert(kerb_share_street("High Street"));
}

Test(shared_traffic, trips_pass_through_start_and_end_in_one)
{
    lay();
    kerb_go_out((struct kerb_outing){.trips = "through,0,2,-180,2,180,car\nout,0,-100,-2,2,180,truck\n"
                                              "in,30,2,-180,100,-2,bus\nwithin,0,100,2,-100,2,bicycle\n",
                                     .watch = watch});
    cr_expect(whole_tally.trips.arrived == 4 && whole_tally.street_visits == 4);
    cr_expect_eq(last_within[0] + last_within[1] + last_within[2] + last_within[3], 2);
    cr_expect_float_eq(fastest_within, KERB_KMH(20), 0.1);
}

Test(shared_traffic, queues_reach_back_into_the_lanes_and_drain)
{
    lay();
    kerb_go_out((struct kerb_outing){"mixed", .demand = {.inflow = 900, .duration = 100}, .watch = watch});
    cr_expect_gt(queue_end, 60);
}

Test(shared_traffic, nobody_sets_off_into_a_vehicle_that_has_just_passed_a_gate)
{
    lay();
    char trips[4000] = "";
    for (int i = 0; i < 60; i++)
        (void)snprintf(trips + strlen(trips), sizeof trips - strlen(trips), "%d,%d,2,%d,2,180,%s\n", i, i,
                       -15 - i * 7 % 25, i % 4 ? "car" : "truck");
    kerb_go_out((struct kerb_outing){.trips = trips});
    cr_expect_eq(whole_tally.trips.arrived, 60);
}

Test(shared_traffic, a_driver_with_no_room_beyond_a_junction_takes_another_exit)
{
    kerb_lay_town(KERB_CROSSROADS("note=none", "highway=tertiary, name=High Street", "highway=tertiary"));
    cr_assert(kerb_share_street("High Street"));
    const struct kerb_lane *north = &laid.lanes.items[kerb_link_along(5, 4)->first_lane];
    for (uint32_t i = 0; i < north->speed_limit_count; i++)
        laid.speed_limits.items[north->first_speed_limit + i].speed_limit = 0.1F;
    kerb_go_out((struct kerb_outing){.trips =
                                         "a,0,2,-90,2,35,car\nb,2,2,-90,2,35,car\nc,4,2,-90,2,35,car\n"
                                         "d,6,2,-90,2,35,car\ne,8,2,-90,2,35,car\nf,9,2,-90,2,35,car\n"});
    cr_expect_gt(whole_tally.driving.reroutes, 0);
}

Test(shared_traffic, a_truck_takes_no_turn_through_a_short_lane_on_which_a_bicycle_waits)
{
    kerb_lay_town("n1 -150 0\nn2 -14 0\nn3 14 0\nn4 150 0\nn5 -14 -120\nn6 14 120\n"
                  "w1 1 2 3 4: highway=tertiary, name=High Street\nw2 2 5: highway=residential\nw3 3 6: "
                  "highway=residential\n");
    cr_assert(kerb_share_street("High Street"));
    const struct kerb_lane *between = &laid.lanes.items[kerb_link_along(2, 3)->first_lane];
    cr_assert(kerb_stretch_is_empty(between->storage[KERB_STORAGE_LARGE]) &&
              !kerb_stretch_is_empty(between->storage[KERB_STORAGE_SMALL_AMONG_LARGE]));
    char trips[4000] = "";
    for (int i = 0; i < 20; i++)
        (void)snprintf(trips + strlen(trips), sizeof trips - strlen(trips),
                       "b%d,%d,-80,-2,16,100,bicycle\nt%d,%d,-100,-2,120,-2,truck\nc%d,%d,120,2,-120,2,car\n",
                       i, 21 * i, i, 21 * i, i, 19 * i);
    kerb_go_out((struct kerb_outing){.trips = trips});
    cr_expect_eq(whole_tally.trips.arrived, 60);
}

Test(shared_traffic, a_trailer_bends_in_one_and_keeps_its_bend_through_the_gates)
{
    lay();
    kerb_go_out((struct kerb_outing){"car.share=0 articulated_truck.share=1 demand.period=300",
                                     .demand = {.trips = 12}, .watch = watch_trailer});
    cr_expect_gt(sharpest_bend, KERB_DEGREES(40));
    cr_expect_gt(whole_tally.street_visits, 5);
}

Test(shared_traffic, its_signals_hold_nobody_up)
{
    kerb_lay_town(
        KERB_CROSSROADS("highway=traffic_signals", "highway=tertiary, name=High Street", "highway=tertiary"));
    cr_assert(kerb_share_street("High Street"));
    kerb_go_out((struct kerb_outing){
        .trips = "a,0,-100,-2,100,-2,car\nb,25,-100,-2,100,-2,car\nc,50,-100,-2,100,-2,car\n"
                 "d,75,-100,-2,100,-2,car\ne,10,2,-60,2,60,car\nf,60,2,-60,2,60,car\n",
        .watch = watch});
    cr_expect_eq(whole_tally.street_visits, 6);
    cr_expect_gt(whole_tally.street_metres / whole_tally.street_seconds, 0.85 * KERB_KMH(20));
}

Test(shared_traffic, a_crowd_slows_vehicles_and_both_get_through)
{
    lay();
    kerb_go_out((struct kerb_outing){"demand.period=150", .demand = {.trips = 20}});
    double alone = whole_tally.street_metres / whole_tally.street_seconds;
    kerb_go_out((struct kerb_outing){"demand.period=150", .demand = {.trips = 20, .walkers = 200}});
    cr_expect_lt(whole_tally.street_metres / whole_tally.street_seconds, 0.85 * alone);
}

Test(shared_traffic, vehicles_that_are_placed_at_the_start_find_their_way_out)
{
    lay();
    kerb_go_out((struct kerb_outing){.demand = {.density = 0.02}, .step = 1});
    cr_expect_gt(whole_tally.street_visits, 15);
}

Test(shared_traffic, one_has_lanes_round_it_in_a_town_of_cells)
{
    kerb_lay_town(
        "n1 -100 0\nn2 0 0\nn3 100 0\nn4 0 -150\nn5 0 150\nn6 0 -600\nn7 0 600\nn8 200 -150\nn9 200 150\n"
        "w1 1 2 3: highway=tertiary, name=High Street\nw2 6 4 2 5 7: highway=tertiary\n"
        "w3 4 8 9 5: highway=residential\n");
    cr_assert(kerb_share_street("High Street"));
    kerb_go_out((struct kerb_outing){
        .trips = "through,0,2,-550,2,550,car\n", .model = KERB_MODEL_NASCH, .watch = watch});
    cr_expect(whole_tally.trips.arrived == 1 && whole_tally.street_visits == 1);
    cr_expect(fastest_within > KERB_KMH(15) && fastest_within <= KERB_KMH(20));
    const struct kerb_focus elsewhere = {{150, -200, 250, 200}, INFINITY};
    kerb_go_out((struct kerb_outing){"demand.period=200", .demand = {.trips = 80, .walkers = 40},
                                     .focus = &elsewhere});
    cr_expect_eq(whole_tally.trips.arrived, 120);
    cr_expect_gt(whole_tally.street_visits, 20);
}

Test(shared_traffic, long_vehicles_pass_through_among_cars_and_people)
{
    lay();
    for (uint64_t seed = 0; seed < 3; seed++) {
        kerb_go_out(
            (struct kerb_outing){"articulated_truck.share=0.15 articulated_bus.share=0.15 demand.period=400",
                                 .demand = {.trips = 40, .walkers = 40, .seed = seed}});
        cr_expect_gt(whole_tally.street_visits, 10);
    }
}

Test(shared_traffic, a_long_vehicle_is_not_routed_through_a_gate_that_has_no_room_for_it)
{
    kerb_lay_town("n1 -150 0\nn2 0 0\nn3 150 0\nn4 0 60\nn5 -150 60\nn6 150 60\n"
                  "w1 1 2 3: highway=tertiary, name=High Street\nw2 2 4: highway=tertiary\nw3 5 4 6: "
                  "highway=tertiary\n");
    cr_assert(kerb_share_street("High Street"));
    kerb_go_out((struct kerb_outing){
        .trips = "in,0,-100,58,100,-2,articulated_truck\nby,9,-100,58,100,58,articulated_truck\n"
                 "bus,30,-100,58,100,-2,bus\n"});
    cr_expect(whole_tally.trips.unroutable == 1 && whole_tally.trips.arrived == 2);
    cr_expect_eq(kerb_count_warnings(&imported.warnings, "no room for a long vehicle"), 1);
}

/* Nobody can stand between its five side roads, so one turn takes a car 100 m. */
Test(shared_traffic, a_file_goes_through_a_row_of_junctions_together)
{
    kerb_lay_town("n1 -300 0\nn2 -40 0\nn3 -20 0\nn4 0 0\nn5 20 0\nn6 40 0\nn7 300 0\n"
                  "n12 -40 90\nn13 -20 -90\nn14 0 90\nn15 20 -90\nn16 40 90\n"
                  "w1 1 2 3 4 5 6 7: highway=tertiary, name=High Street\nw2 2 12: highway=residential\n"
                  "w3 3 13: highway=residential\nw4 4 14: highway=residential\nw5 5 15: highway=residential\n"
                  "w6 6 16: highway=residential\n");
    cr_assert(kerb_share_street("High Street"));
    kerb_go_out((struct kerb_outing){.trips = "a,0,-150,-2,150,-2,car\n"});
    double alone = whole_tally.trips.seconds;
    kerb_go_out((struct kerb_outing){.trips = "a,0,-150,-2,150,-2,car\nb,0,-165,-2,135,-2,car\n"
                                              "c,0,-180,-2,120,-2,car\nd,0,-195,-2,105,-2,car\n"});
    cr_expect_lt(whole_tally.trips.seconds / 4, alone + 5);
}
