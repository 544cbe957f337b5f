/* How the traffic as a whole rises and falls over the counted period. Sites may have been counted at
 * different times, so it is fitted together with the volume that each would have over the whole of it. */
#ifndef KERB_ASSIGN_COUNTS_PROFILE_H
#define KERB_ASSIGN_COUNTS_PROFILE_H

#include "measure/counts/counts.h"

/* Slices of time, from some while before the first count. One that no count covers has no traffic, unless a
 * vehicle that sets off in it may be counted soon after. */
struct kerb_traffic_profile {
    double begin, end; /* s */
    uint32_t slice_count;
    double *shares; /* for each slice and one more: the traffic before it. The counted slices have 1 in all */
    uint32_t *counted; /* likewise: how many counted slices there are before it */
    double peak;       /* the share that a second of the busiest quarter of an hour has */
    double *volumes;   /* vehicles, by site; NaN for one that is not matched */
};

/* False if memory ran out; it must still be freed. */
bool kerb_traffic_profile_fit(struct kerb_traffic_profile *profile, const struct kerb_counts *counts);
void kerb_traffic_profile_free(struct kerb_traffic_profile *profile);

/* The traffic before a time, and the time before which there is so much. */
double kerb_profile_share(const struct kerb_traffic_profile *profile, double time);
double kerb_profile_time(const struct kerb_traffic_profile *profile, double share);

/* Whether anything was counted at any time from one to another. */
bool kerb_profile_touches(const struct kerb_traffic_profile *profile, double from, double to);

#endif
