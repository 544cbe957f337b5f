/* Finds the way of a bus line over a network's links, for the parts of it that the map has. */
#ifndef KERB_ASSIGN_GTFS_MATCHING_H
#define KERB_ASSIGN_GTFS_MATCHING_H

#include "assign/gtfs/trace.h"
#include "net/graph.h"
#include "route/router.h"

/* Where the way passes a stop. */
struct kerb_matched_stop {
    uint32_t stop; /* counted along the line */
    struct kerb_spot spot;
    bool is_offside; /* the stop lies across the link from its kerb */
};

/* An unbroken piece of the way, which a bus can drive lane by lane. */
struct kerb_line_part {
    struct kerb_spot start, goal;
    double along;  /* m along the trace at its start */
    double length; /* m */
    uint32_t first_leg, leg_count;
    uint32_t first_stop, stop_count;
    bool follows_gap; /* it begins because the roads do not join, and not at the map's border */
};

#define KERB_WIDEST_STOP_SEARCH 1000.0 /* m */

/* A stop that is on the map, but not on the way. */
struct kerb_missed_stop {
    uint32_t stop;
    double distance; /* m to the nearest road that is open to buses; infinite beyond the widest search */
};

struct kerb_line_way {
    struct KERB_ARRAY(struct kerb_line_part) parts;
    struct kerb_indices legs;
    struct KERB_ARRAY(struct kerb_matched_stop) stops;
    struct KERB_ARRAY(struct kerb_missed_stop) missed;
};

struct kerb_line_matcher;

/* It borrows the network, and a router for buses. NULL if memory ran out. */
struct kerb_line_matcher *kerb_line_matcher_create(const struct kerb_network *network, enum kerb_side side,
                                                   const struct kerb_router *router);
void kerb_line_matcher_free(struct kerb_line_matcher *matcher);

/* The way lasts until the matcher's next use. NULL if memory ran out. */
const struct kerb_line_way *kerb_line_match(struct kerb_line_matcher *matcher,
                                            const struct kerb_line_trace *trace);

#endif
