/* A customizable contraction hierarchy (Dibbelt, Strasser and Wagner, 2016) of a directed graph.
 *
 * Nodes are known by their ranks. An arc joins two of them wherever some path does so by lower nodes alone,
 * so any cheapest path is a run of rising arcs and then one of falling arcs. That shape holds for all costs,
 * and weighing it for new ones takes one pass. */
#ifndef KERB_ROUTE_HIERARCHY_HIERARCHY_H
#define KERB_ROUTE_HIERARCHY_HIERARCHY_H

#include "base/array.h"

#include <stdatomic.h>

/* The cost of no path. Two costs up to this can be added. */
#define KERB_NO_PATH (UINT64_C(1) << 62)

/* An arc is kept by its lower end, in the list numbered 2 * rank + slope. */
enum kerb_slope {
    KERB_RISING,
    KERB_FALLING
};

/* An arc between a node and a lower one, and the run of the lower one's arcs that carry a path on from there
 * to above the node. */
struct kerb_fan {
    uint32_t arc, first, end;
};

struct kerb_hierarchy {
    uint32_t node_count, edge_count;
    uint32_t *parents; /* for each node, or KERB_NONE: the upper ends of its arcs are among its ancestors */
    uint32_t *first_arc, *first_fan; /* for each list, and one more */
    struct kerb_indices tops;        /* for each arc, its upper end; ascending within a list */
    struct kerb_indices lists;       /* for each arc */
    struct KERB_ARRAY(struct kerb_fan) fans;
    uint32_t *arcs_of_edges; /* KERB_NONE for a loop */
    double weighing_work;    /* the pairs of arcs that one weighing adds up */
    double climbing_work;    /* the arcs that a search from one end to the other follows, on average */
};

struct kerb_ranked_edge {
    uint32_t from, to;
};

/* False if memory ran out, or if it would have over `most_arcs`. It must be freed either way. */
bool kerb_hierarchy_build(struct kerb_hierarchy *hierarchy, uint32_t node_count,
                          const struct kerb_ranked_edge *edges, uint32_t edge_count, size_t most_arcs);
void kerb_hierarchy_free(struct kerb_hierarchy *hierarchy);

/* A hierarchy under one set of costs. All zeros at first. */
struct kerb_weights {
    const struct kerb_hierarchy *hierarchy;
    struct KERB_ARRAY(uint64_t) costs; /* for each arc */
    /* For each arc, what it stands for, or 0 until a path has needed that. Searches share what they find. */
    struct KERB_ARRAY(_Atomic uint64_t) contents;
};

/* Takes a cost above 0 for each edge, in place of any before. False if memory ran out. */
bool kerb_weigh(struct kerb_weights *weights, const struct kerb_hierarchy *hierarchy, const uint64_t *costs);
void kerb_weights_free(struct kerb_weights *weights);

#endif
