/* Saves and loads the engine. Whatever points into it is found again from a trip. */
#include "sim/space/crowd/crowd.h"
#include "sim/space/stages.h"
#include "sim/space/walks/walks.h"

#include <stdlib.h>

void kerb_space_empty(struct kerb_space *space)
{
    for (; space->pedestrians.count > 0; space->pedestrians.count--) {
        free(space->pedestrians.items[space->pedestrians.count - 1].way);
        kerb_person_free(space->pedestrians.items[space->pedestrians.count - 1].person);
    }
    for (; space->vehicles.count > 0; space->vehicles.count--)
        kerb_vehicle_free(&space->vehicles.items[space->vehicles.count - 1]);
}

static struct kerb_ground *area_ground_of(struct kerb_space *space, uint32_t trip,
                                          const struct kerb_archive *archive)
{
    return archive->failed ? NULL : kerb_space_area_ground(space, &visit_of(space, trip)->trip);
}

static void archive_agents(struct kerb_space *space, struct kerb_archive *archive)
{
    KERB_ARCHIVE_ARRAY(archive, space->pedestrians);
    for (uint32_t i = 0; i < space->pedestrians.count; i++) {
        struct pedestrian *pedestrian = &space->pedestrians.items[i];
        KERB_ARCHIVE_OWNED(archive, pedestrian->way, pedestrian->way_count);
        if (pedestrian->person)
            kerb_person_archive(space, pedestrian, archive);
        else
            pedestrian->ground = area_ground_of(space, pedestrian->trip, archive);
    }
    KERB_ARCHIVE_ARRAY(archive, space->vehicles);
    for (uint32_t i = 0; i < space->vehicles.count; i++) {
        struct vehicle *vehicle = &space->vehicles.items[i];
        KERB_ARCHIVE_OWNED_ARRAY(archive, vehicle->course);
        KERB_ARCHIVE_OWNED_ARRAY(archive, vehicle->line.guide);
        if (is_in_street(vehicle)) {
            KERB_ARCHIVE_OWNED_ARRAY(archive, vehicle->street.notes);
            KERB_ARCHIVE_OWNED_ARRAY(archive, vehicle->street.detours);
            KERB_ARCHIVE_OWNED_ARRAY(archive, vehicle->street.segments);
            kerb_itinerary_archive(space->core, &vehicle->street.traveller.itinerary, archive);
        } else {
            vehicle->ground = area_ground_of(space, vehicle->trip, archive);
        }
        vehicle->driver.course = &vehicle->course;
        vehicle->driver.hinderer = NULL;
    }
}

void kerb_space_archive(struct kerb_engine *engine, struct kerb_archive *archive)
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
    kerb_space_archive_grounds(space, archive);
    kerb_walks_archive(space->walkers, archive);
    archive_agents(space, archive);
    kerb_crowd_index_archive(&space->index, archive);
}
