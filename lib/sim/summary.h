/* The summary of a run, as JSON, with the keys that simrun(1) lists. */
#ifndef KERB_SIM_SUMMARY_H
#define KERB_SIM_SUMMARY_H

#include "sim/sim.h"

/* `step_seconds` is the wall time of the step loop, writing included. */
bool kerb_summary_write(const struct kerb_sim *sim, double step_seconds, struct kerb_output *output,
                        struct kerb_error *error);

#endif
