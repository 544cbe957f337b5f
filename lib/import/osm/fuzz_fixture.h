/* What the targets for both encodings of a map promise: it is refused, or gives a world that is consistent.
 */
#ifndef KERB_IMPORT_OSM_FUZZ_FIXTURE_H
#define KERB_IMPORT_OSM_FUZZ_FIXTURE_H

#include "base/files/fuzz_fixture.h"
#include "import/osm/osm.h"
#include "net/world.h"

static inline void kerb_fuzz_map(const uint8_t *data, size_t size)
{
    struct kerb_world world = {0};
    const struct kerb_osm_settings settings = {
        .side = KERB_SIDE_UNKNOWN, .buildings = &world.backdrop, .footways = &world.footways};
    struct kerb_warnings warnings = {0};
    struct kerb_error error = {""};
    struct kerb_input *input = NULL;
    struct kerb_output output = {0};
    enum kerb_side_source source;
    if (kerb_fuzz_judge(kerb_input_open_memory(&input, "input", data, size, &error) &&
                            kerb_osm_import(input, &settings, &world.graph, &source, &warnings, &error),
                        &error))
        kerb_fuzz_require(kerb_output_open(&output, "/dev/null", &error) &&
                              kerb_world_write(&world, &output, false, &error),
                          error.message);
    kerb_output_close(&output);
    kerb_input_close(input);
    kerb_world_free(&world);
}

#endif
