/* Text files for tests of readers, and checks on what the readers say. */
#ifndef KERB_BASE_FILES_SAMPLE_FIXTURE_H
#define KERB_BASE_FILES_SAMPLE_FIXTURE_H

#include "base/error.h"

#include <stddef.h>

struct kerb_specimen {
    char path[512];
};

/* Writes a temporary file, which kerb_specimen_remove deletes. */
struct kerb_specimen kerb_specimen_of_bytes(const void *bytes, size_t size);
struct kerb_specimen kerb_specimen_of(const char *text);
void kerb_specimen_remove(const struct kerb_specimen *sample);

/* Fails the test unless `text` holds `part`. */
void kerb_expect_part(const char *text, const char *part);

/* How often there was a warning with `part` in its text. */
uint64_t kerb_count_warnings(const struct kerb_warnings *warnings, const char *part);

#endif
