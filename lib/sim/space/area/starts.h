/* How trips within areas begin. */
#ifndef KERB_SIM_SPACE_AREA_STARTS_H
#define KERB_SIM_SPACE_AREA_STARTS_H

#include "sim/space/state/state.h"

/* Why a trip turns out to be unroutable. */
enum obstacle {
    NO_OBSTACLE,
    NO_ROOM_AT_START,
    NO_ROOM_AT_GOAL,
    NO_WAY,
    NO_COURSE
};

/* departures.c */
bool kerb_areas_insert(struct kerb_space *space, uint32_t trip);
void kerb_areas_refuse(struct kerb_space *space, const struct visit *visit, enum obstacle cause);
void kerb_areas_depart(struct kerb_space *space, struct visit *visit);
double kerb_areas_desired_speed(const struct kerb_space *space, const struct visit *visit);
/* Takes note of the sizes of the vehicles that will soon come. */
void kerb_areas_foresee(struct kerb_space *space);

/* entries.c */
/* False if it is to wait, behind one that is absent at the same place. */
bool kerb_entries_line_up(struct kerb_space *space, const struct visit *visit, struct kerb_ground *ground);
void kerb_entries_try(struct kerb_space *space);
bool kerb_entries_take(struct kerb_space *space, const struct visit *visit, struct kerb_ground *ground,
                       struct kerb_vec facing, double speed);

#endif
