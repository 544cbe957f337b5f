#include "import/osm/map_fixture.h"

#include <criterion/criterion.h>

#define CORNERS                                                                                              \
    "n3 0 10\nn4 30 10\nn5 30 30\nn6 0 30\nn7 10 15\nn8 20 15\nn9 20 25\nn10 50 10\nn11 60 10\nn12 60 20\n"
#define PLOT "n1 -100 0\nn2 100 0\nw1 1 2: highway=residential\n" CORNERS

static struct kerb_backdrop backdrop;

static void want_squares(void)
{
    import_settings.buildings = &backdrop;
}

static void forget(void)
{
    kerb_backdrop_free(&backdrop);
    kerb_forget_import();
}

TestSuite(squares, .init = want_squares, .fini = forget);

static double area_of(uint32_t zone)
{
    return kerb_zone_area(&imported.graph.scene, &imported.graph.scene.zones.items[zone]);
}

Test(squares, a_pedestrian_area_is_a_zone_and_the_building_in_it_stays_a_building)
{
    kerb_import_map(
        PLOT
        "w2 3 4 5 6 3: highway=pedestrian, area=yes, name=Market, bicycle=yes\nw3 7 8 9 7: building=kiosk\n");
    cr_assert_eq(imported.graph.scene.zones.count, 1);
    cr_expect_str_eq(imported.graph.scene.zones.items[0].name, "Market");
    cr_expect_eq(imported.graph.scene.zones.items[0].source_id, 2);
    cr_expect_eq(imported.graph.scene.zones.items[0].kinds,
                 KERB_KIND_BIT(KERB_PEDESTRIAN) | KERB_KIND_BIT(KERB_BICYCLE));
    cr_expect_float_eq(area_of(0), 600, 2);
    cr_assert_eq(backdrop.buildings.count, 1);
    cr_expect_eq(backdrop.corners.count, 3);
}

Test(squares, a_multipolygon_is_a_zone_for_each_outline_whatever_their_order)
{
    kerb_import_map(PLOT "w2 3 4 5 6 3: name=a\nw3 7 8 9 7: name=b\nw4 10 11 12 10: name=c\n"
                         "r1 w3@inner w2@outer w4@outer: type=multipolygon, highway=pedestrian\n");
    cr_assert_eq(imported.graph.scene.zones.count, 2);
    cr_expect_float_eq(area_of(0) + area_of(1), 600 - 50 + 50, 2);
    cr_expect_eq(imported.graph.scene.rings.count, 3);
}

Test(squares, a_loop_of_footway_and_what_is_private_or_underground_are_not_squares)
{
    kerb_import_map(PLOT "w2 3 4 5 6 3: highway=pedestrian\nw3 7 8 9 7: place=square, access=private\n"
                         "w4 10 11 12 10: highway=footway, area=yes, layer=-1\n");
    cr_expect_eq(imported.graph.scene.zones.count, 0);
}

Test(squares, a_map_may_have_a_square_and_no_roads)
{
    kerb_import_map(CORNERS "w2 3 4 5 6 3: place=square\n");
    cr_assert_eq(imported.graph.scene.zones.count, 1);
    cr_expect_float_eq(area_of(0), 600, 2);
    cr_expect_not_null(imported.graph.crs);
}
