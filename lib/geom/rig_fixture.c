#include "geom/rig_fixture.h"

static double extent_along(const struct kerb_rectangle *body, struct kerb_vec axis)
{
    return body->half_length * fabs(kerb_dot(body->facing, axis)) +
           body->half_width * fabs(kerb_cross(body->facing, axis));
}

bool kerb_rectangles_touch(const struct kerb_rectangle *a, const struct kerb_rectangle *b)
{
    const struct kerb_vec axes[] = {a->facing, kerb_left_of(a->facing), b->facing, kerb_left_of(b->facing)};
    for (int i = 0; i < 4; i++)
        if (fabs(kerb_dot(kerb_minus(a->centre, b->centre), axes[i])) >=
            extent_along(a, axes[i]) + extent_along(b, axes[i]))
            return false;
    return true;
}
