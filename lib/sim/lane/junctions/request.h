/* A request for a reservation, while it is being answered. */
#ifndef KERB_SIM_LANE_JUNCTIONS_REQUEST_H
#define KERB_SIM_LANE_JUNCTIONS_REQUEST_H

#include "sim/lane/state/partition_tree.h"

/* Its passage is kept in the partition. */
struct request {
    struct kerb_request asked;
    struct partition *partition;
    struct kerb_lane_engine *traffic;
    struct vehicle *vehicle;
    uint32_t slot;
    struct required_changes required; /* on the last lane of the passage */
    bool swept;                       /* it is blocked by someone who stands in its sweep */
    double inside; /* m along the connection at which it is to wait for a gap, or INFINITY */
    double least;  /* the rank that it must be above */
    double rank;   /* that it gets */
    const struct movement *first, *end;
};

#endif
