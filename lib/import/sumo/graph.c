/* Makes the graph of a SUMO network: a one-way edge for each of SUMO's that vehicles may use. */
#include "import/sumo/stages.h"

#include "base/text/text.h"
#include "net/roads.h"

#include <string.h>

/* An id that is too long to store, as that of a cluster of many junctions, keeps its start. */
static bool add_id(struct kerb_text_ids *ids, int64_t number, const char *id)
{
    struct kerb_source_id stored;
    (void)snprintf(stored.text, sizeof stored.text, "%.*s", kerb_text_clip(id, KERB_LONGEST_SOURCE_ID), id);
    return kerb_text_id_add(ids, number, stored.text);
}

static bool add_vertex(struct kerb_sumo_net *net, uint32_t index, uint32_t *vertex)
{
    struct kerb_graph *graph = &net->world->graph;
    struct kerb_sumo_junction *junction = &net->junctions.items[index];
    if (junction->vertex == KERB_NONE) {
        junction->vertex = graph->vertices.count;
        struct kerb_vertex fresh = {.at = junction->at, .source_id = (int64_t)junction->vertex + 1};
        if (!KERB_PUSH(graph->vertices, fresh) ||
            !add_id(&graph->ids.vertices, fresh.source_id, kerb_sumo_id(&net->junction_ids, index)))
            return false;
    }
    *vertex = junction->vertex;
    return true;
}

/* Numbers the lanes that vehicles may use, and returns how many there are. */
static uint32_t number_lanes(struct kerb_sumo_net *net, const struct kerb_sumo_edge *edge)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < edge->lane_count; i++) {
        struct kerb_sumo_lane *lane = &net->lanes.items[edge->first_lane + i];
        unsigned local;
        unsigned kinds = kerb_sumo_access(lane->classes, &local);
        if (kinds & KERB_VEHICLE_KINDS)
            lane->lane = count++;
        else if (!kinds && lane->classes)
            kerb_sumo_omit(net->omissions, "lanes only for rail, ships or special vehicles");
    }
    return count;
}

/* Returns the lane that is nearest to the middle. */
static const struct kerb_sumo_lane *
describe_lanes(const struct kerb_sumo_net *net, const struct kerb_sumo_edge *source, struct kerb_edge *edge)
{
    struct kerb_direction *direction = &edge->directions[KERB_FORWARD];
    const struct kerb_sumo_lane *lanes = net->lanes.items + source->first_lane;
    const struct kerb_sumo_lane *middle = lanes;
    unsigned through = 0;
    for (const struct kerb_sumo_lane *lane = lanes; lane < lanes + source->lane_count; lane++) {
        if (lane->lane == KERB_NONE)
            continue;
        unsigned local;
        unsigned kinds = kerb_sumo_access(lane->classes, &local) & KERB_VEHICLE_KINDS;
        uint32_t from_left =
            net->world->graph.side == KERB_DRIVE_LEFT ? lane->lane : direction->lanes - 1 - lane->lane;
        for (int kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
            direction->closed_lanes[kind] |= (uint8_t)((~kinds >> kind & 1) << from_left);
        direction->access |= (uint8_t)kinds;
        through |= kinds & ~local;
        direction->speed_limit = fmaxf(direction->speed_limit, lane->speed);
        edge->lane_width = fmaxf(edge->lane_width, lane->width);
        middle = lane->lane == direction->lanes / 2U ? lane : middle;
    }
    direction->local = (uint8_t)(direction->access & ~through);
    for (int kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        if (!(direction->access & KERB_KIND_BIT(kind)))
            direction->closed_lanes[kind] = 0;
    return middle;
}

static bool add_edge(struct kerb_sumo_net *net, uint32_t index, uint32_t lane_count)
{
    struct kerb_graph *graph = &net->world->graph;
    struct kerb_sumo_edge *source = &net->edges.items[index];
    struct kerb_edge edge = {.first_point = graph->points.count,
                             .name = source->name,
                             .source_id = (int64_t)graph->edges.count + 1,
                             .road_class = source->road_class,
                             .flags = source->flags,
                             .directions[KERB_FORWARD].lanes = (uint8_t)lane_count};
    const struct kerb_sumo_lane *middle = describe_lanes(net, source, &edge);
    edge.point_count = middle->point_count + 2;
    source->arc = kerb_arc(graph->edges.count, KERB_FORWARD);
    if (!add_vertex(net, source->from, &edge.from) || !add_vertex(net, source->to, &edge.to) ||
        !KERB_RESIZE(graph->points, (size_t)edge.first_point + edge.point_count))
        return false;
    struct kerb_point *points = graph->points.items + edge.first_point;
    points[0] = graph->vertices.items[edge.from].at;
    memcpy(points + 1, net->points.items + middle->first_point, middle->point_count * sizeof *points);
    points[edge.point_count - 1] = graph->vertices.items[edge.to].at;
    return KERB_PUSH(graph->edges, edge) &&
           add_id(&graph->ids.edges, edge.source_id, kerb_sumo_id(&net->edge_ids, index));
}

bool kerb_sumo_make_graph(struct kerb_sumo_net *net, struct kerb_error *error)
{
    struct kerb_graph *graph = &net->world->graph;
    for (uint32_t i = 0; i < net->edges.count; i++) {
        const struct kerb_sumo_edge *edge = &net->edges.items[i];
        const char *id = kerb_sumo_id(&net->edge_ids, i);
        if (edge->function != KERB_SUMO_NORMAL)
            continue;
        uint32_t end = net->junctions.items[edge->from].defined ? edge->to : edge->from;
        if (!net->junctions.items[end].defined)
            return KERB_FAIL(
                error, "the network ends without junction \"%.*s\", which edge \"%.*s\" names on line %d",
                KERB_QUOTED(kerb_sumo_id(&net->junction_ids, end)), KERB_QUOTED(id), edge->line);
        uint32_t lanes = number_lanes(net, edge);
        if (lanes > KERB_MAX_LANES)
            return KERB_FAIL(error,
                             "edge \"%.*s\", on line %d, has %u lanes for vehicles, and the limit is %d",
                             KERB_QUOTED(id), edge->line, lanes, KERB_MAX_LANES);
        if (lanes > 0 && !add_edge(net, i, lanes))
            return KERB_NO_MEMORY(error);
    }
    if (graph->edges.count == 0)
        return KERB_FAIL(error, "no edge of the network is open to vehicles");
    if (!KERB_RESIZE(graph->names, net->street_names.bytes.count))
        return KERB_NO_MEMORY(error);
    memcpy(graph->names.items, net->street_names.bytes.items, graph->names.count);
    return kerb_graph_trace_roads(graph) || KERB_NO_MEMORY(error);
}
