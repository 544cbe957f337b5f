#include "design/read/beside.h"

#include "base/files/input.h"
#include "base/limits.h"
#include "base/text/text.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static size_t without_extension(const char *path, size_t length)
{
    for (size_t i = length; i-- > 0 && path[i] != '/';)
        if (path[i] == '.')
            return i;
    return length;
}

char *kerb_path_beside(const char *path, const char *extension, bool *exists)
{
    size_t stem = without_extension(path, strlen(path));
    if (strcmp(path + stem, ".gz") == 0 || strcmp(path + stem, ".bz2") == 0)
        stem = without_extension(path, stem);
    size_t size = stem + strlen(extension) + 2;
    char *other = malloc(size);
    *exists = false;
    for (int attempt = 0; other && !*exists && attempt < 3; attempt++) {
        (void)snprintf(other, size, "%.*s.%s", (int)stem, path, extension);
        for (size_t i = stem; attempt == 1 && other[i]; i++)
            other[i] = (char)toupper(other[i]);
        *exists = access(other, F_OK) == 0;
    }
    return other;
}

bool kerb_path_is_file(const char *path)
{
    struct stat status;
    return !kerb_path_is_standard(path) && stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

bool kerb_read_prj(const char *path, char **crs, struct kerb_error *error)
{
    bool exists;
    char *other = kerb_path_beside(path, "prj", &exists);
    if (!other)
        return KERB_NO_MEMORY(error);
    struct kerb_text *text = NULL;
    size_t size;
    bool ok = !exists || (kerb_text_open(&text, other, NULL, error) &&
                          kerb_text_read_all(text, KERB_LARGEST_SIDE_FILE, crs, &size, error));
    kerb_text_close(text);
    free(other);
    return ok;
}

void kerb_first_letters(const unsigned char *bytes, size_t size, char *letters, size_t room)
{
    size_t count = 0;
    for (size_t i = 0; i < size && count + 1 < room; i++)
        if (bytes[i] > ' ' && bytes[i] <= '~')
            letters[count++] = (char)bytes[i];
    letters[count] = '\0';
}
