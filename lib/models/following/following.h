/* The one interface to the models of car following, for motion and for calibration alike. A step is
 * following_free for the acceleration on an empty road, and then following_speed for each leader. Whatever
 * the model, no driver chooses to brake harder than firmly, and none comes nearer than the least gap. */
#ifndef KERB_MODELS_FOLLOWING_FOLLOWING_H
#define KERB_MODELS_FOLLOWING_FOLLOWING_H

#include "models/following/choice.h"
#include "models/following/idm.h"
#include "net/network.h"

#define FIRM_BRAKING 4.2F      /* m/s2: the most that a driver chooses */
#define EMERGENCY_BRAKING 7.0F /* m/s2: what keeps the least gap whatever the leader does */
#define FOLLOWING_INLINE static inline __attribute__((always_inline))

struct following {
    enum kerb_driver_model model;
    float seconds; /* that a step takes */
    struct idm_form form;
};

/* `coolness` and `relaxed_reach` are the parameters of those names. */
static inline struct following following_with(enum kerb_driver_model model, double seconds, double coolness,
                                              double relaxed_reach)
{
    return (struct following){model,
                              (float)seconds,
                              {(float)coolness, model == KERB_MODEL_IDM_RELAXED ? (float)relaxed_reach : 0,
                               model == KERB_MODEL_IDM_PLUS}};
}

/* The speed for the coming step from which `braking` loses it all within a distance. A final speed u counts
 * as u^2 / (2 braking) more distance. */
static inline wide stopping_speed(wide twice_braking_distance, wide braking, float seconds)
{
    wide half_step = braking * (seconds / 2);
    return wide_sqrt(wide_max(half_step * half_step + twice_braking_distance, wide_of(0))) - half_step;
}

/* The speed that keeps the least gap even if the leader brakes as hard as it can from now on. */
static inline wide safe_speed(wide gap, wide leader_speed, float seconds)
{
    wide slowest = wide_max(leader_speed - EMERGENCY_BRAKING * seconds, wide_of(0));
    wide room = gap - (float)KERB_LEAST_GAP;
    wide reach = room * (2 * EMERGENCY_BRAKING) + slowest * (slowest + EMERGENCY_BRAKING * seconds);
    return wide_min(stopping_speed(reach, wide_of(EMERGENCY_BRAKING), seconds),
                    room * (1 / seconds) + slowest);
}

/* Gipps (1981), as the acceleration that reaches his next speed in one reaction time. */
static inline wide gipps_free(const struct idm_driver *driver, wide speed, wide desired_speed)
{
    wide ratio = speed / desired_speed;
    return 2.5F * driver->acceleration * (1.0F - ratio) * wide_sqrt(0.025F + ratio);
}

/* A steady gap is 1.5 reaction times, so that is what the headway gives. The leader is taken to brake alike.
 */
static inline wide gipps_follow(const struct idm_driver *driver, wide speed, struct idm_leader leader,
                                float seconds)
{
    wide reaction = wide_max(driver->headway * (2.0F / 3), wide_of(seconds));
    wide lost = driver->braking * reaction;
    wide room = 2.0F * (leader.gap - driver->min_gap) - speed * reaction;
    wide next =
        wide_sqrt(wide_max(lost * lost + driver->braking * room + leader.speed * leader.speed, wide_of(0))) -
        lost;
    return (next - speed) / reaction;
}

/* The road thesis: a driver keeps the stopping distance and a margin clear, as if all ahead stood still. */
static inline wide stopping_follow(const struct idm_driver *driver, wide speed, struct idm_leader leader,
                                   float seconds)
{
    return (stopping_speed(2.0F * driver->braking * (leader.gap - driver->min_gap), driver->braking,
                           seconds) -
            speed) *
           (1 / seconds);
}

/* A long step must not carry the speed past the desired one, from either side. */
FOLLOWING_INLINE wide following_free(struct following following, const struct idm_driver *driver, wide speed,
                                     wide desired_speed)
{
    wide to_desired = (desired_speed - speed) * (1 / following.seconds);
    wide accel;
    if (following.model == KERB_MODEL_STOPPING)
        accel = wide_min(to_desired, driver->acceleration);
    else
        accel = following.model == KERB_MODEL_GIPPS ? gipps_free(driver, speed, desired_speed)
                                                    : idm_free(driver, speed, desired_speed);
    return wide_min(wide_max(accel, wide_max(wide_min(to_desired, wide_of(0)), -driver->braking)),
                    wide_max(to_desired, wide_of(0)));
}

/* The most that a leader allows for the coming step. It may be below 0, or above what `unhindered` gives. */
FOLLOWING_INLINE wide following_speed(struct following following, const struct idm_driver *driver, wide speed,
                                      wide unhindered, struct idm_leader leader)
{
    wide accel;
    if (following.model == KERB_MODEL_STOPPING)
        accel = stopping_follow(driver, speed, leader, following.seconds);
    else if (following.model == KERB_MODEL_GIPPS)
        accel = gipps_follow(driver, speed, leader, following.seconds);
    else
        accel = idm_keep_cool(following.form, driver, speed,
                              idm_follow(following.form, driver, speed, unhindered, leader), leader);
    accel = wide_max(accel, -wide_max(driver->braking, wide_of(FIRM_BRAKING)));
    return wide_min(speed + accel * following.seconds,
                    safe_speed(leader.gap, leader.speed, following.seconds));
}

#endif
