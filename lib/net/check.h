/* The promises of graph.h and network.h that span more than one value: references, ranges of rows, and order.
 * With the ranges in stream_tables.c, they are all that code which follows an index relies on. */
#ifndef KERB_NET_CHECK_H
#define KERB_NET_CHECK_H

#include "base/error.h"
#include "net/network.h"

bool kerb_graph_check(const struct kerb_graph *graph, struct kerb_error *error);

/* The graph must have passed its own check. */
bool kerb_network_check(const struct kerb_network *network, const struct kerb_graph *graph,
                        struct kerb_error *error);

#endif
