/* Quickest routes over a network's turns, for one kind of vehicle at a time.
 *
 * A route is a list of legs. A leg is a link together with as much of the way there as a ban still depends
 * on: legs below the network's link count are those links, with no such past.
 *
 * A route can be driven lane by lane, under the rules of lanes.h.
 *
 * Links and turns that are local for a kind appear only in an unbroken run at the start or the end of a
 * route. Equal inputs give equal routes, whichever search is used and whatever it did before. */
#ifndef KERB_ROUTE_ROUTER_H
#define KERB_ROUTE_ROUTER_H

#include "base/error.h"
#include "net/network.h"

/* Its answers are constant once it is built, and threads share it. It borrows the network. */
struct kerb_router;

/* The scratch space of one thread's searches. */
struct kerb_search;

struct kerb_delays; /* route/delays.h */

/* A point of a link, by its position along the link's kerbside lane, m. */
struct kerb_spot {
    uint32_t link;
    float position;
};

/* The vehicles that routes are for. The largest of each kind decides where the kind can change lane. */
struct kerb_fleet {
    unsigned kinds;
    float lengths[KERB_VEHICLE_KIND_COUNT]; /* m */
    enum kerb_size sizes[KERB_VEHICLE_KIND_COUNT];
    enum kerb_size among;                  /* the largest of all */
    const struct kerb_long_sweeps *sweeps; /* if that is long; read only while the router is made */
};

bool kerb_router_create(struct kerb_router **router, const struct kerb_network *network,
                        const struct kerb_fleet *fleet, struct kerb_error *error);
void kerb_router_free(struct kerb_router *router);

/* Says that about so many searches are to come, so that what speeds them up is made at once, if it pays. */
void kerb_router_expect(const struct kerb_router *router, enum kerb_kind kind, uint32_t searches);

/* NULL if memory ran out. */
struct kerb_search *kerb_search_create(const struct kerb_router *router);
void kerb_search_free(struct kerb_search *search);

uint32_t kerb_leg_link(const struct kerb_router *router, uint32_t leg);

/* The leg that a vehicle is on after turning from `leg` into `link`, or KERB_NONE if it may not. Local turns
 * are allowed, and so is one that any lane makes. Here and below, `kind` is one that the router was prepared
 * for. */
uint32_t kerb_leg_after(const struct kerb_router *router, enum kerb_kind kind, uint32_t leg, uint32_t link);

/* One way to leave a leg. */
struct kerb_exit {
    uint32_t link, leg; /* those that it leads into */
    bool local;         /* not for through traffic */
    bool back;          /* a U-turn */
};

/* The ways that a kind may leave a leg are numbered from 0, by ascending link. */
uint32_t kerb_leg_exit_count(const struct kerb_router *router, enum kerb_kind kind, uint32_t leg);
struct kerb_exit kerb_leg_exit(const struct kerb_router *router, enum kerb_kind kind, uint32_t leg,
                               uint32_t number);

/* The seconds from the start of `leg` to the start of `next` on empty roads, with the penalties that steer
 * the choice of route. INFINITY if there is no such turn. */
float kerb_leg_seconds(const struct kerb_router *router, enum kerb_kind kind, uint32_t leg, uint32_t next);

/* Whether a link is in the network's largest strongly connected part, where each link has a route to each. */
bool kerb_link_in_core(const struct kerb_router *router, enum kerb_kind kind, uint32_t link);

/* A test without a search: if false, no route leaves the end of link `from` and reaches link `to`. */
bool kerb_route_may_exist(const struct kerb_router *router, enum kerb_kind kind, uint32_t from, uint32_t to);

/* A way on from the end of a leg. It may go on through local links if the leg's own is local. */
struct kerb_detour {
    enum kerb_kind kind;
    uint32_t leg;
    uint32_t goal;                    /* a link; if it is the leg's own, the route comes round to it again */
    const struct kerb_delays *delays; /* NULL for empty roads */
    const uint32_t *exits;            /* the only links that the first turn may take; NULL for any */
    uint32_t exit_count;
    double limit;   /* s that it must take less than, which shortens the search; 0 for any time */
    unsigned lanes; /* the only lanes, as a set, by which it can leave the leg; 0 for any */
    double now;     /* s at the start of the leg, for delays */
    /* The s, 0 or more, that are added for entering a link so many s into the detour; NULL for none. */
    float (*surcharge)(const void *context, uint32_t link, float seconds);
    const void *context;
};

/* The legs after the detour's own, ending on its goal. */
struct kerb_found {
    const uint32_t *legs; /* owned by the search, until its next use */
    uint32_t leg_count;
    /* From the start of the detour's leg to the start of the last; delays of `legs` included. */
    float seconds;
};

/* False if there is no way. */
bool kerb_route_detour(const struct kerb_router *router, struct kerb_search *search,
                       const struct kerb_detour *detour, struct kerb_found *found);

enum {
    KERB_MAX_SPOTS = 8
};

/* The ends of a journey, which may use any one of its starts and any one of its goals. */
struct kerb_journey {
    enum kerb_kind kind;
    uint32_t start_count, goal_count;
    struct kerb_spot starts[KERB_MAX_SPOTS], goals[KERB_MAX_SPOTS];
    uint8_t start_lanes[KERB_MAX_SPOTS]; /* for each start, as a detour's lanes */
    double depart;                       /* s, for delays */
    const struct kerb_delays *delays;    /* NULL for empty roads */
};

struct kerb_route {
    struct kerb_spot start, goal;
    const uint32_t
        *legs; /* from start.link to goal.link inclusive; owned by the search, until its next use */
    uint32_t leg_count;
    float seconds; /* from start to goal, taking each link's time as even along it */
};

/* The quickest route. False if there is none. */
bool kerb_route_journey(const struct kerb_router *router, struct kerb_search *search,
                        const struct kerb_journey *journey, struct kerb_route *route);

#endif
