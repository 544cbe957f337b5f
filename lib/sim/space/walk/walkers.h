/* People who walk through a town. Each keeps to its walkway, which no vehicle in a lane can touch, and
 * crosses only ground that it has closed to them. On a shared street it keeps out of every vehicle's claim.
 */
#ifndef KERB_SIM_SPACE_WALK_WALKERS_H
#define KERB_SIM_SPACE_WALK_WALKERS_H

#include "models/forces/driver.h"
#include "sim/vehicles.h"

enum kerb_walk_model {
    KERB_WALK_SOCIAL,
    KERB_WALK_STEERING
};

/* Every walk is in one of the first four. */
struct kerb_walk_tally {
    uint32_t unroutable, waiting, running, arrived;
    double trip_seconds; /* summed over those that arrived */
    uint64_t crossings;  /* of roads, begun */
    uint64_t diagonals;  /* those that were not square-on */
    double kerb_seconds; /* of waiting, summed over those */
};

struct kerb_traffic_events KERB_ARRAY(struct kerb_traffic_event);
struct kerb_passers KERB_ARRAY(struct kerb_passer);

struct kerb_walkers;

/* Finds the ends of the demand's walks in town. A walk is numbered as its area trip, after all the trips in
 * lanes. It borrows the scenario's parts and the traffic. `model` is copied. NULL if memory ran out. */
struct kerb_walkers *kerb_walkers_create(const struct kerb_scenario *scenario, struct kerb_vehicles *traffic,
                                         const struct kerb_space_model *model, enum kerb_walk_model gait,
                                         struct kerb_warnings *warnings);
void kerb_walkers_free(struct kerb_walkers *walkers);

/* Moves everyone by one step of the model, among the vehicles of shared streets. */
void kerb_walkers_move(struct kerb_walkers *walkers, const struct kerb_sighting *vehicles,
                       uint32_t vehicle_count);

/* Between two steps of the traffic: arrivals, departures, and who steps off the kerb. It appends the events.
 * False if memory has run out, here or in any move. */
bool kerb_walkers_decide(struct kerb_walkers *walkers, const struct kerb_sighting *vehicles,
                         uint32_t vehicle_count, struct kerb_traffic_events *events);

/* Replaces `passers` with all who are in the box. False if memory ran out. */
bool kerb_walkers_within(const struct kerb_walkers *walkers, const struct kerb_box *box,
                         struct kerb_passers *passers);

const struct kerb_walk_tally *kerb_walkers_tally(const struct kerb_walkers *walkers);

/* Fills a sample for each who is running, and returns how many there are. */
uint32_t kerb_walkers_sample(const struct kerb_walkers *walkers, struct kerb_sample *samples);

#endif
