/* The bytes of a file, of standard input or of memory, read once from start to end. Gzip and bzip2 are told
 * by their content and undone, however many members there are. Every error begins with the input's name. */
#ifndef KERB_BASE_FILES_INPUT_H
#define KERB_BASE_FILES_INPUT_H

#include "base/error.h"

#include <stddef.h>

enum {
    KERB_PEEK_SIZE = 4096
};

struct kerb_input;

/* Whether `path` is NULL or "-", which stand for standard input or output. */
bool kerb_path_is_standard(const char *path);

/* A missing file, a directory and an input of no bytes are errors. */
bool kerb_input_open(struct kerb_input **input, const char *path, struct kerb_error *error);

/* The same for bytes in memory, which must outlive the input. */
bool kerb_input_open_memory(struct kerb_input **input, const char *name, const void *bytes, size_t size,
                            struct kerb_error *error);

/* Gives up to `wanted` bytes, and none only at the end. */
typedef bool kerb_source(void *context, void *buffer, size_t wanted, size_t *got, struct kerb_error *error);

/* The same for the bytes that a function gives, such as those of an archive's member. */
bool kerb_input_open_source(struct kerb_input **input, const char *name, kerb_source *source, void *context,
                            struct kerb_error *error);

/* `input` may be NULL. */
void kerb_input_close(struct kerb_input *input);

/* The path, or "standard input". It lives as long as the input. */
const char *kerb_input_name(const struct kerb_input *input);

/* The bytes of the file as it is stored, packed or not, that have been used so far. */
uint64_t kerb_input_stored_size(const struct kerb_input *input);

/* The first `size` bytes, one to KERB_PEEK_SIZE of them, whatever has been read. A zero follows them. */
const unsigned char *kerb_input_peek(const struct kerb_input *input, size_t *size);

/* `got` is less than `wanted` only at the end. Compressed data that is damaged, cut off or past the limit on
 * unpacking is an error. */
bool kerb_input_read(struct kerb_input *input, void *buffer, size_t wanted, size_t *got,
                     struct kerb_error *error);

/* All that is left, and a zero that `size` does not count; the caller frees it. More than `limit` bytes is an
 * error. */
bool kerb_input_read_all(struct kerb_input *input, size_t limit, char **bytes, size_t *size,
                         struct kerb_error *error);

#endif
