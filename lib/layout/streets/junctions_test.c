#include "layout/lanes_fixture.h"

#include <criterion/criterion.h>

TestSuite(junctions, .fini = kerb_forget_lanes);

Test(junctions, two_divided_roads_cross_at_one_junction_with_one_controller)
{
    kerb_lay(KERB_DIVIDED_CROSSING("highway=traffic_signals"), KERB_DRIVE_RIGHT);
    cr_expect_eq(laid.links.count, 8);
    cr_assert_eq(laid.controllers.count, 1);
    cr_expect_eq(laid.junctions.items[laid.controllers.items->junction].connection_count,
                 laid.connections.count);
}

Test(junctions, a_link_too_short_for_a_car_is_absorbed_and_a_longer_one_is_not)
{
#define STAGGERED(apart)                                                                                     \
    "n1 -200 0\nn2 0 0\nn3 " apart " 0\nn4 200 0\nn5 0 200\nn6 " apart                                       \
    " -200\nw1 1 2 3 4: highway=tertiary\nw2 2 5: highway=residential\nw3 3 6: highway=residential\n"
    kerb_lay(STAGGERED("12"), KERB_DRIVE_RIGHT);
    cr_expect_not_null(kerb_connection_from(kerb_link_along(5, 2), 0, kerb_link_along(3, 6)));
    kerb_lay(STAGGERED("40"), KERB_DRIVE_RIGHT);
    cr_expect_null(kerb_connection_from(kerb_link_along(5, 2), 0, kerb_link_along(3, 6)));
    cr_expect_not_null(kerb_connection_from(kerb_link_along(5, 2), 0, kerb_link_along(2, 3)));
}
