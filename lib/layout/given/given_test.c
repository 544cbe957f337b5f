#include "import/sumo/net_fixture.h"
#include "layout/lanes_fixture.h"
#include "net/check.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

static void forget(void)
{
    kerb_forget_lanes();
    kerb_forget_sumo_net();
}

TestSuite(given_lanes, .fini = forget);

static bool try_to_lay(const char *body)
{
    kerb_read_sumo_net(body, NULL);
    kerb_network_free(&laid);
    return kerb_cellify(&sumo_reading.world.graph, &lay_settings, &laid, NULL, &sumo_reading.error) &&
           kerb_network_check(&laid, &sumo_reading.world.graph, &sumo_reading.error);
}

static void lay(const char *body)
{
    cr_assert(try_to_lay(body), "%s", sumo_reading.error.message);
}

static struct kerb_station station_at(uint32_t lane, double position)
{
    return kerb_shape_at(&laid, &laid.lanes.items[lane].shape, position);
}

/* Of the crossroads: 1 if the south gives way, -1 if the west does, and 0 if neither. */
static int yielder(void)
{
    const struct kerb_connection *west = laid.connections.items;
    const struct kerb_connection *south = west + 1;
    cr_assert(kerb_conflict_of(west, south));
    return kerb_gives_way(south, west) - kerb_gives_way(west, south);
}

Test(given_lanes, lie_where_they_are_given_with_their_own_widths_and_speeds)
{
    lay(SUMO_EDGE(
        "a", "A", "B",
        "<lane speed='5' length='100' allow='bicycle' width='1.6' shape='0,-7.5 100,-7.5'/>" SUMO_LANE(
            "width='3.5'", "0,-4.95 100,-4.95") SUMO_LANE("", "0,-1.6 100,-1.6"))
            SUMO_EDGE("b", "B", "A", SUMO_LANE("", "100,1.6 0,1.6")) SUMO_END("A", 0, 0)
                SUMO_END("B", 100, 0));
    const double ys[] = {-7.5, -4.95, -1.6, 1.6};
    const float widths[] = {1.6F, 3.5F, 3.2F, 3.2F};
    cr_assert(laid.lanes.count == 4 && laid.connections.count == 0 && laid.links.items[0].opposite == 1);
    for (uint32_t i = 0; i < 4; i++) {
        cr_expect_float_eq(station_at(i, 50).y, ys[i], 0.01);
        cr_expect_float_eq(laid.lanes.items[i].shape.length, 100, 0.01);
        cr_expect_eq(kerb_lane_width(&laid, i), widths[i]);
        cr_expect_eq(laid.speed_limits.items[laid.lanes.items[i].first_speed_limit].speed_limit,
                     i ? 13.89F : 5);
    }
}

Test(given_lanes, the_requests_say_who_gives_way_and_those_who_zip_take_turns)
{
    lay(SUMO_CROSSROADS(SUMO_REQUEST("00") SUMO_REQUEST("01")) SUMO_CROSSINGS("", "state='s'"));
    cr_expect(yielder() == 1 && laid.connections.items[0].flags == 0);
    cr_expect_eq(laid.connections.items[1].flags,
                 KERB_CONNECTION_GIVES_WAY | KERB_CONNECTION_LOOKS | KERB_CONNECTION_STOPS);
    lay(SUMO_CROSSROADS(SUMO_REQUEST("10") SUMO_REQUEST("00")) SUMO_CROSSINGS("state='m'", ""));
    cr_expect_eq(yielder(), -1);
    lay(SUMO_CROSSROADS(SUMO_REQUEST("10") SUMO_REQUEST("00")) SUMO_CROSSINGS("state='Z'", "state='Z'"));
    cr_expect_eq(yielder(), 0);
    lay(SUMO_CROSSROADS(SUMO_REQUEST("10") SUMO_REQUEST("01")) SUMO_CROSSINGS("state='w'", "state='w'"));
    cr_expect(laid.connections.items[0].flags & laid.connections.items[1].flags & KERB_CONNECTION_STOPS);
}

Test(given_lanes, only_a_permissive_green_gives_way)
{
    lay(SUMO_SIGNALS("", SUMO_PHASE(30, "Gg") SUMO_PHASE(10, "rG")));
    cr_expect_eq(yielder(), 1);
    lay(SUMO_SIGNALS("", SUMO_PHASE(30, "gG") SUMO_PHASE(10, "Gr")));
    cr_expect_eq(yielder(), -1);
    lay(SUMO_SIGNALS("", SUMO_PHASE(30, "Gr") SUMO_PHASE(10, "rg")));
    cr_expect_eq(yielder(), 0);
}

Test(given_lanes, ambers_and_all_reds_become_those_of_their_greens_where_they_can)
{
    lay(SUMO_SIGNALS("offset='10'", SUMO_PHASE(20, "Gr") SUMO_PHASE(10, "Gr") SUMO_PHASE(3, "yr")
                                        SUMO_PHASE(2, "rr") SUMO_PHASE(15, "rG") SUMO_PHASE(4, "Gy")));
    cr_assert(laid.controllers.count == 1 && laid.phases.count == 3);
    const struct kerb_phase *phases = laid.phases.items;
    cr_expect(phases[0].green == 1 && phases[0].max_green == 30 && phases[0].amber == 3 &&
              phases[0].all_red == 2);
    cr_expect(phases[1].green == 2 && phases[1].max_green == 15 && phases[1].amber == 0);
    cr_expect(phases[2].green == 1 && phases[2].late_amber == 2 && phases[2].max_green == 4);
    cr_expect_eq(laid.controllers.items[0].offset, 54 - 10);
}

Test(given_lanes, an_actuated_program_keeps_its_bounds_or_with_fixed_time_its_durations)
{
    const char *body = SUMO_SIGNALS(
        "type='actuated'", "<phase duration='30' minDur='5' maxDur='50' state='Gr'/>" SUMO_PHASE(9, "rG"));
    lay(body);
    cr_expect(laid.controllers.items[0].actuated && laid.phases.items[0].min_green == 5 &&
              laid.phases.items[0].max_green == 50 && !laid.phases.items[1].calls);
    lay_settings.fixed_time = true;
    lay(body);
    cr_expect(!laid.controllers.items[0].actuated && laid.phases.items[0].max_green == 30);
}

/* A road with a light at each of 40 junctions, all of one program. In phase k, light i is green if bit k of i
 * modulo `patterns` is set; and all are in the last. */
static bool lay_corridor(const char *type, int patterns)
{
    enum {
        LIGHTS = 40,
        BITS = 6
    };
    static char body[1 << 15];
    FILE *file = fmemopen(body, sizeof body, "w");
    for (int i = 0; i <= LIGHTS; i++)
        (void)fprintf(file, SUMO_EDGE("e%d", "j%d", "j%d", SUMO_LANE("", "%d,0 %d,0")), i, i, i + 1,
                      100 * i + 2, 100 * i + 98);
    for (int i = 0; i <= LIGHTS + 1; i++)
        (void)fprintf(file, "<junction id='j%d' x='%d' y='0'/>", i, 100 * i);
    (void)fprintf(file, "<tlLogic id='L' type='%s'>", type);
    for (int k = 0; k <= BITS; k++) {
        (void)fputs("<phase duration='10' state='", file);
        for (int i = 0; i < LIGHTS; i++)
            (void)fputc(k == BITS || i % patterns >> k & 1 ? 'G' : 'r', file);
        (void)fputs("'/>", file);
    }
    (void)fputs("</tlLogic>", file);
    for (int i = 0; i < LIGHTS; i++)
        (void)fprintf(file, SUMO_LINK("e%d", 0, "e%d", 0, "tl='L' linkIndex='%d'"), i, i + 1, i);
    cr_assert_eq(fclose(file), 0);
    return try_to_lay(body);
}

Test(given_lanes, one_program_may_have_many_links_at_many_junctions)
{
    cr_assert(lay_corridor("actuated", 5));
    cr_expect(laid.controllers.count == 1 && laid.signal_count == 5);
    cr_expect(laid.connections.items[39].signal == 4 && laid.junctions.items[40].controller == 0);
    cr_assert(lay_corridor("static", 40));
    cr_expect_eq(laid.controllers.count, 40);
    cr_expect(!lay_corridor("actuated", 40));
    kerb_expect_part(sumo_reading.error.message,
                     "junction \"j1\" has two signal programs, or more than the limit of 32");
}

/* One lane leads into the kerbside one of two, and only the other goes on. */
#define WIDENING(end, next)                                                                                  \
    SUMO_EDGE("in", "A", "B", SUMO_LANE("", "-100,0 -4,0"))                                                  \
    SUMO_EDGE("wide", "B", "C", SUMO_LANE("", "4,0 " end ",0") SUMO_LANE("", "4,3.2 " end ",3.2"))           \
    SUMO_EDGE("out", "C", "D", SUMO_LANE("", next ",3.2 500,3.2"))                                           \
    SUMO_END("A", -100, 0)                                                                                   \
    SUMO_END("B", 0, 0)                                                                                      \
    "<junction id='C' x='" end "' y='0'/>" SUMO_END("D", 500, 0) SUMO_LINK("in", 0, "wide", 0, "")           \
        SUMO_LINK("wide", 1, "out", 0, "")

Test(given_lanes, a_last_resort_is_added_only_for_those_who_have_no_room_to_change_lane)
{
    lay(WIDENING("300", "303"));
    cr_expect_eq(laid.connections.count, 2);
    lay(WIDENING("64", "67"));
    cr_assert_eq(laid.connections.count, 3);
    const struct kerb_connection *added = &laid.connections.items[1];
    cr_expect(added->flags & KERB_CONNECTION_LAST_RESORT && added->to_lane == 2);
    cr_expect_eq(added->access, KERB_KIND_BIT(KERB_TRUCK) | KERB_KIND_BIT(KERB_BUS));
    lay(WIDENING("14", "17"));
    cr_expect_eq(laid.connections.items[1].access, KERB_VEHICLE_KINDS);
}

Test(given_lanes, a_step_sideways_in_no_distance_becomes_a_curve_that_can_be_steered)
{
    lay(SUMO_EDGE("in", "A", "B", SUMO_LANE("", "-100,0 0,0"))
            SUMO_EDGE("out", "B", "C", SUMO_LANE("", "0,3.2 100,3.2")) SUMO_END("A", -100, 0)
                SUMO_END("B", 0, 0) SUMO_END("C", 100, 0) SUMO_LINK("in", 0, "out", 0, ""));
    const struct kerb_shape *shape = &laid.connections.items[0].shape;
    for (uint32_t i = 0; i < shape->station_count; i++)
        cr_expect_lt(fabsf(laid.stations.items[shape->first_station + i].heading), KERB_DEGREES(15));
}

Test(given_lanes, a_turn_follows_its_own_line_where_that_is_not_the_simplest)
{
    lay("<edge id=':B_0' function='internal'>" SUMO_LANE("", "-20,0 -5,4 5,4 20,0") "</edge>" SUMO_EDGE(
        "in", "A", "B", SUMO_LANE("", "-100,0 -20,0")) SUMO_EDGE("out", "B", "C", SUMO_LANE("", "20,0 100,0"))
            SUMO_END("A", -100, 0) SUMO_END("B", 0, 0) SUMO_END("C", 100, 0)
                SUMO_LINK("in", 0, "out", 0, "via=':B_0_0'"));
    const struct kerb_shape *shape = &laid.connections.items[0].shape;
    cr_expect_float_eq(kerb_shape_at(&laid, shape, shape->length / 2).y, 4, 0.1);
}

Test(given_lanes, edges_that_cross_with_no_junction_pass_over_each_other)
{
#define FLYOVER(z)                                                                                           \
    SUMO_EDGE("across", "W", "E", SUMO_LANE("", "-100,0 100,0"))                                             \
    SUMO_EDGE("up", "S", "N", SUMO_LANE("", "0,-100," z " 0,100," z))                                        \
    SUMO_END("W", -100, 0) SUMO_END("S", 0, -100) SUMO_END("E", 100, 0) SUMO_END("N", 0, 100)
    lay(FLYOVER("0"));
    cr_expect(station_at(0, 100).level == 1 && station_at(0, 20).level == 0 && station_at(1, 100).level == 0);
    for (uint32_t i = 0; i < 2; i++)
        cr_expect_gt(laid.lanes.items[i].storage[KERB_STORAGE_LARGE].to -
                         laid.lanes.items[i].storage[KERB_STORAGE_LARGE].from,
                     185);
    lay(FLYOVER("6"));
    cr_expect(station_at(0, 100).level == 0 && station_at(1, 100).level == 1 && station_at(1, 100).z == 6);
}

Test(given_lanes, that_overlap_end_to_end_are_joined_without_a_loop)
{
    lay(SUMO_EDGE("a", "A", "B", SUMO_LANE("", "0,0 0.2,0"))
            SUMO_EDGE("b", "B", "C", SUMO_LANE("", "-0.55,0 0.85,0")) SUMO_END("A", 0, 0)
                SUMO_JUNCTION("B", 0.2, 0, "a_0", SUMO_REQUEST("0")) SUMO_END("C", 0.85, 0)
                    SUMO_LINK("a", 0, "b", 0, ""));
    cr_assert_eq(laid.connections.count, 1);
    for (uint32_t i = 0; i < laid.stations.count; i++)
        cr_expect_float_eq(laid.stations.items[i].heading, 0, 0.01);
}
