/* Cuts a run into intervals and feeds its strides to one gauge. Every part of a stride between the times
 * asked for is counted in exactly one interval. */
#include "measure/gauge.h"

#include "base/limits.h"

#include <stdlib.h>

static const double TIME_SLACK = 1e-6; /* s: times are multiples of a step, with rounding */

const char *const kerb_measure_names[KERB_MEASURE_COUNT + 1] = {
    "trips",     "summary",      "links",       "streets", "flow",  "crossings", "density", "grid",
    "histogram", "lane-changes", "near-misses", "counts",  "turns", "junctions", "routes",  "energy"};

const char *const kerb_quantity_names[KERB_QUANTITY_COUNT + 1] = {"speed", "accel", "time", "distance",
                                                                  "delay"};

struct kerb_measure_settings kerb_measure_defaults(void)
{
    return (struct kerb_measure_settings){.from = -INFINITY,
                                          .to = INFINITY,
                                          .kinds = KERB_ALL_KINDS,
                                          .cell = 10,
                                          .stop_speed = 0.1,
                                          .ttc = 1.5,
                                          .queue_speed = 1.4};
}

void kerb_measure_settings_free(struct kerb_measure_settings *settings)
{
    kerb_places_free(&settings->places);
    free(settings->streets.items);
    free(settings->masses.items);
    *settings = kerb_measure_defaults();
}

static const struct kerb_gauge *gauge_of(const struct kerb_measure_settings *settings)
{
    static const struct kerb_gauge *const gauges[KERB_MEASURE_COUNT] = {
        &kerb_trips_gauge,        &kerb_summary_gauge,     &kerb_links_gauge,
        &kerb_streets_gauge,      &kerb_flow_gauge,        &kerb_crossings_gauge,
        &kerb_density_gauge,      &kerb_grid_gauge,        &kerb_sample_histogram_gauge,
        &kerb_lane_changes_gauge, &kerb_near_misses_gauge, &kerb_counts_gauge,
        &kerb_turns_gauge,        &kerb_junctions_gauge,   &kerb_routes_gauge,
        &kerb_energy_gauge};
    bool of_trips = settings->measure == KERB_MEASURE_HISTOGRAM && settings->quantity >= KERB_OF_TIME;
    return of_trips ? &kerb_trip_histogram_gauge : gauges[settings->measure];
}

bool kerb_measure_has_intervals(const struct kerb_measure_settings *settings)
{
    return gauge_of(settings)->close != NULL;
}

bool kerb_measure_can_be_compared(enum kerb_measure measure)
{
    return measure != KERB_MEASURE_CROSSINGS && measure != KERB_MEASURE_LANE_CHANGES &&
           measure != KERB_MEASURE_NEAR_MISSES;
}

/* A run that is measured alone is its own base. */
static bool find_matching(struct kerb_meter *meter)
{
    const struct kerb_comparand *comparand = &meter->settings->comparand;
    if (!comparand->matching && !kerb_matching_build(&meter->own_matching, &meter->world, 1, meter->error))
        return false;
    meter->matching = comparand->matching ? comparand->matching : &meter->own_matching;
    meter->matched = &meter->matching->networks.items[comparand->network];
    if (meter->settings->measure == KERB_MEASURE_GRID &&
        kerb_distance(meter->matched->to_base.from, meter->matched->to_base.to) > 0)
        kerb_warn(meter->warnings,
                  "the runs have different CRSs, so their squares are not the same ground: "
                  "give both maps one --crs",
                  "%s", meter->name);
    return true;
}

static bool start(struct kerb_meter *meter)
{
    const struct kerb_gauge *gauge = meter->gauge;
    const char *crs = meter->world->graph.crs;
    if (gauge->needs_lanes && !meter->world->has_network)
        return KERB_FAIL(meter->error, "%s: has no lanes, so no %s: try --line, --area or --measure grid",
                         meter->name, kerb_measure_names[meter->settings->measure]);
    if (meter->settings->lonlat && !crs)
        return KERB_FAIL(meter->error,
                         "%s: is in local metres, with no place on the globe: leave out --lonlat",
                         meter->name);
    if (meter->settings->lonlat && meter->sheet->output &&
        !(meter->sheet->atlas = kerb_atlas_open(crs, meter->error)))
        return KERB_FAIL_WITHIN(meter->error, "%s", meter->name);
    meter->state = kerb_allocate(1, gauge->state_size + 1);
    if (!meter->state)
        return KERB_NO_MEMORY(meter->error);
    meter->sheet->by_interval = meter->settings->interval > 0;
    meter->sheet->presence = gauge->presence;
    return find_matching(meter) && kerb_project_places(meter) && (!gauge->start || gauge->start(meter)) &&
           kerb_sheet_start(meter->sheet, gauge->headings, gauge->column_count, meter->error);
}

bool kerb_meter_create(struct kerb_meter **meter, const struct kerb_track_reader *reader,
                       const struct kerb_measure_settings *settings, struct kerb_sheet *sheet,
                       struct kerb_warnings *warnings, struct kerb_error *error)
{
    if (!KERB_ALLOCATE(*meter, 1))
        return KERB_NO_MEMORY(error);
    **meter = (struct kerb_meter){&(*meter)->own_settings,
                                  gauge_of(settings),
                                  kerb_track_world(reader),
                                  kerb_track_name(reader),
                                  sheet,
                                  warnings,
                                  error,
                                  .opened = NAN,
                                  .latest = NAN,
                                  .warming = settings->warm_up > 0,
                                  .own_settings = *settings};
    if (start(*meter))
        return true;
    kerb_meter_free(*meter);
    *meter = NULL;
    return false;
}

static bool add_strides(struct kerb_meter *meter, const struct kerb_frame *frame, struct kerb_period period)
{
    for (uint32_t i = 0; meter->gauge->stride && i < frame->sample_count; i++) {
        uint32_t agent = frame->samples[i].agent;
        if (kerb_meter_wants(meter, agent) &&
            !meter->gauge->stride(meter, &meter->strider.latest.items[agent], period))
            return false;
    }
    return true;
}

/* Intervals are counted from --from, or else from time 0. */
static double origin_of(const struct kerb_meter *meter)
{
    return isfinite(meter->settings->from) ? meter->settings->from : 0;
}

static double interval_in_hand(const struct kerb_meter *meter)
{
    double length = meter->settings->interval;
    return length > 0 ? floor((meter->opened + TIME_SLACK - origin_of(meter)) / length) : 0;
}

static double closing_time(const struct kerb_meter *meter)
{
    double length = meter->settings->interval;
    return length > 0 ? origin_of(meter) + (interval_in_hand(meter) + 1) * length : INFINITY;
}

static bool close_interval(struct kerb_meter *meter, struct kerb_period interval)
{
    meter->sheet->interval = (int64_t)kerb_clamp(interval_in_hand(meter), -0x1p62, 0x1p62);
    meter->sheet->seconds = interval.to - interval.from;
    return meter->gauge->close(meter, interval);
}

static bool add_frame(struct kerb_meter *meter, const struct kerb_frame *frame)
{
    const struct kerb_measure_settings *settings = meter->settings;
    if (isnan(meter->opened))
        meter->began = meter->opened = kerb_max(frame->time, settings->from);
    if (settings->interval > 0 &&
        (kerb_min(frame->time, settings->to) - meter->began) / settings->interval > KERB_MOST_INTERVALS)
        return KERB_FAIL(
            meter->error,
            "%s: from %g to %g s there are more intervals than the limit of %d: give a longer --interval",
            meter->name, meter->began, frame->time, KERB_MOST_INTERVALS);
    /* An agent that missed frames brings time from intervals already closed, which goes to the one in hand.
     */
    struct kerb_period period = {settings->from, settings->to};
    while (meter->gauge->close && closing_time(meter) < kerb_min(frame->time, settings->to) - TIME_SLACK) {
        struct kerb_period interval = {meter->opened, closing_time(meter)};
        if (interval.to <= interval.from)
            return KERB_FAIL(meter->error, "%s: times near %g s are too large for intervals of %g s",
                             meter->name, frame->time, settings->interval);
        if (!add_strides(meter, frame, (struct kerb_period){period.from, interval.to}) ||
            !close_interval(meter, interval))
            return false;
        period.from = meter->opened = interval.to;
    }
    return add_strides(meter, frame, period);
}

static bool finish(struct kerb_meter *meter)
{
    const struct kerb_gauge *gauge = meter->gauge;
    if (!gauge->trip && isnan(meter->latest))
        return KERB_FAIL(meter->error, "%s: has no frames to measure: give simrun --every 1", meter->name);
    meter->sheet->emptied = meter->abroad == 0;
    struct kerb_period last = {meter->opened, kerb_min(meter->latest, meter->settings->to)};
    if ((gauge->close && last.to >= last.from && !close_interval(meter, last)) ||
        (gauge->finish && !gauge->finish(meter)))
        return false;
    if (meter->sheet->row_count == 0)
        kerb_warn(meter->warnings, "there are no rows", "%s has no %s of these kinds at these times",
                  meter->name,
                  gauge->close || gauge->finish ? "agents" : kerb_measure_names[meter->settings->measure]);
    return true;
}

static bool follow_gaits(struct kerb_meter *meter, const struct kerb_event *event)
{
    if (event->type == KERB_EVENT_DEPARTURE && meter->agents[event->agent].kind == KERB_PEDESTRIAN) {
        if (!KERB_RESIZE(meter->gaits, meter->strider.latest.count))
            return false;
        meter->gaits.items[event->agent] = (struct kerb_gait){0};
    }
    for (uint32_t i = 0;
         meter->gaits.count > 0 && event->type == KERB_EVENT_FRAME && i < event->frame.sample_count; i++) {
        uint32_t agent = event->frame.samples[i].agent;
        if (meter->agents[agent].kind == KERB_PEDESTRIAN)
            kerb_gait_add(&meter->gaits.items[agent], &meter->strider.latest.items[agent]);
    }
    return true;
}

/* From a whole minute, so that runs whose first trips differ by a few seconds cover the same times. */
static void begin_warm_up(struct kerb_meter *meter, double departure)
{
    const double minute = 60; /* s */
    struct kerb_measure_settings *settings = &meter->own_settings;
    settings->from = kerb_max(settings->from, floor(departure / minute) * minute + settings->warm_up);
    meter->warming = false;
}

bool kerb_meter_add(struct kerb_meter *meter, const struct kerb_event *event, struct kerb_error *error)
{
    const struct kerb_gauge *gauge = meter->gauge;
    meter->error = error;
    meter->agents = event->agents;
    meter->abroad += event->type == KERB_EVENT_DEPARTURE;
    meter->abroad -= event->type == KERB_EVENT_ARRIVAL;
    if (meter->warming && event->type == KERB_EVENT_DEPARTURE)
        begin_warm_up(meter, event->time);
    if (!kerb_strider_add(&meter->strider, event) ||
        ((gauge->trip || gauge->needs_lanes) && !follow_gaits(meter, event)))
        return KERB_NO_MEMORY(error);
    if ((gauge->trip && !kerb_follow_journeys(meter, event)) ||
        (gauge->near_miss && meter->settings->ttc > 0 && !kerb_follow_near_misses(meter, event)) ||
        (gauge->event && !gauge->event(meter, event)))
        return false;
    if (event->type == KERB_EVENT_FRAME) {
        meter->latest = event->time;
        return meter->warming || !(gauge->stride || gauge->close) || add_frame(meter, &event->frame);
    }
    return event->type != KERB_EVENT_END || finish(meter);
}

void kerb_meter_free(struct kerb_meter *meter)
{
    if (!meter)
        return;
    if (meter->state && meter->gauge->release)
        meter->gauge->release(meter);
    kerb_atlas_close(meter->sheet->atlas);
    meter->sheet->atlas = NULL;
    kerb_matching_free(&meter->own_matching);
    kerb_strider_free(&meter->strider);
    kerb_places_free(&meter->places);
    free(meter->journeys.items);
    free(meter->gaits.items);
    free(meter->misses.items);
    free(meter->state);
    free(meter);
}
