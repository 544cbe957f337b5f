/* What every model of traffic reports. */
#ifndef KERB_SIM_TALLY_H
#define KERB_SIM_TALLY_H

#include "demand/demand.h"
#include "sim/traveller.h"

/* Every trip is in one of the first four, unless it is elsewhere than in the territory. */
struct kerb_tally {
    uint32_t unroutable, waiting, running, arrived;
    uint64_t updates;      /* vehicles moved, summed over steps */
    double trip_seconds;   /* summed over those that arrived */
    uint64_t lane_changes; /* of both sorts */
    uint64_t imperative_changes;
    uint64_t missed_turns;     /* for want of the right lane */
    uint64_t reroutes;         /* round jams */
    uint64_t gridlocks_undone; /* by a driver who took another exit */
};

struct kerb_traffic_event {
    double time;     /* s */
    double distance; /* m driven by one that arrives */
    uint32_t trip;
    bool arrival; /* or else a departure */
};

/* Counts the trips that start in a territory, which may be NULL for all, as unroutable or waiting. Returns
 * the set of kinds that the routable ones have, wherever they start. */
unsigned kerb_tally_trips(struct kerb_tally *tally, const struct kerb_demand *demand,
                          const struct kerb_territory *territory);

void kerb_tally_add(struct kerb_tally *sum, const struct kerb_tally *more);

#endif
