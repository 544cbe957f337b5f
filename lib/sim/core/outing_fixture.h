/* Runs a town on the world of layout/shared_street_fixture.h. Every step is audited by geometry alone: the
 * test fails if a vehicle touches anyone, if anyone jumps, or if a vehicle brakes harder than it can. In
 * a run with cells, vehicles may touch one another and stop at once. */
#ifndef KERB_SIM_CORE_OUTING_FIXTURE_H
#define KERB_SIM_CORE_OUTING_FIXTURE_H

#include "layout/shared_street_fixture.h"
#include "sim/core/drive_fixture.h"

/* A street 400 m long, from west to east. Its middle node has the tags given. */
#define KERB_LONG_STREET(middle, way) "n1 -200 0\nn2 0 0: " middle "\nn3 200 0\nw1 1 2 3: " way "\n"

struct kerb_outing {
    const char *set;                    /* as kerb_drive takes it */
    const char *trips;                  /* rows of id,depart,from_x,from_y,to_x,to_y,kind[,speed]; or NULL */
    struct kerb_demand_settings demand; /* beside those */
    enum kerb_walk_model gait;
    enum kerb_driver_model model;
    const struct kerb_focus *focus;
    double step; /* s; 0 for half a second */
    /* Sees each sample, unless NULL. */
    void (*watch)(const struct kerb_core *core, enum kerb_kind kind, const struct kerb_sample *sample);
};

/* Of the latest outing, in which every trip that had a route arrived. */

extern struct kerb_tally whole_tally;

void kerb_go_out(struct kerb_outing outing);

#endif
