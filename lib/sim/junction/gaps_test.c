#include "base/random.h"
#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>

TestSuite(gap_acceptance, .fini = kerb_forget_drive);

#define MAIN_ROAD "highway=primary, maxspeed=50"
/* The minor road comes from the south, past a sign. */
#define TEE(sign)                                                                                            \
    "n1 -400 0\nn2 400 0\nn3 0 -120\nn5 0 0\nn6 0 -8: highway=" sign ", direction=forward\n"                 \
    "w1 1 5 2: " MAIN_ROAD "\nw2 3 6 5: highway=residential\n"

static const struct kerb_vec west = {-395, 0}, east = {395, 0}, south = {0, -100};
static const double warm_up = 60; /* s */

static int queue_length;
static double slowest_with_priority;

static void watch_priority(const struct kerb_core *core, const struct kerb_sample *sample,
                           const struct kerb_sample *before)
{
    (void)before;
    if (core->demand->trips.items[sample->agent].start.link ==
            (uint32_t)(kerb_link_along(1, 5) - laid.links.items) &&
        fabs(sample->x) < 60)
        slowest_with_priority = kerb_min(slowest_with_priority, sample->speed);
}

/* Cars an hour that arrive after the warm-up, of the trips that are due at once. */
static double queue_flow(const char *set, double end, double step)
{
    slowest_with_priority = INFINITY;
    kerb_drive((struct kerb_drive){.set = set, .end = end, .step = step, .watch = watch_priority});
    int count = 0;
    for (int trip = 0; trip < queue_length; trip++)
        count += driven.journals[trip].arrived > warm_up;
    return count * 3600 / (end - warm_up);
}

static void add_queue(struct kerb_vec from, struct kerb_vec to, int count)
{
    kerb_add_trips(KERB_CAR, from, to, 0, count, 0);
    queue_length = count;
}

/* How many cars turn out of the minor road into each gap, when all gaps are alike. */
static double cars_in_each_gap(double gap, const char *set)
{
    kerb_lay(TEE("stop"), KERB_DRIVE_RIGHT);
    add_queue(south, (struct kerb_vec){60, 0}, 90);
    kerb_add_trips(KERB_CAR, west, east, 1, (int)(300 / gap), gap);
    return queue_flow(set, 300, 0) * gap / 3600;
}

#define PATIENT "uniform junction.impatience=0 car.patience=3600 "

Test(gap_acceptance, a_gap_takes_one_car_from_the_critical_gap_on_and_one_more_for_each_follow_up_time)
{
    const double gaps[] = {6, 6.5, 9, 10, 13.5};
    const double cars[] = {0, 1, 1, 2, 3};
    for (int i = 0; i < 5; i++) {
        double found = cars_in_each_gap(gaps[i], PATIENT);
        cr_expect_float_eq(found, cars[i], 0.15, "%g in gaps of %g s", found, gaps[i]);
    }
    cr_expect_gt(slowest_with_priority, 12);
}

Test(gap_acceptance, the_parameters_the_drivers_caution_and_the_margin_all_move_the_critical_gap)
{
    cr_expect_gt(cars_in_each_gap(6, PATIENT "critical_gap.stop_near_turn=5.7"), 0.85);
    cr_expect_gt(cars_in_each_gap(6, PATIENT "car.caution=0.9"), 0.85);
    cr_expect_eq(cars_in_each_gap(6.5, PATIENT "junction.gap_margin=1.5"), 0);
}

Test(gap_acceptance, impatience_shortens_the_critical_gap_by_its_share_and_no_more)
{
    cr_expect_gt(cars_in_each_gap(6, "uniform car.patience=3600"), 0.3);
    cr_expect_eq(cars_in_each_gap(5.5, "uniform car.patience=3600"), 0);
}

static void add_random_stream(struct kerb_vec from, struct kerb_vec to, double flow, double end)
{
    struct kerb_random random = kerb_random_for(1, 0, 0);
    for (int i = 0; i < flow * end / 3600; i++)
        kerb_add_trips(KERB_CAR, from, to, 1 + end * kerb_random_unit(&random), 1, 0);
}

/* The Manual's potential capacity, an hour. */
static double harders(double flow, double critical, double follow_up)
{
    return flow * exp(-flow * critical / 3600) / -expm1(-flow * follow_up / 3600);
}

Test(gap_acceptance, a_minor_road_and_a_turn_off_the_main_one_pass_what_the_manual_says_on_either_side)
{
    const double end = 1500;
    kerb_lay(TEE("give_way"), KERB_DRIVE_RIGHT);
    add_queue(south, (struct kerb_vec){60, 0}, 300);
    add_random_stream(west, east, 500, end);
    double flow = queue_flow(NULL, end, 0.5);
    cr_expect_float_eq(flow / harders(500, 6.2, 3.3), 1, 0.12, "%g", flow);
    cr_expect_gt(slowest_with_priority, 5);

    kerb_lay(TEE("give_way"), KERB_DRIVE_LEFT);
    add_queue((struct kerb_vec){-120, 0}, (struct kerb_vec){0, -60}, 500);
    add_random_stream(east, west, 500, end);
    flow = queue_flow(NULL, end, 0.25);
    cr_expect_float_eq(flow / harders(500, 4.1, 2.2), 1, 0.12, "%g", flow);
}

Test(gap_acceptance, a_driver_sees_priority_traffic_through_the_junctions_before)
{
    kerb_lay("n1 -400 0\nn2 400 0\nn3 0 -120\nn5 0 0\nn6 0 -8: highway=stop, direction=forward\nn7 -25 0\n"
             "n8 -25 100\nw1 1 7 5 2: " MAIN_ROAD
             "\nw2 3 6 5: highway=residential\nw3 7 8: highway=residential\n",
             KERB_DRIVE_RIGHT);
    add_queue(south, (struct kerb_vec){60, 0}, 30);
    kerb_add_trips(KERB_CAR, west, east, 1, 50, 6);
    kerb_drive((struct kerb_drive){.set = PATIENT, .end = 280});
    for (int trip = 0; trip < 30; trip++)
        cr_expect(!(driven.journals[trip].arrived > warm_up));
}

/* s between two cars of one road, when so many roads have a queue that goes straight on. */
static double all_way_headway(int roads)
{
    static const struct kerb_vec ends[] = {{-90, 0}, {90, 0}, {0, -90}, {0, 90}};
    kerb_lay(KERB_CROSSROADS("highway=stop, stop=all", "highway=tertiary", "highway=tertiary"),
             KERB_DRIVE_RIGHT);
    for (int i = 0; i < roads; i++)
        add_queue(ends[i], ends[i ^ 1], 100);
    kerb_drive((struct kerb_drive){.end = 360});
    int count = 0;
    for (int trip = 0; trip < 100 * roads; trip++)
        count += driven.journals[trip].arrived > warm_up;
    return roads * (360 - warm_up) / count;
}

Test(gap_acceptance, an_all_way_stop_has_the_manuals_headways_for_one_to_four_busy_roads)
{
    const double manual[] = {3.9, 4.7, 7, 9.6};
    for (int roads = 1; roads <= 4; roads++) {
        double headway = all_way_headway(roads);
        cr_expect_float_eq(headway / manual[roads - 1], 1, 0.1, "%g s with %d", headway, roads);
    }
}
