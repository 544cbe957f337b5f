/* Newton steps from a point, with the residuals taken as linear in the parameters. The bootstrap fits each
 * resampling of the agents by one, so it costs two evaluations for each parameter, however many resamplings
 * there are. */
#include "calib/search.h"

#include "base/algorithms/linear.h"
#include "base/algorithms/order.h"

#include <stdlib.h>

static const double probe = 0.03;       /* of a range: wide enough to step over the model's small jumps */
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

struct tangent {
    const struct kerb_replay *replay;
    const struct kerb_block_plan *block;
    size_t *offsets;  /* of each case's residuals, and one more */
    float *residuals; /* at the best point; then their slopes for each parameter; then scratch */
    double total;     /* the summed error */
    double curvature[KERB_MOST_FIT_PARAMETERS * KERB_MOST_FIT_PARAMETERS]; /* of that */
    bool inverted;
    struct KERB_ARRAY(double) slopes; /* of the error of each unit that is resampled, by each parameter */
};

static float *row_of(const struct tangent *tangent, uint32_t row)
{
    return tangent->residuals + row * tangent->offsets[tangent->block->fitted.count];
}

static void fill_row(const struct tangent *tangent, const struct kerb_parameters *parameters, float *row,
                     int threads)
{
    const struct kerb_indices *cases = &tangent->block->fitted;
#pragma omp parallel for schedule(dynamic, 16) num_threads(threads) if (threads > 1)
    for (uint32_t i = 0; i < cases->count; i++)
        (void)kerb_case_error(tangent->replay, &tangent->replay->cases.items[cases->items[i]], parameters,
                              KERB_BY_MODEL, row + tangent->offsets[i]);
}

static bool differentiate(struct tangent *tangent, const struct kerb_plan *plan, const double *best,
                          int threads)
{
    const struct kerb_block_plan *block = tangent->block;
    if (!KERB_ALLOCATE(tangent->offsets, block->fitted.count + 1))
        return false;
    for (uint32_t i = 0; i < block->fitted.count; i++)
        tangent->offsets[i + 1] =
            tangent->offsets[i] + plan->replay->cases.items[block->fitted.items[i]].residual_count;
    size_t size = tangent->offsets[block->fitted.count];
    if (!KERB_ALLOCATE(tangent->residuals, size * (block->parameter_count + 2)))
        return false;
    struct kerb_parameters parameters = kerb_plan_parameters(plan, block, best);
    fill_row(tangent, &parameters, row_of(tangent, 0), threads);
    for (uint32_t k = 0; k < block->parameter_count; k++) {
        const struct kerb_fit_parameter *fit_parameter = &block->fit_parameters[k];
        float *rows[] = {row_of(tangent, block->parameter_count + 1), row_of(tangent, k + 1)};
        const double ends[] = {kerb_max(best[k] - probe, 0), kerb_min(best[k] + probe, 1)};
        for (int side = 0; side < 2; side++) {
            struct kerb_parameters moved = parameters;
            struct kerb_error unused;
            (void)kerb_parameter_set(&moved, &fit_parameter->parameter,
                                     kerb_fit_parameter_value(fit_parameter, ends[side]), &unused);
            fill_row(tangent, &moved, rows[side], threads);
        }
        for (size_t i = 0; i < size; i++)
            rows[1][i] = (rows[1][i] - rows[0][i]) / (float)(ends[1] - ends[0]);
    }
    return true;
}

static double product_of(const struct tangent *tangent, uint32_t a, uint32_t b, size_t from, size_t to)
{
    const float *left = row_of(tangent, a);
    const float *right = row_of(tangent, b);
    double sum = 0;
    for (size_t i = from; i < to; i++)
        sum += (double)left[i] * right[i];
    return sum;
}

static double error_of(const struct tangent *tangent, uint32_t index)
{
    return sqrt(product_of(tangent, 0, 0, tangent->offsets[index], tangent->offsets[index + 1]));
}

/* The length of r + J d has the slope J'r / |r| and the curvature (J'J - slope slope') / |r|. */
static bool add_case(struct tangent *tangent, uint32_t index, double least, bool new_unit, bool in_stretches)
{
    uint32_t count = tangent->block->parameter_count;
    size_t first = tangent->offsets[index];
    size_t end = tangent->offsets[index + 1];
    double length = kerb_max(error_of(tangent, index), least);
    double slope[KERB_MOST_FIT_PARAMETERS] = {0};
    for (size_t from = first; from < end; from += STRETCH) {
        if ((in_stretches || (new_unit && from == first)) &&
            !KERB_RESIZE(tangent->slopes, tangent->slopes.count + count))
            return false;
        for (uint32_t k = 0; k < count; k++) {
            double part =
                product_of(tangent, 0, k + 1, from, from + STRETCH < end ? from + STRETCH : end) / length;
            tangent->slopes.items[tangent->slopes.count - count + k] += part;
            slope[k] += part;
        }
    }
    for (uint32_t j = 0; j < count; j++)
        for (uint32_t k = 0; k < count; k++)
            tangent->curvature[j * count + k] +=
                (product_of(tangent, j + 1, k + 1, first, end) - slope[j] * slope[k]) / length;
    return true;
}

static bool starts_agent(const struct tangent *tangent, uint32_t index)
{
    const struct kerb_case *cases = tangent->replay->cases.items;
    const uint32_t *fitted = tangent->block->fitted.items;
    return index == 0 || kerb_case_piece(tangent->replay, &cases[fitted[index]])->agent !=
                             kerb_case_piece(tangent->replay, &cases[fitted[index - 1]])->agent;
}

static bool add_cases(struct tangent *tangent)
{
    uint32_t count = tangent->block->fitted.count;
    uint32_t agents = 0;
    tangent->total = 1e-6 * count;
    for (uint32_t i = 0; i < count; i++) {
        tangent->total += error_of(tangent, i);
        agents += starts_agent(tangent, i);
    }
    for (uint32_t i = 0; i < count; i++)
        if (!add_case(tangent, i, least_length * tangent->total / count, starts_agent(tangent, i),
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
static bool resample(const struct tangent *tangent, const struct kerb_fit_settings *settings,
                     const double *inverse, double best, struct kerb_uncertainty *uncertainty)
{
    uint32_t count = tangent->block->parameter_count;
    uint32_t units = tangent->slopes.count / count;
    double *pulls = NULL;
    if (!KERB_ALLOCATE(pulls, units + (size_t)settings->bootstrap))
        return false;
    double *scaled_values = pulls + units;
    double whole = 0;
    for (uint32_t i = 0; i < units * count; i++) {
        double pull = inverse[i % count] * tangent->slopes.items[i];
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

static double least_curvature_of(const struct tangent *tangent)
{
    return 2 * least_rise * tangent->total / (quarter_range * quarter_range);
}

/* Leaves the inverse in place of the curvature, if there is one. */
static bool lay_tangent(struct tangent *tangent, const struct kerb_plan *plan, const double *scaled_values,
                        int threads)
{
    size_t count = tangent->block->parameter_count;
    if (!differentiate(tangent, plan, scaled_values, threads) || !add_cases(tangent))
        return false;
    /* A little on the diagonal keeps one idle parameter from spoiling the others' figures. */
    for (size_t k = 0; k < count; k++)
        tangent->curvature[k * count + k] += least_curvature_of(tangent) / 10;
    tangent->inverted = kerb_invert(tangent->curvature, count, 0);
    return true;
}

static bool is_telling(const struct tangent *tangent, size_t fit_parameter)
{
    return tangent->inverted &&
           1 / tangent->curvature[fit_parameter * tangent->block->parameter_count + fit_parameter] >=
               least_curvature_of(tangent);
}

static void free_tangent(struct tangent *tangent)
{
    free(tangent->offsets);
    free(tangent->residuals);
    free(tangent->slopes.items);
}

bool kerb_newton_step(const struct kerb_plan *plan, const struct kerb_block_plan *block,
                      const double *scaled_values, int threads, double *step)
{
    struct tangent tangent = {.replay = plan->replay, .block = block};
    size_t count = block->parameter_count;
    bool ok = lay_tangent(&tangent, plan, scaled_values, threads);
    for (size_t k = 0; ok && k < count; k++) {
        step[k] = 0;
        for (size_t i = 0; is_telling(&tangent, k) && i < tangent.slopes.count; i++)
            step[k] -= tangent.curvature[k * count + i % count] * tangent.slopes.items[i];
    }
    free_tangent(&tangent);
    return ok;
}

bool kerb_uncertainty_find(const struct kerb_plan *plan, const struct kerb_block_plan *block,
                           const double *scaled_values, int threads, struct kerb_uncertainty *uncertainties)
{
    struct tangent tangent = {.replay = plan->replay, .block = block};
    size_t count = block->parameter_count;
    bool ok = lay_tangent(&tangent, plan, scaled_values, threads);
    for (size_t k = 0; ok && k < count; k++) {
        uncertainties[k] = (struct kerb_uncertainty){0, 1, true};
        if (is_telling(&tangent, k) && tangent.slopes.count > count) {
            ok = resample(&tangent, &plan->settings, tangent.curvature + k * count, scaled_values[k],
                          &uncertainties[k]);
            uncertainties[k].undetermined = uncertainties[k].high - uncertainties[k].low > widest_interval;
        }
    }
    free_tangent(&tangent);
    return ok;
}
