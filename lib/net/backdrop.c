#include "net/backdrop.h"

#include "base/kind.h"
#include "base/limits.h"
#include "net/stream_tables.h"

#include <stdlib.h>

#define CENTIMETRES .low = -100 * KERB_FARTHEST, .high = 100 * KERB_FARTHEST

static bool has_levels(const void *owner)
{
    const struct kerb_backdrop *backdrop = owner;
    for (uint32_t i = 0; i < backdrop->buildings.count; i++)
        if (!kerb_building_is_grounded(&backdrop->buildings.items[i]))
            return true;
    return false;
}

static const struct kerb_schema_column BACKDROP[] = {{"credit", KERB_MEMBER(kerb_backdrop, credit)}};

static const struct kerb_schema_column BUILDINGS[] = {
    {"x", KERB_MEMBER(kerb_building, x), CENTIMETRES},
    {"y", KERB_MEMBER(kerb_building, y), CENTIMETRES},
    {"ring_count", KERB_MEMBER(kerb_building, ring_count), .low = 1, .high = UINT32_MAX},
    {"height", KERB_MEMBER(kerb_building, height), .high = KERB_TALLEST_BUILDING},
    {"level", KERB_MEMBER(kerb_building, level), .low = -1, .high = 1, .optional = true,
     .needed = has_levels},
};

static const struct kerb_schema_column FURNITURE[] = {
    {"x", KERB_MEMBER(kerb_furniture, x), CENTIMETRES},
    {"y", KERB_MEMBER(kerb_furniture, y), CENTIMETRES},
    {"point_count", KERB_MEMBER(kerb_furniture, point_count), .low = 1, .high = UINT32_MAX},
    {"width", KERB_MEMBER(kerb_furniture, width), .high = KERB_WIDEST_FURNITURE},
    {"form", KERB_MEMBER(kerb_furniture, form), .high = KERB_FURNITURE_FORM_COUNT - 1},
};

static const struct kerb_schema_column RINGS[] = {
    {"corner_count", .type = KERB_TYPE_U32, .low = 3, .high = UINT32_MAX}};

static const struct kerb_schema_column CORNERS[] = {{"x", KERB_MEMBER(kerb_offset, x)},
                                                    {"y", KERB_MEMBER(kerb_offset, y)}};

static const struct kerb_schema_table TABLES[] = {
    {"backdrop", KERB_COLUMNS(BACKDROP)},
    {"buildings", KERB_COLUMNS(BUILDINGS), KERB_ROWS(kerb_backdrop, buildings)},
    {"building_rings", KERB_COLUMNS(RINGS), KERB_ROWS(kerb_backdrop, rings)},
    {"building_corners", KERB_COLUMNS(CORNERS), KERB_ROWS(kerb_backdrop, corners)},
    {"furniture", KERB_COLUMNS(FURNITURE), KERB_ROWS(kerb_backdrop, furniture), .rare = true},
    {"furniture_points", KERB_COLUMNS(CORNERS), KERB_ROWS(kerb_backdrop, furniture_points), .rare = true},
};

const struct kerb_schema kerb_backdrop_schema = {TABLES, KERB_COUNT_OF(TABLES), 0};

static bool add_footprint(struct kerb_scene *footprints, const struct kerb_vec *corners,
                          const uint32_t *rings, uint32_t ring_count)
{
    bool ok = kerb_scene_add_zone(footprints,
                                  (struct kerb_zone){.role = KERB_ROLE_OBSTACLE, .kinds = KERB_ALL_KINDS});
    for (uint32_t i = 0; ok && i < ring_count; corners += rings[i++])
        ok = kerb_scene_add_ring(footprints, corners, rings[i]);
    if (ok)
        (void)kerb_scene_drop_empty(footprints);
    return ok;
}

bool kerb_backdrop_footprints(const struct kerb_backdrop *backdrop, const struct kerb_grid *wanted,
                              struct kerb_scene *footprints)
{
    struct KERB_ARRAY(struct kerb_vec) corners = {0};
    struct kerb_indices found = {0};
    const struct kerb_offset *offsets = backdrop->corners.items;
    const uint32_t *rings = backdrop->rings.items;
    bool ok = true;
    for (uint32_t i = 0; ok && i < backdrop->buildings.count;
         rings += backdrop->buildings.items[i++].ring_count) {
        const struct kerb_building *building = &backdrop->buildings.items[i];
        struct kerb_box box = KERB_EMPTY_BOX;
        size_t count = 0;
        for (uint32_t ring = 0; ring < building->ring_count; ring++)
            count += rings[ring];
        ok = KERB_RESIZE(corners, count);
        for (uint32_t k = 0; ok && k < count; k++) {
            corners.items[k] = kerb_building_corner(building, *offsets++);
            kerb_box_include(&box, corners.items[k], 0);
        }
        ok = ok && kerb_grid_find(wanted, &box, &found) &&
             (found.count == 0 || !kerb_building_is_grounded(building) ||
              add_footprint(footprints, corners.items, rings, building->ring_count));
    }
    free(corners.items);
    free(found.items);
    return ok;
}

bool kerb_backdrop_check(const struct kerb_backdrop *backdrop, struct kerb_error *error)
{
    uint64_t rings = 0;
    uint64_t corners = 0;
    for (uint32_t i = 0; i < backdrop->buildings.count; i++)
        rings += backdrop->buildings.items[i].ring_count;
    for (uint32_t i = 0; i < backdrop->rings.count; i++)
        corners += backdrop->rings.items[i];
    uint64_t points = 0;
    for (uint32_t i = 0; i < backdrop->furniture.count; i++)
        points += backdrop->furniture.items[i].point_count;
    if (points != backdrop->furniture_points.count)
        return KERB_FAIL(error, "the street furniture does not account for its points");
    return (rings == backdrop->rings.count && corners == backdrop->corners.count) ||
           KERB_FAIL(error, "the buildings do not account for their rings and corners");
}

void kerb_backdrop_free(struct kerb_backdrop *backdrop)
{
    free(backdrop->credit);
    free(backdrop->buildings.items);
    free(backdrop->rings.items);
    free(backdrop->corners.items);
    free(backdrop->furniture.items);
    free(backdrop->furniture_points.items);
    *backdrop = (struct kerb_backdrop){0};
}
