/* Trips with the same stops and shape are a pattern, whose way is matched once. Each part of that way is
 * stored as a fixed route, and each departure makes one bus for each part. */
#include "assign/gtfs/buses.h"

#include "assign/border.h"
#include "assign/gtfs/kerbside.h"
#include "assign/store.h"
#include "base/limits.h"
#include "base/text/clock.h"
#include "base/text/text.h"
#include "geom/projection.h"

#include <stdlib.h>
#include <string.h>

static const double run_on = 5;                    /* m from a bus's last stop to its goal */
static const struct kerb_vec nowhere = {1e8, 1e8}; /* m: for what the map's projection cannot hold */

static const char *const mode_names[KERB_TRANSIT_COUNT] = {"bus", "tram", "metro", "rail", "ferry", "other"};

struct service {
    const struct kerb_departure_time *departure;
    const struct kerb_feed_trip *trip;
    const struct kerb_stop_time *times;
};

/* Of a pattern's stop, and for the trip in hand. */
struct timing {
    double along;              /* m */
    double arrival, departure; /* s from the date's midnight */
};

struct work {
    struct kerb_fitting *fitting;
    const struct kerb_timetable_query *query;
    struct kerb_timetable timetable;
    struct KERB_ARRAY(struct service) services;
    struct kerb_projection *projection;
    struct kerb_router *router;
    struct kerb_line_matcher *matcher;
    struct kerb_arc_index arcs;
    struct kerb_kerbside kerbside;
    uint32_t share;
    /* Of the pattern in hand. */
    struct kerb_polyline places, shape;
    struct kerb_line_trace trace;
    const struct kerb_line_way *way;
    struct kerb_indices routes; /* stored, for each part; KERB_NONE if it cannot be */
    struct kerb_indices stops;  /* the graph's, for each of the way's */
    struct KERB_ARRAY(struct timing) timings;
    /* For the report. */
    uint32_t on_map, buses;
    json_t *lines, *missed;
    struct kerb_error *error;
};

static int compare(double a, double b)
{
    return (a > b) - (a < b);
}

static int compare_patterns(const struct service *a, const struct service *b)
{
    if (a->trip->route != b->trip->route)
        return compare(a->trip->route, b->trip->route);
    if (a->trip->shape != b->trip->shape)
        return compare(a->trip->shape, b->trip->shape);
    for (uint32_t i = 0; a->trip != b->trip && i < a->trip->time_count && i < b->trip->time_count; i++)
        if (a->times[i].stop != b->times[i].stop)
            return compare(a->times[i].stop, b->times[i].stop);
    return compare(a->trip->time_count, b->trip->time_count);
}

static int by_pattern(const void *first, const void *second)
{
    const struct service *a = first;
    const struct service *b = second;
    int order = compare_patterns(a, b);
    order = order ? order : compare(a->departure->start, b->departure->start);
    return order ? order : strcmp(a->trip->id, b->trip->id);
}

static bool list_services(struct work *work)
{
    const struct kerb_timetable *timetable = &work->timetable;
    for (uint32_t i = 0; i < timetable->departures.count; i++) {
        const struct kerb_departure_time *departure = &timetable->departures.items[i];
        const struct kerb_feed_trip *trip = &timetable->trips.items[departure->trip];
        if (!KERB_PUSH(work->services,
                       (struct service){departure, trip, timetable->times.items + trip->first_time}))
            return false;
    }
    if (work->services.count > 0)
        qsort(work->services.items, work->services.count, sizeof *work->services.items, by_pattern);
    return true;
}

static void project(const struct work *work, struct kerb_polyline *line)
{
    if (line->count > 0)
        (void)kerb_projection_from_lonlat(work->projection, line->items, line->count);
    for (uint32_t i = 0; i < line->count; i++)
        line->items[i] = kerb_norm(line->items[i]) < kerb_norm(nowhere) ? line->items[i] : nowhere;
}

static bool match_pattern(struct work *work, const struct service *service)
{
    const struct kerb_timetable *timetable = &work->timetable;
    uint32_t shape = service->trip->shape;
    work->places.count = work->shape.count = 0;
    bool ok = KERB_RESIZE(work->timings, service->trip->time_count);
    for (uint32_t i = 0; ok && i < service->trip->time_count; i++)
        ok = KERB_PUSH(work->places, timetable->stops.items[service->times[i].stop].at);
    if (shape != KERB_NONE)
        for (uint32_t i = timetable->first_points[shape]; ok && i < timetable->first_points[shape + 1]; i++)
            ok = KERB_PUSH(work->shape, timetable->shape_points.items[i].at);
    project(work, &work->places);
    project(work, &work->shape);
    if (!ok || !kerb_line_trace_make(&work->trace, &work->places, &work->shape))
        return false;
    for (uint32_t i = 0; i < work->trace.points.count; i++)
        if (work->trace.points.items[i].stop != KERB_NONE)
            work->timings.items[work->trace.points.items[i].stop].along = work->trace.points.items[i].along;
    work->way = kerb_line_match(work->matcher, &work->trace);
    return work->way != NULL;
}

static const struct kerb_feed_stop *stop_of(const struct work *work, const struct service *service,
                                            uint32_t stop)
{
    return &work->timetable.stops.items[service->times[stop].stop];
}

/* Stores a part's stops, and a route from the first of them, or before, to beyond the last. */
static bool store_part(struct work *work, const struct service *service, const struct kerb_line_part *part)
{
    double length = work->fitting->parameters->vehicles[KERB_BUS].length;
    struct kerb_route route = {part->start, part->goal, work->way->legs.items + part->first_leg,
                               part->leg_count, 0};
    for (uint32_t i = 0; i < part->stop_count; i++) {
        const struct kerb_matched_stop *matched = &work->way->stops.items[part->first_stop + i];
        struct kerb_bus_stand stand;
        if (!kerb_kerbside_find(&work->kerbside, stop_of(work, service, matched->stop), matched, &stand) ||
            !KERB_PUSH(work->stops, stand.stop))
            return false;
        if (i == 0 && matched->spot.link == route.start.link &&
            matched->spot.position == route.start.position)
            route.start.position = stand.front;
        if (i + 1 == part->stop_count && matched->spot.link == route.goal.link)
            route.goal.position = fmaxf(route.goal.position, stand.front + (float)run_on);
    }
    route.start.position -= (float)length / 2;
    route.goal.position -= (float)length / 2;
    enum kerb_cause cause =
        kerb_store_route(work->fitting->world, &work->arcs, work->router, KERB_BUS, length, &route);
    if (cause)
        kerb_warn(work->fitting->warnings,
                  "a part of a line is left out, as the map has no road for one of its turns",
                  "trip \"%.*s\"", KERB_QUOTED(service->trip->id));
    else if (part->follows_gap)
        kerb_warn(work->fitting->warnings,
                  "no road that is open to buses joins two parts of a line, so each has a bus of its own",
                  "trip \"%.*s\"", KERB_QUOTED(service->trip->id));
    return cause != KERB_CAUSE_NO_MEMORY &&
           KERB_PUSH(work->routes, cause ? KERB_NONE : work->fitting->world->graph.demand.routes.count - 1);
}

/* The time at which a bus is so far along, if it goes evenly from one stop to a later one. */
static double time_between(const struct timing *from, const struct timing *to, double along)
{
    double share =
        to->along > from->along ? kerb_clamp((along - from->along) / (to->along - from->along), 0, 1) : 0;
    return round(from->departure + share * (to->arrival - from->departure));
}

static void time_stops(struct work *work, const struct service *service)
{
    struct timing *timings = work->timings.items;
    double shift = service->departure->start - service->trip->start;
    for (uint32_t i = 0, timed = 0; i < service->trip->time_count; i++) {
        if (isnan(service->times[i].arrival))
            continue;
        timings[i].arrival = kerb_clamp(service->times[i].arrival + shift, 0, KERB_LATEST_DEPARTURE);
        timings[i].departure = kerb_clamp(service->times[i].departure + shift, 0, KERB_LATEST_DEPARTURE);
        for (uint32_t k = timed + 1; k < i; k++)
            timings[k].arrival = timings[k].departure =
                time_between(&timings[timed], &timings[i], timings[k].along);
        timed = i;
    }
}

static double start_time(const struct work *work, const struct kerb_line_part *part)
{
    const struct timing *next = work->timings.items;
    while (next + 1 < KERB_END_OF(work->timings) && next->along < part->along)
        next++;
    return next == work->timings.items ? next->departure : time_between(next - 1, next, part->along);
}

struct bus_id {
    char text[KERB_LONGEST_FLOW_ID];
};

static struct bus_id id_of(const struct service *service, uint32_t part)
{
    struct bus_id id;
    unsigned seconds = (unsigned)service->departure->start;
    size_t used = (size_t)snprintf(id.text, sizeof id.text, "%s", service->trip->id);
    if (service->departure->is_repeated)
        used += (size_t)snprintf(id.text + used, sizeof id.text - used, "@%02u:%02u:%02u", seconds / 3600,
                                 seconds / 60 % 60, seconds % 60);
    if (part > 0)
        (void)snprintf(id.text + used, sizeof id.text - used, "/%u", part + 1);
    return id;
}

static bool add_bus(struct work *work, const struct service *service, uint32_t number)
{
    struct kerb_stored_demand *demand = &work->fitting->world->graph.demand;
    const struct kerb_line_part *part = &work->way->parts.items[number];
    if ((uint64_t)demand->calls.count + part->stop_count > KERB_MOST_CALLS)
        return KERB_FAIL(work->error,
                         "%s: its buses make over %d calls, which is the most that a run can have",
                         work->query->path, KERB_MOST_CALLS);
    struct kerb_flow *flow = kerb_store_trip(demand, id_of(service, number).text, start_time(work, part),
                                             work->share, work->routes.items[number]);
    if (!flow)
        return KERB_NO_MEMORY(work->error);
    flow->first_call = demand->calls.count;
    for (uint32_t i = part->first_stop; i < part->first_stop + part->stop_count; i++) {
        uint32_t stop = work->way->stops.items[i].stop;
        const struct timing *timing = &work->timings.items[stop];
        struct kerb_stored_call call = {stop + 1 == work->timings.count ? timing->arrival : timing->departure,
                                        stop > 0 ? (float)work->fitting->parameters->vehicles[KERB_BUS].dwell
                                                 : 0,
                                        work->stops.items[i], .arc = KERB_NONE};
        call.until = service->times[stop].approximate ? 0 : call.until;
        if (service->times[stop].calls && !KERB_PUSH(demand->calls, call))
            return KERB_NO_MEMORY(work->error);
    }
    flow->call_count = demand->calls.count - flow->first_call;
    work->buses++;
    return true;
}

/* Each stop is named once, whichever lines miss it. */
static bool note_missed_stops(struct work *work, const struct service *service)
{
    for (uint32_t i = 0; i < work->way->missed.count; i++) {
        const struct kerb_missed_stop *missed = &work->way->missed.items[i];
        const struct kerb_feed_stop *stop = stop_of(work, service, missed->stop);
        if (json_object_get(work->missed, stop->id))
            continue;
        kerb_warn(
            work->fitting->warnings, "a stop is not on the roads that its line can take, and is left out",
            "\"%.*s\" is %s%.0f m from a road", KERB_QUOTED(stop->id), isinf(missed->distance) ? "over " : "",
            isinf(missed->distance) ? KERB_WIDEST_STOP_SEARCH : missed->distance);
        if (json_object_set_new_nocheck(work->missed, stop->id,
                                        json_pack("{s:s, s:s, s:o}", "name", stop->name, "trip_id",
                                                  service->trip->id, "distance_m",
                                                  kerb_report_number(missed->distance, 0))) != 0)
            return false;
    }
    return true;
}

static bool note_pattern(struct work *work, const struct service *service, uint32_t departures)
{
    const struct kerb_line_way *way = work->way;
    if (!note_missed_stops(work, service))
        return false;
    if (way->parts.count == 0)
        return true;
    if (service->trip->shape != KERB_NONE && !work->trace.has_shape)
        kerb_warn(
            work->fitting->warnings,
            "a shape is missing or does not pass its trip's stops in order, so the way goes by the stops",
            "trip \"%.*s\"", KERB_QUOTED(service->trip->id));
    double length = 0;
    for (uint32_t i = 0; i < way->parts.count; i++)
        length += way->parts.items[i].length;
    const struct kerb_feed_route *route = &work->timetable.routes.items[service->trip->route];
    work->on_map += departures;
    return json_array_append_new(
               work->lines,
               json_pack("{s:s, s:s, s:s, s:i, s:b, s:i, s:o, s:i, s:i, s:i}", "route_id", route->id, "name",
                         route->name, "trip_id", service->trip->id, "departures", (int)departures, "by_shape",
                         work->trace.has_shape, "parts", (int)way->parts.count, "length_m",
                         kerb_report_number(length, 0), "stops", (int)service->trip->time_count,
                         "stops_served", (int)way->stops.count, "stops_missed", (int)way->missed.count)) == 0;
}

static bool add_pattern(struct work *work, const struct service *services, uint32_t count)
{
    work->routes.count = work->stops.count = 0;
    bool ok = match_pattern(work, services) && note_pattern(work, services, count);
    for (uint32_t i = 0; ok && i < work->way->parts.count; i++)
        ok = store_part(work, services, &work->way->parts.items[i]);
    if (!ok)
        return KERB_NO_MEMORY(work->error);
    for (const struct service *service = services; work->routes.count > 0 && service < services + count;
         service++) {
        time_stops(work, service);
        for (uint32_t i = 0; i < work->routes.count; i++)
            if (work->routes.items[i] != KERB_NONE && !add_bus(work, service, i))
                return false;
    }
    return true;
}

static bool add_patterns(struct work *work)
{
    struct kerb_world *world = work->fitting->world;
    work->projection = kerb_projection_open(world->graph.crs, work->error);
    if (!work->projection ||
        !kerb_fitting_router(work->fitting, KERB_KIND_BIT(KERB_BUS), &work->router, work->error))
        return false;
    work->matcher = kerb_line_matcher_create(&world->network, world->graph.side, work->router);
    work->share = kerb_store_type(&world->graph.demand, kerb_kind_name(KERB_BUS), KERB_BUS);
    work->lines = json_array();
    work->missed = json_object();
    if (!work->matcher || work->share == KERB_NONE || !work->lines || !work->missed || !list_services(work) ||
        !kerb_arc_index_build(&work->arcs, &world->graph, &world->network) ||
        !kerb_kerbside_create(&work->kerbside, world, &work->arcs.links))
        return KERB_NO_MEMORY(work->error);
    const struct service *services = work->services.items;
    for (uint32_t first = 0, end = 0; first < work->services.count; first = end) {
        while (end < work->services.count && compare_patterns(&services[first], &services[end]) == 0)
            end++;
        kerb_fitting_progress(work->fitting, "timetable: %u of %u departures", first, work->services.count);
        if (!add_pattern(work, services + first, end - first))
            return false;
    }
    return true;
}

/* With no demand at all a run would make up its own, so having no buses is then an error. */
static bool check_buses(const struct work *work)
{
    const uint32_t *counts = work->timetable.counts;
    char others[sizeof work->fitting->warnings->items->example] = "";
    for (uint32_t mode = KERB_TRANSIT_BUS + 1; mode < KERB_TRANSIT_COUNT; mode++)
        if (counts[mode] > 0)
            (void)snprintf(others + strlen(others), sizeof others - strlen(others), "%s%u by %s",
                           *others ? ", " : "", counts[mode], mode_names[mode]);
    if (*others)
        kerb_warn(work->fitting->warnings, "departures by other modes than the bus are left out", "%s",
                  others);
    if (work->buses > 0)
        return true;
    struct kerb_error cause;
    if (counts[KERB_TRANSIT_BUS] == 0)
        kerb_error_set(&cause, "no bus sets off on %s between --from and --to",
                       kerb_date_text(work->query->date).text);
    else
        kerb_error_set(&cause, "none of its %u buses of that period runs on this map",
                       counts[KERB_TRANSIT_BUS]);
    kerb_warn(work->fitting->warnings, "the timetable adds no buses", "%.100s", cause.message);
    return work->fitting->world->graph.demand.flows.count > 0 ||
           KERB_FAIL(work->error, "%s: %s", work->query->path, cause.message);
}

static json_t *report_of(const struct work *work)
{
    json_t *modes = json_object();
    for (uint32_t mode = 0; mode < KERB_TRANSIT_COUNT; mode++)
        (void)json_object_set_new(modes, mode_names[mode], json_integer(work->timetable.counts[mode]));
    return json_pack("{s:s, s:o, s:i, s:i, s:O, s:O}", "date", kerb_date_text(work->query->date).text,
                     "departures", modes, "on_map", (int)work->on_map, "buses", (int)work->buses, "lines",
                     work->lines, "missed_stops", work->missed);
}

bool kerb_add_buses(struct kerb_fitting *fitting, const struct kerb_timetable_query *query,
                    struct kerb_error *error)
{
    struct work work = {fitting, query, .error = error};
    bool ok =
        (fitting->world->graph.crs ||
         KERB_FAIL(error, "%s: a timetable is in longitude and latitude, but this network is in local metres",
                   query->path)) &&
        kerb_timetable_read(&work.timetable, query, fitting->warnings, error) && add_patterns(&work) &&
        check_buses(&work) && kerb_fitting_report(fitting, "gtfs", report_of(&work), error);
    kerb_timetable_free(&work.timetable);
    kerb_projection_close(work.projection);
    kerb_line_matcher_free(work.matcher);
    kerb_router_free(work.router);
    kerb_arc_index_free(&work.arcs);
    kerb_kerbside_free(&work.kerbside);
    json_decref(work.lines);
    json_decref(work.missed);
    void *arrays[] = {work.services.items, work.places.items, work.shape.items,  work.trace.points.items,
                      work.routes.items,   work.stops.items,  work.timings.items};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
    return ok;
}
