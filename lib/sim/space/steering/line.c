/* The geometry of a course that is bent away from its guide. */
#include "sim/space/steering/line.h"

#include <string.h>

static const double steepest = 0.45;     /* m sideways in a metre */
static const double shortest_ramp = 2;   /* m */
static const double easy_grip = 0.5;     /* of the cornering */
static const double widest_berth = 0.35; /* m that a vehicle off its guide keeps from others */
static const double rounding = 0.02;     /* m by which bodies on their guides may seem to touch */

uint32_t kerb_line_piece(const struct kerb_course *course, double position)
{
    uint32_t low = 0;
    for (uint32_t high = course->count - 2; low < high;) {
        uint32_t middle = high - (high - low) / 2;
        if (course->items[middle].position <= position)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

double kerb_line_advanced(const struct vehicle *vehicle, double position, double metres)
{
    const struct kerb_course *course = &vehicle->course;
    double lead = kerb_rig_lead(&vehicle->street.rig);
    position += lead;
    for (uint32_t i = kerb_line_piece(course, position); i + 2 < course->count; i++) {
        const struct kerb_course_point *point = &course->items[i];
        double stretch = kerb_clamp(kerb_distance(point->at, point[1].at) /
                                        kerb_max(point[1].position - point->position, 1e-9),
                                    0.5, 2);
        double left = (point[1].position - position) * stretch;
        if (metres <= left)
            return position - lead + metres / stretch;
        metres -= left;
        position = point[1].position;
    }
    return position - lead + metres;
}

/* A place on a course. Beyond its ends it goes straight on. */
struct spot {
    struct kerb_vec at, facing;
    uint32_t piece;
    double share;
};

static struct spot spot_on(const struct kerb_course *course, uint32_t piece, double position)
{
    const struct kerb_course_point *point = &course->items[piece];
    double within = kerb_clamp(position, point->position, point[1].position);
    double share = (within - point->position) / kerb_max(point[1].position - point->position, 1e-9);
    struct kerb_vec facing = kerb_unit(kerb_between(point->facing, point[1].facing, share));
    return (struct spot){kerb_along(kerb_between(point->at, point[1].at, share), facing, position - within),
                         facing, piece, share};
}

static struct kerb_outline outline_from(struct kerb_rectangle rectangle)
{
    return (struct kerb_outline){rectangle.centre, rectangle.facing, rectangle.half_length,
                                 rectangle.half_width};
}

static struct pose rigid_pose(const struct vehicle *vehicle, struct spot spot, double offset)
{
    return (struct pose){{{spot.at, spot.facing, half_length_of(vehicle), outline_of(vehicle)->half_width}},
                         1,
                         .berth = kerb_min(fabs(offset), widest_berth) - rounding,
                         .aloft = is_in_street(vehicle) && !vehicle->street.notes.items[spot.piece].grounded};
}

void kerb_pose_bend(struct pose *pose, const struct kerb_rig *rig, const struct kerb_stance *stance)
{
    pose->parts[0] = outline_from(kerb_rig_outline(rig, stance));
    pose->parts[1] = outline_from(kerb_rig_leader(rig, stance));
    pose->parts[2] = outline_from(kerb_rig_trailer(rig, stance));
    pose->count = RIG_PARTS;
}

struct pose kerb_line_pose(const struct vehicle *vehicle, double position)
{
    const struct kerb_rig *rig = &vehicle->street.rig;
    position += kerb_rig_lead(rig);
    uint32_t piece = kerb_line_piece(&vehicle->course, position);
    struct spot spot = spot_on(&vehicle->course, piece, position);
    struct pose pose = rigid_pose(
        vehicle, spot, kerb_distance(vehicle->course.items[piece].at, vehicle->line.guide.items[piece].at));
    if (!kerb_rig_bends(rig))
        return pose;
    const struct note *note = &vehicle->street.notes.items[piece];
    struct kerb_stance stance = {spot.at, spot.facing,
                                 kerb_unit(kerb_between(note->trailing, note[1].trailing, spot.share))};
    kerb_pose_bend(&pose, rig, &stance);
    return pose;
}

/* Hermite's cubic. */
struct aside kerb_line_aside(const struct ramp *ramps, uint32_t count, double position)
{
    if (count == 0)
        return (struct aside){0};
    while (count > 1 && position < ramps[count - 1].from)
        count--;
    const struct ramp *ramp = &ramps[count - 1];
    if (position >= ramp->to || position < ramp->from)
        return (struct aside){.offset = position < ramp->from ? ramp->offset : ramp->target};
    double length = ramp->to - ramp->from;
    double mean = (ramp->target - ramp->offset) / length;
    double second = (3 * mean - 2 * ramp->slope - ramp->end_slope) / length;
    double third = (ramp->slope + ramp->end_slope - 2 * mean) / (length * length);
    double x = position - ramp->from;
    return (struct aside){ramp->offset + x * (ramp->slope + x * (second + x * third)),
                          ramp->slope + x * (2 * second + 3 * x * third), 2 * second + 6 * x * third};
}

struct ramp kerb_line_ramp(double from, struct aside start, double target, double curvature)
{
    const double growth = 1.1;
    double across = target - start.offset;
    double length = kerb_max(shortest_ramp, 1.5 * fabs(across) / steepest);
    while (kerb_max(fabs(6 * across - 4 * start.slope * length),
                    fabs(6 * across - 2 * start.slope * length)) > curvature * length * length)
        length *= growth;
    return (struct ramp){from, from + length, start.offset, start.slope, .target = target};
}

double kerb_line_easy_curvature(const struct kerb_space *space, const struct vehicle *vehicle, double speed)
{
    const double lock_used = 0.85;
    const struct kerb_steering_parameters *steering =
        kerb_steering_of(space->parameters, vehicle->driver.presence.body.mode);
    return kerb_min(lock_used * kerb_steering_limit(steering, half_length_of(vehicle), 0),
                    easy_grip * steering->cornering / kerb_max(speed * speed, 1e-9));
}

/* `bend` is the guide's curvature there. */
static struct spot moved_aside(struct spot spot, double bend, struct aside aside)
{
    struct kerb_vec left = kerb_left_of(spot.facing);
    spot.at = kerb_along(spot.at, left, aside.offset);
    spot.facing = kerb_unit(kerb_along(kerb_scaled(spot.facing, 1 - bend * aside.offset), left, aside.slope));
    return spot;
}

struct pose kerb_line_trial_pose(const struct vehicle *vehicle, const struct ramp *ramps, uint32_t count,
                                 double position)
{
    const struct kerb_course *guide = &vehicle->line.guide;
    struct spot spot = spot_on(guide, kerb_line_piece(guide, position), position);
    struct aside aside = kerb_line_aside(ramps, count, position);
    double bend = guide->items[spot.piece].curvature;
    struct pose pose = rigid_pose(vehicle, moved_aside(spot, bend, aside), aside.offset);
    pose.offset = aside.offset;
    pose.bend = bend;
    pose.curvature = bend / kerb_max(1 - bend * aside.offset, 1e-3) + aside.curvature;
    return pose;
}

void kerb_line_bend(const struct kerb_space *space, struct vehicle *vehicle, const struct ramp *ramps,
                    uint32_t count, double from, double to)
{
    const double grip_used = 0.8;
    double cornering =
        grip_used * kerb_steering_of(space->parameters, vehicle->driver.presence.body.mode)->cornering;
    struct kerb_course_point *points = vehicle->course.items;
    uint32_t last = kerb_line_piece(&vehicle->course, to) + 1;
    for (uint32_t i = last + 1; i-- > vehicle->driver.point;) {
        struct kerb_course_point *point = &points[i];
        if (point->position >= from) {
            *point = vehicle->line.guide.items[i];
            struct aside aside = kerb_line_aside(ramps, count, point->position);
            struct spot spot =
                moved_aside((struct spot){.at = point->at, point->facing}, point->curvature, aside);
            point->at = spot.at;
            point->facing = spot.facing;
            point->curvature =
                (float)(point->curvature / kerb_max(1 - point->curvature * aside.offset, 1e-3) +
                        aside.curvature);
            if (aside.offset != 0) {
                point->speed =
                    (float)kerb_min(point->speed, sqrt(cornering / kerb_max(fabsf(point->curvature), 1e-9)));
                /* Forces may not take one in an area off the ground that it has reserved. */
                if (!is_in_street(vehicle))
                    point->room[KERB_LEFT] = point->room[KERB_RIGHT] = 0;
            }
        }
        if (i < last)
            point->speed = (float)kerb_min(
                point->speed, sqrt(point[1].speed * point[1].speed +
                                   2 * KERB_EASY_BRAKING * (point[1].position - point->position)));
    }
}

void kerb_line_begin(struct kerb_space *space, struct vehicle *vehicle)
{
    struct kerb_course guide = vehicle->line.guide;
    space->failed |= !KERB_RESIZE(guide, vehicle->course.count);
    vehicle->line = (struct steering){
        .guide = guide, .held_until = -INFINITY, .booked_until = -INFINITY, .hang_back = INFINITY};
    if (!space->failed)
        memcpy(guide.items, vehicle->course.items, guide.count * sizeof *guide.items);
}

const struct kerb_walls *kerb_line_walls(struct kerb_space *space, const struct vehicle *vehicle,
                                         struct kerb_vec at)
{
    const struct kerb_scene *grounds = &space->world->network.shared_grounds;
    for (uint32_t i = 0; is_in_street(vehicle) && i < grounds->zones.count; i++)
        if (kerb_zone_contains(grounds, &grounds->zones.items[i], at))
            return walls_of(
                kerb_space_ground_at(space, street_ground_index(space, i, 1 + vehicle->street.type)));
    return walls_of(vehicle->ground);
}
