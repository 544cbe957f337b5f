/* The signals that traffic along a named street meets, and when. */
#ifndef KERB_LAYOUT_SIGNALS_WAVES_H
#define KERB_LAYOUT_SIGNALS_WAVES_H

#include "net/network.h"

struct kerb_wave_point {
    uint32_t controller, signal; /* the signal of those who keep to the street */
    double seconds;              /* from the start of the street to its stop line */
};

struct kerb_wave KERB_ARRAY(struct kerb_wave_point);

bool kerb_link_is_called(const struct kerb_graph *graph, const struct kerb_network *network, uint32_t link,
                         const char *street);

/* Lists them in the order of travel in a direction, each controller once. `speed` is m/s, or 0 for the limit.
 * Where the street is broken, traffic is taken to go straight to its next piece. False if memory ran out. */
bool kerb_wave_trace(struct kerb_wave *wave, const struct kerb_graph *graph,
                     const struct kerb_network *network, const char *street, struct kerb_vec direction,
                     double speed);

#endif
