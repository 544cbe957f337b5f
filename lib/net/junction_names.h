/* Finds the junction that a user names in a file: by a node of the source map, or by a place. Neither is an
 * index, so the file still fits after the map has changed elsewhere. */
#ifndef KERB_NET_JUNCTION_NAMES_H
#define KERB_NET_JUNCTION_NAMES_H

#include "geom/grid.h"
#include "geom/projection.h"
#include "net/network.h"

#define KERB_NAMING_REACH 15.0 /* m from a place to the junction that it names */

enum kerb_naming {
    KERB_BY_NODE,
    KERB_BY_LONLAT,
    KERB_BY_XY,
    KERB_NAMING_COUNT
};

extern const char *const kerb_naming_words[KERB_NAMING_COUNT];

struct kerb_junction_name {
    enum kerb_naming naming;
    const char *id; /* of a node: all the rest of the text that was parsed */
    struct kerb_vec point;
};

/* "node ID", "lonlat LON LAT" or "xy X Y". Text of no such form gets the error `expected`. */
bool kerb_junction_name_parse(struct kerb_junction_name *name, const char *text, const char *expected,
                              struct kerb_error *error);

struct kerb_junction_finder {
    const struct kerb_graph *graph;
    const struct kerb_network *network;
    /* 0 for a junction that cannot be meant. Among those that fit a name equally, the highest is taken. */
    unsigned (*merit)(const void *context, uint32_t junction);
    const void *context;
    bool spans_roundabouts; /* any place on or within one names a junction of it */

    uint32_t *wholes; /* by junction: the first of those on its roundabout, or itself */
    struct KERB_ARRAY(struct kerb_junction_node) nodes; /* by id */
    struct kerb_box *boxes;                             /* by junction: the places that may name it */
    struct kerb_grid grid;
    struct kerb_indices near;           /* scratch */
    struct kerb_projection *projection; /* opened when it is needed */
};

/* For a finder whose first five members are set. False if memory ran out; it must still be closed. */
bool kerb_junction_finder_open(struct kerb_junction_finder *finder);
void kerb_junction_finder_close(struct kerb_junction_finder *finder);

/* Sets `junction` to KERB_NONE if the network has none by that name. Fails if no junction could have it. */
bool kerb_junction_find(struct kerb_junction_finder *finder, const struct kerb_junction_name *name,
                        uint32_t *junction, struct kerb_error *error);

/* Adds to an error the junction that is nearest to a name that was not found. */
void kerb_junction_suggest(struct kerb_junction_finder *finder, const struct kerb_junction_name *name,
                           struct kerb_error *error);

#endif
