#include "export/view/run_summary_fixture.h"

#include <criterion/criterion.h>

TestSuite(frames, .init = kerb_default_summary, .fini = kerb_forget_summary);

Test(frames, thinning_keeps_evenly_spaced_frames_with_their_signals)
{
    struct kerb_frames *frames = &studied.frames;
    bool thinned = false;
    cr_assert(kerb_summarise_sample_run());
    cr_assert_eq(frames->actors.count, 3);
    cr_assert(kerb_frames_thin(frames, &thinned) && kerb_frames_thin(frames, &thinned) && thinned);
    cr_assert_eq(frames->kept.count, 3);
    cr_expect_eq(frames->kept.items[2].time, 9);
    cr_expect_eq(frames->colours.items[2], KERB_COLOUR_GREEN);
    cr_expect_eq(frames->colours.items[4], KERB_COLOUR_AMBER);
    cr_expect_eq(frames->actors.count, 2, "the pedestrian is in no frame that is left");
}

Test(frames, it_stays_within_its_room_as_it_is_filled)
{
    studied.frames.room = 500;
    cr_assert(kerb_summarise_sample_run());
    cr_expect_leq(studied.frames.stills.count * sizeof(struct kerb_still), 500);
    cr_assert_geq(studied.frames.kept.count, 2);
    for (uint32_t i = 0; i < studied.frames.kept.count; i++)
        cr_expect_eq(studied.frames.kept.items[i].time, 1 + (i << studied.frames.frame_shift));
}
