/* The router's insides.
 *
 * Searches run over nodes. A node below the count of legs is that leg. Each leg has a second node, that count
 * higher, for a route that has entered its closing run of local links and so can take only local turns.
 * Where lanes matter, further nodes are those for a vehicle that can leave the link by only some of them.
 *
 * Costs are whole milliseconds. Searches add up prices, which are whole numbers too, but far finer. Each
 * turn's price is off its cost by a scrambled part of a millisecond, so that no two routes tie, even on a
 * grid, and every search finds the same. */
#ifndef KERB_ROUTE_TABLES_H
#define KERB_ROUTE_TABLES_H

#include "base/random.h"
#include "route/delays.h"
#include "route/legs.h"

enum {
    KERB_COSTS_PER_SECOND = 1000,
    KERB_DEAREST_TURN = 1 << 27,
    KERB_PRICE_SHIFT = 30
};

/* All the connections from one link to another. */
struct kerb_route_turn {
    uint32_t node, link; /* those that it leads into */
    uint32_t cost;       /* from the start of the link that it leaves; 1 or more */
    uint32_t number;     /* as kerb_turn_number() gives it */
    bool local, back;
};

/* A part is a weakly connected set of links, and its core is its largest strongly connected set of nodes. */
enum {
    KERB_REACH_MAIN_CORE = 1, /* a node of the link is in the largest core that has a cycle */
    KERB_REACH_FROM_CORE = 2  /* a node of the link can be reached from its part's core */
};

/* Strongly connected sets of nodes are numbered so that no turn leads to a higher one. */
struct kerb_link_order {
    uint32_t entered; /* the lowest that a turn into the link leads to, or KERB_NONE */
    uint32_t left;    /* the highest that a turn from it leads to, or 0 */
};

struct kerb_route_lane {
    struct kerb_stretch change_zone; /* for changes between it and the next, m along the kerbside lane */
    uint8_t reached; /* the lanes by which one who enters by it can leave, itself among them */
    /* For a kerbside lane, of its link: the open lanes, whether each reaches them all, and its ways. */
    uint8_t open;
    bool forgiving;
    uint32_t first_way, end_way;
};

/* A connection that is open to the kind, with its two lanes as sets of one. */
struct kerb_route_way {
    uint32_t next; /* link */
    uint8_t from, to;
};

/* A node for a vehicle that can leave its link by only some of the lanes that are open to it. */
struct kerb_narrow_node {
    uint32_t wide; /* the node for one that can leave by any */
    uint32_t next; /* another with the same wide node, or KERB_NONE */
    uint8_t lanes;
};

/* The network as one kind sees it. */
struct kerb_route_table {
    uint32_t link_count, node_count;
    uint32_t wide_count; /* of nodes; the narrow ones follow */
    bool lanes_differ;
    bool *reserves; /* for each link, whether a lane or a connection of it is kept for other kinds */
    struct kerb_route_lane *lanes;                 /* for each lane; NULL unless lanes matter */
    struct KERB_ARRAY(struct kerb_route_way) ways; /* link by link, if they do */
    struct KERB_ARRAY(struct kerb_narrow_node) narrow;
    uint32_t *first_narrow; /* for each wide node, an index into `narrow` or KERB_NONE; NULL as `lanes` is */
    uint32_t *first_turn;   /* for each node, and one more */
    struct KERB_ARRAY(struct kerb_route_turn) turns;
    uint32_t most_exits; /* of any link */
    uint32_t *link_costs;
    uint32_t *parts;                /* for each link, the lowest link of its part */
    uint8_t *reach;                 /* for each link, KERB_REACH_* */
    bool *from_core;                /* for each node, whether its part's core leads to it */
    struct kerb_link_order *orders; /* for each link */
    struct kerb_vec *places;        /* for each link, its start */
    double price_per_metre; /* less than any turn's, for the distance between the places of its links */
    struct kerb_aids *aids; /* all that searches write to */
};

struct kerb_router {
    const struct kerb_network *network;
    struct kerb_fleet fleet;
    struct kerb_legs legs;
    struct kerb_route_table tables[KERB_VEHICLE_KIND_COUNT]; /* zero for a kind not prepared for */
};

static inline uint32_t kerb_wide_node(const struct kerb_route_table *table, uint32_t node)
{
    return node < table->wide_count ? node : table->narrow.items[node - table->wide_count].wide;
}

static inline bool kerb_node_is_closing(const struct kerb_route_table *table, uint32_t node)
{
    return kerb_wide_node(table, node) >= table->wide_count / 2;
}

static inline uint32_t kerb_node_leg(const struct kerb_route_table *table, uint32_t node)
{
    return kerb_wide_node(table, node) - (kerb_node_is_closing(table, node) ? table->wide_count / 2 : 0);
}

static inline uint32_t kerb_node_link(const struct kerb_router *router, const struct kerb_route_table *table,
                                      uint32_t node)
{
    return node < table->link_count ? node : router->legs.items[kerb_node_leg(table, node)].link;
}

/* The narrow node of a wide one for a set of lanes, or KERB_NONE. Every leg has one for each single lane, if
 * that is not its only open one. */
static inline uint32_t kerb_narrow_node(const struct kerb_route_table *table, uint32_t wide, unsigned lanes)
{
    for (uint32_t i = table->first_narrow[wide]; i != KERB_NONE; i = table->narrow.items[i].next)
        if (table->narrow.items[i].lanes == lanes)
            return table->wide_count + i;
    return KERB_NONE;
}

static inline uint32_t kerb_cost_of(double seconds)
{
    return (uint32_t)kerb_clamp(seconds * KERB_COSTS_PER_SECOND + 0.5, 0, KERB_DEAREST_TURN);
}

static inline uint64_t kerb_price_of(uint32_t cost)
{
    return (uint64_t)cost << KERB_PRICE_SHIFT;
}

static inline double kerb_seconds_of(uint64_t price)
{
    return (double)(int64_t)price * (1 / (KERB_COSTS_PER_SECOND * (double)kerb_price_of(1)));
}

/* Within an eighth of a millisecond of its cost. */
static inline uint64_t kerb_turn_price(const struct kerb_route_turn *turn)
{
    uint64_t scrambled = kerb_random_bits(&(struct kerb_random){turn->number}) >> (66 - KERB_PRICE_SHIFT);
    return kerb_price_of(turn->cost) + scrambled - kerb_price_of(1) / 8;
}

/* The turn from a node into a link, or NULL. */
const struct kerb_route_turn *kerb_find_turn(const struct kerb_route_table *table, uint32_t node,
                                             uint32_t link);

/* What the price of a route depends on. */
struct kerb_pricing {
    const struct kerb_router *router;
    const struct kerb_route_table *table;
    enum kerb_kind kind;
    const struct kerb_delays *delays;
    double depart; /* s at which its price is 0 */
    float (*surcharge)(const void *context, uint32_t link, float seconds);
    const void *context;
};

/* From the start of a spot's link to the spot. */
uint64_t kerb_price_along(const struct kerb_pricing *pricing, struct kerb_spot spot);

/* What delays add to a turn, for one who enters the link before it at `time`. */
uint32_t kerb_turn_delay(const struct kerb_delays *delays, const struct kerb_route_turn *turn, double time);

/* The price at the end of a turn, given that at a point which lies `behind` past the start of its link. */
static inline uint64_t kerb_price_after(const struct kerb_pricing *pricing,
                                        const struct kerb_route_turn *turn, uint64_t price, uint64_t behind)
{
    uint64_t after = price + kerb_turn_price(turn) - behind;
    if (pricing->delays)
        after += kerb_price_of(
            pricing->delays->of_links
                ? kerb_cost_of(pricing->delays->of_links[turn->link])
                : kerb_turn_delay(pricing->delays, turn, pricing->depart + kerb_seconds_of(price)));
    if (pricing->surcharge)
        after += kerb_price_of(
            kerb_cost_of(pricing->surcharge(pricing->context, turn->link, (float)kerb_seconds_of(after))));
    return after;
}

/* The stages that fill a kind's table, in order. Each is false if memory ran out. */
bool kerb_router_add_lanes(struct kerb_router *router, enum kerb_kind kind);
bool kerb_router_add_turns(struct kerb_router *router, enum kerb_kind kind);
bool kerb_router_add_reach(struct kerb_router *router, enum kerb_kind kind);

#endif
