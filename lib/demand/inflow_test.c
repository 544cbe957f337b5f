#include "demand/scene_fixture.h"

#include <criterion/criterion.h>

static struct kerb_demand_scene scene;

static void set_up(void)
{
    scene = kerb_demand_scene_of(kerb_streets_grid(2, 300));
}

static void tear_down(void)
{
    kerb_demand_scene_free(&scene);
}

TestSuite(inflow, .init = set_up, .fini = tear_down);

/* Gives the link that leads in. */
static uint32_t add_arm(uint32_t junction, double x, double y, enum kerb_road_class road_class)
{
    uint32_t link =
        kerb_streets_two_way(&scene.network, kerb_streets_junction(&scene.network, x, y), junction);
    scene.network.links.items[link].road_class = (uint8_t)road_class;
    kerb_streets_join(&scene.network);
    return link;
}

static uint32_t count_entering(uint32_t link, double until)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < scene.demand.trips.count; i++) {
        const struct kerb_trip *trip = &scene.demand.trips.items[i];
        count += trip->form == KERB_TRIP_INFLOW && trip->start.link == link && trip->depart < until;
    }
    return count;
}

Test(inflow, each_main_entry_gets_the_rate_for_the_duration)
{
    uint32_t west = add_arm(0, -300, 0, KERB_PRIMARY);
    uint32_t east = add_arm(1, 600, 0, KERB_TERTIARY);
    add_arm(2, 0, 600, KERB_RESIDENTIAL);
    scene.settings.inflow = 800;
    cr_assert(kerb_demand_scene_make(&scene, NULL));
    cr_expect_eq(scene.demand.trips.count, 400);
    cr_expect_eq(count_entering(west, 900), 200);
    cr_expect(count_entering(east, 450) > 80 && count_entering(east, 450) < 120);
    scene.settings.duration = 90;
    cr_assert(kerb_demand_scene_make(&scene, NULL));
    cr_expect_eq(count_entering(east, 90), 20);
}

Test(inflow, minor_ends_serve_where_there_are_no_others)
{
    uint32_t street = add_arm(2, 0, 600, KERB_RESIDENTIAL);
    add_arm(0, -300, 0, KERB_SERVICE);
    scene.settings.inflow = 40;
    cr_assert(kerb_demand_scene_make(&scene, NULL));
    cr_expect_eq(scene.demand.trips.count, 10);
    cr_expect_eq(count_entering(street, 900), 10);
}

Test(inflow, a_closed_network_and_an_endless_flow_are_refused)
{
    scene.settings.inflow = 1e12;
    kerb_demand_scene_expect_refusal(&scene, NULL, "no road comes into this network");
    add_arm(0, -300, 0, KERB_PRIMARY);
    kerb_demand_scene_expect_refusal(&scene, NULL, "ask for fewer");
}
