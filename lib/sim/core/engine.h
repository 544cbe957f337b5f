/* The interface of an engine: a way of moving agents over one part of the map. It knows no other engine, and
 * meets them only through these calls. In each step every engine is asked to move, then to hand over, then to
 * insert the trips that are due, and then to plan. One that runs out of memory tells the core, and the step
 * fails. */
#ifndef KERB_SIM_CORE_ENGINE_H
#define KERB_SIM_CORE_ENGINE_H

#include "sim/core/archive.h"
#include "sim/core/closure.h"
#include "sim/core/itinerary.h"
#include "track/track.h"

/* In the order in which they are called. */
enum kerb_engine_name {
    KERB_LANES,
    KERB_CELLS,
    KERB_SPACE,
    KERB_ENGINE_COUNT
};

/* A vehicle on its way from one engine to another. */
struct kerb_traveller {
    struct kerb_itinerary itinerary; /* whoever takes the vehicle owns it */
    uint32_t leg;                    /* of the itinerary, that it is on */
    uint32_t lane;
    double position;  /* m along the lane */
    double speed;     /* m/s */
    double travelled; /* m since it departed */
    float bend;       /* rad between the units of a rig, as it entered the lane */
};

/* How far a lane is free for those who come to an engine's gate. */
struct kerb_room {
    double limit; /* m along the lane that their fronts must keep behind, or INFINITY */
    double speed; /* m/s at which that moves on */
};

struct kerb_engine;
struct kerb_control_calls;

struct kerb_engine_calls {
    /* Takes its agents up to the clock. */
    void (*move)(struct kerb_engine *engine);
    /* Ends the trips that are over, and offers those who have passed a gate to the engine beyond it. */
    void (*hand_over)(struct kerb_engine *engine);
    /* Tries to start a trip, and tells the trip table when it has. False if the trip is to wait. */
    bool (*insert)(struct kerb_engine *engine, uint32_t trip);
    /* Decides what its agents will do in the next step. */
    void (*plan)(struct kerb_engine *engine);
    /* As kerb_sim_sample. */
    uint32_t (*sample)(const struct kerb_engine *engine, bool posed, struct kerb_sample *samples);
    /* Saves or loads all that changes, between steps. */
    void (*archive)(struct kerb_engine *engine, struct kerb_archive *archive);
    void (*free)(struct kerb_engine *engine);

    /* Only for an engine with gates into it. `take` is false if the vehicle does not fit yet. */
    struct kerb_room (*room)(const struct kerb_engine *engine, uint32_t lane);
    bool (*take)(struct kerb_engine *engine, const struct kerb_traveller *traveller);

    /* Only for one whose vehicles stop for closures. `heed` may be NULL, if it looks at them in every step.
     */
    struct kerb_threat (*threat)(struct kerb_engine *engine, const struct kerb_closure *closure);
    void (*heed)(struct kerb_engine *engine, uint32_t lane);

    /* Only for one with lanes: those on a link choose theirs afresh, as one has been closed or opened. */
    void (*replan)(struct kerb_engine *engine, uint32_t link);

    const struct kerb_control_calls *control; /* only for one with lanes */
};

/* The first member of each engine's own state. */
struct kerb_engine {
    const struct kerb_engine_calls *calls;
};

/* Where an engine's part of the lanes ends. All zeros if nobody leaves it by a gate. */
struct kerb_gates {
    /* By lane: the position at which vehicles leave, or INFINITY. Either all the lanes of a link have one or
     * none has, and it lies within the storage of each size that may come. */
    float *positions;
    uint8_t *beyond;           /* by lane: the enum kerb_engine_name that takes them */
    struct kerb_indices lanes; /* those with a gate */
};

/* The m of lane beyond a gate within which a vehicle in cells is handed over. */
static inline double kerb_landing(const struct kerb_network *network)
{
    return 3.0 * kerb_max(network->cell_length, 6);
}

#endif
