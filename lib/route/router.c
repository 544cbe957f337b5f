/* Building a router, and the questions that its tables answer without a search. */
#include "route/aids.h"

#include <stdlib.h>

static bool add_places(struct kerb_route_table *table, const struct kerb_network *network)
{
    const double slowest = 1;    /* m/s, where nothing is known to be faster */
    const double margin = 0.999; /* for rounding */
    if (!KERB_ALLOCATE(table->places, table->link_count))
        return false;
    for (uint32_t link = 0; link < table->link_count; link++) {
        const struct kerb_lane *lane = &network->lanes.items[network->links.items[link].first_lane];
        const struct kerb_station *start = &network->stations.items[lane->shape.first_station];
        table->places[link] = (struct kerb_vec){start->x, start->y};
    }
    double fastest = slowest;
    for (uint32_t link = 0; link < table->link_count; link++) {
        for (uint32_t i = table->first_turn[link]; i < table->first_turn[link + 1]; i++) {
            const struct kerb_route_turn *turn = &table->turns.items[i];
            fastest = kerb_max(fastest, kerb_distance(table->places[link], table->places[turn->link]) /
                                            kerb_seconds_of(kerb_turn_price(turn)));
        }
    }
    table->price_per_metre = margin * (double)kerb_price_of(KERB_COSTS_PER_SECOND) / fastest;
    return true;
}

bool kerb_router_create(struct kerb_router **router, const struct kerb_network *network,
                        const struct kerb_fleet *fleet, struct kerb_error *error)
{
    struct kerb_router *made = NULL;
    *router = NULL;
    if (!KERB_ALLOCATE(made, 1))
        return KERB_NO_MEMORY(error);
    made->network = network;
    made->fleet = *fleet;
    bool ok = kerb_legs_build(&made->legs, network);
    for (enum kerb_kind kind = KERB_CAR; ok && kind < KERB_VEHICLE_KIND_COUNT; kind++)
        if (fleet->kinds & KERB_KIND_BIT(kind))
            ok = kerb_router_add_lanes(made, kind) && kerb_router_add_turns(made, kind) &&
                 kerb_router_add_reach(made, kind) && add_places(&made->tables[kind], network) &&
                 KERB_ALLOCATE(made->tables[kind].aids, 1);
    if (!ok) {
        kerb_router_free(made);
        return KERB_NO_MEMORY(error);
    }
    *router = made;
    return true;
}

void kerb_router_free(struct kerb_router *router)
{
    if (!router)
        return;
    for (int kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++) {
        struct kerb_route_table *table = &router->tables[kind];
        free(table->reserves);
        free(table->lanes);
        free(table->ways.items);
        free(table->narrow.items);
        free(table->first_narrow);
        free(table->first_turn);
        free(table->turns.items);
        free(table->link_costs);
        free(table->parts);
        free(table->reach);
        free(table->from_core);
        free(table->orders);
        free(table->places);
        if (table->aids)
            kerb_aids_free(table->aids);
        free(table->aids);
    }
    free(router->legs.items);
    free(router);
}

uint32_t kerb_leg_link(const struct kerb_router *router, uint32_t leg)
{
    return leg < router->network->links.count ? leg : router->legs.items[leg].link;
}

const struct kerb_route_turn *kerb_find_turn(const struct kerb_route_table *table, uint32_t node,
                                             uint32_t link)
{
    for (uint32_t i = table->first_turn[node]; i < table->first_turn[node + 1]; i++)
        if (table->turns.items[i].link == link)
            return &table->turns.items[i];
    return NULL;
}

uint64_t kerb_price_along(const struct kerb_pricing *pricing, struct kerb_spot spot)
{
    const struct kerb_network *network = pricing->router->network;
    double length = network->lanes.items[network->links.items[spot.link].first_lane].shape.length;
    return kerb_price_of(
        (uint32_t)(pricing->table->link_costs[spot.link] * kerb_clamp(spot.position / length, 0, 1)));
}

uint32_t kerb_leg_after(const struct kerb_router *router, enum kerb_kind kind, uint32_t leg, uint32_t link)
{
    const struct kerb_route_turn *turn = kerb_find_turn(&router->tables[kind], leg, link);
    return turn ? kerb_node_leg(&router->tables[kind], turn->node) : KERB_NONE;
}

uint32_t kerb_leg_exit_count(const struct kerb_router *router, enum kerb_kind kind, uint32_t leg)
{
    return router->tables[kind].first_turn[leg + 1] - router->tables[kind].first_turn[leg];
}

struct kerb_exit kerb_leg_exit(const struct kerb_router *router, enum kerb_kind kind, uint32_t leg,
                               uint32_t number)
{
    const struct kerb_route_table *table = &router->tables[kind];
    const struct kerb_route_turn *turn = &table->turns.items[table->first_turn[leg] + number];
    return (struct kerb_exit){turn->link, kerb_node_leg(table, turn->node), turn->local, turn->back};
}

float kerb_leg_seconds(const struct kerb_router *router, enum kerb_kind kind, uint32_t leg, uint32_t next)
{
    const struct kerb_route_turn *turn =
        kerb_find_turn(&router->tables[kind], leg, kerb_leg_link(router, next));
    return turn ? (float)turn->cost / KERB_COSTS_PER_SECOND : INFINITY;
}

bool kerb_link_in_core(const struct kerb_router *router, enum kerb_kind kind, uint32_t link)
{
    return router->tables[kind].reach[link] & KERB_REACH_MAIN_CORE;
}

bool kerb_route_may_exist(const struct kerb_router *router, enum kerb_kind kind, uint32_t from, uint32_t to)
{
    const struct kerb_route_table *table = &router->tables[kind];
    return table->parts[from] == table->parts[to] &&
           (!table->from_core[from] || (table->reach[to] & KERB_REACH_FROM_CORE)) &&
           (from == to || table->orders[from].left >= table->orders[to].entered);
}
