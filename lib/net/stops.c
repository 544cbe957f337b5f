#include "net/stops.h"

#include "base/limits.h"

#include <stdlib.h>
#include <string.h>

static const struct kerb_schema_column STOPS[] = {
    {"arc", KERB_MEMBER(kerb_stop, arc)},
    {"from", KERB_MEMBER(kerb_stop, from), .high = KERB_LONGEST_EDGE},
    {"to", KERB_MEMBER(kerb_stop, to), .high = KERB_LONGEST_EDGE},
    {"lane", KERB_MEMBER(kerb_stop, lane), .high = KERB_MAX_LANES - 1},
    {"bay", KERB_MEMBER(kerb_stop, bay), .high = 1},
    {"id", KERB_MEMBER(kerb_stop, id)},
    {"name", KERB_MEMBER(kerb_stop, name)},
};

static const struct kerb_schema_table TABLE = {"stops", KERB_COLUMNS(STOPS), KERB_ROWS(kerb_graph, stops),
                                               .rare = true};

const struct kerb_schema kerb_stops_schema = {&TABLE, 1, KERB_CHUNK_FROM_GRAPH};

bool kerb_stops_check(const struct kerb_graph *graph, struct kerb_error *error)
{
    for (uint32_t i = 0; i < graph->stops.count; i++) {
        const struct kerb_stop *stop = &graph->stops.items[i];
        if (stop->arc / 2 >= graph->edges.count)
            return KERB_FAIL(error, "stop %u is on an arc that does not exist", i);
        if (stop->from > stop->to)
            return KERB_FAIL(error, "stop %u ends before it begins", i);
        if (stop->id && strlen(stop->id) > KERB_LONGEST_ID)
            return KERB_FAIL(error, "stop %u has an id of over %d bytes", i, KERB_LONGEST_ID);
    }
    return true;
}

bool kerb_stop_add(struct kerb_graph *graph, struct kerb_stop stop, const char *id, const char *name)
{
    bool has_id = id && *id;
    bool has_name = name && *name;
    stop.id = has_id ? strdup(id) : NULL;
    stop.name = has_name ? strdup(name) : NULL;
    if ((stop.id || !has_id) && (stop.name || !has_name) && KERB_PUSH(graph->stops, stop))
        return true;
    free(stop.id);
    free(stop.name);
    return false;
}

/* Its points are counted from its tail. */
static struct kerb_vec arc_corner(const struct kerb_graph *graph, uint32_t arc, uint32_t index)
{
    const struct kerb_edge *edge = &graph->edges.items[arc / 2];
    uint32_t point = arc % 2 == KERB_FORWARD ? index : edge->point_count - 1 - index;
    return kerb_plan(graph->points.items[edge->first_point + point]);
}

struct kerb_arc_point kerb_arc_point(const struct kerb_graph *graph, uint32_t arc, double position)
{
    struct kerb_arc_point point = {arc_corner(graph, arc, 0), {1, 0}};
    for (uint32_t i = 1; i < graph->edges.items[arc / 2].point_count; i++) {
        struct kerb_vec side = kerb_minus(arc_corner(graph, arc, i), point.at);
        double length = kerb_norm(side);
        if (length == 0)
            continue;
        point.ahead = kerb_unit(side);
        if (position <= length) {
            point.at = kerb_along(point.at, point.ahead, kerb_max(position, 0));
            break;
        }
        point.at = arc_corner(graph, arc, i);
        position -= length;
    }
    return point;
}

double kerb_arc_position(const struct kerb_graph *graph, uint32_t arc, struct kerb_vec point)
{
    struct kerb_lane_match best = {0, INFINITY};
    double start = 0;
    for (uint32_t i = 1; i < graph->edges.items[arc / 2].point_count; i++) {
        struct kerb_vec a = arc_corner(graph, arc, i - 1);
        struct kerb_vec b = arc_corner(graph, arc, i);
        double share = kerb_nearest_share(a, b, point);
        double distance = kerb_distance(kerb_between(a, b, share), point);
        if (distance < best.distance)
            best = (struct kerb_lane_match){start + share * kerb_distance(a, b), distance};
        start += kerb_distance(a, b);
    }
    return best.position;
}

/* Where a link begins along one of its arcs; below 0 if that is not its first. */
static double link_start(const struct kerb_graph *graph, const struct kerb_network *network, uint32_t link,
                         uint32_t arc)
{
    const struct kerb_link *road = &network->links.items[link];
    struct kerb_station start = kerb_shape_at(network, &network->lanes.items[road->first_lane].shape, 0);
    return network->link_arcs.items[road->first_arc] == arc
               ? kerb_arc_position(graph, arc, (struct kerb_vec){start.x, start.y})
               : -1;
}

struct begun_link {
    double start;
    uint32_t link;
};

static int by_start(const void *first, const void *second)
{
    const struct begun_link *a = first;
    const struct begun_link *b = second;
    return a->start != b->start ? (a->start < b->start ? -1 : 1) : (a->link > b->link) - (a->link < b->link);
}

static bool order_links(const struct kerb_graph *graph, const struct kerb_network *network, uint32_t arc,
                        uint32_t *links, uint32_t count)
{
    struct begun_link *order = NULL;
    if (!KERB_ALLOCATE(order, count))
        return false;
    for (uint32_t i = 0; i < count; i++)
        order[i] = (struct begun_link){link_start(graph, network, links[i], arc), links[i]};
    qsort(order, count, sizeof *order, by_start);
    for (uint32_t i = 0; i < count; i++)
        links[i] = order[i].link;
    free(order);
    return true;
}

/* Gives the links of one sort, cycle lanes or the others, as the keys of `link_arcs` those of their arcs that
 * the other sort does not have already. `sorts` is by arc: one more than the sort that has it. */
static void claim_arcs(const struct kerb_network *network, bool cycle_lanes, uint8_t *sorts, uint32_t *keys,
                       uint32_t *owners)
{
    for (uint32_t link = 0; link < network->links.count; link++) {
        const struct kerb_link *road = &network->links.items[link];
        if (((road->flags & KERB_LINK_CYCLE_LANE) != 0) != cycle_lanes)
            continue;
        for (uint32_t i = road->first_arc; i < road->first_arc + road->arc_count && keys[i] == KERB_NONE;
             i++) {
            uint32_t arc = network->link_arcs.items[i];
            if (sorts[arc] == 1 + !cycle_lanes)
                continue;
            sorts[arc] = 1 + cycle_lanes;
            keys[i] = arc;
            owners[i] = link;
        }
    }
}

static bool group_links(struct kerb_groups *arc_links, const struct kerb_graph *graph,
                        const struct kerb_network *network, bool cycle_lanes)
{
    const struct kerb_indices *arcs = &network->link_arcs;
    uint32_t *keys = NULL;
    uint32_t *owners = NULL;
    uint8_t *sorts = NULL;
    bool ok = KERB_ALLOCATE(keys, arcs->count) && KERB_ALLOCATE(owners, arcs->count) &&
              KERB_ALLOCATE(sorts, (size_t)2 * graph->edges.count);
    for (uint32_t i = 0; ok && i < arcs->count; i++)
        keys[i] = KERB_NONE;
    if (ok) {
        claim_arcs(network, cycle_lanes, sorts, keys, owners);
        claim_arcs(network, !cycle_lanes, sorts, keys, owners);
    }
    free(sorts);
    ok = ok && kerb_groups_build(arc_links, keys, arcs->count, 2 * graph->edges.count);
    for (uint32_t i = 0; ok && i < arc_links->first[(size_t)2 * graph->edges.count]; i++)
        arc_links->members[i] = owners[arc_links->members[i]];
    for (uint32_t arc = 0; ok && arc < 2 * graph->edges.count; arc++) {
        uint32_t count = arc_links->first[arc + 1] - arc_links->first[arc];
        ok = count < 2 || order_links(graph, network, arc, arc_links->members + arc_links->first[arc], count);
    }
    free(keys);
    free(owners);
    return ok;
}

bool kerb_arc_links_build(struct kerb_groups *arc_links, const struct kerb_graph *graph,
                          const struct kerb_network *network)
{
    return group_links(arc_links, graph, network, false);
}

bool kerb_arc_cycle_links_build(struct kerb_groups *arc_links, const struct kerb_graph *graph,
                                const struct kerb_network *network)
{
    return group_links(arc_links, graph, network, true);
}

struct kerb_lane_match kerb_lane_match(const struct kerb_network *network, uint32_t lane,
                                       struct kerb_arc_point point)
{
    const struct kerb_shape *shape = &network->lanes.items[lane].shape;
    const struct kerb_station *stations = network->stations.items + shape->first_station;
    struct kerb_lane_match best[2] = {{0, INFINITY}, {0, INFINITY}}; /* against the heading, and with it */
    for (const struct kerb_station *a = stations; a + 1 < stations + shape->station_count; a++) {
        struct kerb_vec from = {a[0].x, a[0].y};
        struct kerb_vec to = {a[1].x, a[1].y};
        double share = kerb_nearest_share(from, to, point.at);
        double distance = kerb_distance(kerb_between(from, to, share), point.at);
        struct kerb_lane_match *own = &best[kerb_dot(kerb_minus(to, from), point.ahead) >= 0];
        if (distance < own->distance)
            *own =
                (struct kerb_lane_match){a[0].position + share * (a[1].position - a[0].position), distance};
    }
    /* Where a lane is cut short of a bend, the part that heads the same way may be a far one. */
    const double widest_road = 15; /* m */
    return best[best[1].distance <= best[0].distance + widest_road];
}

uint32_t kerb_arc_link_at(const struct kerb_network *network, const struct kerb_groups *arc_links,
                          uint32_t arc, struct kerb_arc_point point)
{
    uint32_t first = arc_links->first[arc];
    uint32_t end = arc_links->first[arc + 1];
    uint32_t nearest = first < end ? arc_links->members[first] : KERB_NONE;
    double least = INFINITY;
    for (uint32_t i = first; end - first > 1 && i < end; i++) {
        uint32_t link = arc_links->members[i];
        double distance = kerb_lane_match(network, network->links.items[link].first_lane, point).distance;
        if (distance < least) {
            least = distance;
            nearest = link;
        }
    }
    return nearest;
}

bool kerb_stop_place(const struct kerb_graph *graph, const struct kerb_network *network,
                     const struct kerb_groups *arc_links, uint32_t stop, struct kerb_stop_place *place)
{
    const struct kerb_stop *own = &graph->stops.items[stop];
    struct kerb_arc_point head = kerb_arc_point(graph, own->arc, own->to);
    place->link = kerb_arc_link_at(network, arc_links, own->arc, head);
    if (place->link == KERB_NONE)
        return false;
    place->lane = kerb_lane_numbered(network, place->link, own->lane);
    double to = kerb_lane_match(network, place->lane, head).position;
    double from = kerb_lane_match(network, place->lane, kerb_arc_point(graph, own->arc, own->from)).position;
    place->stretch = (struct kerb_stretch){(float)kerb_min(from, to), (float)to};
    return true;
}
