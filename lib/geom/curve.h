/* Smooth curves from one position and heading to another. */
#ifndef KERB_GEOM_CURVE_H
#define KERB_GEOM_CURVE_H

#include "base/array.h"
#include "geom/plane.h"

struct kerb_pose {
    struct kerb_vec at;
    double heading; /* rad; continuous along a curve, so not wrapped */
};

/* Starts with one pose; each function below carries it on from its last. False if memory ran out. */
struct kerb_curve KERB_ARRAY(struct kerb_pose);

/* To `end`, by an arc where one fits and an S-bend where not. */
bool kerb_curve_join(struct kerb_curve *curve, struct kerb_pose end);

/* To `end`, which faces back, turning left (`sense` 1) or right (-1). Where the two lie too close for a
 * half circle of `radius`, it swings out into a bulb first, which lies `aside` m to the left. */
bool kerb_curve_turn_back(struct kerb_curve *curve, struct kerb_pose end, double sense, double radius,
                          double aside);
#define KERB_RUN_FOR_SWING 2.4 /* m forwards for each metre that it swings sideways */

/* To `end`, keeping `centre` on the left (`sense` 1) or right (-1) at about `radius`. */
bool kerb_curve_round(struct kerb_curve *curve, struct kerb_pose end, struct kerb_vec centre, double sense,
                      double radius);

#endif
