#include "layout/lanes_fixture.h"

#include <criterion/criterion.h>

TestSuite(lane_use, .fini = kerb_forget_lanes);

#define FROM_THE_WEST(tags)                                                                                  \
    "n1 -200 0\nn2 200 0\nn3 0 -200\nn4 0 200\nn5 0 0\nw1 1 5: highway=primary, oneway=yes, lanes=3" tags    \
    "\nw2 5 2: highway=primary, oneway=yes, lanes=2\nw3 3 5 4: highway=primary\n"

static void expect_lanes(unsigned left, unsigned straight, unsigned right)
{
    cr_expect_eq(kerb_lanes_towards(kerb_link_along(1, 5), kerb_link_along(5, 4)), left);
    cr_expect_eq(kerb_lanes_towards(kerb_link_along(1, 5), kerb_link_along(5, 2)), straight);
    cr_expect_eq(kerb_lanes_towards(kerb_link_along(1, 5), kerb_link_along(5, 3)), right);
}

Test(lane_use, arrows_read_from_left_to_right_on_either_side)
{
    kerb_lay(FROM_THE_WEST(", turn:lanes=left|through|right"), KERB_DRIVE_RIGHT);
    expect_lanes(4, 2, 1);
    kerb_lay(FROM_THE_WEST(", turn:lanes=left|through|right"), KERB_DRIVE_LEFT);
    expect_lanes(1, 2, 4);
}

Test(lane_use, arrows_never_cut_off_an_exit)
{
    kerb_lay(FROM_THE_WEST(", turn:lanes=left|through|through"), KERB_DRIVE_RIGHT);
    expect_lanes(4, 3, 1);
}

Test(lane_use, without_arrows_a_spare_lane_is_for_turning_across)
{
    kerb_lay(FROM_THE_WEST(""), KERB_DRIVE_RIGHT);
    expect_lanes(4, 3, 1);
    kerb_lay(FROM_THE_WEST(""), KERB_DRIVE_LEFT);
    expect_lanes(1, 3, 4);
}

static void keep_for_buses(int64_t from, int64_t to, unsigned lanes)
{
    kerb_keep_for_buses(kerb_arc_between(from, to), lanes);
    kerb_lay_again();
}

static uint32_t link_along(int64_t from, int64_t to)
{
    return (uint32_t)(kerb_link_along(from, to) - laid.links.items);
}

Test(lane_use, a_turn_from_a_bus_lane_is_made_by_others_from_the_next)
{
    kerb_lay(FROM_THE_WEST(", turn:lanes=left|through|right"), KERB_DRIVE_RIGHT);
    keep_for_buses(1, 5, 4);
    cr_expect_eq(kerb_open_lanes(&laid, KERB_CAR, link_along(1, 5)), 6);
    cr_expect_eq(kerb_open_lanes(&laid, KERB_BUS, link_along(1, 5)), 7);
    expect_lanes(4, 2, 3);
    cr_expect_eq(kerb_connection_from(kerb_link_along(1, 5), 0, kerb_link_along(5, 3))->access,
                 KERB_KIND_BIT(KERB_BUS));
    kerb_lay(FROM_THE_WEST(", turn:lanes=left|through|right"), KERB_DRIVE_LEFT);
    keep_for_buses(1, 5, 4);
    cr_expect_eq(kerb_open_lanes(&laid, KERB_CAR, link_along(1, 5)), 3);
}

Test(lane_use, where_a_bus_lane_begins_its_lane_ends_for_cars)
{
    kerb_lay("n1 0 0\nn2 200 0\nn3 400 0\nw1 1 2: highway=primary, oneway=yes, lanes=2\n"
             "w2 2 3: highway=primary, oneway=yes, lanes=2\n",
             KERB_DRIVE_RIGHT);
    keep_for_buses(2, 3, 2);
    cr_assert_eq(laid.connections.count, 3);
    const struct kerb_connection *connections = laid.connections.items;
    uint32_t bus_lane = kerb_link_along(2, 3)->first_lane;
    cr_expect(connections[0].to_lane == bus_lane && connections[0].access == KERB_KIND_BIT(KERB_BUS));
    cr_expect(connections[1].to_lane == bus_lane + 1 && connections[1].access == KERB_VEHICLE_KINDS);
    cr_expect(connections[1].flags & KERB_CONNECTION_LAST_RESORT &&
              connections[1].flags & KERB_CONNECTION_GIVES_WAY);
    cr_expect(connections[2].to_lane == bus_lane + 1 && connections[2].flags == 0);
}

Test(lane_use, an_exit_that_starts_level_with_the_motorway_is_left_by_the_lane_on_its_side)
{
    kerb_lay("n1 -500 0\nn2 0 0\nn3 1000 0\nn4 100 -12\nn5 400 -60\nw1 1 2: highway=motorway, lanes=3, "
             "maxspeed=100\n"
             "w2 2 3: highway=motorway, lanes=2, maxspeed=100\nw3 2 4 5: highway=motorway_link, oneway=yes, "
             "lanes=1\n",
             KERB_DRIVE_RIGHT);
    cr_expect_eq(kerb_lanes_towards(kerb_link_along(1, 2), kerb_link_along(2, 5)), 1);
    cr_expect_eq(kerb_lanes_towards(kerb_link_along(1, 2), kerb_link_along(2, 3)), 6);
}

#define JOINT(before, after)                                                                                 \
    "n1 0 0\nn2 200 0\nn3 400 0\nw1 1 2: highway=primary, oneway=yes, " before                               \
    "\nw2 2 3: highway=primary, oneway=yes, " after "\n"

Test(lane_use, the_lane_that_is_marked_as_ending_ends)
{
    kerb_lay(JOINT("turn:lanes=||merge_to_left", "lanes=2"), KERB_DRIVE_RIGHT);
    cr_expect_eq(kerb_lanes_towards(kerb_link_along(1, 2), kerb_link_along(2, 3)), 6);
    kerb_lay(JOINT("turn:lanes=merge_to_right||", "lanes=2"), KERB_DRIVE_RIGHT);
    cr_expect_eq(kerb_lanes_towards(kerb_link_along(1, 2), kerb_link_along(2, 3)), 3);
}

Test(lane_use, a_bus_lane_that_is_added_or_taken_away_leaves_cars_all_theirs)
{
    const char *const maps[] = {JOINT("lanes=2", "lanes=3, busway=lane"),
                                JOINT("lanes=3, busway=lane", "lanes=2")};
    for (uint32_t i = 0; i < KERB_COUNT_OF(maps); i++) {
        kerb_lay(maps[i], KERB_DRIVE_RIGHT);
        unsigned entered = 0;
        for (uint32_t k = 0; k < laid.connections.count; k++) {
            const struct kerb_connection *connection = &laid.connections.items[k];
            cr_expect_eq(connection->flags, 0);
            entered |=
                connection->access & KERB_KIND_BIT(KERB_CAR) ? kerb_lane_bit(&laid, connection->to_lane) : 0;
        }
        cr_expect_eq(entered, i == 0 ? 6 : 3);
        cr_expect_eq(laid.connections.count, 3);
    }
}
