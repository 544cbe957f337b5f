/* The walking network as lines, to draw and to export. */
#ifndef KERB_NET_WALK_RUNS_H
#define KERB_NET_WALK_RUNS_H

#include "net/walk/walkways.h"

/* Walkways of one type and width, end to end and on one level; or a single crossing. */
struct kerb_walk_run {
    const struct kerb_point *points;
    uint32_t count; /* two or more */
    enum kerb_walkway_type type;
    float level;
    float width; /* m */
};

/* Shows `visit` every run of a world that has a network, or those near `box` unless that is NULL. Ways over a
 * shared ground are not among them. False if memory ran out, or as soon as a visit is. */
bool kerb_walk_runs_visit(const struct kerb_world *world, const struct kerb_box *box,
                          bool (*visit)(void *context, const struct kerb_walk_run *run), void *context);

#endif
