#include "layout/lanes_fixture.h"

#include <criterion/criterion.h>

TestSuite(bans, .fini = kerb_forget_lanes);

static unsigned kinds_from_the_west(int64_t corner, int64_t end)
{
    const struct kerb_connection *connection =
        kerb_connection_from(kerb_link_along(11, 1), 0, kerb_link_along(corner, end));
    return connection ? connection->access : 0;
}

Test(bans, a_turn_via_a_way_stays_banned_in_a_merged_junction_except_for_buses)
{
    kerb_lay(KERB_DIVIDED_CROSSING(
                 "") "r1 w1@from w2@via w5@to: type=restriction, restriction=no_left_turn, except=psv\n",
             KERB_DRIVE_RIGHT);
    cr_expect_eq(kinds_from_the_west(3, 14), KERB_KIND_BIT(KERB_BUS));
    cr_expect_eq(kinds_from_the_west(4, 16), KERB_KIND_BIT(KERB_BUS));
    cr_expect_eq(kinds_from_the_west(2, 12), KERB_VEHICLE_KINDS);
    cr_expect_not_null(kerb_connection_from(kerb_link_along(13, 2), 0, kerb_link_along(3, 14)));
}

Test(bans, an_only_restriction_at_an_inner_node_bans_the_rest)
{
    kerb_lay(
        KERB_DIVIDED_CROSSING("") "r1 w2@from n2@via w3@to: type=restriction, restriction=only_straight_on\n",
        KERB_DRIVE_RIGHT);
    cr_expect(kinds_from_the_west(2, 12) && kinds_from_the_west(1, 18) && !kinds_from_the_west(3, 14));
}

Test(bans, a_restriction_across_two_junctions_bans_the_three_links)
{
    kerb_lay("n1 0 0\nn2 100 0\nn3 200 0\nn4 300 0\nn5 100 100\nn6 200 100\nw1 1 2: highway=primary\nw2 2 3: "
             "highway=primary\nw3 3 4: highway=primary\n"
             "w4 5 2: highway=primary\nw5 3 6: highway=primary\nr1 w4@from w2@via w5@to: type=restriction, "
             "restriction=no_u_turn\n",
             KERB_DRIVE_RIGHT);
    cr_assert(laid.bans.count == 1 && laid.ban_links.count == 3);
    const struct kerb_link *expected[] = {kerb_link_along(5, 2), kerb_link_along(2, 3),
                                          kerb_link_along(3, 6)};
    for (int i = 0; i < 3; i++)
        cr_expect_eq(laid.links.items + laid.ban_links.items[i], expected[i]);
}
