#include "layout/lanes_fixture.h"

#include <criterion/criterion.h>

TestSuite(lanes, .fini = kerb_forget_lanes);

Test(lanes, they_lie_on_the_driving_side_from_the_kerb_outwards)
{
    for (enum kerb_side side = KERB_DRIVE_RIGHT; side <= KERB_DRIVE_LEFT; side++) {
        kerb_lay("n1 0 0\nn2 300 0\nw1 1 2: highway=primary, lanes=4\n", side);
        const struct kerb_link *link = kerb_link_along(1, 2);
        for (uint32_t lane = 0; lane < 2; lane++) {
            struct kerb_station at =
                kerb_shape_at(&laid, &laid.lanes.items[link->first_lane + lane].shape, 100);
            cr_expect_float_eq(at.y, (side == KERB_DRIVE_LEFT ? 1 : -1) * (1.5 - lane) * link->lane_width,
                               0.02);
            cr_expect_float_eq(at.heading, 0, 1e-3);
        }
    }
}

Test(lanes, a_lane_has_as_many_whole_cells_as_fit_and_at_least_one)
{
    const char *map = "n1 0 0\nn2 100 0\nw1 1 2: highway=primary, oneway=yes\n";
    kerb_lay(map, KERB_DRIVE_RIGHT);
    cr_expect_eq(laid.lanes.items->shape.cell_count, 16);
    lay_settings.cell_length = 150;
    kerb_lay(map, KERB_DRIVE_RIGHT);
    cr_expect_eq(laid.lanes.items->shape.cell_count, 1);
}

Test(lanes, a_mapped_corner_becomes_a_bend_with_a_speed_limit_of_its_own)
{
    kerb_lay("n1 0 0\nn2 200 0\nn3 200 200\nw1 1 2 3: highway=primary, oneway=yes\n", KERB_DRIVE_RIGHT);
    const struct kerb_lane *lane = laid.lanes.items;
    const struct kerb_station *stations = laid.stations.items + lane->shape.first_station;
    for (uint32_t i = 1; i < lane->shape.station_count; i++)
        cr_expect_lt(fabsf(stations[i].heading - stations[i - 1].heading) /
                         (stations[i].position - stations[i - 1].position),
                     1 / 5.0);
    float sharpest = 0;
    for (uint32_t i = 0; i < lane->speed_limit_count; i++)
        sharpest = fmaxf(sharpest, laid.speed_limits.items[i].curvature);
    cr_expect(laid.speed_limits.items[0].curvature == 0 && sharpest > 0.08 && sharpest < 0.2, "%g", sharpest);
}
