/* On the network that KERB_FUZZ_NETWORK names, any file is refused as a matrix, as zones and as a profile, or
 * else gives a sound demand. */
#include "assign/matrix/cells.h"
#include "assign/matrix/matrix.h"
#include "assign/world_fuzz_fixture.h"

#include <string.h>
#include <unistd.h>

static const char usual_matrix[] = "from,to,trips,kind\na,b,2.5,\nb,c,1.5,truck\nc,a,1,pedestrian\n";
static const char usual_zones[] = "id,lon,lat\na,9.9985,50\nb,10.0012,50\nc,10.03,50.01\n";

/* A matrix may rightly ask for millions of trips, which take too long. */
static bool is_small(const struct kerb_fitting *fitting, const struct kerb_matrix_settings *settings)
{
    const double most_trips = 300;
    struct kerb_matrix_zones zones = {0};
    struct kerb_matrix_cells cells = {0};
    struct kerb_error error = {""};
    double trips = 0;
    if (kerb_fuzz_judge(
            kerb_zones_read(&zones, &settings->zones, &fitting->world->graph, NULL, &error) &&
                kerb_matrix_read(&cells, settings->path, &zones, fitting->parameters, NULL, &error),
            &error))
        for (uint32_t i = 0; i < cells.count; i++)
            trips += cells.items[i].trips;
    kerb_zones_free(&zones);
    free(cells.items);
    return trips <= most_trips;
}

static bool add_matrix(struct kerb_fitting *fitting, const void *settings, struct kerb_error *error)
{
    return !is_small(fitting, settings) || kerb_add_matrix(fitting, settings, 0, 7200, error);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct kerb_fuzz_file file = kerb_fuzz_file_of("input", data, size);
    struct kerb_fuzz_file matrix = kerb_fuzz_file_of("matrix", usual_matrix, strlen(usual_matrix));
    struct kerb_fuzz_file zones = kerb_fuzz_file_of("zones", usual_zones, strlen(usual_zones));
    const struct kerb_matrix_settings roles[] = {{file.path, {.path = zones.path}, NULL, 1},
                                                 {matrix.path, {.path = file.path}, NULL, 1},
                                                 {matrix.path, {.path = zones.path}, file.path, 1}};
    for (uint32_t i = 0; i < KERB_COUNT_OF(roles); i++)
        kerb_fuzz_fitting(add_matrix, &roles[i]);
    return unlink(file.path) | unlink(matrix.path) | unlink(zones.path);
}
