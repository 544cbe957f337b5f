/* What traffic adds to the time that a route takes on empty roads, by turn and time of day, or by link. */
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
    float *of_turns;       /* s, by turn and then by interval */
    const float *of_links; /* s for entering each link at any time, in place of the above; or NULL */
    struct kerb_weighing *weighings; /* for each kind: what searches have prepared */
};

/* All are 0 at first. They serve one router. False if memory ran out; they must still be freed. */
bool kerb_delays_create(struct kerb_delays *delays, const struct kerb_router *router, double begin,
                        double interval, uint32_t interval_count);
/* The same for delays by link, 0 or more, which stay the caller's. */
bool kerb_delays_borrow(struct kerb_delays *delays, const float *of_links);
void kerb_delays_free(struct kerb_delays *delays);

static inline float *kerb_delays_of_turn(const struct kerb_delays *delays, uint32_t turn)
{
    return delays->of_turns + (size_t)turn * delays->interval_count;
}

/* To be called after writing to them, and before the next search. Of those by turn, it raises any below 0 to
 * 0, and any that would let a vehicle leave a link sooner by entering it later. */
void kerb_delays_commit(struct kerb_delays *delays);

/* The seconds that a route takes from its start to its goal, by the measure that searches use. `delays` may
 * be NULL. So may `entered`, which gets the seconds from `depart` until each leg is entered, 0 for the first.
 * INFINITY if the kind cannot make one of the turns. */
double kerb_route_seconds(const struct kerb_router *router, enum kerb_kind kind,
                          const struct kerb_delays *delays, double depart, const struct kerb_route *route,
                          float *entered);

#endif
