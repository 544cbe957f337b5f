#include "import/osm/map_fixture.h"

#include <criterion/criterion.h>

static uint32_t count_borders(void)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < imported.graph.vertices.count; i++)
        count += (imported.graph.vertices.items[i].flags & KERB_VERTEX_BORDER) != 0;
    return count;
}

Test(gather, a_way_is_cut_at_missing_nodes_and_never_bridged)
{
    kerb_import_map(
        "n1 0 -50\nn2 100 0\nn4 300 0\nn5 400 50\nn7 600 0\nw1 1 2 3 4 5 6 7 8: highway=residential");
    cr_expect_eq(imported.graph.edges.count, 2);
    cr_expect_eq(kerb_arc_between(2, 4), KERB_NONE);
    cr_expect(kerb_vertex_at(2)->flags == KERB_VERTEX_BORDER &&
              kerb_vertex_at(4)->flags == KERB_VERTEX_BORDER);
    cr_expect_eq(kerb_warned("lacks its nodes"), 1);
}

Test(gather, ends_beyond_the_files_bounds_are_borders)
{
    kerb_import_xml(
        "<osm version='0.6'><bounds minlat='-1' minlon='-1' maxlat='0.001' maxlon='1'/><way id='1'>"
        "<nd ref='1' lat='0' lon='0'/><nd ref='2' lat='0.002' lon='0'/><tag k='highway' "
        "v='residential'/></way></osm>");
    cr_expect(kerb_vertex_at(1)->flags == 0 && kerb_vertex_at(2)->flags == KERB_VERTEX_BORDER);
}

Test(gather, a_box_cuts_roads_at_its_sides)
{
    static const struct kerb_box box = {0, 0, 100 / KERB_METRES_EAST, 100 / KERB_METRES_NORTH};
    import_settings.box = &box;
    /* One leaves and comes back, one crosses with no node inside, and one passes by. */
    kerb_import_map(
        "n1 50 10\nn2 150 10\nn3 150 30\nn4 80 30\nn5 -500 70\nn6 500 70\nn7 -50 90\nn8 10 150\n"
        "w1 1 2 3 4: highway=residential\nw2 5 6: highway=residential\nw3 7 8: highway=residential");
    cr_expect_eq(imported.graph.edges.count, 3);
    cr_expect_float_eq(kerb_imported_length(), 50 + 20 + 100, 0.05);
    cr_expect_eq(count_borders(), 4);
    cr_expect_eq(kerb_warned(""), 0);
}

Test(gather, a_box_may_span_the_180th_meridian)
{
    static const struct kerb_box box = {179.999, -1, -179.999, 1};
    import_settings.box = &box;
    kerb_import_xml("<osm version='0.6'><way id='1'><nd lat='0' lon='179.99'/><nd lat='0' lon='-179.99'/>"
                    "<tag k='highway' v='residential'/></way></osm>");
    cr_expect_float_eq(kerb_imported_length(), 0.002 * KERB_METRES_EAST, 0.05);
}

Test(gather, edges_follow_the_order_of_ids_and_not_of_the_file)
{
    kerb_import_map("w9 1 2: highway=primary\nw3 2 3: highway=primary\nn3 0 0\nn2 0 50\nn1 50 50");
    cr_expect_eq(imported.graph.edges.items[0].source_id, 3);
}
