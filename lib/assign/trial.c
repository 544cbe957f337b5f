/* Traversals are read from the samples of each step, so they come alike from every engine. */
#include "assign/trial.h"

#include "sim/run.h"

#include <stdlib.h>

enum {
    MOST_SKIPPED = 4 /* links that a vehicle can pass within one step */
};

static const double crawl = 0.1; /* m/s */

/* Where a vehicle was last seen. */
struct sighting {
    uint32_t strip;     /* as a sample's lane */
    uint32_t traversal; /* its latest, or KERB_NONE */
};

struct watch {
    struct kerb_trial *trial;
    const struct kerb_network *network;
    struct sighting *sightings; /* by trip */
    struct kerb_indices owners; /* the trip of each traversal, while they are in the order of time */
    struct kerb_sample *samples;
    double before, now; /* s: the ends of the step */
};

bool kerb_trial_prepare(struct kerb_trial *trial, const struct kerb_fitting *fitting,
                        struct kerb_warnings *warnings, struct kerb_error *error)
{
    *trial = (struct kerb_trial){0};
    struct kerb_demand_settings settings = {
        .seed = (uint64_t)fitting->run.seed, .threads = kerb_fitting_threads(fitting), .stored = true};
    return kerb_demand_create(&trial->demand, &trial->router, &settings, &fitting->world->graph,
                              &fitting->world->network, fitting->parameters, warnings, error) &&
           (KERB_ALLOCATE(trial->drives, trial->demand.trips.count) || KERB_NO_MEMORY(error));
}

static struct kerb_traversal *latest(const struct watch *watch, uint32_t trip)
{
    uint32_t traversal = watch->sightings[trip].traversal;
    return traversal == KERB_NONE ? NULL : &watch->trial->traversals.items[traversal];
}

static void leave(const struct watch *watch, uint32_t trip, double time)
{
    struct kerb_traversal *last = latest(watch, trip);
    if (last && isinf(last->left))
        last->left = kerb_max(time, last->entered);
}

static bool enter(struct watch *watch, uint32_t trip, uint32_t link, double time)
{
    leave(watch, trip, time);
    const struct kerb_traversal *last = latest(watch, trip);
    struct kerb_traversal traversal = {last ? kerb_max(time, last->left) : time, INFINITY, link};
    watch->sightings[trip].traversal = watch->trial->traversals.count;
    return KERB_PUSH(watch->trial->traversals, traversal) && KERB_PUSH(watch->owners, trip);
}

/* Finds exactly `count` links that lead from one to another. */
static bool find_between(const struct kerb_network *network, uint32_t from, uint32_t to, uint32_t *between,
                         uint32_t count)
{
    uint32_t tried[MOST_SKIPPED + 1] = {0}; /* at each depth, of the junction's connections */
    for (uint32_t depth = 0;;) {
        uint32_t link = depth == 0 ? from : between[depth - 1];
        const struct kerb_junction *junction = &network->junctions.items[network->links.items[link].to];
        if (tried[depth] == junction->connection_count) {
            if (depth-- == 0)
                return false;
            continue;
        }
        const struct kerb_connection *way =
            &network->connections.items[junction->first_connection + tried[depth]++];
        uint32_t next = network->lanes.items[way->to_lane].link;
        if (network->lanes.items[way->from_lane].link != link)
            continue;
        if (depth == count && next == to)
            return true;
        if (depth < count) {
            between[depth++] = next;
            tried[depth] = 0;
        }
    }
}

/* Brings a vehicle on to a link, over any that it has passed unseen. */
static bool come_to(struct watch *watch, uint32_t trip, uint32_t link, double time)
{
    uint32_t from = latest(watch, trip)->link;
    uint32_t between[MOST_SKIPPED];
    uint32_t count = 0;
    while (count <= MOST_SKIPPED && !find_between(watch->network, from, link, between, count))
        count++;
    for (uint32_t i = 0; count <= MOST_SKIPPED && i < count; i++)
        if (!enter(watch, trip, between[i], time))
            return false;
    return enter(watch, trip, link, time);
}

static bool is_on(const struct watch *watch, uint32_t trip, uint32_t link)
{
    const struct kerb_traversal *last = latest(watch, trip);
    return last->link == link && isinf(last->left);
}

/* For a vehicle that is on another lane or connection than it was. */
static bool follow(struct watch *watch, const struct kerb_sample *sample)
{
    const struct kerb_network *network = watch->network;
    uint32_t trip = sample->agent;
    uint32_t was = watch->sightings[trip].strip;
    watch->sightings[trip].strip = sample->lane;
    double time = kerb_max(watch->now - sample->position / kerb_max(sample->speed, crawl), watch->before);
    if (sample->lane < network->lanes.count) {
        uint32_t link = network->lanes.items[sample->lane].link;
        return is_on(watch, trip, link) || come_to(watch, trip, link, time);
    }
    uint32_t lane = network->connections.items[sample->lane - network->lanes.count].from_lane;
    uint32_t link = network->lanes.items[lane].link;
    bool in_junction = was != KERB_NONE && was >= network->lanes.count;
    if (!is_on(watch, trip, link) && !(in_junction && latest(watch, trip)->link == link) &&
        !come_to(watch, trip, link, time))
        return false;
    leave(watch, trip, time);
    return true;
}

static bool note_event(struct watch *watch, const struct kerb_trip_event *event)
{
    const struct kerb_trip *trip = &watch->trial->demand.trips.items[event->trip];
    struct kerb_trial_trip *drive = &watch->trial->drives[event->trip];
    if (event->news == KERB_DEPARTED) {
        drive->departed = event->time;
        return enter(watch, event->trip, trip->start.link, event->time);
    }
    if (event->news != KERB_ARRIVED || !latest(watch, event->trip))
        return true;
    drive->arrived = event->time;
    if (latest(watch, event->trip)->link != trip->goal.link &&
        !come_to(watch, event->trip, trip->goal.link, event->time))
        return false;
    leave(watch, event->trip, event->time);
    return true;
}

static bool note_step(struct watch *watch, const struct kerb_sim *sim)
{
    const struct kerb_trips *trips = &sim->core.trips;
    uint32_t trip_count = watch->trial->demand.trips.count;
    watch->now = sim->core.now;
    watch->before = watch->now - sim->core.settings.step;
    for (uint32_t i = 0; i < trips->events.count; i++)
        if (trips->events.items[i].trip < trip_count && !note_event(watch, &trips->events.items[i]))
            return false;
    uint32_t count = kerb_sim_sample(sim, false, watch->samples);
    for (const struct kerb_sample *sample = watch->samples; sample < watch->samples + count; sample++)
        if (sample->agent < trip_count && sample->lane != watch->sightings[sample->agent].strip &&
            sample->lane != KERB_NONE && latest(watch, sample->agent) && !follow(watch, sample))
            return false;
    return !watch->trial->look ||
           watch->trial->look(watch->trial->context, watch->now, watch->samples, count);
}

static bool group_by_trip(const struct watch *watch)
{
    struct kerb_trial *trial = watch->trial;
    struct kerb_groups groups = {0};
    struct kerb_traversal *grouped = NULL;
    bool ok =
        kerb_groups_build(&groups, watch->owners.items, watch->owners.count, trial->demand.trips.count) &&
        KERB_ALLOCATE(grouped, trial->traversals.count);
    if (ok) {
        for (uint32_t i = 0; i < trial->traversals.count; i++)
            grouped[i] = trial->traversals.items[groups.members[i]];
        for (uint32_t trip = 0; trip < trial->demand.trips.count; trip++) {
            trial->drives[trip].first_traversal = groups.first[trip];
            trial->drives[trip].traversal_count = groups.first[trip + 1] - groups.first[trip];
        }
        free(trial->traversals.items);
        trial->traversals.items = grouped;
        trial->traversals.capacity = trial->traversals.count;
    }
    kerb_groups_free(&groups);
    return ok;
}

static bool watch_run(struct kerb_trial *trial, struct kerb_sim *sim)
{
    const struct kerb_demand *demand = &trial->demand;
    struct watch watch = {trial, .network = sim->core.network};
    bool ok = KERB_ALLOCATE(watch.sightings, demand->trips.count) &&
              KERB_ALLOCATE(watch.samples, (size_t)demand->trips.count + demand->area_trips.count);
    trial->traversals.count = 0;
    for (uint32_t trip = 0; ok && trip < demand->trips.count; trip++) {
        watch.sightings[trip] = (struct sighting){KERB_NONE, KERB_NONE};
        trial->drives[trip] = (struct kerb_trial_trip){INFINITY, INFINITY, 0, 0};
    }
    do
        ok = ok && note_step(&watch, sim);
    while (ok && !trial->cut_short && kerb_sim_step(sim));
    ok = ok && group_by_trip(&watch);
    trial->tally = sim->core.tally;
    trial->end = sim->core.now;
    free(watch.sightings);
    free(watch.samples);
    free(watch.owners.items);
    return ok;
}

bool kerb_trial_run(struct kerb_trial *trial, const struct kerb_fitting *fitting, double end,
                    struct kerb_error *error)
{
    struct kerb_scenario scenario = {fitting->world, trial->router, &trial->demand, fitting->parameters};
    struct kerb_sim_settings settings = {
        .model = (enum kerb_driver_model)fitting->run.model,
        .step = isnan(fitting->run.step) ? kerb_usual_step(&trial->demand) : fitting->run.step,
        .end = end,
        .seed = (uint64_t)fitting->run.seed,
        .threads = kerb_fitting_threads(fitting),
    };
    struct kerb_sim *sim = kerb_sim_create(&scenario, &settings, NULL, error);
    bool ok = sim && (watch_run(trial, sim) || KERB_NO_MEMORY(error)) && kerb_sim_check(sim, error);
    kerb_sim_free(sim);
    return ok;
}

/* The stream's types of vehicle come last, in their order. */
void kerb_trial_stored_types(const struct kerb_trial *trial, const struct kerb_stored_demand *stored,
                             uint32_t *rows)
{
    uint32_t type = trial->demand.types.count;
    for (uint32_t row = stored->types.count; row-- > 0;)
        if (stored->types.items[row].kind != KERB_PEDESTRIAN)
            rows[--type] = row;
    while (type > 0)
        rows[--type] = KERB_NONE;
}

json_t *kerb_trial_describe(const struct kerb_trial *trial)
{
    const struct kerb_demand *demand = &trial->demand;
    json_int_t count = demand->trips.count;
    json_int_t unroutable = 0;
    for (uint32_t i = 0; i < demand->trips.count; i++)
        unroutable += demand->trips.items[i].form == KERB_TRIP_UNROUTABLE;
    for (uint32_t i = 0; i < demand->area_trips.count; i++) {
        count += demand->area_trips.items[i].listed;
        unroutable += demand->area_trips.items[i].listed && demand->area_trips.items[i].cause;
    }
    return json_pack("{sI sI}", "trips", count, "unroutable", unroutable);
}

void kerb_trial_free(struct kerb_trial *trial)
{
    kerb_demand_free(&trial->demand);
    kerb_router_free(trial->router);
    free(trial->drives);
    free(trial->traversals.items);
    *trial = (struct kerb_trial){0};
}
