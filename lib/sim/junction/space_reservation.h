/* Keeps the next room in a lane or a component for the trip that has waited longest. Times are s. */
#ifndef KERB_SIM_JUNCTION_SPACE_RESERVATION_H
#define KERB_SIM_JUNCTION_SPACE_RESERVATION_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

/* All zeros is none. */
struct space_reservation {
    double until;
    double since; /* when the trip began to wait */
    double moved; /* when a vehicle last left the lane, as far as is known */
    uint32_t trip;
    float kept; /* m of queue that are enough for a trip which cannot take them yet; else 0 */
};

/* It must be claimed again every few seconds, and goes to whoever has waited longer. */
static inline void space_reservation_claim(struct space_reservation *space_reservation, uint32_t trip,
                                           double waiting_since, double now)
{
    const double lasts = 3;
    if (space_reservation->until <= now || space_reservation->trip == trip ||
        space_reservation->since > waiting_since)
        *space_reservation = (struct space_reservation){
            now + lasts, waiting_since, fmax(space_reservation->moved, waiting_since), trip, 0};
}

/* Space reservations could wait for one another in a circle, so each lapses now and then. All of one trip's
 * lapse together, or whoever needs two of its lanes would never find both free. Room that is kept through a
 * red is in one lane, and in no circle for as long as that lane moves. */
static inline bool space_reservation_excludes(const struct space_reservation *space_reservation,
                                              uint32_t trip, double now)
{
    const double cycle = 60;
    const double lapse = 15;
    double from = space_reservation->kept > 0 ? space_reservation->moved : space_reservation->since;
    return space_reservation->until > now && space_reservation->trip != trip &&
           fmod(now - from, cycle) < cycle - lapse;
}

static inline void space_reservation_release(struct space_reservation *space_reservation, uint32_t trip)
{
    if (space_reservation->trip == trip)
        space_reservation->until = 0;
}

#endif
