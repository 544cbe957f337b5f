#include "import/tags/tags_fixture.h"

#include <criterion/criterion.h>

Test(road_tags, areas_building_sites_plans_and_paths_are_no_carriageway)
{
    const char *const others[] = {"highway=residential, area=yes",
                                  "highway=construction, construction=primary",
                                  "highway=proposed",
                                  "highway=footway",
                                  "highway=track",
                                  "building=yes"};
    for (uint32_t i = 0; i < KERB_COUNT_OF(others); i++)
        cr_expect_not(kerb_is_road(kerb_tags_of(others[i])), "%s", others[i]);
    cr_expect(kerb_is_road(kerb_tags_of("highway=service, area=no")));
}

Test(road_tags, oneway_is_as_tagged_or_implied)
{
    const struct {
        const char *tags;
        bool forward, backward;
    } cases[] = {
        {"highway=primary", true, true},
        {"highway=primary, oneway=yes", true, false},
        {"highway=primary, oneway=true", true, false},
        {"highway=primary, oneway=1", true, false},
        {"highway=primary, oneway=-1", false, true},
        {"highway=primary, oneway=no", true, true},
        {"highway=primary, oneway=alternating", true, true},
        {"highway=primary, oneway=reversible", false, false},
        {"highway=primary, oneway=yes, oneway:bus=no", true, true},
        {"highway=primary, junction=roundabout", true, false},
        {"highway=primary, junction=circular", true, false},
        {"highway=motorway", true, false},
        {"highway=motorway, oneway=no", true, true},
        {"highway=motorway, oneway=perhaps", true, false},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        struct kerb_edge edge = kerb_edge_of(cases[i].tags);
        cr_expect_eq(edge.directions[KERB_FORWARD].access != 0, cases[i].forward, "%s", cases[i].tags);
        cr_expect_eq(edge.directions[KERB_BACKWARD].access != 0, cases[i].backward, "%s", cases[i].tags);
    }
    cr_expect_eq(kerb_warned("oneway"), 1);
}

Test(road_tags, flags_and_levels)
{
    const struct {
        const char *tags;
        int flags, level;
    } cases[] = {
        {"highway=primary, junction=roundabout", KERB_EDGE_ROUNDABOUT, 0},
        {"highway=primary, junction=circular", 0, 0},
        {"highway=trunk_link", KERB_EDGE_SLIP_ROAD, 0},
        {"highway=service, service=parking_aisle", KERB_EDGE_DRIVEWAY, 0},
        {"highway=service, service=alley", 0, 0},
        {"highway=primary, bridge=viaduct", KERB_EDGE_BRIDGE, 1},
        {"highway=primary, bridge=yes, layer=+3", KERB_EDGE_BRIDGE, 3},
        {"highway=primary, bridge=no, layer=-2", 0, -2},
        {"highway=primary, tunnel=building_passage", KERB_EDGE_TUNNEL, 0},
        {"highway=primary, tunnel=yes, layer=300", KERB_EDGE_TUNNEL, -1},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        struct kerb_edge edge = kerb_edge_of(cases[i].tags);
        cr_expect(edge.flags == (cases[i].flags | KERB_EDGE_GUESSED_SPEED) && edge.level == cases[i].level,
                  "%s", cases[i].tags);
    }
    cr_expect_eq(kerb_warned("layer"), 1);
}

Test(road_tags, a_road_with_no_name_goes_by_its_number)
{
    cr_expect_str_eq(kerb_road_name(kerb_tags_of("ref=A1, name=North Road")), "North Road");
    cr_expect_str_eq(kerb_road_name(kerb_tags_of("ref=A1")), "A1");
}
