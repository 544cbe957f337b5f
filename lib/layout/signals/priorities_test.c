#include "layout/lanes_fixture.h"

#include <criterion/criterion.h>

TestSuite(priorities, .fini = kerb_forget_lanes);

static const struct kerb_connection *connection(int64_t from, int64_t to)
{
    return kerb_connection_from(kerb_link_along(from, 5), 0, kerb_link_along(5, to));
}

Test(priorities, the_lesser_road_and_the_turn_across_give_way)
{
    kerb_lay(KERB_CROSSROADS("", "highway=primary", "highway=residential"), KERB_DRIVE_RIGHT);
    cr_expect(kerb_gives_way(connection(3, 4), connection(1, 2)) &&
              kerb_gives_way(connection(4, 3), connection(1, 2)) &&
              kerb_gives_way(connection(1, 4), connection(2, 1)));
    cr_expect(connection(1, 2)->flags == 0 && connection(3, 4)->flags & KERB_CONNECTION_LOOKS);
    kerb_lay(KERB_CROSSROADS("", "highway=primary", "highway=residential"), KERB_DRIVE_LEFT);
    cr_expect(kerb_gives_way(connection(1, 3), connection(2, 1)));
}

Test(priorities, equals_give_way_to_the_right)
{
    kerb_lay(KERB_CROSSROADS("", "highway=residential", "highway=residential"), KERB_DRIVE_RIGHT);
    cr_expect(kerb_gives_way(connection(1, 2), connection(3, 4)) &&
              kerb_gives_way(connection(4, 3), connection(1, 2)));
}

Test(priorities, a_sign_outweighs_the_class)
{
    kerb_lay("n1 -200 0\nn2 200 0\nn3 0 -200\nn4 0 200\nn5 0 0\nn6 -12 0: highway=stop, "
             "direction=forward\nn7 12 0: highway=give_way, direction=backward\n"
             "w1 1 6 5 7 2: highway=primary\nw2 3 5 4: highway=residential\n",
             KERB_DRIVE_RIGHT);
    cr_expect(kerb_gives_way(connection(1, 2), connection(4, 3)) &&
              kerb_gives_way(connection(2, 1), connection(3, 4)));
    cr_expect(connection(1, 2)->flags & KERB_CONNECTION_STOPS &&
              !(connection(2, 1)->flags & KERB_CONNECTION_STOPS));
}

Test(priorities, the_ring_has_priority_on_either_side)
{
    for (enum kerb_side side = KERB_DRIVE_RIGHT; side <= KERB_DRIVE_LEFT; side++) {
        kerb_lay_roundabout(20, 1, side);
        const struct kerb_link *onwards = kerb_link_along(11, side == KERB_DRIVE_RIGHT ? 15 : 23);
        const struct kerb_link *round = kerb_link_along(side == KERB_DRIVE_RIGHT ? 23 : 15, 11);
        cr_expect(kerb_gives_way(kerb_connection_from(kerb_link_along(1, 11), 0, onwards),
                                 kerb_connection_from(round, 0, onwards)));
    }
}

Test(priorities, a_mini_roundabout_gives_way_to_the_offside)
{
    kerb_lay(KERB_CROSSROADS("highway=mini_roundabout", "highway=primary", "highway=residential"),
             KERB_DRIVE_RIGHT);
    cr_expect(kerb_gives_way(connection(1, 2), connection(4, 3)) &&
              kerb_gives_way(connection(3, 4), connection(1, 2)));
}
