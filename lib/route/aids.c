#include "route/aids.h"

#include "route/hierarchy/dissection.h"

#include <stdlib.h>

/* Efforts, in the nodes that a plain search settles, as measured on towns of 1,000 to 120,000 links. */
static const double ranking_effort = 25;     /* for each link */
static const double pair_effort = 0.01;      /* for each pair of arcs that a weighing adds up */
static const double weighing_effort = 0.15;  /* for each arc */
static const double climbing_effort = 0.015; /* for each arc that a search follows */
static const double search_effort = 15;      /* for the rest of a search in a hierarchy */

static const double doubt = 3;    /* searches of no effort, so that one dear one decides nothing */
static const double memory = 0.9; /* the weight of past searches after a change of costs */

/* Beyond these, as on a vast grid, a hierarchy takes too much memory for what it saves. */
enum {
    WIDEST_CUT = 400, /* links */
    MOST_ARCS_PER_NODE = 80
};

static void free_ranking(struct kerb_ranking *ranking)
{
    kerb_hierarchy_free(&ranking->hierarchy);
    free(ranking->ranks);
    free(ranking->legs);
    free(ranking->first_ranks);
    free(ranking->rank_counts);
    *ranking = (struct kerb_ranking){0};
}

void kerb_aids_free(struct kerb_aids *aids)
{
    free_ranking(&aids->ranking);
    kerb_weights_free(&aids->empty_roads.weights);
}

/* Gives each link that has ranks its first. */
static bool order_links(struct kerb_ranking *ranking, const struct kerb_network *network)
{
    struct kerb_plan_link *links = NULL;
    struct kerb_vec *places = NULL;
    bool ok = KERB_ALLOCATE(links, network->links.count) && KERB_ALLOCATE(places, network->junctions.count);
    for (uint32_t i = 0; ok && i < network->junctions.count; i++)
        places[i] = (struct kerb_vec){network->junctions.items[i].at.x, network->junctions.items[i].at.y};
    uint32_t count = 0;
    for (uint32_t i = 0; ok && i < network->links.count; i++)
        if (ranking->rank_counts[i] > 0)
            links[count++] =
                (struct kerb_plan_link){network->links.items[i].from, network->links.items[i].to, i};
    ok = ok && kerb_dissect(links, count, places, network->junctions.count, WIDEST_CUT);
    for (uint32_t i = 0, rank = 0; ok && i < count; rank += ranking->rank_counts[links[i++].name])
        ranking->first_ranks[links[i].name] = rank;
    free(links);
    free(places);
    return ok;
}

/* Gives the count of ranks, or KERB_NONE. */
static uint32_t rank_nodes(struct kerb_ranking *ranking, const struct kerb_router *router,
                           const struct kerb_route_table *table)
{
    if (!KERB_ALLOCATE(ranking->ranks, table->node_count) ||
        !KERB_ALLOCATE(ranking->first_ranks, table->link_count) ||
        !KERB_ALLOCATE(ranking->rank_counts, table->link_count))
        return KERB_NONE;
    for (uint32_t node = 0; node < table->node_count; node++)
        ranking->ranks[node] = KERB_NONE;
    uint32_t count = 0;
    for (uint32_t i = 0; i < table->turns.count; i++) {
        const struct kerb_route_turn *turn = &table->turns.items[i];
        if (ranking->ranks[turn->node] == KERB_NONE) {
            ranking->ranks[turn->node] = ranking->rank_counts[turn->link]++;
            count++;
        }
    }
    if (!KERB_ALLOCATE(ranking->legs, count) || !order_links(ranking, router->network))
        return KERB_NONE;
    for (uint32_t node = 0; node < table->node_count; node++) {
        if (ranking->ranks[node] != KERB_NONE) {
            ranking->ranks[node] += ranking->first_ranks[kerb_node_link(router, table, node)];
            ranking->legs[ranking->ranks[node]] = kerb_node_leg(table, node);
        }
    }
    return count;
}

/* Each turn is an edge. One from a node without a rank is a loop, which counts for nothing. */
static void make_ranking(const struct kerb_pricing *pricing, struct kerb_aids *aids)
{
    const struct kerb_route_table *table = pricing->table;
    struct kerb_ranking *ranking = &aids->ranking;
    struct kerb_ranked_edge *edges = NULL;
    uint32_t count = rank_nodes(ranking, pricing->router, table);
    bool ok = count != KERB_NONE && KERB_ALLOCATE(edges, table->turns.count);
    for (uint32_t node = 0; ok && node < table->node_count; node++)
        for (uint32_t i = table->first_turn[node];
             ranking->ranks[node] != KERB_NONE && i < table->first_turn[node + 1]; i++)
            edges[i] =
                (struct kerb_ranked_edge){ranking->ranks[node], ranking->ranks[table->turns.items[i].node]};
    aids->tried = true;
    aids->ranked = ok && kerb_hierarchy_build(&ranking->hierarchy, count, edges, table->turns.count,
                                              (size_t)MOST_ARCS_PER_NODE * count);
    if (!aids->ranked)
        free_ranking(ranking);
    free(edges);
}

static bool weigh(const struct kerb_pricing *pricing, const struct kerb_delays *delays,
                  struct kerb_weighing *weighing)
{
    const struct kerb_route_table *table = pricing->table;
    const struct kerb_pricing constant = {pricing->router, table, pricing->kind, .delays = delays};
    uint64_t *costs = NULL;
    bool ok = KERB_ALLOCATE(costs, table->turns.count);
    for (uint32_t i = 0; ok && i < table->turns.count; i++)
        costs[i] = kerb_price_after(&constant, &table->turns.items[i], 0, 0);
    ok = ok && kerb_weigh(&weighing->weights, &table->aids->ranking.hierarchy, costs);
    if (ok)
        weighing->ready = &weighing->weights;
    free(costs);
    return ok;
}

/* NULL if costs change along a route. */
static struct kerb_weighing *weighing_of(const struct kerb_pricing *pricing)
{
    if (pricing->surcharge || (pricing->delays && pricing->delays->interval_count > 1))
        return NULL;
    return pricing->delays ? &pricing->delays->weighings[pricing->kind] : &pricing->table->aids->empty_roads;
}

const struct kerb_weights *kerb_aids_exact_weights(const struct kerb_pricing *pricing)
{
    struct kerb_aids *aids = pricing->table->aids;
    if (!aids->empty_roads.ready)
        aids->empty_roads.ledger.searches++;
    struct kerb_weighing *weighing = weighing_of(pricing);
    const struct kerb_weights *weights = weighing ? weighing->ready : NULL;
    if (weighing && pricing->delays)
        weighing->ledger.searches++;
    return weights && weights->hierarchy == &aids->ranking.hierarchy ? weights : NULL;
}

/* What the searches to come would cost. They are taken to be as many as there have been, if not more. */
struct forecast {
    double searches, effort;
};

static struct forecast forecast_after(struct kerb_ledger *ledger, double effort)
{
    double done = ledger->searches;
    double searches = kerb_max(done, ledger->expected - done);
    ledger->effort += effort;
    ledger->samples++;
    return (struct forecast){searches, searches * ledger->effort / (ledger->samples + doubt)};
}

void kerb_weighing_expire(struct kerb_weighing *weighing)
{
    struct kerb_ledger *ledger = &weighing->ledger;
    weighing->ready = NULL;
    ledger->expected = atomic_exchange(&ledger->searches, 0);
    ledger->effort *= memory;
    ledger->samples *= memory;
}

/* With the weighing itself. */
static double effort_with_weights(const struct kerb_hierarchy *hierarchy, double searches)
{
    return pair_effort * hierarchy->weighing_work + weighing_effort * hierarchy->tops.count +
           (search_effort + climbing_effort * hierarchy->climbing_work) * searches;
}

static void review_empty_roads(const struct kerb_pricing *pricing, struct kerb_aids *aids, double effort)
{
    struct forecast forecast = forecast_after(&aids->empty_roads.ledger, effort);
    if (!aids->tried && ranking_effort * pricing->table->link_count < forecast.effort)
        make_ranking(pricing, aids);
    if (aids->ranked && effort_with_weights(&aids->ranking.hierarchy, forecast.searches) < forecast.effort)
        (void)weigh(pricing, NULL, &aids->empty_roads);
}

void kerb_aids_note(const struct kerb_pricing *pricing, uint32_t settled, size_t arcs)
{
    struct kerb_aids *aids = pricing->table->aids;
    double effort = settled + climbing_effort * (double)arcs;
    if (aids->chosen || atomic_exchange(&aids->busy, true))
        return;
    if (!aids->empty_roads.ready)
        review_empty_roads(pricing, aids, effort);
    struct kerb_weighing *weighing = pricing->delays ? weighing_of(pricing) : NULL;
    if (weighing && !weighing->ready) {
        struct forecast forecast = forecast_after(&weighing->ledger, effort);
        if (aids->ranked &&
            effort_with_weights(&aids->ranking.hierarchy, forecast.searches) < forecast.effort)
            (void)weigh(pricing, pricing->delays, weighing);
    }
    aids->busy = false;
}

void kerb_router_expect(const struct kerb_router *router, enum kerb_kind kind, uint32_t searches)
{
    struct kerb_aids *aids = router->tables[kind].aids;
    if (aids)
        aids->empty_roads.ledger.expected = aids->empty_roads.ledger.searches + searches;
}

bool kerb_router_choose_hierarchy(const struct kerb_router *router, enum kerb_kind kind, bool wanted,
                                  const struct kerb_delays *delays)
{
    const struct kerb_pricing pricing = {router, &router->tables[kind], kind, .delays = delays};
    struct kerb_aids *aids = pricing.table->aids;
    aids->chosen = true;
    if (!wanted)
        return true;
    make_ranking(&pricing, aids);
    return aids->ranked && weigh(&pricing, NULL, &aids->empty_roads) &&
           (!delays || !weighing_of(&pricing) || weigh(&pricing, delays, weighing_of(&pricing)));
}
