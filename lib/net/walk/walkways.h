/* The walking network: walkways between nodes. It follows from the lanes and the footways, and is
 * made only when someone walks or a picture shows it.
 *
 * No vehicle in a lane comes within KERB_WALK_CLEARANCE of a node, or of a walkway that is not a crossing.
 * Those of a shared street come that near only on its ground, and on the walkways that lead off it. */
#ifndef KERB_NET_WALK_WALKWAYS_H
#define KERB_NET_WALK_WALKWAYS_H

#include "net/walk/sweeps.h"
#include "net/world.h"

/* m from the line of a walkway: that a walker's centre may stray, and that is kept clear. */
#define KERB_WALK_STRAY 0.6
#define KERB_WALK_CLEARANCE 0.9

enum {
    KERB_MOST_CORNERS = 4
};

enum kerb_walkway_type {
    KERB_WALKWAY_PAVEMENT,
    KERB_WALKWAY_FOOTWAY,
    KERB_WALKWAY_VERGE, /* beside a road that has no pavement */
    KERB_WALKWAY_OPEN,  /* between two nodes on one shared ground, by any way over it */
    /* The rest cross lanes. */
    KERB_WALKWAY_UNMARKED,
    KERB_WALKWAY_ZEBRA,
    KERB_WALKWAY_SIGNAL
};

struct kerb_walk_node {
    struct kerb_vec at;
    float z;            /* m */
    float low, high;    /* the levels on which it is clear */
    uint32_t ground;    /* the shared ground that it is on, or KERB_NONE */
    uint32_t component; /* the lowest node that can be reached from it */
};

struct kerb_walkway {
    uint32_t ends[2]; /* nodes */
    float cost;       /* m of pavement that a walker would rather take; no less than its length */
    uint32_t kerbs;   /* the first of two in `kerbs`, or KERB_NONE if it is straight */
    uint8_t type;     /* enum kerb_walkway_type */
};

struct kerb_walkways {
    struct KERB_ARRAY(struct kerb_walk_node) nodes;
    struct KERB_ARRAY(struct kerb_walkway) ways;
    /* Where long vehicles swing over a corner, people wait further back, and their crossing bends at each
     * kerb. */
    struct KERB_ARRAY(struct kerb_vec) kerbs;
    struct kerb_groups arms; /* by node: 2 * walkway + the end that it is */
    struct kerb_sweeps sweeps;
    struct kerb_box *boxes; /* by node */
    struct kerb_grid grid;  /* of those */
};

/* Lays the walkways of a world that has a network, or those near `box` unless that is NULL. They keep clear
 * of `rigs` too, which may be NULL. False if memory ran out. The caller frees them either way. */
bool kerb_walkways_build(struct kerb_walkways *walkways, const struct kerb_world *world,
                         const struct kerb_box *box, const struct kerb_long_rigs *rigs);

void kerb_walkways_free(struct kerb_walkways *walkways);

/* Replaces `found` with the nodes within a square of half-side `reach` m. False if memory ran out. */
bool kerb_walkways_near(const struct kerb_walkways *walkways, struct kerb_vec point, double reach,
                        struct kerb_indices *found);

static inline bool kerb_walkway_crosses(const struct kerb_walkway *way)
{
    return way->type >= KERB_WALKWAY_UNMARKED;
}

/* Fills in the corners of a walkway from one of its ends to the other, and returns how many there are. */
uint32_t kerb_walkway_corners(const struct kerb_walkways *walkways, const struct kerb_walkway *way,
                              uint32_t from, struct kerb_vec corners[KERB_MOST_CORNERS]);

static inline struct kerb_strip kerb_strip_between(const struct kerb_walk_node *a,
                                                   const struct kerb_walk_node *b, double radius)
{
    return (struct kerb_strip){a->at, b->at, radius, fminf(a->low, b->low), fmaxf(a->high, b->high)};
}

#endif
