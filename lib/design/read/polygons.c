#include "design/read/polygons.h"

#include "base/limits.h"
#include "base/text/text.h"
#include "design/read/geojson.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool kerb_names_geojson(const char *word)
{
    const char *ending = strrchr(word, '.');
    return ending && (strcasecmp(ending, ".geojson") == 0 || strcasecmp(ending, ".json") == 0);
}

static bool read_geojson(const char *path, struct kerb_features *features, struct kerb_warnings *warnings,
                         struct kerb_error *error)
{
    struct kerb_text *text = NULL;
    char *whole = NULL;
    size_t size;
    features->name = strdup(path);
    bool ok = (features->name || KERB_NO_MEMORY(error)) && kerb_text_open(&text, path, warnings, error) &&
              kerb_text_read_all(text, KERB_LARGEST_DOCUMENT, &whole, &size, error) &&
              kerb_geojson_parse(features, whole, size, warnings, error);
    free(whole);
    kerb_text_close(text);
    return ok;
}

bool kerb_polygons_read(const char *path, char **crs, struct kerb_scene *polygons,
                        struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct kerb_features features = {0};
    uint32_t before = polygons->zones.count;
    bool ok = read_geojson(path, &features, warnings, error) &&
              kerb_features_place(&features, &(struct kerb_placing){0}, crs, error);
    for (uint32_t i = 0; ok && i < features.list.count; i++) {
        const struct kerb_feature *feature = &features.list.items[i];
        if (feature->geometry != KERB_GEOMETRY_POLYGON)
            continue;
        ok = kerb_scene_add_zone(polygons, (struct kerb_zone){0});
        for (uint32_t k = feature->first_part; ok && k < feature->first_part + feature->part_count; k++)
            ok = kerb_scene_add_ring(polygons, features.points.items + features.parts.items[k].first_point,
                                     features.parts.items[k].point_count);
        if (ok || KERB_NO_MEMORY(error))
            (void)kerb_scene_drop_empty(polygons);
    }
    kerb_features_free(&features);
    return ok && (polygons->zones.count > before ||
                  KERB_FAIL(error, "%s: it has no polygon: draw one round the street", path));
}
