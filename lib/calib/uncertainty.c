/* How sure a fit is. The bootstrap fits each resampling of the agents by one Newton step on the tangent, so
 * it costs two evaluations for each parameter, however many resamplings there are. */
#include "calib/search.h"

#include "base/algorithms/linear.h"
#include "base/algorithms/order.h"
#include "calib/tangent.h"

#include <stdlib.h>
#include <string.h>

static const double least_length = 0.2; /* of the mean error: a case's error has a kink at 0 */
static const double quarter_range = 0.25;
/* A parameter is undetermined if moving it by a quarter of its range, with the others refitted, adds less
 * than this share to the error. */
static const double least_rise = 0.001;
static const double widest_interval = 0.5; /* of its range; or if its interval is wider than this */

enum {
    FEWEST_AGENTS = 8, /* with fewer, stretches of their tracks are resampled */
    STRETCH = 50,      /* residuals of a run */
};

struct valley {
    struct kerb_tangent tangent;
    double total;                                                          /* the summed error */
    double curvature[KERB_MOST_FIT_PARAMETERS * KERB_MOST_FIT_PARAMETERS]; /* of that */
    bool inverted;
    struct KERB_ARRAY(double) slopes; /* of the error of each unit that is resampled, by each parameter */
};

static void differentiate(const struct kerb_tangent *tangent, const double *best, int threads)
{
    uint32_t count = tangent->block->parameter_count;
    kerb_tangent_fill(tangent, 0, best, threads);
    for (uint32_t k = 0; k < count; k++) {
        double moved[KERB_MOST_FIT_PARAMETERS];
        memcpy(moved, best, count * sizeof *best);
        double low = moved[k] = kerb_max(best[k] - KERB_PROBE, 0);
        kerb_tangent_fill(tangent, count + 1, moved, threads);
        moved[k] = kerb_min(best[k] + KERB_PROBE, 1);
        kerb_tangent_fill(tangent, k + 1, moved, threads);
        kerb_tangent_difference(tangent, k + 1, count + 1, moved[k] - low);
    }
}

/* The length of r + J d has the slope J'r / |r| and the curvature (J'J - slope slope') / |r|. */
static bool add_case(struct valley *valley, uint32_t index, double least, bool new_unit, bool in_stretches)
{
    uint32_t count = valley->tangent.block->parameter_count;
    size_t first = valley->tangent.offsets[index];
    size_t end = valley->tangent.offsets[index + 1];
    double length = kerb_max(kerb_tangent_error(&valley->tangent, 0, index), least);
    double slope[KERB_MOST_FIT_PARAMETERS] = {0};
    for (size_t from = first; from < end; from += STRETCH) {
        if ((in_stretches || (new_unit && from == first)) &&
            !KERB_RESIZE(valley->slopes, valley->slopes.count + count))
            return false;
        for (uint32_t k = 0; k < count; k++) {
            double part = kerb_tangent_product(&valley->tangent, 0, k + 1, from,
                                               from + STRETCH < end ? from + STRETCH : end) /
                          length;
            valley->slopes.items[valley->slopes.count - count + k] += part;
            slope[k] += part;
        }
    }
    for (uint32_t j = 0; j < count; j++)
        for (uint32_t k = 0; k < count; k++)
            valley->curvature[j * count + k] +=
                (kerb_tangent_product(&valley->tangent, j + 1, k + 1, first, end) - slope[j] * slope[k]) /
                length;
    return true;
}

static bool add_cases(struct valley *valley)
{
    const struct kerb_replay *replay = valley->tangent.plan->replay;
    const struct kerb_indices *cases = &valley->tangent.block->fitted;
    uint32_t count = cases->count;
    uint32_t agents = 0;
    valley->total = 1e-6 * count;
    for (uint32_t i = 0; i < count; i++) {
        valley->total += kerb_tangent_error(&valley->tangent, 0, i);
        agents += kerb_starts_agent(replay, cases, i);
    }
    for (uint32_t i = 0; i < count; i++)
        if (!add_case(valley, i, least_length * valley->total / count, kerb_starts_agent(replay, cases, i),
                      agents < FEWEST_AGENTS))
            return false;
    return true;
}

void kerb_middle_of(double *values, uint32_t count, double *low, double *high)
{
    const double tail = 0.025;
    qsort(values, count, sizeof *values, kerb_compare_doubles);
    *low = values[(uint32_t)(tail * count)];
    *high = values[count - 1 - (uint32_t)(tail * count)];
}

/* `inverse` is a row of the inverse of the curvature. */
static bool resample(const struct valley *valley, const struct kerb_fit_settings *settings,
                     const double *inverse, double best, struct kerb_uncertainty *uncertainty)
{
    uint32_t count = valley->tangent.block->parameter_count;
    uint32_t units = valley->slopes.count / count;
    double *pulls = NULL;
    if (!KERB_ALLOCATE(pulls, units + (size_t)settings->bootstrap))
        return false;
    double *scaled_values = pulls + units;
    double whole = 0;
    for (uint32_t i = 0; i < units * count; i++) {
        double pull = inverse[i % count] * valley->slopes.items[i];
        pulls[i / count] += pull;
        whole += pull;
    }
    struct kerb_random random = kerb_random_for((uint64_t)settings->seed, 0, KERB_DRAW_BOOTSTRAP);
    for (int64_t i = 0; i < settings->bootstrap; i++) {
        double drawn = 0;
        for (uint32_t unit = 0; unit < units; unit++)
            drawn += pulls[kerb_random_below(&random, units)];
        scaled_values[i] = kerb_clamp(best + whole - drawn, 0, 1);
    }
    kerb_middle_of(scaled_values, (uint32_t)settings->bootstrap, &uncertainty->low, &uncertainty->high);
    free(pulls);
    return true;
}

static double least_curvature_of(const struct valley *valley)
{
    return 2 * least_rise * valley->total / (quarter_range * quarter_range);
}

/* Leaves the inverse in place of the curvature, if there is one. */
static bool survey_valley(struct valley *valley, const struct kerb_plan *plan,
                          const struct kerb_block_plan *block, const double *scaled_values, int threads)
{
    size_t count = block->parameter_count;
    if (!kerb_tangent_create(&valley->tangent, plan, block))
        return false;
    differentiate(&valley->tangent, scaled_values, threads);
    if (!add_cases(valley))
        return false;
    /* A little on the diagonal keeps one idle parameter from spoiling the others' figures. */
    for (size_t k = 0; k < count; k++)
        valley->curvature[k * count + k] += least_curvature_of(valley) / 10;
    valley->inverted = kerb_invert(valley->curvature, count, 0);
    return true;
}

static bool is_telling(const struct valley *valley, size_t fit_parameter)
{
    return valley->inverted &&
           1 / valley->curvature[fit_parameter * valley->tangent.block->parameter_count + fit_parameter] >=
               least_curvature_of(valley);
}

bool kerb_uncertainty_find(const struct kerb_plan *plan, const struct kerb_block_plan *block,
                           const double *scaled_values, int threads, struct kerb_uncertainty *uncertainties)
{
    struct valley valley = {0};
    size_t count = block->parameter_count;
    bool ok = survey_valley(&valley, plan, block, scaled_values, threads);
    for (size_t k = 0; ok && k < count; k++) {
        uncertainties[k] = (struct kerb_uncertainty){0, 1, true};
        if (is_telling(&valley, k) && valley.slopes.count > count) {
            ok = resample(&valley, &plan->settings, valley.curvature + k * count, scaled_values[k],
                          &uncertainties[k]);
            uncertainties[k].undetermined = uncertainties[k].high - uncertainties[k].low > widest_interval;
        }
    }
    kerb_tangent_free(&valley.tangent);
    free(valley.slopes.items);
    return ok;
}
