/* Where two vehicles cannot pass, they take turns. Nobody may reserve a narrow stretch while someone coming
 * the other way holds it, or has waited much longer for it. Nor does anyone enter one, or set off towards
 * one, without room to stand clear of the oncoming traffic wherever it may next have to wait. */
#include "sim/space/vehicles/vehicles.h"

static const double least_standoff = 16; /* m short of the narrows, which leaves the other room to come out */
static const double standoff_lengths = 2.2; /* the same, in lengths of the longest vehicle */
static const double lapse = 4;       /* s of standing short of them after which a reservation is given up */
static const double pull_aside = 25; /* m before that */
static const double turn_time = 20;  /* s for which one direction may keep the other waiting */
static const double longest_queue = 100; /* m before the line, from which a driver keeps to the side */
static const double swing = 0.5;         /* lengths, for each radian of a bend */
static const double queue_gap = 1.5;     /* m */
static const double street_width = 8;    /* m to each side of a course, within which a vehicle is on it */

static double standoff_of(const struct kerb_space *space)
{
    return kerb_max(least_standoff, standoff_lengths * space->longest);
}

/* Whether another of this width could not pass. Bodies that are turning need more than their widths. */
static bool is_narrow(const struct kerb_course_point *point, double width, double longer)
{
    return point->spare < width + swing * longer * kerb_min(point->bend, 1);
}

void kerb_narrows_find(const struct kerb_space *space, struct vehicle *vehicle)
{
    const struct kerb_course *course = &vehicle->course;
    double gap = 2 * standoff_of(space) + space->longest;
    struct narrows narrows = {
        .first = KERB_NONE, .next = KERB_NONE, .in_the_way = KERB_NONE, .waiting_since = INFINITY};
    for (uint32_t i = vehicle->driver.point; i < course->count && narrows.next == KERB_NONE; i++) {
        if (!is_narrow(&course->items[i], space->widest, space->longest) || course->items[i].gear < 0)
            continue;
        /* Narrows with no room to wait between them are one. */
        if (narrows.first != KERB_NONE &&
            course->items[i].position > course->items[narrows.last].position + gap) {
            narrows.next = i;
        } else {
            narrows.first = narrows.first == KERB_NONE ? i : narrows.first;
            narrows.last = i;
        }
    }
    vehicle->narrows = narrows;
}

/* Whether what is left of the two stretches has a place where they would meet head-on. */
static bool oppose(const struct vehicle *a, const struct vehicle *b)
{
    double apart =
        a->driver.presence.body.outline.half_width + b->driver.presence.body.outline.half_width + 1;
    for (uint32_t i = a->narrows.first; i <= a->narrows.last; i++) {
        const struct kerb_course_point *own = &a->course.items[i];
        bool narrow = is_narrow(own, 2 * b->driver.presence.body.outline.half_width,
                                2 * kerb_max(half_length_of(a), half_length_of(b)));
        for (uint32_t j = b->narrows.first; narrow && j <= b->narrows.last; j++) {
            const struct kerb_course_point *other = &b->course.items[j];
            double distance = kerb_distance(own->at, other->at);
            if (distance < apart && kerb_dot(own->facing, other->facing) < -0.5)
                return true;
            /* No two poses are over a metre apart. */
            j += (uint32_t)kerb_max(distance - apart - 1, 0);
        }
    }
    return false;
}

static bool is_foe(const struct vehicle *other, const struct vehicle *vehicle)
{
    return other != vehicle && other->narrows.first != KERB_NONE && other->yields_to == KERB_NONE;
}

static const struct vehicle *find_opponent(const struct kerb_space *space, const struct vehicle *vehicle)
{
    double since = kerb_min(vehicle->narrows.waiting_since, now_of(space));
    for (uint32_t i = 0; i < space->vehicles.count; i++) {
        const struct vehicle *other = &space->vehicles.items[i];
        if (is_foe(other, vehicle) &&
            (other->narrows.reserved || other->narrows.waiting_since < since - turn_time) &&
            oppose(vehicle, other))
            return other;
    }
    return NULL;
}

/* If the turn has changed, the other side's wait starts again, so that a whole platoon can follow. */
static void reserve(struct kerb_space *space, struct vehicle *vehicle)
{
    for (uint32_t i = 0; isfinite(vehicle->narrows.waiting_since) && i < space->vehicles.count; i++) {
        struct vehicle *other = &space->vehicles.items[i];
        if (is_foe(other, vehicle) && isfinite(other->narrows.waiting_since) &&
            other->narrows.waiting_since > vehicle->narrows.waiting_since && vehicle->stalled > lapse &&
            oppose(vehicle, other))
            other->narrows.waiting_since = now_of(space);
    }
    vehicle->narrows.reserved = true;
    vehicle->narrows.waiting_since = INFINITY;
}

/* Those who go the same way ahead of a vehicle, up to a point of its course. */
struct file {
    double length;    /* m that they would take up in a queue */
    uint32_t nearest; /* visits, or KERB_NONE */
    uint32_t stuck; /* one who stands beyond the start of the narrows, and will not leave room to come out */
};

static struct file survey_file(const struct kerb_space *space, const struct vehicle *vehicle, uint32_t end)
{
    const struct kerb_course_point *points = vehicle->course.items;
    double entry = points[vehicle->narrows.first].position;
    double exit = points[vehicle->narrows.last].position + standoff_of(space);
    struct file file = {0, KERB_NONE, KERB_NONE};
    double least = INFINITY;
    for (const struct vehicle *other = space->vehicles.items; other < KERB_END_OF(space->vehicles); other++) {
        const struct kerb_outline *outline = &other->driver.presence.body.outline;
        if (other == vehicle || other->driver.presence.absent || end <= vehicle->driver.point)
            continue;
        struct kerb_bearing bearing =
            kerb_course_bearing(&vehicle->course, vehicle->driver.point, end, outline->at);
        if (bearing.position <= vehicle->driver.position || bearing.position > points[end].position ||
            fabs(bearing.left) > street_width || kerb_dot(bearing.direction, outline->facing) < 0)
            continue;
        file.length += 2 * outline->half_length + queue_gap;
        file.nearest = bearing.position < least ? other->trip : file.nearest;
        least = kerb_min(least, bearing.position);
        if (bearing.position > entry && bearing.position < exit &&
            (other->stalled > lapse || other->yields_to != KERB_NONE))
            file.stuck = other->trip;
    }
    return file;
}

/* Where the vehicle's centre waits for the narrows that start at a point. */
static double line_before(const struct kerb_space *space, const struct vehicle *vehicle, uint32_t point)
{
    return vehicle->course.items[point].position - standoff_of(space) - half_length_of(vehicle);
}

double kerb_narrows_line(const struct kerb_space *space, const struct vehicle *vehicle)
{
    return line_before(space, vehicle, vehicle->narrows.first);
}

/* The trip of a vehicle that must move on before there is room beyond the narrows, or KERB_NONE. */
static uint32_t find_in_the_way(const struct kerb_space *space, const struct vehicle *vehicle)
{
    const struct narrows *narrows = &vehicle->narrows;
    if (narrows->next == KERB_NONE)
        return survey_file(space, vehicle, vehicle->course.count - 1).stuck;
    struct file file = survey_file(space, vehicle, narrows->next);
    double clear = vehicle->course.items[narrows->last].position + standoff_of(space);
    return file.stuck == KERB_NONE && line_before(space, vehicle, narrows->next) - file.length < clear
               ? file.nearest
               : file.stuck;
}

/* Whether one that sets off now could pull aside before it reaches the back of the queue. */
static bool has_room_to_queue(const struct kerb_space *space, const struct vehicle *vehicle)
{
    double needed = kerb_clamp(4 * half_length_of(vehicle), pull_aside / 2, pull_aside);
    return line_before(space, vehicle, vehicle->narrows.first) -
               survey_file(space, vehicle, vehicle->narrows.first).length >
           needed;
}

bool kerb_narrows_ask(struct kerb_space *space, struct vehicle *vehicle)
{
    struct kerb_driver *driver = &vehicle->driver;
    struct narrows *narrows = &vehicle->narrows;
    const struct kerb_course_point *points = vehicle->course.items;
    double half_length = half_length_of(vehicle);
    bool absent = driver->presence.absent;
    driver->stop_at = INFINITY;
    driver->keeps_side = false;
    if (narrows->first != KERB_NONE &&
        driver->position > points[narrows->last].position + standoff_of(space) - 1)
        kerb_narrows_find(space, vehicle);
    if (narrows->first == KERB_NONE || vehicle->yields_to != KERB_NONE)
        return true;
    double line = kerb_narrows_line(space, vehicle);
    bool within = !absent && driver->position >= points[narrows->first].position - half_length;
    /* One that is in a queue cannot use its turn, and must not hold up the other side for it. */
    bool queuing = driver->position < line + half_length && driver->hindrance == KERB_BY_VEHICLE &&
                   vehicle->stalled > lapse;
    narrows->reserved &= !queuing;
    double stopping = driver->speed * driver->speed / (2 * KERB_EASY_BRAKING);
    driver->keeps_side =
        driver->position > line - longest_queue && (driver->position < line || !narrows->reserved);
    if (narrows->reserved)
        return true;
    if (driver->position < line - stopping - pull_aside)
        return !absent || line > longest_queue || has_room_to_queue(space, vehicle);
    const struct vehicle *opponent = within ? NULL : find_opponent(space, vehicle);
    if (within)
        narrows->in_the_way = KERB_NONE;
    else if (is_reviewing(space, vehicle->trip) ||
             (!opponent && !queuing && narrows->in_the_way == KERB_NONE))
        narrows->in_the_way = find_in_the_way(space, vehicle);
    bool at_line = driver->position > line - 1;
    if (queuing || narrows->in_the_way != KERB_NONE)
        narrows->waiting_since = INFINITY;
    else if (!opponent)
        reserve(space, vehicle);
    else if (at_line || absent)
        narrows->waiting_since = kerb_min(narrows->waiting_since, now_of(space));
    if (!opponent && narrows->in_the_way == KERB_NONE)
        return true;
    driver->stop_at = line;
    if (at_line)
        vehicle->blocker = narrows->in_the_way != KERB_NONE ? narrows->in_the_way : opponent->trip;
    return !absent || has_room_to_queue(space, vehicle);
}
