/* Any file of heights is refused, or gives heights that are on Earth or unknown. */
#include "base/files/fuzz_fixture.h"
#include "design/ground/dem.h"

#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* With this name, what is neither a GeoTIFF nor a grid is taken for an SRTM tile. */
    struct kerb_fuzz_file file = kerb_fuzz_file_of("N00E000", data, size);
    const struct kerb_heightmap_request request = {.box = {-20, -20, 120, 120}};
    struct kerb_terrain terrain = {0};
    struct kerb_error error = {""};
    bool ok = kerb_fuzz_judge(kerb_dem_read(&terrain, file.path, &request, &error), &error);
    for (int x = -30; ok && x <= 130; x += 16) {
        for (int y = -30; y <= 130; y += 16) {
            double height = kerb_terrain_height(&terrain, (struct kerb_vec){x, y}, NULL);
            kerb_fuzz_require(!(fabs(height) > 1e4), "a height is not on Earth");
        }
    }
    kerb_terrain_free(&terrain);
    return unlink(file.path);
}
