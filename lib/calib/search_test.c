#include "calib/search.h"
#include "calib/site_fixture.h"

#include <criterion/criterion.h>
#include <stdlib.h>

static struct kerb_vec surging(uint32_t agent, double time)
{
    return (struct kerb_vec){20.0 * agent + 10 * time + 3 * sin(0.6 * time + 0.7 * agent), 0};
}

static bool while_allowed(void *context, const struct kerb_task *task)
{
    (void)task;
    return --*(int *)context > 0;
}

static struct kerb_vec strolling(uint32_t agent, double time)
{
    return (struct kerb_vec){1.3 * time + 0.3 * sin(time), 0.7 * agent};
}

static void stop_again_and_again(enum kerb_fitted_model model, enum kerb_kind kind, kerb_test_motion *motion)
{
    struct kerb_test_site site;
    struct kerb_plan plan;
    struct kerb_error error;
    kerb_test_site_open(&site, model, kind, 3, motion);
    cr_assert(kerb_plan_make(&plan, &site.replay, &site.parameters,
                             &(struct kerb_fit_settings){.sample = 9, .starts = 1, .effort = 5}, NULL,
                             &error));
    int allowed = INT32_MAX;
    struct kerb_task whole = {&plan, .threads = 1, .go_on = while_allowed, .context = &allowed};
    struct kerb_task broken = whole;
    cr_assert(kerb_task_search(&whole) && whole.complete);
    cr_assert_lt(whole.objective, whole.trail.items[0]);
    uint32_t goes = 0;
    for (; !broken.complete; goes++) {
        allowed = 7;
        cr_assert(kerb_task_search(&broken));
    }
    cr_assert_eq(goes, whole.evaluations / 7 + 1);
    cr_assert_eq(broken.objective, whole.objective);
    for (uint32_t i = 0; i < plan.blocks.items->parameter_count; i++)
        cr_assert_eq(broken.scaled_values[i], whole.scaled_values[i]);
    free(whole.trail.items);
    free(broken.trail.items);
    kerb_plan_free(&plan);
    kerb_test_site_free(&site);
}

Test(search, stopped_again_and_again_it_ends_where_it_would_have)
{
    stop_again_and_again(KERB_FIT_IDM, KERB_CAR, surging);
    stop_again_and_again(KERB_FIT_SHARED, KERB_PEDESTRIAN, strolling);
}

static struct kerb_vec apart(uint32_t agent, double time)
{
    return (struct kerb_vec){strolling(0, time + agent).x, 20.0 * agent};
}

Test(search, what_the_tracks_say_nothing_of_stays_at_its_default)
{
    struct kerb_test_site site;
    struct kerb_plan plan;
    struct kerb_error error;
    kerb_test_site_open(&site, KERB_FIT_SHARED, KERB_PEDESTRIAN, 4, apart);
    cr_assert(kerb_plan_make(&plan, &site.replay, &site.parameters,
                             &(struct kerb_fit_settings){.sample = 99, .starts = 2, .effort = 20}, NULL,
                             &error));
    for (uint32_t number = 0; number < 2; number++) {
        int allowed = INT32_MAX;
        struct kerb_task task = {&plan, number, .threads = 1, .go_on = while_allowed, .context = &allowed};
        cr_assert(kerb_task_search(&task));
        struct kerb_area_parameters found =
            kerb_plan_parameters(&plan, plan.blocks.items, task.scaled_values).area;
        const struct kerb_area_parameters *start = &site.parameters.area;
        cr_expect_gt(found.walker.response, 0.2);
        cr_expect_float_eq(found.walker.headway, start->walker.headway, 1e-9);
        cr_expect_float_eq(found.movers[KERB_ON_FOOT].from[KERB_ON_FOOT].strength,
                           start->movers[KERB_ON_FOOT].from[KERB_ON_FOOT].strength, 1e-9);
        free(task.trail.items);
    }
    kerb_plan_free(&plan);
    kerb_test_site_free(&site);
}

/* How far the values move from their defaults with no lag to explain the tracks, as a sum of squares. */
static double stray_with(uint32_t agents)
{
    struct kerb_test_site site;
    struct kerb_plan plan;
    struct kerb_error error;
    kerb_test_site_open(&site, KERB_FIT_SHARED, KERB_PEDESTRIAN, agents, apart);
    const char *words[] = {"pedestrian.response=0"};
    const struct kerb_words held = {.items = words, .count = 1};
    cr_assert(kerb_plan_make(
        &plan, &site.replay, &site.parameters,
        &(struct kerb_fit_settings){.held = held, .sample = 999, .starts = 1, .effort = 20}, NULL, &error));
    int allowed = INT32_MAX;
    struct kerb_task task = {&plan, .threads = 1, .go_on = while_allowed, .context = &allowed};
    cr_assert(kerb_task_search(&task));
    double stray = 0;
    for (uint32_t k = 0; k < plan.blocks.items->parameter_count; k++) {
        const struct kerb_fit_parameter *one = &plan.blocks.items->fit_parameters[k];
        double moved = task.scaled_values[k] - kerb_fit_parameter_scaled(one, one->parameter.initial);
        stray += moved * moved;
    }
    free(task.trail.items);
    kerb_plan_free(&plan);
    kerb_test_site_free(&site);
    return stray;
}

Test(search, few_agents_move_the_values_less_than_many)
{
    cr_expect_lt(stray_with(2), stray_with(40) / 2);
}
