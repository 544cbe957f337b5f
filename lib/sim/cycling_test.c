/* Cycle lanes, cycleways and bus lanes, and the rules that bind some kinds on some lanes, in every engine. */
#include "layout/lanes_fixture.h"
#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>

static void forget(void)
{
    kerb_forget_drive();
    kerb_forget_lanes();
}

TestSuite(cycling, .fini = forget);

static const enum kerb_driver_model models[] = {KERB_MODEL_IDM, KERB_MODEL_NASCH};

#define MAIN_ROAD "highway=secondary, maxspeed=50"

static uint8_t kinds[256]; /* by trip */

static void note_kinds(const struct kerb_core *core, const struct kerb_sample *sample,
                       const struct kerb_sample *before)
{
    (void)before;
    kinds[sample->agent] = core->demand->trips.items[sample->agent].kind;
}

/* s, of the latest run. */
static double mean_trip(enum kerb_kind kind)
{
    double sum = 0;
    uint32_t count = 0;
    for (uint32_t i = 0; i < driven.tally.trips.arrived; i++) {
        sum += kinds[i] == kind ? driven.journals[i].arrived - driven.journals[i].departed : 0;
        count += kinds[i] == kind;
    }
    cr_assert_gt(count, 0);
    return sum / count;
}

struct stream {
    enum kerb_kind kind;
    struct kerb_vec from, to;
    double interval; /* s */
};

enum {
    STREAM_TRIPS = 30
};

static void drive(const struct stream *streams, uint32_t count)
{
    for (const struct stream *stream = streams; stream < streams + count; stream++)
        kerb_add_trips(stream->kind, stream->from, stream->to, 0, STREAM_TRIPS, stream->interval);
    kerb_drive((struct kerb_drive){.watch = note_kinds});
    cr_assert_eq(driven.tally.trips.arrived, count * STREAM_TRIPS);
}

/* The first stream keeps its pace among the second, which loses time to it. */
static void expect_priority(const struct stream streams[2])
{
    drive(streams, 1);
    double first = mean_trip(streams[0].kind);
    drive(streams + 1, 1);
    double second = mean_trip(streams[1].kind);
    drive(streams, 2);
    cr_expect_lt(mean_trip(streams[0].kind), first + 1.5);
    cr_expect_gt(mean_trip(streams[1].kind), second + 1.5);
}

Test(cycling, those_who_turn_across_a_cycle_lane_give_way_to_it)
{
    for (enum kerb_side side = KERB_DRIVE_RIGHT; side <= KERB_DRIVE_LEFT; side++) {
        double kerb = side == KERB_DRIVE_RIGHT ? -1 : 1;
        kerb_lay(KERB_CROSSROADS("", MAIN_ROAD ", cycleway=lane", "highway=residential"), side);
        const struct stream streams[] = {{KERB_BICYCLE, {-150, 4 * kerb}, {150, 4 * kerb}, 7},
                                         {KERB_CAR, {-150, kerb}, {-1, 150 * kerb}, 6}};
        expect_priority(streams);
    }
}

Test(cycling, those_who_turn_across_a_bus_lane_give_way_to_it)
{
    kerb_lay(KERB_CROSSROADS("", MAIN_ROAD ", busway=lane", "highway=residential"), KERB_DRIVE_RIGHT);
    const struct kerb_link *entry = kerb_link_along(1, 5);
    const struct kerb_connection *turn = kerb_connection_from(entry, 1, kerb_link_along(5, 3));
    cr_expect(kerb_gives_way(turn, kerb_connection_from(entry, 0, kerb_link_along(5, 2))));
    cr_expect_eq(turn->flags, 0, "with no buses about, nobody slows to look");
}

#define CROSSING(node)                                                                                       \
    "n1 -200 0\nn2 200 0\nn3 0 -200\nn4 0 200\nn5 0 0: " node "\nw1 1 5 2: " MAIN_ROAD                       \
    "\nw2 3 5 4: highway=cycleway\n"

static const struct stream crossing_streams[] = {{KERB_CAR, {-150, -1}, {150, -1}, 6},
                                                 {KERB_BICYCLE, {1, -40}, {1, 40}, 5}};

Test(cycling, a_cycleway_gives_way_to_the_road_that_it_crosses_and_costs_cars_nothing)
{
    kerb_lay("n1 -200 0\nn2 200 0\nw1 1 2: " MAIN_ROAD "\n", KERB_DRIVE_RIGHT);
    drive(crossing_streams, 1);
    double plain = mean_trip(KERB_CAR);
    kerb_lay(CROSSING(""), KERB_DRIVE_RIGHT);
    drive(crossing_streams, 1);
    cr_expect_float_eq(mean_trip(KERB_CAR), plain, 0.1);
    expect_priority(crossing_streams);
}

Test(cycling, at_a_signal_crossing_bicycles_go_with_the_people)
{
    kerb_lay(CROSSING("highway=crossing, crossing=traffic_signals"), KERB_DRIVE_RIGHT);
    cr_assert_eq(laid.phases.count, 2);
    uint32_t signal = kerb_connection_from(kerb_link_along(3, 5), 0, kerb_link_along(5, 4))->signal;
    cr_expect(laid.phases.items[1].green == 1U << signal && !(laid.phases.items[0].green >> signal & 1));
    drive(crossing_streams, 2);
}

Test(cycling, a_cycle_lane_adds_no_junction_and_no_signal)
{
    kerb_lay("n1 -200 0\nn2 200 0\nn3 0 -200\nn4 0 200\nn5 0 0: highway=traffic_signals\nn6 -150 0\nw1 1 "
             "6: " MAIN_ROAD "\nw2 6 5 2: " MAIN_ROAD ", cycleway=lane\nw3 3 5 4: " MAIN_ROAD "\n",
             KERB_DRIVE_RIGHT);
    cr_expect(laid.junctions.count == 5 && laid.signal_count == 4 && laid.phases.count == 2);
    cr_expect_eq(laid.links.count, 12);
}

Test(cycling, bicycles_ride_against_a_one_way_street_past_buses_on_a_bend)
{
    kerb_lay("n1 0 0\nn2 150 0\nn3 150 150\nw1 1 2 3: highway=residential, oneway=yes, oneway:bicycle=no, "
             "cycleway=lane\n",
             KERB_DRIVE_RIGHT);
    const struct stream streams[] = {{KERB_BICYCLE, {148, 140}, {10, 2}, 4},
                                     {KERB_BUS, {10, 0}, {150, 140}, 8}};
    drive(streams, 1);
    double alone = mean_trip(KERB_BICYCLE);
    drive(streams, 2);
    cr_expect_float_eq(mean_trip(KERB_BICYCLE), alone, 0.5);
}

Test(cycling, a_crowded_junction_with_every_sort_of_lane_drains)
{
    kerb_lay(KERB_CROSSROADS("highway=traffic_signals", MAIN_ROAD ", busway=lane, cycleway=lane",
                             MAIN_ROAD ", cycleway=track") "n6 -200 -12\nn7 0 -12\nn8 200 -12\nw5 1 6 7 8 2: "
                                                           "highway=cycleway\nw6 7 5: highway=cycleway\n",
             KERB_DRIVE_RIGHT);
    for (uint32_t i = 0; i < KERB_COUNT_OF(models); i++) {
        kerb_drive((struct kerb_drive){"mixed bicycle.share=0.5 bus.share=0.2",
                                       .demand = {.trips = 200, .duration = 200}, .model = models[i]});
        cr_expect_eq(driven.tally.trips.arrived, 200);
    }
}

static double top_speeds[KERB_VEHICLE_KIND_COUNT];

static void note_speeds(const struct kerb_core *core, const struct kerb_sample *sample,
                        const struct kerb_sample *before)
{
    (void)before;
    double *top = &top_speeds[core->demand->trips.items[sample->agent].kind];
    *top = kerb_max(*top, sample->speed);
}

Test(cycling, a_limit_for_trucks_binds_them_alone)
{
    kerb_lay("n1 0 0\nn2 2000 0\nw1 1 2: highway=primary, maxspeed=100, maxspeed:hgv=45\n", KERB_DRIVE_RIGHT);
    for (uint32_t i = 0; i < KERB_COUNT_OF(models); i++) {
        top_speeds[KERB_CAR] = top_speeds[KERB_TRUCK] = 0;
        kerb_add_trips(KERB_CAR, (struct kerb_vec){5, -2}, (struct kerb_vec){1900, -2}, 0, 1, 1);
        kerb_add_trips(KERB_TRUCK, (struct kerb_vec){5, -2}, (struct kerb_vec){1900, -2}, 10, 1, 1);
        kerb_drive((struct kerb_drive){.model = models[i], .watch = note_speeds});
        cr_expect(top_speeds[KERB_TRUCK] > 10 && top_speeds[KERB_TRUCK] < 15, "%g", top_speeds[KERB_TRUCK]);
        cr_expect_gt(top_speeds[KERB_CAR], 22);
    }
}

static uint32_t changes[2]; /* at the broken line, and at the solid one */

static void note_changes(const struct kerb_core *core, const struct kerb_sample *sample,
                         const struct kerb_sample *before)
{
    const struct kerb_network *network = core->network;
    if (before && sample->lane != before->lane && sample->lane < network->lanes.count &&
        before->lane < network->lanes.count &&
        network->lanes.items[sample->lane].link == network->lanes.items[before->lane].link)
        changes[sample->x > 900]++;
}

Test(cycling, drivers_take_their_lane_before_a_solid_line_begins)
{
    kerb_lay("n1 0 0\nn2 800 0\nn3 1400 0\nn4 1400 300\nn5 1700 0\nw1 1 2: " MAIN_ROAD
             ", oneway=yes, lanes=2\n"
             "w2 2 3: " MAIN_ROAD ", oneway=yes, change:lanes=no|no, turn:lanes=left|through\n"
             "w3 3 4: " MAIN_ROAD ", oneway=yes\nw4 3 5: " MAIN_ROAD ", oneway=yes\n",
             KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){20, -2}, (struct kerb_vec){1400, 200}, 0, 20, 10);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){20, 2}, (struct kerb_vec){1600, 0}, 5, 20, 10);
    kerb_drive((struct kerb_drive){.watch = note_changes});
    cr_expect_geq(changes[0], 15);
    cr_expect_eq(changes[1], 0);
}

Test(cycling, a_truck_starts_and_arrives_beyond_bends_that_two_cannot_share)
{
    const char *const maps[] = {
        "n1 0 0\nn2 300 0\nn3 300 300\nn4 900 300\nn5 900 0\nw1 1 2 3 4 5: highway=service\n",
        "n1 0 0\nn2 300 0\nn3 100 14\nn4 900 300\nn5 900 0\nw1 1 2 3 4 5: highway=tertiary\n"};
    for (uint32_t i = 0; i < KERB_COUNT_OF(maps); i++) {
        kerb_lay(maps[i], KERB_DRIVE_RIGHT);
        kerb_add_trips(KERB_TRUCK, (struct kerb_vec){40, -2}, (struct kerb_vec){898, 40}, 0, 1, 1);
        kerb_drive((struct kerb_drive){0});
        cr_assert_eq(driven.tally.trips.arrived, 1);
        cr_expect_lt(hypot(driven.journals[0].last.x - 898, driven.journals[0].last.y - 40), 15);
    }
}
