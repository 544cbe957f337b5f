/* simrun: from a lane network to trajectories. */
#include "base/files/input.h"
#include "base/limits.h"
#include "shared/heap.h"
#include "shared/tool.h"
#include "sim/choices.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

struct settings {
    struct kerb_run_settings run;
    struct kerb_demand_settings demand;
    struct kerb_parameters parameters;
    struct kerb_words presets, files, assignments;
    const char *summary, *focus;
    struct kerb_focus region;
    int64_t trips, walkers, seed, threads;
    int model, walk;
    bool list_parameters;
};

static void show_progress(void *tool, double time, const struct kerb_tally *tally)
{
    tool_progress(tool, "%.0f s: %u waiting, %u running, %u arrived", time, tally->waiting, tally->running,
                  tally->arrived);
}

static bool load_parameters(struct tool *tool, struct settings *settings)
{
    unsigned from_input = kerb_path_is_standard(tool->input) && !settings->list_parameters;
    from_input += settings->demand.path && kerb_path_is_standard(settings->demand.path);
    for (uint32_t i = 0; i < settings->files.count; i++)
        from_input += kerb_path_is_standard(settings->files.items[i]);
    if (from_input > 1)
        tool_misuse(tool, "only one of the network, --demand and --params can come from standard input");
    struct kerb_parameter_sources sources = {settings->presets.items,     settings->files.items,
                                             settings->assignments.items, settings->presets.count,
                                             settings->files.count,       settings->assignments.count};
    bool misused = false;
    bool ok = kerb_parameters_load(&settings->parameters, &sources, &misused, &tool->warnings, &tool->error);
    if (!ok && misused)
        tool_misuse(tool, "%s", tool->error.message);
    return ok;
}

/* The record has the step and the parameters as they came out, so that it holds wherever their files are. */
static bool record(struct tool *tool, const struct settings *settings, struct kerb_world *world)
{
    char *changes = kerb_parameters_changes(&settings->parameters);
    char *flags = kerb_options_describe(tool->command);
    size_t size = changes && flags ? strlen(flags) + strlen(changes) + sizeof " # " : 0;
    char *text = size ? malloc(size) : NULL;
    if (text)
        (void)snprintf(text, size, "%s%s%s", flags, *changes ? " # " : "", changes);
    bool ok = text ? kerb_world_record(world, "simrun", text, &tool->error) : KERB_NO_MEMORY(&tool->error);
    free(changes);
    free(flags);
    free(text);
    return ok;
}

static bool simulate(struct tool *tool, struct settings *settings, struct kerb_world *world,
                     struct kerb_output *output, struct kerb_output *summary)
{
    if (settings->focus && !kerb_focus_parse(&settings->region, settings->focus, &world->graph, &tool->error))
        tool_misuse(tool, "--focus: %s", tool->error.message);
    settings->run.detail.focus = settings->focus ? &settings->region : NULL;
    struct kerb_demand_settings wanted = settings->demand;
    struct kerb_demand_settings *asked = &wanted;
    if (!asked->path && settings->trips < 0 && settings->walkers < 0 && asked->inflow < 0 &&
        asked->density < 0)
        kerb_ask_default_demand(asked, world, &settings->parameters);
    asked->inflow = kerb_max(asked->inflow, 0);
    asked->density = kerb_max(asked->density, 0);
    struct kerb_demand demand;
    struct kerb_router *router;
    tool_progress(tool, "finding routes");
    if (!kerb_demand_create(&demand, &router, asked, &world->graph, &world->network, &settings->parameters,
                            &tool->warnings, &tool->error))
        return false;
    struct kerb_scenario scenario = {world, router, &demand, &settings->parameters};
    struct kerb_outcome outcome;
    if (isnan(settings->run.traffic.step))
        settings->run.traffic.step = kerb_default_step(&demand);
    bool ok = record(tool, settings, world) &&
              kerb_run(&scenario, &settings->run, output, &outcome, &tool->warnings, &tool->error) &&
              (!summary || kerb_outcome_write(&outcome, world, summary, &tool->error));
    kerb_demand_free(&demand);
    kerb_router_free(router);
    return ok;
}

static bool run(struct tool *tool, struct settings *settings)
{
    if (!load_parameters(tool, settings))
        return false;
    /* A summary on standard output takes the place of the trajectories there. */
    bool only_summary = settings->summary && kerb_path_is_standard(settings->summary) && !tool->output &&
                        !settings->list_parameters;
    struct kerb_output *output =
        only_summary ? NULL
                     : tool_open(tool, tool->output, settings->list_parameters ? TOOL_TEXT : TOOL_BINARY);
    if (!only_summary && !output)
        return false;
    if (settings->list_parameters)
        return kerb_parameters_write(output->file, &settings->parameters, &tool->error) ||
               KERB_FAIL_WITHIN(&tool->error, "%s", output->name);
    struct kerb_output *summary = settings->summary ? tool_open(tool, settings->summary, TOOL_TEXT) : NULL;
    struct kerb_world world = {0};
    bool ok = (summary || !settings->summary) &&
              kerb_world_read(&world, tool->input, KERB_NEED_NETWORK, &tool->error) &&
              simulate(tool, settings, &world, output, summary);
    kerb_world_free(&world);
    return ok;
}

int main(int argc, char **argv)
{
    struct tool tool;
    struct settings settings = {
        .run = {.traffic.step = NAN,
                .end = NAN,
                .every = 1,
                .progress = show_progress,
                .progress_context = &tool},
        .demand = {.inflow = -1, .density = -1},
        .trips = -1,
        .walkers = -1,
        .walk = -1,
        .seed = 1,
    };
    const struct kerb_option options[] = {
        {"demand", "FILE", "trips from a CSV file", .text = &settings.demand.path},
        {"trips", "N", "random routed trips", .integer = &settings.trips, .high = KERB_MOST_TRIPS},
        {"walkers", "N", "random walks, along the streets or within the areas", .integer = &settings.walkers,
         .high = KERB_MOST_TRIPS},
        {"inflow", "VEH_PER_H", "vehicles that enter on each road into the map, and turn at random",
         .number = &settings.demand.inflow, .high = 1e6},
        {"density", "VEH_PER_M", "vehicles on each metre of lane at the start, which turn at random",
         .number = &settings.demand.density, .high = 1},
        {"model", NULL, "how drivers follow one another", .choice = &settings.model,
         .choices = kerb_model_names},
        {"walk", NULL, "how pedestrians move along streets", .choice = &settings.walk,
         .choices = kerb_walk_names},
        {"focus", "REGION", "use the model within W,S,E,N or LON,LAT,METRES, and nasch outside",
         .text = &settings.focus},
        {"raw-cells", NULL, "show vehicles under nasch at the centres of their cells",
         .flag = &settings.run.detail.raw_cells},
        {"preset", "NAME",
         "a set of parameters: default, mixed, animation, uniform, crowd, new-road, "
         "exhibition-road, social-force, hbs-street or ngsim",
         .list = &settings.presets},
        {"params", "FILE", "parameters from a file, after the presets", .list = &settings.files},
        {"set", "NAME=VALUE", "one parameter, after the files", .list = &settings.assignments},
        {"list-params", NULL, "write the parameters as a file for --params, and run nothing",
         .flag = &settings.list_parameters, .incidental = true},
        {"step", "S", "the time step, if not 0.5, or 0.1 when anyone is in an area",
         .number = &settings.run.traffic.step, .low = 0.01, .high = 1},
        {"end", "S", "stop at this time, if not every trip is over by then", .number = &settings.run.end,
         .high = KERB_LATEST_END},
        {"every", "S", "the time between frames; 0 for none", .number = &settings.run.every,
         .high = KERB_LATEST_END},
        {"seed", "N", "for trips and drivers", .integer = &settings.seed, .high = 1e15},
        {"summary", "FILE", "write counts, times and the worst jams as JSON", .text = &settings.summary,
         .incidental = true},
        {"compress", NULL, "deflate the stream", .flag = &settings.run.compress, .incidental = true},
        {"threads", "N", "the most threads to use, if not one a core", .integer = &settings.threads, .low = 1,
         .high = KERB_MOST_THREADS, .incidental = true},
        {"no-avx2", NULL, "use plain instructions only; the result is the same",
         .flag = &settings.run.traffic.plain, .incidental = true},
    };
    const struct kerb_command command = {
        "simrun",
        "Moves vehicles and pedestrians over lanes and areas, and writes their trajectories.",
        "simrun --trips 2000 --summary run.json town.road | traj2csv --lonlat -o tracks.csv",
        options,
        .option_count = KERB_COUNT_OF(options),
        .without_input = &settings.list_parameters};
    tool_start(&tool, &command, argc, argv);
    settings.demand.trips = settings.trips > 0 ? (uint32_t)settings.trips : 0;
    settings.demand.walkers = settings.walkers > 0 ? (uint32_t)settings.walkers : 0;
    settings.demand.duration = isnan(settings.run.end) ? 0 : settings.run.end;
    settings.demand.seed = settings.run.traffic.seed = (uint64_t)settings.seed;
    settings.demand.threads = settings.run.traffic.threads =
        settings.threads ? (int)settings.threads : omp_get_max_threads();
    if (settings.focus && settings.model == KERB_MODEL_NASCH)
        tool_misuse(&tool, "--focus uses nasch outside the region, and needs another --model for inside it");
    settings.run.walk = settings.walk == KERB_WALK_STEERING ? KERB_WALK_STEERING : KERB_WALK_SOCIAL;
    settings.demand.in_cells = settings.model == KERB_MODEL_NASCH;
    settings.run.traffic.model = (enum kerb_driver_model)settings.model;
    tool_prepare_heap();
    return tool_finish(&tool, run(&tool, &settings));
}
