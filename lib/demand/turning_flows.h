/* The traffic that a demand sends through each turn, by which signals are timed. */
#ifndef KERB_DEMAND_TURNING_FLOWS_H
#define KERB_DEMAND_TURNING_FLOWS_H

#include "demand/demand.h"

/* Adds to `flows`, by kerb_turn_number, the cars an hour that the trips of the busiest hour make on their
 * quickest routes. A truck or a bus counts as two, and a bicycle as a fifth. A demand of under an hour is
 * scaled up. `settings` is a struct kerb_demand_settings; without a path, the graph's own demand is taken. */
bool kerb_count_turning_flows(const void *settings, const struct kerb_graph *graph,
                              const struct kerb_network *network, float *flows,
                              struct kerb_warnings *warnings, struct kerb_error *error);

#endif
