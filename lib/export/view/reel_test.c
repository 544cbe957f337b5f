#include "export/view/study_fixture.h"

#include <criterion/criterion.h>

TestSuite(reel, .init = kerb_default_study, .fini = kerb_forget_study);

Test(reel, thinning_keeps_evenly_spaced_frames_with_their_signals)
{
    struct kerb_reel *reel = &studied.reel;
    bool thinned = false;
    cr_assert(kerb_study_sample_run());
    cr_assert_eq(reel->actors.count, 3);
    cr_assert(kerb_reel_thin(reel, &thinned) && kerb_reel_thin(reel, &thinned) && thinned);
    cr_assert_eq(reel->frames.count, 3);
    cr_expect_eq(reel->frames.items[2].time, 9);
    cr_expect_eq(reel->colours.items[2], KERB_COLOUR_GREEN);
    cr_expect_eq(reel->colours.items[4], KERB_COLOUR_AMBER);
    cr_expect_eq(reel->actors.count, 2, "the pedestrian is in no frame that is left");
}

Test(reel, it_stays_within_its_room_as_it_is_filled)
{
    studied.reel.room = 500;
    cr_assert(kerb_study_sample_run());
    cr_expect_leq(studied.reel.stills.count * sizeof(struct kerb_still), 500);
    cr_assert_geq(studied.reel.frames.count, 2);
    for (uint32_t i = 0; i < studied.reel.frames.count; i++)
        cr_expect_eq(studied.reel.frames.items[i].time, 1 + (i << studied.reel.frame_shift));
}
