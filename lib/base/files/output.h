/* An output that appears whole or not at all. A regular file is written with no name, or else under a
 * temporary one, and takes the place of its target on commit; a symbolic link is followed first. Devices,
 * FIFOs and standard output are written as they are. Every error begins with the output's name. */
#ifndef KERB_BASE_FILES_OUTPUT_H
#define KERB_BASE_FILES_OUTPUT_H

#include "base/error.h"

#include <stdio.h>

enum {
    KERB_SEAL_SIZE = 8
};

/* All zeros is closed. */
struct kerb_output {
    FILE *file;       /* may be written with stdio: a failure is found by kerb_output_flush */
    char *name;       /* the path, or "standard output" */
    char *target;     /* the file that commit replaces, or NULL */
    char *temporary;  /* the name of the file being written meanwhile, or NULL */
    char unnamed[32]; /* or a path to that file, if it has no name yet; else empty */

    bool holds_seal; /* the caller sets it, and calls kerb_output_seal once all its other outputs are sound */
    bool has_seal;
    unsigned char seal[KERB_SEAL_SIZE];
};

/* `path` is NULL or "-" for standard output. */
bool kerb_output_open(struct kerb_output *output, const char *path, struct kerb_error *error);

/* Writes to memory. After a flush or commit `bytes` and `size` hold the result, which the caller frees. */
bool kerb_output_open_memory(struct kerb_output *output, char **bytes, size_t *size,
                             struct kerb_error *error);

/* By which the file being written can be opened again; NULL unless it is a regular one. */
static inline const char *kerb_output_draft_path(const struct kerb_output *output)
{
    return *output->unnamed ? output->unnamed : output->temporary;
}

/* Whether two open outputs would replace one file, however their paths are spelt. */
bool kerb_output_same_target(const struct kerb_output *a, const struct kerb_output *b);

bool kerb_output_write(struct kerb_output *output, const void *bytes, size_t size, struct kerb_error *error);

/* Writes the last bytes, without which a reader knows that the output is not whole, or holds them back. */
bool kerb_output_write_seal(struct kerb_output *output, const unsigned char seal[KERB_SEAL_SIZE],
                            struct kerb_error *error);

/* Writes any seal that was held back, and flushes. */
bool kerb_output_seal(struct kerb_output *output, struct kerb_error *error);

/* False if any write so far has failed. */
bool kerb_output_flush(struct kerb_output *output, struct kerb_error *error);

/* Flushes, and gives the file its name. kerb_output_close must still follow. */
bool kerb_output_commit(struct kerb_output *output, struct kerb_error *error);

/* Releases the output, and removes what was not committed. */
void kerb_output_close(struct kerb_output *output);

#endif
