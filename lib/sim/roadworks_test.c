#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>

TestSuite(roadworks, .fini = kerb_forget_drive);

/* Way 2 leads straight from node 2 to node 3, and way 3 goes round. */
#define ONE_WAY "highway=primary, oneway=yes, maxspeed=50, lanes="
#define STRAIGHT(lanes)                                                                                      \
    "n1 0 0\nn2 500 0\nn3 900 0\nn4 1200 0\nw1 1 2: " ONE_WAY lanes "\nw2 2 3: " ONE_WAY lanes               \
    "\nw4 3 4: " ONE_WAY lanes "\n"
#define BYPASS "n5 500 -400\nn6 900 -400\nw3 2 5 6 3: " ONE_WAY "1\n"

static const struct kerb_vec west = {20, 0}, east = {1150, 0};
static struct kerb_timed_closure works;
static int entered_closed, entered_open; /* way 2's lanes of `works`, while they are closed and otherwise */

static void lay_works(const char *map, struct kerb_timed_closure closure, bool stored)
{
    kerb_lay(map, KERB_DRIVE_RIGHT);
    for (uint32_t i = 0; i < imported.graph.edges.count; i++)
        if (imported.graph.edges.items[i].source_id == 2)
            closure.arc = kerb_arc(i, KERB_FORWARD);
    works = closure;
    if (stored)
        cr_assert(KERB_PUSH(imported.graph.scheme.closures, closure));
    kerb_lay_again();
}

static bool is_on_works(const struct kerb_sample *sample)
{
    return sample && sample->lane < laid.lanes.count &&
           &laid.links.items[laid.lanes.items[sample->lane].link] == kerb_link_along(2, 3) &&
           kerb_lane_bit(&laid, sample->lane) & works.lanes;
}

/* Those who are too near to stop when it closes still enter. */
static void watch_works(const struct kerb_core *core, const struct kerb_sample *sample,
                        const struct kerb_sample *before)
{
    const double grace = 15; /* s */
    bool binds = works.kinds & KERB_KIND_BIT(core->demand->trips.items[sample->agent].kind);
    if (is_on_works(sample) && !is_on_works(before))
        ++*(binds && core->now > works.begin + grace && core->now < works.end ? &entered_closed
                                                                              : &entered_open);
}

static void drive_past(enum kerb_driver_model model, int trips, double interval,
                       void (*meddle)(struct kerb_core *))
{
    entered_closed = entered_open = 0;
    kerb_add_trips(KERB_CAR, west, east, 0, trips, interval);
    kerb_drive((struct kerb_drive){.model = model, .watch = watch_works, .meddle = meddle});
    cr_expect_eq(entered_closed, 0, "%d entered in model %d", entered_closed, model);
}

static const enum kerb_driver_model models[] = {KERB_MODEL_IDM_PLUS, KERB_MODEL_NASCH};
#define EACH_MODEL for (const enum kerb_driver_model *model = models; model < models + 2; model++)

Test(roadworks, traffic_goes_round_a_road_only_while_it_is_closed)
{
    lay_works(STRAIGHT("1") BYPASS,
              (struct kerb_timed_closure){0, 300, 1000, KERB_WHOLE_ROAD, KERB_VEHICLE_KINDS}, true);
    EACH_MODEL
    {
        drive_past(*model, 65, 20, NULL);
        /* 35 are due there while it is closed, and a few more would be if they were held up. */
        cr_expect(entered_open >= 25 && entered_open <= 30, "%d", entered_open);
        cr_expect_lt(driven.longest_stand, 10);
    }
}

Test(roadworks, a_closure_binds_only_its_classes)
{
    lay_works(STRAIGHT("1") BYPASS,
              (struct kerb_timed_closure){0, 0, 1000, KERB_WHOLE_ROAD, KERB_KIND_BIT(KERB_TRUCK)}, true);
    kerb_add_trips(KERB_TRUCK, west, east, 10, 5, 40);
    drive_past(KERB_MODEL_IDM_PLUS, 7, 20, NULL);
    cr_expect_eq(entered_open, 7);
}

Test(roadworks, with_no_other_way_trips_wait_at_their_origin_for_a_long_closure)
{
    lay_works(STRAIGHT("1"), (struct kerb_timed_closure){0, 300, 1000, KERB_WHOLE_ROAD, KERB_VEHICLE_KINDS},
              true);
    EACH_MODEL
    {
        drive_past(*model, 12, 50, NULL);
        cr_expect_eq(entered_open, 12);
        cr_expect_gt(driven.journals[11].departed, 950);
        cr_expect_lt(driven.longest_stand, 20);
    }
}

Test(roadworks, with_no_other_way_traffic_queues_at_a_short_closure)
{
    lay_works(STRAIGHT("1"), (struct kerb_timed_closure){0, 100, 300, KERB_WHOLE_ROAD, KERB_VEHICLE_KINDS},
              true);
    EACH_MODEL
    {
        drive_past(*model, 12, 20, NULL);
        cr_expect_lt(driven.journals[11].departed, 222);
        cr_expect_gt(driven.longest_stand, 150);
    }
}

Test(roadworks, heavy_traffic_merges_before_either_closed_lane)
{
    for (uint8_t lanes = 1; lanes <= 2; lanes++) {
        lay_works(STRAIGHT("2"), (struct kerb_timed_closure){0, 60, 400, lanes, KERB_VEHICLE_KINDS}, true);
        EACH_MODEL
        {
            drive_past(*model, 250, 1.8, NULL);
            cr_expect_gt(entered_open, 5);
        }
    }
}

static void close_without_notice(struct kerb_core *core)
{
    uint32_t link = (uint32_t)(kerb_link_along(2, 3) - laid.links.items);
    if (core->now == works.begin)
        cr_assert(kerb_roadworks_add(
            core, (struct kerb_lane_closure){link, works.lanes, works.kinds, core->now, INFINITY}));
    if (core->now == works.end)
        kerb_roadworks_lift(core, link, works.lanes);
}

Test(roadworks, those_under_way_go_round_a_road_that_is_closed_during_the_run)
{
    lay_works(STRAIGHT("1") BYPASS,
              (struct kerb_timed_closure){0, 100, 200, KERB_WHOLE_ROAD, KERB_VEHICLE_KINDS}, false);
    EACH_MODEL
    {
        drive_past(*model, 50, 5, close_without_notice);
        cr_expect_gt(driven.tally.driving.reroutes, 3);
        /* 20 set off meanwhile, and 7 or 8 are on their way to it when it closes. */
        cr_expect(entered_open >= 20 && entered_open <= 24, "%d", entered_open);
    }
}

Test(roadworks, those_who_turn_at_random_keep_out_too)
{
    lay_works(STRAIGHT("1") BYPASS,
              (struct kerb_timed_closure){0, 0, 1000, KERB_WHOLE_ROAD, KERB_VEHICLE_KINDS}, true);
    EACH_MODEL
    {
        kerb_drive((struct kerb_drive){
            .model = *model, .demand = {.inflow = 400, .duration = 300}, .watch = watch_works});
        cr_expect_eq(entered_closed, 0);
        cr_expect_lt(driven.end, 600);
    }
}

/* Closes a lane or a road without notice every 5 s, for up to 100 s, until the trips have all set off. */
static void close_at_random(struct kerb_core *core)
{
    if (fmod(core->now, 5) != 0 || core->now > 300)
        return;
    struct kerb_random random = kerb_random_for(laid.links.count, 0, core->steps);
    uint32_t link = (uint32_t)(kerb_random_bits(&random) % laid.links.count);
    uint8_t lanes = (uint8_t)(1U << kerb_random_bits(&random) % laid.links.items[link].lane_count);
    double end = kerb_random_unit(&random) < 0.1 ? 1000 : core->now + 100 * kerb_random_unit(&random);
    cr_assert(kerb_roadworks_add(
        core, (struct kerb_lane_closure){link, lanes, KERB_VEHICLE_KINDS, core->now, end}));
}

static void drive_among_closures(uint64_t seed)
{
    kerb_lay_random_town(seed);
    kerb_drive((struct kerb_drive){.set = "mixed demand.period=300",
                                   .demand = {.trips = 150, .seed = seed},
                                   .model = models[seed % 2],
                                   .meddle = close_at_random});
}

Test(roadworks, on_random_towns_everyone_arrives_past_closures_that_come_and_go)
{
    kerb_for_each_town(2, drive_among_closures);
}
