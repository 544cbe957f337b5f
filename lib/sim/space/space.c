#include "sim/space/space.h"

#include "sim/space/area/starts.h"
#include "sim/space/crowd/crowd.h"
#include "sim/space/stages.h"
#include "sim/space/streets/streets.h"
#include "sim/space/vehicles/vehicles.h"
#include "sim/space/walks/walks.h"

#include <stdlib.h>

static const double review_interval = 0.5; /* s */

/* Advances everyone by one step of the model. Vehicles go first, so that pedestrians see their new claims. */
static void advance(struct kerb_space *space)
{
    static void (*const stages[])(struct kerb_space *) = {
        kerb_walks_guide, kerb_crowd_index_update,    kerb_vehicles_drive,
        kerb_crowd_walk,  kerb_space_remove_arrivals, kerb_deadlocks_undo,
    };
    space->tick++;
    for (uint32_t i = 0; i < KERB_COUNT_OF(stages) && !space->failed; i++)
        stages[i](space);
}

/* Those in areas count at each step of the model, and the town's at each of the simulation's. */
static uint32_t count_updates(const struct kerb_space *space, bool with_town)
{
    uint32_t count = space->pedestrians.count - (with_town ? 0 : space->core->tally.walks.running);
    for (uint32_t i = 0; i < space->vehicles.count; i++) {
        const struct vehicle *vehicle = &space->vehicles.items[i];
        count += is_in_street(vehicle) ? with_town : !vehicle->driver.presence.absent;
    }
    return count;
}

static void move(struct kerb_engine *engine)
{
    struct kerb_space *space = (struct kerb_space *)engine;
    space->chained = false;
    space->tick = (uint64_t)(space->core->steps - 1) * space->substeps;
    for (uint32_t i = 0; i < space->substeps; i++) {
        if (i > 0)
            kerb_entries_try(space);
        space->core->tally.updates += count_updates(space, i == 0);
        advance(space);
    }
}

static bool insert(struct kerb_engine *engine, uint32_t trip)
{
    struct kerb_space *space = (struct kerb_space *)engine;
    const struct kerb_area_trip *off_road = kerb_area_trip_at(space->core->demand, trip);
    if (space->failed)
        return false;
    space->tick = (uint64_t)space->core->steps * space->substeps; /* as the clock may have skipped */
    if (!off_road)
        return kerb_streets_insert(space, trip);
    return kerb_is_town_walk(off_road) ? kerb_walks_insert(space, trip) : kerb_areas_insert(space, trip);
}

static void plan(struct kerb_engine *engine)
{
    struct kerb_space *space = (struct kerb_space *)engine;
    kerb_areas_foresee(space);
    kerb_entries_try(space);
    kerb_streets_plan(space);
    kerb_walks_decide(space);
    kerb_got_memory(space->core, !space->failed);
}

/* A point within a few kilometres of everyone. */
static struct kerb_vec middle_of(const struct kerb_network *network)
{
    if (network->junctions.count > 0)
        return kerb_plan(network->junctions.items[network->junctions.count / 2].at);
    const struct kerb_scene *surfaces = &network->surfaces;
    struct kerb_box box = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i < surfaces->corners.count; i++)
        kerb_box_include(&box, surfaces->corners.items[i], 0);
    return surfaces->corners.count ? (struct kerb_vec){(box.west + box.east) / 2, (box.south + box.north) / 2}
                                   : (struct kerb_vec){0};
}

static void free_space(struct kerb_engine *engine)
{
    struct kerb_space *space = (struct kerb_space *)engine;
    kerb_space_empty(space);
    kerb_walks_free(space->walkers);
    kerb_space_free_grounds(space);
    kerb_crowd_index_free(&space->index);
    void *arrays[] = {space->obstructions.items,    space->sweep.items,     space->attractions.items,
                      space->visits.items,          space->vias.items,      space->pedestrians.items,
                      space->vehicles.items,        space->parties.items,   space->encounters.items,
                      space->first_sightings.items, space->sightings.items, space->near_vehicles.items,
                      space->passers.items,         space->found.items,     space->chain_heads.items,
                      space->chain_links.items,     space->way.items,       space->obstacles.items,
                      space->to_leave.items};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
    free(space);
}

static const struct kerb_engine_calls calls = {
    .move = move,
    .hand_over = kerb_streets_hand_over,
    .insert = insert,
    .plan = plan,
    .sample = kerb_space_sample,
    .archive = kerb_space_archive,
    .free = free_space,
    .room = kerb_streets_room,
    .take = kerb_streets_take,
    .threat = kerb_streets_threat,
};

struct kerb_engine *kerb_space_create(struct kerb_junctions *junctions)
{
    struct kerb_core *core = junctions->core;
    const struct kerb_world *world = core->world;
    uint32_t substeps = (uint32_t)ceil(core->settings.step / core->parameters->area.step - 1e-6);
    struct kerb_space *space;
    if (!KERB_ALLOCATE(space, 1))
        return NULL;
    *space = (struct kerb_space){{&calls},
                                 core,
                                 junctions,
                                 world,
                                 core->parameters,
                                 kerb_space_model_of(core->parameters, core->settings.step / substeps,
                                                     world->graph.side, middle_of(&world->network),
                                                     core->settings.seed, core->settings.plain),
                                 .substeps = substeps};
    space->review_ticks = (uint32_t)ceil(review_interval / space->model.step - 1e-6);
    space->grounds = kerb_allocate(ground_count(space), sizeof(struct kerb_ground *));
    bool ok = space->grounds != NULL;
    for (uint32_t i = 0; ok && i < world->graph.scene.zones.count; i++)
        ok = world->graph.scene.zones.items[i].role != KERB_ROLE_ATTRACTION ||
             KERB_PUSH(space->attractions, i);
    if (ok && kerb_streets_prepare(space) && (core->tally.walks.waiting == 0 || kerb_walks_prepare(space)))
        return &space->engine;
    free_space(&space->engine);
    return NULL;
}
