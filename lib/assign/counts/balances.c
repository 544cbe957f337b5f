/* Each link has a node at its start and one at its end, and each detector on it one just after itself. Nodes
 * that traffic passes between uncounted are one region. Turning round is too rare to explain a count, and is
 * left out. */
#include "assign/counts/balances.h"

#include "base/algorithms/sets.h"

#include <stdlib.h>

static const double widest_region = 1500; /* m of link, beyond which the roadside may explain anything */

struct region {
    bool has_source, has_sink; /* where vehicles come or go uncounted */
    double metres;
};

/* For the sites that count one set of kinds, at one detector each. */
struct survey {
    const struct kerb_counts *counts;
    const struct kerb_network *network;
    unsigned kinds;
    uint32_t *sets;
    struct region *regions; /* by node */
    uint32_t *borders;      /* two for each detector: the node that it leads into, and that it leads out of */
};

static bool takes_part(const struct survey *survey, uint32_t detector)
{
    const struct kerb_count_site *site =
        &survey->counts->sites.items[survey->counts->detectors.items[detector].site];
    return site->kinds == survey->kinds && site->detector_count == 1;
}

static void cut_link(const struct survey *survey, uint32_t link)
{
    const struct kerb_counts *counts = survey->counts;
    const uint32_t *first = counts->by_link.members + counts->by_link.first[link];
    const uint32_t *end = counts->by_link.members + counts->by_link.first[link + 1];
    uint32_t first_node = 2 * survey->network->links.count;
    uint32_t last = KERB_NONE;
    for (const uint32_t *own = first; own < end; own++) {
        float position = counts->detectors.items[*own].position;
        if (!takes_part(survey, *own) || counts->detectors.items[*own].exit != KERB_NONE)
            continue;
        uint32_t before = KERB_NONE;
        for (const uint32_t *other = first; other < end; other++) {
            const struct kerb_detector *detector = &counts->detectors.items[*other];
            if (takes_part(survey, *other) && detector->exit == KERB_NONE &&
                (detector->position < position || (detector->position == position && other < own)) &&
                (before == KERB_NONE || detector->position >= counts->detectors.items[before].position))
                before = *other;
        }
        survey->borders[2 * (size_t)*own] = first_node + *own;
        survey->borders[2 * (size_t)*own + 1] = before == KERB_NONE ? 2 * link : first_node + before;
        last = last == KERB_NONE || position >= counts->detectors.items[last].position ? *own : last;
    }
    kerb_sets_join(survey->sets, last == KERB_NONE ? 2 * link : first_node + last, 2 * link + 1);
    if (last == KERB_NONE)
        survey->regions[2 * (size_t)link].metres =
            survey->network->lanes.items[survey->network->links.items[link].first_lane].shape.length;
}

static void cut_turn(const struct survey *survey, uint32_t link, uint32_t next)
{
    const struct kerb_counts *counts = survey->counts;
    survey->regions[2 * (size_t)link + 1].has_sink = survey->regions[2 * (size_t)next].has_source = false;
    for (uint32_t i = counts->by_link.first[next]; i < counts->by_link.first[next + 1]; i++) {
        uint32_t detector = counts->by_link.members[i];
        if (takes_part(survey, detector) && counts->detectors.items[detector].exit == next &&
            counts->detectors.items[detector].link == link) {
            survey->borders[2 * (size_t)detector] = 2 * next;
            survey->borders[2 * (size_t)detector + 1] = 2 * link + 1;
            return;
        }
    }
    kerb_sets_join(survey->sets, 2 * link + 1, 2 * next);
}

/* Leaves each border as twice its region, plus one if it leads out. */
static void find_regions(const struct survey *survey, uint32_t node_count)
{
    const struct kerb_network *network = survey->network;
    for (uint32_t i = 0; i < 2 * survey->counts->detectors.count; i++)
        survey->borders[i] = KERB_NONE;
    for (uint32_t link = 0; link < network->links.count; link++) {
        survey->regions[2 * (size_t)link].has_source = survey->regions[2 * (size_t)link + 1].has_sink = true;
        cut_link(survey, link);
    }
    for (uint32_t i = 0; i < network->connections.count; i++) {
        const struct kerb_connection *way = &network->connections.items[i];
        if (way->turn != KERB_TURN_BACK && kerb_connection_access(network, way) & survey->kinds)
            cut_turn(survey, network->lanes.items[way->from_lane].link,
                     network->lanes.items[way->to_lane].link);
    }
    for (uint32_t node = 0; node < node_count; node++) {
        struct region *whole = &survey->regions[kerb_sets_find(survey->sets, node)];
        const struct region *part = &survey->regions[node];
        if (whole != part)
            *whole = (struct region){whole->has_source || part->has_source, whole->has_sink || part->has_sink,
                                     whole->metres + part->metres};
    }
    for (uint32_t i = 0; i < 2 * survey->counts->detectors.count; i++)
        if (survey->borders[i] != KERB_NONE)
            survey->borders[i] = 2 * kerb_sets_find(survey->sets, survey->borders[i]) + i % 2;
}

/* What some sites have counted in an interval; NaN unless each has counts that make up just that. */
static double counted_in(const struct kerb_counts *counts, const uint32_t *sites, uint32_t site_count,
                         const struct kerb_count *interval)
{
    double vehicles = 0;
    for (uint32_t i = 0; i < site_count; i++) {
        for (double time = interval->begin; time < interval->end;) {
            uint32_t at = kerb_count_at(counts, sites[i], time, KERB_NONE);
            if (at == KERB_NONE || counts->counts.items[at].begin != time ||
                counts->counts.items[at].end > interval->end)
                return NAN;
            vehicles += counts->counts.items[at].vehicles;
            time = counts->counts.items[at].end;
        }
    }
    return vehicles;
}

/* Judges a region by the intervals of the site that has the longest. Short ones are not scaled up to an hour,
 * as those who are within the region at either end would then tell. */
static bool is_unbalanced(const struct kerb_counts *counts, const uint32_t *sites,
                          const struct region *region, struct kerb_imbalance *worst)
{
    const double hour = 3600;
    const struct kerb_count_site *coarsest = &counts->sites.items[sites[0]];
    for (uint32_t i = 1; i < worst->in_count + worst->out_count; i++)
        coarsest = counts->sites.items[sites[i]].longest > coarsest->longest ? &counts->sites.items[sites[i]]
                                                                             : coarsest;
    double most = KERB_GOOD_GEH;
    for (uint32_t i = 0; i < coarsest->count_count; i++) {
        const struct kerb_count *interval = &counts->counts.items[coarsest->first_count + i];
        double in = counted_in(counts, sites, worst->in_count, interval);
        double out = counted_in(counts, sites + worst->in_count, worst->out_count, interval);
        double geh = kerb_geh(in, out, kerb_max(interval->end - interval->begin, hour));
        if (geh > most && !(in > out ? region->has_sink : region->has_source)) {
            most = geh;
            *worst = (struct kerb_imbalance){worst->first_site,
                                             worst->in_count,
                                             worst->out_count,
                                             interval->begin,
                                             interval->end,
                                             in,
                                             out};
        }
    }
    return most > KERB_GOOD_GEH;
}

static bool judge_regions(const struct survey *survey, uint32_t node_count, struct kerb_imbalances *found)
{
    struct kerb_groups sides = {0};
    bool ok = kerb_groups_build(&sides, survey->borders, 2 * survey->counts->detectors.count, 2 * node_count);
    for (uint32_t node = 0; ok && node < node_count; node++) {
        const uint32_t *first = sides.first + 2 * (size_t)node;
        struct kerb_imbalance own = {found->sites.count, first[1] - first[0],
                                     .out_count = first[2] - first[1]};
        if (own.in_count == 0 || own.out_count == 0 || survey->regions[node].metres > widest_region)
            continue;
        for (uint32_t i = first[0]; ok && i < first[2]; i++)
            ok = KERB_PUSH(found->sites, survey->counts->detectors.items[sides.members[i] / 2].site);
        if (ok &&
            is_unbalanced(survey->counts, found->sites.items + own.first_site, &survey->regions[node], &own))
            ok = KERB_PUSH(found->all, own);
        else
            found->sites.count = own.first_site;
    }
    kerb_groups_free(&sides);
    return ok;
}

bool kerb_imbalances_find(struct kerb_imbalances *found, const struct kerb_counts *counts,
                          const struct kerb_network *network)
{
    uint32_t node_count = 2 * network->links.count + counts->detectors.count;
    bool ok = true;
    for (uint32_t i = 0; ok && i <= KERB_VEHICLE_KIND_COUNT; i++) {
        struct survey survey = {counts, network,
                                i < KERB_VEHICLE_KIND_COUNT ? KERB_KIND_BIT(i) : KERB_MOTOR_KINDS,
                                .sets = kerb_sets_new(node_count)};
        ok = survey.sets && KERB_ALLOCATE(survey.regions, node_count) &&
             KERB_ALLOCATE(survey.borders, 2 * (size_t)counts->detectors.count);
        if (ok)
            find_regions(&survey, node_count);
        ok = ok && judge_regions(&survey, node_count, found);
        free(survey.sets);
        free(survey.regions);
        free(survey.borders);
    }
    return ok;
}
