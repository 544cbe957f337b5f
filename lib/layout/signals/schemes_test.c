/* What each change of a scheme comes to, once there are lanes. */
#include "design/scheme/edit.h"
#include "layout/lanes_fixture.h"
#include "layout/signals/splits.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

TestSuite(schemes, .fini = kerb_forget_lanes);

#define MAIN "highway=primary, name=Main Street, maxspeed=50"
#define SIDE "highway=residential, name=Side Street, maxspeed=20"
#define CROSSROADS KERB_CROSSROADS("ele=0", MAIN, SIDE)

static char reported[sizeof(struct kerb_error)];
static uint32_t crossing_count;

static void note_report(void *context, const char *line)
{
    (void)context;
    (void)snprintf(reported, sizeof reported, "%s", line);
}

static bool try_edit(const char *text, struct kerb_error *failure)
{
    struct kerb_specimen file = kerb_specimen_of(text);
    struct kerb_world world = {.graph = imported.graph};
    bool ok =
        kerb_edit_world(&world, file.path, &(struct kerb_edit_calls){.report = note_report}, NULL, failure);
    kerb_specimen_remove(&file);
    imported.graph = world.graph;
    crossing_count = world.footways.crossings.count;
    kerb_footways_free(&world.footways);
    return ok;
}

static void edit(const char *text)
{
    struct kerb_error failure = {""};
    cr_assert(try_edit(text, &failure), "%s", failure.message);
    kerb_expect_sound_graph();
    kerb_lay_again();
}

static void expect_refused(const char *text, const char *cause)
{
    struct kerb_error failure = {""};
    kerb_lay(CROSSROADS, KERB_DRIVE_RIGHT);
    cr_expect_not(try_edit(text, &failure), "%s", text);
    cr_expect(strstr(failure.message, cause), "%s", failure.message);
}

/* The link of a way that ends at node 5, or that begins there. */
static const struct kerb_link *arm(int64_t way, bool arrives)
{
    for (const struct kerb_link *link = laid.links.items; link < KERB_END_OF(laid.links); link++) {
        uint32_t vertex = laid.junctions.items[arrives ? link->to : link->from].vertex;
        if (imported.graph.edges.items[laid.link_arcs.items[link->first_arc] / 2].source_id == way &&
            !kerb_is_cycle_link(link) && imported.graph.vertices.items[vertex].source_id == 5)
            return link;
    }
    return NULL;
}

static const struct kerb_connection *turn(int64_t from, int64_t to)
{
    return kerb_connection_from(arm(from, true), 0, arm(to, false));
}

Test(schemes, a_zone_lowers_limits_and_raises_none)
{
    kerb_lay(CROSSROADS, KERB_DRIVE_RIGHT);
    edit("[zone]\nwithin = xy -150,-150,0.1,150\nmaxspeed = 30\n");
    cr_expect_float_eq(kerb_way_between(1, 5)->speed_limit, 30 / 3.6, 0.01);
    cr_expect_float_eq(kerb_way_between(2, 5)->speed_limit, 50 / 3.6, 0.01);
    cr_expect_float_eq(kerb_way_between(3, 5)->speed_limit, 20 / 3.6, 0.01);
    cr_expect_str_eq(reported, "[zone] Main Street, Side Street: a limit of 30 km/h over 200 m");
}

Test(schemes, a_direction_is_judged_along_a_street_whichever_way_its_pieces_were_drawn)
{
    kerb_lay(CROSSROADS, KERB_DRIVE_RIGHT);
    edit("[a]\nstreet = main street\ndirection = eastbound\nlanes = 3\n[b]\nstreet = Side Street\noneway = "
         "north\n");
    cr_expect(kerb_way_between(1, 5)->lanes == 3 && kerb_way_between(5, 2)->lanes == 3);
    cr_expect(kerb_way_between(2, 5)->lanes == 1 && kerb_way_between(5, 1)->lanes == 1);
    cr_expect(arm(3, true) && arm(4, false) && !arm(3, false) && !arm(4, true));
    edit("[c]\nstreet = Side Street\noneway = reverse\n");
    cr_expect(!arm(3, true) && !arm(4, false) && arm(3, false) && arm(4, true));
    edit("[d]\nway = 3\noneway = no\n");
    cr_expect(arm(3, true) && arm(3, false) && !arm(4, false));
}

Test(schemes, bus_lanes_and_closed_lanes_count_from_the_kerb_on_either_side)
{
    for (enum kerb_side side = KERB_DRIVE_RIGHT; side <= KERB_DRIVE_LEFT; side++) {
        kerb_lay(CROSSROADS, side);
        edit("[a]\nway = 1\nlanes = 3\nbus_lane = yes\n[b]\nway = 1\nlane = 3\nclosed = yes\nclasses = "
             "trucks\n"
             "[c]\nway = 2\nbus_lane = yes\ncycle_lane = track\n[d]\nway = 1\nlane = left\nclosed = 23:00 to "
             "01:00\n");
        uint32_t west = (uint32_t)(arm(1, true) - laid.links.items);
        cr_expect_eq(kerb_open_lanes(&laid, KERB_BUS, west), 7);
        cr_expect_eq(kerb_open_lanes(&laid, KERB_CAR, west), 6);
        cr_expect_eq(kerb_open_lanes(&laid, KERB_TRUCK, west), 2);
        cr_expect(arm(2, true)->lane_count == 2 && arm(2, true)->cycle_widths[KERB_NEARSIDE] >= 2);
        const struct kerb_timed_closure *closure = imported.graph.scheme.closures.items;
        cr_expect_eq(closure->lanes, side == KERB_DRIVE_LEFT ? 1 : 4);
        cr_expect(closure->begin == 23 * 3600 && closure->end == 25 * 3600);
    }
}

Test(schemes, a_pocket_is_the_only_lane_for_its_turn_and_stops_keep_their_places)
{
    for (enum kerb_side side = KERB_DRIVE_RIGHT; side <= KERB_DRIVE_LEFT; side++) {
        kerb_lay(CROSSROADS, side);
        cr_assert(
            KERB_PUSH(imported.graph.stops, (struct kerb_stop){kerb_arc_between(5, 1), 100, .to = 120}));
        edit("[a]\nnode = 5\npocket = left\nfrom = eastbound\nlength = 60\n");
        unsigned pocket = side == KERB_DRIVE_RIGHT ? 2 : 1;
        cr_expect_eq(kerb_lanes_towards(arm(1, true), arm(4, false)), pocket);
        cr_expect_eq(kerb_lanes_towards(arm(1, true), arm(2, false)), 3 - pocket);
        cr_expect_eq(kerb_lanes_towards(arm(1, true), arm(3, false)), 3 - pocket);
        cr_expect_float_eq(laid.lanes.items[arm(1, true)->first_lane].shape.length, 55, 10);
        cr_expect_eq(arm(2, true)->lane_count, 1);
        cr_expect_float_eq(imported.graph.stops.items[0].to, 120 - 68, 0.1);
    }
}

Test(schemes, each_control_decides_who_gives_way)
{
    kerb_lay(CROSSROADS, KERB_DRIVE_RIGHT);
    edit("[a]\nnode = 5\ncontrol = priority\nmajor = Side Street\n");
    cr_expect(kerb_gives_way(turn(1, 2), turn(3, 4)));
    edit("[a]\nnode = 5\ncontrol = signals\n");
    cr_expect(laid.controllers.count == 1 && turn(1, 2)->signal != turn(3, 4)->signal);
    edit("[a]\nat = xy 10, 10\ncontrol = All-Way Stop\n");
    cr_expect(laid.controllers.count == 0 && turn(1, 2)->flags & turn(3, 4)->flags & KERB_CONNECTION_STOPS);
    edit("[a]\nnode = 5\ncontrol = stop\n");
    cr_expect(kerb_gives_way(turn(3, 4), turn(1, 2)) && !(turn(1, 2)->flags & KERB_CONNECTION_STOPS));
    edit("[a]\nat = xy -100, 5\ncrossing = signals\n");
    cr_expect(laid.controllers.count == 1 && crossing_count == 1);
    cr_expect_float_eq(laid.junctions.items[laid.controllers.items[0].junction].at.x, -100, 0.5);
}

Test(schemes, a_ban_reaches_across_a_divided_road)
{
    kerb_lay(KERB_DIVIDED_CROSSING("highway=traffic_signals"), KERB_DRIVE_RIGHT);
    edit("[a]\nnode = 3\nban = left\nfrom = west\nexcept = bus\n");
    const struct kerb_link *west = kerb_link_along(11, 1);
    cr_expect_eq(kerb_connection_from(west, 1, kerb_link_along(3, 14))->access & KERB_VEHICLE_KINDS,
                 KERB_KIND_BIT(KERB_BUS));
    cr_expect(kerb_connection_from(west, 0, kerb_link_along(2, 12))->access & KERB_KIND_BIT(KERB_CAR));
}

static uint32_t ring_links(double radius, double sense)
{
    uint32_t count = 0;
    for (const struct kerb_link *link = laid.links.items; link < KERB_END_OF(laid.links); link++) {
        if (!(link->flags & KERB_LINK_ROUNDABOUT))
            continue;
        struct kerb_station at = kerb_shape_at(&laid, &laid.lanes.items[link->first_lane].shape, 0);
        cr_expect_float_eq(hypot(at.x, at.y), radius, 1);
        cr_expect_gt(sense * kerb_cross((struct kerb_vec){at.x, at.y}, kerb_facing(at.heading)), 0);
        count++;
    }
    return count;
}

Test(schemes, a_roundabout_turns_the_way_of_its_side_and_can_be_removed_again)
{
    for (enum kerb_side side = KERB_DRIVE_RIGHT; side <= KERB_DRIVE_LEFT; side++) {
        kerb_lay(CROSSROADS, side);
        edit("[a]\nnode = 5\ncontrol = roundabout\ndiameter = 45 m\n");
        cr_expect_eq(ring_links(20, side == KERB_DRIVE_RIGHT ? 1 : -1), 4);
        cr_expect(arm(1, true) && arm(4, false));
        edit("[a]\nnode = 5\ncontrol = signals\n");
        cr_expect(imported.graph.edges.count == 4 && imported.graph.vertices.count == 5);
        cr_expect(laid.controllers.count == 1 && turn(1, 2)->turn == KERB_TURN_STRAIGHT);
        cr_expect_float_eq(kerb_imported_length(), 800, 1);
    }
}

Test(schemes, what_matches_nothing_is_refused_with_the_nearest)
{
    expect_refused("[a]\nstreet = Mian Street\nclosed = yes\n",
                   "line 2: [a]: no street is called \"Mian Street\": the nearest names are \"Main Street\"");
    expect_refused("[a]\nway = 1, 44\nclosed = yes\n", "no way \"44\": the nearest ids are \"4\"");
    expect_refused("[a]\nnode = 1\ncontrol = signals\n",
                   "the nearest is node 5 (Main Street, Side Street), 200 m away");
    expect_refused("[a]\nwithin = xy 150,150,10\nlanes = 2\n", "the nearest is");
    expect_refused("[a]\nnode = 5\nban = left\nfrom = Mill\n", "it has Main Street (west)");
    expect_refused("[a]\nway = 1\nlane = 2\nclosed = yes\n", "closes nothing");
    expect_refused("[a]\nway = 1\nmaxsped = 30\n",
                   "line 3: there is no key \"maxsped\": the nearest are \"maxspeed\"");
    expect_refused("[a]\nway = 1\nlanes = 2\ncontrol = signals\n", "line 4: [a]: control has no use");
    expect_refused("[a]\nway = 1\nclosed = 9:00\n", "times such as 08:00 to 09:30");
    expect_refused("[a]\nnode = 5\ncycle = 60\n", "no signals");
}

static double flows_from[5]; /* by way: cars an hour that go straight on */

static bool count_flows(const void *context, const struct kerb_graph *graph,
                        const struct kerb_network *network, float *flows, struct kerb_warnings *warnings,
                        struct kerb_error *failure)
{
    (void)context, (void)graph, (void)warnings, (void)failure;
    for (int way = 1; way <= 4; way++)
        flows[turn(way, way % 2 ? way + 1 : way - 1) - network->connections.items] = (float)flows_from[way];
    return true;
}

Test(schemes, splits_follow_websters_method)
{
    kerb_lay(KERB_CROSSROADS("highway=traffic_signals", MAIN, SIDE), KERB_DRIVE_RIGHT);
    lay_settings.flows.count = count_flows;
    flows_from[1] = 810, flows_from[2] = 300, flows_from[3] = 100, flows_from[4] = 450;
    edit("[a]\nnode = 5\nsplits = webster\n");
    /* The flow ratios are 0.45 and 0.25, and each phase loses 4 s: (1.5 x 8 + 5) / 0.3 is 57 s. */
    const struct kerb_phase *phases = laid.phases.items;
    cr_assert(phases[0].amber + phases[0].all_red == 4 && phases[1].amber + phases[1].all_red == 4);
    cr_expect(!laid.controllers.items[0].actuated && kerb_cycle_of(&laid, 0) == 57);
    cr_expect_float_eq(phases[0].max_green, 49 * 0.45 / 0.7, 0.51);
    edit("[a]\nnode = 5\nsplits = webster\ncycle = 92\ngreen_start = N 10\n");
    cr_expect(laid.phases.items[0].max_green == 54 && laid.phases.items[1].max_green == 30);
    cr_expect_eq(laid.controllers.items[0].offset, 54 + 4 - 10);
}

Test(schemes, a_green_wave_reaches_each_signal_just_before_its_platoon)
{
    const char *map =
        "n1 -200 0\nn2 0 0: highway=traffic_signals\nn3 300 0: highway=traffic_signals\nn4 500 0\n"
        "n5 0 100\nn6 300 100\nw1 1 2 3 4: " MAIN "\nw2 2 5: " SIDE "\nw3 3 6: " SIDE "\n";
    for (int west = 0; west < 2; west++) {
        char text[200];
        kerb_lay(map, KERB_DRIVE_RIGHT);
        (void)snprintf(
            text, sizeof text,
            "[a]\nstreet = Main Street\ngreen_wave = %s\nwave_speed = 36\ncycle = 70\ngreen_start = 5\n",
            west ? "westbound" : "eastbound");
        edit(text);
        for (uint32_t i = 0; i < 2; i++) {
            const struct kerb_controller *controller = &laid.controllers.items[i];
            bool is_first = (laid.junctions.items[controller->junction].at.x > 100) == west;
            cr_expect_eq(kerb_cycle_of(&laid, i), 70);
            cr_expect_eq(70 - controller->offset, is_first ? 5 : 5 + 30 - 2);
        }
    }
}
