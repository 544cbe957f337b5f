/* The steering pedestrian. It seeks its aim, avoids the first person that it would meet, separates from those
 * close by and is contained by its walkway. It walks the way it faces, and turns no faster than a set rate.
 */
#ifndef KERB_MODELS_FORCES_STEERING_H
#define KERB_MODELS_FORCES_STEERING_H

#include "models/forces/walker.h"

/* m within which it heeds other people. */
#define KERB_STEERING_SIGHT 8.0

/* The points within `stray` m of a segment. */
struct kerb_corridor {
    struct kerb_vec from, to;
    double stray;
};

static inline struct kerb_vec kerb_corridor_middle(const struct kerb_corridor *corridor,
                                                   struct kerb_vec point)
{
    return kerb_between(corridor->from, corridor->to,
                        kerb_nearest_share(corridor->from, corridor->to, point));
}

static inline bool kerb_corridor_holds(const struct kerb_corridor *corridor, struct kerb_vec point)
{
    return kerb_distance(point, kerb_corridor_middle(corridor, point)) <= corridor->stray;
}

/* To start one, set its facing and leave the rest zero. */
struct kerb_steerer {
    struct kerb_vec facing; /* a unit vector */
    int zeal;               /* seeking weighs 2 to the power of this, times the usual */
    /* Since the zeal was last reviewed. */
    float seconds;
    float closed; /* m nearer to its aims */
    float collisions;
};

/* One step among the view's pedestrians. The caller keeps it within its corridor. */
void kerb_steering_step(const struct kerb_space_model *model, struct kerb_walker *walker,
                        struct kerb_steerer *steerer, const struct kerb_corridor *corridor,
                        const struct kerb_walker_view *view);

#endif
