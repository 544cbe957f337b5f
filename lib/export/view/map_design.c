/* The layers of a design: hill shading, regions and sketches. Shading is a stack of faint washes, each within
 * a contour of the light on the ground, so that it stays smooth at any zoom. */
#include "export/view/map.h"

#include <stdlib.h>

enum {
    WASHES = 9 /* darker than level ground, and a third as many lighter */
};

static const uint32_t shadow = 0x3a3f5211;
static const uint32_t highlight = 0xffffff48;
static const uint32_t repelling = 0xd8483aff;
static const uint32_t attracting = 0x2f9e55ff;
static const uint32_t pencil = 0x6a2fc2d0;
static const double wash_step = 0.07; /* of full light */

/* How much darker each point of the relief is than level ground, within a border of level ground. */
struct shades {
    const struct kerb_relief *relief;
    uint32_t columns, rows;
    float *values;
    bool *traced; /* by point: the contour between it and its eastern neighbour */
};

static double shade_at(const struct kerb_design *design, uint32_t column, uint32_t row)
{
    const struct kerb_point sun = {-0.5, 0.5, sqrt(0.5)}; /* in the north-west, half way up */
    const struct kerb_relief *relief = design->relief.items;
    const float *here = design->heights.items + (size_t)row * relief->columns + column;
    ptrdiff_t line = relief->columns;
    double east = (here[column + 1 < relief->columns] - here[-(column > 0)]) / (2 * relief->spacing);
    double north =
        (here[row + 1 < relief->rows ? line : 0] - here[row > 0 ? -line : 0]) / (2 * relief->spacing);
    double shade = sun.z - (sun.z - east * sun.x - north * sun.y) / sqrt(1 + east * east + north * north);
    return isfinite(shade) ? shade : 0;
}

static struct kerb_vec place_of(const struct shades *shades, int64_t point)
{
    int64_t row = point / shades->columns;
    return (struct kerb_vec){shades->relief->west +
                                 (double)(point % shades->columns - 1) * shades->relief->spacing,
                             shades->relief->south + (double)(row - 1) * shades->relief->spacing};
}

/* Walks round a contour, from between a point within it and its eastern neighbour. */
static bool trace_contour(struct kerb_map *map, struct shades *shades, double level, int64_t start)
{
    const int64_t steps[] = {1, shades->columns, -1, -(int64_t)shades->columns};
    const float *values = shades->values;
    int64_t inside = start;
    int out = 0;
    do {
        int64_t outside = inside + steps[out];
        shades->traced[inside] |= out == 0;
        double share = (level - values[inside]) / (values[outside] - values[inside]);
        if (!KERB_PUSH(map->points, kerb_between(place_of(shades, inside), place_of(shades, outside), share)))
            return false;
        int ahead = (out + 1) % 4;
        if (values[inside + steps[ahead]] / level < 1) {
            out = ahead;
        } else if (values[outside + steps[ahead]] / level < 1) {
            inside += steps[ahead];
        } else {
            inside = outside + steps[ahead];
            out = (out + 3) % 4;
        }
    } while (inside != start || out != 0);
    return kerb_map_end_ring(map);
}

static bool add_wash(struct kerb_map *map, struct shades *shades, double level)
{
    uint32_t first = map->rings.count;
    size_t count = (size_t)shades->columns * shades->rows;
    for (size_t i = 0; i < count; i++)
        shades->traced[i] = false;
    for (size_t i = 0; i + 1 < count; i++) {
        if (shades->traced[i] || shades->values[i] / level < 1 || shades->values[i + 1] / level >= 1)
            continue;
        if (!trace_contour(map, shades, level, (int64_t)i))
            return false;
        (void)kerb_map_keep_rings(map, map->rings.count - 1);
    }
    return kerb_map_add(map, (struct kerb_figure){{first, map->rings.count - first},
                                                  level > 0 ? shadow : highlight,
                                                  .ink = KERB_INK_SHADE,
                                                  .level = KERB_LEVEL_BENEATH});
}

static bool add_shading(struct kerb_map *map, const struct kerb_design *design)
{
    if (design->relief.count == 0 || !kerb_map_wants(map, KERB_INK_SHADE))
        return true;
    const struct kerb_relief *relief = design->relief.items;
    struct shades shades = {relief, .columns = relief->columns + 2, .rows = relief->rows + 2};
    size_t count = (size_t)shades.columns * shades.rows;
    bool ok = KERB_ALLOCATE(shades.values, count) && KERB_ALLOCATE(shades.traced, count);
    for (uint32_t row = 0; ok && row < relief->rows; row++)
        for (uint32_t column = 0; column < relief->columns; column++)
            shades.values[(size_t)(row + 1) * shades.columns + column + 1] =
                (float)shade_at(design, column, row);
    for (int wash = -WASHES / 3; ok && wash < WASHES; wash++)
        ok = add_wash(map, &shades, (wash + 0.5) * wash_step);
    free(shades.values);
    free(shades.traced);
    return ok;
}

static bool add_line(struct kerb_map *map, const struct kerb_vec *points, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        if (!KERB_PUSH(map->points, points[i]))
            return false;
    return kerb_map_end_ring(map);
}

static bool add_region(struct kerb_map *map, const struct kerb_design *design,
                       const struct kerb_region *region)
{
    struct kerb_vec circle[72];
    uint32_t first = map->rings.count;
    for (uint32_t i = 0; i < region->ring_count; i++) {
        const struct kerb_region_ring *ring = &design->rings.items[region->first_ring + i];
        const struct kerb_vec *corners = design->corners.items + ring->first_corner;
        for (uint32_t j = 0; region->radius > 0 && j < KERB_COUNT_OF(circle); j++)
            circle[j] =
                kerb_along(*corners, kerb_facing(2 * KERB_PI * j / KERB_COUNT_OF(circle)), region->radius);
        if (!(region->radius > 0 ? add_line(map, circle, KERB_COUNT_OF(circle))
                                 : add_line(map, corners, ring->corner_count)))
            return false;
    }
    uint32_t colour =
        kerb_faded(region->influence < 0 ? repelling : attracting, 0.08 + 0.22 * fabsf(region->influence));
    return kerb_map_add(map, (struct kerb_figure){kerb_map_keep_rings(map, first), colour,
                                                  .ink = KERB_INK_REGION, .level = KERB_LEVEL_BENEATH});
}

bool kerb_map_add_design(struct kerb_map *map)
{
    const struct kerb_design *design = &map->summary->world->graph.design;
    bool ok = add_shading(map, design);
    for (uint32_t i = 0; ok && kerb_map_wants(map, KERB_INK_REGION) && i < design->regions.count; i++)
        ok = add_region(map, design, &design->regions.items[i]);
    for (uint32_t i = 0; ok && kerb_map_wants(map, KERB_INK_SKETCH) && i < design->strokes.count; i++) {
        const struct kerb_stroke *stroke = &design->strokes.items[i];
        ok = add_line(map, design->marks.items + stroke->first_mark, stroke->mark_count) &&
             kerb_map_add(map, (struct kerb_figure){kerb_map_keep_rings(map, map->rings.count - 1), pencil,
                                                    .pixels = 1.3F, .ink = KERB_INK_SKETCH,
                                                    .level = KERB_LEVEL_OVERLAY});
    }
    if (design->regions.count > 0)
        kerb_map_add_key(map,
                         (struct kerb_legend_key){"Regions", KERB_LAYER_REGIONS, KERB_ZOOM_ANY,
                                                  .swatches = {{"repel", kerb_faded(repelling, 0.4)},
                                                               {"attract", kerb_faded(attracting, 0.4)}}});
    if (design->strokes.count > 0)
        kerb_map_add_key(map, (struct kerb_legend_key){"Sketch", KERB_LAYER_SKETCH, KERB_ZOOM_ANY,
                                                       .swatches = {{"as drawn", pencil}}});
    return ok;
}
