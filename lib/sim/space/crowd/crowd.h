/* The stages that move every pedestrian, on walkways and on open ground alike. */
#ifndef KERB_SIM_SPACE_CROWD_CROWD_H
#define KERB_SIM_SPACE_CROWD_CROWD_H

#include "sim/space/state/state.h"

/* crowd_index.c */
void kerb_crowd_index_update(struct kerb_space *space);
/* Fills space->found with the slots of all who are within `range` of a point, and perhaps others. */
void kerb_crowd_index_find(struct kerb_space *space, struct kerb_vec at, double range);
void kerb_crowd_index_archive(struct crowd_index *index, struct kerb_archive *archive);
void kerb_crowd_index_free(struct crowd_index *index);

/* crowd.c */
void kerb_crowd_walk(struct kerb_space *space);
/* Gives one in an area a way for its leg from where it is. False, and it keeps the old, if there is none. */
bool kerb_crowd_find_way(struct kerb_space *space, struct pedestrian *pedestrian);
/* The same for the way in space->way. */
bool kerb_crowd_take_way(struct kerb_space *space, struct pedestrian *pedestrian);
struct kerb_goal kerb_crowd_goal(const struct kerb_space *space, const struct pedestrian *pedestrian);

/* queues.c */
void kerb_crowd_heed_queues(struct kerb_space *space);

#endif
