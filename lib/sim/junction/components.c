#include "sim/junction/components.h"

#include "base/algorithms/components.h"

#include <stdlib.h>
#include <string.h>

/* The thousandths of what a component's lanes hold at a standstill that crowd it. The lane engine itself
 * keeps each lane of a ring from filling. */
static const double crowded[][KERB_COMPONENT_SORTS] = {[KERB_LANES] = {450, 1000}, [KERB_CELLS] = {550, 500}};
static const double one_car = 1000;
static const int64_t large_reserve = 2000; /* as few as two trucks can lock a small region */
static const double long_wait = 20;        /* s */

static const struct kerb_link *link_of(const struct kerb_network *network, uint32_t lane)
{
    return &network->links.items[network->lanes.items[lane].link];
}

/* Regions are those of cars, or else of the first kind that has a road. */
static unsigned leading_kind(const struct kerb_network *network)
{
    unsigned kinds = 0;
    for (uint32_t link = 0; link < network->links.count; link++)
        kinds |= network->links.items[link].access;
    return kinds & -kinds;
}

static bool joins(const struct kerb_network *network, enum kerb_component_sort sort, unsigned kinds,
                  const struct kerb_connection *connection)
{
    const struct kerb_link *exit = link_of(network, connection->to_lane);
    if (sort == KERB_RING)
        return exit->flags & link_of(network, connection->from_lane)->flags & KERB_LINK_ROUNDABOUT;
    return (kinds & kerb_connection_access(network, connection) &
            ~(unsigned)(connection->local | exit->local)) == kinds;
}

static bool find_components(const struct kerb_network *network, enum kerb_component_sort sort, unsigned kinds,
                            uint32_t *of_links, uint32_t *count)
{
    uint32_t *first = NULL;
    uint32_t *targets = NULL;
    bool ok = KERB_ALLOCATE(first, (size_t)network->links.count + 1) &&
              KERB_ALLOCATE(targets, network->connections.count);
    for (uint32_t link = 0; ok && link < network->links.count; link++) {
        const struct kerb_lane *lanes = network->lanes.items + network->links.items[link].first_lane;
        first[link + 1] = first[link];
        for (const struct kerb_lane *lane = lanes; lane < lanes + network->links.items[link].lane_count;
             lane++)
            for (uint32_t connection = lane->first_connection;
                 connection < lane->first_connection + lane->connection_count; connection++)
                if (joins(network, sort, kinds, &network->connections.items[connection]))
                    targets[first[link + 1]++] =
                        network->lanes.items[network->connections.items[connection].to_lane].link;
    }
    ok = ok && kerb_find_components(network->links.count, first, targets, of_links, count);
    free(first);
    free(targets);
    return ok;
}

static void add_room(struct kerb_components *components, uint32_t lane, double cars)
{
    const struct kerb_core *core = components->core;
    uint8_t engine = core->junction_engines[link_of(core->network, lane)->to];
    for (enum kerb_component_sort sort = 0; sort < KERB_COMPONENT_SORTS; sort++)
        if (components->of_lanes[lane][sort] != KERB_NONE &&
            (sort != KERB_REGION || components->give_room[lane]))
            components->components[sort].items[components->of_lanes[lane][sort]].room +=
                (int64_t)(crowded[engine][sort] * cars);
}

/* Keeps only those of more than one link. `of_links` and `numbers` are scratch, by link. */
static bool list_components(struct kerb_components *components, enum kerb_component_sort sort,
                            uint32_t *of_links, uint32_t *numbers)
{
    const struct kerb_network *network = components->core->network;
    uint32_t count;
    if (!find_components(network, sort, leading_kind(network), of_links, &count))
        return false;
    memset(numbers, 0, count * sizeof *numbers);
    for (uint32_t link = 0; link < network->links.count; link++)
        numbers[of_links[link]]++;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t link_count = numbers[i];
        numbers[i] = link_count > 1 ? components->components[sort].count : KERB_NONE;
        if (link_count > 1 &&
            !KERB_PUSH(components->components[sort], (struct kerb_component){.link_count = link_count}))
            return false;
    }
    for (uint32_t lane = 0; lane < network->lanes.count; lane++)
        components->of_lanes[lane][sort] = numbers[of_links[network->lanes.items[lane].link]];
    return true;
}

/* Clears `give_room` for the lanes that are on no circle of connections, unless it is the last of their link
 * to have it. */
static bool keep_circling_lanes(const struct kerb_network *network, unsigned kinds, bool *give_room)
{
    uint32_t *first = NULL;
    uint32_t *targets = NULL;
    uint32_t *of_lanes = NULL;
    bool ok = KERB_ALLOCATE(first, (size_t)network->lanes.count + 1) &&
              KERB_ALLOCATE(targets, network->connections.count) &&
              KERB_ALLOCATE(of_lanes, network->lanes.count);
    for (uint32_t index = 0; ok && index < network->lanes.count; index++) {
        const struct kerb_lane *lane = &network->lanes.items[index];
        first[index + 1] = first[index];
        for (uint32_t connection = lane->first_connection;
             connection < lane->first_connection + lane->connection_count; connection++)
            if (joins(network, KERB_REGION, kinds, &network->connections.items[connection]))
                targets[first[index + 1]++] = network->connections.items[connection].to_lane;
    }
    uint32_t count;
    ok = ok && kerb_find_components(network->lanes.count, first, targets, of_lanes, &count);
    for (uint32_t lane = 0; ok && lane < network->lanes.count; lane++) {
        const struct kerb_link *link = link_of(network, lane);
        bool circles = false;
        bool another = false;
        for (uint32_t i = first[lane]; i < first[lane + 1]; i++)
            circles |= of_lanes[targets[i]] == of_lanes[lane];
        for (uint32_t other = link->first_lane; other < link->first_lane + link->lane_count; other++)
            another |= other != lane && give_room[other];
        give_room[lane] &= circles || !another;
    }
    free(first);
    free(targets);
    free(of_lanes);
    return ok;
}

/* A queue that has locked cannot change lane, so room is of no use to it in a lane that it has no connection
 * into. */
static bool find_useful_lanes(struct kerb_components *components)
{
    const struct kerb_core *core = components->core;
    unsigned kinds = leading_kind(core->network);
    if (!KERB_ALLOCATE(components->give_room, core->network->lanes.count))
        return false;
    for (uint32_t lane = 0; lane < core->network->lanes.count; lane++)
        components->give_room[lane] = core->network->lanes.items[lane].access & kinds;
    return !core->lanes_matter || keep_circling_lanes(core->network, kinds, components->give_room);
}

bool kerb_components_create(struct kerb_components *components, const struct kerb_core *core)
{
    const struct kerb_network *network = core->network;
    *components = (struct kerb_components){.core = core};
    uint32_t *scratch = NULL;
    bool ok = KERB_ALLOCATE(scratch, 2 * (size_t)network->links.count) &&
              KERB_ALLOCATE(components->of_lanes, network->lanes.count) && find_useful_lanes(components);
    for (enum kerb_component_sort sort = 0; ok && sort < KERB_COMPONENT_SORTS; sort++)
        ok = list_components(components, sort, scratch, scratch + network->links.count);
    for (uint32_t lane = 0; ok && lane < network->lanes.count; lane++)
        add_room(components, lane,
                 core->junction_engines[link_of(network, lane)->to] == KERB_CELLS
                     ? network->lanes.items[lane].shape.cell_count
                     : kerb_cars_in(kerb_storage(core, lane, KERB_SMALL, KERB_SMALL)));
    free(scratch);
    return ok;
}

void kerb_components_resize(struct kerb_components *components, uint32_t lane, struct kerb_stretch before,
                            struct kerb_stretch after)
{
    add_room(components, lane, kerb_cars_in(after) - kerb_cars_in(before));
}

void kerb_components_archive(struct kerb_components *components, struct kerb_archive *archive)
{
    for (int sort = 0; sort < KERB_COMPONENT_SORTS; sort++)
        KERB_ARCHIVE_ARRAY(archive, components->components[sort]);
}

void kerb_components_free(struct kerb_components *components)
{
    free(components->of_lanes);
    free(components->give_room);
    for (int sort = 0; sort < KERB_COMPONENT_SORTS; sort++)
        free(components->components[sort].items);
}

static struct kerb_component *component_of(const struct kerb_components *components,
                                           enum kerb_component_sort sort, uint32_t lane)
{
    uint32_t index = lane == KERB_NONE ? KERB_NONE : components->of_lanes[lane][sort];
    return index == KERB_NONE ? NULL : &components->components[sort].items[index];
}

void kerb_component_turn_away(struct kerb_component *component, uint32_t trip, double waiting_since,
                              double now)
{
    if (now - waiting_since > long_wait)
        space_reservation_claim(&component->space_reservation, trip, waiting_since, now);
}

static bool has_room(const struct kerb_component *component, enum kerb_component_sort sort,
                     enum kerb_size size)
{
    bool reserves = sort == KERB_REGION && (size > KERB_SMALL || component->large_count > 0);
    return component->vehicle_count == 0 || component->room >= (reserves ? large_reserve : 0);
}

bool kerb_component_admits(struct kerb_components *components, struct kerb_transit transit,
                           double waiting_since)
{
    const struct kerb_core *core = components->core;
    for (enum kerb_component_sort sort = 0; sort < KERB_COMPONENT_SORTS; sort++) {
        struct kerb_component *component = component_of(components, sort, transit.lane);
        if (!component || component == component_of(components, sort, transit.from_lane) ||
            (has_room(component, sort, transit.size) &&
             !space_reservation_excludes(&component->space_reservation, transit.trip, core->now)))
            continue;
        /* One on a private road may be on its way back into the region. */
        if (sort == KERB_REGION && transit.from_lane != KERB_NONE &&
            link_of(core->network, transit.from_lane)->local)
            continue;
        kerb_component_turn_away(component, transit.trip, waiting_since, core->now);
        return false;
    }
    return true;
}

void kerb_component_move(struct kerb_components *components, struct kerb_transit transit)
{
    int64_t bulk = (int64_t)(transit.bulk * one_car);
    for (enum kerb_component_sort sort = 0; sort < KERB_COMPONENT_SORTS; sort++) {
        struct kerb_component *from = component_of(components, sort, transit.from_lane);
        struct kerb_component *to = component_of(components, sort, transit.lane);
        if (from && from != to) {
            from->room += bulk;
            from->large_count -= transit.size > KERB_SMALL;
            from->vehicle_count--;
        }
        if (to && from != to) {
            to->room -= bulk;
            to->large_count += transit.size > KERB_SMALL;
            to->vehicle_count++;
            space_reservation_release(&to->space_reservation, transit.trip);
        }
    }
}
