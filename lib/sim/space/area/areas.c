#include "sim/space/area/areas.h"

#include "sim/space/area/state.h"

#include <stdlib.h>

static const double review_interval = 0.5; /* s */
static const double foresight =
    300; /* s before a vehicle comes, from which the others leave room for its size */

/* Advances everyone by one step of the model. Vehicles go first, so that pedestrians see their new claims. */
static void advance(struct kerb_space *space)
{
    static void (*const stages[])(struct kerb_space *) = {
        kerb_crowd_index_update,    kerb_vehicles_drive, kerb_crowd_walk,
        kerb_space_remove_arrivals, kerb_deadlocks_undo,
    };
    space->tick++;
    space->core->tally.updates += space->pedestrians.count;
    for (uint32_t i = 0; i < space->vehicles.count; i++)
        space->core->tally.updates += !space->vehicles.items[i].driver.presence.absent;
    for (uint32_t i = 0; i < KERB_COUNT_OF(stages) && !space->failed; i++)
        stages[i](space);
}

static void move(struct kerb_engine *engine)
{
    struct kerb_space *space = (struct kerb_space *)engine;
    space->chained = false;
    for (uint32_t i = 0; i < space->substeps; i++) {
        if (i > 0)
            kerb_entries_try(space);
        advance(space);
    }
}

/* No gate leads out of an area, and trips end within the move. */
static void hand_over(struct kerb_engine *engine)
{
    (void)engine;
}

static void plan(struct kerb_engine *engine)
{
    struct kerb_space *space = (struct kerb_space *)engine;
    kerb_space_foresee(space);
    kerb_entries_try(space);
    kerb_got_memory(space->core, !space->failed);
}

void kerb_space_foresee(struct kerb_space *space)
{
    const struct kerb_demand *demand = space->core->demand;
    for (; space->next_foreseen < demand->area_trips.count &&
           demand->area_trips.items[space->next_foreseen].depart < space->core->now + foresight;
         space->next_foreseen++) {
        const struct kerb_area_trip *trip = &demand->area_trips.items[space->next_foreseen];
        if (trip->kind != KERB_PEDESTRIAN && trip->surface != KERB_NONE) {
            space->longest = kerb_max(space->longest, body_of(space, trip)->length);
            space->widest = kerb_max(space->widest, body_of(space, trip)->width);
        }
    }
}

static struct kerb_vec middle_of(const struct kerb_scene *surfaces)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i < surfaces->corners.count; i++)
        kerb_box_include(&box, surfaces->corners.items[i], 0);
    return surfaces->corners.count ? (struct kerb_vec){(box.west + box.east) / 2, (box.south + box.north) / 2}
                                   : (struct kerb_vec){0};
}

static void free_areas(struct kerb_engine *engine)
{
    struct kerb_space *space = (struct kerb_space *)engine;
    for (size_t i = 0; space->grounds && i < ground_count(space); i++) {
        if (space->grounds[i])
            kerb_ground_free(space->grounds[i]);
        free(space->grounds[i]);
    }
    kerb_space_empty(space);
    kerb_crowd_index_free(&space->index);
    void *arrays[] = {space->grounds,         space->attractions.items,   space->visits.items,
                      space->vias.items,      space->pedestrians.items,   space->vehicles.items,
                      space->parties.items,   space->encounters.items,    space->first_sightings.items,
                      space->sightings.items, space->near_vehicles.items, space->passers.items,
                      space->found.items,     space->chain_heads.items,   space->chain_links.items,
                      space->way.items,       space->obstacles.items,     space->to_leave.items};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
    free(space);
}

static const struct kerb_engine_calls calls = {
    .move = move,
    .hand_over = hand_over,
    .insert = kerb_areas_insert,
    .plan = plan,
    .sample = kerb_areas_sample,
    .archive = kerb_areas_archive,
    .free = free_areas,
};

struct kerb_engine *kerb_areas_create(struct kerb_core *core)
{
    const struct kerb_world *world = core->world;
    struct kerb_space *space;
    if (!KERB_ALLOCATE(space, 1))
        return NULL;
    *space = (struct kerb_space){{&calls},
                                 core,
                                 world,
                                 core->parameters,
                                 kerb_model_for(core, middle_of(&world->network.surfaces)),
                                 .substeps = kerb_substeps(core)};
    space->review_ticks = (uint32_t)ceil(review_interval / space->model.step - 1e-6);
    space->grounds = kerb_allocate(ground_count(space), sizeof(struct kerb_ground *));
    bool ok = space->grounds != NULL;
    for (uint32_t i = 0; ok && i < world->graph.scene.zones.count; i++)
        ok = world->graph.scene.zones.items[i].role != KERB_ROLE_ATTRACTION ||
             KERB_PUSH(space->attractions, i);
    if (ok)
        return &space->engine;
    free_areas(&space->engine);
    return NULL;
}

struct kerb_ground *kerb_space_ground_at(struct kerb_space *space, size_t index)
{
    struct kerb_ground **ground = &space->grounds[index];
    if (*ground)
        return *ground;
    const struct kerb_demand *demand = space->core->demand;
    const struct kerb_scene *surfaces = &space->world->network.surfaces;
    size_t sort = index % ground_sorts(demand);
    double half_width =
        sort == 0 ? space->parameters->area.walker.radius : demand->types.items[sort - 1].width / 2;
    space->failed |=
        !KERB_ALLOCATE(*ground, 1) ||
        !kerb_ground_create(*ground, surfaces, &surfaces->zones.items[index / ground_sorts(demand)],
                            half_width, sort == 0);
    return space->failed ? NULL : *ground;
}

struct kerb_ground *kerb_space_ground(struct kerb_space *space, const struct kerb_area_trip *trip)
{
    return kerb_space_ground_at(space, trip->surface * ground_sorts(space->core->demand) +
                                           (trip->kind == KERB_PEDESTRIAN ? 0 : 1 + trip->type));
}

struct kerb_goal kerb_space_goal(const struct kerb_space *space, const struct visit *visit, uint32_t leg)
{
    const struct kerb_area_trip *trip = &visit->trip;
    const struct kerb_scene *scene = &space->world->graph.scene;
    if (leg < trip->via_count)
        return (struct kerb_goal){space->vias.items[trip->first_via + leg], scene, NULL};
    return (struct kerb_goal){trip->to, scene,
                              trip->goal == KERB_NONE ? NULL : &scene->zones.items[trip->goal]};
}
