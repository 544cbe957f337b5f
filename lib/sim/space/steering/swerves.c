/* Chooses a vehicle's line across the ground. Twice a second a driver weighs the lines to either side by the
 * people and the slower vehicles that would hold it up on each, and takes the best whose ground is free. One
 * swerve may grow out of the last, which is how a cyclist weaves. */
#include "sim/space/steering/line.h"

static const double horizon = 7;            /* s within which a driver would have to come up with another */
static const double near_gap = 12;          /* m within which one counts however long that takes */
static const double drift_time = 4;         /* s for which another is taken to go on sideways */
static const double least_closing = 0.7;    /* m/s by which a vehicle must be the slower to be passed */
static const double least_gap = 0.25;       /* m beside another, with less than which a driver is held up */
static const double wall_berth = 0.7;       /* m, in which someone can stand */
static const double longest_swerve = 130;   /* m */
static const double same_way = 0.7;         /* the cosine between two headings */
static const double sharpest_offset = 0.25; /* of the guide's radius */
static const double line_pitch = 0.4;       /* m between the lines that are weighed */
static const double least_push = 0.3;       /* m */

/* What a line costs. Being brought to a stand at once costs 1. */
static const double per_metre_aside = 0.015;
static const double per_metre_changed = 0.015;
static const double per_metre_unheeded = 0.1; /* of where the forces push it */
static const double for_passing_inside = 0.2;
static const double for_a_refused_side = 0.05;
static const double least_gain = 0.03;

enum {
    MOST_HAZARDS = 48,
    MOST_LINES = 64,
    MOST_TRIED = 6
};

/* Someone whom the driver will come up with. */
struct hazard {
    double meet, clear; /* the driver's positions on drawing level, and on having passed */
    double left;        /* m from the guide by then */
    double half_width;  /* m */
    double cost;        /* of being held up by it */
    bool driven;
};

struct choice {
    struct kerb_space *space;
    struct vehicle *vehicle;
    const struct kerb_steering_parameters *steering;
    double speed;       /* m/s that it would like */
    double from, limit; /* the positions between which it may change its line */
    uint32_t window_end;
    struct hazard hazards[MOST_HAZARDS];
    uint32_t hazard_count;
};

struct option {
    struct ramp ramps[SWERVE_RAMPS];
    double cost;
};

static struct kerb_bearing bearing_of(const struct choice *choice, struct kerb_vec at)
{
    return kerb_course_bearing(&choice->vehicle->line.guide, choice->vehicle->driver.point,
                               choice->window_end, at);
}

/* NULL if the driver will not soon come up with it. */
static const struct hazard *add_hazard(struct choice *choice, const struct kerb_body *body,
                                       const struct kerb_bearing *bearing)
{
    const struct kerb_driver *driver = &choice->vehicle->driver;
    double lengths = half_length_of(choice->vehicle) + body->outline.half_length;
    double gap = bearing->position - driver->position - lengths;
    double onward = kerb_dot(body->velocity, bearing->direction);
    double closing = choice->speed - onward;
    double seconds = kerb_max(gap, 0) / kerb_max(closing, least_closing);
    if (gap < -2 * lengths || closing < least_closing || (seconds > horizon && gap > near_gap) ||
        fabs(bearing->left) > choice->steering->sidestep + 2 * drift_time ||
        choice->hazard_count == MOST_HAZARDS)
        return NULL;
    double lag = kerb_max(choice->speed - driver->speed, 0) *
                 choice->space->parameters->area.movers[driver->presence.body.mode].relaxation;
    double passing = (gap + 2 * lengths + STANDING_GAP + lag) / closing;
    choice->hazards[choice->hazard_count] = (struct hazard){
        driver->position + choice->speed * seconds,
        bearing->position + onward * passing + lengths + STANDING_GAP,
        bearing->left + kerb_cross(bearing->direction, body->velocity) * kerb_min(seconds, drift_time),
        body->outline.half_width,
        kerb_min(closing / choice->speed, 1) / (1 + seconds / horizon),
        body->mode != KERB_ON_FOOT};
    return &choice->hazards[choice->hazard_count++];
}

/* The share of a hazard's cost on a line at this offset. */
static double squeeze_of(const struct choice *choice, const struct hazard *hazard, double offset)
{
    const double of_a_near_miss = 0.4;
    double gap = fabs(offset - hazard->left) - hazard->half_width - outline_of(choice->vehicle)->half_width;
    return gap < least_gap
               ? 1
               : of_a_near_miss * kerb_max(1 - gap / kerb_max(choice->steering->berth, least_gap), 0);
}

/* A driver passes one who is slow by choice, and not one who is held up. A cyclist passes either. In a shared
 * street the two must have the same turn ahead of them still to take. */
static bool may_pass(const struct vehicle *vehicle, const struct vehicle *other)
{
    const struct passage *own = &vehicle->street;
    const struct passage *its = &other->street;
    if (other == vehicle || other->driver.presence.absent || is_in_street(other) != is_in_street(vehicle) ||
        (vehicle->driver.presence.body.mode != KERB_BY_BICYCLE &&
         other->driver.speed < other->driver.desired_speed / 2))
        return false;
    return !is_in_street(vehicle) ||
           (its->segment == its->reserved &&
            its->segments.items[its->reserved].shape == own->segments.items[own->reserved].shape);
}

static void list_vehicles(struct choice *choice)
{
    struct vehicle *vehicle = choice->vehicle;
    const struct kerb_space *space = choice->space;
    for (const struct vehicle *other = space->vehicles.items; other < KERB_END_OF(space->vehicles); other++) {
        if (!may_pass(vehicle, other) || kerb_distance(outline_of(other)->at, outline_of(vehicle)->at) >
                                             horizon * choice->speed + near_gap)
            continue;
        struct kerb_bearing bearing = bearing_of(choice, outline_of(other)->at);
        struct kerb_body body = other->driver.presence.body;
        bool by_choice = vehicle->driver.presence.body.mode != KERB_BY_BICYCLE;
        body.velocity = kerb_scaled(
            bearing.direction, kerb_max(other->driver.speed, by_choice ? other->driver.desired_speed : 0));
        const struct hazard *hazard = kerb_dot(body.outline.facing, bearing.direction) > same_way
                                          ? add_hazard(choice, &body, &bearing)
                                          : NULL;
        if (!hazard || !by_choice || squeeze_of(choice, hazard, 0) < 1 ||
            bearing.position < vehicle->driver.position)
            continue;
        /* From close behind there is no room to pull out. */
        double across = hazard->half_width + outline_of(vehicle)->half_width + least_gap;
        struct ramp out = kerb_line_ramp(0, (struct aside){0}, across,
                                         kerb_line_easy_curvature(space, vehicle, other->driver.speed));
        double position = bearing.position - half_length_of(vehicle) - half_length_of(other) - out.to;
        if (position < vehicle->line.hang_back && hazard->clear < choice->limit) {
            vehicle->line.hang_back = position;
            vehicle->line.hang_back_speed = other->driver.speed;
        }
    }
}

static void list_walkers(struct choice *choice, const struct kerb_driver_view *view)
{
    double radius = choice->space->parameters->area.walker.radius;
    for (const struct kerb_passer *walker = view->walkers; walker < view->walkers + view->walker_count;
         walker++) {
        if (walker->hidden ||
            kerb_outline_local(outline_of(choice->vehicle), walker->at).x < -half_length_of(choice->vehicle))
            continue;
        struct kerb_bearing bearing = bearing_of(choice, walker->at);
        (void)add_hazard(
            choice, &(struct kerb_body){{walker->at, {1, 0}, radius, radius}, walker->velocity, KERB_ON_FOOT},
            &bearing);
    }
}

static double cost_of(const struct choice *choice, const struct ramp *ramps)
{
    const struct steering *line = &choice->vehicle->line;
    double cost = per_metre_aside * fabs(ramps[0].target) +
                  per_metre_changed * fabs(ramps[0].target - line->swerve[0].target);
    if (fabs(line->push) > least_push) {
        double moved = kerb_line_aside(ramps, SWERVE_RAMPS, choice->from + 2 * choice->speed).offset -
                       kerb_line_aside(line->swerve, SWERVE_RAMPS, choice->vehicle->driver.position).offset;
        cost += per_metre_unheeded * fabs(moved - line->push);
    }
    for (const struct hazard *hazard = choice->hazards; hazard < choice->hazards + choice->hazard_count;
         hazard++) {
        double level = kerb_line_aside(ramps, SWERVE_RAMPS, hazard->meet).offset;
        double past = kerb_line_aside(ramps, SWERVE_RAMPS, hazard->clear - STANDING_GAP).offset;
        bool crosses = (level < hazard->left) != (past < hazard->left);
        cost += hazard->cost *
                (crosses ? 1 : kerb_max(squeeze_of(choice, hazard, level), squeeze_of(choice, hazard, past)));
        if (hazard->driven && squeeze_of(choice, hazard, 0) == 1 &&
            (level - hazard->left) * choice->space->model.kerb_side > 0)
            cost += for_passing_inside * hazard->cost;
    }
    return cost;
}

/* Out to a line, along it for as long as anyone stands on the guide, and back. It costs infinity if there is
 * no room. */
static struct option option_for(const struct choice *choice, double target)
{
    const struct vehicle *vehicle = choice->vehicle;
    struct aside start = kerb_line_aside(vehicle->line.swerve, SWERVE_RAMPS, choice->from);
    double speed = (vehicle->driver.speed + choice->speed) / 2;
    struct ramp out = kerb_line_ramp(
        choice->from, start, target,
        kerb_line_easy_curvature(choice->space, vehicle, kerb_min(speed, 1.5 * vehicle->driver.speed)));
    if (start.offset == target && start.slope == 0)
        out.to = out.from;
    double curvature = kerb_line_easy_curvature(choice->space, vehicle, choice->speed);
    double back = target == 0 ? 0 : kerb_line_ramp(0, (struct aside){.offset = target}, 0, curvature).to;
    double held = out.to;
    for (int round = 0; target != 0 && round < 2; round++)
        for (const struct hazard *hazard = choice->hazards; hazard < choice->hazards + choice->hazard_count;
             hazard++)
            if (hazard->meet < held + back && hazard->clear + back <= choice->limit &&
                squeeze_of(choice, hazard, target) <
                    kerb_max(squeeze_of(choice, hazard, 0), squeeze_of(choice, hazard, target / 2)))
                held = kerb_max(held, hazard->clear);
    struct option option = {{out, {held, held + back, .offset = target}}, INFINITY};
    if (held + back <= choice->limit)
        option.cost = cost_of(choice, option.ramps);
    return option;
}

/* Fills the sweep, as far as the ground and the steering allow the line. */
static bool has_room(const struct choice *choice, const struct option *option)
{
    const struct vehicle *vehicle = choice->vehicle;
    double lock = kerb_steering_limit(choice->steering, half_length_of(vehicle), 0);
    const struct kerb_walls *walls = NULL;
    kerb_sweep_clear(choice->space);
    for (uint32_t metres = 0; choice->from + metres < option->ramps[1].to + LANDING_ROOM + 1; metres++) {
        struct pose pose = kerb_line_trial_pose(vehicle, option->ramps, SWERVE_RAMPS, choice->from + metres);
        kerb_sweep_add(choice->space, &pose);
        if (pose.offset == 0)
            continue;
        walls = walls ? walls : kerb_line_walls(choice->space, vehicle, pose.parts[0].at);
        if (!walls || pose.aloft || fabs(pose.curvature) > lock ||
            fabs(pose.bend * pose.offset) > sharpest_offset ||
            !kerb_walls_admit(walls, &pose.parts[0], kerb_min(fabs(pose.offset), wall_berth)))
            return false;
    }
    return true;
}

/* Nobody may be left behind who has the first turn at the junction ahead. */
static bool is_overtaken_out_of_turn(const struct choice *choice, const struct option *option,
                                     const struct vehicle *other)
{
    const struct vehicle *vehicle = choice->vehicle;
    if (!is_in_street(vehicle) || !is_in_street(other))
        return false;
    double position = position_in_file(vehicle, other);
    if (!(position > vehicle->driver.position && position < option->ramps[1].to))
        return false;
    return other->street.segment != other->street.reserved || has_reservation(other) ||
           other->street.segments.items[other->street.reserved].shape !=
               vehicle->street.segments.items[vehicle->street.reserved].shape;
}

static bool is_free(const struct choice *choice, const struct option *option)
{
    const struct kerb_space *space = choice->space;
    const struct vehicle *vehicle = choice->vehicle;
    double seconds = (option->ramps[1].to - vehicle->driver.position) / choice->speed;
    if (!has_room(choice, option))
        return false;
    for (const struct vehicle *other = space->vehicles.items; other < KERB_END_OF(space->vehicles); other++)
        if (other != vehicle && (is_overtaken_out_of_turn(choice, option, other) ||
                                 kerb_sweep_hinders(space, other, outline_of(vehicle)->facing, seconds)))
            return false;
    return true;
}

static void take(const struct choice *choice, const struct option *option)
{
    struct steering *line = &choice->vehicle->line;
    kerb_line_bend(choice->space, choice->vehicle, option->ramps, SWERVE_RAMPS, choice->from,
                   kerb_max(option->ramps[1].to, line->held_until));
    choice->space->core->tally.swerves += !has_reservation(choice->vehicle);
    line->swerve[0] = option->ramps[0];
    line->swerve[1] = option->ramps[1];
    line->held_until = option->ramps[1].to;
}

static void choose(const struct choice *choice)
{
    double present = cost_of(choice, choice->vehicle->line.swerve);
    if (present < 2 * least_gain)
        return;
    struct option options[MOST_LINES] = {{.cost = INFINITY}};
    uint32_t count = 0;
    double pitch = kerb_max(line_pitch, 2 * choice->steering->sidestep / (MOST_LINES - 1));
    for (int side = (int)(choice->steering->sidestep / pitch), i = -side; i <= side; i++)
        options[count++] = option_for(choice, i * pitch);
    for (uint32_t tried = 0; tried < MOST_TRIED; tried++) {
        struct option *best = options;
        for (struct option *option = options; option < options + count; option++)
            best = option->cost < best->cost ? option : best;
        if (best->cost > present - least_gain)
            return;
        if (is_free(choice, best)) {
            take(choice, best);
            return;
        }
        best->cost = INFINITY;
        for (struct option *option = options; option < options + count; option++)
            option->cost += option->ramps[0].target * best->ramps[0].target > 0 ? for_a_refused_side : 0;
    }
}

static void review(struct kerb_space *space, struct vehicle *vehicle, const struct kerb_driver_view *view,
                   double limit)
{
    const struct kerb_driver *driver = &vehicle->driver;
    const struct kerb_course *guide = &vehicle->line.guide;
    struct choice choice = {space, vehicle, kerb_steering_of(space->parameters, driver->presence.body.mode),
                            .speed = kerb_min(driver->desired_speed, guide->items[driver->point].speed)};
    vehicle->line.hang_back = INFINITY;
    if (!has_reservation(vehicle))
        vehicle->line.swerve[0] = vehicle->line.swerve[1] = (struct ramp){0};
    /* The line over which it could not stop stays as it is. */
    uint32_t first =
        kerb_line_piece(guide, kerb_line_advanced(vehicle, driver->position,
                                                  stopping_distance(vehicle, KERB_HARDEST_BRAKING))) +
        1;
    choice.from = kerb_max(guide->items[first].position, vehicle->line.swerve[0].from);
    choice.window_end = kerb_course_window(guide, driver->point, driver->position + longest_swerve);
    choice.limit = kerb_min(limit, guide->items[choice.window_end].position);
    if (choice.steering->sidestep == 0 || choice.from >= choice.limit || guide->items[driver->point].gear < 0)
        return;
    choice.window_end =
        kerb_course_window(guide, driver->point, driver->position + horizon * choice.speed + near_gap);
    list_vehicles(&choice);
    list_walkers(&choice, view);
    choose(&choice);
}

double kerb_swerves_steer(struct kerb_space *space, struct vehicle *vehicle,
                          const struct kerb_driver_view *view, double limit)
{
    struct steering *line = &vehicle->line;
    line->hang_back += line->hang_back_speed * space->model.step;
    if (is_reviewing(space, kerb_walker_number(space->core, vehicle->trip)))
        review(space, vehicle, view, limit);
    if (has_reservation(vehicle))
        return INFINITY;
    /* It drops back gently, and does not stop to do so. */
    const double slower = 0.7;
    double rolling = line->hang_back_speed * line->hang_back_speed / (2 * KERB_EASY_BRAKING);
    return kerb_max(line->hang_back + rolling,
                    vehicle->driver.position +
                        kerb_max(slower * slower * rolling, stopping_distance(vehicle, KERB_EASY_BRAKING)));
}
