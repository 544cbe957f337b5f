/* Whole runs, and their summaries. */
#include "public/handle.h"
#include "sim/run.h"

#include <stdlib.h>

static bool run(struct kerb *kerb, struct kerb_output *tracks)
{
    struct kerb_output summary = {0};
    size_t size;
    struct kerb_run asked = {"libkerb", kerb->settings, &kerb->parameters, tracks, .summary = &summary};
    bool ok = kerb_output_open_memory(&summary, &kerb->summary, &size, &kerb->error) &&
              kerb_run(&asked, &kerb->world, &kerb->warnings, &kerb->error);
    kerb_output_close(&summary);
    kerb->results = ok ? json_loads(kerb->summary, 0, NULL) : NULL;
    return ok && (kerb->results || KERB_NO_MEMORY(&kerb->error));
}

static void forget_summary(struct kerb *kerb)
{
    json_decref(kerb->results);
    free(kerb->summary);
    kerb->results = NULL;
    kerb->summary = NULL;
}

bool kerb_simulate(struct kerb *kerb, const char *path)
{
    kerb_enter(kerb);
    forget_summary(kerb);
    struct kerb_output output = {0};
    bool ok = kerb_has_network(kerb) && (!path || kerb_output_open(&output, path, &kerb->error)) &&
              run(kerb, path ? &output : NULL) && (!path || kerb_output_commit(&output, &kerb->error));
    kerb_output_close(&output);
    if (!ok)
        forget_summary(kerb);
    return kerb_leave(kerb, ok);
}

const char *kerb_summary(const struct kerb *kerb)
{
    return kerb->summary;
}

double kerb_result(const struct kerb *kerb, const char *key)
{
    const json_t *value = json_object_get(kerb->results, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}
