#include "layout/lanes_fixture.h"

#include <criterion/criterion.h>

TestSuite(streets, .fini = kerb_forget_lanes);

Test(streets, edges_with_the_same_lanes_are_one_link_that_keeps_each_speed_limit)
{
    kerb_lay("n1 0 0\nn2 300 0\nn3 600 0\nw1 1 2: highway=primary, maxspeed=72\nw2 2 3: highway=primary, "
             "maxspeed=36\n",
             KERB_DRIVE_RIGHT);
    const struct kerb_link *link = kerb_link_along(1, 2);
    cr_expect_eq(link, kerb_link_along(2, 3));
    const struct kerb_lane *lane = &laid.lanes.items[link->first_lane];
    cr_assert_eq(lane->speed_limit_count, 2);
    const struct kerb_speed_limit *limits = laid.speed_limits.items + lane->first_speed_limit;
    cr_expect(fabs(limits[0].speed_limit - 20.0) < 0.01 && fabs(limits[1].speed_limit - 10.0) < 0.01);
    cr_expect_float_eq(kerb_shape_at(&laid, &lane->shape, limits[1].from).x, 300, 3);
}

Test(streets, driveways_get_lanes_only_on_request)
{
    const char *map = "n1 0 0\nn2 100 0\nn3 200 0\nn4 100 60\nw1 1 2 3: highway=residential\nw2 2 4: "
                      "highway=service, service=driveway\n";
    kerb_lay(map, KERB_DRIVE_RIGHT);
    cr_expect_eq(laid.links.count, 2);
    lay_settings.driveways = true;
    kerb_lay(map, KERB_DRIVE_RIGHT);
    cr_expect_eq(laid.links.count, 6);
}

Test(streets, a_ring_that_meets_nothing_is_a_link_that_leads_into_itself)
{
    kerb_lay("n1 0 0\nn2 200 0\nn3 200 200\nn4 0 200\nw1 1 2 3 4 1: highway=primary, oneway=yes\n",
             KERB_DRIVE_RIGHT);
    cr_assert_eq(laid.links.count, 1);
    cr_expect_not_null(kerb_connection_from(laid.links.items, 0, laid.links.items));
}

Test(streets, a_roundabout_has_no_more_lanes_than_fit)
{
    kerb_lay_roundabout(6, 2, KERB_DRIVE_RIGHT);
    cr_expect_eq(kerb_link_along(11, 15)->lane_count, 1);
    kerb_lay_roundabout(20, 2, KERB_DRIVE_RIGHT);
    cr_expect_eq(kerb_link_along(11, 15)->lane_count, 2);
}
