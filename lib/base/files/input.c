/* Bytes pass from the source through `raw` and the decoder, if any, to the caller. The first of them are
 * decoded at opening into `head`, and served from there. */
#define _GNU_SOURCE /* F_SETPIPE_SZ */
#include "base/files/input.h"

#include "base/array.h"
#include "base/limits.h"

#include <bzlib.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

enum {
    RAW_SIZE = 1 << 16,
    LARGEST_STEP = 1 << 24, /* bytes that one call into a decoder or the system may ask for */
    GZIP_WINDOW = MAX_WBITS + 16
};

enum packing {
    PLAIN,
    GZIP,
    BZIP2
};

struct kerb_input {
    char *name;
    int descriptor; /* -1 when reading memory, or from a function */
    bool owns_descriptor;
    kerb_source *source;
    void *context;
    const unsigned char *memory;
    size_t memory_left;

    unsigned char raw[RAW_SIZE];
    size_t raw_at, raw_size;
    bool source_ended;
    uint64_t source_size, unpacked_size; /* bytes so far */

    enum packing packing;
    bool in_member; /* the decoder is set up, and has not met its member's end */
    z_stream gzip;
    bz_stream bzip2;

    unsigned char head[KERB_PEEK_SIZE + 1];
    size_t head_at, head_size;
};

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* `got` is zero only at the end. */
static bool read_source(struct kerb_input *input, unsigned char *buffer, size_t wanted, size_t *got,
                        struct kerb_error *error)
{
    *got = 0;
    if (input->source_ended)
        return true;
    if (input->descriptor >= 0) {
        ssize_t count;
        do
            count = read(input->descriptor, buffer, wanted);
        while (count < 0 && errno == EINTR);
        if (count < 0)
            return KERB_FAIL(error, "%s", errno == EISDIR ? "is a directory, not a file" : strerror(errno));
        *got = (size_t)count;
    } else if (input->source) {
        if (!input->source(input->context, buffer, wanted, got, error))
            return false;
    } else if (input->memory_left) {
        *got = least(wanted, input->memory_left);
        memcpy(buffer, input->memory, *got);
        input->memory += *got;
        input->memory_left -= *got;
    }
    input->source_ended = *got == 0;
    input->source_size += *got;
    return true;
}

static bool refill(struct kerb_input *input, struct kerb_error *error)
{
    if (input->raw_at < input->raw_size)
        return true;
    input->raw_at = 0;
    return read_source(input, input->raw, RAW_SIZE, &input->raw_size, error);
}

static bool step_plain(struct kerb_input *input, unsigned char *buffer, size_t wanted, size_t *got,
                       struct kerb_error *error)
{
    if (input->raw_at == input->raw_size && wanted >= RAW_SIZE)
        return read_source(input, buffer, wanted, got, error);
    if (!refill(input, error))
        return false;
    *got = least(wanted, input->raw_size - input->raw_at);
    memcpy(buffer, input->raw + input->raw_at, *got);
    input->raw_at += *got;
    return true;
}

static void end_member(struct kerb_input *input)
{
    if (input->in_member && input->packing == GZIP)
        (void)inflateEnd(&input->gzip);
    if (input->in_member && input->packing == BZIP2)
        (void)BZ2_bzDecompressEnd(&input->bzip2);
    input->in_member = false;
}

static bool decode_gzip(struct kerb_input *input, unsigned char *buffer, size_t wanted, size_t *got,
                        struct kerb_error *error)
{
    z_stream *decoder = &input->gzip;
    if (!input->in_member && inflateInit2(decoder, GZIP_WINDOW) != Z_OK)
        return KERB_NO_MEMORY(error);
    input->in_member = true;
    decoder->next_in = input->raw + input->raw_at;
    decoder->avail_in = (unsigned)(input->raw_size - input->raw_at);
    decoder->next_out = buffer;
    decoder->avail_out = (unsigned)wanted;
    int status = inflate(decoder, Z_NO_FLUSH);
    input->raw_at = input->raw_size - decoder->avail_in;
    *got = wanted - decoder->avail_out;
    if (status == Z_STREAM_END)
        end_member(input);
    else if (status != Z_OK && status != Z_BUF_ERROR)
        return KERB_FAIL(error, "the gzip data is damaged (%s)",
                         decoder->msg ? decoder->msg : zError(status));
    return true;
}

static bool decode_bzip2(struct kerb_input *input, unsigned char *buffer, size_t wanted, size_t *got,
                         struct kerb_error *error)
{
    bz_stream *decoder = &input->bzip2;
    if (!input->in_member && BZ2_bzDecompressInit(decoder, 0, 0) != BZ_OK)
        return KERB_NO_MEMORY(error);
    input->in_member = true;
    decoder->next_in = (char *)input->raw + input->raw_at;
    decoder->avail_in = (unsigned)(input->raw_size - input->raw_at);
    decoder->next_out = (char *)buffer;
    decoder->avail_out = (unsigned)wanted;
    int status = BZ2_bzDecompress(decoder);
    input->raw_at = input->raw_size - decoder->avail_in;
    *got = wanted - decoder->avail_out;
    if (status == BZ_STREAM_END)
        end_member(input);
    else if (status != BZ_OK)
        return status == BZ_MEM_ERROR ? KERB_NO_MEMORY(error) : KERB_FAIL(error, "the bzip2 data is damaged");
    return true;
}

static bool step_packed(struct kerb_input *input, unsigned char *buffer, size_t wanted, size_t *got,
                        struct kerb_error *error)
{
    for (*got = 0; *got == 0;) {
        if (!refill(input, error))
            return false;
        if (!input->in_member && input->source_ended)
            return true;
        if (!input->in_member && input->raw[input->raw_at] == 0) {
            input->raw_at++; /* archivers pad the last block with zeros */
            continue;
        }
        if (!(input->packing == GZIP ? decode_gzip : decode_bzip2)(input, buffer, wanted, got, error))
            return false;
        if (*got == 0 && input->in_member && input->source_ended)
            return KERB_FAIL(error, "the %s data is cut off: fetch or copy the file again",
                             input->packing == GZIP ? "gzip" : "bzip2");
    }
    input->unpacked_size += *got;
    return kerb_may_unpack(kerb_input_stored_size(input), input->unpacked_size) ||
           KERB_FAIL(
               error,
               "it unpacks to over %d times its size, which is the limit: if that is right, unpack it first",
               KERB_MOST_UNPACKING);
}

/* Adds to `got` until it is `wanted` or the input ends. */
static bool decode(struct kerb_input *input, unsigned char *buffer, size_t wanted, size_t *got,
                   struct kerb_error *error)
{
    for (size_t count = 1; count > 0 && *got < wanted; *got += count) {
        size_t step = least(wanted - *got, LARGEST_STEP);
        if (!(input->packing == PLAIN ? step_plain : step_packed)(input, buffer + *got, step, &count, error))
            return false;
    }
    return true;
}

static bool find_packing(struct kerb_input *input, struct kerb_error *error)
{
    enum {
        MAGIC_SIZE = 4
    };
    for (size_t got = 1; got > 0 && input->raw_size < MAGIC_SIZE; input->raw_size += got)
        if (!read_source(input, input->raw + input->raw_size, RAW_SIZE - input->raw_size, &got, error))
            return false;
    if (memcmp(input->raw, "\x1f\x8b", 2) == 0)
        input->packing = GZIP;
    else if (memcmp(input->raw, "BZh", 3) == 0 && input->raw[3] >= '1' && input->raw[3] <= '9')
        input->packing = BZIP2;
    return true;
}

static bool read_head(struct kerb_input *input, struct kerb_error *error)
{
    if (!find_packing(input, error) || !decode(input, input->head, KERB_PEEK_SIZE, &input->head_size, error))
        return false;
    if (input->head_size > 0)
        return true;
    bool piped = input->descriptor >= 0 && !input->owns_descriptor;
    return KERB_FAIL(error, "is empty%s", piped ? ": if another tool feeds it, that tool wrote nothing" : "");
}

static bool create(struct kerb_input **input, const char *name, struct kerb_error *error)
{
    if (!KERB_ALLOCATE(*input, 1))
        return KERB_NO_MEMORY(error);
    (*input)->descriptor = -1;
    (*input)->name = strdup(name);
    return (*input)->name || KERB_NO_MEMORY(error);
}

static bool give_up(struct kerb_input **input, const char *name, struct kerb_error *error)
{
    kerb_input_close(*input);
    *input = NULL;
    return KERB_FAIL_WITHIN(error, "%s", name);
}

static bool attach(struct kerb_input *input, const char *path, struct kerb_error *error)
{
    input->descriptor = kerb_path_is_standard(path) ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (input->descriptor < 0)
        return KERB_FAIL(error, "cannot open: %s", strerror(errno));
    input->owns_descriptor = !kerb_path_is_standard(path);
#ifdef F_SETPIPE_SZ
    /* A deeper pipe lets the tools on both sides work at once. On anything else this fails harmlessly. */
    (void)fcntl(input->descriptor, F_SETPIPE_SZ, KERB_MEBIBYTE);
#endif
    return true;
}

bool kerb_path_is_standard(const char *path)
{
    return !path || strcmp(path, "-") == 0;
}

bool kerb_input_open(struct kerb_input **input, const char *path, struct kerb_error *error)
{
    const char *name = kerb_path_is_standard(path) ? "standard input" : path;
    return (create(input, name, error) && attach(*input, path, error) && read_head(*input, error)) ||
           give_up(input, name, error);
}

bool kerb_input_open_memory(struct kerb_input **input, const char *name, const void *bytes, size_t size,
                            struct kerb_error *error)
{
    if (!create(input, name, error))
        return give_up(input, name, error);
    (*input)->memory = bytes;
    (*input)->memory_left = size;
    return read_head(*input, error) || give_up(input, name, error);
}

bool kerb_input_open_source(struct kerb_input **input, const char *name, kerb_source *source, void *context,
                            struct kerb_error *error)
{
    if (!create(input, name, error))
        return give_up(input, name, error);
    (*input)->source = source;
    (*input)->context = context;
    return read_head(*input, error) || give_up(input, name, error);
}

void kerb_input_close(struct kerb_input *input)
{
    if (!input)
        return;
    end_member(input);
    if (input->owns_descriptor)
        (void)close(input->descriptor);
    free(input->name);
    free(input);
}

const char *kerb_input_name(const struct kerb_input *input)
{
    return input->name;
}

uint64_t kerb_input_stored_size(const struct kerb_input *input)
{
    return input->source_size - (input->raw_size - input->raw_at);
}

const unsigned char *kerb_input_peek(const struct kerb_input *input, size_t *size)
{
    *size = input->head_size;
    return input->head;
}

bool kerb_input_read(struct kerb_input *input, void *buffer, size_t wanted, size_t *got,
                     struct kerb_error *error)
{
    *got = least(wanted, input->head_size - input->head_at);
    if (*got)
        memcpy(buffer, input->head + input->head_at, *got);
    input->head_at += *got;
    return decode(input, buffer, wanted, got, error) || KERB_FAIL_WITHIN(error, "%s", input->name);
}

static bool gather(struct kerb_input *input, size_t limit, char **bytes, size_t *size,
                   struct kerb_error *error)
{
    for (size_t room = RAW_SIZE;; room = least(2 * room, limit) + 1) {
        char *grown = realloc(*bytes, room);
        if (!grown)
            return KERB_FAIL(error, "%s: out of memory", input->name);
        *bytes = grown;
        size_t got;
        if (!kerb_input_read(input, grown + *size, room - *size, &got, error))
            return false;
        *size += got;
        if (*size > limit)
            return KERB_FAIL(error, "%s: is larger than the limit of %g MiB", input->name,
                             (double)limit / KERB_MEBIBYTE);
        if (*size < room) {
            grown[*size] = '\0';
            return true;
        }
    }
}

bool kerb_input_read_all(struct kerb_input *input, size_t limit, char **bytes, size_t *size,
                         struct kerb_error *error)
{
    *bytes = NULL;
    *size = 0;
    if (gather(input, limit, bytes, size, error))
        return true;
    free(*bytes);
    *bytes = NULL;
    return false;
}
