/* From a graph to a lane network. */
#ifndef KERB_LAYOUT_CELLIFY_H
#define KERB_LAYOUT_CELLIFY_H

#include "base/error.h"
#include "layout/timing.h"
#include "net/world.h"

struct kerb_cellify_settings {
    double cell_length;            /* m */
    const char *plans;             /* the path of signal plans to read, or NULL */
    int threads;                   /* 0 for all cores; the result is the same */
    bool driveways;                /* also give lanes to driveways and parking aisles */
    bool no_cycleways;             /* give none to cycleways */
    bool fixed_time;               /* signals keep to their cycle, whatever the queues */
    struct kerb_flow_source flows; /* for plans that take their splits from the demand */
    bool plain;                    /* do without AVX2; the result is the same */
};

#define KERB_CELLIFY_DEFAULTS ((struct kerb_cellify_settings){.cell_length = 6})

/* Fills `network`, which the caller frees whether or not this succeeds. */
bool kerb_cellify(const struct kerb_graph *graph, const struct kerb_cellify_settings *settings,
                  struct kerb_network *network, struct kerb_warnings *warnings, struct kerb_error *error);

/* The same for a world's own graph, which also lays its surfaces as kerb_lay_surfaces does. */
bool kerb_cellify_world(struct kerb_world *world, const struct kerb_cellify_settings *settings,
                        struct kerb_warnings *warnings, struct kerb_error *error);

#endif
