/* The forces and rules that act on a driver. Along the heading they give an acceleration. Across it they move
 * the line that the driver steers for, since a vehicle cannot move sideways. */
#include "models/forces/reflexes.h"
#include "models/forces/yielding.h"

#include <string.h>

static const double following_cosine = 0.984807753; /* of 10 degrees */
static const double fellow_cosine = 0.7;            /* between the headings of two that go the same way */
static const double compliance = 0.6;               /* m sideways for each m/s2 */
static const double widest_swerve = 1.5;            /* m */
static const double passing_gap = 0.6;              /* m between two vehicles' sides */
static const double walker_share = 0.75;            /* of the stop gap, that is left to a pedestrian */
static const double oncoming_gap = 4;               /* m: room for both to pull aside */
static const double knot_gap = 10;                  /* m */
static const double side_margin = 0.15;             /* m */
static const double foresight = 2;                  /* s for which another is taken to go straight on */
static const double nosing_speed = 1;               /* m/s */
static const double pressing_speed = 2.5;           /* m/s */
static const double hindered_speed = 0.5;           /* m/s */

/* A driver's look round. */
struct survey {
    const struct kerb_space_model *model;
    const struct kerb_mover_parameters *mover;
    const struct kerb_steering_parameters *steering;
    const struct kerb_driver *driver;
    const struct kerb_body *body;
    const struct kerb_bearing *bearing;
    struct kerb_vec travel; /* the direction of it */
    uint32_t window_end;
    struct kerb_box window; /* all that could be in the way is in this */
    double view_cosine;
    double rate; /* 1/s at which it takes up its desired speed */
    bool manoeuvring;

    struct kerb_vec force;
    struct kerb_clash clash;
    struct kerb_fellows fellows;
    double following;  /* m/s2 */
    double yielding;   /* m/s by which it would slow for those who cross */
    double passing;    /* m towards the kerb that oncoming vehicles leave it to take */
    double safe_speed; /* m/s */
    struct kerb_intent intent;
};

double kerb_following_force(const struct kerb_steering_parameters *steering, double relaxation,
                            double desired_speed, double speed, double closing, double gap)
{
    double spare = gap - steering->min_gap - steering->headway * speed;
    struct kerb_repulsion check = {desired_speed / relaxation, steering->acceleration_range};
    struct kerb_repulsion braking = {kerb_max(closing, 0) / steering->braking_time, steering->braking_range};
    return -steering->following * (kerb_repulsion_at(&check, spare) + kerb_repulsion_at(&braking, spare));
}

double kerb_driver_range(const struct kerb_space_model *model, const struct kerb_driver *driver)
{
    double felt = model->reaches[driver->presence.body.mode] + model->parameters->area.walker.radius;
    double stopping = driver->speed * (1 + driver->speed / (2 * KERB_EASY_BRAKING));
    return driver->presence.body.outline.half_length + kerb_max(felt, 8 + stopping);
}

/* False if it is nowhere near the course ahead. */
static bool locate(const struct survey *survey, struct kerb_vec at, struct kerb_bearing *bearing)
{
    if (!kerb_boxes_meet(&survey->window, &(struct kerb_box){at.x, at.y, at.x, at.y}))
        return false;
    *bearing = kerb_course_bearing(survey->driver->course, survey->driver->point, survey->window_end, at);
    return bearing->position > survey->bearing->position;
}

/* The gap to a body that is on the driver's line, or will be when the driver gets there; else infinity. */
static double gap_to(const struct survey *survey, const struct kerb_body *other,
                     const struct kerb_bearing *bearing)
{
    const struct kerb_driver *driver = survey->driver;
    struct kerb_vec left = kerb_left_of(bearing->direction);
    bool round = other->mode == KERB_ON_FOOT;
    double half_length =
        round ? other->outline.half_width : kerb_outline_extent(&other->outline, bearing->direction);
    double half_width = round ? other->outline.half_width : kerb_outline_extent(&other->outline, left);
    double gap =
        bearing->position - survey->bearing->position - survey->body->outline.half_length - half_length;
    double last = driver->course->items[survey->window_end].position;
    if (gap < -half_length || survey->bearing->position + gap > last + survey->steering->stop_gap)
        return INFINITY;
    double settled = kerb_clamp(gap / (4 * kerb_driver_settling(driver)), 0, 1);
    double beside =
        bearing->left - survey->bearing->left - settled * (driver->offset - survey->bearing->left);
    double drift =
        kerb_dot(other->velocity, left) * kerb_clamp(gap / kerb_max(driver->speed, 1), 0, foresight);
    double clear = survey->body->outline.half_width + half_width + side_margin;
    return kerb_min(beside, beside + drift) < clear && kerb_max(beside, beside + drift) > -clear ? gap
                                                                                                 : INFINITY;
}

static double speed_to_stop_in(double distance, double onward_speed)
{
    return sqrt(kerb_max(onward_speed * onward_speed + 2 * KERB_EASY_BRAKING * distance, 0));
}

static double speed_to_yield_in(const struct survey *survey, double distance, double onward_speed)
{
    /* One who counts on braking hard is in no more haste for it to drop back, once too near. */
    double share = survey->steering->yield_braking / KERB_EASY_BRAKING;
    return speed_to_stop_in(distance * (distance > 0 ? share : kerb_min(share, 1)), onward_speed);
}

static void slow_to(struct survey *survey, double speed, enum kerb_hindrance cause,
                    const struct kerb_presence *vehicle)
{
    if (speed >= survey->safe_speed)
        return;
    survey->safe_speed = speed;
    survey->intent.hindrance = speed < hindered_speed ? cause : KERB_UNHINDERED;
    survey->intent.hinderer = vehicle;
}

/* The cosine of the angle from straight ahead. */
static double bearing_cosine(const struct survey *survey, struct kerb_vec at)
{
    return kerb_dot(survey->travel, kerb_unit(kerb_minus(at, survey->body->outline.at)));
}

static void heed_walker(struct survey *survey, const struct kerb_passer *walker)
{
    double radius = survey->model->parameters->area.walker.radius;
    struct kerb_body body = {{walker->at, {1, 0}, radius, radius}, walker->velocity, KERB_ON_FOOT};
    double cosine = bearing_cosine(survey, walker->at);
    if (cosine >= survey->view_cosine) {
        survey->force =
            kerb_along(survey->force,
                       kerb_social_force(survey->model->parameters, survey->body, survey->travel, &body), 1);
        kerb_foresee(survey->model, survey->body, survey->driver->desired_speed, &body, &survey->clash);
    }
    if (survey->mover->yielding > 0)
        survey->yielding =
            kerb_max(survey->yielding, kerb_yield_to_walker(survey->model->parameters, survey->body,
                                                            survey->driver->desired_speed, &body));
    struct kerb_bearing bearing = {0};
    double gap =
        cosine > 0 && locate(survey, walker->at, &bearing) ? gap_to(survey, &body, &bearing) : INFINITY;
    if (gap < INFINITY)
        slow_to(survey,
                speed_to_yield_in(survey, gap - walker_share * survey->steering->stop_gap,
                                  kerb_max(kerb_dot(walker->velocity, bearing.direction), 0)),
                KERB_BY_WALKER, NULL);
}

/* Passes on the driving side, unless the two are already set to pass on the other. */
static void pass(struct survey *survey, const struct kerb_body *other, const struct kerb_bearing *bearing)
{
    double side = survey->model->kerb_side;
    double apart = survey->body->outline.half_width + other->outline.half_width;
    if (side * (bearing->left - survey->bearing->left) < apart + side_margin)
        survey->passing = kerb_max(survey->passing, side * bearing->left + apart + passing_gap);
}

/* True if the driver follows it. */
static bool heed_in_line(struct survey *survey, const struct kerb_presence *vehicle,
                         const struct kerb_bearing *bearing)
{
    const struct kerb_driver *driver = survey->driver;
    const struct kerb_body *other = &vehicle->body;
    double alignment = kerb_dot(other->outline.facing, bearing->direction);
    double onward = kerb_dot(other->velocity, bearing->direction);
    bool planned_for = survey->manoeuvring && kerb_norm(other->velocity) < hindered_speed;
    bool oncoming = alignment < -cos(KERB_DEGREES(survey->steering->passing_angle));
    if (oncoming && !survey->manoeuvring)
        pass(survey, other, bearing);
    double gap = gap_to(survey, other, bearing);
    if (isinf(gap))
        return false;
    if (vehicle->knotted && !driver->presence.knotted && !survey->manoeuvring && gap > knot_gap / 2)
        slow_to(survey, speed_to_stop_in(gap - knot_gap, kerb_max(onward, 0)), KERB_BY_VEHICLE, vehicle);
    double speed = speed_to_yield_in(survey, gap - survey->steering->stop_gap, kerb_max(onward, 0));
    if (alignment < -0.5)
        speed = kerb_max(speed_to_yield_in(survey, (gap - oncoming_gap) / 2, 0),
                         gap > oncoming_gap / 2 ? nosing_speed : 0);
    slow_to(survey, planned_for ? kerb_max(speed, nosing_speed) : speed, KERB_BY_VEHICLE, vehicle);
    if (alignment < following_cosine || planned_for)
        return false;
    survey->following =
        kerb_min(survey->following,
                 kerb_following_force(survey->steering, survey->mover->relaxation, driver->desired_speed,
                                      driver->speed, driver->speed - onward, gap));
    if (driver->speed < hindered_speed && gap < survey->steering->min_gap + 1) {
        survey->intent.hindrance = KERB_BY_VEHICLE;
        survey->intent.hinderer = vehicle;
    }
    return true;
}

static void heed_vehicle(struct survey *survey, const struct kerb_sighting *seen)
{
    const struct kerb_body *other = &seen->presence->body;
    struct kerb_bearing bearing = {0};
    struct kerb_vec offset = kerb_minus(other->outline.at, survey->body->outline.at);
    if (survey->mover->alignment > 0 && other->mode == survey->body->mode && !seen->presence->absent &&
        !seen->hidden && kerb_dot(offset, survey->travel) > 0 &&
        kerb_dot(other->outline.facing, survey->travel) > fellow_cosine)
        kerb_fellows_add(&survey->fellows, survey->mover, offset,
                         kerb_minus(other->velocity, survey->body->velocity), 1);
    if (seen->presence->absent ||
        (locate(survey, other->outline.at, &bearing) && heed_in_line(survey, seen->presence, &bearing)) ||
        seen->hidden)
        return;
    double cosine = bearing_cosine(survey, other->outline.at);
    if (fabs(cosine) >= survey->view_cosine)
        survey->force =
            kerb_along(survey->force,
                       kerb_social_force(survey->model->parameters, survey->body, survey->travel, other), 1);
    if (cosine > 0 && kerb_norm(other->velocity) >= hindered_speed)
        kerb_foresee(survey->model, survey->body, survey->driver->desired_speed, other, &survey->clash);
}

static void heed_walls(struct survey *survey, const struct kerb_walls *walls)
{
    const struct kerb_outline *outline = &survey->body->outline;
    struct kerb_wall_list near = kerb_walls_near(walls, outline->at);
    for (const uint32_t *index = near.begin; index != near.end; index++) {
        struct kerb_vec offset;
        if (!kerb_wall_is_felt(walls, *index, outline->at, &offset))
            continue;
        double gap = kerb_norm(offset) - kerb_ellipse_radius(outline, kerb_unit(offset));
        survey->force =
            kerb_along(survey->force, kerb_unit(offset), kerb_repulsion_at(&survey->mover->from_wall, gap));
    }
}

/* What the course allows where the vehicle will be after this step. */
static double course_speed(const struct survey *survey)
{
    const struct kerb_driver *driver = survey->driver;
    const struct kerb_course_point *point = &driver->course->items[driver->point];
    double position = survey->bearing->position + driver->speed * survey->model->step;
    double next = point[1].gear == point->gear ? point[1].speed : 0;
    return kerb_min(
        kerb_min(kerb_max(point->speed, next), speed_to_stop_in(point[1].position - position, next)),
        speed_to_stop_in(driver->stop_at - position, 0));
}

static double choose_offset(const struct survey *survey, double sideways)
{
    const struct kerb_driver *driver = survey->driver;
    /* A vehicle takes some way to reach the line that it steers for. */
    double room[] = {INFINITY, INFINITY};
    double ahead = driver->position + 2.5 * kerb_driver_settling(driver);
    uint32_t end = kerb_course_window(driver->course, driver->point,
                                      driver->keeps_side ? kerb_min(ahead, driver->stop_at) : ahead);
    for (uint32_t i = driver->point; i <= end; i++)
        for (int side = KERB_RIGHT; side <= KERB_LEFT; side++)
            room[side] = kerb_min(room[side], driver->course->items[i].room[side]);
    double side = survey->model->kerb_side;
    double towards_kerb = side * kerb_clamp(compliance * sideways, -widest_swerve, widest_swerve);
    if (survey->manoeuvring)
        towards_kerb = 0;
    if (driver->keeps_side && !survey->manoeuvring)
        towards_kerb = kerb_max(towards_kerb, 2 * survey->body->outline.half_width + passing_gap);
    return kerb_clamp(side * kerb_max(towards_kerb, survey->passing), -room[KERB_RIGHT], room[KERB_LEFT]);
}

static uint64_t bits_of(double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* No two vehicles share a place, and one that moves has a new place at each step, so the place keys the draw.
 */
static struct kerb_vec noise(const struct survey *survey)
{
    struct kerb_vec at = survey->body->outline.at;
    struct kerb_random random = kerb_random_for(survey->model->seed, bits_of(at.x), bits_of(at.y));
    return kerb_noise(&random, sqrt(survey->steering->noise), survey->travel,
                      kerb_dot(survey->force, survey->travel));
}

static struct survey begin_survey(const struct kerb_space_model *model, const struct kerb_driver *driver,
                                  const struct kerb_bearing *bearing)
{
    const struct kerb_body *body = &driver->presence.body;
    struct survey survey = {
        .model = model,
        .mover = &model->parameters->area.movers[body->mode],
        .steering = kerb_steering_of(model->parameters, body->mode),
        .driver = driver,
        .body = body,
        .bearing = bearing,
        .travel = kerb_scaled(body->outline.facing, kerb_driver_gear(driver)),
        .window_end = kerb_course_window(driver->course, driver->point,
                                         bearing->position + 2 * kerb_driver_range(model, driver)),
        .window = KERB_EMPTY_BOX,
        .manoeuvring = bearing->position < driver->manoeuvre_until || kerb_driver_gear(driver) < 0,
        .clash.time = INFINITY,
        .passing = -INFINITY};
    survey.rate = 1 / kerb_max(survey.mover->relaxation, model->step);
    survey.view_cosine = cos(KERB_DEGREES(survey.steering->view));
    for (uint32_t i = driver->point; i <= survey.window_end; i++)
        kerb_box_include(&survey.window, driver->course->items[i].at, 2 * body->outline.half_length + 6);
    survey.safe_speed = course_speed(&survey);
    return survey;
}

/* Returns what others add to the acceleration, in m/s2. The survey's force is then the whole of theirs. */
static double look_round(struct survey *survey, const struct kerb_driver_view *view)
{
    const struct kerb_mover_parameters *mover = survey->mover;
    for (uint32_t i = 0; i < view->walker_count; i++)
        if (!view->walkers[i].hidden)
            heed_walker(survey, &view->walkers[i]);
    for (uint32_t i = 0; i < view->vehicle_count; i++)
        heed_vehicle(survey, &view->vehicles[i]);
    survey->force = kerb_along(survey->force, noise(survey), 1);
    heed_walls(survey, view->walls);
    struct kerb_vec force =
        kerb_along(survey->force, survey->clash.change, mover->conflict_weight * survey->rate);
    double going_along =
        kerb_dot(kerb_fellows_force(&survey->fellows, mover, survey->model->step), survey->travel);
    survey->force = kerb_along(force, survey->travel, going_along - mover->yielding * survey->yielding);
    if (survey->driver->presence.pressing || survey->manoeuvring) {
        survey->safe_speed = kerb_min(survey->safe_speed, kerb_max(pressing_speed, survey->driver->speed));
        survey->force = (struct kerb_vec){0};
    }
    return survey->following + kerb_dot(survey->force, survey->travel);
}

double kerb_driver_reflex(const struct kerb_space_model *model, const struct kerb_driver *driver,
                          const struct kerb_bearing *bearing, const struct kerb_driver_view *view)
{
    struct survey survey = begin_survey(model, driver, bearing);
    return survey.steering->reflex * look_round(&survey, view);
}

struct kerb_intent kerb_driver_intent(const struct kerb_space_model *model, const struct kerb_driver *driver,
                                      const struct kerb_bearing *bearing, const struct kerb_driver_view *view)
{
    struct survey survey = begin_survey(model, driver, bearing);
    double others = look_round(&survey, view);
    double reflex = survey.steering->reflex * others;
    double pedal = (driver->desired_speed - driver->speed) * survey.rate +
                   kerb_start_force(survey.mover, driver->desired_speed, driver->speed) + others - reflex;
    double response = survey.steering->response;
    pedal += (driver->pedal - pedal) * response / (response + model->step);
    /* One who stands has nothing to go on braking for. */
    survey.intent.pedal = kerb_clamp(pedal, -driver->speed / model->step, KERB_HARDEST_BRAKING);
    /* A driver who lags, or who goes with the stream, may pass the desired speed. */
    double top = response > 0 || survey.mover->alignment > 0
                     ? survey.safe_speed
                     : kerb_min(survey.safe_speed, kerb_max(driver->desired_speed, driver->speed));
    survey.intent.accel = kerb_min(pedal + reflex, (top - driver->speed) / model->step);
    survey.intent.offset = choose_offset(&survey, kerb_cross(survey.travel, survey.force));
    return survey.intent;
}
