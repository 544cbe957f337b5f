/* A vehicle's course through a shared street: the line of its route's lanes and connections, with room to
 * swerve where the ground allows and no junction is near. */
#include "sim/space/streets/passage.h"

#include <stdlib.h>

static const double lane_pitch = 1;         /* m between points */
static const double connection_pitch = 0.4; /* m */
static const double rejoin_speed = 3;       /* m/s, from which any vehicle stops within its run-out */
static const double widest_swerve = 1;      /* m beyond the kerbside lane */
static const double side_margin = 0.25;     /* m that a body keeps from the next lane, or a wall */
/* m from a gate or the end of a lane's storage, within which it keeps its line. */
static const double settling = 10;
static const double swerve_slope = 0.08;

enum {
    MOST_SEGMENTS = 400 /* after which one that turns at random has had enough */
};

static uint32_t find_connection(const struct kerb_space *space, const struct vehicle *vehicle,
                                const struct kerb_lane *lane, uint32_t leg)
{
    const struct kerb_network *network = space->core->network;
    uint32_t link = kerb_itinerary_link(space->core, &vehicle->street.traveller.itinerary, leg);
    unsigned entering = vehicle->street.traveller.itinerary.lane_bound
                            ? kerb_itinerary_entering(space->core, &vehicle->street.traveller.itinerary, leg)
                            : UINT8_MAX;
    uint32_t found = KERB_NONE;
    for (uint32_t i = lane->first_connection; i < lane->first_connection + lane->connection_count; i++) {
        const struct kerb_connection *connection = &network->connections.items[i];
        if (network->lanes.items[connection->to_lane].link == link &&
            kerb_itinerary_allows(space->core, &vehicle->street.traveller.itinerary, i, entering) &&
            (found == KERB_NONE || network->connections.items[found].flags & KERB_CONNECTION_LAST_RESORT))
            found = i;
    }
    return found;
}

/* Where on its last lane a trip ends. */
static double goal_on(const struct kerb_space *space, const struct vehicle *vehicle, uint32_t lane)
{
    const struct kerb_network *network = space->core->network;
    const struct kerb_trip *trip = &space->core->demand->trips.items[vehicle->trip];
    struct kerb_stretch storage = storage_for(space, vehicle->street.size, lane);
    double position =
        trip->form != KERB_TRIP_ROUTED
            ? network->lanes.items[lane].shape.length
            : kerb_lane_abreast(network, network->links.items[network->lanes.items[lane].link].first_lane,
                                trip->goal.position, lane);
    return kerb_stretch_is_empty(storage) ? position : kerb_clamp(position, storage.from, storage.to);
}

/* Follows the route to the gate at which it rejoins, or to its end. */
static bool list_segments(struct kerb_space *space, struct vehicle *vehicle)
{
    const struct kerb_network *network = space->core->network;
    struct segment segment = {vehicle->street.traveller.lane, 0};
    struct kerb_itinerary *route = &vehicle->street.traveller.itinerary;
    for (uint32_t leg = vehicle->street.traveller.leg; KERB_PUSH(vehicle->street.segments, segment); leg++) {
        const struct kerb_lane *lane = &network->lanes.items[segment.shape];
        double gate = kerb_lane_unshared(network, segment.shape).from;
        bool rejoins = isfinite(gate) &&
                       (leg > vehicle->street.traveller.leg || vehicle->street.traveller.position < gate);
        kerb_itinerary_wander(space->core, route, leg + 2 + route->lane_bound);
        bool last = leg + 1 == route->leg_count ||
                    (route->wanders && !rejoins && vehicle->street.segments.count > MOST_SEGMENTS);
        uint32_t connection = last || rejoins ? KERB_NONE : find_connection(space, vehicle, lane, leg + 1);
        if (connection == KERB_NONE) {
            double goal = last || !rejoins ? goal_on(space, vehicle, segment.shape) : INFINITY;
            vehicle->street.arrives = !rejoins || goal <= gate + KERB_RUN_OUT;
            vehicle->street.end = segment.origin + (vehicle->street.arrives ? goal : gate);
            return true;
        }
        segment.origin += lane->shape.length;
        if (!KERB_PUSH(vehicle->street.segments,
                       (struct segment){network->lanes.count + connection, segment.origin}))
            return false;
        segment = (struct segment){network->connections.items[connection].to_lane,
                                   segment.origin + network->connections.items[connection].shape.length};
    }
    return false;
}

static double limit_at(const struct kerb_network *network, uint32_t shape, double position)
{
    if (shape >= network->lanes.count)
        return network->connections.items[shape - network->lanes.count].speed_limit;
    const struct kerb_lane *lane = &network->lanes.items[shape];
    const struct kerb_speed_limit *limit =
        &network->speed_limits.items[lane->first_speed_limit + lane->speed_limit_count - 1];
    while (limit->from > position)
        limit--;
    return limit->speed_limit;
}

static bool is_open_ground(const struct kerb_scene *grounds, struct kerb_vec at)
{
    for (uint32_t i = 0; i < grounds->zones.count; i++)
        if (kerb_zone_contains(grounds, &grounds->zones.items[i], at))
            return true;
    return false;
}

static void measure_room(const struct kerb_space *space, const struct vehicle *vehicle, uint32_t lane,
                         double position, struct kerb_course_point *point)
{
    const struct kerb_network *network = space->core->network;
    const struct kerb_link *link = &network->links.items[network->lanes.items[lane].link];
    struct kerb_stretch storage = storage_for(space, vehicle->street.size, lane);
    if (position < storage.from + settling || position > storage.to - settling ||
        point->position > vehicle->street.end - settling || vehicle->street.size > KERB_SMALL)
        return;
    double half_width = vehicle->driver.presence.body.outline.half_width;
    double side = model_of(space, vehicle)->kerb_side;
    double room = kerb_max(link->lane_width / 2 - half_width - side_margin, 0);
    bool open = lane == link->first_lane &&
                is_open_ground(&network->shared_grounds,
                               kerb_along(point->at, kerb_left_of(point->facing),
                                          side * (half_width + room + widest_swerve + 4 * side_margin)));
    point->room[side > 0 ? KERB_LEFT : KERB_RIGHT] = (float)(room + (open ? widest_swerve : 0));
    point->room[side > 0 ? KERB_RIGHT : KERB_LEFT] = (float)(room / 2);
}

static bool add_points(struct kerb_space *space, struct vehicle *vehicle, uint32_t index)
{
    const struct kerb_network *network = space->core->network;
    const struct segment *segment = segment_at(vehicle, index);
    const struct kerb_shape *shape =
        index % 2 ? &network->connections.items[segment->shape - network->lanes.count].shape
                  : &network->lanes.items[segment->shape].shape;
    bool last = index + 1 == vehicle->street.segments.count;
    double from =
        index ? 0
              : kerb_clamp(vehicle->street.traveller.position, 0, kerb_max(shape->length - lane_pitch, 0));
    double to = last ? kerb_min(shape->length,
                                kerb_max(vehicle->street.end - segment->origin, from) + 2 * KERB_RUN_OUT)
                     : shape->length;
    uint32_t steps = (uint32_t)ceil((to - from) / (index % 2 ? connection_pitch : lane_pitch));
    double pitch = (to - from) / steps;
    for (uint32_t i = 0; i < steps + last; i++) {
        double position = from + pitch * i;
        struct kerb_station at = kerb_shape_at(network, shape, position);
        struct kerb_course_point point = {
            .at = {at.x, at.y},
            .facing = kerb_facing(at.heading),
            .position = segment->origin + position,
            .curvature =
                (float)((kerb_shape_at(network, shape, position + pitch).heading - at.heading) / pitch),
            .speed = (float)limit_at(network, segment->shape, position),
            .gear = 1};
        if (index % 2 == 0)
            measure_room(space, vehicle, segment->shape, position, &point);
        if (!KERB_PUSH(vehicle->course, point))
            return false;
    }
    return true;
}

/* Slows in time for each bend and for the gate, and comes back to the line in time. */
static void look_ahead(struct vehicle *vehicle, double cornering)
{
    const double grip_used = 0.5; /* of the cornering, which leaves the rest for keeping to the line */
    struct kerb_course_point *points = vehicle->course.items;
    for (uint32_t i = vehicle->course.count; i-- > 0;) {
        double speed = kerb_min(points[i].speed,
                                sqrt(grip_used * cornering / kerb_max(fabsf(points[i].curvature), 1e-9)));
        if (!vehicle->street.arrives && points[i].position >= vehicle->street.end - lane_pitch)
            speed = kerb_min(speed, rejoin_speed);
        if (i + 1 < vehicle->course.count) {
            double length = points[i + 1].position - points[i].position;
            speed = kerb_min(
                speed, sqrt(points[i + 1].speed * points[i + 1].speed + 2 * KERB_EASY_BRAKING * length));
            for (int side = KERB_RIGHT; side <= KERB_LEFT; side++)
                points[i].room[side] =
                    (float)kerb_min(points[i].room[side], points[i + 1].room[side] + swerve_slope * length);
        }
        points[i].speed = (float)speed;
    }
}

struct vehicle kerb_street_vehicle_of(const struct kerb_space *space, const struct kerb_traveller *traveller)
{
    const struct kerb_parameters *parameters = space->core->parameters;
    const struct kerb_trip *trip = &space->core->demand->trips.items[traveller->itinerary.trip];
    const struct kerb_vehicle_parameters *body = kerb_trip_vehicle(space->core->demand, trip);
    enum kerb_mode mode = kerb_mode_of(trip->kind);
    struct kerb_station at = kerb_shape_at(
        space->core->network, &space->core->network->lanes.items[traveller->lane].shape, traveller->position);
    struct kerb_random random =
        kerb_itinerary_random(space->core, &traveller->itinerary, KERB_DRAW_STREET_SPEED, 0);
    double desired = kerb_trait_draw(&parameters->area.movers[mode].desired_speed, &random);
    struct vehicle vehicle = {.trip = traveller->itinerary.trip,
                              .distance = traveller->travelled,
                              .narrows.first = KERB_NONE,
                              .street = {.traveller = *traveller,
                                         .size = (uint8_t)kerb_vehicle_size(body),
                                         .type = trip->type,
                                         .approach = kerb_approach_of(INFINITY, 1, 0),
                                         .asked = INFINITY,
                                         .shown_speed = traveller->speed,
                                         .guard = KERB_NONE},
                              .blocker = KERB_NONE,
                              .yields_to = KERB_NONE};
    vehicle.driver = kerb_driver_start(
        (struct kerb_outline){{at.x, at.y}, kerb_facing(at.heading), body->length / 2, body->width / 2}, mode,
        traveller->speed, trip->speed > 0 ? kerb_min(trip->speed, desired) : desired, NULL);
    vehicle.driver.position = traveller->position;
    return vehicle;
}

bool kerb_street_vehicle_plan(struct kerb_space *space, struct vehicle *vehicle)
{
    vehicle->street.segments.count = vehicle->course.count = 0;
    bool ok = list_segments(space, vehicle);
    for (uint32_t i = 0; ok && i < vehicle->street.segments.count; i++)
        ok = add_points(space, vehicle, i);
    if (ok)
        look_ahead(vehicle,
                   kerb_steering_of(space->core->parameters, vehicle->driver.presence.body.mode)->cornering);
    return ok;
}

bool kerb_street_vehicle_add(struct kerb_space *space, struct vehicle *vehicle)
{
    vehicle = kerb_space_add_vehicle(space, vehicle);
    if (!vehicle)
        return false;
    space->failed |= !kerb_street_vehicle_plan(space, vehicle);
    kerb_component_move(&space->junctions->components,
                        transit_of(vehicle, KERB_NONE, vehicle->street.traveller.lane));
    return true;
}
