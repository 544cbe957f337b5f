#include "route/delays.h"
#include "route/streets_fixture.h"

#include <criterion/criterion.h>

/* Junctions:  6 7 8
 *             3 4 5
 *             0 1 2
 * A link and the turn straight on after it take 10.4 s. */
static struct kerb_network network;
static struct kerb_router *router;
static struct kerb_search *search;
static struct kerb_delays delays;

static void set_up(void)
{
    network = kerb_streets_grid(3, 100);
    struct kerb_error error;
    cr_assert(kerb_streets_router(&router, &network, KERB_VEHICLE_KINDS, &error));
    search = kerb_search_create(router);
    cr_assert(kerb_delays_create(&delays, router, 1000, 600, 3));
}

static void tear_down(void)
{
    kerb_delays_free(&delays);
    kerb_search_free(search);
    kerb_router_free(router);
    kerb_network_free(&network);
}

TestSuite(delays, .init = set_up, .fini = tear_down);

static uint32_t street(uint32_t from, uint32_t to)
{
    return kerb_streets_between(&network, from, to);
}

static struct kerb_route route_at(enum kerb_kind kind, double depart, uint32_t goal)
{
    struct kerb_journey journey = {
        kind, 1, 1, {{street(0, 1), 50}}, {{goal, 50}}, .depart = depart, .delays = &delays};
    struct kerb_route route;
    cr_assert(kerb_route_journey(router, search, &journey, &route));
    cr_expect_float_eq(kerb_route_seconds(router, kind, &delays, depart, &route, NULL), route.seconds, 1e-3);
    return route;
}

static float *delays_between(uint32_t link, uint32_t next)
{
    return kerb_delays_of_turn(&delays, kerb_turn_number(&network, link, next));
}

Test(delays, a_turn_is_avoided_only_while_it_is_slow)
{
    delays_between(street(0, 1), street(1, 2))[1] = 300;
    kerb_delays_commit(&delays);
    cr_expect_float_eq(route_at(KERB_CAR, 0, street(1, 2)).seconds, 10.4, 0.01);
    cr_expect_float_eq(route_at(KERB_CAR, 1320, street(1, 2)).seconds, 10.4 + 10, 0.01);
    cr_expect_gt(route_at(KERB_CAR, 1900, street(1, 2)).leg_count, 2);
    cr_expect_float_eq(route_at(KERB_CAR, 9000, street(1, 2)).seconds, 10.4, 0.01);
}

Test(delays, each_turn_is_priced_at_the_time_when_its_link_is_reached)
{
    const uint32_t legs[] = {street(0, 1), street(1, 4), street(4, 7)};
    const struct kerb_route route = {{legs[0], 0}, {legs[2], 0}, legs, 3, 0};
    double first = kerb_leg_seconds(router, KERB_CAR, legs[0], legs[1]);
    delays_between(legs[0], legs[1])[0] = 100;
    delays_between(legs[1], legs[2])[1] = 60;
    kerb_delays_commit(&delays);
    float entered[3];
    double seconds = kerb_route_seconds(router, KERB_CAR, &delays, 1300, &route, entered);
    cr_expect_float_eq(entered[1], first + 100, 0.01);
    cr_expect_float_eq(seconds, first + 100 + 10.4 + (first + 100) / 10, 0.01);
}

Test(delays, nobody_gains_by_coming_later)
{
    float *row = delays_between(street(0, 1), street(1, 2));
    row[0] = 1000;
    row[2] = -5;
    kerb_delays_commit(&delays);
    cr_expect(row[0] == 1000 && row[1] == 400 && row[2] == 0);
}
