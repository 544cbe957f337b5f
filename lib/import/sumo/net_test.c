#include "import/sumo/net_fixture.h"

#include <criterion/criterion.h>
#include <string.h>

TestSuite(sumo_net, .fini = kerb_forget_sumo_net);

static const struct kerb_graph *const graph = &sumo_reading.world.graph;
static const struct kerb_given *const given = &sumo_reading.world.graph.given;

#define ENDS SUMO_END("A", 0, 0) SUMO_END("B", 100, 0)
#define TWO_PHASES SUMO_PHASE(30, "Gr") SUMO_PHASE(20, "rG")

static void expect_omitted(const char *what)
{
    char text[1000];
    kerb_sumo_describe_omissions(&sumo_reading.omissions, text, sizeof text);
    kerb_expect_part(text, what);
}

Test(sumo_net, lanes_keep_their_places_widths_speeds_and_permissions)
{
    kerb_read_sumo_net(
        SUMO_EDGE(
            "a&amp;b", "A", "B",
            SUMO_LANE("allow='pedestrian' width='2.5'",
                      "0,-9.15 100,-9.15") "<lane speed='5' length='100' allow='bicycle' width='1.5' "
                                           "shape='0,-7.15 100,-7.15'/>" SUMO_LANE("allow='bus taxi' "
                                                                                   "changeLeft='bus'",
                                                                                   "0,-4.8 100,-4.8")
                                               SUMO_LANE("disallow='pedestrian bicycle'", "0,-1.6 100,-1.6"))
            SUMO_EDGE("rails", "A", "B", SUMO_LANE("allow='rail'", "0,9 100,9")) ENDS,
        NULL);
    cr_assert(graph->edges.count == 1 && given->lanes.count == 3);
    cr_expect_str_eq(kerb_edge_id(graph, 0).text, "a&b");
    cr_expect_str_eq(kerb_vertex_id(graph, graph->edges.items[0].to).text, "B");
    cr_expect(kerb_arc_open_lanes(graph, 0, KERB_BICYCLE) == 1 &&
              kerb_arc_open_lanes(graph, 0, KERB_BUS) == 6 && kerb_arc_open_lanes(graph, 0, KERB_CAR) == 4);
    const struct kerb_given_lane *lanes = given->lanes.items;
    cr_expect(lanes[0].width == 1.5F && lanes[0].speed_limit == 5 && lanes[1].offset == 0);
    cr_expect_float_eq(lanes[0].offset, -2.35, 0.001);
    cr_expect_float_eq(lanes[2].offset, 3.2, 0.001);
    cr_expect_eq(kerb_arc_direction(graph, 0)->solid_left, 2);
    cr_expect_eq(kerb_sumo_find_lane(&sumo_reading.net, (struct kerb_xml_span){"a&b_0", 5})->lane, KERB_NONE);
    cr_expect_eq(kerb_sumo_find_lane(&sumo_reading.net, (struct kerb_xml_span){"a&b_3", 5})->lane, 2);
    struct kerb_pavement_tag tag =
        kerb_pavements_of(&sumo_reading.world.footways, graph->edges.items[0].source_id);
    cr_expect(tag.right == KERB_PAVEMENT_PRESENT && tag.right_width == 2.5F &&
              tag.left == KERB_PAVEMENT_ABSENT);
    expect_omitted("rail");
}

Test(sumo_net, a_road_for_deliveries_is_open_to_trucks_that_start_or_end_there)
{
    kerb_read_sumo_net(SUMO_EDGE("a", "A", "B", SUMO_LANE("allow='delivery bicycle'", "0,0 100,0")) ENDS,
                       NULL);
    const struct kerb_direction *direction = kerb_arc_direction(graph, 0);
    cr_expect_eq(direction->access, KERB_KIND_BIT(KERB_TRUCK) | KERB_KIND_BIT(KERB_BICYCLE));
    cr_expect_eq(direction->local, KERB_KIND_BIT(KERB_TRUCK));
}

Test(sumo_net, a_projection_undoes_the_offset_and_without_one_the_metres_stay)
{
#define PLACED(crs)                                                                                          \
    "<location netOffset='-500000,-5000000' projParameter='" crs                                             \
    "'/>" SUMO_EDGE("a", "A", "B", SUMO_LANE("", "0,0,1 100,0,6")) ENDS
    kerb_read_sumo_net(PLACED("+proj=utm +zone=32 +ellps=WGS84 +datum=WGS84 +units=m +no_defs"), NULL);
    cr_expect(graph->crs && graph->points.items[2].x == 500100 && graph->points.items[2].y == 5e6 &&
              graph->points.items[2].z == 6);
    kerb_read_sumo_net(PLACED("!"), NULL);
    cr_expect(!graph->crs && graph->points.items[2].x == 100 && sumo_reading.omissions.count == 0);
    kerb_read_sumo_net(PLACED("+proj=utm +zone=32 +units=us-ft"), NULL);
    cr_expect_null(graph->crs);
    expect_omitted("projection");
}

Test(sumo_net, two_directions_are_one_street_on_either_side_unless_they_lie_apart)
{
#define STREET(y)                                                                                            \
    SUMO_EDGE("there", "A", "B", SUMO_LANE("", "0,1.6 100,1.6"))                                             \
    SUMO_EDGE("back", "B", "A", SUMO_LANE("", "100," y " 0," y)) ENDS
    kerb_read_sumo_net(" lefthand='true'>" STREET("-1.6"), NULL);
    cr_expect(graph->side == KERB_DRIVE_LEFT && given->edges.items[0].opposite == 1 &&
              given->lanes.items[0].offset == 0);
    kerb_read_sumo_net(STREET("12"), NULL);
    cr_expect_eq(given->edges.items[0].opposite, KERB_NONE);
    kerb_read_sumo_net(STREET("1.6"), NULL);
    cr_expect_float_eq(given->lanes.items[0].offset, -1.6, 0.001, "a lane that both share is parted");
}

Test(sumo_net, requests_are_numbered_by_the_incoming_lanes_whatever_the_order_of_connections)
{
    kerb_read_sumo_net(SUMO_CROSSROADS(SUMO_REQUEST("00") SUMO_REQUEST("01"))
                           SUMO_LINK("south", 0, "north", 0, "state='s'")
                               SUMO_LINK("west", 0, "east", 0, "state='M'"),
                       NULL);
    const struct kerb_given_turn *turns = given->turns.items;
    cr_assert_eq(given->turns.count, 2);
    cr_expect(turns[0].foe_count == 0 && !turns[0].stops);
    cr_expect(turns[1].foe_count == 1 && given->foes.items[turns[1].first_foe] == 0 && turns[1].stops);
}

Test(sumo_net, a_turn_has_the_middle_speed_and_permissions_of_its_internal_lanes)
{
    kerb_read_sumo_net(
        "<edge id=':C_0' function='internal'><lane speed='7' length='2' shape='-5,0 -3,0'/></edge>"
        "<edge id=':C_1' function='internal'><lane speed='9' length='8' allow='bus' shape='-3,0 "
        "5,0'/></edge>" SUMO_CROSSROADS("") SUMO_LINK("west", 0, "east", 0, "via=':C_0_0'")
            SUMO_LINK(":C_0", 0, "east", 0, "via=':C_1_0'") SUMO_LINK(":C_1", 0, "east", 0, ""),
        NULL);
    const struct kerb_given_turn *turn = given->turns.items;
    cr_assert_eq(given->turns.count, 1);
    cr_expect(turn->length == 10 && turn->middle.x == 0 && turn->speed_limit == 7 &&
              turn->access == KERB_KIND_BIT(KERB_BUS));
}

Test(sumo_net, an_additional_file_replaces_a_program_or_moves_it_or_turns_it_off)
{
    kerb_read_sumo_net(SUMO_SIGNALS("", TWO_PHASES),
                       "<tlLogic id='L' programID='peak' type='actuated'><phase duration='9' minDur='4' "
                       "maxDur='40' state='Ou'/>"
                       "<phase duration='0:01:10' state='Yo'/>"
                       "</tlLogic>");
    cr_assert(given->programs.count == 1 && given->phases.count == 2 && given->programs.items[0].actuated);
    const struct kerb_given_phase *phases = given->phases.items;
    cr_expect(phases[0].least == 4 && phases[0].most == 40 && phases[1].least == 70 && phases[1].most == 70);
    cr_expect(strcmp(phases[0].state, "Gr") == 0 && strcmp(phases[1].state, "yg") == 0);
    kerb_read_sumo_net(SUMO_SIGNALS("", TWO_PHASES), "<tlLogic id='L' programID='0' offset='-12'/>");
    cr_expect(given->phases.count == 2 && given->programs.items[0].offset == -12);
    kerb_read_sumo_net(SUMO_SIGNALS("", TWO_PHASES), "<tlLogic id='L' programID='off'/>");
    cr_expect(given->programs.count == 0 && given->turns.items[0].program == KERB_NONE);
}

Test(sumo_net, a_light_that_is_never_green_is_left_out)
{
    kerb_read_sumo_net(SUMO_SIGNALS("", SUMO_PHASE(30, "Gr")), NULL);
    cr_expect(given->turns.items[0].program == 0 && given->turns.items[1].program == KERB_NONE);
    expect_omitted("never green (1)");
}

Test(sumo_net, footpaths_and_crossings_are_kept)
{
    kerb_read_sumo_net(
        "<edge id=':C_c0' function='crossing'><lane speed='1' length='6' shape='-7,-3 -7,3'/></edge>"
        "<edge id=':C_w0' function='walkingarea'><lane speed='1' length='2' shape='-7,-4 "
        "-6,-4'/></edge>" SUMO_EDGE("path", "W", "N",
                                    SUMO_LANE("allow='pedestrian' width='3'", "-100,5 -5,100"))
            SUMO_CROSSROADS("") SUMO_LINK(":C_w0", 0, ":C_c0", 0, "state='M'"),
        NULL);
    const struct kerb_footways *footways = &sumo_reading.world.footways;
    cr_assert(footways->lines.count == 1 && footways->crossings.count == 1);
    cr_expect(footways->lines.items[0].width == 3 && footways->points.count == 4 &&
              footways->points.items[0].x == -10500);
    struct kerb_mapped_crossing crossing = footways->crossings.items[0];
    cr_expect(crossing.type == KERB_CROSSING_ZEBRA && crossing.at.x == -700 && crossing.at.y == 0);
}

Test(sumo_net, a_fault_is_named_with_its_file_and_line)
{
#define ROADS SUMO_CROSSROADS("")
    static const struct {
        const char *body, *programs, *error;
    } faults[] = {
        {ROADS SUMO_LINK("west", 0, "nowhere", 0, ""), NULL,
         "town.net.xml: line 10: the network has no edge \"nowhere\""},
        {ROADS SUMO_LINK("west", 1, "east", 0, ""), NULL, "line 10: edge \"west\" has no lane 1"},
        {ROADS SUMO_LINK("east", 0, "west", 0, ""), NULL,
         "line 10: the <connection> joins two edges that do not meet"},
        {ROADS SUMO_LINK("west", 0, "east", 0, "tl='X'"), NULL,
         "line 10: the network has no traffic light \"X\""},
        {ROADS SUMO_LINK("west", 0, "east", 0, "via='west_0'"), NULL, "no internal lane \"west_0\""},
        {"<edge id=':i' function='internal'>" SUMO_LANE("", "0,0 1,0") "</edge>" ROADS SUMO_LINK(
             "west", 0, "east", 0, "via=':i_0'") SUMO_LINK(":i", 0, "east", 0, "via=':i_0'"),
         NULL, "on line 10 lead round in a circle"},
        {ROADS "<roundabout edges='west ring'/>", NULL, "line 10: the network has no edge \"ring\""},
        {ROADS SUMO_END("C", 1, 1), NULL, "line 10: junction \"C\" is already defined"},
        {ROADS SUMO_EDGE("east", "C", "E", ""), NULL, "edge \"east\" is already defined, on line 3"},
        {ROADS SUMO_EDGE("far", "C", "Z", SUMO_LANE("", "0,0 1,0")), NULL,
         "junction \"Z\", which edge \"far\" names on line 10"},
        {ROADS SUMO_JUNCTION("Z", 0, 0, "west_0", ""), NULL, "does not end at this junction"},
        {SUMO_EDGE("a", "A", "B", ""), NULL, "line 1: the <edge> has no <lane>"},
        {SUMO_EDGE("a", "A", "B", SUMO_LANE("", "0,0 1;2")), NULL, "\"1;2\", which is no point"},
        {SUMO_EDGE("a", "A", "B", SUMO_LANE("", "0,0 900000,0")), NULL, "longer than the limit"},
        {SUMO_EDGE("a", "A", "B", SUMO_LANE("width='nan'", "0,0 1,0")), NULL,
         "width of the <lane> is no number"},
        {"", NULL, "no edge of the network is open"},
        {SUMO_SIGNALS("", SUMO_PHASE(5, "G")), NULL, "line 12: the linkIndex is 1"},
        {SUMO_SIGNALS("", SUMO_PHASE(5, "Gx")), NULL, "letter 2 of the state"},
        {SUMO_SIGNALS("", SUMO_PHASE(0, "GG")), NULL, "duration of the <phase> is 0"},
        {SUMO_SIGNALS("", TWO_PHASES), "<tlLogic id='M'/>",
         "lights.add.xml: line 1: the network has no traffic light \"M\""},
        {SUMO_SIGNALS("", TWO_PHASES), "<tlLogic id='L' programID='1'/>", "has no <phase>"},
        {SUMO_SIGNALS("", TWO_PHASES), "<tlLogic id='L'>" SUMO_PHASE(5, "G") "</tlLogic>",
         "the light's links need 2"},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(faults); i++) {
        cr_expect(!kerb_try_sumo_net(faults[i].body, faults[i].programs), "%s", faults[i].error);
        kerb_expect_part(sumo_reading.error.message, faults[i].error);
    }
}
