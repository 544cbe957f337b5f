/* Each round runs the routes, measures the times, and finds everyone's quickest route under those. Some then
 * change to it: the more they would save the likelier, and fewer from round to round, so that the flows
 * settle and do not swing. */
#include "assign/equilibrium/equilibrium.h"

#include "assign/equilibrium/drivers.h"
#include "assign/equilibrium/times.h"
#include "base/text/text.h"
#include "route/lanes.h"

#include <stdlib.h>

#define DRAW_CHANGES UINT64_C(0xa500000001)

static const double clearing_time = 7200; /* s after the last trip is due, at which a run is cut short */
/* A driver's chance of a change is their own relative gap over the root of the round's number, up to this. */
static const double most_chance = 0.3;
static const double locked_share = 0.01; /* of the drivers, who are unfinished in a network that has locked */
static const double setback = 1.3;       /* the growth in the mean time at which changes are taken back */
static const double least_boldness = 0.25; /* since a network near its limit also breaks down by chance */

enum {
    GAP_DECIMALS = 5,
    SECOND_DECIMALS = 2
};

struct round {
    uint32_t number;             /* from 1 */
    uint32_t unfinished;         /* of the trips that were due and have no timetable to wait for */
    uint32_t changed;            /* routes, since the round before */
    double gap;                  /* NaN if its changes were taken back */
    double saving;               /* s: the same, not as a share but for each driver */
    double mean_trip, mean_wait; /* s, of all that were due; up to the end of the run for the unfinished */
};

struct assignment {
    struct kerb_fitting *fitting;
    const struct kerb_equilibrium_settings *settings;
    struct kerb_route_choosers drivers;
    struct kerb_measured_times times;
    double last_due;               /* s */
    struct round last, kept, best; /* the second is the last whose changes were not taken back */
    double boldness;               /* up to 1: the share of the usual changes that are made */
    json_t *history;
};

/* A driver who has arrived is judged by the way that they went, which a closure or a lock may have changed.
 * `legs` is scratch space. False if memory ran out. */
static bool price_route(const struct assignment *work, const struct kerb_trial *run,
                        struct kerb_route_chooser *driver, struct kerb_indices *legs)
{
    const struct kerb_trial *first = &work->drivers.first;
    const struct kerb_trip *trip = driver->trip;
    const struct kerb_trial_trip *drive = &run->drives[trip - first->demand.trips.items];
    const struct kerb_traversal *driven = run->traversals.items;
    struct kerb_route route = kerb_driver_route_view(&driver->taken);
    legs->count = 0;
    if (!isinf(drive->arrived) && driven[drive->first_traversal].link == route.start.link) {
        for (uint32_t i = 0, leg = route.start.link; i < drive->traversal_count && leg != KERB_NONE;) {
            if (!KERB_PUSH(*legs, leg))
                return false;
            if (++i < drive->traversal_count)
                leg = kerb_leg_after(first->router, trip->kind, leg, driven[drive->first_traversal + i].link);
        }
    }
    if (legs->count > 0 && legs->count == drive->traversal_count) {
        route.legs = legs->items;
        route.leg_count = legs->count;
    }
    double wait = kerb_measured_wait(&work->times, route.start.link, trip->depart);
    driver->taken_seconds = driver->quickest_seconds =
        wait +
        kerb_route_seconds(first->router, trip->kind, &work->times.delays, trip->depart + wait, &route, NULL);
    return true;
}

static bool find_quickest(const struct assignment *work, struct kerb_search *search,
                          struct kerb_route_chooser *driver)
{
    const struct kerb_trial *first = &work->drivers.first;
    const struct kerb_network *network = work->times.network;
    const struct kerb_trip *trip = driver->trip;
    struct kerb_route route;
    struct kerb_journey journey = {.kind = trip->kind, .start_count = 1, .delays = &work->times.delays};
    for (; journey.goal_count < driver->goals.count; journey.goal_count++)
        journey.goals[journey.goal_count] = driver->goals.spots[journey.goal_count];
    for (uint32_t i = 0; i < driver->starts.count; i++) {
        struct kerb_spot start = journey.starts[0] = driver->starts.spots[i];
        double wait = kerb_measured_wait(&work->times, start.link, trip->depart);
        journey.depart = trip->depart + wait;
        if (kerb_lanes_matter(first->router, trip->kind))
            journey.start_lanes[0] = (uint8_t)kerb_starting_lanes(&first->demand, network, trip, start.link);
        if (wait >= driver->quickest_seconds ||
            !kerb_route_journey(first->router, search, &journey, &route) ||
            wait + route.seconds >= driver->quickest_seconds ||
            !kerb_trip_fits(&first->demand, trip, network, first->router, route.legs, route.leg_count))
            continue;
        driver->quickest_seconds = wait + route.seconds;
        if (!kerb_driver_route_set(&driver->quickest, &route))
            return false;
    }
    return true;
}

/* The time that all would save on their quickest routes, as a share of the time on those. */
static bool measure_gap(struct assignment *work, const struct kerb_trial *run, struct round *round)
{
    struct kerb_route_chooser *drivers = work->drivers.all.items;
    uint32_t count = work->drivers.all.count;
    struct kerb_indices legs = {0};
    bool ok = kerb_measured_times_take(&work->times, run);
    for (uint32_t i = 0; ok && i < count; i++)
        ok = price_route(work, run, &drivers[i], &legs);
    free(legs.items);
    if (!ok)
        return false;
    kerb_measured_times_close_roads(&work->times, &work->fitting->world->graph.scheme,
                                    &work->drivers.arcs.links);
#pragma omp parallel num_threads(kerb_fitting_threads(work->fitting)) reduction(&& : ok)
    {
        struct kerb_search *search = kerb_search_create(work->drivers.first.router);
#pragma omp for schedule(dynamic, 64)
        for (uint32_t i = 0; i < count; i++)
            ok = ok && search && (drivers[i].withdrawn || find_quickest(work, search, &drivers[i]));
        kerb_search_free(search);
    }
    double taken = 0;
    double quickest = 0;
    for (uint32_t i = 0; i < count; i++) {
        taken += drivers[i].withdrawn ? 0 : drivers[i].taken_seconds;
        quickest += drivers[i].withdrawn ? 0 : drivers[i].quickest_seconds;
    }
    round->gap = quickest > 0 ? taken / quickest - 1 : 0;
    round->saving = (taken - quickest) / count;
    return ok;
}

static void sum_up(const struct assignment *work, const struct kerb_trial *run, struct round *round)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < run->demand.trips.count; i++) {
        const struct kerb_trip *trip = &run->demand.trips.items[i];
        if (trip->form != KERB_TRIP_ROUTED || trip->depart > work->last_due)
            continue;
        double departed = kerb_min(run->drives[i].departed, run->end);
        round->unfinished += isinf(run->drives[i].arrived) && trip->call_count == 0;
        round->mean_wait += kerb_max(departed - trip->depart, 0);
        round->mean_trip += kerb_min(run->drives[i].arrived, run->end) - departed;
        count++;
    }
    round->mean_wait /= count;
    round->mean_trip /= count;
}

static void swap_routes(struct kerb_route_chooser *driver)
{
    struct kerb_driver_route left = driver->taken;
    driver->taken = driver->quickest;
    driver->quickest = left;
}

/* The chances are added up in order of departure, and a driver changes whenever the sum passes a whole
 * number. So just as many change in each few minutes as are expected to. */
static uint32_t change_routes(struct assignment *work)
{
    double step = 1 / sqrt(work->last.number);
    struct kerb_random random =
        kerb_random_for((uint64_t)work->fitting->run.seed, work->last.number, DRAW_CHANGES);
    double sum = kerb_random_unit(&random);
    uint32_t changed = 0;
    for (uint32_t i = 0; i < work->drivers.all.count; i++) {
        struct kerb_route_chooser *driver = &work->drivers.all.items[i];
        driver->changed = false;
        if (driver->withdrawn || !(driver->quickest_seconds < driver->taken_seconds))
            continue;
        sum += work->boldness *
               kerb_min(step * (driver->taken_seconds / driver->quickest_seconds - 1), most_chance);
        if (sum < 1)
            continue;
        sum--;
        changed++;
        driver->changed = true;
        swap_routes(driver);
    }
    return changed;
}

/* The relative gap would favour a round with long jams, in which every route is as bad as any other. */
static bool is_better(const struct round *round, const struct round *other)
{
    return round->unfinished != other->unfinished ? round->unfinished < other->unfinished
                                                  : round->saving < other->saving;
}

static bool keep_as_best(struct assignment *work, const struct round *round)
{
    work->best = *round;
    for (uint32_t i = 0; i < work->drivers.all.count; i++) {
        struct kerb_route route = kerb_driver_route_view(&work->drivers.all.items[i].taken);
        if (!kerb_driver_route_set(&work->drivers.all.items[i].best, &route))
            return false;
    }
    return true;
}

static json_t *describe_round(const struct round *round)
{
    return json_pack("{sI so so so sI sI}", "round", (json_int_t)round->number, "relative_gap",
                     kerb_report_number(round->gap, GAP_DECIMALS), "mean_trip_seconds",
                     kerb_report_number(round->mean_trip, SECOND_DECIMALS), "mean_wait_seconds",
                     kerb_report_number(round->mean_wait, SECOND_DECIMALS), "unfinished",
                     (json_int_t)round->unfinished, "changed_routes", (json_int_t)round->changed);
}

static bool has_locked(const struct assignment *work, const struct round *round)
{
    return round->unfinished > locked_share * work->drivers.all.count;
}

static bool is_setback(const struct assignment *work, const struct round *round)
{
    const struct round *before = &work->kept;
    return round->changed > 0 && !has_locked(work, before) &&
           (has_locked(work, round) ||
            round->mean_trip + round->mean_wait > setback * (before->mean_trip + before->mean_wait));
}

/* The times of a run that has broken down say little of the routes. So the drivers go back, and choose again
 * by the times before. False if memory ran out. */
static bool learn_from(struct assignment *work, const struct kerb_trial *run, struct round *round)
{
    sum_up(work, run, round);
    if (is_setback(work, round)) {
        for (uint32_t i = 0; i < work->drivers.all.count; i++)
            if (work->drivers.all.items[i].changed)
                swap_routes(&work->drivers.all.items[i]);
        work->boldness = kerb_max(work->boldness / 2, least_boldness);
        return true;
    }
    work->kept = *round;
    work->boldness = kerb_min(work->boldness * sqrt(2), 1);
    return measure_gap(work, run, round) &&
           ((round->number > 1 && !is_better(round, &work->best)) || keep_as_best(work, round));
}

static bool run_round(struct assignment *work, struct kerb_error *error)
{
    struct round round = {work->last.number + 1, .changed = work->last.number ? change_routes(work) : 0,
                          .gap = NAN};
    struct kerb_trial run;
    bool ok = kerb_route_choosers_store(&work->drivers, &run, error) &&
              kerb_trial_run(&run, work->fitting, work->last_due + clearing_time, error) &&
              ((learn_from(work, &run, &round) &&
                json_array_append_new(work->history, describe_round(&round)) == 0) ||
               KERB_NO_MEMORY(error));
    kerb_trial_free(&run);
    work->last = round;
    return ok;
}

static bool has_converged(const struct assignment *work)
{
    return work->best.unfinished == 0 && work->best.gap <= work->settings->gap;
}

static bool go_back_to_best(struct assignment *work, struct kerb_error *error)
{
    if (work->best.number == work->last.number)
        return true;
    for (uint32_t i = 0; i < work->drivers.all.count; i++) {
        struct kerb_route route = kerb_driver_route_view(&work->drivers.all.items[i].best);
        if (!kerb_driver_route_set(&work->drivers.all.items[i].taken, &route))
            return KERB_NO_MEMORY(error);
    }
    struct kerb_trial trial;
    bool ok = kerb_route_choosers_store(&work->drivers, &trial, error);
    kerb_trial_free(&trial);
    return ok;
}

static bool report_gap(struct kerb_fitting *fitting, double gap, struct kerb_error *error)
{
    return kerb_fitting_report(fitting, "relative_gap", kerb_report_number(gap, GAP_DECIMALS), error);
}

static bool report(struct assignment *work, struct kerb_error *error)
{
    struct kerb_fitting *fitting = work->fitting;
    uint32_t assigned = 0;
    for (uint32_t i = 0; i < work->drivers.all.count; i++) {
        const struct kerb_route_chooser *driver = &work->drivers.all.items[i];
        assigned += !driver->withdrawn;
        if (driver->withdrawn)
            kerb_warn(fitting->warnings,
                      "a trip keeps the route that it came with, as its new one cannot be stored", "\"%.*s\"",
                      KERB_QUOTED(kerb_trip_id(&work->drivers.first.demand, driver->trip)));
    }
    if (work->best.unfinished > 0)
        kerb_warn(fitting->warnings, "no round had routes on which the network clears within two hours",
                  "%u trips were unfinished at best", work->best.unfinished);
    else if (!has_converged(work))
        kerb_warn(fitting->warnings, "the routes have not come within --gap of equilibrium",
                  "the relative gap was %.3f at best, in round %u of %u", work->best.gap, work->best.number,
                  work->last.number);
    return report_gap(fitting, work->best.gap, error) &&
           kerb_fitting_report(fitting, "assignment",
                               json_pack("{sb sf sI sf so sO}", "converged", has_converged(work),
                                         "target_gap", work->settings->gap, "trips", (json_int_t)assigned,
                                         "interval_seconds", work->times.delays.interval, "best",
                                         describe_round(&work->best), "rounds", work->history),
                               error);
}

/* It has no times if nobody is free to choose, and must be freed even after a failure. */
static bool start(struct assignment *work, struct kerb_error *error)
{
    const struct kerb_world *world = work->fitting->world;
    const struct kerb_demand *demand = &work->drivers.first.demand;
    kerb_fitting_progress(work->fitting, "finding routes");
    if (!kerb_route_choosers_create(&work->drivers, work->fitting, error))
        return false;
    if (work->drivers.all.count == 0)
        return true;
    double end = world->graph.demand.end;
    work->last_due = kerb_min(demand->trips.items[demand->trips.count - 1].depart, end > 0 ? end : INFINITY);
    work->history = json_array();
    return (work->history &&
            kerb_measured_times_create(&work->times, &world->network, work->drivers.first.router,
                                       demand->trips.items[0].depart, work->last_due)) ||
           KERB_NO_MEMORY(error);
}

static void free_assignment(struct assignment *work)
{
    json_decref(work->history);
    kerb_measured_times_free(&work->times);
    kerb_route_choosers_free(&work->drivers);
}

static bool seek(struct assignment *work, struct kerb_error *error)
{
    uint32_t rounds = work->settings->rounds;
    kerb_fitting_progress(work->fitting, "round 1 of %u", rounds);
    while (run_round(work, error)) {
        if (work->last.number == rounds || has_converged(work))
            return go_back_to_best(work, error) && report(work, error);
        kerb_fitting_progress(work->fitting, "round %u of %u: best gap %.1f %%, mean trip %.0f s",
                              work->last.number + 1, rounds, 100 * work->best.gap, work->best.mean_trip);
    }
    return false;
}

static bool report_no_choice(const struct assignment *work, struct kerb_error *error)
{
    kerb_warn(work->fitting->warnings, "--assign changes nothing, as no trip is free to choose its route",
              "%u trips on roads", work->drivers.first.demand.trips.count);
    return report_gap(work->fitting, 0, error);
}

bool kerb_equilibrium_seek(struct kerb_fitting *fitting, const struct kerb_equilibrium_settings *settings,
                           struct kerb_error *error)
{
    if (fitting->world->graph.demand.flows.count == 0)
        return KERB_FAIL(error, "there is no demand to assign: give --demand, --matrix or --counts");
    struct assignment work = {fitting, settings, .boldness = 1};
    bool ok = start(&work, error) &&
              (work.drivers.all.count > 0 ? seek(&work, error) : report_no_choice(&work, error));
    free_assignment(&work);
    return ok;
}

bool kerb_equilibrium_measure(struct kerb_fitting *fitting, struct kerb_error *error)
{
    struct assignment work = {.fitting = fitting};
    struct kerb_trial *run = &work.drivers.first;
    struct round round = {0};
    bool ok =
        start(&work, error) &&
        (work.drivers.all.count == 0 || (kerb_trial_run(run, fitting, work.last_due + clearing_time, error) &&
                                         (measure_gap(&work, run, &round) || KERB_NO_MEMORY(error)))) &&
        report_gap(fitting, round.gap, error);
    free_assignment(&work);
    return ok;
}
