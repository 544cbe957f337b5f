/* Finds the windows of the hybrid method, and plans each one's way. Of an agent's future only its goal, which
 * is the end of its track, and its desired speed are used. */
#include "calib/replay.h"

#include "base/text/text.h"
#include "models/forces/model.h"

#include <stdlib.h>
#include <string.h>

static const double least_move = 0.5;   /* m, in a window that counts */
static const double moving_speed = 0.2; /* m/s */
static const double heading_base = 0.3; /* m of a vehicle's past that show its heading */
static const double snap_reach = 1;     /* m by which a goal may lie off its surface */
static const double homing = 3;         /* a curvature of this times the aim's bearing over its distance */
static const double steering_time = 1;  /* s over which a vehicle's own curvature gives way to that */
static const double creeping_speed = 1; /* m/s below which a measured curvature is mostly noise */

enum {
    BEND_POINTS = 9,
    LONGEST_MEMORY = 600 /* ticks */
};

static struct kerb_track_pace pace_of(const struct kerb_replay *replay, const struct kerb_piece *piece)
{
    double sum = 0;
    double top = moving_speed;
    uint32_t count = 0;
    for (uint32_t i = KERB_WINDOW_LEAD; i < piece->count; i++) {
        double speed =
            kerb_norm(kerb_recording_velocity(replay->recording, piece->first + i, KERB_WINDOW_LEAD));
        sum += speed > moving_speed ? speed : 0;
        count += speed > moving_speed;
        top = kerb_max(top, speed);
    }
    return (struct kerb_track_pace){(float)(count ? sum / count : top), (float)top};
}

double kerb_desired_speed(const struct kerb_replay *replay, uint32_t piece,
                          const struct kerb_parameters *parameters)
{
    const struct kerb_mover_parameters *mover =
        &parameters->area.movers[kerb_mode_of(replay->recording->pieces.items[piece].kind)];
    const struct kerb_track_pace *pace = &replay->paces[piece];
    const double speeds[KERB_PACE_COUNT] = {pace->mean + mover->pace_blend * (pace->top - pace->mean),
                                            pace->mean, pace->top, mover->desired_speed.mean};
    return speeds[replay->settings.pace];
}

uint32_t kerb_surface_under(const struct kerb_scene *surfaces, struct kerb_vec at, enum kerb_kind kind)
{
    for (uint32_t i = 0; i < surfaces->zones.count; i++)
        if (surfaces->zones.items[i].kinds & KERB_KIND_BIT(kind) &&
            kerb_zone_contains(surfaces, &surfaces->zones.items[i], at))
            return i;
    return KERB_NONE;
}

/* Leaves the window on open ground if it starts on no surface. */
static bool find_ground(struct kerb_replay *replay, struct kerb_case *window,
                        const struct kerb_parameters *parameters)
{
    const struct kerb_scene *surfaces = &replay->settings.scene->network.surfaces;
    enum kerb_kind kind = kerb_case_piece(replay, window)->kind;
    uint32_t surface = kerb_surface_under(surfaces, replay->recording->poses.items[window->pose].at, kind);
    if (surface == KERB_NONE)
        return true;
    struct kerb_ground *ground = &replay->grounds.items[surface * KERB_KIND_COUNT + kind];
    bool on_foot = kind == KERB_PEDESTRIAN;
    if (!ground->surface &&
        !kerb_ground_create(ground, surfaces, &surfaces->zones.items[surface],
                            on_foot ? parameters->area.walker.radius : parameters->vehicles[kind].width / 2,
                            on_foot))
        return false;
    window->ground = ground;
    return true;
}

/* One that has not moved yet is taken to face the way that it will set off. */
static struct kerb_vec past_heading(const struct kerb_replay *replay, const struct kerb_case *window,
                                    struct kerb_vec aim)
{
    const struct kerb_posture *poses = replay->recording->poses.items;
    uint32_t past = window->pose - kerb_case_piece(replay, window)->first;
    for (uint32_t ticks = replay->span_ticks; ticks <= past && ticks < LONGEST_MEMORY; ticks++) {
        struct kerb_vec move = kerb_minus(poses[window->pose].at, poses[window->pose - ticks].at);
        if (kerb_norm(move) >= heading_base)
            return kerb_unit(move);
    }
    return kerb_unit(kerb_minus(aim, poses[window->pose].at));
}

/* 1/m. */
static double past_curvature(const struct kerb_replay *replay, const struct kerb_case *window)
{
    struct kerb_vec velocity = replay->points[window->pose].velocity;
    return kerb_cross(velocity, kerb_recording_acceleration(replay->recording, window->pose)) /
           (pow(kerb_norm(velocity), 3) + pow(creeping_speed, 3));
}

/* Replaces the first leg of a vehicle's way with a curve that leaves as the vehicle is going, if that is
 * clear. `curvatures` gets those of its pieces. */
static bool bend_way(const struct kerb_replay *replay, const struct kerb_case *window,
                     struct kerb_vec heading, struct kerb_polyline *way, float curvatures[BEND_POINTS])
{
    struct kerb_vec at = way->items[0];
    struct kerb_vec to = way->items[1];
    double unit = kerb_distance(at, to) / ((BEND_POINTS + 1) * (BEND_POINTS + 1));
    double memory = steering_time * kerb_max(kerb_norm(replay->points[window->pose].velocity), moving_speed);
    double angle = kerb_heading(heading);
    struct kerb_vec bend[BEND_POINTS];
    float bends[BEND_POINTS];
    for (uint32_t i = 0; i < BEND_POINTS; i++) {
        /* The pieces lengthen, so that the near part is drawn finely. */
        double length = unit * (2 * i + 1);
        double own = exp(-(unit * i * i + length / 2) / memory);
        double homeward = homing * kerb_turn_between(kerb_facing(angle), kerb_minus(to, at)) /
                          kerb_max(kerb_distance(at, to), heading_base);
        bends[i] = (float)(homeward + own * (past_curvature(replay, window) - homeward));
        double turn = kerb_clamp(bends[i] * length, -1, 1);
        bend[i] = kerb_along(at, kerb_facing(angle + turn / 2), length);
        if (window->ground && !kerb_walls_clear(&window->ground->walls, at, bend[i], window->ground->radius))
            return true;
        at = bend[i];
        angle += turn;
    }
    if (!KERB_RESIZE(*way, way->count + BEND_POINTS))
        return false;
    for (uint32_t i = way->count; i-- > 1;)
        way->items[i] = i > BEND_POINTS ? way->items[i - BEND_POINTS] : bend[i - 1];
    memcpy(curvatures, bends, sizeof bends);
    return true;
}

static bool plan_way(const struct kerb_replay *replay, struct kerb_case *window,
                     const struct kerb_parameters *parameters, struct kerb_polyline *way)
{
    const struct kerb_piece *piece = kerb_case_piece(replay, window);
    const struct kerb_posture *poses = replay->recording->poses.items;
    struct kerb_vec from = poses[window->pose].at;
    struct kerb_vec end = poses[piece->first + piece->count - 1].at;
    struct kerb_goal goal = {.at = end};
    struct kerb_vec placed = from;
    way->count = 0;
    if (window->ground && kerb_ground_place(window->ground, &goal.at, snap_reach) &&
        kerb_ground_place(window->ground, &placed, snap_reach) &&
        !kerb_ground_find_way(window->ground, placed, &goal, way))
        return false;
    if (way->count < 2 && !KERB_RESIZE(*way, 2))
        return false;
    way->items[0] = from;
    way->items[way->count - 1] = end;
    bool on_foot = piece->kind == KERB_PEDESTRIAN;
    struct kerb_vec heading = past_heading(replay, window, way->items[1]);
    float curvatures[BEND_POINTS] = {0};
    if ((!on_foot && !bend_way(replay, window, heading, way, curvatures)) ||
        !kerb_course_through(&window->course, way->items, way->count))
        return false;
    window->course.items[0].facing = heading;
    if (!on_foot && window->ground)
        kerb_course_survey(&window->course, &window->ground->walls, &replay->settings.scene->graph.scene,
                           &(struct kerb_outline){from, heading, piece->length / 2, piece->width / 2},
                           parameters->area.motor.cornering);
    for (uint32_t i = 0; i < BEND_POINTS && i < way->count; i++)
        window->course.items[i].curvature = curvatures[i];
    return true;
}

static bool add_windows(struct kerb_replay *replay, const struct kerb_piece *piece,
                        const struct kerb_parameters *parameters, struct kerb_polyline *way,
                        struct kerb_warnings *warnings)
{
    const struct kerb_posture *poses = replay->recording->poses.items;
    for (uint32_t i = KERB_WINDOW_LEAD; i + KERB_WINDOW_TICKS < piece->count; i += KERB_WINDOW_TICKS) {
        uint32_t pose = piece->first + i;
        /* A stream rounds places, so a window at the threshold may count for others and not here. */
        bool scored = kerb_distance(poses[pose].at, poses[pose + KERB_WINDOW_TICKS].at) >= least_move;
        if (!KERB_PUSH(replay->cases, (struct kerb_case){pose, KERB_WINDOW_TICKS, 2, .scored = scored}))
            return false;
        struct kerb_case *window = &replay->cases.items[replay->cases.count - 1];
        if (!find_ground(replay, window, parameters) || !plan_way(replay, window, parameters, way))
            return false;
        if (replay->grounds.count > 0 && !window->ground)
            kerb_warn(warnings, "a window starts outside the scene's areas, and has no walls",
                      "\"%.*s\" at %.1f s", KERB_QUOTED(piece->id),
                      (double)(piece->first_tick + i) * KERB_TICK);
    }
    return true;
}

bool kerb_windows_find(struct kerb_replay *replay, const struct kerb_parameters *parameters,
                       struct kerb_warnings *warnings)
{
    const struct kerb_recording *recording = replay->recording;
    struct kerb_polyline way = {0};
    bool ok = KERB_ALLOCATE(replay->paces, recording->pieces.count) &&
              KERB_RESIZE(replay->grounds,
                          (size_t)replay->settings.scene->network.surfaces.zones.count * KERB_KIND_COUNT);
    for (uint32_t i = 0; ok && i < recording->pieces.count; i++) {
        const struct kerb_piece *piece = &recording->pieces.items[i];
        replay->paces[i] = pace_of(replay, piece);
        if (replay->settings.model == KERB_FIT_SHARED || piece->kind == KERB_PEDESTRIAN)
            ok = add_windows(replay, piece, parameters, &way, warnings);
    }
    free(way.items);
    return ok;
}
