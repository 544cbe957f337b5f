/* Drivers put up with a short gap round a change of lane, and take their time to open it again. */
#ifndef KERB_SIM_LANE_DRIVING_RELAXATION_H
#define KERB_SIM_LANE_DRIVING_RELAXATION_H

#include "sim/lane/state/state.h"

#define RELAXATION_INTERVAL 3.0 /* s between two lengthenings of the headway */

/* The time gap that will do for a change that is wanted with a desire from 0 to 1, s. Nobody can follow at
 * less than a step. */
static inline float headway_for(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                                float desire)
{
    float share = 1 - desire * (1 - (float)traffic->core->parameters->change.least_headway);
    return greater(share * vehicle->usual_headway,
                   lesser(traffic->motion.following.seconds, vehicle->usual_headway));
}

/* For a driver who has a new leader `gap` m ahead, and must then look ahead. */
static inline void accept_gap(struct kerb_lane_engine *traffic, uint32_t slot, float gap)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    float headway =
        greater((gap - MOTION_OF(traffic, slot, min_gap)) / greater(speed_of(traffic, slot), CRAWL),
                headway_for(traffic, vehicle, 1));
    if (headway >= MOTION_OF(traffic, slot, headway))
        return;
    MOTION_OF(traffic, slot, headway) = headway;
    vehicle->relaxing = true;
    vehicle->relaxed_step = traffic->core->steps;
}

/* Lengthens the headway at an even rate, by the time since it last was. */
static inline void relax(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    double seconds = (traffic->core->steps - vehicle->relaxed_step) * traffic->core->settings.step;
    float headway = MOTION_OF(traffic, slot, headway) +
                    (vehicle->usual_headway - headway_for(traffic, vehicle, 1)) *
                        (float)(seconds / traffic->core->parameters->change.relaxation);
    MOTION_OF(traffic, slot, headway) = lesser(headway, vehicle->usual_headway);
    vehicle->relaxing = headway < vehicle->usual_headway;
    vehicle->relaxed_step = traffic->core->steps;
}

#endif
