#include "design/plan/field.h"

#include "base/files/memory_fixture.h"
#include "design/plan/region_fixture.h"
#include "design/strokes/sketch_fixture.h"

#include <criterion/criterion.h>

Test(detour, goes_round_a_bay_that_it_was_drawn_into)
{
    static const struct kerb_vec bay[] = {{250, -150}, {500, -150}, {500, 150}, {250, 150},
                                          {250, 60},   {430, 60},   {430, -60}, {250, -60}};
    struct kerb_graph graph = {0};
    struct kerb_influence_field field;
    kerb_add_region(&graph.design, bay, KERB_COUNT_OF(bay), 0, -1);
    kerb_lay_sketch(&graph, KERB_LINE("", "[0,0],[800,0]"));
    cr_assert(kerb_field_open(&field, &graph.design, 0, 0) &&
              kerb_field_focus(&field, &(struct kerb_box){0, 0, 800, 0}));
    for (uint32_t i = 0; i < graph.points.count; i++)
        cr_assert_not(kerb_field_repels(&field, kerb_plan(graph.points.items[i])));
    cr_assert_lt(kerb_distance(kerb_plan(graph.vertices.items[1].at), (struct kerb_vec){800, 0}), 0.01);
    kerb_field_close(&field);
    kerb_graph_free(&graph);
}

Test(detour, moves_further_as_the_influence_grows)
{
    double before = -INFINITY;
    for (int step = -2; step <= 2; step++) {
        struct kerb_graph graph = {0};
        kerb_add_region(&graph.design, &(struct kerb_vec){400, 60}, 1, 200,
                        step == 1 ? 0.25F : (float)step / 2);
        kerb_lay_sketch(&graph, KERB_LINE("", "[0,0],[800,0]"));
        double middle = graph.points.items[graph.points.count / 2].y;
        cr_assert(middle > before && graph.edges.count == 1, "%g after %g", middle, before);
        before = middle;
        kerb_graph_free(&graph);
    }
    cr_assert_float_eq(before, 60, 5);
}

Test(detour, leaves_a_hook_at_an_end_turning_the_way_that_it_was_drawn)
{
    for (int i = 0; i < 6; i++) {
        struct kerb_graph graph = {0};
        kerb_add_region(&graph.design, &(struct kerb_vec){-26, 40 + 10 * i}, 1, 164, -1);
        kerb_add_region(&graph.design, &(struct kerb_vec){55, 10}, 1, 70, -1);
        kerb_lay_sketch(
            &graph,
            KERB_LINE("", "[0,0],[18,0],[24,1.5],[28.5,6],[30,12],[28.5,18],[24,22.5],[18,24],[-93,32]"));
        double turn = 0;
        for (uint32_t j = 0; j < graph.design.pieces.count; j++) {
            const struct kerb_clothoid *piece = &graph.design.pieces.items[j];
            turn += piece->length * (piece->curvatures[0] + piece->curvatures[1]) / 2;
        }
        cr_expect_float_eq(turn, KERB_PI, KERB_DEGREES(120));
        kerb_graph_free(&graph);
    }
}
