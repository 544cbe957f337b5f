/* The cycle of one controller, and how it is shared among the phases. Times are s. */
#ifndef KERB_LAYOUT_SIGNALS_SPLITS_H
#define KERB_LAYOUT_SIGNALS_SPLITS_H

#include "net/network.h"

double kerb_cycle_of(const struct kerb_network *network, uint32_t controller);

/* With every green at its least. */
double kerb_least_cycle(const struct kerb_network *network, uint32_t controller);

/* How far into the cycle a signal's longest green begins. */
double kerb_green_start(const struct kerb_network *network, uint32_t controller, uint32_t signal);

/* Sets the flow ratio of each of the network's phases: that of its busiest lane, over the saturation flow.
 * `flows` is as a struct kerb_flow_source gives it. False if memory ran out. */
bool kerb_flow_ratios(const struct kerb_network *network, const float *flows, double saturation_flow,
                      double *ratios);

/* The sum of a controller's ratios. At 1 or more no cycle can serve its traffic. */
double kerb_critical_ratio(const struct kerb_network *network, uint32_t controller, const double *ratios);

/* Webster's cycle of least delay, within what is practical. */
double kerb_best_cycle(const struct kerb_network *network, uint32_t controller, const double *ratios);

/* Shares a cycle, no shorter than the least, in proportion to the ratios; or to the present greens if those
 * are NULL or all 0. */
void kerb_share_cycle(struct kerb_network *network, uint32_t controller, double cycle, const double *ratios);

/* Lengthens a signal's green, for a wave, with time from the stages in which it is red. With ratios it takes
 * all that their traffic can spare, and without, enough for half the cycle. None goes below its least. */
void kerb_widen_green(struct kerb_network *network, uint32_t controller, uint32_t signal,
                      const double *ratios);

#endif
