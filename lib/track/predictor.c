/* Writing and reading share their predictions, `reconcile` and `reconcile_pose`, so that they cannot drift
 * apart. */
#include "track/predictor.h"

#include "base/limits.h"
#include "net/stream_tables.h"

#include <stdlib.h>

#define SPECIALISED static inline __attribute__((always_inline))

static const double TURN = 2 * KERB_PI;
static const double LONGEST_GAP = 64;    /* s between frames that a prediction spans */
static const double HARDEST_ACCEL = 1e5; /* m/s2 */
static const double LARGEST_ANGLE = 1e9; /* rad */

/* Bounds on what is read, in steps. They hold all that is written, and keep every product within 63 bits. */
static const int64_t MOST_LENGTH_STEPS = INT64_C(1) << 44;
enum {
    MOST_RATE_STEPS = 1 << 27,
    MOST_POSITION_STEPS = 1 << 29
};

static const size_t LOOK_AHEAD = 12; /* samples */

enum direction {
    ENCODE,
    DECODE
};

bool kerb_predictor_start(struct kerb_predictor *predictor, const struct kerb_world *world)
{
    if (world->has_network) {
        predictor->lane_count = world->network.lanes.count + world->network.connections.count;
        predictor->signal_count = world->network.signal_count;
    }
    if (!KERB_ALLOCATE(predictor->successors, predictor->lane_count) ||
        !KERB_ALLOCATE(predictor->colours, predictor->signal_count))
        return false;
    for (uint32_t lane = 0; lane < predictor->lane_count; lane++)
        predictor->successors[lane] = lane;
    for (int i = 0; i < KERB_COSINE_COUNT; i++)
        predictor->cosines[i] = (int16_t)lrint(cos(TURN * i / KERB_COSINE_COUNT) * (1 << KERB_COSINE_BITS));
    return true;
}

void kerb_predictor_free(struct kerb_predictor *predictor)
{
    free(predictor->traces.items);
    free(predictor->poses.items);
    free(predictor->successors);
    free(predictor->colours);
}

static bool is_abroad(const struct kerb_predictor *predictor, uint32_t agent)
{
    return agent < predictor->traces.count && predictor->traces.items[agent].abroad;
}

bool kerb_predictor_depart(struct kerb_predictor *predictor, uint32_t agent, struct kerb_error *error)
{
    if (agent > predictor->traces.count || is_abroad(predictor, agent))
        return KERB_FAIL(error, "an agent departs with number %u, which is not free", agent);
    /* Poses are left untouched, so that those never stored take no memory. */
    if (agent == predictor->traces.count && (!KERB_RESERVE(predictor->poses, (size_t)agent + 1) ||
                                             !KERB_RESIZE(predictor->traces, (size_t)agent + 1)))
        return KERB_NO_MEMORY(error);
    predictor->traces.items[agent] =
        (struct kerb_trace){.lane = KERB_NONE, .abroad = true, .follower = agent + 1};
    return true;
}

bool kerb_predictor_arrive(struct kerb_predictor *predictor, uint32_t agent, struct kerb_error *error)
{
    if (!is_abroad(predictor, agent))
        return KERB_FAIL(error, "agent %u arrives, but is not abroad", agent);
    predictor->traces.items[agent].abroad = false;
    return true;
}

bool kerb_predictor_advance(struct kerb_predictor *predictor, double time, struct kerb_error *error)
{
    if (!isfinite(time) || (predictor->frame > 0 && time <= predictor->time))
        return KERB_FAIL(error, "a frame at %g s follows one at %g s", time, predictor->time);
    if (predictor->frame == UINT32_MAX)
        return KERB_FAIL(error, "there are more than %u frames", UINT32_MAX);
    double gap = predictor->frame++ > 0 ? kerb_min(time - predictor->time, LONGEST_GAP) : 0;
    predictor->time = time;
    predictor->ticks = (int64_t)(gap * (1 << KERB_TICK_BITS));
    predictor->gain = predictor->ticks * predictor->header.resolution / KERB_STEPS_PER_ACCEL;
    return true;
}

/* value / 2^bits, to the nearest. */
static int64_t scale_down(int64_t value, int bits)
{
    return (value + (INT64_C(1) << (bits - 1))) >> bits;
}

/* The same angle within half a turn of zero, where a turn is 2^bits. */
static int64_t wrap(int64_t angle, int bits)
{
    int64_t half = INT64_C(1) << (bits - 1);
    return ((angle + half) & (2 * half - 1)) - half;
}

static int64_t clamp(int64_t value, int64_t low, int64_t high)
{
    return value < low ? low : value > high ? high : value;
}

/* Works out a member of the residual from the sample's, or the other way. */
#define SETTLE(member, prediction)                                                                           \
    (direction == ENCODE                                                                                     \
         ? (void)(residual->member = (__typeof__(residual->member))(now->member - (prediction)))             \
         : (void)(now->member = (__typeof__(now->member))(residual->member + (prediction))))

static bool is_within(int64_t value, int64_t bound)
{
    return value >= -bound && value <= bound;
}

/* What all the samples of a frame need. A copy can stay in registers, which the predictor cannot. */
struct context {
    struct kerb_trace *traces;
    uint32_t *successors;
    uint32_t agent_count, lane_count, frame;
    int64_t ticks, gain;
};

static struct context context_of(const struct kerb_predictor *predictor)
{
    return (struct context){predictor->traces.items, predictor->successors, predictor->traces.count,
                            predictor->lane_count,   predictor->frame,      predictor->ticks,
                            predictor->gain};
}

/* A sample without its pose, in steps. */
struct motion {
    int64_t lights, accel, speed, position;
    uint32_t lane;
    int64_t travel; /* since the agent's last sample */
};

/* Lanes are told apart from each other's successors, of which the usual one is a single step away. */
SPECIALISED bool reconcile_lane(const struct context *context, uint32_t last, uint32_t *lane,
                                int32_t *residual, enum direction direction)
{
    if (direction == ENCODE ? *lane == last : *residual == 0) {
        *lane = last;
        *residual = 0;
        return true;
    }
    uint32_t usual = last == KERB_NONE ? KERB_NONE : context->successors[last];
    if (direction == ENCODE)
        *residual = (int32_t)(*lane - usual + ((int32_t)(*lane - usual) >= 0));
    else
        *lane = usual + (uint32_t)*residual - (*residual > 0);
    if (*lane == KERB_NONE)
        return true;
    if (*lane >= context->lane_count)
        return false;
    if (last != KERB_NONE)
        context->successors[last] = *lane;
    return true;
}

/* Completes `residual` from `now`, or `now` from `residual`, and keeps the sample as the agent's last. Each
 * quantity is predicted from that last sample and from those settled before it. False if it is out of range.
 */
SPECIALISED bool reconcile(const struct context *context, struct kerb_trace *last, struct motion *now,
                           struct kerb_sample_row *residual, enum direction direction)
{
    if (!reconcile_lane(context, last->lane, &now->lane, &residual->lane, direction))
        return false;
    SETTLE(lights, (int64_t)last->lights);
    SETTLE(accel, (int64_t)last->accel);
    int64_t gained = scale_down((last->accel + now->accel) * context->gain, KERB_TICK_BITS + 1);
    SETTLE(speed, clamp(last->speed + gained, 0, MOST_RATE_STEPS));
    now->travel = scale_down((last->speed + now->speed) * context->ticks, KERB_TICK_BITS + 1);
    bool stayed = now->lane == last->lane;
    bool on_lane = now->lane != KERB_NONE;
    SETTLE(position, !on_lane ? 0
                              : clamp(stayed ? last->position + now->travel : now->travel >> 1, 0,
                                      MOST_POSITION_STEPS));
    now->travel = stayed && on_lane ? now->position - last->position : now->travel;
    last->position = (int32_t)now->position;
    last->speed = (int32_t)now->speed;
    last->accel = (int32_t)now->accel;
    last->lane = now->lane;
    last->lights = (uint8_t)now->lights;
    last->frame = context->frame;
    return true;
}

/* The same for a pose. `before` is the frame of the agent's sample before this one. */
SPECIALISED void reconcile_pose(struct kerb_predictor *predictor, uint32_t agent, uint32_t before,
                                int64_t travel, struct kerb_pose_row *now, struct kerb_pose_row *residual,
                                enum direction direction)
{
    struct kerb_trace *trace = &predictor->traces.items[agent];
    struct kerb_pose_trace *last = &predictor->poses.items[agent];
    if (trace->posed_frame == 0)
        *last = (struct kerb_pose_trace){0};
    SETTLE(z, last->z + last->climb);
    SETTLE(wheel_angle, last->wheel_angle);
    SETTLE(articulation, last->articulation);
    SETTLE(heading, last->heading);
    int bits = predictor->header.heading_bits;
    residual->heading = (int32_t)wrap(residual->heading, bits);
    now->heading &= (1 << bits) - 1;
    int64_t course =
        scale_down(2 * (int64_t)last->heading + residual->heading, bits - KERB_LEAST_HEADING_BITS + 1);
    int64_t cosine = predictor->cosines[course & (KERB_COSINE_COUNT - 1)];
    int64_t sine = predictor->cosines[(course - KERB_COSINE_COUNT / 4) & (KERB_COSINE_COUNT - 1)];
    SETTLE(x, last->x + scale_down(travel * cosine, KERB_COSINE_BITS));
    SETTLE(y, last->y + scale_down(travel * sine, KERB_COSINE_BITS));
    bool follows = before != 0 && trace->posed_frame == before;
    *last = (struct kerb_pose_trace){
        now->x,       now->y,           now->z,           follows ? now->z - last->z : 0,
        now->heading, now->wheel_angle, now->articulation};
    trace->posed_frame = predictor->frame;
}

static bool may_appear(const struct context *context, uint32_t agent)
{
    return agent < context->agent_count && context->traces[agent].abroad &&
           context->traces[agent].frame != context->frame;
}

static bool refuse_agent(const struct kerb_predictor *predictor, uint32_t agent, struct kerb_error *error)
{
    return KERB_FAIL(error, "the frame at %g s has agent %u %s", predictor->time, agent,
                     is_abroad(predictor, agent) ? "twice" : "when it is not abroad");
}

static bool refuse_sample(const struct kerb_predictor *predictor, uint32_t agent, struct kerb_error *error)
{
    return KERB_FAIL(error, "in the frame at %g s, agent %u has a value that is out of range or not a number",
                     predictor->time, agent);
}

static bool is_writable(const struct kerb_sample *sample)
{
    return fabsf(sample->speed) <= (float)KERB_FASTEST && fabsf(sample->accel) <= (float)HARDEST_ACCEL &&
           fabsf(sample->position) <= 2 * (float)KERB_LONGEST_LANE;
}

static bool has_writable_pose(const struct kerb_sample *sample)
{
    return fabs(sample->x) <= KERB_FARTHEST && fabs(sample->y) <= KERB_FARTHEST &&
           fabsf(sample->z) <= KERB_FARTHEST && fabsf(sample->heading) <= LARGEST_ANGLE &&
           fabsf(sample->wheel_angle) <= KERB_PI;
}

static inline struct kerb_pose_row pose_in_steps(struct kerb_track_header header,
                                                 const struct kerb_sample *sample)
{
    double per_metre = header.resolution;
    int32_t turn = 1 << header.heading_bits;
    return (struct kerb_pose_row){
        .x = llrint(sample->x * per_metre),
        .y = llrint(sample->y * per_metre),
        .z = llrint(sample->z * per_metre),
        .heading = (int32_t)(llrint(sample->heading * (turn * (1 / TURN))) & (turn - 1)),
        .wheel_angle = (int32_t)llrint(sample->wheel_angle * ((1 << KERB_WHEEL_BITS) / TURN)),
    };
}

static inline void set_pose(struct kerb_track_header header, const struct kerb_pose_row *steps,
                            struct kerb_sample *sample)
{
    double per_metre = header.resolution;
    sample->x = (double)steps->x / per_metre;
    sample->y = (double)steps->y / per_metre;
    sample->z = (float)((double)steps->z / per_metre);
    sample->heading = (float)(steps->heading * (TURN / (1 << header.heading_bits)));
    sample->wheel_angle = (float)(steps->wheel_angle * (TURN / (1 << KERB_WHEEL_BITS)));
    sample->articulation = (float)(steps->articulation * (TURN / (1 << header.heading_bits)));
    sample->unposed = false;
}

/* Asks for what the samples after `sample` will need: first the trace, and later what that leads to. */
SPECIALISED void fetch_ahead(const struct context *context, const struct kerb_sample *sample)
{
    uint32_t later = sample[2 * LOOK_AHEAD].agent;
    uint32_t sooner = sample[LOOK_AHEAD].agent;
    if (later >= context->agent_count || sooner >= context->agent_count)
        return;
    __builtin_prefetch(&context->traces[later]);
    uint32_t lane = context->traces[sooner].lane;
    uint32_t wanted = (uint32_t)(lane != sample[LOOK_AHEAD].lane) & (uint32_t)(lane != KERB_NONE);
    __builtin_prefetch(&context->successors[lane & (0U - wanted)]);
}

bool kerb_predictor_encode(struct kerb_predictor *predictor, const struct kerb_sample *samples,
                           struct kerb_frame_rows *rows, struct kerb_error *error)
{
    const struct context context = context_of(predictor);
    double per_metre = predictor->header.resolution;
    uint32_t *expected = &predictor->first_agent;
    uint32_t after_pose = 0;
    rows->pose_count = 0;
    for (uint32_t i = 0, count = rows->sample_count; i < count; i++) {
        const struct kerb_sample *sample = &samples[i];
        uint32_t agent = sample->agent;
        if (count - i > 2 * LOOK_AHEAD)
            fetch_ahead(&context, sample);
        if (!may_appear(&context, agent))
            return refuse_agent(predictor, agent, error);
        if (!is_writable(sample) ||
            (sample->unposed ? sample->lane == KERB_NONE : !has_writable_pose(sample)))
            return refuse_sample(predictor, agent, error);
        struct motion now = {
            .lights = sample->lights,
            .accel = llrint((double)sample->accel * KERB_STEPS_PER_ACCEL),
            .speed = llrint(sample->speed * per_metre),
            .position = clamp(llrint(sample->position * per_metre), 0, MOST_POSITION_STEPS),
            .lane = sample->lane,
        };
        struct kerb_sample_row residual = {.agent = (int32_t)(agent - *expected)};
        struct kerb_trace *last = &context.traces[agent];
        uint32_t before = last->frame;
        *expected = agent;
        expected = &last->follower;
        if (!reconcile(&context, last, &now, &residual, ENCODE))
            return refuse_sample(predictor, agent, error);
        rows->samples[i] = residual;
        if (sample->unposed)
            continue;
        struct kerb_pose_row pose = pose_in_steps(predictor->header, sample);
        if (last->bends && !(fabsf(sample->articulation) <= KERB_PI))
            return refuse_sample(predictor, agent, error);
        if (last->bends)
            pose.articulation =
                (int32_t)llrint(sample->articulation * ((1 << predictor->header.heading_bits) / TURN));
        struct kerb_pose_row *stored = &rows->poses[rows->pose_count++];
        stored->skipped = i - after_pose;
        after_pose = i + 1;
        reconcile_pose(predictor, agent, before, now.travel, &pose, stored, ENCODE);
    }
    return true;
}

static bool is_readable(const struct motion *now)
{
    return is_within(now->speed, MOST_RATE_STEPS) && is_within(now->accel, MOST_RATE_STEPS) &&
           now->lights >= 0 && now->lights <= UINT8_MAX && now->position >= 0 &&
           now->position <= MOST_POSITION_STEPS;
}

static bool decode_pose(struct kerb_predictor *predictor, struct kerb_pose_row residual, uint32_t before,
                        int64_t travel, struct kerb_sample *sample)
{
    struct kerb_pose_row now = {0};
    reconcile_pose(predictor, sample->agent, before, travel, &now, &residual, DECODE);
    set_pose(predictor->header, &now, sample);
    return is_within(now.x, MOST_LENGTH_STEPS) && is_within(now.y, MOST_LENGTH_STEPS) &&
           is_within(now.z, MOST_LENGTH_STEPS) && is_within(now.wheel_angle, 1 << (KERB_WHEEL_BITS - 1)) &&
           is_within(now.articulation, 1 << (predictor->header.heading_bits - 1));
}

bool kerb_predictor_decode(struct kerb_predictor *predictor, const struct kerb_frame_rows *rows,
                           struct kerb_sample *samples, struct kerb_error *error)
{
    const struct context context = context_of(predictor);
    double per_metre = predictor->header.resolution;
    uint32_t *expected = &predictor->first_agent;
    uint32_t poses = 0;
    uint32_t after_pose = 0;
    for (uint32_t i = 0, count = rows->sample_count; i < count; i++) {
        struct kerb_sample_row residual = rows->samples[i];
        uint32_t agent = *expected + (uint32_t)residual.agent;
        if (!may_appear(&context, agent))
            return refuse_agent(predictor, agent, error);
        struct kerb_trace *last = &context.traces[agent];
        uint32_t before = last->frame;
        *expected = agent;
        expected = &last->follower;
        struct motion now = {0};
        if (!reconcile(&context, last, &now, &residual, DECODE) || !is_readable(&now))
            return refuse_sample(predictor, agent, error);
        samples[i] = (struct kerb_sample){
            .speed = (float)((double)now.speed / per_metre),
            .accel = (float)now.accel / KERB_STEPS_PER_ACCEL,
            .position = (float)((double)now.position / per_metre),
            .lane = now.lane,
            .agent = agent,
            .lights = (uint8_t)now.lights,
            .unposed = true,
        };
        if (poses < rows->pose_count && rows->poses[poses].skipped == i - after_pose) {
            after_pose = i + 1;
            if (!decode_pose(predictor, rows->poses[poses++], before, now.travel, &samples[i]))
                return refuse_sample(predictor, agent, error);
        } else if (now.lane == KERB_NONE) {
            return KERB_FAIL(error, "in the frame at %g s, agent %u has neither lane nor pose",
                             predictor->time, agent);
        }
    }
    return poses == rows->pose_count ||
           KERB_FAIL(error, "the frame at %g s has a pose beyond its samples", predictor->time);
}

void kerb_predictor_round(const struct kerb_predictor *predictor, struct kerb_sample *samples, uint32_t count)
{
    const struct kerb_track_header header = predictor->header;
    for (struct kerb_sample *sample = samples; sample < samples + count; sample++) {
        if (sample->unposed) {
            struct kerb_pose_row steps = pose_in_steps(header, sample);
            set_pose(header, &steps, sample);
        }
    }
}
