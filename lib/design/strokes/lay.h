/* Lays strokes as roads, and joins them to each other and to the rest of the graph. */
#ifndef KERB_DESIGN_STROKES_LAY_H
#define KERB_DESIGN_STROKES_LAY_H

#include "design/strokes/sketch.h"

struct kerb_plan_settings {
    double least_radius; /* m; 0 for the tightest that a car can take in each road's inner lane */
    double most_shift;   /* m that regions or the radius may move a road; 0 for a share of its length */
    double deviation;    /* the price of leaving the sketch */
    double rim;          /* 0 to 1, as in plan/field.h */
};

#define KERB_PLAN_DEFAULTS                                                                                   \
    {                                                                                                        \
        .deviation = 0.1, .rim = 0.5                                                                         \
    }

/* Lays every stroke that is not settled, in place of any edges that it had, under the graph's regions. The
 * last strokes are new, and have `patterns`, which may be NULL. The new edges have no heights yet. A limit
 * that cannot be met is an error, after which the graph is fit only to be freed. */
bool kerb_lay_strokes(struct kerb_graph *graph, const struct kerb_patterns *patterns,
                      const struct kerb_plan_settings *settings, struct kerb_warnings *warnings,
                      struct kerb_error *error);

/* How far from a stroke, at most, a region can matter to it; m. */
double kerb_plan_reach(const struct kerb_plan_settings *settings);

/* Marks the strokes that have been fitted as settled, so that strokes added later leave them as they are. */
void kerb_settle_strokes(struct kerb_design *design);

/* How many of the strokes are settled. */
uint32_t kerb_settled_count(const struct kerb_design *design);

#endif
