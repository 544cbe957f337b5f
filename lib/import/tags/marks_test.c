#include "import/tags/tags_fixture.h"

#include <criterion/criterion.h>

Test(node_tags, signals_signs_and_their_directions)
{
    const struct {
        const char *tags;
        int marks;
    } cases[] = {
        {"highway=traffic_signals, traffic_signals:direction=backward",
         KERB_MARK_SIGNAL | KERB_MARK_BACKWARD},
        {"highway=traffic_signals, traffic_signals=pedestrian_crossing", KERB_MARK_CROSSING},
        {"highway=traffic_signals, traffic_signals=emergency", 0},
        {"highway=crossing, crossing=traffic_signals", KERB_MARK_CROSSING},
        {"highway=crossing, crossing:signals=yes", KERB_MARK_CROSSING},
        {"highway=crossing, crossing=zebra", 0},
        {"highway=stop, stop=all", KERB_MARK_STOP | KERB_MARK_ALL_WAY},
        {"highway=give_way, direction=forward", KERB_MARK_GIVE_WAY | KERB_MARK_FORWARD},
        {"highway=stop, stop:direction=backward", KERB_MARK_STOP | KERB_MARK_BACKWARD},
        {"highway=give_way, direction=NE", KERB_MARK_GIVE_WAY},
        {"highway=mini_roundabout, direction=clockwise", KERB_MARK_MINI_ROUNDABOUT | KERB_MARK_CLOCKWISE},
        {"highway=speed_camera, direction=forward", 0},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++)
        cr_expect_eq(kerb_read_marks(kerb_tags_of(cases[i].tags)), cases[i].marks, "%s", cases[i].tags);
}
