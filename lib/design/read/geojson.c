#include "design/read/geojson.h"

#include "base/text/decimal.h"
#include "base/text/text.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct reading {
    struct kerb_features *features;
    struct kerb_feature current; /* only its number and first property */
    struct kerb_warnings *warnings;
    struct kerb_error *error;
};

#define REFUSE(self, ...) KERB_FEATURE_FAIL((self)->features, &(self)->current, (self)->error, __VA_ARGS__)

/* In any letter case. */
static json_t *member_of(const json_t *object, const char *key)
{
    json_t *found = json_object_get(object, key);
    for (void *at = json_object_iter((json_t *)object); at && !found;
         at = json_object_iter_next((json_t *)object, at))
        found = strcasecmp(json_object_iter_key(at), key) == 0 ? json_object_iter_value(at) : NULL;
    return found;
}

static const char *type_of(const json_t *object)
{
    const char *type = json_string_value(member_of(object, "type"));
    return type ? type : "";
}

static bool read_position(struct reading *self, const json_t *position)
{
    const json_t *x = json_array_get(position, 0);
    const json_t *y = json_array_get(position, 1);
    if (json_is_string(x) || json_is_string(y))
        return REFUSE(self, "a position is text: write its numbers without quotation marks");
    if (!json_is_number(x) || !json_is_number(y))
        return REFUSE(self, "a position is not two numbers: check the depth of its brackets");
    return KERB_PUSH(self->features->points, (struct kerb_vec){json_number_value(x), json_number_value(y)}) ||
           KERB_NO_MEMORY(self->error);
}

static bool read_part(struct reading *self, const json_t *positions)
{
    if (!json_is_array(positions))
        return REFUSE(self, "its coordinates are not a list of positions");
    for (size_t i = 0; i < json_array_size(positions); i++)
        if (!read_position(self, json_array_get(positions, i)))
            return false;
    return kerb_features_end_part(self->features) || KERB_NO_MEMORY(self->error);
}

static bool read_shape(struct reading *self, enum kerb_geometry geometry, const json_t *coordinates)
{
    bool ok = true;
    if (geometry == KERB_GEOMETRY_POINT)
        ok = read_position(self, coordinates);
    else if (geometry == KERB_GEOMETRY_LINE || !json_is_array(coordinates))
        ok = read_part(self, coordinates);
    for (size_t i = 0; ok && geometry == KERB_GEOMETRY_POLYGON && i < json_array_size(coordinates); i++)
        ok = read_part(self, json_array_get(coordinates, i));
    return ok &&
           (kerb_features_end(self->features, geometry, self->current.number, self->current.first_property) ||
            KERB_NO_MEMORY(self->error));
}

static bool pass_over(const struct reading *self)
{
    kerb_warn(self->warnings, "a feature without a geometry is left out", "%s: feature %u",
              self->features->name, self->current.number);
    return true;
}

static bool read_geometry(struct reading *self, const json_t *object)
{
    static const char *const names[] = {[KERB_GEOMETRY_POINT] = "Point",
                                        [KERB_GEOMETRY_LINE] = "LineString",
                                        [KERB_GEOMETRY_POLYGON] = "Polygon"};
    const char *type = type_of(object);
    bool multiple = strncasecmp(type, "Multi", strlen("Multi")) == 0;
    const json_t *coordinates = member_of(object, "coordinates");
    for (uint32_t geometry = 0; geometry < KERB_COUNT_OF(names); geometry++) {
        if (strcasecmp(type + (multiple ? strlen("Multi") : 0), names[geometry]) != 0)
            continue;
        if (!json_is_array(coordinates))
            return REFUSE(self, "its %s has no list of coordinates", type);
        if (json_array_size(coordinates) == 0)
            return pass_over(self);
        for (size_t i = 0; i < (multiple ? json_array_size(coordinates) : 1); i++)
            if (!read_shape(self, geometry, multiple ? json_array_get(coordinates, i) : coordinates))
                return false;
        return true;
    }
    return REFUSE(self, "its type is \"%.*s\": give GeoJSON points, line strings or polygons",
                  KERB_QUOTED(type));
}

static bool read_property(struct reading *self, const char *key, const json_t *value)
{
    struct kerb_decimal number = kerb_decimal_of(json_number_value(value));
    const char *text = json_is_number(value) ? number.text : json_string_value(value);
    if (json_is_boolean(value))
        text = json_is_true(value) ? "yes" : "no";
    if (!text && value && !json_is_null(value))
        text = json_is_array(value) ? "[...]" : "{...}";
    return !text || kerb_features_add_property(self->features, key, text) || KERB_NO_MEMORY(self->error);
}

static bool read_properties(struct reading *self, const json_t *feature)
{
    json_t *properties = member_of(feature, "properties");
    for (void *at = json_object_iter(properties); at; at = json_object_iter_next(properties, at))
        if (!read_property(self, json_object_iter_key(at), json_object_iter_value(at)))
            return false;
    return read_property(self, KERB_FEATURE_ID, member_of(feature, "id"));
}

static bool read_feature(struct reading *self, const json_t *object)
{
    self->current.number++;
    self->current.first_property = self->features->properties.count;
    const json_t *geometry = object;
    if (strcasecmp(type_of(object), "Feature") == 0 || member_of(object, "geometry")) {
        geometry = member_of(object, "geometry");
        if (!read_properties(self, object))
            return false;
    }
    if (!geometry || json_is_null(geometry))
        return pass_over(self);
    /* Collections may hold others. The next geometry is the last. */
    struct KERB_ARRAY(const void *) pending = {0};
    bool ok = KERB_PUSH(pending, geometry) || KERB_NO_MEMORY(self->error);
    while (ok && pending.count > 0) {
        geometry = pending.items[--pending.count];
        if (strcasecmp(type_of(geometry), "GeometryCollection") != 0) {
            ok = read_geometry(self, geometry);
            continue;
        }
        const json_t *members = member_of(geometry, "geometries");
        for (size_t i = json_array_size(members); ok && i-- > 0;)
            ok = KERB_PUSH(pending, json_array_get(members, i)) || KERB_NO_MEMORY(self->error);
    }
    free(pending.items);
    return ok;
}

static bool read_crs(struct reading *self, const json_t *crs)
{
    if (!crs || json_is_null(crs))
        return true;
    const char *name = json_string_value(member_of(member_of(crs, "properties"), "name"));
    if (!name)
        return KERB_FAIL(self->error, "%s: its crs has no name: remove it, and give --source-crs",
                         self->features->name);
    /* Saying the default aloud changes nothing. */
    if (strstr(name, "CRS84"))
        return true;
    free(self->features->crs);
    self->features->crs = strdup(name);
    return self->features->crs || KERB_NO_MEMORY(self->error);
}

static bool read_document(struct reading *self, const json_t *root)
{
    if (!read_crs(self, member_of(root, "crs")))
        return false;
    const json_t *list = json_is_array(root) ? root : member_of(root, "features");
    if (!json_is_array(list) && strcasecmp(type_of(root), "FeatureCollection") == 0)
        return KERB_FAIL(self->error, "%s: its FeatureCollection has no list of features",
                         self->features->name);
    if (!json_is_array(list))
        return read_feature(self, root);
    for (size_t i = 0; i < json_array_size(list); i++)
        if (!read_feature(self, json_array_get(list, i)))
            return false;
    return true;
}

bool kerb_geojson_parse(struct kerb_features *features, const char *text, size_t size,
                        struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct reading self = {features, .warnings = warnings, .error = error};
    features->noun = "feature";
    for (size_t done = strspn(text, " \t\r\n"); done < size; done += strspn(text + done, " \t\r\n")) {
        json_error_t fault;
        json_t *root =
            json_loadb(text + done, size - done, JSON_DISABLE_EOF_CHECK | JSON_DECODE_INT_AS_REAL, &fault);
        if (!root) {
            for (size_t i = 0; i < done; i++)
                fault.line += text[i] == '\n';
            if (json_error_code(&fault) == json_error_stack_overflow)
                return KERB_FAIL(error,
                                 "%s: line %d: its brackets are nested more deeply than the limit of %d: "
                                 "check that this is the right file",
                                 features->name, fault.line, JSON_PARSER_MAX_DEPTH);
            bool cut = json_error_code(&fault) == json_error_premature_end_of_input;
            return KERB_FAIL(error, "%s: line %d: %s: %s", features->name, fault.line,
                             cut ? "it is cut off" : "this is not a JSON text", fault.text);
        }
        bool ok = read_document(&self, root);
        json_decref(root);
        if (!ok)
            return false;
        done += (size_t)fault.position;
    }
    return true;
}
