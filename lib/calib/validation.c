/* Observed and simulated tracks are measured alike, from their places alone, by differences over half a
 * second. */
#include "calib/validation.h"

#include "base/algorithms/order.h"
#include "sim/sim.h"
#include "sim/space/area/areas.h"
#include "track/totals.h"

#include <stdlib.h>
#include <string.h>

static const double open_margin = 15;   /* m of ground round tracks that have no scene */
static const double least_trip = 1;     /* m; one who goes less far only stands about */
static const double overtime = 120;     /* s after the last observation at which a free run is ended */
static const double moving_speed = 0.5; /* m/s */
static const double shown_tail = 0.002; /* of the values at each end, which a histogram leaves out */

enum {
    SPAN = 5, /* ticks */
    DIGITS = 4,
    BINS = 30
};

enum quantity {
    SPEED,
    ACCELERATION,
    TRAVEL_TIME,
    DISTANCE,
    QUANTITY_COUNT
};

static const char *const quantity_names[QUANTITY_COUNT] = {"speed", "acceleration", "travel_time",
                                                           "distance"};

struct values KERB_ARRAY(double);

struct census {
    struct values of[QUANTITY_COUNT];
    uint32_t agents;
};

struct comparison {
    struct census observed[KERB_KIND_COUNT], simulated[KERB_KIND_COUNT];
};

static bool count_track(struct census *census, const struct kerb_polyline *track, bool whole)
{
    const double seconds = SPAN * KERB_TICK;
    double distance = 0;
    double before = 0;
    uint32_t last = 0;
    census->agents++;
    for (uint32_t i = SPAN; i < track->count; last = i, i += SPAN) {
        double speed = kerb_distance(track->items[i], track->items[i - SPAN]) / seconds;
        if (!KERB_PUSH(census->of[SPEED], speed) ||
            (i > SPAN && !KERB_PUSH(census->of[ACCELERATION], (speed - before) / seconds)))
            return false;
        before = speed;
        distance += speed * seconds;
    }
    return !whole || track->count == 0 ||
           (KERB_PUSH(census->of[TRAVEL_TIME], (track->count - 1) * KERB_TICK) &&
            KERB_PUSH(census->of[DISTANCE],
                      distance + kerb_distance(track->items[last], track->items[track->count - 1])));
}

static bool count_observed(struct census *census, const struct kerb_posture *poses, uint32_t count,
                           bool whole)
{
    struct kerb_polyline track = {0};
    bool ok = KERB_RESIZE(track, count);
    for (uint32_t i = 0; ok && i < count; i++)
        track.items[i] = poses[i].at;
    ok = ok && count_track(census, &track, whole);
    free(track.items);
    return ok;
}

static bool compare_run(struct comparison *comparison, const struct kerb_replay *replay,
                        const struct kerb_case *run, const struct kerb_parameters *parameters)
{
    enum kerb_kind kind = kerb_case_piece(replay, run)->kind;
    const struct kerb_posture *poses = replay->recording->poses.items + run->pose;
    struct kerb_polyline track = {0};
    float *advances = NULL;
    bool ok = KERB_ALLOCATE(advances, run->ticks) && KERB_RESIZE(track, run->ticks + 1);
    if (ok)
        (void)kerb_run_drive(replay, run, parameters, KERB_BY_MODEL, poses->speed, advances);
    for (uint32_t i = 0; ok && i < run->ticks; i++)
        track.items[i + 1].x = advances[i];
    ok = ok && count_track(&comparison->simulated[kind], &track, false) &&
         count_observed(&comparison->observed[kind], poses, run->ticks + 1, false);
    free(advances);
    free(track.items);
    return ok;
}

struct free_run {
    const struct kerb_replay *replay;
    const struct kerb_parameters *parameters;
    struct comparison *comparison;
    struct kerb_world world; /* borrows all but `open` */
    struct kerb_scene open;
    struct kerb_demand demand; /* grows as the pieces begin */
    struct kerb_sim *sim;
    struct kerb_polyline *tracks; /* by trip */
    struct kerb_sample *samples;
};

static bool lay_ground(struct free_run *run)
{
    const struct kerb_box *box = &run->replay->recording->box;
    run->world = *run->replay->settings.scene;
    run->world.graph.side = (uint8_t)run->replay->settings.side;
    run->world.network = (struct kerb_network){.surfaces = run->world.network.surfaces};
    if (run->world.network.surfaces.zones.count > 0)
        return true;
    const struct kerb_vec corners[] = {{box->west - open_margin, box->south - open_margin},
                                       {box->east + open_margin, box->south - open_margin},
                                       {box->east + open_margin, box->north + open_margin},
                                       {box->west - open_margin, box->north + open_margin}};
    bool ok = kerb_scene_add_zone(&run->open,
                                  (struct kerb_zone){.role = KERB_ROLE_AREA, .kinds = KERB_ALL_KINDS}) &&
              kerb_scene_add_ring(&run->open, corners, KERB_COUNT_OF(corners));
    run->world.network.surfaces = run->open;
    return ok;
}

/* One who was moving when first seen enters at that speed, if there is room. */
static bool set_off(struct free_run *run, uint32_t index, struct kerb_error *error)
{
    const struct kerb_replay *replay = run->replay;
    const struct kerb_piece *piece = &replay->recording->pieces.items[index];
    const struct kerb_posture *poses = replay->recording->poses.items + piece->first;
    struct kerb_vec velocity = kerb_recording_velocity(replay->recording, piece->first, SPAN);
    struct kerb_area_trip trip = {run->sim->core.now,
                                  poses->at,
                                  poses[piece->count - 1].at,
                                  kerb_surface_under(&run->world.network.surfaces, poses->at, piece->kind),
                                  KERB_NONE,
                                  .speed = replay->settings.pace == KERB_PACE_FITTED
                                               ? 0
                                               : (float)kerb_desired_speed(replay, index, run->parameters),
                                  .id = run->demand.ids.count,
                                  .type = piece->kind,
                                  .kind = piece->kind};
    if (trip.surface == KERB_NONE || kerb_distance(trip.from, trip.to) < least_trip)
        return true;
    if (!count_observed(&run->comparison->observed[piece->kind], poses, piece->count, true))
        return KERB_NO_MEMORY(error);
    char id[sizeof "4294967295"];
    size_t size = (size_t)snprintf(id, sizeof id, "%u", index) + 1;
    trip.moving = kerb_norm(velocity) > moving_speed;
    if (!KERB_RESIZE(run->demand.ids, trip.id + size) || !KERB_PUSH(run->demand.area_trips, trip))
        return KERB_NO_MEMORY(error);
    memcpy(run->demand.ids.items + trip.id, id, size);
    if (kerb_sim_add_trips(run->sim) && trip.moving)
        (void)kerb_areas_hand_in(run->sim->core.engines[KERB_AREAS], run->demand.area_trips.count - 1,
                                 kerb_heading(velocity), kerb_norm(velocity));
    return kerb_sim_check(run->sim, error);
}

static bool take_step(struct free_run *run, struct kerb_error *error)
{
    bool ok = true;
    for (uint32_t i = 0, count = kerb_sim_sample(run->sim, true, run->samples); ok && i < count; i++)
        ok = KERB_PUSH(run->tracks[run->samples[i].agent],
                       (struct kerb_vec){run->samples[i].x, run->samples[i].y});
    const struct kerb_core *core = &run->sim->core;
    ok = ok && kerb_sim_advance(run->sim);
    for (uint32_t i = 0; ok && i < core->trips.events.count; i++) {
        uint32_t trip = core->trips.events.items[i].trip;
        struct kerb_polyline *track = &run->tracks[trip];
        if (core->trips.events.items[i].news != KERB_ARRIVED)
            continue;
        ok = KERB_PUSH(*track, kerb_areas_arrival(core->engines[KERB_AREAS], trip)) &&
             count_track(&run->comparison->simulated[run->demand.area_trips.items[trip].kind], track, true);
        free(track->items);
        *track = (struct kerb_polyline){0};
    }
    return ok || KERB_NO_MEMORY(error);
}

/* Time in which nobody is about is skipped. */
static bool run_freely(struct free_run *run, struct kerb_error *error)
{
    const struct kerb_recording *recording = run->replay->recording;
    const struct kerb_piece *pieces = recording->pieces.items;
    const struct kerb_trip_tally *tally = &run->sim->core.tally.trips;
    uint32_t next = 0;
    for (int64_t tick = pieces->first_tick, end = tick;; tick++) {
        bool idle = tally->running + tally->waiting == 0 || (double)(tick - end) * KERB_TICK > overtime;
        if (idle && next == recording->pieces.count)
            return true;
        tick = idle && pieces[next].first_tick > tick ? pieces[next].first_tick : tick;
        for (; next < recording->pieces.count && pieces[next].first_tick <= tick; next++) {
            end = tick + pieces[next].count > end ? tick + pieces[next].count : end;
            if (!set_off(run, next, error))
                return false;
        }
        if (!take_step(run, error))
            return false;
    }
}

static bool compare_in_area(struct comparison *comparison, const struct kerb_plan *plan,
                            const struct kerb_parameters *parameters, int threads, struct kerb_error *error)
{
    const struct kerb_recording *recording = plan->replay->recording;
    struct free_run run = {.replay = plan->replay, .parameters = parameters, .comparison = comparison};
    bool ok = (lay_ground(&run) && KERB_ALLOCATE(run.tracks, recording->pieces.count) &&
               KERB_ALLOCATE(run.samples, recording->pieces.count)) ||
              KERB_NO_MEMORY(error);
    for (enum kerb_kind kind = KERB_CAR; ok && kind < KERB_VEHICLE_KIND_COUNT; kind++)
        ok = KERB_PUSH(run.demand.types, parameters->vehicles[kind]) || KERB_NO_MEMORY(error);
    struct kerb_sim_settings settings = {
        .step = KERB_TICK, .end = INFINITY, .seed = (uint64_t)plan->settings.seed, .threads = threads};
    if (ok)
        run.sim = kerb_sim_create(&(struct kerb_scenario){&run.world, NULL, &run.demand, parameters},
                                  &settings, NULL, error);
    ok = run.sim && run_freely(&run, error);
    for (uint32_t i = 0; run.tracks && i < recording->pieces.count; i++) {
        if (ok && run.tracks[i].count > 0)
            ok = count_track(&comparison->simulated[run.demand.area_trips.items[i].kind], &run.tracks[i],
                             false) ||
                 KERB_NO_MEMORY(error);
        free(run.tracks[i].items);
    }
    kerb_sim_free(run.sim);
    kerb_demand_free(&run.demand);
    kerb_scene_free(&run.open);
    free(run.tracks);
    free(run.samples);
    return ok;
}

/* The Kolmogorov-Smirnov distance between two sorted sets: the most by which their cumulative shares differ.
 */
static double distance_between(const struct values *a, const struct values *b)
{
    double most = 0;
    for (uint32_t i = 0, j = 0; i < a->count && j < b->count;) {
        double value = kerb_min(a->items[i], b->items[j]);
        while (i < a->count && a->items[i] <= value)
            i++;
        while (j < b->count && b->items[j] <= value)
            j++;
        most = kerb_max(most, fabs((double)i / a->count - (double)j / b->count));
    }
    return most;
}

static double quantile(const struct values *sorted, double share)
{
    return sorted->items[(uint32_t)round(share * (sorted->count - 1))];
}

/* `bins` has only its width, its first bin and its count of them. */
static json_t *describe(const struct values *values, const struct kerb_histogram *bins)
{
    struct kerb_histogram histogram = {.width = bins->width};
    double sum = 0;
    double squares = 0;
    json_t *shares = json_array();
    bool ok = true;
    for (uint32_t i = 0; i < values->count; i++) {
        sum += values->items[i];
        squares += values->items[i] * values->items[i];
        if (fabs(values->items[i] / bins->width - (double)bins->first) <= bins->counts.count)
            ok = ok && kerb_histogram_add(&histogram, values->items[i]);
    }
    for (uint32_t i = 0; i < bins->counts.count; i++)
        ok = ok && json_array_append_new(
                       shares, json_real(kerb_rounded(
                                   (double)kerb_histogram_count(&histogram, bins->first + i) / values->count,
                                   DIGITS))) == 0;
    free(histogram.counts.items);
    double mean = sum / values->count;
    json_t *described =
        json_pack("{si sf sf sf sO}", "count", (int)values->count, "mean", kerb_rounded(mean, DIGITS),
                  "deviation", kerb_rounded(sqrt(kerb_max(squares / values->count - mean * mean, 0)), DIGITS),
                  "median", kerb_rounded(quantile(values, 0.5), DIGITS), "shares", ok ? shares : NULL);
    json_decref(shares);
    return described;
}

static json_t *compare_values(struct values *observed, struct values *simulated)
{
    const double least_width = 0.01;
    if (observed->count == 0 || simulated->count == 0)
        return json_null();
    qsort(observed->items, observed->count, sizeof(double), kerb_compare_doubles);
    qsort(simulated->items, simulated->count, sizeof(double), kerb_compare_doubles);
    double low = kerb_min(quantile(observed, shown_tail), quantile(simulated, shown_tail));
    double high = kerb_max(quantile(observed, 1 - shown_tail), quantile(simulated, 1 - shown_tail));
    struct kerb_histogram bins = {.width = kerb_rounded(kerb_max((high - low) / BINS, least_width), 1)};
    bins.first = (int64_t)floor(low / bins.width);
    bins.counts.count = (uint32_t)(floor(high / bins.width) - (double)bins.first + 1);
    return json_pack("{sf sf sf so so}", "ks_distance",
                     kerb_rounded(distance_between(observed, simulated), DIGITS), "first_bin",
                     (double)bins.first * bins.width, "bin", bins.width, "observed",
                     describe(observed, &bins), "simulated", describe(simulated, &bins));
}

static bool add_kind(json_t *validation, struct comparison *comparison, enum kerb_kind kind, bool lanes)
{
    struct census *observed = &comparison->observed[kind];
    struct census *simulated = &comparison->simulated[kind];
    if (observed->agents == 0)
        return true;
    json_t *one = json_pack("{si si}", "agents", (int)observed->agents, "arrived",
                            (int)(lanes ? simulated->agents : simulated->of[DISTANCE].count));
    bool ok = json_object_set_new(validation, kerb_kind_name(kind), one) == 0;
    for (int i = 0; ok && i < QUANTITY_COUNT; i++)
        ok = json_object_set_new(one, quantity_names[i],
                                 compare_values(&observed->of[i], &simulated->of[i])) == 0;
    return ok;
}

bool kerb_validate(json_t *report, const struct kerb_plan *plan, const struct kerb_parameters *parameters,
                   int threads, struct kerb_error *error)
{
    const struct kerb_replay *replay = plan->replay;
    struct comparison comparison = {0};
    bool lanes = kerb_fits_lanes(replay->settings.model);
    bool ok = lanes || compare_in_area(&comparison, plan, parameters, threads, error);
    for (uint32_t i = 0; ok && lanes && i < replay->cases.count; i++)
        ok = compare_run(&comparison, replay, &replay->cases.items[i], parameters) || KERB_NO_MEMORY(error);
    ok = ok && (json_object_set_new(report, "validation", json_object()) == 0 || KERB_NO_MEMORY(error));
    for (enum kerb_kind kind = 0; kind < KERB_KIND_COUNT; kind++) {
        ok = ok && (add_kind(json_object_get(report, "validation"), &comparison, kind, lanes) ||
                    KERB_NO_MEMORY(error));
        for (int i = 0; i < QUANTITY_COUNT; i++) {
            free(comparison.observed[kind].of[i].items);
            free(comparison.simulated[kind].of[i].items);
        }
    }
    return ok;
}
