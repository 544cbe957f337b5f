/* All that a feed says of where a line goes: its stops and the points of its shape, in one order. */
#ifndef KERB_ASSIGN_GTFS_TRACE_H
#define KERB_ASSIGN_GTFS_TRACE_H

#include "geom/polyline.h"

struct kerb_line_point {
    struct kerb_vec at; /* m */
    double along;       /* m from the line's start, by its shape or else from stop to stop */
    uint32_t stop;      /* counted along the line, or KERB_NONE for a point of the shape */
};

/* It begins and ends with a stop. */
struct kerb_line_trace {
    struct KERB_ARRAY(struct kerb_line_point) points;
    bool has_shape; /* false if there is none, or if it does not pass the stops in their order */
};

/* Replaces the trace with that of two or more stops, and of a shape that may be empty, which it thins. False
 * if memory ran out. */
bool kerb_line_trace_make(struct kerb_line_trace *trace, const struct kerb_polyline *stops,
                          struct kerb_polyline *shape);

#endif
