/* Pairs whose time to collision falls under a threshold. An unbroken run of such frames is one near miss,
 * which is reported when it ends, while both agents' numbers are still theirs. */
#include "measure/gauge.h"

#include "geom/grid.h"

#include <stdlib.h>

static const double HEADROOM = 2.5;              /* m of height between two that pass over each other */
static const double LEVEL_GAP = 0.5;             /* likewise, in levels */
static const double PIECE = 0.125;               /* s */
static const double LEAST_CELL = 2;              /* m */
static const double REAR_END = KERB_DEGREES(30); /* between headings, at most */
static const double HEAD_ON = KERB_DEGREES(150); /* at least */

static struct kerb_vec velocity_of(const struct kerb_sample *sample)
{
    return kerb_along((struct kerb_vec){0, 0}, kerb_facing(sample->heading), sample->speed);
}

/* Two rectangles touch while their shadows meet on each of the four axes along their sides. */
double kerb_time_to_collision(const struct kerb_sample samples[2], const struct kerb_agent bodies[2])
{
    const struct kerb_vec facing[2] = {kerb_facing(samples[0].heading), kerb_facing(samples[1].heading)};
    const struct kerb_vec axes[] = {facing[0], kerb_left_of(facing[0]), facing[1], kerb_left_of(facing[1])};
    struct kerb_vec offset = kerb_minus(kerb_sample_at(&samples[1]), kerb_sample_at(&samples[0]));
    struct kerb_vec closing = kerb_minus(velocity_of(&samples[0]), velocity_of(&samples[1]));
    double first = 0;
    double last = INFINITY;
    for (uint32_t i = 0; i < KERB_COUNT_OF(axes); i++) {
        double reach = 0;
        for (int j = 0; j < 2; j++)
            reach += (bodies[j].length * fabs(kerb_dot(axes[i], facing[j])) +
                      bodies[j].width * fabs(kerb_cross(axes[i], facing[j]))) /
                     2;
        double gap = kerb_dot(axes[i], offset);
        double rate = kerb_dot(axes[i], closing);
        if (rate == 0 && fabs(gap) >= reach)
            return INFINITY;
        if (rate != 0) {
            first = kerb_max(first, (gap - copysign(reach, rate)) / rate);
            last = kerb_min(last, (gap + copysign(reach, rate)) / rate);
        }
    }
    return first < last ? first : INFINITY;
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

/* Moves an agent on at its speed: along its lanes as far as they are known, keeping its distance from their
 * middle, and otherwise straight ahead. Returns its level, or NaN off the lanes. */
static double advance(const struct kerb_network *network, struct kerb_sample *sample, double seconds)
{
    double ahead = sample->speed * seconds;
    double level = NAN;
    if (sample->lane != KERB_NONE) {
        struct kerb_station at =
            kerb_shape_at(network, kerb_sample_shape(network, sample->lane), sample->position);
        double aside = kerb_cross(kerb_facing(at.heading),
                                  kerb_minus(kerb_sample_at(sample), (struct kerb_vec){at.x, at.y}));
        ahead += at.position;
        for (uint32_t lane = sample->lane, legs = 0; lane != KERB_NONE && legs < KERB_MOST_LEGS && ahead > 0;
             legs++) {
            at = kerb_shape_at(network, kerb_sample_shape(network, lane), ahead);
            ahead -= kerb_sample_shape(network, lane)->length;
            if (lane >= network->lanes.count) {
                lane = network->connections.items[lane - network->lanes.count].to_lane;
                continue;
            }
            uint32_t connection = announced_connection(network, &network->lanes.items[lane], sample->lights);
            lane = connection == KERB_NONE ? KERB_NONE : network->lanes.count + connection;
        }
        ahead = kerb_max(ahead, 0);
        level = at.level;
        sample->x = at.x - aside * sin((double)at.heading);
        sample->y = at.y + aside * cos((double)at.heading);
        sample->z = at.z;
        sample->heading = at.heading;
    }
    sample->x += ahead * cos((double)sample->heading);
    sample->y += ahead * sin((double)sample->heading);
    return level;
}

/* On straight courses bodies would meet on every bend, so the courses are followed in short straight pieces.
 */
static double time_on_course(const struct kerb_meter *meter, const struct kerb_sample samples[2],
                             const struct kerb_agent bodies[2])
{
    const struct kerb_network *network = &meter->world->network;
    double closing = samples[0].speed + samples[1].speed;
    double reach = (bodies[0].length + bodies[0].width + bodies[1].length + bodies[1].width) / 2;
    double clear = kerb_distance(kerb_sample_at(&samples[0]), kerb_sample_at(&samples[1])) - reach;
    if (clear > closing * meter->settings->ttc)
        return INFINITY;
    for (int piece = clear > 0 ? (int)(clear / closing / PIECE) : 0; piece * PIECE < meter->settings->ttc;
         piece++) {
        struct kerb_sample moved[2] = {samples[0], samples[1]};
        double levels =
            advance(network, &moved[0], piece * PIECE) - advance(network, &moved[1], piece * PIECE);
        double ttc = kerb_time_to_collision(moved, bodies);
        bool passes_over = fabs(levels) > LEVEL_GAP || fabsf(moved[0].z - moved[1].z) > HEADROOM;
        if (ttc <= PIECE && !passes_over)
            return piece * PIECE + ttc;
    }
    return INFINITY;
}

/* Appends the pair to `found` if it is a near miss now. */
static bool judge(const struct kerb_meter *meter, const struct kerb_sample samples[2], double time,
                  struct kerb_near_misses *found)
{
    const struct kerb_agent bodies[2] = {meter->agents[samples[0].agent], meter->agents[samples[1].agent]};
    /* In a crowd everyone is always about to touch someone. */
    if (bodies[0].kind == KERB_PEDESTRIAN && bodies[1].kind == KERB_PEDESTRIAN &&
        meter->settings->kinds != KERB_KIND_BIT(KERB_PEDESTRIAN))
        return true;
    double ttc = time_on_course(meter, samples, bodies);
    if (ttc >= meter->settings->ttc)
        return true;
    struct kerb_vec at[2] = {kerb_sample_at(&samples[0]), kerb_sample_at(&samples[1])};
    struct kerb_vec towards = kerb_minus(at[1], at[0]);
    struct kerb_vec velocities[2] = {velocity_of(&samples[0]), velocity_of(&samples[1])};
    return KERB_PUSH(
        *found, (struct kerb_near_miss){{samples[0].agent, samples[1].agent},
                                        -kerb_dot(velocities[1], towards) > kerb_dot(velocities[0], towards),
                                        time,
                                        ttc,
                                        time,
                                        time,
                                        kerb_distance(velocities[0], velocities[1]),
                                        fabs(kerb_wrap(samples[0].heading - samples[1].heading)),
                                        kerb_between(at[0], at[1], 0.5)});
}

/* Fills a box round all that each body could reach within the threshold, and gives their mean size. */
static double sweep(const struct kerb_meter *meter, const struct kerb_frame *frame, struct kerb_box *boxes)
{
    double sizes = 0;
    for (uint32_t i = 0; i < frame->sample_count; i++) {
        const struct kerb_sample *sample = &frame->samples[i];
        const struct kerb_agent *body = &meter->agents[sample->agent];
        double radius = kerb_norm((struct kerb_vec){body->length, body->width}) / 2;
        boxes[i] = KERB_EMPTY_BOX;
        kerb_box_include(&boxes[i], kerb_sample_at(sample), radius + sample->speed * meter->settings->ttc);
        sizes += boxes[i].east - boxes[i].west;
    }
    return sizes / frame->sample_count;
}

static bool find_near_misses(const struct kerb_meter *meter, const struct kerb_frame *frame,
                             struct kerb_near_misses *found)
{
    struct kerb_box *boxes;
    struct kerb_grid grid = {0};
    struct kerb_indices near = {0};
    bool ok =
        KERB_ALLOCATE(boxes, frame->sample_count) &&
        kerb_grid_build(&grid, boxes, frame->sample_count, kerb_max(sweep(meter, frame, boxes), LEAST_CELL));
    for (uint32_t i = 0; ok && i < frame->sample_count; i++) {
        if (!kerb_meter_wants(meter, frame->samples[i].agent))
            continue;
        ok = kerb_grid_find(&grid, &boxes[i], &near);
        for (uint32_t j = 0; ok && j < near.count; j++) {
            const struct kerb_sample *other = &frame->samples[near.items[j]];
            if (frame->samples[i].agent < other->agent && kerb_meter_wants(meter, other->agent))
                ok = judge(meter, (struct kerb_sample[]){frame->samples[i], *other}, frame->time, found);
        }
    }
    kerb_grid_free(&grid);
    free(near.items);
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
