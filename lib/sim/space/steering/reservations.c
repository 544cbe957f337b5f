/* Compares the ground that vehicles will sweep. */
#include "sim/space/steering/line.h"

static const double pitch = 1;      /* m between two poses: less than any body is long */
static const double reaction = 0.5; /* s */
static const double widest_part =
    2; /* m beyond half its length that any part of a pose may lie from its centre */

bool kerb_poses_meet(const struct pose *a, const struct pose *b, double margin)
{
    struct kerb_vec between = kerb_minus(a->parts[0].at, b->parts[0].at);
    double reach = a->parts[0].half_length + b->parts[0].half_length + 2 * widest_part;
    if (kerb_dot(between, between) > reach * reach)
        return false;
    for (uint32_t i = 0; i < a->count; i++)
        for (uint32_t k = 0; k < b->count; k++)
            if (kerb_outlines_meet(&a->parts[i], &b->parts[k], margin))
                return true;
    return false;
}

void kerb_sweep_clear(struct kerb_space *space)
{
    space->sweep.count = 0;
    space->sweep_box = KERB_EMPTY_BOX;
}

void kerb_sweep_add(struct kerb_space *space, const struct pose *pose)
{
    space->failed |= !KERB_PUSH(space->sweep, *pose);
    kerb_box_include(&space->sweep_box, pose->parts[0].at, pose->parts[0].half_length + widest_part);
}

void kerb_sweep_fill(struct kerb_space *space, const struct vehicle *vehicle, double from, double to)
{
    kerb_sweep_clear(space);
    for (uint32_t i = 0; from + i * pitch < to + pitch; i++) {
        struct pose pose = kerb_line_pose(vehicle, kerb_min(from + i * pitch, to));
        kerb_sweep_add(space, &pose);
    }
}

/* Whether the sweep may lie within so many m of a body. */
static bool is_near(const struct kerb_space *space, const struct kerb_outline *body, double metres)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    kerb_box_include(&box, body->at, body->half_length + widest_part + metres);
    return kerb_boxes_meet(&box, &space->sweep_box);
}

static bool meets_sweep(const struct kerb_space *space, const struct pose *pose)
{
    if (!is_near(space, &pose->parts[0], 0))
        return false;
    for (const struct pose *swept = space->sweep.items; swept < KERB_END_OF(space->sweep); swept++)
        if (swept->aloft == pose->aloft && kerb_poses_meet(pose, swept, kerb_max(pose->berth, swept->berth)))
            return true;
    return false;
}

double kerb_sweep_meeting(const struct kerb_space *space, const struct vehicle *vehicle, double from,
                          double to)
{
    if (!is_near(space, outline_of(vehicle), to - vehicle->driver.position))
        return INFINITY;
    for (uint32_t i = 0; from + i * pitch < to + pitch; i++) {
        double position = kerb_min(from + i * pitch, to);
        struct pose pose = kerb_line_pose(vehicle, position);
        if (meets_sweep(space, &pose))
            return position - pitch;
    }
    return INFINITY;
}

bool kerb_sweep_hinders(const struct kerb_space *space, const struct vehicle *other, struct kerb_vec facing,
                        double seconds)
{
    const struct kerb_driver *driver = &other->driver;
    if (driver->presence.absent)
        return false;
    bool oncoming = kerb_dot(outline_of(other)->facing, facing) < 0;
    double needed =
        stopping_distance(other, KERB_EASY_BRAKING) + driver->speed * (oncoming ? seconds : reaction);
    double end = kerb_clamp(driver->stop_at, driver->position, driver->position + needed);
    if (has_reservation(other))
        end = kerb_max(end, other->line.held_until + LANDING_ROOM);
    /* In an area it may have strayed from its course. */
    struct pose claim = {{driver->presence.claim}, .count = 1};
    return (!is_in_street(other) && meets_sweep(space, &claim)) ||
           isfinite(kerb_sweep_meeting(space, other, driver->position, end));
}

/* Fills the sweep with as much of another's ground, up to a position, as a vehicle could touch within `reach`
 * m. False if there is none. */
static bool fill_ahead(struct kerb_space *space, const struct vehicle *vehicle, double reach,
                       const struct vehicle *other, double end)
{
    const double most_stretch = 2; /* m that a course is long for each of its positions */
    if (other == vehicle || end <= other->driver.position)
        return false;
    reach = most_stretch * reach + half_length_of(vehicle) + half_length_of(other) + 2 * widest_part;
    end += LANDING_ROOM;
    kerb_sweep_clear(space);
    double position = other->driver.position + stopping_distance(other, KERB_HARDEST_BRAKING);
    while (position < end + pitch) {
        struct pose pose = kerb_line_pose(other, kerb_min(position, end));
        double beyond = kerb_distance(outline_of(vehicle)->at, pose.parts[0].at) - reach;
        if (beyond < 0)
            kerb_sweep_add(space, &pose);
        position += kerb_max(pitch, beyond / most_stretch);
    }
    return space->sweep.count > 0;
}

double kerb_reservations_stop(struct kerb_space *space, const struct vehicle *vehicle,
                              const struct vehicle **holder)
{
    double position = vehicle->driver.position;
    double comfortable = position + stopping_distance(vehicle, KERB_EASY_BRAKING);
    double end = comfortable + vehicle->driver.speed * reaction + STANDING_GAP + 2 * pitch;
    double from = committed_position(vehicle);
    double stop = INFINITY;
    for (const struct vehicle *other = space->vehicles.items;
         from < end && other < KERB_END_OF(space->vehicles); other++) {
        if (!fill_ahead(space, vehicle, end - position, other,
                        kerb_max(other->line.held_until, other->line.booked_until)))
            continue;
        double meeting = kerb_sweep_meeting(space, vehicle, from, end);
        /* A booking holds back only those who are not yet on its ground, can well stop, and hold no junction.
         */
        if (!has_reservation(other) &&
            (meeting < comfortable - pitch / 2 || vehicle->street.held != vehicle->street.reserved))
            continue;
        meeting = kerb_max(meeting - STANDING_GAP + pitch / 2, vehicle->line.held_until);
        if (meeting < stop) {
            stop = meeting;
            *holder = other;
        }
    }
    return stop;
}

bool kerb_reservations_cover(struct kerb_space *space, const struct vehicle *newcomer)
{
    struct pose pose = {{newcomer->driver.presence.claim}, 1, .berth = STANDING_GAP / 2};
    for (const struct vehicle *other = space->vehicles.items; other < KERB_END_OF(space->vehicles); other++)
        if (fill_ahead(space, newcomer, 0, other, other->line.held_until) && meets_sweep(space, &pose))
            return true;
    return false;
}

bool kerb_bookings_cover(struct kerb_space *space, const struct vehicle *vehicle)
{
    for (const struct vehicle *other = space->vehicles.items; other < KERB_END_OF(space->vehicles); other++)
        if (fill_ahead(space, vehicle, 0, other, other->line.booked_until) &&
            isfinite(kerb_sweep_meeting(space, vehicle, vehicle->driver.position, vehicle->driver.position)))
            return true;
    return false;
}
