/* A run of links, one after another along a street, measured from its start: the axis of a time-space
 * diagram, or a route to time. */
#ifndef KERB_MEASURE_CORRIDOR_H
#define KERB_MEASURE_CORRIDOR_H

#include "track/track.h"

struct kerb_charted_street {
    struct kerb_indices links;
    struct kerb_stretch *stretches; /* for each of the network's links: m along the corridor, or empty */
    uint32_t *next;                 /* for each of them: the link that carries its street on, or KERB_NONE */
    double length;                  /* m */
};

/* The name as the map spells it, which may differ in letter case. */
bool kerb_find_street(const struct kerb_graph *graph, const char *name, const char **spelling,
                      struct kerb_error *error);

/* The longest run of `street`, or with NULL a long and important one. `reverse` gives the longest that is
 * left of the same street. `corridor` starts as all zeros, and the caller frees it whatever the result. */
bool kerb_corridor_find(struct kerb_charted_street *corridor, const struct kerb_world *world,
                        const char *street, bool reverse, struct kerb_error *error);
void kerb_corridor_free(struct kerb_charted_street *corridor);

/* "north", "east", "south" or "west": the way from its start to its end. */
const char *kerb_corridor_direction(const struct kerb_charted_street *corridor,
                                    const struct kerb_network *network);

/* The signal that lets traffic on along the corridor at the end of one of its links, or KERB_NONE. After the
 * last, it is that for going ahead, or else for any turn. */
uint32_t kerb_corridor_signal(const struct kerb_charted_street *corridor, const struct kerb_network *network,
                              uint32_t link);

/* m from the start; NaN if the sample is not on the corridor. */
double kerb_corridor_place(const struct kerb_charted_street *corridor, const struct kerb_network *network,
                           const struct kerb_sample *sample);

#endif
