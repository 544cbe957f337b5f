/* Squares and other areas for pedestrians. They are gathered and projected along with the buildings, and then
 * moved to the scene. */
#include "import/osm/extract.h"

#include <stdlib.h>

enum {
    MOST_SQUARES = 1 << 24 /* the indices that a float holds */
};

bool kerb_osm_is_square(const struct kerb_osm_extract *extract, const struct kerb_tags *tags,
                        enum kerb_osm_type type)
{
    if (extract->wants_land || extract->squares.zones.count >= MOST_SQUARES)
        return false;
    bool paved =
        kerb_tag_exists(tags, KERB_KEY_HIGHWAY)
            ? kerb_tag_among(tags, KERB_KEY_HIGHWAY, "pedestrian footway path living_street") &&
                  (type == KERB_OSM_RELATION || kerb_tag_among(tags, KERB_KEY_AREA, "yes true 1"))
            : kerb_tag_among(tags, KERB_KEY_PLACE, "square") && !kerb_tag_exists(tags, KERB_KEY_BUILDING);
    if (!paved)
        return false;
    enum kerb_key access = kerb_tag_exists(tags, KERB_KEY_FOOT) ? KERB_KEY_FOOT : KERB_KEY_ACCESS;
    bool on_the_ground =
        (!kerb_tag_exists(tags, KERB_KEY_LAYER) || kerb_tag_among(tags, KERB_KEY_LAYER, "0")) &&
        !kerb_tag_among(tags, KERB_KEY_TUNNEL, "yes");
    return on_the_ground && !kerb_tag_among(tags, access, "no private");
}

bool kerb_osm_note_square(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags,
                          float *index)
{
    bool cycling = kerb_tag_among(tags, KERB_KEY_BICYCLE, "yes designated permissive");
    struct kerb_zone zone = {.name = (char *)kerb_tag(tags, KERB_KEY_NAME),
                             .source_id = id,
                             .role = KERB_ROLE_AREA,
                             .kinds = KERB_KIND_BIT(KERB_PEDESTRIAN) |
                                      (cycling ? KERB_KIND_BIT(KERB_BICYCLE) : 0)};
    *index = (float)extract->squares.zones.count;
    return kerb_scene_add_zone(&extract->squares, zone);
}

bool kerb_osm_find_square(const struct kerb_backdrop *backdrop, struct kerb_vec *lonlat)
{
    for (uint32_t i = 0; backdrop && i < backdrop->buildings.count; i++) {
        const struct kerb_building *square = &backdrop->buildings.items[i];
        if (square->cover == KERB_COVER_SQUARE) {
            *lonlat = (struct kerb_vec){(double)square->x / KERB_OSM_UNITS_PER_DEGREE,
                                        (double)square->y / KERB_OSM_UNITS_PER_DEGREE};
            return true;
        }
    }
    return false;
}

static bool encloses(const struct kerb_scene *loose, uint32_t ring, uint32_t other)
{
    /* The middle of a side, since a hole may share a corner with its outline. */
    const struct kerb_ring *inner = &loose->rings.items[other];
    struct kerb_vec point =
        kerb_between(kerb_ring_corner(loose, inner, 0), kerb_ring_corner(loose, inner, 1), 0.5);
    return fabs(kerb_ring_area(loose, &loose->rings.items[ring])) > fabs(kerb_ring_area(loose, inner)) &&
           kerb_zone_contains(loose, &(struct kerb_zone){.first_ring = ring, .ring_count = 1}, point);
}

static bool copy_ring(struct kerb_scene *scene, const struct kerb_scene *loose, uint32_t ring)
{
    const struct kerb_ring *from = &loose->rings.items[ring];
    return kerb_scene_add_ring(scene, loose->corners.items + from->first_corner, from->corner_count);
}

/* Makes a zone of each ring that lies within an even number of others, with the rings just inside it as
 * holes. */
static bool add_zones(struct kerb_scene *scene, const struct kerb_zone *pattern,
                      const struct kerb_scene *loose)
{
    uint32_t count = loose->rings.count;
    uint32_t *depths = NULL;
    bool ok = KERB_ALLOCATE(depths, count);
    for (uint32_t ring = 0; ok && ring < count; ring++)
        for (uint32_t other = 0; other < count; other++)
            depths[other] += encloses(loose, ring, other);
    for (uint32_t ring = 0; ok && ring < count; ring++) {
        if (depths[ring] % 2)
            continue;
        ok = kerb_scene_add_zone(scene, *pattern) && copy_ring(scene, loose, ring);
        for (uint32_t hole = 0; ok && hole < count; hole++)
            if (depths[hole] == depths[ring] + 1 && encloses(loose, ring, hole))
                ok = copy_ring(scene, loose, hole);
    }
    free(depths);
    return ok;
}

bool kerb_osm_add_square(struct kerb_scene *scene, const struct kerb_osm_extract *extract,
                         const struct kerb_building *square, const uint32_t *rings,
                         const struct kerb_offset *offsets)
{
    struct kerb_scene loose = {0};
    struct KERB_ARRAY(struct kerb_vec) corners = {0};
    bool ok = kerb_scene_add_zone(&loose, (struct kerb_zone){0});
    for (uint32_t ring = 0; ok && ring < square->ring_count; ring++) {
        corners.count = 0;
        for (uint32_t i = 0; ok && i < rings[ring]; i++)
            ok = KERB_PUSH(corners, kerb_building_corner(square, *offsets++));
        ok = ok && kerb_scene_add_ring(&loose, corners.items, corners.count);
    }
    ok = ok && add_zones(scene, &extract->squares.zones.items[(uint32_t)square->height], &loose);
    kerb_scene_free(&loose);
    free(corners.items);
    return ok;
}
