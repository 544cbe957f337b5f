/* Sets the distributions of a free run beside those that were observed. */
#include "calib/validation.h"

#include "base/algorithms/order.h"
#include "calib/free_run.h"
#include "track/totals.h"

#include <stdlib.h>

static const double shown_tail = 0.002; /* of the values at each end, which a histogram leaves out */

enum {
    SPAN = KERB_MEASURING_TICKS,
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

static bool count_simulated(void *comparison, enum kerb_kind kind, const struct kerb_polyline *track,
                            bool arrived)
{
    return count_track(&((struct comparison *)comparison)->simulated[kind], track, arrived);
}

static bool compare_in_area(struct comparison *comparison, const struct kerb_plan *plan,
                            const struct kerb_parameters *parameters, int threads, struct kerb_error *error)
{
    const struct kerb_replay *replay = plan->replay;
    struct kerb_free_trips trips = {0};
    bool ok = kerb_free_trips_find(replay, &trips);
    for (uint32_t i = 0; ok && i < trips.count; i++) {
        const struct kerb_piece *piece = &replay->recording->pieces.items[trips.items[i].piece];
        ok = count_observed(&comparison->observed[piece->kind], replay->recording->poses.items + piece->first,
                            piece->count, true);
    }
    const struct kerb_free_run run = {replay->settings.scene,
                                      (enum kerb_side)replay->settings.side,
                                      &trips,
                                      parameters,
                                      (uint64_t)plan->settings.seed,
                                      threads,
                                      count_simulated,
                                      comparison};
    ok = (ok || KERB_NO_MEMORY(error)) && kerb_run_freely(&run, error);
    free(trips.items);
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
