/* Every line has two points or more, and every polygon a ring. A track is held only until its agent arrives.
 */
#include "export/exchange/layers.h"

#include "net/stops.h"
#include "net/walk/runs.h"

#include <stdlib.h>
#include <string.h>

#define TEXT(words) ((struct kerb_datum){(words), 0})
#define NUMBER(value) ((struct kerb_datum){NULL, (double)(value)})
#define KNOWN(value) NUMBER((value) != 0 ? (double)(value) : NAN)

enum {
    NAME_WIDTH = 254, /* the most that a .dbf file allows */
    WORD_WIDTH = 14,
    KINDS_WIDTH = 24,
    INDEX_WIDTH = 9,
    NUMBER_WIDTH = 14,
    ID_WIDTH = 18
};

static const double KMH = 3.6; /* in 1 m/s */

static bool emit(struct kerb_feature_sink *sink, struct kerb_vehicle_figure *figure, const double *times,
                 const struct kerb_datum *data)
{
    if (sink->layer->geometry == KERB_GEOMETRY_POLYGON && figure->rings.count == 0)
        return true;
    for (struct kerb_point *point = figure->points.items; point < KERB_END_OF(figure->points); point++) {
        struct kerb_vec at = kerb_plan(*point);
        if (!kerb_job_place(sink->job, &at))
            return false;
        *point = (struct kerb_point){at.x, at.y, point->z};
    }
    bool ok = sink->add(sink, &(struct kerb_export_feature){figure, times, data});
    sink->count++;
    return ok;
}

static const struct kerb_layer_field ROAD_FIELDS[] = {{"edge", INDEX_WIDTH, 0},
                                                      {"road", INDEX_WIDTH, 0},
                                                      {"source_id", ID_WIDTH, 0},
                                                      {"name", NAME_WIDTH, KERB_TEXT_FIELD},
                                                      {"highway", WORD_WIDTH + 2, KERB_TEXT_FIELD},
                                                      {"oneway", 3, KERB_TEXT_FIELD},
                                                      {"lanes", 2, 0},
                                                      {"lanes_fwd", 2, 0},
                                                      {"lanes_back", 2, 0},
                                                      {"maxspeed", INDEX_WIDTH, 1},
                                                      {"junction", WORD_WIDTH, KERB_TEXT_FIELD},
                                                      {"bridge", 3, KERB_TEXT_FIELD},
                                                      {"tunnel", 3, KERB_TEXT_FIELD},
                                                      {"layer", 4, 0},
                                                      {"length_m", NUMBER_WIDTH, 2},
                                                      {"id", KERB_LONGEST_SOURCE_ID, KERB_TEXT_FIELD},
                                                      {"bus_fwd", 2, 0},
                                                      {"bus_back", 2, 0},
                                                      {"cycle_fwd", WORD_WIDTH, KERB_TEXT_FIELD},
                                                      {"cycle_back", WORD_WIDTH, KERB_TEXT_FIELD},
                                                      {"hgv_speed", INDEX_WIDTH, 1}};

static const char *const cycle_lanes[KERB_CYCLE_LANE_COUNT] = {"", "unmarked", "lane", "track"};

static struct kerb_datum yes_if(bool condition)
{
    return TEXT(condition ? "yes" : "no");
}

static bool produce_roads(struct kerb_feature_sink *sink, struct kerb_vehicle_figure *figure)
{
    const struct kerb_graph *graph = &sink->job->world->graph;
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[i];
        /* A one-way line runs the way of its traffic. */
        bool reversed = edge->directions[KERB_FORWARD].lanes == 0;
        const struct kerb_direction *ahead = &edge->directions[reversed];
        const struct kerb_direction *back = &edge->directions[!reversed];
        if (!KERB_RESIZE(figure->points, edge->point_count))
            return KERB_NO_MEMORY(sink->job->error);
        for (uint32_t j = 0; j < edge->point_count; j++)
            figure->points.items[reversed ? edge->point_count - 1 - j : j] =
                graph->points.items[edge->first_point + j];
        char highway[2 * WORD_WIDTH];
        bool slip = edge->flags & KERB_EDGE_SLIP_ROAD && edge->road_class <= KERB_TERTIARY;
        (void)snprintf(highway, sizeof highway, "%s%s", kerb_road_class_name(edge->road_class),
                       slip ? "_link" : "");
        struct kerb_source_id id = kerb_edge_id(graph, i);
        const struct kerb_datum data[KERB_COUNT_OF(ROAD_FIELDS)] = {
            NUMBER(i),
            NUMBER(edge->road),
            KNOWN(edge->source_id),
            TEXT(kerb_graph_name(graph, edge->name)),
            TEXT(highway),
            yes_if(back->lanes == 0),
            NUMBER(edge->flags & KERB_EDGE_SINGLE_TRACK ? 1 : ahead->lanes + back->lanes),
            NUMBER(ahead->lanes),
            NUMBER(back->lanes),
            NUMBER(ahead->speed_limit * KMH),
            TEXT(edge->flags & KERB_EDGE_ROUNDABOUT ? "roundabout" : ""),
            yes_if(edge->flags & KERB_EDGE_BRIDGE),
            yes_if(edge->flags & KERB_EDGE_TUNNEL),
            NUMBER(edge->level),
            NUMBER(kerb_edge_length(graph, edge)),
            TEXT(id.text),
            NUMBER(kerb_arc_bus_lanes(graph, kerb_arc(i, reversed))),
            NUMBER(kerb_arc_bus_lanes(graph, kerb_arc(i, !reversed))),
            TEXT(cycle_lanes[ahead->cycle_lane]),
            TEXT(cycle_lanes[back->cycle_lane]),
            KNOWN(ahead->kind_limits[KERB_TRUCK] * KMH)};
        if (!emit(sink, figure, NULL, data))
            return false;
    }
    return true;
}

static const struct kerb_layer_field LANE_FIELDS[] = {{"link", INDEX_WIDTH, 0},
                                                      {"lane", 2, 0},
                                                      {"junction", INDEX_WIDTH, 0},
                                                      {"to_link", INDEX_WIDTH, 0},
                                                      {"to_lane", 2, 0},
                                                      {"turn", WORD_WIDTH, KERB_TEXT_FIELD},
                                                      {"name", NAME_WIDTH, KERB_TEXT_FIELD},
                                                      {"maxspeed", INDEX_WIDTH, 1},
                                                      {"width_m", INDEX_WIDTH, 2},
                                                      {"length_m", NUMBER_WIDTH, 2},
                                                      {"link_id", KERB_LONGEST_SOURCE_ID, KERB_TEXT_FIELD},
                                                      {"access", KINDS_WIDTH, KERB_TEXT_FIELD},
                                                      {"solid_m", NUMBER_WIDTH, 2}};

static void list_kinds(unsigned kinds, char list[KINDS_WIDTH])
{
    *list = '\0';
    for (enum kerb_kind kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        if (kinds & KERB_KIND_BIT(kind))
            (void)snprintf(list + strlen(list), KINDS_WIDTH - strlen(list), "%s%s", *list ? " " : "",
                           kerb_kind_name(kind));
}

/* The lane, or the connection that leaves it. */
static bool emit_lane(struct kerb_feature_sink *sink, struct kerb_vehicle_figure *figure, uint32_t index,
                      const struct kerb_connection *connection)
{
    static const char *const turns[KERB_TURN_COUNT] = {"straight", "left", "right", "back"};
    const struct kerb_network *network = &sink->job->world->network;
    const struct kerb_lane *lane = &network->lanes.items[index];
    const struct kerb_link *link = &network->links.items[lane->link];
    const struct kerb_shape *shape = connection ? &connection->shape : &lane->shape;
    if (!KERB_RESIZE(figure->points, shape->station_count))
        return KERB_NO_MEMORY(sink->job->error);
    for (uint32_t i = 0; i < shape->station_count; i++) {
        const struct kerb_station *station = &network->stations.items[shape->first_station + i];
        figure->points.items[i] = (struct kerb_point){station->x, station->y, station->z};
    }
    uint32_t next = connection ? network->lanes.items[connection->to_lane].link : 0;
    struct kerb_source_id id = kerb_link_id(&sink->job->world->graph, network, lane->link);
    char kinds[KINDS_WIDTH];
    list_kinds(connection ? kerb_connection_access(network, connection) : lane->access, kinds);
    const struct kerb_datum data[KERB_COUNT_OF(LANE_FIELDS)] = {
        NUMBER(lane->link),
        NUMBER(index - link->first_lane),
        NUMBER(connection ? (double)link->to : NAN),
        NUMBER(connection ? (double)next : NAN),
        NUMBER(connection ? (double)(connection->to_lane - network->links.items[next].first_lane) : NAN),
        TEXT(connection ? turns[connection->turn] : ""),
        TEXT(kerb_graph_name(&sink->job->world->graph, link->name)),
        NUMBER(KMH * (connection ? connection->speed_limit
                                 : network->speed_limits.items[lane->first_speed_limit].speed_limit)),
        NUMBER(kerb_lane_width(network, index)),
        NUMBER(shape->length),
        TEXT(id.text),
        TEXT(kinds),
        NUMBER(connection ? NAN : kerb_solid_length(network, index))};
    return emit(sink, figure, NULL, data);
}

static bool produce_lanes(struct kerb_feature_sink *sink, struct kerb_vehicle_figure *figure)
{
    const struct kerb_network *network = &sink->job->world->network;
    bool ok = true;
    for (uint32_t i = 0; ok && i < network->lanes.count; i++)
        ok = emit_lane(sink, figure, i, NULL);
    for (uint32_t i = 0; ok && i < network->connections.count; i++)
        ok = emit_lane(sink, figure, network->connections.items[i].from_lane, &network->connections.items[i]);
    return ok;
}

static const struct kerb_layer_field JUNCTION_FIELDS[] = {
    {"junction", INDEX_WIDTH, 0},     {"paths", INDEX_WIDTH, 0},
    {"signals", 3, KERB_TEXT_FIELD},  {"roundabout", 3, KERB_TEXT_FIELD},
    {"terminal", 3, KERB_TEXT_FIELD}, {"id", KERB_LONGEST_SOURCE_ID, KERB_TEXT_FIELD}};

static bool produce_junctions(struct kerb_feature_sink *sink, struct kerb_vehicle_figure *figure)
{
    const struct kerb_world *world = sink->job->world;
    struct kerb_surface surface = {0};
    bool ok = kerb_surface_build(&surface, &world->graph, &world->network, (struct kerb_surface_settings){0},
                                 sink->job->error);
    for (uint32_t i = 0; ok && i < surface.patches.count; i++) {
        const struct kerb_patch *patch = &surface.patches.items[i];
        if (patch->type != KERB_PATCH_JUNCTION)
            continue;
        const struct kerb_junction *junction = &world->network.junctions.items[patch->source];
        struct kerb_source_id id = kerb_junction_id(&world->graph, &world->network, patch->source);
        const struct kerb_datum data[KERB_COUNT_OF(JUNCTION_FIELDS)] = {
            NUMBER(patch->source),
            NUMBER(junction->connection_count),
            yes_if(junction->controller != KERB_NONE),
            yes_if(junction->flags & KERB_JUNCTION_ROUNDABOUT),
            yes_if(junction->flags & KERB_JUNCTION_TERMINAL),
            TEXT(id.text)};
        ok = (kerb_figure_of_patch(figure, &surface, patch) || KERB_NO_MEMORY(sink->job->error)) &&
             emit(sink, figure, NULL, data);
    }
    kerb_surface_free(&surface);
    return ok;
}

static const struct kerb_layer_field WALKWAY_FIELDS[] = {{"type", WORD_WIDTH, KERB_TEXT_FIELD}};

struct walking {
    struct kerb_feature_sink *sink;
    struct kerb_vehicle_figure *figure;
    bool refused; /* by the sink, which has given the cause */
};

static bool emit_walkway(void *context, const struct kerb_walk_run *run)
{
    static const char *const types[] = {
        [KERB_WALKWAY_PAVEMENT] = "pavement", [KERB_WALKWAY_FOOTWAY] = "footway",
        [KERB_WALKWAY_VERGE] = "verge",       [KERB_WALKWAY_UNMARKED] = "unmarked",
        [KERB_WALKWAY_ZEBRA] = "zebra",       [KERB_WALKWAY_SIGNAL] = "signal"};
    struct walking *walking = context;
    if (!KERB_RESIZE(walking->figure->points, run->count))
        return false;
    memcpy(walking->figure->points.items, run->points, run->count * sizeof *run->points);
    walking->refused = !emit(walking->sink, walking->figure, NULL, &TEXT(types[run->type]));
    return !walking->refused;
}

static bool produce_walkways(struct kerb_feature_sink *sink, struct kerb_vehicle_figure *figure)
{
    struct walking walking = {sink, figure, false};
    return kerb_walk_runs_visit(sink->job->world, NULL, emit_walkway, &walking) ||
           (!walking.refused && KERB_NO_MEMORY(sink->job->error));
}

static const struct kerb_layer_field AREA_FIELDS[] = {{"role", WORD_WIDTH, KERB_TEXT_FIELD},
                                                      {"name", NAME_WIDTH, KERB_TEXT_FIELD},
                                                      {"source_id", ID_WIDTH, 0},
                                                      {"area_m2", NUMBER_WIDTH, 2}};

static bool produce_areas(struct kerb_feature_sink *sink, struct kerb_vehicle_figure *figure)
{
    const struct kerb_scene *scene = &sink->job->world->graph.scene;
    bool ok = true;
    for (uint32_t i = 0; ok && i < scene->zones.count; i++) {
        const struct kerb_zone *zone = &scene->zones.items[i];
        const struct kerb_datum data[KERB_COUNT_OF(AREA_FIELDS)] = {
            TEXT(kerb_role_name(zone->role)), TEXT(zone->name ? zone->name : ""), KNOWN(zone->source_id),
            NUMBER(kerb_zone_area(scene, zone))};
        ok = (kerb_figure_of_zone(figure, scene, zone) || KERB_NO_MEMORY(sink->job->error)) &&
             emit(sink, figure, NULL, data);
    }
    return ok;
}

static const struct kerb_layer_field BUILDING_FIELDS[] = {{"height_m", INDEX_WIDTH, 1}};

static bool produce_buildings(struct kerb_feature_sink *sink, struct kerb_vehicle_figure *figure)
{
    const struct kerb_backdrop *backdrop = &sink->job->world->backdrop;
    bool ok = true;
    for (struct kerb_building_cursor cursor = {0}; ok && cursor.building < backdrop->buildings.count;) {
        struct kerb_datum height = KNOWN(backdrop->buildings.items[cursor.building].height);
        ok = (kerb_figure_of_building(figure, backdrop, &cursor) || KERB_NO_MEMORY(sink->job->error)) &&
             emit(sink, figure, NULL, &height);
    }
    return ok;
}

static const struct kerb_layer_field STOP_FIELDS[] = {
    {"id", NAME_WIDTH, KERB_TEXT_FIELD}, {"name", NAME_WIDTH, KERB_TEXT_FIELD}, {"edge", INDEX_WIDTH, 0},
    {"heading", INDEX_WIDTH, 2},         {"length_m", INDEX_WIDTH, 2},          {"bay", 3, KERB_TEXT_FIELD}};

static bool produce_stops(struct kerb_feature_sink *sink, struct kerb_vehicle_figure *figure)
{
    const struct kerb_graph *graph = &sink->job->world->graph;
    bool ok = KERB_RESIZE(figure->points, 1) || KERB_NO_MEMORY(sink->job->error);
    for (uint32_t i = 0; ok && i < graph->stops.count; i++) {
        const struct kerb_stop *stop = &graph->stops.items[i];
        struct kerb_arc_point head = kerb_arc_point(graph, stop->arc, stop->to);
        uint32_t edge = stop->arc / 2;
        const struct kerb_datum data[KERB_COUNT_OF(STOP_FIELDS)] = {
            TEXT(stop->id ? stop->id : ""),
            TEXT(stop->name ? stop->name : ""),
            NUMBER(edge),
            NUMBER(fmod(atan2(head.ahead.y, head.ahead.x) / KERB_DEGREES(1) + 360, 360)),
            NUMBER(stop->to - stop->from),
            yes_if(stop->bay)};
        const struct kerb_edge *road = &graph->edges.items[edge];
        const struct kerb_point *nearest = graph->points.items + road->first_point;
        for (const struct kerb_point *point = nearest, *end = point + road->point_count; point < end; point++)
            if (kerb_distance(kerb_plan(*point), head.at) < kerb_distance(kerb_plan(*nearest), head.at))
                nearest = point;
        figure->points.items[0] = (struct kerb_point){head.at.x, head.at.y, nearest->z};
        ok = emit(sink, figure, NULL, data);
    }
    return ok;
}

static const struct kerb_layer_field TRACK_FIELDS[] = {
    {"id", NAME_WIDTH, KERB_TEXT_FIELD}, {"kind", WORD_WIDTH, KERB_TEXT_FIELD}, {"depart_s", NUMBER_WIDTH, 3},
    {"arrive_s", NUMBER_WIDTH, 3},       {"length_m", INDEX_WIDTH, 2},          {"width_m", INDEX_WIDTH, 2}};

struct track {
    struct kerb_vehicle_figure line;
    struct KERB_ARRAY(double) times;
};

static bool extend_track(struct track *track, struct kerb_point point, double time)
{
    return KERB_PUSH(track->line.points, point) && KERB_PUSH(track->times, time);
}

static bool emit_track(struct kerb_feature_sink *sink, struct track *track, const struct kerb_agent *agent,
                       double arrive)
{
    if (track->times.count == 0)
        return true;
    if (track->times.count == 1 && !extend_track(track, track->line.points.items[0], track->times.items[0]))
        return KERB_NO_MEMORY(sink->job->error);
    const struct kerb_datum data[KERB_COUNT_OF(TRACK_FIELDS)] = {
        TEXT(agent->id),       TEXT(kerb_kind_name(agent->kind)),
        NUMBER(agent->depart), NUMBER(arrive),
        NUMBER(agent->length), NUMBER(agent->width)};
    bool ok = emit(sink, &track->line, track->times.items, data);
    track->line.points.count = track->times.count = 0;
    return ok;
}

static bool produce_tracks(struct kerb_feature_sink *sink, struct kerb_vehicle_figure *figure)
{
    (void)figure;
    struct kerb_job *job = sink->job;
    struct KERB_ARRAY(struct track) tracks = {0};
    struct kerb_event event = {0};
    bool ok = KERB_RESERVE(tracks, 1) || KERB_NO_MEMORY(job->error);
    while (ok && (ok = kerb_job_next(job, &event)) && event.type != KERB_EVENT_END) {
        if (event.type == KERB_EVENT_DEPARTURE && event.agent >= tracks.count)
            ok = KERB_RESIZE(tracks, (size_t)event.agent + 1) || KERB_NO_MEMORY(job->error);
        if (event.type == KERB_EVENT_ARRIVAL)
            ok = emit_track(sink, &tracks.items[event.agent], &event.agents[event.agent], event.time);
        for (uint32_t i = 0; ok && event.type == KERB_EVENT_FRAME && i < event.frame.sample_count; i++) {
            const struct kerb_sample *sample = &event.frame.samples[i];
            ok = extend_track(&tracks.items[sample->agent],
                              (struct kerb_point){sample->x, sample->y, sample->z}, event.time) ||
                 KERB_NO_MEMORY(job->error);
        }
    }
    for (uint32_t i = 0; i < tracks.count; i++) {
        ok = ok && emit_track(sink, &tracks.items[i], &event.agents[i], NAN);
        kerb_figure_free(&tracks.items[i].line);
        free(tracks.items[i].times.items);
    }
    free(tracks.items);
    return ok;
}

/* There are many points, and a .dbf file pads every id to the full width. */
static const struct kerb_layer_field POINT_FIELDS[] = {{"t_s", NUMBER_WIDTH, 3},
                                                       {"id", NAME_WIDTH / 4, KERB_TEXT_FIELD},
                                                       {"kind", WORD_WIDTH, KERB_TEXT_FIELD},
                                                       {"heading", INDEX_WIDTH, 2},
                                                       {"speed_m_s", INDEX_WIDTH, 3},
                                                       {"accel_m_s2", INDEX_WIDTH, 2}};

static bool produce_points(struct kerb_feature_sink *sink, struct kerb_vehicle_figure *figure)
{
    struct kerb_event event;
    bool ok = KERB_RESIZE(figure->points, 1) || KERB_NO_MEMORY(sink->job->error);
    while (ok && (ok = kerb_job_next(sink->job, &event)) && event.type != KERB_EVENT_END) {
        for (uint32_t i = 0; ok && event.type == KERB_EVENT_FRAME && i < event.frame.sample_count; i++) {
            const struct kerb_sample *sample = &event.frame.samples[i];
            const struct kerb_agent *agent = &event.agents[sample->agent];
            const struct kerb_datum data[KERB_COUNT_OF(POINT_FIELDS)] = {
                NUMBER(event.time),
                TEXT(agent->id),
                TEXT(kerb_kind_name(agent->kind)),
                NUMBER(sample->heading / KERB_DEGREES(1)),
                NUMBER(sample->speed),
                NUMBER(sample->accel)};
            figure->points.items[0] = (struct kerb_point){sample->x, sample->y, sample->z};
            ok = emit(sink, figure, NULL, data);
        }
    }
    return ok;
}

#define FIELDS(list) (list), KERB_COUNT_OF(list)

static const struct kerb_layer_kind LAYERS[KERB_EXPORT_COUNT] = {
    {KERB_EXPORT_ROADS, KERB_GEOMETRY_LINE, FIELDS(ROAD_FIELDS), produce_roads},
    {KERB_EXPORT_LANES, KERB_GEOMETRY_LINE, FIELDS(LANE_FIELDS), produce_lanes},
    {KERB_EXPORT_JUNCTIONS, KERB_GEOMETRY_POLYGON, FIELDS(JUNCTION_FIELDS), produce_junctions},
    {KERB_EXPORT_WALKWAYS, KERB_GEOMETRY_LINE, FIELDS(WALKWAY_FIELDS), produce_walkways},
    {KERB_EXPORT_AREAS, KERB_GEOMETRY_POLYGON, FIELDS(AREA_FIELDS), produce_areas},
    {KERB_EXPORT_BUILDINGS, KERB_GEOMETRY_POLYGON, FIELDS(BUILDING_FIELDS), produce_buildings},
    {KERB_EXPORT_STOPS, KERB_GEOMETRY_POINT, FIELDS(STOP_FIELDS), produce_stops},
    {KERB_EXPORT_TRACKS, KERB_GEOMETRY_LINE, FIELDS(TRACK_FIELDS), produce_tracks},
    {KERB_EXPORT_POINTS, KERB_GEOMETRY_POINT, FIELDS(POINT_FIELDS), produce_points}};

const struct kerb_layer_kind *kerb_choose_layer(const struct kerb_job *job)
{
    const struct kerb_graph *graph = &job->world->graph;
    if (job->settings->layer != KERB_EXPORT_USUAL)
        return &LAYERS[job->settings->layer];
    if (kerb_track_interval(job->reader) > 0)
        return &LAYERS[KERB_EXPORT_TRACKS];
    return &LAYERS[graph->edges.count == 0 && graph->scene.zones.count ? KERB_EXPORT_AREAS
                                                                       : KERB_EXPORT_ROADS];
}

bool kerb_produce_layer(struct kerb_feature_sink *sink)
{
    struct kerb_vehicle_figure figure = {0};
    bool ok = sink->layer->produce(sink, &figure);
    kerb_figure_free(&figure);
    if (ok && sink->count == 0 && sink->layer->layer < KERB_EXPORT_TRACKS)
        kerb_warn(sink->job->warnings, "the layer is empty", "%s has no %s", sink->job->name,
                  kerb_export_layer_names[sink->layer->layer]);
    return ok;
}
