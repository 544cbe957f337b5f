#include "import/osm/map_fixture.h"

#include <criterion/criterion.h>
#include <string.h>

TestSuite(osm_stops, .fini = kerb_forget_import);

#define ROAD "n1 0 0\nn2 200 0\n"

static const struct kerb_stop *only_stop(const char *shorthand)
{
    kerb_import_map(shorthand);
    cr_assert_eq(imported.graph.stops.count, 1);
    return imported.graph.stops.items;
}

Test(osm_stops, a_pole_serves_the_direction_that_has_it_at_the_kerb)
{
    const struct kerb_stop *stop =
        only_stop(ROAD "n3 50 6: highway=bus_stop, name=Mill Lane\nw1 1 2: highway=tertiary\n");
    cr_expect_eq(stop->arc, kerb_arc_between(2, 1));
    cr_expect_float_eq(stop->to, 152, 0.1);
    cr_expect_str_eq(stop->id, "3");
    cr_expect_str_eq(stop->name, "Mill Lane");
    cr_expect_not(stop->bay);
}

Test(osm_stops, it_prefers_the_road_to_a_nearer_service_road_or_the_wrong_side_of_a_one_way)
{
    const struct kerb_stop *stop = only_stop(
        ROAD "n3 50 -7: public_transport=platform, bus=yes\nn4 0 -10\nn5 200 -10\nn6 0 -13\nn7 200 -13\n"
             "w1 1 2: highway=tertiary\nw2 4 5: highway=service\nw3 6 7: highway=tertiary, oneway=yes\n");
    cr_expect_eq(stop->arc, kerb_arc_between(1, 2));
}

Test(osm_stops, a_node_of_the_road_serves_both_directions_unless_it_names_one_or_has_a_pole)
{
    kerb_import_map(ROAD "n3 50 0: highway=bus_stop\nw1 1 3 2: highway=tertiary\n");
    cr_expect_eq(imported.graph.stops.count, 2);
    cr_expect_eq(
        only_stop(ROAD "n3 50 0: highway=bus_stop, direction=backward\nw1 1 3 2: highway=tertiary\n")->arc,
        kerb_arc_between(2, 1));
    cr_expect_str_eq(
        only_stop(ROAD "n3 50 0: public_transport=stop_position, bus=yes\nn4 55 -6: highway=bus_stop\n"
                       "w1 1 3 2: highway=tertiary\n")
            ->id,
        "4");
}

Test(osm_stops, a_way_gives_the_side_of_its_bay)
{
    cr_expect(only_stop(ROAD "n3 50 6: highway=bus_stop\nw1 1 2: highway=tertiary, bus_bay=left\n")->bay);
    cr_expect_not(
        only_stop(ROAD "n3 50 6: highway=bus_stop\nw1 1 2: highway=tertiary, bus_bay=right\n")->bay);
}

Test(osm_stops, one_far_from_any_road_is_left_out_with_a_warning_and_a_tram_stop_without)
{
    kerb_import_map(ROAD "n3 50 60: highway=bus_stop\nn4 90 5: public_transport=platform, tram=yes\n"
                         "w1 1 2: highway=tertiary\n");
    cr_expect_eq(imported.graph.stops.count, 0);
    cr_assert_eq(imported.warnings.count, 1);
    cr_expect_not_null(strstr(imported.warnings.items[0].what, "bus stop"));
}
