/* Judges what a search found. Values are rounded first, so the errors are those of the file that is written.
 * Jansson's json_pack takes over each "o", and fails on a NULL one, so one test covers a whole tree. */
#include "calib/search.h"

#include "base/c_locale.h"

#include <stdlib.h>

static const double bound_reach = 0.005; /* of a range */

enum {
    VALUE_DIGITS = 4,
    ERROR_DIGITS = 5
};

double kerb_rounded(double value, int digits)
{
    char text[32];
    (void)kerb_snprintf(text, sizeof text, "%.*g", digits, value);
    return kerb_strtod(text, NULL);
}

struct tally {
    double error, cases;
};

/* The middle 95 % of the mean error, as agents are resampled. */
static json_t *error_interval(const struct kerb_fit_settings *settings, const struct tally *agents,
                              uint32_t count)
{
    double *means = NULL;
    if (!KERB_ALLOCATE(means, (size_t)settings->bootstrap))
        return NULL;
    struct kerb_random random = kerb_random_for((uint64_t)settings->seed, 0, KERB_DRAW_BOOTSTRAP);
    for (int64_t i = 0; i < settings->bootstrap; i++) {
        struct tally sum = {0};
        for (uint32_t draw = 0; draw < count; draw++) {
            const struct tally *agent = &agents[kerb_random_below(&random, count)];
            sum = (struct tally){sum.error + agent->error, sum.cases + agent->cases};
        }
        means[i] = sum.error / sum.cases;
    }
    double low = 0;
    double high = 0;
    kerb_middle_of(means, (uint32_t)settings->bootstrap, &low, &high);
    free(means);
    return json_pack("[ff]", kerb_rounded(low, ERROR_DIGITS), kerb_rounded(high, ERROR_DIGITS));
}

static double mean_error(const struct kerb_task *task, const struct kerb_indices *cases,
                         const struct kerb_parameters *parameters, enum kerb_forecaster forecaster)
{
    return kerb_rounded(kerb_mean_error(task->plan->replay, cases->items, cases->count, parameters,
                                        forecaster, task->threads),
                        ERROR_DIGITS);
}

static json_t *judge(const struct kerb_task *task, const struct kerb_indices *cases,
                     const struct kerb_parameters *parameters)
{
    const struct kerb_replay *replay = task->plan->replay;
    struct tally *agents = NULL;
    if (cases->count == 0)
        return json_null();
    if (!KERB_ALLOCATE(agents, cases->count))
        return NULL;
    uint32_t count = 0;
    for (uint32_t i = 0; i < cases->count; i++) {
        const struct kerb_case *trial = &replay->cases.items[cases->items[i]];
        count += kerb_starts_agent(replay, cases, i);
        agents[count - 1].error += kerb_case_error(replay, trial, parameters, KERB_BY_MODEL, NULL);
        agents[count - 1].cases++;
    }
    json_t *interval = count > 1 ? error_interval(&task->plan->settings, agents, count) : json_null();
    free(agents);
    return json_pack("{si si sf so sf sf sf}", "agents", (int)count, "cases", (int)cases->count, "model",
                     mean_error(task, cases, parameters, KERB_BY_MODEL), "interval", interval,
                     "constant_velocity", mean_error(task, cases, parameters, KERB_BY_CONSTANT_VELOCITY),
                     "interactions_off", mean_error(task, cases, parameters, KERB_BY_MODEL_ALONE),
                     "starting_values", mean_error(task, cases, &task->plan->start, KERB_BY_MODEL));
}

static double value_at(const struct kerb_fit_parameter *fit_parameter, double scaled)
{
    return kerb_clamp(kerb_rounded(kerb_fit_parameter_value(fit_parameter, scaled), VALUE_DIGITS),
                      fit_parameter->low, fit_parameter->high);
}

/* Sets the values in `parameters` too. */
static json_t *describe_fit_parameters(const struct kerb_task *task, const struct kerb_block_plan *block,
                                       struct kerb_parameters *parameters)
{
    struct kerb_uncertainty uncertainties[KERB_MOST_FIT_PARAMETERS];
    if (block->parameter_count > 0 &&
        !kerb_uncertainty_find(task->plan, block, task->scaled_values, task->threads, uncertainties))
        return NULL;
    json_t *all = json_object();
    for (uint32_t i = 0; all && i < block->parameter_count; i++) {
        const struct kerb_fit_parameter *fit_parameter = &block->fit_parameters[i];
        double scaled = task->scaled_values[i];
        struct kerb_error unused;
        (void)kerb_parameter_set(parameters, &fit_parameter->parameter, value_at(fit_parameter, scaled),
                                 &unused);
        json_t *one = json_pack("{sf ss s[ff] sf s[ff] sb sb}", "value", value_at(fit_parameter, scaled),
                                "unit", fit_parameter->parameter.unit, "interval",
                                value_at(fit_parameter, kerb_min(uncertainties[i].low, scaled)),
                                value_at(fit_parameter, kerb_max(uncertainties[i].high, scaled)), "start",
                                kerb_parameter_get(&task->plan->start, &fit_parameter->parameter), "bounds",
                                fit_parameter->low, fit_parameter->high, "at_bound",
                                scaled < bound_reach || scaled > 1 - bound_reach, "undetermined",
                                uncertainties[i].undetermined);
        if (json_object_set_new(all, fit_parameter->parameter.name, one) != 0) {
            json_decref(all);
            return NULL;
        }
    }
    return all;
}

/* The mean and the standard deviation of the desired speeds that the block's agents were given. */
static json_t *describe_paces(const struct kerb_plan *plan, const struct kerb_parameters *parameters,
                              const struct kerb_block_plan *block)
{
    const struct kerb_replay *replay = plan->replay;
    char name[KERB_PARAMETER_NAME_SIZE];
    kerb_name_desired_speed(name, block->kind);
    if (kerb_fits_lanes(replay->settings.model) || replay->settings.pace == KERB_PACE_FITTED ||
        kerb_plan_holds(plan, name) || block->fitted.count == 0)
        return json_null();
    double sums[3] = {0};
    for (uint32_t i = 0, last = KERB_NONE; i < block->fitted.count; i++) {
        uint32_t piece =
            replay->recording->poses.items[replay->cases.items[block->fitted.items[i]].pose].piece;
        for (int power = 0; piece != last && power < 3; power++)
            sums[power] += pow(kerb_desired_speed(replay, piece, parameters), power);
        last = piece;
    }
    double mean = sums[1] / sums[0];
    return json_pack("{sf sf}", "mean", kerb_rounded(mean, VALUE_DIGITS), "deviation",
                     kerb_rounded(sqrt(kerb_max(sums[2] / sums[0] - mean * mean, 0)), VALUE_DIGITS));
}

/* A cell that the budget did not reach is null. */
static json_t *describe_row(const struct kerb_task *task, const struct kerb_block_plan *block)
{
    const struct kerb_plan *plan = task->plan;
    if (plan->settings.grid == 0)
        return json_null();
    uint32_t round = task->number / plan->blocks.count;
    json_t *row = json_pack("{s[] sf s[]}", "x", "y",
                            value_at(&block->fit_parameters[1], round / (plan->rounds - 1.0)), "errors");
    for (uint32_t i = 0; row && i < plan->rounds; i++)
        if (json_array_append_new(json_object_get(row, "x"),
                                  json_real(value_at(&block->fit_parameters[0], i / (plan->rounds - 1.0)))) !=
                0 ||
            json_array_append_new(json_object_get(row, "errors"),
                                  i < task->trail.count
                                      ? json_real(kerb_rounded(task->trail.items[i], ERROR_DIGITS))
                                      : json_null()) != 0) {
            json_decref(row);
            return NULL;
        }
    return row;
}

json_t *kerb_task_assess(const struct kerb_task *task)
{
    const struct kerb_plan *plan = task->plan;
    const struct kerb_block_plan *block = &plan->blocks.items[task->number % plan->blocks.count];
    struct kerb_parameters parameters = plan->start;
    json_t *fit_parameters = describe_fit_parameters(task, block, &parameters);
    /* A search that was stopped may have seen only a sample, so its objective cannot be set beside another's.
     */
    double objective = task->objective;
    if (!task->complete || block->parameter_count == 0)
        objective = block->fitted.count ? mean_error(task, &block->fitted, &parameters, KERB_BY_MODEL) : 0;
    return json_pack("{sb sf si so s{ss ss* so so so so}}", "complete", task->complete, "objective",
                     objective, "evaluations", (int)task->evaluations, "row", describe_row(task, block),
                     "fit", "kind", kerb_kind_name(block->kind), "id", block->driver, "fitted",
                     judge(task, &block->fitted, &parameters), "held_out",
                     judge(task, &block->held_out, &parameters), "desired_speed",
                     describe_paces(plan, &parameters, block), "parameters", fit_parameters);
}
