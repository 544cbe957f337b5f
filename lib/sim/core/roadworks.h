/* Lanes and roads that are closed between times, by a scheme or by whoever steps the simulation. A closure
 * keeps vehicles from entering, and those who are on it drive on. Drivers leave a closed lane before it
 * begins. A road whose lanes are all closed has a barrier, and sim/core/diversions.h leads traffic round it.
 * Sets of lanes have bit 0 at the kerb. */
#ifndef KERB_SIM_CORE_ROADWORKS_H
#define KERB_SIM_CORE_ROADWORKS_H

#include "net/network.h"
#include "sim/core/itinerary.h"

struct kerb_lane_closure {
    uint32_t link;
    uint8_t lanes;     /* a set, or KERB_WHOLE_ROAD */
    uint8_t kinds;     /* that may not enter */
    double begin, end; /* s; the end may be INFINITY */
};

struct kerb_posted_closure {
    struct kerb_lane_closure what;
    double announced; /* s from which drivers have known of it */
    uint32_t next;    /* one more than another of its link, or 0 */
};

struct kerb_link_works {
    uint32_t first;                          /* one more than a closure, or 0 */
    uint8_t closed[KERB_VEHICLE_KIND_COUNT]; /* the lanes that are closed now, of those that each may use */
};

/* All zeros is none. */
struct kerb_roadworks {
    bool any;           /* some closure is in force or still to come */
    bool narrowed;      /* some road has a lane closed now, and another open */
    double next_change; /* s */
    struct KERB_ARRAY(struct kerb_posted_closure) closures; /* those that are not over */
    struct KERB_ARRAY(struct kerb_link_works) links;        /* by link; empty until there has been one */
};

/* Enters the closures of the graph's scheme. False if memory ran out. */
bool kerb_roadworks_create(struct kerb_core *core);
void kerb_roadworks_archive(struct kerb_roadworks *roadworks, struct kerb_archive *archive);
void kerb_roadworks_free(struct kerb_roadworks *roadworks);

/* Closes and opens what is due, at the start of a step. */
void kerb_roadworks_update(struct kerb_core *core);

/* Between steps, and with effect at once: adds a closure, which is false if memory ran out; and opens some
 * lanes of a link, whoever has closed them. */
bool kerb_roadworks_add(struct kerb_core *core, struct kerb_lane_closure closure);
void kerb_roadworks_lift(struct kerb_core *core, uint32_t link, unsigned lanes);

/* Whether every lane of a link that a kind may use is closed to it now. */
bool kerb_road_is_closed(const struct kerb_core *core, enum kerb_kind kind, uint32_t link);

/* The lanes of a link that are closed to a kind now, unless all are. */
unsigned kerb_closed_lanes(const struct kerb_core *core, enum kerb_kind kind, uint32_t link);

/* Of some lanes by which to leave a leg's link, those that are open and lead into an open one. It gives up
 * either wish if no lane would be left. */
unsigned kerb_lanes_past_works(const struct kerb_core *core, const struct kerb_itinerary *itinerary,
                               uint32_t leg, unsigned lanes);

/* The last to end of the closures that would bar a link to a kind at some time between two, or NULL. */
const struct kerb_posted_closure *kerb_road_closure_between(const struct kerb_core *core, enum kerb_kind kind,
                                                            uint32_t link, double from, double to);

#endif
