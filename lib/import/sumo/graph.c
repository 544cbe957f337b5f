/* Makes the graph of a SUMO network: a one-way edge for each of SUMO's that vehicles may use. */
#include "import/sumo/stages.h"

#include "base/limits.h"
#include "base/text/text.h"
#include "net/roads.h"

#include <stdlib.h>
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

/* Buses may only start or end on a track, so that none of the real ones takes it as a short cut. */
static void open_track(struct kerb_sumo_net *net, struct kerb_sumo_edge *edge)
{
    struct kerb_sumo_lane *lanes = net->lanes.items + edge->first_lane;
    unsigned local;
    for (uint32_t i = 0; i < edge->lane_count; i++)
        if (kerb_sumo_access(lanes[i].classes, &local) & KERB_VEHICLE_KINDS)
            return;
    for (uint32_t i = 0; i < edge->lane_count; i++) {
        if (!kerb_sumo_has_rail(lanes[i].classes))
            continue;
        lanes[i].classes |= KERB_KIND_BIT(KERB_BUS);
        edge->track = true;
        edge->road_class = KERB_SERVICE;
    }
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
        unsigned local;
        unsigned kinds = kerb_sumo_access(lane->classes, &local);
        direction->access |= (uint8_t)kinds;
        through |= kinds & ~local;
        if (lane->lane == KERB_NONE)
            continue;
        uint32_t from_left =
            net->world->graph.side == KERB_DRIVE_LEFT ? lane->lane : direction->lanes - 1 - lane->lane;
        for (int kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
            direction->closed_lanes[kind] |= (uint8_t)((~kinds >> kind & 1) << from_left);
        bool kerb_is_left = net->world->graph.side == KERB_DRIVE_LEFT;
        direction->solid_left |= (uint8_t)(lane->solid[!kerb_is_left] << from_left);
        direction->solid_right |= (uint8_t)(lane->solid[kerb_is_left] << from_left);
        direction->speed_limit = fmaxf(direction->speed_limit, lane->speed);
        edge->lane_width = fmaxf(edge->lane_width, lane->width);
        middle = lane->lane == direction->lanes / 2U ? lane : middle;
    }
    direction->local = (uint8_t)(source->track ? KERB_KIND_BIT(KERB_BUS) : direction->access & ~through);
    for (int kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        if (!(direction->access & KERB_KIND_BIT(kind)))
            direction->closed_lanes[kind] = 0;
    return middle;
}

/* m to the left of one lane's shape at which another's runs, taken beside the middle of the first. */
static double offset_between(const struct kerb_sumo_net *net, const struct kerb_sumo_lane *own,
                             const struct kerb_sumo_lane *other)
{
    struct kerb_vec direction;
    struct kerb_vec here =
        kerb_plan(kerb_sumo_shape_point(net, own, kerb_sumo_shape_length(net, own) / 2, &direction));
    const struct kerb_point *points = net->points.items + other->first_point;
    struct kerb_vec nearest = {INFINITY, 0};
    for (uint32_t i = 1; i < other->point_count; i++) {
        struct kerb_vec a = kerb_plan(points[i - 1]);
        struct kerb_vec b = kerb_plan(points[i]);
        struct kerb_vec apart = kerb_minus(kerb_between(a, b, kerb_nearest_share(a, b, here)), here);
        nearest = kerb_norm(apart) < kerb_norm(nearest) ? apart : nearest;
    }
    return kerb_cross(direction, nearest);
}

/* Lanes lie side by side at their widths, unless their shapes are further apart than that. */
static bool add_lanes(struct kerb_sumo_net *net, const struct kerb_sumo_edge *source,
                      const struct kerb_sumo_lane *middle)
{
    const double rounding = 0.05; /* m */
    const double astray = 1;      /* m */
    struct kerb_graph *graph = &net->world->graph;
    struct kerb_given *given = &graph->given;
    const struct kerb_sumo_lane *lanes = net->lanes.items + source->first_lane;
    uint32_t first = given->lanes.count;
    const struct kerb_sumo_lane *before = NULL;
    double offset = 0;
    for (const struct kerb_sumo_lane *lane = lanes; lane < lanes + source->lane_count; lane++) {
        if (lane->lane == KERB_NONE)
            continue;
        if (before) {
            double abutting = (before->width + lane->width) / 2;
            double apart = fabs(offset_between(net, before, lane));
            offset += apart > abutting + rounding ? kerb_min(apart, (double)KERB_WIDEST_ROAD / KERB_MAX_LANES)
                                                  : abutting;
            if (fabs(apart - fabs(offset_between(net, lane, before))) > astray)
                kerb_sumo_omit(net->omissions, "shapes of lanes that do not run side by side");
        }
        if (!KERB_PUSH(given->lanes, (struct kerb_given_lane){given->edges.count, (float)offset, lane->width,
                                                              lane->speed, (uint32_t)(lane - lanes)}))
            return false;
        before = lane;
    }
    float line = given->lanes.items[first + middle->lane].offset;
    for (uint32_t i = first; i < given->lanes.count; i++)
        given->lanes.items[i].offset -= line;
    return KERB_PUSH(given->edges, (struct kerb_given_edge){first, KERB_NONE});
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
    if (kerb_is_for_bicycles(edge.directions[KERB_FORWARD].access))
        edge.road_class = KERB_CYCLEWAY;
    else if (edge.road_class == KERB_CYCLEWAY)
        edge.road_class = KERB_SERVICE;
    edge.point_count = middle->point_count + 2;
    source->arc = kerb_arc(graph->edges.count, KERB_FORWARD);
    if (!add_vertex(net, source->from, &edge.from) || !add_vertex(net, source->to, &edge.to) ||
        !KERB_RESIZE(graph->points, (size_t)edge.first_point + edge.point_count))
        return false;
    struct kerb_point *points = graph->points.items + edge.first_point;
    points[0] = graph->vertices.items[edge.from].at;
    memcpy(points + 1, net->points.items + middle->first_point, middle->point_count * sizeof *points);
    points[edge.point_count - 1] = graph->vertices.items[edge.to].at;
    const double stretch = 0.1; /* of the length */
    const double slack = 10;    /* m */
    if (fabs(kerb_sumo_shape_length(net, middle) - middle->length) > stretch * middle->length + slack)
        kerb_sumo_omit(net->omissions, "lengths of edges that differ from their shapes");
    return add_lanes(net, source, middle) && KERB_PUSH(graph->edges, edge) &&
           add_id(&graph->ids.edges, edge.source_id, kerb_sumo_id(&net->edge_ids, index));
}

static const struct kerb_sumo_lane *outer_lane(const struct kerb_sumo_net *net, uint32_t index)
{
    const struct kerb_sumo_edge *edge = &net->edges.items[index];
    const struct kerb_sumo_lane *lane = &net->lanes.items[edge->first_lane + edge->lane_count - 1];
    while (lane->lane == KERB_NONE)
        lane--;
    return lane;
}

/* Makes one street of two edges if they run side by side. Two that share a lane move apart. */
static bool pair_edges(struct kerb_sumo_net *net, uint32_t own, uint32_t other)
{
    const double widest_median = 1; /* m */
    struct kerb_graph *graph = &net->world->graph;
    const uint32_t edges[] = {net->edges.items[own].arc / 2, net->edges.items[other].arc / 2};
    const struct kerb_sumo_lane *a = outer_lane(net, own);
    const struct kerb_sumo_lane *b = outer_lane(net, other);
    double apart = offset_between(net, a, b) * (graph->side == KERB_DRIVE_LEFT ? -1 : 1);
    double abutting = (a->width + b->width) / 2;
    if (graph->given.edges.items[edges[1]].opposite != KERB_NONE || apart > abutting + widest_median ||
        apart < -widest_median)
        return false;
    for (int k = 0; k < 2; k++) {
        struct kerb_given_edge *edge = &graph->given.edges.items[edges[k]];
        edge->opposite = edges[!k];
        for (uint32_t i = 0;
             apart < abutting / 2 && i < graph->edges.items[edges[k]].directions[KERB_FORWARD].lanes; i++) {
            float *offset = &graph->given.lanes.items[edge->first_lane + i].offset;
            *offset = (float)kerb_max(*offset - (abutting - apart) / 2, -KERB_WIDEST_ROAD);
        }
    }
    return true;
}

static bool pair_streets(struct kerb_sumo_net *net)
{
    const uint32_t most_tries = 8;
    struct kerb_id_map firsts = {0}; /* by two junctions, the first edge from one to the other */
    uint32_t *nexts;                 /* by edge: one more than another such edge, or 0 */
    bool ok = KERB_ALLOCATE(nexts, net->edges.count);
    for (uint32_t i = 0; ok && i < net->edges.count; i++) {
        const struct kerb_sumo_edge *edge = &net->edges.items[i];
        if (edge->arc == KERB_NONE || edge->from == edge->to)
            continue;
        uint32_t back = kerb_id_map_find(&firsts, (int64_t)((uint64_t)edge->to << 32 | edge->from));
        for (uint32_t tries = 0; back != KERB_NONE && tries < most_tries && !pair_edges(net, i, back);
             tries++)
            back = nexts[back] - 1;
        uint32_t first = i;
        ok = kerb_id_map_add(&firsts, (int64_t)((uint64_t)edge->from << 32 | edge->to), &first);
        if (first != i) {
            nexts[i] = nexts[first];
            nexts[first] = i + 1;
        }
    }
    free(nexts);
    kerb_id_map_free(&firsts);
    return ok;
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
        if (net->tracks)
            open_track(net, &net->edges.items[i]);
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
    return (pair_streets(net) && kerb_graph_trace_roads(graph)) || KERB_NO_MEMORY(error);
}
