/* People who walk through a town. Each keeps to its walkway, which no vehicle in a lane can touch, and
 * crosses only ground that it has closed to them. On a shared street it keeps out of every vehicle's claim.
 */
#ifndef KERB_SIM_SPACE_WALK_WALKERS_H
#define KERB_SIM_SPACE_WALK_WALKERS_H

#include "models/forces/driver.h"
#include "sim/junction/junctions.h"

struct kerb_passers KERB_ARRAY(struct kerb_passer);

struct kerb_walkers;

/* Finds the ends of the demand's walks in town, and refuses those that have none. `model` is copied. NULL if
 * memory ran out. */
struct kerb_walkers *kerb_walkers_create(struct kerb_junctions *junctions,
                                         const struct kerb_space_model *model);
void kerb_walkers_archive(struct kerb_walkers *walkers, struct kerb_archive *archive);
void kerb_walkers_free(struct kerb_walkers *walkers);

/* Moves everyone by one step of the model, among the vehicles of shared streets. */
void kerb_walkers_move(struct kerb_walkers *walkers, const struct kerb_sighting *vehicles,
                       uint32_t vehicle_count);

/* After those moves, in this order: ends the walks that are over; tries to start one; and decides who steps
 * off the kerb. */
void kerb_walkers_arrive(struct kerb_walkers *walkers);
bool kerb_walkers_insert(struct kerb_walkers *walkers, uint32_t trip, const struct kerb_sighting *vehicles,
                         uint32_t vehicle_count);
void kerb_walkers_decide(struct kerb_walkers *walkers);

/* Replaces `passers` with all who are in the box. False if memory ran out. */
bool kerb_walkers_within(const struct kerb_walkers *walkers, const struct kerb_box *box,
                         struct kerb_passers *passers);

/* Fills a sample for each who is running, and returns how many there are. */
uint32_t kerb_walkers_sample(const struct kerb_walkers *walkers, struct kerb_sample *samples);

#endif
