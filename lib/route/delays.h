/* What holds a route up beyond the time that it takes on empty roads: traffic, by turn and by time of day,
 * and links that are closed between times. */
#ifndef KERB_ROUTE_DELAYS_H
#define KERB_ROUTE_DELAYS_H

#include "route/router.h"

/* A turn leads from one link into the next, and has the number of the first connection that makes it, so that
 * it is the same for every kind and router. KERB_NONE if there is none. */
uint32_t kerb_turn_number(const struct kerb_network *network, uint32_t link, uint32_t next);

/* The time that each turn takes beyond kerb_leg_seconds(), for a vehicle that enters the link before it at a
 * given time. An interval's value holds at its middle. Between two middles it is linear, and beyond the first
 * and the last it is constant. With one interval, time does not matter. */
struct kerb_delays {
    double begin, interval; /* s */
    uint32_t interval_count;
    uint32_t turn_count;
    float *of_turns; /* s, by turn and then by interval */
};

/* All are 0 at first. They serve one router. False if memory ran out; they must still be freed. */
bool kerb_delays_create(struct kerb_delays *delays, const struct kerb_router *router, double begin,
                        double interval, uint32_t interval_count);
void kerb_delays_free(struct kerb_delays *delays);

static inline float *kerb_delays_of_turn(const struct kerb_delays *delays, uint32_t turn)
{
    return delays->of_turns + (size_t)turn * delays->interval_count;
}

/* To be called after writing to them, and before the next search. It raises those below 0 to 0, and any that
 * would let a vehicle leave a link sooner by entering it later. */
void kerb_delays_commit(struct kerb_delays *delays);

/* The seconds that a route takes from its start to its goal, by the measure that searches use. `delays` may
 * be NULL. So may `entered`, which gets the seconds from `depart` until each leg is entered, 0 for the first.
 * INFINITY if the kind cannot make one of the turns. */
double kerb_route_seconds(const struct kerb_router *router, enum kerb_kind kind,
                          const struct kerb_delays *delays, double depart, const struct kerb_route *route,
                          float *entered);

/* A link that some kinds may not enter from one time until another. */
struct kerb_link_closure {
    uint32_t link;
    unsigned kinds;
    double begin, end; /* s */
};

/* Makes every later search reckon with a wait until the link opens, so that a route goes round unless waiting
 * is quicker. Closures may overlap. Not while others use the router. False if memory ran out. */
bool kerb_router_close_link(struct kerb_router *router, struct kerb_link_closure closure);

/* The seconds for which one who comes to a link at `time` waits for it to open. */
double kerb_closure_wait(const struct kerb_router *router, enum kerb_kind kind, uint32_t link, double time);

#endif
