/* Signals as engineers time them: by a cycle, splits from the demand, the start of a green, and green waves.
 * A timing is read with the plans, and applied once the network is whole, since the demand must be routed on
 * it. It changes only the times of phases. */
#ifndef KERB_LAYOUT_TIMING_H
#define KERB_LAYOUT_TIMING_H

#include "base/error.h"
#include "net/network.h"

enum {
    KERB_TIMING_TEXT_SIZE = 256
};

struct kerb_signal_timing {
    uint32_t controller;                /* or KERB_NONE, and then `street` says which */
    char street[KERB_TIMING_TEXT_SIZE]; /* empty for all the signals of the network */
    char origin[KERB_TIMING_TEXT_SIZE]; /* its file and line */
    uint32_t given;                     /* a bit for each key that it has */
    bool actuated;
    double cycle;           /* s; 0 if it is not given */
    bool from_demand;       /* the greens are shared by Webster's method */
    double saturation_flow; /* cars an hour of green, in one lane; 0 for the usual */
    bool has_start, has_wave;
    double start;                      /* s at which a green begins */
    char group[KERB_TIMING_TEXT_SIZE]; /* whose green that is; empty for that of the first phase */
    struct kerb_vec direction;         /* of the wave */
    double speed;                      /* m/s of the wave; 0 for the limit */
};

struct kerb_timings KERB_ARRAY(struct kerb_signal_timing);

/* Sets the flow of each movement in the busiest hour, in cars an hour, on any one of its connections. */
struct kerb_flow_source {
    bool (*count)(const void *context, const struct kerb_graph *graph, const struct kerb_network *network,
                  float *flows, struct kerb_warnings *warnings, struct kerb_error *error);
    const void *context;
};

/* The keys of a timing, from 0; NULL beyond the last. `mode` is the first. */
const char *kerb_timing_key(uint32_t number);

bool kerb_timing_set(struct kerb_signal_timing *timing, uint32_t key, const char *value,
                     struct kerb_error *error);

/* Fails if its keys do not go together. */
bool kerb_timing_check(const struct kerb_signal_timing *timing, struct kerb_error *error);

/* In their order. A source with no `count` has no demand. */
bool kerb_timings_apply(const struct kerb_timings *timings, const struct kerb_graph *graph,
                        struct kerb_network *network, struct kerb_flow_source source,
                        struct kerb_warnings *warnings, struct kerb_error *error);

#endif
