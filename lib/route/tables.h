/* The router's insides.
 *
 * Searches run over nodes. A node below the count of legs is that leg. Each leg has a second node, that count
 * higher, for a route that has entered its closing run of local links and so can take only local turns.
 * Where lanes matter, further nodes are those for a vehicle that can leave the link by only some of them.
 * Costs are whole milliseconds, so that sums are exact and bounds never overshoot by rounding. */
#ifndef KERB_ROUTE_TABLES_H
#define KERB_ROUTE_TABLES_H

#include "route/delays.h"
#include "route/legs.h"

enum {
    KERB_LANDMARK_COUNT = 8,
    KERB_BEARING_COUNT = 2 * KERB_LANDMARK_COUNT,
    KERB_COSTS_PER_SECOND = 1000,
    KERB_DEAREST_TURN = 1 << 27,
    KERB_DEAREST_ROUTE = 1 << 29, /* sums stop growing here, after six days */
    KERB_UNREACHABLE = 3 << 29
};

/* All the connections from one link to another. */
struct kerb_route_turn {
    uint32_t node, link; /* those that it leads into */
    uint32_t cost;       /* from the start of the link that it leaves */
    uint32_t number;     /* as kerb_turn_number() gives it */
    bool local, back;
};

/* For each landmark, the cost from a link to it; then, negated, the costs from each to the link. By the
 * triangle inequality a route costs at least as much as any of these falls along it. One cache line. */
struct kerb_bearings {
    int32_t costs[KERB_BEARING_COUNT];
};

/* A part is a weakly connected set of links, and its core is its largest strongly connected set of nodes. */
enum {
    KERB_REACH_PART_CORE = 1, /* a node of the link is in its part's core */
    KERB_REACH_MAIN_CORE = 2, /* and that is the largest core that has a cycle */
    KERB_REACH_FROM_CORE = 4  /* a node of the link can be reached from its part's core */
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
    uint32_t *link_costs;
    uint32_t *parts;                /* for each link, the lowest link of its part */
    uint8_t *reach;                 /* for each link, KERB_REACH_* */
    bool *from_core;                /* for each node, whether its part's core leads to it */
    struct kerb_bearings *bearings; /* for each link; blind to bans and local access */
};

/* The closures of a link are listed by their beginnings. Places in the list count from 1, and 0 ends it. */
struct kerb_listed_closure {
    struct kerb_link_closure closure;
    uint32_t next;
};

struct kerb_router {
    const struct kerb_network *network;
    struct kerb_fleet fleet;
    struct kerb_legs legs;
    struct kerb_route_table tables[KERB_VEHICLE_KIND_COUNT]; /* zero for a kind not prepared for */
    struct KERB_ARRAY(struct kerb_listed_closure) closures;
    uint32_t *first_closure; /* for each link; NULL if none is ever closed */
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

static inline uint32_t kerb_cost_sum(uint32_t a, uint32_t b)
{
    return a + b < KERB_DEAREST_ROUTE ? a + b : KERB_DEAREST_ROUTE;
}

/* No route from the start of one link to the start of another is cheaper. Above KERB_DEAREST_ROUTE, there is
 * none at all. */
static inline uint32_t kerb_cost_bound(const struct kerb_bearings *from, const struct kerb_bearings *to)
{
    int32_t bound = 0;
    for (int i = 0; i < KERB_BEARING_COUNT; i++) {
        int32_t fall = from->costs[i] - to->costs[i];
        bound = fall > bound ? fall : bound;
    }
    return (uint32_t)bound;
}

/* The turn from a node into a link, or NULL. */
const struct kerb_route_turn *kerb_find_turn(const struct kerb_route_table *table, uint32_t node,
                                             uint32_t link);

/* From the start of a spot's link to the spot. */
uint32_t kerb_cost_along(const struct kerb_router *router, enum kerb_kind kind, struct kerb_spot spot);

/* What the cost of a route depends on. */
struct kerb_drive {
    const struct kerb_router *router;
    enum kerb_kind kind;
    const struct kerb_delays *delays;
    double depart;                        /* s at which its cost is 0 */
    const struct kerb_detour *surcharged; /* or NULL */
};

/* The cost at the end of a turn, given that at a point which lies `behind` past the start of its link. */
uint32_t kerb_cost_after(const struct kerb_drive *drive, const struct kerb_route_turn *turn, uint32_t cost,
                         uint32_t behind);

/* The stages that fill a kind's table, in order. Each is false if memory ran out. */
bool kerb_router_add_lanes(struct kerb_router *router, enum kerb_kind kind);
bool kerb_router_add_turns(struct kerb_router *router, enum kerb_kind kind);
bool kerb_router_add_reach(struct kerb_router *router, enum kerb_kind kind);
bool kerb_router_add_landmarks(struct kerb_router *router, enum kerb_kind kind, int threads);

#endif
