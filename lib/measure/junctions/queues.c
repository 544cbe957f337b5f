#include "measure/junctions/queues.h"

#include <stdlib.h>

static const double LONGEST_GAP = 20; /* m of lane within a queue, or between it and its line */
static const double MEMORY = 5;       /* s for which a queue that has moved off can still be joined */

enum {
    MOST_LANES_AHEAD = 4 /* that a gap may span */
};

bool kerb_queues_start(struct kerb_queues *queues, const struct kerb_network *network, double speed)
{
    *queues = (struct kerb_queues){.network = network, .speed = speed, .time = INFINITY};
    if (!KERB_ALLOCATE(queues->lanes, network->lanes.count))
        return false;
    for (uint32_t i = 0; i < network->lanes.count; i++)
        queues->lanes[i].seen = -INFINITY;
    return true;
}

void kerb_queues_free(struct kerb_queues *queues)
{
    free(queues->lanes);
    free(queues->heads.items);
    free(queues->queuers.items);
    free(queues->slow.items);
    free(queues->touched.items);
    *queues = (struct kerb_queues){0};
}

/* The line at the head of a queue. */
struct head {
    uint32_t lane; /* KERB_NONE if there is none */
    double line;   /* m from the start of the lane from which it was sought */
};

static bool is_controlled(const struct kerb_network *network, const struct kerb_lane *lane)
{
    for (uint32_t i = 0; i < lane->connection_count; i++)
        if (kerb_connection_has_priority(&network->connections.items[lane->first_connection + i]))
            return false;
    return lane->connection_count > 0;
}

/* Looks along the road with priority for a queue, or a line at which to wait, within `room` m of lane. */
/* NOLINTNEXTLINE(misc-no-recursion): no deeper than MOST_LANES_AHEAD */
static struct head look_beyond(const struct kerb_queues *queues, uint32_t from, double room, int depth)
{
    const struct kerb_network *network = queues->network;
    const struct kerb_lane *lane = &network->lanes.items[from];
    /* A queue on a roundabout is within a junction. */
    bool on_ring = network->links.items[lane->link].flags & KERB_LINK_ROUNDABOUT;
    for (uint32_t i = 0; !on_ring && depth < MOST_LANES_AHEAD && i < lane->connection_count; i++) {
        const struct kerb_connection *connection = &network->connections.items[lane->first_connection + i];
        if (!kerb_connection_has_priority(connection) ||
            (connection->turn != KERB_TURN_STRAIGHT && lane->connection_count > 1))
            continue;
        uint32_t next = connection->to_lane;
        double line = kerb_stop_line(&network->lanes.items[next]);
        struct head head = {KERB_NONE, 0};
        if (kerb_queue_back(queues, next) <= room)
            head = (struct head){queues->lanes[next].head, queues->lanes[next].line};
        else if (line <= room && is_controlled(network, &network->lanes.items[next]))
            head = (struct head){next, line};
        else if (line <= room)
            head = look_beyond(queues, next, room - line, depth + 1);
        /* Round a block that is full, a queue would otherwise grow for ever. */
        if (head.lane != KERB_NONE && head.lane != from)
            return (struct head){head.lane, lane->shape.length + connection->shape.length + head.line};
    }
    return (struct head){KERB_NONE, 0};
}

/* Returns whether a slow vehicle is in a queue. `touched` must have room. */
static bool join(struct kerb_queues *queues, const struct kerb_sample *sample, double length)
{
    struct kerb_lane_queue *queue = &queues->lanes[sample->lane];
    double line = kerb_stop_line(&queues->network->lanes.items[sample->lane]);
    double front = sample->position + length / 2;
    double back = kerb_queue_back(queues, sample->lane);
    if (line - front <= LONGEST_GAP) {
        struct head head = look_beyond(queues, sample->lane, LONGEST_GAP, 0);
        /* One who was already waiting is still held by whatever held it, though that is moving off. */
        if (head.lane == KERB_NONE && (isinf(back) || queues->queuers.items[sample->agent] == KERB_NONE))
            head = (struct head){sample->lane, line};
        if (head.lane != KERB_NONE) {
            queue->head = head.lane;
            queue->line = (float)head.line;
        }
    } else if (back - front > LONGEST_GAP) {
        return false;
    }
    float rear = (float)(front - length);
    if (queue->seen < queues->time) {
        queues->touched.items[queues->touched.count++] = sample->lane;
        queue->seen = queues->time;
        queue->fresh_back = rear;
    }
    queue->fresh_back = fminf(queue->fresh_back, rear);
    queue->back = fminf((float)back, rear);
    queues->queuers.items[sample->agent] = sample->lane;
    return true;
}

static void list_slow(struct kerb_queues *queues, const struct kerb_event *event)
{
    queues->slow.count = 0;
    for (uint32_t i = 0; i < event->frame.sample_count; i++) {
        const struct kerb_sample *sample = &event->frame.samples[i];
        uint32_t *queued = &queues->queuers.items[sample->agent];
        if (sample->speed < (*queued == KERB_NONE ? 1 : 2) * queues->speed &&
            sample->lane < queues->network->lanes.count &&
            event->agents[sample->agent].kind != KERB_PEDESTRIAN)
            queues->slow.items[queues->slow.count++] = i;
        else
            *queued = KERB_NONE;
    }
}

/* Each who joins may bring the queue within reach of another. */
static void join_all(struct kerb_queues *queues, const struct kerb_event *event)
{
    for (uint32_t before = KERB_NONE; queues->slow.count < before;) {
        before = queues->slow.count;
        queues->slow.count = 0;
        for (uint32_t i = 0; i < before; i++) {
            const struct kerb_sample *sample = &event->frame.samples[queues->slow.items[i]];
            if (!join(queues, sample, event->agents[sample->agent].length))
                queues->slow.items[queues->slow.count++] = queues->slow.items[i];
        }
    }
    for (uint32_t i = 0; i < queues->slow.count; i++)
        queues->queuers.items[event->frame.samples[queues->slow.items[i]].agent] = KERB_NONE;
}

static void measure(struct kerb_queues *queues)
{
    while (queues->heads.count > 0)
        queues->lanes[queues->heads.items[--queues->heads.count]].length = 0;
    while (queues->touched.count > 0) {
        struct kerb_lane_queue *part = &queues->lanes[queues->touched.items[--queues->touched.count]];
        float *length = &queues->lanes[part->head].length;
        part->back = part->fresh_back;
        if (*length == 0 && part->line > part->back)
            queues->heads.items[queues->heads.count++] = part->head;
        *length = fmaxf(*length, part->line - part->back);
    }
}

bool kerb_queues_add(struct kerb_queues *queues, const struct kerb_event *event)
{
    if (event->type == KERB_EVENT_DEPARTURE) {
        if (event->agent >= queues->queuers.count && !KERB_RESIZE(queues->queuers, (size_t)event->agent + 1))
            return false;
        queues->queuers.items[event->agent] = KERB_NONE;
    }
    if (event->type != KERB_EVENT_FRAME)
        return true;
    uint32_t count = event->frame.sample_count;
    if (!KERB_RESERVE(queues->slow, count) || !KERB_RESERVE(queues->touched, count) ||
        !KERB_RESERVE(queues->heads, count))
        return false;
    queues->fresh = kerb_min(queues->time, event->time - MEMORY);
    queues->time = event->time;
    list_slow(queues, event);
    join_all(queues, event);
    measure(queues);
    return true;
}
