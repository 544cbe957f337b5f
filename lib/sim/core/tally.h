/* What a simulation has counted so far. */
#ifndef KERB_SIM_CORE_TALLY_H
#define KERB_SIM_CORE_TALLY_H

#include <stdint.h>

/* Every trip is in one of the first four. */
struct kerb_trip_tally {
    uint32_t unroutable, waiting, running, arrived;
    double seconds; /* summed over those that arrived */
};

struct kerb_driving_tally {
    uint64_t lane_changes; /* of both sorts */
    uint64_t imperative_changes;
    uint64_t passes;           /* across the centre line, begun */
    uint64_t missed_turns;     /* for want of the right lane */
    uint64_t reroutes;         /* round jams */
    uint64_t gridlocks_undone; /* by a driver who took another exit */
};

struct kerb_tally {
    struct kerb_trip_tally trips;
    struct kerb_trip_tally walks; /* those of them that are on foot along streets */
    uint64_t updates;             /* agents moved, summed over steps */
    struct kerb_driving_tally driving;
    uint64_t crossings;                   /* of roads by walkers, begun */
    uint64_t diagonal_crossings;          /* those that were not square-on */
    double kerb_seconds;                  /* of waiting, summed over crossings */
    uint64_t street_visits;               /* by vehicles to shared streets, completed */
    double street_metres, street_seconds; /* that vehicles have driven there */
    uint64_t squeezes;   /* pedestrians in areas who could get on only by pushing through others */
    uint64_t swerves;    /* by vehicles on open ground, round people and other vehicles */
    uint64_t manoeuvres; /* courses changed to undo a deadlock between vehicles there */
};

static inline void kerb_driving_tally_add(struct kerb_driving_tally *sum,
                                          const struct kerb_driving_tally *more)
{
    sum->lane_changes += more->lane_changes;
    sum->imperative_changes += more->imperative_changes;
    sum->passes += more->passes;
    sum->missed_turns += more->missed_turns;
    sum->reroutes += more->reroutes;
    sum->gridlocks_undone += more->gridlocks_undone;
}

#endif
