#include "assign/counts/fit.h"

#include "assign/counts/report.h"
#include "base/limits.h"

#include <stdlib.h>
#include <string.h>

static const double day = 86400; /* s */
static const double close_enough =
    1.25; /* of a round's error, which is far less than counts vary from day to day */
static const double lenience = 0.3;     /* by which that rises with each round that has not reached it */
static const double least_gain = 0.05;  /* of that, for another round to be worth its while */
static const double waiting_error = 20; /* that a round has if none of its trips could set off */
static const double longest_delay =
    60; /* s at one turn or entry that the plan reckons with. It is kept from longer queues */
enum {
    MOST_ROUNDS = 8, /* that are run to the end */
    MOST_JAMMED_ROUNDS = 12,
    MOST_IDLE_ROUNDS = 2 /* that gain nothing, while they still find bottlenecks */
};

/* A trip that has stops to make is a service, and no guess. */
static bool may_change(const struct kerb_stored_demand *stored, const struct kerb_trip *trip)
{
    (void)stored;
    return trip->form == KERB_TRIP_ROUTED && trip->call_count == 0;
}

static bool take_times(struct kerb_count_fit *fit, const struct kerb_trial *run)
{
    struct kerb_measured_times *times = &fit->times;
    if (!kerb_measured_times_take(times, run))
        return false;
    size_t intervals = times->delays.interval_count;
    for (size_t i = 0; i < times->delays.turn_count * intervals; i++)
        times->delays.of_turns[i] = fminf(times->delays.of_turns[i], (float)longest_delay);
    for (size_t i = 0; i < fit->network->links.count * intervals; i++)
        times->waits[i] = fminf(times->waits[i], (float)longest_delay);
    kerb_delays_commit(&times->delays);
    return true;
}

/* Takes the stored flows into the fit's keeping, and runs them if they are the prior. */
static bool prepare(struct kerb_count_fit *fit, struct kerb_error *error)
{
    struct kerb_stored_demand *stored = &fit->fitting->world->graph.demand;
    const struct kerb_counts *counts = fit->counts;
    if (counts->end - counts->begin > KERB_MOST_COUNTED_DAYS * day)
        return KERB_FAIL(error, "the counts run from %.0f to %.0f s, which is over the limit of %d days",
                         counts->begin, counts->end, KERB_MOST_COUNTED_DAYS);
    stored->end = stored->end > 0 ? kerb_max(stored->end, counts->end) : 0;
    if (!kerb_route_choosers_admit(&fit->given, fit->fitting, may_change, error) ||
        !(kerb_traffic_profile_fit(&fit->profile, counts) || KERB_NO_MEMORY(error)) ||
        !kerb_prior_make(fit, error))
        return false;
    if (!kerb_capacities_guess(fit) ||
        !kerb_measured_times_create(&fit->times, fit->network, fit->router, fit->profile.begin,
                                    counts->end) ||
        (fit->given_kinds && !KERB_ALLOCATE(fit->given_modelled, counts->counts.count)))
        return KERB_NO_MEMORY(error);
    if (fit->given_kinds) {
        kerb_fitting_progress(fit->fitting, "counts: running the prior");
        if (!kerb_round_run(fit, &fit->given.first, fit->given_modelled, NULL, error) ||
            !(take_times(fit, &fit->given.first) || KERB_NO_MEMORY(error)))
            return false;
    } else if (fit->given.all.count > 0) {
        kerb_warn(fit->fitting->warnings,
                  "no stored trip is of a kind and a time that were counted, so the map gives the prior",
                  "the counts are from %g to %g s", counts->begin, counts->end);
    }
    memcpy(&fit->given_flows, &stored->flows, sizeof stored->flows);
    memset(&stored->flows, 0, sizeof stored->flows);
    return true;
}

static void score(const struct kerb_counts *counts, const struct kerb_trial *run,
                  struct kerb_fitted_round *round)
{
    double sum = 0;
    double squares = 0;
    uint32_t number = 0;
    for (uint32_t i = 0; i < counts->counts.count; i++) {
        const struct kerb_count *count = &counts->counts.items[i];
        if (counts->sites.items[count->site].mismatch)
            continue;
        double geh = kerb_geh(round->modelled[i], count->vehicles, count->end - count->begin);
        sum += geh;
        squares += geh * geh;
        number++;
    }
    round->mean_geh = sum / number;
    round->jammed = run->cut_short;
    round->waiting = 0;
    for (uint32_t i = 0; i < run->demand.trips.count; i++)
        round->waiting += run->demand.trips.items[i].form == KERB_TRIP_ROUTED &&
                          isinf(run->drives[i].departed) &&
                          run->demand.trips.items[i].depart < counts->end - longest_delay;
    round->error = sqrt(squares / number) + waiting_error * round->waiting / (round->vehicles.count + 1);
}

/* `learnt` is set if the run has shown a new bottleneck. */
static bool play_round(struct kerb_count_fit *fit, struct kerb_fitted_round *round, bool gives_up,
                       bool *learnt, struct kerb_error *error)
{
    struct kerb_trial trial = {0};
    struct kerb_queue_survey survey;
    bool ok = ((kerb_queue_survey_open(&survey, fit) && kerb_volumes_fit(fit)) || KERB_NO_MEMORY(error));
    survey.gives_up = gives_up;
    ok = ok && kerb_departures_fit(fit, round, error);
    ok = ok && (kerb_round_store(fit, round) || KERB_NO_MEMORY(error)) &&
         kerb_trial_prepare(&trial, fit->fitting, NULL, error) &&
         kerb_round_run(fit, &trial, round->modelled, &survey, error) &&
         ((take_times(fit, &trial) && kerb_capacities_learn(fit, &trial, &survey, learnt)) ||
          KERB_NO_MEMORY(error));
    if (ok)
        score(fit->counts, &trial, round);
    kerb_trial_free(&trial);
    kerb_queue_survey_free(&survey);
    return ok;
}

/* Leaves the best round first. */
static bool play_rounds(struct kerb_count_fit *fit, struct kerb_fitted_round rounds[2], json_t *history,
                        struct kerb_error *error)
{
    struct kerb_fitted_round *best = &rounds[0];
    struct kerb_fitted_round *round = &rounds[1];
    best->error = INFINITY;
    uint32_t idle = 0; /* rounds since the last gain */
    kerb_fitting_progress(fit->fitting, "counts: round 1");
    uint32_t tries = MOST_JAMMED_ROUNDS; /* that may still be cut short */
    for (uint32_t number = 1, whole = 0; whole < MOST_ROUNDS; number++) {
        bool learnt = false;
        round->number = number;
        if (!play_round(fit, round, tries > 0, &learnt, error) ||
            !(json_array_append_new(history, kerb_round_describe(round)) == 0 || KERB_NO_MEMORY(error)))
            return false;
        if (round->jammed) {
            kerb_fitting_progress(fit->fitting, "counts: round %u, after a jam", number + 1);
            tries = learnt ? tries - 1 : 0;
            continue;
        }
        whole++;
        idle = round->error < (1 - least_gain) * best->error ? 0 : idle + 1;
        if (round->error < best->error) {
            struct kerb_fitted_round worse = *best;
            *best = *round;
            *round = worse;
        }
        if (best->error < close_enough + lenience * (whole - 1) || idle > (learnt ? MOST_IDLE_ROUNDS : 0))
            break;
        kerb_fitting_progress(fit->fitting, "counts: round %u, after a mean GEH of %.2f", number + 1,
                              best->mean_geh);
    }
    return kerb_round_store(fit, best) || KERB_NO_MEMORY(error);
}

static void free_fit(struct kerb_count_fit *fit)
{
    kerb_traffic_profile_free(&fit->profile);
    kerb_route_choosers_free(&fit->given);
    for (uint32_t i = 0; i < fit->given_flows.count; i++)
        free(fit->given_flows.items[i].id);
    free(fit->given_flows.items);
    free(fit->given_modelled);
    kerb_measured_times_free(&fit->times);
    kerb_search_free(fit->search);
    kerb_router_free(fit->router);
    for (enum kerb_kind kind = KERB_CAR; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        kerb_trip_ends_free(&fit->ends[kind]);
    free(fit->routes.items);
    free(fit->legs.items);
    free(fit->turns.items);
    free(fit->served);
    free(fit->capacities);
    free(fit->watched.items);
    free(fit->marks.items);
    kerb_incidence_free(&fit->passes);
    free(fit->rows.items);
    free(fit->volumes.items);
}

bool kerb_fit_counts(struct kerb_fitting *fitting, const struct kerb_counts *counts,
                     enum kerb_count_findings findings, struct kerb_error *error)
{
    struct kerb_count_fit fit = {fitting, &fitting->world->network, .counts = counts};
    struct kerb_fitted_round rounds[2] = {0};
    json_t *history = json_array();
    bool ok = history != NULL;
    for (uint32_t i = 0; i < KERB_COUNT_OF(rounds); i++)
        ok = ok && KERB_ALLOCATE(rounds[i].shortfalls, counts->counts.count) &&
             KERB_ALLOCATE(rounds[i].modelled, counts->counts.count);
    ok = (ok || KERB_NO_MEMORY(error)) && prepare(&fit, error) && play_rounds(&fit, rounds, history, error) &&
         (findings == KERB_TELL_NOTHING ||
          kerb_fitting_report(fitting, "counts",
                              kerb_count_fit_describe(&fit, rounds, history, findings == KERB_TELL_ALL),
                              error));
    for (uint32_t i = 0; i < KERB_COUNT_OF(rounds); i++) {
        free(rounds[i].vehicles.items);
        free(rounds[i].shortfalls);
        free(rounds[i].modelled);
        free(rounds[i].bottlenecks.items);
    }
    json_decref(history);
    free_fit(&fit);
    return ok;
}
