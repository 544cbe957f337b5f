#include "design/ground/earthworks.h"

#include "base/files/memory_fixture.h"
#include "design/ground/terrain_fixture.h"
#include "design/strokes/sketch_fixture.h"

#include <criterion/criterion.h>

static double plain(double x)
{
    (void)x;
    return 10;
}

Test(earthworks, a_bank_and_a_cutting_have_the_volume_of_their_prism_and_cones)
{
    struct kerb_graph graph = {0};
    struct kerb_terrain terrain = kerb_make_terrain(plain);
    kerb_lay_sketch(&graph, KERB_LINE("", "[0,0],[400,300]"));
    /* 10 m wide on top and 22 m at the foot, 4 m high, with half a cone's frustum at each end. */
    double expected = 500 * 16 * 4 + KERB_PI * 4 / 3 * (5 * 5 + 5 * 11 + 11 * 11);
    for (int sign = -1; sign <= 1; sign += 2) {
        for (uint32_t i = 0; i < graph.points.count; i++)
            graph.points.items[i].z = 10 + 4 * sign;
        struct kerb_earthworks works;
        struct kerb_volumes volumes = {0, 0};
        cr_assert(kerb_earthworks_open(&works, &graph, &terrain,
                                       (struct kerb_cross_section)KERB_CROSS_SECTION_DEFAULTS, true) &&
                  kerb_earthworks_measure(&works, &volumes));
        cr_assert_float_eq(sign > 0 ? volumes.fill : volumes.cut, expected, 0.002 * expected);
        cr_assert_eq(sign > 0 ? volumes.cut : volumes.fill, 0);
        kerb_earthworks_close(&works);
    }
    kerb_terrain_free(&terrain);
    kerb_graph_free(&graph);
}
