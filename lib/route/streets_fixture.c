#include "route/streets_fixture.h"

#include <criterion/criterion.h>

static const float speed_limit = 10;      /* m/s */
static const float connection_length = 4; /* m */

uint32_t kerb_streets_junction(struct kerb_network *network, double x, double y)
{
    cr_assert(
        KERB_PUSH(network->junctions, (struct kerb_junction){.at = {x, y, 0}, .controller = KERB_NONE}));
    return network->junctions.count - 1;
}

static void add_lane(struct kerb_network *network, struct kerb_vec from, struct kerb_vec to, double offset)
{
    const uint32_t segments = 4;
    struct kerb_vec left = kerb_left_of(kerb_unit(kerb_minus(to, from)));
    float length = (float)kerb_distance(from, to);
    struct kerb_stretch small = {KERB_STREETS_SMALL_MARGIN, length - KERB_STREETS_SMALL_MARGIN};
    struct kerb_stretch large = {KERB_STREETS_LARGE_MARGIN, length - KERB_STREETS_LARGE_MARGIN};
    struct kerb_lane lane = {.shape = {network->stations.count, segments + 1, 1, length},
                             .link = network->links.count,
                             .first_speed_limit = network->speed_limits.count,
                             .speed_limit_count = 1,
                             .storage = {small, large, large},
                             .access = KERB_VEHICLE_KINDS};
    cr_assert(KERB_PUSH(network->lanes, lane) &&
              KERB_PUSH(network->speed_limits, (struct kerb_speed_limit){0, speed_limit, 0}));
    for (uint32_t i = 0; i <= segments; i++) {
        double share = (double)i / segments;
        struct kerb_vec at = kerb_along(kerb_between(from, to, share), left, -offset);
        cr_assert(
            KERB_PUSH(network->stations,
                      (struct kerb_station){.x = at.x, .y = at.y, .position = (float)(length * share)}));
    }
}

uint32_t kerb_streets_link(struct kerb_network *network, uint32_t from, uint32_t to, uint32_t lane_count)
{
    struct kerb_link link = {.from = from,
                             .to = to,
                             .first_lane = network->lanes.count,
                             .lane_count = lane_count,
                             .opposite = KERB_NONE,
                             .road_class = KERB_RESIDENTIAL,
                             .access = KERB_VEHICLE_KINDS};
    for (uint32_t lane = 0; lane < lane_count; lane++)
        add_lane(network, kerb_plan(network->junctions.items[from].at),
                 kerb_plan(network->junctions.items[to].at),
                 (lane_count - lane - 0.5) * KERB_STREETS_LANE_WIDTH);
    cr_assert(KERB_PUSH(network->links, link));
    return network->links.count - 1;
}

uint32_t kerb_streets_two_way(struct kerb_network *network, uint32_t from, uint32_t to)
{
    uint32_t there = kerb_streets_link(network, from, to, 1);
    uint32_t back = kerb_streets_link(network, to, from, 1);
    network->links.items[there].opposite = back;
    network->links.items[back].opposite = there;
    return there;
}

static void add_connection(struct kerb_network *network, uint32_t lane, uint32_t link, enum kerb_turn turn)
{
    struct kerb_connection connection = {.shape = {.length = connection_length},
                                         .from_lane = lane,
                                         .to_lane = network->links.items[link].first_lane,
                                         .signal = KERB_NONE,
                                         .speed_limit = speed_limit,
                                         .turn = (uint8_t)turn,
                                         .access = KERB_VEHICLE_KINDS};
    cr_assert(KERB_PUSH(network->connections, connection));
    network->lanes.items[lane].connection_count++;
}

void kerb_streets_join(struct kerb_network *network)
{
    network->connections.count = 0;
    for (uint32_t lane = 0; lane < network->lanes.count; lane++) {
        const struct kerb_link *link = &network->links.items[network->lanes.items[lane].link];
        network->lanes.items[lane].first_connection = network->connections.count;
        network->lanes.items[lane].connection_count = 0;
        for (uint32_t next = 0; next < network->links.count; next++)
            if (network->links.items[next].from == link->to && next != link->opposite)
                add_connection(network, lane, next, KERB_TURN_STRAIGHT);
        if (network->lanes.items[lane].connection_count == 0 && link->opposite != KERB_NONE) {
            add_connection(network, lane, link->opposite, KERB_TURN_BACK);
            network->junctions.items[link->to].flags |= KERB_JUNCTION_TERMINAL;
        }
    }
}

struct kerb_network kerb_streets_grid(uint32_t side, double spacing)
{
    struct kerb_network network = {0};
    for (uint32_t y = 0; y < side; y++) {
        for (uint32_t x = 0; x < side; x++) {
            uint32_t here = kerb_streets_junction(&network, x * spacing, y * spacing);
            if (x > 0)
                kerb_streets_two_way(&network, here - 1, here);
            if (y > 0)
                kerb_streets_two_way(&network, here - side, here);
        }
    }
    kerb_streets_join(&network);
    return network;
}

void kerb_streets_admit(struct kerb_network *network, uint32_t link, uint32_t lane, unsigned kinds)
{
    struct kerb_link *road = &network->links.items[link];
    struct kerb_lane *lanes = network->lanes.items + road->first_lane;
    road->access = 0;
    for (uint32_t i = 0; i < road->lane_count; i++) {
        lanes[i].access = lane == KERB_NONE || lane == i ? (uint8_t)kinds : lanes[i].access;
        road->access |= lanes[i].access;
    }
}

void kerb_streets_ban(struct kerb_network *network, const uint32_t *links, uint32_t count, unsigned kinds)
{
    cr_assert(KERB_PUSH(network->bans, (struct kerb_ban){network->ban_links.count, count, (uint8_t)kinds}));
    for (uint32_t i = 0; i < count; i++)
        cr_assert(KERB_PUSH(network->ban_links, links[i]));
}

uint32_t kerb_streets_between(const struct kerb_network *network, uint32_t from, uint32_t to)
{
    uint32_t link = 0;
    while (link < network->links.count &&
           (network->links.items[link].from != from || network->links.items[link].to != to))
        link++;
    cr_assert_lt(link, network->links.count);
    return link;
}

bool kerb_streets_router(struct kerb_router **router, const struct kerb_network *network, unsigned kinds,
                         struct kerb_error *error)
{
    struct kerb_fleet fleet = {.kinds = kinds};
    for (enum kerb_kind kind = KERB_CAR; kind < KERB_VEHICLE_KIND_COUNT; kind++) {
        bool large = kind == KERB_TRUCK || kind == KERB_BUS;
        fleet.lengths[kind] = (float)(large ? KERB_LARGE_LENGTH : KERB_SMALL_LENGTH);
        fleet.sizes[kind] = large ? KERB_LARGE : KERB_SMALL;
        fleet.among = large && kinds & KERB_KIND_BIT(kind) ? KERB_LARGE : fleet.among;
    }
    return kerb_router_create(router, network, &fleet, error);
}
