/* On the map that KERB_FUZZ_NETWORK names, and on the one from SUMO that KERB_FUZZ_GIVEN_GRAPH does, any
 * scheme is refused or leaves a graph that is consistent. */
#include "base/files/fuzz_fixture.h"
#include "design/scheme/edit.h"
#include "net/check.h"
#include "net/stops.h"

#include <stdlib.h>
#include <unistd.h>

static void require_report(void *context, const char *line)
{
    (void)context;
    kerb_fuzz_require(*line != '\0', "a report is empty");
}

static void edit(const char *variable, const char *scheme)
{
    struct kerb_world world;
    struct kerb_warnings warnings = {0};
    struct kerb_error error = {""};
    const struct kerb_graph *graph = &world.graph;
    const char *path = getenv(variable);
    kerb_fuzz_require(path != NULL, variable);
    kerb_fuzz_require(kerb_world_read(&world, path, KERB_NEED_GRAPH, &error), error.message);
    if (kerb_fuzz_judge(kerb_edit_world(&world, scheme, &(struct kerb_edit_calls){.report = require_report},
                                        &warnings, &error),
                        &error))
        kerb_fuzz_require(kerb_graph_check(graph, &error) && kerb_given_check(graph, &error) &&
                              kerb_design_check(graph, &error) && kerb_stops_check(graph, &error) &&
                              kerb_stored_demand_check(graph, &error) &&
                              kerb_scheme_check(&graph->scheme, graph->edges.count, &error),
                          error.message);
    kerb_world_free(&world);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct kerb_fuzz_file file = kerb_fuzz_file_of("scheme", data, size);
    edit("KERB_FUZZ_NETWORK", file.path);
    edit("KERB_FUZZ_GIVEN_GRAPH", file.path);
    return unlink(file.path);
}
