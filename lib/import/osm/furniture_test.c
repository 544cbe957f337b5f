#include "import/osm/map_fixture.h"

#include <criterion/criterion.h>

#define PLOT "n1 -100 0\nn2 100 0\nw1 1 2: highway=residential\nn3 0 10\nn4 30 10\nn5 30 30\n"

static struct kerb_backdrop backdrop;

static void want_furniture(void)
{
    import_settings.buildings = &backdrop;
}

static void forget_furniture(void)
{
    kerb_backdrop_free(&backdrop);
    kerb_forget_import();
}

TestSuite(furniture, .init = want_furniture, .fini = forget_furniture);

static void expect_piece(uint32_t index, enum kerb_furniture_form form, float width, uint32_t point_count)
{
    cr_assert_lt(index, backdrop.furniture.count);
    cr_expect_eq(backdrop.furniture.items[index].form, form, "piece %u", index);
    cr_expect_eq(backdrop.furniture.items[index].width, width, "piece %u", index);
    cr_expect_eq(backdrop.furniture.items[index].point_count, point_count, "piece %u", index);
}

Test(furniture, a_node_is_a_post_of_its_usual_width_or_of_the_one_given)
{
    kerb_import_map(PLOT "n6 20 5: natural=tree\nn7 30 5: amenity=fountain, width=4\n"
                         "n8 40 5: barrier=bollard, width=400\nn9 50 5: amenity=cafe\n");
    cr_assert_eq(backdrop.furniture.count, 3);
    expect_piece(0, KERB_FURNITURE_POST, 0.5F, 1);
    expect_piece(1, KERB_FURNITURE_POST, 4, 1);
    expect_piece(2, KERB_FURNITURE_POST, 0.2F, 1);
    struct kerb_vec tree = kerb_furniture_point(backdrop.furniture.items, backdrop.furniture_points.items[0]);
    cr_expect_lt(kerb_distance(tree, (struct kerb_vec){20, 5}), 0.05);
    cr_expect_eq(backdrop.buildings.count, 0);
}

Test(furniture, a_fence_round_a_plot_is_a_line_and_a_planter_is_solid)
{
    kerb_import_map(
        PLOT "w2 3 4 5 3: barrier=fence\nw3 3 4 5 3: barrier=planter\nw4 3 4: barrier=planter\n"
             "w5 3 4: barrier=bollard\nw6 3 4: barrier=kerb\nw7 3 4 5 3: building=yes, barrier=wall\n");
    cr_assert_eq(backdrop.furniture.count, 4);
    expect_piece(0, KERB_FURNITURE_BARRIER, 0.1F, 4);
    expect_piece(1, KERB_FURNITURE_BED, 0, 4);
    expect_piece(2, KERB_FURNITURE_BARRIER, 1, 2);
    expect_piece(3, KERB_FURNITURE_ROW, 0.2F, 2);
    cr_expect_eq(backdrop.buildings.count, 1);
}

Test(furniture, a_gate_is_a_gap_only_if_people_may_pass_it)
{
    kerb_import_map(PLOT "n6 20 5: barrier=gate\nn7 30 5: barrier=gate, foot=no\n"
                         "w2 3 4: barrier=gate\nw3 4 5: barrier=gate, access=no\n");
    cr_assert_eq(backdrop.furniture.count, 2);
    expect_piece(0, KERB_FURNITURE_BARRIER, 0.1F, 2);
    expect_piece(1, KERB_FURNITURE_GATEWAY, 2, 1);
}

Test(furniture, what_is_off_the_ground_or_flat_on_a_wall_is_left_out)
{
    kerb_import_map(PLOT "n6 20 5: amenity=bench, level=-1\nn7 30 5: historic=memorial, memorial=plaque\n"
                         "w2 3 4: barrier=fence, layer=1\n");
    cr_expect_eq(backdrop.furniture.count, 0);
}

Test(furniture, roofs_and_cellars_do_not_stand_on_the_ground)
{
    kerb_import_map(PLOT "w2 3 4 5 3: building=roof\nw3 3 4 5 3: building=yes, building:min_level=2\n"
                         "w4 3 4 5 3: building=yes, min_height=1\nw5 3 4 5 3: building=yes, layer=1\n"
                         "w6 3 4 5 3: building=yes, layer=-1\nw7 3 4 5 3: building=yes, layer=-1, height=9\n"
                         "w8 3 4 5 3: building=yes, location=underground, building:levels=2\n");
    const int levels[] = {1, 1, 0, 0, -1, 0, -1};
    cr_assert_eq(backdrop.buildings.count, KERB_COUNT_OF(levels));
    for (uint32_t i = 0; i < KERB_COUNT_OF(levels); i++)
        cr_expect_eq(backdrop.buildings.items[i].level, levels[i], "way %u", i + 2);
}
