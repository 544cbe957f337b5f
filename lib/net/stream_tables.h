/* How a graph and a lane network are stored: the tables of formats/stream.md, and the range of each value. */
#ifndef KERB_NET_STREAM_TABLES_H
#define KERB_NET_STREAM_TABLES_H

#include "base/stream/schema.h"
#include "net/network.h"

/* In each, the first table is the owner's own row. */
extern const struct kerb_schema kerb_graph_schema;   /* of a struct kerb_graph */
extern const struct kerb_schema kerb_network_schema; /* of a struct kerb_network */

/* After reading, and before any check: gives the lanes that were stored without an access that of their link.
 */
void kerb_network_fill_access(struct kerb_network *network);

#endif
