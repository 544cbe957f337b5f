/* Hands agents into an area, and tells where they arrived, for runs that start from recorded tracks. */
#ifndef KERB_SIM_SPACE_AREA_AREAS_H
#define KERB_SIM_SPACE_AREA_AREAS_H

#include "sim/core/core.h"

/* Starts a trip that waits, at once, at exactly its start with this heading (rad) and speed (m/s). False if
 * someone or a wall is in the way, and then it goes on waiting. A vehicle needs the ground to stop in too. */
bool kerb_areas_hand_in(struct kerb_engine *engine, uint32_t trip, double heading, double speed);

/* Where a trip was when it arrived. */
struct kerb_vec kerb_areas_arrival(const struct kerb_engine *engine, uint32_t trip);

#endif
