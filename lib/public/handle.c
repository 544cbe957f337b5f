/* A handle owns all that it hands out, so a caller frees nothing else. */
#include "public/handle.h"

#include "base/version.h"
#include "geom/projection.h"

#include <stdlib.h>
#include <string.h>

const char *kerb_version(void)
{
    return KERB_VERSION;
}

struct kerb *kerb_create(void)
{
    struct kerb *kerb = calloc(1, sizeof *kerb);
    if (!kerb)
        return NULL;
    kerb->plain_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!kerb->plain_locale) {
        free(kerb);
        return NULL;
    }
    kerb->parameters = kerb_default_parameters();
    kerb->settings = kerb_default_run_settings();
    return kerb;
}

void kerb_free(struct kerb *kerb)
{
    if (!kerb)
        return;
    kerb_atlas_close(kerb->atlas);
    kerb_track_close(kerb->reader);
    kerb_stop(kerb);
    kerb_projection_close(kerb->projection);
    kerb_tabulation_free(&kerb->table);
    free(kerb->state);
    kerb_drop_summary(kerb);
    kerb_settings_free(&kerb->settings);
    kerb_world_free(&kerb->world);
    kerb_parameters_free(&kerb->parameters);
    freelocale(kerb->plain_locale);
    free(kerb);
}

const char *kerb_failure(const struct kerb *kerb)
{
    return kerb->error.message;
}

const char *kerb_next_warning(struct kerb *kerb)
{
    struct kerb_warnings *warnings = &kerb->warnings;
    if (warnings->count == 0)
        return NULL;
    kerb_warning_describe(warnings->items, kerb->taken_warning.message, sizeof kerb->taken_warning.message);
    memmove(warnings->items, warnings->items + 1, --warnings->count * sizeof *warnings->items);
    return kerb->taken_warning.message;
}

bool kerb_choose_name(const char *what, const char *const *names, const char *word, int *index,
                      struct kerb_error *error)
{
    for (int i = 0; names[i]; i++) {
        if (strcmp(names[i], word) == 0) {
            *index = i;
            return true;
        }
    }
    char all[sizeof error->message] = "";
    for (int i = 0; names[i]; i++) {
        size_t used = strlen(all);
        (void)snprintf(all + used, sizeof all - used, "%s%s", i ? ", " : "", names[i]);
    }
    return KERB_FAIL(error, "there is no %s \"%s\": give one of %s", what, word, all);
}
