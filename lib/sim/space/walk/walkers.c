#include "sim/space/walk/state.h"

#include <stdlib.h>

static const double fastest_walk = 10; /* m/s */
static const double entry_headway = 2; /* s ahead of a vehicle in which nobody appears */

static bool prepare(struct kerb_walkers *walkers)
{
    const struct kerb_scene *grounds = &walkers->core->world->network.shared_grounds;
    struct kerb_walkways *walkways = &walkers->walkways;
    bool ok =
        kerb_walkways_build(walkways, walkers->core->world, NULL, &walkers->core->demand->long_sweeps.rigs) &&
        KERB_ALLOCATE(walkers->walks, walkers->core->demand->area_trips.count) &&
        KERB_ALLOCATE(walkers->usages, walkways->ways.count) &&
        KERB_ALLOCATE(walkers->labels, walkways->nodes.count) &&
        KERB_ALLOCATE(walkers->heap, 2 * (size_t)walkways->ways.count + 1) &&
        KERB_ALLOCATE(walkers->grounds, grounds->zones.count);
    for (uint32_t i = 0; ok && i < grounds->zones.count; i++)
        ok = kerb_ground_create(&walkers->grounds[i], grounds, &grounds->zones.items[i],
                                walkers->core->parameters->area.walker.radius, true);
    if (ok)
        kerb_walks_place(walkers);
    return ok && !walkers->failed;
}

struct kerb_walkers *kerb_walkers_create(struct kerb_junctions *junctions,
                                         const struct kerb_space_model *model)
{
    struct kerb_walkers *walkers = NULL;
    if (!KERB_ALLOCATE(walkers, 1))
        return NULL;
    *walkers = (struct kerb_walkers){junctions->core, &junctions->signals, *model,
                                     .gait = junctions->core->settings.walk};
    if (prepare(walkers))
        return walkers;
    kerb_walkers_free(walkers);
    return NULL;
}

static void free_person(struct person *person)
{
    for (uint32_t i = 0; person->lines && i < CROSSING_LINES; i++)
        free(person->lines[i].swept.items);
    free(person->lines);
    free(person->route.items);
    free(person->closures.items);
    free(person->way.items);
}

void kerb_walkers_free(struct kerb_walkers *walkers)
{
    if (!walkers)
        return;
    for (uint32_t i = 0; i < walkers->people.count; i++)
        free_person(&walkers->people.items[i]);
    for (uint32_t i = 0; walkers->grounds && i < walkers->core->world->network.shared_grounds.zones.count;
         i++)
        kerb_ground_free(&walkers->grounds[i]);
    kerb_walkways_free(&walkers->walkways);
    void *arrays[] = {walkers->grounds,
                      walkers->usages,
                      walkers->walks,
                      walkers->people.items,
                      walkers->labels,
                      walkers->heap,
                      walkers->marks.items,
                      walkers->chain_heads.items,
                      walkers->chain_links.items,
                      walkers->found.items,
                      walkers->sightings.items,
                      walkers->vehicles.items,
                      walkers};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
}

void kerb_walkers_archive(struct kerb_walkers *walkers, struct kerb_archive *archive)
{
    const struct kerb_scene *grounds = &walkers->core->network->shared_grounds;
    for (uint32_t i = 0; kerb_is_loading(archive) && i < walkers->people.count; i++)
        free_person(&walkers->people.items[i]);
    KERB_ARCHIVE(archive, walkers->tick);
    KERB_ARCHIVE_ITEMS(archive, walkers->usages, walkers->walkways.ways.count);
    KERB_ARCHIVE_ARRAY(archive, walkers->people);
    for (uint32_t i = 0; i < walkers->people.count; i++) {
        struct person *person = &walkers->people.items[i];
        KERB_ARCHIVE_OWNED_ARRAY(archive, person->route);
        KERB_ARCHIVE_OWNED_ARRAY(archive, person->closures);
        KERB_ARCHIVE_OWNED_ARRAY(archive, person->way);
        KERB_ARCHIVE_OWNED(archive, person->lines, person->lines ? CROSSING_LINES : 0U);
        for (uint32_t k = 0; person->lines && k < CROSSING_LINES; k++)
            KERB_ARCHIVE_OWNED_ARRAY(archive, person->lines[k].swept);
    }
    for (uint32_t i = 0; i < grounds->zones.count; i++)
        kerb_ground_archive(&walkers->grounds[i], grounds, archive);
}

static bool has_room(struct kerb_walkers *walkers, struct kerb_vec at, const struct kerb_sighting *vehicles,
                     uint32_t vehicle_count)
{
    double radius = walkers->core->parameters->area.walker.radius;
    if (walkers->indexed == KERB_NONE) {
        kerb_strides_index(walkers);
        walkers->indexed = walkers->people.count;
    }
    kerb_strides_near(walkers, at, 2 * radius, KERB_NONE);
    bool free = walkers->found.count == 0;
    for (uint32_t i = walkers->indexed; free && i < walkers->people.count; i++)
        free = kerb_distance(walkers->people.items[i].body.at, at) >= 2 * radius;
    for (uint32_t i = 0; free && i < vehicle_count; i++) {
        const struct kerb_presence *vehicle = vehicles[i].presence;
        struct kerb_outline path =
            kerb_outline_stretched(vehicle->claim, entry_headway * kerb_norm(vehicle->body.velocity));
        free = !kerb_outline_near(&path, at, radius + KERB_WALKER_MARGIN);
    }
    return free;
}

static void set_off(struct kerb_walkers *walkers, uint32_t number, const struct walk *walk)
{
    const struct kerb_demand *demand = walkers->core->demand;
    const struct kerb_area_trip *trip = kerb_area_trip_at(demand, number);
    const struct kerb_walk_node *start = &walkers->walkways.nodes.items[walk->start];
    struct kerb_random random =
        kerb_random_for(walkers->model.seed, kerb_random_key(kerb_trip_name(demand, number)), DRAW_WALKER);
    double speed =
        trip->speed > 0
            ? trip->speed
            : kerb_trait_draw(&walkers->core->parameters->area.movers[KERB_ON_FOOT].desired_speed, &random);
    struct person person = {.body = {.at = start->at,
                                     .desired_speed = (float)kerb_min(speed, fastest_walk),
                                     .number = kerb_walker_number(walkers->core, number)},
                            .trip = number,
                            .crossing = KERB_NONE,

                            .z = start->z};
    enter_corridor(&person, (struct kerb_corridor){start->at, start->at, KERB_WALK_STRAY});
    kerb_walk_route(walkers, walk->start, walk->goal, KERB_NONE, &person.route);
    walkers->failed = walkers->failed || !KERB_RESERVE(walkers->people, (size_t)walkers->people.count + 1);
    if (walkers->failed) {
        free_person(&person);
        return;
    }
    person.steerer.facing =
        kerb_unit(kerb_minus(stage_node(walkers, &person, person.route.count > 1)->at, start->at));
    walkers->people.items[walkers->people.count++] = person;
    kerb_trip_depart(walkers->core, number, walkers->core->now);
}

bool kerb_walkers_insert(struct kerb_walkers *walkers, uint32_t trip, const struct kerb_sighting *vehicles,
                         uint32_t vehicle_count)
{
    const struct walk *walk = &walkers->walks[trip - walkers->core->demand->trips.count];
    if (walkers->failed ||
        !has_room(walkers, walkers->walkways.nodes.items[walk->start].at, vehicles, vehicle_count))
        return false;
    set_off(walkers, trip, walk);
    return true;
}

void kerb_walkers_arrive(struct kerb_walkers *walkers)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < walkers->people.count; i++) {
        struct person *person = &walkers->people.items[i];
        if (person->activity == DONE) {
            kerb_trip_arrive(walkers->core, person->trip, walkers->core->now, person->distance);
            free_person(person);
        } else if (kept++ != i) {
            walkers->people.items[kept - 1] = *person;
        }
    }
    walkers->people.count = kept;
    walkers->indexed = KERB_NONE;
}

void kerb_walkers_decide(struct kerb_walkers *walkers)
{
    walkers->vehicles_known = false;
    for (uint32_t i = 0; i < walkers->people.count; i++) {
        struct person *person = &walkers->people.items[i];
        if (person->activity == AT_KERB)
            kerb_crossing_look(walkers, person);
        else if (person->activity == CROSSING)
            kerb_crossing_watch(walkers, person);
    }
    kerb_got_memory(walkers->core, !walkers->failed && !walkers->walkways.sweeps.failed);
}

bool kerb_walkers_within(const struct kerb_walkers *walkers, const struct kerb_box *box,
                         struct kerb_passers *passers)
{
    passers->count = 0;
    for (uint32_t i = 0; i < walkers->people.count; i++) {
        const struct kerb_walker *body = &walkers->people.items[i].body;
        if (kerb_boxes_meet(box, &(struct kerb_box){body->at.x, body->at.y, body->at.x, body->at.y}) &&
            !KERB_PUSH(*passers, (struct kerb_passer){body->at, body->velocity, false}))
            return false;
    }
    return true;
}

uint32_t kerb_walkers_sample(const struct kerb_walkers *walkers, struct kerb_sample *samples)
{
    for (uint32_t i = 0; i < walkers->people.count; i++) {
        const struct person *person = &walkers->people.items[i];
        samples[i] = (struct kerb_sample){.x = person->body.at.x,
                                          .y = person->body.at.y,
                                          .z = (float)person->z,
                                          .heading = (float)kerb_heading(person->steerer.facing),
                                          .speed = person->speed,
                                          .accel = person->accel,
                                          .lane = KERB_NONE,
                                          .agent = person->trip};
    }
    return walkers->people.count;
}
