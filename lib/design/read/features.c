#include "design/read/features.h"

#include "base/c_locale.h"
#include "base/limits.h"
#include "base/text/decimal.h"
#include "base/text/text.h"
#include "geom/projection.h"
#include "net/stream_tables.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

void kerb_features_free(struct kerb_features *features)
{
    for (uint32_t i = 0; i < features->properties.count; i++) {
        free(features->properties.items[i].key);
        free(features->properties.items[i].value);
    }
    free(features->name);
    free(features->crs);
    free(features->list.items);
    free(features->parts.items);
    free(features->points.items);
    free(features->properties.items);
    *features = (struct kerb_features){0};
}

bool kerb_features_add_property(struct kerb_features *features, const char *key, const char *value)
{
    if (!KERB_RESIZE(features->properties, (size_t)features->properties.count + 1))
        return false;
    struct kerb_property *property = &features->properties.items[features->properties.count - 1];
    *property = (struct kerb_property){strdup(key), strdup(value)};
    if (!property->key || !property->value)
        return false;
    const char *trimmed = kerb_text_trim(property->value);
    memmove(property->value, trimmed, strlen(trimmed) + 1);
    return true;
}

bool kerb_features_end_part(struct kerb_features *features)
{
    uint32_t first = 0;
    if (features->parts.count > 0) {
        const struct kerb_feature_part *last = &features->parts.items[features->parts.count - 1];
        first = last->first_point + last->point_count;
    }
    return first == features->points.count ||
           KERB_PUSH(features->parts, (struct kerb_feature_part){first, features->points.count - first});
}

bool kerb_features_end(struct kerb_features *features, enum kerb_geometry geometry, uint32_t number,
                       uint32_t first_property)
{
    if (!kerb_features_end_part(features))
        return false;
    uint32_t first = 0;
    if (features->list.count > 0) {
        const struct kerb_feature *last = &features->list.items[features->list.count - 1];
        first = last->first_part + last->part_count;
    }
    return first == features->parts.count ||
           KERB_PUSH(features->list,
                     (struct kerb_feature){geometry, number, first, features->parts.count - first,
                                           first_property, features->properties.count - first_property});
}

const char *kerb_feature_text(const struct kerb_features *features, const struct kerb_feature *feature,
                              const char *key)
{
    for (uint32_t i = feature->property_count; i-- > 0;) {
        const struct kerb_property *property = &features->properties.items[feature->first_property + i];
        if (*property->value && strcasecmp(property->key, key) == 0)
            return property->value;
    }
    return NULL;
}

bool kerb_feature_number(const struct kerb_features *features, const struct kerb_feature *feature,
                         const char *key, double low, double high, double *value, struct kerb_error *error)
{
    const char *text = kerb_feature_text(features, feature, key);
    if (!text)
        return true;
    double number;
    if (!kerb_decimal_parse(text, strchr(text, ',') ? ',' : '.', &number, error) || number < low ||
        number > high)
        return KERB_FEATURE_FAIL(features, feature, error, "%s is \"%.*s\": give a number from %g to %g", key,
                                 KERB_QUOTED(text), low, high);
    *value = number;
    return true;
}

void kerb_feature_blame(const struct kerb_features *features, const struct kerb_feature *feature,
                        struct kerb_error *error, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    (void)kerb_vsnprintf(error->message, sizeof error->message, format, values);
    va_end(values);
    kerb_error_prefix(error, "%s: %s %u", features->name, features->noun, feature->number);
}

/* The first feature that has a point outside the bounds, which is left in `stray`; or NULL. */
static const struct kerb_feature *find_stray(const struct kerb_features *features, double most_x,
                                             double most_y, struct kerb_vec *stray)
{
    for (uint32_t i = 0; i < features->list.count; i++) {
        const struct kerb_feature *feature = &features->list.items[i];
        const struct kerb_feature_part *parts = features->parts.items + feature->first_part;
        const struct kerb_feature_part *last = parts + feature->part_count - 1;
        for (uint32_t j = parts->first_point; j < last->first_point + last->point_count; j++) {
            *stray = features->points.items[j];
            if (!(fabs(stray->x) <= most_x && fabs(stray->y) <= most_y))
                return feature;
        }
    }
    return NULL;
}

static bool to_degrees(struct kerb_features *features, const char *source, struct kerb_error *error)
{
    if (source) {
        struct kerb_projection *projection = kerb_projection_open_any(source, error);
        if (!projection)
            return KERB_FAIL_WITHIN(error, "%s", features->name);
        (void)kerb_projection_to_lonlat(projection, features->points.items, features->points.count);
        kerb_projection_close(projection);
    }
    struct kerb_vec stray;
    const struct kerb_feature *feature = find_stray(features, 180, 90, &stray);
    return !feature ||
           KERB_FEATURE_FAIL(features, feature, error,
                             "%g, %g is no longitude and latitude: give --metres, or the right --source-crs",
                             stray.x, stray.y);
}

static bool project(struct kerb_features *features, char **crs, struct kerb_error *error)
{
    if (!*crs)
        *crs = kerb_crs_centred_on(kerb_lonlat_centre(features->points.items, features->points.count));
    if (!*crs)
        return KERB_NO_MEMORY(error);
    struct kerb_projection *projection = kerb_projection_open(*crs, error);
    if (!projection)
        return false;
    (void)kerb_projection_from_lonlat(projection, features->points.items, features->points.count);
    kerb_projection_close(projection);
    return true;
}

/* As metres, they would all lie within a stride of one another. */
static bool look_like_degrees(const struct kerb_features *features)
{
    struct kerb_vec stray;
    double extent = 0;
    for (uint32_t i = 0; i < features->points.count; i++)
        extent = kerb_max(extent, kerb_distance(features->points.items[i], features->points.items[0]));
    return extent > 0 && extent < 1 && !find_stray(features, 180, 90, &stray);
}

bool kerb_features_place(struct kerb_features *features, const struct kerb_placing *placing, char **crs,
                         struct kerb_error *error)
{
    const char *source = placing->source_crs ? placing->source_crs : features->crs;
    bool adrift = !*crs && !placing->centre;
    bool local = placing->metres || (!source && (features->local || adrift));
    if (features->by_xy && !source && !placing->metres && look_like_degrees(features))
        return KERB_FAIL(
            error, "%s: x and y are for metres, but these look like degrees: name the columns lon and lat",
            features->name);
    if (!local && adrift)
        return KERB_FAIL(error,
                         "%s: it has a CRS, but the network is in local metres: give --metres if "
                         "these are the same metres",
                         features->name);
    if (!local && features->points.count > 0 &&
        !(to_degrees(features, source, error) && project(features, crs, error)))
        return false;
    struct kerb_vec stray;
    const struct kerb_feature *feature = find_stray(features, KERB_FARTHEST / 2, KERB_FARTHEST / 2, &stray);
    return !feature || KERB_FEATURE_FAIL(features, feature, error,
                                         "it lies too far away for one flat map: check its coordinates");
}
