/* Trips one by one, and summed by kind. Each agent that departs is reported once: at its arrival, or at the
 * end of the run. */
#include "measure/gauge.h"

/* m/s above the stop speed at which an agent has got going, so that creeping is not stop after stop. */
static const double UNDER_WAY = 0.5;

static void extend(const struct kerb_meter *meter, struct kerb_trip_measures *journey,
                   const struct kerb_stride *stride)
{
    const struct kerb_network *network = &meter->world->network;
    double stop_speed = meter->settings->stop_speed;
    bool stands = stride->to.speed < stop_speed;
    journey->sample_count++;
    journey->stops += stands && journey->moving;
    journey->moving = !stands && (journey->moving || stride->to.speed > stop_speed + UNDER_WAY);
    journey->stopped += (stride->end - stride->start) * (stands + (stride->from.speed < stop_speed)) / 2;
    journey->time = stride->end - meter->agents[stride->to.agent].depart;

    struct kerb_leg legs[KERB_MOST_LEGS];
    uint32_t count = kerb_stride_legs(stride, network, legs);
    double along = 0;
    for (const struct kerb_leg *leg = legs; leg < legs + count; leg++) {
        along += leg->to - leg->from;
        journey->delay += leg->end - leg->start - kerb_leg_free_time(leg, network);
        journey->lane_changes += kerb_leg_lane_changes(leg);
    }
    journey->on_lanes |= count > 0;
    bool all_on_lanes = stride->from.lane != KERB_NONE && stride->to.lane != KERB_NONE;
    journey->distance += all_on_lanes ? along : kerb_stride_length(stride);
}

static bool report(struct kerb_meter *meter, uint32_t number)
{
    struct kerb_trip_measures *journey = &meter->journeys.items[number];
    const struct kerb_agent *agent = &meter->agents[number];
    journey->abroad = false;
    if (!journey->on_lanes)
        journey->delay =
            agent->kind == KERB_PEDESTRIAN && journey->sample_count > 1
                ? journey->time - kerb_gait_free_time(&meter->gaits.items[number], journey->distance)
                : NAN;
    if (journey->sample_count == 0) {
        journey->stopped = NAN;
        journey->time = journey->arrive - agent->depart;
        journey->distance = journey->distance > 0 ? journey->distance : NAN;
    }
    return !kerb_meter_wants(meter, number) || !kerb_meter_covers(meter, agent->depart) ||
           meter->gauge->trip(meter, agent, journey);
}

bool kerb_follow_journeys(struct kerb_meter *meter, const struct kerb_event *event)
{
    if (event->type == KERB_EVENT_DEPARTURE) {
        if (!KERB_RESIZE(meter->journeys, meter->strider.latest.count))
            return KERB_NO_MEMORY(meter->error);
        meter->journeys.items[event->agent] = (struct kerb_trip_measures){.abroad = true, .arrive = NAN};
    }
    if (event->type == KERB_EVENT_ARRIVAL) {
        struct kerb_trip_measures *journey = &meter->journeys.items[event->agent];
        journey->arrive = event->time;
        journey->time = event->time - meter->agents[event->agent].depart;
        journey->distance = event->distance > 0 ? event->distance : journey->distance;
        return report(meter, event->agent);
    }
    for (uint32_t i = 0; event->type == KERB_EVENT_FRAME && i < event->frame.sample_count; i++) {
        uint32_t agent = event->frame.samples[i].agent;
        extend(meter, &meter->journeys.items[agent], &meter->strider.latest.items[agent]);
    }
    for (uint32_t i = 0; event->type == KERB_EVENT_END && i < meter->journeys.count; i++)
        if (meter->journeys.items[i].abroad && !report(meter, i))
            return false;
    return true;
}

static const struct kerb_heading TRIP_HEADINGS[] = {
    {"id", KERB_KEY, 0},          {"kind", KERB_KEY, 0},       {"depart_s", KERB_NOTE, 2},
    {"arrive_s", KERB_MEAN, 2},   {"wait_s", KERB_MEAN, 2},    {"time_s", KERB_MEAN, 2},
    {"distance_m", KERB_MEAN, 2}, {"speed_m_s", KERB_MEAN, 2}, {"delay_s", KERB_MEAN, 2},
    {"stops", KERB_MEAN, 0},      {"stopped_s", KERB_MEAN, 2}, {"lane_changes", KERB_MEAN, 0},
    {"type", KERB_NOTE, 0}};

static bool write_trip(struct kerb_meter *meter, const struct kerb_agent *agent,
                       const struct kerb_trip_measures *journey)
{
    const struct kerb_value row[KERB_COUNT_OF(TRIP_HEADINGS)] = {
        KERB_TEXT(agent->id),           KERB_TEXT(kerb_kind_name(agent->kind)),
        KERB_NUMBER(agent->depart),     KERB_NUMBER(journey->arrive),
        KERB_NUMBER(agent->wait),       KERB_NUMBER(journey->time),
        KERB_NUMBER(journey->distance), KERB_NUMBER(kerb_ratio(journey->distance, journey->time)),
        KERB_NUMBER(journey->delay),    KERB_NUMBER(journey->sample_count ? (double)journey->stops : NAN),
        KERB_NUMBER(journey->stopped),  KERB_NUMBER(journey->on_lanes ? (double)journey->lane_changes : NAN),
        KERB_TEXT(agent->type)};
    return kerb_sheet_add(meter->sheet, row, meter->error);
}

const struct kerb_gauge kerb_trips_gauge = {KERB_HEADINGS(TRIP_HEADINGS), .trip = write_trip};

static const struct kerb_heading SUMMARY_HEADINGS[] = {{"kind", KERB_KEY, 0},
                                                       {"departed", KERB_SUM, 0},
                                                       {"arrived", KERB_SUM, 0},
                                                       {"running", KERB_SUM, 0},
                                                       {"mean_wait_s", KERB_MEAN, 2},
                                                       {"mean_time_s", KERB_MEAN, 2},
                                                       {"mean_distance_m", KERB_MEAN, 2},
                                                       {"mean_delay_s", KERB_MEAN, 2},
                                                       {"mean_stops", KERB_MEAN, 2},
                                                       {"total_time_s", KERB_SUM, 2},
                                                       {"total_distance_m", KERB_SUM, 2},
                                                       {"speed_m_s", KERB_MEAN, 2},
                                                       {"lane_changes", KERB_SUM, 0},
                                                       {"near_misses", KERB_SUM, 0}};

struct mean {
    double sum, count;
};

struct tally {
    uint64_t departed, arrived, lane_changes, near_misses;
    struct mean wait, time, distance, delay, stops; /* of those that arrived */
    struct kerb_totals totals;                      /* of all */
};

enum {
    ALL = KERB_KIND_COUNT /* the tally after those of the kinds */
};

static void include(struct mean *mean, double value)
{
    if (!isnan(value))
        *mean = (struct mean){mean->sum + value, mean->count + 1};
}

static void add_to_tally(struct tally *tally, const struct kerb_agent *agent,
                         const struct kerb_trip_measures *journey)
{
    tally->departed++;
    tally->lane_changes += journey->lane_changes;
    if (!isnan(journey->time + journey->distance)) {
        tally->totals.seconds += journey->time;
        tally->totals.metres += journey->distance;
    }
    if (isnan(journey->arrive))
        return;
    tally->arrived++;
    include(&tally->wait, agent->wait);
    include(&tally->time, journey->time);
    include(&tally->distance, journey->distance);
    include(&tally->delay, journey->delay);
    include(&tally->stops, journey->sample_count ? (double)journey->stops : NAN);
}

static bool tally_trip(struct kerb_meter *meter, const struct kerb_agent *agent,
                       const struct kerb_trip_measures *journey)
{
    struct tally *tallies = meter->state;
    add_to_tally(&tallies[agent->kind], agent, journey);
    add_to_tally(&tallies[ALL], agent, journey);
    return true;
}

static bool tally_near_miss(struct kerb_meter *meter, const struct kerb_near_miss *miss)
{
    struct tally *tallies = meter->state;
    uint8_t first = meter->agents[miss->agents[0]].kind;
    uint8_t second = meter->agents[miss->agents[1]].kind;
    tallies[first].near_misses++;
    tallies[second].near_misses += second != first;
    tallies[ALL].near_misses++;
    return true;
}

static struct kerb_value mean_of(struct mean mean)
{
    return KERB_NUMBER(kerb_ratio(mean.sum, mean.count));
}

static bool write_tally(struct kerb_meter *meter, const char *kind, const struct tally *tally)
{
    bool has_frames = !isnan(meter->latest);
    const struct kerb_value row[KERB_COUNT_OF(SUMMARY_HEADINGS)] = {
        KERB_TEXT(kind),
        KERB_NUMBER(tally->departed),
        KERB_NUMBER(tally->arrived),
        KERB_NUMBER(tally->departed - tally->arrived),
        mean_of(tally->wait),
        mean_of(tally->time),
        mean_of(tally->distance),
        mean_of(tally->delay),
        mean_of(tally->stops),
        KERB_NUMBER(tally->totals.seconds),
        KERB_NUMBER(tally->totals.metres),
        KERB_NUMBER(kerb_mean_speed(tally->totals)),
        KERB_NUMBER(has_frames ? (double)tally->lane_changes : NAN),
        KERB_NUMBER(has_frames ? (double)tally->near_misses : NAN)};
    return kerb_sheet_add(meter->sheet, row, meter->error);
}

static bool write_summary(struct kerb_meter *meter)
{
    const struct tally *tallies = meter->state;
    bool ok = write_tally(meter, "all", &tallies[ALL]);
    for (enum kerb_kind kind = 0; ok && kind < KERB_KIND_COUNT; kind++)
        ok = tallies[kind].departed == 0 || write_tally(meter, kerb_kind_name(kind), &tallies[kind]);
    return ok;
}

const struct kerb_gauge kerb_summary_gauge = {
    KERB_HEADINGS(SUMMARY_HEADINGS), .state_size = (ALL + 1) * sizeof(struct tally), .trip = tally_trip,
    .near_miss = tally_near_miss, .finish = write_summary};
