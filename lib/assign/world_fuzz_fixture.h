/* What the fuzz targets of tripfit's stages share. */
#ifndef KERB_ASSIGN_WORLD_FUZZ_FIXTURE_H
#define KERB_ASSIGN_WORLD_FUZZ_FIXTURE_H

#include "assign/fitting.h"
#include "base/files/fuzz_fixture.h"
#include "net/stops.h"

#include <stdlib.h>

/* Runs a stage on the network that KERB_FUZZ_NETWORK names. It must fail with a cause, or leave sound stops
 * and demand. */
static inline void kerb_fuzz_fitting(bool (*stage)(struct kerb_fitting *, const void *, struct kerb_error *),
                                     const void *settings)
{
    static struct kerb_world world;
    struct kerb_warnings warnings = {0};
    struct kerb_error error = {""};
    const char *path = getenv("KERB_FUZZ_NETWORK");
    kerb_fuzz_require(path != NULL, "KERB_FUZZ_NETWORK is not set");
    kerb_fuzz_require(world.has_network || kerb_world_read(&world, path, KERB_NEED_NETWORK, &error),
                      error.message);
    const struct kerb_parameters parameters = kerb_default_parameters();
    struct kerb_fitting fitting = {&world, &parameters, .run.threads = 1, .report = json_object(),
                                   .warnings = &warnings};
    uint32_t stop_count = world.graph.stops.count;
    if (kerb_fuzz_judge(stage(&fitting, settings, &error), &error))
        kerb_fuzz_require(kerb_stored_demand_check(&world.graph, &error) &&
                              kerb_stops_check(&world.graph, &error),
                          error.message);
    json_decref(fitting.report);
    kerb_stored_demand_free(&world.graph.demand);
    if (world.graph.stops.count > stop_count)
        kerb_world_free(&world);
}

#endif
