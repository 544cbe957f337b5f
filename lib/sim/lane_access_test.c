/* Lanes that only some kinds may use, and turns that only some lanes make, in every engine. */
#include "net/stops.h"
#include "sim/core/outing_fixture.h"

#include <criterion/criterion.h>

#include <stdlib.h>

static void forget(void)
{
    kerb_forget_drive();
    kerb_forget_town();
}

TestSuite(lane_access, .fini = forget);

static const enum kerb_driver_model models[] = {KERB_MODEL_IDM, KERB_MODEL_NASCH};

/* Two lanes lead east from node 1 to a crossroads at node 2. The left turn is to node 4, and the right to
 * node 5. */
#define APPROACH(length, tags)                                                                               \
    "n1 -" #length " 0\nn2 0 0\nn3 300 0\nn4 0 300\nn5 0 -300\n"                                             \
    "w1 1 2: highway=primary, oneway=yes, lanes=2" tags "\nw2 2 3: highway=primary, oneway=yes, lanes=2\n"   \
    "w3 2 4: highway=primary, oneway=yes\nw4 2 5: highway=primary, oneway=yes\n"

static uint32_t watched_lane;
static uint32_t samples_there[KERB_VEHICLE_KIND_COUNT];

static void count_samples(const struct kerb_core *core, const struct kerb_sample *sample,
                          const struct kerb_sample *before)
{
    (void)before;
    samples_there[core->demand->trips.items[sample->agent].kind] += sample->lane == watched_lane;
}

Test(lane_access, only_buses_use_a_bus_lane_though_cars_queue_beside_it)
{
    kerb_lay(APPROACH(400, ""), KERB_DRIVE_RIGHT);
    kerb_keep_for_buses(kerb_arc_between(1, 2), 2);
    kerb_lay_again();
    watched_lane = kerb_link_along(1, 2)->first_lane;
    for (uint32_t i = 0; i < KERB_COUNT_OF(models); i++) {
        samples_there[KERB_BUS] = 0;
        kerb_add_trips(KERB_CAR, (struct kerb_vec){-380, -2}, (struct kerb_vec){0, -200}, 0, 60, 1);
        kerb_add_trips(KERB_BUS, (struct kerb_vec){-380, -2}, (struct kerb_vec){200, 0}, 5, 5, 20);
        kerb_drive((struct kerb_drive){.model = models[i], .watch = count_samples});
        cr_expect_eq(driven.tally.trips.arrived, 65);
        cr_expect_eq(samples_there[KERB_CAR], 0);
        cr_expect_gt(samples_there[KERB_BUS], 100);
    }
}

/* Roads from nodes 6 (north-west) and 7 each feed one lane, so those who turn to the far side must cross. */
static void lay_weave(void)
{
    kerb_lay(APPROACH(90, ", turn:lanes=left|through;right") "n6 -390 60\nn7 -390 -60\n"
                                                             "w6 6 1: highway=primary, oneway=yes\nw7 7 1: "
                                                             "highway=primary, oneway=yes\n",
             KERB_DRIVE_RIGHT);
    kerb_strip_last_resorts();
    cr_assert_null(kerb_connection_from(kerb_link_along(1, 2), 0, kerb_link_along(2, 4)));
    cr_assert_null(kerb_connection_from(kerb_link_along(1, 2), 1, kerb_link_along(2, 5)));
}

Test(lane_access, streams_that_must_swap_lanes_for_their_turns_all_arrive)
{
    lay_weave();
    for (uint32_t i = 0; i < KERB_COUNT_OF(models); i++) {
        kerb_add_trips(KERB_CAR, (struct kerb_vec){-380, 58}, (struct kerb_vec){0, -200}, 0, 80, 1);
        kerb_add_trips(KERB_CAR, (struct kerb_vec){-380, -58}, (struct kerb_vec){0, 200}, 0, 80, 1);
        kerb_add_trips(KERB_TRUCK, (struct kerb_vec){-380, -58}, (struct kerb_vec){0, 200}, 3, 8, 10);
        kerb_drive((struct kerb_drive){.model = models[i]});
        cr_expect_eq(driven.tally.driving.missed_turns, 0);
        cr_expect_geq(driven.tally.driving.lane_changes, 168);
        for (uint32_t trip = 0; trip < 168; trip++)
            cr_expect_gt(fabs(driven.journals[trip].last.y), 170);
        cr_expect_lt(driven.longest_stand, 180);
    }
}

Test(lane_access, those_who_turn_at_random_never_stop_short_of_the_end_of_the_road)
{
    lay_weave();
    for (uint32_t i = 0; i < KERB_COUNT_OF(models); i++) {
        kerb_drive((struct kerb_drive){
            .set = "mixed", .model = models[i], .demand = {.inflow = 600, .duration = 300}});
        uint32_t left = 0;
        for (const struct kerb_journal *trip = driven.journals;
             trip < driven.journals + driven.tally.trips.arrived; trip++) {
            cr_expect_gt(hypot(trip->last.x, trip->last.y), 250);
            left += trip->last.y > 250;
        }
        cr_expect(left > 15 && left < 50, "%u of 100", left);
    }
}

/* Has bus lanes and stops at random, and as a rule no connections from the wrong lane. */
static void lay_awkward_town(uint64_t seed)
{
    struct kerb_random random = kerb_random_for(seed, 1, 0);
    kerb_lay_random_town(seed);
    for (uint32_t arc = 0; arc < 2 * imported.graph.edges.count; arc++) {
        uint32_t lanes = kerb_arc_direction(&imported.graph, arc)->lanes;
        if (lanes > 1 && kerb_random_below(&random, 3) == 0)
            kerb_keep_for_buses(arc, 1U << kerb_random_below(&random, lanes));
        float to = (float)(kerb_random_unit(&random) *
                           kerb_edge_length(&imported.graph, &imported.graph.edges.items[arc / 2]));
        struct kerb_stop stop = {arc, fmaxf(to - 20, 0), to, .bay = kerb_random_below(&random, 2) == 0};
        cr_assert(lanes == 0 || kerb_random_below(&random, 2) ||
                  kerb_stop_add(&imported.graph, stop, NULL, NULL));
    }
    kerb_lay_again();
    if (seed % 7 != 0)
        kerb_strip_last_resorts();
}

static void drive_awkward_town(uint64_t seed)
{
    static const char *const fleets[] = {
        "demand.period=200", "mixed bus.share=0.2 demand.period=300",
        "mixed articulated_truck.share=0.04 articulated_bus.share=0.04 van.share=0.1 demand.period=300"};
    static const struct kerb_focus focus = {{0, 0, 300, 300}, 120};
    lay_awkward_town(seed);
    kerb_drive((struct kerb_drive){.set = fleets[seed % 3],
                                   .model = seed % 5 == 3 ? KERB_MODEL_NASCH : KERB_MODEL_IDM,
                                   .focus = seed % 5 == 4 ? &focus : NULL,
                                   .end = 20000,
                                   .partition_size = seed % 4 == 1 ? 16 : 0,
                                   .demand = {.trips = 200, .seed = seed}});
    cr_expect(driven.tally.trips.arrived + driven.tally.trips.unroutable == 200 &&
                  driven.tally.trips.arrived > 190,
              "in town %d, %u arrived and %u had no route", (int)seed, driven.tally.trips.arrived,
              driven.tally.trips.unroutable);
}

Test(lane_access, on_random_towns_every_routed_trip_arrives)
{
    kerb_for_each_town(10, drive_awkward_town);
}

static void share_in_awkward_town(uint64_t seed)
{
    lay_awkward_town(seed);
    test_town = (struct kerb_world){.graph = imported.graph, .network = laid, .has_network = true};
    const struct kerb_link *widest = laid.links.items;
    for (const struct kerb_link *link = widest; link < KERB_END_OF(laid.links); link++)
        widest = link->lane_count > widest->lane_count ? link : widest;
    if (kerb_share_street(kerb_link_id(&imported.graph, &laid, (uint32_t)(widest - laid.links.items)).text))
        kerb_go_out(
            (struct kerb_outing){.set = seed % 2 ? "mixed" : NULL, .demand = {.trips = 100, .seed = seed}});
}

Test(lane_access, on_random_towns_with_a_shared_street_all_arrive)
{
    kerb_for_each_town(3, share_in_awkward_town);
}

/* The far lane is the only one for the left turn, whose queue is the longer. */
Test(lane_access, those_who_need_a_lane_set_off_in_it_however_long_its_queue)
{
    kerb_lay(APPROACH(200, ", turn:lanes=left|through;right"), KERB_DRIVE_RIGHT);
    kerb_strip_last_resorts();
    watched_lane = kerb_link_along(1, 2)->first_lane;
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-190, 0}, (struct kerb_vec){0, 200}, 0, 120, 1);
    kerb_drive((struct kerb_drive){.watch = count_samples});
    cr_expect_eq(driven.tally.trips.arrived, 120);
    cr_expect_eq(samples_there[KERB_CAR], 0);
}
