#include "layout/lanes_fixture.h"

#include <criterion/criterion.h>

TestSuite(cuts, .fini = kerb_forget_lanes);

Test(cuts, a_single_track_has_passing_places_and_nobody_may_stand_between_them)
{
    kerb_lay("n1 0 0\nn2 700 0\nw1 1 2: highway=unclassified, lanes=1\n", KERB_DRIVE_RIGHT);
    uint32_t narrows = 0;
    for (const struct kerb_link *link = laid.links.items; link < KERB_END_OF(laid.links); link++) {
        const struct kerb_lane *lane = &laid.lanes.items[link->first_lane];
        bool narrow = link->flags & KERB_LINK_SINGLE_TRACK;
        narrows += narrow;
        cr_expect_eq(kerb_stretch_is_empty(lane->storage[KERB_STORAGE_SMALL_ALONE]), narrow);
        cr_expect_float_eq(fabs(kerb_shape_at(&laid, &lane->shape, lane->shape.length / 2).y),
                           narrow ? 0 : link->lane_width / 2, 0.05);
        cr_expect_leq(lane->shape.length, 121);
    }
    cr_expect_eq(narrows, 2 * 5);
}
