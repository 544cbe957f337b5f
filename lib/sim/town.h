/* What goes on in a town beside its lanes: people walking, and vehicles in shared streets. Both move in the
 * short steps of the shared-space model, and meet the traffic between its own. */
#ifndef KERB_SIM_TOWN_H
#define KERB_SIM_TOWN_H

#include "sim/space/street/streets.h"
#include "sim/vehicles.h"

struct kerb_town_tally {
    bool has_walks, has_streets;
    struct kerb_walk_tally walks;
    struct kerb_street_tally streets;
    uint64_t updates; /* agents moved, summed over the traffic's steps */
};

struct kerb_town;

/* Whether a run has walks in town or a shared street. */
bool kerb_town_is_needed(const struct kerb_scenario *scenario);

/* The town at time 0, and the vehicles on its roads, which the caller steps and frees. `settings` has no
 * territory. After a failure it is NULL, and there is nothing to free. */
struct kerb_town *kerb_town_create(const struct kerb_scenario *scenario,
                                   const struct kerb_traffic_settings *settings, struct kerb_detail detail,
                                   enum kerb_walk_model gait, struct kerb_vehicles **vehicles,
                                   struct kerb_warnings *warnings, struct kerb_error *error);
void kerb_town_free(struct kerb_town *town);

/* After each step of the traffic. False only if memory ran out. */
bool kerb_town_step(struct kerb_town *town, struct kerb_error *error);

struct kerb_town_tally kerb_town_tally(const struct kerb_town *town);

/* Adds its trips to those of the lanes. */
void kerb_town_count(const struct kerb_town *town, struct kerb_tally *tally);

/* As for the traffic, after whose events these come. A walk is numbered as its area trip, after all the trips
 * in lanes. */
const struct kerb_traffic_event *kerb_town_events(const struct kerb_town *town, uint32_t *count);
uint32_t kerb_town_sample(const struct kerb_town *town, struct kerb_sample *samples);

#endif
