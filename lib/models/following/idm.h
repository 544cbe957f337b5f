/* The intelligent driver model of Treiber, Hennecke and Helbing, its relaxed form by Shen and Jin, IDM+ by
 * Schakel, van Arem and Netten, and the constant-acceleration heuristic of Kesting, Treiber and Helbing. In a
 * file built for AVX2 these take eight drivers at a time, and elsewhere plain floats. */
#ifndef KERB_MODELS_FOLLOWING_IDM_H
#define KERB_MODELS_FOLLOWING_IDM_H

#include "base/wide.h"

/* What all drivers share. */
struct idm_form {
    float coolness;      /* c */
    float relaxed_reach; /* h; 0 for the original model */
    bool plus; /* IDM+: the leader and the desired speed each set a bound, and their effects do not add up */
};

struct idm_driver {
    wide min_gap;      /* m */
    wide acceleration; /* m/s2 */
    wide braking;      /* m/s2 */
    wide headway;      /* s */
    wide caution;      /* s2/m: 1 / (2 sqrt(acceleration * braking)) */
};

struct idm_leader {
    wide gap; /* m, bumper to bumper; above 0 */
    wide speed, accel;
};

/* The acceleration on an empty road. */
static inline wide idm_free(const struct idm_driver *driver, wide speed, wide desired_speed)
{
    wide ratio = speed / desired_speed;
    wide squared = ratio * ratio;
    return driver->acceleration * (1.0F - squared * squared);
}

static inline wide idm_desired_gap(const struct idm_driver *driver, wide speed, wide closing)
{
    return driver->min_gap + wide_max(speed * (driver->headway + closing * driver->caution), wide_of(0));
}

/* The acceleration behind a leader, given that on an empty road. */
static inline wide idm_follow(struct idm_form form, const struct idm_driver *driver, wide speed,
                              wide unhindered, struct idm_leader leader)
{
    wide closing = speed - leader.speed;
    wide crowding = idm_desired_gap(driver, speed, closing) / leader.gap;
    if (form.plus)
        return wide_min(unhindered, driver->acceleration * (1.0F - crowding * crowding));
    if (form.relaxed_reach == 0)
        return unhindered - driver->acceleration * crowding * crowding;
    wide ignored = wide_select(wide_less(wide_of(1), crowding * form.relaxed_reach), crowding, wide_of(0));
    crowding = wide_select(wide_less(closing, wide_of(0)), ignored, crowding);
    return unhindered - driver->braking * crowding * crowding;
}

/* For x <= 0, within 0.0014: the Pade approximant of order 5/4, up to where it reaches -1. */
static inline wide idm_tanh(wide x)
{
    x = wide_max(x, wide_of(-3.6467F));
    wide squared = x * x;
    return x * (945.0F + squared * (105.0F + squared)) / (945.0F + squared * (420.0F + squared * 15.0F));
}

/* Softens `accel` where it is far below what is needed if the leader goes on as it is, as after a cut-in. */
static inline wide idm_keep_cool(struct idm_form form, const struct idm_driver *driver, wide speed,
                                 wide accel, struct idm_leader leader)
{
    wide expected = wide_min(leader.accel, driver->acceleration);
    wide closing = wide_max(speed - leader.speed, wide_of(0));
    wide slowing = -2.0F * leader.gap * expected;
    /* Strictly less, so that a standing leader takes the second form, which is the limit of the first. */
    wide_mask stops_first = wide_less(leader.speed * (speed - leader.speed), slowing);
    wide needed = wide_select(stops_first, speed * speed * expected, -slowing - closing * closing) /
                  wide_select(stops_first, wide_max(leader.speed * leader.speed + slowing, wide_of(1e-6F)),
                              2.0F * leader.gap);
    wide cool = needed + driver->braking * idm_tanh(wide_min(accel - needed, wide_of(0)) / driver->braking);
    return wide_select(wide_less(accel, needed), (1 - form.coolness) * accel + form.coolness * cool, accel);
}

#endif
