#include "import/osm/map_fixture.h"

#include <criterion/criterion.h>

#define STREET "n1 -100 0\nn2 0 0: highway=crossing, crossing=zebra\nn3 100 0\nn4 0 30\nn5 0 60\nn6 0 90\n"

static struct kerb_footways footways;

static void want_footways(void)
{
    import_settings.footways = &footways;
}

static void forget(void)
{
    kerb_footways_free(&footways);
    kerb_forget_import();
}

TestSuite(footways, .init = want_footways, .fini = forget);

Test(footways, are_placed_beside_the_roads_and_are_no_part_of_them)
{
    kerb_import_map(STREET
                    "w9 1 2 3: highway=primary, sidewalk=right\nw2 2 4 5: highway=footway, bridge=yes\n");
    cr_expect_eq(imported.graph.edges.count, 1);
    cr_assert(footways.lines.count == 1 && footways.points.count == 3 && footways.crossings.count == 1);
    cr_expect_eq(footways.lines.items[0].level, 1);
    cr_expect_lt(kerb_distance(kerb_foot_place(footways.points.items[2]), (struct kerb_vec){0, 60}), 0.05);
    cr_expect_eq(footways.crossings.items[0].type, KERB_CROSSING_ZEBRA);
    cr_expect_eq(kerb_pavements_of(&footways, 9).right, KERB_PAVEMENT_PRESENT);
    cr_expect_eq(kerb_pavements_of(&footways, 8).right, KERB_PAVEMENT_UNSAID);
}

Test(footways, are_cut_at_a_missing_node_and_never_bridged)
{
    kerb_import_map(STREET "w1 1 2 3: highway=primary\nw2 2 4 98 5 99 6 3: highway=path\n");
    cr_expect(footways.lines.count == 2 && footways.points.count == 4);
    cr_expect(kerb_footways_check(&footways, &imported.error));
    footways.points.count--;
    cr_expect_not(kerb_footways_check(&footways, &imported.error));
}

Test(footways, keep_their_names_and_the_barriers_that_stop_people)
{
    kerb_import_map(STREET "n7 0 70: barrier=gate, locked=yes\nn8 0 80: barrier=bollard\n"
                           "w1 1 2 3: highway=primary\nw2 2 7 8 6: highway=pedestrian, name=Lime Walk\n");
    cr_assert(footways.lines.count == 1 && footways.points.count == 4);
    cr_expect_str_eq(footways.lines.items[0].name, "Lime Walk");
    for (uint32_t i = 0; i < footways.points.count; i++)
        cr_expect_eq(footways.points.items[i].barred, i == 1);
}

Test(footways, a_width_that_makes_no_sense_is_counted)
{
    kerb_import_map(STREET "w1 1 2 3: highway=primary\nw2 2 4: highway=path, width=wide\n");
    cr_expect_eq(kerb_warned("a width for walking"), 1);
}
