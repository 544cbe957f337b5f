#include "import/osm/map_fixture.h"

#include <criterion/criterion.h>
#include <string.h>

#define OSM(content) "<osm version='0.6'>\n" content "</osm>\n"
#define NODES "<node id='1' lat='0' lon='0'/>\n<node id='2' lat='0.001' lon='0'/>\n"
#define ROAD_TAG "<tag k='highway' v='primary'/>"
#define WAY "<way id='1'><nd ref='1'/><nd ref='2'/>" ROAD_TAG "</way>\n"
#define LENGTH (0.001 * KERB_METRES_NORTH)

Test(osm_xml, dialects_give_the_same_road)
{
    const char *const files[] = {
        OSM(NODES WAY),
        OSM(WAY NODES),
        OSM(NODES WAY WAY NODES),
        "\xEF\xBB\xBF<?xml version='1.0' encoding='UTF-8'?>\r\n<!DOCTYPE osm SYSTEM 'absent.dtd'>" OSM(
            NODES WAY),
        OSM("<note>Data</note><meta osm_base='x'/><remark>All well</remark><odd><nd/></odd>" NODES WAY),
        OSM("<way id='1'><bounds/><nd ref='1' lat='0' lon='0'/><nd ref='2' lat='1e-3' lon='0'/>" ROAD_TAG
            "</way>"),
        OSM("<way id='1'><nd lat='0' lon='0'/><nd lat='0.001' lon='0'/>" ROAD_TAG "</way>"),
        OSM("<node id='-1' lat='0' lon='0'/><node id='4294967295' lat='0.00100000000000000001' lon='-0.0'/>"
            "<way id='-9000000000'><nd ref='-1'/><nd ref='4294967295'/>" ROAD_TAG "</way>"),
        OSM(NODES WAY
            "<node id='3' lat='0' lon='0.01'/>"
            "<way id='2' action='delete'><nd ref='1'/><nd ref='3'/>" ROAD_TAG "</way>"
            "<way id='3' visible='false'><nd ref='2'/><nd ref='3'/>" ROAD_TAG "</way>"
            "<node id='4' action='delete' lat='0' lon='0.02'/><way id='4'><nd ref='2'/><nd ref='4'/>" ROAD_TAG
            "</way>"),
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(files); i++) {
        kerb_import_xml(files[i]);
        cr_expect_eq(imported.graph.edges.count, 1, "%s", files[i]);
        cr_expect_float_eq(kerb_imported_length(), LENGTH, 0.01, "%s", files[i]);
    }
}

Test(osm_xml, utf16_in_either_byte_order)
{
    static const char text[] = "<?xml version='1.0' encoding='UTF-16'?>" OSM(NODES WAY);
    for (size_t low = 0; low < 2; low++) {
        unsigned char wide[2 * sizeof text] = {0};
        wide[low] = 0xFF;
        wide[1 - low] = 0xFE;
        for (size_t i = 0; text[i]; i++)
            wide[2 + 2 * i + low] = (unsigned char)text[i];
        cr_assert(kerb_import_bytes(wide, sizeof wide), "%s", imported.error.message);
        cr_expect_float_eq(kerb_imported_length(), LENGTH, 0.01);
    }
}

Test(osm_xml, names_are_unescaped_once_and_recoded)
{
    kerb_import_xml("<?xml version='1.0' encoding='ISO-8859-1'?>" OSM(
        NODES "<way id='1'><nd ref='1'/><nd ref='2'/>" ROAD_TAG
              "<tag k='name' v='A &amp; B &lt;&#38;&amp;#38; \xE9'/></way>"));
    cr_expect_str_eq(kerb_graph_name(&imported.graph, imported.graph.edges.items[0].name),
                     "A & B <&&#38; \xC3\xA9");
}

Test(osm_xml, bad_files_are_refused_by_cause)
{
    const char *const cases[][2] = {
        {"<osm>" NODES WAY "</osm>", "no version"},
        {"<osm version='0.5'/>", "version 0.5"},
        {"<html></html>", "<html>"},
        {OSM(NODES "<create>" WAY "</create>"), "<way> is nested"},
        {"<osmChange version='0.6'/>", "change file"},
        {OSM("<action type='create'/>"), "change file"},
        {OSM("<node id='1' version='1' lat='0' lon='0'/><node id='1' version='2' visible='false'/>"),
         "history file"},
        {OSM(NODES WAY "<remark> runtime error:\n Query timed out </remark>"),
         "runtime error: Query timed out"},
        {"<!DOCTYPE osm [<!ENTITY e 'x'>]>" OSM(NODES WAY), "declares the entity"},
        {"<!DOCTYPE osm [<!ENTITY % e SYSTEM 'absent.dtd'> %e;]>" OSM(NODES WAY), "declares the entity"},
        {OSM(NODES "<way id='1'></node>"), "line 4: the XML is malformed"},
        {OSM(NODES WAY) OSM(NODES WAY), "malformed"},
        {OSM("<node id='1' lat='0' lon='0' user='\xE9'/>"), "UTF-8"},
        {OSM("<node lat='0' lon='0'/>"), "line 2: a <node> has no id"},
        {OSM("<node id='9223372036854775808'/>"), "no whole number"},
        {OSM("<node id='1' lat='0,5' lon='0'/>"), "no position"},
        {OSM("<node id='1' lat='nan' lon='0'/>"), "no position"},
        {OSM("<node id='1' lat='1'/>"), "no position"},
        {OSM("<node id='1' lat='91' lon='0'/>"), "off the globe"},
        {OSM("<relation id='1'><member type='way'/></relation>"), "has no ref"},
        {OSM("<relation id='1'><member type='road' ref='1'/></relation>"), "\"road\""},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++)
        kerb_expect_map_refused(cases[i][0], cases[i][1]);
}

Test(osm_xml, a_file_cut_anywhere_is_said_to_be_cut_short)
{
    static const char text[] = "<?xml version='1.0'?>\n" OSM(NODES WAY);
    for (size_t size = 1; size < strlen(text) - 1; size++) {
        cr_expect_not(kerb_import_bytes(text, size));
        cr_expect(strstr(imported.error.message, "cut short"), "%zu: %s", size, imported.error.message);
    }
}
