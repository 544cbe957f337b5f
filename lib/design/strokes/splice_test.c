#include "base/files/memory_fixture.h"
#include "design/strokes/sketch_fixture.h"

#include <criterion/criterion.h>

Test(splice, signs_and_restrictions_stay_at_their_junction)
{
    struct kerb_graph graph = {0};
    kerb_lay_sketch(&graph, KERB_LINE("", "[0,0],[400,0]") KERB_LINE("", "[200,300],[200,0]"));
    kerb_make_mapped(&graph);
    graph.edges.items[2].directions[KERB_FORWARD].control = KERB_CONTROL_STOP;
    cr_assert(KERB_PUSH(graph.restrictions, (struct kerb_restriction){0, 2, KERB_ALL_KINDS, 0}) &&
              KERB_PUSH(graph.restriction_arcs, kerb_arc(2, KERB_FORWARD)) &&
              KERB_PUSH(graph.restriction_arcs, kerb_arc(0, KERB_BACKWARD)));
    kerb_lay_sketch(&graph, KERB_LINE("", "[100,-100],[100,150],[300,150]"));
    const uint32_t *arcs = graph.restriction_arcs.items;
    cr_assert_eq(graph.restriction_arcs.count, 2);
    cr_assert_float_eq(graph.vertices.items[kerb_arc_tail(&graph, arcs[0])].at.y, 150, 0.5);
    cr_assert_float_eq(graph.vertices.items[kerb_arc_head(&graph, arcs[1])].at.x, 100, 0.5);
    for (uint32_t arc = 0; arc < 2 * graph.edges.count; arc++)
        cr_assert_eq(kerb_arc_direction(&graph, arc)->control,
                     arc == arcs[0] ? KERB_CONTROL_STOP : KERB_CONTROL_NONE);
    kerb_graph_free(&graph);
}

Test(splice, a_settled_road_keeps_its_curves_when_divided)
{
    struct kerb_graph graph = {0};
    kerb_lay_sketch(&graph, KERB_LINE("", "[0,0],[400,0]"));
    graph.design.strokes.items[0].stage = KERB_STROKE_SETTLED;
    kerb_lay_sketch(&graph, KERB_LINE("", "[150,300],[150,4]"));
    cr_assert_eq(graph.design.alignments.items[1].stroke, 0);
    cr_assert_float_eq(graph.design.pieces.items[1].length, 250, 1e-3);
    kerb_graph_free(&graph);
}
