#include "calib/plan.h"
#include "calib/site_fixture.h"

#include <criterion/criterion.h>

static struct kerb_vec abreast(uint32_t agent, double time)
{
    return (struct kerb_vec){time, 0.7 * agent};
}

Test(plan, holds_out_whole_agents_and_leaves_out_idle_parameters)
{
    struct kerb_test_site site;
    struct kerb_plan plan;
    struct kerb_error error;
    const char *held[] = {"pedestrian.relaxation=1"};
    const struct kerb_fit_settings settings = {
        .held = {held, 1, 1}, .holdout = 0.2, .sample = 1000, .starts = 1};
    kerb_test_site_open(&site, KERB_FIT_SHARED, KERB_PEDESTRIAN, 25, abreast);
    kerb_expect_success(kerb_plan_make(&plan, &site.replay, &site.parameters, &settings, NULL, &error),
                        &error);
    const struct kerb_block_plan *block = plan.blocks.items;
    cr_assert_eq(plan.blocks.count, 1);
    cr_assert_eq(block->held_out.count, 5 * 6);
    cr_assert_eq(block->fitted.count, 20 * 6);
    for (uint32_t i = 0; i < block->held_out.count * block->fitted.count; i++)
        cr_assert_neq(block->held_out.items[i % 30] / 6, block->fitted.items[i / 30] / 6);
    for (const struct kerb_fit_parameter *fit_parameter = block->fit_parameters;
         fit_parameter < block->fit_parameters + block->parameter_count; fit_parameter++) {
        cr_assert_str_neq(fit_parameter->parameter.name, "pedestrian.relaxation");
        cr_assert_str_neq(fit_parameter->parameter.name, "pedestrian.from_car_strength");
        cr_assert_eq(kerb_fit_parameter_value(fit_parameter, 0), fit_parameter->parameter.least);
        cr_assert_eq(kerb_fit_parameter_value(fit_parameter, 1), fit_parameter->parameter.most);
        cr_assert_float_eq(
            kerb_fit_parameter_scaled(fit_parameter, kerb_fit_parameter_value(fit_parameter, 0.3)), 0.3,
            1e-9);
    }
    cr_assert_eq(kerb_mean_error(&site.replay, block->fitted.items, 96, &site.parameters, KERB_BY_MODEL, 1),
                 kerb_mean_error(&site.replay, block->fitted.items, 96, &site.parameters, KERB_BY_MODEL, 3));
    kerb_plan_free(&plan);
    kerb_test_site_free(&site);
}
