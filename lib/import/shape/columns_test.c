#include "import/shape/shapefile_fixture.h"

#include <criterion/criterion.h>

TestSuite(columns, .fini = kerb_remove_shapefile);

static const struct kerb_edge *edge(uint32_t index)
{
    cr_assert_lt(index, imported.graph.edges.count);
    return &imported.graph.edges.items[index];
}

static bool has_lanes(uint32_t index, int forward, int backward)
{
    return edge(index)->directions[KERB_FORWARD].lanes == forward &&
           edge(index)->directions[KERB_BACKWARD].lanes == backward;
}

static const char *name_of(uint32_t index)
{
    return kerb_graph_name(&imported.graph, edge(index)->name);
}

Test(columns, geofabrik)
{
    kerb_import_shapes(
        "osm_id|fclass|name|oneway|maxspeed|layer|bridge|tunnel|\n"
        "5000000000|primary_link|T|F|36|2|T|F|0 0, 90 0\n7|residential||T|0|0|F|T|0 10, 90 10\n"
        "8|unknown||B|0|0|F|F|0 20, 90 20\n9|track_grade2||B|0|0|F|F|0 30, 90 30");
    cr_expect(imported.graph.edges.count == 3 && kerb_warned("") == 0);
    cr_expect(has_lanes(0, 1, 0) && has_lanes(1, 0, 1) && has_lanes(2, 1, 1));
    cr_expect(edge(0)->source_id == 5000000000 && edge(0)->road_class == KERB_PRIMARY && edge(0)->level == 2);
    cr_expect((edge(0)->flags & ~KERB_EDGE_GUESSED_SPEED) == (KERB_EDGE_SLIP_ROAD | KERB_EDGE_BRIDGE) &&
              (edge(1)->flags & ~KERB_EDGE_GUESSED_SPEED) == KERB_EDGE_TUNNEL);
    cr_expect_float_eq(edge(0)->directions[KERB_FORWARD].speed_limit, 10, 1e-6);
    cr_expect_str_eq(name_of(0), "T");
}

Test(columns, os_open_roads)
{
    kerb_import_shapes("function|formOfWay|primary|name1|roadNumber|\n"
                       "A Road|Collapsed Dual Carriageway|true||A1|-90 0, 0 0, 90 0\n"
                       "Local Road|Single Carriageway|false|Elm Row||0 -90, 0 0, 0 90\n"
                       "Motorway|Slip Road|false||M1|90 0, 200 0");
    cr_expect_eq(imported.graph.edges.count, 3);
    cr_expect(edge(0)->road_class == KERB_TRUNK && has_lanes(0, 2, 2) &&
              edge(1)->road_class == KERB_RESIDENTIAL);
    cr_expect(edge(2)->road_class == KERB_MOTORWAY &&
              edge(2)->flags == (KERB_EDGE_SLIP_ROAD | KERB_EDGE_GUESSED_SPEED));
    cr_expect_str_eq(name_of(0), "A1");
    cr_expect_str_eq(name_of(1), "Elm Row");
}

Test(columns, fields_name_any_other_layout)
{
    static const char *const fields[] = {"lanes=num", "oneway=DIR", "maxspeed_mph=LIMIT", "class=KIND",
                                         "name=ABSENT"};
    shape_settings.fields = fields;
    shape_settings.field_count = 4;
    kerb_import_shapes("NUM|DIR|LIMIT|KIND|\n3.000|FT|25|Primary|0 0, 90 0\n2|-1.00|0|Arterial|0 10, 90 10\n"
                       "0|N|||0 20, 90 20\n|T|||0 30, 90 30");
    cr_expect(has_lanes(0, 3, 0) && has_lanes(1, 0, 2) && has_lanes(2, 1, 1) && has_lanes(3, 1, 0));
    cr_expect_float_eq(edge(0)->directions[KERB_FORWARD].speed_limit, 11.176, 1e-5);
    cr_expect(edge(0)->road_class == KERB_PRIMARY && edge(1)->road_class == KERB_UNCLASSIFIED &&
              edge(1)->source_id == 2);
    cr_expect(kerb_warned("unknown class") == 1 && kerb_warned("") == 1);
    shape_settings.field_count = 5;
    kerb_expect_shapes_refused("no column \"ABSENT\": it has NUM, DIR, LIMIT, KIND");
}

Test(columns, text_is_recoded_as_the_cpg_file_says)
{
    const char *const cases[][2] = {{"1251", "\xD0\xB9"},       {"ANSI 1252\r\n", "\xC3\xA9"},
                                    {"88597", "\xCE\xB9"},      {"ISO-8859-1", "\xC3\xA9"},
                                    {"\xEF\xBB\xBFUTF-8", "?"}, {"65001", "?"}};
    kerb_import_shapes("name|\n\xE9|0 0, 90 0\n\xC3\xA9|0 10, 90 10");
    cr_expect_str_eq(name_of(0), name_of(1));
    cr_expect_eq(kerb_warned("Windows-1252"), 1);
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        kerb_write_beside("cpg", cases[i][0]);
        kerb_expect_shapes_read();
        cr_expect_str_eq(name_of(0), cases[i][1], "%s", cases[i][0]);
    }
    kerb_write_beside("cpg", "Runic");
    kerb_expect_shapes_refused("\"Runic\"");
}

Test(columns, gdals_layer_of_all_lines)
{
    kerb_import_shapes(
        "osm_id|highway|waterway|other_tags|\n"
        "1|primary||\"ref\"=>\"A \\\"1\\\"\",\"oneway\"=>\"yes\",\"lanes\"=>\"2\",\"maxsp|0 0, 90 0\n"
        "2||river||0 10, 90 10\n3|||\"power\"=>\"line\"|0 20, 90 20");
    cr_assert_eq(imported.graph.edges.count, 1);
    cr_expect(has_lanes(0, 2, 0));
    cr_expect_str_eq(name_of(0), "A \"1\"");
    cr_expect(kerb_warned("a river") == 2 && kerb_warned("cut short") == 1);
}
