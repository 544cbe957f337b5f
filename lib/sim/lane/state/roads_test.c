#include "sim/core/drive_fixture.h"

#include "sim/lane/state/roads.h"

#include <criterion/criterion.h>

TestSuite(lane_roads, .fini = kerb_forget_drive);

/* Nobody changes lane on a sharp one, where it is further out. */
Test(lane_roads, the_rough_position_abreast_is_within_half_a_metre_round_a_gentle_bend)
{
    kerb_lay(
        "n1 0 0\nn2 300 0\nn3 326 3\nn4 350 13\nn5 371 29\nn6 387 50\nn7 397 74\nn8 400 100\nn9 400 400\n"
        "w1 1 2 3 4 5 6 7 8 9: highway=trunk, oneway=yes, lanes=3\n",
        KERB_DRIVE_RIGHT);
    struct kerb_junctions junctions;
    struct kerb_error error;
    struct roads roads;
    cr_assert(kerb_junctions_create(&junctions, kerb_bare_core(), &error) &&
              kerb_roads_create(&roads, &junctions));
    const struct lane *middle = &roads.lanes[1];
    cr_assert_gt(fabsf(middle->length - middle[1].length), 4);
    for (int position = 0; (float)position < middle->length; position += 3)
        for (int side = -1; side <= 1; side += 2)
            cr_assert_float_eq(roughly_abreast(&roads, middle, position, side),
                               kerb_lane_abreast(&laid, 1, position, (uint32_t)(1 + side)), 0.5);
    kerb_roads_free(&roads);
    kerb_junctions_free(&junctions);
}
