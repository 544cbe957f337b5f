/* Trips one by one, and summed by kind. Each agent that departs is reported once: at its arrival, or at the
 * end of the run. */
#include "measure/gauge.h"

#include "base/random.h"

/* m/s above the stop speed at which an agent has got going, so that creeping is not stop after stop. */
static const double UNDER_WAY = 0.5;

static const double LITRE = 1000;    /* mL */
static const double KILOGRAM = 1000; /* g */

bool kerb_comes_to_stand(const struct kerb_meter *meter, bool *moving, double speed)
{
    bool stands = speed < meter->settings->stop_speed;
    bool stops = stands && *moving;
    *moving = !stands && (*moving || speed > meter->settings->stop_speed + UNDER_WAY);
    return stops;
}

static void extend(const struct kerb_meter *meter, struct kerb_trip_measures *journey,
                   const struct kerb_stride *stride)
{
    const struct kerb_network *network = &meter->matched->yardstick;
    double stop_speed = meter->settings->stop_speed;
    bool stands = stride->to.speed < stop_speed;
    journey->last = kerb_sample_at(&stride->to);
    journey->first = journey->sample_count++ ? journey->first : journey->last;
    journey->stops += kerb_comes_to_stand(meter, &journey->moving, stride->to.speed);
    journey->fuel += kerb_fuel_used(&journey->engine, stride);
    journey->stopped += (stride->end - stride->start) * (stands + (stride->from.speed < stop_speed)) / 2;
    journey->time = stride->end - meter->agents[stride->to.agent].depart;

    struct kerb_leg legs[KERB_MOST_LEGS];
    uint32_t count = kerb_stride_legs(stride, network, legs);
    double along = 0;
    for (const struct kerb_leg *leg = legs; leg < legs + count; leg++) {
        along += leg->to - leg->from;
        double free_time = kerb_leg_free_time(leg, network);
        journey->free_time += free_time;
        journey->delay += leg->end - leg->start - free_time;
        journey->in_junctions += leg->lane >= network->lanes.count ? leg->end - leg->start : 0;
        journey->lane_changes += kerb_leg_lane_changes(leg);
    }
    journey->on_lanes |= count > 0;
    bool all_on_lanes = stride->from.lane != KERB_NONE && stride->to.lane != KERB_NONE;
    journey->distance += all_on_lanes ? along : kerb_stride_length(stride);
}

/* Books a trip of the base, or holds another run's against the base's. False if memory ran out. */
static bool match_trip(struct kerb_meter *meter, const struct kerb_agent *agent,
                       struct kerb_trip_measures *journey)
{
    const struct kerb_comparand *comparand = &meter->settings->comparand;
    if (isnan(journey->arrive) || journey->sample_count == 0 || !(comparand->record || comparand->base_trips))
        return true;
    struct kerb_booked_trip trip = {
        kerb_random_key(agent->id) + agent->kind, kerb_shifted(&meter->matched->to_base, journey->first),
        kerb_shifted(&meter->matched->to_base, journey->last), journey->on_lanes ? journey->free_time : NAN};
    if (comparand->record)
        return KERB_PUSH(*comparand->record, trip);
    int common_ends;
    const struct kerb_booked_trip *base = kerb_trip_book_find(comparand->base_trips, &trip, &common_ends);
    if (common_ends == 2 && !isnan(trip.free_time + base->free_time))
        journey->delay += trip.free_time - base->free_time;
    journey->stranger = base && common_ends == 0;
    if (journey->stranger && comparand->same_seed)
        kerb_warn(meter->warnings,
                  "trips with one id join different places on the two sides: give both one --demand file",
                  "%s: %s", meter->name, agent->id);
    return true;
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
        journey->stopped = journey->fuel = NAN;
        journey->time = journey->arrive - agent->depart;
        journey->distance = journey->distance > 0 ? journey->distance : NAN;
    }
    if (!match_trip(meter, agent, journey))
        return KERB_NO_MEMORY(meter->error);
    return !kerb_meter_wants(meter, number) || !kerb_meter_covers(meter, agent->depart) ||
           meter->gauge->trip(meter, agent, journey);
}

bool kerb_follow_journeys(struct kerb_meter *meter, const struct kerb_event *event)
{
    if (event->type == KERB_EVENT_DEPARTURE) {
        if (!KERB_RESIZE(meter->journeys, meter->strider.latest.count))
            return KERB_NO_MEMORY(meter->error);
        meter->journeys.items[event->agent] = (struct kerb_trip_measures){
            .abroad = true,
            .arrive = NAN,
            .engine = kerb_fuel_model_of(&meter->agents[event->agent], &meter->settings->masses)};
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
    meter->sheet->subject.identity = journey->stranger;
    return kerb_sheet_add(meter->sheet, row, meter->error);
}

const struct kerb_gauge kerb_trips_gauge = {KERB_HEADINGS(TRIP_HEADINGS), .presence = KERB_PRESENT_BY_ROWS,
                                            .trip = write_trip};

static const struct kerb_heading ENERGY_HEADINGS[] = {
    {"id", KERB_KEY, 0},      {"fuel_l", KERB_MEAN, 4},     {"co2_g", KERB_MEAN, 1},
    {"time_s", KERB_MEAN, 2}, {"distance_m", KERB_MEAN, 2}, {"co2_g_per_km", KERB_MEAN, 1},
    {"kind", KERB_KEY, 0},    {"type", KERB_NOTE, 0}};

static bool write_energy(struct kerb_meter *meter, const struct kerb_agent *agent,
                         const struct kerb_trip_measures *journey)
{
    if (journey->engine.mass == 0)
        return true;
    if (isnan(meter->latest))
        kerb_warn(meter->warnings, "fuel needs frames: give simrun --every 1", "%s: %s", meter->name,
                  agent->id);
    double carbon = journey->fuel * journey->engine.carbon;
    const struct kerb_value row[KERB_COUNT_OF(ENERGY_HEADINGS)] = {
        KERB_TEXT(agent->id),
        KERB_NUMBER(journey->fuel / LITRE),
        KERB_NUMBER(carbon),
        KERB_NUMBER(journey->time),
        KERB_NUMBER(journey->distance),
        KERB_NUMBER(kerb_ratio(carbon * KERB_KILOMETRE, journey->distance)),
        KERB_TEXT(kerb_kind_name(agent->kind)),
        KERB_TEXT(agent->type)};
    meter->sheet->subject.identity = journey->stranger;
    return kerb_sheet_add(meter->sheet, row, meter->error);
}

const struct kerb_gauge kerb_energy_gauge = {KERB_HEADINGS(ENERGY_HEADINGS), .presence = KERB_PRESENT_BY_ROWS,
                                             .trip = write_energy};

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
                                                       {"near_misses", KERB_SUM, 0},
                                                       {"total_delay_s", KERB_SUM, 2},
                                                       {"junction_time_s", KERB_SUM, 2},
                                                       {"fuel_l", KERB_SUM, 3},
                                                       {"co2_kg", KERB_SUM, 3}};

struct mean {
    double sum, count;
};

struct tally {
    uint64_t departed, arrived, lane_changes, near_misses;
    struct mean wait, time, distance, delay, stops; /* of those that arrived */
    struct kerb_totals totals;                      /* of all */
    double total_delay, in_junctions, fuel, carbon; /* likewise: s, s, mL and g */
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
    if (journey->sample_count > 0) {
        tally->total_delay += isnan(journey->delay) ? 0 : journey->delay;
        tally->in_junctions += journey->in_junctions;
        tally->fuel += journey->fuel;
        tally->carbon += journey->fuel * journey->engine.carbon;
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
        KERB_NUMBER(has_frames ? (double)tally->near_misses : NAN),
        KERB_NUMBER(has_frames ? tally->total_delay : NAN),
        KERB_NUMBER(has_frames ? tally->in_junctions : NAN),
        KERB_NUMBER(has_frames ? tally->fuel / LITRE : NAN),
        KERB_NUMBER(has_frames ? tally->carbon / KILOGRAM : NAN)};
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
