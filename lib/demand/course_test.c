#include "demand/scene_fixture.h"
#include "layout/lanes_fixture.h"
#include "net/division.h"
#include "net/stops.h"

#include <criterion/criterion.h>

static struct kerb_demand_scene scene;
#define GRAPH (&imported.graph)
#define STORED (&imported.graph.demand)
#define ADD(array, ...) cr_assert(KERB_PUSH(array, __VA_ARGS__))

static void tear_down(void)
{
    scene.network = (struct kerb_network){0};
    kerb_demand_scene_free(&scene);
    kerb_forget_lanes();
}

TestSuite(course, .fini = tear_down);

/* A main road from node 1 east to node 4, with a loop to the north between nodes 2 and 3. */
#define BLOCK(main, extra)                                                                                   \
    "n1 0 0\nn2 200 0\nn3 500 0\nn4 700 0\nn5 200 200\nn6 500 200\nn7 200 400\nw1 1 2: " main                \
    "\nw2 2 3: " main "\nw3 3 4: " main                                                                      \
    "\nw4 2 5: highway=residential\nw5 5 6 3: highway=residential\nw6 5 7: highway=residential\n" extra
#define PRIMARY "highway=primary"
#define ROWS "id,depart,from_x,from_y,to_x,to_y,kind,via,stops\n"

/* Its types are a car and a bus, which are also its distributions 0 and 1. */
static void lay(const char *map)
{
    kerb_lay(map, KERB_DRIVE_RIGHT);
    scene = kerb_demand_scene_of(laid);
    for (uint32_t i = 0; i < 2; i++) {
        ADD(STORED->types,
            (struct kerb_stored_type){strdup(i ? "omnibus" : "saloon"), .kind = i ? KERB_BUS : KERB_CAR});
        ADD(STORED->type_shares, (struct kerb_type_share){i, i ? 1 : 3});
    }
}

/* Along some nodes, which a 0 ends. If it is not fixed, they are in pairs. */
static struct kerb_flow *add_trip(const char *id, uint32_t type, bool fixed, const int64_t *nodes)
{
    struct kerb_stored_route route = {STORED->arcs.count, .start_count = 1,
                                      .goal_count = 1,    .goal = 1e6F,
                                      .weight = 1,        .flags = fixed ? KERB_ROUTE_FIXED : 0};
    for (; nodes[0] && nodes[1]; nodes += fixed ? 1 : 2, route.arc_count++)
        ADD(STORED->arcs, kerb_arc_between(nodes[0], nodes[1]));
    ADD(STORED->routes, route);
    ADD(STORED->flows,
        (struct kerb_flow){strdup(id), .count = 1, .first_share = type, 1, STORED->routes.count - 1, 1,
                           STORED->calls.count, .depart_lane = KERB_ANY_LANE});
    return &STORED->flows.items[STORED->flows.count - 1];
}

#define FIXED(id, type, ...) add_trip(id, type, true, (const int64_t[]){__VA_ARGS__, 0})
#define OPEN(id, type, ...) add_trip(id, type, false, (const int64_t[]){__VA_ARGS__, 0})

static void add_stop(int64_t from, int64_t to, float head, const char *id, const char *name)
{
    cr_assert(kerb_stop_add(
        GRAPH, (struct kerb_stop){kerb_arc_between(from, to), head - 20 > 0 ? head - 20 : 0, .to = head}, id,
        name));
}

static void add_call(struct kerb_flow *flow, uint32_t stop, double until)
{
    ADD(STORED->calls, (struct kerb_stored_call){until, 15, stop, .arc = KERB_NONE});
    flow->call_count++;
}

static void make(const char *csv)
{
    cr_assert(kerb_stops_check(GRAPH, &scene.error) && kerb_stored_demand_check(GRAPH, &scene.error), "%s",
              scene.error.message);
    scene.graph = imported.graph;
    scene.settings.stored = !csv;
    cr_assert(kerb_demand_scene_make(&scene, csv), "%s", scene.error.message);
}

static const struct kerb_trip *trip(const char *id)
{
    return kerb_demand_scene_trip(&scene, id);
}

static bool passes(const char *id, int64_t from, int64_t to)
{
    for (uint32_t i = 0; i < trip(id)->leg_count; i++)
        if (&laid.links
                 .items[kerb_leg_link(scene.router, scene.demand.legs.items[trip(id)->first_leg + i])] ==
            kerb_link_along(from, to))
            return true;
    return false;
}

static const struct kerb_call *call_of(const char *id, uint32_t number)
{
    cr_assert_lt(number, trip(id)->call_count, "%s", kerb_cause_text(trip(id)->cause));
    const struct kerb_call *call = &scene.demand.calls.items[trip(id)->first_call + number];
    cr_assert_eq(laid.lanes.items[call->lane].link,
                 kerb_leg_link(scene.router, scene.demand.legs.items[trip(id)->first_leg + call->leg]));
    return call;
}

static struct kerb_station place_of(const struct kerb_call *call)
{
    return kerb_shape_at(&laid, &laid.lanes.items[call->lane].shape, call->position);
}

Test(course, a_fixed_route_or_a_waypoint_takes_the_long_way)
{
    lay(BLOCK(PRIMARY, ""));
    FIXED("fixed", 0, 1, 2, 5, 3, 4);
    OPEN("via", 0, 1, 2, 5, 3, 3, 4);
    OPEN("free", 0, 1, 2, 3, 4);
    make(NULL);
    cr_expect(passes("fixed", 5, 3) && trip("fixed")->fixed);
    cr_expect(passes("via", 5, 3) && trip("via")->fixed);
    cr_expect(passes("free", 2, 3) && !trip("free")->fixed);
}

Test(course, a_fixed_route_that_the_network_forbids_is_reported_with_its_cause)
{
    lay(BLOCK(PRIMARY, "r1 w1@from n2@via w4@to: type=restriction, restriction=no_left_turn\nn8 700 200\nw7 "
                       "4 8: highway=busway\n"));
    FIXED("banned", 0, 1, 2, 5);
    FIXED("closed", 0, 3, 4, 8);
    FIXED("bus", 1, 3, 4, 8);
    FIXED("gone", 0, 1, 2, 7);
    OPEN("leap", 0, 1, 2, 3, 4);
    STORED->routes.items[4].flags = KERB_ROUTE_FIXED;
    make(NULL);
    cr_expect_eq(trip("banned")->cause, KERB_CAUSE_NO_TURN);
    cr_expect_eq(trip("closed")->cause, KERB_CAUSE_ROAD_CLOSED);
    cr_expect_eq(trip("bus")->form, KERB_TRIP_ROUTED);
    cr_expect_eq(trip("gone")->cause, KERB_CAUSE_ROAD_GONE);
    cr_expect_eq(trip("leap")->cause, KERB_CAUSE_NO_TURN);
    cr_expect_eq(kerb_count_warnings(&scene.warnings, "unroutable"), 4);
}

Test(course, ends_and_stops_within_a_junction_go_to_the_nearest_place_on_the_route)
{
    lay(KERB_DIVIDED_CROSSING(""));
    add_stop(1, 2, 10, "inner", NULL);
    FIXED("from inside", 0, 1, 2, 12);
    FIXED("to inside", 0, 11, 1, 2);
    OPEN("open", 0, 1, 2, 3, 14);
    add_call(FIXED("bus", 1, 11, 1, 2, 12), 0, 0);
    make(NULL);
    cr_expect(passes("from inside", 2, 12) && trip("from inside")->leg_count == 1 &&
              trip("from inside")->start.position < 15);
    cr_expect(passes("to inside", 11, 1) && trip("to inside")->goal.position > 270);
    cr_expect(passes("open", 3, 14) && trip("open")->leg_count == 1);
    cr_expect_lt(fabs(place_of(call_of("bus", 0)).x), 30);
}

Test(course, a_bus_calls_with_its_front_at_the_head_of_each_stop_and_a_flow_keeps_its_timetable)
{
    lay(BLOCK(PRIMARY ", lanes=4", ""));
    add_stop(1, 2, 120, "a", NULL);
    add_stop(2, 3, 100, "b", NULL);
    add_stop(3, 2, 100, "c", NULL);
    GRAPH->stops.items[1].bay = 1;
    struct kerb_flow *line = FIXED("line", 1, 1, 2, 3, 4);
    *line = (struct kerb_flow){line->id, 100, 1000, 600, 9, 1, 1, 0, 1, .spacing = KERB_EVEN_FLOW};
    add_call(line, 0, 0);
    add_call(line, 1, 250);
    add_call(FIXED("wrong way", 1, 1, 2, 3, 4), 2, 0);
    make(NULL);
    cr_expect_eq(scene.demand.trips.count, 3);
    cr_expect_float_eq(place_of(call_of("line.0", 0)).x, 120 - 6, 0.1);
    cr_expect_float_eq(place_of(call_of("line.0", 1)).x, 300 - 6, 0.1);
    cr_expect_eq(call_of("line.0", 1)->lane, kerb_link_along(2, 3)->first_lane);
    cr_expect(!call_of("line.0", 0)->bay && call_of("line.0", 1)->bay && call_of("line.0", 1)->dwell == 15);
    cr_expect(call_of("line.1", 0)->until == 0 && call_of("line.0", 1)->until == 250 &&
              call_of("line.1", 1)->until == 850);
    cr_expect_eq(trip("wrong way")->cause, KERB_CAUSE_STOP_OFF_ROUTE);

    struct kerb_groups links;
    struct kerb_stop_place place;
    cr_assert(kerb_arc_links_build(&links, GRAPH, &laid) && kerb_stop_place(GRAPH, &laid, &links, 2, &place));
    cr_expect_eq(place.lane, kerb_link_along(3, 2)->first_lane);
    cr_expect_float_eq(kerb_shape_at(&laid, &laid.lanes.items[place.lane].shape, place.stretch.to).x, 400,
                       0.1);
    cr_expect_float_eq(place.stretch.to - place.stretch.from, 20, 0.1);
    kerb_groups_free(&links);
}

Test(course, a_route_that_passes_a_stop_twice_calls_in_order)
{
    lay(BLOCK(PRIMARY, ""));
    add_stop(2, 3, 100, "early", NULL);
    add_stop(2, 3, 200, "late", NULL);
    struct kerb_flow *ring = FIXED("ring", 1, 2, 3, 5, 2, 3);
    add_call(ring, 1, 0);
    add_call(ring, 0, 0);
    make(NULL);
    cr_expect(call_of("ring", 0)->leg == 0 && call_of("ring", 1)->leg == trip("ring")->leg_count - 1);
}

Test(course, rows_of_a_file_go_by_waypoints_and_stops)
{
    lay(BLOCK(PRIMARY, ""));
    add_stop(3, 2, 100, "w", "Wait for Me");
    add_stop(2, 3, 100, "e", "Wait for Me");
    make(ROWS "via,0,20,-2,680,-2,car,350 203\nfar,0,20,-2,680,-2,car,350 900\n"
              "bus,0,20,-2,680,-2,bus,,Wait for Me until 8:05 for 12|600 -3\nloop,0,20,-2,680,-2,bus,,350 "
              "198 until 99\n");
    cr_expect(passes("via", 5, 3) && !passes("via", 3, 5) && trip("via")->fixed);
    cr_expect_eq(trip("far")->cause, KERB_CAUSE_WAYPOINT_TOO_FAR);
    cr_expect(call_of("bus", 0)->stop == 1 && call_of("bus", 0)->dwell == 12 &&
              call_of("bus", 0)->until == 29100);
    cr_expect(call_of("bus", 1)->stop == KERB_NONE && call_of("bus", 1)->dwell == 20);
    cr_expect_float_eq(place_of(call_of("bus", 1)).x, 600, 0.1);
    cr_expect(passes("loop", 5, 3) && call_of("loop", 0)->dwell == 0 && call_of("loop", 0)->until == 99);
    kerb_demand_scene_expect_refusal(
        &scene, ROWS "bus,0,20,-2,680,-2,bus,,Nowhere for 5\n",
        "line 2, column stops: \"Nowhere\" is no point, nor the id or name of a stop");
}

Test(course, a_flow_draws_its_times_and_types_for_its_own_id)
{
    lay(BLOCK(PRIMARY, ""));
    for (enum kerb_spacing spacing = KERB_SECOND_FLOW; spacing <= KERB_POISSON_FLOW; spacing++) {
        struct kerb_flow *flow = OPEN(spacing == KERB_SECOND_FLOW ? "s" : "p", 0, 1, 2, 3, 4);
        *flow = (struct kerb_flow){flow->id, 1000, 9000, 4, 1000000, 0, 2, 0, 1, .spacing = (uint8_t)spacing};
    }
    make(NULL);
    double whole = 0;
    double buses = 0;
    for (uint32_t i = 0; i < scene.demand.trips.count; i++) {
        const struct kerb_trip *own = &scene.demand.trips.items[i];
        cr_assert(own->depart >= 1000 && own->depart < 9000);
        whole += own->depart == floor(own->depart);
        buses += own->kind == KERB_BUS;
    }
    cr_expect_float_eq(whole, 2000, 130);
    cr_expect_float_eq(scene.demand.trips.count - whole, 2000, 150);
    cr_expect_float_eq(buses / scene.demand.trips.count, 0.25, 0.025);
    struct kerb_trip before = *trip("p.77");
    STORED->flows.items[0].count = 3;
    make(NULL);
    cr_expect(trip("p.77")->depart == before.depart && trip("p.77")->type == before.type);
}

Test(course, the_runs_own_changes_win_over_a_types_values)
{
    lay(BLOCK(PRIMARY, ""));
    ADD(STORED->type_values, (struct kerb_type_value){strdup("headway"), 0.9});
    ADD(STORED->type_values, (struct kerb_type_value){strdup("length"), 17});
    STORED->types.items[0].value_count = 1;
    STORED->types.items[1].value_count = 2;
    scene.parameters.vehicles[KERB_CAR].headway.mean = 1.4;
    FIXED("car", 0, 1, 2);
    FIXED("bus", 1, 1, 2);
    make(NULL);
    cr_expect_eq(kerb_trip_vehicle(&scene.demand, trip("car"))->headway.mean, 1.4);
    const struct kerb_vehicle_parameters *bus = kerb_trip_vehicle(&scene.demand, trip("bus"));
    cr_expect(bus->headway.mean == 0.9 && bus->length == 17 && bus->hitch > 0);
    cr_expect_str_eq(bus->name, "omnibus");
}

/* The m of storage that cars lose to long vehicles on a link. */
static double room_lost(int64_t from, int64_t to)
{
    uint32_t lane = kerb_link_along(from, to)->first_lane;
    struct kerb_stretch among_large = laid.lanes.items[lane].storage[KERB_STORAGE_SMALL_AMONG_LARGE];
    struct kerb_stretch among_long = scene.demand.long_sweeps.storage[lane][KERB_SMALL];
    return (among_large.to - among_large.from) - (among_long.to - among_long.from);
}

Test(course, long_vehicles_that_keep_to_their_routes_are_swept_only_along_those)
{
    lay("n1 -200 0\nn2 0 0\nn3 0 200\nn4 200 0\nn5 400 0\nn6 200 200\nw1 1 2 4 5: highway=residential\n"
        "w2 2 3: highway=residential\nw3 4 6: highway=residential\n");
    ADD(STORED->type_values, (struct kerb_type_value){strdup("length"), 14.5});
    STORED->types.items[1].value_count = 1;
    FIXED("coach", 1, 3, 2, 1);
    make(NULL);
    double on_the_way = room_lost(3, 2) + room_lost(2, 3) + room_lost(1, 2) + room_lost(2, 1);
    cr_expect(on_the_way > 0.5 && room_lost(6, 4) + room_lost(4, 6) + room_lost(5, 4) == 0, "%g m",
              on_the_way);
    uint32_t aside = (uint32_t)(kerb_link_along(4, 6) - laid.links.items);
    cr_expect_not(kerb_trip_fits(&scene.demand, trip("coach"), &laid, scene.router, &aside, 1));
    OPEN("free", 1, 3, 2, 2, 1);
    make(NULL);
    cr_expect_gt(room_lost(6, 4) + room_lost(4, 6) + room_lost(5, 4), 0.5);
    cr_expect_geq(room_lost(3, 2) + room_lost(2, 3) + room_lost(1, 2) + room_lost(2, 1), on_the_way);
}

Test(course, stops_and_routes_keep_their_places_when_edges_are_divided)
{
    lay("n1 0 0\nn2 100 0\nn3 400 0\nn4 500 0\nw1 1 2: " PRIMARY "\nw2 2 3: " PRIMARY "\nw3 3 4: " PRIMARY
        "\n");
    /* As if these had been a lost edge, one of 400 m and one of 100 m. */
    const uint32_t first_parts[] = {0, 0, 2, 3};
    const uint32_t back = kerb_arc(1, KERB_BACKWARD);
    cr_assert(kerb_stop_add(GRAPH, (struct kerb_stop){.arc = 0, 0, 10}, "lost", NULL) &&
              kerb_stop_add(GRAPH, (struct kerb_stop){.arc = back, 330, 350}, "kept", NULL));
    add_call(FIXED("bus", 1, 4, 3, 2), 1, 0);
    add_call(FIXED("stranded", 1, 4, 3), 0, 0);
    STORED->routes.items[OPEN("car", 0, 2, 3, 3, 4)->first_route].start = 250;
    cr_assert(kerb_graph_follow_division(GRAPH, first_parts, &scene.warnings));
    cr_expect_eq(kerb_count_warnings(&scene.warnings, "gone with its road"), 1);
    make(NULL);
    cr_expect_float_eq(place_of(call_of("bus", 0)).x, 50 + 6, 0.1);
    cr_expect_eq(trip("stranded")->cause, KERB_CAUSE_ROAD_GONE);
    cr_expect_float_eq(trip("car")->from.x, 250, 0.1);
}
