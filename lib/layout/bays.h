/* Bus bays beside the lanes. */
#ifndef KERB_LAYOUT_BAYS_H
#define KERB_LAYOUT_BAYS_H

#include "net/network.h"

/* Gives a bay to each stop that has one or that a stored trip parks at, and warns where there is no room.
 * False if memory ran out. */
bool kerb_lay_bays(const struct kerb_graph *graph, struct kerb_network *network,
                   struct kerb_warnings *warnings);

#endif
