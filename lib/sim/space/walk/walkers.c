#include "sim/space/walk/state.h"

#include <stdlib.h>

static const double fastest_walk = 10; /* m/s */
static const double entry_headway = 2; /* s ahead of a vehicle in which nobody appears */

static bool prepare(struct kerb_walkers *walkers, struct kerb_warnings *warnings)
{
    const struct kerb_scene *grounds = &walkers->scenario.world->network.shared_grounds;
    struct kerb_walkways *walkways = &walkers->walkways;
    bool ok = kerb_walkways_build(walkways, walkers->scenario.world, NULL) &&
              KERB_ALLOCATE(walkers->usages, walkways->ways.count) &&
              KERB_ALLOCATE(walkers->labels, walkways->nodes.count) &&
              KERB_ALLOCATE(walkers->heap, 2 * (size_t)walkways->ways.count + 1) &&
              KERB_ALLOCATE(walkers->grounds, grounds->zones.count);
    for (uint32_t i = 0; ok && i < grounds->zones.count; i++)
        ok = kerb_ground_create(&walkers->grounds[i], grounds, &grounds->zones.items[i],
                                walkers->scenario.parameters->area.walker.radius, true);
    if (ok)
        kerb_walks_place(walkers, warnings);
    return ok && !walkers->failed;
}

struct kerb_walkers *kerb_walkers_create(const struct kerb_scenario *scenario, struct kerb_vehicles *traffic,
                                         const struct kerb_space_model *model, enum kerb_walk_model gait,
                                         struct kerb_warnings *warnings)
{
    struct kerb_walkers *walkers = NULL;
    if (!KERB_ALLOCATE(walkers, 1))
        return NULL;
    *walkers = (struct kerb_walkers){*scenario, traffic, *model, .gait = gait};
    if (prepare(walkers, warnings))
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
    for (uint32_t i = 0; walkers->grounds && i < walkers->scenario.world->network.shared_grounds.zones.count;
         i++)
        kerb_ground_free(&walkers->grounds[i]);
    kerb_walkways_free(&walkers->walkways);
    void *arrays[] = {walkers->grounds,
                      walkers->usages,
                      walkers->walks.items,
                      walkers->due.items,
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

static void report(struct kerb_walkers *walkers, const struct person *person,
                   struct kerb_traffic_events *events)
{
    walkers->failed |=
        !KERB_PUSH(*events, (struct kerb_traffic_event){walkers->now, person->distance, person->body.number,
                                                        person->activity == DONE});
}

/* Those from `indexed` on have set off since the index was made. */
static bool has_room(struct kerb_walkers *walkers, struct kerb_vec at, uint32_t indexed,
                     const struct kerb_sighting *vehicles, uint32_t vehicle_count)
{
    double radius = walkers->scenario.parameters->area.walker.radius;
    kerb_strides_near(walkers, at, 2 * radius, KERB_NONE);
    bool free = walkers->found.count == 0;
    for (uint32_t i = indexed; free && i < walkers->people.count; i++)
        free = kerb_distance(walkers->people.items[i].body.at, at) >= 2 * radius;
    for (uint32_t i = 0; free && i < vehicle_count; i++) {
        const struct kerb_presence *vehicle = vehicles[i].presence;
        struct kerb_outline path =
            kerb_outline_stretched(vehicle->claim, entry_headway * kerb_norm(vehicle->body.velocity));
        free = !kerb_outline_near(&path, at, radius + KERB_WALKER_MARGIN);
    }
    return free;
}

static void set_off(struct kerb_walkers *walkers, uint32_t index, struct kerb_traffic_events *events)
{
    const struct walk *walk = &walkers->walks.items[index];
    const struct kerb_area_trip *trip = &walkers->scenario.demand->area_trips.items[walk->trip];
    const struct kerb_walk_node *start = &walkers->walkways.nodes.items[walk->start];
    struct kerb_random random = kerb_random_for(walkers->model.seed, walk->trip, DRAW_WALKER);
    double speed = trip->speed > 0
                       ? trip->speed
                       : kerb_trait_draw(
                             &walkers->scenario.parameters->area.movers[KERB_ON_FOOT].desired_speed, &random);
    struct person person = {.body = {.at = start->at,
                                     .desired_speed = (float)kerb_min(speed, fastest_walk),
                                     .number = walkers->scenario.demand->trips.count + walk->trip},
                            .walk = index,
                            .crossing = KERB_NONE,
                            .departed = walkers->now,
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
    walkers->tally.waiting--;
    walkers->tally.running++;
    report(walkers, &person, events);
}

static void admit(struct kerb_walkers *walkers, const struct kerb_sighting *vehicles, uint32_t vehicle_count,
                  struct kerb_traffic_events *events)
{
    const struct kerb_area_trip *trips = walkers->scenario.demand->area_trips.items;
    for (; walkers->next_walk < walkers->walks.count &&
           trips[walkers->walks.items[walkers->next_walk].trip].depart <= walkers->now + 1e-9;
         walkers->next_walk++)
        walkers->failed |= !KERB_PUSH(walkers->due, walkers->next_walk);
    if (walkers->due.count > 0)
        kerb_strides_index(walkers);
    uint32_t indexed = walkers->people.count;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < walkers->due.count && !walkers->failed; i++) {
        uint32_t walk = walkers->due.items[i];
        if (has_room(walkers, walkers->walkways.nodes.items[walkers->walks.items[walk].start].at, indexed,
                     vehicles, vehicle_count))
            set_off(walkers, walk, events);
        else
            walkers->due.items[kept++] = walk;
    }
    walkers->due.count = kept;
}

bool kerb_walkers_decide(struct kerb_walkers *walkers, const struct kerb_sighting *vehicles,
                         uint32_t vehicle_count, struct kerb_traffic_events *events)
{
    walkers->now = kerb_vehicles_time(walkers->traffic);
    walkers->vehicles_known = false;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < walkers->people.count; i++) {
        struct person *person = &walkers->people.items[i];
        if (person->activity == AT_KERB)
            kerb_crossing_look(walkers, person);
        else if (person->activity == CROSSING)
            kerb_crossing_watch(walkers, person);
        if (person->activity == DONE) {
            walkers->tally.running--;
            walkers->tally.arrived++;
            walkers->tally.trip_seconds += walkers->now - person->departed;
            report(walkers, person, events);
            free_person(person);
        } else if (kept++ != i) {
            walkers->people.items[kept - 1] = *person;
        }
    }
    walkers->people.count = kept;
    admit(walkers, vehicles, vehicle_count, events);
    return !walkers->failed && !walkers->walkways.sweeps.failed;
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

const struct kerb_walk_tally *kerb_walkers_tally(const struct kerb_walkers *walkers)
{
    return &walkers->tally;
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
                                          .agent = person->body.number};
    }
    return walkers->people.count;
}
