/* simrun: from a lane network to trajectories. */
#include "base/files/input.h"
#include "shared/heap.h"
#include "shared/tool.h"
#include "sim/run.h"

struct settings {
    struct kerb_run_settings run;
    const char *summary, *unroutable, *calls;
    bool list_parameters;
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

static bool simulate(struct tool *tool, struct kerb_run *run)
{
    struct kerb_world world = {0};
    if (!kerb_world_read(&world, tool->input, KERB_NEED_NETWORK, &tool->error))
        return false;
    tool_progress(tool, "finding routes");
    bool ok = kerb_run(run, &world, &tool->warnings, &tool->error);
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

static bool work(struct tool *tool, const struct settings *settings, const struct kerb_parameters *parameters)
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
    struct kerb_run run = {"simrun",       settings->run, parameters, output, .progress = show_progress,
                           .context = tool};
    return open_if_named(tool, settings->summary, &run.summary) &&
           open_if_named(tool, settings->unroutable, &run.unroutable) &&
           open_if_named(tool, settings->calls, &run.calls) && simulate(tool, &run);
}

int main(int argc, char **argv)
{
    struct tool tool;
    struct settings settings = {.run = kerb_default_run_settings()};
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
    if (!kerb_run_settings_check(&settings.run, &tool.error))
        tool_misuse(&tool, "%s", tool.error.message);
    tool_prepare_heap();
    struct kerb_parameters parameters = {0};
    bool ok = load_parameters(&tool, &settings, &parameters) && work(&tool, &settings, &parameters);
    kerb_parameters_free(&parameters);
    return tool_finish(&tool, ok);
}
