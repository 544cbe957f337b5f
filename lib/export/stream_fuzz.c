/* Whatever a stream holds, it is refused or read soundly, and a world that was read can be written and read
 * again. Most mutations change one column or chunk and seal the stream anew, so they pass the checksums. */
#include "base/files/fuzz_fixture.h"
#include "demand/demand.h"
#include "export/summary.h"
#include "track/reader.h"

#include <stdlib.h>

enum {
    TABLE_HEADER_SIZE = 8
};

enum change {
    DROP,
    REPEAT,
    FLAGS,
    BODY,
    COLUMN, /* and every number from here on */
    CHANGE_COUNT = 16
};

static struct kerb_error error;

static struct kerb_track_reader *open_stream(const void *data, size_t size)
{
    struct kerb_input *input;
    struct kerb_track_reader *reader = NULL;
    (void)(kerb_input_open_memory(&input, "input", data, size, &error) &&
           kerb_track_adopt(&reader, input, KERB_NEED_NOTHING, &error));
    return reader;
}

static void write_again(const struct kerb_world *world)
{
    struct kerb_output output;
    char *bytes = NULL;
    size_t size = 0;
    kerb_fuzz_require(kerb_output_open_memory(&output, &bytes, &size, &error) &&
                          kerb_world_write(world, &output, false, &error),
                      error.message);
    struct kerb_track_reader *reader = open_stream(bytes, size);
    kerb_fuzz_require(reader != NULL, error.message);
    kerb_track_close(reader);
    kerb_output_close(&output);
    free(bytes);
}

/* A small demand is refused or routed, with its calls on its legs. */
static void make_demand(const struct kerb_world *world)
{
    const double most_trips = 2000;
    const struct kerb_stored_demand *stored = &world->graph.demand;
    double trips = 0;
    for (uint32_t i = 0; i < stored->flows.count; i++)
        trips += kerb_flow_size(&stored->flows.items[i]);
    const struct kerb_parameters parameters = kerb_default_parameters();
    struct kerb_demand demand;
    struct kerb_router *router;
    if (!world->has_network || trips == 0 || trips > most_trips || world->graph.scene.zones.count > 0 ||
        !kerb_fuzz_judge(kerb_demand_create(&demand, &router,
                                            &(struct kerb_demand_settings){.threads = 1, .stored = true},
                                            &world->graph, &world->network, &parameters, NULL, &error),
                         &error))
        return;
    for (uint32_t i = 0; i < demand.trips.count; i++) {
        const struct kerb_trip *trip = &demand.trips.items[i];
        for (uint32_t j = 0; j < trip->call_count; j++) {
            const struct kerb_call *call = &demand.calls.items[trip->first_call + j];
            kerb_fuzz_require(call->leg < trip->leg_count &&
                                  kerb_leg_link(router, demand.legs.items[trip->first_leg + call->leg]) ==
                                      world->network.lanes.items[call->lane].link,
                              "a call is off its route");
        }
    }
    kerb_demand_free(&demand);
    kerb_router_free(router);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct kerb_track_reader *reader = open_stream(data, size);
    if (!kerb_fuzz_judge(reader != NULL, &error))
        return 0;
    write_again(kerb_track_world(reader));
    make_demand(kerb_track_world(reader));
    struct kerb_output output;
    kerb_fuzz_require(kerb_output_open(&output, "/dev/null", &error), error.message);
    (void)kerb_fuzz_judge(kerb_summarise(reader, KERB_SUMMARY_TEXT, &output, &error), &error);
    kerb_output_close(&output);
    kerb_track_close(reader);
    return 0;
}

/* Changes the values of one column and mends its size. False if the chunk is no table. */
static bool mutate_column(const struct kerb_chunk *chunk, struct kerb_random *random, struct kerb_bytes *body)
{
    uint32_t count = chunk->size > TABLE_HEADER_SIZE ? kerb_load32(chunk->bytes + sizeof(uint32_t)) : 0;
    size_t values_at = 0;
    size_t end = TABLE_HEADER_SIZE;
    for (uint32_t left = count ? kerb_random_below(random, count) + 1 : 0; left > 0; left--) {
        values_at = end < chunk->size ? end + 2 + chunk->bytes[end] + sizeof(uint32_t) : SIZE_MAX;
        if (values_at > chunk->size)
            return false;
        end = values_at + kerb_load32(chunk->bytes + values_at - sizeof(uint32_t));
    }
    if (count == 0 || end > chunk->size)
        return false;
    kerb_fuzz_append(body, chunk->bytes, values_at);
    kerb_fuzz_append_mutated(body, chunk->bytes + values_at, end - values_at);
    /* Values of another size seldom make the right number of rows. */
    if (end > values_at && kerb_random_below(random, 4) > 0)
        kerb_fuzz_require(KERB_RESIZE(*body, end), "out of memory");
    unsigned char *size_at = body->items + values_at - sizeof(uint32_t);
    kerb_store32(size_at, body->count - (uint32_t)values_at);
    if (end == values_at)
        size_at[-1] = (unsigned char)kerb_random_below(random, 8); /* its encoding was that of zeros */
    kerb_fuzz_append(body, chunk->bytes + end, chunk->size - end);
    return true;
}

static bool write_mutated(struct kerb_stream_writer *writer, struct kerb_chunk chunk,
                          struct kerb_random *random)
{
    enum change change = kerb_random_below(random, CHANGE_COUNT);
    struct kerb_bytes body = {0};
    if (change == FLAGS)
        chunk.flags ^= (uint32_t)KERB_CHUNK_REQUIRED << kerb_random_below(random, 3);
    if (change < BODY)
        kerb_fuzz_append(&body, chunk.bytes, chunk.size);
    else if (change == BODY || !mutate_column(&chunk, random, &body))
        kerb_fuzz_append_mutated(&body, chunk.bytes, chunk.size);
    bool ok = true;
    for (int copies = (change != DROP) + (change == REPEAT); ok && copies > 0; copies--)
        ok = kerb_stream_write(writer, chunk.name, chunk.flags, body.items, body.count, &error);
    free(body.items);
    return ok;
}

/* Copies the sound chunks, of which number `victim` is mutated, and counts them. */
static uint32_t copy_chunks(const uint8_t *data, size_t size, struct kerb_stream_writer *writer,
                            uint32_t victim, struct kerb_random *random)
{
    struct kerb_stream_reader reader = {0};
    const struct kerb_chunk *chunk = &reader.chunk;
    uint32_t count = 0;
    bool ok = kerb_input_open_memory(&reader.input, "input", data, size, &error);
    for (; ok && kerb_stream_read(&reader, &error) && !reader.ended; count++)
        if (writer)
            ok = count == victim ? write_mutated(writer, *chunk, random)
                                 : kerb_stream_write(writer, chunk->name, chunk->flags, chunk->bytes,
                                                     chunk->size, &error);
    kerb_input_close(reader.input);
    kerb_stream_reader_free(&reader);
    return count;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed)
{
    struct kerb_random random = kerb_random_for(seed, 0, 0);
    uint32_t count = copy_chunks(data, size, NULL, KERB_NONE, NULL);
    if (count == 0 || kerb_random_below(&random, 32) == 0)
        return LLVMFuzzerMutate(data, size, room);
    struct kerb_output output;
    char *bytes = NULL;
    size_t made = 0;
    kerb_fuzz_require(kerb_output_open_memory(&output, &bytes, &made, &error), error.message);
    struct kerb_stream_writer writer = {.output = &output, .compress = kerb_random_below(&random, 16) == 0};
    (void)copy_chunks(data, size, &writer, kerb_random_below(&random, count), &random);
    if (kerb_stream_write_end(&writer, &error) && made <= room) {
        memcpy(data, bytes, made);
        size = made;
    }
    kerb_stream_writer_free(&writer);
    kerb_output_close(&output);
    free(bytes);
    return size;
}
