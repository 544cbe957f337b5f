/* Rectangles at any angle: the bodies of vehicles, and the ground that they need. */
#ifndef KERB_MODELS_WAYFINDING_OUTLINE_H
#define KERB_MODELS_WAYFINDING_OUTLINE_H

#include "geom/plane.h"

#include <stdbool.h>

struct kerb_outline {
    struct kerb_vec at;             /* the centre */
    struct kerb_vec facing;         /* a unit vector */
    double half_length, half_width; /* m */
};

static inline struct kerb_vec kerb_scaled(struct kerb_vec a, double factor)
{
    return (struct kerb_vec){a.x * factor, a.y * factor};
}

/* How far it reaches from its centre along a unit vector. */
static inline double kerb_outline_extent(const struct kerb_outline *outline, struct kerb_vec direction)
{
    return outline->half_length * fabs(kerb_dot(outline->facing, direction)) +
           outline->half_width * fabs(kerb_cross(outline->facing, direction));
}

/* A point as metres ahead of the centre and to the left of it, and back again. */
static inline struct kerb_vec kerb_outline_local(const struct kerb_outline *outline, struct kerb_vec point)
{
    struct kerb_vec offset = kerb_minus(point, outline->at);
    return (struct kerb_vec){kerb_dot(outline->facing, offset), kerb_cross(outline->facing, offset)};
}

static inline struct kerb_vec kerb_outline_world(const struct kerb_outline *outline, struct kerb_vec local)
{
    return kerb_along(kerb_along(outline->at, outline->facing, local.x), kerb_left_of(outline->facing),
                      local.y);
}

/* From its nearest point to `point`; zero inside. */
static inline struct kerb_vec kerb_outline_offset(const struct kerb_outline *outline, struct kerb_vec point)
{
    struct kerb_vec local = kerb_outline_local(outline, point);
    local.x -= kerb_clamp(local.x, -outline->half_length, outline->half_length);
    local.y -= kerb_clamp(local.y, -outline->half_width, outline->half_width);
    return kerb_along(kerb_scaled(outline->facing, local.x), kerb_left_of(outline->facing), local.y);
}

static inline bool kerb_outline_near(const struct kerb_outline *outline, struct kerb_vec point,
                                     double distance)
{
    struct kerb_vec offset = kerb_outline_offset(outline, point);
    return kerb_dot(offset, offset) < distance * distance;
}

/* False if a side of either has the other wholly beyond it by `margin`. */
static inline bool kerb_outlines_meet(const struct kerb_outline *a, const struct kerb_outline *b,
                                      double margin)
{
    struct kerb_vec between = kerb_minus(b->at, a->at);
    const struct kerb_vec axes[] = {kerb_left_of(b->facing), kerb_left_of(a->facing), a->facing, b->facing};
    for (int i = 0; i < 4; i++)
        if (fabs(kerb_dot(between, axes[i])) >=
            kerb_outline_extent(a, axes[i]) + kerb_outline_extent(b, axes[i]) + margin)
            return false;
    return true;
}

/* With `length` added at the front, or at the back if it is negative. */
static inline struct kerb_outline kerb_outline_stretched(struct kerb_outline outline, double length)
{
    outline.at = kerb_along(outline.at, outline.facing, length / 2);
    outline.half_length += fabs(length) / 2;
    return outline;
}

/* After its centre has run `length` along an arc; backwards if that is negative. */
static inline struct kerb_outline kerb_outline_driven(struct kerb_outline outline, double length,
                                                      double curvature)
{
    if (curvature == 0) {
        outline.at = kerb_along(outline.at, outline.facing, length);
        return outline;
    }
    struct kerb_vec half_turn = kerb_facing(length * curvature / 2);
    struct kerb_vec chord =
        kerb_along(kerb_scaled(outline.facing, half_turn.x), kerb_left_of(outline.facing), half_turn.y);
    outline.at = kerb_along(outline.at, chord, 2 * half_turn.y / curvature);
    outline.facing = kerb_unit(kerb_along(kerb_scaled(chord, half_turn.x), kerb_left_of(chord), half_turn.y));
    return outline;
}

#endif
