/* Moves a vehicle in a shared street. The forces and rules give its speed and push its line sideways, and it
 * keeps exactly to that line. So what the junctions' turns and the reservations keep apart stays apart, and
 * no driver can come to stand where it is in another's way. */
#include "sim/space/streets/passage.h"

#include "track/pose.h"

static const double crawl = 1;         /* m/s at which a driver edges past what only seems to be in the way */
static const double edging_time = 0.7; /* s to take that up */
static const double rejoin_gap = 1.3;  /* m behind the hindmost in the lane */
static const double near_enough = 0.02; /* m from where it is to stop */
static const double at_a_call = 1;      /* m from its place */
static const double same_way = 0.7;     /* the cosine between two headings */

/* The position at which it would touch a vehicle of its file, if that is before `end`. */
static double contact_with(const struct vehicle *vehicle, const struct vehicle *other, double end)
{
    enum {
        HALVINGS = 4
    };
    struct pose body = kerb_line_pose(other, other->driver.position);
    double clear = vehicle->driver.position;
    double pitch = 1;
    for (int halvings = 0; clear < end;) {
        struct pose pose = kerb_line_pose(vehicle, clear + pitch);
        if (!kerb_poses_meet(&pose, &body, kerb_max(pose.berth, body.berth)))
            clear += pitch;
        else if (++halvings > HALVINGS)
            return clear;
        else
            pitch /= 2;
    }
    return INFINITY;
}

static double stop_behind_leaders(const struct kerb_space *space, const struct vehicle *vehicle)
{
    const struct kerb_driver *driver = &vehicle->driver;
    double sight = stopping_distance(vehicle, KERB_EASY_BRAKING) + driver->speed + 2 * STANDING_GAP;
    double stop = INFINITY;
    for (const struct vehicle *other = next_in_street(space, NULL); other;
         other = next_in_street(space, other)) {
        double lengths = half_length_of(vehicle) + half_length_of(other);
        if (other == vehicle ||
            kerb_distance(outline_of(vehicle)->at, outline_of(other)->at) > sight + lengths + 2 * QUEUE_GAP)
            continue;
        double ahead = position_in_file(vehicle, other);
        if (!(ahead > driver->position))
            continue;
        /* Only one that has reserved the ground for it draws level. */
        bool passing = has_reservation(vehicle) && driver->position >= vehicle->street.detour_end;
        double contact = kerb_min(contact_with(vehicle, other, driver->position + sight),
                                  passing ? INFINITY : ahead - lengths);
        bool leads = kerb_dot(outline_of(vehicle)->facing, outline_of(other)->facing) > same_way;
        stop = kerb_min(stop, contact - STANDING_GAP +
                                  (leads ? stopping_distance(other, KERB_HARDEST_BRAKING) : 0));
    }
    return stop;
}

/* Grows a claim, without turning it, to hold a body. */
static void take_in(struct kerb_outline *claim, const struct kerb_outline *body)
{
    struct kerb_vec centre = kerb_outline_local(claim, body->at);
    double along = kerb_outline_extent(body, claim->facing);
    double across = kerb_outline_extent(body, kerb_left_of(claim->facing));
    struct kerb_vec low = {kerb_min(-claim->half_length, centre.x - along),
                           kerb_min(-claim->half_width, centre.y - across)};
    struct kerb_vec high = {kerb_max(claim->half_length, centre.x + along),
                            kerb_max(claim->half_width, centre.y + across)};
    *claim = (struct kerb_outline){kerb_outline_world(claim, kerb_between(low, high, 0.5)), claim->facing,
                                   (high.x - low.x) / 2, (high.y - low.y) / 2};
}

/* Each part claims all that it would sweep in stopping along the line. Returns how many there are. */
static uint32_t presences_at(const struct vehicle *vehicle, double position, double speed,
                             struct kerb_presence presences[RIG_PARTS])
{
    const double pitch = 1.5; /* m */
    struct pose pose = kerb_line_pose(vehicle, position);
    for (uint32_t k = 0; k < pose.count; k++)
        presences[k] = (struct kerb_presence){
            {pose.parts[k], kerb_scaled(pose.parts[k].facing, speed), vehicle->driver.presence.body.mode},
            .claim = pose.parts[k]};
    double stopping = speed * speed / (2 * KERB_HARDEST_BRAKING);
    for (uint32_t steps = (uint32_t)ceil(stopping / pitch), i = 1; i <= steps; i++) {
        struct pose later =
            kerb_line_pose(vehicle, kerb_line_advanced(vehicle, position, stopping * i / steps));
        for (uint32_t k = 0; k < pose.count; k++)
            take_in(&presences[k].claim, &later.parts[k]);
    }
    for (uint32_t k = 0; k < pose.count; k++)
        presences[k].wanted = presences[k].claim;
    return pose.count;
}

void kerb_street_vehicle_place(struct vehicle *vehicle)
{
    struct kerb_driver *driver = &vehicle->driver;
    struct kerb_presence presences[RIG_PARTS];
    vehicle->street.unit_count = presences_at(vehicle, driver->position, driver->speed, presences) - 1;
    driver->presence = presences[0];
    for (uint32_t k = 0; k < vehicle->street.unit_count; k++)
        vehicle->street.units[k] = presences[k + 1];
    driver->point = kerb_line_piece(&vehicle->course, driver->position);
    driver->curvature = vehicle->course.items[driver->point].curvature;
    while (vehicle->street.segment + 1 < vehicle->street.segments.count &&
           position_on(vehicle, vehicle->street.segment + 1) >= 0)
        vehicle->street.segment++;
}

struct trial {
    const struct kerb_space *space;
    const struct vehicle *vehicle;
    const struct kerb_driver_view *view;
};

static enum kerb_hindrance try_move(void *context, struct kerb_move move)
{
    const struct trial *trial = context;
    const struct vehicle *vehicle = trial->vehicle;
    struct kerb_presence presences[RIG_PARTS];
    uint32_t count =
        trial->view->walker_count == 0
            ? 0
            : presences_at(vehicle, kerb_line_advanced(vehicle, vehicle->driver.position, move.length),
                           move.speed, presences);
    for (uint32_t k = 0; k < count; k++)
        if (kerb_driver_meets_walker(&trial->space->model, &presences[k].claim, trial->view))
            return KERB_BY_WALKER;
    return KERB_UNHINDERED;
}

/* m/s2. A driver's eye takes others for nearer than they are, and forces can hold it just short of its place.
 */
static double choose_acceleration(const struct kerb_space *space, struct vehicle *vehicle,
                                  const struct kerb_driver_view *view)
{
    struct kerb_driver *driver = &vehicle->driver;
    struct kerb_bearing bearing = {driver->point, driver->position, 0, outline_of(vehicle)->facing};
    struct kerb_intent intent = kerb_driver_intent(&space->model, driver, &bearing, view);
    double left = driver->stop_at - driver->position;
    vehicle->line.push = intent.offset;
    driver->pedal = intent.pedal;
    driver->hindrance = intent.hindrance == KERB_BY_WALKER ? KERB_BY_WALKER : KERB_UNHINDERED;
    if (intent.hindrance == KERB_BY_WALKER || (intent.hindrance != KERB_BY_VEHICLE && left > 1))
        return intent.accel;
    double safe = sqrt(2 * KERB_EASY_BRAKING * kerb_max(left - driver->speed * space->model.step, 0));
    return kerb_max(intent.accel,
                    kerb_min((kerb_min(crawl, driver->desired_speed) - driver->speed) / edging_time,
                             (safe - driver->speed) / space->model.step));
}

static double place_of_call(const struct kerb_space *space, const struct vehicle *vehicle)
{
    const struct passage *street = &vehicle->street;
    uint32_t first_leg = street->traveller.leg;
    const struct kerb_call *call =
        kerb_call_due(space->core, &street->traveller.itinerary, first_leg + street->segments.count / 2);
    if (!call)
        return INFINITY;
    uint32_t leg = call->leg > first_leg ? call->leg : first_leg;
    const struct segment *segment = segment_at(vehicle, 2 * (leg - first_leg));
    struct kerb_stretch places = standing_places(space, vehicle, segment->shape);
    double position = kerb_call_position(space->core, call, leg, segment->shape);
    if (segment->origin + position >= street->end && !street->arrives)
        return INFINITY;
    if (!kerb_stretch_is_empty(places))
        position = kerb_clamp(position, places.from, places.to);
    return kerb_max(kerb_min(segment->origin + position, street->end - at_a_call),
                    vehicle->driver.position + stopping_distance(vehicle, KERB_EASY_BRAKING));
}

/* Sets street.call_at, and keeps it where the vehicle stands for as long as the call takes. */
static void make_calls(struct kerb_space *space, struct vehicle *vehicle)
{
    struct passage *street = &vehicle->street;
    if (street->leave_at > 0 && space->core->now < street->leave_at)
        return;
    street->traveller.itinerary.calls_left -= street->leave_at > 0;
    street->leave_at = 0;
    street->call_at = place_of_call(space, vehicle);
    if (vehicle->driver.speed < KERB_CALLING_SPEED &&
        vehicle->driver.position > street->call_at - at_a_call) {
        street->leave_at =
            kerb_call_begin(space->core, &street->traveller.itinerary, space->core->now, false);
        street->call_at = vehicle->driver.position;
    }
}

static double choose_stop(struct kerb_space *space, struct vehicle *vehicle,
                          const struct kerb_driver_view *view)
{
    const struct vehicle *holder = NULL;
    make_calls(space, vehicle);
    double stop = kerb_min(kerb_min(kerb_turns_ask(space, vehicle), vehicle->street.call_at),
                           vehicle->street.limit - half_length_of(vehicle) - rejoin_gap);
    if (is_coming_in(space, vehicle))
        stop = kerb_min(stop, kerb_closures_beyond(&space->core->closures, vehicle->street.traveller.lane,
                                                   vehicle->street.size, vehicle->driver.position) -
                                  SHORT_OF_CROSSING);
    bool may_swerve =
        !kerb_rig_bends(&vehicle->street.rig) && vehicle->driver.position >= vehicle->street.detour_end;
    stop = kerb_min(stop, kerb_swerves_steer(space, vehicle, view,
                                             may_swerve ? kerb_min(stop, vehicle->street.end) : -INFINITY));
    return kerb_min(
        stop, kerb_min(stop_behind_leaders(space, vehicle), kerb_reservations_stop(space, vehicle, &holder)));
}

void kerb_streets_drive(struct kerb_space *space, struct vehicle *vehicle,
                        const struct kerb_driver_view *view)
{
    struct kerb_driver *driver = &vehicle->driver;
    driver->stop_at = choose_stop(space, vehicle, view);
    space->core->tally.street_seconds += space->model.step;
    /* One that stands in a queue has nothing to weigh up, which keeps a jam cheap. */
    bool waits = driver->speed == 0 && driver->position > driver->stop_at - near_enough;
    struct kerb_move move =
        kerb_driver_choose_move(&space->model, driver, waits ? 0 : choose_acceleration(space, vehicle, view),
                                try_move, &(struct trial){space, vehicle, view});
    driver->position = kerb_line_advanced(vehicle, driver->position, move.length);
    driver->accel = (move.speed - driver->speed) / space->model.step;
    driver->speed = move.speed;
    kerb_street_vehicle_place(vehicle);
    kerb_driver_keep_patience(&space->model, driver);
    for (uint32_t k = 0; driver->presence.pressing && k < vehicle->street.unit_count; k++)
        kerb_presence_press(&vehicle->street.units[k], 1);
    vehicle->distance += move.length;
    space->core->tally.street_metres += move.length;
}

void kerb_streets_describe(const struct kerb_space *space, const struct vehicle *vehicle,
                           struct kerb_sample *sample)
{
    const struct passage *street = &vehicle->street;
    sample->lane = segment_at(vehicle, street->segment)->shape;
    struct kerb_station abreast =
        kerb_shape_at(space->core->network, kerb_shape_numbered(space->core->network, sample->lane),
                      position_on(vehicle, street->segment));
    sample->z = abreast.z;
    sample->position = abreast.position;
    sample->wheel_angle = kerb_wheel_angle(2 * half_length_of(vehicle), vehicle->driver.curvature);
    if (street->unit_count > 0)
        sample->articulation = (float)kerb_turn_between(street->units[1].body.outline.facing,
                                                        street->units[0].body.outline.facing);
}
