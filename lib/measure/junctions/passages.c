#include "measure/junctions/passages.h"

#include <stdlib.h>

static const double INFLUENCE = 100;   /* m before and after a junction within which it may slow a vehicle */
static const double LEAST_GAIN = 0.05; /* m/s2 at which a vehicle is still gaining speed */

enum {
    MOST_JOINTS = 8
};

enum stage {
    CRUISING,
    APPROACHING,
    CIRCULATING /* on a roundabout that it entered by `entry` */
};

struct kerb_passing_driver {
    uint8_t kind;
    enum stage stage;
    double lost;     /* s in this stage */
    uint32_t awaits; /* the link at whose end is the head of the last queue that it was in, or KERB_NONE */
    struct kerb_junction_passage entry;
    /* While it gains speed, what it loses goes to `recovery`, whose `from` is KERB_NONE at a trip's start. */
    bool recovering;
    struct kerb_junction_passage recovery;
    double recovered; /* m of lane */
    float top_speed;  /* m/s so far */
};

static bool is_free_joint(const struct kerb_network *network, const struct kerb_connection *connection)
{
    uint32_t junction = network->links.items[network->lanes.items[connection->from_lane].link].to;
    return network->junctions.items[junction].flags & KERB_JUNCTION_JOINT &&
           connection->turn != KERB_TURN_BACK && kerb_connection_has_priority(connection);
}

static double distance_beyond(const struct kerb_network *network, uint32_t link)
{
    const struct kerb_lane *lane = &network->lanes.items[network->links.items[link].first_lane];
    double beyond = 0;
    for (int joints = 0; joints < MOST_JOINTS && lane->connection_count > 0; joints++) {
        const struct kerb_connection *connection = &network->connections.items[lane->first_connection];
        if (!is_free_joint(network, connection))
            break;
        lane = &network->lanes.items[connection->to_lane];
        beyond += connection->shape.length + lane->shape.length;
    }
    return beyond;
}

bool kerb_passages_start(struct kerb_passages *passages, const struct kerb_queues *queues)
{
    const struct kerb_network *network = queues->network;
    *passages = (struct kerb_passages){.queues = queues};
    if (!KERB_ALLOCATE(passages->beyond, network->links.count))
        return false;
    for (uint32_t link = 0; link < network->links.count; link++)
        passages->beyond[link] = (float)distance_beyond(network, link);
    return true;
}

void kerb_passages_free(struct kerb_passages *passages)
{
    free(passages->beyond);
    free(passages->drivers.items);
    free(passages->made.items);
    *passages = (struct kerb_passages){0};
}

static bool end_recovery(struct kerb_passages *passages, struct kerb_passing_driver *driver)
{
    bool owes = driver->recovering && driver->recovery.from != KERB_NONE;
    driver->recovering = false;
    return !owes || KERB_PUSH(passages->made, driver->recovery);
}

/* Settles what a driver has lost so far on a movement. */
static bool charge(struct kerb_passages *passages, struct kerb_passing_driver *driver,
                   struct kerb_junction_passage passage)
{
    passage.delay = driver->lost;
    driver->lost = 0;
    driver->stage = CRUISING;
    driver->awaits = KERB_NONE;
    return KERB_PUSH(passages->made, passage);
}

static bool cross(struct kerb_passages *passages, struct kerb_passing_driver *driver,
                  const struct kerb_connection *connection, double time)
{
    const struct kerb_network *network = passages->queues->network;
    struct kerb_junction_passage passage = {time, network->lanes.items[connection->from_lane].link,
                                            network->lanes.items[connection->to_lane].link, 1, 0};
    bool from_ring = kerb_link_is_ring(network, passage.from);
    if (kerb_link_is_ring(network, passage.to)) {
        if (from_ring)
            return true;
        driver->stage = CIRCULATING;
        driver->entry = passage;
        return end_recovery(passages, driver);
    }
    if (driver->stage == CIRCULATING) {
        passage.time = driver->entry.time;
        passage.from = driver->entry.from;
    }
    bool runs_through =
        !from_ring && connection->turn == KERB_TURN_STRAIGHT && kerb_connection_has_priority(connection);
    bool held_further_on = driver->awaits != KERB_NONE && driver->awaits != passage.from;
    if ((!from_ring && is_free_joint(network, connection)) || (runs_through && held_further_on))
        return KERB_PUSH(passages->made, passage);
    if (!runs_through || !driver->recovering) {
        if (!end_recovery(passages, driver))
            return false;
        driver->recovering = true;
        driver->recovery = (struct kerb_junction_passage){passage.time, passage.from, passage.to, 0, 0};
        driver->recovered = 0;
    }
    return charge(passages, driver, passage);
}

static bool is_near_line(const struct kerb_passages *passages, const struct kerb_leg *leg)
{
    const struct kerb_lane *lane = &passages->queues->network->lanes.items[leg->last_lane];
    return leg->to + INFLUENCE >= kerb_min(lane->shape.length + passages->beyond[lane->link],
                                           kerb_queue_back(passages->queues, leg->last_lane));
}

/* A bicycle never reaches the limit, and a bus that stands outside a queue is at a stop. */
static double time_lost(const struct kerb_queues *queues, const struct kerb_passing_driver *driver,
                        const struct kerb_stride *stride, const struct kerb_leg *leg)
{
    double seconds = leg->end - leg->start;
    if (driver->kind == KERB_BUS && stride->to.speed < queues->speed &&
        leg->lane < queues->network->lanes.count && queues->queuers.items[stride->to.agent] == KERB_NONE)
        return 0;
    double free_time = kerb_leg_free_time(leg, queues->network);
    if (driver->kind == KERB_BICYCLE && driver->top_speed > 0)
        free_time = kerb_max(free_time, (leg->to - leg->from) / driver->top_speed);
    return seconds - free_time;
}

static bool follow(struct kerb_passages *passages, struct kerb_passing_driver *driver,
                   const struct kerb_stride *stride)
{
    const struct kerb_queues *queues = passages->queues;
    const struct kerb_network *network = queues->network;
    bool gains = stride->to.speed - stride->from.speed > LEAST_GAIN * (stride->end - stride->start);
    if (driver->recovering && stride->from.lane < network->lanes.count &&
        (!gains || driver->recovered > INFLUENCE) && !end_recovery(passages, driver))
        return false;
    driver->top_speed = fmaxf(driver->top_speed, stride->to.speed);
    struct kerb_leg legs[KERB_MOST_LEGS];
    uint32_t count = kerb_stride_legs(stride, network, legs);
    for (const struct kerb_leg *leg = legs; leg < legs + count; leg++) {
        bool on_lane = leg->lane < network->lanes.count;
        if (!on_lane && leg->enters &&
            !cross(passages, driver, &network->connections.items[leg->lane - network->lanes.count],
                   leg->start))
            return false;
        if (on_lane && driver->stage == CRUISING && is_near_line(passages, leg))
            driver->stage = APPROACHING;
        if (driver->recovering) {
            driver->recovery.delay += time_lost(queues, driver, stride, leg);
            driver->recovered += on_lane ? leg->to - leg->from : 0;
        } else if (driver->stage != CRUISING) {
            driver->lost += time_lost(queues, driver, stride, leg);
        }
    }
    uint32_t queued = queues->queuers.items[stride->to.agent];
    if (queued != KERB_NONE)
        driver->awaits = network->lanes.items[queues->lanes[queued].head].link;
    return true;
}

static bool let_go(struct kerb_passages *passages, struct kerb_passing_driver *driver)
{
    return end_recovery(passages, driver) &&
           (driver->stage != CIRCULATING || charge(passages, driver, driver->entry));
}

bool kerb_passages_add(struct kerb_passages *passages, const struct kerb_event *event,
                       const struct kerb_strider *strider, unsigned kinds)
{
    if (event->type == KERB_EVENT_DEPARTURE) {
        if (!KERB_RESIZE(passages->drivers, strider->latest.count))
            return false;
        passages->drivers.items[event->agent] =
            (struct kerb_passing_driver){.kind = event->agents[event->agent].kind,
                                         .awaits = KERB_NONE,
                                         .recovering = true,
                                         .recovery.from = KERB_NONE};
    }
    bool ok = event->type != KERB_EVENT_ARRIVAL || let_go(passages, &passages->drivers.items[event->agent]);
    for (uint32_t i = 0; ok && event->type == KERB_EVENT_END && i < passages->drivers.count; i++)
        ok = let_go(passages, &passages->drivers.items[i]);
    for (uint32_t i = 0; ok && event->type == KERB_EVENT_FRAME && i < event->frame.sample_count; i++) {
        struct kerb_passing_driver *driver = &passages->drivers.items[event->frame.samples[i].agent];
        const struct kerb_stride *stride = &strider->latest.items[event->frame.samples[i].agent];
        if (kinds & KERB_VEHICLE_KINDS & KERB_KIND_BIT(driver->kind) && stride->end > stride->start)
            ok = follow(passages, driver, stride);
    }
    return ok;
}
