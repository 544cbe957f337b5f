/* Whole runs, and their summaries. */
#include "public/handle.h"
#include "sim/summary.h"

#include <stdlib.h>

void kerb_drop_summary(struct kerb *kerb)
{
    json_decref(kerb->results);
    free(kerb->summary);
    kerb->results = NULL;
    kerb->summary = NULL;
}

bool kerb_keep_summary(struct kerb *kerb, const struct kerb_run *run)
{
    struct kerb_output summary = {0};
    size_t size;
    kerb_drop_summary(kerb);
    bool ok = kerb_output_open_memory(&summary, &kerb->summary, &size, &kerb->error) &&
              kerb_summary_write(run->sim, run->step_seconds, &summary, &kerb->error);
    kerb_output_close(&summary);
    kerb->results = ok ? json_loads(kerb->summary, 0, NULL) : NULL;
    if (!kerb->results)
        kerb_drop_summary(kerb);
    return ok && (kerb->results || KERB_NO_MEMORY(&kerb->error));
}

bool kerb_simulate(struct kerb *kerb, const char *path)
{
    kerb_enter(kerb);
    struct kerb_error *error = &kerb->error;
    struct kerb_output output = {0};
    struct kerb_run run = {"libkerb", kerb->settings, &kerb->parameters, .tracks = path ? &output : NULL};
    bool ok = kerb_has_network(kerb) && (!path || kerb_output_open(&output, path, error)) &&
              kerb_run_start(&run, &kerb->world, &kerb->warnings, error) &&
              kerb_run_until(&run, INFINITY, error) && kerb_run_finish(&run, error) &&
              kerb_keep_summary(kerb, &run) && (!path || kerb_output_commit(&output, error));
    kerb_run_free(&run);
    kerb_output_close(&output);
    if (!ok)
        kerb_drop_summary(kerb);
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
