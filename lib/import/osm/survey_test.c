#include "import/osm/map_fixture.h"

#include <criterion/criterion.h>

#define STREET "n1 0 0\nn2 1000 0\nw1 1 2: highway=residential"

Test(survey, nodes_on_one_spot_are_merged_and_keep_their_roads_joined)
{
    kerb_import_map(
        "n1 0 0\nn2 100 0\nn3 100.02 0: barrier=bollard\nn4 200 0\nn5 300 0\nw1 1 1 2: highway=primary\n"
        "w2 2 3: highway=primary\nw3 3 4: highway=primary\nw4 5 5: highway=primary\nw5 5: highway=primary");
    cr_expect_eq(imported.graph.edges.count, 2);
    cr_expect_neq(kerb_arc_between(2, 4), KERB_NONE);
    cr_expect_eq(kerb_vertex_at(2)->barred, KERB_MOTOR_KINDS);
}

Test(survey, a_name_is_stored_once)
{
    kerb_import_map(STREET ", name=Elm Row\nn3 0 50\nw2 2 3: highway=primary, name=Elm Row");
    cr_expect_str_eq(kerb_graph_name(&imported.graph, imported.graph.edges.items[1].name), "Elm Row");
    cr_expect_eq(imported.graph.names.count, 1 + sizeof "Elm Row");
}

Test(survey, metres_are_true_across_the_180th_meridian_and_far_north)
{
    kerb_import_xml(
        "<osm version='0.6'><node id='1' lat='80' lon='179.995'/><node id='2' lat='80' lon='-179.995'/>"
        "<way id='1'><nd ref='1'/><nd ref='2'/><tag k='highway' v='primary'/></way></osm>");
    cr_expect_float_eq(kerb_imported_length(), 193.935, 0.01);
}

Test(survey, a_given_crs_is_used_and_its_distortion_is_told)
{
    import_settings.crs = "EPSG:32631";
    kerb_import_map(STREET);
    cr_expect_str_eq(imported.graph.crs, "EPSG:32631");
    cr_expect_float_eq(kerb_vertex_at(1)->at.x, 166021.44, 0.01);
    cr_expect_eq(kerb_warned(""), 0);
    import_settings.crs = "EPSG:32635";
    kerb_import_map(STREET);
    cr_expect_eq(kerb_warned("distorts"), 1);
}
