/* A hierarchy must change no route, down to the choice between two that take the same time. */
#include "route/aids.h"
#include "route/lanes.h"
#include "route/streets_fixture.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

static bool one_in(struct kerb_random *random, uint32_t count)
{
    return kerb_random_below(random, count) == 0;
}

static void lay_street(struct kerb_network *network, struct kerb_random *random, uint32_t from, uint32_t to)
{
    if (one_in(random, 7))
        return;
    uint32_t lane_count = one_in(random, 3) ? 2 + kerb_random_below(random, 2) : 1;
    uint32_t missing = kerb_random_below(random, 10);
    if (missing != 0)
        kerb_streets_link(network, from, to, lane_count);
    if (missing != 1)
        kerb_streets_link(network, to, from, lane_count);
}

static void ban_a_drive(struct kerb_network *network, struct kerb_random *random)
{
    uint32_t links[3] = {kerb_random_below(random, network->links.count)};
    for (uint32_t i = 1; i < KERB_COUNT_OF(links); i++) {
        const struct kerb_lane *lane = &network->lanes.items[network->links.items[links[i - 1]].first_lane];
        if (lane->connection_count == 0)
            return;
        uint32_t connection = lane->first_connection + kerb_random_below(random, lane->connection_count);
        links[i] = network->lanes.items[network->connections.items[connection].to_lane].link;
    }
    kerb_streets_ban(network, links, KERB_COUNT_OF(links), KERB_VEHICLE_KINDS);
}

/* A ragged grid with flyovers, one-way and local streets, bans, and turns from only some lanes. Some links
 * are too short to change lane on. */
static struct kerb_network random_town(struct kerb_random *random)
{
    struct kerb_network network = {0};
    uint32_t side = 4 + kerb_random_below(random, 12);
    for (uint32_t y = 0; y < side; y++)
        for (uint32_t x = 0; x < side; x++)
            kerb_streets_junction(&network, 50 * x + 30 * kerb_random_unit(random),
                                  50 * y + 30 * kerb_random_unit(random));
    for (uint32_t i = 0; i < side * side; i++) {
        if (i % side > 0)
            lay_street(&network, random, i - 1, i);
        if (i >= side)
            lay_street(&network, random, i - side, i);
        if (i > 0 && one_in(random, 30))
            lay_street(&network, random, kerb_random_below(random, i), i);
    }
    kerb_streets_join(&network);
    for (uint32_t i = 0; i < network.links.count; i++)
        network.links.items[i].local = one_in(random, 12) ? KERB_MOTOR_KINDS : 0;
    for (uint32_t i = 0; i < network.speed_limits.count; i++)
        network.speed_limits.items[i].speed_limit = (float)(5 + kerb_random_below(random, 20));
    for (uint32_t i = 0; i < network.connections.count; i++)
        if (one_in(random, 8))
            network.connections.items[i].access = KERB_KIND_BIT(KERB_BUS);
    for (uint32_t i = 0; i < network.links.count / 8; i++)
        ban_a_drive(&network, random);
    return network;
}

enum traffic {
    EMPTY,
    BY_LINK,
    BY_TURN,
    BY_TIME,
    TRAFFIC_COUNT
};

/* The second router alone has a hierarchy. */
struct pair {
    const struct kerb_network *network;
    struct kerb_router *routers[2];
    struct kerb_search *searches[2];
    struct kerb_delays own_delays;
    const struct kerb_delays *delays;
    float *of_links;
    uint32_t found;
};

static void make_delays(struct pair *pair, enum traffic traffic, struct kerb_random *random)
{
    struct kerb_delays *delays = &pair->own_delays;
    cr_assert(KERB_ALLOCATE(pair->of_links, pair->network->links.count));
    cr_assert(traffic == BY_LINK
                  ? kerb_delays_borrow(delays, pair->of_links)
                  : kerb_delays_create(delays, pair->routers[1], 0, 60, traffic == BY_TIME ? 6 : 1));
    float *values = traffic == BY_LINK ? pair->of_links : delays->of_turns;
    uint32_t count =
        traffic == BY_LINK ? pair->network->links.count : delays->turn_count * delays->interval_count;
    for (uint32_t i = 0; i < count; i++)
        values[i] = one_in(random, 5) ? (float)(20 * kerb_random_below(random, 6)) : 0;
    kerb_delays_commit(delays);
    pair->delays = traffic == EMPTY ? NULL : delays;
}

static struct pair make_pair(const struct kerb_network *network)
{
    struct pair pair = {.network = network};
    struct kerb_error error;
    for (int i = 0; i < 2; i++) {
        cr_assert(kerb_streets_router(&pair.routers[i], network, KERB_KIND_BIT(KERB_CAR), &error));
        pair.searches[i] = kerb_search_create(pair.routers[i]);
    }
    cr_assert(kerb_router_choose_hierarchy(pair.routers[0], KERB_CAR, false, NULL));
    return pair;
}

static void free_pair(struct pair *pair)
{
    kerb_delays_free(&pair->own_delays);
    free(pair->of_links);
    for (int i = 0; i < 2; i++) {
        kerb_search_free(pair->searches[i]);
        kerb_router_free(pair->routers[i]);
    }
}

static struct kerb_spot random_spot(const struct kerb_network *network, struct kerb_random *random)
{
    return (struct kerb_spot){kerb_random_below(random, network->links.count),
                              (float)kerb_random_below(random, 60)};
}

static void compare_journeys(struct pair *pair, struct kerb_random *random)
{
    struct kerb_journey journey = {.start_count = 1 + kerb_random_below(random, 3), .delays = pair->delays};
    journey.goal_count = 1 + kerb_random_below(random, 3);
    journey.depart = kerb_random_below(random, 300);
    for (int i = 0; i < 3; i++) {
        journey.starts[i] = random_spot(pair->network, random);
        journey.goals[i] = random_spot(pair->network, random);
        journey.start_lanes[i] = (uint8_t)kerb_random_below(random, 4);
    }
    struct kerb_route plain;
    struct kerb_route quick;
    bool exists = kerb_route_journey(pair->routers[0], pair->searches[0], &journey, &plain);
    cr_assert_eq(kerb_route_journey(pair->routers[1], pair->searches[1], &journey, &quick), exists);
    pair->found += exists;
    if (!exists)
        return;
    cr_assert(plain.seconds == quick.seconds && plain.leg_count == quick.leg_count &&
              plain.start.position == quick.start.position && plain.goal.position == quick.goal.position &&
              memcmp(plain.legs, quick.legs, plain.leg_count * sizeof *plain.legs) == 0);
    cr_assert_float_eq(
        kerb_route_seconds(pair->routers[1], KERB_CAR, pair->delays, journey.depart, &quick, NULL),
        quick.seconds, 1e-3);
}

static float close_some_links(const void *context, uint32_t link, float seconds)
{
    (void)context;
    return link % 5 == 0 && seconds < 60 ? 60 - seconds : 0;
}

static void compare_detours(struct pair *pair, struct kerb_random *random)
{
    struct kerb_detour detour = {.leg = random_spot(pair->network, random).link, .delays = pair->delays};
    detour.goal = random_spot(pair->network, random).link;
    detour.limit = 100 * kerb_random_below(random, 3);
    detour.lanes = kerb_random_below(random, 4);
    detour.surcharge = one_in(random, 3) ? close_some_links : NULL;
    struct kerb_found plain;
    struct kerb_found quick;
    bool exists = kerb_route_detour(pair->routers[0], pair->searches[0], &detour, &plain);
    cr_assert_eq(kerb_route_detour(pair->routers[1], pair->searches[1], &detour, &quick), exists);
    pair->found += exists;
    cr_assert(!exists || (plain.seconds == quick.seconds && plain.leg_count == quick.leg_count &&
                          memcmp(plain.legs, quick.legs, plain.leg_count * sizeof *plain.legs) == 0));
}

enum {
    QUERIES = 40
};

static void compare_some(struct pair *pair, struct kerb_random *random)
{
    for (uint32_t i = 0; i < QUERIES / 2; i++) {
        compare_journeys(pair, random);
        compare_detours(pair, random);
    }
}

/* Under each kind of traffic, with weights for that and then with those for empty roads alone. Gives the
 * share of the searches that found a route. */
static double compare_on(const struct kerb_network *network, struct kerb_random *random)
{
    uint32_t found = 0;
    for (enum traffic traffic = EMPTY; traffic < TRAFFIC_COUNT; traffic++) {
        struct pair pair = make_pair(network);
        make_delays(&pair, traffic, random);
        cr_assert(kerb_router_choose_hierarchy(pair.routers[1], KERB_CAR, true, pair.delays));
        compare_some(&pair, random);
        kerb_delays_commit(&pair.own_delays);
        compare_some(&pair, random);
        found += pair.found;
        free_pair(&pair);
    }
    return found / (2.0 * QUERIES * TRAFFIC_COUNT);
}

Test(aids, a_hierarchy_gives_the_routes_of_a_plain_search_in_random_towns)
{
    const uint32_t towns = 24;
    double share = 0;
    for (uint32_t seed = 0; seed < towns; seed++) {
        struct kerb_random random = {seed};
        struct kerb_network network = random_town(&random);
        share += compare_on(&network, &random) / towns;
        kerb_network_free(&network);
    }
    cr_expect(share > 0.4 && share < 0.95, "%g were routed", share);
}

Test(aids, and_in_a_grid_where_many_routes_take_the_same_time)
{
    struct kerb_network network = kerb_streets_grid(14, 100);
    for (uint32_t seed = 0; seed < 3; seed++)
        cr_expect_gt(compare_on(&network, &(struct kerb_random){seed}), 0.5);
    kerb_network_free(&network);
}

Test(aids, the_towns_have_lanes_that_matter)
{
    struct kerb_network network = random_town(&(struct kerb_random){1});
    struct pair pair = make_pair(&network);
    cr_expect(kerb_lanes_matter(pair.routers[0], KERB_CAR));
    free_pair(&pair);
    kerb_network_free(&network);
}

Test(aids, a_few_searches_make_nothing_and_many_make_weights_for_each_change_of_costs)
{
    struct kerb_random random = {7};
    struct kerb_network network = kerb_streets_grid(12, 100);
    struct pair pair = make_pair(&network);
    const struct kerb_aids *aids = pair.routers[1]->tables[KERB_CAR].aids;
    make_delays(&pair, BY_LINK, &random);
    for (int i = 0; i < 5; i++)
        compare_journeys(&pair, &random);
    cr_expect_not(aids->tried);
    for (uint32_t change = 0; change < 3; change++) {
        for (uint32_t link = change; link < network.links.count; link += 3)
            pair.of_links[link] += 30;
        kerb_delays_commit(&pair.own_delays);
        for (int i = 0; i < 400; i++)
            compare_journeys(&pair, &random);
        cr_expect(aids->empty_roads.ready && pair.own_delays.weighings[KERB_CAR].ready);
    }
    free_pair(&pair);
    kerb_network_free(&network);
}

Test(aids, notice_of_many_searches_brings_the_hierarchy_forward)
{
    struct kerb_random random = {7};
    struct kerb_network network = kerb_streets_grid(12, 100);
    struct pair pair = make_pair(&network);
    kerb_router_expect(pair.routers[1], KERB_CAR, 100000);
    for (int i = 0; i < 5; i++)
        compare_journeys(&pair, &random);
    cr_expect(pair.routers[1]->tables[KERB_CAR].aids->ranked);
    free_pair(&pair);
    kerb_network_free(&network);
}
