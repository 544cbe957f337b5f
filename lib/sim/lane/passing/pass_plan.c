/* A plan is safe by geometry however its timing turns out: the passer clears the obstacle even if that stops
 * at once, is sure of room to pull in, and meets nobody who cannot stop. The timing only decides whether
 * anyone will have to slow down for it. */
#include "sim/lane/passing/pass_plan.h"
#include "sim/lane/driving/speeds.h"
#include "sim/lane/state/queues.h"

static const double least_gain = 2.5;      /* m/s over the obstacle, that make a pass worth while */
static const double closing_seconds = 2.5; /* of driving, within which a driver is held up */
static const double longest_pass = 20;     /* s */
static const double rehearsal_step = 0.25; /* s */
static const double easy_swerve = 3;       /* s otherwise */
static const double brisk_swerve = 2;      /* s in which a car pulls in, and out if it must */
static const double near_miss = 0.35;      /* m left beside an obstacle that stops dead meanwhile */
static const double tightest_bend = 100;   /* m of radius */
static const double most_turn =
    KERB_DEGREES(30);                         /* over the pass, beyond which the driver cannot see its end */
static const double speed_horizon = 250;      /* m over which the lowest limit is taken */
static const double passed_at_solid_line = 2; /* m/s at most */
static const double end_margin = 2;           /* m between the passer and an oncoming vehicle that stops */
enum {
    MOST_PASSED = 4,
    MOST_COUNTED = 8 /* vehicles ahead whose moving on may be counted on */
};

/* The driver's view. Positions are of centres, m along the lane. */
struct view {
    const struct kerb_lane_engine *traffic;
    const struct occupancy *own;
    const struct vehicle *vehicle;
    double position, top_speed;
    double limit; /* by which it must be back */
    double pace;  /* m/s: the most of any that it passes */
    double touch; /* m sideways at which it would graze the widest of them */
    double seconds;
    struct pass_plan *plan;
};

static double half_width_of(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle)
{
    const struct kerb_demand *demand = traffic->core->demand;
    return kerb_trip_vehicle(demand, &demand->trips.items[vehicle->trip])->width / 2;
}

/* Where any vehicle of the run, and one as wide as a bus, touches nothing but its own queue. */
static struct kerb_stretch clear_stretch(const struct kerb_lane_engine *traffic, uint32_t lane)
{
    enum kerb_size size = traffic->core->largest > KERB_LARGE ? traffic->core->largest : KERB_LARGE;
    return kerb_storage(traffic->core, lane, size, size);
}

static double top_speed_of(const struct view *view)
{
    const struct kerb_lane_engine *traffic = view->traffic;
    double top = traffic->steepest > 0 ? kerb_speed_uphill(traffic, view->own->vehicle) : INFINITY;
    for (const struct speed_limit *limit =
             traffic->roads.speed_limits + lane_at(traffic, view->own->lane)->first_speed_limit;
         metres_between(0, limit->from) < kerb_min(view->position + speed_horizon, view->limit); limit++)
        if (metres_between(0, limit[1].from) > view->position)
            top = kerb_min(top, cruising_speed(view->vehicle, limit->speed_limit,
                                               greater(limit->openness, (float)sqrt(tightest_bend))));
    return top;
}

static double shortest_swerve(const struct vehicle *vehicle, double speed)
{
    return kerb_max(2 * SWERVE_LENGTHS * vehicle->half_length,
                    speed * (vehicle->size == KERB_SMALL ? brisk_swerve : easy_swerve));
}

/* The passer's run, on an open road. */
struct rehearsal {
    double seconds, position, speed;
};

static bool rehearse(const struct view *view, struct rehearsal *run)
{
    const struct kerb_lane_engine *traffic = view->traffic;
    uint32_t slot = view->own->vehicle;
    struct idm_driver driver = {.acceleration = MOTION_OF(traffic, slot, acceleration),
                                .braking = braking_of(traffic, slot)};
    run->speed += rehearsal_step * following_free(traffic->motion.following, &driver, (float)run->speed,
                                                  (float)view->top_speed);
    run->speed = kerb_min(run->speed, sqrt(2 * driver.braking * kerb_max(view->limit - run->position, 0)));
    run->position += run->speed * rehearsal_step;
    run->seconds += rehearsal_step;
    return run->seconds <= longest_pass && run->position < view->limit;
}

/* Along a cubic, a body's side is furthest from clearing a corner either as its middle comes abreast, or, if
 * that is early in the swerve, as its nose does. */
static bool plan_pulling_out(const struct view *view, double halt, struct rehearsal *run)
{
    const struct kerb_lane_engine *traffic = view->traffic;
    const struct occupancy *first = occupancy_at(traffic, view->own->ahead);
    struct pass *pass = &view->plan->pass;
    double half_length = view->vehicle->half_length;
    double speed = speed_of(traffic, first->vehicle);
    double rear = position_of(traffic, first) - half_length_of(first);
    double furthest = halt - half_length_of(first);
    double shortest = shortest_swerve(view->vehicle, run->speed);
    while (run->position + half_length < kerb_min(rear + speed * run->seconds, furthest))
        if (!rehearse(view, run))
            return false;
    double stopped = rear + speed * speed / (2 * EMERGENCY_BRAKING) - view->position - near_miss;
    double share = kerb_min((view->touch + near_miss) / pass->offset, 1);
    double done = 0.5 - sin(asin(1 - 2 * share) / 3); /* of the swerve, when that share of the way is made */
    double safe = kerb_min(stopped / done, 2 * (stopped - 2 * half_length / 3));
    double clear = kerb_min(rear + speed * run->seconds, furthest) - view->position;
    pass->out_from = view->position;
    pass->out_length = kerb_min(kerb_min(safe, clear), kerb_max(easy_swerve * run->speed, shortest));
    return pass->out_length >= shortest;
}

static bool plan_pulling_in(struct view *view, const struct occupancy *foremost, double halt,
                            struct rehearsal *run)
{
    const double slack = 1; /* s by which the passer may be late before the passed has to brake */
    const struct kerb_lane_engine *traffic = view->traffic;
    const struct vehicle *passed = &traffic->vehicles[foremost->vehicle];
    struct pass *pass = &view->plan->pass;
    double apart = view->vehicle->half_length + passed->half_length;
    double start = position_of(traffic, foremost);
    while (run->position <
           kerb_min(start + view->pace * run->seconds, halt) + apart + return_gap(passed, view->pace))
        if (!rehearse(view, run))
            return false;
    pass->hold = kerb_min(halt, start + view->pace * (run->seconds + slack) +
                                    view->pace * view->pace / (2 * braking_of(traffic, foremost->vehicle)));
    pass->in_from = kerb_max(run->position, pass->hold + apart + passed->standing_gap);
    pass->in_length = shortest_swerve(view->vehicle, run->speed);
    for (double end = run->position + pass->in_length; run->position < end;)
        if (!rehearse(view, run))
            return false;
    view->seconds = run->seconds;
    return pass->in_from + pass->in_length <= view->limit;
}

/* Whether those from the occupancy `ahead` on will be out of the way in time, and are sure to get out of it
 * without a reservation. Extends the passer's zone to what they need for that. */
static bool has_gap_to_return(const struct view *view, uint32_t ahead, double speed)
{
    const struct kerb_lane_engine *traffic = view->traffic;
    struct pass *pass = &view->plan->pass;
    const struct vehicle *behind = view->vehicle;
    double needed = pass->in_from + pass->in_length;
    pass->zones[OWN_SIDE] = (struct kerb_stretch){(float)(view->position - behind->half_length),
                                                  (float)(needed + behind->half_length)};
    for (int counted = 0; unless_gone(traffic, ahead) != KERB_NONE; counted++) {
        const struct occupancy *other = occupancy_at(traffic, ahead);
        double theirs = speed_of(traffic, other->vehicle);
        /* Whoever is behind an obstacle keeps room to pull out. */
        struct obstacle obstacle;
        bool obstructs = kerb_is_obstacle(traffic, other, &obstacle);
        needed += behind->half_length * (obstructs ? 2 * SWERVE_LENGTHS : 1) + behind->standing_gap +
                  KERB_LEAST_GAP + half_length_of(other);
        double slowing =
            kerb_max(speed * speed - theirs * theirs, 0) / (2 * braking_of(traffic, view->own->vehicle));
        if (counted == 0 && position_of(traffic, other) + theirs * view->seconds < needed + slowing)
            return false;
        if (position_of(traffic, other) >= needed)
            break;
        if (counted == MOST_COUNTED || (obstructs && obstacle.halt < needed) ||
            needed > clear_stretch(traffic, other->lane).to)
            return false;
        pass->zones[OWN_SIDE].to = (float)needed;
        behind = &traffic->vehicles[other->vehicle];
        ahead = other->ahead;
    }
    return true;
}

/* Adds one more to those that are passed. */
static bool take_in(struct view *view, const struct occupancy *other, struct obstacle *obstacle)
{
    const struct kerb_lane_engine *traffic = view->traffic;
    const struct kerb_passing_parameters *passing = &traffic->core->parameters->passing;
    const struct vehicle *passed = &traffic->vehicles[other->vehicle];
    if (!kerb_is_obstacle(traffic, other, obstacle) || kerb_is_in_a_pass(traffic, other))
        return false;
    struct pass *pass = &view->plan->pass;
    double touch = half_width_of(traffic, view->vehicle) + half_width_of(traffic, passed);
    double clearance = passed->route.kind == KERB_BICYCLE ? passing->clearance : passing->vehicle_clearance;
    view->touch = kerb_max(view->touch, touch);
    view->pace = kerb_max(view->pace, obstacle->pace);
    pass->offset = kerb_max(pass->offset, touch + clearance);
    /* One who ends the trip before the pass is over is not worth it. */
    if (other->final)
        view->limit = kerb_min(view->limit, metres_between(other->origin, other->line));
    return pass->offset <= traffic->network->links.items[lane_at(traffic, other->lane)->link].lane_width &&
           view->top_speed >= (obstacle->halt < INFINITY ? 0 : view->pace) + least_gain;
}

/* Passes as few as leave a gap to return to. */
static bool plan_manoeuvre(struct view *view)
{
    const struct kerb_lane_engine *traffic = view->traffic;
    uint32_t index = view->own->ahead;
    double first_halt = INFINITY;
    for (int count = 0; count < MOST_PASSED && index != KERB_NONE; count++) {
        const struct occupancy *foremost = occupancy_at(traffic, index);
        struct rehearsal run = {0, view->position, speed_of(traffic, view->own->vehicle)};
        struct obstacle obstacle;
        if (!take_in(view, foremost, &obstacle))
            return false;
        first_halt = count == 0 ? obstacle.halt : first_halt;
        if (!plan_pulling_out(view, first_halt, &run) ||
            !plan_pulling_in(view, foremost, obstacle.halt, &run))
            return false;
        view->plan->foremost = index;
        index = foremost->ahead;
        if (has_gap_to_return(view, index, run.speed))
            return true;
    }
    return false;
}

static bool is_straight_enough(const struct kerb_network *network, const struct kerb_shape *shape,
                               double from, double to)
{
    const struct kerb_station *stations = network->stations.items + shape->first_station;
    double turned = 0;
    for (uint32_t i = kerb_shape_segment(network, shape, from);
         i + 1 < shape->station_count && stations[i].position < to; i++) {
        double curvature = fabsf(stations[i + 1].heading - stations[i].heading) /
                           (stations[i + 1].position - stations[i].position);
        if (curvature * tightest_bend > 1)
            return false;
        turned += curvature * (kerb_min(stations[i + 1].position, to) - kerb_max(stations[i].position, from));
    }
    return turned <= most_turn;
}

/* The two directions of a street have their own stations, so the point abreast is found by projecting. NaN if
 * the lanes do not run side by side there. */
static double position_opposite(const struct kerb_lane_engine *traffic, const struct pass *pass,
                                double position)
{
    const double tolerance = 0.1; /* m */
    const struct kerb_shape *own = shape_of(traffic, pass->lanes[OWN_SIDE]);
    const struct kerb_shape *far = shape_of(traffic, pass->lanes[FAR_SIDE]);
    struct kerb_station here = kerb_shape_at(traffic->network, own, position);
    double abreast = far->length * (1 - position / own->length);
    for (int round = 0; round < 4; round++) {
        struct kerb_station there = kerb_shape_at(traffic->network, far, abreast);
        struct kerb_vec across = {there.x - here.x, there.y - here.y};
        double along = kerb_dot(across, kerb_facing(here.heading));
        double aside = traffic->offside * kerb_cross(kerb_facing(here.heading), across);
        if (fabs(along) < tolerance)
            return aside > pass->offset - tolerance ? abreast : NAN;
        abreast += along;
    }
    return NAN;
}

/* False unless the manoeuvre lies within the storage of the other lane. */
static bool plan_closure(const struct view *view)
{
    const double lengths[KERB_SIZE_COUNT] = {KERB_SMALL_LENGTH, KERB_LARGE_LENGTH, KERB_LONG_LENGTH};
    struct pass *pass = &view->plan->pass;
    struct kerb_stretch clear = clear_stretch(view->traffic, pass->lanes[FAR_SIDE]);
    double from = position_opposite(view->traffic, pass, pass->in_from + pass->in_length);
    double to = position_opposite(view->traffic, pass, view->position);
    view->plan->oncoming.shape = pass->lanes[FAR_SIDE];
    for (int size = 0; size < KERB_SIZE_COUNT; size++) {
        double apart = view->vehicle->half_length + lengths[size] / 2;
        pass->zones[FAR_SIDE] = view->plan->oncoming.stretches[size] =
            (struct kerb_stretch){(float)(from - apart - end_margin), (float)(to + apart)};
    }
    return view->plan->oncoming.stretches[KERB_SMALL].from >= clear.from && to <= clear.to;
}

/* Whether anything but the passes in the same direction has closed part of either zone. */
static bool meets_a_closure(const struct kerb_lane_engine *traffic, const struct pass *pass,
                            enum pass_side side)
{
    const struct kerb_closures *closures = &traffic->core->closures;
    const struct passes *passes = traffic->passes;
    for (const struct kerb_listed_closure *closure = kerb_closures_first(closures, pass->lanes[side]);
         closure; closure = kerb_closures_next(closures, closure)) {
        bool meets = closure->where.shape == pass->lanes[side] &&
                     kerb_closure_meets(&closure->where, pass->zones[side]);
        for (uint32_t i = 0; meets && i < passes->all.count; i++)
            meets = passes->all.items[i].closures[side] != closure - closures->all.items;
        if (meets)
            return true;
    }
    return false;
}

/* Whether an oncoming vehicle, at a position along the other lane or short of it, is past or far enough off
 * that it need not even slow down. */
static bool is_out_of_the_way(const struct view *view, uint32_t slot, double position)
{
    const struct kerb_lane_engine *traffic = view->traffic;
    const struct vehicle *other = &traffic->vehicles[slot];
    struct kerb_stretch closed = view->plan->oncoming.stretches[other->size];
    double speed = speed_of(traffic, slot);
    double limit = lane_at(traffic, view->plan->oncoming.shape)->speed_limit;
    double top = kerb_max(kerb_max(speed, other->road_speed), cruising_speed(other, (float)limit, INFINITY));
    double accel = MOTION_OF(traffic, slot, acceleration);
    double reached = kerb_min(speed + accel * view->seconds, top);
    double driven = reached * view->seconds - (reached - speed) * (reached - speed) / (2 * accel);
    double margin =
        reached * kerb_max(traffic->core->parameters->passing.margin,
                           reached / (2 * braking_of(traffic, slot)) + traffic->core->settings.step);
    return position > closed.to || position + driven + margin < closed.from;
}

/* Those on the other lane or let into it, and those about to ask. Anyone else can stop at the line before it.
 */
static bool nothing_is_coming(const struct view *view)
{
    const struct kerb_lane_engine *traffic = view->traffic;
    const struct kerb_network *network = traffic->network;
    const struct lane *far = lane_at(traffic, view->plan->oncoming.shape);
    for (uint32_t index = far->head; index != KERB_NONE; index = occupancy_at(traffic, index)->behind)
        if (!is_out_of_the_way(view, occupancy_at(traffic, index)->vehicle,
                               position_of(traffic, occupancy_at(traffic, index))))
            return false;
    const struct kerb_junction *junction = &network->junctions.items[network->links.items[far->link].from];
    for (uint32_t i = 0; i < junction->connection_count; i++) {
        const struct kerb_connection *connection =
            &network->connections.items[junction->first_connection + i];
        if (connection->to_lane != view->plan->oncoming.shape || connection->from_lane == view->own->lane)
            continue;
        const struct lane *before = lane_at(traffic, connection->from_lane);
        for (uint32_t index = before->head; index != KERB_NONE;
             index = occupancy_at(traffic, index)->behind) {
            const struct occupancy *other = occupancy_at(traffic, index);
            const struct vehicle *vehicle = &traffic->vehicles[other->vehicle];
            if (!other->leaves && other->leg + 1 < vehicle->route.leg_count &&
                link_on_route(traffic, vehicle, other->leg + 1) == far->link &&
                !is_out_of_the_way(view, other->vehicle,
                                   position_of(traffic, other) - before->length - connection->shape.length))
                return false;
        }
    }
    return true;
}

/* Whether a driver is close behind the vehicle ahead, and wholly taken up with this lane. */
static bool is_ready(const struct view *view)
{
    const struct kerb_lane_engine *traffic = view->traffic;
    const struct vehicle *vehicle = view->vehicle;
    const struct occupancy *ahead = occupancy_at(traffic, view->own->ahead);
    const struct kerb_lane *far = &traffic->network->lanes.items[view->plan->pass.lanes[FAR_SIDE]];
    double gap = gap_between(traffic, view->own, ahead);
    return may_pass(vehicle) && view->own == occupancy_at(traffic, vehicle->last) &&
           vehicle->shadow == KERB_NONE && !vehicle->courteous &&
           view->position >= clear_stretch(traffic, view->own->lane).from &&
           far->access & KERB_KIND_BIT(vehicle->route.kind) &&
           gap < 2 * SWERVE_LENGTHS * vehicle->half_length + vehicle->standing_gap +
                     closing_seconds * speed_of(traffic, view->own->vehicle);
}

bool kerb_pass_plan(const struct kerb_lane_engine *traffic, const struct occupancy *own,
                    struct pass_plan *plan)
{
    const struct vehicle *vehicle = &traffic->vehicles[own->vehicle];
    struct pass *pass = &plan->pass;
    *pass = (struct pass){{own->lane, traffic->passes->opposites[own->lane]},
                          .trip = vehicle->trip,
                          .origin = own->origin,
                          .rearmost = traffic->vehicles[occupancy_at(traffic, own->ahead)->vehicle].trip};
    double limit = kerb_min(clear_stretch(traffic, own->lane).to, metres_between(own->origin, own->line));
    struct view view = {traffic,     own, vehicle, position_of(traffic, own), .limit = limit - KERB_LEAST_GAP,
                        .plan = plan};
    double least_room = 2 * shortest_swerve(vehicle, speed_of(traffic, own->vehicle));
    if (!is_ready(&view) || view.position + least_room > view.limit || kerb_is_in_a_pass(traffic, own))
        return false;
    view.top_speed = top_speed_of(&view);
    if (!plan_manoeuvre(&view))
        return false;
    double end = pass->in_from + pass->in_length;
    /* A solid centre line may be crossed only to pass what stands, or nearly. */
    if (view.pace > passed_at_solid_line &&
        kerb_line_is_solid(traffic->network, own->lane, KERB_OFFSIDE, KERB_KIND_BIT(vehicle->route.kind),
                           (struct kerb_stretch){(float)view.position, (float)end}))
        return false;
    return is_straight_enough(traffic->network, shape_of(traffic, own->lane),
                              view.position - vehicle->half_length, end + vehicle->half_length) &&
           plan_closure(&view) && nothing_is_coming(&view) && !meets_a_closure(traffic, pass, OWN_SIDE) &&
           !meets_a_closure(traffic, pass, FAR_SIDE) &&
           kerb_queue_admits(traffic, plan->foremost, end - vehicle->half_length);
}
