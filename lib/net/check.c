/* Each rule returns what is wrong with one row, or NULL. It may rely on the rules listed before it. */
#include "net/check.h"

/* How far an edge's end may lie from its vertex in plan, m. */
static const double END_TOLERANCE = 0.01;

struct survey {
    const struct kerb_graph *graph;
    const struct kerb_network *network;
    /* Rows that earlier rows have laid claim to. As no two share any, checking takes linear time. */
    uint64_t restriction_arcs, stations, speed_limits, connections, signals, phases, ban_links;
};

struct rule {
    const char *noun;
    uint32_t count;
    const char *(*fault)(struct survey *survey, uint32_t row);
};

static bool within(uint32_t first, uint32_t count, uint32_t total)
{
    return first <= total && count <= total - first;
}

static bool claim(uint64_t *claimed, uint32_t first, uint32_t count, uint32_t total)
{
    *claimed += count;
    return count > 0 && within(first, count, total) && *claimed <= total;
}

static bool among(uint32_t index, uint32_t first, uint32_t count)
{
    return index >= first && index - first < count;
}

static bool below_or_none(uint32_t index, uint32_t count)
{
    return index < count || index == KERB_NONE;
}

static bool is_name(const struct kerb_graph *graph, uint32_t name)
{
    return name == 0 || name < graph->names.count;
}

static bool apply(const struct rule *rules, uint32_t count, struct survey *survey, struct kerb_error *error)
{
    for (const struct rule *rule = rules; rule < rules + count; rule++) {
        for (uint32_t row = 0; row < rule->count; row++) {
            const char *fault = rule->fault(survey, row);
            if (fault)
                return KERB_FAIL(error, "%s %u %s", rule->noun, row, fault);
        }
    }
    return true;
}

static bool lies_at(const struct kerb_graph *graph, uint32_t point, uint32_t vertex)
{
    return kerb_distance(kerb_plan(graph->points.items[point]),
                         kerb_plan(graph->vertices.items[vertex].at)) <= END_TOLERANCE;
}

static const char *direction_fault(const struct kerb_direction *direction)
{
    if ((direction->lanes > 0 || direction->cycle_lane) && !(direction->speed_limit > 0))
        return "has lanes but no speed limit";
    if (direction->cycle_lane && !(direction->cycle_width > 0))
        return "has a cycle lane of no width";
    for (int kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        if (direction->closed_lanes[kind] &&
            direction->closed_lanes[kind] >= kerb_all_lanes(direction->lanes))
            return "closes a lane that does not exist, or all of its lanes";
    return NULL;
}

static const char *edge_fault(struct survey *survey, uint32_t row)
{
    const struct kerb_graph *graph = survey->graph;
    const struct kerb_edge *edge = &graph->edges.items[row];
    if (edge->from >= graph->vertices.count || edge->to >= graph->vertices.count)
        return "has a vertex that does not exist";
    if (edge->point_count < 2 || !within(edge->first_point, edge->point_count, graph->points.count))
        return "has points that do not exist";
    if (!lies_at(graph, edge->first_point, edge->from) ||
        !lies_at(graph, edge->first_point + edge->point_count - 1, edge->to))
        return "does not end at its vertices";
    if (edge->road >= graph->road_count || !is_name(graph, edge->name))
        return "has a road or a name that does not exist";
    const char *fault = direction_fault(&edge->directions[KERB_FORWARD]);
    return fault ? fault : direction_fault(&edge->directions[KERB_BACKWARD]);
}

static const char *restriction_fault(struct survey *survey, uint32_t row)
{
    const struct kerb_graph *graph = survey->graph;
    const struct kerb_restriction *restriction = &graph->restrictions.items[row];
    if (!claim(&survey->restriction_arcs, restriction->first_arc, restriction->arc_count,
               graph->restriction_arcs.count))
        return "has no arcs of its own";
    const uint32_t *arcs = graph->restriction_arcs.items + restriction->first_arc;
    for (uint32_t i = 0; i < restriction->arc_count; i++) {
        if (arcs[i] / 2 >= graph->edges.count)
            return "has an arc that does not exist";
        if (i > 0 && kerb_arc_head(graph, arcs[i - 1]) != kerb_arc_tail(graph, arcs[i]))
            return "has arcs that do not join";
    }
    return NULL;
}

bool kerb_graph_check(const struct kerb_graph *graph, struct kerb_error *error)
{
    if (graph->names.count > 0 && (graph->names.items[0] || graph->names.items[graph->names.count - 1]))
        return KERB_FAIL(error, "the names do not begin and end with a zero");
    const char *fault = kerb_scene_fault(&graph->scene);
    if (fault)
        return KERB_FAIL(error, "a zone %s", fault);
    const struct rule rules[] = {{"edge", graph->edges.count, edge_fault},
                                 {"restriction", graph->restrictions.count, restriction_fault}};
    return apply(rules, KERB_COUNT_OF(rules), &(struct survey){.graph = graph}, error) &&
           kerb_source_ids_check(&graph->ids, error);
}

static const char *shape_fault(struct survey *survey, const struct kerb_shape *shape)
{
    const struct kerb_network *network = survey->network;
    if (!claim(&survey->stations, shape->first_station, shape->station_count, network->stations.count))
        return "has no stations of its own";
    const struct kerb_station *stations = network->stations.items + shape->first_station;
    if (stations[0].position != 0 || stations[shape->station_count - 1].position != shape->length)
        return "has stations that do not run from 0 to its length";
    for (uint32_t i = 1; i < shape->station_count; i++)
        if (!(stations[i].position > stations[i - 1].position))
            return "has stations whose positions do not rise";
    return NULL;
}

static const char *link_arc_fault(struct survey *survey, uint32_t row)
{
    return survey->network->link_arcs.items[row] / 2 < survey->graph->edges.count ? NULL
                                                                                  : "is not in the graph";
}

static const char *link_fault(struct survey *survey, uint32_t row)
{
    const struct kerb_network *network = survey->network;
    const struct kerb_link *link = &network->links.items[row];
    if (link->from >= network->junctions.count || link->to >= network->junctions.count)
        return "has a junction that does not exist";
    if (link->lane_count > KERB_MAX_LANES ||
        !within(link->first_lane, link->lane_count, network->lanes.count))
        return "has lanes that do not exist";
    if (!within(link->first_arc, link->arc_count, network->link_arcs.count))
        return "has arcs that do not exist";
    if (!below_or_none(link->opposite, network->links.count) || !is_name(survey->graph, link->name))
        return "has an opposite or a name that does not exist";
    unsigned access = 0;
    for (uint32_t i = 0; i < link->lane_count; i++) {
        const struct kerb_lane *lanes = network->lanes.items + link->first_lane;
        if (lanes[i].link != row)
            return "has another link's lane";
        if (lanes[i].shape.station_count != lanes[0].shape.station_count)
            return "has lanes whose stations are not abreast";
        access |= lanes[i].access;
    }
    return access == link->access ? NULL : "does not admit the kinds that its lanes do";
}

static const char *speed_limits_fault(struct survey *survey, const struct kerb_lane *lane)
{
    if (!claim(&survey->speed_limits, lane->first_speed_limit, lane->speed_limit_count,
               survey->network->speed_limits.count))
        return "has no paces of its own";
    const struct kerb_speed_limit *limits = survey->network->speed_limits.items + lane->first_speed_limit;
    for (uint32_t i = 0; i < lane->speed_limit_count; i++)
        if (i == 0 ? limits[i].from != 0 : limits[i].from < limits[i - 1].from)
            return "has paces that do not rise from 0";
    return NULL;
}

static const char *lane_fault(struct survey *survey, uint32_t row)
{
    const struct kerb_network *network = survey->network;
    const struct kerb_lane *lane = &network->lanes.items[row];
    const struct kerb_link *link =
        lane->link < network->links.count ? &network->links.items[lane->link] : NULL;
    if (!link || !among(row, link->first_lane, link->lane_count))
        return "is not among its link's lanes";
    if (!within(lane->first_connection, lane->connection_count, network->connections.count))
        return "has paths that do not exist";
    for (uint32_t i = 0; i < lane->connection_count; i++)
        if (network->connections.items[lane->first_connection + i].from_lane != row)
            return "has another lane's path";
    for (const struct kerb_stretch *storage = lane->storage + 1;
         storage < lane->storage + KERB_STORAGE_CASE_COUNT; storage++)
        if (!kerb_stretch_is_empty(*storage) &&
            (storage->from < storage[-1].from || storage->to > storage[-1].to))
            return "has storage that is not within the one before";
    const char *fault = speed_limits_fault(survey, lane);
    return fault ? fault : shape_fault(survey, &lane->shape);
}

static const char *lane_rule_fault(struct survey *survey, uint32_t row)
{
    const struct kerb_lane_rule *rule = &survey->network->lane_rules.items[row];
    return rule->lane >= survey->network->lanes.count || (row > 0 && rule[-1].lane > rule->lane)
               ? "is out of order, or for a lane that does not exist"
               : NULL;
}

static const char *bay_fault(struct survey *survey, uint32_t row)
{
    const struct kerb_bay *bay = &survey->network->bays.items[row];
    if (bay->lane >= survey->network->lanes.count || (row > 0 && bay[-1].lane > bay->lane))
        return "is out of order, or beside a lane that does not exist";
    if (kerb_stretch_is_empty(bay->stretch) ||
        bay->stretch.to > survey->network->lanes.items[bay->lane].shape.length)
        return "does not lie along its lane";
    return bay->stop < survey->graph->stops.count ? NULL : "is for a stop that does not exist";
}

static const char *connection_fault(struct survey *survey, uint32_t row)
{
    const struct kerb_network *network = survey->network;
    const struct kerb_connection *connection = &network->connections.items[row];
    if (connection->from_lane >= network->lanes.count || connection->to_lane >= network->lanes.count)
        return "has a lane that does not exist";
    const struct kerb_lane *from = &network->lanes.items[connection->from_lane];
    if (!among(row, from->first_connection, from->connection_count))
        return "is not among its lane's paths";
    uint32_t at = network->links.items[from->link].to;
    const struct kerb_junction *junction = &network->junctions.items[at];
    if (!among(row, junction->first_connection, junction->connection_count) ||
        network->links.items[network->lanes.items[connection->to_lane].link].from != at)
        return "does not join two lanes of its junction";
    if (!below_or_none(connection->signal, network->signal_count))
        return "has a signal that does not exist";
    return shape_fault(survey, &connection->shape);
}

static const char *junction_fault(struct survey *survey, uint32_t row)
{
    const struct kerb_network *network = survey->network;
    const struct kerb_junction *junction = &network->junctions.items[row];
    if (!below_or_none(junction->vertex, survey->graph->vertices.count) ||
        !below_or_none(junction->controller, network->controllers.count))
        return "has a vertex or a controller that does not exist";
    if (!within(junction->first_connection, junction->connection_count, network->connections.count) ||
        (junction->connection_count > 0 && junction->first_connection != survey->connections))
        return "has paths that do not follow those of the junction before";
    survey->connections += junction->connection_count;
    return NULL;
}

static const char *conflict_fault(struct survey *survey, uint32_t row)
{
    const uint32_t *connections = survey->network->conflicts.items[row].connections;
    return connections[0] <= connections[1] && connections[1] < survey->network->connections.count
               ? NULL
               : "is not of two paths in order";
}

static const char *controller_fault(struct survey *survey, uint32_t row)
{
    const struct kerb_network *network = survey->network;
    const struct kerb_controller *controller = &network->controllers.items[row];
    if (controller->junction >= network->junctions.count)
        return "has a junction that does not exist";
    if (controller->first_signal != survey->signals || controller->signal_count > KERB_MAX_SIGNALS)
        return "has signals that do not follow those of the controller before";
    survey->signals += controller->signal_count;
    if (!claim(&survey->phases, controller->first_phase, controller->phase_count, network->phases.count))
        return "has no phases of its own";
    double cycle = 0;
    for (uint32_t i = 0; i < controller->phase_count; i++) {
        const struct kerb_phase *phase = &network->phases.items[controller->first_phase + i];
        if ((uint64_t)(phase->green | phase->calls | phase->late_amber) >> controller->signal_count)
            return "has a phase for a signal that is not its own";
        cycle += phase->max_green + phase->amber + phase->all_red;
    }
    return cycle > 0 ? NULL : "has a cycle that takes no time";
}

static const char *ban_fault(struct survey *survey, uint32_t row)
{
    const struct kerb_network *network = survey->network;
    const struct kerb_ban *ban = &network->bans.items[row];
    if (!claim(&survey->ban_links, ban->first_link, ban->link_count, network->ban_links.count))
        return "has no links of its own";
    for (uint32_t i = 0; i < ban->link_count; i++)
        if (network->ban_links.items[ban->first_link + i] >= network->links.count)
            return "has a link that does not exist";
    return NULL;
}

static const char *shared_link_fault(struct survey *survey, uint32_t row)
{
    const struct kerb_network *network = survey->network;
    const struct kerb_shared_link *shared = &network->shared_links.items[row];
    if (shared->link >= network->links.count || (row > 0 && shared[-1].link >= shared->link))
        return "is out of order, or does not exist";
    const struct kerb_lane *lane = &network->lanes.items[network->links.items[shared->link].first_lane];
    struct kerb_stretch storage = lane->storage[KERB_STORAGE_LARGE];
    const float gates[] = {shared->rejoin, shared->leave};
    for (uint32_t i = 0; i < KERB_COUNT_OF(gates); i++)
        if (gates[i] >= 0 && (gates[i] < storage.from || gates[i] > storage.to))
            return "has a gate outside its storage";
    return shared->leave >= 0 && shared->leave <= shared->rejoin ? "has its gates in the wrong order" : NULL;
}

static const char *shared_connection_fault(struct survey *survey, uint32_t row)
{
    const struct kerb_network *network = survey->network;
    bool shared_beyond =
        kerb_lane_unshared(network, network->connections.items[row].to_lane).from > -INFINITY;
    return shared_beyond == kerb_connection_is_shared(network, row) ? NULL
                                                                    : "has only one end in a shared street";
}

bool kerb_network_check(const struct kerb_network *network, const struct kerb_graph *graph,
                        struct kerb_error *error)
{
    const struct rule rules[] = {
        {"link arc", network->link_arcs.count, link_arc_fault},
        {"junction", network->junctions.count, junction_fault},
        {"link", network->links.count, link_fault},
        {"lane", network->lanes.count, lane_fault},
        {"path", network->connections.count, connection_fault},
        {"lane rule", network->lane_rules.count, lane_rule_fault},
        {"bay", network->bays.count, bay_fault},
        {"conflict", network->conflicts.count, conflict_fault},
        {"controller", network->controllers.count, controller_fault},
        {"ban", network->bans.count, ban_fault},
        {"shared link", network->shared_links.count, shared_link_fault},
        {"path", network->shared_links.count ? network->connections.count : 0, shared_connection_fault},
    };
    const char *fault = kerb_scene_fault(&network->surfaces);
    fault = fault ? fault : kerb_scene_fault(&network->shared_grounds);
    if (fault)
        return KERB_FAIL(error, "a surface %s", fault);
    struct survey survey = {.graph = graph, .network = network};
    return apply(rules, KERB_COUNT_OF(rules), &survey, error) &&
           (survey.signals == network->signal_count ||
            KERB_FAIL(error, "the controllers' signals are not the network's %u", network->signal_count));
}
