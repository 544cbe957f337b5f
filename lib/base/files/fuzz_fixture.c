#include "base/files/fuzz_fixture.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void kerb_fuzz_require(bool holds, const char *otherwise)
{
    if (holds)
        return;
    (void)fprintf(stderr, "a promise is broken: %s\n", otherwise);
    abort();
}

bool kerb_fuzz_judge(bool succeeded, struct kerb_error *error)
{
    static const char exhausted[] = "out of memory";
    size_t length = strlen(error->message);
    kerb_fuzz_require(succeeded || length > 0, "a refusal has no message");
    kerb_fuzz_require(succeeded || length < strlen(exhausted) ||
                          strcmp(error->message + length - strlen(exhausted), exhausted) != 0,
                      error->message);
    *error->message = '\0';
    return succeeded;
}

char *kerb_fuzz_text(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    kerb_fuzz_require(text != NULL, "out of memory");
    return text;
}

struct kerb_fuzz_file kerb_fuzz_file_of(const char *stem, const void *data, size_t size)
{
    struct kerb_fuzz_file file;
    const char *folder = getenv("TMPDIR");
    (void)snprintf(file.path, sizeof file.path, "%s/%s-XXXXXX", folder ? folder : "/tmp", stem);
    int descriptor = mkstemp(file.path);
    kerb_fuzz_require(descriptor >= 0 && write(descriptor, data, size) == (ssize_t)size &&
                          close(descriptor) == 0,
                      "cannot write a temporary file");
    return file;
}

void kerb_fuzz_append(struct kerb_bytes *bytes, const void *more, size_t size)
{
    uint32_t start = bytes->count;
    kerb_fuzz_require(KERB_RESIZE(*bytes, start + size), "out of memory");
    if (size > 0)
        memcpy(bytes->items + start, more, size);
}
