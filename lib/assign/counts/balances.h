/* Finds counts that contradict one another whatever the routes: those round a part of the network that nobody
 * can enter or leave uncounted, of which more go in than come out, or fewer. */
#ifndef KERB_ASSIGN_COUNTS_BALANCES_H
#define KERB_ASSIGN_COUNTS_BALANCES_H

#include "measure/counts/counts.h"

/* At the interval in which it is worst. */
struct kerb_imbalance {
    uint32_t first_site, in_count,
        out_count;     /* among `sites`: those of the traffic into it, and then out of it */
    double begin, end; /* s */
    double in, out;    /* vehicles */
};

struct kerb_imbalances {
    struct KERB_ARRAY(struct kerb_imbalance) all;
    struct kerb_indices sites;
};

/* Start from zeros, and free both arrays. False if memory ran out. */
bool kerb_imbalances_find(struct kerb_imbalances *found, const struct kerb_counts *counts,
                          const struct kerb_network *network);

#endif
