/* Puts vehicles on the road. */
#ifndef KERB_SIM_LANE_TRIPS_DEPARTURES_H
#define KERB_SIM_LANE_TRIPS_DEPARTURES_H

#include "sim/lane/state/queues.h"

/* Where a vehicle could come on to the road. */
struct opening {
    uint32_t lane; /* or KERB_NONE */
    uint8_t margins;
    double position;
    struct neighbours neighbours;
    double speed;
    uint32_t leg; /* of its route */
    struct required_changes required;
    double merit; /* the greater the better */
};

bool kerb_lanes_insert(struct kerb_engine *engine, uint32_t number);

/* Gives a new vehicle its first occupancy. */
void kerb_departure_occupy(struct kerb_lane_engine *traffic, uint32_t slot, const struct opening *opening);

#endif
