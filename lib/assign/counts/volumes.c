/* Fits the routes' volumes to those of the sites over the whole period, within the capacities at its peak. */
#include "assign/counts/state.h"
#include "measure/counts/counter.h"

#include <stdlib.h>
#include <string.h>

static const double least_service = 0.1;   /* of a site's volume, that the prior is made up to */
static const double well_served = 0.92;    /* of it, below which the fitted routes are helped */
static const double spare_service = 0.02;  /* of it, that a site's own routes have at least */
static const double watched_load = 0.75;   /* of a capacity */
static const double prediction_work = 1e7; /* marks, in all the fits that leave sites out */
enum {
    FEWEST_GROUPS = 5,
    MOST_TRIES = 4
};

/* Marks the detectors of one leg, which the route drives from one position to another. */
static bool mark_detectors(struct kerb_count_fit *fit, const struct kerb_prior_route *route, uint32_t leg,
                           uint32_t link, struct kerb_wake wake)
{
    const struct kerb_counts *counts = fit->counts;
    float from = leg == 0 ? route->start.position : 0;
    float to = leg + 1 == route->leg_count
                   ? route->goal.position
                   : fit->network->lanes.items[fit->network->links.items[link].first_lane].shape.length;
    for (uint32_t i = counts->by_link.first[link]; i < counts->by_link.first[link + 1]; i++) {
        const struct kerb_detector *detector = &counts->detectors.items[counts->by_link.members[i]];
        bool passes = detector->exit == KERB_NONE && from < detector->position && detector->position <= to;
        if (counts->sites.items[detector->site].kinds & KERB_KIND_BIT(route->kind) &&
            (passes || kerb_detects_turn(detector, wake)) &&
            !KERB_PUSH(fit->marks,
                       (struct kerb_route_mark){detector->site, leg,
                                                passes ? (detector->position - from) / (to - from) : 0}))
            return false;
    }
    return true;
}

static bool mark_capacity(struct kerb_count_fit *fit, uint32_t capacity, uint32_t leg)
{
    uint32_t watched = fit->capacities[capacity].watched;
    return watched == KERB_NONE ||
           KERB_PUSH(fit->marks, (struct kerb_route_mark){fit->counts->sites.count + watched, leg, 0});
}

static bool mark_route(struct kerb_count_fit *fit, struct kerb_prior_route *route)
{
    struct kerb_wake wake = KERB_NO_WAKE;
    route->first_mark = fit->marks.count;
    for (uint32_t leg = 0; leg < route->leg_count; leg++) {
        uint32_t link = kerb_leg_link(fit->router, fit->legs.items[route->first_leg + leg]);
        uint32_t turn = fit->turns.items[route->first_leg + leg];
        if (!mark_detectors(fit, route, leg, link, wake) ||
            (route->kind != KERB_BICYCLE &&
             (!mark_capacity(fit, link, leg) ||
              (leg > 0 && !mark_capacity(fit, fit->network->links.count + turn, leg)))))
            return false;
        kerb_wake_enter(&wake, fit->network, link);
    }
    route->mark_count = fit->marks.count - route->first_mark;
    return true;
}

static bool mark_routes(struct kerb_count_fit *fit)
{
    fit->marks.count = fit->passes.ends.count = fit->passes.entries.count = 0;
    for (struct kerb_prior_route *route = fit->routes.items; route < KERB_END_OF(fit->routes); route++) {
        if (!mark_route(fit, route))
            return false;
        for (uint32_t i = route->first_mark; i < fit->marks.count; i++)
            if (!KERB_PUSH(fit->passes.entries, fit->marks.items[i].row))
                return false;
        if (!kerb_incidence_end_column(&fit->passes))
            return false;
    }
    uint32_t row_count = fit->counts->sites.count + fit->watched.count;
    return kerb_incidence_close(&fit->passes, row_count) && KERB_RESIZE(fit->rows, row_count) &&
           KERB_RESIZE(fit->volumes, fit->routes.count);
}

/* The vehicles in a row that the fit cannot change. */
static double background_in(const struct kerb_count_fit *fit, uint32_t row)
{
    double sum = 0;
    for (uint32_t i = fit->passes.columns.first[row]; i < fit->passes.columns.first[row + 1]; i++) {
        const struct kerb_prior_route *route = &fit->routes.items[fit->passes.columns.members[i]];
        sum += route->source == KERB_BACKGROUND ? route->weight : 0;
    }
    return sum;
}

/* Sets the volumes that the rows start from, and the prior's growths. False if memory ran out. */
static bool load_prior(const struct kerb_count_fit *fit, const struct kerb_scaled_row *rows, double *growths,
                       double *volumes)
{
    double *lacking = NULL; /* by site */
    if (!KERB_ALLOCATE(lacking, fit->counts->sites.count))
        return false;
    kerb_prior_level(fit, rows, growths, volumes);
    for (uint32_t site = 0; site < fit->counts->sites.count; site++)
        if (!isnan(rows[site].target))
            lacking[site] =
                kerb_max(least_service * rows[site].target - kerb_row_sum(&fit->passes, site, volumes),
                         spare_service * kerb_max(rows[site].target, 0));
    for (uint32_t i = 0; i < fit->routes.count; i++)
        if (fit->routes.items[i].source == KERB_FOR_SITE)
            volumes[i] = fit->routes.items[i].weight * lacking[fit->routes.items[i].site];
    free(lacking);
    return true;
}

static void set_targets(struct kerb_count_fit *fit)
{
    uint32_t site_count = fit->counts->sites.count;
    for (uint32_t row = 0; row < fit->rows.count; row++) {
        double whole = row < site_count
                           ? fit->profile.volumes[row]
                           : fit->capacities[fit->watched.items[row - site_count]].flow / fit->profile.peak;
        fit->rows.items[row].target = whole - background_in(fit, row);
        fit->rows.items[row].is_limit = row >= site_count;
    }
}

/* Gives routes of their own to the sites that have less than a share of their volume, unless they have some.
 * `added` is set if there are any such. */
static bool serve_sites(struct kerb_count_fit *fit, double share, bool *added)
{
    for (uint32_t site = 0; site < fit->counts->sites.count; site++) {
        if (fit->served[site] ||
            !(kerb_row_sum(&fit->passes, site, fit->volumes.items) < share * fit->rows.items[site].target))
            continue;
        fit->served[site] = *added = true;
        if (!kerb_prior_serve_site(fit, site))
            return false;
    }
    return true;
}

static bool start_afresh(struct kerb_count_fit *fit)
{
    if (!mark_routes(fit))
        return false;
    set_targets(fit);
    return load_prior(fit, fit->rows.items, fit->growths, fit->volumes.items);
}

/* Watches the capacities that the volumes come near. `added` is set if any is new. */
static bool watch_capacities(struct kerb_count_fit *fit, bool *added)
{
    double *loads = NULL;
    bool ok = KERB_ALLOCATE(loads, kerb_capacity_count(fit->network));
    for (uint32_t i = 0; ok && i < fit->routes.count; i++) {
        const struct kerb_prior_route *route = &fit->routes.items[i];
        double flow =
            (route->source == KERB_BACKGROUND ? route->weight : fit->volumes.items[i]) * fit->profile.peak;
        for (uint32_t leg = route->first_leg;
             route->kind != KERB_BICYCLE && leg < route->first_leg + route->leg_count; leg++) {
            loads[kerb_leg_link(fit->router, fit->legs.items[leg])] += flow;
            if (leg > route->first_leg)
                loads[fit->network->links.count + fit->turns.items[leg]] += flow;
        }
    }
    for (uint32_t i = 0; ok && i < kerb_capacity_count(fit->network); i++) {
        struct kerb_capacity *capacity = &fit->capacities[i];
        if (capacity->watched != KERB_NONE || loads[i] <= watched_load * capacity->flow)
            continue;
        capacity->watched = fit->watched.count;
        *added = true;
        ok = KERB_PUSH(fit->watched, i);
    }
    free(loads);
    return ok;
}

bool kerb_volumes_fit(struct kerb_count_fit *fit)
{
    bool grown = false;
    if (!fit->served && !(KERB_ALLOCATE(fit->served, fit->counts->sites.count) && start_afresh(fit) &&
                          serve_sites(fit, least_service, &grown)))
        return false;
    for (int tries = 1;; tries++) {
        if (!start_afresh(fit))
            return false;
        kerb_scale_weights(&fit->passes, fit->rows.items, fit->volumes.items);
        grown = false;
        if (tries < MOST_TRIES && !(watch_capacities(fit, &grown) && serve_sites(fit, well_served, &grown)))
            return false;
        if (!grown)
            return true;
    }
}

static bool predict_group(const struct kerb_count_fit *fit, uint32_t group, uint32_t group_count,
                          double *predicted)
{
    struct kerb_scaled_row *rows = NULL;
    double *volumes = NULL;
    double growths[KERB_VEHICLE_KIND_COUNT];
    bool ok = KERB_ALLOCATE(rows, fit->rows.count) && KERB_ALLOCATE(volumes, fit->routes.count);
    if (ok)
        memcpy(rows, fit->rows.items, fit->rows.count * sizeof *rows);
    for (uint32_t site = group; ok && site < fit->counts->sites.count; site += group_count)
        rows[site].target = NAN;
    ok = ok && load_prior(fit, rows, growths, volumes);
    if (ok)
        kerb_scale_weights(&fit->passes, rows, volumes);
    for (uint32_t site = group; ok && site < fit->counts->sites.count; site += group_count)
        predicted[site] = kerb_row_sum(&fit->passes, site, volumes) + background_in(fit, site);
    free(rows);
    free(volumes);
    return ok;
}

bool kerb_volumes_predict(const struct kerb_count_fit *fit, double *predicted, uint32_t *group_count)
{
    uint32_t count = (uint32_t)kerb_min(
        kerb_max(prediction_work / (fit->marks.count + fit->routes.count + 1.0), FEWEST_GROUPS),
        fit->counts->sites.count);
    bool ok = true;
#pragma omp parallel for schedule(dynamic) reduction(&& : ok) num_threads(kerb_fitting_threads(fit->fitting))
    for (uint32_t group = 0; group < count; group++)
        ok = predict_group(fit, group, count, predicted) && ok;
    *group_count = count;
    return ok;
}
