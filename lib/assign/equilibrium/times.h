/* The times that a run has measured, by time of day: of each turn, and of waiting to set off on each link. */
#ifndef KERB_ASSIGN_EQUILIBRIUM_TIMES_H
#define KERB_ASSIGN_EQUILIBRIUM_TIMES_H

#include "assign/trial.h"
#include "route/delays.h"

struct kerb_measured_times {
    const struct kerb_network *network;
    const struct kerb_router *router;
    struct kerb_delays delays;
    float *waits; /* s, by link and then by the interval in which a trip is due */
};

/* For trips that are due from `begin` until `end`, s. False if memory ran out; they must still be freed. */
bool kerb_measured_times_create(struct kerb_measured_times *times, const struct kerb_network *network,
                                const struct kerb_router *router, double begin, double end);
void kerb_measured_times_free(struct kerb_measured_times *times);

/* Replaces them with those of the motor vehicles of a run. False if memory ran out. */
bool kerb_measured_times_take(struct kerb_measured_times *times, const struct kerb_trial *run);

/* Adds the waits for roads that a scheme closes to cars, on which nobody has been to measure them. */
void kerb_measured_times_close_roads(struct kerb_measured_times *times, const struct kerb_scheme *scheme,
                                     const struct kerb_groups *arc_links);

/* The seconds for which a trip that is due on a link waits to set off. */
double kerb_measured_wait(const struct kerb_measured_times *times, uint32_t link, double due);

#endif
