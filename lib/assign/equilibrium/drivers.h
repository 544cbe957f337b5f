/* The trips whose routes an assignment may change. Each becomes a row of its own in the stored demand, with
 * the id and the type that it had, and so the same driver. */
#ifndef KERB_ASSIGN_EQUILIBRIUM_DRIVERS_H
#define KERB_ASSIGN_EQUILIBRIUM_DRIVERS_H

#include "assign/store.h"
#include "assign/trial.h"

enum {
    KERB_DRIVER_ENDS = 2 /* the sides of a street */
};

struct kerb_driver_route {
    struct kerb_spot start, goal;
    struct kerb_indices legs; /* owned */
};

struct kerb_driver_ends {
    struct kerb_spot spots[KERB_DRIVER_ENDS];
    uint32_t count;
};

struct kerb_route_chooser {
    const struct kerb_trip *trip; /* of the first trial */
    uint32_t flow;                /* its row */
    bool withdrawn;               /* it is back on the route that it came with, as no other can be stored */
    bool changed;                 /* it has just left its route, which is now in place of the quickest */
    struct kerb_driver_ends starts, goals;
    struct kerb_driver_route taken, quickest, best; /* now; under the last run's times; in the best round */
    double taken_seconds, quickest_seconds;         /* under those times, with the wait to set off */
};

struct kerb_route_choosers {
    struct kerb_fitting *fitting;
    struct kerb_trial first; /* of the demand as it came; its router serves every round */
    struct kerb_arc_index arcs;
    uint32_t route_count, arc_count;                  /* that the stored demand came with */
    struct KERB_ARRAY(struct kerb_route_chooser) all; /* in order of departure */
    uint32_t *of_flows;                               /* by stored flow: its driver, or KERB_NONE */
};

/* Takes the motor vehicles that have no calls or waypoints and are due before the stream's end. They must be
 * freed, even after a failure. */
bool kerb_route_choosers_create(struct kerb_route_choosers *drivers, struct kerb_fitting *fitting,
                                struct kerb_error *error);
void kerb_route_choosers_free(struct kerb_route_choosers *drivers);

typedef bool kerb_trip_test(const struct kerb_stored_demand *stored, const struct kerb_trip *trip);

/* As kerb_route_choosers_create, for the routed trips that a test admits. */
bool kerb_route_choosers_admit(struct kerb_route_choosers *drivers, struct kerb_fitting *fitting,
                               kerb_trip_test *admits, struct kerb_error *error);

/* Stores the route that each takes as a fixed one, and prepares a trial of them, which must be freed. */
bool kerb_route_choosers_store(struct kerb_route_choosers *drivers, struct kerb_trial *trial,
                               struct kerb_error *error);

/* False if memory ran out. */
bool kerb_driver_route_set(struct kerb_driver_route *own, const struct kerb_route *route);

static inline struct kerb_route kerb_driver_route_view(const struct kerb_driver_route *own)
{
    return (struct kerb_route){own->start, own->goal, own->legs.items, own->legs.count, 0};
}

#endif
