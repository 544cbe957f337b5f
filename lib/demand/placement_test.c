#include "demand/scene_fixture.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

static struct kerb_demand_scene scene;

static void set_up(void)
{
    scene = kerb_demand_scene_of((struct kerb_network){0});
}

static void tear_down(void)
{
    kerb_demand_scene_free(&scene);
}

TestSuite(placement, .init = set_up, .fini = tear_down);

/* 4,000 m of lane on a long link, and 32 m on one too short to stand on. */
static void lay_road(void)
{
    uint32_t start = kerb_streets_junction(&scene.network, 0, 0);
    uint32_t joint = kerb_streets_junction(&scene.network, 1000, 0);
    kerb_streets_link(&scene.network, start, joint, 4);
    kerb_streets_link(&scene.network, joint, kerb_streets_junction(&scene.network, 1008, 0), 4);
    kerb_streets_join(&scene.network);
}

static void expect_in_order_and_apart(void)
{
    for (uint32_t i = 1; i < scene.demand.trips.count; i++) {
        const struct kerb_trip *ahead = &scene.demand.trips.items[i];
        const struct kerb_trip *behind = ahead - 1;
        const struct kerb_vehicle_parameters *vehicles = scene.parameters.vehicles;
        double gap = ahead->start.position - behind->start.position -
                     (vehicles[ahead->kind].length + vehicles[behind->kind].length) / 2;
        cr_assert(ahead->form == KERB_TRIP_PLACED && ahead->depart == 0);
        cr_assert(ahead->lane > behind->lane || gap >= vehicles[behind->kind].min_gap.mean);
    }
}

Test(placement, the_network_gets_its_density_exactly)
{
    lay_road();
    scene.settings.density = 0.05;
    cr_assert(kerb_demand_scene_make(&scene, NULL));
    cr_expect_eq(scene.demand.trips.count, 202);
    expect_in_order_and_apart();
}

Test(placement, under_the_animation_preset_vehicles_stand_10_to_30_m_apart_and_lanes_stay_offset)
{
    const uint32_t each = 50; /* in a lane */
    uint32_t start = kerb_streets_junction(&scene.network, 0, 0);
    kerb_streets_link(&scene.network, start, kerb_streets_junction(&scene.network, 1000, 0), 4);
    kerb_streets_join(&scene.network);
    cr_assert(kerb_parameters_apply_presets(&scene.parameters, "animation", &scene.error));
    scene.settings.density = 0.05;
    cr_assert(kerb_demand_scene_make(&scene, NULL));
    cr_assert_eq(scene.demand.trips.count, 4 * each);
    double least = INFINITY;
    double most = 0;
    for (uint32_t i = 0; i + 1 < each; i++) {
        const struct kerb_trip *trip = &scene.demand.trips.items[i];
        least = kerb_min(least, trip[1].start.position - trip->start.position);
        most = kerb_max(most, trip[1].start.position - trip->start.position);
        cr_expect_float_eq(trip[each].start.position - trip->start.position, 5, 4);
    }
    cr_expect(least > 10 && least < 16 && most > 24 && most < 30, "%g %g", least, most);
}

Test(placement, too_much_is_refused_with_a_density_that_fits)
{
    lay_road();
    cr_assert(kerb_parameters_apply_presets(&scene.parameters, "mixed", &scene.error));
    scene.settings.density = 50;
    kerb_demand_scene_expect_refusal(&scene, NULL, "vehicles a metre of lane, so use ");
    scene.settings.density = strtod(strstr(scene.error.message, "so use ") + strlen("so use "), NULL);
    cr_expect_gt(scene.settings.density, 0.12);
    cr_assert(kerb_demand_scene_make(&scene, NULL));
    expect_in_order_and_apart();
}
