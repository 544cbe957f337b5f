/* Searches from the ends of some legs to some spots. A search starts beyond its own legs and leaves their
 * nodes unvisited, so a route can come round to where it began.
 *
 * If a hierarchy has been weighed for the very costs, the route is read from that. Otherwise it is A*, with
 * the best bounds that there are: the costs on empty roads from a hierarchy, or else the distance as the crow
 * flies. */
#include "route/aids.h"
#include "route/hierarchy/climb.h"

#include <stdlib.h>
#include <string.h>

/* The bound of a node that is settled, or that leads to no goal. */
#define CLOSED KERB_NO_PATH

struct visit {
    uint64_t price;  /* to the start of the node's link */
    uint64_t bound;  /* on what is left from there, or CLOSED */
    uint32_t round;  /* the rest is stale unless this is the search's */
    uint32_t parent; /* a node, or the count of nodes plus the number of a start */
};

struct candidate {
    uint64_t price; /* with the bound */
    uint32_t node;
};

/* A turn from a start. */
struct opening {
    const struct kerb_route_turn *turn;
    uint64_t price;
    uint32_t start;
};

struct kerb_search {
    struct visit *visits; /* for each node */
    uint32_t node_count;
    uint32_t round;
    struct candidate *heap; /* the cheapest first */
    size_t heap_count;
    struct opening *openings;
    struct kerb_climb climb;
    uint32_t *legs; /* room for each node, and a start */
};

struct target {
    struct kerb_spot spot;
    uint64_t price; /* from the start of its link */
};

struct query {
    struct kerb_pricing pricing;
    struct kerb_search *search;
    uint32_t opening_count, target_count;
    struct target targets[KERB_MAX_SPOTS];
    bool core_helps;                    /* some target can be reached from a core */
    const struct kerb_ranking *ranking; /* if a hierarchy is used */
    /* The best route so far, as its legs after the start. */
    uint64_t price;
    uint32_t start, target; /* KERB_NONE if there is none */
    uint32_t *legs;
    uint32_t leg_count;
};

struct kerb_search *kerb_search_create(const struct kerb_router *router)
{
    struct kerb_search *search = NULL;
    if (!KERB_ALLOCATE(search, 1))
        return NULL;
    /* A turn is followed at most once from its node, and once more from each lane of each start. */
    size_t turns = 0;
    size_t exits = 0;
    for (int kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++) {
        const struct kerb_route_table *table = &router->tables[kind];
        exits = table->most_exits > exits ? table->most_exits : exits;
        turns = table->turns.count > turns ? table->turns.count : turns;
        search->node_count = table->node_count > search->node_count ? table->node_count : search->node_count;
    }
    size_t openings = (size_t)KERB_MAX_SPOTS * KERB_MAX_LANES * exits;
    if (KERB_ALLOCATE(search->visits, search->node_count) && KERB_ALLOCATE(search->heap, turns + openings) &&
        KERB_ALLOCATE(search->openings, openings) && kerb_climb_create(&search->climb, search->node_count) &&
        KERB_ALLOCATE(search->legs, (size_t)search->node_count + 1))
        return search;
    kerb_search_free(search);
    return NULL;
}

void kerb_search_free(struct kerb_search *search)
{
    if (!search)
        return;
    free(search->visits);
    free(search->heap);
    free(search->openings);
    kerb_climb_free(&search->climb);
    free(search->legs);
    free(search);
}

static inline void rise(struct candidate *heap, size_t hole, struct candidate candidate)
{
    for (; hole > 0 && heap[(hole - 1) / 2].price > candidate.price; hole = (hole - 1) / 2)
        heap[hole] = heap[(hole - 1) / 2];
    heap[hole] = candidate;
}

/* As kerb_heap_pop(), whose keys are too short for prices. */
static inline uint32_t pop(struct kerb_search *search)
{
    struct candidate *heap = search->heap;
    uint32_t node = heap[0].node;
    size_t count = --search->heap_count;
    size_t hole = 0;
    for (size_t child = 1; child < count; child = 2 * hole + 1) {
        child += heap[child + 1].price < heap[child].price;
        heap[hole] = heap[child];
        hole = child;
    }
    rise(heap, hole, heap[count]);
    return node;
}

static inline uint64_t bound_after(const struct query *query, const struct kerb_route_turn *turn)
{
    if (query->ranking)
        return kerb_climb_cost_from(&query->search->climb, query->ranking->ranks[turn->node]);
    if (!query->core_helps && query->pricing.table->from_core[turn->node])
        return CLOSED;
    const struct kerb_route_table *table = query->pricing.table;
    uint64_t least = CLOSED;
    for (const struct target *at = query->targets; at < query->targets + query->target_count; at++) {
        double metres = kerb_distance(table->places[turn->link], table->places[at->spot.link]);
        uint64_t bound = (uint64_t)(int64_t)(metres * table->price_per_metre) + at->price;
        least = bound < least ? bound : least;
    }
    return least;
}

static inline struct visit *visit_after(const struct query *query, const struct kerb_route_turn *turn)
{
    struct kerb_search *search = query->search;
    struct visit *visit = &search->visits[turn->node];
    if (visit->round != search->round)
        *visit = (struct visit){KERB_NO_PATH, bound_after(query, turn), search->round, KERB_NONE};
    return visit;
}

static inline void offer(const struct query *query, struct visit *visit, uint32_t node, uint64_t price,
                         uint32_t parent)
{
    if (price >= visit->price || price + visit->bound >= query->price)
        return;
    visit->price = price;
    visit->parent = parent;
    __builtin_prefetch(query->pricing.table->turns.items + query->pricing.table->first_turn[node]);
    rise(query->search->heap, query->search->heap_count++, (struct candidate){price + visit->bound, node});
}

/* The cheapest on a link, or KERB_NONE. */
static inline uint32_t target_on(const struct query *query, uint32_t link)
{
    uint32_t best = KERB_NONE;
    for (uint32_t i = 0; i < query->target_count; i++)
        if (query->targets[i].spot.link == link &&
            (best == KERB_NONE || query->targets[i].price < query->targets[best].price))
            best = i;
    return best;
}

static void trace(struct query *query, uint32_t node)
{
    const struct kerb_search *search = query->search;
    query->legs = search->legs + search->node_count + 1;
    for (query->leg_count = 0; node < search->node_count; query->leg_count++) {
        *--query->legs = kerb_node_leg(query->pricing.table, node);
        node = search->visits[node].parent;
    }
    query->start = node - search->node_count;
}

/* Gives the count of the nodes that it has settled. */
static uint32_t search_outward(struct query *query)
{
    const struct kerb_route_table *table = query->pricing.table;
    struct kerb_search *search = query->search;
    if (++search->round == 0) {
        memset(search->visits, 0, search->node_count * sizeof *search->visits);
        search->round = 1;
    }
    search->heap_count = 0;
    for (const struct opening *at = search->openings; at < search->openings + query->opening_count; at++)
        offer(query, visit_after(query, at->turn), at->turn->node, at->price, search->node_count + at->start);
    uint32_t last = KERB_NONE;
    uint32_t settled = 0;
    while (search->heap_count > 0 && search->heap[0].price < query->price) {
        uint32_t node = pop(search);
        struct visit *visit = &search->visits[node];
        if (visit->bound == CLOSED)
            continue;
        visit->bound = CLOSED;
        settled++;
        uint32_t target = target_on(query, kerb_node_link(query->pricing.router, table, node));
        if (target != KERB_NONE && visit->price + query->targets[target].price < query->price) {
            query->price = visit->price + query->targets[target].price;
            query->target = target;
            last = node;
        }
        for (uint32_t i = table->first_turn[node]; i < table->first_turn[node + 1]; i++) {
            const struct kerb_route_turn *turn = &table->turns.items[i];
            struct visit *next = visit_after(query, turn);
            if (next->bound != CLOSED)
                offer(query, next, turn->node, kerb_price_after(&query->pricing, turn, visit->price, 0),
                      node);
        }
    }
    if (last != KERB_NONE)
        trace(query, last);
    return settled;
}

static void aim_hierarchy(struct query *query, const struct kerb_weights *weights)
{
    const struct kerb_ranking *ranking = query->ranking = &query->pricing.table->aids->ranking;
    struct kerb_climb *climb = &query->search->climb;
    kerb_climb_begin(climb, weights, query->price);
    for (const struct target *at = query->targets; at < query->targets + query->target_count; at++)
        for (uint32_t i = 0; i < ranking->rank_counts[at->spot.link]; i++)
            kerb_climb_add_end(climb, KERB_FALLING, ranking->first_ranks[at->spot.link] + i, at->price);
    kerb_climb_aim(climb);
}

static void search_hierarchy(struct query *query)
{
    const struct kerb_ranking *ranking = query->ranking;
    struct kerb_search *search = query->search;
    const struct opening *end = search->openings + query->opening_count;
    for (const struct opening *at = search->openings; at < end; at++)
        kerb_climb_add_end(&search->climb, KERB_RISING, ranking->ranks[at->turn->node], at->price);
    uint32_t *path = query->legs;
    query->price = kerb_climb_meet(&search->climb, path, &query->leg_count);
    if (query->leg_count == 0)
        return;
    uint64_t least = KERB_NO_PATH;
    for (const struct opening *at = search->openings; at < end; at++) {
        if (ranking->ranks[at->turn->node] == path[0] && at->price < least) {
            least = at->price;
            query->start = at->start;
        }
    }
    for (uint32_t i = 0; i < query->leg_count; i++)
        path[i] = ranking->legs[path[i]];
    query->target = target_on(query, kerb_leg_link(query->pricing.router, path[query->leg_count - 1]));
}

/* False if there is no route. There is room for one more leg ahead of those that it finds. */
static bool run(struct query *query)
{
    struct kerb_aids *aids = query->pricing.table->aids;
    query->legs = query->search->legs + 1;
    if (query->opening_count == 0 || query->target_count == 0)
        return query->target != KERB_NONE;
    const struct kerb_weights *exact = kerb_aids_exact_weights(&query->pricing);
    const struct kerb_weights *weights = exact ? exact : aids->empty_roads.ready;
    if (weights)
        aim_hierarchy(query, weights);
    if (exact) {
        search_hierarchy(query);
    } else {
        uint32_t settled = search_outward(query);
        kerb_aids_note(&query->pricing, settled, weights ? query->search->climb.work : 0);
    }
    return query->target != KERB_NONE;
}

static struct query begin(struct kerb_pricing pricing, struct kerb_search *search)
{
    return (struct query){
        .pricing = pricing, .search = search, .price = KERB_NO_PATH, .start = KERB_NONE, .target = KERB_NONE};
}

static void aim_at(struct query *query, struct kerb_spot spot)
{
    query->targets[query->target_count++] = (struct target){spot, kerb_price_along(&query->pricing, spot)};
    query->core_helps = query->core_helps || (query->pricing.table->reach[spot.link] & KERB_REACH_FROM_CORE);
}

static bool may_leave_by(const struct kerb_detour *detour, uint32_t link)
{
    if (!detour->exits)
        return true;
    for (uint32_t i = 0; i < detour->exit_count; i++)
        if (detour->exits[i] == link)
            return true;
    return false;
}

/* Adds the turns by which a vehicle can leave the leg of `way`, from a point that is `behind` into it. */
static void open_ways(struct query *query, const struct kerb_detour *way, uint64_t behind, uint32_t start)
{
    const struct kerb_router *router = query->pricing.router;
    const struct kerb_route_table *table = query->pricing.table;
    uint32_t nodes[KERB_MAX_LANES] = {way->leg};
    uint32_t count = 1;
    unsigned open = table->lanes && way->lanes ? kerb_open_lanes(router->network, query->pricing.kind,
                                                                 kerb_leg_link(router, way->leg))
                                               : 0;
    if ((way->lanes & open) != open) {
        count = 0;
        for (unsigned lanes = way->lanes & open; lanes; lanes &= lanes - 1)
            nodes[count++] = kerb_narrow_node(table, way->leg, lanes & -lanes);
    }
    while (count-- > 0) {
        for (uint32_t i = table->first_turn[nodes[count]]; i < table->first_turn[nodes[count] + 1]; i++) {
            const struct kerb_route_turn *turn = &table->turns.items[i];
            if (may_leave_by(way, turn->link))
                query->search->openings[query->opening_count++] =
                    (struct opening){turn, kerb_price_after(&query->pricing, turn, 0, behind), start};
        }
    }
}

bool kerb_route_detour(const struct kerb_router *router, struct kerb_search *search,
                       const struct kerb_detour *detour, struct kerb_found *found)
{
    if (!kerb_route_may_exist(router, detour->kind, kerb_leg_link(router, detour->leg), detour->goal))
        return false;
    struct query query =
        begin((struct kerb_pricing){router, &router->tables[detour->kind], detour->kind, detour->delays,
                                    detour->now, detour->surcharge, detour->context},
              search);
    if (detour->limit > 0)
        query.price =
            kerb_price_of((uint32_t)ceil(kerb_min(detour->limit * KERB_COSTS_PER_SECOND, UINT32_MAX)));
    aim_at(&query, (struct kerb_spot){detour->goal, 0});
    open_ways(&query, detour, 0, 0);
    if (!run(&query))
        return false;
    *found = (struct kerb_found){query.legs, query.leg_count, (float)kerb_seconds_of(query.price)};
    return true;
}

static void set_off(struct query *query, const struct kerb_journey *journey, uint32_t number)
{
    struct kerb_spot start = journey->starts[number];
    uint64_t behind = kerb_price_along(&query->pricing, start);
    bool hopeful = false;
    for (uint32_t i = 0; i < query->target_count; i++) {
        const struct target *target = &query->targets[i];
        if (target->spot.link == start.link && target->spot.position >= start.position &&
            target->price - behind < query->price) {
            query->price = target->price - behind;
            query->start = number;
            query->target = i;
        }
        hopeful = hopeful ||
                  kerb_route_may_exist(query->pricing.router, journey->kind, start.link, target->spot.link);
    }
    if (hopeful)
        open_ways(query, &(struct kerb_detour){.leg = start.link, .lanes = journey->start_lanes[number]},
                  behind, number);
}

/* A goal that no start can reach would only mislead the bounds. */
static bool may_reach(const struct kerb_router *router, const struct kerb_journey *journey, uint32_t goal)
{
    if (!(router->network->links.items[goal].access & KERB_KIND_BIT(journey->kind)))
        return false;
    for (uint32_t i = 0; i < journey->start_count; i++)
        if (kerb_route_may_exist(router, journey->kind, journey->starts[i].link, goal))
            return true;
    return false;
}

bool kerb_route_journey(const struct kerb_router *router, struct kerb_search *search,
                        const struct kerb_journey *journey, struct kerb_route *route)
{
    struct query query = begin((struct kerb_pricing){router, &router->tables[journey->kind], journey->kind,
                                                     journey->delays, .depart = journey->depart},
                               search);
    for (uint32_t i = 0; i < journey->goal_count; i++)
        if (may_reach(router, journey, journey->goals[i].link))
            aim_at(&query, journey->goals[i]);
    for (uint32_t i = 0; i < journey->start_count; i++)
        set_off(&query, journey, i);
    if (!run(&query))
        return false;
    query.legs[-1] = journey->starts[query.start].link;
    *route = (struct kerb_route){journey->starts[query.start], query.targets[query.target].spot,
                                 query.legs - 1, query.leg_count + 1, (float)kerb_seconds_of(query.price)};
    return true;
}
