#include "assign/counts/report.h"

#include "assign/counts/balances.h"

#include <stdlib.h>

static const double hour = 3600;           /* s */
static const double accepted_share = 0.85; /* of the counts, that must meet each criterion */
static const double accepted_total = 0.05; /* by which the sum of all may differ */

/* The usual criteria for a modelled flow, by the counted one. All are vehicles an hour. */
static const struct {
    const char *name;
    double below, difference, share;
} flow_criteria[] = {{"under 700 an hour: within 100", 700, 100, 0},
                     {"700 to 2700 an hour: within 15 %", 2700, 0, 0.15},
                     {"over 2700 an hour: within 400", INFINITY, 400, 0}};

/* Those of enum kerb_count_shortfall, of which the first is for a count that only the run misses. */
static const struct {
    const char *name, *warning;
} problems[] = {
    {"missed", "the run misses a count by a GEH of 5 or more"},
    {"over capacity", "a count is more than the network can carry"},
    {"contradictory", "counts contradict each other"},
    {"no route", "no trip can reach a counting site in time"},
    {"background exceeds", "the trips that a fit cannot change are more than a count"},
};

/* How some modelled flows agree with their counts. */
struct agreement {
    uint32_t count, good;
    double geh, counted, modelled; /* sums; flows are vehicles an hour */
    double squared_error, squared_counted;
    uint32_t in_band[KERB_COUNT_OF(flow_criteria)], met_in_band[KERB_COUNT_OF(flow_criteria)];
};

static void compare(struct agreement *agreement, double modelled, double counted, double seconds)
{
    double geh = kerb_geh(modelled, counted, seconds);
    modelled *= hour / seconds;
    counted *= hour / seconds;
    uint32_t band = 0;
    while (counted >= flow_criteria[band].below)
        band++;
    agreement->count++;
    agreement->good += geh < KERB_GOOD_GEH;
    agreement->geh += geh;
    agreement->counted += counted;
    agreement->modelled += modelled;
    agreement->squared_error += (modelled - counted) * (modelled - counted);
    agreement->squared_counted += counted * counted;
    agreement->in_band[band]++;
    agreement->met_in_band[band] +=
        fabs(modelled - counted) <= flow_criteria[band].difference + flow_criteria[band].share * counted;
}

static struct agreement agreement_of(const struct kerb_counts *counts, const double *modelled)
{
    struct agreement agreement = {0};
    for (uint32_t i = 0; i < counts->counts.count; i++) {
        const struct kerb_count *count = &counts->counts.items[i];
        if (!counts->sites.items[count->site].mismatch)
            compare(&agreement, modelled[i], count->vehicles, count->end - count->begin);
    }
    return agreement;
}

static json_t *describe_agreement(const struct agreement *own)
{
    double spread = own->squared_counted - own->counted * own->counted / own->count;
    return json_pack("{sI so so so so so}", "compared", (json_int_t)own->count, "geh_under_5",
                     kerb_report_number((double)own->good / own->count, 3), "mean_geh",
                     kerb_report_number(own->geh / own->count, 2), "flow_ratio",
                     kerb_report_number(own->modelled / own->counted, 3), "rmse_percent",
                     kerb_report_number(100 * sqrt(own->squared_error * own->count) / own->counted, 1),
                     "r_squared", kerb_report_number(spread > 1 ? 1 - own->squared_error / spread : NAN, 3));
}

static bool add_criterion(json_t *table, const char *name, uint32_t count, uint32_t met, double required)
{
    return count == 0 ||
           json_array_append_new(table, json_pack("{ss sI sI so sf sb}", "criterion", name, "compared",
                                                  (json_int_t)count, "met", (json_int_t)met, "share",
                                                  kerb_report_number((double)met / count, 3), "required",
                                                  required, "passes", (double)met / count >= required)) == 0;
}

/* Gives the value if all went well, and otherwise frees it. */
static json_t *whole_or_nothing(json_t *value, bool ok)
{
    if (!ok)
        json_decref(value);
    return ok ? value : NULL;
}

static json_t *describe_acceptance(const struct agreement *own)
{
    json_t *table = json_array();
    bool ok = add_criterion(table, "GEH under 5", own->count, own->good, accepted_share);
    for (uint32_t i = 0; i < KERB_COUNT_OF(flow_criteria); i++)
        ok = ok && add_criterion(table, flow_criteria[i].name, own->in_band[i], own->met_in_band[i],
                                 accepted_share);
    return whole_or_nothing(
        table, ok && add_criterion(table, "sum of all: within 5 %", 1,
                                   fabs(own->modelled - own->counted) <= accepted_total * own->counted, 1));
}

json_t *kerb_round_describe(const struct kerb_fitted_round *round)
{
    if (round->jammed)
        return json_pack("{sI sI sb}", "round", (json_int_t)round->number, "trips",
                         (json_int_t)round->vehicles.count, "jammed", true);
    return json_pack("{sI sI sI so}", "round", (json_int_t)round->number, "trips",
                     (json_int_t)round->vehicles.count, "waiting", (json_int_t)round->waiting, "mean_geh",
                     kerb_report_number(round->mean_geh, 2));
}

struct findings {
    const struct kerb_count_fit *fit;
    const struct kerb_fitted_round *best;
    struct kerb_imbalances imbalances;
    double *predicted; /* by site, or NULL */
    struct agreement left_out;
    uint8_t *problems; /* by site: a bit for each that any of its counts has */
};

/* An index into `problems`, or KERB_NONE. */
static uint32_t problem_of(const struct findings *work, uint32_t index)
{
    const struct kerb_count *count = &work->fit->counts->counts.items[index];
    bool is_missed =
        kerb_geh(work->best->modelled[index], count->vehicles, count->end - count->begin) >= KERB_GOOD_GEH;
    return work->best->shortfalls[index] || is_missed ? work->best->shortfalls[index] : KERB_NONE;
}

static json_t *describe_intervals(const struct findings *work, uint32_t site)
{
    const struct kerb_count_site *own = &work->fit->counts->sites.items[site];
    json_t *list = json_array();
    bool ok = true;
    for (uint32_t i = own->first_count; ok && i < own->first_count + own->count_count; i++) {
        const struct kerb_count *count = &work->fit->counts->counts.items[i];
        double modelled = work->best->modelled[i];
        uint32_t problem = problem_of(work, i);
        if (problem != KERB_NONE)
            work->problems[site] |= (uint8_t)(1U << problem);
        ok = json_array_append_new(
                 list, json_pack("{sf sf sf sI so ss*}", "begin", count->begin, "end", count->end, "counted",
                                 count->vehicles, "modelled", (json_int_t)modelled, "geh",
                                 kerb_report_number(
                                     kerb_geh(modelled, count->vehicles, count->end - count->begin), 2),
                                 "problem", problem == KERB_NONE ? NULL : problems[problem].name)) == 0;
    }
    return whole_or_nothing(list, ok);
}

static json_t *name_site(const struct kerb_counts *counts, uint32_t site)
{
    const struct kerb_count_site *own = &counts->sites.items[site];
    return json_pack("{ss ss ss}", "id", kerb_site_name(counts, site), "turn", kerb_counted_turns[own->turn],
                     "kind", kerb_site_kind(own));
}

static const char *street_of(const struct kerb_count_fit *fit, uint32_t link)
{
    return kerb_graph_name(&fit->fitting->world->graph, fit->network->links.items[link].name);
}

static json_t *describe_site(struct findings *work, uint32_t site)
{
    const struct kerb_count_fit *fit = work->fit;
    const struct kerb_count_site *own = &fit->counts->sites.items[site];
    double counted = 0;
    double modelled = 0;
    double seconds = 0;
    for (uint32_t i = own->first_count; i < own->first_count + own->count_count; i++) {
        counted += fit->counts->counts.items[i].vehicles;
        modelled += work->best->modelled[i];
        seconds += fit->counts->counts.items[i].end - fit->counts->counts.items[i].begin;
    }
    double predicted = NAN;
    if (work->predicted) {
        double share = 0;
        for (uint32_t i = own->first_count; i < own->first_count + own->count_count; i++)
            share += kerb_profile_share(&fit->profile, fit->counts->counts.items[i].end) -
                     kerb_profile_share(&fit->profile, fit->counts->counts.items[i].begin);
        predicted = work->predicted[site] * share;
        compare(&work->left_out, predicted, counted, seconds);
    }
    uint32_t link = fit->counts->detectors.items[own->first_detector].link;
    return json_pack("{ss sI so sf sI so so so so}", "street", street_of(fit, link), "link", (json_int_t)link,
                     "distance_m", kerb_report_number(own->distance, 1), "counted", counted, "modelled",
                     (json_int_t)modelled, "geh", kerb_report_number(kerb_geh(modelled, counted, seconds), 2),
                     "left_out", kerb_report_number(predicted, 0), "left_out_geh",
                     kerb_report_number(kerb_geh(predicted, counted, seconds), 2), "intervals",
                     describe_intervals(work, site));
}

static json_t *describe_sites(struct findings *work, bool matched)
{
    const struct kerb_counts *counts = work->fit->counts;
    json_t *list = json_array();
    bool ok = list != NULL;
    for (uint32_t site = 0; ok && site < counts->sites.count; site++) {
        const struct kerb_count_site *own = &counts->sites.items[site];
        if (matched != !own->mismatch)
            continue;
        json_t *row = name_site(counts, site);
        ok = json_array_append_new(list, row) == 0 &&
             json_object_update_new(row, matched ? describe_site(work, site)
                                                 : json_pack("{so ss}", "distance_m",
                                                             kerb_report_number(own->distance, 1), "cause",
                                                             kerb_site_mismatch(own).text)) == 0;
    }
    return whole_or_nothing(list, ok);
}

static json_t *label_sites(const struct findings *work, const uint32_t *sites, uint32_t count)
{
    json_t *list = json_array();
    bool ok = true;
    for (uint32_t i = 0; ok && i < count; i++) {
        work->problems[sites[i]] |= 1U << KERB_CONTRADICTED;
        ok = json_array_append_new(list, json_string(kerb_site_label(work->fit->counts, sites[i]).text)) == 0;
    }
    return whole_or_nothing(list, ok);
}

static json_t *describe_imbalances(const struct findings *work)
{
    json_t *list = json_array();
    bool ok = true;
    for (uint32_t i = 0; ok && i < work->imbalances.all.count; i++) {
        const struct kerb_imbalance *own = &work->imbalances.all.items[i];
        const uint32_t *sites = work->imbalances.sites.items + own->first_site;
        ok = json_array_append_new(list, json_pack("{sf sf so sf so sf}", "begin", own->begin, "end",
                                                   own->end, "in", label_sites(work, sites, own->in_count),
                                                   "counted_in", own->in, "out",
                                                   label_sites(work, sites + own->in_count, own->out_count),
                                                   "counted_out", own->out)) == 0;
    }
    return whole_or_nothing(list, ok);
}

static json_t *describe_bottlenecks(const struct findings *work)
{
    const struct kerb_count_fit *fit = work->fit;
    const struct kerb_network *network = fit->network;
    json_t *list = json_array();
    bool ok = true;
    for (uint32_t i = 0; ok && i < work->best->bottlenecks.count; i++) {
        const struct kerb_bottleneck *own = &work->best->bottlenecks.items[i];
        const struct kerb_connection *way =
            own->place < network->links.count
                ? NULL
                : &network->connections.items[own->place - network->links.count];
        uint32_t link = way ? network->lanes.items[way->from_lane].link : own->place;
        ok = json_array_append_new(
                 list,
                 json_pack("{ss sI ss ss so sb}", "street", street_of(fit, link), "link", (json_int_t)link,
                           "link_id", kerb_link_id(&fit->fitting->world->graph, network, link).text, "turn",
                           kerb_counted_turns[way ? way->turn : KERB_NO_TURN], "capacity_per_h",
                           kerb_report_number(own->capacity.flow * hour, 0), "measured",
                           own->capacity.measured)) == 0;
    }
    return whole_or_nothing(list, ok);
}

/* Warns of the sites that have each problem, and lists them by it. */
static json_t *describe_problems(const struct findings *work)
{
    const struct kerb_counts *counts = work->fit->counts;
    json_t *lists = json_object();
    struct kerb_indices sites = {0};
    bool ok = true;
    for (uint32_t problem = 0; ok && problem < KERB_COUNT_OF(problems); problem++) {
        json_t *labels = json_array();
        ok = json_object_set_new(lists, problems[problem].name, labels) == 0;
        sites.count = 0;
        for (uint32_t site = 0; ok && site < counts->sites.count; site++)
            ok = !(work->problems[site] >> problem & 1) ||
                 (KERB_PUSH(sites, site) &&
                  json_array_append_new(labels, json_string(kerb_site_label(counts, site).text)) == 0);
        kerb_warn_of_sites(work->fit->fitting->warnings, problems[problem].warning, counts, sites.items,
                           sites.count);
    }
    free(sites.items);
    return whole_or_nothing(lists, ok);
}

static json_t *describe_prior(const struct findings *work)
{
    const struct kerb_count_fit *fit = work->fit;
    if (!fit->given_kinds)
        return json_pack("{ss}", "source", "map");
    json_int_t trips = 0;
    json_int_t kept = 0;
    for (uint32_t i = 0; i < fit->routes.count; i++)
        trips += fit->routes.items[i].source == KERB_FROM_DEMAND;
    for (uint32_t i = 0; i < work->best->vehicles.count; i++)
        kept += work->best->vehicles.items[i].is_given;
    struct agreement agreement = agreement_of(fit->counts, fit->given_modelled);
    return json_pack("{ss sI sI sI so so}", "source", "demand", "trips", trips, "dropped", trips - kept,
                     "added", work->best->vehicles.count - kept, "growth",
                     kerb_report_number(fit->growths[__builtin_ctz(fit->given_kinds)], 3), "fit",
                     describe_agreement(&agreement));
}

static bool set(json_t *object, const char *key, json_t *value)
{
    return json_object_set_new(object, key, value) == 0;
}

json_t *kerb_count_fit_describe(const struct kerb_count_fit *fit, const struct kerb_fitted_round *best,
                                json_t *rounds, bool predicts)
{
    const struct kerb_counts *counts = fit->counts;
    struct findings work = {fit, .best = best};
    uint32_t groups = 0;
    if (predicts)
        kerb_fitting_progress(fit->fitting, "counts: leaving out each site in turn");
    bool ok = KERB_ALLOCATE(work.problems, counts->sites.count) &&
              kerb_imbalances_find(&work.imbalances, counts, fit->network) &&
              (!predicts || (KERB_ALLOCATE(work.predicted, counts->sites.count) &&
                             kerb_volumes_predict(fit, work.predicted, &groups)));
    json_t *sites = ok ? describe_sites(&work, true) : NULL;
    json_t *imbalances = ok ? describe_imbalances(&work) : NULL;
    struct agreement agreement = agreement_of(counts, best->modelled);
    json_t *report = json_object();
    ok = ok && set(report, "fit", describe_agreement(&agreement)) &&
         set(report, "acceptance", describe_acceptance(&agreement)) &&
         (!predicts || (set(report, "left_out", describe_agreement(&work.left_out)) &&
                        set(json_object_get(report, "left_out"), "groups", json_integer(groups)))) &&
         set(report, "problems", describe_problems(&work)) &&
         set(report, "contradictions", json_incref(imbalances)) &&
         set(report, "bottlenecks", describe_bottlenecks(&work)) &&
         set(report, "unmatched", describe_sites(&work, false)) &&
         set(report, "prior", describe_prior(&work)) &&
         set(report, "best_round", json_integer(best->number)) &&
         set(report, "rounds", json_incref(rounds)) && set(report, "sites", json_incref(sites));
    json_decref(sites);
    json_decref(imbalances);
    free(work.problems);
    free(work.predicted);
    free(work.imbalances.all.items);
    free(work.imbalances.sites.items);
    return whole_or_nothing(report, ok);
}
