/* Whether a vehicle is sure to get through a junction to somewhere that it may stand. */
#ifndef KERB_SIM_LANE_JUNCTIONS_ROOM_H
#define KERB_SIM_LANE_JUNCTIONS_ROOM_H

#include "sim/lane/junctions/request.h"

/* As in struct kerb_entry_calls. */
enum kerb_answer kerb_room_find(struct kerb_request *asked);

/* For one that stands at its line with no room: claims the next, or looks for another way. */
enum outcome kerb_room_wait(const struct request *request);

/* A short lane holds few who have not reserved their way on, so the first of those asks early for the sake of
 * one behind. */
void kerb_room_urge(struct partition *partition, uint32_t lane);

/* For one who stands at a red light, and whose exit others may have filled before each of its greens. */
void kerb_room_keep(const struct request *request);

#endif
