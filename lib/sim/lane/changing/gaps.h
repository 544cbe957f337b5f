/* Judges a change of lane, for a vehicle that is wholly on the lane of its last occupancy. */
#ifndef KERB_SIM_LANE_CHANGING_GAPS_H
#define KERB_SIM_LANE_CHANGING_GAPS_H

#include "sim/lane/state/queues.h"

/* The sides on which a free change might gain more than the driver's threshold: bit 0 towards the kerb, and
 * bit 1 away from it. It is quick, and errs only where the gain is marginal. */
unsigned kerb_glance_aside(const struct kerb_lane_engine *traffic, uint32_t slot, unsigned sides);

struct appraisal {
    bool safe;       /* for a free change */
    bool tolerable;  /* if the follower gives up some speed */
    float length;    /* m that the change takes; 0 if there is no room for one whatever the traffic */
    float gain;      /* m/s2, with the followers' share */
    double position; /* m along the other lane */
    struct neighbours neighbours;
};

/* Looks at the lane beside a vehicle, for the first of `changes` that it has to make on this link. With none
 * to make, it stops at the first reason against a free change. */
struct appraisal kerb_appraise_lane(const struct kerb_lane_engine *traffic, uint32_t slot, uint32_t lane,
                                    uint32_t changes);

#endif
