#include "import/shape/shapefile_fixture.h"

#include <criterion/criterion.h>

TestSuite(shape_ids, .fini = kerb_remove_shapefile);

Test(shape_ids, texts_and_numbers_may_be_mixed)
{
    static const char *const fields[] = {"id=ref_no", "from_id=a", "to_id=b"};
    shape_settings.fields = (const char **)fields;
    shape_settings.field_count = KERB_COUNT_OF(fields);
    kerb_import_shapes("ref_no|a|b|\n"
                       "2|west||0 0, 100 0\n"
                       "12-b|middle|9|100 0, 200 0\n"
                       "|middle||100 0, 100 100");
    const struct kerb_graph *graph = &imported.graph;
    cr_assert(graph->edges.count == 3 && graph->vertices.count == 4);
    const char *const edges[] = {"2", "12-b", "3"};
    for (uint32_t i = 0; i < KERB_COUNT_OF(edges); i++)
        cr_expect_str_eq(kerb_edge_id(graph, i).text, edges[i]);
    const char *const vertices[] = {"west", "middle", "9", ""};
    for (uint32_t i = 0; i < KERB_COUNT_OF(vertices); i++)
        cr_expect_str_eq(kerb_vertex_id(graph, i).text, vertices[i]);
    cr_expect(graph->edges.items[0].source_id == 2 && graph->ids.edges.count == 1 &&
              graph->ids.vertices.count == 2);
}
