#include "layout/lanes_fixture.h"

#include <criterion/criterion.h>

TestSuite(connections, .fini = kerb_forget_lanes);

static void expect_joined(const struct kerb_shape *before, const struct kerb_shape *after)
{
    struct kerb_station a = kerb_shape_at(&laid, before, before->length);
    struct kerb_station b = kerb_shape_at(&laid, after, 0);
    cr_expect_lt(hypot(a.x - b.x, a.y - b.y), 1e-3);
    cr_expect_lt(fabs(kerb_wrap(a.heading - b.heading)), 1e-3);
}

static void expect_smooth_connections(void)
{
    cr_assert_gt(laid.connections.count, 0);
    for (const struct kerb_connection *connection = laid.connections.items;
         connection < KERB_END_OF(laid.connections); connection++) {
        expect_joined(&laid.lanes.items[connection->from_lane].shape, &connection->shape);
        expect_joined(&connection->shape, &laid.lanes.items[connection->to_lane].shape);
        cr_expect_lt(connection->curvature, 0.34);
    }
}

Test(connections, they_join_their_lanes_in_place_and_heading_and_can_be_steered)
{
    kerb_lay(KERB_DIVIDED_CROSSING(""), KERB_DRIVE_RIGHT);
    expect_smooth_connections();
    kerb_lay(KERB_CROSSROADS("", "highway=primary, lanes=4", "highway=residential"), KERB_DRIVE_LEFT);
    expect_smooth_connections();
    kerb_lay_roundabout(15, 1, KERB_DRIVE_RIGHT);
    expect_smooth_connections();
}

Test(connections, at_a_mini_roundabout_they_keep_the_centre_on_the_offside)
{
    for (enum kerb_side side = KERB_DRIVE_RIGHT; side <= KERB_DRIVE_LEFT; side++) {
        kerb_lay(KERB_CROSSROADS("highway=mini_roundabout", "highway=residential", "highway=residential"),
                 side);
        const struct kerb_connection *across = kerb_connection_from(
            kerb_link_along(1, 5), 0, kerb_link_along(5, side == KERB_DRIVE_RIGHT ? 4 : 3));
        for (uint32_t i = 0; i < across->shape.station_count; i++) {
            const struct kerb_station *at = &laid.stations.items[across->shape.first_station + i];
            cr_expect_gt(kerb_cross(kerb_facing(at->heading), (struct kerb_vec){-at->x, -at->y}) *
                             (side == KERB_DRIVE_RIGHT ? 1 : -1),
                         0);
        }
    }
}

Test(connections, a_slip_road_takes_the_added_lane_and_the_motorway_keeps_its_own)
{
    kerb_lay("n1 -400 0\nn2 0 0\nn3 400 0\nn4 -300 -50\nw1 1 2: highway=motorway, lanes=2\nw2 2 3: "
             "highway=motorway, lanes=3\nw3 4 2: highway=motorway_link, oneway=yes\n",
             KERB_DRIVE_RIGHT);
    const struct kerb_link *exit = kerb_link_along(2, 3);
    cr_expect_eq(kerb_connection_from(kerb_link_along(4, 2), 0, exit)->to_lane, exit->first_lane);
    for (uint32_t lane = 0; lane < 2; lane++)
        cr_expect_eq(kerb_connection_from(kerb_link_along(1, 2), lane, exit)->to_lane,
                     exit->first_lane + lane + 1);
}
