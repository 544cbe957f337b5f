/* The lines of a drawing as strokes: roads that are yet to be laid. Points and polygons are left to others.
 */
#ifndef KERB_DESIGN_STROKES_SKETCH_H
#define KERB_DESIGN_STROKES_SKETCH_H

#include "design/read/features.h"
#include "net/graph.h"

#define KERB_SHORTEST_STROKE 5.0 /* m */

/* For each stroke, all of an edge that does not depend on where it lies. */
struct kerb_patterns KERB_ARRAY(struct kerb_edge);

/* Adds each line of `features`, which are in the graph's metres, to the graph's strokes and to `patterns`.
 * `usual` has the tolerance, snap and square of a stroke whose properties give none. */
bool kerb_sketch_read(struct kerb_graph *graph, const struct kerb_features *features,
                      const struct kerb_stroke *usual, struct kerb_patterns *patterns,
                      struct kerb_warnings *warnings, struct kerb_error *error);

#endif
