/* From a driver's intent to a move that is safe. */
#include "models/forces/driver.h"

static const double hardest_acceleration = 3; /* m/s2 */
static const double firm_braking = 3;         /* m/s2 */
static const double steepest_approach = 0.6;  /* rad to the course */
static const double offset_time = 0.5;        /* s over which the line steered for moves */
static const double usual_margin = 0.1;       /* m from a wall, which leaves room to manoeuvre */
static const double walker_margin = 0.03;     /* m */
static const double cusp_tolerance = 0.1;     /* m short of a change of gear that is near enough */
static const double crawling_speed = 1;       /* m/s */
static const double wanted_ahead = 2.5;       /* m */
static const double wanted_around = 0.45;     /* m */

struct kerb_driver kerb_driver_start(struct kerb_outline outline, enum kerb_mode mode, double speed,
                                     double desired_speed, const struct kerb_course *course)
{
    return (struct kerb_driver){
        .presence = kerb_presence_of((struct kerb_body){outline, kerb_scaled(outline.facing, speed), mode}),
        .desired_speed = desired_speed,
        .speed = speed,
        .course = course,
        .stop_at = INFINITY};
}

void kerb_driver_restart(struct kerb_driver *driver, const struct kerb_course *course)
{
    driver->course = course;
    driver->point = 0;
    driver->position = driver->offset = driver->manoeuvre_until = 0;
    driver->stop_at = INFINITY;
    driver->keeps_side = false;
    driver->hindrance = KERB_UNHINDERED;
}

double kerb_steering_limit(const struct kerb_steering_parameters *steering, double half_length, double speed)
{
    return kerb_min(tan(KERB_DEGREES(steering->lock)) / (2 * half_length),
                    steering->cornering / kerb_max(speed * speed, 1e-9));
}

bool kerb_driver_meets_walker(const struct kerb_space_model *model, const struct kerb_outline *claim,
                              const struct kerb_driver_view *view)
{
    for (uint32_t i = 0; i < view->walker_count; i++)
        if (kerb_outline_near(claim, view->walkers[i].at,
                              model->parameters->area.walker.radius + walker_margin))
            return true;
    return false;
}

/* Finds the vehicle on its course, and changes gear if it has come to rest where the course does. */
static struct kerb_bearing follow_course(struct kerb_driver *driver)
{
    const struct kerb_course *course = driver->course;
    for (;;) {
        uint32_t end = kerb_course_window(course, driver->point, driver->position + 2 + driver->speed);
        struct kerb_bearing bearing =
            kerb_course_bearing(course, driver->point, end, driver->presence.body.outline.at);
        driver->point = bearing.point;
        driver->position = bearing.position;
        const struct kerb_course_point *next = &course->items[driver->point + 1];
        if (next->gear == next[-1].gear || driver->speed > 0 ||
            bearing.position < next->position - cusp_tolerance)
            return bearing;
        driver->point++;
        driver->offset = 0;
    }
}

/* The curvature that brings it on to its line without overshooting. */
static double steer(const struct kerb_driver *driver, const struct kerb_bearing *bearing)
{
    double gear = kerb_driver_gear(driver);
    double settling = kerb_driver_settling(driver);
    double angle =
        kerb_turn_between(bearing->direction, kerb_scaled(driver->presence.body.outline.facing, gear));
    double approach =
        kerb_clamp((driver->offset - bearing->left) / (2 * settling), -steepest_approach, steepest_approach);
    return driver->course->items[driver->point].curvature + gear * (approach - angle) * 2 / settling;
}

static struct kerb_move move_by(const struct kerb_space_model *model, const struct kerb_driver *driver,
                                double accel)
{
    double speed = driver->speed + accel * model->step;
    speed = speed > 1e-6 ? speed : 0;
    double time = speed == 0 && accel < 0 ? kerb_min(driver->speed / -accel, model->step) : model->step;
    return (struct kerb_move){time * (driver->speed + speed) / 2, speed};
}

struct kerb_move
kerb_driver_choose_move(const struct kerb_space_model *model, struct kerb_driver *driver, double accel,
                        enum kerb_hindrance (*hindrance_to)(void *context, struct kerb_move move),
                        void *context)
{
    accel = kerb_clamp(accel, -KERB_HARDEST_BRAKING, hardest_acceleration);
    if (driver->speed == 0 && accel <= 0)
        return (struct kerb_move){0};
    const double accels[] = {accel, 0, -firm_braking};
    for (uint32_t i = 0; i < KERB_COUNT_OF(accels); i++) {
        if (i > 0 && (accels[i] >= accel || driver->speed == 0))
            continue;
        struct kerb_move move = move_by(model, driver, accels[i]);
        enum kerb_hindrance hindrance = hindrance_to(context, move);
        if (hindrance == KERB_UNHINDERED)
            return move;
        driver->hindrance = hindrance;
    }
    return move_by(model, driver, -KERB_HARDEST_BRAKING);
}

/* A move on open ground. */
struct trial {
    const struct kerb_space_model *model;
    struct kerb_driver *driver;
    const struct kerb_driver_view *view;
    double curvature; /* 1/m that it would steer */
    bool refused;     /* the last move that was tried */
};

static double curvature_of(const struct trial *trial, struct kerb_move move)
{
    const struct kerb_body *body = &trial->driver->presence.body;
    double limit = kerb_steering_limit(kerb_steering_of(trial->model->parameters, body->mode),
                                       body->outline.half_length, kerb_max(move.speed, trial->driver->speed));
    return kerb_clamp(trial->curvature, -limit, limit);
}

static struct kerb_presence presence_after(const struct kerb_driver *driver, struct kerb_move move,
                                           double curvature)
{
    const struct kerb_body *body = &driver->presence.body;
    double gear = driver->speed > 0 ? copysign(1, kerb_dot(body->velocity, body->outline.facing))
                                    : kerb_driver_gear(driver);
    struct kerb_outline outline = kerb_outline_driven(body->outline, gear * move.length, curvature);
    return kerb_presence_of(
        (struct kerb_body){outline, kerb_scaled(outline.facing, gear * move.speed), body->mode});
}

static enum kerb_hindrance try_move(void *context, struct kerb_move move)
{
    struct trial *trial = context;
    struct kerb_driver *driver = trial->driver;
    const struct kerb_driver_view *view = trial->view;
    struct kerb_outline claim = presence_after(driver, move, curvature_of(trial, move)).claim;
    double margin = driver->position < driver->manoeuvre_until ? KERB_TIGHT_MARGIN : usual_margin;
    trial->refused = true;
    for (uint32_t i = 0; i < view->vehicle_count; i++) {
        const struct kerb_presence *other = view->vehicles[i].presence;
        if (!other->absent && kerb_outlines_meet(&claim, &other->claim, 2 * margin)) {
            driver->hinderer = other;
            return KERB_BY_VEHICLE;
        }
    }
    if (!kerb_walls_admit(view->walls, &claim, margin))
        return KERB_BY_WALL;
    trial->refused = kerb_driver_meets_walker(trial->model, &claim, view);
    return trial->refused ? KERB_BY_WALKER : KERB_UNHINDERED;
}

void kerb_presence_press(struct kerb_presence *presence, double gear)
{
    presence->pressing = true;
    presence->wanted = kerb_outline_stretched(presence->claim, gear * wanted_ahead);
    presence->wanted.half_length += wanted_around;
    presence->wanted.half_width += wanted_around;
}

void kerb_driver_keep_patience(const struct kerb_space_model *model, struct kerb_driver *driver)
{
    double patience = kerb_steering_of(model->parameters, driver->presence.body.mode)->patience;
    bool queuing = driver->hindrance == KERB_BY_VEHICLE || driver->position > driver->stop_at - 1;
    bool crawling = !queuing && driver->speed < kerb_min(crawling_speed, driver->desired_speed / 2);
    /* Once out of patience it goes on pressing for a while, or it would stop again at once. */
    const double persistence = 3; /* s */
    bool was_patient = driver->crawl < patience;
    driver->crawl =
        kerb_clamp(driver->crawl + (crawling ? model->step : -model->step), 0, patience + persistence);
    if (driver->crawl >= patience) {
        driver->crawl += was_patient ? persistence : 0;
        kerb_presence_press(&driver->presence, kerb_driver_gear(driver));
    }
}

void kerb_driver_step(const struct kerb_space_model *model, struct kerb_driver *driver,
                      const struct kerb_driver_view *view)
{
    struct kerb_bearing bearing = follow_course(driver);
    struct kerb_intent intent = kerb_driver_intent(model, driver, &bearing, view);
    driver->offset += (intent.offset - driver->offset) * kerb_min(model->step / offset_time, 1);
    driver->hindrance = driver->position > driver->stop_at - 1 ? KERB_UNHINDERED : intent.hindrance;
    driver->pedal = intent.pedal;
    driver->hinderer = intent.hinderer;
    struct trial trial = {model, driver, view, .curvature = steer(driver, &bearing)};
    struct kerb_move move = kerb_driver_choose_move(model, driver, intent.accel, try_move, &trial);
    driver->curvature = trial.refused ? 0 : curvature_of(&trial, move);
    driver->presence = presence_after(driver, move, driver->curvature);
    driver->accel = (move.speed - driver->speed) / model->step;
    driver->position += (move.speed + driver->speed) / 2 * model->step;
    driver->speed = move.speed;
    kerb_driver_keep_patience(model, driver);
}
