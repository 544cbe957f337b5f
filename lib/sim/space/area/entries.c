/* Lets vehicles set off. One is first absent: it has its pose and its course, and waits for the ground to be
 * free. */
#include "sim/space/area/starts.h"
#include "sim/space/steering/line.h"
#include "sim/space/vehicles/vehicles.h"

#include <stdlib.h>

static const double entry_headway = 2;  /* s that one who appears at speed has free ahead */
static const double entry_gap = 1;      /* m */
static const double sight_distance = 6; /* m along its way to the point that a vehicle first faces */
static const double knot_distance = 40; /* m from a knot of vehicles within which no more appear */

enum {
    NUDGES = 16, /* along a radius */
    TURNS = 24,
    PLANNING_BUDGET = 300000
};

static struct vehicle vehicle_for(const struct kerb_space *space, const struct visit *visit,
                                  struct kerb_ground *ground, struct kerb_vec facing, double speed)
{
    const struct kerb_vehicle_parameters *body = body_of(space, &visit->trip);
    struct kerb_outline outline = {visit->trip.from, facing, body->length / 2, body->width / 2};
    return (struct vehicle){.driver = kerb_driver_start(outline, kerb_mode_of(visit->trip.kind), speed,
                                                        kerb_areas_desired_speed(space, visit), NULL),
                            .ground = ground,
                            .trip = visit->number};
}

/* Turns and shifts the outline as little as it takes to fit. */
static bool fit(const struct kerb_walls *walls, struct kerb_outline *outline)
{
    const double margin = 0.15; /* m */
    const struct kerb_outline asked = *outline;
    double least = INFINITY;
    for (int turn = 0; turn < TURNS; turn++) {
        int notches = turn % 2 ? (turn + 1) / 2 : -turn / 2;
        double angle = 2 * KERB_PI * notches / TURNS;
        struct kerb_outline turned = asked;
        turned.facing = kerb_facing(kerb_heading(asked.facing) + angle);
        for (int i = 0; i < NUDGES * NUDGES; i++) {
            double shift = (asked.half_length + 1) * sqrt(i) / NUDGES;
            double cost = shift + 4 * asked.half_length * fabs(angle);
            if (cost >= least)
                break;
            turned.at = kerb_along(asked.at, kerb_facing(i * GOLDEN_ANGLE), shift);
            if (kerb_walls_admit(walls, &turned, margin) && kerb_walls_clear(walls, asked.at, turned.at, 0)) {
                least = cost;
                *outline = turned;
            }
        }
    }
    return least < INFINITY;
}

static bool add_vehicle(struct kerb_space *space, struct vehicle vehicle)
{
    bool added = kerb_space_add_vehicle(space, &vehicle);
    if (!added)
        kerb_vehicle_free(&vehicle);
    return added;
}

static enum obstacle line_up(struct kerb_space *space, const struct visit *visit, struct kerb_ground *ground)
{
    struct kerb_goal goal = kerb_space_goal(space, visit, 0);
    space->failed |= !kerb_ground_find_way(ground, visit->trip.from, &goal, &space->way);
    if (space->failed || space->way.count == 0)
        return NO_WAY;
    const struct kerb_vec *ahead = space->way.items + 1;
    while (ahead + 1 < KERB_END_OF(space->way) && kerb_distance(*ahead, visit->trip.from) < sight_distance)
        ahead++;
    struct vehicle vehicle =
        vehicle_for(space, visit, ground, kerb_unit(kerb_minus(*ahead, visit->trip.from)), 0);
    struct kerb_presence *presence = &vehicle.driver.presence;
    if (!fit(&ground->walls, &presence->body.outline))
        return NO_ROOM_AT_START;
    *presence = kerb_presence_of(presence->body);
    presence->absent = true;
    return kerb_vehicles_plan(space, &vehicle, NULL, PLANNING_BUDGET) && add_vehicle(space, vehicle)
               ? NO_OBSTACLE
               : NO_COURSE;
}

bool kerb_entries_line_up(struct kerb_space *space, const struct visit *visit, struct kerb_ground *ground)
{
    for (uint32_t i = 0; i < space->vehicles.count; i++) {
        const struct kerb_presence *other = &space->vehicles.items[i].driver.presence;
        if (other->absent &&
            kerb_distance(other->body.outline.at, visit->trip.from) < 2 * other->body.outline.half_length + 1)
            return false;
    }
    enum obstacle obstacle = line_up(space, visit, ground);
    if (obstacle != NO_OBSTACLE)
        kerb_areas_refuse(space, visit, obstacle);
    return true;
}

/* What keeps a vehicle from appearing. With `politely` it also leaves room for those who are on their way. */
static enum kerb_hindrance find_obstruction(const struct kerb_space *space, const struct vehicle *vehicle,
                                            const struct kerb_presence *presence, bool politely)
{
    if (!kerb_walls_admit(&vehicle->ground->walls, &presence->claim, KERB_TIGHT_MARGIN))
        return KERB_BY_WALL;
    struct kerb_outline own = presence->claim;
    if (politely)
        own = kerb_outline_stretched(own, entry_gap + entry_headway * kerb_norm(presence->body.velocity));
    for (uint32_t i = 0; i < space->vehicles.count; i++) {
        const struct kerb_presence *other = &space->vehicles.items[i].driver.presence;
        struct kerb_outline path = politely ? kerb_path_ahead_of(other) : other->claim;
        if (politely && kerb_dot(other->body.outline.facing, own.facing) < 0.5)
            path = kerb_outline_stretched(path, 4 * own.half_length);
        if (politely && other->knotted && kerb_distance(other->body.outline.at, own.at) < knot_distance)
            return KERB_BY_VEHICLE;
        if (!other->absent && kerb_outlines_meet(&own, &path, 3 * KERB_WALKER_MARGIN))
            return KERB_BY_VEHICLE;
    }
    for (uint32_t i = 0; i < space->pedestrians.count; i++)
        if (kerb_outline_near(&own, space->pedestrians.items[i].walker.at,
                              space->parameters->area.walker.radius + KERB_WALKER_MARGIN))
            return KERB_BY_WALKER;
    return KERB_UNHINDERED;
}

static void try_to_appear(struct kerb_space *space, struct vehicle *vehicle)
{
    struct kerb_driver *driver = &vehicle->driver;
    struct visit *visit = visit_of(space, vehicle->trip);
    enum kerb_hindrance hindrance = find_obstruction(space, vehicle, &driver->presence, true);
    if (hindrance == KERB_UNHINDERED && kerb_reservations_cover(space, vehicle))
        hindrance = KERB_BY_VEHICLE;
    if (hindrance == KERB_BY_VEHICLE)
        kerb_narrows_find(space, vehicle);
    else if (!kerb_narrows_ask(space, vehicle))
        hindrance = KERB_BY_VEHICLE;
    driver->crawl = hindrance == KERB_BY_WALKER ? driver->crawl + space->model.step : 0;
    driver->presence.pressing = false;
    if (driver->crawl > kerb_steering_of(space->parameters, driver->presence.body.mode)->patience)
        kerb_presence_press(&driver->presence, kerb_driver_gear(driver));
    if (hindrance != KERB_UNHINDERED)
        return;
    driver->presence.absent = false;
    double top = visit->trip.moving && kerb_driver_gear(driver) > 0 && isinf(driver->stop_at)
                     ? kerb_min(driver->desired_speed, vehicle->course.items[0].speed)
                     : 0;
    for (int quarters = 4; top > 0 && quarters > 0; quarters--) {
        struct kerb_body body = driver->presence.body;
        body.velocity = kerb_scaled(body.outline.facing, top * quarters / 4);
        struct kerb_presence moving = kerb_presence_of(body);
        driver->presence.absent = true;
        if (find_obstruction(space, vehicle, &moving, true) == KERB_UNHINDERED) {
            driver->presence = moving;
            driver->speed = top * quarters / 4;
            break;
        }
        driver->presence.absent = false;
    }
    kerb_areas_depart(space, visit);
}

bool kerb_entries_take(struct kerb_space *space, const struct visit *visit, struct kerb_ground *ground,
                       struct kerb_vec facing, double speed)
{
    struct vehicle vehicle = vehicle_for(space, visit, ground, facing, speed);
    return find_obstruction(space, &vehicle, &vehicle.driver.presence, false) == KERB_UNHINDERED &&
           kerb_vehicles_plan(space, &vehicle, NULL, PLANNING_BUDGET) && add_vehicle(space, vehicle);
}

void kerb_entries_try(struct kerb_space *space)
{
    for (uint32_t i = 0; i < space->vehicles.count && !space->failed; i++)
        if (space->vehicles.items[i].driver.presence.absent)
            try_to_appear(space, &space->vehicles.items[i]);
}
