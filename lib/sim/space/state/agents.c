/* Takes agents in where they have room, and lets vehicles go. */
#include "sim/space/state/state.h"

#include <stdlib.h>

static const double chain_cell = 2;    /* m: more than two pedestrians' radii */
static const double entry_headway = 2; /* s ahead of a moving vehicle in which nobody appears */

struct kerb_outline kerb_path_ahead_of(const struct kerb_presence *presence)
{
    double speed = kerb_dot(presence->body.velocity, presence->body.outline.facing);
    return kerb_outline_stretched(presence->pressing ? presence->wanted : presence->claim,
                                  entry_headway * speed);
}

/* Pedestrians, chained by cell. Unlike the crowd's index, this takes in those who set off in the same step.
 */

static uint32_t *chain_at(const struct kerb_space *space, struct kerb_vec at)
{
    uint64_t column = (uint64_t)(int64_t)floor(at.x / chain_cell);
    uint64_t row = (uint64_t)(int64_t)floor(at.y / chain_cell);
    return &space->chain_heads.items[(row * 0x9e3779b1U + column) & (space->chain_heads.count - 1)];
}

static void chain(struct kerb_space *space, uint32_t pedestrian)
{
    uint32_t *head = chain_at(space, space->pedestrians.items[pedestrian].walker.at);
    space->chain_links.items[pedestrian] = *head;
    *head = pedestrian + 1;
}

/* With room for one more. */
static bool chain_all(struct kerb_space *space)
{
    if (space->chained && space->pedestrians.count < space->chain_heads.count)
        return true;
    size_t size = 1;
    while (size <= space->pedestrians.count)
        size *= 2;
    space->chain_heads.count = 0;
    space->failed |= !KERB_RESIZE(space->chain_heads, size) || !KERB_RESERVE(space->chain_links, size);
    for (uint32_t i = 0; !space->failed && i < space->pedestrians.count; i++)
        chain(space, i);
    space->chained = !space->failed;
    return space->chained;
}

bool kerb_space_has_standing_room(struct kerb_space *space, struct kerb_vec at, double spacing)
{
    if (!chain_all(space))
        return false;
    spacing = kerb_min(spacing, chain_cell / 2);
    for (int i = 0; i < 4; i++) {
        struct kerb_vec corner = kerb_along(at, (struct kerb_vec){i & 1 ? 1 : -1, i & 2 ? 1 : -1}, spacing);
        for (uint32_t link = *chain_at(space, corner); link; link = space->chain_links.items[link - 1])
            if (kerb_distance(space->pedestrians.items[link - 1].walker.at, at) < spacing)
                return false;
    }
    for (uint32_t i = 0; i < space->vehicles.count; i++) {
        const struct kerb_presence *presence = &space->vehicles.items[i].driver.presence;
        struct kerb_outline path = kerb_path_ahead_of(presence);
        if ((!presence->absent || presence->pressing) &&
            kerb_outline_near(&path, at, space->parameters->area.walker.radius + KERB_WALKER_MARGIN))
            return false;
        const struct passage *street = &space->vehicles.items[i].street;
        for (uint32_t k = 0; k < street->unit_count; k++)
            if (kerb_outline_near(&street->units[k].claim, at,
                                  space->parameters->area.walker.radius + KERB_WALKER_MARGIN))
                return false;
    }
    return true;
}

struct pedestrian *kerb_space_add_pedestrian(struct kerb_space *space, const struct pedestrian *pedestrian)
{
    space->failed = space->failed || !chain_all(space) || !KERB_PUSH(space->pedestrians, *pedestrian);
    if (space->failed)
        return NULL;
    chain(space, space->pedestrians.count - 1);
    space->index.intact = false;
    return &space->pedestrians.items[space->pedestrians.count - 1];
}

static void reseat_drivers(struct kerb_space *space)
{
    for (uint32_t i = 0; i < space->vehicles.count; i++)
        space->vehicles.items[i].driver.course = &space->vehicles.items[i].course;
}

struct vehicle *kerb_space_add_vehicle(struct kerb_space *space, const struct vehicle *vehicle)
{
    if (!KERB_PUSH(space->vehicles, *vehicle)) {
        space->failed = true;
        return NULL;
    }
    reseat_drivers(space);
    return &space->vehicles.items[space->vehicles.count - 1];
}

void kerb_vehicle_free(struct vehicle *vehicle)
{
    free(vehicle->course.items);
    free(vehicle->line.guide.items);
    free(vehicle->street.segments.items);
    free(vehicle->street.notes.items);
    free(vehicle->street.detours.items);
    kerb_itinerary_free(&vehicle->street.traveller.itinerary);
}

void kerb_space_remove_vehicles(struct kerb_space *space)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < space->vehicles.count; i++) {
        if (space->vehicles.items[i].gone)
            kerb_vehicle_free(&space->vehicles.items[i]);
        else if (kept++ != i)
            space->vehicles.items[kept - 1] = space->vehicles.items[i];
    }
    space->vehicles.count = kept;
    reseat_drivers(space);
}
