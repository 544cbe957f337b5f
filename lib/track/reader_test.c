#include "track/reader.h"

#include "base/limits.h"
#include "base/random.h"
#include "track/block.h"
#include "track/track_fixture.h"

#include <criterion/criterion.h>

static struct kerb_error error;

/* Reads to the end, and follows every index that a user of the events would. */
static bool read_whole(const char *bytes, size_t size)
{
    struct kerb_input *input;
    struct kerb_track_reader *reader = NULL;
    bool sound = kerb_input_open_memory(&input, "memory", bytes, size, &error) &&
                 kerb_track_adopt(&reader, input, KERB_NEED_NOTHING, &error);
    struct kerb_event event;
    while (sound && (sound = kerb_track_next(reader, &event, &error)) && event.type != KERB_EVENT_END) {
        const struct kerb_network *network = &kerb_track_world(reader)->network;
        for (uint32_t i = 0; i < event.frame.sample_count; i++) {
            const struct kerb_sample *sample = &event.frame.samples[i];
            if (event.agents[sample->agent].kind >= KERB_KIND_COUNT || !isfinite(sample->x) ||
                (sample->lane != KERB_NONE &&
                 sample->lane >= network->lanes.count + network->connections.count))
                cr_assert_fail("an unsound sample was served");
        }
    }
    kerb_track_close(reader);
    return sound;
}

Test(track_reader, serves_events_in_order)
{
    struct kerb_memory memory;
    kerb_write_sample_run(&memory, "bus", false);
    struct kerb_track_reader *reader = kerb_read_memory(&memory);
    char order[32] = "";
    struct kerb_event event;
    for (size_t count = 0; count < 17; count++) {
        kerb_expect_success(kerb_track_next(reader, &event, &error), &error);
        order[count] = ".daf"[event.type];
        if (event.type == KERB_EVENT_ARRIVAL) {
            cr_assert_str_eq(event.agents[event.agent].id, "a");
            cr_assert(event.time == 10.5 && event.distance == 102.5 &&
                      event.agents[event.agent].depart == 0.25);
        } else if (event.type == KERB_EVENT_FRAME) {
            cr_assert_eq(event.frame.colours[0], event.time < 8 ? KERB_COLOUR_GREEN : KERB_COLOUR_AMBER);
        }
    }
    cr_assert_str_eq(order, "dfdfffffffffdaff.");
    kerb_track_close(reader);
    kerb_memory_free(&memory);
}

Test(track_reader, refuses_every_truncation_and_a_flipped_bit_in_every_byte)
{
    for (int compress = 0; compress < 2; compress++) {
        struct kerb_memory memory;
        kerb_write_sample_run(&memory, "bus", compress);
        kerb_expect_success(read_whole(memory.bytes, memory.size), &error);
        size_t cuts = 0;
        size_t flips = 0;
        for (size_t at = 0; at < memory.size; at++) {
            cuts += !read_whole(memory.bytes, at) && strstr(error.message, at ? "is cut off" : "is empty");
            unsigned char *byte = (unsigned char *)memory.bytes + at;
            *byte ^= (unsigned char)(1U << at % 8);
            flips += !read_whole(memory.bytes, memory.size);
            *byte ^= (unsigned char)(1U << at % 8);
        }
        cr_assert_eq(cuts, memory.size);
        cr_assert_eq(flips, memory.size);
        kerb_memory_free(&memory);
    }
}

/* Copies a stream with sound checksums. Before each chunk is written, `alter` may change it or write others.
 */
static bool read_altered(struct kerb_memory *original,
                         void (*alter)(struct kerb_stream_reader *, struct kerb_stream_writer *))
{
    struct kerb_memory copy;
    kerb_memory_open(&copy);
    struct kerb_stream_reader reader = {.input = kerb_memory_input(original)};
    struct kerb_stream_writer writer = {.output = &copy.output};
    while (kerb_stream_read(&reader, &error) && !reader.ended) {
        alter(&reader, &writer);
        const struct kerb_chunk *chunk = &reader.chunk;
        kerb_expect_success(
            kerb_stream_write(&writer, chunk->name, chunk->flags, chunk->bytes, chunk->size, &error), &error);
    }
    kerb_expect_success(reader.ended && kerb_stream_write_end(&writer, &error), &error);
    bool sound = read_whole(copy.bytes, copy.size);
    kerb_input_close(reader.input);
    kerb_stream_reader_free(&reader);
    kerb_stream_writer_free(&writer);
    kerb_memory_free(&copy);
    return sound;
}

static uint32_t empty_rows; /* in each chunk that is put in */

/* Columns of zeros take no bytes, so a few bytes can claim any number of rows. */
static void add_empty_samples(struct kerb_stream_reader *reader, struct kerb_stream_writer *writer)
{
    if (!kerb_stream_at(reader, "samples"))
        return;
    const struct kerb_schema_table *table = kerb_schema_find(&kerb_block_schema, "samples");
    unsigned char body[1024] = {0};
    size_t size = 2 * sizeof(uint32_t);
    kerb_store32(body, empty_rows);
    kerb_store32(body + sizeof(uint32_t), table->column_count);
    for (uint32_t i = 0; i < table->column_count; i++) {
        body[size] = (unsigned char)strlen(table->columns[i].name);
        memcpy(body + size + 1, table->columns[i].name, body[size]);
        size += 2 + body[size] + sizeof(uint32_t);
    }
    for (uint32_t rows = 0; rows < 2 * KERB_MOST_SPARE_ROWS; rows += empty_rows)
        kerb_expect_success(kerb_stream_write(writer, "samples", reader->chunk.flags, body, size, &error),
                            &error);
}

Test(track_reader, refuses_more_rows_than_a_chunk_or_a_block_may_have)
{
    struct kerb_memory memory;
    kerb_write_sample_run(&memory, "bus", false);
    empty_rows = KERB_MOST_CHUNK_ROWS + 1;
    kerb_expect_refusal(read_altered(&memory, add_empty_samples), &error, "cannot have 65537 rows");
    empty_rows = KERB_MOST_CHUNK_ROWS;
    kerb_expect_refusal(read_altered(&memory, add_empty_samples), &error, "too many rows");
    kerb_memory_free(&memory);
}

static uint64_t victim; /* the offset in the stream of the byte to change */

static void change_victim(struct kerb_stream_reader *reader, struct kerb_stream_writer *writer)
{
    (void)writer;
    uint64_t start = reader->offset - reader->chunk.size;
    struct kerb_random random = {victim};
    if (victim >= start && victim < reader->offset)
        reader->chunk.bytes[victim - start] ^= (unsigned char)(1 + kerb_random_below(&random, 255));
}

Test(track_reader, refuses_or_serves_soundly_whatever_a_chunk_holds)
{
    struct kerb_memory memory;
    kerb_write_sample_run(&memory, "bus", false);
    size_t refused = 0;
    for (victim = 0; victim < memory.size; victim++)
        refused += !read_altered(&memory, change_victim);
    cr_assert_gt(refused, memory.size / 2);
    kerb_memory_free(&memory);
}

static void add_optional_chunk(struct kerb_stream_reader *reader, struct kerb_stream_writer *writer)
{
    (void)reader;
    kerb_expect_success(kerb_stream_write(writer, "x.fumes", 0, "data", 4, &error), &error);
}

static void hide_block_ends(struct kerb_stream_reader *reader, struct kerb_stream_writer *writer)
{
    (void)writer;
    if (kerb_stream_at(reader, "block"))
        reader->chunk = (struct kerb_chunk){"x.hidden", .bytes = reader->chunk.bytes};
}

Test(track_reader, passes_over_unknown_chunks_but_not_a_missing_one)
{
    struct kerb_memory memory;
    kerb_write_sample_run(&memory, "bus", false);
    kerb_expect_success(read_altered(&memory, add_optional_chunk), &error);
    kerb_expect_refusal(read_altered(&memory, hide_block_ends), &error, "it comes within a block");
    kerb_memory_free(&memory);
}
