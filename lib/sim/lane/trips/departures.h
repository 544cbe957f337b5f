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

/* Gives a traveller a slot, or KERB_NONE. If it is refused after all, the traveller keeps its itinerary. */
uint32_t kerb_departure_admit(struct kerb_lane_engine *traffic, const struct kerb_traveller *traveller);
void kerb_departure_refuse(struct kerb_lane_engine *traffic, uint32_t slot);

/* Sets one off from a bay that it has wanted to leave `since` then. Returns its slot, or KERB_NONE. */
uint32_t kerb_departure_resume(struct kerb_lane_engine *traffic, const struct kerb_traveller *traveller,
                               double since);

/* Gives a new vehicle its first occupancy. */
void kerb_departure_occupy(struct kerb_lane_engine *traffic, uint32_t slot, const struct opening *opening);

#endif
