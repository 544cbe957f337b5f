#include "base/stream/stream.h"

#include "base/files/memory_fixture.h"
#include "base/limits.h"

#include <criterion/criterion.h>
#include <zlib.h>

enum {
    PREAMBLE = 12,
    HEADER = 36
};

static struct kerb_memory memory;
static struct kerb_error error;
static const unsigned char ZEROS[5000];

static void release(void)
{
    kerb_memory_free(&memory);
}

TestSuite(stream, .fini = release);

static void write_sample(bool compress)
{
    kerb_memory_open(&memory);
    struct kerb_stream_writer writer = {.output = &memory.output, .compress = compress};
    kerb_expect_success(
        kerb_stream_write(&writer, "sixteen_letters_", KERB_CHUNK_FROM_GRAPH, "abc", 3, &error) &&
            kerb_stream_write(&writer, "zeros", 0, ZEROS, sizeof ZEROS, &error) &&
            kerb_stream_write(&writer, "empty", KERB_CHUNK_REQUIRED, "", 0, &error) &&
            kerb_stream_write_end(&writer, &error),
        &error);
    kerb_stream_writer_free(&writer);
}

static bool read_whole(void)
{
    struct kerb_stream_reader reader = {.input = kerb_memory_input(&memory)};
    while (!reader.ended && kerb_stream_read(&reader, &error))
        continue;
    bool ended = reader.ended;
    kerb_input_close(reader.input);
    kerb_stream_reader_free(&reader);
    return ended;
}

/* Changes a field of the header at `offset`, and mends its checksum. */
static void forge(size_t offset, size_t field, uint32_t value)
{
    unsigned char *header = (unsigned char *)memory.bytes + offset;
    kerb_store32(header + field, value);
    kerb_store32(header + HEADER - 4, (uint32_t)crc32(0, header, HEADER - 4));
}

Test(stream, has_the_bytes_that_the_specification_gives)
{
    write_sample(false);
    static const char expected[] =
        "\x89KERB\r\n\x1a\1\0\0\0sixteen_letters_\4\0\0\0\3\0\0\0\3\0\0\0\xc2\x41\x24\x35";
    cr_assert_arr_eq(memory.bytes, expected, sizeof expected - 1);
    cr_assert_eq(memory.size, PREAMBLE + 4 * HEADER + 3 + sizeof ZEROS + 8);
}

Test(stream, gives_back_each_chunk_inflated)
{
    write_sample(true);
    cr_assert_lt(memory.size, 300);
    struct kerb_stream_reader reader = {.input = kerb_memory_input(&memory)};
    kerb_expect_success(kerb_stream_read(&reader, &error) && kerb_stream_may_skip(&reader, &error), &error);
    cr_assert(kerb_stream_at(&reader, "sixteen_letters_") && reader.chunk.flags == KERB_CHUNK_FROM_GRAPH);
    kerb_expect_success(kerb_stream_read(&reader, &error), &error);
    cr_assert(reader.chunk.flags == 0 && reader.chunk.size == sizeof ZEROS);
    cr_assert_arr_eq(reader.chunk.bytes, ZEROS, sizeof ZEROS);
    kerb_expect_success(kerb_stream_read(&reader, &error), &error);
    kerb_expect_refusal(kerb_stream_may_skip(&reader, &error), &error, "memory: chunk 'empty' at byte");
    kerb_expect_success(kerb_stream_read(&reader, &error), &error);
    cr_assert(reader.ended);
    kerb_input_close(reader.input);
    kerb_stream_reader_free(&reader);
}

Test(stream, refuses_bytes_after_the_end)
{
    write_sample(false);
    kerb_expect_success(read_whole() && kerb_output_write(&memory.output, "x", 1, &error), &error);
    kerb_expect_refusal(read_whole(), &error, "cannot be concatenated");
}

Test(stream, refuses_a_lost_chunk)
{
    write_sample(false);
    kerb_expect_success(read_whole(), &error);
    size_t lost = HEADER + 3;
    memmove(memory.bytes + PREAMBLE, memory.bytes + PREAMBLE + lost, memory.size - PREAMBLE - lost);
    kerb_expect_refusal(read_whole(), &error, "chunks have been lost");
}

Test(stream, refuses_headers_that_lie)
{
    write_sample(true);
    size_t second = PREAMBLE + HEADER + 3;
    forge(second, 24, sizeof ZEROS - 1);
    kerb_expect_refusal(read_whole(), &error, "does not inflate to its size");
    forge(second, 24, sizeof ZEROS + 1);
    kerb_expect_refusal(read_whole(), &error, "does not inflate to its size");
    forge(second, 24, KERB_LARGEST_CHUNK + 1);
    kerb_expect_refusal(read_whole(), &error, "size is impossible");
    forge(second, 16, 1U << 9);
    kerb_expect_refusal(read_whole(), &error, "name or flags");
    memory.bytes[8] = 2;
    kerb_expect_refusal(read_whole(), &error, "has format version 2");
}
