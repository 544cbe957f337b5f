/* The graph that routes are searched on: bans, local access and lanes become the shape of it. */
#include "route/costs.h"
#include "route/lanes.h"
#include "route/tables.h"

#include <stdlib.h>
#include <string.h>

static const double least_seconds = 1.0 / KERB_COSTS_PER_SECOND; /* so that no price falls along a route */

struct turns KERB_ARRAY(struct kerb_route_turn);

/* Keeps the cheapest turn into each link, by ascending link, among the turns from `first` on. */
static bool offer(struct turns *turns, uint32_t first, struct kerb_route_turn turn)
{
    uint32_t at = first;
    while (at < turns->count && turns->items[at].link < turn.link)
        at++;
    if (at < turns->count && turns->items[at].link == turn.link) {
        struct kerb_route_turn *kept = &turns->items[at];
        if (kept->local != turn.local ? kept->local : turn.cost < kept->cost)
            *kept = turn;
        return true;
    }
    if (!KERB_PUSH(*turns, turn))
        return false;
    memmove(turns->items + at + 1, turns->items + at, (turns->count - 1 - at) * sizeof turn);
    turns->items[at] = turn;
    return true;
}

/* The turns from a set of a link's lanes. */
static bool list_link_turns(struct turns *turns, const struct kerb_network *network, enum kerb_kind kind,
                            uint32_t link, unsigned lanes, uint32_t link_cost)
{
    const struct kerb_link *from = &network->links.items[link];
    uint32_t first = turns->count;
    for (uint32_t i = 0; i < from->lane_count; i++) {
        const struct kerb_lane *lane = &network->lanes.items[from->first_lane + i];
        for (uint32_t j = 0; lanes >> i & 1 && j < lane->connection_count; j++) {
            const struct kerb_connection *connection =
                &network->connections.items[lane->first_connection + j];
            uint32_t next = network->lanes.items[connection->to_lane].link;
            const struct kerb_link *to = &network->links.items[next];
            if (!(kerb_connection_access(network, connection) & KERB_KIND_BIT(kind)))
                continue;
            struct kerb_route_turn turn = {
                .link = next,
                .number = kerb_turn_number(network, link, next),
                .cost = link_cost + kerb_cost_of(kerb_max(kerb_connection_cost(network, kind, connection),
                                                          least_seconds)),
                .local = (connection->local | to->local) & KERB_KIND_BIT(kind),
                .back = connection->turn == KERB_TURN_BACK,
            };
            if (!offer(turns, first, turn))
                return false;
        }
    }
    return true;
}

struct building {
    struct kerb_router *router;
    struct kerb_route_table *table;
    enum kerb_kind kind;
    struct turns of_links;   /* from all of their lanes; then those of the narrow node in hand */
    uint32_t *first_of_link; /* for each link, and one more */
};

/* Moves from a wide node to that for a set of its lanes, which is added if it is new. */
static bool narrow_down(const struct building *work, uint32_t *node, unsigned lanes)
{
    struct kerb_route_table *table = work->table;
    uint32_t wide = *node;
    if (lanes ==
        kerb_open_lanes(work->router->network, work->kind, kerb_node_link(work->router, table, wide)))
        return true;
    *node = kerb_narrow_node(table, wide, lanes);
    if (*node != KERB_NONE)
        return true;
    if (!KERB_PUSH(table->narrow, (struct kerb_narrow_node){wide, table->first_narrow[wide], (uint8_t)lanes}))
        return false;
    table->first_narrow[wide] = table->narrow.count - 1;
    *node = table->node_count++;
    return true;
}

/* Adds the nodes from which searches start for a vehicle that must keep to its lane. */
static bool add_single_lanes(const struct building *work)
{
    struct kerb_route_table *table = work->table;
    if (!KERB_ALLOCATE(table->first_narrow, table->wide_count))
        return false;
    for (uint32_t node = 0; node < table->wide_count; node++)
        table->first_narrow[node] = KERB_NONE;
    for (uint32_t leg = 0; leg < work->router->legs.count; leg++) {
        unsigned open = kerb_open_lanes(work->router->network, work->kind, kerb_leg_link(work->router, leg));
        for (; open; open &= open - 1)
            if (!narrow_down(work, &(uint32_t){leg}, open & -open))
                return false;
    }
    return true;
}

/* A turn costs what it does from all the lanes, so that a route's cost follows from its links. */
static void share_costs(const struct building *work, uint32_t link, uint32_t first)
{
    struct kerb_route_turn *turns = work->of_links.items;
    for (uint32_t wide = work->first_of_link[link]; first < work->of_links.count; wide++)
        if (turns[wide].link == turns[first].link)
            turns[first++].cost = turns[wide].cost;
}

/* Adds those of its link's turns that a node may take. */
static bool add_node_turns(struct building *work, uint32_t node)
{
    const struct kerb_router *router = work->router;
    const struct kerb_network *network = router->network;
    struct kerb_route_table *table = work->table;
    uint32_t leg = kerb_node_leg(table, node);
    uint32_t link = kerb_node_link(router, table, node);
    bool closing = kerb_node_is_closing(table, node);
    bool opening = !closing && (network->links.items[link].local & KERB_KIND_BIT(work->kind));
    uint32_t first = work->first_of_link[link];
    uint32_t end = work->first_of_link[link + 1];
    unsigned lanes = UINT8_MAX;
    if (node >= table->wide_count) {
        lanes = table->narrow.items[node - table->wide_count].lanes;
        first = work->of_links.count = work->first_of_link[table->link_count];
        if (!list_link_turns(&work->of_links, network, work->kind, link, lanes, table->link_costs[link]))
            return false;
        share_costs(work, link, first);
        end = work->of_links.count;
    }
    for (uint32_t i = first; i < end; i++) {
        struct kerb_route_turn turn = work->of_links.items[i];
        if (closing && !turn.local)
            continue;
        turn.node = kerb_legs_step(&router->legs, work->kind, leg, turn.link);
        if (turn.node == KERB_NONE)
            continue;
        if (turn.local && !opening)
            turn.node += router->legs.count;
        if (table->lanes &&
            !narrow_down(work, &turn.node,
                         kerb_lanes_reached(router, work->kind, turn.link,
                                            kerb_lanes_after(network, work->kind, link, lanes, turn.link))))
            return false;
        if (!KERB_PUSH(table->turns, turn))
            return false;
    }
    return true;
}

bool kerb_router_add_turns(struct kerb_router *router, enum kerb_kind kind)
{
    const struct kerb_network *network = router->network;
    struct kerb_route_table *table = &router->tables[kind];
    table->link_count = network->links.count;
    table->node_count = table->wide_count = 2 * router->legs.count;
    struct building work = {router, table, .kind = kind};
    struct kerb_indices first_turn = {0};
    bool ok = KERB_ALLOCATE(table->link_costs, table->link_count) &&
              KERB_RESERVE(first_turn, (size_t)table->node_count + 1) && KERB_PUSH(first_turn, 0) &&
              KERB_ALLOCATE(work.first_of_link, (size_t)table->link_count + 1) &&
              KERB_RESERVE(work.of_links, (size_t)network->connections.count + 1) &&
              (!table->lanes || add_single_lanes(&work));
    for (uint32_t link = 0; ok && link < table->link_count; link++) {
        table->link_costs[link] = kerb_cost_of(kerb_link_cost(network, kind, link));
        ok = list_link_turns(&work.of_links, network, kind, link, UINT8_MAX, table->link_costs[link]);
        work.first_of_link[link + 1] = work.of_links.count;
        uint32_t exits = work.of_links.count - work.first_of_link[link];
        table->most_exits = exits > table->most_exits ? exits : table->most_exits;
    }
    /* The turns of one node may add others. */
    for (uint32_t node = 0; ok && node < table->node_count; node++)
        ok = add_node_turns(&work, node) && KERB_PUSH(first_turn, table->turns.count);
    table->first_turn = first_turn.items;
    free(work.of_links.items);
    free(work.first_of_link);
    return ok;
}
