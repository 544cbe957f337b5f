/* A search descends along tangents, in the manner of Levenberg and Marquardt. Where there are few parameters,
 * NLopt's controlled random search first looks over their whole ranges, and BOBYQA refines what it finds. All
 * is a function of the seed and the task. */
#include "calib/search.h"

#include "calib/tangent.h"

#include <nlopt.h>
#include <string.h>

/* The error grows by a share for a parameter that is moved through its whole range from where it started, so
 * that one which the data say little about stays near there. In an area the share is the larger, the more
 * parameters there are for each witness, since chance then explains more. */
static const double lane_anchor_weight = 0.01;
static const double least_anchor_weight = 0.001;
static const double anchor_weight_factor = 0.1;

static const double global_share = 0.25; /* of the evaluations */
static const double rough_share = 0.4;
static const double rough_step = 0.15; /* of a range */
static const double fine_step = 0.05;
static const double scaled_tolerance = 1e-4;
static const double first_damping = 0.05;
static const double least_gain = 3e-4; /* of the objective: less is no progress */
static const double scatter = 0.2;     /* of a range, by which later starts are scattered */

enum {
    ROUGH_CASES = 600, /* windows */
    ROUGH_RUNS = 50,
    LANE_EFFORT = 20,      /* a run costs little, and its valleys are long */
    POPULATION_FACTOR = 2, /* points for each parameter */
    FEW_PARAMETERS = 8,
    WITNESS_WINDOWS = 20, /* of one agent, that are too alike to count as more than one witness */
    DAMPINGS = 4,         /* tried with each tangent, each ten times the last */
    IDLE_ROUNDS = 2       /* in a row, that end a descent */
};

struct search {
    struct kerb_task *task;
    const struct kerb_block_plan *block;
    double anchor[KERB_MOST_FIT_PARAMETERS];
    double anchor_weight;
    const uint32_t *cases;
    uint32_t case_count;
    uint32_t used; /* of the trail */
    nlopt_opt optimiser;
    bool stopped, out_of_memory;
};

/* Takes the trail's next value, which is `value` if the trail had ended. */
static double follow_trail(struct search *search, double value)
{
    struct kerb_task *task = search->task;
    if (search->used == task->trail.count) {
        search->out_of_memory = !KERB_PUSH(task->trail, value);
        search->stopped = search->out_of_memory || !task->go_on(task->context, task);
    }
    task->evaluations++;
    return search->out_of_memory ? INFINITY : task->trail.items[search->used++];
}

/* What each value is held near: where it started, or for a way of heeding others, not to, if that is nearer.
 * A lag that started at 0 was only switched off, so nothing holds it. */
static void find_anchor(const struct search *search, const double *scaled_values, double *anchor)
{
    for (uint32_t k = 0; k < search->block->parameter_count; k++) {
        const struct kerb_fit_parameter *fit_parameter = &search->block->fit_parameters[k];
        anchor[k] = search->anchor[k];
        if (fit_parameter->lag && anchor[k] == 0)
            anchor[k] = scaled_values[k];
        else if (fabs(scaled_values[k] - fit_parameter->aloof) < fabs(scaled_values[k] - anchor[k]))
            anchor[k] = fit_parameter->aloof;
    }
}

static double objective_at(const struct search *search, const double *scaled_values)
{
    const struct kerb_task *task = search->task;
    struct kerb_parameters parameters = kerb_plan_parameters(task->plan, search->block, scaled_values);
    double anchor[KERB_MOST_FIT_PARAMETERS];
    find_anchor(search, scaled_values, anchor);
    double stray = 0;
    for (uint32_t i = 0; i < search->block->parameter_count; i++)
        stray += (scaled_values[i] - anchor[i]) * (scaled_values[i] - anchor[i]);
    return (1 + search->anchor_weight * stray) * kerb_mean_error(task->plan->replay, search->cases,
                                                                 search->case_count, &parameters,
                                                                 KERB_BY_MODEL, task->threads);
}

/* The point becomes the best if its objective is below `bar`. */
static double try_against(struct search *search, const double *scaled_values, double bar)
{
    struct kerb_task *task = search->task;
    if (search->stopped)
        return task->objective;
    double objective =
        follow_trail(search, search->used == task->trail.count ? objective_at(search, scaled_values) : 0);
    if (objective < bar) {
        task->objective = objective;
        memmove(task->scaled_values, scaled_values, search->block->parameter_count * sizeof *scaled_values);
    }
    return objective;
}

static double try_point(struct search *search, const double *scaled_values)
{
    return try_against(search, scaled_values, search->task->objective);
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

/* Takes the tangent at the best point, probing to one side, and adds to the trail the point that it leads to
 * at each damping. A trail that has those points already spares the work. */
static void take_tangent(struct search *search, const struct kerb_tangent *tangent, double probe,
                         double damping)
{
    struct kerb_task *task = search->task;
    uint32_t count = search->block->parameter_count;
    bool known = task->trail.count > search->used + count;
    if (!known)
        kerb_tangent_fill(tangent, 0, task->scaled_values, task->threads);
    double point[KERB_MOST_FIT_PARAMETERS];
    for (uint32_t k = 0; k < count && !search->stopped; k++) {
        memcpy(point, task->scaled_values, sizeof point);
        double change = point[k] + probe < 0 || point[k] + probe > 1 ? -probe : probe;
        point[k] += change;
        double error = 0;
        if (!known) {
            kerb_tangent_fill(tangent, k + 1, point, task->threads);
            error = kerb_tangent_mean_error(tangent, k + 1);
            kerb_tangent_difference(tangent, k + 1, 0, change);
        }
        (void)follow_trail(search, isfinite(error) ? error : 0);
    }
    double anchor[KERB_MOST_FIT_PARAMETERS];
    find_anchor(search, task->scaled_values, anchor);
    for (int i = 0; i < DAMPINGS && !known && !search->stopped; i++) {
        kerb_tangent_descend(
            tangent, task->scaled_values,
            &(struct kerb_restraint){anchor, search->anchor_weight, damping * pow(10, i - 1)}, point);
        for (uint32_t k = 0; k < count && !search->stopped; k++)
            search->stopped = search->out_of_memory = !KERB_PUSH(task->trail, point[k]);
    }
}

/* Returns the damping that did best. */
static double step_down(struct search *search, double damping)
{
    const struct kerb_task *task = search->task;
    uint32_t count = search->block->parameter_count;
    double points[DAMPINGS][KERB_MOST_FIT_PARAMETERS] = {{0}};
    for (uint32_t i = 0; i < DAMPINGS * count && search->used < task->trail.count; i++)
        points[i / count][i % count] = task->trail.items[search->used++];
    double least = INFINITY;
    double best = damping;
    for (int i = 0; i < DAMPINGS; i++) {
        double objective = try_point(search, points[i]);
        best = objective < least ? damping * pow(10, i - 1) : best;
        least = kerb_min(least, objective);
    }
    return kerb_clamp(best, first_damping / 100, first_damping * 100);
}

static void descend(struct search *search)
{
    struct kerb_task *task = search->task;
    struct kerb_tangent tangent;
    search->out_of_memory |= !kerb_tangent_create(&tangent, task->plan, search->block);
    search->stopped |= search->out_of_memory;
    double damping = first_damping;
    for (int64_t round = 0, idle = 0; 2 * round < task->plan->settings.effort && idle < IDLE_ROUNDS;
         round++) {
        double before = task->objective;
        if (!search->stopped)
            take_tangent(search, &tangent, round % 2 ? -KERB_PROBE : KERB_PROBE, damping);
        if (!search->stopped)
            damping = step_down(search, damping);
        idle = task->objective < (1 - least_gain) * before ? 0 : idle + 1;
    }
    kerb_tangent_free(&tangent);
}

/* A parameter whose move gains next to nothing goes back to where it started. */
static void restore_idle(struct search *search)
{
    struct kerb_task *task = search->task;
    double bar = (1 + least_gain) * task->objective;
    for (uint32_t k = 0; k < search->block->parameter_count; k++) {
        double point[KERB_MOST_FIT_PARAMETERS];
        memcpy(point, task->scaled_values, sizeof point);
        point[k] = search->anchor[k];
        if (point[k] != task->scaled_values[k])
            (void)try_against(search, point, bar);
    }
}

static void look_everywhere(struct search *search, uint32_t round, struct kerb_random *random)
{
    struct kerb_task *task = search->task;
    const struct kerb_plan *plan = task->plan;
    const struct kerb_indices *all = &search->block->fitted;
    bool lanes = kerb_fits_lanes(plan->replay->settings.model);
    double evaluations =
        (double)plan->settings.effort * (search->block->parameter_count + 2) * (lanes ? LANE_EFFORT : 1);
    nlopt_algorithm local = search->block->parameter_count > 1 ? NLOPT_LN_BOBYQA : NLOPT_LN_NELDERMEAD;
    /* NLopt keeps a generator for each thread. */
    nlopt_srand((uint32_t)kerb_random_bits(random));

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
}

/* Strong forces that are wrong hide weak ones that are right. So besides the user's values there is a start
 * that heeds nobody, as far as the parameters allow, and takes up what helps. The first search has the better
 * of the two and the second the other. The rest are scattered round the user's. */
static void choose_start(struct search *search, uint32_t round, struct kerb_random *random)
{
    double point[KERB_MOST_FIT_PARAMETERS] = {0};
    for (uint32_t k = 0; k < search->block->parameter_count; k++) {
        double aloof = search->block->fit_parameters[k].aloof;
        double shift = round > 1 ? scatter * (2 * kerb_random_unit(random) - 1) : 0;
        point[k] = round <= 1 && !isnan(aloof) ? aloof : kerb_clamp(search->anchor[k] + shift, 0, 1);
    }
    double given = try_point(search, search->anchor);
    double other = try_against(search, point, round == 1 ? -INFINITY : given);
    if (round > 0 && other > given)
        (void)try_against(search, point, INFINITY);
}

static double anchor_weight_of(const struct kerb_plan *plan, const struct kerb_block_plan *block)
{
    if (kerb_fits_lanes(plan->replay->settings.model))
        return lane_anchor_weight;
    uint32_t witnesses = 0;
    for (uint32_t i = 0, own = 0; i < block->fitted.count; i++, own++) {
        own = kerb_starts_agent(plan->replay, &block->fitted, i) ? 0 : own;
        witnesses += own % WITNESS_WINDOWS == 0;
    }
    return kerb_max(anchor_weight_factor * block->parameter_count / witnesses, least_anchor_weight);
}

static void search_block(struct search *search, uint32_t round)
{
    const struct kerb_plan *plan = search->task->plan;
    struct kerb_random random =
        kerb_random_for((uint64_t)plan->settings.seed, search->task->number, KERB_DRAW_SEARCH);
    search->anchor_weight = anchor_weight_of(plan, search->block);
    if (search->block->parameter_count <= FEW_PARAMETERS)
        look_everywhere(search, round, &random);
    else
        choose_start(search, round, &random);
    descend(search);
    restore_idle(search);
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
    task->evaluations = 0;
    if (plan->settings.grid > 0) {
        for (uint32_t column = 0; column < plan->rounds; column++)
            (void)try_point(&search, (double[]){column / (plan->rounds - 1.0), round / (plan->rounds - 1.0)});
    } else if (block->parameter_count > 0) {
        search_block(&search, round);
    }
    task->complete = !search.stopped;
    return !search.out_of_memory;
}
