#include "design/ground/terrain_fixture.h"

#include "base/files/memory_fixture.h"

struct kerb_terrain kerb_make_terrain(double (*height)(double x))
{
    enum {
        SIDE = 161
    };
    static float heights[SIDE * SIDE];
    struct kerb_relief relief = {-300, -800, 10, SIDE, SIDE};
    for (uint32_t i = 0; i < KERB_COUNT_OF(heights); i++)
        heights[i] = (float)height(relief.west + relief.spacing * (i % SIDE));
    struct kerb_design design = {.relief = {&relief, 1, 1}, .heights = {heights, KERB_COUNT_OF(heights), 0}};
    struct kerb_terrain terrain = {0};
    struct kerb_error error;
    kerb_expect_success(kerb_terrain_add_relief(&terrain, &design, &error), &error);
    return terrain;
}
