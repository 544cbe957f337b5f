/* What links and turns cost a route: seconds on empty roads, with penalties for what holds a driver up. */
#ifndef KERB_ROUTE_COSTS_H
#define KERB_ROUTE_COSTS_H

#include "net/network.h"

/* Along the link's kerbside lane. */
double kerb_link_cost(const struct kerb_network *network, enum kerb_kind kind, uint32_t link);

/* From the end of one lane to the start of the next. */
double kerb_connection_cost(const struct kerb_network *network, enum kerb_kind kind,
                            const struct kerb_connection *connection);

#endif
