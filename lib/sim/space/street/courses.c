/* A vehicle's course through a shared street: the line of its route's lanes and paths, with room to swerve
 * where the ground allows and no junction is near. */
#include "sim/space/street/state.h"

#include <stdlib.h>

static const double lane_pitch = 1;     /* m between points */
static const double path_pitch = 0.4;   /* m */
static const double rejoin_speed = 3;   /* m/s, from which any vehicle stops within its run-out */
static const double widest_swerve = 1;  /* m beyond the kerbside lane */
static const double side_margin = 0.25; /* m that a body keeps from the next lane, or a wall */
static const double settling = 10;      /* m from a gate or the end of a hold in which it keeps its line */
static const double swerve_slope = 0.08;

enum {
    MOST_REACHES = 400 /* after which one that turns at random has had enough */
};

static uint32_t find_path(const struct kerb_streets *streets, const struct guest *guest,
                          const struct kerb_lane *lane, uint32_t leg)
{
    const struct kerb_network *network = streets->network;
    uint32_t link = kerb_itinerary_link(streets->core, &guest->traveller.itinerary, leg);
    unsigned entering = guest->traveller.itinerary.picky
                            ? kerb_itinerary_entering(streets->core, &guest->traveller.itinerary, leg)
                            : UINT8_MAX;
    uint32_t found = KERB_NONE;
    for (uint32_t i = lane->first_path; i < lane->first_path + lane->path_count; i++) {
        const struct kerb_path *path = &network->paths.items[i];
        if (network->lanes.items[path->to_lane].link == link &&
            kerb_itinerary_allows(streets->core, &guest->traveller.itinerary, i, entering) &&
            (found == KERB_NONE || network->paths.items[found].flags & KERB_PATH_LAST_RESORT))
            found = i;
    }
    return found;
}

/* Where on its last lane a trip ends. */
static double goal_on(const struct kerb_streets *streets, const struct guest *guest, uint32_t lane)
{
    const struct kerb_network *network = streets->network;
    const struct kerb_trip *trip = &streets->core->demand->trips.items[guest->traveller.itinerary.trip];
    struct kerb_stretch hold = hold_for(streets, guest->size, lane);
    double position =
        trip->form != KERB_TRIP_ROUTED
            ? network->lanes.items[lane].shape.length
            : kerb_lane_abreast(network, network->links.items[network->lanes.items[lane].link].first_lane,
                                trip->goal.position, lane);
    return kerb_stretch_is_empty(hold) ? position : kerb_clamp(position, hold.from, hold.to);
}

/* Follows the route to the gate at which it rejoins, or to its end. */
static bool list_reaches(struct kerb_streets *streets, struct guest *guest)
{
    const struct kerb_network *network = streets->network;
    struct reach reach = {guest->traveller.lane, 0};
    struct kerb_itinerary *route = &guest->traveller.itinerary;
    for (uint32_t leg = guest->traveller.leg; KERB_PUSH(guest->reaches, reach); leg++) {
        const struct kerb_lane *lane = &network->lanes.items[reach.shape];
        double gate = kerb_lane_unshared(network, reach.shape).from;
        bool rejoins = isfinite(gate) && (leg > guest->traveller.leg || guest->traveller.position < gate);
        kerb_itinerary_wander(streets->core, route, leg + 2 + route->picky);
        bool last = leg + 1 == route->leg_count ||
                    (route->wanders && !rejoins && guest->reaches.count > MOST_REACHES);
        uint32_t path = last || rejoins ? KERB_NONE : find_path(streets, guest, lane, leg + 1);
        if (path == KERB_NONE) {
            double goal = last || !rejoins ? goal_on(streets, guest, reach.shape) : INFINITY;
            guest->arrives = !rejoins || goal <= gate + KERB_RUN_OUT;
            guest->end = reach.origin + (guest->arrives ? goal : gate);
            return true;
        }
        reach.origin += lane->shape.length;
        if (!KERB_PUSH(guest->reaches, (struct reach){network->lanes.count + path, reach.origin}))
            return false;
        reach = (struct reach){network->paths.items[path].to_lane,
                               reach.origin + network->paths.items[path].shape.length};
    }
    return false;
}

static double limit_at(const struct kerb_network *network, uint32_t shape, double position)
{
    if (shape >= network->lanes.count)
        return network->paths.items[shape - network->lanes.count].speed_limit;
    const struct kerb_lane *lane = &network->lanes.items[shape];
    const struct kerb_pace *pace = &network->paces.items[lane->first_pace + lane->pace_count - 1];
    while (pace->from > position)
        pace--;
    return pace->speed_limit;
}

static bool is_open_ground(const struct kerb_scene *grounds, struct kerb_vec at)
{
    for (uint32_t i = 0; i < grounds->zones.count; i++)
        if (kerb_zone_contains(grounds, &grounds->zones.items[i], at))
            return true;
    return false;
}

static void measure_room(const struct kerb_streets *streets, const struct guest *guest, uint32_t lane,
                         double position, struct kerb_course_point *point)
{
    const struct kerb_network *network = streets->network;
    const struct kerb_link *link = &network->links.items[network->lanes.items[lane].link];
    struct kerb_stretch hold = hold_for(streets, guest->size, lane);
    if (position < hold.from + settling || position > hold.to - settling ||
        point->position > guest->end - settling || guest->size > KERB_SMALL)
        return;
    double half_width = guest->driver.presence.body.outline.half_width;
    double side = model_of(streets, guest)->kerb_side;
    double room = kerb_max(link->lane_width / 2 - half_width - side_margin, 0);
    bool open = lane == link->first_lane &&
                is_open_ground(&network->shared_grounds,
                               kerb_along(point->at, kerb_left_of(point->facing),
                                          side * (half_width + room + widest_swerve + 4 * side_margin)));
    point->room[side > 0 ? KERB_LEFT : KERB_RIGHT] = (float)(room + (open ? widest_swerve : 0));
    point->room[side > 0 ? KERB_RIGHT : KERB_LEFT] = (float)(room / 2);
}

static bool add_points(struct kerb_streets *streets, struct guest *guest, uint32_t index)
{
    const struct kerb_network *network = streets->network;
    const struct reach *reach = reach_at(guest, index);
    const struct kerb_shape *shape = index % 2
                                         ? &network->paths.items[reach->shape - network->lanes.count].shape
                                         : &network->lanes.items[reach->shape].shape;
    bool last = index + 1 == guest->reaches.count;
    double from =
        index ? 0 : kerb_clamp(guest->traveller.position, 0, kerb_max(shape->length - lane_pitch, 0));
    double to = last ? kerb_min(shape->length, kerb_max(guest->end - reach->origin, from) + 2 * KERB_RUN_OUT)
                     : shape->length;
    uint32_t steps = (uint32_t)ceil((to - from) / (index % 2 ? path_pitch : lane_pitch));
    double pitch = (to - from) / steps;
    for (uint32_t i = 0; i < steps + last; i++) {
        double position = from + pitch * i;
        struct kerb_station at = kerb_shape_at(network, shape, position);
        struct kerb_course_point point = {
            .at = {at.x, at.y},
            .facing = kerb_facing(at.heading),
            .position = reach->origin + position,
            .curvature =
                (float)((kerb_shape_at(network, shape, position + pitch).heading - at.heading) / pitch),
            .speed = (float)limit_at(network, reach->shape, position),
            .gear = 1};
        if (index % 2 == 0)
            measure_room(streets, guest, reach->shape, position, &point);
        if (!KERB_PUSH(guest->course, point))
            return false;
    }
    return true;
}

/* Slows in time for each bend and for the gate, and comes back to the line in time. */
static void look_ahead(struct guest *guest, double cornering)
{
    const double grip_used = 0.5; /* of the cornering, which leaves the rest for keeping to the line */
    struct kerb_course_point *points = guest->course.items;
    for (uint32_t i = guest->course.count; i-- > 0;) {
        double speed = kerb_min(points[i].speed,
                                sqrt(grip_used * cornering / kerb_max(fabsf(points[i].curvature), 1e-9)));
        if (!guest->arrives && points[i].position >= guest->end - lane_pitch)
            speed = kerb_min(speed, rejoin_speed);
        if (i + 1 < guest->course.count) {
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

struct guest kerb_guest_of(const struct kerb_streets *streets, const struct kerb_traveller *traveller)
{
    const struct kerb_parameters *parameters = streets->core->parameters;
    const struct kerb_trip *trip = &streets->core->demand->trips.items[traveller->itinerary.trip];
    const struct kerb_vehicle_parameters *body = kerb_trip_vehicle(streets->core->demand, trip);
    enum kerb_mode mode = kerb_mode_of(trip->kind);
    struct kerb_station at = kerb_shape_at(
        streets->network, &streets->network->lanes.items[traveller->lane].shape, traveller->position);
    struct kerb_random random =
        kerb_itinerary_random(streets->core, &traveller->itinerary, KERB_DRAW_STREET_SPEED, 0);
    double desired = kerb_trait_draw(&parameters->area.movers[mode].desired_speed, &random);
    struct guest guest = {.traveller = *traveller,
                          .size = (uint8_t)kerb_vehicle_size(body),
                          .type = trip->type,
                          .approach = kerb_approach_of(INFINITY),
                          .asked = INFINITY,
                          .pace = traveller->speed,
                          .guard = KERB_NONE};
    guest.driver = kerb_driver_start(
        (struct kerb_outline){{at.x, at.y}, kerb_facing(at.heading), body->length / 2, body->width / 2}, mode,
        traveller->speed, trip->speed > 0 ? kerb_min(trip->speed, desired) : desired, NULL);
    guest.driver.position = traveller->position;
    return guest;
}

bool kerb_guest_plan(struct kerb_streets *streets, struct guest *guest)
{
    guest->reaches.count = guest->course.count = 0;
    bool ok = list_reaches(streets, guest);
    for (uint32_t i = 0; ok && i < guest->reaches.count; i++)
        ok = add_points(streets, guest, i);
    if (ok)
        look_ahead(guest,
                   kerb_steering_of(streets->core->parameters, guest->driver.presence.body.mode)->cornering);
    return ok;
}

bool kerb_guest_welcome(struct kerb_streets *streets, struct guest *guest)
{
    if (!KERB_PUSH(streets->guests, *guest))
        return false;
    guest = &streets->guests.items[streets->guests.count - 1];
    streets->failed |= !kerb_guest_plan(streets, guest);
    kerb_district_move(&streets->junctions->districts, transit_of(guest, KERB_NONE, guest->traveller.lane));
    return true;
}

void kerb_guest_free(struct guest *guest)
{
    free(guest->course.items);
    free(guest->reaches.items);
    kerb_itinerary_free(&guest->traveller.itinerary);
}
