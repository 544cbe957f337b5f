#include "route/router.h"
#include "route/streets_fixture.h"

#include <criterion/criterion.h>

/* Junctions:  6 7 8
 *             3 4 5
 *             0 1 2 */
static struct kerb_network network;
static struct kerb_router *router;
static struct kerb_search *search;

static void set_up(void)
{
    network = kerb_streets_grid(3, 100);
}

static void prepare(void)
{
    struct kerb_error error;
    cr_assert(kerb_streets_router(&router, &network, KERB_VEHICLE_KINDS, &error));
    search = kerb_search_create(router);
}

static void tear_down(void)
{
    kerb_search_free(search);
    kerb_router_free(router);
    kerb_network_free(&network);
}

TestSuite(router, .init = set_up, .fini = tear_down);

static uint32_t street(uint32_t from, uint32_t to)
{
    return kerb_streets_between(&network, from, to);
}

/* From the middle of one link to the middle of another. It has no legs if there is none. */
static struct kerb_route route_of(enum kerb_kind kind, uint32_t from, uint32_t to)
{
    struct kerb_journey journey = {kind, 1, 1, {{from, 50}}, .goals = {{to, 50}}};
    struct kerb_route route = {0};
    cr_assert_eq(kerb_route_journey(router, search, &journey, &route), route.leg_count > 0);
    return route;
}

Test(router, times_are_those_of_empty_roads)
{
    prepare();
    /* 100 m of lane and 4 m of connection, at 10 m/s or a bicycle's 5.5. */
    cr_expect_float_eq(route_of(KERB_CAR, street(0, 1), street(1, 2)).seconds, 10.4, 0.01);
    cr_expect_float_eq(route_of(KERB_BICYCLE, street(0, 1), street(1, 2)).seconds, 104 / 5.5, 0.01);
    cr_expect_float_eq(kerb_leg_seconds(router, KERB_CAR, street(0, 1), street(1, 2)), 10.4, 0.01);
    cr_expect_eq(kerb_leg_seconds(router, KERB_CAR, street(0, 1), street(7, 8)), INFINITY);
}

Test(router, a_goal_just_behind_is_reached_round_the_block)
{
    prepare();
    struct kerb_journey journey = {KERB_CAR, 1, 1, {{street(0, 1), 60}}, .goals = {{street(0, 1), 40}}};
    struct kerb_route route;
    cr_assert(kerb_route_journey(router, search, &journey, &route));
    cr_expect_eq(route.leg_count, 5);
}

Test(router, a_ban_binds_its_kinds_and_only_its_whole_sequence)
{
    const uint32_t banned[] = {street(0, 1), street(1, 4), street(4, 7)};
    kerb_streets_ban(&network, banned, 3, KERB_MOTOR_KINDS);
    prepare();
    cr_expect_eq(route_of(KERB_BICYCLE, banned[0], banned[2]).leg_count, 3);
    cr_expect_eq(route_of(KERB_CAR, banned[0], banned[2]).leg_count, 5);
    cr_expect_eq(route_of(KERB_CAR, street(2, 1), banned[2]).leg_count, 3);

    uint32_t leg = kerb_leg_after(router, KERB_CAR, banned[0], banned[1]);
    cr_expect_eq(kerb_leg_link(router, leg), banned[1]);
    cr_expect_eq(kerb_leg_after(router, KERB_CAR, leg, banned[2]), KERB_NONE);
    cr_expect_eq(kerb_leg_exit_count(router, KERB_CAR, leg), 2);
    cr_expect_eq(kerb_leg_exit_count(router, KERB_CAR, banned[1]), 3);
}

Test(router, a_local_street_serves_its_own_trips_but_is_no_short_cut)
{
    network.links.items[street(1, 4)].local = KERB_MOTOR_KINDS;
    prepare();
    cr_expect_eq(route_of(KERB_CAR, street(0, 1), street(4, 7)).leg_count, 5);
    cr_expect_eq(route_of(KERB_BICYCLE, street(0, 1), street(4, 7)).leg_count, 3);
    cr_expect_eq(route_of(KERB_CAR, street(0, 1), street(1, 4)).leg_count, 2);
    cr_expect_eq(route_of(KERB_CAR, street(1, 4), street(4, 7)).leg_count, 2);
}

Test(router, a_detour_keeps_to_the_exits_that_it_is_given)
{
    prepare();
    uint32_t way_out = street(1, 4);
    struct kerb_detour detour = {
        .leg = street(0, 1), .goal = street(1, 2), .exits = &way_out, .exit_count = 1};
    struct kerb_found found;
    cr_assert(kerb_route_detour(router, search, &detour, &found));
    cr_expect_eq(found.legs[0], way_out);
    cr_expect_eq(found.legs[found.leg_count - 1], detour.goal);
    detour.exit_count = 0;
    cr_expect_not(kerb_route_detour(router, search, &detour, &found));
}

Test(router, the_core_leaves_out_islands_and_one_way_spurs)
{
    uint32_t spur = kerb_streets_link(&network, 8, kerb_streets_junction(&network, 300, 200), 1);
    uint32_t shore = kerb_streets_junction(&network, 900, 0);
    uint32_t island = kerb_streets_two_way(&network, shore, kerb_streets_junction(&network, 1000, 0));
    kerb_streets_join(&network);
    prepare();
    cr_expect(kerb_link_in_core(router, KERB_CAR, street(0, 1)));
    cr_expect_not(kerb_link_in_core(router, KERB_CAR, spur));
    cr_expect_not(kerb_link_in_core(router, KERB_CAR, island));
    cr_expect_not(kerb_route_may_exist(router, KERB_CAR, street(0, 1), island));
    cr_expect_not(kerb_route_may_exist(router, KERB_CAR, spur, street(0, 1)));
    cr_expect_gt(route_of(KERB_CAR, street(0, 1), spur).leg_count, 0);
    cr_expect_eq(route_of(KERB_CAR, island, island + 1).leg_count, 2);
}
