#include "geom/curve.h"

static const double pose_step = KERB_DEGREES(11);
static const double shortest_leg = 2.5; /* m: a corner with less on one side is swung round instead */
static const double most_uneven_legs = 1.4;

static struct kerb_pose last_of(const struct kerb_curve *curve)
{
    return curve->items[curve->count - 1];
}

static bool push_pose(struct kerb_curve *curve, struct kerb_vec at, double heading)
{
    double before = last_of(curve).heading;
    return KERB_PUSH(*curve, (struct kerb_pose){at, before + kerb_wrap(heading - before)});
}

/* A cubic Bezier curve with the given handle lengths. */
static bool push_cubic(struct kerb_curve *curve, struct kerb_pose end, double handle_out, double handle_in)
{
    struct kerb_pose start = last_of(curve);
    struct kerb_vec tangent = kerb_facing(start.heading);
    double heading = start.heading;
    struct kerb_vec a = kerb_along(start.at, tangent, handle_out);
    struct kerb_vec b = kerb_along(end.at, kerb_facing(end.heading), -handle_in);
    double middle = kerb_heading(kerb_minus(b, a));
    double winding = fabs(kerb_wrap(middle - start.heading)) + fabs(kerb_wrap(end.heading - middle));
    /* Long gentle curves need poses to keep their chords near them; sharp ones to keep their headings. */
    double steps = kerb_max(winding / pose_step, sqrt(winding * kerb_distance(start.at, end.at) / 0.25));
    for (uint32_t i = 1, count = 1 + (uint32_t)steps; i < count; i++) {
        double t = (double)i / count;
        struct kerb_vec mid = kerb_between(a, b, t);
        struct kerb_vec from = kerb_between(kerb_between(start.at, a, t), mid, t);
        struct kerb_vec to = kerb_between(mid, kerb_between(b, end.at, t), t);
        heading += kerb_slight_turn(tangent, kerb_minus(to, from));
        tangent = kerb_minus(to, from);
        if (!KERB_PUSH(*curve, (struct kerb_pose){kerb_between(from, to, t), heading}))
            return false;
    }
    return push_pose(curve, end.at, end.heading);
}

/* Round the corner where the two headings cross, running straight for what one leg has to spare. */
static bool push_corner(struct kerb_curve *curve, struct kerb_pose end, double leg_out, double leg_in,
                        double angle)
{
    struct kerb_pose start = last_of(curve);
    double spare_out = kerb_max(leg_out - most_uneven_legs * leg_in, 0);
    double spare_in = kerb_max(leg_in - most_uneven_legs * leg_out, 0);
    double handle = 4.0 / 3 * tan(angle / 4) / tan(angle / 2); /* what makes a cubic a circular arc */
    struct kerb_pose straight = {
        spare_in > 0 ? kerb_along(end.at, kerb_facing(end.heading), -spare_in) : end.at, end.heading};
    return (spare_out <= 0 ||
            push_pose(curve, kerb_along(start.at, kerb_facing(start.heading), spare_out), start.heading)) &&
           push_cubic(curve, straight, handle * (leg_out - spare_out), handle * (leg_in - spare_in)) &&
           (spare_in <= 0 || push_pose(curve, end.at, end.heading));
}

bool kerb_curve_join(struct kerb_curve *curve, struct kerb_pose end)
{
    struct kerb_pose start = last_of(curve);
    double chord = kerb_distance(start.at, end.at);
    double bearing = kerb_heading(kerb_minus(end.at, start.at));
    double out = kerb_wrap(bearing - start.heading);
    double in = kerb_wrap(end.heading - bearing);
    double angle = fabs(out) + fabs(in);
    if (out * in > 0 && angle > KERB_DEGREES(30) && angle < KERB_DEGREES(150)) {
        double leg_out = chord * sin(fabs(in)) / sin(angle);
        double leg_in = chord * sin(fabs(out)) / sin(angle);
        if (kerb_min(leg_out, leg_in) > shortest_leg)
            return push_corner(curve, end, leg_out, leg_in, angle);
    }
    double quarter = cos(kerb_min(angle, KERB_PI) / 4);
    double handle = chord / (3 * quarter * quarter);
    return push_cubic(curve, end, handle, handle);
}

bool kerb_curve_turn_back(struct kerb_curve *curve, struct kerb_pose end, double sense, double radius,
                          double aside)
{
    struct kerb_pose start = last_of(curve);
    struct kerb_vec ahead = kerb_unit(kerb_minus(kerb_facing(start.heading), kerb_facing(end.heading)));
    struct kerb_vec left = kerb_left_of(ahead);
    struct kerb_vec span = kerb_minus(end.at, start.at);
    double half_width = sense * kerb_dot(span, left) / 2;
    double swing = kerb_max(radius - half_width, 0);
    double run = fabs(kerb_dot(span, ahead)) / 2 + kerb_max(KERB_RUN_FOR_SWING * (swing + fabs(aside)), 1);
    struct kerb_vec centre =
        kerb_along(kerb_along(kerb_between(start.at, end.at, 0.5), ahead, run), left, aside);
    double reach = sense * (half_width + swing);
    double heading = kerb_heading(ahead);
    return kerb_curve_join(curve, (struct kerb_pose){kerb_along(centre, left, -reach), heading}) &&
           kerb_curve_join(curve, (struct kerb_pose){kerb_along(centre, left, reach), heading + KERB_PI}) &&
           kerb_curve_join(curve, end);
}

bool kerb_curve_round(struct kerb_curve *curve, struct kerb_pose end, struct kerb_vec centre, double sense,
                      double radius)
{
    const double lead = KERB_DEGREES(70); /* of the circle that joining and leaving it take up */
    struct kerb_vec from = kerb_minus(last_of(curve).at, centre);
    double sweep = sense * kerb_turn_between(from, kerb_minus(end.at, centre));
    sweep += sweep < 0 ? 2 * KERB_PI : 0;
    if (sweep > KERB_DEGREES(120)) {
        double on_circle = kerb_max(sweep - 2 * lead, 0);
        int arcs = on_circle > KERB_DEGREES(20) ? 1 + (int)(on_circle / KERB_DEGREES(100)) : 0;
        for (int i = 0; i <= arcs; i++) {
            double angle = kerb_heading(from) + sense * (arcs ? lead + on_circle * i / arcs : sweep / 2);
            struct kerb_pose via = {kerb_along(centre, kerb_facing(angle), radius),
                                    angle + sense * KERB_PI / 2};
            if (!kerb_curve_join(curve, via))
                return false;
        }
    }
    return kerb_curve_join(curve, end);
}
