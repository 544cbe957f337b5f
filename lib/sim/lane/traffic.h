/* Vehicles in lanes. Equal inputs give equal results, for any number of threads and any instruction set. No
 * vehicle ever touches another, jumps, or leaves before it has arrived. */
#ifndef KERB_SIM_LANE_TRAFFIC_H
#define KERB_SIM_LANE_TRAFFIC_H

#include "demand/traits.h"
#include "models/following/choice.h"
#include "sim/core/jams.h"
#include "sim/junction/signals.h"
#include "sim/tally.h"

struct kerb_traffic_settings {
    enum kerb_driver_model model;
    double step; /* s, above 0 and at most 1 */
    uint64_t seed;
    int threads;                            /* 0 for all cores */
    bool plain;                             /* do without AVX2 */
    const struct kerb_territory *territory; /* borrowed; NULL for the whole network */
    uint32_t
        zone_size; /* the fewest vehicles that a thread takes on; 0 for the usual. It changes the result */
};

/* What a run is made of. The traffic borrows all of it. */
struct kerb_scenario {
    const struct kerb_world *world; /* with a network */
    const struct kerb_router *router;
    const struct kerb_demand *demand;
    const struct kerb_parameters *parameters;
};

struct kerb_traffic;

/* The traffic at time 0. NULL on failure. */
struct kerb_traffic *kerb_traffic_create(const struct kerb_scenario *scenario,
                                         const struct kerb_traffic_settings *settings,
                                         struct kerb_error *error);
void kerb_traffic_free(struct kerb_traffic *traffic);

/* False only if memory ran out, after which the traffic can only be freed. */
bool kerb_traffic_step(struct kerb_traffic *traffic, struct kerb_error *error);

double kerb_traffic_time(const struct kerb_traffic *traffic);
const struct kerb_tally *kerb_traffic_tally(const struct kerb_traffic *traffic);

/* The departures and then the arrivals of the last step, or of time 0. */
const struct kerb_traffic_event *kerb_traffic_events(const struct kerb_traffic *traffic, uint32_t *count);

/* Fills a sample for each running vehicle, with its trip as the agent, and returns how many there are. Their
 * order seldom changes from one step to the next. Unless `posed`, those in the middle of a lane are left
 * unposed.
 */
uint32_t kerb_traffic_sample(const struct kerb_traffic *traffic, bool posed, struct kerb_sample *samples);

enum kerb_colour kerb_traffic_colour(const struct kerb_traffic *traffic, uint32_t signal);

/* Fills `jams` with the worst, the very worst first, and returns how many there are. */
uint32_t kerb_traffic_worst_jams(const struct kerb_traffic *traffic, struct kerb_jam *jams, uint32_t most);

#endif
