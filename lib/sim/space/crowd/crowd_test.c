#include "sim/core/yard_fixture.h"
#include "sim/space/state/state.h"

#include <criterion/criterion.h>

TestSuite(crowd, .init = kerb_yard_begin, .fini = kerb_yard_end);

Test(crowd, forty_metres_take_thirty_seconds)
{
    kerb_yard_box(-1, 0, 42, 2);
    struct kerb_area_trip trip = kerb_yard_trip(KERB_PEDESTRIAN, 0, 1, 40, 1);
    trip.speed = 1.33F;
    kerb_yard_add(trip, NULL);
    cr_assert(kerb_yard_run(60));
    cr_expect_float_eq(yard.tracks[0].time, 30.3, 0.5);
}

/* Persons a second, first to last, through a wall 1 m thick. They start at 3 a square metre, in a hall that
 * is wider than the opening by 4 m. */
static double flow_once(double width, int people, const char *integrator, int seed)
{
    const double pitch = 0.58;
    double gap = width / 2;
    double half = gap + 2;
    int files = (int)(2 * half / pitch);
    double back = -2 - pitch * people / files;
    const struct kerb_vec corners[] = {{back, -half}, {0, -half}, {0, -gap}, {1, -gap},
                                       {1, -half},    {5, -half}, {5, half}, {1, half},
                                       {1, gap},      {0, gap},   {0, half}, {back, half}};
    kerb_yard_end();
    kerb_yard_begin();
    yard.settings.seed = (uint64_t)seed;
    kerb_yard_set(integrator);
    kerb_yard_ring(corners, KERB_COUNT_OF(corners));
    for (int i = 0; i < people; i++) {
        double y = pitch * (i % files - (files - 1) / 2.0);
        kerb_yard_go(KERB_PEDESTRIAN, -1 - pitch * floor((double)i / files), y, 3, y * gap / half);
    }
    cr_assert(kerb_yard_run(400));
    cr_expect_gt(yard.nearest_walkers, 0.2);
    double first = INFINITY;
    for (int i = 0; i < people; i++)
        first = kerb_min(first, yard.tracks[i].time);
    return (people - 1) / (yard.core->now - first);
}

/* The flow of 75 people varies by 4 % with the seed, so runs are made until some hundreds have passed. */
static double flow_through(double width, int people, const char *integrator)
{
    int runs = (int)ceil(350.0 / people);
    double sum = 0;
    for (int seed = 1; seed <= runs; seed++)
        sum += flow_once(width, people, integrator, seed);
    return sum / runs;
}

/* 1.15 persons/s were measured through 0.5 m and 6.69 through 3 m, with about these numbers. */
Test(crowd, an_opening_passes_the_measured_flow_in_step_with_its_width_under_either_integrator)
{
    for (int gear = 0; gear < 2; gear++) {
        const char *integrator = gear ? "pedestrian.gear=1" : "pedestrian.gear=0";
        cr_expect_leq(fabs(flow_through(0.5, 75, integrator) - 1.15), 0.15);
        cr_expect_leq(fabs(flow_through(3, 350, integrator) - 6.69), 0.67);
    }
    cr_expect_leq(fabs(flow_through(6, 700, "pedestrian.gear=0") - 2 * 6.69), 1.34);
}

Test(crowd, a_door_passes_no_more_for_a_large_crowd_behind_it)
{
    double few = flow_through(1, 100, "pedestrian.gear=0");
    double many = flow_through(1, 400, "pedestrian.gear=0");
    cr_expect_float_eq(few, 2, 0.4);
    cr_expect_float_eq(many, few, 0.15 * few, "%.2f a second with 400, and %.2f with 100", many, few);
}

Test(crowd, runners_who_start_on_one_spot_get_round_a_thin_wall)
{
    kerb_yard_rooms(1, 0.01);
    struct kerb_area_trip trip = kerb_yard_trip(KERB_PEDESTRIAN, -0.3, 4, 0.3, 4);
    trip.speed = 7;
    for (int i = 0; i < 30; i++)
        kerb_yard_add(trip, NULL);
    cr_assert(kerb_yard_run(100));
    cr_expect_gt(yard.nearest_walkers, 0.2);
    for (int i = 0; i < 30; i++)
        cr_expect_gt(yard.tracks[i].distance, 5);
}

Test(crowd, no_force_acts_through_a_wall)
{
    double ends[2];
    for (int company = 0; company < 2; company++) {
        kerb_yard_end();
        kerb_yard_begin();
        kerb_yard_rooms(1, 0.01);
        kerb_yard_go(KERB_PEDESTRIAN, -0.25, 1.5, -0.25, 4.7);
        if (company)
            kerb_yard_go(KERB_PEDESTRIAN, 0.25, 1.5, 0.25, 4.7);
        cr_expect_not(kerb_yard_run(1.5));
        ends[company] = yard.tracks[0].last.x;
    }
    cr_expect_eq(ends[0], ends[1]);
}

Test(crowd, waypoints_are_passed_in_order_without_dithering)
{
    kerb_yard_box(0, 0, 20, 20);
    struct kerb_area_trip trip = kerb_yard_trip(KERB_PEDESTRIAN, 2, 2, 2, 3);
    trip.via_count = 2;
    kerb_yard_add(trip, (struct kerb_vec[]){{18, 2}, {18, 18}});
    cr_assert(kerb_yard_run(60));
    cr_expect(yard.tracks[0].extent.east > 17 && yard.tracks[0].extent.north > 17);
    cr_expect_float_eq(yard.tracks[0].distance, 16 + 16 + 21.9, 3);
}

Test(crowd, a_gap_that_is_too_narrow_is_reported)
{
    kerb_yard_rooms(0.35, 0.2);
    kerb_yard_go(KERB_PEDESTRIAN, -5, 0, 5, 0);
    cr_assert(kerb_yard_run(1));
    cr_expect(kerb_yard_refused(0, "no way there is wide enough"));
    cr_expect_eq(yard.core->tally.trips.unroutable, 1);
}

Test(crowd, everyone_arrives_under_absurd_forces_and_in_a_passage_for_one)
{
    const char *const absurd[] = {"pedestrian.from_wall_strength=100",
                                  "pedestrian.from_pedestrian_strength=100", "pedestrian.agitation=100",
                                  "pedestrian.contact=5000", "pedestrian.headway=5"};
    for (uint32_t i = 0; i < KERB_COUNT_OF(absurd); i++) {
        kerb_yard_end();
        kerb_yard_begin();
        kerb_yard_rooms(0.45, 3);
        kerb_yard_set(absurd[i]);
        kerb_yard_set(i % 2 ? "pedestrian.gear=1" : "pedestrian.gear=0");
        for (int k = 0; k < 6; k++)
            kerb_yard_go(KERB_PEDESTRIAN, k % 2 ? 3 : -3, k - 2.5, k % 2 ? -9.9 : 9.9, 4.9);
        cr_expect(kerb_yard_run(3000), "with %s", absurd[i]);
    }
}

Test(crowd, a_group_draws_together_and_strangers_do_not)
{
    kerb_yard_box(0, 0, 100, 30);
    for (uint32_t i = 0; i < 4; i++) {
        double y = i < 2 ? 3 + 4 * i : 12 + 4 * i;
        struct kerb_area_trip trip = kerb_yard_trip(KERB_PEDESTRIAN, 1, y, 99, y);
        trip.group = i < 2;
        kerb_yard_add(trip, NULL);
    }
    cr_expect_not(kerb_yard_run(20));
    const struct yard_track *tracks = yard.tracks;
    cr_expect_lt(hypot(tracks[0].last.x - tracks[1].last.x, tracks[0].last.y - tracks[1].last.y), 1.6);
    cr_expect_gt(tracks[3].last.y - tracks[2].last.y, 3.9);
}

Test(crowd, an_attraction_holds_a_passer_by_until_it_fades)
{
    kerb_yard_box(0, 0, 40, 10);
    struct kerb_scene *scene = &yard.world.graph.scene;
    struct kerb_zone stall = {
        .role = KERB_ROLE_ATTRACTION, .strength = 7, .reach = 8, .duration = 40, .share = 1};
    cr_assert(kerb_scene_add_zone(scene, stall) &&
              kerb_scene_add_ring(scene, (struct kerb_vec[]){{19, 8}, {21, 8}, {20, 9}}, 3));
    struct kerb_area_trip trip = kerb_yard_trip(KERB_PEDESTRIAN, 1, 2, 39, 2);
    trip.speed = 1.3F;
    kerb_yard_add(trip, NULL);
    cr_assert(kerb_yard_run(120));
    cr_expect_gt(yard.tracks[0].extent.north, 7);
    cr_expect_gt(yard.tracks[0].time, 38 / 1.3 + 12);
}

Test(crowd, threads_and_instruction_sets_give_the_same_bits)
{
    static struct kerb_vec first[1600];
    for (int run = 0; run < 3; run++) {
        kerb_yard_end();
        kerb_yard_begin();
        yard.settings.threads = run + 1;
        yard.settings.plain = run == 1;
        kerb_yard_box(-20, -1, 60, 41);
        kerb_yard_box(10.4, 5, 10.6, 30);
        for (int y = 0; y < 40; y++)
            for (int x = 0; x < 40; x++)
                kerb_yard_go(KERB_PEDESTRIAN, x, y, (x + y) % 3 ? 59 : -19, 20);
        cr_expect_not(kerb_yard_run(1.2));
        uint32_t differing = 0;
        for (uint32_t i = 0; i < KERB_COUNT_OF(first); i++) {
            struct kerb_vec at = {yard.tracks[i].last.x, yard.tracks[i].last.y};
            first[i] = run ? first[i] : at;
            differing += kerb_distance(first[i], at) > 0;
        }
        cr_expect_eq(differing, 0);
    }
}
