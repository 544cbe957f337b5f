#include "export/dump.h"

#include "base/c_locale.h"
#include "base/text/escape.h"
#include "net/stops.h"
#include "net/stream_tables.h"

static void print_names(const struct kerb_graph *graph, FILE *file)
{
    (void)fputs("[names]\noffset\ttext\n", file);
    for (size_t offset = 0; offset < graph->names.count; offset += strlen(graph->names.items + offset) + 1) {
        (void)fprintf(file, "%zu\t", offset);
        kerb_print_escaped(file, graph->names.items + offset, "\"");
        (void)fputc('\n', file);
    }
    (void)fputc('\n', file);
}

static void print_foreign(const struct kerb_world *world, FILE *file)
{
    (void)fputs("[foreign]\nname\tflags\tbytes\n", file);
    for (uint32_t i = 0; i < world->foreign.count; i++) {
        const struct kerb_chunk *chunk = &world->foreign.items[i];
        (void)fprintf(file, "%s\t%u\t", chunk->name, chunk->flags);
        for (uint32_t at = 0; at < chunk->size; at++)
            (void)fprintf(file, "%02x", chunk->bytes[at]);
        (void)fputc('\n', file);
    }
    (void)fputc('\n', file);
}

static void print_world(const struct kerb_world *world, FILE *file)
{
    kerb_schema_print(&kerb_provenance_schema, world, file);
    for (uint32_t i = 0; i < kerb_graph_schema.table_count; i++) {
        struct kerb_schema one = {.tables = &kerb_graph_schema.tables[i], .table_count = 1};
        if (strcmp(one.tables->name, "names") == 0)
            print_names(&world->graph, file);
        else
            kerb_schema_print(&one, &world->graph, file);
    }
    kerb_schema_print(&kerb_source_ids_schema, &world->graph.ids, file);
    kerb_schema_print(&kerb_given_schema, &world->graph.given, file);
    for (uint32_t i = 0; i < kerb_design_schema.table_count; i++) {
        struct kerb_schema one = {.tables = &kerb_design_schema.tables[i], .table_count = 1};
        if (kerb_schema_row_count(one.tables, &world->graph.design) > 0)
            kerb_schema_print(&one, &world->graph.design, file);
    }
    kerb_schema_print(&kerb_stops_schema, &world->graph, file);
    if (!kerb_stored_demand_is_empty(&world->graph.demand))
        kerb_schema_print(&kerb_stored_demand_schema, &world->graph.demand, file);
    kerb_schema_print(&kerb_scheme_schema, &world->graph.scheme, file);
    kerb_schema_print(&kerb_footways_schema, &world->footways, file);
    if (world->has_network)
        kerb_schema_print(&kerb_network_schema, &world->network, file);
    if (!kerb_backdrop_is_empty(&world->backdrop))
        kerb_schema_print(&kerb_backdrop_schema, &world->backdrop, file);
    if (world->foreign.count > 0)
        print_foreign(world, file);
}

static void print_frame(const struct kerb_frame *frame, uint32_t signal_count, FILE *file)
{
    (void)kerb_fprintf(file, "frame\t%.15g\t", frame->time);
    for (uint32_t signal = 0; signal < signal_count; signal++)
        (void)fputc(*kerb_colour_name(frame->colours[signal]), file);
    (void)fputc('\n', file);
    for (uint32_t i = 0; i < frame->sample_count; i++) {
        const struct kerb_sample *sample = &frame->samples[i];
        (void)kerb_fprintf(file, "sample\t%u\t%.15g\t%.15g\t%.7g\t%.7g\t%.7g\t%.7g\t", sample->agent,
                           sample->x, sample->y, sample->z, sample->heading, sample->speed, sample->accel);
        (void)(sample->lane == KERB_NONE ? fputs("none", file) : fprintf(file, "%u", sample->lane));
        (void)kerb_fprintf(file, "\t%.7g\t%u\t%.7g\n", sample->position, sample->lights, sample->wheel_angle);
    }
}

static void print_event(const struct kerb_event *event, uint32_t signal_count, FILE *file)
{
    if (event->type == KERB_EVENT_DEPARTURE) {
        const struct kerb_agent *agent = &event->agents[event->agent];
        (void)kerb_fprintf(file, "depart\t%.15g\t%u\t", event->time, event->agent);
        kerb_print_escaped(file, agent->id, "\"");
        (void)kerb_fprintf(file, "\t%s\t%.7g\t%.7g\t%.7g\n", kerb_kind_name(agent->kind), agent->length,
                           agent->width, agent->wait);
    } else if (event->type == KERB_EVENT_ARRIVAL) {
        (void)kerb_fprintf(file, "arrive\t%.15g\t%u\t%.7g\n", event->time, event->agent, event->distance);
    } else if (event->type == KERB_EVENT_FRAME) {
        print_frame(&event->frame, signal_count, file);
    } else {
        (void)fputs("[end]\n", file);
    }
}

bool kerb_dump(struct kerb_track_reader *reader, struct kerb_output *output, struct kerb_error *error)
{
    const struct kerb_world *world = kerb_track_world(reader);
    print_world(world, output->file);
    if (kerb_track_resolution(reader) > 0)
        (void)kerb_fprintf(
            output->file,
            "[tracks]\n"
            "# depart\ttime\tagent\tid\tkind\tlength\twidth\twait\n"
            "# arrive\ttime\tagent\tdistance\n"
            "# frame\ttime\tcolours\n"
            "# sample\tagent\tx\ty\tz\theading\tspeed\taccel\tlane\tposition\tlights\twheel_angle\n"
            "interval\t%.15g\nresolution\t%u\n",
            kerb_track_interval(reader), kerb_track_resolution(reader));
    struct kerb_event event;
    do {
        if (!kerb_track_next(reader, &event, error))
            return false;
        print_event(&event, world->network.signal_count, output->file);
    } while (event.type != KERB_EVENT_END && !ferror(output->file));
    return kerb_output_flush(output, error);
}
