/* The colours of pictures and pages, as 0xRRGGBBAA, and the round numbers that their scales run to. */
#ifndef KERB_EXPORT_VIEW_PALETTE_H
#define KERB_EXPORT_VIEW_PALETTE_H

#include "track/track.h"

#define KERB_PAPER 0xf4f1eaffU
#define KERB_WHITE 0xffffffffU
#define KERB_DARK 0x2a2e35ffU
#define KERB_MUTED 0x69707affU
#define KERB_STOP_YELLOW 0xf2c230ffU

enum kerb_ramp {
    KERB_RAMP_SPEED,  /* red to blue */
    KERB_RAMP_AMOUNT, /* pale to dark */
    KERB_RAMP_CHANGE, /* blue, through pale, to red */
};

enum {
    KERB_RAMP_STEPS = 24,
    KERB_IDENTITY_COUNT = 12
};

/* One of KERB_RAMP_STEPS colours. `share` is clamped to between 0 and 1. */
uint32_t kerb_ramp_colour(enum kerb_ramp ramp, double share);

/* Neighbouring numbers differ clearly. */
uint32_t kerb_identity_colour(uint32_t number);

extern const uint32_t kerb_kind_colours[KERB_KIND_COUNT];
extern const uint32_t kerb_signal_colours[KERB_COLOUR_COUNT];

/* `share` of the way from one to the other. */
uint32_t kerb_blend(uint32_t from, uint32_t to, double share);

static inline uint32_t kerb_faded(uint32_t colour, double opacity)
{
    return (colour & ~0xffU) | (uint32_t)((colour & 0xff) * opacity);
}

/* The least of 1, 2 and 5 times a power of ten that is not below `value`; 1 if that is not above 0. */
double kerb_round_up(double value);

/* The top of a scale of four equal, round steps that reaches `value`. */
double kerb_scale_top(double value);

#endif
