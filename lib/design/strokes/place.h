/* Names of roads and places for messages. */
#ifndef KERB_DESIGN_STROKES_PLACE_H
#define KERB_DESIGN_STROKES_PLACE_H

#include "net/graph.h"

struct kerb_place_label {
    char text[160];
};

/* Such as: stroke 2 "Bypass". */
struct kerb_place_label kerb_stroke_label(const struct kerb_graph *graph, uint32_t stroke);

/* Its stroke's, or else its name and its id in the source. */
struct kerb_place_label kerb_edge_label(const struct kerb_graph *graph, uint32_t edge);

/* Metres, and degrees too if the graph has a CRS. That opens a projection, so it is not for loops. */
struct kerb_place_label kerb_place_label(const struct kerb_graph *graph, struct kerb_vec at);

/* m, from edge to edge of the carriageway. */
static inline double kerb_edge_width(const struct kerb_edge *edge)
{
    int lanes = edge->directions[KERB_FORWARD].lanes + edge->directions[KERB_BACKWARD].lanes;
    return (double)edge->lane_width * (edge->flags & KERB_EDGE_SINGLE_TRACK || lanes == 0 ? 1 : lanes);
}

#endif
