#include "base/files/sample_fixture.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct kerb_specimen kerb_specimen_of_bytes(const void *bytes, size_t size)
{
    struct kerb_specimen sample;
    const char *folder = getenv("TMPDIR");
    (void)snprintf(sample.path, sizeof sample.path, "%s/kerb-sample-XXXXXX", folder ? folder : "/tmp");
    int file = mkstemp(sample.path);
    cr_assert_geq(file, 0);
    cr_assert_eq(write(file, bytes, size), (ssize_t)size);
    cr_assert_eq(close(file), 0);
    return sample;
}

struct kerb_specimen kerb_specimen_of(const char *text)
{
    return kerb_specimen_of_bytes(text, strlen(text));
}

void kerb_specimen_remove(const struct kerb_specimen *sample)
{
    cr_assert_eq(unlink(sample->path), 0);
}

void kerb_expect_part(const char *text, const char *part)
{
    cr_expect_not_null(strstr(text, part), "<%s> lacks <%s>", text, part);
}

uint64_t kerb_count_warnings(const struct kerb_warnings *warnings, const char *part)
{
    uint64_t count = 0;
    for (uint32_t i = 0; i < warnings->count; i++)
        count += strstr(warnings->items[i].what, part) ? warnings->items[i].count : 0;
    return count;
}
