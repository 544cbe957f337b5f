/* The state of a simulation as bytes: a fingerprint of what it is a simulation of, then the archive, then a
 * checksum. */
#include "base/version.h"
#include "sim/sim.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

static uLong with_bytes(uLong crc, const void *bytes, size_t size)
{
    return size ? crc32_z(crc, bytes, size) : crc;
}

/* Structs are not taken whole, since their padding may hold anything. */
#define WITH_NUMBERS(crc, ...)                                                                               \
    with_bytes(crc, (const double[]){__VA_ARGS__}, sizeof((const double[]){__VA_ARGS__}))

static uint32_t fingerprint_network(const struct kerb_network *network)
{
    uLong crc = WITH_NUMBERS(0, network->junctions.count, network->conflicts.count,
                             network->controllers.count, network->signal_count, network->shared_links.count,
                             network->surfaces.zones.count, network->shared_grounds.zones.count);
    for (uint32_t i = 0; i < network->lanes.count; i++) {
        const struct kerb_lane *lane = &network->lanes.items[i];
        crc = WITH_NUMBERS(crc, lane->link, lane->shape.length, lane->shape.cell_count);
    }
    for (uint32_t i = 0; i < network->connections.count; i++) {
        const struct kerb_connection *connection = &network->connections.items[i];
        crc = WITH_NUMBERS(crc, connection->from_lane, connection->to_lane, connection->signal,
                           connection->shape.length, connection->flags);
    }
    crc = with_bytes(crc, network->phases.items, network->phases.count * sizeof *network->phases.items);
    return (uint32_t)with_bytes(crc, network->surfaces.corners.items,
                                network->surfaces.corners.count * sizeof *network->surfaces.corners.items);
}

static uint32_t fingerprint_demand(const struct kerb_demand *demand)
{
    uLong crc = with_bytes(0, demand->legs.items, demand->legs.count * sizeof *demand->legs.items);
    crc = with_bytes(crc, demand->ids.items, demand->ids.count);
    crc = with_bytes(crc, demand->expected.items, demand->expected.count * sizeof *demand->expected.items);
    for (uint32_t i = 0; i < demand->types.count; i++)
        crc = WITH_NUMBERS(crc, demand->types.items[i].length, demand->types.items[i].width);
    for (uint32_t i = 0; i < demand->trips.count; i++) {
        const struct kerb_trip *trip = &demand->trips.items[i];
        crc = WITH_NUMBERS(crc, trip->depart, trip->start.link, trip->start.position, trip->first_leg,
                           trip->leg_count, trip->type, trip->form, trip->call_count, trip->depart_lanes,
                           trip->depart_speed, trip->fixed, trip->speed, trip->goal.position);
    }
    for (uint32_t i = 0; i < demand->calls.count; i++) {
        const struct kerb_call *call = &demand->calls.items[i];
        crc = WITH_NUMBERS(crc, call->until, call->dwell, call->lane, call->position, call->bay);
    }
    for (uint32_t i = 0; i < demand->area_trips.count; i++) {
        const struct kerb_area_trip *trip = &demand->area_trips.items[i];
        crc = WITH_NUMBERS(crc, trip->depart, trip->from.x, trip->from.y, trip->to.x, trip->to.y,
                           trip->surface, trip->kind);
    }
    return (uint32_t)crc;
}

static uint32_t fingerprint_settings(const struct kerb_core *core)
{
    const struct kerb_sim_settings *settings = &core->settings;
    uLong crc = WITH_NUMBERS(0, settings->model, settings->walk, settings->step, (double)settings->seed,
                             settings->partition_size, core->parameters->area.step,
                             core->parameters->area.walker.radius, core->largest, core->kinds);
    return (uint32_t)with_bytes(crc, core->junction_engines, core->network->junctions.count);
}

struct fingerprint {
    uint32_t build, network, demand, settings;
};

static struct fingerprint fingerprint_of(const struct kerb_sim *sim)
{
    const struct kerb_core *core = &sim->core;
    return (struct fingerprint){
        (uint32_t)with_bytes(sizeof(struct kerb_sim), KERB_VERSION, sizeof KERB_VERSION),
        fingerprint_network(core->network), fingerprint_demand(sim->control.asked),
        fingerprint_settings(core)};
}

static void archive_all(struct kerb_sim *sim, struct kerb_archive *archive)
{
    kerb_control_archive(&sim->control, archive);
    kerb_detectors_archive(&sim->detectors, archive);
    kerb_core_archive(&sim->core, archive);
    kerb_junctions_archive(&sim->junctions, archive);
}

bool kerb_sim_save(struct kerb_sim *sim, struct kerb_sim_state *state, struct kerb_error *error)
{
    struct kerb_archive archive = {.failed = sim->core.out_of_memory};
    struct fingerprint fingerprint = fingerprint_of(sim);
    KERB_ARCHIVE(&archive, fingerprint);
    archive_all(sim, &archive);
    uint32_t checksum = (uint32_t)with_bytes(0, archive.bytes, archive.used);
    KERB_ARCHIVE(&archive, checksum);
    if (archive.failed) {
        free(archive.bytes);
        return KERB_NO_MEMORY(error);
    }
    *state = (struct kerb_sim_state){archive.bytes, archive.used};
    return true;
}

static bool is_whole(struct kerb_sim_state state)
{
    uint32_t checksum;
    if (state.size < sizeof(struct fingerprint) + sizeof checksum)
        return false;
    memcpy(&checksum, state.bytes + state.size - sizeof checksum, sizeof checksum);
    return checksum == with_bytes(0, state.bytes, state.size - sizeof checksum);
}

/* What differs, or NULL. */
static const char *difference(struct fingerprint a, struct fingerprint b)
{
    if (a.build != b.build)
        return "by another release of Kerb";
    if (a.network != b.network)
        return "with another network";
    if (a.demand != b.demand)
        return "with another demand";
    return a.settings != b.settings ? "with another model, step, seed or focus" : NULL;
}

bool kerb_sim_load(struct kerb_sim *sim, struct kerb_sim_state state, struct kerb_error *error)
{
    if (!is_whole(state))
        return KERB_FAIL(error, "the saved state is cut off or damaged");
    struct kerb_archive archive = {state.bytes, .size = state.size};
    struct fingerprint saved;
    KERB_ARCHIVE(&archive, saved);
    const char *differs = difference(saved, fingerprint_of(sim));
    if (differs)
        return KERB_FAIL(error, "the state was saved %s", differs);
    archive_all(sim, &archive);
    return kerb_got_memory(&sim->core, !archive.failed) || KERB_NO_MEMORY(error);
}
