/* A run in mid-course as a stream, in a file or in memory: its settings, its simulation, and the trajectories
 * so far. The stream's checksums guard it against damage. What lies within is this build's own structs, so a
 * state names the source that it was built from, and any other build refuses it. */
#ifndef KERB_SIM_STATE_FILE_H
#define KERB_SIM_STATE_FILE_H

#include "sim/run.h"

/* One that has been read. All zeros is empty. */
struct kerb_state_file {
    char *name;          /* of the input */
    struct json_t *head; /* what it is a state of */
    struct kerb_bytes sim, run;
    FILE *blocks; /* a scratch file of the trajectories' blocks, or NULL if there are none */
};

/* The run must keep its tracks, if it has any. It is not changed. */
bool kerb_state_write(struct kerb_run *run, struct kerb_output *output, struct kerb_error *error);

/* Reads all of one, and refuses it if it is damaged or another build's. It must be freed even then. */
bool kerb_state_read(struct kerb_state_file *state, struct kerb_input *input, struct kerb_error *error);
void kerb_state_free(struct kerb_state_file *state);

/* Gives `settings` the values that the saved run was asked for, but for an end that it had reached. A list
 * that has words already is emptied instead. The texts are the state's. False if memory ran out. */
bool kerb_state_settings(const struct kerb_state_file *state, struct kerb_run_settings *settings);

/* Puts a state, once, into a run that has started and keeps any tracks. One of another network, demand or
 * settings is refused, and leaves the run as it was. After any other failure kerb_sim_check fails too.
 *
 * The trajectories go on from those of the state. If it has none with the same time between frames, they
 * begin at its time. */
bool kerb_state_load(struct kerb_state_file *state, struct kerb_run *run, struct kerb_error *error);

#endif
