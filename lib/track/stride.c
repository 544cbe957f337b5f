/* A stride's legs share out all of its time, in proportion to their lengths. */
#include "track/stride.h"

#include <stdlib.h>
#include <string.h>

static const double HARDEST_ACCEL = 4; /* m/s2: bounds how far an agent can go between two samples */
static const double SPARE_REACH = 10;  /* m */

bool kerb_strider_add(struct kerb_strider *strider, const struct kerb_event *event)
{
    if (event->type == KERB_EVENT_DEPARTURE) {
        if (event->agent >= strider->latest.count && !KERB_RESIZE(strider->latest, (size_t)event->agent + 1))
            return false;
        strider->latest.items[event->agent].end = NAN;
    }
    for (uint32_t i = 0; event->type == KERB_EVENT_FRAME && i < event->frame.sample_count; i++) {
        const struct kerb_sample *sample = &event->frame.samples[i];
        struct kerb_stride *stride = &strider->latest.items[sample->agent];
        bool first = isnan(stride->end);
        stride->from = first ? *sample : stride->to;
        stride->start = first ? event->time : stride->end;
        stride->to = *sample;
        stride->end = event->time;
    }
    return true;
}

void kerb_strider_free(struct kerb_strider *strider)
{
    free(strider->latest.items);
    *strider = (struct kerb_strider){0};
}

static const struct kerb_connection *connection_of(const struct kerb_network *network, uint32_t lane)
{
    return lane < network->lanes.count ? NULL : &network->connections.items[lane - network->lanes.count];
}

static double length_of(const struct kerb_network *network, uint32_t lane)
{
    return kerb_sample_shape(network, lane)->length;
}

static bool side_by_side(const struct kerb_network *network, uint32_t a, uint32_t b)
{
    return a == b || (a < network->lanes.count && b < network->lanes.count &&
                      network->lanes.items[a].link == network->lanes.items[b].link);
}

static struct kerb_leg make_leg(const struct kerb_network *network, uint32_t lane, double from,
                                uint32_t last_lane, double to)
{
    if (lane != last_lane && from > 0)
        from = kerb_lane_abreast(network, lane, from, last_lane);
    return (struct kerb_leg){.lane = lane, .last_lane = last_lane, .from = kerb_min(from, to), .to = to};
}

struct search {
    const struct kerb_network *network;
    const struct kerb_sample *goal;
    struct kerb_leg trial[KERB_MOST_LEGS], *best;
    uint32_t best_count;
    double best_cost; /* m, and SPARE_REACH for each change of lane: nobody changes lane for a shorter line */
};

/* NOLINTNEXTLINE(misc-no-recursion): no deeper than KERB_MOST_LEGS */
static void explore(struct search *search, uint32_t depth, uint32_t lane, double from, double cost)
{
    const struct kerb_network *network = search->network;
    const struct kerb_sample *goal = search->goal;
    struct kerb_leg *leg = &search->trial[depth];
    if (depth > 0 && side_by_side(network, lane, goal->lane)) {
        *leg = make_leg(network, lane, from, goal->lane, goal->position);
        cost += leg->to + (lane != goal->lane) * SPARE_REACH;
        if (cost < search->best_cost) {
            search->best_cost = cost;
            search->best_count = depth + 1;
            memcpy(search->best, search->trial, search->best_count * sizeof *leg);
        }
        return;
    }
    cost += length_of(network, lane) - from;
    if (cost >= search->best_cost || depth + 1 == KERB_MOST_LEGS)
        return;
    const struct kerb_connection *connection = connection_of(network, lane);
    if (connection) {
        *leg = make_leg(network, lane, from, lane, connection->shape.length);
        explore(search, depth + 1, connection->to_lane, 0, cost);
        return;
    }
    const struct kerb_link *link = &network->links.items[network->lanes.items[lane].link];
    for (uint32_t last = link->first_lane; last < link->first_lane + link->lane_count; last++) {
        const struct kerb_lane *exit = &network->lanes.items[last];
        *leg = make_leg(network, lane, from, last, exit->shape.length);
        for (uint32_t i = 0; i < exit->connection_count; i++)
            explore(search, depth + 1, network->lanes.count + exit->first_connection + i, 0,
                    cost + (last != lane) * SPARE_REACH);
    }
}

static void share_time(const struct kerb_stride *stride, struct kerb_leg *legs, uint32_t count)
{
    double total = 0;
    for (uint32_t i = 0; i < count; i++)
        total += legs[i].to - legs[i].from;
    double done = 0;
    for (uint32_t i = 0; i < count; i++) {
        done += legs[i].to - legs[i].from;
        legs[i].start = i ? legs[i - 1].end : stride->start;
        legs[i].end = i + 1 < count && total > 0 ? kerb_stride_time(stride, done / total) : stride->end;
        legs[i].enters = i > 0;
        legs[i].leaves = i + 1 < count;
    }
}

static uint32_t split_in_halves(const struct kerb_stride *stride, const struct kerb_network *network,
                                struct kerb_leg *legs)
{
    const struct kerb_sample *from = &stride->from;
    const struct kerb_sample *to = &stride->to;
    double half = (stride->end - stride->start) / 2;
    uint32_t count = 0;
    if (from->lane != KERB_NONE) {
        double reached = kerb_min(from->position + from->speed * half, length_of(network, from->lane));
        legs[count++] = (struct kerb_leg){from->lane,    from->lane,    kerb_min(from->position, reached),
                                          reached,       stride->start, stride->start + half,
                                          .leaves = true};
    }
    if (to->lane != KERB_NONE)
        legs[count++] =
            (struct kerb_leg){to->lane,      to->lane,           kerb_max(to->position - to->speed * half, 0),
                              to->position,  stride->end - half, stride->end,
                              .enters = true};
    return count;
}

uint32_t kerb_stride_legs(const struct kerb_stride *stride, const struct kerb_network *network,
                          struct kerb_leg legs[KERB_MOST_LEGS])
{
    const struct kerb_sample *from = &stride->from;
    const struct kerb_sample *to = &stride->to;
    if (from->lane == KERB_NONE || to->lane == KERB_NONE)
        return split_in_halves(stride, network, legs);
    /* Most strides stay on one lane. */
    if (from->lane == to->lane && to->position >= from->position) {
        *legs = (struct kerb_leg){to->lane,     to->lane,      from->position,
                                  to->position, stride->start, .end = stride->end};
        return 1;
    }
    double seconds = stride->end - stride->start;
    double reach = seconds * (kerb_max(from->speed, to->speed) + HARDEST_ACCEL * seconds / 2);
    bool beside = side_by_side(network, from->lane, to->lane);
    uint32_t count = 0;
    /* Further back on the same link, it has come round a ring. */
    if (!beside || to->position < from->position - SPARE_REACH) {
        struct search search = {network, to, .best = legs, .best_cost = reach + 3 * SPARE_REACH};
        explore(&search, 0, from->lane, kerb_min(from->position, length_of(network, from->lane)), 0);
        count = search.best_count;
    }
    if (count == 0 && !beside)
        return split_in_halves(stride, network, legs);
    if (count == 0)
        legs[count++] = make_leg(network, from->lane, from->position, to->lane, to->position);
    share_time(stride, legs, count);
    return count;
}

double kerb_leg_free_time(const struct kerb_leg *leg, const struct kerb_network *network)
{
    const struct kerb_connection *connection = connection_of(network, leg->last_lane);
    if (connection)
        return (leg->to - leg->from) / connection->speed_limit;
    const struct kerb_lane *lane = &network->lanes.items[leg->last_lane];
    const struct kerb_speed_limit *limits = network->speed_limits.items + lane->first_speed_limit;
    double seconds = 0;
    for (uint32_t i = 0; i < lane->speed_limit_count && limits[i].from < leg->to; i++) {
        double to = i + 1 < lane->speed_limit_count ? kerb_min(limits[i + 1].from, leg->to) : leg->to;
        seconds += kerb_max(to - kerb_max(limits[i].from, leg->from), 0) / limits[i].speed_limit;
    }
    return seconds;
}
