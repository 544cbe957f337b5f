#include "layout/lanes_fixture.h"

#include <criterion/criterion.h>

TestSuite(queue_storage, .fini = kerb_forget_lanes);

Test(queue_storage, a_vehicle_in_it_is_clear_of_the_crossing_road_and_large_ones_wait_further_back)
{
    kerb_lay(KERB_CROSSROADS("", "highway=residential", "highway=residential"), KERB_DRIVE_RIGHT);
    const struct kerb_lane *lane = &laid.lanes.items[kerb_link_along(1, 5)->first_lane];
    double small = kerb_shape_at(&laid, &lane->shape, lane->storage[KERB_STORAGE_SMALL_ALONE].to).x +
                   KERB_SMALL_LENGTH / 2;
    double large =
        kerb_shape_at(&laid, &lane->shape, lane->storage[KERB_STORAGE_LARGE].to).x + KERB_LARGE_LENGTH / 2;
    cr_expect(small < -3 && small > -9, "%g", small);
    cr_expect(large < small && large > -20, "%g", large);
}

Test(queue_storage, at_signals_every_size_stops_at_one_line_whoever_else_is_about)
{
    for (enum kerb_side side = KERB_DRIVE_RIGHT; side <= KERB_DRIVE_LEFT; side++) {
        kerb_lay(KERB_CROSSROADS("highway=traffic_signals", "highway=secondary", "highway=secondary"), side);
        const struct kerb_lane *lane = &laid.lanes.items[kerb_link_along(1, 5)->first_lane];
        float line = kerb_stop_line(lane);
        cr_expect(line < lane->shape.length - 3 && line >= lane->shape.length - KERB_LONGEST_SETBACK, "%g",
                  line);
        cr_expect_float_eq(lane->storage[KERB_STORAGE_SMALL_ALONE].to + KERB_SMALL_LENGTH / 2, line, 0.01);
        cr_expect_float_eq(lane->storage[KERB_STORAGE_SMALL_AMONG_LARGE].to + KERB_SMALL_LENGTH / 2, line,
                           0.01);
        cr_expect_float_eq(lane->storage[KERB_STORAGE_LARGE].to + KERB_LARGE_LENGTH / 2, line, 0.01);
        kerb_forget_lanes();
    }
}

#define OVERPASS(tags)                                                                                       \
    "n1 -200 0\nn2 200 0\nn3 100 -200\nn4 100 200\nw1 1 2: highway=primary\nw2 3 4: highway=primary" tags "\n"

Test(queue_storage, a_bridge_takes_nothing_from_the_road_below_but_a_crossing_without_a_node_does)
{
    kerb_lay(OVERPASS(", bridge=yes, layer=1"), KERB_DRIVE_RIGHT);
    cr_expect_gt(laid.lanes.items[kerb_link_along(1, 2)->first_lane].storage[KERB_STORAGE_LARGE].to, 360);
    kerb_lay(OVERPASS(""), KERB_DRIVE_RIGHT);
    cr_expect_lt(laid.lanes.items[kerb_link_along(1, 2)->first_lane].storage[KERB_STORAGE_SMALL_ALONE].to,
                 295);
}
