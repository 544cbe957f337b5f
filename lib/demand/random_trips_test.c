#include "demand/scene_fixture.h"

#include <criterion/criterion.h>

static struct kerb_demand_scene scene;

static void set_up(void)
{
    scene = kerb_demand_scene_of(kerb_streets_grid(12, 500));
}

static void tear_down(void)
{
    kerb_demand_scene_free(&scene);
}

TestSuite(random_trips, .init = set_up, .fini = tear_down);

static void expect_all_routed(uint32_t count)
{
    scene.settings.trips = count;
    cr_assert(kerb_demand_scene_make(&scene, NULL), "%s", scene.error.message);
    cr_assert_eq(scene.demand.trips.count, count);
    for (uint32_t i = 0; i < count; i++)
        cr_assert_eq(scene.demand.trips.items[i].form, KERB_TRIP_ROUTED);
}

Test(random_trips, are_of_a_sensible_length_and_spread_over_the_period)
{
    scene.parameters.demand_period = 100;
    expect_all_routed(400);
    for (uint32_t i = 0; i < 400; i++) {
        const struct kerb_trip *trip = &scene.demand.trips.items[i];
        double distance = kerb_distance(trip->from, trip->to);
        cr_assert(distance >= 300 && distance <= 4000);
        cr_assert_float_eq(trip->depart, i * 0.25, 1e-9);
    }
}

Test(random_trips, kinds_follow_their_shares)
{
    scene.parameters.vehicles[KERB_CAR].share = 3;
    scene.parameters.vehicles[KERB_BUS].share = 1;
    expect_all_routed(2000);
    uint32_t counts[KERB_KIND_COUNT] = {0};
    for (uint32_t i = 0; i < 2000; i++)
        counts[scene.demand.trips.items[i].kind]++;
    cr_expect(counts[KERB_BUS] > 440 && counts[KERB_BUS] < 560);
    cr_expect_eq(counts[KERB_CAR] + counts[KERB_BUS], 2000);
}

Test(random_trips, a_one_way_road_has_them_too)
{
    kerb_network_free(&scene.network);
    kerb_streets_junction(&scene.network, 0, 0);
    for (uint32_t i = 1; i <= 3; i++)
        kerb_streets_link(&scene.network, i - 1, kerb_streets_junction(&scene.network, 200.0 * i, 0), 2);
    kerb_streets_join(&scene.network);
    expect_all_routed(100);
    for (uint32_t i = 0; i < 100; i++)
        cr_assert_geq(scene.demand.trips.items[i].to.x - scene.demand.trips.items[i].from.x, 140);
}

Test(random_trips, need_a_lane_to_start_on)
{
    kerb_network_free(&scene.network);
    scene.network = kerb_streets_grid(2, 8);
    scene.settings.trips = 5;
    kerb_demand_scene_expect_refusal(&scene, NULL, "no lane of this network is long enough");
}

Test(random_trips, the_default_count_follows_the_length_of_lane_within_bounds)
{
    /* 528 lanes of 500 m. */
    cr_expect_eq(kerb_default_trip_count(&scene.network, &scene.parameters), 528);
    scene.parameters.demand_period = 1;
    cr_expect_eq(kerb_default_trip_count(&scene.network, &scene.parameters), 20);
}
