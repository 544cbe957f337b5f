/* The passes across the centre line that are under way, and what they mean for those who look ahead.
 *
 * A passer stays in the queue of its own lane, where it goes ahead of those that it passes as soon as it
 * pulls out. They keep short of where it will pull in, and a closure keeps oncoming traffic out. Only the
 * root partition changes any of this. */
#ifndef KERB_SIM_LANE_DRIVING_PASSES_H
#define KERB_SIM_LANE_DRIVING_PASSES_H

#include "sim/lane/state/state.h"

#define SWERVE_LENGTHS 2.5 /* of a vehicle's own, that it needs at least to pull out or in */

enum pass_side {
    OWN_SIDE,
    FAR_SIDE,
    PASS_SIDES
};

/* Positions are those of a vehicle's centre, m along the passer's lane. */
struct pass {
    uint32_t lanes[PASS_SIDES];
    uint32_t closures[PASS_SIDES];
    struct kerb_stretch zones[PASS_SIDES]; /* of each lane, that nobody may cross or set off in */
    uint32_t trip, origin;                 /* the passer's, and the origin of its occupancy */
    uint32_t rearmost;                     /* the trip of the first that it passes */
    uint32_t returning;                    /* 1 once it has begun to pull in */
    double offset;                         /* m that it moves out by */
    double out_from, out_length;
    double in_from, in_length; /* until it is returning, the latest that it may */
    double hold;               /* where the foremost of those that it passes must stop until then */
};

struct passes {
    struct KERB_ARRAY(struct pass) all;
    uint32_t *opposites;           /* by lane: the one to pass in, or KERB_NONE */
    uint32_t *counts;              /* by lane: the passes that use it */
    struct kerb_indices obstacles; /* slots, within one step */
};

/* A vehicle that holds up those behind it of its own accord. */
struct obstacle {
    double pace; /* m/s: the most that it will do */
    double halt; /* m along the lane, at which it stands or is about to; or INFINITY */
};

/* A quick test. A car counts only if its driver wants to go slowly, or has a call to make. */
static inline bool may_be_obstacle(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    const float slowing = -1; /* m/s2 */
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    double slow = traffic->core->parameters->passing.slow_speed;
    return (vehicle->route.kind != KERB_CAR || vehicle->desired_speed <= slow || vehicle->calls) &&
           (speed_of(traffic, slot) <= slow || traffic->motion.now[slot].accel < slowing);
}

/* False if an occupancy's vehicle is neither slow nor halting, is in a queue, or is where nobody passes. */
bool kerb_is_obstacle(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy,
                      struct obstacle *obstacle);

/* From bumper to bumper in one lane, m. */
static inline double gap_between(const struct kerb_lane_engine *traffic, const struct occupancy *behind,
                                 const struct occupancy *ahead)
{
    return position_of(traffic, ahead) - half_length_of(ahead) - position_of(traffic, behind) -
           half_length_of(behind);
}

static inline bool may_pass(const struct vehicle *vehicle)
{
    return vehicle->route.kind != KERB_BICYCLE && vehicle->size != KERB_LONG && !vehicle->calls;
}

/* How far a driver may go for now and still have room to pull out from behind an obstacle, m; or INFINITY if
 * following leaves enough. */
double kerb_keep_back(const struct kerb_lane_engine *traffic, const struct occupancy *own,
                      const struct occupancy *ahead, struct obstacle obstacle);

/* The pass that an occupancy's vehicle is making, or NULL. */
const struct pass *kerb_pass_of(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy);

/* KERB_NONE if the passer has left the lane. */
uint32_t kerb_passer_of(const struct kerb_lane_engine *traffic, const struct pass *pass);

/* Whether an occupancy's vehicle is passing, or has yet to be passed by one that has pulled out. */
bool kerb_is_in_a_pass(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy);

/* What passing changes about following whoever is next ahead in the queue. */
struct pass_advice {
    double hold;                    /* m to go at most, since that one is still passing; or INFINITY */
    double keep_back;               /* likewise, since it is an obstacle */
    const struct occupancy *passer; /* who is passing it, and is to be followed as well; or NULL */
};

struct pass_advice kerb_pass_advice(const struct kerb_lane_engine *traffic, const struct occupancy *own,
                                    const struct occupancy *ahead);

bool kerb_closure_meets(const struct kerb_closure *closure, struct kerb_stretch zone);

/* Whether a closure is in the zone that some pass has on one of its sides. Nobody steps into such a closure,
 * so on the passer's own side nobody stops for it, and the pass can always be finished. */
bool kerb_closure_in_pass(const struct kerb_lane_engine *traffic, const struct kerb_closure *closure,
                          enum pass_side side);

#endif
