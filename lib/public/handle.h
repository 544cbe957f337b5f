/* What lies behind the public handle. */
#ifndef KERB_PUBLIC_HANDLE_H
#define KERB_PUBLIC_HANDLE_H

#include "geom/atlas.h"
#include "models/parameters/parameters.h"
#include "public/kerb.h"
#include "sim/settings.h"
#include "track/reader.h"

#include <jansson.h>
#include <locale.h>

struct kerb {
    locale_t plain_locale, callers_locale;
    struct kerb_error error;
    struct kerb_warnings warnings;
    struct kerb_error taken_warning;

    struct kerb_world world;
    struct kerb_parameters parameters;
    struct kerb_run_settings settings;
    char *texts[KERB_RUN_OPTION_COUNT]; /* by option: what the settings' texts point at */
    char *summary;
    json_t *results; /* the summary, parsed */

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

/* Finds `word` among `names`, which end with NULL. `what` is for the error. */
bool kerb_choose_name(const char *what, const char *const *names, const char *word, int *index,
                      struct kerb_error *error);

#endif
