#define _GNU_SOURCE /* NOLINT: for O_TMPFILE */
#include "base/files/output.h"

#include "base/files/input.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MOST_LINKS = 40,
    MOST_ATTEMPTS = 1000,
    NEW_FILE_MODE = 0666,
    PERMISSION_BITS = 0777
};

static bool fail(const struct kerb_output *output, struct kerb_error *error)
{
    return KERB_FAIL(error, "%s: cannot write: %s", output->name, strerror(errno));
}

/* The length of the path up to and including its last slash. */
static size_t directory_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (size_t)(slash - path) + 1 : 0;
}

/* Replaces the end of a path, which has room for PATH_MAX bytes. */
static bool splice_path(char *path, size_t kept, const char *tail)
{
    if (kept + strlen(tail) >= PATH_MAX) {
        errno = ENAMETOOLONG;
        return false;
    }
    memcpy(path + kept, tail, strlen(tail) + 1);
    return true;
}

/* A link such as /dev/stdout names an open descriptor, whose file is not ours to replace. */
static bool names_descriptor(const char *path)
{
    return strncmp(path, "/dev/fd/", strlen("/dev/fd/")) == 0 ||
           strncmp(path, "/proc/", strlen("/proc/")) == 0;
}

/* Follows symbolic links, even to a file that does not exist yet. */
static bool follow_links(char *path)
{
    for (int hop = 0; hop < MOST_LINKS; hop++) {
        char link[PATH_MAX];
        ssize_t length = names_descriptor(path) ? -1 : readlink(path, link, sizeof link - 1);
        if (length < 0)
            return true;
        link[length] = '\0';
        if (!splice_path(path, link[0] == '/' ? 0 : directory_length(path), link))
            return false;
    }
    errno = ELOOP;
    return false;
}

/* Makes a hidden name beside the target, for the unnamed file if there is one, and otherwise for a new file.
 * The name is short, so that any target's has room beside it. Gives 0 or that file's descriptor, or -1. */
static int make_temporary(struct kerb_output *output)
{
    char path[PATH_MAX];
    for (int attempt = 0; attempt < MOST_ATTEMPTS && splice_path(path, 0, output->target); attempt++) {
        char name[NAME_MAX];
        (void)snprintf(name, sizeof name, ".kerb-%ld-%d.part", (long)getpid(), attempt);
        char *temporary = splice_path(path, directory_length(path), name) ? strdup(path) : NULL;
        int result = !temporary         ? -1
                     : *output->unnamed ? linkat(AT_FDCWD, output->unnamed, AT_FDCWD, path, AT_SYMLINK_FOLLOW)
                                        : open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, NEW_FILE_MODE);
        if (result >= 0) {
            output->temporary = temporary;
            return result;
        }
        free(temporary);
        if (errno != EEXIST)
            break;
    }
    return -1;
}

/* A file with no name goes with its process, however that ends. -1 where the system cannot make one, or could
 * not name it later. */
static int create_unnamed(struct kerb_output *output, char *path)
{
#ifdef O_TMPFILE
    int descriptor = splice_path(path, directory_length(path), ".")
                         ? open(path, O_TMPFILE | O_WRONLY | O_CLOEXEC, NEW_FILE_MODE)
                         : -1;
    if (descriptor < 0)
        return -1;
    (void)snprintf(output->unnamed, sizeof output->unnamed, "/proc/self/fd/%d", descriptor);
    if (access(output->unnamed, W_OK) == 0)
        return descriptor;
    *output->unnamed = '\0';
    (void)close(descriptor);
#endif
    return -1;
}

/* A descriptor to write to, or -1 with errno set. */
static int open_descriptor(struct kerb_output *output)
{
    char path[PATH_MAX];
    if (!splice_path(path, 0, output->name) || !follow_links(path))
        return -1;
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (!*path || (!exists && errno != ENOENT))
        return -1;
    if (names_descriptor(path) || (exists && !S_ISREG(status.st_mode)))
        return open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    if (exists && access(path, W_OK) != 0)
        return -1;
    output->target = strdup(path);
    if (!output->target)
        return -1;
    int descriptor = create_unnamed(output, path);
    descriptor = descriptor < 0 ? make_temporary(output) : descriptor;
    if (descriptor >= 0 && exists)
        (void)fchmod(descriptor, status.st_mode & PERMISSION_BITS);
    return descriptor;
}

bool kerb_output_open(struct kerb_output *output, const char *path, struct kerb_error *error)
{
    bool standard = kerb_path_is_standard(path);
    *output = (struct kerb_output){.name = strdup(standard ? "standard output" : path)};
    if (!output->name)
        return KERB_NO_MEMORY(error);
    int descriptor = standard ? dup(STDOUT_FILENO) : open_descriptor(output);
    output->file = descriptor >= 0 ? fdopen(descriptor, "w") : NULL;
    if (output->file)
        return true;
    (void)fail(output, error);
    if (descriptor >= 0)
        (void)close(descriptor);
    kerb_output_close(output);
    return false;
}

bool kerb_output_open_memory(struct kerb_output *output, char **bytes, size_t *size, struct kerb_error *error)
{
    *output = (struct kerb_output){.name = strdup("memory")};
    output->file = output->name ? open_memstream(bytes, size) : NULL;
    if (output->file)
        return true;
    kerb_output_close(output);
    return KERB_NO_MEMORY(error);
}

static bool stat_directory(const char *file, struct stat *status)
{
    char path[PATH_MAX];
    return splice_path(path, 0, file) && splice_path(path, directory_length(path), ".") &&
           stat(path, status) == 0;
}

bool kerb_output_same_target(const struct kerb_output *a, const struct kerb_output *b)
{
    struct stat first;
    struct stat second;
    return a->target && b->target &&
           strcmp(a->target + directory_length(a->target), b->target + directory_length(b->target)) == 0 &&
           stat_directory(a->target, &first) && stat_directory(b->target, &second) &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

bool kerb_output_write(struct kerb_output *output, const void *bytes, size_t size, struct kerb_error *error)
{
    return size == 0 || fwrite(bytes, 1, size, output->file) == size || fail(output, error);
}

bool kerb_output_write_seal(struct kerb_output *output, const unsigned char seal[KERB_SEAL_SIZE],
                            struct kerb_error *error)
{
    memcpy(output->seal, seal, KERB_SEAL_SIZE);
    output->has_seal = true;
    return output->holds_seal ? kerb_output_flush(output, error) : kerb_output_seal(output, error);
}

bool kerb_output_seal(struct kerb_output *output, struct kerb_error *error)
{
    size_t size = output->has_seal ? KERB_SEAL_SIZE : 0;
    output->has_seal = false;
    /* After a failed write, a seal would vouch for bytes that are missing. */
    return kerb_output_flush(output, error) && kerb_output_write(output, output->seal, size, error) &&
           kerb_output_flush(output, error);
}

bool kerb_output_flush(struct kerb_output *output, struct kerb_error *error)
{
    if (fflush(output->file) != 0)
        return fail(output, error);
    return !ferror(output->file) || KERB_FAIL(error, "%s: cannot write: is the disk full?", output->name);
}

bool kerb_output_commit(struct kerb_output *output, struct kerb_error *error)
{
    if (!kerb_output_seal(output, error))
        return false;
    if (*output->unnamed && make_temporary(output) < 0)
        return fail(output, error);
    FILE *file = output->file;
    output->file = NULL;
    if (fclose(file) != 0 || (output->temporary && rename(output->temporary, output->target) != 0))
        return fail(output, error);
    free(output->temporary);
    output->temporary = NULL;
    return true;
}

void kerb_output_close(struct kerb_output *output)
{
    if (output->file)
        (void)fclose(output->file);
    if (output->temporary)
        (void)unlink(output->temporary);
    free(output->name);
    free(output->target);
    free(output->temporary);
    *output = (struct kerb_output){0};
}
