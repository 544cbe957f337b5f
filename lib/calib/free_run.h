/* Runs the trips that were observed in an area freely, all together, by simrun's engine. Desired speeds are
 * drawn from the parameters, as there. */
#ifndef KERB_CALIB_FREE_RUN_H
#define KERB_CALIB_FREE_RUN_H

#include "calib/replay.h"

/* Of a track, what a free run is told. */
struct kerb_free_trip {
    int64_t tick;
    uint32_t ticks;           /* that it was seen to last */
    uint32_t piece;           /* of the recording; it names the trip */
    struct kerb_vec from, to; /* m */
    struct kerb_vec velocity; /* m/s with which it enters, if there is room; 0 to start at rest */
    enum kerb_kind kind;
};

struct kerb_free_trips KERB_ARRAY(struct kerb_free_trip);

/* Lists, in order of time, those who go somewhere on the scene's ground. False if memory
 * ran out. */
bool kerb_free_trips_find(const struct kerb_replay *replay, struct kerb_free_trips *trips);

struct kerb_free_run {
    const struct kerb_world *scene; /* without surfaces, the ground round the trips is open */
    enum kerb_side side;
    const struct kerb_free_trips *trips;
    const struct kerb_parameters *parameters;
    uint64_t seed;
    int threads;
    /* Gets each agent's places, a tick apart, when it arrives or the run ends. False if memory ran out. */
    bool (*take)(void *context, enum kerb_kind kind, const struct kerb_polyline *track, bool arrived);
    void *context;
};

bool kerb_run_freely(const struct kerb_free_run *run, struct kerb_error *error);

/* Observed and simulated tracks are measured alike, from their places alone, by differences over this many
 * ticks. */
#define KERB_MEASURING_TICKS 5

#endif
