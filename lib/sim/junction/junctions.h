/* The junctions of one simulation, which all its engines share. */
#ifndef KERB_SIM_JUNCTION_JUNCTIONS_H
#define KERB_SIM_JUNCTION_JUNCTIONS_H

#include "base/pages.h"
#include "sim/junction/components.h"
#include "sim/junction/local_gaps.h"
#include "sim/junction/signals.h"

/* The line at the end of a lane, where there are signals or drivers must look. Times are s. */
struct kerb_stop_line {
    _Alignas(KERB_CACHE_LINE) double let_in; /* when the last driver decided to go */
    double entered;                          /* and counted as crossing it */
    double next_entry;                       /* the earliest that the next may */
    double opposed_until;                    /* it is not long since one had to give way */
    double refused_since; /* when the driver of the trip `refused` would first have crossed */
    double waiting_until; /* one stands there for want of a gap, as far as is known */
    uint32_t wanted;      /* the connection that it will take */
    /* One more than a trip, or 0: one that has found no gap, and one that was close behind the last. */
    uint32_t refused, follower;
    float impatience; /* of the last to look for a gap, from 0 to 1 */
};

struct kerb_junctions {
    struct kerb_core *core;
    struct kerb_signals signals;
    struct kerb_components components;
    struct kerb_foes foes;
    struct kerb_movements movements;
    struct kerb_local_gaps local_gaps;
    struct kerb_stop_line *lines; /* by lane */
};

/* After a failure they must still be freed. */
bool kerb_junctions_create(struct kerb_junctions *junctions, struct kerb_core *core,
                           struct kerb_error *error);
void kerb_junctions_archive(struct kerb_junctions *junctions, struct kerb_archive *archive);
void kerb_junctions_free(struct kerb_junctions *junctions);

/* What a driver meets on a connection, beyond KERB_CONNECTION_*. An engine may use the next bit. */
enum {
    KERB_CONNECTION_SIGNALLED = 16,
    KERB_CONNECTION_CHANGES_RING = 32,
    KERB_CONNECTION_CHANGES_REGION = 64,
    KERB_CONNECTION_CHANGES_COMPONENT = KERB_CONNECTION_CHANGES_RING | KERB_CONNECTION_CHANGES_REGION,
    KERB_CONNECTION_YIELDS = KERB_CONNECTION_LOOKS | KERB_CONNECTION_STOPS,
    KERB_CONNECTION_CONTROLLED = KERB_CONNECTION_YIELDS | KERB_CONNECTION_SIGNALLED
};

/* All of those, which an engine keeps beside what else it reads of the connection. */
uint8_t kerb_connection_controls(const struct kerb_junctions *junctions, uint32_t connection);

#endif
