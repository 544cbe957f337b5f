#include "net/stored_demand.h"

#include "base/limits.h"
#include "net/graph.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#define TIME .high = KERB_LATEST_DEPARTURE
#define POSITION .high = KERB_LONGEST_EDGE
#define WEIGHT .low = FLT_MIN, .high = FLT_MAX
#define SOME .low = 1, .high = UINT32_MAX

static const struct kerb_schema_column DEMAND[] = {
    {"end", KERB_MEMBER(kerb_stored_demand, end), .high = KERB_LATEST_END},
};

static const struct kerb_schema_column TYPES[] = {
    {"name", KERB_MEMBER(kerb_stored_type, name)},
    {"kind", KERB_MEMBER(kerb_stored_type, kind), .high = KERB_KIND_COUNT - 1},
    {"first_value", KERB_MEMBER(kerb_stored_type, first_value)},
    {"value_count", KERB_MEMBER(kerb_stored_type, value_count), .high = KERB_MOST_TYPE_VALUES},
};

static const struct kerb_schema_column TYPE_VALUES[] = {
    {"parameter", KERB_MEMBER(kerb_type_value, parameter)},
    {"value", KERB_MEMBER(kerb_type_value, value)},
};

static const struct kerb_schema_column TYPE_SHARES[] = {
    {"type", KERB_MEMBER(kerb_type_share, type)},
    {"weight", KERB_MEMBER(kerb_type_share, weight), WEIGHT},
};

static const struct kerb_schema_column ROUTES[] = {
    {"first_arc", KERB_MEMBER(kerb_stored_route, first_arc)},
    {"arc_count", KERB_MEMBER(kerb_stored_route, arc_count), .high = KERB_LONGEST_ROUTE},
    {"start_count", KERB_MEMBER(kerb_stored_route, start_count), .high = KERB_MOST_ROUTE_ENDS},
    {"goal_count", KERB_MEMBER(kerb_stored_route, goal_count), .high = KERB_MOST_ROUTE_ENDS},
    {"first_point", KERB_MEMBER(kerb_stored_route, first_point)},
    {"point_count", KERB_MEMBER(kerb_stored_route, point_count), .high = KERB_LONGEST_ROUTE},
    {"first_call", KERB_MEMBER(kerb_stored_route, first_call)},
    {"call_count", KERB_MEMBER(kerb_stored_route, call_count), .high = KERB_LONGEST_ROUTE},
    {"start", KERB_MEMBER(kerb_stored_route, start), POSITION},
    {"goal", KERB_MEMBER(kerb_stored_route, goal), POSITION},
    {"weight", KERB_MEMBER(kerb_stored_route, weight), WEIGHT},
    {"flags", KERB_MEMBER(kerb_stored_route, flags)},
};

static const struct kerb_schema_column ARCS[] = {{"arc", .type = KERB_TYPE_U32}};

static const struct kerb_schema_column POINTS[] = {
    {"x", KERB_MEMBER(kerb_vec, x), .low = -KERB_FARTHEST, .high = KERB_FARTHEST},
    {"y", KERB_MEMBER(kerb_vec, y), .low = -KERB_FARTHEST, .high = KERB_FARTHEST},
};

static bool has_calls_by_points(const void *owner)
{
    const struct kerb_stored_demand *demand = owner;
    for (uint32_t i = 0; i < demand->calls.count; i++)
        if (demand->calls.items[i].point)
            return true;
    return false;
}

static bool has_groups(const void *owner)
{
    const struct kerb_stored_demand *demand = owner;
    for (uint32_t i = 0; i < demand->flows.count; i++)
        if (demand->flows.items[i].group)
            return true;
    return false;
}

static const struct kerb_schema_column CALLS[] = {
    {"stop", KERB_MEMBER(kerb_stored_call, stop)},
    {"arc", KERB_MEMBER(kerb_stored_call, arc)},
    {"position", KERB_MEMBER(kerb_stored_call, position), POSITION},
    {"lane", KERB_MEMBER(kerb_stored_call, lane), .high = KERB_MAX_LANES - 1},
    {"bay", KERB_MEMBER(kerb_stored_call, bay), .high = 1},
    {"dwell", KERB_MEMBER(kerb_stored_call, dwell), TIME},
    {"until", KERB_MEMBER(kerb_stored_call, until), TIME},
    {"point", KERB_MEMBER(kerb_stored_call, point), .optional = true, .needed = has_calls_by_points},
};

static const struct kerb_schema_column FLOWS[] = {
    {"id", KERB_MEMBER(kerb_flow, id)},
    {"spacing", KERB_MEMBER(kerb_flow, spacing), .high = KERB_SPACING_COUNT - 1},
    {"begin", KERB_MEMBER(kerb_flow, begin), TIME},
    {"end", KERB_MEMBER(kerb_flow, end), TIME},
    {"period", KERB_MEMBER(kerb_flow, period), .high = DBL_MAX},
    {"count", KERB_MEMBER(kerb_flow, count), .high = KERB_MOST_TRIPS},
    {"first_share", KERB_MEMBER(kerb_flow, first_share)},
    {"share_count", KERB_MEMBER(kerb_flow, share_count), SOME},
    {"first_route", KERB_MEMBER(kerb_flow, first_route)},
    {"route_count", KERB_MEMBER(kerb_flow, route_count), SOME},
    {"first_call", KERB_MEMBER(kerb_flow, first_call)},
    {"call_count", KERB_MEMBER(kerb_flow, call_count), .high = KERB_LONGEST_ROUTE},
    {"depart_lane", KERB_MEMBER(kerb_flow, depart_lane)},
    {"depart_speed", KERB_MEMBER(kerb_flow, depart_speed), .low = KERB_RANDOM_SPEED, .high = KERB_FASTEST},
    {"speed", KERB_MEMBER(kerb_flow, speed), .high = KERB_FASTEST},
    {"group", KERB_MEMBER(kerb_flow, group), .optional = true, .needed = has_groups},
};

#define TABLE(name, columns, array)                                                                          \
    {                                                                                                        \
        name, KERB_COLUMNS(columns), KERB_ROWS(kerb_stored_demand, array), .rare = true                      \
    }

static const struct kerb_schema_table TABLES[] = {
    {"demand", KERB_COLUMNS(DEMAND)},
    TABLE("types", TYPES, types),
    TABLE("type_values", TYPE_VALUES, type_values),
    TABLE("type_shares", TYPE_SHARES, type_shares),
    TABLE("routes", ROUTES, routes),
    TABLE("route_arcs", ARCS, arcs),
    TABLE("route_points", POINTS, points),
    TABLE("calls", CALLS, calls),
    TABLE("flows", FLOWS, flows),
};

const struct kerb_schema kerb_stored_demand_schema = {TABLES, KERB_COUNT_OF(TABLES), KERB_CHUNK_FROM_GRAPH};

double kerb_flow_size(const struct kerb_flow *flow)
{
    const double rounding = 1e-9; /* of a period, lest one more depart just short of the end */
    if (flow->spacing == KERB_ONE_TRIP)
        return 1;
    if (!(flow->period > 0))
        return flow->count;
    double periods = kerb_max(flow->end - flow->begin, 0) / flow->period;
    return kerb_min(flow->spacing == KERB_EVEN_FLOW ? ceil(periods - rounding) + 0.0 : periods, flow->count);
}

static bool is_run(uint32_t first, uint32_t count, uint32_t total)
{
    return (uint64_t)first + count <= total;
}

static bool is_arc_or_none(const struct kerb_graph *graph, uint32_t arc)
{
    return arc == KERB_NONE || arc / 2 < graph->edges.count;
}

static bool is_one_line(const char *text, size_t longest)
{
    return text && *text && strlen(text) <= longest && !strpbrk(text, "\r\n");
}

/* Each of these says what is wrong with one row, or is NULL. */

static const char *type_fault(const struct kerb_graph *graph, uint32_t row)
{
    const struct kerb_stored_type *type = &graph->demand.types.items[row];
    if (!is_one_line(type->name, KERB_LONGEST_TYPE_NAME))
        return "has no name, or too long a one";
    return is_run(type->first_value, type->value_count, graph->demand.type_values.count)
               ? NULL
               : "has values that do not exist";
}

static const char *value_fault(const struct kerb_graph *graph, uint32_t row)
{
    return graph->demand.type_values.items[row].parameter ? NULL : "names no parameter";
}

static const char *share_fault(const struct kerb_graph *graph, uint32_t row)
{
    return graph->demand.type_shares.items[row].type < graph->demand.types.count ? NULL : "has no type";
}

static const char *route_fault(const struct kerb_graph *graph, uint32_t row)
{
    const struct kerb_stored_demand *demand = &graph->demand;
    const struct kerb_stored_route *route = &demand->routes.items[row];
    if (!is_run(route->first_arc, route->arc_count, demand->arcs.count) ||
        !is_run(route->first_point, route->point_count, demand->points.count) ||
        !is_run(route->first_call, route->call_count, demand->calls.count))
        return "has arcs, points or calls that do not exist";
    if (route->flags & KERB_ROUTE_USUAL_WAY && route->point_count % 2 != 0)
        return "has a usual way that is not pairs of points";
    if (route->arc_count == 0)
        return route->point_count >= 2 ? NULL : "has neither arcs nor two points";
    if (route->point_count > 0)
        return "has both arcs and points";
    return route->flags & KERB_ROUTE_FIXED ||
                   (route->start_count > 0 && route->goal_count > 0 &&
                    (uint64_t)route->start_count + route->goal_count <= route->arc_count)
               ? NULL
               : "has no arcs to begin or to end on";
}

static const char *arc_fault(const struct kerb_graph *graph, uint32_t row)
{
    return is_arc_or_none(graph, graph->demand.arcs.items[row]) ? NULL : "does not exist";
}

static const char *call_fault(const struct kerb_graph *graph, uint32_t row)
{
    const struct kerb_stored_call *call = &graph->demand.calls.items[row];
    if (call->point > graph->demand.points.count)
        return "is at a point that does not exist";
    return (call->stop == KERB_NONE ? is_arc_or_none(graph, call->arc) : call->stop < graph->stops.count)
               ? NULL
               : "is at a stop or on an arc that does not exist";
}

static const char *flow_fault(const struct kerb_graph *graph, uint32_t row)
{
    const struct kerb_stored_demand *demand = &graph->demand;
    const struct kerb_flow *flow = &demand->flows.items[row];
    if (!is_one_line(flow->id, flow->spacing == KERB_ONE_TRIP ? KERB_LONGEST_ID : KERB_LONGEST_FLOW_ID))
        return "has no id, or too long a one";
    if (!is_run(flow->first_share, flow->share_count, demand->type_shares.count) ||
        !is_run(flow->first_route, flow->route_count, demand->routes.count) ||
        !is_run(flow->first_call, flow->call_count, demand->calls.count))
        return "has types, routes or calls that do not exist";
    if (flow->depart_lane >= KERB_MAX_LANES && flow->depart_lane < KERB_FIRST_LANE)
        return "departs in a lane that no road has";
    if (flow->spacing == KERB_SECOND_FLOW && flow->period < 1)
        return "has a chance of over 1 in each second";
    return flow->spacing == KERB_POISSON_FLOW && !(flow->period > 0) ? "has no period" : NULL;
}

bool kerb_stored_demand_check(const struct kerb_graph *graph, struct kerb_error *error)
{
    const struct kerb_stored_demand *demand = &graph->demand;
    const struct {
        const char *noun;
        uint32_t count;
        const char *(*fault)(const struct kerb_graph *graph, uint32_t row);
    } rules[] = {
        {"type", demand->types.count, type_fault},
        {"type value", demand->type_values.count, value_fault},
        {"type share", demand->type_shares.count, share_fault},
        {"route", demand->routes.count, route_fault},
        {"route arc", demand->arcs.count, arc_fault},
        {"call", demand->calls.count, call_fault},
        {"flow", demand->flows.count, flow_fault},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(rules); i++) {
        for (uint32_t row = 0; row < rules[i].count; row++) {
            const char *fault = rules[i].fault(graph, row);
            if (fault)
                return KERB_FAIL(error, "%s %u %s", rules[i].noun, row, fault);
        }
    }
    return true;
}

void kerb_stored_demand_free(struct kerb_stored_demand *demand)
{
    kerb_schema_clear(&kerb_stored_demand_schema, demand);
    free(demand->types.items);
    free(demand->type_values.items);
    free(demand->type_shares.items);
    free(demand->routes.items);
    free(demand->arcs.items);
    free(demand->points.items);
    free(demand->calls.items);
    free(demand->flows.items);
    *demand = (struct kerb_stored_demand){0};
}
