#include "net/graph.h"

#include "net/stops.h"

#include <stdlib.h>

void kerb_graph_free(struct kerb_graph *graph)
{
    free(graph->crs);
    free(graph->vertices.items);
    free(graph->edges.items);
    free(graph->points.items);
    free(graph->restrictions.items);
    free(graph->restriction_arcs.items);
    free(graph->names.items);
    kerb_source_ids_free(&graph->ids);
    kerb_given_free(&graph->given);
    kerb_design_free(&graph->design);
    kerb_scene_free(&graph->scene);
    kerb_schema_clear(&kerb_stops_schema, graph);
    free(graph->stops.items);
    kerb_stored_demand_free(&graph->demand);
    kerb_scheme_free(&graph->scheme);
    *graph = (struct kerb_graph){0};
}

const char *kerb_road_class_name(enum kerb_road_class road_class)
{
    static const char *const names[KERB_ROAD_CLASS_COUNT] = {
        "motorway",     "trunk",       "primary",       "secondary", "tertiary",
        "unclassified", "residential", "living_street", "service",   "cycleway"};
    return names[road_class];
}

double kerb_edge_length(const struct kerb_graph *graph, const struct kerb_edge *edge)
{
    const struct kerb_point *points = graph->points.items + edge->first_point;
    double length = 0;
    for (uint32_t i = 1; i < edge->point_count; i++)
        length += kerb_distance(kerb_plan(points[i - 1]), kerb_plan(points[i]));
    return length;
}

unsigned kerb_arc_lanes_from_kerb(const struct kerb_graph *graph, uint32_t arc, unsigned from_left)
{
    uint32_t count = kerb_arc_direction(graph, arc)->lanes;
    unsigned lanes = 0;
    for (uint32_t lane = 0; lane < count; lane++)
        lanes |= (from_left >> (graph->side == KERB_DRIVE_LEFT ? lane : count - 1 - lane) & 1) << lane;
    return lanes;
}

unsigned kerb_arc_open_lanes(const struct kerb_graph *graph, uint32_t arc, enum kerb_kind kind)
{
    const struct kerb_direction *direction = kerb_arc_direction(graph, arc);
    return direction->access & KERB_KIND_BIT(kind)
               ? kerb_arc_lanes_from_kerb(graph, arc, ~(unsigned)direction->closed_lanes[kind])
               : 0;
}

uint32_t kerb_arc_bus_lanes(const struct kerb_graph *graph, uint32_t arc)
{
    unsigned others = kerb_arc_open_lanes(graph, arc, KERB_CAR) | kerb_arc_open_lanes(graph, arc, KERB_TRUCK);
    return (uint32_t)__builtin_popcount(kerb_arc_open_lanes(graph, arc, KERB_BUS) & ~others);
}

bool kerb_graph_has_closed_lanes(const struct kerb_graph *graph)
{
    unsigned closed = 0;
    for (uint32_t arc = 0; !closed && arc < 2 * graph->edges.count; arc++)
        for (int kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
            closed |= kerb_arc_direction(graph, arc)->closed_lanes[kind];
    return closed != 0;
}

bool kerb_graph_has_cycle_lanes(const struct kerb_graph *graph)
{
    for (uint32_t arc = 0; arc < 2 * graph->edges.count; arc++)
        if (kerb_arc_direction(graph, arc)->cycle_lane)
            return true;
    return false;
}

bool kerb_graph_has_lane_rules(const struct kerb_graph *graph)
{
    bool any = false;
    for (uint32_t arc = 0; !any && arc < 2 * graph->edges.count; arc++) {
        const struct kerb_direction *direction = kerb_arc_direction(graph, arc);
        any = direction->solid_left | direction->solid_right | direction->ending;
        for (int kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
            any |= direction->kind_limits[kind] > 0;
    }
    return any;
}

struct kerb_source_id kerb_vertex_id(const struct kerb_graph *graph, uint32_t vertex)
{
    return kerb_source_id(&graph->ids.vertices,
                          vertex == KERB_NONE ? 0 : graph->vertices.items[vertex].source_id);
}

struct kerb_source_id kerb_edge_id(const struct kerb_graph *graph, uint32_t edge)
{
    return kerb_source_id(&graph->ids.edges, graph->edges.items[edge].source_id);
}
