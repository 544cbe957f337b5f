#include "import/osm/map_fixture.h"

#include <criterion/criterion.h>

#define PLUS "n1 -100 0\nn2 100 0\nn3 0 -100\nn4 0 100\nn5 0 0\n"

Test(assemble, ways_meet_where_they_share_a_node_and_nowhere_else)
{
    kerb_import_map(PLUS "w1 1 5 2: highway=primary\nw2 3 5 4: highway=primary");
    cr_expect(imported.graph.edges.count == 4 && imported.graph.vertices.count == 5);
    kerb_import_map(PLUS "n6 0 0\nw1 1 5 2: highway=primary\nw2 3 6 4: highway=primary, bridge=yes");
    cr_expect(imported.graph.edges.count == 2 && imported.graph.vertices.count == 4);
    kerb_import_map(PLUS "w1 1 5 2: highway=primary\nw2 3 5 4: highway=footway");
    cr_expect_eq(imported.graph.edges.count, 1);
}

Test(assemble, barriers_and_mini_roundabouts_are_vertices)
{
    kerb_import_map(
        "n1 0 0\nn2 50 0: barrier=bollard\nn3 100 0: barrier=gate\nn4 150 0: highway=mini_roundabout\n"
        "n5 200 0\nw1 1 2 3 4 5: highway=residential");
    cr_expect_eq(kerb_vertex_at(2)->barred, KERB_MOTOR_KINDS);
    cr_expect_null(kerb_vertex_at(3));
    cr_expect_eq(kerb_vertex_at(4)->flags, KERB_VERTEX_MINI_ROUNDABOUT);
}

Test(assemble, a_closed_way_is_a_loop)
{
    kerb_import_map(PLUS "w1 1 3 2 4 1: highway=residential");
    cr_assert_eq(imported.graph.edges.count, 1);
    cr_expect_eq(imported.graph.edges.items[0].from, imported.graph.edges.items[0].to);
}

Test(assemble, roads_on_top_of_each_other_become_one_that_carries_both)
{
    kerb_import_map(PLUS
                    "w1 1 5 2: highway=residential, oneway=yes\nw2 2 5 4 5: highway=primary, oneway=yes");
    cr_expect_eq(imported.graph.edges.count, 3);
    cr_expect(kerb_way_between(5, 2)->access && kerb_way_between(2, 5)->access &&
              kerb_way_between(4, 5)->access);
    cr_expect_eq(kerb_way_between(5, 1)->lanes, 0);
    cr_expect_eq(kerb_warned("on top of"), 2);
}

Test(assemble, arrows_belong_to_the_junction_at_the_end_of_their_way)
{
    kerb_import_map(PLUS
                    "n6 -200 0\nn7 -100 50\nw1 6 1 5: highway=primary, oneway=yes, turn:lanes=left|right\n"
                    "w2 3 5 4: highway=primary\nw3 1 7: highway=residential");
    cr_expect_eq(kerb_way_between(6, 1)->arrows[1], 0);
    cr_expect_eq(kerb_way_between(1, 5)->arrows[1], KERB_ARROW_RIGHT);
}

Test(assemble, roads_that_could_not_end_are_borders)
{
    kerb_import_map(PLUS
                    "n6 20 20\nn7 -20 20\nn8 -20 -20\nn9 20 -20: noexit=yes\nw1 1 5 2: highway=residential\n"
                    "w2 3 5 4: highway=residential\nw3 5 6: highway=residential\nw4 5 7: highway=primary\n"
                    "w5 8 5: highway=residential, oneway=yes\nw6 5 9: highway=primary");
    for (int node = 1; node <= 9; node++)
        cr_expect_eq(kerb_vertex_at(node)->flags,
                     node == 5 || node == 6 || node == 9 ? 0 : KERB_VERTEX_BORDER, "node %d", node);
}
