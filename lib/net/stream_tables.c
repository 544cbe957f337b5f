#include "net/stream_tables.h"

#include "base/limits.h"
#include "net/network.h"

#include <float.h>

enum {
    SURFACE_COLUMNS = 4,    /* the first of a zone's */
    AS_ITS_LINK = UINT8_MAX /* the access of a lane whose stream gives none */
};

#define COORDINATE .low = -KERB_FARTHEST, .high = KERB_FARTHEST
#define LENGTH .low = FLT_MIN, .high = KERB_LONGEST_LANE
#define WIDTH .low = FLT_MIN, .high = 1000
#define SPEED .low = FLT_MIN, .high = KERB_FASTEST
#define DURATION .high = 1e6
#define NOT_NEGATIVE .high = FLT_MAX
#define UNBOUNDED .low = -INFINITY, .high = INFINITY
#define KINDS .high = KERB_ALL_KINDS
#define AT_LEAST(count) .low = (count), .high = UINT32_MAX
#define BELOW(count) .high = ((count)-1)

#define CLOSED_LANES(way, kind)                                                                              \
    KERB_MEMBER(kerb_edge, directions[way].closed_lanes[kind]), .optional = true, .needed = graph_closes_lanes

#define CYCLE_LANE(member) KERB_MEMBER(kerb_edge, member), .optional = true, .needed = graph_has_cycle_lanes
#define LANE_RULE(member) KERB_MEMBER(kerb_edge, member), .optional = true, .needed = graph_has_lane_rules
#define CYCLE_WIDTH(flank)                                                                                   \
    KERB_MEMBER(kerb_link, cycle_widths[flank]), .high = 1000, .optional = true,                             \
                                                 .needed = network_has_cycle_lanes

static bool graph_has_cycle_lanes(const void *graph)
{
    return kerb_graph_has_cycle_lanes(graph);
}

static bool graph_has_lane_rules(const void *graph)
{
    return kerb_graph_has_lane_rules(graph);
}

static bool network_has_cycle_lanes(const void *owner)
{
    const struct kerb_network *network = owner;
    for (uint32_t i = 0; i < network->links.count; i++)
        if (network->links.items[i].cycle_widths[0] + network->links.items[i].cycle_widths[1] > 0)
            return true;
    return false;
}

static bool lanes_have_widths(const void *owner)
{
    const struct kerb_network *network = owner;
    for (uint32_t i = 0; i < network->lanes.count; i++)
        if (network->lanes.items[i].width > 0)
            return true;
    return false;
}

static bool graph_closes_lanes(const void *graph)
{
    return kerb_graph_has_closed_lanes(graph);
}

static bool network_closes_lanes(const void *network)
{
    return kerb_network_has_closed_lanes(network);
}

static bool has_late_ambers(const void *owner)
{
    const struct kerb_network *network = owner;
    uint32_t late = 0;
    for (uint32_t i = 0; i < network->phases.count; i++)
        late |= network->phases.items[i].late_amber;
    return late != 0;
}

static const struct kerb_schema_column GRAPH[] = {
    {"crs", KERB_MEMBER(kerb_graph, crs)},
    {"side", KERB_MEMBER(kerb_graph, side), .high = KERB_DRIVE_LEFT},
    {"road_count", KERB_MEMBER(kerb_graph, road_count), .high = KERB_MOST_ROADS},
};

static const struct kerb_schema_column VERTICES[] = {
    {"x", KERB_MEMBER(kerb_vertex, at.x), COORDINATE}, {"y", KERB_MEMBER(kerb_vertex, at.y), COORDINATE},
    {"z", KERB_MEMBER(kerb_vertex, at.z), COORDINATE}, {"source_id", KERB_MEMBER(kerb_vertex, source_id)},
    {"flags", KERB_MEMBER(kerb_vertex, flags)},        {"barred", KERB_MEMBER(kerb_vertex, barred), KINDS},
};

static const struct kerb_schema_column EDGES[] = {
    {"from", KERB_MEMBER(kerb_edge, from)},
    {"to", KERB_MEMBER(kerb_edge, to)},
    {"first_point", KERB_MEMBER(kerb_edge, first_point)},
    {"point_count", KERB_MEMBER(kerb_edge, point_count), AT_LEAST(2)},
    {"road", KERB_MEMBER(kerb_edge, road)},
    {"name", KERB_MEMBER(kerb_edge, name)},
    {"source_id", KERB_MEMBER(kerb_edge, source_id)},
    {"lane_width", KERB_MEMBER(kerb_edge, lane_width), WIDTH},
    {"road_class", KERB_MEMBER(kerb_edge, road_class), BELOW(KERB_ROAD_CLASS_COUNT)},
    {"flags", KERB_MEMBER(kerb_edge, flags)},
    {"level", KERB_MEMBER(kerb_edge, level)},
    {"forward_speed_limit", KERB_MEMBER(kerb_edge, directions[0].speed_limit), .high = KERB_FASTEST},
    {"forward_lanes", KERB_MEMBER(kerb_edge, directions[0].lanes), .high = KERB_MAX_LANES},
    {"forward_access", KERB_MEMBER(kerb_edge, directions[0].access), KINDS},
    {"forward_local", KERB_MEMBER(kerb_edge, directions[0].local), KINDS},
    {"forward_control", KERB_MEMBER(kerb_edge, directions[0].control), BELOW(KERB_CONTROL_COUNT)},
    {"forward_arrows_0", KERB_MEMBER(kerb_edge, directions[0].arrows[0])},
    {"forward_arrows_1", KERB_MEMBER(kerb_edge, directions[0].arrows[1])},
    {"forward_arrows_2", KERB_MEMBER(kerb_edge, directions[0].arrows[2])},
    {"forward_arrows_3", KERB_MEMBER(kerb_edge, directions[0].arrows[3])},
    {"forward_arrows_4", KERB_MEMBER(kerb_edge, directions[0].arrows[4])},
    {"forward_arrows_5", KERB_MEMBER(kerb_edge, directions[0].arrows[5])},
    {"forward_arrows_6", KERB_MEMBER(kerb_edge, directions[0].arrows[6])},
    {"forward_arrows_7", KERB_MEMBER(kerb_edge, directions[0].arrows[7])},
    {"backward_speed_limit", KERB_MEMBER(kerb_edge, directions[1].speed_limit), .high = KERB_FASTEST},
    {"backward_lanes", KERB_MEMBER(kerb_edge, directions[1].lanes), .high = KERB_MAX_LANES},
    {"backward_access", KERB_MEMBER(kerb_edge, directions[1].access), KINDS},
    {"backward_local", KERB_MEMBER(kerb_edge, directions[1].local), KINDS},
    {"backward_control", KERB_MEMBER(kerb_edge, directions[1].control), BELOW(KERB_CONTROL_COUNT)},
    {"backward_arrows_0", KERB_MEMBER(kerb_edge, directions[1].arrows[0])},
    {"backward_arrows_1", KERB_MEMBER(kerb_edge, directions[1].arrows[1])},
    {"backward_arrows_2", KERB_MEMBER(kerb_edge, directions[1].arrows[2])},
    {"backward_arrows_3", KERB_MEMBER(kerb_edge, directions[1].arrows[3])},
    {"backward_arrows_4", KERB_MEMBER(kerb_edge, directions[1].arrows[4])},
    {"backward_arrows_5", KERB_MEMBER(kerb_edge, directions[1].arrows[5])},
    {"backward_arrows_6", KERB_MEMBER(kerb_edge, directions[1].arrows[6])},
    {"backward_arrows_7", KERB_MEMBER(kerb_edge, directions[1].arrows[7])},
    {"forward_closed_car", CLOSED_LANES(KERB_FORWARD, KERB_CAR)},
    {"forward_closed_truck", CLOSED_LANES(KERB_FORWARD, KERB_TRUCK)},
    {"forward_closed_bus", CLOSED_LANES(KERB_FORWARD, KERB_BUS)},
    {"forward_closed_bicycle", CLOSED_LANES(KERB_FORWARD, KERB_BICYCLE)},
    {"backward_closed_car", CLOSED_LANES(KERB_BACKWARD, KERB_CAR)},
    {"backward_closed_truck", CLOSED_LANES(KERB_BACKWARD, KERB_TRUCK)},
    {"backward_closed_bus", CLOSED_LANES(KERB_BACKWARD, KERB_BUS)},
    {"backward_closed_bicycle", CLOSED_LANES(KERB_BACKWARD, KERB_BICYCLE)},
    {"forward_cycle_lane", CYCLE_LANE(directions[0].cycle_lane), BELOW(KERB_CYCLE_LANE_COUNT)},
    {"forward_cycle_width", CYCLE_LANE(directions[0].cycle_width), .high = 1000},
    {"backward_cycle_lane", CYCLE_LANE(directions[1].cycle_lane), BELOW(KERB_CYCLE_LANE_COUNT)},
    {"backward_cycle_width", CYCLE_LANE(directions[1].cycle_width), .high = 1000},
    {"forward_solid_left", LANE_RULE(directions[0].solid_left)},
    {"forward_solid_right", LANE_RULE(directions[0].solid_right)},
    {"forward_ending", LANE_RULE(directions[0].ending)},
    {"forward_limit_truck", LANE_RULE(directions[0].kind_limits[KERB_TRUCK]), .high = KERB_FASTEST},
    {"forward_limit_bus", LANE_RULE(directions[0].kind_limits[KERB_BUS]), .high = KERB_FASTEST},
    {"forward_limit_bicycle", LANE_RULE(directions[0].kind_limits[KERB_BICYCLE]), .high = KERB_FASTEST},
    {"backward_solid_left", LANE_RULE(directions[1].solid_left)},
    {"backward_solid_right", LANE_RULE(directions[1].solid_right)},
    {"backward_ending", LANE_RULE(directions[1].ending)},
    {"backward_limit_truck", LANE_RULE(directions[1].kind_limits[KERB_TRUCK]), .high = KERB_FASTEST},
    {"backward_limit_bus", LANE_RULE(directions[1].kind_limits[KERB_BUS]), .high = KERB_FASTEST},
    {"backward_limit_bicycle", LANE_RULE(directions[1].kind_limits[KERB_BICYCLE]), .high = KERB_FASTEST},
};

static const struct kerb_schema_column POINTS[] = {
    {"x", KERB_MEMBER(kerb_point, x), COORDINATE},
    {"y", KERB_MEMBER(kerb_point, y), COORDINATE},
    {"z", KERB_MEMBER(kerb_point, z), COORDINATE},
};

static const struct kerb_schema_column RESTRICTIONS[] = {
    {"first_arc", KERB_MEMBER(kerb_restriction, first_arc)},
    {"arc_count", KERB_MEMBER(kerb_restriction, arc_count), AT_LEAST(2)},
    {"kinds", KERB_MEMBER(kerb_restriction, kinds), KINDS},
    {"only", KERB_MEMBER(kerb_restriction, only), .high = 1},
};

static const struct kerb_schema_column ARCS[] = {{"arc", .type = KERB_TYPE_U32}};
static const struct kerb_schema_column NAMES[] = {{"byte", .type = KERB_TYPE_U8}};

static const struct kerb_schema_column ZONES[] = {
    {"first_ring", KERB_MEMBER(kerb_zone, first_ring)},
    {"ring_count", KERB_MEMBER(kerb_zone, ring_count), AT_LEAST(1)},
    {"z", KERB_MEMBER(kerb_zone, z), COORDINATE},
    {"kinds", KERB_MEMBER(kerb_zone, kinds), KINDS},
    {"role", KERB_MEMBER(kerb_zone, role), BELOW(KERB_ROLE_COUNT)},
    {"name", KERB_MEMBER(kerb_zone, name)},
    {"source_id", KERB_MEMBER(kerb_zone, source_id)},
    {"speed", KERB_MEMBER(kerb_zone, speed), .high = KERB_FASTEST_IN_AREA},
    {"goal", KERB_MEMBER(kerb_zone, goal)},
    {"rate", KERB_MEMBER(kerb_zone, rate), NOT_NEGATIVE},
    {"begin", KERB_MEMBER(kerb_zone, begin), .high = KERB_LATEST_DEPARTURE},
    {"end", KERB_MEMBER(kerb_zone, end), .high = KERB_LATEST_DEPARTURE},
    {"group_size", KERB_MEMBER(kerb_zone, group_size), .high = KERB_LARGEST_GROUP},
    {"strength", KERB_MEMBER(kerb_zone, strength), .high = KERB_STRONGEST_ATTRACTION},
    {"reach", KERB_MEMBER(kerb_zone, reach), DURATION},
    {"duration", KERB_MEMBER(kerb_zone, duration), DURATION},
    {"share", KERB_MEMBER(kerb_zone, share), .high = 1},
};

static const struct kerb_schema_column RINGS[] = {
    {"first_corner", KERB_MEMBER(kerb_ring, first_corner)},
    {"corner_count", KERB_MEMBER(kerb_ring, corner_count), AT_LEAST(3)},
};

static const struct kerb_schema_column CORNERS[] = {
    {"x", KERB_MEMBER(kerb_vec, x), COORDINATE},
    {"y", KERB_MEMBER(kerb_vec, y), COORDINATE},
};

static const struct kerb_schema_table GRAPH_TABLES[] = {
    {"graph", KERB_COLUMNS(GRAPH)},
    {"vertices", KERB_COLUMNS(VERTICES), KERB_ROWS(kerb_graph, vertices)},
    {"edges", KERB_COLUMNS(EDGES), KERB_ROWS(kerb_graph, edges)},
    {"points", KERB_COLUMNS(POINTS), KERB_ROWS(kerb_graph, points)},
    {"restrictions", KERB_COLUMNS(RESTRICTIONS), KERB_ROWS(kerb_graph, restrictions)},
    {"restriction_arcs", KERB_COLUMNS(ARCS), KERB_ROWS(kerb_graph, restriction_arcs)},
    {"names", KERB_COLUMNS(NAMES), KERB_ROWS(kerb_graph, names)},
    {"zones", KERB_COLUMNS(ZONES), KERB_ROWS(kerb_graph, scene.zones), .rare = true},
    {"zone_rings", KERB_COLUMNS(RINGS), KERB_ROWS(kerb_graph, scene.rings), .rare = true},
    {"zone_corners", KERB_COLUMNS(CORNERS), KERB_ROWS(kerb_graph, scene.corners), .rare = true},
};

const struct kerb_schema kerb_graph_schema = {GRAPH_TABLES, KERB_COUNT_OF(GRAPH_TABLES), KERB_CHUNK_REQUIRED};

static const struct kerb_schema_column NETWORK[] = {
    {"cell_length", KERB_MEMBER(kerb_network, cell_length), LENGTH},
    {"signal_count", KERB_MEMBER(kerb_network, signal_count)},
};

static const struct kerb_schema_column JUNCTIONS[] = {
    {"x", KERB_MEMBER(kerb_junction, at.x), COORDINATE},
    {"y", KERB_MEMBER(kerb_junction, at.y), COORDINATE},
    {"z", KERB_MEMBER(kerb_junction, at.z), COORDINATE},
    {"vertex", KERB_MEMBER(kerb_junction, vertex)},
    {"first_path", KERB_MEMBER(kerb_junction, first_connection)},
    {"path_count", KERB_MEMBER(kerb_junction, connection_count)},
    {"controller", KERB_MEMBER(kerb_junction, controller)},
    {"flags", KERB_MEMBER(kerb_junction, flags)},
};

static const struct kerb_schema_column LINKS[] = {
    {"from", KERB_MEMBER(kerb_link, from)},
    {"to", KERB_MEMBER(kerb_link, to)},
    {"first_lane", KERB_MEMBER(kerb_link, first_lane)},
    {"lane_count", KERB_MEMBER(kerb_link, lane_count), .low = 1, .high = KERB_MAX_LANES},
    {"first_arc", KERB_MEMBER(kerb_link, first_arc)},
    {"arc_count", KERB_MEMBER(kerb_link, arc_count), AT_LEAST(1)},
    {"opposite", KERB_MEMBER(kerb_link, opposite)},
    {"name", KERB_MEMBER(kerb_link, name)},
    {"lane_width", KERB_MEMBER(kerb_link, lane_width), WIDTH},
    {"road_class", KERB_MEMBER(kerb_link, road_class), BELOW(KERB_ROAD_CLASS_COUNT)},
    {"flags", KERB_MEMBER(kerb_link, flags)},
    {"access", KERB_MEMBER(kerb_link, access), KINDS},
    {"local", KERB_MEMBER(kerb_link, local), KINDS},
    {"nearside_cycle_width", CYCLE_WIDTH(KERB_NEARSIDE)},
    {"offside_cycle_width", CYCLE_WIDTH(KERB_OFFSIDE)},
};

static const struct kerb_schema_column LANES[] = {
    {"first_station", KERB_MEMBER(kerb_lane, shape.first_station)},
    {"station_count", KERB_MEMBER(kerb_lane, shape.station_count), AT_LEAST(2)},
    {"cell_count", KERB_MEMBER(kerb_lane, shape.cell_count), .low = 1, .high = KERB_MOST_LANE_CELLS},
    {"length", KERB_MEMBER(kerb_lane, shape.length), LENGTH},
    {"link", KERB_MEMBER(kerb_lane, link)},
    {"first_path", KERB_MEMBER(kerb_lane, first_connection)},
    {"path_count", KERB_MEMBER(kerb_lane, connection_count)},
    {"first_pace", KERB_MEMBER(kerb_lane, first_speed_limit)},
    {"pace_count", KERB_MEMBER(kerb_lane, speed_limit_count), AT_LEAST(1)},
    {"alone_from", KERB_MEMBER(kerb_lane, storage[KERB_STORAGE_SMALL_ALONE].from), UNBOUNDED},
    {"alone_to", KERB_MEMBER(kerb_lane, storage[KERB_STORAGE_SMALL_ALONE].to), UNBOUNDED},
    {"among_from", KERB_MEMBER(kerb_lane, storage[KERB_STORAGE_SMALL_AMONG_LARGE].from), UNBOUNDED},
    {"among_to", KERB_MEMBER(kerb_lane, storage[KERB_STORAGE_SMALL_AMONG_LARGE].to), UNBOUNDED},
    {"large_from", KERB_MEMBER(kerb_lane, storage[KERB_STORAGE_LARGE].from), UNBOUNDED},
    {"large_to", KERB_MEMBER(kerb_lane, storage[KERB_STORAGE_LARGE].to), UNBOUNDED},
    {"access", KERB_MEMBER(kerb_lane, access), KINDS, .optional = true, .fallback = AS_ITS_LINK,
     .needed = network_closes_lanes},
    {"width", KERB_MEMBER(kerb_lane, width), .high = 1000, .optional = true, .needed = lanes_have_widths},
};

static const struct kerb_schema_column LANE_RULES[] = {
    {"lane", KERB_MEMBER(kerb_lane_rule, lane)},
    {"from", KERB_MEMBER(kerb_lane_rule, stretch.from), .high = KERB_LONGEST_LANE},
    {"to", KERB_MEMBER(kerb_lane_rule, stretch.to), .high = KERB_LONGEST_LANE},
    {"kinds", KERB_MEMBER(kerb_lane_rule, kinds), KINDS},
    {"solid", KERB_MEMBER(kerb_lane_rule, solid), .high = 1 << KERB_NEARSIDE | 1 << KERB_OFFSIDE},
    {"speed_limit", KERB_MEMBER(kerb_lane_rule, speed_limit), .high = KERB_FASTEST},
};

static const struct kerb_schema_column PATHS[] = {
    {"first_station", KERB_MEMBER(kerb_connection, shape.first_station)},
    {"station_count", KERB_MEMBER(kerb_connection, shape.station_count), AT_LEAST(2)},
    {"cell_count", KERB_MEMBER(kerb_connection, shape.cell_count), .low = 1, .high = KERB_MOST_LANE_CELLS},
    {"length", KERB_MEMBER(kerb_connection, shape.length), LENGTH},
    {"from_lane", KERB_MEMBER(kerb_connection, from_lane)},
    {"to_lane", KERB_MEMBER(kerb_connection, to_lane)},
    {"signal", KERB_MEMBER(kerb_connection, signal)},
    {"speed_limit", KERB_MEMBER(kerb_connection, speed_limit), SPEED},
    {"curvature", KERB_MEMBER(kerb_connection, curvature), NOT_NEGATIVE},
    {"turn", KERB_MEMBER(kerb_connection, turn), BELOW(KERB_TURN_COUNT)},
    {"flags", KERB_MEMBER(kerb_connection, flags)},
    {"access", KERB_MEMBER(kerb_connection, access), KINDS},
    {"local", KERB_MEMBER(kerb_connection, local), KINDS},
};

static const struct kerb_schema_column STATIONS[] = {
    {"x", KERB_MEMBER(kerb_station, x), COORDINATE},
    {"y", KERB_MEMBER(kerb_station, y), COORDINATE},
    {"z", KERB_MEMBER(kerb_station, z), COORDINATE},
    {"heading", KERB_MEMBER(kerb_station, heading)},
    {"position", KERB_MEMBER(kerb_station, position), .high = KERB_LONGEST_LANE},
    {"level", KERB_MEMBER(kerb_station, level)},
};

static const struct kerb_schema_column PACES[] = {
    {"from", KERB_MEMBER(kerb_speed_limit, from), NOT_NEGATIVE},
    {"speed_limit", KERB_MEMBER(kerb_speed_limit, speed_limit), SPEED},
    {"curvature", KERB_MEMBER(kerb_speed_limit, curvature), NOT_NEGATIVE},
};

static const struct kerb_schema_column CONFLICTS[] = {
    {"path_0", KERB_MEMBER(kerb_conflict, connections[0])},
    {"path_1", KERB_MEMBER(kerb_conflict, connections[1])},
    {"yielder", KERB_MEMBER(kerb_conflict, yielder), BELOW(KERB_YIELDER_COUNT)},
    {"small_from_0", KERB_MEMBER(kerb_conflict, overlaps[KERB_SMALL].stretches[0].from), UNBOUNDED},
    {"small_to_0", KERB_MEMBER(kerb_conflict, overlaps[KERB_SMALL].stretches[0].to), UNBOUNDED},
    {"small_lead_0", KERB_MEMBER(kerb_conflict, overlaps[KERB_SMALL].leads[0]), UNBOUNDED},
    {"small_from_1", KERB_MEMBER(kerb_conflict, overlaps[KERB_SMALL].stretches[1].from), UNBOUNDED},
    {"small_to_1", KERB_MEMBER(kerb_conflict, overlaps[KERB_SMALL].stretches[1].to), UNBOUNDED},
    {"small_lead_1", KERB_MEMBER(kerb_conflict, overlaps[KERB_SMALL].leads[1]), UNBOUNDED},
    {"large_from_0", KERB_MEMBER(kerb_conflict, overlaps[KERB_LARGE].stretches[0].from), UNBOUNDED},
    {"large_to_0", KERB_MEMBER(kerb_conflict, overlaps[KERB_LARGE].stretches[0].to), UNBOUNDED},
    {"large_lead_0", KERB_MEMBER(kerb_conflict, overlaps[KERB_LARGE].leads[0]), UNBOUNDED},
    {"large_from_1", KERB_MEMBER(kerb_conflict, overlaps[KERB_LARGE].stretches[1].from), UNBOUNDED},
    {"large_to_1", KERB_MEMBER(kerb_conflict, overlaps[KERB_LARGE].stretches[1].to), UNBOUNDED},
    {"large_lead_1", KERB_MEMBER(kerb_conflict, overlaps[KERB_LARGE].leads[1]), UNBOUNDED},
};

static const struct kerb_schema_column CONTROLLERS[] = {
    {"junction", KERB_MEMBER(kerb_controller, junction)},
    {"first_signal", KERB_MEMBER(kerb_controller, first_signal)},
    {"signal_count", KERB_MEMBER(kerb_controller, signal_count), .high = KERB_MAX_SIGNALS},
    {"first_phase", KERB_MEMBER(kerb_controller, first_phase)},
    {"phase_count", KERB_MEMBER(kerb_controller, phase_count), AT_LEAST(1)},
    {"offset", KERB_MEMBER(kerb_controller, offset)},
    {"actuated", KERB_MEMBER(kerb_controller, actuated), .high = 1},
};

static const struct kerb_schema_column PHASES[] = {
    {"green", KERB_MEMBER(kerb_phase, green)},
    {"calls", KERB_MEMBER(kerb_phase, calls)},
    {"min_green", KERB_MEMBER(kerb_phase, min_green), DURATION},
    {"max_green", KERB_MEMBER(kerb_phase, max_green), DURATION},
    {"amber", KERB_MEMBER(kerb_phase, amber), DURATION},
    {"all_red", KERB_MEMBER(kerb_phase, all_red), DURATION},
    {"late_amber", KERB_MEMBER(kerb_phase, late_amber), .optional = true, .needed = has_late_ambers},
};

static const struct kerb_schema_column BAYS[] = {
    {"lane", KERB_MEMBER(kerb_bay, lane)},
    {"stop", KERB_MEMBER(kerb_bay, stop)},
    {"from", KERB_MEMBER(kerb_bay, stretch.from), .high = KERB_LONGEST_LANE},
    {"to", KERB_MEMBER(kerb_bay, stretch.to), .high = KERB_LONGEST_LANE},
    {"offset", KERB_MEMBER(kerb_bay, offset), .low = -30, .high = 30},
};

static const struct kerb_schema_column BANS[] = {
    {"first_link", KERB_MEMBER(kerb_ban, first_link)},
    {"link_count", KERB_MEMBER(kerb_ban, link_count), AT_LEAST(3)},
    {"kinds", KERB_MEMBER(kerb_ban, kinds), KINDS},
};

static const struct kerb_schema_column BAN_LINKS[] = {{"link", .type = KERB_TYPE_U32}};

static const struct kerb_schema_column SHARED_LINKS[] = {
    {"link", KERB_MEMBER(kerb_shared_link, link)},
    {"leave", KERB_MEMBER(kerb_shared_link, leave), .low = KERB_NO_GATE, .high = KERB_LONGEST_LANE},
    {"rejoin", KERB_MEMBER(kerb_shared_link, rejoin), .low = KERB_NO_GATE, .high = KERB_LONGEST_LANE},
};

static const struct kerb_schema_table NETWORK_TABLES[] = {
    {"network", KERB_COLUMNS(NETWORK)},
    {"junctions", KERB_COLUMNS(JUNCTIONS), KERB_ROWS(kerb_network, junctions)},
    {"links", KERB_COLUMNS(LINKS), KERB_ROWS(kerb_network, links)},
    {"link_arcs", KERB_COLUMNS(ARCS), KERB_ROWS(kerb_network, link_arcs)},
    {"lanes", KERB_COLUMNS(LANES), KERB_ROWS(kerb_network, lanes)},
    {"paths", KERB_COLUMNS(PATHS), KERB_ROWS(kerb_network, connections)},
    {"stations", KERB_COLUMNS(STATIONS), KERB_ROWS(kerb_network, stations)},
    {"paces", KERB_COLUMNS(PACES), KERB_ROWS(kerb_network, speed_limits)},
    {"lane_rules", KERB_COLUMNS(LANE_RULES), KERB_ROWS(kerb_network, lane_rules), .rare = true},
    {"conflicts", KERB_COLUMNS(CONFLICTS), KERB_ROWS(kerb_network, conflicts)},
    {"controllers", KERB_COLUMNS(CONTROLLERS), KERB_ROWS(kerb_network, controllers)},
    {"phases", KERB_COLUMNS(PHASES), KERB_ROWS(kerb_network, phases)},
    {"bays", KERB_COLUMNS(BAYS), KERB_ROWS(kerb_network, bays), .rare = true},
    {"bans", KERB_COLUMNS(BANS), KERB_ROWS(kerb_network, bans)},
    {"ban_links", KERB_COLUMNS(BAN_LINKS), KERB_ROWS(kerb_network, ban_links)},
    {"surfaces", ZONES, SURFACE_COLUMNS, KERB_ROWS(kerb_network, surfaces.zones), .rare = true},
    {"surface_rings", KERB_COLUMNS(RINGS), KERB_ROWS(kerb_network, surfaces.rings), .rare = true},
    {"surface_corners", KERB_COLUMNS(CORNERS), KERB_ROWS(kerb_network, surfaces.corners), .rare = true},
    {"shared_links", KERB_COLUMNS(SHARED_LINKS), KERB_ROWS(kerb_network, shared_links), .rare = true},
    {"shared_grounds", ZONES, SURFACE_COLUMNS, KERB_ROWS(kerb_network, shared_grounds.zones), .rare = true},
    {"shared_rings", KERB_COLUMNS(RINGS), KERB_ROWS(kerb_network, shared_grounds.rings), .rare = true},
    {"shared_corners", KERB_COLUMNS(CORNERS), KERB_ROWS(kerb_network, shared_grounds.corners), .rare = true},
};

const struct kerb_schema kerb_network_schema = {NETWORK_TABLES, KERB_COUNT_OF(NETWORK_TABLES),
                                                KERB_CHUNK_FROM_GRAPH};

void kerb_network_fill_access(struct kerb_network *network)
{
    for (uint32_t i = 0; i < network->lanes.count; i++) {
        struct kerb_lane *lane = &network->lanes.items[i];
        if (lane->access == AS_ITS_LINK && lane->link < network->links.count)
            lane->access = network->links.items[lane->link].access;
    }
}
