/* Searches in a hierarchy. They need no heap, since all that a node can rise to are its ancestors.
 *
 * A search begins, adds its goals and aims at them. It may then either add starts and meet the goals, or ask
 * for the cost from any number of nodes. */
#ifndef KERB_ROUTE_HIERARCHY_CLIMB_H
#define KERB_ROUTE_HIERARCHY_CLIMB_H

#include "route/hierarchy/hierarchy.h"

struct kerb_foothold {
    uint64_t cost;
    uint32_t arc;   /* by which it was reached, or KERB_NONE */
    uint32_t round; /* the rest is stale unless this is the search's */
};

/* The scratch space of one thread. Each pair is by slope: from the starts, and towards the goals. */
struct kerb_climb {
    const struct kerb_weights *weights;
    uint32_t node_count, round;
    uint64_t limit;
    size_t work;                        /* the arcs that it has followed to give costs from nodes */
    struct kerb_foothold *footholds[2]; /* for each node */
    uint32_t *reached[2];               /* nodes, each ahead of its descendants */
    uint32_t reached_counts[2];
    uint32_t *stack; /* of arcs */
};

/* For hierarchies of up to so many nodes. False if memory ran out; it must still be freed. */
bool kerb_climb_create(struct kerb_climb *climb, uint32_t node_count);
void kerb_climb_free(struct kerb_climb *climb);

/* Only paths that cost less than `limit` will count. */
void kerb_climb_begin(struct kerb_climb *climb, const struct kerb_weights *weights, uint64_t limit);

/* Adds a start if the slope is rising, and otherwise a goal, with what it costs to use it. */
void kerb_climb_add_end(struct kerb_climb *climb, enum kerb_slope slope, uint32_t node, uint64_t cost);

void kerb_climb_aim(struct kerb_climb *climb);

/* The cost of the cheapest path, whose nodes it lists, and their count, which is 0 if there is none. `path`
 * has room for every node. */
uint64_t kerb_climb_meet(struct kerb_climb *climb, uint32_t *path, uint32_t *count);

/* The cost from a node to the goals, or else at least the limit (Strasser and Zeitz, 2021). */
uint64_t kerb_climb_cost_from(struct kerb_climb *climb, uint32_t node);

#endif
