/* Draws the connections of each move, from the end of a lane to the start of another. */
#include "layout/batches.h"
#include "layout/layout.h"
#include "layout/shape.h"

#include <stdlib.h>

static const double merging_angle = KERB_DEGREES(60);

/* The lanes of a move's exit that its connections lead to. */
struct targets {
    uint32_t first;     /* that of the entry's lane nearest the kerb; the others follow in order */
    uint32_t low, high; /* the outer connections fan out to these */
};

/* The connections of a batch of junctions, whose stations are counted from the batch's first. */
struct drawing {
    struct kerb_network part;
    struct kerb_indices connection_moves;
    struct kerb_curve curve;
};

/* Another road that flows into the same exit, or NULL. */
static const struct move *partner_of(const struct layout *layout, const struct move *move)
{
    uint32_t junction = layout->network->links.items[move->from].to;
    for (uint32_t i = layout->entries.first[junction]; i < layout->entries.first[junction + 1]; i++) {
        uint32_t entry = layout->entries.members[i];
        for (const struct move *other = first_move(layout, entry); other < first_move(layout, entry + 1);
             other++)
            if (other != move && other->to == move->to && other->main &&
                fabsf(other->angle) < merging_angle &&
                !kerb_is_cycle_link(&layout->network->links.items[entry]))
                return other;
    }
    return NULL;
}

/* The lanes that a move is made from, less any bus lanes beside them. */
static unsigned general_sources(const struct layout *layout, const struct move *move)
{
    unsigned general = move->lanes & span_lanes(general_lanes(layout->network, move->from));
    return general ? general : move->lanes;
}

/* Among the exit's general lanes, and counted from the first of those. */
static struct targets find_targets(const struct layout *layout, const struct move *move,
                                   struct lane_span exits)
{
    const struct kerb_link *entry = &layout->network->links.items[move->from];
    const struct kerb_link *exit = &layout->network->links.items[move->to];
    unsigned sources = general_sources(layout, move);
    uint32_t used = (uint32_t)__builtin_popcount(sources);
    uint32_t spare = exits.count > used ? exits.count - used : 0;
    struct targets targets = {0, 0, exits.count - 1};
    /* Bicycles join a road at its kerb. */
    if (kerb_is_cycle_link(entry))
        return (struct targets){0, 0, 0};
    if (spare == 0)
        return targets;
    if (move->turn == KERB_TURN_BACK)
        return (struct targets){0, 0, used - 1};
    const struct move *partner =
        move->main && !(exit->flags & KERB_LINK_ROUNDABOUT) ? partner_of(layout, move) : NULL;
    if (partner && fabsf(move->angle) < merging_angle) {
        struct kerb_pose ahead = pose_of(lane_start(layout, exit->first_lane));
        struct kerb_vec own = kerb_minus(ahead.at, pose_of(lane_end(layout, entry->first_lane)).at);
        struct kerb_vec other = kerb_minus(
            ahead.at, pose_of(lane_end(layout, layout->network->links.items[partner->from].first_lane)).at);
        bool kerbside = layout->offside * kerb_cross(kerb_facing(ahead.heading), kerb_minus(own, other)) > 0;
        uint32_t theirs = (uint32_t)kerb_min(__builtin_popcount(general_sources(layout, partner)), spare);
        return kerbside ? (struct targets){0, 0, targets.high - theirs}
                        : (struct targets){spare, theirs, targets.high};
    }
    if (move->turn == KERB_TURN_STRAIGHT) {
        double shift = lateral_shift(layout, entry->first_lane + (uint32_t)__builtin_ctz(sources),
                                     exit->first_lane + exits.first);
        targets.first = (uint32_t)kerb_clamp(round(-shift / exit->lane_width - 0.1), 0, spare);
    } else if (move->angle > 0) {
        targets.first = spare;
    }
    return targets;
}

static bool add_stations(const struct layout *layout, struct drawing *drawing,
                         struct kerb_connection *connection)
{
    struct kerb_network *network = &drawing->part;
    const struct kerb_curve *curve = &drawing->curve;
    struct kerb_station from = *lane_end(layout, connection->from_lane);
    struct kerb_station to = *lane_start(layout, connection->to_lane);
    uint32_t first = network->stations.count;
    for (uint32_t i = 0; i < curve->count; i++) {
        struct kerb_pose pose = curve->items[i];
        if (!KERB_PUSH(network->stations,
                       (struct kerb_station){.x = pose.at.x, .y = pose.at.y, .heading = (float)pose.heading}))
            return false;
    }
    struct kerb_station *stations = network->stations.items + first;
    kerb_stations_measure(stations, curve->count);
    connection->shape = kerb_shape_close(network, first);
    struct feeling feeling = {.stations = stations, .count = curve->count};
    for (uint32_t i = 0; i < curve->count; i++) {
        float share = stations[i].position / connection->shape.length;
        stations[i].z = from.z + share * (to.z - from.z);
        stations[i].level = from.level + share * (to.level - from.level);
        connection->curvature =
            (float)kerb_max(connection->curvature, kerb_felt_curvature(&feeling, i, connection->speed_limit));
    }
    return true;
}

/* The kinds that may make a move from a lane into one of its exit's. */
static uint8_t access_between(const struct layout *layout, const struct move *move, uint32_t lane,
                              uint32_t target)
{
    const struct kerb_network *network = layout->network;
    return move->access & network->lanes.items[network->links.items[move->from].first_lane + lane].access &
           network->lanes.items[network->links.items[move->to].first_lane + target].access;
}

static bool add_connection(const struct layout *layout, const struct move *move, uint32_t lane,
                           uint32_t target, bool proper, struct drawing *drawing)
{
    const struct kerb_network *network = layout->network;
    struct kerb_connection connection = {
        .from_lane = network->links.items[move->from].first_lane + lane,
        .to_lane = network->links.items[move->to].first_lane + target,
        .signal = KERB_NONE,
        .turn = move->turn,
        .flags = proper ? 0 : KERB_CONNECTION_LAST_RESORT,
        .access = access_between(layout, move, lane, target),
    };
    connection.local = move->local & connection.access;
    if (!connection.access)
        return true;
    const struct kerb_lane *from = &network->lanes.items[connection.from_lane];
    connection.speed_limit = fmaxf(
        network->speed_limits.items[from->first_speed_limit + from->speed_limit_count - 1].speed_limit,
        network->speed_limits.items[network->lanes.items[connection.to_lane].first_speed_limit].speed_limit);
    if (has_given_lanes(layout))
        connection.speed_limit = layout->graph->given.turns.items[move->given].speed_limit;
    struct kerb_pose start = pose_of(lane_end(layout, connection.from_lane));
    start.heading = kerb_wrap(start.heading);
    return (has_given_lanes(layout) ? kerb_given_draw : kerb_draw_connection)(
               layout, move, start, pose_of(lane_start(layout, connection.to_lane)), &drawing->curve) &&
           add_stations(layout, drawing, &connection) && KERB_PUSH(drawing->part.connections, connection) &&
           KERB_PUSH(drawing->connection_moves, (uint32_t)(move - layout->moves.items));
}

/* The lanes of a move's exit that a lane leads to if none is closed. The general lanes lead into one another,
 * and so do bus lanes on one side. Where a bus lane is added, the lane beside it fans out to it. */
static struct targets fan_out(const struct layout *layout, const struct move *move, uint32_t lane)
{
    struct lane_span entries = general_lanes(layout->network, move->from);
    struct lane_span exits = general_lanes(layout->network, move->to);
    uint32_t last = layout->network->links.items[move->to].lane_count - 1;
    struct targets targets = find_targets(layout, move, exits);
    unsigned sources = general_sources(layout, move);
    bool proper = sources >> lane & 1;
    if (move->lanes >> lane & 1 && !proper) {
        uint32_t beyond = layout->network->links.items[move->from].lane_count - 1 - lane;
        uint32_t own = lane < entries.first
                           ? (uint32_t)kerb_min(lane, exits.first)
                           : (uint32_t)kerb_max((double)last - beyond, exits.first + exits.count - 1);
        return (struct targets){own, own, own};
    }
    uint32_t inside = (uint32_t)__builtin_popcount(sources & kerb_all_lanes(lane));
    uint32_t natural =
        exits.first + (uint32_t)kerb_min(targets.first + inside - (!proper && inside), targets.high);
    struct targets fan = {natural, proper && !inside ? exits.first + targets.low : natural,
                          sources >> lane == 1 ? exits.first + targets.high : natural};
    bool edge = !move->main || lane == 0;
    if (proper && edge && fan.low == exits.first && !(move->lanes & kerb_all_lanes(lane)))
        fan.low = 0;
    edge = !move->main || lane + 1 == layout->network->links.items[move->from].lane_count;
    if (edge && move->lanes >> lane == 1 && fan.high + 1 == exits.first + exits.count &&
        !kerb_is_cycle_link(&layout->network->links.items[move->from]))
        fan.high = last;
    return fan;
}

/* The kinds that a lane's own fan serves. */
static unsigned served_from(const struct layout *layout, const struct move *move, uint32_t lane)
{
    struct targets fan = fan_out(layout, move, lane);
    unsigned kinds = access_between(layout, move, lane, fan.first);
    for (uint32_t target = fan.low; target <= fan.high; target++)
        kinds |= access_between(layout, move, lane, target);
    return kinds;
}

/* Kinds whose lane leads only into closed ones get a connection to the nearest that is open. For them the
 * lane ends, so that is a last resort wherever another lane serves them. */
static bool add_diversions(const struct layout *layout, const struct move *move, uint32_t lane,
                           struct drawing *drawing)
{
    const struct kerb_network *network = layout->network;
    unsigned waiting = move->access &
                       network->lanes.items[network->links.items[move->from].first_lane + lane].access &
                       ~served_from(layout, move, lane);
    unsigned elsewhere = 0;
    for (unsigned rest = waiting ? move->lanes : 0; rest; rest &= rest - 1)
        elsewhere |= served_from(layout, move, (uint32_t)__builtin_ctz(rest));
    while (waiting) {
        uint32_t target =
            nearest_lane(kerb_open_lanes(network, (enum kerb_kind)__builtin_ctz(waiting), move->to),
                         1U << fan_out(layout, move, lane).first);
        unsigned served = waiting & access_between(layout, move, lane, target);
        if (!add_connection(layout, move, lane, target, move->lanes >> lane & 1 && served & ~elsewhere,
                            drawing))
            return false;
        waiting &= ~served;
    }
    return true;
}

/* The bus lane that begins in line with a lane which ends for other traffic; KERB_NONE if there is none. */
static uint32_t bus_lane_ahead(const struct layout *layout, const struct move *move, uint32_t lane)
{
    unsigned sources = general_sources(layout, move);
    struct lane_span exits = general_lanes(layout->network, move->to);
    uint32_t inner = (uint32_t)__builtin_ctz(sources);
    uint32_t outer = 31 - (uint32_t)__builtin_clz(sources);
    uint32_t target =
        lane < inner ? exits.first - (inner - lane) : exits.first + exits.count - 1 + (lane - outer);
    bool ends = move->main && !(move->lanes >> lane & 1) && (lane < inner || lane > outer);
    return ends && target < layout->network->links.items[move->to].lane_count ? target : KERB_NONE;
}

/* The natural connection comes first. */
static bool add_connections(const struct layout *layout, const struct move *move, uint32_t lane,
                            struct drawing *drawing)
{
    if (has_given_lanes(layout))
        return move->lanes != 1U << lane ||
               add_connection(layout, move, lane, move->target, !move->optional, drawing);
    struct targets fan = fan_out(layout, move, lane);
    bool proper = move->lanes >> lane & 1;
    uint32_t bus_lane = bus_lane_ahead(layout, move, lane);
    bool ok = (bus_lane == KERB_NONE || add_connection(layout, move, lane, bus_lane, true, drawing)) &&
              add_connection(layout, move, lane, fan.first, proper, drawing);
    for (uint32_t target = fan.low; ok && target <= fan.high; target++)
        if (target != fan.first)
            ok = add_connection(layout, move, lane, target, proper, drawing);
    return ok && add_diversions(layout, move, lane, drawing);
}

static bool add_entry(const struct layout *layout, uint32_t entry, struct drawing *drawing)
{
    for (uint32_t lane = 0; lane < layout->network->links.items[entry].lane_count; lane++)
        for (const struct move *move = first_move(layout, entry); move < first_move(layout, entry + 1);
             move++)
            if (!add_connections(layout, move, lane, drawing))
                return false;
    return true;
}

static bool draw_junctions(void *context, void *desk, uint32_t first, uint32_t end)
{
    const struct layout *layout = context;
    struct drawing *drawing = desk;
    drawing->part.cell_length = layout->network->cell_length;
    for (uint32_t i = layout->entries.first[first]; i < layout->entries.first[end]; i++)
        if (!add_entry(layout, layout->entries.members[i], drawing))
            return false;
    return true;
}

static bool keep_connections(void *context, void *desk)
{
    struct layout *layout = context;
    struct drawing *drawing = desk;
    for (uint32_t i = 0; i < drawing->part.connections.count; i++)
        drawing->part.connections.items[i].shape.first_station += layout->network->stations.count;
    return KERB_MOVE_ALL(layout->network->stations, drawing->part.stations) &&
           KERB_MOVE_ALL(layout->network->connections, drawing->part.connections) &&
           KERB_MOVE_ALL(layout->connection_moves, drawing->connection_moves);
}

static void clear_drawing(void *desk)
{
    struct drawing *drawing = desk;
    kerb_network_free(&drawing->part);
    free(drawing->connection_moves.items);
    free(drawing->curve.items);
}

static void index_connections(const struct layout *layout)
{
    struct kerb_network *network = layout->network;
    uint32_t connection = 0;
    for (uint32_t index = 0; index < network->junctions.count; index++) {
        struct kerb_junction *junction = &network->junctions.items[index];
        junction->first_connection = connection;
        for (uint32_t i = layout->entries.first[index]; i < layout->entries.first[index + 1]; i++) {
            const struct kerb_link *entry = &network->links.items[layout->entries.members[i]];
            for (uint32_t lane = entry->first_lane; lane < entry->first_lane + entry->lane_count; lane++) {
                network->lanes.items[lane].first_connection = connection;
                while (connection < network->connections.count &&
                       network->connections.items[connection].from_lane == lane)
                    connection++;
                network->lanes.items[lane].connection_count =
                    connection - network->lanes.items[lane].first_connection;
            }
        }
        junction->connection_count = connection - junction->first_connection;
    }
}

bool kerb_layout_connections(struct layout *layout)
{
    const uint32_t batch_junctions = 128;
    struct batches batches = {layout->network->junctions.count,
                              batch_junctions,
                              sizeof(struct drawing),
                              layout,
                              draw_junctions,
                              keep_connections,
                              clear_drawing};
    if (!KERB_RESERVE(layout->network->connections, layout->moves.count + layout->moves.count / 4) ||
        !kerb_run_batches(&batches, layout->threads))
        return false;
    index_connections(layout);
    return true;
}
