/* Any SUMO network is refused, or gives a consistent graph, and that in turn a consistent lane network. */
#include "base/files/fuzz_fixture.h"
#include "import/sumo/net.h"
#include "layout/cellify.h"

/* A few digits can make roads that are rightly slow to lay. */
static bool is_small(const struct kerb_graph *graph)
{
    const double longest = 10000; /* m */
    double length = 0;
    for (uint32_t i = 0; i < graph->edges.count; i++)
        length += kerb_edge_length(graph, &graph->edges.items[i]);
    return length < longest;
}

static void write_away(const struct kerb_world *world)
{
    struct kerb_error error;
    struct kerb_output output = {0};
    kerb_fuzz_require(kerb_output_open(&output, "/dev/null", &error) &&
                          kerb_world_write(world, &output, false, &error),
                      error.message);
    kerb_output_close(&output);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct kerb_world world = {0};
    struct kerb_sumo_omissions omissions = {0};
    struct kerb_sumo_net net = {.world = &world, .omissions = &omissions};
    struct kerb_error error = {""};
    struct kerb_input *input = NULL;
    if (kerb_fuzz_judge(kerb_input_open_memory(&input, "input", data, size, &error) &&
                            kerb_sumo_net_read(&net, input, &error) && kerb_sumo_net_finish(&net, &error),
                        &error)) {
        write_away(&world);
        if (is_small(&world.graph) &&
            kerb_fuzz_judge(kerb_cellify_world(&world, &KERB_CELLIFY_DEFAULTS, NULL, &error), &error))
            write_away(&world);
    }
    kerb_sumo_net_free(&net);
    kerb_input_close(input);
    kerb_world_free(&world);
    return 0;
}
