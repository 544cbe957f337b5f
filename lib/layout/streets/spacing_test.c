#include "layout/lanes_fixture.h"

#include <criterion/criterion.h>

TestSuite(spacing, .fini = kerb_forget_lanes);

Test(spacing, carriageways_mapped_too_close_move_apart_without_a_step_at_a_node)
{
    kerb_lay("n1 0 1\nn2 300 1\nn3 0 -1\nn4 300 -1\nn5 600 -1\nw1 2 1: highway=primary, oneway=yes, lanes=2\n"
             "w2 3 4: highway=primary, oneway=yes, lanes=2\nw3 4 5: highway=primary, oneway=yes, lanes=2, "
             "bicycle=no\n",
             KERB_DRIVE_RIGHT);
    const struct kerb_lane *west = &laid.lanes.items[kerb_link_along(2, 1)->first_lane + 1];
    const struct kerb_lane *east = &laid.lanes.items[kerb_link_along(3, 4)->first_lane + 1];
    cr_expect_gt(kerb_shape_at(&laid, &west->shape, 150).y - kerb_shape_at(&laid, &east->shape, 150).y,
                 KERB_LARGE_WIDTH);
    cr_expect_gt(east->storage[KERB_STORAGE_LARGE].to - east->storage[KERB_STORAGE_LARGE].from, 250);
    cr_expect_eq(kerb_connection_from(kerb_link_along(3, 4), 0, kerb_link_along(4, 5))->curvature, 0);
}
