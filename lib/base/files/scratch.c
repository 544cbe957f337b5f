#include "base/files/scratch.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *scratch_directory(void)
{
    const char *directory = getenv("TMPDIR");
    return directory && *directory ? directory : "/tmp";
}

FILE *kerb_scratch_open(void)
{
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/kerb-XXXXXX", scratch_directory());
    int descriptor = mkstemp(path);
    if (descriptor < 0)
        return NULL;
    (void)unlink(path);
    FILE *file = fdopen(descriptor, "w+b");
    if (!file)
        (void)close(descriptor);
    return file;
}

bool kerb_scratch_fail(struct kerb_error *error)
{
    return KERB_FAIL(error, "cannot use a scratch file in %s: %s: set TMPDIR to a directory with room",
                     scratch_directory(), strerror(errno));
}
