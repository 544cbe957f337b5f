/* Counts the vehicles of a run at the sites of some counts, and in their intervals. */
#ifndef KERB_MEASURE_COUNTS_COUNTER_H
#define KERB_MEASURE_COUNTS_COUNTER_H

#include "measure/counts/counts.h"
#include "track/stride.h"

/* Where a vehicle has come from. */
struct kerb_wake {
    uint32_t link;     /* the last that it was on */
    uint32_t approach; /* the last that is no part of a roundabout */
};

#define KERB_NO_WAKE ((struct kerb_wake){KERB_NONE, KERB_NONE})

static inline void kerb_wake_enter(struct kerb_wake *wake, const struct kerb_network *network, uint32_t link)
{
    wake->link = link;
    wake->approach = network->links.items[link].flags & KERB_LINK_ROUNDABOUT ? wake->approach : link;
}

/* Whether a detector counts the turn of a vehicle that now comes into its exit. */
static inline bool kerb_detects_turn(const struct kerb_detector *detector, struct kerb_wake wake)
{
    return detector->exit != KERB_NONE && (detector->link == wake.link || detector->link == wake.approach);
}

/* Set the first two members, and point the third at zeros. The caller frees both arrays. */
struct kerb_counter {
    const struct kerb_counts *counts;
    const struct kerb_network *network;
    double *modelled;                          /* vehicles, for each count */
    struct KERB_ARRAY(struct kerb_wake) wakes; /* by agent */
};

/* Takes each of a vehicle's strides in turn, from its first sample on. False if memory ran out. */
bool kerb_counter_add(struct kerb_counter *counter, const struct kerb_stride *stride, enum kerb_kind kind);

#endif
