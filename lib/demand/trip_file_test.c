#include "demand/scene_fixture.h"

#include <criterion/criterion.h>

static struct kerb_demand_scene scene;

static void set_up(void)
{
    scene = kerb_demand_scene_of(kerb_streets_grid(3, 200));
}

static void tear_down(void)
{
    kerb_demand_scene_free(&scene);
}

TestSuite(trip_file, .init = set_up, .fini = tear_down);

#define METRES "id,depart,from_x,from_y,to_x,to_y,kind,speed\n"
#define DEGREES "id,depart,from_lon,from_lat,to_lon,to_lat\n"

static char crs[] = "+proj=tmerc +lat_0=48 +lon_0=15 +datum=WGS84 +units=m";

Test(trip_file, rows_become_trips_in_order_of_departure)
{
    cr_assert(kerb_demand_scene_make(&scene, METRES "late,1:02:03.5,100,0,400,300,,\n"
                                                    "\"Büs, 7\",2.5,100,0,400,300,BUS,12.5\n"
                                                    "also,2.5,0,100,400,300\n"));
    const struct kerb_trip *trips = scene.demand.trips.items;
    cr_assert_eq(scene.demand.trips.count, 3);
    cr_expect_str_eq(kerb_trip_id(&scene.demand, &trips[1]), "Büs, 7");
    cr_expect(trips[1].kind == KERB_BUS && trips[1].speed == 12.5F && trips[1].depart == 2.5);
    cr_expect_str_eq(kerb_trip_id(&scene.demand, &trips[0]), "also");
    cr_expect(trips[2].kind == KERB_CAR && trips[2].speed == 0 && trips[2].depart == 3723.5);
    cr_expect_eq(scene.warnings.count, 0);
}

Test(trip_file, a_pedestrian_outside_any_area_walks_along_the_streets)
{
    cr_assert(kerb_demand_scene_make(&scene, METRES "p,0,100,0,400,300,pedestrian\n"));
    cr_assert_eq(scene.demand.area_trips.count, 1);
    cr_expect_eq(scene.demand.area_trips.items[0].surface, KERB_LISTED_WALK);
    cr_expect_eq(scene.demand.trips.count, 0);
}

Test(trip_file, degrees_are_projected_and_preferred_to_metres)
{
    scene.graph.crs = crs;
    cr_assert(kerb_demand_scene_make(&scene,
                                     "id,depart,from_x,from_y,to_x,to_y,from_lon,from_lat,to_lon,to_lat\n"
                                     "a,0,1,1,1,1,15.001,48,15,48.003\n"
                                     "far,0,1,1,1,1,105,0,-165,-90\n"));
    const struct kerb_trip *trip = kerb_demand_scene_trip(&scene, "a");
    /* A degree is 74,625 m east and 111,190 m north here. */
    cr_expect_float_eq(trip->from.x, 74.6, 0.1);
    cr_expect_float_eq(trip->to.y, 333.6, 0.1);
    cr_expect_eq(trip->form, KERB_TRIP_ROUTED);
    cr_expect_eq(kerb_demand_scene_trip(&scene, "far")->form, KERB_TRIP_UNROUTABLE);
}

Test(trip_file, coordinates_that_fit_only_another_way_are_refused)
{
    kerb_demand_scene_expect_refusal(&scene, DEGREES "a,0,15.001,48,15,48.003\n",
                                     "this network is in local metres");
    scene.graph.crs = crs;
    kerb_demand_scene_expect_refusal(&scene, DEGREES "a,0,48,15.001,48.003,15\n",
                                     "longitude and latitude are swapped");
    kerb_demand_scene_expect_refusal(&scene, DEGREES "a,0,35,139,35,139\n",
                                     "column from_lat: 139 is not a latitude");
    kerb_demand_scene_expect_refusal(&scene, DEGREES "a,0,400,0,0,0\n",
                                     "column from_lon: 400 is not in degrees");
    kerb_demand_scene_expect_refusal(&scene, METRES "a,0,15.001,48,15,48.003\n", "name the columns from_lon");
    cr_expect(kerb_demand_scene_make(&scene, METRES "a,0,0,50,80,0\n"));
}

Test(trip_file, demand_for_another_map_is_pointed_out)
{
    scene.graph.crs = crs;
    cr_assert(kerb_demand_scene_make(&scene, DEGREES "a,0,16,47,16.1,47\n"));
    kerb_expect_part(scene.warnings.items[0].what, "no trip starts or ends on this network");
    kerb_expect_part(scene.warnings.items[0].example, "lon 14.99");
}

Test(trip_file, faults_have_a_place_and_a_cause)
{
    static const char *const cases[][2] = {
        {METRES, "no trips below the header"},
        {"id,depart\na,0\n", "no columns give the trips' ends"},
        {"id,depart,from_x,from_y,to_x\n", "there is no column to_y"},
        {"id,departure,from_x,from_y,to_x,to_y\n", "rename \"departure\""},
        {METRES "b,0,0,0,1,1\na,0,0,0,1,1\n\nb,0,0,0,1,1\na,0,0,0,1,1\n",
         "line 5, column id: \"b\" is also the id on line 2"},
        {METRES ",0,0,0,1,1\n", "line 2, column id: the cell is empty"},
        {METRES "\"a\nb\",0,0,0,1,1\n", "line 2, column id: an id must be one line"},
        {METRES "a,-1,0,0,1,1\n", "column depart: -1 is out of range"},
        {METRES "a,1700000000,0,0,1,1\n", "seconds from the start of the run"},
        {METRES "a,8:3,0,0,1,1\n", "\"8:3\" is not a time"},
        {METRES "a,8:61:00,0,0,1,1\n", "is not a time"},
        {METRES "a,18:30:00 PM,0,0,1,1\n", "is not a time"},
        {METRES "a,0,0,0,1\n", "column to_y: a number is missing"},
        {METRES "a,0,nan,0,1,1\n", "column from_x: \"nan\" is not a number"},
        {METRES "a,0,1e300,0,1,1\n", "beyond any map"},
        {METRES "a,0,0,0,1,1,tram\n", "column kind: \"tram\" is not a kind"},
        {METRES "a,0,0,0,1,1,car,100\n", "column speed: 100 is out of range: give the desired speed in m/s"},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++)
        kerb_demand_scene_expect_refusal(&scene, cases[i][0], cases[i][1]);
}

#define TYPED "id,depart,from_x,from_y,to_x,to_y,kind,type\n"

Test(trip_file, the_class_follows_from_the_type_in_either_column)
{
    kerb_demand_scene_lay(&scene);
    cr_assert(kerb_demand_scene_make(&scene,
                                     TYPED "a,0,-100,0,0,150,,Articulated bus\nb,1,-100,0,0,150,car,van\n"
                                           "c,2,-100,0,0,150,articulated-truck,\nd,3,-100,0,0,150,truck,\n"));
    const uint32_t types[] = {KERB_ARTICULATED_BUS, KERB_VAN, KERB_ARTICULATED_TRUCK, KERB_TRUCK};
    const enum kerb_kind kinds[] = {KERB_BUS, KERB_CAR, KERB_TRUCK, KERB_TRUCK};
    for (uint32_t i = 0; i < KERB_COUNT_OF(types); i++)
        cr_expect(scene.demand.trips.items[i].type == types[i] &&
                  scene.demand.trips.items[i].kind == kinds[i]);
    cr_expect_not_null(scene.demand.long_sweeps.storage);
}

Test(trip_file, a_type_must_exist_and_agree_with_the_kind)
{
    kerb_demand_scene_expect_refusal(&scene, TYPED "a,0,-100,0,0,150,,vam\n",
                                     "line 2, column type: there is no type \"vam\": the nearest is van");
    kerb_demand_scene_expect_refusal(&scene, TYPED "a,0,-100,0,0,150,bus,van\n",
                                     "line 2, column type: \"van\" is of the class car");
}
