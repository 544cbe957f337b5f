/* Starts walks in town, and takes each person through the stages that guide it. */
#include "sim/space/walks/person.h"

#include <stdlib.h>

static const double fastest_walk = 10; /* m/s */

bool kerb_walks_prepare(struct kerb_space *space)
{
    struct kerb_core *core = space->core;
    if (!KERB_ALLOCATE(space->walkers, 1))
        return false;
    struct kerb_walkers *walkers = space->walkers;
    *walkers = (struct kerb_walkers){core, .space = space};
    bool ok = kerb_walkways_open(&walkers->walkways, core->world, &core->demand->long_sweeps.rigs) &&
              KERB_ALLOCATE(walkers->walks, core->demand->area_trips.count);
    for (uint32_t i = 0; ok && i < core->network->shared_grounds.zones.count; i++)
        ok = kerb_space_ground_at(space, street_ground_index(space, i, 0));
    if (ok)
        kerb_walks_place(walkers);
    return ok && !walkers->failed && !kerb_walkways_failed(&walkers->walkways);
}

void kerb_person_free(struct person *person)
{
    if (!person)
        return;
    for (uint32_t i = 0; person->lines && i < CROSSING_LINES; i++)
        free(person->lines[i].swept.items);
    free(person->lines);
    free(person->route.items);
    free(person->closures.items);
    free(person->way.items);
    free(person);
}

void kerb_walks_free(struct kerb_walkers *walkers)
{
    if (!walkers)
        return;
    kerb_walkways_free(&walkers->walkways);
    void *arrays[] = {walkers->usages.items, walkers->walks,          walkers->labels.items,
                      walkers->heap.items,   walkers->vehicles.items, walkers};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
}

void kerb_walks_archive(struct kerb_walkers *walkers, struct kerb_archive *archive)
{
    if (!walkers)
        return;
    struct kerb_indices history =
        kerb_is_loading(archive) ? (struct kerb_indices){0} : walkers->walkways.history;
    KERB_ARCHIVE_ARRAY(archive, history);
    if (kerb_is_loading(archive)) {
        if (!archive->failed)
            kerb_walkways_replay(&walkers->walkways, &history);
        archive->failed |= kerb_walkways_failed(&walkers->walkways);
        free(history.items);
    }
    KERB_ARCHIVE_ARRAY(archive, walkers->usages);
}

static struct kerb_ground *ground_under(const struct kerb_walkers *walkers, const struct person *person)
{
    return person->activity == ROAMING
               ? shared_ground(walkers, stage_node(walkers, person, person->next)->ground)
               : NULL;
}

void kerb_person_archive(struct kerb_space *space, struct pedestrian *pedestrian,
                         struct kerb_archive *archive)
{
    kerb_archive_owned(archive, &pedestrian->person, sizeof(struct person));
    struct person *person = pedestrian->person;
    if (!person)
        return;
    KERB_ARCHIVE_OWNED_ARRAY(archive, person->route);
    KERB_ARCHIVE_OWNED_ARRAY(archive, person->closures);
    KERB_ARCHIVE_OWNED_ARRAY(archive, person->way);
    KERB_ARCHIVE_OWNED(archive, person->lines, person->lines ? CROSSING_LINES : 0U);
    for (uint32_t k = 0; person->lines && k < CROSSING_LINES; k++)
        KERB_ARCHIVE_OWNED_ARRAY(archive, person->lines[k].swept);
    pedestrian->ground = archive->failed ? NULL : ground_under(space->walkers, person);
}

static struct kerb_walker walker_for(const struct kerb_space *space, uint32_t number, struct kerb_vec at)
{
    const struct kerb_demand *demand = space->core->demand;
    const struct kerb_area_trip *trip = kerb_area_trip_at(demand, number);
    struct kerb_random random =
        kerb_random_for(space->model.seed, kerb_random_key(kerb_trip_name(demand, number)), DRAW_WALKER);
    double speed =
        trip->speed > 0
            ? trip->speed
            : kerb_trait_draw(&space->parameters->area.movers[KERB_ON_FOOT].desired_speed, &random);
    return (struct kerb_walker){.at = at,
                                .desired_speed = (float)kerb_min(speed, fastest_walk),
                                .number = kerb_walker_number(space->core, number)};
}

/* As far off its node as the widest walkway there lets it be beyond the usual, so that people enter abreast.
 */
static struct kerb_corridor starting_ground(struct kerb_walkways *walkways, uint32_t node)
{
    struct kerb_corridor ground = node_corridor(&walkways->nodes.items[node]);
    for (uint32_t arm = kerb_walkways_first_arm(walkways, node); arm != KERB_NONE;
         arm = kerb_walkways_next_arm(walkways, arm)) {
        const struct kerb_walkway *way = &walkways->ways.items[arm / 2];
        if (!kerb_walkway_crosses(way) && way->level == walkways->nodes.items[node].low)
            ground.stray = kerb_max(ground.stray, way->stray);
    }
    return ground;
}

bool kerb_walks_insert(struct kerb_space *space, uint32_t trip)
{
    struct kerb_walkers *walkers = space->walkers;
    const struct walk *walk = &walkers->walks[trip - space->core->demand->trips.count];
    struct kerb_corridor ground = starting_ground(&walkers->walkways, walk->start);
    struct kerb_vec onwards = kerb_unit(kerb_minus(walkers->walkways.nodes.items[walk->goal].at, ground.to));
    struct kerb_random random =
        kerb_random_for(space->model.seed, kerb_walker_number(space->core, trip), DRAW_PLACE);
    double place = 2 * kerb_random_unit(&random) - 1;
    struct kerb_vec at = kerb_along(ground.to, kerb_left_of(onwards), place * spare_width(ground.stray));
    if (!kerb_space_has_standing_room(space, at, 2 * space->parameters->area.walker.radius))
        return false;
    struct pedestrian pedestrian = {walker_for(space, trip, at), .trip = trip,
                                    .z = walkers->walkways.nodes.items[walk->start].z};
    if (!kerb_got_memory(space->core, KERB_ALLOCATE(pedestrian.person, 1)))
        return false;
    struct person *person = pedestrian.person;
    *person = (struct person){
        .level_speed = pedestrian.walker.desired_speed, .place = (float)place, .crossing = KERB_NONE};
    enter_corridor(person, ground);
    kerb_walk_route(walkers, walk->start, walk->goal, KERB_NONE, &person->route);
    if (!walkers->failed) {
        person->steerer.facing =
            kerb_unit(kerb_minus(stage_node(walkers, person, person->route.count > 1)->at, ground.to));
        pedestrian.facing[0] = (float)person->steerer.facing.x;
        pedestrian.facing[1] = (float)person->steerer.facing.y;
    }
    if (walkers->failed || !kerb_space_add_pedestrian(space, &pedestrian)) {
        kerb_person_free(person);
        return false;
    }
    kerb_trip_depart(space->core, trip, space->core->now);
    return true;
}

void kerb_walks_guide(struct kerb_space *space)
{
    for (uint32_t i = 0; space->walkers && !space->walkers->failed && i < space->pedestrians.count; i++) {
        struct pedestrian *pedestrian = &space->pedestrians.items[i];
        if (!pedestrian->person || pedestrian->steady)
            continue;
        pedestrian->steady = kerb_walk_progress(space->walkers, person_of(pedestrian));
        struct kerb_ground *ground = ground_under(space->walkers, pedestrian->person);
        space->index.intact &= ground == pedestrian->ground;
        pedestrian->ground = ground;
        pedestrian->progress = pedestrian->person->activity == DONE ? ARRIVED : UNDER_WAY;
    }
}

void kerb_walks_decide(struct kerb_space *space)
{
    struct kerb_walkers *walkers = space->walkers;
    if (!walkers)
        return;
    walkers->vehicles_known = false;
    for (uint32_t i = 0; i < space->pedestrians.count; i++) {
        struct pedestrian *pedestrian = &space->pedestrians.items[i];
        if (!pedestrian->person || pedestrian->steady)
            continue;
        if (pedestrian->person->activity == AT_KERB)
            kerb_crossing_look(walkers, person_of(pedestrian));
        else if (pedestrian->person->activity == CROSSING)
            kerb_crossing_watch(walkers, person_of(pedestrian));
    }
    space->failed |= walkers->failed || kerb_walkways_failed(&walkers->walkways);
}
