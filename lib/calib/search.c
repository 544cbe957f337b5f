/* NLopt's controlled random search looks over the whole range, on a sample of the cases. BOBYQA then descends
 * from its best point, twice, and the second time on every case. Newton steps finish. All is a function of
 * the seed and the task. */
#include "calib/search.h"

#include <nlopt.h>
#include <string.h>

/* The error grows by this share for a parameter that is moved through its whole range from where it started,
 * so that one which the data say nothing about stays there. */
static const double anchor_weight = 0.01;

static const double global_share = 0.25; /* of the evaluations */
static const double rough_share = 0.4;
static const double rough_step = 0.15; /* of a range */
static const double fine_step = 0.05;
static const double scaled_tolerance = 1e-4;

enum {
    ROUGH_CASES = 600, /* windows */
    ROUGH_RUNS = 50,
    LANE_EFFORT = 20, /* a run costs little, and its valleys are long */
    NEWTON_STEPS = 4,
    POPULATION_FACTOR = 2 /* points for each parameter */
};

struct search {
    struct kerb_task *task;
    const struct kerb_block_plan *block;
    double anchor[KERB_MOST_FIT_PARAMETERS];
    const uint32_t *cases;
    uint32_t case_count;
    uint32_t used; /* of the trail */
    nlopt_opt optimiser;
    bool stopped, out_of_memory;
};

static double try_point(struct search *search, const double *scaled_values)
{
    struct kerb_task *task = search->task;
    if (search->stopped)
        return task->objective;
    if (search->used == task->trail.count) {
        struct kerb_parameters parameters = kerb_plan_parameters(task->plan, search->block, scaled_values);
        double error = kerb_mean_error(task->plan->replay, search->cases, search->case_count, &parameters,
                                       KERB_BY_MODEL, task->threads);
        double stray = 0;
        for (uint32_t i = 0; !task->plan->settings.grid && i < search->block->parameter_count; i++)
            stray += (scaled_values[i] - search->anchor[i]) * (scaled_values[i] - search->anchor[i]);
        search->out_of_memory = !KERB_PUSH(task->trail, error * (1 + anchor_weight * stray));
        search->stopped = search->out_of_memory || !task->go_on(task->context, task);
        if (search->out_of_memory)
            return task->objective;
    }
    double objective = task->trail.items[search->used++];
    if (objective < task->objective) {
        task->objective = objective;
        memmove(task->scaled_values, scaled_values, search->block->parameter_count * sizeof *scaled_values);
    }
    return objective;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the type is NLopt's */
static double objective_of(unsigned count, const double *scaled_values, double *gradient, void *context)
{
    (void)count;
    (void)gradient;
    struct search *search = context;
    double objective = try_point(search, scaled_values);
    if (search->stopped)
        (void)nlopt_force_stop(search->optimiser);
    return objective;
}

/* Starts from the best point so far. Whatever ends the optimiser, that point stands. */
static void optimise(struct search *search, nlopt_algorithm algorithm, double step, double evaluations)
{
    uint32_t count = search->block->parameter_count;
    if (search->stopped)
        return;
    nlopt_opt optimiser = search->optimiser = nlopt_create(algorithm, count);
    double scaled_values[KERB_MOST_FIT_PARAMETERS];
    double least = 0;
    memcpy(scaled_values, search->task->scaled_values, sizeof scaled_values);
    search->out_of_memory |= !optimiser || nlopt_set_min_objective(optimiser, objective_of, search) < 0 ||
                             nlopt_set_lower_bounds1(optimiser, 0) < 0 ||
                             nlopt_set_upper_bounds1(optimiser, 1) < 0 ||
                             nlopt_set_initial_step1(optimiser, step) < 0 ||
                             nlopt_set_xtol_abs1(optimiser, scaled_tolerance) < 0 ||
                             nlopt_set_population(optimiser, POPULATION_FACTOR * (count + 1)) < 0 ||
                             nlopt_set_maxeval(optimiser, (int)ceil(evaluations)) < 0 ||
                             nlopt_optimize(optimiser, scaled_values, &least) == NLOPT_OUT_OF_MEMORY;
    search->stopped |= search->out_of_memory;
    nlopt_destroy(optimiser);
}

/* BOBYQA stalls on the model's small jumps, and may do so far along a narrow valley, such as that between a
 * force's strength and its range. The slopes of the residuals show where the valley leads. */
static void follow_valley(struct search *search)
{
    static const double shares[] = {2, 1, 0.5}; /* of a step */
    struct kerb_task *task = search->task;
    double before = INFINITY;
    for (int round = 0; round < NEWTON_STEPS && !search->stopped && task->objective < before; round++) {
        double from[KERB_MOST_FIT_PARAMETERS];
        double step[KERB_MOST_FIT_PARAMETERS];
        before = task->objective;
        memcpy(from, task->scaled_values, sizeof from);
        search->stopped = search->out_of_memory =
            !kerb_newton_step(task->plan, search->block, from, task->threads, step);
        for (uint32_t i = 0; !search->stopped && i < KERB_COUNT_OF(shares); i++) {
            double scaled_values[KERB_MOST_FIT_PARAMETERS] = {0};
            for (uint32_t k = 0; k < search->block->parameter_count; k++)
                scaled_values[k] = kerb_clamp(from[k] + shares[i] * step[k], 0, 1);
            (void)try_point(search, scaled_values);
        }
    }
}

static void search_block(struct search *search, uint32_t round)
{
    struct kerb_task *task = search->task;
    const struct kerb_plan *plan = task->plan;
    const struct kerb_indices *all = &search->block->fitted;
    bool lanes = kerb_fits_lanes(plan->replay->settings.model);
    double evaluations =
        (double)plan->settings.effort * (search->block->parameter_count + 2) * (lanes ? LANE_EFFORT : 1);
    nlopt_algorithm local = search->block->parameter_count > 1 ? NLOPT_LN_BOBYQA : NLOPT_LN_NELDERMEAD;
    /* NLopt keeps a generator for each thread. */
    struct kerb_random random =
        kerb_random_for((uint64_t)plan->settings.seed, task->number, KERB_DRAW_SEARCH);
    nlopt_srand((uint32_t)kerb_random_bits(&random));

    uint32_t rough = lanes ? ROUGH_RUNS : ROUGH_CASES;
    search->case_count = all->count < rough ? all->count : rough;
    search->cases = all->items + (uint64_t)round * rough % (all->count - search->case_count + 1);
    optimise(search, NLOPT_GN_CRS2_LM, rough_step, global_share * evaluations);
    optimise(search, local, rough_step, rough_share * evaluations);
    if (search->stopped)
        return;
    search->cases = all->items;
    search->case_count = all->count;
    task->objective = INFINITY;
    (void)try_point(search, task->scaled_values);
    (void)try_point(search, search->anchor);
    optimise(search, local, fine_step, (1 - global_share - rough_share) * evaluations);
    follow_valley(search);
}

bool kerb_task_search(struct kerb_task *task)
{
    const struct kerb_plan *plan = task->plan;
    const struct kerb_block_plan *block = &plan->blocks.items[task->number % plan->blocks.count];
    uint32_t round = task->number / plan->blocks.count;
    struct search search = {task, block, .cases = block->fitted.items, .case_count = block->fitted.count};
    for (uint32_t i = 0; i < block->parameter_count; i++)
        task->scaled_values[i] = search.anchor[i] = kerb_fit_parameter_scaled(
            &block->fit_parameters[i], kerb_parameter_get(&plan->start, &block->fit_parameters[i].parameter));
    task->objective = INFINITY;
    if (plan->settings.grid > 0) {
        for (uint32_t column = 0; column < plan->rounds; column++)
            (void)try_point(&search, (double[]){column / (plan->rounds - 1.0), round / (plan->rounds - 1.0)});
    } else if (block->parameter_count > 0) {
        search_block(&search, round);
    }
    task->complete = !search.stopped;
    return !search.out_of_memory;
}
