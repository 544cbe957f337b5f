#include "sim/core/yard_fixture.h"
#include "sim/space/area/areas.h"

#include "base/random.h"
#include "models/wayfinding/course.h"

#include <criterion/criterion.h>
#include <stdlib.h>

TestSuite(area_vehicles, .init = kerb_yard_begin, .fini = kerb_yard_end);

Test(area_vehicles, cars_pass_on_the_driving_side)
{
    for (enum kerb_side side = KERB_DRIVE_RIGHT; side <= KERB_DRIVE_LEFT; side++) {
        kerb_yard_end();
        kerb_yard_begin();
        yard.world.graph.side = (uint8_t)side;
        kerb_yard_box(0, -3.5, 100, 3.5);
        kerb_yard_go(KERB_CAR, 5, 0, 95, 0);
        kerb_yard_go(KERB_CAR, 95, 0, 5, 0);
        cr_assert(kerb_yard_run(25));
        cr_expect_lt(yard.tracks[side == KERB_DRIVE_LEFT].extent.south, -0.9);
        cr_expect_gt(yard.tracks[side != KERB_DRIVE_LEFT].extent.north, 0.9);
    }
}

Test(area_vehicles, a_follower_keeps_its_distance)
{
    kerb_yard_box(0, -1.6, 300, 1.6);
    struct kerb_area_trip slow = kerb_yard_trip(KERB_CAR, 30, 0, 295, 0);
    slow.speed = 3;
    kerb_yard_add(slow, NULL);
    kerb_yard_go(KERB_CAR, 5, 0, 295, 0);
    cr_expect_not(kerb_yard_run(60));
    cr_expect_float_eq(yard.tracks[1].last.speed, yard.tracks[0].last.speed, 0.05);
    cr_expect_float_eq(yard.tracks[0].last.x - yard.tracks[1].last.x - 4.5, 5, 1.5);
}

Test(area_vehicles, a_car_passes_a_bicycle_on_the_offside_and_leaves_it_room)
{
    for (enum kerb_side side = KERB_DRIVE_RIGHT; side <= KERB_DRIVE_LEFT; side++) {
        kerb_yard_end();
        kerb_yard_begin();
        yard.world.graph.side = (uint8_t)side;
        kerb_yard_box(0, -6, 200, 6);
        struct kerb_area_trip slow = kerb_yard_trip(KERB_BICYCLE, 30, 0, 195, 0);
        struct kerb_area_trip fast = kerb_yard_trip(KERB_CAR, 5, 0, 195, 0);
        slow.speed = 3;
        fast.speed = 7;
        kerb_yard_add(slow, NULL);
        kerb_yard_add(fast, NULL);
        cr_assert(kerb_yard_run(70));
        const struct kerb_box *extent = &yard.tracks[1].extent;
        cr_expect_lt(yard.tracks[1].time, 190 / 7.0 + 8);
        cr_expect_gt(side == KERB_DRIVE_LEFT ? -extent->south : extent->north, 1.8 / 2 + 0.65 / 2 + 0.7);
        cr_expect_lt(yard.tracks[0].time, 165 / 3.0 + 4);
    }
}

static void bend(double width)
{
    const struct kerb_vec corners[] = {{0, 0},    {30, 0}, {30, 30}, {30 - width, 30}, {30 - width, width},
                                       {0, width}};
    kerb_yard_ring(corners, KERB_COUNT_OF(corners));
    kerb_yard_go(KERB_CAR, 4, width / 2, 30 - width / 2, 26);
    kerb_yard_go(KERB_BICYCLE, 12, width / 2, 30 - width / 2, 26);
}

Test(area_vehicles, a_car_steers_round_a_tight_corner)
{
    bend(4.5);
    cr_assert(kerb_yard_run(120));
    cr_expect_eq(yard.tracks[0].news, KERB_ARRIVED);
}

Test(area_vehicles, a_corner_that_a_car_fits_but_cannot_steer_is_reported)
{
    bend(2.6);
    cr_assert(kerb_yard_run(60));
    cr_expect(kerb_yard_refused(0, "any course that the vehicle can steer"));
    cr_expect_eq(yard.tracks[1].news, KERB_ARRIVED);
}

Test(area_vehicles, a_car_turns_round_in_a_street_by_reversing)
{
    kerb_yard_box(0, -4.5, 60, 4.5);
    struct kerb_area_trip trip = kerb_yard_trip(KERB_CAR, 5, 0, 5, 2);
    trip.via_count = 1;
    kerb_yard_add(trip, &(struct kerb_vec){50, 0});
    cr_assert(kerb_yard_run(150));
    cr_expect(yard.tracks[0].news == KERB_ARRIVED && yard.tracks[0].reversed);
}

Test(area_vehicles, cars_take_turns_where_they_cannot_pass)
{
    const struct kerb_vec corners[] = {{0, -5},  {40, -5}, {40, -1.6}, {60, -1.6}, {60, -5}, {100, -5},
                                       {100, 5}, {60, 5},  {60, 1.6},  {40, 1.6},  {40, 5},  {0, 5}};
    kerb_yard_ring(corners, KERB_COUNT_OF(corners));
    for (int i = 0; i < 10; i++)
        kerb_yard_go(KERB_CAR, i % 2 ? 5 : 95, i % 2 ? -2 : 2, i % 2 ? 95 : 5, i % 2 ? -2 : 2);
    cr_expect(kerb_yard_run(150));
}

/* A street 10 m wide from x = 0, which narrows to 3.2 m for 20 m from x = 40, and again every 75 m. Trips of
 * the kinds in turn set off from either end at random, faster than it can take them. */
static void crowd_pinches(int pinches, const enum kerb_kind kinds[3], uint64_t seed)
{
    const struct kerb_vec outline[] = {{40, 5}, {40, 1.6}, {60, 1.6}, {60, 5}};
    double length = 25 + 75 * pinches;
    struct kerb_vec corners[20];
    int half = 4 * pinches + 2;
    for (int i = 0; i < half; i++) {
        int pinch = (i - 1) / 4;
        struct kerb_vec north = {i ? length : 0, 5};
        if (i > 0 && i + 1 < half)
            north = (struct kerb_vec){outline[(i - 1) % 4].x + 75 * pinch, outline[(i - 1) % 4].y};
        corners[i] = (struct kerb_vec){north.x, -north.y};
        corners[2 * half - 1 - i] = north;
    }
    kerb_yard_ring(corners, 2 * (uint32_t)half);
    struct kerb_random random = {seed};
    for (int i = 0; i < 60; i++) {
        double from = kerb_random_below(&random, 2) ? 8 : length - 8;
        struct kerb_area_trip trip = kerb_yard_trip(kinds[i % 3], from, 0, length - from, 0);
        trip.depart = 2 * i;
        kerb_yard_add(trip, NULL);
    }
    cr_assert(kerb_yard_run(900));
    cr_expect_eq(yard.core->tally.trips.arrived, 60);
    cr_expect_leq(yard.core->tally.manoeuvres, 5);
}

Test(area_vehicles, heavy_mixed_traffic_takes_turns_at_a_pinch_without_knots)
{
    crowd_pinches(1, (enum kerb_kind[]){KERB_CAR, KERB_BICYCLE, KERB_PEDESTRIAN}, 1);
}

Test(area_vehicles, buses_are_left_room_to_come_out_of_a_pinch)
{
    crowd_pinches(1, (enum kerb_kind[]){KERB_CAR, KERB_BUS, KERB_PEDESTRIAN}, 2);
}

Test(area_vehicles, a_queue_for_one_pinch_does_not_stop_up_the_one_before)
{
    crowd_pinches(2, (enum kerb_kind[]){KERB_CAR, KERB_CAR, KERB_BICYCLE}, 3);
}

Test(area_vehicles, one_that_has_stuck_flank_to_flank_with_another_finds_a_way_on)
{
    kerb_yard_box(-40, -5, 40, 5);
    const struct kerb_scene *surfaces = &yard.world.network.surfaces;
    struct kerb_ground ground;
    cr_assert(kerb_ground_create(&ground, surfaces, surfaces->zones.items, 0.9, false));
    struct kerb_outline other = {{0.3, 1.86}, {-1, 0}, 2.25, 0.9};
    struct kerb_course_request request = {.ground = &ground,
                                          .start = {{0, 0}, {1, 0}, 2.25, 0.9},
                                          .curvature = 0.15,
                                          .obstacles = &(struct kerb_outlines){&other, 1, 1},
                                          .goal = &(struct kerb_goal){.at = {30, 0}},
                                          .reach = 1,
                                          .kerb_side = -1,
                                          .budget = 4000};
    struct kerb_course course = {0};
    bool found = false;
    cr_expect(kerb_course_extend(&course, &request, &found) && found);
    free(course.items);
    kerb_ground_free(&ground);
}

Test(area_vehicles, blind_drivers_and_a_steady_crowd_both_get_through_untouched)
{
    kerb_yard_box(0, -5, 60, 5);
    kerb_yard_set("area_car.from_pedestrian_strength=0");
    kerb_yard_set("area_car.conflict_weight=0");
    kerb_yard_set("pedestrian.from_car_strength=0");
    kerb_yard_set("pedestrian.conflict_weight=0");
    uint32_t car = 0;
    for (int i = 0; i < 240; i++) {
        struct kerb_area_trip trip = kerb_yard_trip(KERB_PEDESTRIAN, 27 + i % 7, -4.5, 27 + i % 7, 4.5);
        if (i == 30)
            trip = kerb_yard_trip(KERB_CAR, 5, 0, 55, 0);
        trip.depart = i / 4.0;
        car = i == 30 ? yard.trip_count : car;
        kerb_yard_add(trip, NULL);
    }
    cr_assert(kerb_yard_run(120));
    cr_expect_lt(yard.tracks[car].time, 50);
}

Test(area_vehicles, four_who_meet_in_the_middle_all_get_away)
{
    kerb_yard_box(-30, -30, 30, 30);
    kerb_yard_set("area_car.desired_speed_spread=0");
    for (int i = 0; i < 4; i++) {
        struct kerb_vec from = kerb_along((struct kerb_vec){0}, kerb_facing(i * KERB_PI / 2), 20);
        kerb_yard_go(KERB_CAR, from.x, from.y, -from.x, -from.y);
    }
    cr_expect(kerb_yard_run(120));
}

Test(area_vehicles, one_that_is_handed_in_keeps_its_speed)
{
    kerb_yard_box(0, -4, 80, 4);
    kerb_yard_go(KERB_PEDESTRIAN, 1, 3, 2, 3);
    struct kerb_engine *areas = yard.core->engines[KERB_SPACE];
    cr_assert(kerb_areas_hand_in(areas, kerb_yard_go(KERB_CAR, 5, 0, 60, 0), 0, 7));
    cr_assert_not(kerb_areas_hand_in(areas, kerb_yard_go(KERB_CAR, 5, 0, 60, 0), 0, 7));
    cr_expect_not(kerb_yard_run(0.2));
    cr_expect_float_eq(yard.tracks[1].last.speed, 7, 0.5);
    cr_expect(kerb_yard_run(31));
}
