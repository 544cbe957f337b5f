#include "demand/scene_fixture.h"
#include "demand/traits.h"

#include <criterion/criterion.h>

static struct kerb_demand_scene scene;

static void set_up(void)
{
    scene = kerb_demand_scene_of(kerb_streets_grid(8, 150));
}

static void tear_down(void)
{
    kerb_demand_scene_free(&scene);
}

TestSuite(demand, .init = set_up, .fini = tear_down);

#define HEADER "id,depart,from_x,from_y,to_x,to_y,kind\n"

/* Changes with any trip's id, time, kind, ends or legs. */
static uint64_t fingerprint(void)
{
    uint64_t hash = 0;
    for (uint32_t i = 0; i < scene.demand.trips.count; i++) {
        const struct kerb_trip *trip = &scene.demand.trips.items[i];
        hash = kerb_random_for(hash, trip->id, (uint64_t)(trip->depart * 1e6)).state;
        hash = kerb_random_for(hash, trip->first_leg, (uint64_t)(trip->start.position * 1e6)).state;
        hash = kerb_random_for(hash, trip->kind, (uint64_t)(trip->goal.position * 1e6)).state;
    }
    for (uint32_t i = 0; i < scene.demand.legs.count; i++)
        hash = kerb_random_for(hash, i, scene.demand.legs.items[i]).state;
    return hash;
}

static uint64_t make_with(int threads, uint64_t seed)
{
    scene.settings =
        (struct kerb_demand_settings){.trips = 1500, .density = 0.005, .seed = seed, .threads = threads};
    cr_assert(kerb_demand_scene_make(&scene, HEADER "a,3,70,0,900,830\n"));
    return fingerprint();
}

Test(demand, depends_on_the_seed_and_not_on_the_threads)
{
    cr_assert(kerb_parameters_apply_presets(&scene.parameters, "mixed", &scene.error));
    uint64_t alone = make_with(1, 1);
    cr_expect_eq(make_with(2, 1), alone);
    cr_expect_eq(make_with(7, 1), alone);
    cr_expect_neq(make_with(1, 2), alone);
}

Test(demand, generated_ids_pass_over_those_of_the_file)
{
    scene.settings.trips = 3;
    cr_assert(kerb_demand_scene_make(&scene, HEADER "1,5000,70,0,900,830\n2,5001,70,0,900,830\n"));
    static const char *const ids[] = {"0", "3", "4", "1", "2"};
    cr_assert_eq(scene.demand.trips.count, KERB_COUNT_OF(ids));
    for (uint32_t i = 0; i < KERB_COUNT_OF(ids); i++)
        cr_expect_str_eq(kerb_trip_id(&scene.demand, &scene.demand.trips.items[i]), ids[i]);
}

Test(demand, generated_kinds_need_a_share_and_a_road)
{
    scene.settings.trips = 10;
    for (uint32_t link = 0; link < scene.network.links.count; link++)
        kerb_streets_admit(&scene.network, link, KERB_NONE, KERB_KIND_BIT(KERB_BICYCLE));
    kerb_demand_scene_expect_refusal(&scene, NULL, "no road of this network is open");
    scene.parameters.vehicles[KERB_BICYCLE].share = 1;
    cr_assert(kerb_demand_scene_make(&scene, NULL));
    cr_expect_eq(kerb_count_warnings(&scene.warnings, "no road is open to it"), 1);
    scene.parameters.vehicles[KERB_BICYCLE].share = scene.parameters.vehicles[KERB_CAR].share = 0;
    kerb_demand_scene_expect_refusal(&scene, NULL, "share of 0");
}

Test(demand, no_source_gives_no_trips)
{
    cr_assert(kerb_demand_scene_make(&scene, NULL));
    cr_expect_eq(scene.demand.trips.count, 0);
}

/* Changes with the start, the route or the driver of any trip but those due after 9,000 s. */
static uint64_t early_trips(void)
{
    uint64_t hash = 0;
    for (const struct kerb_trip *trip = scene.demand.trips.items;
         trip < KERB_END_OF(scene.demand.trips) && trip->depart < 9000; trip++) {
        struct kerb_traits driver = kerb_trip_traits(&scene.demand, &scene.parameters, trip, 1);
        hash = kerb_random_for(hash, (uint64_t)(driver.headway * 1e6), (uint64_t)(trip->start.position * 1e6))
                   .state;
        for (uint32_t i = 0; i < trip->leg_count; i++)
            hash = kerb_random_for(hash, trip->type, scene.demand.legs.items[trip->first_leg + i]).state;
    }
    return hash;
}

#define NEAR_JUNCTIONS "a,1,-1,-2,0,150\nb,1,2,-3,0,150,articulated_truck\nc,1,3,2,0,150,bus\n"

Test(demand, one_more_row_changes_no_other_trip)
{
    kerb_demand_scene_lay(&scene);
    scene.settings.trips = 50;
    cr_assert(kerb_demand_scene_make(&scene, HEADER NEAR_JUNCTIONS));
    uint64_t before = early_trips();
    cr_assert(kerb_demand_scene_make(
        &scene, HEADER "7,9001,70,0,0,150,articulated_bus\nx,9002,-900,0,0,0,bicycle\n" NEAR_JUNCTIONS));
    cr_expect_eq(early_trips(), before);
}

Test(demand, long_sweeps_are_found_only_for_a_long_vehicle_that_is_driven)
{
    kerb_demand_scene_lay(&scene);
    cr_assert(
        kerb_demand_scene_make(&scene, HEADER "a,0,70,0,0,150,bus\nb,0,70,-900,0,150,articulated_bus\n"));
    cr_expect_null(scene.demand.long_sweeps.storage);
}
