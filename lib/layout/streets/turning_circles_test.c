#include "layout/shared_street_fixture.h"

#include <criterion/criterion.h>

TestSuite(turning_circles, .fini = kerb_forget_town);

#define DEAD_END "n1 -300 0\nn2 0 0\nw1 1 2: highway=residential\n"

/* Round the line on which vehicles turn. */
static struct kerb_box lay_circle(const char *shorthand)
{
    kerb_lay_town(shorthand);
    cr_assert(kerb_cellify_world(&test_town, &lay_settings, NULL, &imported.error));
    laid = test_town.network;
    const struct kerb_shape *shape =
        &kerb_connection_from(kerb_link_along(1, 2), 0, kerb_link_along(2, 1))->shape;
    struct kerb_box box = KERB_EMPTY_BOX;
    for (uint32_t i = shape->first_station; i < shape->first_station + shape->station_count; i++)
        kerb_box_include(&box, (struct kerb_vec){laid.stations.items[i].x, laid.stations.items[i].y}, 0);
    cr_expect_float_eq(box.north - box.south, 9, 0.1);
    return box;
}

Test(turning_circles, stops_short_of_a_building_across_the_end)
{
    struct kerb_box circle =
        lay_circle(DEAD_END "n3 0 -20\nn4 20 -20\nn5 20 20\nn6 0 20\nw2 3 4 5 6 3: building=yes\n");
    cr_expect(circle.east < -1 && circle.east > -3, "%g", circle.east);
    cr_expect_float_eq(circle.north, 4.5, 0.1);
}

Test(turning_circles, swings_away_from_a_building_on_one_side)
{
    struct kerb_box circle =
        lay_circle(DEAD_END "n3 -60 4\nn4 20 4\nn5 20 20\nn6 -60 20\nw2 3 4 5 6 3: building=yes\n");
    cr_expect_float_eq(circle.north, 2.5, 0.1);
}

Test(turning_circles, stays_under_a_roof)
{
    struct kerb_box circle =
        lay_circle(DEAD_END "n3 0 -20\nn4 20 -20\nn5 20 20\nn6 0 20\nw2 3 4 5 6 3: building=roof\n");
    cr_expect_gt(circle.east, 1);
}
