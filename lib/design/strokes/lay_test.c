#include "design/strokes/lay.h"

#include "base/files/memory_fixture.h"
#include "design/strokes/sketch_fixture.h"

#include <criterion/criterion.h>

Test(lay, carries_a_dead_end_straight_on)
{
    struct kerb_graph graph = {0};
    kerb_lay_sketch(&graph, KERB_LINE("", "[0,0],[200,0]"));
    kerb_make_mapped(&graph);
    kerb_lay_sketch(&graph, KERB_LINE("", "[206,5],[400,150]"));
    const struct kerb_clothoid *first = graph.design.pieces.items;
    cr_assert_eq(graph.edges.items[1].from, graph.edges.items[0].to);
    cr_assert_lt(fabs(first->start.heading), KERB_DEGREES(0.01));
    cr_assert_eq(first->curvatures[0], 0);
    cr_assert_not(graph.vertices.items[graph.edges.items[0].to].flags & KERB_VERTEX_BORDER);
    kerb_graph_free(&graph);
}

Test(lay, chained_strokes_keep_their_own_lanes_and_directions)
{
    struct kerb_graph graph = {0};
    kerb_lay_sketch(&graph, KERB_LINE("\"lanes\":4,\"speed\":90", "[0,0],[200,0]")
                                KERB_LINE("\"oneway\":true", "[400,90],[203,2]"));
    const struct kerb_edge *edges = graph.edges.items;
    cr_assert(edges[0].directions[KERB_BACKWARD].lanes == 2 && edges[0].directions[0].speed_limit == 25);
    cr_assert(edges[1].directions[KERB_BACKWARD].lanes == 0 && edges[1].to == edges[0].to);
    kerb_graph_free(&graph);
}

Test(lay, laying_again_changes_nothing)
{
    struct kerb_graph graph = {0};
    kerb_lay_sketch(&graph, KERB_LINE("", "[0,0],[400,0]") KERB_LINE("", "[0,100],[400,100]"));
    kerb_make_mapped(&graph);
    kerb_lay_sketch(&graph, KERB_LINE("", "[100,5],[200,150],[300,200]"));
    struct kerb_graph once = graph;
    kerb_lay_sketch(&graph, "");
    cr_assert(graph.edges.count == 6 && graph.vertices.count == once.vertices.count &&
              graph.points.count == once.points.count);
    kerb_graph_free(&graph);
}

Test(lay, an_impossible_radius_names_the_place)
{
    struct kerb_graph graph = {0};
    struct kerb_error error;
    kerb_expect_refusal(
        kerb_try_sketch(&graph, KERB_LINE("\"name\":\"Pass\"", "[0,0],[300,0],[300,40],[0,40]"), 500, &error),
        &error, "stroke 1 \"Pass\": near x ");
    kerb_graph_free(&graph);
}
