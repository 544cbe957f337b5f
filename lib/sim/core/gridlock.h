/* Undoes gridlock as drivers do. The first vehicle of a lane that finds no room beyond its junction waits for
 * another lane, whichever engines drive the two: that is the wait-for graph. Where lanes wait for one another
 * in a circle, the first of one takes any exit that has room. Outside a circle a driver does so only when
 * that has become the quicker way. */
#ifndef KERB_SIM_CORE_GRIDLOCK_H
#define KERB_SIM_CORE_GRIDLOCK_H

#include <stdbool.h>
#include <stdint.h>

struct kerb_core;
struct kerb_rerouting;

/* A lane's edge in the graph. All zeros is none. */
struct kerb_wait {
    bool waiting;
    uint32_t trip;       /* that waits */
    uint32_t blocked_by; /* the lane that it waits for */
    float next_look;     /* s: when it may look for another exit */
};

static inline void kerb_wait_begin(struct kerb_wait *wait, uint32_t trip, uint32_t blocked_by)
{
    *wait =
        (struct kerb_wait){true, trip, blocked_by, wait->waiting && wait->trip == trip ? wait->next_look : 0};
}

static inline void kerb_wait_end(struct kerb_wait *wait, uint32_t trip)
{
    wait->waiting &= wait->trip != trip;
}

/* Whether `from` is this lane, or waits for it by way of any others. */
bool kerb_waits_lead_to(const struct kerb_wait *waits, uint32_t from, uint32_t lane);

/* Whether the wait at the end of a lane leads, through others, back to that lane. */
bool kerb_is_in_circle(const struct kerb_wait *waits, uint32_t lane);

/* What a vehicle would find if it took a connection. */
enum kerb_prospect {
    KERB_FULL,
    KERB_ROOM_TO_STAND,
    KERB_WAY_THROUGH /* the lane after it is clear, but is no place to stand */
};

/* Whether the first of a lane, which has been blocked since a time, is to look for another exit in this step.
 */
bool kerb_gridlock_look_is_due(const struct kerb_core *core, uint32_t lane, double blocked_since);

/* Does so, while no other thread is at work. True if it has replaced the legs after the driver's. */
bool kerb_gridlock_escape(const struct kerb_rerouting *driver, double blocked_since,
                          enum kerb_prospect (*prospect)(void *context, uint32_t connection), void *context);

#endif
