#include "sim/space/area/areas.h"

#include "sim/space/area/state.h"

#include <stdlib.h>

static const double review_interval = 0.5; /* s */
static const double foresight =
    300; /* s before a vehicle comes, from which the others leave room for its size */

/* Advances everyone by one step of the model. Vehicles go first, so that pedestrians see their new claims. */
static void advance(struct kerb_area_engine *areas)
{
    static void (*const stages[])(struct kerb_area_engine *) = {
        kerb_crowd_index_update,    kerb_vehicles_drive, kerb_crowd_walk,
        kerb_areas_remove_arrivals, kerb_deadlocks_undo,
    };
    areas->tick++;
    areas->core->tally.updates += areas->pedestrians.count;
    for (uint32_t i = 0; i < areas->vehicles.count; i++)
        areas->core->tally.updates += !areas->vehicles.items[i].driver.presence.absent;
    for (uint32_t i = 0; i < KERB_COUNT_OF(stages) && !areas->failed; i++)
        stages[i](areas);
}

static void move(struct kerb_engine *engine)
{
    struct kerb_area_engine *areas = (struct kerb_area_engine *)engine;
    areas->chained = false;
    for (uint32_t i = 0; i < areas->substeps; i++) {
        if (i > 0)
            kerb_entries_try(areas);
        advance(areas);
    }
}

/* No gate leads out of an area, and trips end within the move. */
static void hand_over(struct kerb_engine *engine)
{
    (void)engine;
}

static void plan(struct kerb_engine *engine)
{
    struct kerb_area_engine *areas = (struct kerb_area_engine *)engine;
    kerb_areas_foresee(areas);
    kerb_entries_try(areas);
    kerb_got_memory(areas->core, !areas->failed);
}

void kerb_areas_foresee(struct kerb_area_engine *areas)
{
    const struct kerb_demand *demand = areas->core->demand;
    for (; areas->next_foreseen < demand->area_trips.count &&
           demand->area_trips.items[areas->next_foreseen].depart < areas->core->now + foresight;
         areas->next_foreseen++) {
        const struct kerb_area_trip *trip = &demand->area_trips.items[areas->next_foreseen];
        if (trip->kind != KERB_PEDESTRIAN && trip->surface != KERB_NONE) {
            areas->longest = kerb_max(areas->longest, body_of(areas, trip)->length);
            areas->widest = kerb_max(areas->widest, body_of(areas, trip)->width);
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
    struct kerb_area_engine *areas = (struct kerb_area_engine *)engine;
    for (size_t i = 0; areas->grounds && i < ground_count(areas); i++) {
        if (areas->grounds[i])
            kerb_ground_free(areas->grounds[i]);
        free(areas->grounds[i]);
    }
    kerb_areas_empty(areas);
    kerb_crowd_index_free(&areas->index);
    void *arrays[] = {areas->grounds,         areas->attractions.items,   areas->visits.items,
                      areas->vias.items,      areas->pedestrians.items,   areas->vehicles.items,
                      areas->parties.items,   areas->encounters.items,    areas->first_sightings.items,
                      areas->sightings.items, areas->near_vehicles.items, areas->passers.items,
                      areas->found.items,     areas->chain_heads.items,   areas->chain_links.items,
                      areas->way.items,       areas->obstacles.items,     areas->to_leave.items};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
    free(areas);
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
    struct kerb_area_engine *areas;
    if (!KERB_ALLOCATE(areas, 1))
        return NULL;
    *areas = (struct kerb_area_engine){{&calls},
                                       core,
                                       world,
                                       core->parameters,
                                       kerb_model_for(core, middle_of(&world->network.surfaces)),
                                       .substeps = kerb_substeps(core)};
    areas->review_ticks = (uint32_t)ceil(review_interval / areas->model.step - 1e-6);
    areas->grounds = kerb_allocate(ground_count(areas), sizeof(struct kerb_ground *));
    bool ok = areas->grounds != NULL;
    for (uint32_t i = 0; ok && i < world->graph.scene.zones.count; i++)
        ok = world->graph.scene.zones.items[i].role != KERB_ROLE_ATTRACTION ||
             KERB_PUSH(areas->attractions, i);
    if (ok)
        return &areas->engine;
    free_areas(&areas->engine);
    return NULL;
}

struct kerb_ground *kerb_areas_ground_at(struct kerb_area_engine *areas, size_t index)
{
    struct kerb_ground **ground = &areas->grounds[index];
    if (*ground)
        return *ground;
    const struct kerb_demand *demand = areas->core->demand;
    const struct kerb_scene *surfaces = &areas->world->network.surfaces;
    size_t sort = index % ground_sorts(demand);
    double half_width =
        sort == 0 ? areas->parameters->area.walker.radius : demand->types.items[sort - 1].width / 2;
    areas->failed |=
        !KERB_ALLOCATE(*ground, 1) ||
        !kerb_ground_create(*ground, surfaces, &surfaces->zones.items[index / ground_sorts(demand)],
                            half_width, sort == 0);
    return areas->failed ? NULL : *ground;
}

struct kerb_ground *kerb_areas_ground(struct kerb_area_engine *areas, const struct kerb_area_trip *trip)
{
    return kerb_areas_ground_at(areas, trip->surface * ground_sorts(areas->core->demand) +
                                           (trip->kind == KERB_PEDESTRIAN ? 0 : 1 + trip->type));
}

struct kerb_goal kerb_areas_goal(const struct kerb_area_engine *areas, const struct visit *visit,
                                 uint32_t leg)
{
    const struct kerb_area_trip *trip = &visit->trip;
    const struct kerb_scene *scene = &areas->world->graph.scene;
    if (leg < trip->via_count)
        return (struct kerb_goal){areas->vias.items[trip->first_via + leg], scene, NULL};
    return (struct kerb_goal){trip->to, scene,
                              trip->goal == KERB_NONE ? NULL : &scene->zones.items[trip->goal]};
}
