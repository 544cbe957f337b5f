#include "import/osm/map_fixture.h"

#include <criterion/criterion.h>

#define OSM(content) "<osm version='0.6'>" content "</osm>"
#define WAY(highway) "<way id='1'><nd ref='1'/><nd ref='2'/><tag k='highway' v='" highway "'/></way>"
#define NODES(lat) "<node id='1' lat='0' lon='0'/><node id='2' lat='" lat "' lon='0'/>"

Test(osm, a_map_with_no_roads_says_what_it_lacks)
{
    kerb_expect_map_refused(OSM(NODES("0.1")), "no roads: it holds no ways");
    kerb_expect_map_refused(OSM(NODES("0.1") WAY("footway")), "no roads: of its 1 ways none");
    kerb_expect_map_refused(OSM(WAY("primary")), "no roads: the nodes of its ways are missing");
    kerb_expect_map_refused(OSM(NODES("0") WAY("primary")), "no roads: none of them has any length");
    import_settings.box = &(struct kerb_box){10, 10, 11, 11};
    kerb_expect_map_refused(OSM(NODES("0.1") WAY("primary")), "no roads inside --bbox");
    import_settings.box = NULL;
}

Test(osm, other_formats_are_named)
{
    kerb_expect_map_refused(" {\"elements\": []}", "JSON");
    kerb_expect_map_refused("PK\3\4", "zip");
    kerb_expect_map_refused("id,depart\n", "neither");
}
