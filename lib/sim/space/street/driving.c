/* Moves the vehicles of shared streets one after another, each against the others' latest claims. */
#include "sim/space/street/state.h"

static const double inching_after = 4;   /* s at a stand */
static const double inching_speed = 0.5; /* m/s */
static const double inching_turn = 0.2;  /* rad/s */
static const double standstill = 0.05;   /* m/s */
static const double creeping = 0.2;      /* m/s */
static const double standing_gap = 1.6;  /* m, less than QUEUE_GAP */
static const double rejoin_gap = 1.3;    /* m behind the hindmost in the lane */

static struct kerb_driver_view look_round(struct kerb_streets *streets, const struct vehicle *vehicle)
{
    struct kerb_vec at = vehicle->driver.presence.body.outline.at;
    double range = kerb_driver_range(model_of(streets, vehicle), &vehicle->driver);
    streets->near_walkers.count = streets->near_vehicles.count = 0;
    for (uint32_t i = 0; i < streets->passers.count; i++)
        if (kerb_distance(streets->passers.items[i].at, at) < range)
            streets->failed |= !KERB_PUSH(streets->near_walkers, streets->passers.items[i]);
    for (uint32_t i = 0; i < streets->vehicles.count; i++) {
        const struct kerb_presence *other = &streets->vehicles.items[i].driver.presence;
        if (other != &vehicle->driver.presence &&
            kerb_distance(other->claim.at, at) < 2 * range + other->claim.half_length)
            streets->failed |= !KERB_PUSH(streets->near_vehicles, (struct kerb_sighting){other, false});
    }
    return (struct kerb_driver_view){NULL, streets->near_walkers.items, streets->near_vehicles.items,
                                     streets->near_walkers.count, streets->near_vehicles.count};
}

/* Whether a vehicle on its route is within `gap` m ahead. */
static bool is_queuing(const struct kerb_streets *streets, const struct vehicle *vehicle, double gap)
{
    for (uint32_t i = 0; i < streets->vehicles.count; i++) {
        const struct vehicle *other = &streets->vehicles.items[i];
        for (uint32_t segment = vehicle->segment; other != vehicle && segment <= vehicle->reserved;
             segment++) {
            double ahead = position_on(other, other->segment) - position_on(vehicle, segment);
            if (segment_at(vehicle, segment)->shape == segment_at(other, other->segment)->shape &&
                ahead > 0 && ahead < half_length_of(vehicle) + half_length_of(other) + gap)
                return true;
        }
    }
    return false;
}

/* Turns keep bodies apart on their exact lines, with less to spare than a driver likes. So one who is stopped
 * by a vehicle that is not in its queue edges on to its line and along it, as far as it touches nothing. */
static bool inch(const struct kerb_streets *streets, struct vehicle *vehicle,
                 const struct kerb_driver_view *view)
{
    struct kerb_driver *driver = &vehicle->driver;
    const struct kerb_space_model *model = model_of(streets, vehicle);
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

static void drive(struct kerb_streets *streets, struct vehicle *vehicle)
{
    struct kerb_driver *driver = &vehicle->driver;
    const struct kerb_space_model *model = model_of(streets, vehicle);
    struct kerb_vec before = driver->presence.body.outline.at;
    driver->course = &vehicle->course;
    driver->stop_at =
        kerb_min(kerb_turns_ask(streets, vehicle), vehicle->limit - half_length_of(vehicle) - rejoin_gap);
    streets->core->tally.street_seconds += model->step;
    /* One that stands in a queue has nothing to weigh up, which keeps a jam cheap. */
    if (driver->speed < creeping && is_queuing(streets, vehicle, standing_gap)) {
        driver->presence = kerb_presence_of(
            (struct kerb_body){driver->presence.body.outline, .mode = driver->presence.body.mode});
        vehicle->shown_speed = driver->speed = driver->accel = vehicle->stalled = 0;
        return;
    }
    struct kerb_driver_view view = look_round(streets, vehicle);
    kerb_driver_step(model, driver, &view);
    bool stopped = driver->speed < standstill && driver->hindrance == KERB_BY_VEHICLE &&
                   driver->position < driver->stop_at - standstill &&
                   !is_queuing(streets, vehicle, KERB_LEAST_GAP + standstill);
    vehicle->stalled = stopped ? vehicle->stalled + model->step : 0;
    vehicle->shown_speed =
        vehicle->stalled > inching_after && inch(streets, vehicle, &view) ? inching_speed : driver->speed;
    while (vehicle->segment + 1 < vehicle->segments.count && position_on(vehicle, vehicle->segment + 1) >= 0)
        vehicle->segment++;
    double moved = kerb_distance(before, driver->presence.body.outline.at);
    vehicle->traveller.travelled += moved;
    streets->core->tally.street_metres += moved;
}

void kerb_streets_look(struct kerb_streets *streets, const struct kerb_walkers *walkers, struct kerb_box box)
{
    streets->passers.count = 0;
    streets->failed |= walkers && !kerb_walkers_within(walkers, &box, &streets->passers);
}

void kerb_streets_move(struct kerb_streets *streets, const struct kerb_walkers *walkers)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i < streets->vehicles.count; i++) {
        const struct vehicle *vehicle = &streets->vehicles.items[i];
        kerb_box_include(&box, vehicle->driver.presence.body.outline.at,
                         kerb_driver_range(model_of(streets, vehicle), &vehicle->driver));
    }
    if (streets->vehicles.count > 0)
        kerb_streets_look(streets, walkers, box);
    for (uint32_t i = 0; i < streets->vehicles.count && !streets->failed; i++)
        drive(streets, &streets->vehicles.items[i]);
}

uint32_t kerb_streets_sample(const struct kerb_streets *streets, struct kerb_sample *samples)
{
    const double brake_light = -0.6; /* m/s2 */
    const struct kerb_network *network = streets->network;
    for (uint32_t i = 0; i < streets->vehicles.count; i++) {
        const struct vehicle *vehicle = &streets->vehicles.items[i];
        const struct kerb_driver *driver = &vehicle->driver;
        const struct kerb_outline *outline = &driver->presence.body.outline;
        uint32_t shape = segment_at(vehicle, vehicle->segment)->shape;
        struct kerb_station abreast = kerb_shape_at(
            network,
            vehicle->segment % 2 ? &network->connections.items[shape - network->lanes.count].shape
                                 : &network->lanes.items[shape].shape,
            position_on(vehicle, vehicle->segment));
        samples[i] = (struct kerb_sample){
            .x = outline->at.x,
            .y = outline->at.y,
            .z = abreast.z,
            .heading = (float)kerb_heading(outline->facing),
            .speed = (float)vehicle->shown_speed,
            .accel = (float)driver->accel,
            .position = abreast.position,
            .wheel_angle = (float)atan(outline->half_length * driver->curvature),
            .lane = shape,
            .agent = vehicle->traveller.itinerary.trip,
            .lights =
                driver->accel < brake_light || vehicle->shown_speed < standstill ? KERB_LIGHT_BRAKE : 0};
    }
    return streets->vehicles.count;
}
