/* Judges whether a driver who is held up can pass across the centre line, and plans the manoeuvre. */
#ifndef KERB_SIM_LANE_PASSING_PASS_PLAN_H
#define KERB_SIM_LANE_PASSING_PASS_PLAN_H

#include "sim/lane/driving/passes.h"

struct pass_plan {
    struct pass pass;             /* all but its closures */
    struct kerb_closure oncoming; /* that keeps the other lane clear */
    uint32_t foremost;            /* the occupancy of the last that it passes */
};

/* For the occupancy of a driver who is next behind an obstacle. False if the driver must wait. */
bool kerb_pass_plan(const struct kerb_lane_engine *traffic, const struct occupancy *own,
                    struct pass_plan *plan);

/* The least gap, m, that a passer leaves as it pulls in ahead of a vehicle at some speed. */
static inline double return_gap(const struct vehicle *passed, double speed)
{
    const double seconds = 0.6;
    return passed->standing_gap + speed * seconds;
}

#endif
