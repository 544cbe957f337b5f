/* A vehicle's guide through a shared street: the line of its route's lanes and connections. */
#include "sim/space/streets/passage.h"

#include "net/walk/sweeps.h"

#include <stdlib.h>

static const double pitch = 1;        /* m between points, at most */
static const double rejoin_speed = 3; /* m/s, from which any vehicle stops within its run-out */
static const float push_room = 2;     /* m by which forces may ask it to move aside */
static const double seclusion = 30;   /* m from the ground */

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

static bool add_point(struct kerb_space *space, struct vehicle *vehicle, const struct segment *segment,
                      double position)
{
    const struct kerb_network *network = space->core->network;
    struct kerb_station at = kerb_shape_at(network, kerb_shape_numbered(network, segment->shape), position);
    struct kerb_course_point point = {.at = {at.x, at.y},
                                      .facing = kerb_facing(at.heading),
                                      .position = segment->origin + position,
                                      .speed = (float)limit_at(network, segment->shape, position),
                                      .room = {push_room, push_room},
                                      .gear = 1};
    return KERB_PUSH(vehicle->course, point) &&
           KERB_PUSH(vehicle->street.notes, (struct note){.grounded = fabsf(at.level) < KERB_LEVEL_GAP});
}

/* Every station is a point, so that the guide is the very line whose sweeps the conflicts were found from. */
static bool add_points(struct kerb_space *space, struct vehicle *vehicle, uint32_t index)
{
    const struct kerb_network *network = space->core->network;
    const struct segment *segment = segment_at(vehicle, index);
    const struct kerb_shape *shape = kerb_shape_numbered(network, segment->shape);
    bool last = index + 1 == vehicle->street.segments.count;
    double from =
        index ? 0 : kerb_clamp(vehicle->street.traveller.position, 0, kerb_max(shape->length - pitch, 0));
    double to = last ? kerb_min(shape->length,
                                kerb_max(vehicle->street.end - segment->origin, from) + 2 * KERB_RUN_OUT)
                     : shape->length;
    const struct kerb_station *piece =
        network->stations.items + shape->first_station + kerb_shape_segment(network, shape, from);
    for (;; piece++) {
        double end = kerb_min(piece[1].position, to);
        uint32_t steps = (uint32_t)ceil((end - from) / pitch);
        for (uint32_t i = 0; i < steps; i++)
            if (!add_point(space, vehicle, segment, from + (end - from) * i / steps))
                return false;
        if (end == to)
            return !last || add_point(space, vehicle, segment, to);
        from = end;
    }
}

static void find_seclusion(struct vehicle *vehicle)
{
    const struct kerb_course_point *points = vehicle->course.items;
    struct note *notes = vehicle->street.notes.items;
    double grounded = points[0].position;
    for (uint32_t i = 0; i < vehicle->course.count; i++) {
        grounded = notes[i].grounded ? points[i].position : grounded;
        notes[i].secluded = points[i].position - grounded > seclusion;
    }
    grounded = INFINITY;
    for (uint32_t i = vehicle->course.count; i-- > 0;) {
        grounded = notes[i].grounded ? points[i].position : grounded;
        notes[i].secluded &= grounded - points[i].position > seclusion;
    }
}

/* Draws a trailer along the course, from the direction that it has now. */
static void tow(const struct kerb_space *space, struct vehicle *vehicle)
{
    const struct passage *street = &vehicle->street;
    const struct kerb_rig *rig = &street->rig;
    if (!kerb_rig_bends(rig))
        return;
    struct kerb_vec trailing =
        street->unit_count > 0 ? street->units[1].body.outline.facing
                               : kerb_stance_along(space->core->network, rig, &street->traveller.lane, 1,
                                                   street->traveller.bend, street->traveller.position, NULL)
                                     .trailing;
    const struct kerb_course_point *points = vehicle->course.items;
    uint32_t first = kerb_line_piece(&vehicle->course, vehicle->driver.position + kerb_rig_lead(rig));
    struct kerb_stance stance = {points[first].at, points[first].facing, trailing};
    for (uint32_t i = 0; i < vehicle->course.count; i++) {
        if (i > first)
            kerb_rig_tow(rig, &stance, points[i].at, points[i].facing);
        vehicle->street.notes.items[i].trailing = stance.trailing;
    }
}

float kerb_street_vehicle_bend(const struct vehicle *vehicle, uint32_t segment)
{
    if (segment == 0 || !kerb_rig_bends(&vehicle->street.rig))
        return vehicle->street.traveller.bend;
    uint32_t point = kerb_line_piece(&vehicle->course, segment_at(vehicle, segment)->origin);
    return (float)kerb_turn_between(vehicle->street.notes.items[point].trailing,
                                    vehicle->line.guide.items[point].facing);
}

/* Slows in time for each bend and for the gate. */
static void look_ahead(struct vehicle *vehicle, double cornering)
{
    const double grip_used = 0.5; /* of the cornering, which leaves the rest for swerving */
    const double felt_over = 1;   /* m to either side */
    struct kerb_course_point *points = vehicle->course.items;
    for (uint32_t i = vehicle->course.count; i-- > 0;) {
        const struct kerb_course_point *before =
            &points[kerb_line_piece(&vehicle->course, points[i].position - felt_over)];
        const struct kerb_course_point *after =
            &points[kerb_line_piece(&vehicle->course, points[i].position + felt_over) + 1];
        points[i].curvature =
            (float)(kerb_turn_between(before->facing, after->facing) / (after->position - before->position));
        double speed = kerb_min(points[i].speed,
                                sqrt(grip_used * cornering / kerb_max(fabsf(points[i].curvature), 1e-9)));
        if (!vehicle->street.arrives && points[i].position >= vehicle->street.end - pitch)
            speed = kerb_min(speed, rejoin_speed);
        if (i + 1 < vehicle->course.count) {
            double length = points[i + 1].position - points[i].position;
            speed = kerb_min(
                speed, sqrt(points[i + 1].speed * points[i + 1].speed + 2 * KERB_EASY_BRAKING * length));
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
                                         .rig = kerb_vehicle_rig(body),
                                         .awaited = KERB_NONE,
                                         .detour_asked = INFINITY,
                                         .guard = KERB_NONE},
                              .blocker = KERB_NONE,
                              .yields_to = KERB_NONE};
    vehicle.driver = kerb_driver_start(
        (struct kerb_outline){{at.x, at.y}, kerb_facing(at.heading), body->length / 2, body->width / 2}, mode,
        traveller->speed, trip->speed > 0 ? kerb_min(trip->speed, desired) : desired, NULL);
    vehicle.driver.position = traveller->position;
    return vehicle;
}

void kerb_street_vehicle_plan(struct kerb_space *space, struct vehicle *vehicle, double first)
{
    struct passage *street = &vehicle->street;
    street->segments.count = street->notes.count = vehicle->course.count = 0;
    street->segment = street->reserved = street->held = vehicle->driver.point = 0;
    street->detour_end = -INFINITY;
    space->failed |= !list_segments(space, vehicle);
    for (uint32_t i = 0; !space->failed && i < street->segments.count; i++)
        space->failed |= !add_points(space, vehicle, i);
    if (space->failed)
        return;
    look_ahead(vehicle, kerb_steering_of(space->parameters, vehicle->driver.presence.body.mode)->cornering);
    find_seclusion(vehicle);
    kerb_line_begin(space, vehicle);
    if (space->failed)
        return;
    tow(space, vehicle);
    kerb_obstacles_avoid(space, vehicle, first);
    if (street->detours.count > 0)
        tow(space, vehicle);
    kerb_street_vehicle_place(vehicle);
}
