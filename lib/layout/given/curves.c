/* Draws given turns. Their source lets a vehicle step sideways in a junction of no length, so lanes first
 * give up as much of their ends as a curve that can be steered needs. */
#include "layout/given/given.h"

static const double tightest_turn = 3.5; /* m of radius */
static const double tightest_swerve = 8; /* m of radius, between lanes that run the same way */
static const double swerve_angle = KERB_DEGREES(30);
static const double shortest_curve = 0.4;  /* m */
static const double deepest_setback = 8;   /* m, that a turn cannot do without */
static const double longest_taper = 40;    /* m, that spares one from slowing */
static const double shortest_lane = 0.1;   /* m */
static const double step_back = 0.5;       /* m */
static const double usual_cornering = 2.5; /* m/s2 */
static const double furthest_stray = 1.5;  /* m from the middle of a turn's own line */

/* Of a lane, `along` m from the start of its street. */
static struct kerb_pose lane_pose(const struct layout *layout, uint32_t lane, double along)
{
    const struct street *street = &layout->streets.items[given_lane(layout, lane)->edge];
    double place = along / street->length * (street->knot_count - 1);
    uint32_t index = (uint32_t)kerb_clamp(place, 0, street->knot_count - 2);
    const struct knot *knot = &layout->knots.items[street->first_knot + index];
    struct kerb_vec tangent = kerb_unit(kerb_between(
        street_tangent(layout, street, index), street_tangent(layout, street, index + 1), place - index));
    return (struct kerb_pose){kerb_along(kerb_between(knot[0].at, knot[1].at, place - index),
                                         kerb_left_of(tangent),
                                         layout->offside * layout->lane_places[lane] * knot->spread),
                              kerb_heading(tangent)};
}

/* Whether a move's curve is nowhere tighter than a radius, if it swerves, or than a turn may be. */
static bool is_easy(const struct layout *layout, const struct move *move, double radius)
{
    const struct street *from = &layout->streets.items[move->from];
    struct kerb_pose start = lane_pose(layout, move_lane(layout, move), from->length - from->setbacks[1]);
    struct kerb_pose end = lane_pose(layout, first_given_lane(layout, move->to) + move->target,
                                     layout->streets.items[move->to].setbacks[0]);
    double chord = kerb_distance(start.at, end.at);
    double bearing = kerb_heading(kerb_minus(end.at, start.at));
    double out = kerb_wrap(bearing - start.heading);
    double in = kerb_wrap(end.heading - bearing);
    if (fabs(kerb_wrap(end.heading - start.heading)) > swerve_angle)
        radius = tightest_turn;
    /* The curvatures at the two ends of a cubic. */
    return chord >= shortest_curve && 2 * kerb_max(fabs(2 * out - in), fabs(2 * in - out)) * radius <= chord;
}

/* False if the street has no more to give. */
static bool set_back(struct street *street, int end, double most)
{
    double spare = kerb_min(most - street->setbacks[end],
                            street->length - street->setbacks[0] - street->setbacks[1] - shortest_lane);
    street->setbacks[end] += kerb_clamp(spare, 0, step_back);
    return spare > step_back / 100;
}

/* A stop line stays where it is for as long as the exit can make up for that. Turning back is left as tight
 * as it is given. */
static void make_room(struct layout *layout, const struct move *move)
{
    struct street *from = &layout->streets.items[move->from];
    struct street *to = &layout->streets.items[move->to];
    const struct kerb_given_turn *turn = given_turn(layout, move);
    if (move->turn == KERB_TURN_BACK)
        return;
    for (bool moved = true; moved && !is_easy(layout, move, tightest_swerve);) {
        moved = set_back(to, 0, kerb_min(deepest_setback, to->length / 2));
        if (!moved || !is_easy(layout, move, tightest_swerve))
            moved |= set_back(from, 1, kerb_min(deepest_setback, from->length / 2));
    }
    double speed = kerb_min(turn->speed_limit, given_lane(layout, turn->from_lane)->speed_limit);
    while (!move->optional && move->turn == KERB_TURN_STRAIGHT &&
           fabs(kerb_turn_between(arm_direction(layout, 2 * move->from + 1),
                                  arm_direction(layout, 2 * move->to))) > KERB_PI - swerve_angle / 3 &&
           !is_easy(layout, move, speed * speed / usual_cornering / 2) &&
           set_back(to, 0, kerb_min(longest_taper, to->length / 5)))
        ;
}

bool kerb_given_setbacks(struct layout *layout)
{
    for (uint32_t i = 0; i < layout->moves.count; i++)
        make_room(layout, &layout->moves.items[i]);
    return true;
}

static double distance_to(const struct kerb_curve *curve, struct kerb_vec point)
{
    double least = INFINITY;
    for (const struct kerb_pose *a = curve->items; a + 1 < KERB_END_OF(*curve); a++)
        least = kerb_min(
            least, kerb_distance(kerb_between(a[0].at, a[1].at, kerb_nearest_share(a[0].at, a[1].at, point)),
                                 point));
    return least;
}

static bool is_ahead(struct kerb_pose from, struct kerb_pose to)
{
    const double least_run = 2 * tightest_turn;
    const double least_cosine = 0.6;
    struct kerb_vec chord = kerb_minus(to.at, from.at);
    return kerb_norm(chord) > least_run &&
           kerb_dot(kerb_unit(chord), kerb_facing(from.heading)) > least_cosine &&
           kerb_dot(kerb_unit(chord), kerb_facing(to.heading)) > least_cosine;
}

/* Whether a lane begins beside or just behind the end of one that runs the same way, so that a curve from one
 * to the other would be a loop. */
static bool overlap(struct kerb_pose start, struct kerb_pose end)
{
    struct kerb_vec chord = kerb_minus(end.at, start.at);
    return kerb_norm(chord) < 2 * shortest_curve &&
           kerb_dot(chord, kerb_facing(start.heading)) < kerb_norm(chord) / 2 &&
           fabs(kerb_wrap(end.heading - start.heading)) < swerve_angle;
}

bool kerb_given_draw(const struct layout *layout, const struct move *move, struct kerb_pose start,
                     struct kerb_pose end, struct kerb_curve *curve)
{
    const struct kerb_given_turn *turn = given_turn(layout, move);
    struct kerb_pose middle = {turn->middle, turn->heading};
    curve->count = 0;
    if (!KERB_PUSH(*curve, start))
        return false;
    if (overlap(start, end))
        return KERB_PUSH(
            *curve, ((struct kerb_pose){end.at, start.heading + kerb_wrap(end.heading - start.heading)}));
    if (!kerb_curve_join(curve, end))
        return false;
    if (move->optional || turn->length == 0 || distance_to(curve, middle.at) <= furthest_stray ||
        !is_ahead(start, middle) || !is_ahead(middle, end))
        return true;
    curve->count = 1;
    return kerb_curve_join(curve, middle) && kerb_curve_join(curve, end);
}
