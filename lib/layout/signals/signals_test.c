#include "layout/lanes_fixture.h"

#include <criterion/criterion.h>

TestSuite(signals, .fini = kerb_forget_lanes);

static uint32_t signal_bit(int64_t from, uint32_t lane, int64_t to)
{
    return 1U << kerb_connection_from(kerb_link_along(from, 5), lane, kerb_link_along(5, to))->signal;
}

Test(signals, opposite_approaches_share_a_stage_and_the_greater_road_has_the_first)
{
    kerb_lay(KERB_CROSSROADS("highway=traffic_signals", "highway=residential", "highway=primary"),
             KERB_DRIVE_RIGHT);
    cr_assert(laid.controllers.count == 1 && laid.phases.count == 2 && laid.controllers.items->actuated);
    cr_expect_eq(laid.phases.items[0].green, signal_bit(3, 0, 4) | signal_bit(4, 0, 3));
    cr_expect_eq(laid.phases.items[1].green, signal_bit(1, 0, 2) | signal_bit(2, 0, 1));
}

Test(signals, a_lane_for_turning_across_gets_a_protected_phase)
{
    lay_settings.fixed_time = true;
    kerb_lay(
        KERB_CROSSROADS("highway=traffic_signals",
                        "highway=primary, lanes=3, lanes:forward=2, turn:lanes:forward=left|through;right",
                        "highway=residential"),
        KERB_DRIVE_RIGHT);
    cr_assert(laid.phases.count == 3 && !laid.controllers.items->actuated);
    cr_expect_eq(laid.phases.items[1].green, signal_bit(1, 1, 4) | signal_bit(2, 1, 3));
    cr_expect_eq(laid.phases.items[1].green & (signal_bit(1, 0, 2) | signal_bit(2, 0, 1)), 0);
}

Test(signals, a_crossing_between_junctions_stops_both_directions_for_people_to_cross)
{
    kerb_lay("n1 -200 0\nn5 0 0: highway=crossing, crossing=traffic_signals\nn2 200 0\nw1 1 5 2: "
             "highway=primary\n",
             KERB_DRIVE_RIGHT);
    cr_assert(laid.controllers.count == 1 && laid.phases.count == 2);
    cr_expect_eq(laid.phases.items[0].green, signal_bit(1, 0, 2) | signal_bit(2, 0, 1));
    cr_expect(laid.phases.items[1].green == 0 && laid.phases.items[1].min_green > 6.5 / 1.2);
}
