#include "demand/scene_fixture.h"

#include <criterion/criterion.h>
#include <stdio.h>

static struct kerb_demand_scene scene;

static void set_up(void)
{
    scene = kerb_demand_scene_of(kerb_streets_grid(3, 400));
}

static void tear_down(void)
{
    kerb_demand_scene_free(&scene);
}

TestSuite(snap, .init = set_up, .fini = tear_down);

/* Junctions:  6 7 8
 *             3 4 5
 *             0 1 2 */
static uint32_t street(uint32_t from, uint32_t to)
{
    return kerb_streets_between(&scene.network, from, to);
}

static const struct kerb_trip *trip_of(const char *ends_and_kind)
{
    char csv[128];
    (void)snprintf(csv, sizeof csv, "id,depart,from_x,from_y,to_x,to_y,kind\na,0,%s\n", ends_and_kind);
    cr_assert(kerb_demand_scene_make(&scene, csv), "%s", scene.error.message);
    return scene.demand.trips.items;
}

Test(snap, ends_go_to_the_nearest_point_of_the_nearest_lane)
{
    const struct kerb_trip *trip = trip_of("150,30,830,500");
    cr_expect_eq(trip->start.link, street(1, 0));
    cr_expect_float_eq(trip->start.position, 250, 1e-3);
    cr_expect_eq(trip->goal.link, street(5, 8));
    cr_expect_float_eq(trip->goal.position, 100, 1e-3);
}

Test(snap, on_the_centre_line_the_quicker_direction_wins)
{
    cr_expect_eq(trip_of("150,0,600,0")->leg_count, 2);
    cr_expect_eq(trip_of("600,0,150,0")->leg_count, 2);
    cr_expect_eq(trip_of("300,0,100,0")->leg_count, 1);
}

Test(snap, a_start_moves_into_the_storage_for_its_size)
{
    cr_expect_eq(trip_of("-1,-30,600,0,car")->start.position, KERB_STREETS_SMALL_MARGIN);
    cr_expect_eq(trip_of("5,-30,600,0,bus")->start.position, KERB_STREETS_LARGE_MARGIN);
}

Test(snap, the_reach_is_100_metres)
{
    cr_expect_eq(trip_of("200,-101,600,-101")->form, KERB_TRIP_ROUTED);
    cr_expect_eq(trip_of("200,-102,600,0")->form, KERB_TRIP_UNROUTABLE);
    cr_expect_eq(kerb_count_warnings(&scene.warnings, "it starts over 100 m"), 1);
    cr_expect_eq(trip_of("200,0,200,200")->form, KERB_TRIP_UNROUTABLE);
    cr_expect_eq(kerb_count_warnings(&scene.warnings, "it ends over 100 m"), 1);
}

static uint32_t add_island(double y)
{
    uint32_t west = kerb_streets_junction(&scene.network, 150, y);
    uint32_t link = kerb_streets_two_way(&scene.network, west, kerb_streets_junction(&scene.network, 250, y));
    kerb_streets_join(&scene.network);
    return link;
}

Test(snap, a_nearer_road_without_a_way_is_passed_over)
{
    uint32_t island = add_island(-60);
    cr_expect_eq(trip_of("200,-60,600,0")->start.link, street(0, 1));
    cr_expect_eq(trip_of("600,0,200,-60")->form, KERB_TRIP_ROUTED);
    cr_expect_eq(trip_of("170,-60,230,-60")->start.link, island);
    add_island(200);
    cr_expect_eq(trip_of("200,200,600,0")->form, KERB_TRIP_UNROUTABLE);
    cr_expect_eq(kerb_count_warnings(&scene.warnings, "no legal way"), 1);
}

Test(snap, a_road_closed_to_the_kind_is_passed_over)
{
    kerb_streets_admit(&scene.network, street(0, 1), KERB_NONE, KERB_KIND_BIT(KERB_BUS));
    cr_expect_eq(trip_of("200,-2,600,0,bus")->start.link, street(0, 1));
    cr_expect_eq(trip_of("200,-2,600,0,car")->start.link, street(1, 0));
}
