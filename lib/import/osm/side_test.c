#include "import/osm/map_fixture.h"

#include <criterion/criterion.h>

#define NODES "n1 20 0\nn2 0 20\nn3 -20 0\nn4 0 -20\n"
#define RING(nodes) NODES "w1 " nodes ": highway=primary, junction=roundabout"

Test(side, is_inferred_from_tags_or_roundabouts_and_otherwise_right)
{
    const struct {
        const char *map;
        enum kerb_side side;
        enum kerb_side_source source;
    } cases[] = {
        {RING("1 2 3 4 1"), KERB_DRIVE_RIGHT, KERB_SIDE_FROM_ROUNDABOUTS},
        {RING("1 4 3 2 1"), KERB_DRIVE_LEFT, KERB_SIDE_FROM_ROUNDABOUTS},
        {RING("1 2 3 4 1") ", oneway=-1", KERB_DRIVE_LEFT, KERB_SIDE_FROM_ROUNDABOUTS},
        {NODES "n5 0 0: highway=mini_roundabout, direction=clockwise\nw1 1 5 3: highway=primary",
         KERB_DRIVE_LEFT, KERB_SIDE_FROM_ROUNDABOUTS},
        {NODES "w1 1 3: highway=primary, driving_side=left", KERB_DRIVE_LEFT, KERB_SIDE_FROM_TAGS},
        {NODES "w1 1 3: highway=primary\nr1: type=boundary, driving_side=left", KERB_DRIVE_LEFT,
         KERB_SIDE_FROM_TAGS},
        {RING("1 2 3 4 1") "\nw2 1 3: highway=service\nn5 50 0\nw3 1 5: highway=service, driving_side=left",
         KERB_DRIVE_RIGHT, KERB_SIDE_FROM_ROUNDABOUTS},
        {NODES
         "w1 1 2: highway=primary\nw2 2 3: highway=primary\nw3 3 4: highway=service, driving_side=right",
         KERB_DRIVE_LEFT, KERB_SIDE_FROM_TAGS},
        {NODES "w1 1 3: highway=primary", KERB_DRIVE_RIGHT, KERB_SIDE_ASSUMED},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        kerb_import_map(cases[i].map);
        cr_expect(imported.graph.side == cases[i].side && imported.side_source == cases[i].source, "%s",
                  cases[i].map);
    }
    kerb_expect_part(kerb_side_explanation(KERB_DRIVE_RIGHT, KERB_SIDE_ASSUMED), "--side left");
}

Test(side, a_given_side_stands_with_a_warning_if_the_map_disagrees)
{
    import_settings.side = KERB_DRIVE_LEFT;
    kerb_import_map(RING("1 2 3 4 1"));
    cr_expect(imported.graph.side == KERB_DRIVE_LEFT && imported.side_source == KERB_SIDE_GIVEN);
    cr_expect_eq(kerb_warned("against the driving side"), 1);
}

Test(side, is_known_before_the_sides_of_a_road_are_read)
{
    kerb_import_map(RING("1 4 3 2 1") "\nn5 200 0\nw2 1 5: highway=primary, cycleway:left=lane");
    cr_expect(kerb_way_between(1, 5)->cycle_lane && !kerb_way_between(5, 1)->cycle_lane);
}
