/* Pairs whose time to collision falls under a threshold. An unbroken run of such frames is one near miss,
 * which is reported when it ends, while both agents' numbers are still theirs. */
#include "measure/gauge.h"

#include "geom/grid.h"

#include <stdlib.h>

static const double HEADROOM = 2.5;              /* m of height between two that pass over each other */
static const double LEVEL_GAP = 0.5;             /* likewise, in levels */
static const double PIECE = 0.125;               /* s */
static const double LEAST_CELL = 2;              /* m */
static const double CELL_SIDES = 3;              /* a cell of the grid is so many boxes wide */
static const double SWERVE_MARGIN = 1.25;        /* a course may stray further than at the two times tried */
static const double LEAST_MARGIN = 0.05;         /* m */
static const double REAR_END = KERB_DEGREES(30); /* between headings, at most */
static const double HEAD_ON = KERB_DEGREES(150); /* at least */

/* A rectangle that moves along its length. */
struct body {
    struct kerb_vec at, facing;
    double half_length, half_width; /* m */
    double speed;                   /* m/s */
};

/* An agent in one frame. */
struct mover {
    const struct kerb_sample *sample;
    struct body body;
    double radius; /* m from its centre to its corners */
    double swerve; /* m by which its course takes a corner off the straight one; NaN until it is needed */
    struct kerb_station station; /* abreast of it on its lane, once `swerve` is known */
    double aside;                /* m to the left of that */
    bool walks;
};

static struct kerb_vec facing_of(float heading)
{
    return (struct kerb_vec){cosf(heading), sinf(heading)};
}

static struct body body_of(const struct kerb_sample *sample, const struct kerb_agent *agent)
{
    return (struct body){kerb_sample_at(sample), facing_of(sample->heading), agent->length / 2.0,
                         agent->width / 2.0, sample->speed};
}

static struct kerb_vec velocity_of(const struct body *body)
{
    return kerb_along((struct kerb_vec){0, 0}, body->facing, body->speed);
}

/* The s until two bodies come within `margin` m. They are that near while their shadows are, on each of the
 * four axes along their sides. */
static double time_to_touch(const struct body *a, const struct body *b, double margin)
{
    const struct kerb_vec axes[] = {kerb_left_of(a->facing), a->facing, kerb_left_of(b->facing), b->facing};
    double along = fabs(kerb_dot(a->facing, b->facing));
    double across = fabs(kerb_cross(a->facing, b->facing));
    const double reaches[] = {a->half_width + b->half_length * across + b->half_width * along,
                              a->half_length + b->half_length * along + b->half_width * across,
                              b->half_width + a->half_length * across + a->half_width * along,
                              b->half_length + a->half_length * along + a->half_width * across};
    struct kerb_vec offset = kerb_minus(b->at, a->at);
    struct kerb_vec closing = kerb_minus(velocity_of(a), velocity_of(b));
    double first = 0;
    double last = INFINITY;
    for (uint32_t i = 0; i < KERB_COUNT_OF(axes) && first < last; i++) {
        double reach = reaches[i] + margin;
        double gap = kerb_dot(axes[i], offset);
        double rate = kerb_dot(axes[i], closing);
        if (fabs(gap) >= reach && gap * rate <= 0)
            return INFINITY;
        if (rate != 0) {
            first = kerb_max(first, (gap - copysign(reach, rate)) / rate);
            last = kerb_min(last, (gap + copysign(reach, rate)) / rate);
        }
    }
    return first < last ? first : INFINITY;
}

double kerb_time_to_collision(const struct kerb_sample samples[2], const struct kerb_agent bodies[2])
{
    struct body first = body_of(&samples[0], &bodies[0]);
    struct body second = body_of(&samples[1], &bodies[1]);
    return time_to_touch(&first, &second, 0);
}

/* The connection that a driver's indicators announce at the end of a lane, or KERB_NONE if they leave it
 * open. */
static uint32_t announced_connection(const struct kerb_network *network, const struct kerb_lane *lane,
                                     unsigned lights)
{
    enum kerb_turn turn = KERB_TURN_STRAIGHT;
    if (lights & (KERB_LIGHT_LEFT | KERB_LIGHT_RIGHT))
        turn = lights & KERB_LIGHT_LEFT ? KERB_TURN_LEFT : KERB_TURN_RIGHT;
    for (uint32_t connection = lane->first_connection;
         connection < lane->first_connection + lane->connection_count; connection++)
        if (lane->connection_count == 1 || network->connections.items[connection].turn == turn)
            return connection;
    return KERB_NONE;
}

/* Where an agent will be. */
struct forecast {
    struct body body;
    double level; /* NaN off the lanes */
    double z;     /* m */
};

/* Moves an agent on at its speed: along its lanes as far as they are known, keeping its distance from their
 * middle, and otherwise straight ahead. */
static struct forecast advance(const struct kerb_network *network, const struct mover *mover, double seconds)
{
    const struct kerb_sample *sample = mover->sample;
    struct forecast then = {mover->body, NAN, sample->z};
    double ahead = sample->speed * seconds;
    if (sample->lane != KERB_NONE) {
        struct kerb_station at = mover->station;
        ahead += at.position;
        for (uint32_t lane = sample->lane, legs = 0; lane != KERB_NONE && legs < KERB_MOST_LEGS && ahead > 0;
             legs++) {
            at = kerb_shape_at(network, kerb_sample_shape(network, lane), ahead);
            ahead -= kerb_sample_shape(network, lane)->length;
            if (lane >= network->lanes.count) {
                lane = network->connections.items[lane - network->lanes.count].to_lane;
            } else if (ahead > 0) {
                uint32_t next = announced_connection(network, &network->lanes.items[lane], sample->lights);
                lane = next == KERB_NONE ? KERB_NONE : network->lanes.count + next;
            }
        }
        ahead = kerb_max(ahead, 0);
        then.level = at.level;
        then.z = at.z;
        then.body.facing = facing_of(at.heading);
        then.body.at =
            kerb_along((struct kerb_vec){at.x, at.y}, kerb_left_of(then.body.facing), mover->aside);
    }
    then.body.at = kerb_along(then.body.at, then.body.facing, ahead);
    return then;
}

/* Sets a mover on its course, and finds how far that strays, from its middle and its end. */
static void find_course(const struct kerb_meter *meter, struct mover *mover)
{
    const struct kerb_network *network = &meter->world->network;
    const struct kerb_sample *sample = mover->sample;
    if (!isnan(mover->swerve))
        return;
    mover->swerve = 0;
    if (sample->lane == KERB_NONE)
        return;
    mover->station = kerb_shape_at(network, kerb_sample_shape(network, sample->lane), sample->position);
    mover->aside =
        kerb_cross(facing_of(mover->station.heading),
                   kerb_minus(mover->body.at, (struct kerb_vec){mover->station.x, mover->station.y}));
    for (int halves = sample->speed > 0 ? 1 : 2; halves <= 2; halves++) {
        double seconds = meter->settings->ttc * halves / 2;
        struct body then = advance(network, mover, seconds).body;
        double off =
            kerb_distance(then.at, kerb_along(mover->body.at, mover->body.facing, sample->speed * seconds));
        mover->swerve =
            kerb_max(mover->swerve, off + mover->radius * kerb_distance(then.facing, mover->body.facing));
    }
}

/* On straight courses bodies would meet on every bend, so the courses are followed in short straight pieces,
 * from the first time at which they might have brought the two together. */
static double time_on_course(const struct kerb_meter *meter, struct mover *a, struct mover *b)
{
    const struct kerb_network *network = &meter->world->network;
    double threshold = meter->settings->ttc;
    double closing = a->body.speed + b->body.speed;
    double clear = kerb_distance(a->body.at, b->body.at) - a->radius - b->radius;
    if (clear > closing * threshold)
        return INFINITY;
    find_course(meter, a);
    find_course(meter, b);
    double soonest =
        time_to_touch(&a->body, &b->body, SWERVE_MARGIN * (a->swerve + b->swerve) + LEAST_MARGIN);
    if (soonest >= threshold)
        return INFINITY;
    soonest = kerb_max(soonest, clear > 0 ? clear / closing : 0);
    for (int piece = (int)(soonest / PIECE); piece * PIECE < threshold; piece++) {
        struct forecast first = advance(network, a, piece * PIECE);
        struct forecast second = advance(network, b, piece * PIECE);
        double ttc = time_to_touch(&first.body, &second.body, 0);
        bool passes_over =
            fabs(first.level - second.level) > LEVEL_GAP || fabs(first.z - second.z) > HEADROOM;
        if (ttc <= PIECE && !passes_over)
            return piece * PIECE + ttc;
        /* No piece matters until they could have closed the gap. */
        clear = kerb_distance(first.body.at, second.body.at) - a->radius - b->radius;
        if (closing == 0 || clear > closing * (threshold - piece * PIECE))
            break;
        piece += clear > 0 ? (int)kerb_max(clear / closing / PIECE - 1, 0) : 0;
    }
    return INFINITY;
}

/* Appends the pair to `found` if it is a near miss now. */
static bool judge(const struct kerb_meter *meter, struct mover *a, struct mover *b, double time,
                  struct kerb_near_misses *found)
{
    /* In a crowd everyone is always about to touch someone. */
    if (a->walks && b->walks && meter->settings->kinds != KERB_KIND_BIT(KERB_PEDESTRIAN))
        return true;
    double ttc = time_on_course(meter, a, b);
    if (ttc >= meter->settings->ttc)
        return true;
    struct kerb_vec towards = kerb_minus(b->body.at, a->body.at);
    struct kerb_vec velocities[2] = {velocity_of(&a->body), velocity_of(&b->body)};
    return KERB_PUSH(
        *found, (struct kerb_near_miss){{a->sample->agent, b->sample->agent},
                                        -kerb_dot(velocities[1], towards) > kerb_dot(velocities[0], towards),
                                        time,
                                        ttc,
                                        time,
                                        time,
                                        kerb_distance(velocities[0], velocities[1]),
                                        fabs(kerb_wrap(a->sample->heading - b->sample->heading)),
                                        kerb_between(a->body.at, b->body.at, 0.5)});
}

/* Lists the agents that are asked for, each with a box round all that it could reach within the threshold.
 * Returns how many there are, and gives the boxes' mean side. */
static uint32_t list_movers(const struct kerb_meter *meter, const struct kerb_frame *frame,
                            struct mover *movers, struct kerb_box *boxes, double *side)
{
    uint32_t count = 0;
    double sides = 0;
    for (const struct kerb_sample *sample = frame->samples; sample < frame->samples + frame->sample_count;
         sample++) {
        if (!kerb_meter_wants(meter, sample->agent))
            continue;
        const struct kerb_agent *agent = &meter->agents[sample->agent];
        double radius = kerb_norm((struct kerb_vec){agent->length, agent->width}) / 2;
        movers[count] = (struct mover){sample, body_of(sample, agent), radius, NAN,
                                       .walks = agent->kind == KERB_PEDESTRIAN};
        boxes[count] = KERB_EMPTY_BOX;
        kerb_box_include(&boxes[count], kerb_sample_at(sample),
                         radius + sample->speed * meter->settings->ttc);
        sides += boxes[count].east - boxes[count].west;
        count++;
    }
    *side = sides / kerb_max(count, 1);
    return count;
}

/* Only those who move look for others, so that a standing queue costs little. */
static bool judge_pairs(const struct kerb_meter *meter, struct mover *movers, const struct kerb_grid *grid,
                        uint32_t count, double time, struct kerb_near_misses *found)
{
    struct kerb_indices near = {0};
    bool ok = true;
    for (uint32_t i = 0; ok && i < count; i++) {
        if (movers[i].body.speed == 0)
            continue;
        ok = kerb_grid_find(grid, &grid->boxes[i], &near);
        for (uint32_t j = 0; ok && j < near.count; j++) {
            struct mover *other = &movers[near.items[j]];
            if (movers[i].sample->agent < other->sample->agent)
                ok = judge(meter, &movers[i], other, time, found);
            else if (other->body.speed == 0)
                ok = judge(meter, other, &movers[i], time, found);
        }
    }
    free(near.items);
    return ok;
}

static bool find_near_misses(const struct kerb_meter *meter, const struct kerb_frame *frame,
                             struct kerb_near_misses *found)
{
    struct kerb_box *boxes = NULL;
    struct mover *movers = NULL;
    struct kerb_grid grid = {0};
    double side = 0;
    bool ok = KERB_ALLOCATE(boxes, frame->sample_count) && KERB_ALLOCATE(movers, frame->sample_count);
    uint32_t count = ok ? list_movers(meter, frame, movers, boxes, &side) : 0;
    if (count > 1)
        ok = kerb_grid_build(&grid, boxes, count, kerb_max(CELL_SIDES * side, LEAST_CELL)) &&
             judge_pairs(meter, movers, &grid, count, frame->time, found);
    kerb_grid_free(&grid);
    free(movers);
    free(boxes);
    return ok;
}

static int compare_pairs(const void *first, const void *second)
{
    const uint32_t *a = ((const struct kerb_near_miss *)first)->agents;
    const uint32_t *b = ((const struct kerb_near_miss *)second)->agents;
    int part = a[0] == b[0];
    return (a[part] > b[part]) - (a[part] < b[part]);
}

static bool add_frame(struct kerb_meter *meter, const struct kerb_frame *frame)
{
    struct kerb_near_misses found = {0};
    bool ok = frame->sample_count < 2 || !kerb_meter_covers(meter, frame->time) ||
              find_near_misses(meter, frame, &found) || KERB_NO_MEMORY(meter->error);
    if (found.count)
        qsort(found.items, found.count, sizeof *found.items, compare_pairs);
    for (uint32_t i = 0; ok && i < meter->misses.count; i++) {
        const struct kerb_near_miss *old = &meter->misses.items[i];
        struct kerb_near_miss *now =
            found.count ? bsearch(old, found.items, found.count, sizeof *old, compare_pairs) : NULL;
        if (!now) {
            ok = meter->gauge->near_miss(meter, old);
            continue;
        }
        if (old->ttc <= now->ttc)
            *now = *old;
        now->start = old->start;
        now->end = frame->time;
    }
    free(meter->misses.items);
    meter->misses = found;
    return ok;
}

bool kerb_follow_near_misses(struct kerb_meter *meter, const struct kerb_event *event)
{
    if (event->type == KERB_EVENT_FRAME)
        return add_frame(meter, &event->frame);
    if (event->type == KERB_EVENT_DEPARTURE)
        return true;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < meter->misses.count; i++) {
        const struct kerb_near_miss *miss = &meter->misses.items[i];
        if (event->type != KERB_EVENT_END && miss->agents[0] != event->agent &&
            miss->agents[1] != event->agent)
            meter->misses.items[kept++] = *miss;
        else if (!meter->gauge->near_miss(meter, miss))
            return false;
    }
    meter->misses.count = kept;
    return true;
}

static const struct kerb_heading HEADINGS[] = {
    {"t_s", KERB_NOTE, 2},        {"id", KERB_NOTE, 0},
    {"kind", KERB_NOTE, 0},       {"other_id", KERB_NOTE, 0},
    {"other_kind", KERB_NOTE, 0}, {"type", KERB_NOTE, 0},
    {"ttc_s", KERB_NOTE, 2},      {"relative_speed_m_s", KERB_NOTE, 2},
    {"angle_deg", KERB_NOTE, 0},  {"start_s", KERB_NOTE, 2},
    {"end_s", KERB_NOTE, 2},      {"x_m", KERB_NOTE, 2},
    {"y_m", KERB_NOTE, 2}};

static const char *type_of(double angle)
{
    if (angle <= REAR_END)
        return "rear-end";
    return angle < HEAD_ON ? "crossing" : "head-on";
}

static bool write_near_miss(struct kerb_meter *meter, const struct kerb_near_miss *miss)
{
    const struct kerb_agent *agent = &meter->agents[miss->agents[miss->striker]];
    const struct kerb_agent *other = &meter->agents[miss->agents[1 - miss->striker]];
    const struct kerb_value row[KERB_COUNT_OF(HEADINGS)] = {KERB_NUMBER(miss->time),
                                                            KERB_TEXT(agent->id),
                                                            KERB_TEXT(kerb_kind_name(agent->kind)),
                                                            KERB_TEXT(other->id),
                                                            KERB_TEXT(kerb_kind_name(other->kind)),
                                                            KERB_TEXT(type_of(miss->angle)),
                                                            KERB_NUMBER(miss->ttc),
                                                            KERB_NUMBER(miss->speed),
                                                            KERB_NUMBER(miss->angle / KERB_DEGREES(1)),
                                                            KERB_NUMBER(miss->start),
                                                            KERB_NUMBER(miss->end),
                                                            KERB_NUMBER(miss->at.x),
                                                            KERB_NUMBER(miss->at.y)};
    return kerb_sheet_add(meter->sheet, row, meter->error);
}

const struct kerb_gauge kerb_near_misses_gauge = {KERB_HEADINGS(HEADINGS), .near_miss = write_near_miss};
