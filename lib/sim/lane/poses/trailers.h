/* The poses of articulated vehicles. */
#ifndef KERB_SIM_LANE_POSES_TRAILERS_H
#define KERB_SIM_LANE_POSES_TRAILERS_H

#include "sim/lane/state/state.h"

struct kerb_rig kerb_rig_of(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle);

/* For a long vehicle that is about to give up its oldest occupancy. */
void kerb_trailer_leave(const struct kerb_lane_engine *traffic, struct vehicle *vehicle,
                        const struct occupancy *oldest);

/* The bend with which one that is at a gate entered its lane. */
float kerb_trailer_bend(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle);

/* Replaces the pose that an articulated vehicle would have if it were rigid. */
void kerb_trailer_pose(const struct kerb_lane_engine *traffic, uint32_t slot, struct kerb_sample *sample);

#endif
