/* Judges a change of lane, for a vehicle that is wholly on the lane of its last occupancy. */
#ifndef KERB_SIM_LANE_CHANGING_GAPS_H
#define KERB_SIM_LANE_CHANGING_GAPS_H

#include "sim/lane/state/queues.h"

#define STANDSTILL 0.1F /* m/s */

struct appraisal {
    bool safe;         /* for a free change */
    bool tolerable;    /* if the follower gives up some speed */
    bool worth_asking; /* for a gap */
    float length;      /* m that the change takes; 0 if there is no room for one whatever the traffic */
    double position;   /* m along the other lane */
    struct neighbours neighbours;
};

/* Looks at the lane that a driver has a mind to. For a change that the route does not need, it stops at the
 * first reason against. */
struct appraisal kerb_appraise_lane(const struct kerb_lane_engine *traffic, uint32_t slot,
                                    struct intent intent);

#endif
