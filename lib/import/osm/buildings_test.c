#include "import/osm/map_fixture.h"

#include <criterion/criterion.h>

#define PLOT                                                                                                 \
    "n1 -100 0\nn2 100 0\nw1 1 2: highway=residential\nn3 0 10\nn4 30 10\nn5 30 30\nn6 0 30\n"               \
    "n7 10 15\nn8 20 15\nn9 20 25\n"

static struct kerb_backdrop backdrop;

static void want_buildings(void)
{
    import_settings.buildings = &backdrop;
}

static void forget(void)
{
    kerb_backdrop_free(&backdrop);
    kerb_forget_import();
}

TestSuite(buildings, .init = want_buildings, .fini = forget);

Test(buildings, a_closed_way_is_placed_beside_its_road)
{
    kerb_import_map(PLOT "w2 3 4 5 6 3: building=house, building:levels=2\n");
    cr_assert_eq(backdrop.buildings.count, 1);
    cr_assert_eq(backdrop.corners.count, 4);
    cr_expect_eq(backdrop.buildings.items[0].height, 6);
    struct kerb_vec corner = kerb_building_corner(backdrop.buildings.items, backdrop.corners.items[2]);
    cr_expect_lt(kerb_distance(corner, (struct kerb_vec){30, 30}), 0.05);
}

Test(buildings, a_multipolygon_is_joined_from_ways_in_either_direction)
{
    kerb_import_map(PLOT "w2 3 4 5: name=a\nw3 3 6 5: name=b\nw4 7 8 9 7: name=c\n"
                         "r1 w2@outer w4@inner w3@outer: type=multipolygon, building=yes, height=100 ft\n");
    cr_assert_eq(backdrop.buildings.count, 1);
    cr_assert_eq(backdrop.rings.count, 2);
    cr_expect_eq(backdrop.rings.items[0], 4);
    cr_expect_eq(backdrop.rings.items[1], 3);
    cr_expect_float_eq(backdrop.buildings.items[0].height, 30.48, 0.001);
}

Test(buildings, what_is_not_whole_or_no_building_is_left_out)
{
    kerb_import_map(PLOT "w2 3 4 5 6: building=yes\nw3 3 4 99 3: building=yes\nw4 7 8 9 7: building=no\n"
                         "r1 w2@outer: type=multipolygon, building=yes\n"
                         "r2 w4@outer w98@inner: type=multipolygon, building=yes\n");
    cr_expect_eq(backdrop.buildings.count + backdrop.rings.count + backdrop.corners.count, 0);
}

Test(buildings, overpass_puts_the_sides_of_a_multipolygon_in_its_members)
{
    kerb_import_xml(
        "<osm version='0.6'><way id='1'><nd ref='1' lat='0' lon='0'/><nd ref='2' lat='0' lon='0.003'/>"
        "<tag k='highway' v='residential'/></way><relation id='9'>"
        "<member type='way' ref='2' role='outer'><nd lat='0.0002' lon='0.001'/><nd lat='0.0002' lon='0.002'/>"
        "<nd lat='0.0006' lon='0.002'/></member>"
        "<member type='way' ref='3' role='outer'><nd lat='0.0002' lon='0.001'/><nd lat='0.0006' lon='0.001'/>"
        "<nd lat='0.0006' lon='0.002'/></member>"
        "<tag k='type' v='multipolygon'/><tag k='building' v='yes'/></relation></osm>");
    cr_assert_eq(backdrop.buildings.count, 1);
    cr_expect_eq(backdrop.corners.count, 4);
}
