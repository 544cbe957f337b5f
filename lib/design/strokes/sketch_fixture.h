/* Sketches as short texts, for tests of design. */
#ifndef KERB_DESIGN_STROKES_SKETCH_FIXTURE_H
#define KERB_DESIGN_STROKES_SKETCH_FIXTURE_H

#include "design/strokes/lay.h"

#define KERB_LINE(properties, points)                                                                        \
    "{\"properties\":{" properties "},\"geometry\":{\"type\":\"LineString\",\"coordinates\":[" points "]}}"

/* Lays features that follow one another in GeoJSON, in metres. */
bool kerb_try_sketch(struct kerb_graph *graph, const char *text, double least_radius,
                     struct kerb_error *error);

/* The same, which must succeed, and leave a sound graph with exact joins within each edge. */
void kerb_lay_sketch(struct kerb_graph *graph, const char *text);

/* Forgets that the graph was designed. */
void kerb_make_mapped(struct kerb_graph *graph);

/* How many vertices have exactly so many arms. */
uint32_t kerb_count_vertices(const struct kerb_graph *graph, uint32_t arms);

#endif
