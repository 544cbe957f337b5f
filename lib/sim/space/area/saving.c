/* Saves and loads the areas. Whatever points into the engine is found again from a visit. */
#include "sim/space/area/state.h"

#include <stdlib.h>

void kerb_space_empty(struct kerb_space *space)
{
    for (; space->pedestrians.count > 0; space->pedestrians.count--)
        free(space->pedestrians.items[space->pedestrians.count - 1].way);
    for (; space->vehicles.count > 0; space->vehicles.count--)
        free(space->vehicles.items[space->vehicles.count - 1].course.items);
}

static void archive_grounds(struct kerb_space *space, struct kerb_archive *archive)
{
    for (size_t i = 0; i < ground_count(space); i++) {
        bool made = space->grounds[i] != NULL;
        KERB_ARCHIVE(archive, made);
        if (!made && space->grounds[i]) {
            kerb_ground_free(space->grounds[i]);
            free(space->grounds[i]);
            space->grounds[i] = NULL;
        }
        archive->failed |= made && !kerb_space_ground_at(space, i);
        if (made && !archive->failed)
            kerb_ground_archive(space->grounds[i], &space->world->graph.scene, archive);
    }
}

static struct kerb_ground *ground_of(struct kerb_space *space, uint32_t visit,
                                     const struct kerb_archive *archive)
{
    return archive->failed ? NULL : kerb_space_ground(space, &space->visits.items[visit].trip);
}

static void archive_agents(struct kerb_space *space, struct kerb_archive *archive)
{
    KERB_ARCHIVE_ARRAY(archive, space->pedestrians);
    for (uint32_t i = 0; i < space->pedestrians.count; i++) {
        struct pedestrian *pedestrian = &space->pedestrians.items[i];
        KERB_ARCHIVE_OWNED(archive, pedestrian->way, pedestrian->way_count);
        pedestrian->ground = ground_of(space, pedestrian->visit, archive);
    }
    KERB_ARCHIVE_ARRAY(archive, space->vehicles);
    for (uint32_t i = 0; i < space->vehicles.count; i++) {
        struct vehicle *vehicle = &space->vehicles.items[i];
        KERB_ARCHIVE_OWNED_ARRAY(archive, vehicle->course);
        vehicle->ground = ground_of(space, vehicle->visit, archive);
        vehicle->driver.course = &vehicle->course;
        vehicle->driver.hinderer = NULL;
    }
}

/* The order of a pedestrian's neighbours is that in which their forces are summed. */
static void archive_index(struct kerb_space *space, struct kerb_archive *archive)
{
    struct crowd_index *index = &space->index;
    KERB_ARCHIVE(archive, index->stale);
    KERB_ARCHIVE(archive, index->intact);
    KERB_ARCHIVE(archive, index->next_tidying);
    KERB_ARCHIVE(archive, index->all_in_sight);
    KERB_ARCHIVE(archive, index->per_metre);
    KERB_ARCHIVE(archive, index->stride);
    KERB_ARCHIVE(archive, index->mask);
    KERB_ARCHIVE_ARRAY(archive, index->first_slots);
    KERB_ARCHIVE_ARRAY(archive, index->cells);
    KERB_ARCHIVE_ARRAY(archive, index->pedestrians);
    KERB_ARCHIVE_ARRAY(archive, index->x);
    KERB_ARCHIVE_ARRAY(archive, index->y);
    KERB_ARCHIVE_ARRAY(archive, index->marks);
    KERB_ARCHIVE_ARRAY(archive, index->next_marks);
    KERB_ARCHIVE_ARRAY(archive, index->outlooks);
    KERB_ARCHIVE_ARRAY(archive, index->neighbourhoods);
    for (uint32_t i = 0; kerb_is_loading(archive) && i < index->blocks.count; i++)
        free(index->blocks.items[i].items);
    KERB_ARCHIVE_ARRAY(archive, index->blocks);
    for (uint32_t i = 0; i < index->blocks.count; i++)
        KERB_ARCHIVE_OWNED_ARRAY(archive, index->blocks.items[i]);
    for (uint32_t slot = 0;
         !archive->failed && index->intact && !index->all_in_sight && slot < space->pedestrians.count; slot++)
        index->outlooks.items[slot].walls =
            &space->pedestrians.items[index->pedestrians.items[slot]].ground->walls;
}

void kerb_areas_archive(struct kerb_engine *engine, struct kerb_archive *archive)
{
    struct kerb_space *space = (struct kerb_space *)engine;
    if (kerb_is_loading(archive))
        kerb_space_empty(space);
    space->chained = false;
    KERB_ARCHIVE(archive, space->tick);
    KERB_ARCHIVE(archive, space->longest);
    KERB_ARCHIVE(archive, space->widest);
    KERB_ARCHIVE(archive, space->next_foreseen);
    KERB_ARCHIVE_ARRAY(archive, space->visits);
    KERB_ARCHIVE_ARRAY(archive, space->vias);
    KERB_ARCHIVE_ARRAY(archive, space->parties);
    archive_grounds(space, archive);
    archive_agents(space, archive);
    archive_index(space, archive);
}
