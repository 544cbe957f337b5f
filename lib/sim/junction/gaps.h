/* Gap acceptance, as in the Highway Capacity Manual. The drivers of one queue cross their line at least a
 * follow-up time apart, and one who gives way goes only if the next vehicle with priority is a critical gap
 * away. A gap opens as the vehicle before it comes to the junction.
 *
 * These times are kept apart from the vehicles' motion, which follows a moment later, so they do not depend
 * on the step or on the size of the junction. */
#ifndef KERB_SIM_JUNCTION_GAPS_H
#define KERB_SIM_JUNCTION_GAPS_H

#include "sim/junction/request.h"

/* One driver's look at the traffic that has priority. Times are s from now. */
struct kerb_gap {
    double opens;    /* when the driver would cross the line */
    double passing;  /* whoever comes by then goes first, and opens the gap */
    double ahead;    /* from the line to the connection that is being judged */
    double critical; /* for that connection */
    double closes;   /* when the first comes who would not go first; INFINITY if none is in sight */
    double spare;    /* the latest that the gap could open for all those to be a critical gap away */
    bool halted;     /* the engine has found the stream to be held up */
};

/* Beyond which no vehicle matters. */
static inline double kerb_gap_horizon(const struct kerb_gap *gap)
{
    return kerb_max(gap->passing, gap->opens + gap->critical) + gap->ahead;
}

/* Takes note of a vehicle that comes to the junction in `seconds`. False if those behind it do not matter. */
static inline bool kerb_gap_meet(struct kerb_gap *gap, double seconds)
{
    seconds -= gap->ahead;
    if (seconds <= gap->passing) {
        gap->opens = kerb_max(gap->opens, seconds);
        return true;
    }
    gap->closes = kerb_min(gap->closes, seconds);
    gap->spare = kerb_min(gap->spare, seconds - gap->critical);
    return false;
}

/* m/s below which a driver has stopped, at a stop sign at the end of a lane. One who has come up in a queue,
 * close behind the last, only creeps. */
double kerb_gap_stopping_speed(const struct kerb_junctions *junctions, uint32_t lane, uint32_t trip);

/* Whether a driver is ready to decide: near enough, stopped at a stop sign, and a follow-up time behind the
 * last of the lane. Sets the request's `entry`. */
bool kerb_gap_is_next(struct kerb_junctions *junctions, const struct kerb_entry_calls *calls,
                      struct kerb_request *request);

/* KERB_GO, KERB_GIVE_WAY or KERB_DEFERRED, for a driver who is next. */
enum kerb_answer kerb_gap_judge(struct kerb_junctions *junctions, const struct kerb_entry_calls *calls,
                                struct kerb_request *request);

/* The driver goes. */
void kerb_gap_take(struct kerb_junctions *junctions, const struct kerb_entry_calls *calls,
                   const struct kerb_request *request);

#endif
