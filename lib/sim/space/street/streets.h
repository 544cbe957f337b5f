/* Vehicles in shared streets. They leave their lanes at the gates, move under the shared-space model along
 * courses that follow their routes, and rejoin a lane with their id, route and speed. Vehicles in lanes are
 * held back behind those that have left, so a queue reaches across the boundary in both directions. */
#ifndef KERB_SIM_SPACE_STREET_STREETS_H
#define KERB_SIM_SPACE_STREET_STREETS_H

#include "sim/space/walk/walkers.h"

struct kerb_streets;

/* It copies `model`. NULL if memory ran out. */
struct kerb_streets *kerb_streets_create(struct kerb_junctions *junctions,
                                         const struct kerb_space_model *model);
void kerb_streets_archive(struct kerb_streets *streets, struct kerb_archive *archive);
void kerb_streets_free(struct kerb_streets *streets);

/* Moves every vehicle by one step of the model. `walkers` may be NULL. */
void kerb_streets_move(struct kerb_streets *streets, const struct kerb_walkers *walkers);

/* As an engine's calls. */
void kerb_streets_hand_over(struct kerb_streets *streets);
bool kerb_streets_insert(struct kerb_streets *streets, uint32_t number, const struct kerb_walkers *walkers);
void kerb_streets_plan(struct kerb_streets *streets);
struct kerb_room kerb_streets_room(const struct kerb_streets *streets, uint32_t gated);
bool kerb_streets_take(struct kerb_streets *streets, const struct kerb_traveller *traveller);

/* The vehicles as pedestrians see them, until one comes or goes. */
const struct kerb_sighting *kerb_streets_sightings(struct kerb_streets *streets, uint32_t *count);

/* Fills a sample for each running vehicle, with the lane or connection that it is following, and returns how
 * many. */
uint32_t kerb_streets_sample(const struct kerb_streets *streets, struct kerb_sample *samples);

#endif
