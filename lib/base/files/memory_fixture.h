/* Outputs and inputs in memory, for tests of writers and readers. */
#ifndef KERB_BASE_FILES_MEMORY_FIXTURE_H
#define KERB_BASE_FILES_MEMORY_FIXTURE_H

#include "base/files/input.h"
#include "base/files/output.h"

struct kerb_memory {
    struct kerb_output output;
    char *bytes; /* what has been flushed, and a zero */
    size_t size;
};

/* The struct must not move until it is freed. */
void kerb_memory_open(struct kerb_memory *memory);

/* Flushes, and opens the bytes so far as an input named "memory". */
struct kerb_input *kerb_memory_input(struct kerb_memory *memory);
void kerb_memory_free(struct kerb_memory *memory);

/* Fails the test unless `succeeded`, showing the error. */
void kerb_expect_success(bool succeeded, const struct kerb_error *error);

/* Fails the test if `succeeded`, or if the error does not hold `part`. */
void kerb_expect_refusal(bool succeeded, const struct kerb_error *error, const char *part);

#endif
