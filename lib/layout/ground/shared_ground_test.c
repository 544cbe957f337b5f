#include "layout/ground/shared_ground.h"

#include "layout/shared_street_fixture.h"
#include "net/walk/sweeps.h"

#include <criterion/criterion.h>
#include <string.h>

TestSuite(shared_ground, .fini = kerb_forget_town);

/* Both have two lanes of 3 m, so that open ground with no wall is 6 m to either side. */
#define TOWN                                                                                                 \
    KERB_CROSSROADS("note=none", "highway=residential, width=6, name=High Street",                           \
                    "highway=residential, width=6")

/* Way `id`, on the nodes from 10 * id + 1. */
#define BLOCK(id, west, south, east, north, tags)                                                            \
    "n" #id "1 " #west " " #south "\nn" #id "2 " #east " " #south "\nn" #id "3 " #east " " #north "\nn" #id  \
    "4 " #west " " #north "\nw" #id " " #id "1 " #id "2 " #id "3 " #id "4 " #id "1: " tags "\n"
#define HOUSE(id, west, south, east, north) BLOCK(id, west, south, east, north, "building=yes")

static const struct kerb_scene *const grounds = &test_town.network.shared_grounds;

static void pave(void)
{
    cr_assert(kerb_share_street("High Street"), "%s", imported.error.message);
}

static void pave_town(const char *shorthand)
{
    kerb_lay_town(shorthand);
    pave();
}

static bool lies_in(const struct kerb_scene *scene, double x, double y)
{
    for (uint32_t i = 0; i < scene->zones.count; i++)
        if (kerb_zone_contains(scene, &scene->zones.items[i], (struct kerb_vec){x, y}))
            return true;
    return false;
}

static bool is_paved(double x, double y)
{
    return lies_in(grounds, x, y);
}

/* How far north of High Street the ground first ends. */
static double edge_at(double x)
{
    int centimetres = 0;
    while (is_paved(x, centimetres / 100.0))
        centimetres++;
    return centimetres / 100.0;
}

static void expect_warning(const char *words)
{
    cr_assert_eq(imported.warnings.count, 1);
    cr_expect_not_null(strstr(imported.warnings.items[0].what, words));
}

Test(shared_ground, with_no_walls_it_is_a_plain_cross_with_square_ends)
{
    pave_town(TOWN);
    cr_assert_eq(grounds->zones.count, 1);
    cr_expect_eq(grounds->rings.count, 1);
    for (int x = 20; x < 180; x += 7)
        cr_expect_float_eq(edge_at(x), 6, 0.1);
    double end = edge_at(0);
    cr_expect(end > 10 && end < 20, "%g", end);
    for (int x = -5; x <= 5; x++)
        cr_expect_float_eq(edge_at(x), end, 0.05, "at %d", x);
}

Test(shared_ground, it_ends_on_one_line_across_both_halves_of_a_divided_side_road)
{
    pave_town("n1 -200 0\nn2 -4 0\nn3 4 0\nn4 200 0\nn5 -4 200\nn6 4 200\n"
              "w1 1 2 3 4: highway=residential, name=High Street\n"
              "w2 5 2: highway=tertiary, oneway=yes, lanes=2\nw3 3 6: highway=tertiary, oneway=yes\n");
    for (int x = -8; x <= 7; x++)
        cr_expect_float_eq(edge_at(x), edge_at(4), 0.1, "at %d", x);
}

Test(shared_ground, it_keeps_to_the_building_line_past_an_alley_and_a_gap)
{
    pave_town(TOWN HOUSE(10, 30, 10, 60, 30) HOUSE(11, 63, 10, 90, 30) HOUSE(12, 60, 15, 63, 30)
                  HOUSE(13, 110, 10, 150, 30));
    for (int x = 31; x < 150; x++)
        cr_expect_float_eq(edge_at(x + 0.5 - (x == 149)), 10, 0.3, "at %d", x);
    cr_expect_float_eq(edge_at(45), 10, 0.02);
    cr_expect(edge_at(153) > 7 && edge_at(153) < 9.5, "it tapers");
    cr_expect_float_eq(edge_at(170), 6, 0.1);
}

Test(shared_ground, it_fills_a_shallow_recess_and_the_corner_of_a_junction)
{
    pave_town(TOWN HOUSE(10, 14, 8, 60, 30) HOUSE(11, 63, 8, 90, 30) HOUSE(12, 60, 10, 63, 30));
    cr_expect_float_eq(edge_at(61.5), 10, 0.02);
    cr_expect(is_paved(13.8, 7.8) && is_paved(13.8, 11) && !is_paved(14.1, 8.1));
}

Test(shared_ground, a_lone_shed_well_back_and_a_roof_do_not_move_the_edge)
{
    pave_town(TOWN HOUSE(10, 60, 15, 72, 20) BLOCK(11, 110, -10, 150, 10, "building=roof"));
    cr_expect_float_eq(edge_at(66), 6, 0.1);
    cr_expect_float_eq(edge_at(130), 6, 0.1);
    cr_expect_eq(imported.warnings.count, 0);
}

Test(shared_ground, a_garden_fence_is_the_edge_and_its_gate_leaves_no_speck)
{
    pave_town(TOWN HOUSE(10, 30, 14, 90, 30) "n21 30 14\nn22 30 8\nn23 60 8: barrier=gate\nn24 90 8\n"
                                             "n25 90 14\nw20 21 22 23 24 25: barrier=fence\n");
    cr_expect_eq(grounds->zones.count, 1);
    cr_expect_float_eq(edge_at(45), 7.95, 0.02);
    cr_expect_not(is_paved(45, 11) || is_paved(60, 11));
}

Test(shared_ground, furniture_is_a_hole_unless_it_stands_in_a_lane)
{
    pave_town(TOWN "n21 50 4.5: natural=tree\nn22 70 1.5: amenity=bench\nn23 80 -1: amenity=bench\n" BLOCK(
        10, 100, -4.5, 104, -3.5, "barrier=planter"));
    cr_expect_eq(grounds->rings.count, 3);
    cr_expect(!is_paved(50, 4.5) && is_paved(50.3, 4.5) && !is_paved(102, -4) && is_paved(70, 1.5));
    expect_warning("street furniture is left out");
    cr_expect_eq(imported.warnings.items[0].count, 2);
}

Test(shared_ground, a_fence_across_the_street_is_opened_for_the_lanes)
{
    pave_town(TOWN "n21 50 -20\nn22 50 20\nw20 21 22: barrier=wall\n");
    cr_expect_eq(grounds->zones.count, 1);
    cr_expect(is_paved(50, 2.5) && is_paved(50, 0) && is_paved(50, -2.5) && !is_paved(50, 4));
}

Test(shared_ground, a_building_across_the_street_becomes_an_arch)
{
    pave_town(TOWN HOUSE(10, 50, -20, 70, 20));
    cr_expect_eq(grounds->zones.count, 1);
    cr_expect_eq(grounds->rings.count, 1);
    cr_expect_float_eq(edge_at(60), 1.5 + KERB_LARGE_WIDTH / 2, 0.2);
    expect_warning("passes through a building");
}

Test(shared_ground, buildings_that_leave_room_for_one_vehicle_narrow_it)
{
    pave_town(TOWN HOUSE(10, 50, 2, 70, 20) HOUSE(11, 50, -20, 70, -2));
    cr_expect_float_eq(edge_at(60), 2, 0.02);
    cr_expect_eq(imported.warnings.count, 0);
}

Test(shared_ground, a_sketched_obstacle_stays_even_in_a_lane)
{
    kerb_lay_town(TOWN);
    kerb_add_obstacle((struct kerb_box){50, -3, 56, 1});
    pave();
    cr_assert_eq(grounds->rings.count, 2);
    cr_expect_float_eq(fabs(kerb_ring_area(grounds, &grounds->rings.items[1])), 24, 0.01);
}

Test(shared_ground, a_mapped_square_gives_way_to_it_and_has_its_own_holes)
{
    pave_town(TOWN BLOCK(10, 50, 0, 90, 40, "place=square") "n21 70 20: amenity=fountain\n");
    const struct kerb_scene *squares = &test_town.network.surfaces;
    cr_expect(is_paved(70, 5.8) && !lies_in(squares, 70, 5.8) && lies_in(squares, 70, 6.2));
    cr_expect(!lies_in(squares, 71, 20) && lies_in(squares, 71.5, 20));
}

Test(shared_ground, no_vehicle_in_a_lane_can_touch_it)
{
    /* A service road runs close beside the street, and a side road leaves it at a sharp angle. */
    pave_town("n1 -200 0\nn2 0 0\nn3 200 0\nn4 150 50\nn5 -190 -20\nn6 -140 -6.5\nn7 -80 -6.5\nn8 -30 -20\n"
              "w1 1 2 3: highway=residential, name=High Street\nw2 2 4: highway=tertiary\n"
              "w3 5 6 7 8: highway=service, oneway=yes\n");
    struct kerb_sweeps sweeps;
    cr_assert(kerb_sweeps_build(&sweeps, &laid, NULL, NULL));
    uint32_t near = 0;
    for (const struct kerb_sweep *piece = sweeps.pieces.items; piece < KERB_END_OF(sweeps.pieces); piece++) {
        struct kerb_vec half = kerb_sweep_extent(piece, KERB_LARGE);
        for (int i = 0; piece->use & KERB_SWEPT_IN_LANE && i < 25; i++) {
            int row = i / 5 - 2;
            struct kerb_vec along = kerb_along(piece->at, piece->facing, half.x * row / 2);
            struct kerb_vec at = kerb_along(along, kerb_left_of(piece->facing), half.y * (i % 5 - 2) / 2);
            cr_assert_not(is_paved(at.x, at.y), "%g, %g", at.x, at.y);
            near += is_paved(at.x, at.y + 1);
        }
    }
    cr_expect_gt(near, 0);
    kerb_sweeps_free(&sweeps);
}
