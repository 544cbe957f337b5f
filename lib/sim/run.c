#include "sim/run.h"

#include "base/table/cell.h"
#include "sim/recorder.h"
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

/* Gives a world that shares all else with another a provenance of its own, which ends with this run. The
 * record has the step and the parameters as they came out, so that it holds wherever their files are. */
static bool add_record(struct kerb_run *run, struct kerb_world *world, struct kerb_error *error)
{
    struct kerb_option options[KERB_RUN_OPTION_COUNT];
    kerb_run_options(&run->settings, options);
    char *flags = kerb_options_describe(
        &(struct kerb_command){.options = options, .option_count = KERB_RUN_OPTION_COUNT});
    char *changes = kerb_parameters_changes(run->parameters);
    size_t size = changes && flags ? strlen(flags) + strlen(changes) + sizeof "simrun  # " : 0;
    char *text = size ? malloc(size) : NULL;
    if (text)
        (void)snprintf(text, size, "%s%s%s%s", strcmp(run->tool, "simrun") == 0 ? "" : "simrun ", flags,
                       *changes ? " # " : "", changes);
    const struct kerb_record *earlier = world->provenance.items;
    uint32_t count = world->provenance.count;
    memset(&world->provenance, 0, sizeof world->provenance);
    bool ok = text != NULL;
    for (uint32_t i = 0; ok && i < count; i++)
        ok = KERB_PUSH(world->provenance, earlier[i]);
    ok = ok ? kerb_world_record(world, run->tool, text, error) : KERB_NO_MEMORY(error);
    free(changes);
    free(flags);
    free(text);
    return ok;
}

/* The first `shared` records are another world's. */
static void forget_record(struct kerb_world *world, uint32_t shared)
{
    for (uint32_t i = shared; i < world->provenance.count; i++) {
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

/* Those that are known to be unroutable before the run. */
static void list_unroutable(const struct kerb_demand *demand, FILE *file)
{
    (void)fputs("id,cause\n", file);
    for (uint32_t trip = 0; trip < demand->trips.count + demand->area_trips.count; trip++) {
        const struct kerb_area_trip *off_road = kerb_area_trip_at(demand, trip);
        enum kerb_cause cause = off_road ? off_road->cause : demand->trips.items[trip].cause;
        if (cause)
            list_trip(demand, trip, cause, file);
    }
}

/* Those that have turned out to be in the last step. */
static void list_refused(const struct kerb_core *core, FILE *file)
{
    for (uint32_t i = 0; i < core->trips.events.count; i++) {
        const struct kerb_trip_event *event = &core->trips.events.items[i];
        if (event->news == KERB_REFUSED)
            list_trip(core->demand, event->trip, event->cause, file);
    }
}

static void warn_of_unfinished(const struct kerb_core *core, bool ends_as_stored)
{
    uint32_t unfinished = core->tally.trips.running + core->tally.trips.waiting;
    if (unfinished > 0)
        kerb_warn(core->warnings,
                  ends_as_stored ? "the run stopped at the scenario's end with trips unfinished (see --end)"
                                 : "the run stopped by itself with trips unfinished (see --end)",
                  "%u of them, at %g s", unfinished, core->now);
}

static bool step_to_the_end(const struct kerb_run *run, struct kerb_sim *sim, struct kerb_recorder *recorder,
                            struct kerb_error *error)
{
    const struct kerb_core *core = &sim->core;
    uint64_t next_progress = PROGRESS_UPDATES;
    do {
        if (run->tracks && !kerb_recorder_record(recorder, sim, error))
            return false;
        if (run->unroutable)
            list_refused(core, run->unroutable->file);
        if (run->progress && core->tally.updates + core->steps >= next_progress) {
            next_progress = core->tally.updates + core->steps + PROGRESS_UPDATES;
            run->progress(run->context, core->now, &core->tally.trips);
        }
    } while (kerb_sim_step(sim));
    return kerb_sim_check(sim, error);
}

static bool simulate(const struct kerb_run *run, struct kerb_sim *sim, struct kerb_error *error)
{
    struct kerb_recorder recorder = {0};
    bool ok = !run->tracks || kerb_recorder_start(&recorder, sim, run->tracks, run->settings.every,
                                                  run->settings.compress, error);
    if (run->unroutable)
        list_unroutable(sim->core.demand, run->unroutable->file);
    double began = omp_get_wtime();
    ok = ok && step_to_the_end(run, sim, &recorder, error);
    double step_seconds = omp_get_wtime() - began;
    ok = ok && (!run->tracks || kerb_recorder_finish(&recorder, error));
    kerb_recorder_free(&recorder);
    return ok && (!run->unroutable || kerb_output_flush(run->unroutable, error)) &&
           (!run->calls || kerb_visits_write(&sim->core, run->calls, error)) &&
           (!run->summary || kerb_summary_write(sim, step_seconds, run->summary, error));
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

bool kerb_run(struct kerb_run *run, const struct kerb_world *world, struct kerb_warnings *warnings,
              struct kerb_error *error)
{
    struct kerb_demand_settings asked = demand_settings(run, world);
    bool ends_as_stored = asked.stored && isnan(run->settings.end) && world->graph.demand.end > 0;
    if (ends_as_stored)
        run->settings.end = world->graph.demand.end;
    struct kerb_sim_settings settings;
    run->misused = !read_settings(&run->settings, &world->graph, &settings, error);
    struct kerb_demand demand;
    struct kerb_router *router;
    if (run->misused || !kerb_demand_create(&demand, &router, &asked, &world->graph, &world->network,
                                            run->parameters, warnings, error))
        return false;
    if (isnan(run->settings.step))
        run->settings.step = kerb_demand_uses_areas(&demand) ? area_step : lane_step;
    settings.step = run->settings.step;
    struct kerb_world recorded = *world;
    struct kerb_scenario scenario = {&recorded, router, &demand, run->parameters};
    struct kerb_sim *sim =
        add_record(run, &recorded, error) ? kerb_sim_create(&scenario, &settings, warnings, error) : NULL;
    bool ok = sim && simulate(run, sim, error);
    if (ok && (ends_as_stored || isnan(run->settings.end)))
        warn_of_unfinished(&sim->core, ends_as_stored);
    kerb_sim_free(sim);
    forget_record(&recorded, world->provenance.count);
    kerb_demand_free(&demand);
    kerb_router_free(router);
    return ok;
}
