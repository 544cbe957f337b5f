#include "base/files/memory_fixture.h"
#include "export/view/run_summary_fixture.h"

#include <criterion/criterion.h>

TestSuite(run_summary, .init = kerb_default_summary, .fini = kerb_forget_summary);

Test(run_summary, a_moment_between_frames_is_interpolated_and_its_trail_ends_there)
{
    studied.settings.at = 7.5;
    studied.settings.trails = 3;
    studied.settings.kinds = KERB_KIND_BIT(KERB_CAR);
    cr_assert(kerb_summarise_sample_run());
    const struct kerb_run_summary *summary = &studied.summary;
    cr_assert_eq(summary->bodies.count, 1);
    cr_expect_float_eq(summary->bodies.items[0].sample.x, 112.5, 0.01);
    cr_expect_float_eq(summary->pieces.items[summary->pieces.count - 1].to.x, 112.5, 0.01);
    cr_expect_eq(summary->colours[0], KERB_COLOUR_GREEN);
}

Test(run_summary, a_moment_after_the_run_is_refused)
{
    studied.settings.at = 13;
    kerb_expect_refusal(kerb_summarise_sample_run(), &studied.error, "from 1 to 12 s");
}

Test(run_summary, only_the_times_asked_for_are_counted)
{
    studied.settings.from = 3;
    studied.settings.to = 5;
    cr_assert(kerb_summarise_sample_run());
    cr_expect_eq(studied.summary.speeds.total, 6);
    cr_expect_eq(studied.summary.moment, 5);
    cr_expect_eq(studied.frames.kept.count, 3);
}

Test(run_summary, a_time_space_line_keeps_its_slope_through_a_junction)
{
    studied.settings.chart = KERB_CHART_TIME_SPACE;
    studied.settings.kinds = KERB_KIND_BIT(KERB_CAR);
    cr_assert(kerb_summarise_sample_run());
    cr_assert_eq(studied.summary.pieces.count, 9);
    for (uint32_t i = 0; i < studied.summary.pieces.count; i++)
        cr_expect_float_eq(studied.summary.pieces.items[i].to.y - studied.summary.pieces.items[i].from.y, 10,
                           0.02);
}

Test(run_summary, a_one_way_street_has_no_reverse)
{
    studied.settings.chart = KERB_CHART_TIME_SPACE;
    studied.settings.reverse = true;
    kerb_expect_refusal(kerb_summarise_sample_run(), &studied.error, "only one way");
}

Test(run_summary, the_radius_reaches_the_nearer_edges)
{
    studied.settings.centre[0] = 100;
    studied.settings.centre[1] = 0;
    studied.settings.radius = 30;
    cr_assert(kerb_summarise_sample_run());
    cr_expect_float_eq(studied.summary.place.north, 30, 1e-9);
    cr_expect_float_eq(studied.summary.place.west, 60, 1e-9);
}
