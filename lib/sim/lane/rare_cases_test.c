/* Random towns in which something happens that most runs never meet. The fixture's audit judges them. */
#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>

TestSuite(rare_cases, .fini = kerb_forget_drive);

static void drive_town(uint64_t seed, enum kerb_driver_model model, double step, const char *set)
{
    kerb_lay_random_town(seed);
    kerb_drive((struct kerb_drive){
        .set = set, .step = step, .model = model, .demand = {.trips = 200, .seed = seed}});
    cr_expect_eq(driven.tally.trips.arrived, 200);
}

Test(rare_cases, a_third_leader_is_remembered_in_time_when_the_road_gets_faster)
{
    drive_town(60, KERB_MODEL_IDM, 0.2,
               "mixed demand.period=200 car.min_gap=5 truck.min_gap=6 bus.min_gap=6");
}

Test(rare_cases, a_car_ends_its_trip_before_a_stretch_that_it_has_no_reservation_for)
{
    drive_town(287, KERB_MODEL_STOPPING, 0.2,
               "mixed demand.period=200 car.cornering=1 truck.braking=3.5 bus.limit_factor=0.7");
}

Test(rare_cases, one_who_parts_and_joins_again_further_on_is_no_leader_in_between)
{
    drive_town(2544, KERB_MODEL_IDM, 0.2,
               "default demand.period=200 car.headway=0.5 car.cornering=1 car.patience=5");
}

Test(rare_cases, a_driver_who_can_no_longer_stop_short_keeps_following)
{
    drive_town(
        2961, KERB_MODEL_IDM_RELAXED, 0.5,
        "mixed animation demand.period=60 car.braking=3.5 car.headway=0.5 car.cornering=1 truck.min_gap=1 "
        "truck.braking=1 bus.braking=3.5 bus.headway=0.5 bus.limit_factor=1.4 route.reroute=0");
}

Test(rare_cases, a_bicycle_that_gets_ahead_of_a_car_leaves_it_room)
{
    drive_town(3174, KERB_MODEL_GIPPS, 0.2,
               "mixed demand.period=60 car.patience=100 car.limit_factor=0.7 truck.headway=0.5 "
               "truck.politeness=0 bus.min_gap=4 bus.politeness=0");
}

Test(rare_cases, nobody_sets_off_in_the_room_that_a_truck_needs_to_reach_its_storage)
{
    drive_town(
        5232, KERB_MODEL_IDM, 1,
        "mixed animation demand.period=200 car.limit_factor=0.7 truck.min_gap=6 truck.acceleration=4.5 "
        "truck.cornering=6 truck.politeness=1 bus.min_gap=6 bus.politeness=1 route.reroute=0");
}

Test(rare_cases, a_truck_waits_for_a_car_that_has_set_off_where_it_can_leave_no_margin)
{
    drive_town(463, KERB_MODEL_STOPPING, 1, "mixed demand.period=300");
}
