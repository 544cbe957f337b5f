/* Beside the network that KERB_FUZZ_SUMO_NETWORK names, any route file, additional file or configuration is
 * refused, or makes a world that is consistent. */
#include "base/files/fuzz_fixture.h"
#include "import/sumo/sumo.h"
#include "net/stops.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Whether it could name a file outside its own folder: a slash that belongs to no tag, or a way to spell one.
 */
static bool reaches_out(const uint8_t *data, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        bool in_tag = (i > 0 && data[i - 1] == '<') || (i + 1 < size && data[i + 1] == '>');
        if ((data[i] == '/' && !in_tag) || strchr("\\%", data[i]) ||
            (i > 0 && data[i] == '#' && data[i - 1] == '&'))
            return true;
    }
    return false;
}

static void import(const char *path)
{
    struct kerb_error error = {""};
    struct kerb_sumo_omissions omissions = {0};
    struct kerb_world world = {0};
    struct kerb_input *input = NULL;
    if (kerb_fuzz_judge(kerb_input_open(&input, path, &error) &&
                            kerb_sumo_import(input, &world, &omissions, &error),
                        &error))
        kerb_fuzz_require(kerb_stops_check(&world.graph, &error) &&
                              kerb_stored_demand_check(&world.graph, &error),
                          error.message);
    kerb_input_close(input);
    kerb_world_free(&world);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *network = getenv("KERB_FUZZ_SUMO_NETWORK");
    kerb_fuzz_require(network != NULL, "KERB_FUZZ_SUMO_NETWORK is not set");
    if (reaches_out(data, size))
        return -1;
    struct kerb_fuzz_file file = kerb_fuzz_file_of("scenario", data, size);
    char text[3 * PATH_MAX];
    int length =
        snprintf(text, sizeof text, "<configuration><n v=\"%s\"/><r v=\"%s\"/><b v=\"%zu\"/></configuration>",
                 network, file.path, size % 2 * 100);
    struct kerb_fuzz_file config = kerb_fuzz_file_of("config", text, (size_t)length);
    import(size > 1 && data[1] == 'c' ? file.path : config.path);
    return unlink(config.path) | unlink(file.path);
}
