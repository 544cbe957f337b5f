#include "models/forces/steering.h"

static const double horizon = 6;           /* s */
static const double head_on = -0.70710678; /* the cosine of 135 degrees */
static const double personal_space = 4;    /* radii within which others are separated from */
static const double long_feeler = 10;      /* m, ahead */
static const double short_feeler = 5;      /* m, at 45 degrees */
static const double usual_seek = 2;
static const double review_seconds = 10;   /* s */
static const double contact_seconds = 0.1; /* s of touching that count as one collision */
static const double slow_closing = 1;      /* m/s */
static const double many_collisions = 3;   /* a second */
static const double slowest_turning = 0.3; /* of the desired speed, while it faces away from its wish */

enum {
    LEAST_ZEAL = -1,
    MOST_ZEAL = 3
};

struct other {
    struct kerb_vec offset, velocity;
};

static struct other other_at(const struct kerb_space_model *model, const struct kerb_walker *walker,
                             const struct kerb_walker_view *view, uint32_t index)
{
    const struct kerb_mark *mark = &view->marks[view->others[index]];
    return (struct other){
        kerb_minus((struct kerb_vec){mark->x, mark->y}, kerb_minus(walker->at, model->origin)),
        {mark->vx, mark->vy}};
}

/* A vote is 1 for left, -1 for right and 0 for straight on. */
static double avoid(const struct kerb_space_model *model, const struct kerb_walker *walker,
                    struct kerb_vec facing, const struct kerb_walker_view *view)
{
    const double dead_ahead = 0.05; /* m */
    double soonest = horizon;
    double vote = 0;
    for (uint32_t i = 0; i < view->seen_count; i++) {
        struct other other = other_at(model, walker, view, i);
        struct kerb_vec closing = kerb_along(other.velocity, facing, -walker->desired_speed);
        double time = -kerb_dot(other.offset, closing) / kerb_max(kerb_dot(closing, closing), 1e-6);
        struct kerb_vec miss = kerb_along(other.offset, closing, time);
        if (time <= 0 || time >= soonest || kerb_norm(miss) >= 4 * model->parameters->area.walker.radius)
            continue;
        soonest = time;
        double speed = kerb_norm(other.velocity);
        double drift = kerb_cross(facing, other.velocity);
        /* One who stands or goes the same way has no drift to turn against. */
        bool in_line = kerb_dot(facing, other.velocity) <= head_on * speed || fabs(drift) < 0.2;
        double side = in_line ? kerb_cross(facing, miss) : drift;
        vote = fabs(side) < dead_ahead ? model->kerb_side : -copysign(1, side);
    }
    return vote;
}

static double separate(const struct kerb_space_model *model, const struct kerb_walker *walker,
                       struct kerb_vec facing, const struct kerb_walker_view *view)
{
    double leftwards = 0;
    for (uint32_t i = 0; i < view->seen_count; i++) {
        struct kerb_vec offset = other_at(model, walker, view, i).offset;
        double distance = kerb_max(kerb_norm(offset), 1e-3);
        if (distance < personal_space * model->parameters->area.walker.radius)
            leftwards -= kerb_cross(facing, offset) / (distance * distance);
    }
    return leftwards == 0 ? 0 : copysign(1, leftwards);
}

/* The feelers end where the corridor does. Two that touch opposite sides cancel. */
static double contain(const struct kerb_corridor *corridor, struct kerb_vec at, struct kerb_vec facing)
{
    struct kerb_vec along = kerb_unit(kerb_minus(corridor->to, corridor->from));
    double beside = kerb_cross(along, kerb_minus(at, corridor->from));
    double ahead = kerb_max(kerb_dot(along, kerb_minus(corridor->to, at)), 0);
    double leftwards = 0;
    for (int turn = -1; turn <= 1; turn++) {
        struct kerb_vec feeler = kerb_unit(kerb_along(facing, kerb_left_of(facing), turn));
        double tip = beside + kerb_cross(along, feeler) * kerb_min(turn ? short_feeler : long_feeler, ahead);
        if (fabs(tip) > corridor->stray)
            leftwards -= copysign(1, tip) * kerb_dot(along, facing);
    }
    return fabs(leftwards) < 1e-6 ? 0 : copysign(1, leftwards);
}

/* Takes out of the move what would carry it into anyone. True if it touches them. */
static bool slide(const struct kerb_space_model *model, const struct kerb_walker *walker,
                  const struct kerb_walker_view *view, struct kerb_vec *move)
{
    bool touching = false;
    for (uint32_t i = 0; i < view->seen_count; i++) {
        struct kerb_vec offset = other_at(model, walker, view, i).offset;
        /* Two move at once, so each may take half of the gap. */
        double gap = kerb_max(kerb_norm(offset) - 2 * model->parameters->area.walker.radius, 0) / 2;
        double excess = kerb_dot(*move, kerb_unit(offset)) - gap;
        if (excess > 0) {
            *move = kerb_along(*move, kerb_unit(offset), -excess);
            touching = true;
        }
    }
    return touching;
}

static void review_zeal(struct kerb_steerer *steerer, double step, double closed, double desired_speed)
{
    steerer->seconds += (float)step;
    steerer->closed += (float)closed;
    if (steerer->seconds < review_seconds)
        return;
    int zeal = steerer->zeal;
    zeal += steerer->closed < kerb_min(slow_closing, 0.75 * desired_speed) * steerer->seconds;
    zeal -= steerer->collisions > many_collisions * steerer->seconds;
    *steerer = (struct kerb_steerer){steerer->facing, .zeal = (int)kerb_clamp(zeal, LEAST_ZEAL, MOST_ZEAL)};
}

void kerb_steering_step(const struct kerb_space_model *model, struct kerb_walker *walker,
                        struct kerb_steerer *steerer, const struct kerb_corridor *corridor,
                        const struct kerb_walker_view *view)
{
    struct kerb_vec facing = steerer->facing;
    struct kerb_vec seek = kerb_unit(kerb_minus(walker->aim, walker->at));
    /* One who faces away from its aim turns round first. */
    double votes = walker->resolve != KERB_AT_EASE || kerb_dot(facing, seek) < 0
                       ? 0
                       : avoid(model, walker, facing, view) + separate(model, walker, facing, view) +
                             contain(corridor, walker->at, facing);
    struct kerb_vec wish = kerb_along(kerb_scaled(seek, ldexp(usual_seek, steerer->zeal)),
                                      kerb_left_of(facing), kerb_clamp(votes, -1, 1));
    double most = KERB_DEGREES(model->parameters->town.turn_rate) * model->step;
    struct kerb_vec turn = kerb_facing(kerb_clamp(kerb_turn_between(facing, wish), -most, most));
    steerer->facing = kerb_unit(kerb_along(kerb_scaled(facing, turn.x), kerb_left_of(facing), turn.y));
    double pace = kerb_max(kerb_dot(steerer->facing, kerb_unit(wish)), slowest_turning);
    struct kerb_vec move = kerb_scaled(steerer->facing, pace * walker->desired_speed * model->step);
    bool touching = walker->resolve != KERB_SQUEEZING && slide(model, walker, view, &move);
    steerer->collisions += (float)(touching * model->step / contact_seconds);
    walker->velocity = kerb_scaled(move, 1 / model->step);
    walker->at = kerb_along(walker->at, move, 1);
    review_zeal(steerer, model->step, kerb_dot(move, seek), walker->desired_speed);
}
