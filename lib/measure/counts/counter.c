#include "measure/counts/counter.h"

static void count_vehicle(struct kerb_counter *counter, uint32_t site, double time)
{
    for (uint32_t count = kerb_count_at(counter->counts, site, time, KERB_NONE); count != KERB_NONE;
         count = kerb_count_at(counter->counts, site, time, count))
        counter->modelled[count]++;
}

static void follow_leg(struct kerb_counter *counter, const struct kerb_leg *leg, struct kerb_wake *wake,
                       enum kerb_kind kind)
{
    const struct kerb_counts *counts = counter->counts;
    const struct kerb_network *network = counter->network;
    uint32_t link = network->lanes.items[leg->last_lane].link;
    for (uint32_t i = counts->by_link.first[link]; i < counts->by_link.first[link + 1]; i++) {
        const struct kerb_detector *detector = &counts->detectors.items[counts->by_link.members[i]];
        if (!(counts->sites.items[detector->site].kinds & KERB_KIND_BIT(kind)))
            continue;
        if (leg->enters && kerb_detects_turn(detector, *wake))
            count_vehicle(counter, detector->site, leg->start);
        if (detector->exit != KERB_NONE)
            continue;
        double position = kerb_lane_abreast(network, network->links.items[link].first_lane,
                                            detector->position, leg->last_lane);
        if (leg->from < position && position <= leg->to)
            count_vehicle(counter, detector->site,
                          leg->start +
                              (leg->end - leg->start) * (position - leg->from) / (leg->to - leg->from));
    }
    kerb_wake_enter(wake, network, link);
}

/* Most strides keep to one lane or connection that has no detector. */
static bool is_uneventful(const struct kerb_counter *counter, const struct kerb_stride *stride)
{
    uint32_t lane = stride->to.lane;
    if (lane != stride->from.lane || stride->to.position < stride->from.position)
        return false;
    if (lane >= counter->network->lanes.count || stride->to.position == stride->from.position)
        return true;
    const uint32_t *first = counter->counts->by_link.first + counter->network->lanes.items[lane].link;
    return first[0] == first[1];
}

bool kerb_counter_add(struct kerb_counter *counter, const struct kerb_stride *stride, enum kerb_kind kind)
{
    const struct kerb_network *network = counter->network;
    uint32_t agent = stride->to.agent;
    if (agent >= counter->wakes.count && !KERB_RESIZE(counter->wakes, (size_t)agent + 1))
        return false;
    struct kerb_wake *wake = &counter->wakes.items[agent];
    if (stride->start == stride->end) {
        uint32_t lane = stride->to.lane;
        *wake = KERB_NO_WAKE;
        if (lane != KERB_NONE && lane >= network->lanes.count)
            lane = network->connections.items[lane - network->lanes.count].from_lane;
        if (lane != KERB_NONE)
            kerb_wake_enter(wake, network, network->lanes.items[lane].link);
        return true;
    }
    struct kerb_leg legs[KERB_MOST_LEGS];
    uint32_t count = is_uneventful(counter, stride) ? 0 : kerb_stride_legs(stride, network, legs);
    for (uint32_t i = 0; i < count; i++)
        if (legs[i].last_lane < network->lanes.count)
            follow_leg(counter, &legs[i], wake, kind);
    return true;
}
