/* What the fuzz targets share. A target is a file *_fuzz.c, and an input that it reports is a file that the
 * tools read as it is. */
#ifndef KERB_BASE_FILES_FUZZ_FIXTURE_H
#define KERB_BASE_FILES_FUZZ_FIXTURE_H

#include "base/bytes.h"
#include "base/error.h"
#include "base/random.h"

#include <limits.h>

/* NOLINTBEGIN(readability-identifier-naming): libFuzzer's names */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);
/* NOLINTEND(readability-identifier-naming) */

/* Aborts unless `holds`, which the fuzzer reports as a finding. */
void kerb_fuzz_require(bool holds, const char *otherwise);

/* Requires that a reader succeeded or named a cause. A small input that runs out of memory lacks a limit.
 * Empties the error for the next, and gives `succeeded`. */
bool kerb_fuzz_judge(bool succeeded, struct kerb_error *error);

/* The input as a text, which the caller frees. */
char *kerb_fuzz_text(const uint8_t *data, size_t size);

struct kerb_fuzz_file {
    char path[PATH_MAX];
};

/* The input as a temporary file whose name starts with `stem`. The caller removes it. */
struct kerb_fuzz_file kerb_fuzz_file_of(const char *stem, const void *data, size_t size);

void kerb_fuzz_append(struct kerb_bytes *bytes, const void *more, size_t size);

enum {
    KERB_FUZZ_GROWTH = 64 /* bytes that one mutation may add */
};

/* Appends bytes as libFuzzer has mutated them. */
static inline void kerb_fuzz_append_mutated(struct kerb_bytes *bytes, const void *more, size_t size)
{
    uint32_t start = bytes->count;
    kerb_fuzz_append(bytes, more, size);
    kerb_fuzz_require(KERB_RESERVE(*bytes, start + size + KERB_FUZZ_GROWTH), "out of memory");
    bytes->count = start + (uint32_t)LLVMFuzzerMutate(bytes->items + start, size, size + KERB_FUZZ_GROWTH);
}

#endif
