/* One whole run: traffic in lanes and in areas from time 0 to its end, its trajectories and its summary. */
#ifndef KERB_SIM_RUN_H
#define KERB_SIM_RUN_H

#include "sim/space/area/space.h"
#include "sim/town.h"

struct kerb_run_settings {
    struct kerb_traffic_settings traffic;
    struct kerb_detail detail;
    double end;   /* s; NaN for when every trip is over */
    double every; /* s between frames, rounded to whole steps; 0 for none */
    bool compress;
    /* Called now and then, unless NULL. */
    void (*progress)(void *context, double time, const struct kerb_tally *tally);
    void *progress_context;
    enum kerb_walk_model walk;
};

enum {
    KERB_MOST_JAMS = 10
};

struct kerb_outcome {
    struct kerb_tally tally; /* of lanes and areas together */
    bool has_areas;          /* any trip was in one */
    struct kerb_space_tally areas;
    struct kerb_town_tally town;
    double end;          /* s of simulated time */
    double step_seconds; /* of wall time in the step loop, writing included */
    struct kerb_jam jams[KERB_MOST_JAMS];
    uint32_t jam_count;
};

/* Writes the world and the trajectories to `output`, unless that is NULL. */
bool kerb_run(const struct kerb_scenario *scenario, const struct kerb_run_settings *settings,
              struct kerb_output *output, struct kerb_outcome *outcome, struct kerb_warnings *warnings,
              struct kerb_error *error);

/* Writes the outcome as JSON, with the keys that simrun(1) lists. */
bool kerb_outcome_write(const struct kerb_outcome *outcome, const struct kerb_world *world,
                        struct kerb_output *output, struct kerb_error *error);

#endif
