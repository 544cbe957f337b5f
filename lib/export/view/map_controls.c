/* The layers that show who may go: a lamp for each signal at each stop line, the connections through
 * junctions, and the signs of bus stops. */
#include "export/paving.h"
#include "export/view/map.h"
#include "net/stops.h"

enum {
    PRIORITY,
    GIVES_WAY,
    STOPS,
    LAST_RESORT,
    SIGNALLED
};

static const struct kerb_legend_key connection_key = {
    "Paths", KERB_LAYER_CONNECTIONS, KERB_ZOOM_MIDDLE | KERB_ZOOM_NEAR,
    .swatches = {
        [PRIORITY] = {"has priority", 0x7ef0a0ff},
        [GIVES_WAY] = {"gives way", 0xffd84dff},
        [STOPS] = {"stops first", 0xff6f61ff},
        [LAST_RESORT] = {"from the wrong lane", 0xc4c8d0a0},
        [SIGNALLED] = {"a colour for each signal", 0x3b8fe0ff},
    }};

static unsigned standing_of(const struct kerb_connection *connection)
{
    if (connection->flags & KERB_CONNECTION_LAST_RESORT)
        return LAST_RESORT;
    if (connection->flags & KERB_CONNECTION_STOPS)
        return STOPS;
    return connection->flags & KERB_CONNECTION_GIVES_WAY ? GIVES_WAY : PRIORITY;
}

/* A line with an arrow's head, on a wider one of its signal's colour. */
static bool add_connection(struct kerb_map *map, const struct kerb_network *network,
                           const struct kerb_connection *connection)
{
    const double barb = 0.45; /* m to each side, and twice that back */
    const struct kerb_station *stations = network->stations.items + connection->shape.first_station;
    uint32_t first = map->rings.count;
    for (uint32_t i = 0; i < connection->shape.station_count; i++)
        if (!KERB_PUSH(map->points, (struct kerb_vec){stations[i].x, stations[i].y}))
            return false;
    struct kerb_vec tip = map->points.items[map->points.count - 1];
    struct kerb_vec facing = kerb_facing(stations[connection->shape.station_count - 1].heading);
    struct kerb_vec base = kerb_along(tip, facing, -2 * barb);
    if (!kerb_map_end_ring(map) || !KERB_PUSH(map->points, kerb_along(base, kerb_left_of(facing), barb)) ||
        !KERB_PUSH(map->points, tip) ||
        !KERB_PUSH(map->points, kerb_along(base, kerb_left_of(facing), -barb)) || !kerb_map_end_ring(map))
        return false;
    unsigned standing = standing_of(connection);
    struct kerb_figure line = {kerb_map_keep_rings(map, first),
                               connection_key.swatches[standing].colour,
                               0.16F,
                               1,
                               KERB_INK_CONNECTION,
                               KERB_LEVEL_OVERLAY,
                               standing == LAST_RESORT ? 0 : 2};
    struct kerb_figure band = {{first, line.rings.count > 0},
                               kerb_identity_colour(connection->signal),
                               0.75F,
                               3.5F,
                               KERB_INK_CONNECTION,
                               KERB_LEVEL_OVERLAY,
                               1};
    return kerb_map_add(map, line) &&
           (connection->signal == KERB_NONE || standing == LAST_RESORT || kerb_map_add(map, band));
}

static bool add_lamps(struct kerb_map *map, const struct kerb_network *network, uint32_t index)
{
    static const enum kerb_turn from_the_right[] = {KERB_TURN_RIGHT, KERB_TURN_STRAIGHT, KERB_TURN_LEFT};
    const struct kerb_lane *lane = &network->lanes.items[index];
    uint32_t signals[KERB_COUNT_OF(from_the_right)];
    uint32_t count = 0;
    for (uint32_t turn = 0; turn < KERB_COUNT_OF(from_the_right); turn++) {
        uint32_t signal = KERB_NONE;
        for (uint32_t i = 0; signal == KERB_NONE && i < lane->connection_count; i++) {
            const struct kerb_connection *connection =
                &network->connections.items[lane->first_connection + i];
            if (connection->turn == from_the_right[turn] &&
                !(connection->flags & KERB_CONNECTION_LAST_RESORT))
                signal = connection->signal;
        }
        if (signal != KERB_NONE && (count == 0 || signals[count - 1] != signal))
            signals[count++] = signal;
    }
    for (uint32_t i = 0; i < count; i++) {
        const double inset = 0.06; /* of the lane's width, at each end of a lamp */
        struct kerb_vec right = kerb_plan(kerb_stop_line_end(network, index, -1));
        struct kerb_vec left = kerb_plan(kerb_stop_line_end(network, index, 1));
        struct kerb_lamp lamp = {kerb_between(right, left, (double)i / count + inset),
                                 kerb_between(right, left, (i + 1.0) / count - inset), signals[i]};
        struct kerb_box box = {right.x, right.y, right.x, right.y};
        if (kerb_boxes_meet(&box, &map->box) && !KERB_PUSH(map->lamps, lamp))
            return false;
    }
    return true;
}

/* A dot on the pavement, level with a bus's front. */
static bool add_stop_signs(struct kerb_map *map, const struct kerb_graph *graph)
{
    const double setback = 1; /* m from the kerb */
    const double bay_depth = 3;
    bool any = false;
    for (uint32_t i = 0; kerb_map_wants(map, KERB_INK_STOP_SIGN) && i < graph->stops.count; i++) {
        const struct kerb_stop *stop = &graph->stops.items[i];
        const struct kerb_edge *edge = &graph->edges.items[stop->arc / 2];
        struct kerb_arc_point point = kerb_arc_point(graph, stop->arc, stop->to);
        double aside =
            (edge->directions[0].lanes + edge->directions[1].lanes) * (double)edge->lane_width / 2 + setback +
            bay_depth * stop->bay;
        struct kerb_vec at =
            kerb_along(point.at, kerb_left_of(point.ahead), graph->side == KERB_DRIVE_LEFT ? aside : -aside);
        if (!KERB_PUSH(map->points, at) || !KERB_PUSH(map->points, kerb_along(at, point.ahead, 0.1)) ||
            !kerb_map_end_ring(map))
            return false;
        struct kerb_figure rim = {kerb_map_keep_rings(map, map->rings.count - 1),
                                  KERB_DARK,
                                  1.5F,
                                  7,
                                  KERB_INK_STOP_SIGN,
                                  .level = edge->level};
        any |= rim.rings.count > 0;
        if (!kerb_map_add(map, rim) ||
            !kerb_map_add(map,
                          (struct kerb_figure){rim.rings, KERB_STOP_YELLOW, 1.1F, 5, rim.ink, rim.level, 1}))
            return false;
    }
    if (any)
        kerb_map_add_key(map, (struct kerb_legend_key){"Stops", KERB_LAYER_MARKINGS,
                                                       KERB_ZOOM_MIDDLE | KERB_ZOOM_NEAR,
                                                       .swatches = {{"bus stop", KERB_STOP_YELLOW}}});
    return true;
}

bool kerb_map_add_controls(struct kerb_map *map)
{
    const struct kerb_network *network = &map->summary->world->network;
    bool ok = add_stop_signs(map, &map->summary->world->graph);
    for (uint32_t i = 0; ok && i < network->lanes.count; i++)
        ok = kerb_lane_unshared(network, i).to < INFINITY || add_lamps(map, network, i);
    if (!kerb_map_wants(map, KERB_INK_CONNECTION) || network->connections.count == 0)
        return ok;
    for (uint32_t i = 0; ok && i < network->connections.count; i++)
        ok = add_connection(map, network, &network->connections.items[i]);
    kerb_map_add_key(map, connection_key);
    return ok;
}
