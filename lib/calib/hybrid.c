/* Moves one agent through a window by the steps that simrun takes, among others who replay. It sees them as
 * they are at the start of each step. Its own later poses serve only to name the frames. */
#include "calib/replay.h"

#include "models/forces/reflexes.h"
#include "models/forces/steering.h"

static const double goal_reach = 0.2; /* m */

enum {
    MOST_WALKERS = 1024, /* near one agent */
    MOST_VEHICLES = 128
};

struct window {
    const struct kerb_replay *replay;
    const struct kerb_case *trial;
    const struct kerb_walls *walls;
    struct kerb_space_model model;
    uint32_t substeps; /* in a tick */
    bool alone;
    double desired_speed; /* m/s */
};

struct company {
    struct kerb_passer walkers[MOST_WALKERS];
    struct kerb_presence presences[MOST_VEHICLES];
    struct kerb_sighting vehicles[MOST_VEHICLES];
    uint32_t walker_count, vehicle_count;
};

static bool is_hidden(const struct kerb_walls *walls, struct kerb_vec from, struct kerb_vec to)
{
    return walls && !walls->convex && !kerb_walls_clear(walls, from, to, 0);
}

/* A replayed vehicle stops for nobody, and its size is a guess: people are measured well inside it. So it
 * exerts its forces whole, but claims only its spine. */
static struct kerb_presence replayed(struct kerb_body body)
{
    struct kerb_outline spine = {body.outline.at, body.outline.facing,
                                 kerb_max(body.outline.half_length - body.outline.half_width, 0), 0};
    return (struct kerb_presence){.body = body, .claim = spine, .wanted = spine};
}

static void look_in_band(const struct window *window, uint32_t step, struct kerb_vec at, int32_t band,
                         double reach, struct company *company)
{
    const struct kerb_recording *recording = window->replay->recording;
    uint32_t own = window->trial->pose + step / window->substeps;
    double late = step % window->substeps * window->model.step;
    struct kerb_company near =
        kerb_recording_near(recording, recording->poses.items[own].frame, band, at.x, reach);
    for (const uint32_t *index = near.begin; index != near.end; index++) {
        const struct kerb_posture *pose = &recording->poses.items[*index];
        const struct kerb_piece *piece = &recording->pieces.items[pose->piece];
        struct kerb_vec offset = kerb_minus(pose->at, at);
        if (*index == own || kerb_dot(offset, offset) > reach * reach)
            continue;
        const struct kerb_trace_point *point = &window->replay->points[*index];
        struct kerb_vec place = kerb_along(pose->at, point->velocity, late);
        bool hidden = is_hidden(window->walls, at, place);
        if (piece->kind == KERB_PEDESTRIAN && company->walker_count < MOST_WALKERS) {
            company->walkers[company->walker_count++] = (struct kerb_passer){place, point->velocity, hidden};
        } else if (piece->kind != KERB_PEDESTRIAN && company->vehicle_count < MOST_VEHICLES) {
            struct kerb_presence *presence = &company->presences[company->vehicle_count];
            *presence =
                replayed((struct kerb_body){{place, point->facing, piece->length / 2, piece->width / 2},
                                            point->velocity,
                                            kerb_mode_of(piece->kind)});
            company->vehicles[company->vehicle_count++] = (struct kerb_sighting){presence, hidden};
        }
    }
}

/* Gathers the pedestrians and the vehicles within their two reaches, in m. */
static void look_round(const struct window *window, uint32_t step, struct kerb_vec at, double walker_reach,
                       double vehicle_reach, struct company *company)
{
    company->walker_count = company->vehicle_count = 0;
    if (window->alone)
        return;
    look_in_band(window, step, at, KERB_VEHICLE_BAND, vehicle_reach, company);
    for (int32_t band = kerb_band_at(at.y - walker_reach); band <= kerb_band_at(at.y + walker_reach); band++)
        look_in_band(window, step, at, band, walker_reach, company);
}

/* Keeps the vehicles that matter to a pedestrian, by the range that each would have as a driver. */
static void drop_far_vehicles(const struct window *window, struct kerb_vec at, struct company *company)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < company->vehicle_count; i++) {
        const struct kerb_presence *presence = company->vehicles[i].presence;
        struct kerb_driver driver = {.presence = *presence, .speed = kerb_norm(presence->body.velocity)};
        if (kerb_distance(at, presence->body.outline.at) < kerb_driver_range(&window->model, &driver))
            company->vehicles[kept++] = company->vehicles[i];
    }
    company->vehicle_count = kept;
}

static struct kerb_vec past_acceleration(const struct window *window)
{
    return kerb_recording_acceleration(window->replay->recording, window->trial->pose);
}

static void step_walker(const struct window *window, struct kerb_walker *walker, struct kerb_steerer *steerer,
                        uint32_t step)
{
    const double vehicle_reach = 60; /* m */
    bool steers = window->replay->settings.model == KERB_FIT_STEERING;
    struct company company;
    struct kerb_mark marks[MOST_WALKERS + 1];
    uint32_t others[MOST_WALKERS + KERB_BLOCK];
    look_round(window, step, walker->at,
               steers ? KERB_STEERING_SIGHT : window->model.parameters->area.walker.reach, vehicle_reach,
               &company);
    drop_far_vehicles(window, walker->at, &company);
    struct kerb_walker_view view = {window->walls,        marks, others, 0, 0, company.vehicles,
                                    company.vehicle_count};
    for (uint32_t i = 0; i < company.walker_count; i++) {
        marks[i] = kerb_mark_of(&window->model, company.walkers[i].at, company.walkers[i].velocity);
        if (!company.walkers[i].hidden)
            others[view.seen_count++] = i;
    }
    marks[company.walker_count] = KERB_NOBODY;
    while (view.seen_count % KERB_BLOCK)
        others[view.seen_count++] = company.walker_count;
    for (uint32_t i = 0; i < company.walker_count; i++)
        if (company.walkers[i].hidden)
            others[view.seen_count + view.hidden_count++] = i;
    if (step == 0) {
        struct kerb_vec reflex =
            kerb_walker_reflex(&window->model, walker, kerb_unit(kerb_minus(walker->aim, walker->at)), &view);
        kerb_walker_set_acceleration(walker, kerb_minus(past_acceleration(window), reflex),
                                     window->model.step);
    }
    if (steers) /* Measured tracks show no pavement, so its corridor has no edges. */
        kerb_steering_step(&window->model, walker, steerer,
                           &(struct kerb_corridor){walker->at, walker->aim, INFINITY}, &view);
    else
        kerb_walker_step(&window->model, walker, &view, step);
}

static struct kerb_vec walk(const struct window *window)
{
    const struct kerb_course *way = &window->trial->course;
    struct kerb_walker walker = {.at = way->items[0].at,
                                 .velocity = window->replay->points[window->trial->pose].velocity,
                                 .desired_speed = (float)window->desired_speed};
    double clearance = 0.9 * window->model.parameters->area.walker.radius;
    struct kerb_steerer steerer = {.facing = way->items[0].facing};
    uint32_t next = 1;
    for (uint32_t step = 0; step < KERB_WINDOW_TICKS * window->substeps; step++) {
        while (next + 1 < way->count &&
               (kerb_distance(walker.at, way->items[next].at) < goal_reach ||
                kerb_walls_clear(window->walls, walker.at, way->items[next + 1].at, clearance)))
            next++;
        walker.aim = way->items[next].at;
        if (next + 1 == way->count &&
            kerb_distance(walker.at, walker.aim) < kerb_norm(walker.velocity) * window->model.step)
            return walker.aim;
        step_walker(window, &walker, &steerer, step);
    }
    return walker.at;
}

/* In a run nobody enters a vehicle's claim, because everyone reacts. Those who replay do not, and a measured
 * body may be smaller than it is taken for. So whoever touches the vehicle, or is in its claim and not ahead,
 * is no longer seen. Cyclists are measured passing within the usual width of a car, so only the middle of
 * that is in anyone's way. */
static void allow_for_measurement(const struct window *window, const struct kerb_presence *own,
                                  struct company *company)
{
    const double margin = 0.3;     /* m */
    const double sure_width = 0.5; /* of a body's */
    const struct kerb_outline *body = &own->body.outline;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < company->vehicle_count; i++) {
        struct kerb_outline *other = &company->presences[i].body.outline;
        other->half_width *= sure_width;
        bool ahead = kerb_outline_local(body, other->at).x > body->half_length + other->half_length;
        if (!kerb_outlines_meet(ahead ? body : &own->claim, other, margin))
            company->vehicles[kept++] = company->vehicles[i];
    }
    company->vehicle_count = kept;
    kept = 0;
    for (uint32_t i = 0; i < company->walker_count; i++)
        if (!kerb_outline_near(body, company->walkers[i].at,
                               window->model.parameters->area.walker.radius + margin))
            company->walkers[kept++] = company->walkers[i];
    company->walker_count = kept;
}

static struct kerb_vec drive(const struct window *window)
{
    const struct kerb_course *course = &window->trial->course;
    const struct kerb_course_point *last = &course->items[course->count - 1];
    const struct kerb_piece *piece = kerb_case_piece(window->replay, window->trial);
    struct kerb_outline outline = {course->items[0].at, course->items[0].facing, piece->length / 2,
                                   piece->width / 2};
    double speed =
        kerb_max(kerb_dot(window->replay->points[window->trial->pose].velocity, outline.facing), 0);
    struct kerb_driver driver =
        kerb_driver_start(outline, kerb_mode_of(piece->kind), speed, window->desired_speed, course);
    struct company company;
    for (uint32_t step = 0; step < KERB_WINDOW_TICKS * window->substeps; step++) {
        double range = kerb_driver_range(&window->model, &driver);
        look_round(window, step, driver.presence.body.outline.at, range, 2 * range, &company);
        allow_for_measurement(window, &driver.presence, &company);
        const struct kerb_driver_view view = {window->walls, company.walkers, company.vehicles,
                                              company.walker_count, company.vehicle_count};
        if (step == 0) {
            struct kerb_bearing bearing = kerb_course_bearing(course, 0, 1, outline.at);
            driver.pedal = kerb_dot(past_acceleration(window), outline.facing) -
                           kerb_driver_reflex(&window->model, &driver, &bearing, &view);
        }
        kerb_driver_step(&window->model, &driver, &view);
        if (driver.position >= last->position)
            return last->at;
    }
    return driver.presence.body.outline.at;
}

struct kerb_vec kerb_window_predict(const struct kerb_replay *replay, const struct kerb_case *window,
                                    const struct kerb_parameters *parameters, enum kerb_forecaster forecaster)
{
    const struct kerb_posture *start = &replay->recording->poses.items[window->pose];
    if (forecaster == KERB_BY_CONSTANT_VELOCITY)
        return kerb_along(start->at, replay->points[window->pose].velocity, KERB_WINDOW_TICKS * KERB_TICK);
    /* A forecast follows the mean of the random forces, and cannot know who is wary. Measured companions come
     * nearer than any core. */
    struct kerb_parameters calm = *parameters;
    calm.area.walker.noise = calm.area.walker.agitation = calm.area.motor.noise = calm.area.bicycle.noise = 0;
    calm.area.walker.wary_share = calm.area.walker.core = 0;
    enum kerb_mode mode = kerb_mode_of(kerb_case_piece(replay, window)->kind);
    uint32_t substeps = (uint32_t)ceil(KERB_TICK / parameters->area.step - 1e-6);
    const struct window state = {replay,
                                 window,
                                 window->ground ? &window->ground->walls : NULL,
                                 kerb_space_model_of(&calm, KERB_TICK / substeps,
                                                     (enum kerb_side)replay->settings.side, start->at, 0,
                                                     false),
                                 substeps,
                                 forecaster == KERB_BY_MODEL_ALONE,
                                 kerb_desired_speed(replay, start->piece, parameters)};
    return mode == KERB_ON_FOOT ? walk(&state) : drive(&state);
}
