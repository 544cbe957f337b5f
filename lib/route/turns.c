/* The graph that routes are searched on: bans and local access become the shape of it. */
#include "route/costs.h"
#include "route/tables.h"

#include <stdlib.h>
#include <string.h>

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

static bool list_link_turns(struct turns *turns, const struct kerb_network *network, enum kerb_kind kind,
                            uint32_t link, uint32_t link_cost)
{
    const struct kerb_link *from = &network->links.items[link];
    uint32_t first = turns->count;
    for (uint32_t i = 0; i < from->lane_count; i++) {
        const struct kerb_lane *lane = &network->lanes.items[from->first_lane + i];
        for (uint32_t j = 0; j < lane->path_count; j++) {
            const struct kerb_path *path = &network->paths.items[lane->first_path + j];
            uint32_t next = network->lanes.items[path->to_lane].link;
            const struct kerb_link *to = &network->links.items[next];
            if (!(from->access & path->access & to->access & KERB_KIND_BIT(kind)))
                continue;
            struct kerb_route_turn turn = {
                .link = next,
                .cost = link_cost + kerb_cost_of(kerb_path_cost(network, kind, path)),
                .local = (path->local | to->local) & KERB_KIND_BIT(kind),
                .back = path->turn == KERB_TURN_BACK,
            };
            if (!offer(turns, first, turn))
                return false;
        }
    }
    return true;
}

/* Adds those of its link's turns that a node may take. */
static bool add_node_turns(struct kerb_router *router, enum kerb_kind kind, uint32_t node,
                           const struct turns *of_links, const uint32_t *first_of_link)
{
    struct kerb_route_table *table = &router->tables[kind];
    uint32_t leg = kerb_node_leg(router, node);
    uint32_t link = kerb_node_link(router, node);
    bool closing = node != leg;
    bool opening = !closing && (router->network->links.items[link].local & KERB_KIND_BIT(kind));
    for (uint32_t i = first_of_link[link]; i < first_of_link[link + 1]; i++) {
        struct kerb_route_turn turn = of_links->items[i];
        if (closing && !turn.local)
            continue;
        turn.node = kerb_legs_step(&router->legs, kind, leg, turn.link);
        if (turn.node == KERB_NONE)
            continue;
        if (turn.local && !opening)
            turn.node += router->legs.count;
        if (!KERB_PUSH(table->turns, turn))
            return false;
    }
    table->first_turn[node + 1] = table->turns.count;
    return true;
}

bool kerb_router_add_turns(struct kerb_router *router, enum kerb_kind kind)
{
    const struct kerb_network *network = router->network;
    struct kerb_route_table *table = &router->tables[kind];
    table->link_count = network->links.count;
    table->node_count = 2 * router->legs.count;
    struct turns of_links = {0};
    uint32_t *first_of_link = NULL;
    bool ok = KERB_ALLOCATE(table->link_costs, table->link_count) &&
              KERB_ALLOCATE(table->first_turn, (size_t)table->node_count + 1) &&
              KERB_ALLOCATE(first_of_link, (size_t)table->link_count + 1) &&
              KERB_RESERVE(of_links, (size_t)network->paths.count + 1);
    for (uint32_t link = 0; ok && link < table->link_count; link++) {
        table->link_costs[link] = kerb_cost_of(kerb_link_cost(network, kind, link));
        ok = list_link_turns(&of_links, network, kind, link, table->link_costs[link]);
        first_of_link[link + 1] = of_links.count;
    }
    for (uint32_t node = 0; ok && node < table->node_count; node++)
        ok = add_node_turns(router, kind, node, &of_links, first_of_link);
    free(of_links.items);
    free(first_of_link);
    return ok;
}
