/* What has been built, road by road, and where it falls short. Where there are strokes each is a road, and
 * mapped roads are left out; otherwise the roads are the graph's. */
#ifndef KERB_DESIGN_REVIEW_H
#define KERB_DESIGN_REVIEW_H

#include "base/files/output.h"
#include "design/ground/earthworks.h"

enum kerb_shortfall_kind {
    KERB_SHORT_OF_HEADROOM,
    KERB_SHORT_OF_GROUND,
    KERB_SHORT_OF_AVOIDING,
    KERB_SHORTFALL_KINDS
};

struct kerb_shortfall {
    double amount; /* m; 0 if there is none */
    struct kerb_vec at;
};

struct kerb_road_review {
    uint32_t edge; /* its first, or KERB_NONE */
    uint32_t pieces;
    double length;                    /* m */
    double sharpest;                  /* 1/m */
    double steepest, steepest_camber; /* ratios */
    double deepest_cut, highest_fill; /* m, on the centre line */
    double farthest, mean_distance;   /* m from the sketch */
    struct kerb_volumes volumes;
    struct kerb_shortfall shortfalls[KERB_SHORTFALL_KINDS]; /* the worst of each kind */
};

struct kerb_review KERB_ARRAY(struct kerb_road_review);

/* Fills an empty review, and warns of each shortfall. `works` may be NULL, for no volumes. */
bool kerb_review_roads(struct kerb_review *review, const struct kerb_graph *graph,
                       struct kerb_earthworks *works, struct kerb_warnings *warnings,
                       struct kerb_error *error);

/* As formats/report.md describes. A limit that is not finite and above zero is none. */
bool kerb_review_write(const struct kerb_review *review, const struct kerb_graph *graph, double steepest,
                       double least_radius, struct kerb_output *output, struct kerb_error *error);

#endif
