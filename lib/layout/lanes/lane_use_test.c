#include "layout/lanes_fixture.h"

#include <criterion/criterion.h>

TestSuite(lane_use, .fini = kerb_forget_lanes);

#define FROM_THE_WEST(tags)                                                                                  \
    "n1 -200 0\nn2 200 0\nn3 0 -200\nn4 0 200\nn5 0 0\nw1 1 5: highway=primary, oneway=yes, lanes=3" tags    \
    "\nw2 5 2: highway=primary, oneway=yes, lanes=2\nw3 3 5 4: highway=primary\n"

static void expect_lanes(unsigned left, unsigned straight, unsigned right)
{
    cr_expect_eq(kerb_lanes_towards(kerb_link_along(1, 5), kerb_link_along(5, 4)), left);
    cr_expect_eq(kerb_lanes_towards(kerb_link_along(1, 5), kerb_link_along(5, 2)), straight);
    cr_expect_eq(kerb_lanes_towards(kerb_link_along(1, 5), kerb_link_along(5, 3)), right);
}

Test(lane_use, arrows_read_from_left_to_right_on_either_side)
{
    kerb_lay(FROM_THE_WEST(", turn:lanes=left|through|right"), KERB_DRIVE_RIGHT);
    expect_lanes(4, 2, 1);
    kerb_lay(FROM_THE_WEST(", turn:lanes=left|through|right"), KERB_DRIVE_LEFT);
    expect_lanes(1, 2, 4);
}

Test(lane_use, arrows_never_cut_off_an_exit)
{
    kerb_lay(FROM_THE_WEST(", turn:lanes=left|through|through"), KERB_DRIVE_RIGHT);
    expect_lanes(4, 3, 1);
}

Test(lane_use, without_arrows_a_spare_lane_is_for_turning_across)
{
    kerb_lay(FROM_THE_WEST(""), KERB_DRIVE_RIGHT);
    expect_lanes(4, 3, 1);
    kerb_lay(FROM_THE_WEST(""), KERB_DRIVE_LEFT);
    expect_lanes(1, 3, 4);
}
