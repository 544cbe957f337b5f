/* Keeps the next room in a lane or a district for the trip that has waited longest. Times are s. */
#ifndef KERB_SIM_JUNCTION_PROMISE_H
#define KERB_SIM_JUNCTION_PROMISE_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

/* All zeros is none. */
struct promise {
    double until;
    double since; /* when the trip began to wait */
    uint32_t trip;
};

/* It must be claimed again every few seconds, and goes to whoever has waited longer. */
static inline void promise_claim(struct promise *promise, uint32_t trip, double waiting_since, double now)
{
    const double lasts = 3;
    if (promise->until <= now || promise->trip == trip || promise->since > waiting_since)
        *promise = (struct promise){now + lasts, waiting_since, trip};
}

/* Promises could wait for one another in a circle, so each lapses for a while now and then. */
static inline bool promise_excludes(const struct promise *promise, uint32_t trip, double now)
{
    const double cycle = 60;
    const double lapse = 15;
    return promise->until > now && promise->trip != trip && fmod(now - promise->since, cycle) < cycle - lapse;
}

static inline void promise_redeem(struct promise *promise, uint32_t trip)
{
    if (promise->trip == trip)
        promise->until = 0;
}

#endif
