/* One simulation, which its caller steps:
 *
 *     struct kerb_sim *sim = kerb_sim_create(&scenario, &settings, warnings, error);
 *     while (kerb_sim_step(sim))
 *         count = kerb_sim_sample(sim, true, samples);
 *     ok = kerb_sim_check(sim, error);
 *     kerb_sim_free(sim);
 *
 * Equal inputs give equal results, for any number of threads and any instruction set. Several may run at
 * once, on one scenario or on many. */
#ifndef KERB_SIM_SIM_H
#define KERB_SIM_SIM_H

#include "sim/control/detectors.h"

/* Its caller may read all of it. */
struct kerb_sim {
    struct kerb_core core;
    struct kerb_junctions junctions;
    struct kerb_changes control;     /* through which its caller may change it */
    struct kerb_detectors detectors; /* which are idle unless its caller has them watch */
    double end;                      /* s at which it stops, or INFINITY */
    bool stays_open; /* its caller may set this: it takes every step up to its end, as trips may yet be added
                      */
};

/* At time 0, or at the minute of the first departure if that is ten minutes on or more; with those who are
 * due then on their way. NULL on failure. */
struct kerb_sim *kerb_sim_create(const struct kerb_scenario *scenario,
                                 const struct kerb_sim_settings *settings, struct kerb_warnings *warnings,
                                 struct kerb_error *error);
void kerb_sim_free(struct kerb_sim *sim);

/* False, with no step taken, once the end has come or every trip is over; and false if the step fails. A step
 * may pass over a long time in which nobody is abroad. */
bool kerb_sim_step(struct kerb_sim *sim);

bool kerb_sim_is_over(const struct kerb_sim *sim);

/* A step whatever the time, for a caller that has more trips to add. */
bool kerb_sim_advance(struct kerb_sim *sim);

/* False if memory has run out, after which the simulation can only be freed. */
bool kerb_sim_check(const struct kerb_sim *sim, struct kerb_error *error);

/* Takes in the trips in areas that have been appended to the demand since, in order of departure. Those that
 * are due are tried in the next step. False if memory ran out. */
bool kerb_sim_add_trips(struct kerb_sim *sim);

/* Adds a trip on roads, after which none can be added in areas. One that is due is tried in the next step. */
bool kerb_sim_add_road_trip(struct kerb_sim *sim, const struct kerb_trip_order *order,
                            struct kerb_error *error);

/* Fills a sample for each running agent, with its trip's number as the agent, and returns how many there are.
 * Their order seldom changes from one step to the next. Unless `posed`, those in the middle of a lane may be
 * left unposed. */
static inline uint32_t kerb_sim_sample(const struct kerb_sim *sim, bool posed, struct kerb_sample *samples)
{
    return kerb_core_sample(&sim->core, KERB_ENGINE_COUNT, posed, samples);
}

/* All that changes in a simulation. The caller frees the bytes. */
struct kerb_sim_state {
    uint8_t *bytes;
    size_t size;
};

/* Saving changes nothing. A simulation that loads the state goes on to the same bits as the one that saved
 * it, whatever it had done before. Loading refuses a state that is damaged, or from another scenario, other
 * settings or another build, and then leaves the simulation as it was. The end, the threads and the
 * instruction set may differ. */
bool kerb_sim_save(struct kerb_sim *sim, struct kerb_sim_state *state, struct kerb_error *error);
bool kerb_sim_load(struct kerb_sim *sim, struct kerb_sim_state state, struct kerb_error *error);

#endif
