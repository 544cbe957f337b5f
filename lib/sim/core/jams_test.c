#include "sim/core/jams.h"

#include <criterion/criterion.h>

Test(jams, delays_build_and_fade_and_the_worst_are_ranked)
{
    struct kerb_jams jams;
    cr_assert(kerb_jams_create(&jams, 4, 20, 0.5));
    kerb_jams_note_slow(&jams, 0, 20);
    kerb_jams_note_slow(&jams, 1, 125);
    kerb_jams_note_slow(&jams, 2, 100);
    kerb_jams_note_waiting(&jams, 2, 95);
    kerb_jams_close_survey(&jams);
    cr_expect(jams.delays[0] == 0 && jams.delays[1] > 29.9 && jams.delays[1] < 30.1);
    struct kerb_jam worst[1];
    cr_assert_eq(kerb_jams_rank(&jams, worst, 1), 1);
    cr_expect(worst->link == 2 && worst->lost_seconds == 20 && worst->longest_wait == 100);
    for (int survey = 0; survey < 10; survey++)
        kerb_jams_close_survey(&jams);
    cr_expect(jams.delays[1] == 0 && jams.delayed.count == 0);
    kerb_jams_free(&jams);
}
