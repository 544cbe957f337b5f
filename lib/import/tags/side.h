/* Which side of the road traffic keeps to, as far as a map tells. */
#ifndef KERB_IMPORT_TAGS_SIDE_H
#define KERB_IMPORT_TAGS_SIDE_H

#include "base/error.h"
#include "net/graph.h"

enum {
    KERB_SIDE_UNKNOWN = -1
};

/* The name of each enum kerb_side, and then NULL. */
extern const char *const kerb_side_names[];

enum kerb_side_source {
    KERB_SIDE_GIVEN,
    KERB_SIDE_FROM_TAGS,
    KERB_SIDE_FROM_ROUNDABOUTS,
    KERB_SIDE_FROM_LAYOUT, /* of a national data set */
    KERB_SIDE_ASSUMED
};

/* Votes for each enum kerb_side, beside those of the graph's own rings. */
struct kerb_side_votes {
    uint32_t countries[2]; /* relations, such as a country's boundary, that are tagged with it */
    uint64_t roads[2];     /* those that are tagged with it */
    uint64_t untagged_roads;
    double ring_turns; /* full turns round rings that are not in the graph, positive anticlockwise */
    uint32_t mini_roundabouts[2];
};

/* Sets the graph's side to `given`, or if that is KERB_SIDE_UNKNOWN by the majority. It warns if the map
 * contradicts what is given. */
enum kerb_side_source kerb_choose_side(struct kerb_graph *graph, int given,
                                       const struct kerb_side_votes *votes, struct kerb_warnings *warnings);

/* A sentence for the user on a side that they did not give; NULL if they did. */
const char *kerb_side_explanation(enum kerb_side side, enum kerb_side_source source);

#endif
