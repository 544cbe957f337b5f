#include "sim/junction/movements.h"

#include "base/pages.h"

#include <stdlib.h>
#include <string.h>

static const double opposite_angle = KERB_DEGREES(135);

static const struct kerb_link *link_of(const struct kerb_network *network, uint32_t lane)
{
    return &network->links.items[network->lanes.items[lane].link];
}

static double final_heading(const struct kerb_network *network, uint32_t lane)
{
    const struct kerb_shape *shape = &network->lanes.items[lane].shape;
    return network->stations.items[shape->first_station + shape->station_count - 1].heading;
}

/* Whether its drivers, while nobody has to give way, follow one another as if at a green light. */
static bool rolls(enum kerb_movement kind)
{
    const unsigned rolling = 1U << KERB_PERMITTED_TURN | 1U << KERB_GIVE_WAY_NEAR_TURN |
                             1U << KERB_GIVE_WAY_AHEAD | 1U << KERB_GIVE_WAY_FAR_TURN |
                             1U << KERB_GIVE_WAY_TEE_FAR_TURN;
    return rolling >> kind & 1;
}

/* The protected movement that makes the same turn. */
static enum kerb_movement protected_movement(const struct kerb_core *core, uint32_t connection)
{
    uint8_t turn = core->network->connections.items[connection].turn;
    if (turn == KERB_TURN_STRAIGHT)
        return KERB_SIGNAL_AHEAD;
    return turn == (core->world->graph.side == KERB_DRIVE_RIGHT ? KERB_TURN_RIGHT : KERB_TURN_LEFT)
               ? KERB_SIGNAL_NEAR_TURN
               : KERB_SIGNAL_FAR_TURN;
}

/* Whether two or more roads lead into a junction, and all stop. */
static bool is_all_way_stop(const struct kerb_network *network, const struct kerb_junction *junction)
{
    const struct kerb_connection *first = network->connections.items + junction->first_connection;
    bool several = false;
    for (const struct kerb_connection *other = first; other < first + junction->connection_count; other++) {
        if (kerb_is_cycle_link(link_of(network, other->from_lane)))
            continue;
        if (!(other->flags & KERB_CONNECTION_STOPS))
            return false;
        several |= link_of(network, other->from_lane) != link_of(network, first->from_lane);
    }
    return several;
}

static bool ends_at_a_tee(const struct kerb_network *network, const struct kerb_link *link)
{
    for (const struct kerb_lane *lane = network->lanes.items + link->first_lane;
         lane < network->lanes.items + link->first_lane + link->lane_count; lane++)
        for (uint32_t i = 0; i < lane->connection_count; i++)
            if (network->connections.items[lane->first_connection + i].turn == KERB_TURN_STRAIGHT &&
                (kerb_is_cycle_link(link) ||
                 !kerb_is_cycle_link(
                     link_of(network, network->connections.items[lane->first_connection + i].to_lane))))
                return false;
    return true;
}

static bool ends_at_a_mini_roundabout(const struct kerb_core *core, const struct kerb_link *link)
{
    const struct kerb_graph *graph = &core->world->graph;
    uint32_t arc = core->network->link_arcs.items[link->first_arc + link->arc_count - 1];
    return graph->vertices.items[kerb_arc_head(graph, arc)].flags & KERB_VERTEX_MINI_ROUNDABOUT;
}

static enum kerb_movement minor_movement(const struct kerb_core *core, uint32_t index)
{
    const struct kerb_connection *connection = &core->network->connections.items[index];
    bool stops = connection->flags & KERB_CONNECTION_STOPS;
    enum kerb_movement turn = protected_movement(core, index);
    if (turn == KERB_SIGNAL_AHEAD)
        return stops ? KERB_STOP_AHEAD : KERB_GIVE_WAY_AHEAD;
    if (turn == KERB_SIGNAL_NEAR_TURN)
        return stops ? KERB_STOP_NEAR_TURN : KERB_GIVE_WAY_NEAR_TURN;
    if (ends_at_a_tee(core->network, link_of(core->network, connection->from_lane)))
        return stops ? KERB_STOP_TEE_FAR_TURN : KERB_GIVE_WAY_TEE_FAR_TURN;
    return stops ? KERB_STOP_FAR_TURN : KERB_GIVE_WAY_FAR_TURN;
}

/* Of a connection that has no signal, and gives way to some streams. */
static enum kerb_movement yielding_movement(const struct kerb_core *core, uint32_t index,
                                            const struct kerb_stream *streams, uint32_t count)
{
    const struct kerb_network *network = core->network;
    const struct kerb_connection *connection = &network->connections.items[index];
    const struct kerb_link *entry = link_of(network, connection->from_lane);
    if (connection->flags & KERB_CONNECTION_STOPS)
        return minor_movement(core, index);
    /* It gives way only to a bus lane or a cycle lane. */
    if (!(connection->flags & KERB_CONNECTION_LOOKS))
        return KERB_MAIN_ROAD_TURN;
    bool oncoming = true;
    for (const struct kerb_stream *stream = streams; stream < streams + count; stream++) {
        const struct kerb_link *road = link_of(network, stream->lane);
        if (road->flags & KERB_LINK_ROUNDABOUT && road->lane_count == 1)
            return KERB_ROUNDABOUT_ENTRY;
        if (road->flags & KERB_LINK_ROUNDABOUT)
            return connection->from_lane == entry->first_lane ? KERB_WIDE_ROUNDABOUT_KERB_ENTRY
                                                              : KERB_WIDE_ROUNDABOUT_OTHER_ENTRY;
        oncoming &=
            road == entry || fabs(kerb_wrap(final_heading(network, stream->lane) -
                                            final_heading(network, connection->from_lane))) > opposite_angle;
    }
    if (ends_at_a_mini_roundabout(core, entry))
        return KERB_ROUNDABOUT_ENTRY;
    return oncoming ? KERB_MAIN_ROAD_TURN : minor_movement(core, index);
}

/* Adds a connection to the streams from `first` on. */
static bool add_to_streams(struct kerb_movements *movements, const struct kerb_network *network,
                           uint32_t first, uint32_t connection)
{
    uint32_t lane = network->connections.items[connection].from_lane;
    uint32_t number = connection - network->lanes.items[lane].first_connection;
    uint32_t index = first;
    while (index < movements->streams.count && movements->streams.items[index].lane != lane)
        index++;
    if (index == movements->streams.count && !KERB_PUSH(movements->streams, (struct kerb_stream){lane, 0}))
        return false;
    movements->streams.items[index].connections |= number < 32 ? 1U << number : 0;
    return true;
}

static bool goes_round(const struct kerb_network *network, const struct kerb_connection *connection)
{
    return link_of(network, connection->from_lane)->flags & link_of(network, connection->to_lane)->flags &
           KERB_LINK_ROUNDABOUT;
}

/* One who enters a roundabout gives way to all who will pass, in whichever lane, and not to those who leave.
 * At an all-way stop every other road counts. */
static bool counts_whatever_its_way(const struct kerb_network *network, const struct kerb_connection *own,
                                    const struct kerb_connection *other, bool all_way)
{
    if (all_way)
        return link_of(network, own->from_lane) != link_of(network, other->from_lane);
    return own->signal == KERB_NONE && link_of(network, own->to_lane)->flags & KERB_LINK_ROUNDABOUT &&
           !goes_round(network, own) && goes_round(network, other);
}

static bool add_streams(struct kerb_movements *movements, const struct kerb_core *core,
                        const struct kerb_foes *foes, uint32_t index, bool all_way)
{
    const struct kerb_network *network = core->network;
    const struct kerb_connection *connection = &network->connections.items[index];
    const struct kerb_junction *junction =
        &network->junctions.items[link_of(network, connection->from_lane)->to];
    uint32_t first = movements->streams.count;
    for (uint32_t other = junction->first_connection;
         (all_way || junction->flags & KERB_JUNCTION_ROUNDABOUT) &&
         other < junction->first_connection + junction->connection_count;
         other++)
        if (counts_whatever_its_way(network, connection, &network->connections.items[other], all_way) &&
            !add_to_streams(movements, network, first, other))
            return false;
    if (movements->streams.count > first)
        return true;
    uint8_t number = kerb_connection_number(network, index);
    for (const struct kerb_foe *foe = foes->all + foes->firsts[index];
         foe < foes->all + foes->firsts[index + 1]; foe++)
        if (foe->size == KERB_SMALL && !foe->elsewhere && !foe->diverges && foe->priority == KERB_YIELDS &&
            !add_to_streams(movements, network, first, kerb_foe_connection(core, foe, index, number)))
            return false;
    return true;
}

/* A turn slows a queue by about 1.5 m over its radius (Webster and Cobbe), which in a wide one is nothing. */
static enum kerb_movement discharge_of(const struct kerb_core *core, uint32_t connection)
{
    const float wide_radius = 20; /* m */
    return core->network->connections.items[connection].curvature * wide_radius < 1
               ? KERB_SIGNAL_AHEAD
               : protected_movement(core, connection);
}

static bool add_movement(struct kerb_movements *movements, const struct kerb_core *core,
                         const struct kerb_foes *foes, uint32_t index, bool all_way)
{
    const struct kerb_connection *connection = &core->network->connections.items[index];
    bool signalled = connection->signal != KERB_NONE;
    uint32_t first = movements->firsts[index];
    enum kerb_movement kind = signalled ? discharge_of(core, index) : KERB_FREE_MOVEMENT;
    if (foes->flags[index] & (KERB_CONNECTION_LOOKS | KERB_CONNECTION_STOPS)) {
        if (!add_streams(movements, core, foes, index, all_way))
            return false;
        if (signalled || all_way)
            kind = signalled ? KERB_PERMITTED_TURN : KERB_ALL_WAY_STOP;
        else
            kind = yielding_movement(core, index, movements->streams.items + first,
                                     movements->streams.count - first);
    }
    movements->kinds[index] = (uint8_t)kind;
    movements->unopposed[index] = (uint8_t)(rolls(kind) ? discharge_of(core, index) : kind);
    movements->firsts[index + 1] = movements->streams.count;
    struct kerb_feeder *feeder = &movements->feeders[connection->to_lane];
    if (kind == KERB_FREE_MOVEMENT && !(connection->flags & KERB_CONNECTION_LAST_RESORT) &&
        (feeder->connection == KERB_NONE ||
         connection->curvature < core->network->connections.items[feeder->connection].curvature))
        *feeder = (struct kerb_feeder){index, connection->from_lane, connection->shape.length};
    return true;
}

bool kerb_movements_create(struct kerb_movements *movements, const struct kerb_core *core,
                           const struct kerb_foes *foes)
{
    const struct kerb_network *network = core->network;
    *movements = (struct kerb_movements){0};
    if (!KERB_ALLOCATE_LINES(movements->kinds, network->connections.count) ||
        !KERB_ALLOCATE_LINES(movements->unopposed, network->connections.count) ||
        !KERB_ALLOCATE_LINES(movements->firsts, (size_t)network->connections.count + 1) ||
        !KERB_ALLOCATE_LINES(movements->feeders, network->lanes.count) ||
        !KERB_RESERVE_LINES(movements->streams, (size_t)network->connections.count + 1))
        return false;
    memset(movements->feeders, UINT8_MAX, network->lanes.count * sizeof *movements->feeders);
    for (uint32_t i = 0; i < network->junctions.count; i++) {
        const struct kerb_junction *junction = &network->junctions.items[i];
        bool all_way = junction->connection_count > 0 && is_all_way_stop(network, junction);
        for (uint32_t k = 0; k < junction->connection_count; k++)
            if (!add_movement(movements, core, foes, junction->first_connection + k, all_way))
                return false;
    }
    return true;
}

void kerb_movements_free(struct kerb_movements *movements)
{
    free(movements->kinds);
    free(movements->unopposed);
    free(movements->firsts);
    free(movements->streams.items);
    free(movements->feeders);
}
