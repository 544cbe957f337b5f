/* A record lock on a file, which works over NFS too. The holder removes the file before it lets go, so a
 * lock counts only if its file still has that name. */
#include "base/files/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool still_named(int descriptor, const char *path)
{
    struct stat held;
    struct stat named;
    return fstat(descriptor, &held) == 0 && stat(path, &named) == 0 && held.st_dev == named.st_dev &&
           held.st_ino == named.st_ino;
}

static bool refuse(int descriptor, const char *path, struct kerb_error *error)
{
    struct flock holder = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    if (descriptor < 0 || (errno != EACCES && errno != EAGAIN))
        return KERB_FAIL(error, "%s: cannot lock: %s", path, strerror(errno));
    (void)fcntl(descriptor, F_GETLK, &holder);
    return KERB_FAIL(error, "%s: another run holds this lock (process %ld): let it finish, or stop it", path,
                     (long)holder.l_pid);
}

bool kerb_lock_take(struct kerb_lock *lock, const char *path, const char *suffix, struct kerb_error *error)
{
    const mode_t for_all = 0666;
    size_t size = strlen(path) + strlen(suffix) + 1;
    char *name = malloc(size);
    if (!name)
        return KERB_NO_MEMORY(error);
    (void)snprintf(name, size, "%s%s", path, suffix);
    for (bool sound = true; sound;) {
        struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
        int descriptor = open(name, O_RDWR | O_CREAT | O_CLOEXEC, for_all);
        sound =
            (descriptor >= 0 && fcntl(descriptor, F_SETLK, &whole) == 0) || refuse(descriptor, name, error);
        if (sound && still_named(descriptor, name)) {
            *lock = (struct kerb_lock){name, descriptor};
            return true;
        }
        if (descriptor >= 0)
            (void)close(descriptor);
    }
    free(name);
    return false;
}

void kerb_lock_remove_file(const struct kerb_lock *lock)
{
    struct stat status;
    if (fstat(lock->descriptor, &status) == 0 && S_ISREG(status.st_mode) && status.st_size == 0 &&
        still_named(lock->descriptor, lock->path))
        (void)unlink(lock->path);
}

void kerb_lock_release(struct kerb_lock *lock)
{
    if (!lock->path)
        return;
    kerb_lock_remove_file(lock);
    (void)close(lock->descriptor);
    free(lock->path);
    *lock = (struct kerb_lock){0};
}
