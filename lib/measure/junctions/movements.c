#include "measure/junctions/movements.h"

#include "measure/junctions/passages.h"

#include <stdlib.h>

static const double ARM_LENGTH = 30; /* m, which is beyond the flare of a roundabout's entry */
static const double WIDEST_AHEAD = KERB_DEGREES(45);
static const double WIDEST_TURN = KERB_DEGREES(145); /* beyond which it is a turn back */

const char *const kerb_junction_control_names[KERB_JUNCTION_CONTROL_COUNT] = {
    "none", "priority", "all-way stop", "roundabout", "signals"};

const char *kerb_level_of_service(enum kerb_junction_control control, double delay)
{
    static const char *const levels[] = {"A", "B", "C", "D", "E", "F"};
    static const double limits[2][KERB_COUNT_OF(levels) - 1] = {{10, 15, 25, 35, 50},
                                                                {10, 20, 35, 55, 80}}; /* s */
    if (control == KERB_UNCONTROLLED || isnan(delay))
        return "";
    uint32_t level = 0;
    while (level < KERB_COUNT_OF(limits[0]) && delay > limits[control == KERB_BY_SIGNALS][level])
        level++;
    return levels[level];
}

double kerb_arm_heading(const struct kerb_network *network, uint32_t link, bool at_end)
{
    const struct kerb_shape *shape = &network->lanes.items[network->links.items[link].first_lane].shape;
    double from = at_end ? shape->length - ARM_LENGTH : 0;
    struct kerb_station a = kerb_shape_at(network, shape, from);
    struct kerb_station b = kerb_shape_at(network, shape, from + ARM_LENGTH);
    return kerb_heading((struct kerb_vec){b.x - a.x, b.y - a.y});
}

static uint8_t turn_round_ring(const struct kerb_network *network, uint32_t from, uint32_t to)
{
    double angle = kerb_wrap(kerb_arm_heading(network, to, false) - kerb_arm_heading(network, from, true));
    if (network->links.items[from].opposite == to || fabs(angle) > WIDEST_TURN)
        return KERB_TURN_BACK;
    if (fabs(angle) < WIDEST_AHEAD)
        return KERB_TURN_STRAIGHT;
    return angle > 0 ? KERB_TURN_LEFT : KERB_TURN_RIGHT;
}

static int compare_links(const void *first, const void *second)
{
    const struct kerb_counted_movement *a = first;
    const struct kerb_counted_movement *b = second;
    if (a->from != b->from)
        return a->from < b->from ? -1 : 1;
    return (a->to > b->to) - (a->to < b->to);
}

/* Of two between the same links, the one that waits in its own lanes comes first. */
static int compare_movements(const void *first, const void *second)
{
    const struct kerb_counted_movement *a = first;
    const struct kerb_counted_movement *b = second;
    int order = compare_links(a, b);
    if (order == 0)
        order = (a->queue != a->to) - (b->queue != b->to);
    if (order == 0)
        order = (a->queue > b->queue) - (a->queue < b->queue);
    return order ? order : a->turn - b->turn;
}

uint32_t kerb_counted_movement_find(const struct kerb_counted_movements *movements, uint32_t from,
                                    uint32_t to)
{
    const struct kerb_counted_movement key = {.from = from, .to = to};
    const struct kerb_counted_movement *found =
        movements->list.count
            ? bsearch(&key, movements->list.items, movements->list.count, sizeof key, compare_links)
            : NULL;
    return found ? (uint32_t)(found - movements->list.items) : KERB_NONE;
}

/* Sorts the list, drops repeats, and groups what is left. */
static bool tidy(struct kerb_counted_movements *movements, const struct kerb_network *network,
                 const uint32_t *sites, uint32_t site_count)
{
    struct kerb_counted_movement *list = movements->list.items;
    uint32_t *keys;
    if (!KERB_ALLOCATE(keys, movements->list.count))
        return false;
    if (movements->list.count > 0)
        qsort(list, movements->list.count, sizeof *list, compare_movements);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < movements->list.count; i++) {
        if (kept > 0 && compare_links(&list[kept - 1], &list[i]) == 0)
            continue;
        keys[kept] = sites[network->links.items[list[i].from].to];
        list[kept++] = list[i];
    }
    movements->list.count = kept;
    kerb_groups_free(&movements->by_site);
    bool ok = kerb_groups_build(&movements->by_site, keys, movements->list.count, site_count);
    free(keys);
    return ok;
}

/* Until the list is whole, each `queue` is the link that the movement enters first. */
static bool add_connections(struct kerb_counted_movements *movements, const struct kerb_network *network)
{
    for (uint32_t i = 0; i < network->connections.count; i++) {
        const struct kerb_connection *connection = &network->connections.items[i];
        uint32_t from = network->lanes.items[connection->from_lane].link;
        uint32_t to = network->lanes.items[connection->to_lane].link;
        int rings = kerb_link_is_ring(network, from) + kerb_link_is_ring(network, to);
        if (rings < 2 &&
            !KERB_PUSH(movements->list, (struct kerb_counted_movement){
                                            from, to, to, rings ? KERB_TURN_COUNT : connection->turn}))
            return false;
    }
    return true;
}

static bool add_roundabout(struct kerb_counted_movements *movements, const struct kerb_network *network,
                           uint32_t site)
{
    const struct kerb_groups *groups = &movements->by_site;
    for (uint32_t i = groups->first[site]; i < groups->first[site + 1]; i++) {
        struct kerb_counted_movement entry = movements->list.items[groups->members[i]];
        for (uint32_t j = groups->first[site];
             kerb_link_is_ring(network, entry.to) && j < groups->first[site + 1]; j++) {
            struct kerb_counted_movement exit = movements->list.items[groups->members[j]];
            if (kerb_link_is_ring(network, exit.from) &&
                !KERB_PUSH(movements->list,
                           (struct kerb_counted_movement){entry.from, exit.to, entry.to,
                                                          turn_round_ring(network, entry.from, exit.to)}))
                return false;
        }
    }
    return true;
}

static enum kerb_junction_control control_of(const struct kerb_network *network,
                                             const struct kerb_junction *junction)
{
    if (junction->controller != KERB_NONE)
        return KERB_BY_SIGNALS;
    if (junction->flags & KERB_JUNCTION_ROUNDABOUT)
        return KERB_BY_ROUNDABOUT;
    uint32_t stopping = 0;
    uint32_t waiting = 0;
    for (uint32_t i = 0; i < junction->connection_count; i++) {
        const struct kerb_connection *connection =
            &network->connections.items[junction->first_connection + i];
        stopping += (connection->flags & KERB_CONNECTION_STOPS) != 0;
        waiting += !kerb_connection_has_priority(connection) && connection->turn != KERB_TURN_BACK;
    }
    if (stopping > 0 && stopping == junction->connection_count)
        return KERB_BY_ALL_WAY_STOP;
    return waiting == 0 && junction->flags & (KERB_JUNCTION_JOINT | KERB_JUNCTION_TERMINAL)
               ? KERB_UNCONTROLLED
               : KERB_BY_PRIORITY;
}

bool kerb_counted_movements_list(struct kerb_counted_movements *movements, const struct kerb_network *network,
                                 const uint32_t *sites, uint32_t site_count)
{
    *movements = (struct kerb_counted_movements){0};
    bool ok = KERB_ALLOCATE(movements->of_connection, network->connections.count) &&
              KERB_ALLOCATE(movements->controls, site_count) && add_connections(movements, network) &&
              tidy(movements, network, sites, site_count);
    for (uint32_t site = 0; ok && site < site_count; site++)
        ok = add_roundabout(movements, network, site);
    if (!ok || !tidy(movements, network, sites, site_count))
        return false;
    for (uint32_t i = 0; i < movements->list.count; i++) {
        struct kerb_counted_movement *movement = &movements->list.items[i];
        movement->queue = kerb_counted_movement_find(movements, movement->from, movement->queue);
    }
    for (uint32_t i = 0; i < network->connections.count; i++)
        movements->of_connection[i] = kerb_counted_movement_find(
            movements, network->lanes.items[network->connections.items[i].from_lane].link,
            network->lanes.items[network->connections.items[i].to_lane].link);
    for (uint32_t i = 0; i < network->junctions.count; i++)
        movements->controls[sites[i]] = (uint8_t)kerb_max(movements->controls[sites[i]],
                                                          control_of(network, &network->junctions.items[i]));
    return true;
}

void kerb_counted_movements_free(struct kerb_counted_movements *movements)
{
    free(movements->list.items);
    kerb_groups_free(&movements->by_site);
    free(movements->of_connection);
    free(movements->controls);
    *movements = (struct kerb_counted_movements){0};
}
