/* The walking network: walkways between nodes. It follows from the lanes, the footways and what stands beside
 * them, and is laid in parts: a street, the corners of a junction, or a footway. A part is laid when someone
 * first needs the ground that it may reach. What it holds depends on the world alone, but the numbers of its
 * nodes and walkways depend on what was laid before, so nothing else may depend on those.
 *
 * No vehicle in a lane comes within KERB_WALK_CLEARANCE of the ground that belongs to a node, or to a walkway
 * that is not a crossing. Those of a shared street come that near only on its ground, and on the walkways
 * that lead off it. */
#ifndef KERB_NET_WALK_WALKWAYS_H
#define KERB_NET_WALK_WALKWAYS_H

#include "net/walk/lines.h"
#include "net/walk/obstacles.h"

/* m by which a walker's centre may stray from the line of a walkway: for two to pass at ease, at the least,
 * and on a crossing. */
#define KERB_WALK_STRAY 0.6
#define KERB_LEAST_STRAY 0.15
#define KERB_CROSSING_STRAY 0.7

/* m that are kept beyond that: from vehicles, and from walls and the edge of the paving. */
#define KERB_WALK_CLEARANCE 0.3
#define KERB_WALL_CLEARANCE 0.2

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

/* An arm is 2 * walkway + the end of it that is at a node. */
struct kerb_walk_node {
    struct kerb_vec at;
    float z;            /* m */
    float low, high;    /* the levels on which it is clear */
    float stray;        /* m */
    uint32_t ground;    /* the shared ground that it is on, or KERB_NONE */
    uint32_t part;      /* that it belongs to */
    uint32_t sibling;   /* the next node of that, or KERB_NONE */
    uint32_t first_arm; /* or KERB_NONE */
    bool indoors;       /* it is in a passage through a building */
    bool complete;      /* it is known to have all of its arms */
};

struct kerb_walkway {
    uint32_t ends[2];      /* nodes */
    uint32_t next_arms[2]; /* of those, or KERB_NONE */
    uint32_t part;
    uint32_t kerbs; /* the first of two in `kerbs`, or KERB_NONE if it is straight */
    float cost;     /* m of level pavement that a walker would rather take; no less than its length */
    float stray;    /* m */
    float rise;     /* m from its first end to its second, by the map's word or else by their heights */
    float level;
    uint8_t type; /* enum kerb_walkway_type */
};

/* Parts are numbered through the links, the junctions, the links again for their ends that have no pavement,
 * and the map's lines. Each builds only on those of the sorts before it. */
struct kerb_walk_part {
    uint32_t first_node; /* or KERB_NONE */
    bool laid;
};

/* Where a street's pavements meet a junction. */
struct kerb_street_end {
    uint32_t nodes[2]; /* on the right and the left as seen from there; either may be KERB_NONE */
    float bearing;     /* rad, from there */
    float width;       /* m, of the wider pavement */
};

/* What is known of the nodes that are joined to one. */
struct kerb_walk_component {
    struct kerb_box box;
    bool whole; /* no more will join them */
};

/* One thread uses them at a time. Laying moves the nodes and walkways in memory. */
struct kerb_walkways {
    struct KERB_ARRAY(struct kerb_walk_node) nodes;
    struct KERB_ARRAY(struct kerb_walkway) ways;
    /* Where long vehicles swing over a corner, people wait further back, and their crossing bends at each
     * kerb. */
    struct KERB_ARRAY(struct kerb_vec) kerbs;
    struct kerb_indices sets;                                 /* by node, as in base/algorithms/sets.h */
    struct KERB_ARRAY(struct kerb_walk_component) components; /* by the node that names a set */

    struct kerb_walk_part *parts;
    struct kerb_indices history;         /* the parts, in the order in which they were begun */
    struct kerb_street_end *street_ends; /* by 2 * link + 1 at its end, once it is laid */
    uint32_t *knots; /* by point of the map's lines: one more than its node, 0 if untried, or KERB_NONE */

    const struct kerb_world *world;
    struct kerb_sweeps sweeps;
    struct kerb_walk_obstacles obstacles;
    struct kerb_map_lines lines;
    struct kerb_box *boxes;          /* by part: it has nothing outside this */
    struct kerb_grid grid;           /* of those */
    struct kerb_groups streets;      /* by junction: the street ends that meet it */
    struct kerb_box *crossing_boxes; /* by mapped crossing */
    struct kerb_grid crossings;      /* of those */
    struct kerb_box *ground_boxes;   /* by shared ground */
    bool hilly;                      /* not all heights are 0 */
    bool failed;                     /* memory ran out */
};

/* Prepares to lay the walkways of a world that has a network. They keep clear of `rigs` too, which may be
 * NULL. Both must outlast them. False if memory ran out. The caller frees them either way. */
bool kerb_walkways_open(struct kerb_walkways *walkways, const struct kerb_world *world,
                        const struct kerb_long_rigs *rigs);
void kerb_walkways_free(struct kerb_walkways *walkways);

static inline bool kerb_walkways_failed(const struct kerb_walkways *walkways)
{
    return walkways->failed || walkways->sweeps.failed || walkways->obstacles.failed;
}

/* Lays all that reaches into a box, or everything if that is NULL. */
void kerb_walkways_lay(struct kerb_walkways *walkways, const struct kerb_box *box);

/* Gives every node and walkway that they had after such a history the number that it had then. */
void kerb_walkways_replay(struct kerb_walkways *walkways, const struct kerb_indices *history);

/* A node's first arm, once all that may meet it is laid; and the arm after another. KERB_NONE ends them. */
uint32_t kerb_walkways_first_arm(struct kerb_walkways *walkways, uint32_t node);

static inline uint32_t kerb_walkways_next_arm(const struct kerb_walkways *walkways, uint32_t arm)
{
    return walkways->ways.items[arm / 2].next_arms[arm % 2];
}

struct kerb_near_node {
    double distance; /* m */
    uint32_t part, node;
};

struct kerb_near_nodes KERB_ARRAY(struct kerb_near_node);

/* Replaces `found` with the nodes within `reach` m, the nearest first. */
void kerb_walkways_near(struct kerb_walkways *walkways, struct kerb_vec point, double reach,
                        struct kerb_near_nodes *found);

/* Whether any route leads from one node to the other. */
bool kerb_walkways_are_joined(struct kerb_walkways *walkways, uint32_t a, uint32_t b);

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
