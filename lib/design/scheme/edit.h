/* Changes a graph as a scheme file says. formats/schemes.md specifies the file. */
#ifndef KERB_DESIGN_SCHEME_EDIT_H
#define KERB_DESIGN_SCHEME_EDIT_H

#include "net/world.h"

struct kerb_edit_calls {
    /* Is told what each section has changed, in one line. */
    void (*report)(void *context, const char *line);
    /* Judges a setting that is kept for a later tool. NULL takes all. */
    bool (*check)(const struct kerb_junction_setting *setting, struct kerb_error *error);
    void *context;
};

/* Drops any network. After a failure the world is fit only to be freed. */
bool kerb_edit_world(struct kerb_world *world, const char *path, const struct kerb_edit_calls *calls,
                     struct kerb_warnings *warnings, struct kerb_error *error);

#endif
