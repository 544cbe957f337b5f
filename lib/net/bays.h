/* The shape of bus bays, and of the way through one. */
#ifndef KERB_NET_BAYS_H
#define KERB_NET_BAYS_H

#include "net/network.h"

/* m of lane over which a bay opens, and over which it closes. */
#define KERB_BAY_TAPER 12.0

/* The first of a lane's bays, or else of a later lane's, or else the end of the network's. */
const struct kerb_bay *kerb_bays_from(const struct kerb_network *network, uint32_t lane);

static inline bool kerb_bay_is_on(const struct kerb_network *network, const struct kerb_bay *bay,
                                  uint32_t lane)
{
    return (size_t)(bay - network->bays.items) < network->bays.count && bay->lane == lane;
}

/* m to the left of its lane's middle at which the middle of a bay lies, abreast of a position. */
double kerb_bay_offset(const struct kerb_bay *bay, double position);

/* The positions of a body's centre at which any of it is out of line. */
static inline struct kerb_stretch kerb_bay_reach(const struct kerb_bay *bay, double half_length)
{
    return (struct kerb_stretch){(float)(bay->stretch.from - KERB_BAY_TAPER - half_length),
                                 (float)(bay->stretch.to + KERB_BAY_TAPER + half_length)};
}

/* Moves the pose of a body from its lane into a bay. Both its ends keep to the bay's middle, so neither
 * swings out. */
void kerb_bay_steer(const struct kerb_bay *bay, double position, double half_length, struct kerb_vec *centre,
                    float *heading);

#endif
