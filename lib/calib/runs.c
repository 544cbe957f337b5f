/* Finds who follows whom, and drives the follower by the steps that simrun takes. Measured tracks have no
 * lanes, so a leader is the nearest vehicle that stands on the follower's own track ahead and faces along it.
 */
#include "calib/replay.h"

#include "models/following/following.h"

#include <stdlib.h>

static const double sight = 120;          /* m within which a vehicle leads */
static const double lane_reach = 1.6;     /* m to either side of the track */
static const double least_cosine = 0.8;   /* between the leader's heading and the track */
static const double knot_spacing = 3;     /* m, so that noise adds little to a track's length */
static const double most_detour = 1.5;    /* of the way along the track over the straight line */
static const double least_mean_gap = 0.5; /* m */

enum {
    SHORTEST_RUN = 5 * KERB_TICKS_PER_SECOND
};

struct knot {
    struct kerb_vec at, direction;
    double position; /* m */
};

/* A track as straight pieces. The last runs on for ever. */
struct path KERB_ARRAY(struct knot);

static bool trace_path(struct kerb_replay *replay, const struct kerb_piece *piece, struct path *path)
{
    const struct kerb_posture *poses = replay->recording->poses.items + piece->first;
    struct kerb_trace_point *points = replay->points + piece->first;
    path->count = 0;
    if (!KERB_PUSH(*path, (struct knot){poses->at, points->facing, 0}))
        return false;
    for (uint32_t i = 1, placed = 0; i < piece->count; i++) {
        struct knot *last = &path->items[path->count - 1];
        double length = kerb_distance(last->at, poses[i].at);
        if (length < knot_spacing && i + 1 < piece->count)
            continue;
        if (length >= knot_spacing)
            last->direction = kerb_unit(kerb_minus(poses[i].at, last->at));
        for (; placed <= i; placed++)
            points[placed].position =
                last->position + kerb_dot(kerb_minus(poses[placed].at, last->at), last->direction);
        struct knot next = {poses[i].at, last->direction, points[i].position};
        if (!KERB_PUSH(*path, next))
            return false;
    }
    return true;
}

/* The position on the path, from the knot `first` on and up to `most`, of a vehicle that is on it; else
 * infinity. */
static double position_on(const struct path *path, uint32_t first, double most, struct kerb_vec at,
                          struct kerb_vec facing)
{
    for (uint32_t i = first; i < path->count && path->items[i].position < most; i++) {
        const struct knot *knot = &path->items[i];
        struct kerb_vec offset = kerb_minus(at, knot->at);
        double along = kerb_dot(offset, knot->direction);
        if (along > -lane_reach && (i + 1 == path->count || knot->position + along <= knot[1].position) &&
            fabs(kerb_cross(knot->direction, offset)) < lane_reach &&
            kerb_dot(facing, knot->direction) > least_cosine)
            return knot->position + along;
    }
    return INFINITY;
}

/* Sets the pose's gap, and returns the leader's pose or KERB_NONE. */
static uint32_t find_leader(struct kerb_replay *replay, const struct path *path, uint32_t knot, uint32_t pose)
{
    const struct kerb_recording *recording = replay->recording;
    const struct kerb_posture *own = &recording->poses.items[pose];
    struct kerb_trace_point *point = &replay->points[pose];
    struct kerb_company near =
        kerb_recording_near(recording, own->frame, KERB_VEHICLE_BAND, own->at.x, sight);
    uint32_t leader = KERB_NONE;
    double nearest = sight;
    for (const uint32_t *index = near.begin; index != near.end; index++) {
        const struct kerb_posture *other = &recording->poses.items[*index];
        const struct kerb_piece *piece = &recording->pieces.items[other->piece];
        double distance = kerb_distance(own->at, other->at);
        if (*index == pose || distance > nearest + lane_reach)
            continue;
        double ahead = position_on(path, knot, point->position + most_detour * distance, other->at,
                                   replay->points[*index].facing) -
                       point->position;
        if (ahead > 0 && ahead < nearest) {
            nearest = ahead;
            leader = *index;
            point->gap = (float)(ahead - (piece->length + recording->pieces.items[own->piece].length) / 2);
        }
    }
    return leader;
}

/* Where the stream has lanes, it also shows the limit, and that more than a leader may hold a driver back:
 * a junction, or a signal that the leader has passed. False there. */
static bool is_plain_road(struct kerb_replay *replay, uint32_t pose, uint32_t leader)
{
    const struct kerb_network *network = &kerb_track_world(replay->recording->reader)->network;
    uint32_t lane = replay->recording->poses.items[pose].lane;
    replay->points[pose].limit = INFINITY;
    if (lane == KERB_NONE)
        return true;
    if (lane >= network->lanes.count || lane != replay->recording->poses.items[leader].lane)
        return false;
    const struct kerb_lane *own = &network->lanes.items[lane];
    const struct kerb_speed_limit *limits = network->speed_limits.items + own->first_speed_limit;
    replay->points[pose].limit = limits->speed_limit;
    for (uint32_t i = 1; i < own->speed_limit_count; i++)
        if (limits[i].speed_limit != limits->speed_limit)
            return false;
    return true;
}

/* A run starts at a step of the model, so that the model's steps fall where those of a recorded run did. */
static bool add_run(struct kerb_replay *replay, const struct kerb_piece *piece, uint32_t first, uint32_t last,
                    uint32_t leader)
{
    for (; (piece->first_tick + first - piece->first) % replay->step_ticks != 0; first++)
        leader++;
    if (last < first + SHORTEST_RUN)
        return true;
    double sum = 0;
    for (uint32_t pose = first + 1; pose <= last; pose++)
        sum += replay->points[pose].gap;
    uint32_t ticks = last - first;
    return sum / ticks < least_mean_gap ||
           KERB_PUSH(replay->cases, (struct kerb_case){first, ticks, ticks, true, .leader = leader,
                                                       .mean_gap = (float)(sum / ticks)});
}

static bool add_runs(struct kerb_replay *replay, const struct kerb_piece *piece, const struct path *path)
{
    const struct kerb_posture *poses = replay->recording->poses.items;
    uint32_t end = piece->first + piece->count;
    uint32_t first = piece->first;
    uint32_t followed = KERB_NONE;
    for (uint32_t pose = piece->first, knot = 0; pose <= end; pose++) {
        while (pose < end && knot + 1 < path->count &&
               path->items[knot + 1].position <= replay->points[pose].position)
            knot++;
        uint32_t leader = pose < end ? find_leader(replay, path, knot, pose) : KERB_NONE;
        leader = leader != KERB_NONE && is_plain_road(replay, pose, leader) ? leader : KERB_NONE;
        if (leader != KERB_NONE && followed != KERB_NONE && poses[leader].piece == poses[followed].piece)
            continue;
        if (followed != KERB_NONE && !add_run(replay, piece, first, pose - 1, followed))
            return false;
        first = pose;
        followed = leader;
    }
    return true;
}

bool kerb_runs_find(struct kerb_replay *replay)
{
    struct path path = {0};
    bool ok = true;
    for (uint32_t i = 0; ok && i < replay->recording->pieces.count; i++) {
        const struct kerb_piece *piece = &replay->recording->pieces.items[i];
        ok = piece->kind == KERB_PEDESTRIAN ||
             (trace_path(replay, piece, &path) && add_runs(replay, piece, &path));
    }
    free(path.items);
    return ok;
}

static struct following following_of(const struct kerb_replay *replay,
                                     const struct kerb_parameters *parameters)
{
    static const enum kerb_driver_model models[KERB_FIT_COUNT] = {
        [KERB_FIT_IDM] = KERB_MODEL_IDM,
        [KERB_FIT_IDM_PLUS] = KERB_MODEL_IDM_PLUS,
        [KERB_FIT_IDM_RELAXED] = KERB_MODEL_IDM_RELAXED,
        [KERB_FIT_GIPPS] = KERB_MODEL_GIPPS,
        [KERB_FIT_STOPPING] = KERB_MODEL_STOPPING,
    };
    return following_with(models[replay->settings.model], replay->settings.step, parameters->coolness,
                          parameters->relaxed_reach);
}

double kerb_run_drive(const struct kerb_replay *replay, const struct kerb_case *run,
                      const struct kerb_parameters *parameters, enum kerb_forecaster forecaster, float speed,
                      float *advances)
{
    const struct kerb_vehicle_parameters *own = &parameters->vehicles[kerb_case_piece(replay, run)->kind];
    struct following following = following_of(replay, parameters);
    struct idm_driver driver = {(float)own->min_gap.mean, (float)own->acceleration.mean,
                                (float)own->braking.mean, (float)own->headway.mean,
                                (float)(0.5 / sqrt(own->acceleration.mean * own->braking.mean))};
    const struct kerb_trace_point *points = replay->points + run->pose;
    const struct kerb_posture *leader = replay->recording->poses.items + run->leader;
    uint32_t leader_past = run->leader - replay->recording->pieces.items[leader->piece].first;
    double position = points->position;
    double squares = 0;
    for (uint32_t tick = 0; tick < run->ticks; tick++, leader++) {
        if (forecaster != KERB_BY_CONSTANT_VELOCITY && tick % replay->step_ticks == 0) {
            float desired =
                (float)kerb_min(own->desired_speed.mean, points[tick].limit * own->limit_factor.mean);
            float earlier =
                (leader_past + tick >= replay->step_ticks ? leader - replay->step_ticks : leader)->speed;
            struct idm_leader ahead = {
                (float)kerb_max(points[tick].gap + points[tick].position - position, 0.01), leader->speed,
                (leader->speed - earlier) / following.seconds};
            float unhindered = following_free(following, &driver, speed, desired);
            float next = speed + unhindered * following.seconds;
            if (forecaster == KERB_BY_MODEL)
                next = wide_min(next, following_speed(following, &driver, speed, unhindered, ahead));
            speed = wide_max(next, 0);
        }
        position += speed * KERB_TICK;
        squares += (points[tick + 1].position - position) * (points[tick + 1].position - position);
        if (advances)
            advances[tick] = (float)(position - points->position);
    }
    return squares / (run->mean_gap * run->mean_gap);
}
