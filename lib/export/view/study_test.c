#include "base/files/memory_fixture.h"
#include "export/view/study_fixture.h"

#include <criterion/criterion.h>

TestSuite(study, .init = kerb_default_study, .fini = kerb_forget_study);

Test(study, a_moment_between_frames_is_interpolated_and_its_trail_ends_there)
{
    studied.settings.at = 7.5;
    studied.settings.trails = 3;
    studied.settings.kinds = KERB_KIND_BIT(KERB_CAR);
    cr_assert(kerb_study_sample_run());
    const struct kerb_study *study = &studied.study;
    cr_assert_eq(study->bodies.count, 1);
    cr_expect_float_eq(study->bodies.items[0].sample.x, 112.5, 0.01);
    cr_expect_float_eq(study->pieces.items[study->pieces.count - 1].to.x, 112.5, 0.01);
    cr_expect_eq(study->colours[0], KERB_COLOUR_GREEN);
}

Test(study, a_moment_after_the_run_is_refused)
{
    studied.settings.at = 13;
    kerb_expect_refusal(kerb_study_sample_run(), &studied.error, "from 1 to 12 s");
}

Test(study, only_the_times_asked_for_are_counted)
{
    studied.settings.from = 3;
    studied.settings.to = 5;
    cr_assert(kerb_study_sample_run());
    cr_expect_eq(studied.study.speeds.total, 6);
    cr_expect_eq(studied.study.moment, 5);
    cr_expect_eq(studied.reel.frames.count, 3);
}

Test(study, a_time_space_line_keeps_its_slope_through_a_junction)
{
    studied.settings.chart = KERB_CHART_TIME_SPACE;
    studied.settings.kinds = KERB_KIND_BIT(KERB_CAR);
    cr_assert(kerb_study_sample_run());
    cr_assert_eq(studied.study.pieces.count, 9);
    for (uint32_t i = 0; i < studied.study.pieces.count; i++)
        cr_expect_float_eq(studied.study.pieces.items[i].to.y - studied.study.pieces.items[i].from.y, 10,
                           0.02);
}

Test(study, a_one_way_street_has_no_reverse)
{
    studied.settings.chart = KERB_CHART_TIME_SPACE;
    studied.settings.reverse = true;
    kerb_expect_refusal(kerb_study_sample_run(), &studied.error, "only one way");
}

Test(study, the_radius_reaches_the_nearer_edges)
{
    studied.settings.centre[0] = 100;
    studied.settings.centre[1] = 0;
    studied.settings.radius = 30;
    cr_assert(kerb_study_sample_run());
    cr_expect_float_eq(studied.study.place.north, 30, 1e-9);
    cr_expect_float_eq(studied.study.place.west, 60, 1e-9);
}
