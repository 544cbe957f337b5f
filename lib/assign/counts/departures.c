/* Spreads the routes' volumes over time as possible departures, several for each vehicle. Under the measured
 * travel times each of those passes its sites in certain intervals, so they can be fitted to every count, and
 * then some of them be chosen. */
#include "assign/counts/state.h"
#include "base/limits.h"

#include <stdlib.h>

static const double choices_a_vehicle = 3;
static const double starved_share = 0.5; /* of a count, below which departures are made for it */
static const double copy_spread = 60; /* s either way for each copy of one departure, up to half a quarter */
static const double planned_geh = 3;  /* above which the plan itself falls short */
static const double held_exponent = -0.1; /* of a capacity that holds the plan back */

struct plan {
    const struct kerb_count_fit *fit;
    struct kerb_random random;
    uint32_t quarter_count;
    struct KERB_ARRAY(struct kerb_fitted_vehicle) departures;
    struct KERB_ARRAY(double) weights; /* for each of those */
    struct kerb_incidence incidence; /* a row for each count, and then for each watched capacity by quarter */
    struct kerb_scaled_row *rows;
    double *sums;                     /* by row, of the weights as they were added */
    struct KERB_ARRAY(float) entered; /* s from a departure to each leg and to its end */
};

/* False if there is no way. */
static bool time_route(struct plan *plan, const struct kerb_prior_route *route, double depart)
{
    const struct kerb_count_fit *fit = plan->fit;
    struct kerb_route way = kerb_prior_route_view(fit, route);
    bool queues = route->kind != KERB_BICYCLE;
    float wait = queues ? (float)kerb_measured_wait(&fit->times, route->start.link, depart) : 0;
    float *entered = plan->entered.items;
    entered[way.leg_count] = (float)kerb_route_seconds(
        fit->router, route->kind, queues ? &fit->times.delays : NULL, depart + wait, &way, entered);
    for (uint32_t i = 0; i <= way.leg_count; i++)
        entered[i] += wait;
    return isfinite(entered[way.leg_count]);
}

/* For the route that was timed last. */
static double seconds_to(const struct plan *plan, const struct kerb_route_mark *mark)
{
    const float *entered = plan->entered.items + mark->leg;
    return entered[0] + mark->share * (entered[1] - entered[0]);
}

/* Quarters are counted back from the end. */
static uint32_t limit_row(const struct plan *plan, uint32_t watched, double time)
{
    double quarter =
        kerb_clamp((plan->fit->counts->end - time) / KERB_QUARTER_HOUR, 0, plan->quarter_count - 1);
    return plan->fit->counts->counts.count + watched * plan->quarter_count + (uint32_t)quarter;
}

static bool enter_rows(struct plan *plan, const struct kerb_prior_route *route, double depart)
{
    const struct kerb_counts *counts = plan->fit->counts;
    for (uint32_t i = 0; i < route->mark_count; i++) {
        const struct kerb_route_mark *mark = &plan->fit->marks.items[route->first_mark + i];
        double time = depart + seconds_to(plan, mark);
        if (mark->row >= counts->sites.count) {
            if (time < counts->end &&
                !KERB_PUSH(plan->incidence.entries, limit_row(plan, mark->row - counts->sites.count, time)))
                return false;
            continue;
        }
        for (uint32_t count = kerb_count_at(counts, mark->row, time, KERB_NONE); count != KERB_NONE;
             count = kerb_count_at(counts, mark->row, time, count))
            if (!KERB_PUSH(plan->incidence.entries, count))
                return false;
    }
    return true;
}

/* One that is never on the road while there are counts is left out, unless it is stored. */
static bool add_departure(struct plan *plan, struct kerb_fitted_vehicle departure, double weight)
{
    const struct kerb_prior_route *route = &plan->fit->routes.items[departure.route];
    struct kerb_indices *entries = &plan->incidence.entries;
    uint32_t first = entries->count;
    if (departure.depart < 0)
        return true;
    bool is_timed = time_route(plan, route, departure.depart);
    if (!departure.is_given &&
        !(is_timed && kerb_profile_touches(&plan->fit->profile, departure.depart,
                                           departure.depart + plan->entered.items[route->leg_count])))
        return true;
    if (is_timed && !enter_rows(plan, route, departure.depart))
        return false;
    for (uint32_t i = first; i < entries->count; i++) {
        if (route->source == KERB_BACKGROUND)
            plan->rows[entries->items[i]].target--;
        else
            plan->sums[entries->items[i]] += weight;
    }
    if (route->source == KERB_BACKGROUND) {
        entries->count = first;
        return true;
    }
    return KERB_PUSH(plan->departures, departure) && KERB_PUSH(plan->weights, weight) &&
           kerb_incidence_end_column(&plan->incidence);
}

static double near(struct plan *plan, double time, double copies)
{
    return fabs(time + kerb_min(copies * copy_spread, KERB_QUARTER_HOUR / 2) *
                           (2 * kerb_random_unit(&plan->random) - 1));
}

/* A stored trip keeps its time. Any growth comes as copies of it, about then. */
static bool add_stored(struct plan *plan, uint32_t index)
{
    const struct kerb_prior_route *route = &plan->fit->routes.items[index];
    double depart = plan->fit->given.first.demand.trips.items[route->trip].depart;
    double scale = route->source == KERB_BACKGROUND ? 1 : plan->fit->growths[route->kind];
    bool ok = add_departure(plan, (struct kerb_fitted_vehicle){depart, index, true}, kerb_min(scale, 1));
    uint32_t count = (uint32_t)ceil(kerb_max(scale - 1, 0) * choices_a_vehicle);
    for (uint32_t i = 0; ok && i < count; i++)
        ok = add_departure(plan, (struct kerb_fitted_vehicle){near(plan, depart, count), index, false},
                           (scale - 1) / count);
    return ok;
}

/* `owed` carries the fraction of a departure from one route to the next. */
static bool add_spread(struct plan *plan, uint32_t index, double *owed)
{
    const struct kerb_traffic_profile *profile = &plan->fit->profile;
    double whole = kerb_profile_share(profile, profile->end);
    *owed += plan->fit->volumes.items[index] * whole * choices_a_vehicle;
    uint32_t count = (uint32_t)*owed;
    *owed -= count;
    bool ok = true;
    for (uint32_t i = 0; ok && i < count; i++) {
        double depart = kerb_profile_time(profile, whole * (i + kerb_random_unit(&plan->random)) / count);
        ok = add_departure(plan, (struct kerb_fitted_vehicle){depart, index, false}, 1 / choices_a_vehicle);
    }
    return ok;
}

/* Adds a departure on a route that comes to a count's site within its interval. */
static bool add_aimed(struct plan *plan, uint32_t index, const struct kerb_count *count, double weight)
{
    const struct kerb_prior_route *route = &plan->fit->routes.items[index];
    const struct kerb_route_mark *mark = plan->fit->marks.items + route->first_mark;
    while (mark->row != count->site)
        mark++;
    double time = count->begin + kerb_random_unit(&plan->random) * (count->end - count->begin);
    return !time_route(plan, route, time) ||
           add_departure(plan, (struct kerb_fitted_vehicle){time - seconds_to(plan, mark), index, false},
                         weight);
}

/* Where a site is far busier at some time than the prior, it has too few departures to choose from. No more
 * are made than its road could carry. */
static bool feed_count(struct plan *plan, uint32_t index)
{
    const struct kerb_count_fit *fit = plan->fit;
    const struct kerb_count *count = &fit->counts->counts.items[index];
    double wanted = kerb_min(plan->rows[index].target, (count->end - count->begin) * KERB_MAX_LANES);
    double lacking = wanted - plan->sums[index];
    if (!(lacking > (1 - starved_share) * wanted) || wanted <= 0)
        return true;
    double volume = kerb_row_sum(&fit->passes, count->site, fit->volumes.items);
    double choices = ceil(lacking * choices_a_vehicle);
    double owed = kerb_random_unit(&plan->random);
    const uint32_t *first = fit->passes.columns.first + count->site;
    for (uint32_t i = first[0]; volume > 0 && i < first[1]; i++) {
        uint32_t route = fit->passes.columns.members[i];
        owed += choices * fit->volumes.items[route] / volume;
        uint32_t due = (uint32_t)owed;
        owed -= due;
        for (; due > 0; due--)
            if (!add_aimed(plan, route, count, lacking / choices))
                return false;
    }
    return true;
}

static bool open_plan(struct plan *plan)
{
    const struct kerb_count_fit *fit = plan->fit;
    const struct kerb_counts *counts = fit->counts;
    plan->quarter_count = (uint32_t)ceil((counts->end - fit->profile.begin) / KERB_QUARTER_HOUR);
    size_t row_count = counts->counts.count + (size_t)fit->watched.count * plan->quarter_count;
    uint32_t longest = 0;
    for (uint32_t i = 0; i < fit->routes.count; i++)
        longest = fit->routes.items[i].leg_count > longest ? fit->routes.items[i].leg_count : longest;
    if (row_count >= KERB_NONE || !KERB_ALLOCATE(plan->rows, row_count) ||
        !KERB_ALLOCATE(plan->sums, row_count) || !KERB_RESIZE(plan->entered, (size_t)longest + 1))
        return false;
    plan->incidence.row_count = (uint32_t)row_count;
    for (uint32_t i = 0; i < counts->counts.count; i++)
        plan->rows[i].target = counts->sites.items[counts->counts.items[i].site].mismatch
                                   ? NAN
                                   : counts->counts.items[i].vehicles;
    for (uint32_t i = 0; i < row_count - counts->counts.count; i++)
        plan->rows[counts->counts.count + i] = (struct kerb_scaled_row){
            fit->capacities[fit->watched.items[i / plan->quarter_count]].flow * KERB_QUARTER_HOUR, 0, true};
    return true;
}

static bool fill_plan(struct plan *plan)
{
    const struct kerb_count_fit *fit = plan->fit;
    double owed = kerb_random_unit(&plan->random);
    bool ok = true;
    for (uint32_t i = 0; ok && i < fit->routes.count; i++) {
        enum kerb_route_source source = fit->routes.items[i].source;
        ok = source == KERB_FROM_DEMAND || source == KERB_BACKGROUND ? add_stored(plan, i)
                                                                     : add_spread(plan, i, &owed);
    }
    for (uint32_t i = 0; ok && i < fit->counts->counts.count; i++)
        ok = feed_count(plan, i);
    return ok && kerb_incidence_close(&plan->incidence, plan->incidence.row_count);
}

/* Whether most of the departures that a count has are held back by some capacity. */
static bool is_held_back(const struct plan *plan, uint32_t count)
{
    const struct kerb_incidence *incidence = &plan->incidence;
    const uint32_t *first = incidence->columns.first + count;
    uint32_t held = 0;
    for (uint32_t i = first[0]; i < first[1]; i++) {
        uint32_t column = incidence->columns.members[i];
        double exponent = 0;
        for (uint32_t k = kerb_first_entry(incidence, column); k < incidence->ends.items[column]; k++)
            exponent += plan->rows[incidence->entries.items[k]].is_limit
                            ? plan->rows[incidence->entries.items[k]].exponent
                            : 0;
        held += exponent < held_exponent;
    }
    return 2 * held > first[1] - first[0];
}

static enum kerb_count_shortfall shortfall_of(const struct plan *plan, uint32_t index)
{
    const struct kerb_count *count = &plan->fit->counts->counts.items[index];
    double target = plan->rows[index].target;
    double planned = kerb_row_sum(&plan->incidence, index, plan->weights.items);
    if (!(kerb_geh(planned + count->vehicles - target, count->vehicles, count->end - count->begin) >
          planned_geh))
        return KERB_NO_SHORTFALL;
    if (target < 0)
        return KERB_BACKGROUND_EXCEEDS;
    if (plan->incidence.columns.first[index] == plan->incidence.columns.first[index + 1])
        return KERB_NO_ROUTE;
    return planned < target && is_held_back(plan, index) ? KERB_OVER_CAPACITY : KERB_CONTRADICTED;
}

static bool explain(const struct plan *plan, struct kerb_fitted_round *round)
{
    const struct kerb_count_fit *fit = plan->fit;
    for (uint32_t i = 0; i < fit->counts->counts.count; i++)
        round->shortfalls[i] = (uint8_t)shortfall_of(plan, i);
    round->bottlenecks.count = 0;
    for (uint32_t i = 0; i < fit->watched.count; i++) {
        const struct kerb_scaled_row *rows = plan->rows + limit_row(plan, i, fit->counts->end);
        bool holds = fit->rows.items[fit->counts->sites.count + i].exponent < held_exponent;
        for (uint32_t quarter = 0; quarter < plan->quarter_count; quarter++)
            holds = holds || rows[quarter].exponent < held_exponent;
        if (holds &&
            !KERB_PUSH(round->bottlenecks, (struct kerb_bottleneck){fit->watched.items[i],
                                                                    fit->capacities[fit->watched.items[i]]}))
            return false;
    }
    return true;
}

/* Vehicles are made whole within blocks of time about as long as a count. */
static bool choose_vehicles(struct plan *plan, struct kerb_fitted_round *round)
{
    const struct kerb_count_fit *fit = plan->fit;
    const struct kerb_counts *counts = fit->counts;
    double block = 0;
    for (uint32_t i = 0; i < counts->counts.count; i++)
        block += (counts->counts.items[i].end - counts->counts.items[i].begin) / counts->counts.count;
    block = kerb_max(block, KERB_QUARTER_HOUR);
    uint32_t *blocks = NULL;
    bool ok = KERB_ALLOCATE(blocks, plan->departures.count);
    for (uint32_t i = 0; ok && i < plan->departures.count; i++)
        blocks[i] = (uint32_t)kerb_clamp((counts->end - plan->departures.items[i].depart) / block, 0,
                                         plan->quarter_count - 1);
    ok = ok && kerb_round_weights(&plan->incidence, counts->counts.count, blocks, plan->quarter_count,
                                  kerb_random_for((uint64_t)fit->fitting->run.seed, 0, KERB_DRAW_ROUNDING),
                                  plan->weights.items);
    free(blocks);
    round->vehicles.count = 0;
    for (uint32_t i = 0; ok && i < plan->departures.count; i++) {
        struct kerb_fitted_vehicle own = plan->departures.items[i];
        uint32_t count = (uint32_t)plan->weights.items[i];
        for (uint32_t copy = 0; ok && copy < count; copy++)
            ok = KERB_PUSH(round->vehicles,
                           copy == 0 ? own
                                     : (struct kerb_fitted_vehicle){near(plan, own.depart, count - 1),
                                                                    own.route, false});
    }
    return ok;
}

static bool check_size(const struct kerb_count_fit *fit, struct kerb_error *error)
{
    double vehicles = 0;
    for (uint32_t i = 0; i < fit->routes.count; i++)
        vehicles += fit->routes.items[i].source == KERB_FROM_DEMAND ? fit->growths[fit->routes.items[i].kind]
                                                                    : fit->volumes.items[i];
    return vehicles <= KERB_MOST_TRIPS || KERB_FAIL(error,
                                                    "the counts ask for some %.2g trips, and a run can have "
                                                    "%d: are they vehicles in each interval?",
                                                    vehicles, KERB_MOST_TRIPS);
}

bool kerb_departures_fit(const struct kerb_count_fit *fit, struct kerb_fitted_round *round,
                         struct kerb_error *error)
{
    if (!check_size(fit, error))
        return false;
    struct plan plan = {fit, .random =
                                 kerb_random_for((uint64_t)fit->fitting->run.seed, 0, KERB_DRAW_PRIOR_TIMES)};
    bool ok = open_plan(&plan) && fill_plan(&plan);
    if (ok)
        kerb_scale_weights(&plan.incidence, plan.rows, plan.weights.items);
    ok = ok && explain(&plan, round) && choose_vehicles(&plan, round);
    free(plan.departures.items);
    free(plan.weights.items);
    free(plan.rows);
    free(plan.sums);
    free(plan.entered.items);
    kerb_incidence_free(&plan.incidence);
    return ok || KERB_NO_MEMORY(error);
}
