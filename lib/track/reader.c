/* One block is held at a time. Its counts are checked as it is loaded, and its events as they are served. */
#include "track/reader.h"

#include "base/limits.h"
#include "track/pose.h"
#include "track/predictor.h"

#include <stdlib.h>

/* A count of rows in each table of a block. */
struct cursor {
    uint64_t departures, arrivals, colours, frames, samples, poses;
};

struct kerb_track_reader {
    struct kerb_stream_reader stream; /* owns its input */
    struct kerb_world world;
    struct kerb_predictor predictor;
    struct kerb_block block;
    struct cursor served; /* rows handed over */
    struct cursor due;    /* the departures and arrivals that come before the next frame */
    struct KERB_ARRAY(struct kerb_agent) agents; /* own their ids, after which their types lie */
    struct KERB_ARRAY(struct kerb_sample) samples;
};

static bool start(struct kerb_track_reader *reader, enum kerb_need need, struct kerb_error *error)
{
    if (!kerb_world_decode(&reader->world, &reader->stream, need, error))
        return false;
    if (reader->stream.ended)
        return true;
    return kerb_schema_read(kerb_track_header_schema.tables, &reader->predictor.header, &reader->stream,
                            error) &&
           (kerb_predictor_start(&reader->predictor, &reader->world) || KERB_NO_MEMORY(error));
}

bool kerb_track_adopt(struct kerb_track_reader **reader, struct kerb_input *input, enum kerb_need need,
                      struct kerb_error *error)
{
    if (!KERB_ALLOCATE(*reader, 1)) {
        kerb_input_close(input);
        return KERB_NO_MEMORY(error);
    }
    (*reader)->stream.input = input;
    if (start(*reader, need, error))
        return true;
    kerb_track_close(*reader);
    *reader = NULL;
    return false;
}

bool kerb_track_open(struct kerb_track_reader **reader, const char *path, enum kerb_need need,
                     struct kerb_error *error)
{
    struct kerb_input *input;
    *reader = NULL;
    return kerb_input_open(&input, path, error) && kerb_track_adopt(reader, input, need, error);
}

void kerb_track_close(struct kerb_track_reader *reader)
{
    if (!reader)
        return;
    kerb_input_close(reader->stream.input);
    kerb_stream_reader_free(&reader->stream);
    kerb_world_free(&reader->world);
    kerb_predictor_free(&reader->predictor);
    kerb_block_free(&reader->block);
    for (uint32_t i = 0; i < reader->agents.count; i++)
        free((char *)reader->agents.items[i].id);
    free(reader->agents.items);
    free(reader->samples.items);
    free(reader);
}

const char *kerb_track_name(const struct kerb_track_reader *reader)
{
    return kerb_input_name(reader->stream.input);
}

const struct kerb_world *kerb_track_world(const struct kerb_track_reader *reader)
{
    return &reader->world;
}

uint32_t kerb_track_resolution(const struct kerb_track_reader *reader)
{
    return reader->predictor.header.resolution;
}

double kerb_track_interval(const struct kerb_track_reader *reader)
{
    return reader->predictor.header.interval;
}

static bool frames_add_up(const struct kerb_block *block)
{
    struct cursor sum = {0};
    for (uint32_t i = 0; i < block->frames.count; i++) {
        sum.departures += block->frames.items[i].departure_count;
        sum.arrivals += block->frames.items[i].arrival_count;
        sum.colours += block->frames.items[i].colour_count;
        sum.samples += block->frames.items[i].sample_count;
        sum.poses += block->frames.items[i].pose_count;
    }
    return sum.departures <= block->departures.count && sum.arrivals <= block->arrivals.count &&
           sum.colours == block->colours.count && sum.samples == block->samples.count &&
           sum.poses == block->poses.count;
}

static void find_due(struct kerb_track_reader *reader)
{
    const struct kerb_block *block = &reader->block;
    if (reader->served.frames < block->frames.count) {
        reader->due.departures += block->frames.items[reader->served.frames].departure_count;
        reader->due.arrivals += block->frames.items[reader->served.frames].arrival_count;
    } else {
        reader->due =
            (struct cursor){.departures = block->departures.count, .arrivals = block->arrivals.count};
    }
}

static bool refuse(const struct kerb_track_reader *reader, const char *cause, struct kerb_error *error)
{
    kerb_error_set(error, "%s", cause);
    return kerb_stream_blame(&reader->stream, error);
}

/* Loads the next block, or reaches the stream's end. */
static bool load_block(struct kerb_track_reader *reader, struct kerb_error *error)
{
    struct kerb_stream_reader *stream = &reader->stream;
    struct kerb_block *block = &reader->block;
    kerb_schema_clear(&kerb_block_schema, block);
    reader->served = reader->due = (struct cursor){0};
    uint64_t most =
        KERB_MOST_SPARE_ROWS + 2 * (uint64_t)reader->agents.count + reader->predictor.signal_count;
    while (kerb_block_row_count(block) <= most) {
        if (!kerb_stream_read(stream, error))
            return false;
        if (stream->ended)
            return kerb_block_row_count(block) == 0 || refuse(reader, "it comes within a block", error);
        if (kerb_stream_at(stream, KERB_BLOCK_CHUNK)) {
            find_due(reader);
            return frames_add_up(block) || refuse(reader, "the frames' counts are not the block's", error);
        }
        const struct kerb_schema_table *table = kerb_schema_find(&kerb_block_schema, stream->chunk.name);
        if (!(table ? kerb_schema_read(table, block, stream, error) : kerb_stream_may_skip(stream, error)))
            return false;
    }
    return refuse(reader, "its block has too many rows", error);
}

static bool serve_departure(struct kerb_track_reader *reader, struct kerb_event *event,
                            struct kerb_error *error)
{
    const struct kerb_departure *row = &reader->block.departures.items[reader->served.departures++];
    if ((row->id && strlen(row->id) > KERB_LONGEST_ID) || (row->type && strlen(row->type) > KERB_LONGEST_ID))
        return KERB_FAIL(error, "an id or a type is longer than %d bytes", KERB_LONGEST_ID);
    if (row->hitch > row->length || row->overhang > row->hitch)
        return KERB_FAIL(error, "an agent's hitch lies outside its body");
    double held = (double)reader->agents.count * (sizeof(struct kerb_agent) + sizeof(struct kerb_trace));
    if (!kerb_may_expand(kerb_input_stored_size(reader->stream.input), held))
        return KERB_FAIL(error, "its agents expand to over %d times its size, as no real ones do",
                         KERB_MOST_EXPANSION);
    if (!kerb_predictor_depart(&reader->predictor, row->agent, error))
        return false;
    if (!KERB_RESIZE(reader->agents, reader->predictor.traces.count))
        return KERB_NO_MEMORY(error);
    struct kerb_agent *agent = &reader->agents.items[row->agent];
    free((char *)agent->id);
    *agent = (struct kerb_agent){row->id,   row->time, row->wait,  row->length,  row->width,
                                 row->kind, row->type, row->hitch, row->overhang};
    *event = (struct kerb_event){.type = KERB_EVENT_DEPARTURE, .time = row->time, .agent = row->agent};
    return kerb_agent_keep_names(agent) || KERB_NO_MEMORY(error);
}

static bool serve_arrival(struct kerb_track_reader *reader, struct kerb_event *event,
                          struct kerb_error *error)
{
    const struct kerb_arrival *row = &reader->block.arrivals.items[reader->served.arrivals++];
    *event = (struct kerb_event){
        .type = KERB_EVENT_ARRIVAL, .time = row->time, .agent = row->agent, .distance = row->distance};
    return kerb_predictor_arrive(&reader->predictor, row->agent, error);
}

static bool decode_samples(struct kerb_track_reader *reader, const struct kerb_frame_row *frame,
                           struct kerb_error *error)
{
    struct kerb_block *block = &reader->block;
    /* Even a table with no rows is to have an address. */
    if (!KERB_RESERVE(reader->samples, (size_t)frame->sample_count + 1) || !KERB_RESERVE(block->samples, 1) ||
        !KERB_RESERVE(block->poses, 1))
        return KERB_NO_MEMORY(error);
    struct kerb_frame_rows rows = {block->samples.items + reader->served.samples,
                                   block->poses.items + reader->served.poses, frame->sample_count,
                                   frame->pose_count};
    reader->served.samples += rows.sample_count;
    reader->served.poses += rows.pose_count;
    if (!kerb_predictor_decode(&reader->predictor, &rows, reader->samples.items, error))
        return false;
    if (rows.pose_count < rows.sample_count) {
        kerb_poses_fill(&reader->world.network, reader->agents.items, reader->samples.items,
                        rows.sample_count);
        kerb_predictor_round(&reader->predictor, reader->samples.items, rows.sample_count);
    }
    return true;
}

static bool serve_frame(struct kerb_track_reader *reader, struct kerb_event *event, struct kerb_error *error)
{
    struct kerb_predictor *predictor = &reader->predictor;
    const struct kerb_block *block = &reader->block;
    const struct kerb_frame_row *row = &block->frames.items[reader->served.frames++];
    for (uint32_t i = 0; i < row->colour_count; i++) {
        const struct kerb_colour_change *change = &block->colours.items[reader->served.colours++];
        if (change->signal >= predictor->signal_count)
            return KERB_FAIL(error, "signal %u changes colour, but does not exist", change->signal);
        predictor->colours[change->signal] = change->colour;
    }
    if (!kerb_predictor_advance(predictor, row->time, error) || !decode_samples(reader, row, error))
        return false;
    find_due(reader);
    *event = (struct kerb_event){
        .type = KERB_EVENT_FRAME,
        .time = row->time,
        .agent = KERB_NONE,
        .frame = {row->time, reader->samples.items, row->sample_count, predictor->colours}};
    return true;
}

bool kerb_track_next(struct kerb_track_reader *reader, struct kerb_event *event, struct kerb_error *error)
{
    while (!reader->stream.ended) {
        bool sound;
        if (reader->served.departures < reader->due.departures)
            sound = serve_departure(reader, event, error);
        else if (reader->served.arrivals < reader->due.arrivals)
            sound = serve_arrival(reader, event, error);
        else if (reader->served.frames < reader->block.frames.count)
            sound = serve_frame(reader, event, error);
        else if (load_block(reader, error))
            continue;
        else
            return false;
        event->agents = reader->agents.items;
        return sound || kerb_stream_blame(&reader->stream, error);
    }
    *event = (struct kerb_event){.type = KERB_EVENT_END, .agents = reader->agents.items, .agent = KERB_NONE};
    return true;
}
