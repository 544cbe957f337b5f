/* The grounds, each made when someone first needs it. */
#include "sim/space/state/state.h"

#include <stdlib.h>

struct kerb_ground *kerb_space_ground_at(struct kerb_space *space, size_t index)
{
    struct kerb_ground **ground = &space->grounds[index];
    if (*ground)
        return *ground;
    const struct kerb_demand *demand = space->core->demand;
    const struct kerb_scene *surfaces = &space->world->network.surfaces;
    size_t surface = index / ground_sorts(demand);
    size_t sort = index % ground_sorts(demand);
    if (surface >= surfaces->zones.count) {
        surface -= surfaces->zones.count;
        surfaces = &space->world->network.shared_grounds;
    }
    double half_width =
        sort == 0 ? space->parameters->area.walker.radius : demand->types.items[sort - 1].width / 2;
    space->failed |=
        !KERB_ALLOCATE(*ground, 1) ||
        !kerb_ground_create(*ground, surfaces, &surfaces->zones.items[surface], half_width, sort == 0);
    return space->failed ? NULL : *ground;
}

struct kerb_ground *kerb_space_area_ground(struct kerb_space *space, const struct kerb_area_trip *trip)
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

static void free_ground(struct kerb_space *space, size_t index)
{
    if (space->grounds[index])
        kerb_ground_free(space->grounds[index]);
    free(space->grounds[index]);
    space->grounds[index] = NULL;
}

void kerb_space_free_grounds(struct kerb_space *space)
{
    for (size_t i = 0; space->grounds && i < ground_count(space); i++)
        free_ground(space, i);
    free(space->grounds);
}

static void archive_ground(struct kerb_ground *ground, const struct kerb_scene *scene,
                           struct kerb_archive *archive)
{
    uint32_t count = ground->fields.count;
    KERB_ARCHIVE(archive, count);
    KERB_ARCHIVE(archive, ground->uses);
    if (kerb_is_loading(archive)) {
        for (; ground->fields.count > 0; ground->fields.count--)
            kerb_field_free(&ground->fields.items[ground->fields.count - 1].field);
        archive->failed |= !KERB_RESIZE(ground->fields, count);
    }
    for (uint32_t i = 0; i < ground->fields.count; i++) {
        struct kerb_kept_field *kept = &ground->fields.items[i];
        uint32_t zone = kept->goal.zone ? 1 + (uint32_t)(kept->goal.zone - scene->zones.items) : 0;
        KERB_ARCHIVE(archive, zone);
        KERB_ARCHIVE(archive, kept->goal.at);
        KERB_ARCHIVE(archive, kept->used);
        kept->goal.scene = scene;
        kept->goal.zone = zone ? &scene->zones.items[zone - 1] : NULL;
    }
    archive->failed = archive->failed || (kerb_is_loading(archive) && !kerb_ground_refill(ground));
}

void kerb_space_archive_grounds(struct kerb_space *space, struct kerb_archive *archive)
{
    for (size_t i = 0; i < ground_count(space); i++) {
        bool made = space->grounds[i] != NULL;
        KERB_ARCHIVE(archive, made);
        if (!made && !archive->failed)
            free_ground(space, i);
        archive->failed |= made && !kerb_space_ground_at(space, i);
        if (made && !archive->failed)
            archive_ground(space->grounds[i], &space->world->graph.scene, archive);
    }
}
