#include "design/ground/camber.h"

#include "base/files/memory_fixture.h"
#include "design/ground/terrain_fixture.h"
#include "design/strokes/sketch_fixture.h"

#include <criterion/criterion.h>

static double slope(double x)
{
    return 0.03 * x;
}

Test(camber, leans_into_a_bend_or_with_the_ground_and_is_level_at_a_junction)
{
    struct kerb_graph graph = {0};
    struct kerb_terrain terrain = kerb_make_terrain(slope);
    kerb_lay_sketch(&graph, KERB_LINE("", "[0,0],[300,0],[300,300]") KERB_LINE("", "[600,200],[300,200]"));
    const struct kerb_section *sections = graph.design.sections.items;
    uint32_t count = graph.edges.items[0].point_count;
    cr_assert(kerb_camber_fit(&graph, &terrain, KERB_CAMBER_BANK, 0.05));
    float lowest = 0;
    for (uint32_t i = 1; i < count; i++) {
        lowest = fminf(lowest, sections[i].camber);
        cr_assert_leq(fabsf(sections[i].camber - sections[i - 1].camber), 0.0041);
    }
    cr_assert_float_eq(lowest, -0.05, 1e-6);
    cr_assert(kerb_camber_fit(&graph, &terrain, KERB_CAMBER_GROUND, 0.05));
    cr_assert_float_eq(sections[count * 9 / 10].camber, -0.03, 1e-4);
    cr_assert_eq(sections[count - 1].camber, 0);
    kerb_terrain_free(&terrain);
    kerb_graph_free(&graph);
}
