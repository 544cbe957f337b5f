#include "base/random.h"
#include "route/lanes.h"
#include "route/streets_fixture.h"

#include <criterion/criterion.h>

enum {
    BUSES = KERB_KIND_BIT(KERB_BUS),
    ROOMY = 200, /* m of link */
    CRAMPED = 35
};

static struct kerb_network network;
static struct kerb_router *router;
static struct kerb_search *search;

static void tear_down(void)
{
    kerb_search_free(search);
    kerb_router_free(router);
    kerb_network_free(&network);
}

TestSuite(route_lanes, .fini = tear_down);

static void prepare(void)
{
    struct kerb_error error;
    kerb_search_free(search);
    kerb_router_free(router);
    cr_assert(kerb_streets_router(&router, &network, KERB_VEHICLE_KINDS, &error));
    search = kerb_search_create(router);
}

static struct kerb_lane *lane_of(uint32_t link, uint32_t lane)
{
    return &network.lanes.items[network.links.items[link].first_lane + lane];
}

/* Links 0, 1 and so on follow one another, and each lane leads into the one ahead of it. */
static void lay_road(uint32_t count, double length, uint32_t lanes)
{
    kerb_network_free(&network);
    kerb_streets_junction(&network, 0, 0);
    for (uint32_t i = 0; i < count; i++)
        kerb_streets_link(&network, i, kerb_streets_junction(&network, (i + 1) * length, 0), lanes);
    kerb_streets_join(&network);
    for (uint32_t i = 0; i < network.connections.count; i++)
        network.connections.items[i].to_lane = network.connections.items[i].from_lane + lanes;
}

/* Only one lane of a link leads on. */
static void lead_on_from(uint32_t link, uint32_t lane)
{
    for (uint32_t i = 0; i < network.links.items[link].lane_count; i++)
        lane_of(link, i)->connection_count = i == lane;
}

static bool has_route(enum kerb_kind kind, uint32_t from, unsigned lanes, uint32_t to)
{
    struct kerb_journey journey = {kind, 1, 1, {{from, 1}}, {{to, 2}}, .start_lanes = {(uint8_t)lanes}};
    struct kerb_route route;
    return kerb_route_journey(router, search, &journey, &route);
}

Test(route_lanes, do_not_matter_where_every_open_lane_makes_every_turn)
{
    lay_road(3, ROOMY, 2);
    for (uint32_t link = 0; link < 3; link++)
        kerb_streets_admit(&network, link, 0, BUSES);
    prepare();
    cr_expect(!kerb_lanes_matter(router, KERB_CAR) && !kerb_lanes_matter(router, KERB_BUS));
    cr_expect(kerb_lanes_differ(router, KERB_CAR) && !kerb_lanes_differ(router, KERB_BUS));
    cr_expect_eq(kerb_route_lanes(router, KERB_CAR, (const uint32_t[]){0, 1, 2}, 3, UINT8_MAX), 2);
    kerb_streets_admit(&network, 2, 1, BUSES);
    prepare();
    cr_expect(has_route(KERB_BUS, 0, 0, 2) && !has_route(KERB_CAR, 0, 0, 2));
}

Test(route_lanes, differ_only_along_routes_that_pass_a_reserved_lane)
{
    lay_road(3, ROOMY, 2);
    kerb_streets_admit(&network, 0, 0, BUSES);
    prepare();
    const uint32_t legs[] = {0, 1, 2};
    cr_expect(!kerb_lanes_differ_along(router, KERB_CAR, legs + 1, 2));
    cr_expect(kerb_lanes_differ_along(router, KERB_CAR, legs, 3));
    cr_expect(!kerb_lanes_differ_along(router, KERB_BUS, legs, 3));
}

Test(route_lanes, a_change_needs_room_for_the_kind)
{
    lay_road(3, 60, 2);
    lead_on_from(0, 0);
    lead_on_from(1, 1);
    prepare();
    cr_expect(has_route(KERB_CAR, 0, 0, 2));
    cr_expect_not(has_route(KERB_BUS, 0, 0, 2));
    /* The storage runs from 15 to 45 m, and a car changes in 12.5 m with 1.5 m to spare. */
    struct kerb_stretch window = kerb_change_window(router, KERB_CAR, 2, 3);
    cr_expect(window.from == 16.5F && window.to == 31);
}

Test(route_lanes, no_change_crosses_a_closed_lane_or_lies_on_a_tight_bend)
{
    lay_road(3, ROOMY, 3);
    lead_on_from(0, 0);
    lead_on_from(1, 2);
    kerb_streets_admit(&network, 1, 1, BUSES);
    prepare();
    cr_expect(has_route(KERB_BUS, 0, 0, 2) && !has_route(KERB_CAR, 0, 0, 2));
    network.speed_limits.items[lane_of(1, 1)->first_speed_limit].curvature = 1.0F / 20;
    prepare();
    cr_expect_not(has_route(KERB_BUS, 0, 0, 2));
}

Test(route_lanes, a_lane_binds_over_any_number_of_short_links)
{
    enum {
        COUNT = 40
    };
    uint32_t legs[COUNT];
    for (uint32_t i = 0; i < COUNT; i++)
        legs[i] = i;
    lay_road(COUNT, CRAMPED, 2);
    lead_on_from(COUNT - 2, 1);
    prepare();
    cr_expect_eq(kerb_route_lanes(router, KERB_CAR, legs, COUNT, UINT8_MAX), 2);
    cr_expect_eq(kerb_route_lanes(router, KERB_CAR, legs, COUNT - 1, UINT8_MAX), 3);
    cr_expect_eq(kerb_route_lanes(router, KERB_CAR, legs, COUNT - 1, 1), 1);
    cr_expect(has_route(KERB_CAR, 0, 2, COUNT - 1) && !has_route(KERB_CAR, 0, 1, COUNT - 1));
    lead_on_from(0, 0);
    prepare();
    cr_expect(has_route(KERB_CAR, 0, 0, COUNT - 2) && !has_route(KERB_CAR, 0, 0, COUNT - 1));
}

/* A grid whose streets are roomy one way and cramped the other, with connections and closed lanes at
 * random. */
static void lay_random_grid(struct kerb_random *random)
{
    const uint32_t side = 4;
    kerb_network_free(&network);
    for (uint32_t at = 0; at < side * side; at++) {
        uint32_t row = at / side;
        kerb_streets_junction(&network, at % side * ROOMY, row * CRAMPED);
        for (uint32_t back = 1; back <= side; back += side - 1) {
            if (back == 1 ? at % side == 0 : at < side)
                continue;
            kerb_streets_link(&network, at - back, at, 1 + kerb_random_below(random, 3));
            kerb_streets_link(&network, at, at - back, 1 + kerb_random_below(random, 3));
        }
    }
    kerb_streets_join(&network);
    for (struct kerb_connection *connection = network.connections.items;
         connection < KERB_END_OF(network.connections); connection++) {
        connection->to_lane += kerb_random_below(
            random, network.links.items[network.lanes.items[connection->to_lane].link].lane_count);
        connection->access = kerb_random_below(random, 2) ? connection->access : 0;
    }
    for (uint32_t link = 0; link < network.links.count; link++)
        kerb_streets_admit(&network, link, kerb_random_below(random, 8), BUSES);
}

/* Marks the lanes by which a car can leave the next links after leaving by `lane`, and lists those that are
 * new. */
static void spread(uint32_t lane, bool *reached, uint32_t *found, uint32_t *count)
{
    const struct kerb_lane *own = &network.lanes.items[lane];
    for (uint32_t i = 0; i < own->connection_count; i++) {
        const struct kerb_connection *connection = &network.connections.items[own->first_connection + i];
        const struct kerb_lane *entered = &network.lanes.items[connection->to_lane];
        for (int side = -1;
             side <= 1 && kerb_connection_access(&network, connection) & KERB_KIND_BIT(KERB_CAR); side += 2) {
            for (uint32_t next = connection->to_lane;
                 next < network.lanes.count && network.lanes.items[next].link == entered->link &&
                 network.lanes.items[next].access != BUSES &&
                 (next == connection->to_lane || entered->shape.length == ROOMY);
                 next += (uint32_t)side) {
                if (!reached[next]) {
                    reached[next] = true;
                    found[(*count)++] = next;
                }
            }
        }
    }
}

static void expect_detours_from(uint32_t lane)
{
    enum {
        MOST = 1024
    };
    bool reached[MOST] = {false};
    uint32_t lanes[MOST] = {lane};
    for (uint32_t i = 0, count = 1; i < count; i++)
        spread(lanes[i], reached, lanes, &count);
    uint32_t legs[MOST] = {network.lanes.items[lane].link};
    unsigned own = 1U << (lane - network.links.items[legs[0]].first_lane);
    for (uint32_t goal = 0; goal < network.links.count; goal++) {
        bool possible = false;
        for (uint32_t i = 0; i < network.links.items[goal].lane_count; i++)
            possible |= reached[network.links.items[goal].first_lane + i];
        struct kerb_found found;
        struct kerb_detour detour = {.kind = KERB_CAR, .leg = legs[0], .goal = goal, .lanes = own};
        cr_assert_eq(kerb_route_detour(router, search, &detour, &found), possible);
        for (uint32_t i = 0; possible && i < found.leg_count; i++)
            legs[i + 1] = found.legs[i];
        cr_assert(!possible ||
                  kerb_route_lanes(router, KERB_CAR, legs, found.leg_count + 1, UINT8_MAX) & own);
    }
}

Test(route_lanes, a_detour_is_found_just_where_lanes_lead)
{
    for (uint64_t seed = 0; seed < 12; seed++) {
        struct kerb_random random = kerb_random_for(seed, 0, 0);
        lay_random_grid(&random);
        prepare();
        for (uint32_t lane = 0; lane < network.lanes.count; lane++)
            expect_detours_from(lane);
    }
}
