/* The cheapest way past a series of places, each of which may lie on any of several links: the Viterbi
 * algorithm, with one search over the turns for each place. All costs are in metres of driving.
 *
 * The way may miss a place, begin late, end early, and break off to begin again, each at a price. So a
 * misplaced stop or a missing road costs no more than itself. */
#ifndef KERB_ASSIGN_GTFS_PURSUIT_H
#define KERB_ASSIGN_GTFS_PURSUIT_H

#include "route/router.h"

/* A link at which a place may be passed. */
struct kerb_passing_option {
    struct kerb_spot spot;
    double cost;
};

struct kerb_pursued_place {
    const struct kerb_passing_option *options; /* each on a link of its own */
    uint32_t option_count;
    double gap;  /* m from the place before */
    double miss; /* the cost of not passing it */
};

/* The way so far, up to one place that it passes. */
struct kerb_pursuit_step {
    double cost;
    uint32_t before;        /* the step before, or KERB_NONE */
    uint32_t place, option; /* counted from the first place */
    uint32_t leg;
    float position;                /* m along it, which is never behind the step before */
    unsigned lanes;                /* by which it can leave the leg */
    uint32_t first_leg, leg_count; /* that it has turned into since the step before */
    bool begins;                   /* it does not join the step before, and its legs are its own alone */
};

struct kerb_pursuit_state;

/* Set the first two members, and leave the rest zero. */
struct kerb_pursuit {
    const struct kerb_network *network;
    const struct kerb_router *router;
    struct KERB_ARRAY(struct kerb_pursuit_step) steps;
    struct kerb_indices legs;
    uint32_t last; /* the step with which the cheapest way so far ends, or KERB_NONE */
    struct kerb_pursuit_state *state;
};

struct kerb_pursuit_manner {
    bool by_main_roads; /* between places, the way prefers those */
    double break_cost;
};

/* Forgets all places. This and the next are false if memory ran out. */
bool kerb_pursuit_begin(struct kerb_pursuit *pursuit, struct kerb_pursuit_manner manner);
bool kerb_pursuit_pass(struct kerb_pursuit *pursuit, const struct kerb_pursued_place *place);
void kerb_pursuit_free(struct kerb_pursuit *pursuit);

#endif
