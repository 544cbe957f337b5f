/* People who walk through a town. Each keeps to its walkway, which no vehicle in a lane can touch, and
 * crosses only ground that it has closed to them. They are part of the crowd, which moves them: this gives
 * them their aims, and holds them at kerbs. */
#ifndef KERB_SIM_SPACE_WALKS_WALKS_H
#define KERB_SIM_SPACE_WALKS_WALKS_H

#include "sim/space/state/state.h"

/* Makes space->walkers, finds the ends of the demand's walks in town, and refuses those that have none. False
 * if memory ran out. The next four calls do nothing without it. */
bool kerb_walks_prepare(struct kerb_space *space);
void kerb_walks_archive(struct kerb_walkers *walkers, struct kerb_archive *archive);
void kerb_walks_free(struct kerb_walkers *walkers);

/* Before each step of the model: takes each on along its route, and sets its aim and its ground. */
void kerb_walks_guide(struct kerb_space *space);

/* Between two steps of the traffic: decides who steps off the kerb. */
void kerb_walks_decide(struct kerb_space *space);

/* False if the trip is to wait. */
bool kerb_walks_insert(struct kerb_space *space, uint32_t trip);

/* Within a step, on any thread. The first takes the step of one who stands or steers, and is false for one
 * whom forces are to move. The second keeps it on its walkway. */
bool kerb_walk_steer(const struct kerb_space *space, struct pedestrian *pedestrian,
                     const struct kerb_walker_view *view);
void kerb_walk_end_stride(const struct kerb_space *space, struct pedestrian *pedestrian,
                          const struct kerb_walker_view *view, struct kerb_vec before);

/* Begins to load what a step will need of it. */
void kerb_person_fetch(const struct person *person);

void kerb_person_archive(struct kerb_space *space, struct pedestrian *pedestrian,
                         struct kerb_archive *archive);
void kerb_person_free(struct person *person);

#endif
