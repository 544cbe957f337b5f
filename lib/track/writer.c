/* A number that an arrival frees is not given again within its block, so a reader may take a block's
 * departures ahead of its arrivals. */
#include "track/writer.h"

#include "base/limits.h"
#include "track/writer_state.h"

#include <stdlib.h>

enum {
    /* A block is written once its tables have this many in all. More would crowd a simulation out of the
     * cache. */
    BLOCK_ROWS = KERB_CHUNK_ROWS * 3 / 4,
    COARSE_RESOLUTION = 100,
    FINE_RESOLUTION = 1000,
    FINE_HEADING_BITS = 16
};

static const double COARSE_INTERVAL = 0.5; /* s */

static bool refuse(const struct kerb_track_writer *writer, struct kerb_error *error)
{
    return KERB_FAIL_WITHIN(error, "%s: cannot write trajectories", writer->stream.output->name);
}

static bool start(struct kerb_track_writer *writer, const struct kerb_world *world, double interval,
                  struct kerb_error *error)
{
    bool fine = interval < COARSE_INTERVAL;
    writer->predictor.header =
        (struct kerb_track_header){interval, fine ? FINE_RESOLUTION : COARSE_RESOLUTION,
                                   fine ? FINE_HEADING_BITS : KERB_LEAST_HEADING_BITS};
    return (kerb_predictor_start(&writer->predictor, world) || KERB_NO_MEMORY(error)) &&
           kerb_world_encode(world, &writer->stream, error) &&
           kerb_schema_write(&kerb_track_header_schema, &writer->predictor.header, &writer->stream, error) &&
           kerb_output_flush(writer->stream.output, error);
}

bool kerb_track_create(struct kerb_track_writer **writer, const struct kerb_world *world,
                       struct kerb_output *output, struct kerb_track_settings settings,
                       struct kerb_error *error)
{
    if (!KERB_ALLOCATE(*writer, 1))
        return KERB_NO_MEMORY(error);
    (*writer)->stream = (struct kerb_stream_writer){.output = output, .compress = settings.compress};
    if (start(*writer, world, settings.interval, error))
        return true;
    kerb_track_writer_free(*writer);
    *writer = NULL;
    return false;
}

/* Writes the block if it has `least` rows or more. */
static bool write_block(struct kerb_track_writer *writer, size_t least, struct kerb_error *error)
{
    struct kerb_block *block = &writer->block;
    if (kerb_block_row_count(block) < least)
        return true;
    if (!kerb_schema_write(&kerb_block_schema, block, &writer->stream, error) ||
        !kerb_stream_write(&writer->stream, KERB_BLOCK_CHUNK, KERB_CHUNK_REQUIRED, "", 0, error))
        return false;
    for (uint32_t i = block->arrivals.count; i-- > 0;)
        if (!KERB_PUSH(writer->free_numbers, block->arrivals.items[i].agent))
            return KERB_NO_MEMORY(error);
    kerb_schema_clear(&kerb_block_schema, block);
    writer->next_frame = (struct kerb_frame_row){0};
    return true;
}

bool kerb_track_depart(struct kerb_track_writer *writer, const struct kerb_agent *agent, uint32_t *number,
                       struct kerb_error *error)
{
    if (strlen(agent->id) > KERB_LONGEST_ID || (agent->type && strlen(agent->type) > KERB_LONGEST_ID))
        return KERB_FAIL(error, "an id or a type is longer than %d bytes", KERB_LONGEST_ID) ||
               refuse(writer, error);
    struct kerb_indices *free_numbers = &writer->free_numbers;
    *number =
        free_numbers->count ? free_numbers->items[--free_numbers->count] : writer->predictor.traces.count;
    if (!kerb_predictor_depart(&writer->predictor, *number, error))
        return refuse(writer, error);
    writer->predictor.traces.items[*number].bends = agent->hitch > 0;
    bool named = agent->type &&
                 (agent->kind >= KERB_KIND_COUNT || strcmp(agent->type, kerb_kind_name(agent->kind)) != 0);
    struct kerb_departure departure = {strdup(agent->id), named ? strdup(agent->type) : NULL,
                                       agent->depart,     *number,
                                       agent->wait,       agent->length,
                                       agent->width,      agent->hitch,
                                       agent->overhang,   agent->kind};
    if (!departure.id || (named && !departure.type) || !KERB_PUSH(writer->block.departures, departure)) {
        free(departure.id);
        free(departure.type);
        return KERB_NO_MEMORY(error);
    }
    writer->next_frame.departure_count++;
    return write_block(writer, BLOCK_ROWS, error);
}

bool kerb_track_arrive(struct kerb_track_writer *writer, uint32_t number, double time, double distance,
                       struct kerb_error *error)
{
    if (!kerb_predictor_arrive(&writer->predictor, number, error))
        return refuse(writer, error);
    if (!KERB_PUSH(writer->block.arrivals, (struct kerb_arrival){time, number, (float)distance}))
        return KERB_NO_MEMORY(error);
    writer->next_frame.arrival_count++;
    return write_block(writer, BLOCK_ROWS, error);
}

static bool add_colours(struct kerb_track_writer *writer, const uint8_t *colours)
{
    uint8_t *shown = writer->predictor.colours;
    for (uint32_t signal = 0; colours && signal < writer->predictor.signal_count; signal++) {
        if (colours[signal] == shown[signal])
            continue;
        shown[signal] = colours[signal];
        writer->next_frame.colour_count++;
        if (!KERB_PUSH(writer->block.colours, (struct kerb_colour_change){signal, colours[signal]}))
            return false;
    }
    return true;
}

bool kerb_track_write_frame(struct kerb_track_writer *writer, const struct kerb_frame *frame,
                            struct kerb_error *error)
{
    struct kerb_block *block = &writer->block;
    size_t room = (size_t)frame->sample_count + 1;
    if (!add_colours(writer, frame->colours) ||
        !KERB_RESERVE(block->frames, (size_t)block->frames.count + 1) ||
        !KERB_RESERVE(block->samples, block->samples.count + room) ||
        !KERB_RESERVE(block->poses, block->poses.count + room))
        return KERB_NO_MEMORY(error);
    struct kerb_frame_rows rows = {block->samples.items + block->samples.count,
                                   block->poses.items + block->poses.count, frame->sample_count, 0};
    if (!kerb_predictor_advance(&writer->predictor, frame->time, error) ||
        !kerb_predictor_encode(&writer->predictor, frame->samples, &rows, error))
        return refuse(writer, error);
    writer->next_frame.time = frame->time;
    writer->next_frame.sample_count = rows.sample_count;
    writer->next_frame.pose_count = rows.pose_count;
    block->frames.items[block->frames.count++] = writer->next_frame;
    writer->next_frame = (struct kerb_frame_row){0};
    block->samples.count += rows.sample_count;
    block->poses.count += rows.pose_count;
    return write_block(writer, BLOCK_ROWS, error);
}

bool kerb_track_finish(struct kerb_track_writer *writer, struct kerb_error *error)
{
    return write_block(writer, 1, error) && kerb_stream_write_end(&writer->stream, error);
}

void kerb_track_writer_free(struct kerb_track_writer *writer)
{
    if (!writer)
        return;
    kerb_stream_writer_free(&writer->stream);
    kerb_predictor_free(&writer->predictor);
    kerb_block_free(&writer->block);
    free(writer->free_numbers.items);
    free(writer);
}
