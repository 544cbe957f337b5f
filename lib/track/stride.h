/* A stride is an agent's motion from one of its samples to its next, taken to be straight and steady.
 * Measures are sums over strides, so they hold for any spacing of frames and for agents that miss some. */
#ifndef KERB_TRACK_STRIDE_H
#define KERB_TRACK_STRIDE_H

#include "track/reader.h"

struct kerb_stride {
    struct kerb_sample from, to;
    double start, end; /* s; equal at an agent's first sample, where `from` is `to` */
};

/* All zeros is ready. Memory follows the agents abroad. */
struct kerb_strider {
    struct KERB_ARRAY(struct kerb_stride) latest; /* by agent; `end` is NaN before its first sample */
};

/* Takes each of a reader's events in turn. After a frame, `latest` has the stride that ends at each of its
 * samples. False if memory ran out. */
bool kerb_strider_add(struct kerb_strider *strider, const struct kerb_event *event);
void kerb_strider_free(struct kerb_strider *strider);

static inline struct kerb_vec kerb_sample_at(const struct kerb_sample *sample)
{
    return (struct kerb_vec){sample->x, sample->y};
}

/* The shape of a sample's `lane`, which is not KERB_NONE. */
static inline const struct kerb_shape *kerb_sample_shape(const struct kerb_network *network, uint32_t lane)
{
    return lane < network->lanes.count ? &network->lanes.items[lane].shape
                                       : &network->connections.items[lane - network->lanes.count].shape;
}

/* Where the agent is at a share of the stride, from 0 to 1. */
static inline struct kerb_vec kerb_stride_at(const struct kerb_stride *stride, double share)
{
    return kerb_between(kerb_sample_at(&stride->from), kerb_sample_at(&stride->to), share);
}

static inline double kerb_stride_time(const struct kerb_stride *stride, double share)
{
    return stride->start + share * (stride->end - stride->start);
}

/* The straight line's length in plan, m. */
static inline double kerb_stride_length(const struct kerb_stride *stride)
{
    return kerb_distance(kerb_sample_at(&stride->from), kerb_sample_at(&stride->to));
}

/* The part of a stride on one link, or on one connection through a junction. */
struct kerb_leg {
    uint32_t lane, last_lane; /* as in a sample: where it begins and, after any change of lane, ends */
    double from, to;          /* m along `last_lane` */
    double start, end;        /* s */
    bool enters, leaves;      /* at the link's or connection's start; at its end */
};

static inline uint32_t kerb_leg_lane_changes(const struct kerb_leg *leg)
{
    return leg->lane < leg->last_lane ? leg->last_lane - leg->lane : leg->lane - leg->last_lane;
}

enum {
    KERB_MOST_LEGS = 11
};

/* Splits a stride along the shortest way between its samples, which may cross links that no frame shows.
 * Where no way is found, each end has half of the time at its own speed. Returns how many legs there are:
 * none if the agent is on no lane. */
uint32_t kerb_stride_legs(const struct kerb_stride *stride, const struct kerb_network *network,
                          struct kerb_leg legs[KERB_MOST_LEGS]);

/* The s that a leg takes at the speed limit. */
double kerb_leg_free_time(const struct kerb_leg *leg, const struct kerb_network *network);

#endif
