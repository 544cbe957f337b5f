/* Pedestrians and vehicles on open surfaces. Equal inputs give equal results, for any number of threads and
 * any instruction set. Whatever the parameters, nobody enters a wall, and no vehicle touches anyone. */
#ifndef KERB_SIM_SPACE_AREA_SPACE_H
#define KERB_SIM_SPACE_AREA_SPACE_H

#include "demand/area_trip.h"
#include "models/parameters/parameters.h"
#include "track/track.h"

struct kerb_space_settings {
    double step; /* s; it is divided evenly if it is longer than the parameter area.step */
    uint64_t seed;
    int threads; /* 0 for all cores */
    bool plain;  /* do without AVX2 */
};

/* Every trip is in one of the first four. */
struct kerb_space_tally {
    uint32_t unroutable, waiting, running, arrived;
    uint64_t updates;    /* agents moved, summed over steps */
    double trip_seconds; /* summed over those that arrived */
    uint64_t squeezes;   /* pedestrians who could get on only by pushing through others */
    uint64_t manoeuvres; /* courses changed to undo a deadlock between vehicles */
};

enum kerb_space_news {
    KERB_SPACE_DEPARTED,
    KERB_SPACE_ARRIVED,
    /* Each of the rest makes a trip unroutable. */
    KERB_SPACE_NO_ROOM_AT_START,
    KERB_SPACE_NO_ROOM_AT_GOAL,
    KERB_SPACE_NO_WAY,
    KERB_SPACE_NO_COURSE
};

struct kerb_space_event {
    double time;              /* s */
    double distance;          /* m travelled by one that arrives */
    struct kerb_sample final; /* its state then */
    uint32_t number;          /* the trip's */
    enum kerb_space_news news;
};

struct kerb_space;

/* Empty surfaces at time 0. It borrows the world, which has a network, and the parameters. NULL on failure.
 */
struct kerb_space *kerb_space_create(const struct kerb_world *world, const struct kerb_parameters *parameters,
                                     const struct kerb_space_settings *settings, struct kerb_error *error);
void kerb_space_free(struct kerb_space *space);

/* Each of the functions that take an error fails only if memory ran out, and the space can then only be
 * freed. */

/* Adds a trip that departs no earlier than those added before. `number` names it in events and samples, and
 * seeds its random draws. `vias` is the array that the trip indexes. Both are copied. */
bool kerb_space_add(struct kerb_space *space, const struct kerb_area_trip *trip, const struct kerb_vec *vias,
                    uint32_t number, struct kerb_error *error);

/* Lets those set off who are due and have room. A step ends with this, so it is needed only at time 0. */
bool kerb_space_admit(struct kerb_space *space, struct kerb_error *error);

enum kerb_space_answer {
    KERB_SPACE_TAKEN,
    KERB_SPACE_BUSY,      /* someone is in the way: ask again */
    KERB_SPACE_IMPOSSIBLE /* a wall is, or there is no way on */
};

/* Takes over an agent at once, at exactly trip->from with this heading (rad) and speed (m/s). It counts as
 * running, but has no event of departure. A vehicle needs its body, and the ground to stop in, on the surface
 * and free. */
bool kerb_space_hand_in(struct kerb_space *space, const struct kerb_area_trip *trip,
                        const struct kerb_vec *vias, uint32_t number, double heading, double speed,
                        enum kerb_space_answer *answer, struct kerb_error *error);

bool kerb_space_step(struct kerb_space *space, struct kerb_error *error);

double kerb_space_time(const struct kerb_space *space);
const struct kerb_space_tally *kerb_space_tally(const struct kerb_space *space);

/* What happened in the last step, or at time 0, in order. */
const struct kerb_space_event *kerb_space_events(const struct kerb_space *space, uint32_t *count);

/* Fills a sample for each running agent, with its trip's number as the agent, and returns how many there are.
 */
uint32_t kerb_space_sample(const struct kerb_space *space, struct kerb_sample *samples);

#endif
