/* What an engine with vehicles in lanes does for a caller that changes a run between its steps. No step calls
 * any of it. */
#ifndef KERB_SIM_CORE_CONTROL_H
#define KERB_SIM_CORE_CONTROL_H

#include "sim/core/engine.h"

/* Where a vehicle is on its route. It holds until the next step. */
struct kerb_whereabouts {
    const struct kerb_itinerary *itinerary;
    struct kerb_engine *engine;
    uint32_t place;    /* the engine's own index of the vehicle */
    uint32_t leg;      /* that it is on, or on its way into */
    uint32_t last_leg; /* the furthest that it has reserved, after which its route can still change */
    uint32_t lane;     /* that it has there */
};

struct kerb_control_calls {
    /* Fills one for each of its vehicles, and returns how many there are. */
    uint32_t (*locate)(struct kerb_engine *engine, struct kerb_whereabouts *all);
    /* Makes room for trips with numbers up to `count`. False if memory ran out. */
    bool (*hold_trips)(struct kerb_engine *engine, uint32_t count);
    void (*set_desired_speed)(const struct kerb_whereabouts *vehicle, float speed);
    /* m/s along all of a lane, and at most that through the junction after it; 0 for the network's. */
    void (*set_limit)(struct kerb_engine *engine, uint32_t lane, float speed);
    /* Has the drivers on a lane, and bound for it, take up its limit and its lights at once. */
    void (*alert)(struct kerb_engine *engine, uint32_t lane);
    /* Gives a vehicle an itinerary that is its own as far as `last_leg`. False,
     * and the itinerary stays the caller's, if the driver cannot get into lane for it. */
    bool (*reroute)(const struct kerb_whereabouts *vehicle, const struct kerb_itinerary *itinerary);
};

#endif
