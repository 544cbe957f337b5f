/* A lock between processes, which the system releases however its holder ends. */
#ifndef KERB_BASE_FILES_LOCK_H
#define KERB_BASE_FILES_LOCK_H

#include "base/error.h"

/* All zeros is not held. */
struct kerb_lock {
    char *path;
    int descriptor;
};

/* Locks the file named by `path` and then `suffix`, making it if need be. It fails at once if another process
 * holds it. */
bool kerb_lock_take(struct kerb_lock *lock, const char *path, const char *suffix, struct kerb_error *error);

/* If it is empty. A signal handler may call this, before it ends the process. */
void kerb_lock_remove_file(const struct kerb_lock *lock);

/* Does that too. */
void kerb_lock_release(struct kerb_lock *lock);

#endif
