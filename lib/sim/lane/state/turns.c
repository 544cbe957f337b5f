#include "sim/lane/state/turns.h"

bool kerb_lane_leads_on(const struct kerb_network *network, const struct kerb_lane *lane)
{
    for (uint32_t i = 0; i < lane->connection_count; i++)
        if (!(network->connections.items[lane->first_connection + i].flags & KERB_CONNECTION_LAST_RESORT))
            return true;
    return false;
}

static bool add_ways(struct turn_entries *entries, const struct kerb_network *network, uint32_t from,
                     uint32_t to_link)
{
    const struct kerb_lane *lane = &network->lanes.items[from];
    uint8_t sort = WAY_NATURAL;
    for (uint32_t index = lane->first_connection; index < lane->first_connection + lane->connection_count;
         index++) {
        const struct kerb_connection *connection = &network->connections.items[index];
        if (network->lanes.items[connection->to_lane].link != to_link)
            continue;
        struct way way = {index, (uint8_t)(from - network->links.items[lane->link].first_lane),
                          (uint8_t)(connection->to_lane - network->links.items[to_link].first_lane), sort,
                          (uint8_t)kerb_connection_access(network, connection)};
        if (connection->flags & KERB_CONNECTION_LAST_RESORT)
            way.sort |= kerb_lane_leads_on(network, lane) ? WAY_WRONG : WAY_DROPPED;
        if (!KERB_PUSH(*entries, (union turn_entry){.way = way}))
            return false;
        sort = WAY_FANNING;
    }
    return true;
}

/* Puts a turn in the place of the heading that ends a link's. */
static bool add_turn(struct turn_entries *entries, const struct kerb_network *network,
                     const struct kerb_link *link, uint32_t to_link)
{
    uint32_t heading = entries->count - 1;
    for (uint32_t lane = link->first_lane; lane < link->first_lane + link->lane_count; lane++)
        if (!add_ways(entries, network, lane, to_link))
            return false;
    entries->items[heading] = (union turn_entry){.heading = {to_link, entries->count - heading - 1}};
    return KERB_PUSH(*entries, (union turn_entry){.heading = {KERB_NONE, 0}});
}

bool kerb_turn_entries_add(struct turn_entries *entries, const struct kerb_network *network, uint32_t link)
{
    const struct kerb_link *road = &network->links.items[link];
    uint32_t first = entries->count;
    bool ok = KERB_PUSH(*entries, (union turn_entry){.heading = {KERB_NONE, 0}});
    for (const struct kerb_lane *lane = network->lanes.items + road->first_lane;
         lane < network->lanes.items + road->first_lane + road->lane_count; lane++) {
        for (uint32_t i = 0; ok && i < lane->connection_count; i++) {
            uint32_t to_link =
                network->lanes.items[network->connections.items[lane->first_connection + i].to_lane].link;
            if (turn_among(entries->items + first, to_link)->heading.count == 0)
                ok = add_turn(entries, network, road, to_link);
        }
    }
    return ok;
}
