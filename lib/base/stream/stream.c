#include "base/stream/stream.h"

#include "base/limits.h"

#include <inttypes.h>
#include <stdlib.h>

#define ZLIB_CONST
#include <zlib.h>

/* The high bit, the line end and the end-of-file mark are all spoilt by a transfer as text. */
static const unsigned char SIGNATURE[] = {0x89, 'K', 'E', 'R', 'B', '\r', '\n', 0x1a};
static const char END[] = "end";

enum {
    PREAMBLE_SIZE = sizeof SIGNATURE + sizeof(uint32_t),
    DEFLATED = 1,
    KNOWN_FLAGS = DEFLATED | KERB_CHUNK_REQUIRED | KERB_CHUNK_FROM_GRAPH | KERB_CHUNK_FROM_NETWORK,
    /* Short blocks give each column a code of its own. */
    DEFLATE_MEMORY_LEVEL = 6,
    DEFLATE_LEVEL = 1
};

/* Where each field lies in a chunk's header. */
enum {
    FLAGS_AT = KERB_CHUNK_NAME_SIZE,
    STORED_SIZE_AT = FLAGS_AT + 4,
    SIZE_AT = STORED_SIZE_AT + 4,
    BODY_CRC_AT = SIZE_AT + 4,
    HEADER_CRC_AT = BODY_CRC_AT + 4,
    HEADER_SIZE = HEADER_CRC_AT + 4
};

static uint32_t checksum(const unsigned char *bytes, size_t size)
{
    return (uint32_t)crc32_z(0, bytes, size);
}

/* Leaves `packed` empty unless deflating makes the bytes fewer. Columns of differences repeat little but
 * runs, so looking for those alone is both quicker and smaller. */
static bool pack(struct kerb_bytes *packed, const void *bytes, size_t size)
{
    z_stream encoder = {.next_in = bytes, .avail_in = (unsigned)size, .avail_out = (unsigned)size - 1};
    if (!KERB_RESERVE(*packed, size) ||
        deflateInit2(&encoder, DEFLATE_LEVEL, Z_DEFLATED, -MAX_WBITS, DEFLATE_MEMORY_LEVEL, Z_RLE) != Z_OK)
        return false;
    encoder.next_out = packed->items;
    packed->count = deflate(&encoder, Z_FINISH) == Z_STREAM_END ? (uint32_t)encoder.total_out : 0;
    (void)deflateEnd(&encoder);
    return true;
}

static bool write_preamble(struct kerb_stream_writer *writer, struct kerb_error *error)
{
    unsigned char preamble[PREAMBLE_SIZE];
    memcpy(preamble, SIGNATURE, sizeof SIGNATURE);
    kerb_store32(preamble + sizeof SIGNATURE, KERB_STREAM_VERSION);
    return kerb_output_write(writer->output, preamble, sizeof preamble, error);
}

static bool write_header(struct kerb_stream_writer *writer, const char *name, uint32_t flags,
                         const unsigned char *body, uint32_t stored_size, uint32_t size,
                         struct kerb_error *error)
{
    unsigned char header[HEADER_SIZE] = {0};
    memcpy(header, name, strnlen(name, KERB_CHUNK_NAME_SIZE));
    kerb_store32(header + FLAGS_AT, flags);
    kerb_store32(header + STORED_SIZE_AT, stored_size);
    kerb_store32(header + SIZE_AT, size);
    kerb_store32(header + BODY_CRC_AT, checksum(body, stored_size));
    kerb_store32(header + HEADER_CRC_AT, checksum(header, HEADER_CRC_AT));
    return (writer->chunk_count++ > 0 || write_preamble(writer, error)) &&
           kerb_output_write(writer->output, header, sizeof header, error);
}

bool kerb_stream_write(struct kerb_stream_writer *writer, const char *name, uint32_t flags, const void *bytes,
                       size_t size, struct kerb_error *error)
{
    if (size > KERB_LARGEST_CHUNK)
        return KERB_FAIL(error, "%s: chunk '%s' would be larger than the limit of %d bytes",
                         writer->output->name, name, KERB_LARGEST_CHUNK);
    writer->packed.count = 0;
    if (writer->compress && size > HEADER_SIZE && !pack(&writer->packed, bytes, size))
        return KERB_NO_MEMORY(error);
    bool deflated = writer->packed.count > 0;
    const unsigned char *body = deflated ? writer->packed.items : bytes;
    uint32_t stored_size = deflated ? writer->packed.count : (uint32_t)size;
    return write_header(writer, name, flags | (deflated ? DEFLATED : 0), body, stored_size, (uint32_t)size,
                        error) &&
           kerb_output_write(writer->output, body, stored_size, error);
}

bool kerb_stream_write_end(struct kerb_stream_writer *writer, struct kerb_error *error)
{
    unsigned char count[KERB_SEAL_SIZE];
    kerb_store64(count, writer->chunk_count);
    return write_header(writer, END, KERB_CHUNK_REQUIRED, count, sizeof count, sizeof count, error) &&
           kerb_output_write_seal(writer->output, count, error);
}

void kerb_stream_writer_free(struct kerb_stream_writer *writer)
{
    free(writer->draft.items);
    free(writer->packed.items);
    *writer = (struct kerb_stream_writer){0};
}

bool kerb_input_is_stream(const struct kerb_input *input)
{
    size_t size;
    const unsigned char *head = kerb_input_peek(input, &size);
    return memcmp(head, SIGNATURE, size < sizeof SIGNATURE ? size : sizeof SIGNATURE) == 0;
}

static bool read_exactly(struct kerb_stream_reader *reader, void *buffer, size_t size,
                         struct kerb_error *error)
{
    size_t got;
    if (!kerb_input_read(reader->input, buffer, size, &got, error))
        return false;
    reader->offset += got;
    return got == size || KERB_FAIL(error,
                                    "%s: is cut off after %" PRIu64
                                    " bytes: the tool that wrote it failed, or the copy is incomplete",
                                    kerb_input_name(reader->input), reader->offset);
}

static bool read_preamble(struct kerb_stream_reader *reader, struct kerb_error *error)
{
    const char *name = kerb_input_name(reader->input);
    if (!kerb_input_is_stream(reader->input))
        return KERB_FAIL(error, "%s: is not a Kerb stream", name);
    unsigned char preamble[PREAMBLE_SIZE];
    if (!read_exactly(reader, preamble, sizeof preamble, error))
        return false;
    uint32_t version = kerb_load32(preamble + sizeof SIGNATURE);
    return version == KERB_STREAM_VERSION ||
           KERB_FAIL(error, "%s: has format version %u, and this release reads version %d: use a newer Kerb",
                     name, version, KERB_STREAM_VERSION);
}

static bool damaged(const struct kerb_stream_reader *reader, const char *cause, struct kerb_error *error)
{
    return KERB_FAIL(error, "%s: is damaged in the chunk at byte %" PRIu64 " (%s): make or copy it again",
                     kerb_input_name(reader->input), reader->chunk_offset, cause);
}

static bool unpack(struct kerb_stream_reader *reader, uint32_t stored_size, struct kerb_error *error)
{
    z_stream decoder = {.next_in = reader->stored.items, .avail_in = stored_size};
    if (!KERB_RESERVE(reader->inflated, reader->chunk.size + 1) || inflateInit2(&decoder, -MAX_WBITS) != Z_OK)
        return KERB_NO_MEMORY(error);
    decoder.next_out = reader->chunk.bytes = reader->inflated.items;
    decoder.avail_out = reader->chunk.size;
    bool whole = inflate(&decoder, Z_FINISH) == Z_STREAM_END && !decoder.avail_in && !decoder.avail_out;
    (void)inflateEnd(&decoder);
    return whole || damaged(reader, "it does not inflate to its size", error);
}

static bool check_end(struct kerb_stream_reader *reader, struct kerb_error *error)
{
    if (reader->chunk.size != sizeof(uint64_t) || kerb_load64(reader->chunk.bytes) != reader->chunk_count)
        return damaged(reader, "chunks have been lost or added before the end", error);
    unsigned char extra;
    size_t got;
    if (!kerb_input_read(reader->input, &extra, 1, &got, error))
        return false;
    reader->ended = got == 0;
    return reader->ended ||
           KERB_FAIL(error, "%s: goes on after its end at byte %" PRIu64 ": streams cannot be concatenated",
                     kerb_input_name(reader->input), reader->offset);
}

static bool take_name(struct kerb_chunk *chunk, const unsigned char *header)
{
    memcpy(chunk->name, header, KERB_CHUNK_NAME_SIZE);
    size_t length = strspn(chunk->name, "abcdefghijklmnopqrstuvwxyz0123456789_.");
    return length > 0 && chunk->name[length] == '\0';
}

bool kerb_stream_read(struct kerb_stream_reader *reader, struct kerb_error *error)
{
    if (reader->offset == 0 && !read_preamble(reader, error))
        return false;
    reader->chunk_offset = reader->offset;
    unsigned char header[HEADER_SIZE];
    if (!read_exactly(reader, header, sizeof header, error))
        return false;
    if (kerb_load32(header + HEADER_CRC_AT) != checksum(header, HEADER_CRC_AT))
        return damaged(reader, "its header fails the checksum", error);

    uint32_t flags = kerb_load32(header + FLAGS_AT);
    uint32_t stored_size = kerb_load32(header + STORED_SIZE_AT);
    struct kerb_chunk *chunk = &reader->chunk;
    *chunk = (struct kerb_chunk){.flags = flags & ~(uint32_t)DEFLATED, .size = kerb_load32(header + SIZE_AT)};
    if (!take_name(chunk, header) || flags > KNOWN_FLAGS)
        return damaged(reader, "its name or flags are not allowed", error);
    if (chunk->size > KERB_LARGEST_CHUNK || stored_size > KERB_LARGEST_CHUNK ||
        (!(flags & DEFLATED) && stored_size != chunk->size))
        return damaged(reader, "its size is impossible", error);

    if (!KERB_RESERVE(reader->stored, stored_size + 1))
        return KERB_NO_MEMORY(error);
    chunk->bytes = reader->stored.items;
    if (!read_exactly(reader, chunk->bytes, stored_size, error))
        return false;
    if (kerb_load32(header + BODY_CRC_AT) != checksum(chunk->bytes, stored_size))
        return damaged(reader, "it fails the checksum", error);
    if ((flags & DEFLATED) && !unpack(reader, stored_size, error))
        return false;
    if (kerb_stream_at(reader, END))
        return check_end(reader, error);
    reader->chunk_count++;
    return true;
}

bool kerb_stream_at(const struct kerb_stream_reader *reader, const char *name)
{
    return strcmp(reader->chunk.name, name) == 0;
}

bool kerb_stream_may_skip(const struct kerb_stream_reader *reader, struct kerb_error *error)
{
    if (!(reader->chunk.flags & KERB_CHUNK_REQUIRED))
        return true;
    kerb_error_set(error, "this release does not know it, and it cannot be left out: use a newer Kerb");
    return kerb_stream_blame(reader, error);
}

bool kerb_stream_blame(const struct kerb_stream_reader *reader, struct kerb_error *error)
{
    return KERB_FAIL_WITHIN(error, "%s: chunk '%s' at byte %" PRIu64, kerb_input_name(reader->input),
                            reader->chunk.name, reader->chunk_offset);
}

void kerb_stream_reader_free(struct kerb_stream_reader *reader)
{
    free(reader->stored.items);
    free(reader->inflated.items);
    *reader = (struct kerb_stream_reader){0};
}
