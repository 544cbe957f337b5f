#include "sim/core/core.h"

#include "route/lanes.h"

#include <omp.h>
#include <stdlib.h>

static const double survey_interval = 10; /* s */

static enum kerb_size largest_size(const struct kerb_demand *demand)
{
    enum kerb_size largest = KERB_SMALL;
    for (const struct kerb_trip *trip = demand->trips.items; trip && trip < KERB_END_OF(demand->trips);
         trip++)
        if (trip->form != KERB_TRIP_UNROUTABLE && kerb_trip_size(demand, trip) > largest)
            largest = kerb_trip_size(demand, trip);
    return largest;
}

bool kerb_core_create(struct kerb_core *core, const struct kerb_scenario *scenario,
                      const struct kerb_sim_settings *settings, struct kerb_warnings *warnings)
{
    const struct kerb_network *network = &scenario->world->network;
    *core = (struct kerb_core){
        .settings = *settings,
        .world = scenario->world,
        .network = network,
        .router = scenario->router,
        .demand = scenario->demand,
        .parameters = scenario->parameters,
        .warnings = warnings,
        .largest = largest_size(scenario->demand),
        .closures = {.network = network},
        .search = scenario->router ? kerb_search_create(scenario->router) : NULL,
    };
    for (enum kerb_kind kind = 0; core->router && kind < KERB_VEHICLE_KIND_COUNT; kind++)
        core->lanes_matter |= kerb_lanes_matter(core->router, kind);
    for (uint32_t i = 0; i < core->demand->trips.count; i++)
        core->kinds |= (uint8_t)KERB_KIND_BIT(core->demand->trips.items[i].kind);
    for (uint32_t i = 0; i < core->demand->expected.count; i++) {
        const struct kerb_vehicle_parameters *type =
            &core->demand->types.items[core->demand->expected.items[i]];
        core->kinds |= (uint8_t)KERB_KIND_BIT(type->kind);
        core->largest = kerb_vehicle_size(type) > core->largest ? kerb_vehicle_size(type) : core->largest;
    }
    for (uint32_t i = 0; i < network->lane_rules.count; i++)
        if (network->lane_rules.items[i].speed_limit > 0)
            core->limited_kinds |= network->lane_rules.items[i].kinds & core->kinds;
    if (settings->threads < 1)
        core->settings.threads = omp_get_max_threads();
    return (core->search || !scenario->router) &&
           KERB_ALLOCATE(core->junction_engines, network->junctions.count) &&
           KERB_ALLOCATE(core->waits, network->lanes.count) &&
           KERB_ALLOCATE(core->departures.first_at_links, network->links.count) &&
           kerb_jams_create(&core->jams, network->links.count, kerb_steps_in(core, survey_interval),
                            settings->step) &&
           kerb_roadworks_create(core);
}

void kerb_core_archive(struct kerb_core *core, struct kerb_archive *archive)
{
    KERB_ARCHIVE(archive, core->now);
    KERB_ARCHIVE(archive, core->steps);
    KERB_ARCHIVE(archive, core->tally);
    KERB_ARCHIVE_ITEMS(archive, core->waits, core->network->lanes.count);
    kerb_trips_archive(&core->trips, archive);
    kerb_departures_archive(core, archive);
    KERB_ARCHIVE_ARRAY(archive, core->visits);
    kerb_closures_archive(&core->closures, archive);
    kerb_roadworks_archive(&core->roadworks, archive);
    kerb_diversions_archive(&core->diversions, archive);
    kerb_jams_archive(&core->jams, archive);
    for (int name = 0; name < KERB_ENGINE_COUNT; name++)
        if (core->engines[name])
            core->engines[name]->calls->archive(core->engines[name], archive);
}

void kerb_core_free(struct kerb_core *core)
{
    for (int name = 0; name < KERB_ENGINE_COUNT; name++) {
        if (core->engines[name])
            core->engines[name]->calls->free(core->engines[name]);
        free(core->gates[name].positions);
        free(core->gates[name].beyond);
        free(core->gates[name].lanes.items);
    }
    kerb_trips_free(&core->trips);
    kerb_departures_free(&core->departures);
    kerb_closures_free(&core->closures);
    kerb_roadworks_free(&core->roadworks);
    kerb_diversions_free(&core->diversions);
    kerb_jams_free(&core->jams);
    kerb_search_free(core->search);
    free(core->junction_engines);
    free(core->waits);
    free(core->visits.items);
}

struct kerb_threat kerb_road_threat(const struct kerb_core *core, const struct kerb_closure *closure)
{
    struct kerb_threat threat = {.seconds = INFINITY};
    for (int name = 0; name < KERB_ENGINE_COUNT; name++)
        if (core->engines[name] && core->engines[name]->calls->threat)
            threat =
                kerb_threats_joined(threat, core->engines[name]->calls->threat(core->engines[name], closure));
    return threat;
}

static void announce(const struct kerb_core *core, uint32_t shape)
{
    for (int name = 0; name < KERB_ENGINE_COUNT; name++)
        if (core->engines[name] && core->engines[name]->calls->heed)
            core->engines[name]->calls->heed(core->engines[name], kerb_lane_entered(core->network, shape));
}

uint32_t kerb_road_close(struct kerb_core *core, const struct kerb_closure *closure)
{
    uint32_t number = kerb_closures_add(&core->closures, closure);
    if (kerb_got_memory(core, number != KERB_NONE))
        announce(core, closure->shape);
    return number;
}

void kerb_road_reopen(struct kerb_core *core, uint32_t number)
{
    if (number == KERB_NONE)
        return;
    kerb_closures_remove(&core->closures, number);
    announce(core, core->closures.all.items[number].where.shape);
}

uint32_t kerb_core_sample(const struct kerb_core *core, enum kerb_engine_name end, bool posed,
                          struct kerb_sample *samples)
{
    uint32_t count = 0;
    for (enum kerb_engine_name name = 0; name < end; name++)
        if (core->engines[name])
            count += core->engines[name]->calls->sample(core->engines[name], posed, samples + count);
    return count;
}
