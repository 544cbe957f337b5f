/* Keeps restrictions, closures, stops and demand in their places when a graph's edges are divided, renumbered
 * or removed. */
#ifndef KERB_NET_DIVISION_H
#define KERB_NET_DIVISION_H

#include "net/graph.h"

/* The graph has its new edges. Old edge e has become those from first_parts[e] up to first_parts[e + 1], in
 * its own order, or none. A stop on an edge that is gone goes too, with a warning, and any trip that needs
 * such an edge will be unroutable. False if memory ran out. */
bool kerb_graph_follow_division(struct kerb_graph *graph, const uint32_t *first_parts,
                                struct kerb_warnings *warnings);

/* Drops the vertices that no edge meets. False if memory ran out. */
bool kerb_graph_drop_loose_vertices(struct kerb_graph *graph);

#endif
