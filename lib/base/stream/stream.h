/* The container of formats/stream.md: a signature, named chunks with checksums, and an end chunk. A reader
 * hands over only chunks that it has verified, and reports the end only of a stream that is whole. */
#ifndef KERB_BASE_STREAM_STREAM_H
#define KERB_BASE_STREAM_STREAM_H

#include "base/bytes.h"
#include "base/files/input.h"
#include "base/files/output.h"

enum {
    KERB_STREAM_VERSION = 1,
    KERB_CHUNK_NAME_SIZE = 16
};

enum {
    KERB_CHUNK_REQUIRED = 2,    /* a reader that does not know it must refuse the stream */
    KERB_CHUNK_FROM_GRAPH = 4,  /* it is void once the graph changes */
    KERB_CHUNK_FROM_NETWORK = 8 /* it is void once the lane network changes */
};

struct kerb_chunk {
    char name[KERB_CHUNK_NAME_SIZE + 1];
    uint32_t flags; /* KERB_CHUNK_* */
    uint32_t size;
    unsigned char *bytes;
};

/* Set `output` and `compress`, and leave the rest zero. */
struct kerb_stream_writer {
    struct kerb_output *output; /* borrowed */
    bool compress;
    uint64_t chunk_count;
    struct kerb_bytes draft; /* where a codec may compose a chunk */
    struct kerb_bytes packed;
};

/* The first chunk brings the signature with it. */
bool kerb_stream_write(struct kerb_stream_writer *writer, const char *name, uint32_t flags, const void *bytes,
                       size_t size, struct kerb_error *error);

/* Marks the stream as whole. A writer that has failed must not call it. */
bool kerb_stream_write_end(struct kerb_stream_writer *writer, struct kerb_error *error);
void kerb_stream_writer_free(struct kerb_stream_writer *writer);

/* Set `input`, and leave the rest zero. */
struct kerb_stream_reader {
    struct kerb_input *input; /* borrowed */
    struct kerb_chunk chunk;  /* the one last read; its bytes last until the next */
    bool ended;               /* that was the end chunk, and nothing follows it */
    uint64_t chunk_count;
    uint64_t chunk_offset, offset; /* bytes before that chunk, and bytes read */
    struct kerb_bytes stored, inflated;
};

/* Whether the input begins as a stream does, even if it is cut off within the signature. */
bool kerb_input_is_stream(const struct kerb_input *input);

/* Reads the next chunk, or sets `ended`. */
bool kerb_stream_read(struct kerb_stream_reader *reader, struct kerb_error *error);

/* Whether the chunk last read has this name. */
bool kerb_stream_at(const struct kerb_stream_reader *reader, const char *name);

/* For a chunk that the caller does not know: an error if it is required. */
bool kerb_stream_may_skip(const struct kerb_stream_reader *reader, struct kerb_error *error);

/* Puts the input's name and the place of the chunk last read ahead of the message. Always false. */
bool kerb_stream_blame(const struct kerb_stream_reader *reader, struct kerb_error *error);
void kerb_stream_reader_free(struct kerb_stream_reader *reader);

#endif
