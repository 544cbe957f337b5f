/* On the network that KERB_FUZZ_NETWORK names, any file of counts is refused, or gives sites that lie on its
 * links and counts that can be found by their times. */
#include "base/files/fuzz_fixture.h"
#include "measure/counts/counts.h"

#include <stdlib.h>
#include <unistd.h>

static void check_counts(const struct kerb_counts *counts, const struct kerb_network *network)
{
    for (uint32_t i = 0; i < counts->detectors.count; i++)
        kerb_fuzz_require(counts->detectors.items[i].link < network->links.count, "a detector is on no link");
    for (uint32_t i = 0; i < counts->counts.count; i++) {
        const struct kerb_count *count = &counts->counts.items[i];
        uint32_t found = kerb_count_at(counts, count->site, count->begin, KERB_NONE);
        while (found != i && found != KERB_NONE)
            found = kerb_count_at(counts, count->site, count->begin, found);
        kerb_fuzz_require(found == i, "a count is not found at its own beginning");
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct kerb_world world;
    struct kerb_warnings warnings = {0};
    struct kerb_error error = {""};
    if (!world.has_network) {
        const char *network = getenv("KERB_FUZZ_NETWORK");
        kerb_fuzz_require(network && kerb_world_read(&world, network, KERB_NEED_NETWORK, &error),
                          "KERB_FUZZ_NETWORK names no network");
    }
    struct kerb_fuzz_file file = kerb_fuzz_file_of("counts", data, size);
    const struct kerb_count_files files = {&(const char *){file.path}, 1, NAN, NAN};
    struct kerb_counts counts;
    if (kerb_fuzz_judge(kerb_counts_read(&counts, &files, &world, &warnings, &error), &error))
        check_counts(&counts, &world.network);
    kerb_counts_free(&counts);
    return unlink(file.path);
}
