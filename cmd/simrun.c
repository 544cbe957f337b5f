/* simrun: from a lane network to trajectories. */
#include "base/files/input.h"
#include "base/limits.h"
#include "shared/heap.h"
#include "shared/tool.h"
#include "sim/state_file.h"

#include <stdlib.h>

struct settings {
    struct kerb_run_settings run;
    const char *summary, *unroutable, *calls;
    const char *state, *resume;
    double save_at, save_every; /* s; NaN unless given */
    bool list_parameters;
    struct kerb_state_file resumed;
};

static void show_progress(void *tool, double time, const struct kerb_trip_tally *trips)
{
    tool_progress(tool, "%.0f s: %u waiting, %u running, %u arrived", time, trips->waiting, trips->running,
                  trips->arrived);
}

static bool is_standard(const char *path)
{
    return path && kerb_path_is_standard(path);
}

static bool load_parameters(struct tool *tool, const struct settings *settings,
                            struct kerb_parameters *parameters)
{
    const struct kerb_run_settings *run = &settings->run;
    unsigned from_input = kerb_path_is_standard(tool->input) && !settings->list_parameters;
    from_input += is_standard(run->demand);
    for (uint32_t i = 0; i < run->files.count; i++)
        from_input += kerb_path_is_standard(run->files.items[i]);
    if (from_input > 1)
        tool_misuse(tool, "only one of the network, --demand and --params can come from standard input");
    struct kerb_parameter_sources sources = {run->presets.items, run->files.items, run->assignments.items,
                                             run->presets.count, run->files.count, run->assignments.count};
    bool misused = false;
    bool ok = kerb_parameters_load(parameters, &sources, &misused, &tool->warnings, &tool->error);
    if (!ok && misused)
        tool_misuse(tool, "%s", tool->error.message);
    return ok;
}

/* Unlike the other outputs, a state is given its name at once, so that it outlives a run that is killed. */
static bool save(struct tool *tool, const char *path, struct kerb_run *run)
{
    struct kerb_output *output = tool_open(tool, path, TOOL_BINARY);
    return output && kerb_state_write(run, output, &tool->error) && tool_close_last(tool, true);
}

/* The first time after the present at which to save, or INFINITY. */
static double next_save(const struct settings *settings, const struct kerb_run *run)
{
    const double rounding = 1e-6; /* s, as kerb_run_until allows */
    double now = run->sim->core.now + rounding;
    double time = settings->save_at > now ? settings->save_at : INFINITY;
    return settings->save_every > 0
               ? kerb_min(time, (floor(now / settings->save_every) + 1) * settings->save_every)
               : time;
}

static bool run_and_save(struct tool *tool, const struct settings *settings, struct kerb_run *run)
{
    bool ok =
        settings->resume || !(settings->save_at <= run->sim->core.now) || save(tool, settings->state, run);
    while (ok && !kerb_sim_is_over(run->sim)) {
        double time = next_save(settings, run);
        ok = kerb_run_until(run, time, &tool->error) &&
             (next_save(settings, run) == time || save(tool, settings->state, run));
    }
    if (ok && settings->save_at > run->sim->core.now + run->used.step / 2) {
        kerb_warn(&tool->warnings, "the run was over before --save-at, so the state is that of its end",
                  "at %g s", run->sim->core.now);
        ok = save(tool, settings->state, run);
    }
    return ok;
}

static bool simulate(struct tool *tool, struct settings *settings, struct kerb_run *run)
{
    struct kerb_world world = {0};
    if (!kerb_world_read(&world, tool->input, KERB_NEED_NETWORK, &tool->error))
        return false;
    tool_progress(tool, "finding routes");
    bool ok = kerb_run_start(run, &world, &tool->warnings, &tool->error) &&
              (!settings->resume || kerb_state_load(&settings->resumed, run, &tool->error)) &&
              run_and_save(tool, settings, run) && kerb_run_finish(run, &tool->error);
    kerb_run_free(run);
    kerb_world_free(&world);
    if (run->misused)
        tool_misuse(tool, "%s", tool->error.message);
    return ok;
}

static bool open_if_named(struct tool *tool, const char *path, struct kerb_output **output)
{
    *output = path ? tool_open(tool, path, TOOL_TEXT) : NULL;
    return *output || !path;
}

static bool work(struct tool *tool, struct settings *settings, const struct kerb_parameters *parameters)
{
    /* A table on standard output takes the place of the trajectories there. */
    bool only_table = (is_standard(settings->summary) || is_standard(settings->unroutable)) &&
                      !tool->output && !settings->list_parameters;
    struct kerb_output *output =
        only_table ? NULL
                   : tool_open(tool, tool->output, settings->list_parameters ? TOOL_TEXT : TOOL_BINARY);
    if (!only_table && !output)
        return false;
    if (settings->list_parameters)
        return kerb_parameters_write(output->file, parameters, &tool->error) ||
               KERB_FAIL_WITHIN(&tool->error, "%s", output->name);
    struct kerb_run run = {"simrun",
                           settings->run,
                           parameters,
                           output,
                           .progress = show_progress,
                           .context = tool,
                           .keeps_tracks = output && (settings->state || settings->resume)};
    return open_if_named(tool, settings->summary, &run.summary) &&
           open_if_named(tool, settings->unroutable, &run.unroutable) &&
           open_if_named(tool, settings->calls, &run.calls) &&
           (!settings->state ||
            (tool_open(tool, settings->state, TOOL_BINARY) && tool_close_last(tool, false))) &&
           simulate(tool, settings, &run);
}

static void check_saving(struct tool *tool, const struct settings *settings)
{
    if (!settings->state != (isnan(settings->save_at) && isnan(settings->save_every)))
        tool_misuse(tool, "--state names the file for --save-at or --save-every: give it with one of those");
    if (is_standard(settings->state) || is_standard(settings->resume))
        tool_misuse(tool, "--state and --resume need a file, and cannot take -");
}

/* The saved run's options hold, except where the command line gives others. */
static bool read_state(struct tool *tool, struct settings *settings, int argc, char **argv)
{
    struct kerb_input *input = NULL;
    struct kerb_arguments again = {0};
    bool ok = kerb_input_open(&input, settings->resume, &tool->error) &&
              kerb_state_read(&settings->resumed, input, &tool->error) &&
              (kerb_state_settings(&settings->resumed, &settings->run) || KERB_NO_MEMORY(&tool->error)) &&
              kerb_options_parse(tool->command, argc, argv, &again, &tool->error);
    kerb_input_close(input);
    free(again.inputs.items);
    return ok;
}

int main(int argc, char **argv)
{
    struct tool tool;
    struct settings settings = {.run = kerb_default_run_settings(), .save_at = NAN, .save_every = NAN};
    struct kerb_option options[] = {
        [KERB_RUN_OPTION_COUNT] = {"list-params", NULL,
                                   "write the parameters as a file for --params, and run nothing",
                                   .flag = &settings.list_parameters, .incidental = true},
        {"summary", "FILE", "write counts, times and the worst jams as JSON", .text = &settings.summary,
         .incidental = true},
        {"unroutable", "FILE", "list the trips that cannot be made, and why, as CSV",
         .text = &settings.unroutable, .incidental = true},
        {"calls", "FILE", "write when each bus halted at each stop, as CSV", .text = &settings.calls,
         .incidental = true},
        {"state", "FILE", "where to save the run, so that it can be resumed", .text = &settings.state,
         .incidental = true},
        {"save-at", "TIME", "save it at this time", .number = &settings.save_at, .high = KERB_LATEST_END,
         .clock = true, .incidental = true},
        {"save-every", "TIME", "save it at each multiple of this time", .number = &settings.save_every,
         .low = 1, .high = KERB_LATEST_END, .clock = true, .incidental = true},
        {"resume", "FILE", "go on from a saved state, with its options", .text = &settings.resume,
         .incidental = true},
    };
    kerb_run_options(&settings.run, options);
    const struct kerb_command command = {
        "simrun",
        "Moves vehicles and pedestrians over lanes and areas, and writes their trajectories.",
        "simrun --trips 2000 --summary run.json town.road | traj2csv --lonlat -o tracks.csv",
        options,
        .option_count = KERB_COUNT_OF(options),
        .without_input = &settings.list_parameters};
    tool_start(&tool, &command, argc, argv);
    check_saving(&tool, &settings);
    bool ok = !settings.resume || read_state(&tool, &settings, argc, argv);
    if (ok && !kerb_run_settings_check(&settings.run, &tool.error))
        tool_misuse(&tool, "%s", tool.error.message);
    tool_prepare_heap();
    struct kerb_parameters parameters = {0};
    ok = ok && load_parameters(&tool, &settings, &parameters) && work(&tool, &settings, &parameters);
    kerb_parameters_free(&parameters);
    kerb_state_free(&settings.resumed);
    return tool_finish(&tool, ok);
}
