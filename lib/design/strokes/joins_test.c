#include "base/files/memory_fixture.h"
#include "design/strokes/sketch_fixture.h"

#include <criterion/criterion.h>

static void expect_vertices(const char *text, uint32_t ends, uint32_t joints, uint32_t tees,
                            uint32_t crossroads)
{
    struct kerb_graph graph = {0};
    kerb_lay_sketch(&graph, text);
    const uint32_t expected[] = {ends, joints, tees, crossroads};
    for (uint32_t arms = 1; arms <= 4; arms++)
        cr_assert_eq(kerb_count_vertices(&graph, arms), expected[arms - 1], "with %u arms in %s", arms, text);
    kerb_graph_free(&graph);
}

#define MAIN KERB_LINE("", "[0,0],[400,0]")

Test(joins, a_loop_closes_whether_it_falls_short_or_overshoots)
{
    expect_vertices(KERB_LINE("", "[50,0],[100,0],[100,100],[0,100],[0,0],[42,3]"), 0, 1, 0, 0);
    expect_vertices(KERB_LINE("", "[50,0],[100,0],[100,100],[0,100],[0,0],[58,-3]"), 0, 1, 0, 0);
}

Test(joins, an_end_near_a_stroke_makes_a_tee_in_either_order)
{
    expect_vertices(MAIN KERB_LINE("", "[200,200],[200,9]"), 3, 0, 1, 0);
    expect_vertices(KERB_LINE("", "[100,200],[200,-9]") MAIN, 3, 0, 1, 0);
    expect_vertices(KERB_LINE("", "[0,0],[300,0],[300,100],[200,100],[200,8]"), 1, 0, 1, 0);
}

Test(joins, strokes_that_end_on_each_other_both_join)
{
    expect_vertices(KERB_LINE("", "[0,0],[300,0],[300,195]") KERB_LINE("", "[500,200],[100,200],[100,6]"), 2,
                    0, 2, 0);
}

Test(joins, ends_that_meet_share_one_vertex)
{
    expect_vertices(MAIN KERB_LINE("", "[800,0],[404,2]") KERB_LINE("", "[400,300],[401,-3]"), 3, 0, 1, 0);
    expect_vertices(MAIN KERB_LINE("", "[100,200],[198,3]") KERB_LINE("", "[300,200],[203,2]"), 4, 0, 0, 1);
    expect_vertices(MAIN KERB_LINE("", "[0,90],[400,1]"), 2, 1, 0, 0);
}

Test(joins, strokes_cross_only_at_one_level)
{
    expect_vertices(MAIN KERB_LINE("", "[100,-200],[200,0],[200,200]"), 4, 0, 0, 1);
    expect_vertices(MAIN KERB_LINE("\"bridge\":true", "[200,-200],[200,200]"), 4, 0, 0, 0);
}

Test(joins, without_snapping_only_what_touches_joins)
{
    expect_vertices(MAIN KERB_LINE("\"snap\":0", "[200,200],[200,0]")
                        KERB_LINE("\"snap\":0", "[300,200],[300,4]"),
                    5, 0, 1, 0);
}

Test(joins, roads_side_by_side_stay_apart)
{
    expect_vertices(MAIN KERB_LINE("", "[400,12],[0,12]"), 4, 0, 0, 0);
}
