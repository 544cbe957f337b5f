/* Deals the cases out to blocks. Agents are held out whole, and by a draw that depends only on the seed and
 * their ids. */
#include "calib/plan.h"

#include <stdlib.h>
#include <string.h>

enum {
    FEWEST_TO_HOLD_OUT = 5, /* agents of a kind: fewer would tell little, and the fit would miss them */
    FEWEST_TO_FIT = 10,     /* windows of a kind */
    CHUNK = 32              /* cases that a thread takes at a time */
};

struct entry {
    uint64_t lot;
    uint32_t agent, index;
    enum kerb_kind kind;
};

static int compare_entries(const void *left, const void *right)
{
    const struct entry *a = left;
    const struct entry *b = right;
    if (a->kind != b->kind)
        return a->kind < b->kind ? -1 : 1;
    if (a->lot != b->lot)
        return a->lot < b->lot ? -1 : 1;
    return a->agent != b->agent ? (a->agent > b->agent) - (a->agent < b->agent)
                                : (a->index > b->index) - (a->index < b->index);
}

static struct entry entry_of(const struct kerb_plan *plan, uint32_t index)
{
    const struct kerb_piece *piece = kerb_case_piece(plan->replay, &plan->replay->cases.items[index]);
    struct kerb_random random = kerb_random_for(
        (uint64_t)plan->settings.seed, kerb_digest(0, piece->id, strlen(piece->id)), KERB_DRAW_SHUFFLE);
    bool as_car =
        !kerb_fits_lanes(plan->replay->settings.model) && KERB_KIND_BIT(piece->kind) & KERB_MOTOR_KINDS;
    return (struct entry){plan->settings.per_driver ? 0 : kerb_random_bits(&random), piece->agent, index,
                          as_car ? KERB_CAR : piece->kind};
}

static bool add_block(struct kerb_plan *plan, const struct entry *entries, uint32_t count,
                      struct kerb_warnings *warnings)
{
    const struct kerb_fit_settings *settings = &plan->settings;
    enum kerb_kind kind = entries->kind;
    uint32_t parameter_count = plan->fit_parameters[kind].count;
    if (!settings->evaluate && parameter_count == 0)
        return true;
    if (!settings->evaluate && !kerb_fits_lanes(plan->replay->settings.model) && count < FEWEST_TO_FIT) {
        kerb_warn(warnings, "a kind has too few windows to be fitted", "%s, %u", kerb_kind_name(kind), count);
        return true;
    }
    const char *id = kerb_case_piece(plan->replay, &plan->replay->cases.items[entries->index])->id;
    if (!KERB_PUSH(plan->blocks, (struct kerb_block_plan){kind, settings->per_driver ? id : NULL,
                                                          plan->fit_parameters[kind].items,
                                                          .parameter_count = parameter_count}))
        return false;
    struct kerb_block_plan *block = &plan->blocks.items[plan->blocks.count - 1];
    uint32_t agents = 1;
    for (uint32_t i = 1; i < count; i++)
        agents += entries[i].agent != entries[i - 1].agent;
    double held = kerb_min(ceil(settings->holdout * agents - 1e-9), agents - 1);
    held = held < FEWEST_TO_HOLD_OUT ? 0 : held;
    for (uint32_t i = 0, agent = 0; i < count; i++) {
        agent += i > 0 && entries[i].agent != entries[i - 1].agent;
        struct kerb_indices *cases = settings->evaluate || agent < held ? &block->held_out : &block->fitted;
        if ((settings->evaluate || cases->count < settings->sample) && !KERB_PUSH(*cases, entries[i].index))
            return false;
    }
    return true;
}

static bool add_blocks(struct kerb_plan *plan, struct kerb_warnings *warnings)
{
    struct entry *entries = NULL;
    if (!KERB_ALLOCATE(entries, plan->replay->cases.count))
        return false;
    uint32_t count = 0;
    for (uint32_t i = 0; i < plan->replay->cases.count; i++)
        if (plan->replay->cases.items[i].scored)
            entries[count++] = entry_of(plan, i);
    qsort(entries, count, sizeof *entries, compare_entries);
    bool ok = true;
    for (uint32_t start = 0, end = 1; ok && end <= count; end++)
        if (end == count || entries[end].kind != entries[start].kind ||
            (plan->settings.per_driver && entries[end].agent != entries[start].agent)) {
            ok = add_block(plan, entries + start, end - start, warnings);
            start = end;
        }
    free(entries);
    return ok;
}

bool kerb_plan_make(struct kerb_plan *plan, const struct kerb_replay *replay,
                    const struct kerb_parameters *start, const struct kerb_fit_settings *settings,
                    struct kerb_warnings *warnings, struct kerb_error *error)
{
    *plan = (struct kerb_plan){replay, *settings, *start,
                               .rounds = (uint32_t)(settings->grid ? settings->grid : settings->starts)};
    plan->rounds = settings->evaluate ? 1 : plan->rounds;
    if (!settings->evaluate && !kerb_plan_choose_fit_parameters(plan, error))
        return false;
    if (!add_blocks(plan, warnings))
        return KERB_NO_MEMORY(error);
    return plan->blocks.count > 0 ||
           KERB_FAIL(error,
                     "%s: there are too few tracks of the kinds whose parameters "
                     "are to be fitted, and in an area each needs %d windows of 1.5 s: "
                     "give more tracks, or check --fit and the kinds",
                     kerb_track_name(replay->recording->reader), FEWEST_TO_FIT);
}

void kerb_plan_free(struct kerb_plan *plan)
{
    for (uint32_t i = 0; i < plan->blocks.count; i++) {
        free(plan->blocks.items[i].fitted.items);
        free(plan->blocks.items[i].held_out.items);
    }
    for (int kind = 0; kind < KERB_KIND_COUNT; kind++)
        free(plan->fit_parameters[kind].items);
    free(plan->blocks.items);
    *plan = (struct kerb_plan){0};
}

struct kerb_parameters kerb_plan_parameters(const struct kerb_plan *plan, const struct kerb_block_plan *block,
                                            const double *scaled_values)
{
    struct kerb_parameters parameters = plan->start;
    struct kerb_error unused; /* the bounds lie within the declared range */
    for (uint32_t i = 0; i < block->parameter_count; i++)
        (void)kerb_parameter_set(&parameters, &block->fit_parameters[i].parameter,
                                 kerb_fit_parameter_value(&block->fit_parameters[i], scaled_values[i]),
                                 &unused);
    return parameters;
}

bool kerb_starts_agent(const struct kerb_replay *replay, const struct kerb_indices *cases, uint32_t index)
{
    return index == 0 || kerb_case_piece(replay, &replay->cases.items[cases->items[index]])->agent !=
                             kerb_case_piece(replay, &replay->cases.items[cases->items[index - 1]])->agent;
}

double kerb_mean_error(const struct kerb_replay *replay, const uint32_t *cases, uint32_t count,
                       const struct kerb_parameters *parameters, enum kerb_forecaster forecaster, int threads)
{
    /* Whole numbers add up alike in any order. */
    const double quantum = 0x1p-32;
    const double worst = 1e3;
    int64_t sum = 0;
#pragma omp parallel for schedule(dynamic, CHUNK) reduction(+ : sum) num_threads(threads) if (threads > 1 && count > CHUNK)
    for (uint32_t i = 0; i < count; i++)
        sum += (int64_t)(kerb_min(kerb_case_error(replay, &replay->cases.items[cases[i]], parameters,
                                                  forecaster, NULL),
                                  worst) /
                         quantum);
    return (double)sum * quantum / count;
}
