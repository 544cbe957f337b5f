/* What the pedestrians round about do to one of them. This is the dense work, and it has an AVX2 form and a
 * plain one that give the same bits. */
#ifndef KERB_MODELS_FORCES_PAIRS_H
#define KERB_MODELS_FORCES_PAIRS_H

#include "base/wide.h"

/* A pedestrian as others see it. */
struct kerb_mark {
    float x, y;   /* m from an origin that all share */
    float vx, vy; /* m/s */
};

/* Beyond everyone's reach: it fills up a block. */
#define KERB_NOBODY ((struct kerb_mark){1e12F, 1e12F, 0, 0})

/* The parameters of the same names. */
struct kerb_pair_form {
    float strength, per_range, anisotropy;
    float touch; /* m: two radii */
    float reach, contact, friction;
    float most_drag; /* 1/s: the friction that a step can take without overshooting */
    float per_horizon, berth;
    float per_headway, standstill, shuffle, file_width, prospect;
    float side; /* 1 to pass those met head-on by stepping to the right, -1 to the left */
    float lead; /* s by which the others are moved on first */
};

struct kerb_pair_sums {
    float social[2], contact[2]; /* m/s2 */
    float dodge[2];              /* m/s: the changes of velocity that would clear those foreseen */
    float speed;                 /* m/s that the headway to those in the way allows */
    float nearest;               /* m to the nearest of all */
};

struct kerb_pair_query {
    struct kerb_mark self;
    float ex, ey;       /* the direction in which it wants to go */
    float half_per_aim; /* 1/m: half the inverse of the distance to the point that it makes for */
    const struct kerb_mark *marks;
    const uint32_t *others; /* indices into marks */
    uint32_t count;         /* a multiple of KERB_BLOCK */
};

/* Positions, which may be read up to a block beyond `end`. */
struct kerb_pair_scan {
    const float *x, *y;
    uint32_t first, end;
    uint32_t self;
    float reach;
};

struct kerb_pair_kernels {
    void (*sum)(const struct kerb_pair_form *form, const struct kerb_pair_query *query,
                struct kerb_pair_sums *sums);
    /* Lists those within reach of `self`, but not itself, in order. Returns how many. It may write a block
     * beyond them. */
    uint32_t (*scan)(const struct kerb_pair_scan *scan, uint32_t *found);
};

extern const struct kerb_pair_kernels kerb_pairs_plain, kerb_pairs_avx2;

#endif
