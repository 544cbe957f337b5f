#include "sim/run.h"

#include "base/table/cell.h"
#include "sim/summary.h"
#include "sim/territory.h"
#include "sim/visits.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

static const double lane_step = 0.5; /* s */
static const double area_step = 0.1; /* s */
enum {
    PROGRESS_UPDATES = 200000
};

double kerb_usual_step(const struct kerb_demand *demand)
{
    return kerb_demand_uses_areas(demand) ? area_step : lane_step;
}

/* With no demand asked for, it is the stream's; or else a light load of random trips, or of walks if the
 * world has no lanes. */
static struct kerb_demand_settings demand_settings(const struct kerb_run *run, const struct kerb_world *world)
{
    const struct kerb_run_settings *asked = &run->settings;
    struct kerb_demand_settings settings = {
        .path = asked->demand,
        .trips = asked->trips > 0 ? (uint32_t)asked->trips : 0,
        .walkers = asked->walkers > 0 ? (uint32_t)asked->walkers : 0,
        .inflow = kerb_max(asked->inflow, 0),
        .density = kerb_max(asked->density, 0),
        .duration = isnan(asked->end) ? 0 : asked->end,
        .seed = (uint64_t)asked->seed,
        .threads = asked->threads > 0 ? (int)asked->threads : omp_get_max_threads(),
        .expected = asked->expect,
        .in_cells = asked->model == KERB_MODEL_NASCH,
    };
    if (asked->demand || asked->trips >= 0 || asked->walkers >= 0 || asked->inflow >= 0 ||
        asked->density >= 0)
        return settings;
    if (world->graph.demand.flows.count > 0)
        settings.stored = true;
    else if (world->network.links.count > 0)
        settings.trips = kerb_default_trip_count(&world->network, run->parameters);
    else
        settings.walkers = kerb_default_walker_count(&world->graph, &world->network);
    return settings;
}

/* A world that shares all else with the run's, and has a provenance of its own that ends with this run. The
 * record has the step and the parameters as they came out, so that it holds wherever their files are. */
static bool add_record(struct kerb_run *run, struct kerb_world *world, struct kerb_error *error)
{
    struct kerb_option options[KERB_RUN_OPTION_COUNT];
    kerb_run_options(&run->used, options);
    char *flags = kerb_options_describe(
        &(struct kerb_command){.options = options, .option_count = KERB_RUN_OPTION_COUNT});
    char *changes = kerb_parameters_changes(run->parameters);
    const char *remark = run->sim->control.changed ? " # changed while it ran" : "";
    size_t size =
        changes && flags ? strlen(flags) + strlen(changes) + strlen(remark) + sizeof "simrun  # " : 0;
    char *text = size ? malloc(size) : NULL;
    if (text)
        (void)snprintf(text, size, "%s%s%s%s%s", strcmp(run->tool, "simrun") == 0 ? "" : "simrun ", flags,
                       *changes ? " # " : "", changes, remark);
    *world = *run->world;
    memset(&world->provenance, 0, sizeof world->provenance);
    bool ok = text != NULL;
    for (uint32_t i = 0; ok && i < run->world->provenance.count; i++)
        ok = KERB_PUSH(world->provenance, run->world->provenance.items[i]);
    ok = ok ? kerb_world_record(world, run->tool, text, error) : KERB_NO_MEMORY(error);
    free(changes);
    free(flags);
    free(text);
    return ok;
}

static void forget_record(const struct kerb_run *run, struct kerb_world *world)
{
    for (uint32_t i = run->world->provenance.count; i < world->provenance.count; i++) {
        free(world->provenance.items[i].tool);
        free(world->provenance.items[i].version);
        free(world->provenance.items[i].settings);
    }
    free(world->provenance.items);
}

static void list_trip(const struct kerb_demand *demand, uint32_t trip, enum kerb_cause cause, FILE *file)
{
    char cell[KERB_TEXT_ROOM(KERB_LONGEST_ID)];
    (void)fprintf(file, "%.*s,", (int)(kerb_cell_put_text(cell, kerb_trip_name(demand, trip)) - cell), cell);
    (void)fprintf(file, "%.*s\n", (int)(kerb_cell_put_text(cell, kerb_cause_text(cause)) - cell), cell);
}

/* Those that were known to be unroutable before the run, and then those that have turned out to be. */
static bool list_unroutable(const struct kerb_run *run, struct kerb_error *error)
{
    const struct kerb_demand *demand = run->sim->core.demand;
    FILE *file = run->unroutable->file;
    (void)fputs("id,cause\n", file);
    for (uint32_t trip = 0; trip < demand->trips.count + demand->area_trips.count; trip++) {
        const struct kerb_area_trip *off_road = kerb_area_trip_at(demand, trip);
        enum kerb_cause cause = off_road ? off_road->cause : demand->trips.items[trip].cause;
        if (cause)
            list_trip(demand, trip, cause, file);
    }
    for (uint32_t i = 0; i < run->refusals.count; i++)
        list_trip(demand, run->refusals.items[i].trip, run->refusals.items[i].cause, file);
    return kerb_output_flush(run->unroutable, error);
}

/* At the start, and after each step. */
static bool take_note(struct kerb_run *run, struct kerb_error *error)
{
    struct kerb_core *core = &run->sim->core;
    for (uint32_t i = 0; i < core->trips.events.count; i++)
        if (core->trips.events.items[i].news == KERB_REFUSED)
            kerb_got_memory(core, KERB_PUSH(run->refusals, core->trips.events.items[i]));
    if (run->watches)
        kerb_detectors_watch(&run->sim->detectors, core);
    if (run->progress && core->tally.updates + core->steps >= run->next_progress) {
        run->next_progress = core->tally.updates + core->steps + PROGRESS_UPDATES;
        run->progress(run->context, core->now, &core->tally.trips);
    }
    return !run->recorder.writer || kerb_recorder_record(&run->recorder, run->sim, error);
}

static bool read_settings(const struct kerb_run_settings *asked, const struct kerb_graph *graph,
                          struct kerb_sim_settings *settings, struct kerb_error *error)
{
    *settings = (struct kerb_sim_settings){
        .model = (enum kerb_driver_model)asked->model,
        .walk = asked->walk == KERB_WALK_STEERING ? KERB_WALK_STEERING : KERB_WALK_SOCIAL,
        .end = isnan(asked->end) ? INFINITY : asked->end,
        .seed = (uint64_t)asked->seed,
        .threads = (int)asked->threads,
        .plain = asked->plain,
        .raw_cells = asked->raw_cells,
    };
    return kerb_run_settings_check(asked, error) &&
           (!asked->focus || kerb_focus_parse(&settings->focus, asked->focus, graph, error) ||
            KERB_FAIL_WITHIN(error, "--focus"));
}

static bool start_recorder(struct kerb_run *run, struct kerb_error *error)
{
    struct kerb_world recorded;
    bool ok = add_record(run, &recorded, error) &&
              kerb_recorder_start(&run->recorder, run->sim, &recorded, run->keeps_tracks ? NULL : run->tracks,
                                  (struct kerb_track_settings){run->used.every, run->used.compress}, error);
    forget_record(run, &recorded);
    return ok;
}

bool kerb_run_restart(struct kerb_run *run, struct kerb_error *error)
{
    const struct kerb_scenario scenario = {run->world, run->router, &run->demand, run->parameters};
    kerb_recorder_free(&run->recorder);
    kerb_sim_free(run->sim);
    run->refusals.count = 0;
    run->step_seconds = 0;
    run->next_progress = PROGRESS_UPDATES;
    run->sim = kerb_sim_create(&scenario, &run->sim_settings, run->warnings, error);
    if (!run->sim)
        return false;
    run->sim->stays_open = run->settings.expect && isfinite(run->sim_settings.end);
    return (!(run->tracks || run->keeps_tracks) || start_recorder(run, error)) && take_note(run, error);
}

bool kerb_run_start(struct kerb_run *run, const struct kerb_world *world, struct kerb_warnings *warnings,
                    struct kerb_error *error)
{
    struct kerb_demand_settings asked = demand_settings(run, world);
    run->world = world;
    run->warnings = warnings;
    run->used = run->settings;
    if (asked.stored && isnan(run->settings.end) && world->graph.demand.end > 0)
        run->used.end = world->graph.demand.end;
    run->misused = !read_settings(&run->used, &world->graph, &run->sim_settings, error);
    if (run->misused || !kerb_demand_create(&run->demand, &run->router, &asked, &world->graph,
                                            &world->network, run->parameters, warnings, error))
        return false;
    if (isnan(run->used.step))
        run->used.step = kerb_usual_step(&run->demand);
    run->sim_settings.step = run->used.step;
    return kerb_run_restart(run, error);
}

bool kerb_run_reseed(struct kerb_run *run, int64_t seed)
{
    if (seed == run->settings.seed)
        return true;
    struct kerb_demand_settings asked = demand_settings(run, run->world);
    if (kerb_demand_has_chance(&asked, &run->world->graph))
        return false;
    run->settings.seed = run->used.seed = seed;
    run->sim_settings.seed = (uint64_t)seed;
    return true;
}

bool kerb_run_until(struct kerb_run *run, double time, struct kerb_error *error)
{
    const double rounding = 1e-6; /* s */
    double began = omp_get_wtime();
    bool ok = true;
    while (ok && run->sim->core.now < time - rounding && kerb_sim_step(run->sim))
        ok = take_note(run, error);
    run->step_seconds += omp_get_wtime() - began;
    return ok && kerb_sim_check(run->sim, error);
}

bool kerb_run_write_tracks(struct kerb_run *run, struct kerb_output *output, struct kerb_error *error)
{
    struct kerb_world recorded;
    bool ok =
        add_record(run, &recorded, error) && kerb_recorder_write(&run->recorder, &recorded, output, error);
    forget_record(run, &recorded);
    return ok;
}

void kerb_run_warn_of_unfinished(const struct kerb_run *run)
{
    const struct kerb_core *core = &run->sim->core;
    uint32_t unfinished = core->tally.trips.running + core->tally.trips.waiting;
    if (unfinished > 0 && isnan(run->settings.end))
        kerb_warn(core->warnings,
                  isnan(run->used.end)
                      ? "the run stopped by itself with trips unfinished (see --end)"
                      : "the run stopped at the scenario's end with trips unfinished (see --end)",
                  "%u of them, at %g s", unfinished, core->now);
}

bool kerb_run_finish(struct kerb_run *run, struct kerb_error *error)
{
    bool ok = (!run->tracks || (run->keeps_tracks ? kerb_run_write_tracks(run, run->tracks, error)
                                                  : kerb_recorder_finish(&run->recorder, error))) &&
              (!run->unroutable || list_unroutable(run, error)) &&
              (!run->calls || kerb_visits_write(&run->sim->core, run->calls, error)) &&
              (!run->summary || kerb_summary_write(run->sim, run->step_seconds, run->summary, error));
    if (ok)
        kerb_run_warn_of_unfinished(run);
    return ok;
}

void kerb_run_free(struct kerb_run *run)
{
    kerb_recorder_free(&run->recorder);
    kerb_sim_free(run->sim);
    kerb_demand_free(&run->demand);
    kerb_router_free(run->router);
    free(run->refusals.items);
}

bool kerb_run(struct kerb_run *run, const struct kerb_world *world, struct kerb_warnings *warnings,
              struct kerb_error *error)
{
    bool ok = kerb_run_start(run, world, warnings, error) && kerb_run_until(run, INFINITY, error) &&
              kerb_run_finish(run, error);
    kerb_run_free(run);
    return ok;
}
