/* The router against a search that knows nothing of legs, cores or aids: it tries every turn from every
 * recent history until nothing improves. */
#include "base/random.h"
#include "route/aids.h"
#include "route/costs.h"
#include "route/streets_fixture.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

enum {
    JUNCTIONS = 9,
    MOST_LINKS = 24,
    LONGEST_BAN = 4,
    NO_LINK = MOST_LINKS
};

enum run {
    OPENING,
    THROUGH,
    CLOSING
};

struct state {
    uint32_t links[LONGEST_BAN - 1]; /* the latest last */
    enum run run;
    double seconds; /* to the start of the last link */
};

struct oracle {
    const struct kerb_network *network;
    enum kerb_kind kind;
    const float *delays;
    struct KERB_ARRAY(struct state) states;
};

static uint8_t some_kinds(struct kerb_random *random, uint32_t one_in)
{
    return (uint8_t)(kerb_random_below(random, one_in) == 0
                         ? kerb_random_below(random, KERB_VEHICLE_KINDS + 1)
                         : 0);
}

static void ban_a_random_drive(struct kerb_network *network, struct kerb_random *random)
{
    uint32_t links[LONGEST_BAN] = {kerb_random_below(random, network->links.count)};
    uint32_t count = LONGEST_BAN - kerb_random_below(random, 2);
    for (uint32_t i = 1; i < count; i++) {
        const struct kerb_lane *lane = &network->lanes.items[network->links.items[links[i - 1]].first_lane];
        if (lane->connection_count == 0)
            return;
        uint32_t connection = lane->first_connection + kerb_random_below(random, lane->connection_count);
        links[i] = network->lanes.items[network->connections.items[connection].to_lane].link;
    }
    kerb_streets_ban(network, links, count, KERB_VEHICLE_KINDS ^ some_kinds(random, 2));
}

static struct kerb_network random_network(struct kerb_random *random)
{
    struct kerb_network network = {0};
    for (int i = 0; i < JUNCTIONS; i++)
        kerb_streets_junction(&network, 900 * kerb_random_unit(random), 900 * kerb_random_unit(random));
    for (uint32_t wanted = MOST_LINKS - 1 - kerb_random_below(random, 14); network.links.count < wanted;) {
        uint32_t from = kerb_random_below(random, JUNCTIONS);
        uint32_t to = (from + 1 + kerb_random_below(random, JUNCTIONS - 1)) % JUNCTIONS;
        if (kerb_random_below(random, 2))
            kerb_streets_two_way(&network, from, to);
        else
            kerb_streets_link(&network, from, to, 1);
    }
    kerb_streets_join(&network);
    for (uint32_t i = 0; i < network.links.count; i++) {
        kerb_streets_admit(&network, i, KERB_NONE, KERB_VEHICLE_KINDS ^ some_kinds(random, 8));
        network.links.items[i].local = some_kinds(random, 3) & network.links.items[i].access;
        network.speed_limits.items[i].speed_limit = (float)(4 + kerb_random_below(random, 25));
    }
    for (uint32_t i = 0; i < network.connections.count; i++) {
        network.connections.items[i].access ^= some_kinds(random, 8);
        network.connections.items[i].local = some_kinds(random, 12);
    }
    for (uint32_t bans = kerb_random_below(random, 30); bans > 0; bans--)
        ban_a_random_drive(&network, random);
    return network;
}

static bool is_banned(const struct oracle *oracle, const uint32_t links[LONGEST_BAN])
{
    for (uint32_t i = 0; i < oracle->network->bans.count; i++) {
        const struct kerb_ban *ban = &oracle->network->bans.items[i];
        if ((ban->kinds & KERB_KIND_BIT(oracle->kind)) &&
            memcmp(links + LONGEST_BAN - ban->link_count, oracle->network->ban_links.items + ban->first_link,
                   ban->link_count * sizeof *links) == 0)
            return true;
    }
    return false;
}

/* Moves the state into link `next`. False if that is not allowed. */
static bool turn_into(const struct oracle *oracle, struct state *state, uint32_t next)
{
    const struct kerb_network *network = oracle->network;
    const uint32_t links[LONGEST_BAN] = {state->links[0], state->links[1], state->links[2], next};
    const struct kerb_link *from = &network->links.items[links[2]];
    const struct kerb_link *to = &network->links.items[next];
    const struct kerb_connection *connection = NULL;
    for (uint32_t i = 0; i < network->connections.count; i++)
        if (network->connections.items[i].from_lane == from->first_lane &&
            network->connections.items[i].to_lane == to->first_lane)
            connection = &network->connections.items[i];
    unsigned bit = KERB_KIND_BIT(oracle->kind);
    if (!connection || !(from->access & connection->access & to->access & bit) || is_banned(oracle, links))
        return false;
    bool local = (connection->local | to->local) & bit;
    if (state->run == CLOSING && !local)
        return false;
    if (state->run == OPENING)
        state->run = to->local & bit ? OPENING : THROUGH;
    else if (local)
        state->run = CLOSING;
    state->seconds += kerb_link_cost(network, oracle->kind, links[2]) +
                      kerb_connection_cost(network, oracle->kind, connection) +
                      (oracle->delays ? oracle->delays[next] : 0);
    memcpy(state->links, links + 1, sizeof state->links);
    return true;
}

static double seconds_along(const struct oracle *oracle, struct kerb_spot spot)
{
    return kerb_link_cost(oracle->network, oracle->kind, spot.link) * spot.position /
           oracle->network->lanes.items[spot.link].shape.length;
}

static struct state setting_off(const struct oracle *oracle, struct kerb_spot start)
{
    bool local = oracle->network->links.items[start.link].local & KERB_KIND_BIT(oracle->kind);
    return (struct state){
        {NO_LINK, NO_LINK, start.link}, local ? OPENING : THROUGH, -seconds_along(oracle, start)};
}

static bool is_improvement(const struct oracle *oracle, const struct state *state)
{
    for (uint32_t i = 0; i < oracle->states.count; i++) {
        const struct state *known = &oracle->states.items[i];
        if (known->run == state->run && known->seconds <= state->seconds &&
            memcmp(known->links, state->links, sizeof state->links) == 0)
            return false;
    }
    return true;
}

/* The least time by a route with at least one turn. */
static double quickest(struct oracle *oracle, struct kerb_spot start, struct kerb_spot goal)
{
    double least = INFINITY;
    oracle->states.count = 0;
    cr_assert(KERB_PUSH(oracle->states, setting_off(oracle, start)));
    for (uint32_t i = 0; i < oracle->states.count; i++) {
        for (uint32_t next = 0; next < oracle->network->links.count; next++) {
            struct state state = oracle->states.items[i];
            if (oracle->network->links.items[next].from != oracle->network->links.items[state.links[2]].to ||
                !turn_into(oracle, &state, next) || state.seconds >= least || !is_improvement(oracle, &state))
                continue;
            cr_assert(KERB_PUSH(oracle->states, state));
            if (next == goal.link)
                least = state.seconds;
        }
    }
    return least + seconds_along(oracle, goal);
}

/* Drives the legs after `start`, checks each, and gives the time to the start of the last. */
static double drive(const struct oracle *oracle, const struct kerb_router *router, struct kerb_spot start,
                    const uint32_t *legs, uint32_t leg_count, uint32_t goal)
{
    struct state state = setting_off(oracle, start);
    for (uint32_t i = 0; i < leg_count; i++) {
        uint32_t link = kerb_leg_link(router, legs[i]);
        cr_assert(turn_into(oracle, &state, link));
        cr_assert_eq(kerb_leg_after(router, oracle->kind, i > 0 ? legs[i - 1] : start.link, link), legs[i]);
    }
    cr_assert_eq(state.links[2], goal);
    return state.seconds;
}

static struct kerb_spot random_spot(const struct oracle *oracle, struct kerb_random *random)
{
    uint32_t link = kerb_random_below(random, oracle->network->links.count);
    return (struct kerb_spot){link, (float)kerb_random_unit(random) *
                                        oracle->network->lanes.items[link].shape.length};
}

static const double tolerance = 0.03; /* s: the router rounds each cost to a millisecond */

static bool check_journey(struct oracle *oracle, const struct kerb_router *router, struct kerb_search *search,
                          struct kerb_random *random)
{
    struct kerb_journey journey = {.kind = oracle->kind, .start_count = 1 + kerb_random_below(random, 2)};
    journey.goal_count = 1 + kerb_random_below(random, 2);
    for (int i = 0; i < 2; i++) {
        journey.starts[i] = random_spot(oracle, random);
        journey.goals[i] = random_spot(oracle, random);
    }
    double least = INFINITY;
    for (uint32_t pair = 0; pair < journey.start_count * journey.goal_count; pair++) {
        struct kerb_spot start = journey.starts[pair / journey.goal_count];
        struct kerb_spot goal = journey.goals[pair % journey.goal_count];
        bool ahead = start.link == goal.link && goal.position >= start.position &&
                     (oracle->network->links.items[start.link].access & KERB_KIND_BIT(oracle->kind));
        least = fmin(least, ahead ? seconds_along(oracle, goal) - seconds_along(oracle, start)
                                  : quickest(oracle, start, goal));
    }
    struct kerb_route route;
    cr_assert_eq(kerb_route_journey(router, search, &journey, &route), least < INFINITY);
    if (least == INFINITY)
        return false;
    cr_assert_float_eq(route.seconds, least, tolerance);
    cr_assert_eq(route.legs[0], route.start.link);
    double driven = drive(oracle, router, route.start, route.legs + 1, route.leg_count - 1, route.goal.link);
    cr_assert_float_eq(driven + seconds_along(oracle, route.goal), least, tolerance);
    return true;
}

static float delays[MOST_LINKS];
static struct kerb_delays borrowed;

static bool check_detour(struct oracle *oracle, const struct kerb_router *router, struct kerb_search *search,
                         struct kerb_random *random)
{
    for (int i = 0; i < MOST_LINKS; i++)
        delays[i] = kerb_random_below(random, 3) == 0 ? (float)kerb_random_below(random, 200) : 0;
    struct oracle delayed = {
        .network = oracle->network, .kind = oracle->kind, .delays = delays, .states = oracle->states};
    struct kerb_spot start = {random_spot(oracle, random).link, 0};
    struct kerb_spot goal = {random_spot(oracle, random).link, 0};
    double least = quickest(&delayed, start, goal);
    oracle->states = delayed.states;
    kerb_delays_commit(&borrowed);
    struct kerb_detour detour = {
        .kind = oracle->kind, .leg = start.link, .goal = goal.link, .delays = &borrowed};
    struct kerb_found found;
    cr_assert_eq(kerb_route_detour(router, search, &detour, &found), least < INFINITY);
    if (least == INFINITY)
        return false;
    cr_assert_float_eq(found.seconds, least, tolerance);
    cr_assert_float_eq(drive(&delayed, router, start, found.legs, found.leg_count, goal.link), least,
                       tolerance);
    detour.limit = least + tolerance;
    cr_assert(kerb_route_detour(router, search, &detour, &found));
    detour.limit = least - tolerance;
    cr_assert(detour.limit <= 0 || !kerb_route_detour(router, search, &detour, &found));
    return true;
}

typedef bool check(struct oracle *, const struct kerb_router *, struct kerb_search *, struct kerb_random *);

static void check_on_random_networks(check *check_one)
{
    const uint32_t networks = 150;
    const uint32_t queries = 24;
    uint32_t routed = 0;
    for (uint32_t seed = 0; seed < networks; seed++) {
        struct kerb_random random = {seed};
        struct kerb_network network = random_network(&random);
        struct kerb_router *router = NULL;
        struct kerb_error error;
        cr_assert(kerb_streets_router(&router, &network, KERB_VEHICLE_KINDS, &error));
        for (enum kerb_kind kind = KERB_CAR; kind < KERB_VEHICLE_KIND_COUNT; kind++)
            cr_assert(kerb_router_choose_hierarchy(router, kind, seed % 2, NULL));
        struct kerb_search *search = kerb_search_create(router);
        struct oracle oracle = {.network = &network};
        for (uint32_t i = 0; i < queries; i++) {
            oracle.kind = (enum kerb_kind)(i % KERB_VEHICLE_KIND_COUNT);
            routed += check_one(&oracle, router, search, &random);
        }
        free(oracle.states.items);
        kerb_search_free(search);
        kerb_router_free(router);
        kerb_network_free(&network);
    }
    /* The networks must pose both possible and impossible trips. */
    cr_expect(routed > networks * queries / 5 && routed < networks * queries * 4 / 5, "%u were routed",
              routed);
}

Test(search, journeys_are_legal_and_quickest)
{
    check_on_random_networks(check_journey);
}

Test(search, detours_are_legal_and_quickest_with_delays)
{
    cr_assert(kerb_delays_borrow(&borrowed, delays));
    check_on_random_networks(check_detour);
    kerb_delays_free(&borrowed);
}
