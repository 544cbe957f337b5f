/* The dense part of the lane engine: what is done for every vehicle in every step.
 *
 * It knows nothing of roads. Each vehicle has an odometer, and all that lies ahead of it is a reading of that
 * odometer or of a leader's. Readings wrap round, so only their differences mean anything. A vehicle never
 * passes its stop, and never comes nearer to a leader than the least gap. */
#ifndef KERB_SIM_LANE_KERNEL_MOTION_H
#define KERB_SIM_LANE_KERNEL_MOTION_H

#include "models/following/following.h"

#define FAR_AWAY 100000.0 /* m */

enum {
    TICKS_PER_METRE = 4096,
    FAR_TICKS = (int)FAR_AWAY * TICKS_PER_METRE,
    LEADER_COUNT = 2
};

/* What others need to know of a vehicle, as one of wide.h's records. */
struct kinematics {
    uint32_t odometer; /* ticks; it runs on from one vehicle of a slot to the next */
    float speed;       /* m/s */
    float accel;       /* m/s2, over the last step */
    float braking;     /* m/s2 that the driver finds comfortable */
};

struct leaders {
    uint32_t slot[KERB_BLOCK];   /* the vehicle's own for none */
    uint32_t offset[KERB_BLOCK]; /* ticks: the gap is the leader's odometer, less the own, plus this */
    uint32_t until[KERB_BLOCK];  /* the leader's odometer when it is no longer one */
};

/* Eight slots, in columns of four bytes each. Readings are of the own odometer. */
struct motion_block {
    float min_gap[KERB_BLOCK], acceleration[KERB_BLOCK], headway[KERB_BLOCK], caution[KERB_BLOCK];
    float desired_speed[KERB_BLOCK]; /* m/s, here and now */
    float most_accel[KERB_BLOCK];    /* m/s2, for the sake of traffic in other lanes */
    uint32_t read_at[KERB_BLOCK];    /* where that changes */
    uint32_t slow_at[KERB_BLOCK];    /* where the speed must be down to slow_to */
    float slow_to[KERB_BLOCK];
    uint32_t decide_at[KERB_BLOCK], decide_step[KERB_BLOCK]; /* it looks at other lanes once past both */
    uint32_t look_ahead_at[KERB_BLOCK], look_ahead_step[KERB_BLOCK]; /* and ahead once past either */
    uint32_t ask_at[KERB_BLOCK];                                     /* and once within notice of this */
    uint32_t stop_at[KERB_BLOCK];
    struct leaders leaders[LEADER_COUNT];
};

/* For a block, a bit for each slot. */
struct alarms {
    uint8_t occupied;
    uint8_t read, decide, look_ahead;
};

/* How long before a junction a driver asks for it, s. */
struct notice {
    float driving; /* at the present speed */
    float braking; /* before comfortable braking would have to begin */
};

struct motion {
    struct kinematics *before, *now; /* by slot */
    struct motion_block *blocks;
    struct alarms *alarms;
    uint32_t step;
    struct following following;
    struct notice notice;
};

/* 0 or less if a point is within notice. */
static inline wide beyond_notice(struct notice notice, wide distance, wide speed, wide braking)
{
    return wide_min(distance - speed * notice.driving,
                    2.0F * braking * (distance - speed * notice.braking) - speed * speed);
}

/* Fills `now` and `alarms` for some blocks. It writes nothing of any others. */
typedef void kerb_move(const struct motion *motion, uint32_t first_block, uint32_t end_block);
kerb_move kerb_move_plain, kerb_move_avx2;

#endif
