/* What the stages of a matching share. Each that can fail is false if memory ran out. */
#ifndef KERB_MEASURE_MATCHING_PARTS_H
#define KERB_MEASURE_MATCHING_PARTS_H

#include "measure/matching/matching.h"

/* The foot of a point on a lane. */
struct kerb_lane_foot {
    struct kerb_station station;
    double distance;  /* m from the point */
    double overshoot; /* m by which the point lies before the lane's start or after its end */
};

struct kerb_lane_foot kerb_foot_on_lane(const struct kerb_network *network, uint32_t lane,
                                        struct kerb_vec point);

/* The stages, in order. */
bool kerb_match_sections(struct kerb_matching *matching);
bool kerb_match_sites(struct kerb_matching *matching);
bool kerb_lay_yardstick(struct kerb_matched_network *own, const struct kerb_matched_network *base);

#endif
