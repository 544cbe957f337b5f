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

Test(search, stopped_again_and_again_it_ends_where_it_would_have)
{
    struct kerb_test_site site;
    struct kerb_plan plan;
    struct kerb_error error;
    kerb_test_site_open(&site, KERB_FIT_IDM, KERB_CAR, 3, surging);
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
