/* Moves the vehicles one after another, each against the others' latest claims, and gives them their courses.
 */
#include "sim/space/vehicles/vehicles.h"

#include "sim/space/crowd/crowd.h"
#include "sim/space/steering/line.h"
#include "sim/space/streets/streets.h"

#include <stdlib.h>

static const double least_progress = 0.7; /* m */
static const double clear_run = 25;       /* m after which a vehicle has got free */
static const double end_tolerance = 0.3;  /* m */
static const double goal_reach = 1;       /* m */
static const double waypoint_reach = 2.5; /* m */

enum {
    RETREAT_BUDGET = 20000
};

/* A goal close to a wall is reached when the vehicle's nose is near it. */
static double reach_of(const struct vehicle *vehicle, const struct kerb_goal *goal, bool last)
{
    const struct kerb_outline *outline = &vehicle->driver.presence.body.outline;
    const struct kerb_walls *walls = &vehicle->ground->walls;
    double room = kerb_walls_distance(walls, kerb_goal_nearest(goal, outline->at), NULL);
    return kerb_max(last ? goal_reach : waypoint_reach, outline->half_length + 1.5 * goal_reach - room);
}

static struct kerb_course_request request_for(const struct kerb_space *space, const struct vehicle *vehicle,
                                              const struct kerb_outlines *obstacles, uint32_t budget)
{
    const struct kerb_body *body = &vehicle->driver.presence.body;
    return (struct kerb_course_request){
        .ground = vehicle->ground,
        .start = body->outline,
        .curvature = kerb_steering_limit(kerb_steering_of(space->parameters, body->mode),
                                         body->outline.half_length, 0),
        .obstacles = obstacles,
        .kerb_side = space->model.kerb_side,
        .budget = budget,
        .leg = vehicle->leg};
}

/* Takes the course if it was found, and frees it if not. */
static bool adopt(struct kerb_space *space, struct vehicle *vehicle, struct kerb_course course, bool found)
{
    if (!found || space->failed) {
        free(course.items);
        return false;
    }
    const struct kerb_body *body = &vehicle->driver.presence.body;
    kerb_course_survey(&course, &vehicle->ground->walls, &space->world->graph.scene, &body->outline,
                       kerb_steering_of(space->parameters, body->mode)->cornering);
    free(vehicle->course.items);
    vehicle->course = course;
    kerb_driver_restart(&vehicle->driver, &vehicle->course);
    kerb_line_begin(space, vehicle);
    vehicle->stalled = 0;
    vehicle->best = -least_progress / 2;
    vehicle->blocker = vehicle->yields_to = KERB_NONE;
    bool had_turn = vehicle->narrows.reserved;
    kerb_narrows_find(space, vehicle);
    vehicle->narrows.reserved = had_turn && vehicle->narrows.first != KERB_NONE &&
                                course.items[vehicle->narrows.first].position < clear_run;
    return true;
}

bool kerb_vehicles_plan(struct kerb_space *space, struct vehicle *vehicle,
                        const struct kerb_outlines *obstacles, uint32_t budget)
{
    const struct visit *visit = visit_of(space, vehicle->trip);
    struct kerb_course_request request = request_for(space, vehicle, obstacles, budget);
    struct kerb_course course = {0};
    bool found = true;
    for (; found && request.leg <= visit->trip.via_count; request.leg++) {
        struct kerb_goal goal = kerb_space_goal(space, visit, request.leg);
        request.goal = &goal;
        request.reach = reach_of(vehicle, &goal, request.leg == visit->trip.via_count);
        space->failed |= !kerb_course_extend(&course, &request, &found);
        request.goal = NULL;
        if (found) {
            request.start.at = course.items[course.count - 1].at;
            request.start.facing = course.items[course.count - 1].facing;
        }
    }
    return adopt(space, vehicle, course, found);
}

bool kerb_vehicles_plan_retreat(struct kerb_space *space, struct vehicle *vehicle,
                                const struct kerb_outlines *obstacles, const struct kerb_outlines *to_leave)
{
    struct kerb_course_request request = request_for(space, vehicle, obstacles, RETREAT_BUDGET);
    request.to_leave = to_leave;
    struct kerb_course course = {0};
    bool found = false;
    space->failed |= !kerb_course_extend(&course, &request, &found);
    found = adopt(space, vehicle, course, found);
    vehicle->narrows.reserved &= !found;
    return found;
}

static bool is_secluded(const struct vehicle *vehicle)
{
    return is_in_street(vehicle) && vehicle->street.notes.items[vehicle->driver.point].secluded;
}

static void look_for_walkers(struct kerb_space *space, const struct vehicle *vehicle, double range)
{
    const struct kerb_presence *presence = &vehicle->driver.presence;
    struct kerb_vec at = presence->body.outline.at;
    space->passers.count = 0;
    if (is_secluded(vehicle))
        return;
    kerb_crowd_index_find(space, at, range);
    for (uint32_t i = 0; i < space->found.count; i++) {
        uint32_t slot = space->found.items[i];
        const struct pedestrian *pedestrian = &space->pedestrians.items[space->index.pedestrians.items[slot]];
        if (kerb_distance(at, pedestrian->walker.at) > range)
            continue;
        /* What stops a vehicle but not a pedestrian is a kerb or a bollard, and hides nothing. */
        const struct kerb_walls *walls = vehicle->ground ? walls_of(pedestrian->ground) : NULL;
        bool hidden = !kerb_walls_clear(walls, pedestrian->walker.at, at, 0);
        space->failed |=
            !KERB_PUSH(space->passers,
                       (struct kerb_passer){pedestrian->walker.at, pedestrian->walker.velocity, hidden}) ||
            !KERB_PUSH(space->encounters, (struct encounter){slot, {presence, hidden}});
        /* The outline of a rig pushes, and its units are only not to be touched. */
        for (uint32_t k = 0; k < vehicle->street.unit_count; k++)
            space->failed |=
                !KERB_PUSH(space->encounters, (struct encounter){slot, {&vehicle->street.units[k], true}});
    }
}

static void look_for_vehicles(struct kerb_space *space, const struct vehicle *vehicle, double range)
{
    struct kerb_vec at = vehicle->driver.presence.body.outline.at;
    space->near_vehicles.count = 0;
    for (const struct vehicle *other = space->vehicles.items; other < KERB_END_OF(space->vehicles); other++) {
        const struct kerb_presence *presence = &other->driver.presence;
        struct kerb_vec between = kerb_minus(presence->claim.at, at);
        double within = range + presence->claim.half_length;
        if (other == vehicle || kerb_dot(between, between) > within * within ||
            (is_secluded(other) != is_secluded(vehicle) &&
             !(is_in_street(other) && is_in_street(vehicle) && isfinite(position_in_file(vehicle, other)))))
            continue;
        bool hidden = !kerb_walls_clear(walls_of(vehicle->ground), at, presence->body.outline.at, 0);
        space->failed |= !KERB_PUSH(space->near_vehicles, (struct kerb_sighting){presence, hidden});
    }
}

static void note_progress(const struct kerb_space *space, struct vehicle *vehicle)
{
    const struct kerb_driver *driver = &vehicle->driver;
    vehicle->leg = vehicle->course.items[driver->point].leg;
    vehicle->stalled += space->model.step;
    if (driver->position > vehicle->best + least_progress) {
        vehicle->best = driver->position;
        vehicle->stalled = 0;
    }
    if (driver->position > clear_run && vehicle->yields_to == KERB_NONE)
        vehicle->attempts = 0;
    vehicle->driver.presence.knotted = vehicle->attempts > 0;
    if (driver->hindrance == KERB_BY_VEHICLE)
        vehicle->blocker = ((const struct vehicle *)driver->hinderer)->trip;
    vehicle->gone =
        vehicle->yields_to == KERB_NONE &&
        driver->position >= vehicle->course.items[vehicle->course.count - 1].position - end_tolerance;
}

/* Nobody swerves in a manoeuvre, or near narrows. */
static void steer(struct kerb_space *space, struct vehicle *vehicle, const struct kerb_driver_view *view)
{
    struct kerb_driver *driver = &vehicle->driver;
    double limit = vehicle->narrows.first == KERB_NONE
                       ? driver->stop_at
                       : kerb_min(driver->stop_at, kerb_narrows_line(space, vehicle));
    bool busy = driver->position < driver->manoeuvre_until || driver->keeps_side || vehicle->attempts > 0;
    driver->stop_at =
        kerb_min(driver->stop_at, kerb_swerves_steer(space, vehicle, view, busy ? -INFINITY : limit));
    const struct vehicle *holder = NULL;
    double stop = driver->position < driver->manoeuvre_until
                      ? INFINITY
                      : kerb_reservations_stop(space, vehicle, &holder);
    driver->stop_at = kerb_min(driver->stop_at, stop);
    if (holder && stop < driver->position + 1)
        vehicle->blocker = holder->trip;
}

static void drive(struct kerb_space *space, struct vehicle *vehicle)
{
    struct kerb_driver *driver = &vehicle->driver;
    double range = kerb_driver_range(&space->model, driver);
    look_for_walkers(space, vehicle, range);
    if (driver->presence.absent)
        return;
    look_for_vehicles(space, vehicle, 2 * range);
    struct kerb_driver_view view = {walls_of(vehicle->ground), space->passers.items,
                                    space->near_vehicles.items, space->passers.count,
                                    space->near_vehicles.count};
    if (is_in_street(vehicle)) {
        kerb_streets_drive(space, vehicle, &view);
        return;
    }
    vehicle->blocker = KERB_NONE;
    (void)kerb_narrows_ask(space, vehicle);
    if (vehicle->yields_to != KERB_NONE)
        driver->stop_at =
            kerb_min(driver->stop_at, vehicle->course.items[vehicle->course.count - 1].position);
    steer(space, vehicle, &view);
    struct kerb_vec before = driver->presence.body.outline.at;
    kerb_driver_step(&space->model, driver, &view);
    vehicle->distance += kerb_distance(before, driver->presence.body.outline.at);
    note_progress(space, vehicle);
}

/* Groups the encounters by pedestrian. */
static bool list_sightings(struct kerb_space *space)
{
    const struct encounter *encounters = space->encounters.items;
    space->first_sightings.count = 0;
    if (!KERB_RESIZE(space->first_sightings, (size_t)space->pedestrians.count + 2) ||
        !KERB_RESERVE(space->sightings, space->encounters.count))
        return false;
    uint32_t *first = space->first_sightings.items;
    for (uint32_t i = 0; i < space->encounters.count; i++)
        first[encounters[i].slot + 2]++;
    for (uint32_t slot = 2; slot < space->first_sightings.count; slot++)
        first[slot] += first[slot - 1];
    for (uint32_t i = 0; i < space->encounters.count; i++)
        space->sightings.items[first[encounters[i].slot + 1]++] = encounters[i].sighting;
    return true;
}

void kerb_vehicles_drive(struct kerb_space *space)
{
    space->encounters.count = 0;
    for (uint32_t i = 0; i < space->vehicles.count && !space->failed; i++)
        drive(space, &space->vehicles.items[i]);
    space->failed |= space->encounters.count > 0 && !list_sightings(space);
}
