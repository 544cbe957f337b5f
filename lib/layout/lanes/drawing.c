/* The line that a connection takes through its junction. It is the simplest curve between its two lanes,
 * unless that would leave the streets that were merged into the junction. */
#include "layout/layout.h"

#include <stdlib.h>

static const double mini_radius = 4.5;  /* m */
static const double furthest_stray = 4; /* m beyond the edge of the streets */
static const double guide_spacing = 11; /* m at least between two points that a connection is led through */

enum {
    END_KNOTS = 16 /* of a street that leads to a junction, which count as part of it */
};

static double winding_of(const struct kerb_curve *curve)
{
    double winding = 0;
    for (uint32_t i = 1; i < curve->count; i++)
        winding += fabs(curve->items[i].heading - curve->items[i - 1].heading);
    return winding;
}

/* How far a point is from the edges of the move's streets, m; or anything up to `enough` if it is within
 * that. */
static double stray_at(const struct layout *layout, const struct move *move, struct kerb_vec point,
                       double enough)
{
    const uint32_t *courses = layout->move_courses.items + move->first_course;
    double nearest = INFINITY;
    for (uint32_t i = 0; i < move->course_count && nearest > enough; i++) {
        uint32_t course = i ? courses[i] : courses[i] ^ 1;
        const struct street *street = street_of(layout, course);
        uint32_t count = street->internal || street->knot_count < END_KNOTS ? street->knot_count : END_KNOTS;
        const struct knot *knots = course_knot(layout, course, course % 2 ? count - 1 : 0);
        double least = INFINITY; /* m2 */
        for (uint32_t knot = 0; knot < count; knot++)
            least = kerb_min(least,
                             kerb_dot(kerb_minus(point, knots[knot].at), kerb_minus(point, knots[knot].at)));
        nearest = kerb_min(nearest, sqrt(least) - (double)(street->lanes[0] + street->lanes[1]) *
                                                      street->lane_width / 2);
    }
    return nearest;
}

/* How far the curve gets from those edges, m, or `least` if that is more. */
static double stray_of(const struct layout *layout, const struct move *move, const struct kerb_curve *curve,
                       double least)
{
    double furthest = least;
    for (const struct kerb_pose *pose = curve->items; pose < KERB_END_OF(*curve); pose++)
        furthest = kerb_max(furthest, stray_at(layout, move, pose->at, furthest));
    return furthest;
}

/* In the middle of a course's own lanes, half way along it. */
static struct kerb_pose guide_on(const struct layout *layout, uint32_t course)
{
    const struct street *street = street_of(layout, course);
    const struct knot *middle = course_knot(layout, course, street->knot_count / 2);
    struct kerb_vec along =
        kerb_unit(kerb_minus(course_knot(layout, course, street->knot_count / 2 + 1)->at,
                             course_knot(layout, course, street->knot_count / 2 - 1)->at));
    double aside =
        is_two_way(street) ? -layout->offside * street->lanes[course % 2] * street->lane_width / 2 : 0;
    return (struct kerb_pose){kerb_along(middle->at, kerb_left_of(along), aside), kerb_heading(along)};
}

static bool draw_guided(const struct layout *layout, const struct move *move, struct kerb_pose end,
                        struct kerb_curve *curve)
{
    for (uint32_t i = 1; i + 1 < move->course_count; i++) {
        struct kerb_pose guide = guide_on(layout, layout->move_courses.items[move->first_course + i]);
        if (kerb_min(kerb_distance(curve->items[curve->count - 1].at, guide.at),
                     kerb_distance(guide.at, end.at)) >= guide_spacing &&
            !kerb_curve_join(curve, guide))
            return false;
    }
    return kerb_curve_join(curve, end);
}

static bool draw_simplest(const struct layout *layout, const struct move *move, struct kerb_pose end,
                          struct kerb_curve *curve)
{
    uint32_t exit = layout->link_courses.items[move->to];
    const struct node *node = &layout->nodes.items[course_start(layout, exit)];
    struct kerb_pose start = curve->items[0];
    double turn = move->angle * layout->offside;
    bool bicycles = kerb_is_for_bicycles(move->access);
    if (move->mini && kerb_min(kerb_distance(start.at, kerb_plan(node->at)),
                               kerb_distance(end.at, kerb_plan(node->at))) > 1.5 * mini_radius)
        return kerb_curve_round(curve, end, kerb_plan(node->at), layout->offside,
                                move->turn == KERB_TURN_STRAIGHT ? mini_radius / 2 : mini_radius);
    if (move->turn == KERB_TURN_BACK)
        return kerb_curve_turn_back(curve, end, turn < 0 ? -1 : 1,
                                    bicycles ? CYCLE_TURNING_RADIUS : TURNING_RADIUS,
                                    layout->link_courses.items[move->from] == (exit ^ 1) && !bicycles
                                        ? street_of(layout, exit)->circles[exit % 2]
                                        : 0);
    if (!kerb_curve_join(curve, end))
        return false;
    /* Where cramped lanes end level with each other, a curve between them would be a loop. */
    if (winding_of(curve) > fabs(turn) + KERB_DEGREES(150)) {
        curve->count = 2;
        curve->items[1] =
            (struct kerb_pose){end.at, start.heading + turn + kerb_wrap(end.heading - start.heading - turn)};
    }
    return true;
}

bool kerb_draw_connection(const struct layout *layout, const struct move *move, struct kerb_pose start,
                          struct kerb_pose end, struct kerb_curve *curve)
{
    curve->count = 0;
    if (!KERB_PUSH(*curve, start) || !draw_simplest(layout, move, end, curve))
        return false;
    double stray = move->course_count > 2 ? stray_of(layout, move, curve, furthest_stray) : 0;
    if (stray <= furthest_stray)
        return true;
    curve->count = 1;
    if (!draw_guided(layout, move, end, curve))
        return false;
    if (stray_of(layout, move, curve, 0) < stray - 1 &&
        winding_of(curve) < fabsf(move->angle) + KERB_DEGREES(220))
        return true;
    curve->count = 1;
    return draw_simplest(layout, move, end, curve);
}

bool kerb_layout_fewer_knots(struct layout *layout)
{
    bool *merged; /* by junction: it has streets within it */
    if (!KERB_ALLOCATE(merged, layout->network->junctions.count))
        return false;
    const struct node *nodes = layout->nodes.items;
    for (uint32_t i = 0; i < layout->streets.count; i++)
        merged[nodes[layout->streets.items[i].nodes[0]].junction] |= layout->streets.items[i].internal;
    struct knot *knots = layout->knots.items;
    uint32_t kept = 0;
    uint32_t last = KERB_NONE; /* where the last kept knot was, which the next piece of its street shares */
    for (uint32_t i = 0; i < layout->streets.count; i++) {
        struct street *street = &layout->streets.items[i];
        uint32_t first = street->first_knot;
        uint32_t count = merged[nodes[street->nodes[0]].junction] || merged[nodes[street->nodes[1]].junction]
                             ? street->knot_count
                             : 0;
        uint32_t shared = count > 0 && first == last;
        street->first_knot = kept - shared;
        for (uint32_t j = shared; j < count; j++) {
            if (street->internal || j < END_KNOTS || j + END_KNOTS >= count) {
                last = first + j;
                knots[kept++] = knots[last];
            }
        }
        street->knot_count = kept - street->first_knot;
    }
    layout->knots.count = kept;
    KERB_SHRINK(layout->knots);
    free(merged);
    return true;
}
