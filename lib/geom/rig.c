#include "geom/rig.h"

static struct kerb_vec sum_of(struct kerb_vec a, double a_weight, struct kerb_vec b, double b_weight)
{
    return (struct kerb_vec){a.x * a_weight + b.x * b_weight, a.y * a_weight + b.y * b_weight};
}

/* The spine runs from the hitch for `front` m along the leading unit and for `rear` m back along the trailer.
 * The fit passes through its centroid, and points along its first moment about the middle. */
struct kerb_rectangle kerb_rig_outline(const struct kerb_rig *rig, const struct kerb_stance *stance)
{
    if (!kerb_rig_bends(rig))
        return kerb_rig_leader(rig, stance);
    double front = rig->hitch;
    double rear = rig->length - front;
    struct kerb_vec centroid = sum_of(stance->leading, front * front, stance->trailing, -rear * rear);
    struct kerb_vec moment = sum_of(stance->leading, front * front * (front + 3 * rear), stance->trailing,
                                    rear * rear * (rear + 3 * front));
    return (struct kerb_rectangle){kerb_along(kerb_rig_hitch(rig, stance), centroid, 1 / (2 * rig->length)),
                                   kerb_unit(moment), rig->length / 2, rig->width / 2};
}

struct kerb_stance kerb_rig_stance(const struct kerb_rig *rig, struct kerb_vec centre, double heading,
                                   double bend)
{
    bend = kerb_rig_bends(rig) ? bend : 0;
    struct kerb_stance stance = {{0, 0}, kerb_facing(bend), {1, 0}};
    double trailing = heading - kerb_heading(kerb_rig_outline(rig, &stance).facing);
    stance.leading = kerb_facing(trailing + bend);
    stance.trailing = kerb_facing(trailing);
    stance.centre = kerb_minus(centre, kerb_rig_outline(rig, &stance).centre);
    return stance;
}

void kerb_rig_tow(const struct kerb_rig *rig, struct kerb_stance *stance, struct kerb_vec centre,
                  struct kerb_vec leading)
{
    const double negligible = 1e-9;
    struct kerb_vec from = kerb_rig_hitch(rig, stance);
    struct kerb_vec trailing = stance->trailing;
    *stance = (struct kerb_stance){centre, leading, leading};
    if (!kerb_rig_bends(rig))
        return;
    struct kerb_vec pull = kerb_minus(kerb_rig_hitch(rig, stance), from);
    double distance = kerb_norm(pull);
    if (distance > negligible) {
        /* The tangent of half the angle between trailer and pull falls by a factor of e in each wheelbase. */
        pull = (struct kerb_vec){pull.x / distance, pull.y / distance};
        double slope = kerb_cross(pull, trailing) / kerb_max(1 + kerb_dot(pull, trailing), negligible) *
                       exp(-distance / rig->wheelbase);
        double scale = 1 / (1 + slope * slope);
        trailing = sum_of(pull, (1 - slope * slope) * scale, kerb_left_of(pull), 2 * slope * scale);
    }
    /* The cosine is at most 1 - x^2 / 2 + x^4 / 24, and that spares working it out for a slight bend. */
    double square = rig->most_bend * rig->most_bend;
    double aligned = kerb_dot(leading, trailing);
    if (aligned < 1 - square / 2 + square * square / 24 && aligned < cos(rig->most_bend))
        trailing = sum_of(leading, cos(rig->most_bend), kerb_left_of(leading),
                          copysign(sin(rig->most_bend), kerb_cross(leading, trailing)));
    stance->trailing = trailing;
}

static double eased(double done)
{
    return done * done * (3 - 2 * done);
}

/* The y that starts at 0 and obeys lag y' = eased(done) - y, which is a tractrix at small angles. */
static double trailed(double done, double lag)
{
    return eased(done) - 6 * lag * done * (1 - done) - 12 * lag * lag * done +
           6 * lag * lag * (1 + 2 * lag) * (1 - exp(-done / lag));
}

struct kerb_stance kerb_rig_change(const struct kerb_rig *rig, const struct kerb_stance *from,
                                   const struct kerb_stance *to, double done, double length)
{
    struct kerb_vec leading = kerb_unit(kerb_between(from->leading, to->leading, eased(done)));
    double leftwards = kerb_cross(leading, kerb_minus(to->centre, from->centre));
    leading =
        kerb_unit(kerb_along(leading, kerb_left_of(leading), leftwards * 6 * done * (1 - done) / length));
    struct kerb_stance stance = {kerb_between(from->centre, to->centre, eased(done)), leading, leading};
    if (!kerb_rig_bends(rig))
        return stance;
    double lag = rig->wheelbase / length;
    struct kerb_vec axle =
        kerb_between(kerb_along(kerb_rig_hitch(rig, from), from->trailing, -rig->wheelbase),
                     kerb_along(kerb_rig_hitch(rig, to), to->trailing, -rig->wheelbase),
                     trailed(done, lag) + (1 - trailed(1, lag)) * eased(done));
    stance.trailing = kerb_unit(kerb_minus(kerb_rig_hitch(rig, &stance), axle));
    return stance;
}
