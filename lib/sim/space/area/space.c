#include "sim/space/area/state.h"

#include <omp.h>
#include <stdlib.h>

static const double review_interval = 0.5; /* s */

/* Advances everyone by one step of the model. Vehicles go first, so that pedestrians see their new claims. */
static void advance(struct kerb_space *space)
{
    static void (*const stages[])(struct kerb_space *) = {
        kerb_crowd_index_update,    kerb_vehicles_drive, kerb_crowd_walk,
        kerb_space_remove_arrivals, kerb_deadlocks_undo, kerb_space_admit_due,
    };
    space->tick++;
    space->tally.updates += space->tally.running;
    for (uint32_t i = 0; i < KERB_COUNT_OF(stages) && !space->failed; i++)
        stages[i](space);
}

bool kerb_space_step(struct kerb_space *space, struct kerb_error *error)
{
    space->events.count = 0;
    for (uint32_t i = 0; i < space->substeps; i++)
        advance(space);
    return !space->failed || KERB_NO_MEMORY(error);
}

static struct kerb_vec middle_of(const struct kerb_scene *surfaces)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i < surfaces->corners.count; i++)
        kerb_box_include(&box, surfaces->corners.items[i], 0);
    return surfaces->corners.count ? (struct kerb_vec){(box.west + box.east) / 2, (box.south + box.north) / 2}
                                   : (struct kerb_vec){0};
}

static size_t ground_count(const struct kerb_world *world)
{
    return (size_t)world->network.surfaces.zones.count * KERB_KIND_COUNT;
}

struct kerb_space *kerb_space_create(const struct kerb_world *world, const struct kerb_parameters *parameters,
                                     const struct kerb_space_settings *settings, struct kerb_error *error)
{
    struct kerb_space *space = NULL;
    bool ok = KERB_ALLOCATE(space, 1);
    if (ok) {
        space->world = world;
        space->parameters = parameters;
        space->threads = settings->threads > 0 ? settings->threads : omp_get_max_threads();
        space->substeps = (uint32_t)ceil(settings->step / parameters->area.step - 1e-6);
        space->model =
            kerb_space_model_of(parameters, settings->step / space->substeps, world->graph.side,
                                middle_of(&world->network.surfaces), settings->seed, settings->plain);
        space->review_ticks = (uint32_t)ceil(review_interval / space->model.step - 1e-6);
        space->grounds = kerb_allocate(ground_count(world), sizeof(struct kerb_ground *));
        ok = space->grounds != NULL;
    }
    for (uint32_t i = 0; ok && i < world->graph.scene.zones.count; i++)
        ok = world->graph.scene.zones.items[i].role != KERB_ROLE_ATTRACTION ||
             KERB_PUSH(space->attractions, i);
    if (ok)
        return space;
    kerb_space_free(space);
    (void)KERB_NO_MEMORY(error);
    return NULL;
}

void kerb_space_free(struct kerb_space *space)
{
    if (!space)
        return;
    for (size_t i = 0; space->grounds && i < ground_count(space->world); i++) {
        if (space->grounds[i])
            kerb_ground_free(space->grounds[i]);
        free(space->grounds[i]);
    }
    for (uint32_t i = 0; i < space->pedestrians.count; i++)
        free(space->pedestrians.items[i].way);
    for (uint32_t i = 0; i < space->vehicles.count; i++)
        free(space->vehicles.items[i].course.items);
    kerb_crowd_index_free(&space->index);
    void *arrays[] = {space->events.items,      space->grounds,
                      space->attractions.items, space->visits.items,
                      space->vias.items,        space->timetable.items,
                      space->due.items,         space->pedestrians.items,
                      space->vehicles.items,    space->parties.items,
                      space->encounters.items,  space->first_sightings.items,
                      space->sightings.items,   space->near_vehicles.items,
                      space->passers.items,     space->found.items,
                      space->chain_heads.items, space->chain_links.items,
                      space->way.items,         space->obstacles.items,
                      space->to_leave.items};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
    free(space);
}

struct kerb_ground *kerb_space_ground(struct kerb_space *space, const struct kerb_area_trip *trip)
{
    struct kerb_ground **ground = &space->grounds[(size_t)trip->surface * KERB_KIND_COUNT + trip->kind];
    if (*ground)
        return *ground;
    const struct kerb_scene *surfaces = &space->world->network.surfaces;
    bool on_foot = trip->kind == KERB_PEDESTRIAN;
    double half_width =
        on_foot ? space->parameters->area.walker.radius : space->parameters->vehicles[trip->kind].width / 2;
    space->failed |=
        !KERB_ALLOCATE(*ground, 1) ||
        !kerb_ground_create(*ground, surfaces, &surfaces->zones.items[trip->surface], half_width, on_foot);
    return space->failed ? NULL : *ground;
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

void kerb_space_report(struct kerb_space *space, struct kerb_space_event event)
{
    event.time = now_of(space);
    space->failed |= !KERB_PUSH(space->events, event);
}

static bool add_visit(struct kerb_space *space, const struct kerb_area_trip *trip,
                      const struct kerb_vec *vias, uint32_t number)
{
    struct visit visit = {.trip = *trip, .number = number};
    visit.trip.first_via = space->vias.count;
    if (trip->kind != KERB_PEDESTRIAN) {
        space->longest = kerb_max(space->longest, space->parameters->vehicles[trip->kind].length);
        space->widest = kerb_max(space->widest, space->parameters->vehicles[trip->kind].width);
    }
    bool ok = trip->group == 0 || trip->group < space->parties.count ||
              KERB_RESIZE(space->parties, (size_t)trip->group + 1);
    for (uint32_t i = 0; ok && i < trip->via_count; i++)
        ok = KERB_PUSH(space->vias, vias[trip->first_via + i]);
    return ok && KERB_PUSH(space->visits, visit);
}

bool kerb_space_add(struct kerb_space *space, const struct kerb_area_trip *trip, const struct kerb_vec *vias,
                    uint32_t number, struct kerb_error *error)
{
    if (trip->surface == KERB_NONE) {
        space->tally.unroutable++;
        return true;
    }
    space->tally.waiting++;
    return (add_visit(space, trip, vias, number) && KERB_PUSH(space->timetable, space->visits.count - 1)) ||
           KERB_NO_MEMORY(error);
}

bool kerb_space_admit(struct kerb_space *space, struct kerb_error *error)
{
    kerb_space_admit_due(space);
    return !space->failed || KERB_NO_MEMORY(error);
}

bool kerb_space_hand_in(struct kerb_space *space, const struct kerb_area_trip *trip,
                        const struct kerb_vec *vias, uint32_t number, double heading, double speed,
                        enum kerb_space_answer *answer, struct kerb_error *error)
{
    *answer = KERB_SPACE_IMPOSSIBLE;
    if (trip->surface == KERB_NONE)
        return true;
    if (!add_visit(space, trip, vias, number))
        return KERB_NO_MEMORY(error);
    *answer = kerb_space_take_over(space, space->visits.count - 1, heading, speed);
    if (*answer != KERB_SPACE_TAKEN) {
        space->visits.count--;
        space->vias.count -= trip->via_count;
    }
    return !space->failed || KERB_NO_MEMORY(error);
}

double kerb_space_time(const struct kerb_space *space)
{
    return now_of(space);
}

const struct kerb_space_tally *kerb_space_tally(const struct kerb_space *space)
{
    return &space->tally;
}

const struct kerb_space_event *kerb_space_events(const struct kerb_space *space, uint32_t *count)
{
    *count = space->events.count;
    return space->events.items;
}
