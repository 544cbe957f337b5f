/* A simulation that its caller steps, saves and restores. */
#include "public/handle.h"
#include "sim/state_file.h"

#include <stdlib.h>

static void free_stepped(struct kerb_stepped *stepped)
{
    if (!stepped)
        return;
    kerb_run_free(&stepped->run);
    kerb_settings_free(&stepped->run.settings);
    kerb_parameters_free(&stepped->parameters);
    free(stepped);
}

void kerb_stop(struct kerb *kerb)
{
    free_stepped(kerb->stepped);
    kerb->stepped = NULL;
}

bool kerb_leave_simulation(struct kerb *kerb, bool result)
{
    struct kerb_error unused;
    if (kerb->stepped && !kerb_sim_check(kerb->stepped->run.sim, result ? &kerb->error : &unused)) {
        kerb_stop(kerb);
        result = false;
    }
    return kerb_leave(kerb, result);
}

/* The stream names simrun, whose bytes it has. */
static bool start(struct kerb *kerb, struct kerb_run_settings settings,
                  const struct kerb_parameters *parameters, bool tracks)
{
    struct kerb_stepped *stepped;
    if (!KERB_ALLOCATE(stepped, 1))
        return KERB_NO_MEMORY(&kerb->error);
    stepped->run = (struct kerb_run){"simrun", .parameters = &stepped->parameters, .keeps_tracks = tracks,
                                     .watches = true};
    bool ok = ((kerb_settings_copy(&stepped->run.settings, settings) &&
                kerb_parameters_copy(&stepped->parameters, parameters)) ||
               KERB_NO_MEMORY(&kerb->error)) &&
              kerb_run_start(&stepped->run, &kerb->world, &kerb->warnings, &kerb->error);
    free_stepped(ok ? kerb->stepped : stepped);
    if (ok)
        kerb->stepped = stepped;
    return ok;
}

bool kerb_start(struct kerb *kerb, bool tracks)
{
    kerb_enter(kerb);
    return kerb_leave(kerb, kerb_has_network(kerb) && start(kerb, kerb->settings, &kerb->parameters, tracks));
}

/* After a call that leaves a run unfit to go on if it fails. */
static bool leave_or_stop(struct kerb *kerb, bool result)
{
    if (!result)
        kerb_stop(kerb);
    return kerb_leave(kerb, result);
}

bool kerb_restart(struct kerb *kerb)
{
    if (!kerb_has_simulation(kerb))
        return false;
    kerb_enter(kerb);
    struct kerb_run *run = &kerb->stepped->run;
    if (kerb_run_reseed(run, kerb->settings.seed))
        return leave_or_stop(kerb, kerb_run_restart(run, &kerb->error));
    struct kerb_run_settings settings = run->settings;
    settings.seed = kerb->settings.seed;
    return kerb_leave(kerb, start(kerb, settings, run->parameters, run->keeps_tracks));
}

bool kerb_step(struct kerb *kerb, double seconds)
{
    kerb_enter(kerb);
    if (!kerb_has_simulation(kerb) ||
        !(seconds >= 0 || KERB_FAIL(&kerb->error, "cannot step by %g s: give 0 or more", seconds)))
        return kerb_leave(kerb, false);
    struct kerb_run *run = &kerb->stepped->run;
    bool was_running = kerb_is_running(kerb);
    bool ok = kerb_run_until(run, run->sim->core.now + kerb_max(seconds, run->used.step), &kerb->error);
    if (ok && was_running && !kerb_is_running(kerb))
        kerb_run_warn_of_unfinished(run);
    return leave_or_stop(kerb, ok);
}

bool kerb_is_running(const struct kerb *kerb)
{
    return kerb->stepped && !kerb_sim_is_over(kerb->stepped->run.sim);
}

double kerb_time(const struct kerb *kerb)
{
    return kerb->stepped ? kerb->stepped->run.sim->core.now : NAN;
}

double kerb_time_step(const struct kerb *kerb)
{
    return kerb->stepped ? kerb->stepped->run.used.step : NAN;
}

bool kerb_summarize(struct kerb *kerb)
{
    kerb_enter(kerb);
    return kerb_leave(kerb, kerb_has_simulation(kerb) && kerb_keep_summary(kerb, &kerb->stepped->run));
}

static bool write_file(struct kerb *kerb, const char *path,
                       bool (*write)(struct kerb_run *, struct kerb_output *, struct kerb_error *))
{
    kerb_enter(kerb);
    struct kerb_output output = {0};
    bool ok = kerb_has_simulation(kerb) && kerb_is_given(kerb, path, "the path") &&
              kerb_output_open(&output, path, &kerb->error) &&
              write(&kerb->stepped->run, &output, &kerb->error) && kerb_output_commit(&output, &kerb->error);
    kerb_output_close(&output);
    return kerb_leave(kerb, ok);
}

bool kerb_write_tracks(struct kerb *kerb, const char *path)
{
    if (kerb->stepped && !kerb->stepped->run.keeps_tracks)
        return KERB_FAIL(&kerb->error, "the simulation was started without tracks");
    return write_file(kerb, path, kerb_run_write_tracks);
}

bool kerb_save_file(struct kerb *kerb, const char *path)
{
    return write_file(kerb, path, kerb_state_write);
}

bool kerb_save(struct kerb *kerb, const void **bytes, size_t *size)
{
    kerb_enter(kerb);
    struct kerb_output memory = {0};
    char *state = NULL;
    bool ok = kerb_has_simulation(kerb) && kerb_is_given(kerb, bytes, "bytes") &&
              kerb_is_given(kerb, size, "size") &&
              kerb_output_open_memory(&memory, &state, size, &kerb->error) &&
              kerb_state_write(&kerb->stepped->run, &memory, &kerb->error) &&
              kerb_output_flush(&memory, &kerb->error);
    kerb_output_close(&memory);
    free(ok ? kerb->state : state);
    if (ok)
        *bytes = kerb->state = state;
    return kerb_leave(kerb, ok);
}

/* Closes the input, which is NULL if it could not be opened. */
static bool restore_from(struct kerb *kerb, struct kerb_input *input)
{
    struct kerb_state_file state = {0};
    bool ok = input && kerb_state_read(&state, input, &kerb->error) &&
              kerb_state_load(&state, &kerb->stepped->run, &kerb->error);
    kerb_state_free(&state);
    kerb_input_close(input);
    return kerb_leave_simulation(kerb, ok);
}

bool kerb_restore(struct kerb *kerb, const void *bytes, size_t size)
{
    kerb_enter(kerb);
    struct kerb_input *input = NULL;
    bool opened = kerb_has_simulation(kerb) && kerb_is_given(kerb, bytes, "bytes") &&
                  kerb_input_open_memory(&input, "the bytes", bytes, size, &kerb->error);
    return restore_from(kerb, opened ? input : NULL);
}

bool kerb_restore_file(struct kerb *kerb, const char *path)
{
    kerb_enter(kerb);
    struct kerb_input *input = NULL;
    bool opened = kerb_has_simulation(kerb) && kerb_is_given(kerb, path, "the path") &&
                  kerb_input_open(&input, path, &kerb->error);
    return restore_from(kerb, opened ? input : NULL);
}
