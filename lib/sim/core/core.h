/* What the engines of one simulation share: the scenario, the clock, the trips, and all that one engine's
 * agents must know of another's. */
#ifndef KERB_SIM_CORE_CORE_H
#define KERB_SIM_CORE_CORE_H

#include "demand/demand.h"
#include "geom/grid.h"
#include "models/following/choice.h"
#include "sim/core/calls.h"
#include "sim/core/departures.h"
#include "sim/core/diversions.h"
#include "sim/core/engine.h"
#include "sim/core/gridlock.h"
#include "sim/core/jams.h"
#include "sim/core/roadworks.h"
#include "sim/core/tally.h"
#include "sim/core/trips.h"

/* What a simulation is made of, and borrows. It changes none of it. */
struct kerb_scenario {
    const struct kerb_world *world;   /* with a network */
    const struct kerb_router *router; /* NULL will do without links */
    const struct kerb_demand *demand;
    const struct kerb_parameters *parameters;
};

enum kerb_walk_model {
    KERB_WALK_SOCIAL,
    KERB_WALK_STEERING
};

/* In the network's metres: what lies both within the box and within `radius` of its centre. */
struct kerb_focus {
    struct kerb_box box;
    double radius;
};

struct kerb_sim_settings {
    enum kerb_driver_model model;
    enum kerb_walk_model walk;
    double step; /* s, above 0 and at most 1 */
    double end;  /* s; INFINITY for when every trip is over */
    uint64_t seed;
    struct kerb_focus focus; /* outside it vehicles are in cells; a radius of 0 for none */
    uint32_t partition_size; /* the fewest vehicles in lanes that a thread takes on; 0 for the usual */
    /* These change no agent's way. */
    int threads;    /* 0 for all cores */
    bool plain;     /* do without AVX2 */
    bool raw_cells; /* show vehicles in cells at the cells' centres */
};

struct kerb_core {
    double now;     /* s */
    uint32_t steps; /* so far */
    bool out_of_memory;
    struct kerb_sim_settings settings;

    const struct kerb_world *world;
    const struct kerb_network *network;
    const struct kerb_router *router;
    const struct kerb_demand *demand;
    const struct kerb_parameters *parameters;
    struct kerb_warnings *warnings; /* or NULL */
    enum kerb_size largest;         /* of the vehicles on roads; only speed and memory may depend on it */
    uint8_t kinds;                  /* of the trips */
    uint8_t limited_kinds;          /* those of them that have speed limits of their own somewhere */
    bool lanes_matter;              /* for some kind, a turn is made from only some lanes */

    struct kerb_engine *engines[KERB_ENGINE_COUNT]; /* NULL if there is nothing for one to do */
    struct kerb_gates gates[KERB_ENGINE_COUNT];     /* out of each */
    uint8_t *junction_engines;                      /* by junction: KERB_LANES or KERB_CELLS */

    struct kerb_trips trips;
    struct kerb_departures departures;
    struct kerb_visits visits;
    struct kerb_tally tally;
    struct kerb_closures closures;
    struct kerb_roadworks roadworks;
    struct kerb_diversions diversions;
    struct kerb_jams jams;
    struct kerb_wait *waits;    /* by lane */
    struct kerb_search *search; /* for whoever looks for a route while no other thread does */
};

/* At time 0, with no trips in its table and no engines. False if memory ran out; it must still be freed. */
bool kerb_core_create(struct kerb_core *core, const struct kerb_scenario *scenario,
                      const struct kerb_sim_settings *settings, struct kerb_warnings *warnings);

/* Both take in the engines. */
void kerb_core_archive(struct kerb_core *core, struct kerb_archive *archive);
void kerb_core_free(struct kerb_core *core);

/* Notes a failed allocation, which ends the simulation after this step. Any thread may. */
static inline bool kerb_got_memory(struct kerb_core *core, bool allocated)
{
    if (!allocated) {
#pragma omp atomic write
        core->out_of_memory = true;
    }
    return allocated;
}

static inline uint32_t kerb_steps_in(const struct kerb_core *core, double seconds)
{
    return (uint32_t)kerb_clamp(seconds / core->settings.step + 0.5, 1, INT32_MAX);
}

/* Whether this step ends with a survey, to which each engine tells its slow vehicles. */
static inline bool kerb_is_surveying(const struct kerb_core *core)
{
    return core->steps % core->jams.steps == 0;
}

static inline uint32_t kerb_itinerary_link(const struct kerb_core *core,
                                           const struct kerb_itinerary *itinerary, uint32_t leg)
{
    uint32_t link = itinerary->legs[leg];
    return link < core->network->links.count ? link : kerb_leg_link(core->router, link);
}

static inline struct kerb_stretch kerb_storage(const struct kerb_core *core, uint32_t lane,
                                               enum kerb_size size, enum kerb_size among)
{
    return kerb_lane_storage(core->network, &core->demand->long_sweeps, lane, size, among);
}

static inline struct kerb_room kerb_room_in(const struct kerb_core *core, enum kerb_engine_name name,
                                            uint32_t lane)
{
    return core->engines[name]->calls->room(core->engines[name], lane);
}

/* For a lane with a gate out of an engine. */
static inline struct kerb_room kerb_room_beyond(const struct kerb_core *core, enum kerb_engine_name name,
                                                uint32_t lane)
{
    return kerb_room_in(core, core->gates[name].beyond[lane], lane);
}

static inline bool kerb_hand_to(struct kerb_core *core, enum kerb_engine_name name,
                                const struct kerb_traveller *traveller)
{
    return core->engines[name]->calls->take(core->engines[name], traveller);
}

/* What the vehicles on the roads could do about a closure. One that has yet to be let into a junction is
 * always able to stop before whatever lies beyond its storage. */
struct kerb_threat kerb_road_threat(const struct kerb_core *core, const struct kerb_closure *closure);

/* Every vehicle that can stop short of the closure does, until it is reopened. So once no threat to it is
 * unstoppable, it stays empty. Returns its number, or KERB_NONE if memory ran out, which reopens nothing. */
uint32_t kerb_road_close(struct kerb_core *core, const struct kerb_closure *closure);
void kerb_road_reopen(struct kerb_core *core, uint32_t number);

/* As kerb_sim_sample, for the engines before `end`. */
uint32_t kerb_core_sample(const struct kerb_core *core, enum kerb_engine_name end, bool posed,
                          struct kerb_sample *samples);

/* m by which the gates into shared streets lie before those of the network. */
static inline double kerb_extra_apron(const struct kerb_core *core)
{
    return core->largest == KERB_LONG ? KERB_LONG_APRON : 0;
}

#endif
