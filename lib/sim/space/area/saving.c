/* Saves and loads the areas. Whatever points into the engine is found again from a visit. */
#include "sim/space/area/state.h"

#include <stdlib.h>

void kerb_areas_empty(struct kerb_area_engine *areas)
{
    for (; areas->pedestrians.count > 0; areas->pedestrians.count--)
        free(areas->pedestrians.items[areas->pedestrians.count - 1].way);
    for (; areas->vehicles.count > 0; areas->vehicles.count--)
        free(areas->vehicles.items[areas->vehicles.count - 1].course.items);
}

static void archive_grounds(struct kerb_area_engine *areas, struct kerb_archive *archive)
{
    for (size_t i = 0; i < ground_count(areas); i++) {
        bool made = areas->grounds[i] != NULL;
        KERB_ARCHIVE(archive, made);
        if (!made && areas->grounds[i]) {
            kerb_ground_free(areas->grounds[i]);
            free(areas->grounds[i]);
            areas->grounds[i] = NULL;
        }
        archive->failed |= made && !kerb_areas_ground_at(areas, i);
        if (made && !archive->failed)
            kerb_ground_archive(areas->grounds[i], &areas->world->graph.scene, archive);
    }
}

static struct kerb_ground *ground_of(struct kerb_area_engine *areas, uint32_t visit,
                                     const struct kerb_archive *archive)
{
    return archive->failed ? NULL : kerb_areas_ground(areas, &areas->visits.items[visit].trip);
}

static void archive_agents(struct kerb_area_engine *areas, struct kerb_archive *archive)
{
    KERB_ARCHIVE_ARRAY(archive, areas->pedestrians);
    for (uint32_t i = 0; i < areas->pedestrians.count; i++) {
        struct pedestrian *pedestrian = &areas->pedestrians.items[i];
        KERB_ARCHIVE_OWNED(archive, pedestrian->way, pedestrian->way_count);
        pedestrian->ground = ground_of(areas, pedestrian->visit, archive);
    }
    KERB_ARCHIVE_ARRAY(archive, areas->vehicles);
    for (uint32_t i = 0; i < areas->vehicles.count; i++) {
        struct vehicle *vehicle = &areas->vehicles.items[i];
        KERB_ARCHIVE_OWNED_ARRAY(archive, vehicle->course);
        vehicle->ground = ground_of(areas, vehicle->visit, archive);
        vehicle->driver.course = &vehicle->course;
        vehicle->driver.hinderer = NULL;
    }
}

/* The order of a pedestrian's neighbours is that in which their forces are summed. */
static void archive_index(struct kerb_area_engine *areas, struct kerb_archive *archive)
{
    struct crowd_index *index = &areas->index;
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
    KERB_ARCHIVE_ARRAY(archive, index->wall_views);
    KERB_ARCHIVE_ARRAY(archive, index->neighbourhoods);
    for (uint32_t i = 0; kerb_is_loading(archive) && i < index->blocks.count; i++)
        free(index->blocks.items[i].items);
    KERB_ARCHIVE_ARRAY(archive, index->blocks);
    for (uint32_t i = 0; i < index->blocks.count; i++)
        KERB_ARCHIVE_OWNED_ARRAY(archive, index->blocks.items[i]);
    for (uint32_t slot = 0;
         !archive->failed && index->intact && !index->all_in_sight && slot < areas->pedestrians.count; slot++)
        index->wall_views.items[slot].walls =
            &areas->pedestrians.items[index->pedestrians.items[slot]].ground->walls;
}

void kerb_areas_archive(struct kerb_engine *engine, struct kerb_archive *archive)
{
    struct kerb_area_engine *areas = (struct kerb_area_engine *)engine;
    if (kerb_is_loading(archive))
        kerb_areas_empty(areas);
    areas->chained = false;
    KERB_ARCHIVE(archive, areas->tick);
    KERB_ARCHIVE(archive, areas->longest);
    KERB_ARCHIVE(archive, areas->widest);
    KERB_ARCHIVE(archive, areas->next_foreseen);
    KERB_ARCHIVE_ARRAY(archive, areas->visits);
    KERB_ARCHIVE_ARRAY(archive, areas->vias);
    KERB_ARCHIVE_ARRAY(archive, areas->parties);
    archive_grounds(areas, archive);
    archive_agents(areas, archive);
    archive_index(areas, archive);
}
