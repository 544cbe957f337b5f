/* Moves the vehicles of shared streets one after another, each against the others' latest claims. */
#include "sim/space/streets/passage.h"

static const double inching_after = 4;   /* s at a stand */
static const double inching_speed = 0.5; /* m/s */
static const double inching_turn = 0.2;  /* rad/s */
static const double standstill = 0.05;   /* m/s */
static const double creeping = 0.2;      /* m/s */
static const double standing_gap = 1.6;  /* m, less than QUEUE_GAP */
static const double rejoin_gap = 1.3;    /* m behind the hindmost in the lane */

/* Whether a vehicle on its route is within `gap` m ahead. */
static bool is_queuing(const struct kerb_space *space, const struct vehicle *vehicle, double gap)
{
    for (const struct vehicle *other = next_in_street(space, NULL); other;
         other = next_in_street(space, other)) {
        for (uint32_t segment = vehicle->street.segment;
             other != vehicle && segment <= vehicle->street.reserved; segment++) {
            double ahead = position_on(other, other->street.segment) - position_on(vehicle, segment);
            if (segment_at(vehicle, segment)->shape == segment_at(other, other->street.segment)->shape &&
                ahead > 0 && ahead < half_length_of(vehicle) + half_length_of(other) + gap)
                return true;
        }
    }
    return false;
}

/* Turns keep bodies apart on their exact lines, with less to spare than a driver likes. So one who is stopped
 * by a vehicle that is not in its queue edges on to its line and along it, as far as it touches nothing. */
static bool inch(const struct kerb_space *space, struct vehicle *vehicle, const struct kerb_driver_view *view)
{
    struct kerb_driver *driver = &vehicle->driver;
    const struct kerb_space_model *model = model_of(space, vehicle);
    const struct kerb_course_point *next =
        &vehicle->course
             .items[kerb_course_window(&vehicle->course, driver->point, driver->position + inching_speed)];
    struct kerb_body body = {driver->presence.body.outline, {0, 0}, driver->presence.body.mode};
    double turn = kerb_clamp(kerb_turn_between(body.outline.facing, next->facing),
                             -inching_turn * model->step, inching_turn * model->step);
    body.outline.facing = kerb_facing(kerb_heading(body.outline.facing) + turn);
    body.outline.at = kerb_along(body.outline.at, kerb_unit(kerb_minus(next->at, body.outline.at)),
                                 inching_speed * model->step);
    for (uint32_t i = 0; i < view->vehicle_count; i++)
        if (kerb_outlines_meet(&body.outline, &view->vehicles[i].presence->claim, 0))
            return false;
    for (uint32_t i = 0; i < view->walker_count; i++) {
        if (kerb_outline_near(&body.outline, view->walkers[i].at, model->parameters->area.walker.radius)) {
            kerb_driver_press(driver);
            return false;
        }
    }
    driver->presence = kerb_presence_of(body);
    driver->speed = 0;
    return true;
}

void kerb_streets_drive(struct kerb_space *space, struct vehicle *vehicle,
                        const struct kerb_driver_view *view)
{
    struct kerb_driver *driver = &vehicle->driver;
    const struct kerb_space_model *model = model_of(space, vehicle);
    struct kerb_vec before = driver->presence.body.outline.at;
    driver->stop_at = kerb_min(kerb_turns_ask(space, vehicle),
                               vehicle->street.limit - half_length_of(vehicle) - rejoin_gap);
    space->core->tally.street_seconds += model->step;
    /* One that stands in a queue has nothing to weigh up, which keeps a jam cheap. */
    if (driver->speed < creeping && is_queuing(space, vehicle, standing_gap)) {
        driver->presence = kerb_presence_of(
            (struct kerb_body){driver->presence.body.outline, .mode = driver->presence.body.mode});
        vehicle->street.shown_speed = driver->speed = driver->accel = vehicle->street.stalled = 0;
        return;
    }
    kerb_driver_step(model, driver, view);
    bool stopped = driver->speed < standstill && driver->hindrance == KERB_BY_VEHICLE &&
                   driver->position < driver->stop_at - standstill &&
                   !is_queuing(space, vehicle, KERB_LEAST_GAP + standstill);
    vehicle->street.stalled = stopped ? vehicle->street.stalled + model->step : 0;
    vehicle->street.shown_speed =
        vehicle->street.stalled > inching_after && inch(space, vehicle, view) ? inching_speed : driver->speed;
    while (vehicle->street.segment + 1 < vehicle->street.segments.count &&
           position_on(vehicle, vehicle->street.segment + 1) >= 0)
        vehicle->street.segment++;
    double moved = kerb_distance(before, driver->presence.body.outline.at);
    vehicle->distance += moved;
    space->core->tally.street_metres += moved;
}

void kerb_streets_describe(const struct kerb_space *space, const struct vehicle *vehicle,
                           struct kerb_sample *sample)
{
    const struct kerb_network *network = space->core->network;
    uint32_t segment = vehicle->street.segment;
    uint32_t shape = segment_at(vehicle, segment)->shape;
    struct kerb_station abreast =
        kerb_shape_at(network,
                      segment % 2 ? &network->connections.items[shape - network->lanes.count].shape
                                  : &network->lanes.items[shape].shape,
                      position_on(vehicle, segment));
    sample->z = abreast.z;
    sample->speed = (float)vehicle->street.shown_speed;
    sample->position = abreast.position;
    sample->lane = shape;
}
