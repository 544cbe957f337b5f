#include "models/forces/model.h"

static const double crossing_sine = 0.5; /* paths that meet at less are passing, and neither goes first */
static const double least_time = 0.5;    /* s over which a conflict is cleared */
static const double stance = 0.3;        /* m/s */
static const double moving = 0.1;        /* m/s */
static const double faint = 0.03;        /* m/s2: a push that has fallen to this is left out */

/* m of gap. */
static double fading_of(const struct kerb_repulsion *repulsion)
{
    return repulsion->range * log(kerb_max(repulsion->strength / faint, 1));
}

static double reach_of(const struct kerb_parameters *parameters, enum kerb_mode vehicle)
{
    const struct kerb_mover_parameters *movers = parameters->area.movers;
    double gap = fading_of(&movers[KERB_ON_FOOT].from[vehicle]);
    for (int other = 0; other < KERB_MODE_COUNT; other++)
        gap = kerb_max(gap, fading_of(&movers[vehicle].from[other]));
    return kerb_min(gap, kerb_steering_of(parameters, vehicle)->reach);
}

struct kerb_space_model kerb_space_model_of(const struct kerb_parameters *parameters, double step,
                                            enum kerb_side side, struct kerb_vec origin, uint64_t seed,
                                            bool plain)
{
    const struct kerb_mover_parameters *mover = &parameters->area.movers[KERB_ON_FOOT];
    const struct kerb_walker_parameters *walker = &parameters->area.walker;
    double kerb_side = side == KERB_DRIVE_LEFT ? 1 : -1;
    struct kerb_pair_form pairs = {.strength = (float)mover->from[KERB_ON_FOOT].strength,
                                   .per_range = (float)(1 / mover->from[KERB_ON_FOOT].range),
                                   .anisotropy = (float)mover->anisotropy,
                                   .touch = (float)(2 * walker->radius),
                                   .reach = (float)walker->reach,
                                   .contact = (float)walker->contact,
                                   .friction = (float)walker->friction,
                                   .most_drag = (float)(0.25 / step),
                                   .per_horizon = (float)(1 / walker->horizon),
                                   .berth = (float)walker->berth,
                                   .per_headway = (float)(1 / kerb_max(walker->headway, 1e-3)),
                                   .standstill = (float)walker->standstill,
                                   .shuffle = (float)walker->shuffle,
                                   .prospect = (float)walker->prospect,
                                   .file_width = (float)walker->file_width,
                                   .side = (float)-kerb_side,
                                   .lead = walker->gear > 0 ? (float)step : 0};
    return (struct kerb_space_model){
        parameters,
        kerb_has_avx2() && !plain ? &kerb_pairs_avx2 : &kerb_pairs_plain,
        pairs,
        origin,
        step,
        kerb_side,
        walker->anticipation > 0 ? stance : 0,
        seed,
        {0, reach_of(parameters, KERB_BY_BICYCLE), reach_of(parameters, KERB_BY_MOTOR)},
        1 / step,
        1 / kerb_max(mover->relaxation, step), /* a shorter time than the step would overshoot */
        sqrt(walker->noise)};
}

struct kerb_presence kerb_presence_of(struct kerb_body body)
{
    double speed = kerb_dot(body.velocity, body.outline.facing);
    struct kerb_outline claim =
        kerb_outline_stretched(body.outline, speed * fabs(speed) / (2 * KERB_HARDEST_BRAKING));
    return (struct kerb_presence){.body = body, .claim = claim, .wanted = claim};
}

double kerb_ellipse_radius(const struct kerb_outline *outline, struct kerb_vec direction)
{
    double cosine = kerb_dot(outline->facing, direction);
    double ratio = outline->half_width / outline->half_length;
    return outline->half_width / sqrt(1 - (1 - ratio * ratio) * cosine * cosine);
}

struct kerb_vec kerb_social_force(const struct kerb_parameters *parameters, const struct kerb_body *self,
                                  struct kerb_vec heading, const struct kerb_body *other)
{
    struct kerb_vec between = kerb_minus(other->outline.at, self->outline.at);
    struct kerb_vec towards = kerb_unit(between);
    double gap = kerb_norm(between) - kerb_ellipse_radius(&self->outline, towards) -
                 kerb_ellipse_radius(&other->outline, towards);
    if (gap > kerb_steering_of(parameters, self->mode == KERB_ON_FOOT ? other->mode : self->mode)->reach)
        return (struct kerb_vec){0};
    const struct kerb_mover_parameters *mover = &parameters->area.movers[self->mode];
    double weight = mover->anisotropy + (1 - mover->anisotropy) * (1 + kerb_dot(heading, towards)) / 2;
    return kerb_scaled(towards, -weight * kerb_repulsion_at(&mover->from[other->mode], gap));
}

static double extent_of(const struct kerb_body *body, struct kerb_vec direction)
{
    return body->mode == KERB_ON_FOOT ? body->outline.half_width
                                      : kerb_outline_extent(&body->outline, direction);
}

/* Which way along `across` the one is to move. `miss` is how far along it the other would pass. */
static double choose_side(const struct kerb_space_model *model, const struct kerb_body *self,
                          const struct kerb_body *other, struct kerb_vec across, double miss, double needed)
{
    double speed = kerb_norm(self->velocity);
    double other_speed = kerb_norm(other->velocity);
    double nearer = miss > 0 ? -1 : 1;
    if (speed < moving || other_speed < moving)
        return nearer;
    if (self->mode != KERB_ON_FOOT && other->mode != KERB_ON_FOOT) {
        double angle = KERB_DEGREES(kerb_steering_of(model->parameters, self->mode)->passing_angle);
        if (kerb_dot(self->velocity, other->velocity) < -cos(angle) * speed * other_speed)
            return copysign(1, model->kerb_side * kerb_cross(self->velocity, across));
    }
    /* Whoever is already half way past does not turn back. */
    if (fabs(kerb_cross(self->velocity, other->velocity)) < crossing_sine * speed * other_speed ||
        fabs(miss) > needed / 2 || speed == other_speed)
        return nearer;
    return copysign(1, (speed - other_speed) * kerb_dot(self->velocity, across));
}

void kerb_foresee(const struct kerb_space_model *model, const struct kerb_body *self, double top_speed,
                  const struct kerb_body *other, struct kerb_clash *soonest)
{
    const struct kerb_mover_parameters *mover = &model->parameters->area.movers[self->mode];
    struct kerb_vec between = kerb_minus(other->outline.at, self->outline.at);
    struct kerb_vec closing = kerb_minus(other->velocity, self->velocity);
    double squared = kerb_dot(closing, closing);
    double time = squared > moving * moving ? -kerb_dot(between, closing) / squared : 0;
    if (time <= 0 || time > mover->conflict_horizon || time >= soonest->time)
        return;
    struct kerb_vec across = kerb_left_of(kerb_unit(closing));
    double miss = kerb_dot(between, across);
    double needed = extent_of(self, across) + extent_of(other, across) + mover->conflict_margin;
    if (fabs(miss) >= needed)
        return;
    double side = choose_side(model, self, other, across, miss, needed);
    struct kerb_vec velocity =
        kerb_along(self->velocity, across, (side * needed + miss) / kerb_max(time, least_time));
    double most = kerb_max(top_speed, kerb_norm(self->velocity));
    if (kerb_norm(velocity) > most)
        velocity = kerb_scaled(kerb_unit(velocity), most);
    *soonest = (struct kerb_clash){time, kerb_minus(velocity, self->velocity)};
}
