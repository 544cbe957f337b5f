#include "export/view/palette.h"

const uint32_t kerb_kind_colours[KERB_KIND_COUNT] = {[KERB_CAR] = 0x3f8fe0ff,
                                                     [KERB_TRUCK] = 0xf0a030ff,
                                                     [KERB_BUS] = 0xd9453bff,
                                                     [KERB_BICYCLE] = 0x35b779ff,
                                                     [KERB_PEDESTRIAN] = 0xb052c8ff};

const uint32_t kerb_signal_colours[KERB_COLOUR_COUNT] = {
    [KERB_COLOUR_RED] = 0xf5352bff, [KERB_COLOUR_AMBER] = 0xffb400ff, [KERB_COLOUR_GREEN] = 0x1ddb6aff};

uint32_t kerb_blend(uint32_t from, uint32_t to, double share)
{
    uint32_t blend = 0;
    for (int shift = 0; shift < 32; shift += 8)
        blend |= (uint32_t)lrint((from >> shift & 0xff) * (1 - share) + (to >> shift & 0xff) * share)
                 << shift;
    return blend;
}

uint32_t kerb_ramp_colour(enum kerb_ramp ramp, double share)
{
    enum {
        SPANS = 4
    };
    static const uint32_t stops[][SPANS + 1] = {
        [KERB_RAMP_SPEED] = {0xb5173aff, 0xf07f2eff, 0xe8cf3aff, 0x37b3a0ff, 0x2a5cc8ff},
        [KERB_RAMP_AMOUNT] = {0xf8e08eff, 0xf7a14aff, 0xe0504fff, 0x9a2680ff, 0x35115fff},
        [KERB_RAMP_CHANGE] = {0x14508fff, 0x4f9fd1ff, 0xd9d4ccff, 0xea7f4dff, 0xa8141fff}};
    double step = share > 0 ? floor(kerb_min(share * KERB_RAMP_STEPS, KERB_RAMP_STEPS - 1)) : 0;
    double place = step / (KERB_RAMP_STEPS - 1) * SPANS;
    int span = (int)kerb_min(place, SPANS - 1);
    return kerb_blend(stops[ramp][span], stops[ramp][span + 1], place - span);
}

uint32_t kerb_identity_colour(uint32_t number)
{
    static const uint32_t colours[KERB_IDENTITY_COUNT] = {0x3b8fe0ff, 0xf28c28ff, 0x3fae5aff, 0xe04b4bff,
                                                          0x9b6bd3ff, 0xd9bd1eff, 0x1fb8c4ff, 0xe673b8ff,
                                                          0x96c43aff, 0xa9703fff, 0x4b57c9ff, 0xb02a6cff};
    return colours[number % KERB_IDENTITY_COUNT];
}

double kerb_round_up(double value)
{
    if (!(value > 0 && isfinite(value)))
        return 1;
    double power = pow(10, floor(log10(value)));
    double lead = value / power * (1 - 1e-9);
    if (lead <= 2)
        return lead <= 1 ? power : 2 * power;
    return lead <= 5 ? 5 * power : 10 * power;
}

double kerb_scale_top(double value)
{
    double step = kerb_round_up(value / 4);
    double power = pow(10, floor(log10(step * 0.99)));
    static const double leads[] = {1.5, 2.5, 3, 4, 6, 8};
    for (uint32_t i = 0; value > 0 && i < KERB_COUNT_OF(leads); i++)
        if (4 * leads[i] * power >= value)
            step = kerb_min(step, leads[i] * power);
    return 4 * step;
}
