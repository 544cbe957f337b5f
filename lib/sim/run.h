/* One run, as simrun and kerb.h both make it: from a network and a user's settings to trajectories and a
 * summary. kerb_run does all of it, and the calls after that let a caller take the steps. */
#ifndef KERB_SIM_RUN_H
#define KERB_SIM_RUN_H

#include "sim/recorder.h"
#include "sim/settings.h"

/* Set the members up to `misused`, and leave the rest zero. It must not move once it has started. */
struct kerb_run {
    const char *tool; /* for the stream's provenance */
    struct kerb_run_settings settings;
    const struct kerb_parameters *parameters; /* with the settings' presets, files and assignments applied */
    struct kerb_output *tracks, *summary;     /* either may be NULL */
    /* Called now and then, unless NULL. */
    void (*progress)(void *context, double time, const struct kerb_trip_tally *trips);
    void *context;
    struct kerb_output *unroutable; /* for a CSV of the trips that cannot be made, or NULL */
    struct kerb_output *calls;      /* likewise, of the calls that were made */
    bool keeps_tracks;              /* it records in a scratch file, as one must that is saved or restored */
    bool watches;                   /* its detectors count and time the vehicles */
    bool misused;                   /* after a failure: a setting is to blame */

    const struct kerb_world *world;
    struct kerb_warnings *warnings;
    struct kerb_run_settings used; /* with the step and the end as they came out */
    struct kerb_sim_settings sim_settings;
    struct kerb_demand demand;
    struct kerb_router *router;
    struct kerb_sim *sim;
    struct kerb_recorder recorder; /* has no writer unless there are trajectories */
    struct KERB_ARRAY(struct kerb_trip_event)
        refusals;        /* of the trips that have turned out to be unroutable */
    double step_seconds; /* of wall time */
    uint64_t next_progress;
    uint32_t network_checksum, parameters_checksum; /* for states, once `has_checksums` */
    bool has_checksums;
};

/* The step of a run that is given none, s. */
double kerb_usual_step(const struct kerb_demand *demand);

bool kerb_run(struct kerb_run *run, const struct kerb_world *world, struct kerb_warnings *warnings,
              struct kerb_error *error);

/* Makes the demand and the simulation. The world is borrowed. The run must be freed even if this fails. */
bool kerb_run_start(struct kerb_run *run, const struct kerb_world *world, struct kerb_warnings *warnings,
                    struct kerb_error *error);

/* Goes back to the start, with the same demand. Not for one that writes straight to its `tracks`. After a
 * failure of this or of the next, the run can only be freed. */
bool kerb_run_restart(struct kerb_run *run, struct kerb_error *error);

/* Gives the next restart another seed. False, and nothing changes, if that would need another demand. */
bool kerb_run_reseed(struct kerb_run *run, int64_t seed);

/* Steps until the clock has reached `time`, or the run is over. */
bool kerb_run_until(struct kerb_run *run, double time, struct kerb_error *error);

/* For one that keeps its tracks: writes them as far as they go. */
bool kerb_run_write_tracks(struct kerb_run *run, struct kerb_output *output, struct kerb_error *error);

/* Warns if the run is over though trips are not, and nobody asked for that. */
void kerb_run_warn_of_unfinished(const struct kerb_run *run);

/* Does that, and completes every output. */
bool kerb_run_finish(struct kerb_run *run, struct kerb_error *error);

/* Frees what the run has made. */
void kerb_run_free(struct kerb_run *run);

#endif
