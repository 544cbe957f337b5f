#include "sim/sim.h"

#include "sim/cell/cells.h"
#include "sim/lane/lanes.h"
#include "sim/space/space.h"
#include "sim/territory.h"

#include <stdlib.h>
#include <string.h>

static const double wandering_seconds = 3600; /* after the last departure, for vehicles with no goal */
static const double longest_silence = 86400;  /* s without a departure or an arrival */
static const double long_lull = 600;          /* s with nobody abroad, from which the clock skips */
static const double minute = 60;

/* Makes one call on each engine that there is. */
#define EACH_ENGINE(core, call)                                                                              \
    for (int name = 0; name < KERB_ENGINE_COUNT; name++)                                                     \
        if ((core)->engines[name])                                                                           \
    (core)->engines[name]->calls->call((core)->engines[name])

static void tick(struct kerb_core *core)
{
    core->now = ++core->steps * core->settings.step;
    kerb_trips_forget_events(&core->trips);
}

static void survey_jams(struct kerb_core *core)
{
    if (!kerb_is_surveying(core))
        return;
    kerb_departures_survey(core);
    kerb_jams_close_survey(&core->jams);
}

/* The part of a step that time 0 has too. */
static void settle(struct kerb_core *core)
{
    EACH_ENGINE(core, hand_over);
    kerb_departures_insert(core);
    EACH_ENGINE(core, plan);
    survey_jams(core);
}

bool kerb_sim_advance(struct kerb_sim *sim)
{
    struct kerb_core *core = &sim->core;
    if (core->out_of_memory)
        return false;
    tick(core);
    kerb_roadworks_update(core);
    kerb_signals_update(&sim->junctions.signals, core->now);
    EACH_ENGINE(core, move);
    settle(core);
    return !core->out_of_memory;
}

bool kerb_sim_is_over(const struct kerb_sim *sim)
{
    const struct kerb_core *core = &sim->core;
    return core->now + core->settings.step / 2 > sim->end ||
           (core->tally.trips.running + core->tally.trips.waiting == 0 && !sim->stays_open) ||
           (isinf(sim->end) && core->now > core->trips.last_news + longest_silence) ||
           core->steps == UINT32_MAX - 1;
}

/* With nobody abroad and a long time until anyone is, moves the clock to `spare` steps before the minute in
 * which that will be. */
static void skip_lull(struct kerb_sim *sim, uint32_t spare)
{
    struct kerb_core *core = &sim->core;
    const double rounding = 1e-6; /* steps */
    double next = kerb_departures_next(core);
    double until = kerb_min(floor(next / minute) * minute, sim->end);
    if (isinf(next) || until < core->now + long_lull)
        return;
    uint32_t steps = (uint32_t)kerb_min(until / core->settings.step + rounding, UINT32_MAX - 1) - spare;
    kerb_signals_skip(&sim->junctions.signals, core->steps, steps, core->settings.step);
    core->steps = steps;
    core->now = steps * core->settings.step;
}

static bool is_deserted(const struct kerb_core *core)
{
    const struct kerb_trip_tally *trips = &core->tally.trips;
    return trips->running == 0 && core->jams.delayed.count == 0 &&
           core->steps % kerb_steps_in(core, long_lull) == 0;
}

bool kerb_sim_step(struct kerb_sim *sim)
{
    if (kerb_sim_is_over(sim))
        return false;
    if (is_deserted(&sim->core) && !sim->stays_open)
        skip_lull(sim, 1);
    return kerb_sim_advance(sim);
}

bool kerb_sim_check(const struct kerb_sim *sim, struct kerb_error *error)
{
    return !sim->core.out_of_memory || KERB_NO_MEMORY(error);
}

static bool add_trips(struct kerb_core *core)
{
    size_t count = (size_t)core->demand->trips.count + core->demand->area_trips.count;
    bool ok = KERB_RESERVE(core->trips.engines, count) && KERB_RESERVE(core->trips.departed, count);
    for (uint32_t trip = core->trips.engines.count; ok && trip < count; trip++)
        ok = kerb_trips_add(core, (uint8_t)kerb_starting_engine(core, trip));
    return ok;
}

bool kerb_sim_add_trips(struct kerb_sim *sim)
{
    return kerb_got_memory(&sim->core, add_trips(&sim->core));
}

bool kerb_sim_add_road_trip(struct kerb_sim *sim, const struct kerb_trip_order *order,
                            struct kerb_error *error)
{
    struct kerb_core *core = &sim->core;
    uint32_t trip;
    return kerb_control_add_trip(&sim->control, order, &trip, error) &&
           (kerb_got_memory(core, kerb_trips_add(core, (uint8_t)kerb_starting_engine(core, trip)) &&
                                      kerb_departures_add(core, trip)) ||
            KERB_NO_MEMORY(error));
}

static bool is_needed(const struct kerb_core *core, enum kerb_engine_name name)
{
    const struct kerb_network *network = core->network;
    if (name == KERB_SPACE)
        return network->shared_links.count > 0 || core->tally.walks.waiting > 0 ||
               (network->surfaces.zones.count > 0 &&
                (network->links.count == 0 || kerb_demand_uses_areas(core->demand)));
    return network->links.count > 0 && memchr(core->junction_engines, (int)name, network->junctions.count);
}

static struct kerb_engine *create_engine(struct kerb_sim *sim, enum kerb_engine_name name)
{
    if (name == KERB_SPACE)
        return kerb_space_create(&sim->junctions);
    return name == KERB_CELLS ? kerb_cells_create(&sim->junctions) : kerb_lanes_create(&sim->junctions);
}

/* False if memory ran out. */
static bool start(struct kerb_sim *sim)
{
    struct kerb_core *core = &sim->core;
    sim->control = (struct kerb_changes){core, &sim->junctions, .asked = core->demand};
    for (enum kerb_engine_name name = 0; name < KERB_ENGINE_COUNT; name++) {
        if (!is_needed(core, name))
            continue;
        core->engines[name] = create_engine(sim, name);
        if (!core->engines[name])
            return false;
    }
    sim->end = isinf(core->settings.end) && core->trips.any_wanders
                   ? core->trips.last_news + wandering_seconds
                   : core->settings.end;
    kerb_signals_update(&sim->junctions.signals, 0);
    skip_lull(sim, 0);
    kerb_roadworks_update(core);
    settle(core);
    return !core->out_of_memory;
}

struct kerb_sim *kerb_sim_create(const struct kerb_scenario *scenario,
                                 const struct kerb_sim_settings *settings, struct kerb_warnings *warnings,
                                 struct kerb_error *error)
{
    struct kerb_sim *sim;
    if (((KERB_ALLOCATE(sim, 1) && kerb_core_create(&sim->core, scenario, settings, warnings)) ||
         KERB_NO_MEMORY(error)) &&
        kerb_territories_divide(&sim->core, error) && (add_trips(&sim->core) || KERB_NO_MEMORY(error)) &&
        kerb_junctions_create(&sim->junctions, &sim->core, error) && (start(sim) || KERB_NO_MEMORY(error)))
        return sim;
    kerb_sim_free(sim);
    return NULL;
}

void kerb_sim_free(struct kerb_sim *sim)
{
    if (!sim)
        return;
    kerb_core_free(&sim->core);
    kerb_junctions_free(&sim->junctions);
    kerb_control_free(&sim->control);
    kerb_detectors_free(&sim->detectors);
    free(sim);
}
