/* What lies behind the public handle. */
#ifndef KERB_PUBLIC_HANDLE_H
#define KERB_PUBLIC_HANDLE_H

#include "geom/atlas.h"
#include "models/parameters/parameters.h"
#include "public/columns.h"
#include "sim/run.h"
#include "track/reader.h"

#include <jansson.h>
#include <locale.h>

/* A run that its caller steps, with its own copy of all that the handle's next calls could change. */
struct kerb_stepped {
    struct kerb_run run;
    struct kerb_parameters parameters;
};

struct kerb {
    locale_t plain_locale, callers_locale;
    struct kerb_error error;
    struct kerb_warnings warnings;
    struct kerb_error taken_warning;

    struct kerb_world world;
    struct kerb_parameters parameters;
    struct kerb_run_settings settings; /* which own their texts */
    char *summary;
    json_t *results; /* the summary, parsed */

    struct kerb_stepped *stepped;       /* or NULL */
    struct kerb_projection *projection; /* of the world; NULL until it is needed */
    char *state;                        /* the last that was saved in memory */
    struct kerb_tabulation table;

    struct kerb_track_reader *reader; /* NULL after a failure to read */
    struct kerb_atlas *atlas;         /* of the reader's world; NULL until it is needed */
    struct kerb_event event;
    uint32_t served; /* samples of the event's frame */
    struct kerb_row row;
};

/* The modules read and write numbers in the C locale, whatever the caller's is. These stand round every call
 * into them. The second returns `result`. */
static inline void kerb_enter(struct kerb *kerb)
{
    kerb->callers_locale = uselocale(kerb->plain_locale);
}

static inline bool kerb_leave(struct kerb *kerb, bool result)
{
    (void)uselocale(kerb->callers_locale);
    return result;
}

static inline bool kerb_has_network(struct kerb *kerb)
{
    return kerb->world.has_network ||
           KERB_FAIL(&kerb->error, "there is no network: call kerb_import_osm or kerb_read_network first");
}

static inline bool kerb_has_simulation(struct kerb *kerb)
{
    return kerb->stepped || KERB_FAIL(&kerb->error, "there is no simulation: call kerb_start first");
}

/* For an argument that may not be NULL. */
static inline bool kerb_is_given(struct kerb *kerb, const void *argument, const char *name)
{
    return argument || KERB_FAIL(&kerb->error, "%s is NULL", name);
}

/* Ends any simulation. */
void kerb_stop(struct kerb *kerb);

/* As kerb_leave, after a call that may have left the simulation unfit to go on, which is then ended. */
bool kerb_leave_simulation(struct kerb *kerb, bool result);

/* Replaces the summary with a run's. */
bool kerb_keep_summary(struct kerb *kerb, const struct kerb_run *run);
void kerb_drop_summary(struct kerb *kerb);

/* Sets `sample` to the next of the open trajectories, in the handle's event, or to NULL after the last. */
bool kerb_next_sample(struct kerb *kerb, const struct kerb_sample **sample);

/* As kerb_to_lonlat, for a caller that has entered. */
bool kerb_locate_sample(struct kerb *kerb, double x, double y, double *lon, double *lat);

/* For settings that own their texts. A copy must be freed even if memory ran out. */
bool kerb_settings_copy(struct kerb_run_settings *copy, struct kerb_run_settings settings);
void kerb_settings_free(struct kerb_run_settings *settings);

/* Finds `word` among `names`, which end with NULL. `what` is for the error. */
bool kerb_choose_name(const char *what, const char *const *names, const char *word, int *index,
                      struct kerb_error *error);

#endif
