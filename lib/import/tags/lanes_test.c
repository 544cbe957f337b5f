#include "import/tags/tags_fixture.h"

#include <criterion/criterion.h>

#define STREET "highway=primary, "

Test(lane_tags, counts_are_read_derived_or_reconciled)
{
    const struct {
        const char *tags;
        int forward, backward;
        const char *warning;
    } cases[] = {
        {STREET, 1, 1, NULL},
        {"highway=motorway", 2, 0, NULL},
        {"highway=motorway_link, oneway=yes", 1, 0, NULL},
        {STREET "lanes=4", 2, 2, NULL},
        {STREET "lanes=3, oneway=-1", 0, 3, NULL},
        {STREET "lanes=3, lanes:backward=2", 1, 2, NULL},
        {STREET "lanes:forward=2", 2, 1, NULL},
        {STREET "lanes=5, lanes:both_ways=1", 2, 2, NULL},
        {STREET "lanes=3, turn:lanes:backward=left|through", 1, 2, NULL},
        {STREET "oneway=yes, turn:lanes=left||right", 3, 0, NULL},
        {STREET "lanes=3, oneway=yes, oneway:bus=no", 2, 1, NULL},
        {STREET "lanes=1, oneway=yes, oneway:psv=no", 1, 1, NULL},
        {STREET "lanes=3, turn:lanes:both_ways=left", 1, 1, NULL},
        {STREET "psv:lanes:backward=yes|designated", 1, 2, NULL},
        {STREET "lanes=4, turn:lanes:forward=through|through|right, bicycle:lanes:forward=no|designated|yes",
         2, 2, NULL},
        {STREET "oneway=yes, lanes=3, bicycle:lanes=no|no|designated, vehicle:lanes=yes|yes|no", 2, 0, NULL},
        {STREET "oneway=yes, lanes=3, access:lanes=yes|yes|no", 2, 0, NULL},
        {STREET "lanes=4, lanes:forward=2, lanes:backward=2, access:lanes=no|yes|yes|yes", 2, 1, NULL},
        {STREET "lanes=2;3", 1, 1, NULL},
        {STREET "lanes=3", 2, 1, "odd lane"},
        {STREET "lanes=2, lanes:forward=2, lanes:backward=2", 2, 2, "contradict"},
        {STREET "lanes=2, lanes:forward=3", 3, 1, "contradict"},
        {STREET "lanes=2, lanes:forward=3, oneway=yes", 3, 0, "contradict"},
        {STREET "lanes=0", 1, 1, "no sense"},
        {STREET "lanes=-2", 1, 1, "no sense"},
        {STREET "lanes=two", 1, 1, "no sense"},
        {STREET "lanes=99999999999", 1, 1, "no sense"},
        {STREET "lanes=12, oneway=yes", 8, 0, "beyond eight"},
        {STREET "lanes=2, oneway=yes, turn:lanes=left|left|through", 2, 0, "turn lanes"},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        struct kerb_edge edge = kerb_edge_of(cases[i].tags);
        cr_expect_eq(edge.directions[KERB_FORWARD].lanes, cases[i].forward, "%s", cases[i].tags);
        cr_expect_eq(edge.directions[KERB_BACKWARD].lanes, cases[i].backward, "%s", cases[i].tags);
        cr_expect_eq(kerb_warned(cases[i].warning ? cases[i].warning : ""), cases[i].warning != NULL, "%s",
                     cases[i].tags);
        cr_expect_eq(edge.flags & KERB_EDGE_SINGLE_TRACK, 0, "%s", cases[i].tags);
    }
}

Test(lane_tags, one_lane_for_both_directions_is_a_single_track)
{
    const char *const cases[] = {STREET "lanes=1", STREET "lanes=1, lanes:both_ways=1",
                                 STREET "oneway=alternating"};
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        struct kerb_edge edge = kerb_edge_of(cases[i]);
        cr_expect_eq(edge.flags, KERB_EDGE_SINGLE_TRACK | KERB_EDGE_GUESSED_SPEED, "%s", cases[i]);
        cr_expect(edge.directions[KERB_FORWARD].lanes == 1 && edge.directions[KERB_BACKWARD].lanes == 1);
    }
}

Test(lane_tags, arrows_run_from_the_drivers_left)
{
    struct kerb_edge edge = kerb_edge_of(
        STREET "turn:lanes:forward=reverse;left|none|through;slight_right, turn:lanes:backward=|sharp_right");
    const uint8_t forward[KERB_MAX_LANES] = {KERB_ARROW_REVERSE | KERB_ARROW_LEFT, 0,
                                             KERB_ARROW_THROUGH | KERB_ARROW_SLIGHT_RIGHT};
    const uint8_t backward[KERB_MAX_LANES] = {0, KERB_ARROW_SHARP_RIGHT};
    cr_expect_arr_eq(edge.directions[KERB_FORWARD].arrows, forward, sizeof forward);
    cr_expect_arr_eq(edge.directions[KERB_BACKWARD].arrows, backward, sizeof backward);
}

Test(lane_tags, width_is_shared_out_within_limits)
{
    cr_expect_float_eq(kerb_edge_of(STREET "width=6.8 m").lane_width, 3.4, 1e-6);
    cr_expect_float_eq(kerb_edge_of(STREET "width=22'").lane_width, 3.3528, 1e-6);
    cr_expect_float_eq(kerb_edge_of(STREET "width=2").lane_width, 3, 1e-6);
    cr_expect_float_eq(kerb_edge_of(STREET "width=20").lane_width, 3.75, 1e-6);
    cr_expect_float_eq(kerb_edge_of("highway=service, width=narrow").lane_width, 3, 1e-6);
}

Test(lane_tags, markings_skip_a_cycle_lane_and_outlast_a_lane_that_nobody_uses)
{
    struct kerb_direction way =
        kerb_edge_of(
            STREET
            "oneway=yes, lanes=3, turn:lanes=left|through|through|right, bicycle:lanes=yes|no|designated|yes")
            .directions[KERB_FORWARD];
    const uint8_t arrows[KERB_MAX_LANES] = {KERB_ARROW_LEFT, KERB_ARROW_THROUGH, KERB_ARROW_RIGHT};
    cr_expect_arr_eq(way.arrows, arrows, sizeof arrows);
    cr_expect_eq(way.cycle_lane, KERB_CYCLE_PAINTED);
    way = kerb_edge_of(STREET "oneway=yes, access:lanes=no|yes|yes, turn:lanes=||merge_to_left")
              .directions[KERB_FORWARD];
    cr_expect(way.lanes == 2 && way.ending == 2);
    cr_expect_eq(kerb_warned(""), 0);
}

Test(lane_tags, solid_lines_lie_between_lanes_and_down_the_centre)
{
    const struct {
        const char *tags;
        unsigned left, right, backward_left;
    } cases[] = {
        {STREET "oneway=yes, change:lanes=no|no", 2, 1, 0},
        {STREET "oneway=yes, change:lanes=yes|not_left|only_left", 2, 0, 0},
        {STREET "oneway=yes, lanes=3, change=no", 6, 3, 0},
        {STREET "change:lanes:forward=not_left|yes", 1, 0, 0},
        {STREET "overtaking=no", 1, 0, 1},
        {STREET "overtaking=forward", 0, 0, 1},
        {STREET "overtaking=no, overtaking:backward=yes", 1, 0, 0},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        struct kerb_edge edge = kerb_edge_of(cases[i].tags);
        cr_expect(edge.directions[KERB_FORWARD].solid_left == cases[i].left &&
                      edge.directions[KERB_FORWARD].solid_right == cases[i].right &&
                      edge.directions[KERB_BACKWARD].solid_left == cases[i].backward_left,
                  "%s", cases[i].tags);
    }
}
