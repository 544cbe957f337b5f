/* Stores the vehicles of a round as trips, and counts them as they run. */
#include "assign/counts/state.h"
#include "measure/counts/counter.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const char id_prefix[] = "count.";
static const double ticks_a_second = 10; /* to which a departure is rounded */
static const double jam_delay = 150;     /* s */
enum {
    FEWEST_JAMMED = 50 /* vehicles with twice that, which make a jam */
};

struct storing {
    struct kerb_count_fit *fit;
    struct kerb_stored_demand *stored;
    uint32_t *rows;                           /* by route: one more than its stored row, once it has one */
    uint32_t shares[KERB_VEHICLE_KIND_COUNT]; /* likewise, of each kind's own type */
    uint64_t next_number;
};

static bool add_copy(struct kerb_stored_demand *stored, struct kerb_flow flow, const char *id)
{
    flow.id = strdup(id);
    if (flow.id && KERB_PUSH(stored->flows, flow))
        return true;
    free(flow.id);
    return false;
}

/* Leaves the flows that the fit does not touch, and finds a number above any that an earlier fit has given.
 */
static bool store_others(struct storing *work)
{
    const struct kerb_count_fit *fit = work->fit;
    bool *is_fitted = NULL;
    bool ok = KERB_ALLOCATE(is_fitted, fit->given_flows.count);
    for (uint32_t i = 0; ok && i < fit->routes.count; i++)
        if (fit->routes.items[i].source == KERB_FROM_DEMAND)
            is_fitted[fit->routes.items[i].flow] = true;
    for (uint32_t i = 0; ok && i < fit->given_flows.count; i++) {
        const struct kerb_flow *flow = &fit->given_flows.items[i];
        uint64_t number = strncmp(flow->id, id_prefix, strlen(id_prefix)) == 0
                              ? strtoull(flow->id + strlen(id_prefix), NULL, 10)
                              : 0;
        work->next_number =
            number >= work->next_number && number < INT64_MAX ? number + 1 : work->next_number;
        ok = is_fitted[i] || add_copy(work->stored, *flow, flow->id);
    }
    free(is_fitted);
    return ok;
}

/* A stored trip whose route is free is held to the one that was fitted. KERB_NONE if that cannot be stored.
 */
static bool store_route(struct storing *work, uint32_t index, uint32_t *row)
{
    const struct kerb_count_fit *fit = work->fit;
    const struct kerb_prior_route *route = &fit->routes.items[index];
    const struct kerb_trip *trip =
        route->source == KERB_FROM_DEMAND ? &fit->given.first.demand.trips.items[route->trip] : NULL;
    if (!work->rows[index] && !(trip && trip->fixed)) {
        const struct kerb_vehicle_parameters *vehicle =
            trip ? kerb_trip_vehicle(&fit->given.first.demand, trip)
                 : &fit->fitting->parameters->vehicles[route->kind];
        struct kerb_route way = kerb_prior_route_view(fit, route);
        enum kerb_cause cause = kerb_store_route(fit->fitting->world, &fit->given.arcs, fit->router,
                                                 route->kind, vehicle->length, &way);
        if (cause == KERB_CAUSE_NO_MEMORY)
            return false;
        work->rows[index] = cause ? 0 : work->stored->routes.count;
    }
    *row = !work->rows[index] && trip ? trip->route : work->rows[index] - 1;
    return true;
}

static bool store_vehicle(struct storing *work, const struct kerb_fitted_vehicle *vehicle)
{
    const struct kerb_count_fit *fit = work->fit;
    const struct kerb_prior_route *route = &fit->routes.items[vehicle->route];
    uint32_t row = KERB_NONE;
    if (!store_route(work, vehicle->route, &row))
        return false;
    if (row == KERB_NONE)
        return true;
    char id[sizeof id_prefix + 20] = "";
    if (!vehicle->is_given)
        (void)snprintf(id, sizeof id, "%s%" PRIu64, id_prefix, work->next_number++);
    double depart =
        vehicle->is_given ? vehicle->depart : round(vehicle->depart * ticks_a_second) / ticks_a_second;
    if (route->source == KERB_FROM_DEMAND) {
        struct kerb_flow flow = fit->given_flows.items[route->flow];
        flow.first_route = row;
        flow.begin = flow.end = depart;
        return add_copy(work->stored, flow, vehicle->is_given ? flow.id : id);
    }
    uint32_t *share = &work->shares[route->kind];
    if (!*share)
        *share = kerb_store_type(work->stored, kerb_kind_name(route->kind), route->kind) + 1;
    struct kerb_flow *flow = *share ? kerb_store_trip(work->stored, id, depart, *share - 1, row) : NULL;
    const struct kerb_network *network = fit->network;
    const struct kerb_lane *lane = &network->lanes.items[network->links.items[route->start.link].first_lane];
    if (flow && route->from_beyond)
        flow->depart_speed = network->speed_limits.items[lane->first_speed_limit].speed_limit;
    return flow != NULL;
}

static int by_departure(const void *first, const void *second)
{
    const struct kerb_fitted_vehicle *a = first;
    const struct kerb_fitted_vehicle *b = second;
    if (a->depart != b->depart)
        return a->depart < b->depart ? -1 : 1;
    return a->route != b->route ? (a->route > b->route) - (a->route < b->route) : a->is_given - b->is_given;
}

bool kerb_round_store(struct kerb_count_fit *fit, const struct kerb_fitted_round *round)
{
    struct kerb_stored_demand *stored = &fit->fitting->world->graph.demand;
    while (stored->flows.count > 0)
        free(stored->flows.items[--stored->flows.count].id);
    stored->routes.count = fit->given.route_count;
    stored->arcs.count = fit->given.arc_count;
    if (round->vehicles.count > 0)
        qsort(round->vehicles.items, round->vehicles.count, sizeof *round->vehicles.items, by_departure);
    struct storing work = {fit, stored, .next_number = 1};
    bool ok = KERB_ALLOCATE(work.rows, fit->routes.count) && store_others(&work);
    for (uint32_t i = 0; ok && i < round->vehicles.count; i++)
        ok = store_vehicle(&work, &round->vehicles.items[i]);
    free(work.rows);
    return ok;
}

/* A vehicle's last sample. */
struct sighting {
    double time; /* s */
    uint32_t lane;
    float position, speed;
    bool is_seen;
};

struct counting {
    struct kerb_trial *trial;
    const struct kerb_demand *demand;
    struct kerb_queue_survey *survey;
    struct kerb_counter counter;
    struct sighting *sightings; /* by trip */
    double next;                /* s */
};

/* Whether those who are due and have not arrived are, on average, long past the time that they would have
 * taken on empty roads. */
static bool is_jammed(const struct kerb_trial *trial, double now)
{
    const struct kerb_demand *demand = &trial->demand;
    double excess = -jam_delay * FEWEST_JAMMED;
    for (uint32_t i = 0; i < demand->trips.count && demand->trips.items[i].depart < now; i++) {
        const struct kerb_trip *trip = &demand->trips.items[i];
        if (trip->form != KERB_TRIP_ROUTED || trip->call_count > 0 || isfinite(trial->drives[i].arrived))
            continue;
        struct kerb_route way = {trip->start, trip->goal, demand->legs.items + trip->first_leg,
                                 trip->leg_count, 0};
        excess += now - trip->depart - kerb_route_seconds(trial->router, trip->kind, NULL, 0, &way, NULL) -
                  jam_delay;
    }
    return excess > 0;
}

/* Once a second, as simrun writes its frames, so that trajstat counts the same. */
static bool count_samples(void *context, double now, const struct kerb_sample *samples, uint32_t count)
{
    const double rounding = 1e-6;
    struct counting *work = context;
    if (now + rounding < work->next)
        return true;
    work->next = floor(now + rounding) + 1;
    if (work->survey && work->survey->gives_up && work->next <= work->survey->end &&
        fmod(ceil(work->survey->end) - (work->next - 1), KERB_QUEUE_WINDOW) == 0)
        work->trial->cut_short = is_jammed(work->trial, now);
    for (const struct kerb_sample *sample = samples; sample < samples + count; sample++) {
        if (sample->agent >= work->demand->trips.count)
            continue;
        if (work->survey)
            kerb_queue_survey_note(work->survey, now, sample);
        struct sighting *last = &work->sightings[sample->agent];
        struct kerb_stride stride = {{.lane = last->lane, .position = last->position, .speed = last->speed},
                                     *sample,
                                     last->is_seen ? last->time : now,
                                     now};
        *last = (struct sighting){now, sample->lane, sample->position, sample->speed, true};
        if (!kerb_counter_add(&work->counter, &stride, work->demand->trips.items[sample->agent].kind))
            return false;
    }
    return true;
}

bool kerb_round_run(const struct kerb_count_fit *fit, struct kerb_trial *trial, double *modelled,
                    struct kerb_queue_survey *survey, struct kerb_error *error)
{
    struct counting work = {trial, &trial->demand, survey,
                            .counter = {fit->counts, fit->network, .modelled = modelled}};
    memset(modelled, 0, fit->counts->counts.count * sizeof *modelled);
    trial->look = count_samples;
    trial->context = &work;
    bool ok = (KERB_ALLOCATE(work.sightings, trial->demand.trips.count) || KERB_NO_MEMORY(error)) &&
              kerb_trial_run(trial, fit->fitting, ceil(fit->counts->end), error);
    trial->look = NULL;
    trial->context = NULL;
    free(work.sightings);
    free(work.counter.wakes.items);
    return ok;
}
