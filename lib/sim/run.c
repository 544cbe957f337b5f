#include "sim/run.h"

#include "base/text/text.h"
#include "track/writer.h"

#include <stdlib.h>
#include <time.h>

static const double wandering_seconds = 3600; /* after the last departure, for vehicles with no goal */
static const double longest_silence = 86400;  /* s without a departure or an arrival */
enum {
    PROGRESS_UPDATES = 200000
};

struct recorder {
    struct kerb_track_writer *writer; /* or NULL */
    uint32_t frame_steps;             /* 0 for no frames */
    uint32_t *numbers;                /* the writer's, by trip in lanes and then by trip in areas */
    struct KERB_ARRAY(struct kerb_sample) samples;
    uint8_t *colours;
    struct kerb_warnings *warnings;
};

/* Any may be NULL, if it has no trips. */
struct engines {
    struct kerb_vehicles *vehicles;
    struct kerb_space *space;
    struct kerb_town *town;
};

static struct kerb_tally tally_of(const struct engines *engines)
{
    struct kerb_tally tally =
        engines->vehicles ? kerb_vehicles_tally(engines->vehicles) : (struct kerb_tally){0};
    if (engines->space) {
        const struct kerb_space_tally *areas = kerb_space_tally(engines->space);
        tally.unroutable += areas->unroutable;
        tally.waiting += areas->waiting;
        tally.running += areas->running;
        tally.arrived += areas->arrived;
        tally.updates += areas->updates;
        tally.trip_seconds += areas->trip_seconds;
    }
    if (engines->town)
        kerb_town_count(engines->town, &tally);
    return tally;
}

static double time_of(const struct engines *engines)
{
    return engines->vehicles ? kerb_vehicles_time(engines->vehicles) : kerb_space_time(engines->space);
}

static struct kerb_agent area_agent(const struct kerb_scenario *scenario, const struct kerb_area_trip *trip,
                                    double time)
{
    struct kerb_agent agent = {scenario->demand->ids.items + trip->id, time,
                               (float)kerb_max(time - trip->depart, 0), .kind = trip->kind};
    if (trip->kind == KERB_PEDESTRIAN) {
        agent.length = agent.width = (float)(2 * scenario->parameters->area.walker.radius);
    } else {
        agent.length = (float)scenario->parameters->vehicles[trip->kind].length;
        agent.width = (float)scenario->parameters->vehicles[trip->kind].width;
    }
    return agent;
}

/* Also warns of the trips that have turned out to be unroutable. */
static bool record_area_events(struct recorder *recorder, const struct kerb_scenario *scenario,
                               const struct kerb_space *space, struct kerb_error *error)
{
    static const char *const complaints[] = {
        [KERB_SPACE_NO_ROOM_AT_START] = "a trip is unroutable: there is no room for its body where it starts",
        [KERB_SPACE_NO_ROOM_AT_GOAL] =
            "a trip is unroutable: its goal or a waypoint cannot be reached, having no room for its body",
        [KERB_SPACE_NO_WAY] =
            "a trip is unroutable: its goal cannot be reached, for no way there is wide enough",
        [KERB_SPACE_NO_COURSE] =
            "a trip is unroutable: its goal cannot be reached by any course that the vehicle can steer",
    };
    uint32_t count;
    const struct kerb_space_event *events = kerb_space_events(space, &count);
    bool ok = true;
    for (uint32_t i = 0; ok && i < count; i++) {
        const struct kerb_space_event *event = &events[i];
        const struct kerb_area_trip *trip =
            &scenario->demand->area_trips.items[event->number - scenario->demand->trips.count];
        struct kerb_agent agent = area_agent(scenario, trip, event->time);
        if (event->news > KERB_SPACE_ARRIVED)
            kerb_warn(recorder->warnings, complaints[event->news], "%s \"%.*s\"", kerb_kind_name(trip->kind),
                      KERB_QUOTED(agent.id));
        else if (recorder->writer && event->news == KERB_SPACE_ARRIVED)
            ok = kerb_track_arrive(recorder->writer, recorder->numbers[event->number], event->time,
                                   event->distance, error);
        else if (recorder->writer)
            ok = kerb_track_depart(recorder->writer, &agent, &recorder->numbers[event->number], error);
    }
    return ok;
}

static struct kerb_agent agent_of(const struct kerb_scenario *scenario,
                                  const struct kerb_traffic_event *event)
{
    const struct kerb_demand *demand = scenario->demand;
    if (event->trip >= demand->trips.count)
        return area_agent(scenario, &demand->area_trips.items[event->trip - demand->trips.count],
                          event->time);
    const struct kerb_trip *trip = &demand->trips.items[event->trip];
    const struct kerb_vehicle_parameters *body = &scenario->parameters->vehicles[trip->kind];
    return (struct kerb_agent){
        kerb_trip_id(demand, trip), event->time,        (float)kerb_max(event->time - trip->depart, 0),
        (float)body->length,        (float)body->width, trip->kind};
}

static bool record_events(struct recorder *recorder, const struct kerb_scenario *scenario,
                          const struct kerb_traffic_event *events, uint32_t count, struct kerb_error *error)
{
    bool ok = true;
    for (uint32_t i = 0; ok && i < count; i++) {
        struct kerb_agent agent = agent_of(scenario, &events[i]);
        uint32_t *number = &recorder->numbers[events[i].trip];
        ok = events[i].arrival
                 ? kerb_track_arrive(recorder->writer, *number, events[i].time, events[i].distance, error)
                 : kerb_track_depart(recorder->writer, &agent, number, error);
    }
    return ok;
}

static bool record_frame(struct recorder *recorder, const struct kerb_scenario *scenario,
                         const struct engines *engines, struct kerb_error *error)
{
    const struct kerb_vehicles *vehicles = engines->vehicles;
    if (!KERB_RESERVE(recorder->samples, (size_t)tally_of(engines).running + 1))
        return KERB_NO_MEMORY(error);
    struct kerb_frame frame = {time_of(engines), recorder->samples.items,
                               vehicles ? kerb_vehicles_sample(vehicles, false, recorder->samples.items) : 0,
                               recorder->colours};
    if (engines->space)
        frame.sample_count += kerb_space_sample(engines->space, recorder->samples.items + frame.sample_count);
    if (engines->town)
        frame.sample_count += kerb_town_sample(engines->town, recorder->samples.items + frame.sample_count);
    for (uint32_t i = 0; i < frame.sample_count; i++)
        recorder->samples.items[i].agent = recorder->numbers[recorder->samples.items[i].agent];
    for (uint32_t signal = 0; vehicles && signal < scenario->world->network.signal_count; signal++)
        recorder->colours[signal] = (uint8_t)kerb_vehicles_colour(vehicles, signal);
    return kerb_track_write_frame(recorder->writer, &frame, error);
}

static bool start_recording(struct recorder *recorder, const struct kerb_scenario *scenario,
                            const struct kerb_run_settings *settings, struct kerb_output *output,
                            struct kerb_warnings *warnings, struct kerb_error *error)
{
    double step = settings->traffic.step;
    recorder->frame_steps =
        settings->every > 0 ? (uint32_t)kerb_clamp(round(settings->every / step), 1, UINT32_MAX) : 0;
    double interval = recorder->frame_steps * step;
    if (fabs(interval - settings->every) > 1e-6)
        kerb_warn(warnings, "frames are a whole number of steps apart", "every %g s, not %g s", interval,
                  settings->every);
    if (!KERB_ALLOCATE(recorder->numbers,
                       (size_t)scenario->demand->trips.count + scenario->demand->area_trips.count) ||
        !KERB_ALLOCATE(recorder->colours, scenario->world->network.signal_count))
        return KERB_NO_MEMORY(error);
    return kerb_track_create(&recorder->writer, scenario->world, output,
                             (struct kerb_track_settings){interval, settings->compress}, error);
}

/* When the last trip sets off, and whether every trip has a goal. */
static double last_departure(const struct kerb_demand *demand, bool *all_routed)
{
    double last = 0;
    *all_routed = true;
    for (uint32_t i = 0; i < demand->area_trips.count; i++)
        if (demand->area_trips.items[i].surface != KERB_NONE)
            last = kerb_max(last, demand->area_trips.items[i].depart);
    for (uint32_t i = 0; i < demand->trips.count; i++) {
        const struct kerb_trip *trip = &demand->trips.items[i];
        if (trip->form != KERB_TRIP_UNROUTABLE) {
            last = kerb_max(last, trip->depart);
            *all_routed &= trip->form == KERB_TRIP_ROUTED;
        }
    }
    return last;
}

static bool record(struct recorder *recorder, const struct kerb_scenario *scenario,
                   const struct engines *engines, uint32_t step, struct kerb_error *error)
{
    if (engines->space && !record_area_events(recorder, scenario, engines->space, error))
        return false;
    uint32_t in_lanes = 0;
    uint32_t in_town = 0;
    const struct kerb_traffic_event *lanes =
        engines->vehicles ? kerb_vehicles_events(engines->vehicles, &in_lanes) : NULL;
    const struct kerb_traffic_event *town = engines->town ? kerb_town_events(engines->town, &in_town) : NULL;
    return !recorder->writer || (record_events(recorder, scenario, lanes, in_lanes, error) &&
                                 record_events(recorder, scenario, town, in_town, error) &&
                                 (!recorder->frame_steps || step % recorder->frame_steps != 0 ||
                                  record_frame(recorder, scenario, engines, error)));
}

static bool drive(const struct engines *engines, const struct kerb_scenario *scenario,
                  const struct kerb_run_settings *settings, struct recorder *recorder,
                  struct kerb_error *error)
{
    bool all_routed;
    double heard = last_departure(scenario->demand, &all_routed);
    double end = !isnan(settings->end) ? settings->end : all_routed ? INFINITY : heard + wandering_seconds;
    uint64_t next_progress = PROGRESS_UPDATES;
    uint64_t events_before = 0;
    for (uint32_t step = 0;; step++) {
        double now = time_of(engines);
        if (!record(recorder, scenario, engines, step, error))
            return false;
        struct kerb_tally tally = tally_of(engines);
        uint64_t events = tally.running + 2 * (uint64_t)tally.arrived;
        heard = events > events_before ? kerb_max(heard, now) : heard;
        events_before = events;
        if (now + settings->traffic.step / 2 > end || tally.running + tally.waiting == 0 ||
            (isinf(end) && now > heard + longest_silence) || step == UINT32_MAX - 1)
            return true;
        if (settings->progress && tally.updates + step >= next_progress) {
            next_progress = tally.updates + step + PROGRESS_UPDATES;
            settings->progress(settings->progress_context, now, &tally);
        }
        if ((engines->vehicles && !kerb_vehicles_step(engines->vehicles, error)) ||
            (engines->town && !kerb_town_step(engines->town, error)) ||
            (engines->space && !kerb_space_step(engines->space, error)))
            return false;
    }
}

static bool start_engines(struct engines *engines, const struct kerb_scenario *scenario,
                          const struct kerb_run_settings *run, struct kerb_warnings *warnings,
                          struct kerb_error *error)
{
    const struct kerb_traffic_settings *settings = &run->traffic;
    const struct kerb_demand *demand = scenario->demand;
    if (scenario->world->network.links.count > 0) {
        if (kerb_town_is_needed(scenario))
            engines->town = kerb_town_create(scenario, settings, run->detail, run->walk, &engines->vehicles,
                                             warnings, error);
        else
            engines->vehicles = kerb_vehicles_create(scenario, settings, run->detail, error);
        if (!engines->vehicles || !kerb_demand_uses_areas(demand))
            return engines->vehicles != NULL;
    }
    struct kerb_space_settings in_areas = {settings->step, settings->seed, settings->threads,
                                           settings->plain};
    engines->space = kerb_space_create(scenario->world, scenario->parameters, &in_areas, error);
    bool ok = engines->space != NULL;
    for (uint32_t i = 0; ok && i < demand->area_trips.count; i++)
        ok = kerb_is_town_walk(&demand->area_trips.items[i]) ||
             kerb_space_add(engines->space, &demand->area_trips.items[i], demand->vias.items,
                            demand->trips.count + i, error);
    return ok && kerb_space_admit(engines->space, error);
}

static double wall_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

bool kerb_run(const struct kerb_scenario *scenario, const struct kerb_run_settings *settings,
              struct kerb_output *output, struct kerb_outcome *outcome, struct kerb_warnings *warnings,
              struct kerb_error *error)
{
    struct recorder recorder = {.warnings = warnings};
    struct engines engines = {0};
    bool ok = start_engines(&engines, scenario, settings, warnings, error) &&
              (!output || start_recording(&recorder, scenario, settings, output, warnings, error));
    double began = wall_seconds();
    ok = ok && drive(&engines, scenario, settings, &recorder, error);
    if (ok) {
        *outcome = (struct kerb_outcome){.tally = tally_of(&engines),
                                         .has_areas = engines.space != NULL,
                                         .end = time_of(&engines),
                                         .step_seconds = wall_seconds() - began};
        if (engines.town)
            outcome->town = kerb_town_tally(engines.town);
        if (engines.space)
            outcome->areas = *kerb_space_tally(engines.space);
        if (engines.vehicles)
            outcome->jam_count = kerb_vehicles_worst_jams(engines.vehicles, outcome->jams, KERB_MOST_JAMS);
        if (isnan(settings->end) && outcome->tally.running + outcome->tally.waiting > 0)
            kerb_warn(warnings, "the run stopped by itself with trips unfinished (see --end)",
                      "%u of them, at %g s", outcome->tally.running + outcome->tally.waiting, outcome->end);
    }
    ok = ok && (!output || kerb_track_finish(recorder.writer, error));
    kerb_track_writer_free(recorder.writer);
    free(recorder.numbers);
    free(recorder.samples.items);
    free(recorder.colours);
    kerb_vehicles_free(engines.vehicles);
    kerb_town_free(engines.town);
    kerb_space_free(engines.space);
    return ok;
}
