/* What the models of pedestrians and of vehicles share: their settings, how a vehicle appears to others, and
 * the laws that hold between any two bodies. Masses are 1, so a force is an acceleration. */
#ifndef KERB_MODELS_FORCES_MODEL_H
#define KERB_MODELS_FORCES_MODEL_H

#include "models/forces/pairs.h"
#include "models/parameters/parameters.h"
#include "models/wayfinding/outline.h"
#include "net/graph.h"

struct kerb_space_model {
    const struct kerb_parameters *parameters; /* borrowed */
    const struct kerb_pair_kernels *kernels;
    struct kerb_pair_form pairs;
    struct kerb_vec origin; /* of marks */
    double step;            /* s */
    double kerb_side;       /* -1 where traffic keeps right, 1 where left */
    double stance;          /* m/s at which a pedestrian who is held up seems to others to move */
    uint64_t seed;
    double reaches[KERB_MODE_COUNT]; /* m of gap within which a vehicle pushes others or is pushed */
    /* Worked out once, since each pedestrian would wait for them at each step. */
    double per_step;     /* 1/s */
    double walker_rate;  /* 1/s at which a pedestrian takes up the velocity that it wants */
    double walker_noise; /* the standard deviation of its X */
};

/* `origin` is any point within a few kilometres of everyone. Make it again after a parameter changes. */
struct kerb_space_model kerb_space_model_of(const struct kerb_parameters *parameters, double step,
                                            enum kerb_side side, struct kerb_vec origin, uint64_t seed,
                                            bool plain);

static inline enum kerb_mode kerb_mode_of(enum kerb_kind kind)
{
    if (kind == KERB_PEDESTRIAN)
        return KERB_ON_FOOT;
    return kind == KERB_BICYCLE ? KERB_BY_BICYCLE : KERB_BY_MOTOR;
}

static inline const struct kerb_steering_parameters *
kerb_steering_of(const struct kerb_parameters *parameters, enum kerb_mode mode)
{
    return mode == KERB_BY_BICYCLE ? &parameters->area.bicycle : &parameters->area.motor;
}

/* For forces it is the ellipse within its outline: for a pedestrian, a circle. */
struct kerb_body {
    struct kerb_outline outline;
    struct kerb_vec velocity; /* m/s */
    enum kerb_mode mode;
};

/* m/s2: every vehicle can brake this hard in a straight line, and none brakes harder. */
#define KERB_HARDEST_BRAKING 4.4

/* A vehicle as others see it. */
struct kerb_presence {
    struct kerb_body body;
    struct kerb_outline claim;  /* its body, and the ground that it needs to stop; nobody enters it */
    struct kerb_outline wanted; /* the ground that pedestrians are to leave, if it is pressing */
    bool pressing;
    bool knotted; /* it is working free of other vehicles, and those who come up leave it room */
    bool absent;  /* it is waiting to set off from here, and only `wanted` counts */
};

/* The presence of a vehicle that is not pressing, such as one that is replayed or is in a lane. */
struct kerb_presence kerb_presence_of(struct kerb_body body);

/* A vehicle that is near. One that is hidden by a wall exerts no force, but is still not to be touched. */
struct kerb_sighting {
    const struct kerb_presence *presence;
    bool hidden;
};

/* r(phi): from the centre of the ellipse to its edge, along a unit vector. */
double kerb_ellipse_radius(const struct kerb_outline *outline, struct kerb_vec direction);

static inline double kerb_repulsion_at(const struct kerb_repulsion *repulsion, double gap)
{
    const double steepest = 6; /* as in the kernels: the force stays finite however deep the overlap */
    return repulsion->strength * exp(kerb_min(-gap / repulsion->range, steepest));
}

/* A exp((r - d) / B) n F on `self`, which heads along a unit vector. One of the two is a vehicle. */
struct kerb_vec kerb_social_force(const struct kerb_parameters *parameters, const struct kerb_body *self,
                                  struct kerb_vec heading, const struct kerb_body *other);

/* Close to standard normal: the sum of four even draws. */
static inline double kerb_draw_normal(struct kerb_random *random)
{
    uint64_t bits = kerb_random_bits(random);
    uint64_t sum = (bits & 0xffff) + (bits >> 16 & 0xffff) + (bits >> 32 & 0xffff) + (bits >> 48);
    return ((double)(int64_t)sum * (1.0 / 0xffff) - 2) * 1.7320508075688772;
}

/* (e . f) X across e. `push` is the others' force along the heading, and `deviation` that of X. */
static inline struct kerb_vec kerb_noise(struct kerb_random *random, double deviation,
                                         struct kerb_vec heading, double push)
{
    return kerb_scaled(kerb_left_of(heading), push * kerb_clamp(kerb_draw_normal(random) * deviation, -1, 1));
}

/* Those who are near and move alike: companions, or the stream that one is in. Start from zeros. */
struct kerb_fellows {
    struct kerb_vec difference; /* m/s: their velocities less one's own, each by its weight */
    double weight;
};

static inline void kerb_fellows_add(struct kerb_fellows *fellows, const struct kerb_mover_parameters *mover,
                                    struct kerb_vec offset, struct kerb_vec difference, double share)
{
    double far = kerb_dot(offset, offset) / (mover->alignment_range * mover->alignment_range);
    double unlike = kerb_dot(difference, difference) / (mover->alignment_speed * mover->alignment_speed);
    double weight = share / ((1 + far * far) * (1 + unlike * unlike));
    fellows->difference = kerb_along(fellows->difference, difference, weight);
    fellows->weight += weight;
}

/* m/s2. Many pull no harder than the rate allows, and two who pull each other do not overshoot in a step. */
static inline struct kerb_vec kerb_fellows_force(const struct kerb_fellows *fellows,
                                                 const struct kerb_mover_parameters *mover, double step)
{
    double rate = mover->alignment / (1 + fellows->weight);
    return kerb_scaled(fellows->difference,
                       2 * rate * fellows->weight * step > 1 ? 1 / (2 * fellows->weight * step) : rate);
}

/* m/s2 by which one who is well below its desired speed gets going more briskly than relaxation would have
 * it. */
static inline double kerb_start_force(const struct kerb_mover_parameters *mover, double desired_speed,
                                      double speed)
{
    double lack = kerb_clamp(desired_speed - speed, 0, desired_speed);
    return lack > 0 ? mover->start_rate * lack * lack / desired_speed : 0;
}

struct kerb_clash {
    double time;            /* s to the closest approach; infinite if there is no conflict */
    struct kerb_vec change; /* m/s */
};

/* Replaces `soonest` if the two are in a conflict that comes sooner. Its change is the least that clears it,
 * with the faster going first, and leaves `self` no faster than `top_speed`. */
void kerb_foresee(const struct kerb_space_model *model, const struct kerb_body *self, double top_speed,
                  const struct kerb_body *other, struct kerb_clash *soonest);

#endif
