/* What a driver knows about a course once it is chosen. */
#include "models/wayfinding/course.h"

static const double wall_margin = 0.25; /* m that a vehicle which strays keeps from a wall */
static const double widest_stray = 5;   /* m */
static const double stray_pitch = 0.5;  /* m: less than any body is wide, so that no wall is stepped over */
static const double stray_slope = 0.25; /* m sideways for each metre, to be back in time */
static const double firm_braking = 3.5; /* m/s2 within which a straight stop must end short of a wall */
static const double longest_stop = 60;  /* m */
static const double bend_reach = 4;     /* m to either side of a point */
static const double inching = 0.7;      /* m/s */

static double room_beside(const struct kerb_walls *walls, struct kerb_outline slice, struct kerb_vec side)
{
    struct kerb_vec middle = slice.at;
    double room = 0;
    double pitch = stray_pitch;
    for (int halvings = 0; halvings < 3 && room < widest_stray;) {
        slice.at = kerb_along(middle, side, room + pitch);
        if (kerb_walls_admit(walls, &slice, wall_margin)) {
            room += pitch;
        } else {
            pitch /= 2;
            halvings++;
        }
    }
    return room;
}

static double speed_limit_at(const struct kerb_scene *scene, struct kerb_vec at)
{
    double limit = KERB_FASTEST_IN_AREA;
    for (const struct kerb_zone *zone = scene->zones.items; zone != KERB_END_OF(scene->zones); zone++)
        if (zone->role == KERB_ROLE_AREA && zone->speed > 0 && kerb_zone_contains(scene, zone, at))
            limit = kerb_min(limit, zone->speed);
    return limit;
}

static void survey_point(struct kerb_course_point *point, const struct kerb_walls *walls,
                         const struct kerb_outline *body, double cornering)
{
    struct kerb_vec travel = kerb_scaled(point->facing, point->gear);
    struct kerb_outline slice = {point->at, point->facing, stray_pitch, body->half_width};
    double ahead = longest_stop;
    for (int side = KERB_RIGHT; side <= KERB_LEFT; side++) {
        struct kerb_vec outwards = kerb_scaled(kerb_left_of(travel), side == KERB_LEFT ? 1 : -1);
        point->room[side] = (float)room_beside(walls, slice, outwards);
        ahead = kerb_walls_room(walls, kerb_along(point->at, outwards, body->half_width), travel, ahead);
    }
    point->spare = point->room[KERB_LEFT] + point->room[KERB_RIGHT] - (float)(2 * wall_margin);
    double speed = point->gear < 0 ? KERB_REVERSING_SPEED : KERB_FASTEST_IN_AREA;
    if (ahead < longest_stop)
        speed = kerb_min(speed,
                         kerb_max(sqrt(2 * firm_braking * kerb_max(ahead - body->half_length, 0)), inching));
    if (point->curvature != 0)
        speed = kerb_min(speed, sqrt(0.8 * cornering / fabsf(point->curvature)));
    point->speed = (float)speed;
}

/* The body is longer than the slices that were measured, and takes some way to move across. */
static void taper_room(struct kerb_course *course, int side, double half_length)
{
    struct kerb_course_point *points = course->items;
    for (int pass = 0; pass < 2; pass++) {
        double least = INFINITY;
        double held_until = 0; /* m since the start of the pass */
        double travelled = 0;
        for (uint32_t n = 0; n < course->count; n++) {
            uint32_t i = pass ? n : course->count - 1 - n;
            double length = n ? fabs(points[i].position - points[pass ? i - 1 : i + 1].position) : 0;
            travelled += length;
            least += travelled > held_until ? stray_slope * length : 0;
            if (points[i].room[side] <= least) {
                least = points[i].room[side];
                held_until = travelled + half_length;
            }
            points[i].room[side] = (float)least;
        }
    }
}

static void measure_bends(struct kerb_course *course)
{
    struct kerb_course_point *points = course->items;
    for (uint32_t i = 0, before = 0, after = 0; i < course->count; i++) {
        while (points[before].position < points[i].position - bend_reach)
            before++;
        while (after + 1 < course->count && points[after].position < points[i].position + bend_reach)
            after++;
        points[i].bend = (float)fabs(kerb_turn_between(points[before].facing, points[after].facing));
    }
}

void kerb_course_survey(struct kerb_course *course, const struct kerb_walls *walls,
                        const struct kerb_scene *scene, const struct kerb_outline *body, double cornering)
{
    struct kerb_course_point *points = course->items;
    for (uint32_t i = course->count; i-- > 0;) {
        survey_point(&points[i], walls, body, cornering);
        double speed = kerb_min(points[i].speed, speed_limit_at(scene, points[i].at));
        if (i + 1 < course->count) {
            double next = points[i + 1].gear == points[i].gear ? points[i + 1].speed : 0;
            speed = kerb_min(speed, sqrt(next * next + 2 * KERB_EASY_BRAKING *
                                                           (points[i + 1].position - points[i].position)));
        }
        points[i].speed = (float)speed;
    }
    measure_bends(course);
    taper_room(course, KERB_RIGHT, body->half_length);
    taper_room(course, KERB_LEFT, body->half_length);
}

bool kerb_course_through(struct kerb_course *course, const struct kerb_vec *points, uint32_t count)
{
    if (!KERB_RESERVE(*course, count))
        return false;
    course->count = count;
    double position = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t next = i + 1 < count ? i + 1 : i;
        course->items[i] =
            (struct kerb_course_point){.at = points[i],
                                       .facing = kerb_unit(kerb_minus(points[next], points[next - 1])),
                                       .position = position,
                                       .speed = KERB_FASTEST_IN_AREA,
                                       .room = {(float)widest_stray, (float)widest_stray},
                                       .gear = 1};
        position += kerb_distance(points[i], points[next]);
    }
    return true;
}

struct kerb_bearing kerb_course_bearing(const struct kerb_course *course, uint32_t first, uint32_t end,
                                        struct kerb_vec at)
{
    const struct kerb_course_point *points = course->items;
    uint32_t nearest = first;
    double least = INFINITY;
    for (uint32_t i = first; i < end; i++) {
        struct kerb_vec foot = kerb_between(points[i].at, points[i + 1].at,
                                            kerb_nearest_share(points[i].at, points[i + 1].at, at));
        struct kerb_vec offset = kerb_minus(at, foot);
        if (kerb_dot(offset, offset) <= least) {
            least = kerb_dot(offset, offset);
            nearest = i;
        }
    }
    const struct kerb_course_point *point = &points[nearest];
    struct kerb_vec chord = kerb_unit(kerb_minus(point[1].at, point->at));
    double along = kerb_dot(chord, kerb_minus(at, point->at));
    double share = kerb_clamp(along / kerb_max(point[1].position - point->position, 1e-9), 0, 1);
    struct kerb_vec direction =
        kerb_scaled(kerb_unit(kerb_between(point->facing, point[1].facing, share)), point->gear);
    return (struct kerb_bearing){nearest, point->position + along,
                                 kerb_cross(chord, kerb_minus(at, point->at)),
                                 point->curvature == 0 ? chord : direction};
}

uint32_t kerb_course_window(const struct kerb_course *course, uint32_t first, double position)
{
    uint32_t end = first + 1;
    while (end + 1 < course->count && course->items[end].position < position &&
           course->items[end].gear == course->items[first].gear)
        end++;
    return end;
}
