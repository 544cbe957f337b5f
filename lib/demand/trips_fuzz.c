/* On the network that KERB_FUZZ_NETWORK names, any demand file is refused or routed, and any file of signal
 * plans is refused or leaves a network that is consistent. */
#include "base/files/fuzz_fixture.h"
#include "demand/demand.h"
#include "layout/plans.h"
#include "net/check.h"
#include "net/world.h"

#include <stdlib.h>
#include <unistd.h>

static void read_demand(const struct kerb_world *world, const char *path)
{
    const struct kerb_demand_settings settings = {.path = path, .threads = 1};
    const struct kerb_parameters parameters = kerb_default_parameters();
    struct kerb_warnings warnings = {0};
    struct kerb_error error = {""};
    struct kerb_demand demand;
    struct kerb_router *router;
    if (!kerb_fuzz_judge(kerb_demand_create(&demand, &router, &settings, &world->graph, &world->network,
                                            &parameters, &warnings, &error),
                         &error))
        return;
    for (uint32_t i = 1; i < demand.trips.count; i++)
        kerb_fuzz_require(demand.trips.items[i - 1].depart <= demand.trips.items[i].depart,
                          "the trips are out of order");
    kerb_demand_free(&demand);
    kerb_router_free(router);
}

static bool count_evenly(const void *context, const struct kerb_graph *graph,
                         const struct kerb_network *network, float *flows, struct kerb_warnings *warnings,
                         struct kerb_error *error)
{
    (void)context, (void)graph, (void)warnings, (void)error;
    for (uint32_t i = 0; i < network->connections.count; i++)
        flows[i] = 100;
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct kerb_world world;
    struct kerb_warnings warnings = {0};
    struct kerb_error error = {""};
    const char *network = getenv("KERB_FUZZ_NETWORK");
    kerb_fuzz_require(network != NULL, "KERB_FUZZ_NETWORK is not set");
    kerb_fuzz_require(world.has_network || kerb_world_read(&world, network, KERB_NEED_NETWORK, &error),
                      error.message);
    struct kerb_fuzz_file file = kerb_fuzz_file_of("trips", data, size);
    read_demand(&world, file.path);
    struct kerb_timings timings = {0};
    bool read = kerb_fuzz_judge(
        kerb_plans_read(file.path, &world.graph, &world.network, &timings, &warnings, &error), &error);
    if (read) {
        (void)kerb_fuzz_judge(kerb_timings_apply(&timings, &world.graph, &world.network,
                                                 (struct kerb_flow_source){count_evenly, NULL}, &warnings,
                                                 &error),
                              &error);
        kerb_fuzz_require(kerb_network_check(&world.network, &world.graph, &error), error.message);
        kerb_world_free(&world);
    }
    free(timings.items);
    return unlink(file.path);
}
