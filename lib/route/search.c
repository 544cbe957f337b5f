/* A* from the ends of some legs to some spots. A search starts beyond its own legs and leaves their nodes
 * unvisited, so a route can come round to where it began. */
#include "base/algorithms/heap.h"
#include "route/tables.h"

#include <stdlib.h>
#include <string.h>

/* The bound of a node that is settled, or that leads to no goal. */
#define CLOSED UINT32_MAX
#define NO_KEY UINT64_MAX

struct visit {
    uint32_t round;  /* the rest is stale unless this is the search's */
    uint32_t cost;   /* to the start of the node's link */
    uint32_t bound;  /* on what is left from there, or CLOSED */
    uint32_t parent; /* a node, or the count of nodes plus the number of a start */
};

struct kerb_search {
    struct visit *visits; /* for each node */
    uint32_t node_count;
    uint32_t round;
    struct kerb_heap heap;
    uint32_t *legs; /* a route is written backwards from the end of node_count + 1 */
};

struct target {
    struct kerb_bearings bearings;
    struct kerb_spot spot;
    uint32_t cost; /* from the start of its link */
};

struct query {
    const struct kerb_router *router;
    const struct kerb_route_table *table;
    struct kerb_search *search;
    struct kerb_drive drive;
    const float *delays;
    struct target *targets;
    uint32_t target_count;
    bool core_helps; /* some target can be reached from a core */
    /* The best so far. A route within one link has the number of its start for a node, as a parent does. */
    uint32_t best_cost, best_node, best_target;
    /* The least key that the node in hand has led to, held back from the heap since it is often next. */
    uint64_t held;
};

struct kerb_search *kerb_search_create(const struct kerb_router *router)
{
    struct kerb_search *search = NULL;
    if (!KERB_ALLOCATE(search, 1))
        return NULL;
    /* A turn is followed at most once from its node, and once more from each lane of each start. */
    size_t pushes = 0;
    for (int kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++) {
        const struct kerb_route_table *table = &router->tables[kind];
        for (uint32_t link = 0; link < table->link_count; link++) {
            size_t exits = table->first_turn[link + 1] - table->first_turn[link];
            size_t most = table->turns.count + (size_t)KERB_MAX_SPOTS * KERB_MAX_LANES * exits;
            pushes = most > pushes ? most : pushes;
        }
        search->node_count = table->node_count > search->node_count ? table->node_count : search->node_count;
    }
    if (KERB_ALLOCATE(search->visits, search->node_count) && KERB_ALLOCATE(search->heap.keys, pushes) &&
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
    free(search->heap.keys);
    free(search->legs);
    free(search);
}

static struct query begin(const struct kerb_router *router, struct kerb_search *search, enum kerb_kind kind,
                          struct target *targets)
{
    if (++search->round == 0) {
        memset(search->visits, 0, search->node_count * sizeof *search->visits);
        search->round = 1;
    }
    search->heap.count = 0;
    return (struct query){.router = router,
                          .table = &router->tables[kind],
                          .search = search,
                          .drive = {router, kind},
                          .targets = targets,
                          .best_cost = UINT32_MAX,
                          .best_node = KERB_NONE,
                          .held = NO_KEY};
}

static void aim_at(struct query *query, struct kerb_spot spot)
{
    query->targets[query->target_count++] = (struct target){
        query->table->bearings[spot.link], spot, kerb_cost_along(query->router, query->drive.kind, spot)};
    query->core_helps = query->core_helps || (query->table->reach[spot.link] & KERB_REACH_FROM_CORE);
}

static inline uint32_t bound_after(const struct query *query, const struct kerb_route_turn *turn)
{
    if (!query->core_helps && query->table->from_core[turn->node])
        return CLOSED;
    uint32_t least = CLOSED;
    for (uint32_t i = 0; i < query->target_count; i++) {
        const struct target *target = &query->targets[i];
        uint32_t bound = kerb_cost_bound(&query->table->bearings[turn->link], &target->bearings);
        if (bound <= KERB_DEAREST_ROUTE && bound + target->cost < least)
            least = bound + target->cost;
    }
    return least;
}

/* Takes a turn whose end costs `cost` without its delay. */
static inline __attribute__((always_inline)) void
relax(struct query *query, const struct kerb_route_turn *turn, uint32_t cost, uint32_t parent)
{
    struct kerb_search *search = query->search;
    struct visit *visit = &search->visits[turn->node];
    if (visit->round != search->round)
        *visit = (struct visit){search->round, UINT32_MAX, bound_after(query, turn), KERB_NONE};
    if (visit->bound == CLOSED)
        return;
    cost = kerb_cost_sum(cost, query->delays ? kerb_cost_of(query->delays[turn->link]) : 0);
    if (cost >= visit->cost || cost + visit->bound >= query->best_cost)
        return;
    visit->cost = cost;
    visit->parent = parent;
    __builtin_prefetch(query->table->turns.items + query->table->first_turn[turn->node]);
    uint64_t key = (uint64_t)(cost + visit->bound) << 32 | turn->node;
    uint64_t later = key < query->held ? query->held : key;
    query->held = key < query->held ? key : query->held;
    if (later != NO_KEY)
        kerb_heap_rise(&search->heap, search->heap.count++, later);
}

static void arrive(struct query *query, uint32_t cost, uint32_t node, uint32_t target)
{
    if (cost < query->best_cost) {
        query->best_cost = cost;
        query->best_node = node;
        query->best_target = target;
    }
}

static bool run(struct query *query)
{
    const struct kerb_route_table *table = query->table;
    struct kerb_search *search = query->search;
    while (search->heap.count > 0 || query->held != NO_KEY) {
        struct kerb_heap_entry entry = query->held == NO_KEY ? kerb_heap_pop(&search->heap)
                                                             : kerb_heap_exchange(&search->heap, query->held);
        query->held = NO_KEY;
        if (entry.cost >= query->best_cost)
            break;
        struct visit *visit = &search->visits[entry.node];
        if (visit->bound == CLOSED)
            continue;
        visit->bound = CLOSED;
        uint32_t link = kerb_node_link(query->router, table, entry.node);
        for (uint32_t i = 0; i < query->target_count; i++)
            if (query->targets[i].spot.link == link)
                arrive(query, visit->cost + query->targets[i].cost, entry.node, i);
        for (uint32_t i = table->first_turn[entry.node]; i < table->first_turn[entry.node + 1]; i++)
            relax(query, &table->turns.items[i],
                  kerb_cost_after(&query->drive, &table->turns.items[i], visit->cost, 0), entry.node);
    }
    return query->best_node != KERB_NONE;
}

/* Lists the best route's legs after its start, with room for one more ahead. Gives the start's number. */
static uint32_t trace(const struct query *query, uint32_t **legs, uint32_t *leg_count)
{
    const struct kerb_search *search = query->search;
    uint32_t node = query->best_node;
    *legs = search->legs + search->node_count + 1;
    for (*leg_count = 0; node < search->node_count; ++*leg_count) {
        *--*legs = kerb_node_leg(query->table, node);
        node = search->visits[node].parent;
    }
    return node - search->node_count;
}

/* Lists the nodes that together stand for a vehicle that can leave a leg by `lanes`, or by any if that is 0.
 */
static uint32_t list_origins(const struct query *query, enum kerb_kind kind, uint32_t leg, unsigned lanes,
                             uint32_t nodes[KERB_MAX_LANES])
{
    nodes[0] = leg;
    if (!query->table->lanes || !lanes)
        return 1;
    unsigned open = kerb_open_lanes(query->router->network, kind, kerb_leg_link(query->router, leg));
    if ((lanes & open) == open)
        return 1;
    uint32_t count = 0;
    for (lanes &= open; lanes; lanes &= lanes - 1)
        nodes[count++] = kerb_narrow_node(query->table, leg, lanes & -lanes);
    return count;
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

bool kerb_route_detour(const struct kerb_router *router, struct kerb_search *search,
                       const struct kerb_detour *detour, struct kerb_found *found)
{
    if (!kerb_route_may_exist(router, detour->kind, kerb_leg_link(router, detour->leg), detour->goal))
        return false;
    struct target target;
    struct query query = begin(router, search, detour->kind, &target);
    query.delays = detour->delays;
    query.drive.depart = detour->now;
    query.drive.surcharged = detour->surcharge ? detour : NULL;
    if (detour->limit > 0)
        query.best_cost = (uint32_t)ceil(kerb_min(detour->limit * KERB_COSTS_PER_SECOND, UINT32_MAX));

    aim_at(&query, (struct kerb_spot){detour->goal, 0});
    const struct kerb_route_table *table = query.table;
    uint32_t origins[KERB_MAX_LANES];
    for (uint32_t k = list_origins(&query, detour->kind, detour->leg, detour->lanes, origins); k-- > 0;)
        for (uint32_t i = table->first_turn[origins[k]]; i < table->first_turn[origins[k] + 1]; i++)
            if (may_leave_by(detour, table->turns.items[i].link))
                relax(&query, &table->turns.items[i],
                      kerb_cost_after(&query.drive, &table->turns.items[i], 0, 0), search->node_count);
    if (!run(&query))
        return false;
    uint32_t *legs = NULL;
    (void)trace(&query, &legs, &found->leg_count);
    found->legs = legs;
    found->seconds = (float)query.best_cost / KERB_COSTS_PER_SECOND;
    return true;
}

static void set_off(struct query *query, const struct kerb_journey *journey, uint32_t number)
{
    struct kerb_spot start = journey->starts[number];
    const struct kerb_route_table *table = query->table;
    uint32_t parent = query->search->node_count + number;
    uint32_t behind = kerb_cost_along(query->router, query->drive.kind, start);
    bool hopeful = false;
    for (uint32_t i = 0; i < query->target_count; i++) {
        const struct target *target = &query->targets[i];
        if (target->spot.link == start.link && target->spot.position >= start.position)
            arrive(query, target->cost - behind, parent, i);
        hopeful =
            hopeful || kerb_route_may_exist(query->router, journey->kind, start.link, target->spot.link);
    }
    uint32_t origins[KERB_MAX_LANES];
    for (uint32_t k = list_origins(query, journey->kind, start.link, journey->start_lanes[number], origins);
         hopeful && k-- > 0;)
        for (uint32_t i = table->first_turn[origins[k]]; i < table->first_turn[origins[k] + 1]; i++)
            relax(query, &table->turns.items[i],
                  kerb_cost_after(&query->drive, &table->turns.items[i], 0, behind), parent);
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
    struct target targets[KERB_MAX_SPOTS];
    struct query query = begin(router, search, journey->kind, targets);
    query.drive.delays = journey->delays;
    query.drive.depart = journey->depart;
    for (uint32_t i = 0; i < journey->goal_count; i++)
        if (may_reach(router, journey, journey->goals[i].link))
            aim_at(&query, journey->goals[i]);
    for (uint32_t i = 0; i < journey->start_count; i++)
        set_off(&query, journey, i);
    if (!run(&query))
        return false;
    uint32_t *legs = NULL;
    route->start = journey->starts[trace(&query, &legs, &route->leg_count)];
    route->goal = targets[query.best_target].spot;
    *--legs = route->start.link;
    route->legs = legs;
    route->leg_count++;
    route->seconds = (float)query.best_cost / KERB_COSTS_PER_SECOND;
    return true;
}
