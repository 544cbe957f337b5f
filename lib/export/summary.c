/* The summary is built as JSON. Jansson's packing fails on a null part, so lack of memory surfaces once. */
#include "export/summary.h"

#include "base/c_locale.h"
#include "base/text/escape.h"
#include "export/surface.h"
#include "geom/grid.h"

#include <jansson.h>
#include <stdlib.h>

enum {
    DIGITS = 15,
    KEY_WIDTH = 24, /* columns, with the indent */
    INDENT = 2,
    LAST_ASCII = 0x7f
};

static const double THOUSAND = 1000;

struct tally {
    json_int_t frames, samples, departed, arrived, most_at_once;
    json_int_t kinds[KERB_KIND_COUNT];
    double start, end;   /* s: the first and last event */
    double trip_seconds; /* summed over arrivals */
    struct kerb_box box;
};

/* To three decimals; null if it is not finite. */
static json_t *number(double value)
{
    return isfinite(value) ? json_real(round(value * THOUSAND) / THOUSAND + 0.0) : json_null();
}

/* Settings may hold file names in any encoding, and JSON has only UTF-8. */
static json_t *text(const char *value)
{
    json_t *string = json_string(value ? value : "");
    char *plain = string || !value ? NULL : strdup(value);
    for (char *at = plain; at && *at; at++)
        if ((unsigned char)*at > LAST_ASCII)
            *at = '?';
    string = plain ? json_string(plain) : string;
    free(plain);
    return string;
}

static json_t *describe_box(struct kerb_box box)
{
    if (box.west > box.east)
        return json_null();
    return json_pack("[oooo]", number(box.west), number(box.south), number(box.east), number(box.north));
}

static json_t *with_item(json_t *array, json_t *item)
{
    if (json_array_append_new(array, item) == 0)
        return array;
    json_decref(array);
    return NULL;
}

static json_t *with_member(json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new(object, key, value) == 0)
        return object;
    json_decref(object);
    return NULL;
}

static json_t *describe_graph(const struct kerb_graph *graph)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i < graph->points.count; i++)
        kerb_box_include(&box, kerb_plan(graph->points.items[i]), 0);
    double lengths[KERB_ROAD_CLASS_COUNT] = {0};
    json_int_t one_way = 0;
    double bus_lanes = 0;
    double cycle_lanes = 0;
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[i];
        double km = kerb_edge_length(graph, edge) / THOUSAND;
        lengths[edge->road_class] += km;
        for (uint32_t way = KERB_FORWARD; way <= KERB_BACKWARD; way++) {
            bus_lanes += km * kerb_arc_bus_lanes(graph, kerb_arc(i, way));
            cycle_lanes += edge->directions[way].cycle_lane ? km : 0;
        }
        one_way += !edge->directions[KERB_FORWARD].lanes != !edge->directions[KERB_BACKWARD].lanes;
    }
    double total = 0;
    json_t *classes = json_object();
    for (enum kerb_road_class road_class = 0; road_class < KERB_ROAD_CLASS_COUNT; road_class++) {
        total += lengths[road_class];
        if (lengths[road_class] > 0)
            classes = with_member(classes, kerb_road_class_name(road_class), number(lengths[road_class]));
    }
    return json_pack("{so ss so sI sI sI sI sI so so sI so so}", "crs",
                     graph->crs ? text(graph->crs) : json_null(), "side",
                     graph->side == KERB_DRIVE_LEFT ? "left" : "right", "bounds", describe_box(box),
                     "vertices", (json_int_t)graph->vertices.count, "edges", (json_int_t)graph->edges.count,
                     "one_way_edges", one_way, "roads", (json_int_t)graph->road_count, "restrictions",
                     (json_int_t)graph->restrictions.count, "km", number(total), "km_by_class", classes,
                     "text_ids", (json_int_t)graph->ids.vertices.count + graph->ids.edges.count,
                     "bus_lane_km", number(bus_lanes), "cycle_lane_km", number(cycle_lanes));
}

static json_t *describe_network(const struct kerb_network *network)
{
    double length = 0;
    double solid = 0;
    json_int_t cells = 0;
    json_int_t terminals = 0;
    json_int_t reserved = 0;
    for (uint32_t i = 0; i < network->lanes.count; i++) {
        length += network->lanes.items[i].shape.length;
        solid += kerb_solid_length(network, i);
        cells += network->lanes.items[i].shape.cell_count;
        reserved +=
            network->lanes.items[i].access != network->links.items[network->lanes.items[i].link].access;
    }
    for (uint32_t i = 0; i < network->connections.count; i++)
        cells += network->connections.items[i].shape.cell_count;
    for (uint32_t i = 0; i < network->junctions.count; i++)
        terminals += (network->junctions.items[i].flags & KERB_JUNCTION_TERMINAL) != 0;
    const struct {
        const char *key;
        json_int_t count;
    } counts[] = {{"junctions", network->junctions.count},
                  {"terminals", terminals},
                  {"links", network->links.count},
                  {"lanes", network->lanes.count},
                  {"paths", network->connections.count},
                  {"conflicts", network->conflicts.count},
                  {"controllers", network->controllers.count},
                  {"signals", network->signal_count},
                  {"bans", network->bans.count},
                  {"cells", cells}};
    json_t *object = json_object();
    for (uint32_t i = 0; i < KERB_COUNT_OF(counts); i++)
        object = with_member(object, counts[i].key, json_integer(counts[i].count));
    object = with_member(object, "cell_length", number(network->cell_length));
    object = with_member(object, "lane_km", number(length / THOUSAND));
    object = with_member(object, "reserved_lanes", json_integer(reserved));
    return with_member(object, "solid_line_km", number(solid / THOUSAND));
}

static json_t *describe_stops(const struct kerb_graph *graph)
{
    json_int_t bays = 0;
    for (uint32_t i = 0; i < graph->stops.count; i++)
        bays += graph->stops.items[i].bay;
    return graph->stops.count ? json_pack("{sI sI}", "count", (json_int_t)graph->stops.count, "bays", bays)
                              : json_null();
}

/* A random flow counts as its mean, and a distribution as its first member. */
static json_t *describe_demand(const struct kerb_stored_demand *demand)
{
    double walks = 0;
    double trips = 0;
    double fixed = 0;
    double calls = 0;
    double first = INFINITY;
    double last = -INFINITY;
    json_int_t flows = 0;
    for (const struct kerb_flow *flow = demand->flows.items; flow < KERB_END_OF(demand->flows); flow++) {
        const struct kerb_stored_route *route = &demand->routes.items[flow->first_route];
        double size = kerb_flow_size(flow);
        trips += size;
        walks +=
            demand->types.items[demand->type_shares.items[flow->first_share].type].kind == KERB_PEDESTRIAN
                ? size
                : 0;
        fixed += route->flags & KERB_ROUTE_FIXED ? size : 0;
        calls += size * (route->call_count + flow->call_count);
        flows += flow->spacing != KERB_ONE_TRIP;
        first = kerb_min(first, flow->begin);
        last = kerb_max(last,
                        flow->begin + kerb_max(size - (flow->spacing <= KERB_EVEN_FLOW), 0) * flow->period);
    }
    return json_pack("{sI sI sI sI sI sI so so so}", "trips", (json_int_t)llround(trips), "walks",
                     (json_int_t)llround(walks), "on_fixed_routes", (json_int_t)llround(fixed), "calls",
                     (json_int_t)llround(calls), "flows", flows, "types", (json_int_t)demand->types.count,
                     "first_departure", number(first), "last_departure", number(last), "end",
                     number(demand->end > 0 ? demand->end : NAN));
}

static void count_event(struct tally *tally, const struct kerb_event *event)
{
    tally->start = kerb_min(tally->start, event->time);
    tally->end = kerb_max(tally->end, event->time);
    if (event->type == KERB_EVENT_DEPARTURE) {
        tally->departed++;
        tally->kinds[event->agents[event->agent].kind]++;
    } else if (event->type == KERB_EVENT_ARRIVAL) {
        tally->arrived++;
        tally->trip_seconds += event->time - event->agents[event->agent].depart;
    } else {
        const struct kerb_frame *frame = &event->frame;
        tally->frames++;
        tally->samples += frame->sample_count;
        if (frame->sample_count > tally->most_at_once)
            tally->most_at_once = frame->sample_count;
        for (uint32_t i = 0; i < frame->sample_count; i++)
            kerb_box_include(&tally->box, (struct kerb_vec){frame->samples[i].x, frame->samples[i].y}, 0);
    }
}

static json_t *describe_tracks(const struct kerb_track_reader *reader, const struct tally *tally)
{
    json_t *kinds = json_object();
    for (enum kerb_kind kind = 0; kind < KERB_KIND_COUNT; kind++)
        if (tally->kinds[kind] > 0)
            kinds = with_member(kinds, kerb_kind_name(kind), json_integer(tally->kinds[kind]));
    return json_pack("{so so so so sI sI sI sI sI sI so so}", "start", number(tally->start), "end",
                     number(tally->end), "interval", number(kerb_track_interval(reader)), "bounds",
                     describe_box(tally->box), "frames", tally->frames, "samples", tally->samples,
                     "most_at_once", tally->most_at_once, "departed", tally->departed, "arrived",
                     tally->arrived, "running", tally->departed - tally->arrived, "mean_trip_seconds",
                     number(tally->arrived ? tally->trip_seconds / (double)tally->arrived : NAN), "kinds",
                     kinds);
}

static json_t *describe(const struct kerb_track_reader *reader, const struct tally *tally)
{
    const struct kerb_world *world = kerb_track_world(reader);
    json_t *provenance = json_array();
    for (uint32_t i = 0; i < world->provenance.count; i++) {
        const struct kerb_record *record = &world->provenance.items[i];
        provenance =
            with_item(provenance, json_pack("{so so so}", "tool", text(record->tool), "version",
                                            text(record->version), "settings", text(record->settings)));
    }
    json_t *foreign = json_array();
    for (uint32_t i = 0; i < world->foreign.count; i++)
        foreign = with_item(foreign, text(world->foreign.items[i].name));
    return json_pack("{so so so so so so so}", "provenance", provenance, "graph",
                     describe_graph(&world->graph), "network",
                     world->has_network ? describe_network(&world->network) : json_null(), "tracks",
                     kerb_track_resolution(reader) ? describe_tracks(reader, tally) : json_null(),
                     "foreign_chunks", foreign, "stops", describe_stops(&world->graph), "demand",
                     world->graph.demand.flows.count ? describe_demand(&world->graph.demand) : json_null());
}

static void print_scalar(const json_t *value, FILE *file)
{
    if (json_is_number(value))
        (void)kerb_fprintf(file, "%.*g", DIGITS, json_number_value(value));
    else if (json_is_string(value))
        kerb_print_escaped(file, json_string_value(value), "");
    else
        (void)fputs("none", file);
}

/* A scalar, or an array or object of scalars, on the rest of a line. */
static void print_line(json_t *value, bool with_keys, FILE *file)
{
    const char *separator = "";
    for (void *member = json_object_iter(value); member; member = json_object_iter_next(value, member)) {
        (void)fprintf(file, "%s%s%s", separator, with_keys ? json_object_iter_key(member) : "",
                      with_keys ? " " : "");
        print_scalar(json_object_iter_value(member), file);
        separator = with_keys ? ", " : " ";
    }
    for (size_t i = 0; i < json_array_size(value); i++) {
        (void)fputs(i ? " " : "", file);
        print_scalar(json_array_get(value, i), file);
    }
    if (!json_is_array(value) && json_object_size(value) == 0)
        print_scalar(value, file);
    (void)fputc('\n', file);
}

static void print_text(json_t *summary, FILE *file)
{
    for (void *part = json_object_iter(summary); part; part = json_object_iter_next(summary, part)) {
        json_t *section = json_object_iter_value(part);
        if (json_object_size(section) + json_array_size(section) > 0)
            (void)fprintf(file, "%s\n", json_object_iter_key(part));
        for (size_t i = 0; i < json_array_size(section); i++) {
            (void)fprintf(file, "%*s", INDENT, "");
            print_line(json_array_get(section, i), false, file);
        }
        for (void *member = json_object_iter(section); member;
             member = json_object_iter_next(section, member)) {
            (void)fprintf(file, "%*s%-*s", INDENT, "", KEY_WIDTH - INDENT, json_object_iter_key(member));
            print_line(json_object_iter_value(member), true, file);
        }
    }
}

bool kerb_summarise(struct kerb_track_reader *reader, enum kerb_summary_form form, struct kerb_output *output,
                    struct kerb_error *error)
{
    struct tally tally = {.start = INFINITY, .end = -INFINITY, .box = KERB_EMPTY_BOX};
    for (struct kerb_event event;; count_event(&tally, &event)) {
        if (!kerb_track_next(reader, &event, error))
            return false;
        if (event.type == KERB_EVENT_END)
            break;
    }
    json_t *summary = describe(reader, &tally);
    if (!summary)
        return KERB_NO_MEMORY(error);
    if (form == KERB_SUMMARY_TEXT) {
        print_text(summary, output->file);
    } else {
        (void)json_dumpf(summary, output->file, JSON_INDENT(INDENT) | JSON_REAL_PRECISION(DIGITS));
        (void)fputc('\n', output->file);
    }
    json_decref(summary);
    return kerb_output_flush(output, error);
}
