/* Vehicles in shared streets. They leave their lanes at the gates, move under the shared-space model along
 * courses that follow their routes, and rejoin a lane with their id, route and speed. Vehicles in lanes are
 * held back behind those that have left, so a queue reaches across the boundary in both directions. */
#ifndef KERB_SIM_SPACE_STREET_STREETS_H
#define KERB_SIM_SPACE_STREET_STREETS_H

#include "sim/space/walk/walkers.h"

/* The first three count only the trips that start, are or end in a shared street. */
struct kerb_street_tally {
    uint32_t waiting, running, arrived;
    double trip_seconds;    /* summed over those that arrived */
    uint64_t detours;       /* taken for want of room */
    uint64_t visits;        /* by vehicles, completed */
    double metres, seconds; /* that vehicles have driven there */
};

struct kerb_streets;

/* It borrows the scenario's parts, and copies `model`. NULL if memory ran out. */
struct kerb_streets *kerb_streets_create(const struct kerb_scenario *scenario,
                                         const struct kerb_space_model *model);
void kerb_streets_free(struct kerb_streets *streets);

/* The rest of the network, for the traffic in lanes. */
const struct kerb_territory *kerb_streets_territory(const struct kerb_streets *streets);

/* Moves every vehicle by one step of the model. `walkers` may be NULL. */
void kerb_streets_move(struct kerb_streets *streets, const struct kerb_walkers *walkers);

/* Between two steps of the traffic: hands vehicles over both ways, and lets them set off and arrive. It
 * appends the events. False if memory has run out, here or in any move. */
bool kerb_streets_exchange(struct kerb_streets *streets, struct kerb_traffic *traffic,
                           const struct kerb_walkers *walkers, struct kerb_traffic_events *events);

/* The vehicles as pedestrians see them, until the next move or exchange. */
const struct kerb_sighting *kerb_streets_sightings(const struct kerb_streets *streets, uint32_t *count);

const struct kerb_street_tally *kerb_streets_tally(const struct kerb_streets *streets);

/* Fills a sample for each running vehicle, with the lane or path that it is following, and returns how many.
 */
uint32_t kerb_streets_sample(const struct kerb_streets *streets, struct kerb_sample *samples);

#endif
