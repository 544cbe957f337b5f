#include "layout/lanes_fixture.h"

#include <criterion/criterion.h>

TestSuite(moves, .fini = kerb_forget_lanes);

Test(moves, vehicles_turn_round_at_a_dead_end_and_not_at_a_crossroads)
{
    kerb_lay(KERB_CROSSROADS("", "highway=residential", "highway=residential"), KERB_DRIVE_RIGHT);
    cr_expect_null(kerb_connection_from(kerb_link_along(1, 5), 0, kerb_link_along(5, 1)));
    const struct kerb_connection *back =
        kerb_connection_from(kerb_link_along(5, 1), 0, kerb_link_along(1, 5));
    cr_assert_not_null(back);
    cr_expect(back->turn == KERB_TURN_BACK && back->curvature < 1 / 3.5);
}

Test(moves, a_bollard_lets_only_bicycles_by_and_cars_turn_round)
{
    kerb_lay("n1 0 0\nn2 100 0: barrier=bollard\nn3 200 0\nw1 1 2 3: highway=residential\n",
             KERB_DRIVE_RIGHT);
    cr_expect_eq(kerb_connection_from(kerb_link_along(1, 2), 0, kerb_link_along(2, 3))->access,
                 KERB_KIND_BIT(KERB_BICYCLE));
    cr_expect(kerb_connection_from(kerb_link_along(1, 2), 0, kerb_link_along(2, 1))->access &
              KERB_KIND_BIT(KERB_CAR));
}

Test(moves, a_street_that_only_leads_on_to_a_private_one_has_a_turn_round)
{
    kerb_lay("n1 0 0\nn2 100 0\nn3 200 0\nw1 1 2: highway=residential\nw2 2 3: highway=residential, "
             "access=destination\n",
             KERB_DRIVE_LEFT);
    cr_expect_not_null(kerb_connection_from(kerb_link_along(1, 2), 0, kerb_link_along(2, 1)));
    cr_expect(kerb_link_along(2, 3)->local & KERB_KIND_BIT(KERB_CAR));
}

Test(moves, nobody_doubles_back_at_the_tip_of_a_slip_road_inside_a_junction)
{
    kerb_lay("n1 -200 0\nn2 0 0: highway=traffic_signals\nn3 200 0\nn4 0 24: highway=traffic_signals\nn5 0 "
             "200\nn6 90 0\nn7 8 6\nw1 1 2 6 3: highway=primary\nw2 2 4 5: highway=primary\nw3 6 7 4: "
             "highway=primary_link, oneway=yes\n",
             KERB_DRIVE_RIGHT);
    cr_expect_not_null(kerb_connection_from(kerb_link_along(6, 4), 0, kerb_link_along(4, 5)));
    cr_expect_null(kerb_connection_from(kerb_link_along(6, 4), 0, kerb_link_along(2, 1)));
}
