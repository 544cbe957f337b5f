#include "assign/matrix/zones.h"

#include "base/limits.h"
#include "base/text/text.h"
#include "design/read/drawing.h"

#include <stdlib.h>
#include <string.h>

static const double usual_radius = 300; /* m, of a point zone with no near neighbour */

/* The likeliest first. */
static const char *const usual_keys[] = {"id",     "zone", "zone_id", "zoneid",        "taz",
                                         "taz_id", "no",   "code",    KERB_FEATURE_ID, "name"};

struct reading {
    struct kerb_matrix_zones *zones;
    struct kerb_features features;
    struct kerb_indices owners; /* for each part, its zone */
    struct kerb_warnings *warnings;
    struct kerb_error *error;
};

struct loose_id {
    char text[KERB_LONGEST_ZONE_ID + 1];
};

static struct loose_id loosen(const char *id)
{
    struct loose_id loose = {""};
    size_t length = strspn(id, "0123456789");
    const char *decimals = id + length + (id[length] == '.' || id[length] == ',');
    if (length == 0 || decimals[strspn(decimals, "0")] != '\0')
        length = strlen(id);
    else
        for (; length > 1 && *id == '0'; length--)
            id++;
    for (size_t i = 0; i < length && i < KERB_LONGEST_ZONE_ID; i++)
        loose.text[i] = (char)(id[i] >= 'A' && id[i] <= 'Z' ? id[i] - 'A' + 'a' : id[i]);
    return loose;
}

uint32_t kerb_zone_number(const struct kerb_matrix_zones *zones, const char *id)
{
    const json_t *number = json_object_get(zones->numbers, id);
    if (!number)
        number = json_object_get(zones->alike, loosen(id).text);
    return json_is_integer(number) ? (uint32_t)json_integer_value(number) : KERB_NONE;
}

/* The first of the usual keys that most features have. */
static const char *choose_key(const struct kerb_features *features)
{
    for (uint32_t k = 0; k < KERB_COUNT_OF(usual_keys); k++) {
        uint32_t count = 0;
        for (uint32_t i = 0; i < features->list.count; i++)
            count += kerb_feature_text(features, &features->list.items[i], usual_keys[k]) != NULL;
        if (count > features->list.count / 2)
            return usual_keys[k];
    }
    return usual_keys[0];
}

static bool refuse_nameless(const struct reading *self, const struct kerb_feature *feature, const char *key)
{
    char keys[sizeof self->error->message / 2] = "";
    for (uint32_t i = 0; i < feature->property_count; i++)
        (void)snprintf(keys + strlen(keys), sizeof keys - strlen(keys), "%s%.*s", i > 0 ? ", " : ", only ",
                       KERB_QUOTED(self->features.properties.items[feature->first_property + i].key));
    return KERB_FEATURE_FAIL(&self->features, feature, self->error,
                             "it has no %.*s%s: give it one, or name the property with --zone-id",
                             KERB_QUOTED(key), keys);
}

static bool find_zone(struct reading *self, const struct kerb_feature *feature, const char *key,
                      uint32_t *zone)
{
    struct kerb_matrix_zones *zones = self->zones;
    const char *id = kerb_feature_text(&self->features, feature, key);
    if (!id)
        return refuse_nameless(self, feature, key);
    if (strlen(id) > KERB_LONGEST_ZONE_ID || strpbrk(id, "\r\n"))
        return KERB_FEATURE_FAIL(&self->features, feature, self->error,
                                 "its id must be one line of at most %d bytes", KERB_LONGEST_ZONE_ID);
    const json_t *known = json_object_get(zones->numbers, id);
    *zone = known ? (uint32_t)json_integer_value(known) : zones->ids.count;
    if (known)
        return true;
    if (*zone == KERB_MOST_ZONES)
        return KERB_FAIL(self->error, "%s: it has more zones than the limit of %d", zones->name,
                         KERB_MOST_ZONES);
    struct loose_id loose = loosen(id);
    bool taken = json_object_get(zones->alike, loose.text) != NULL;
    return (KERB_PUSH(zones->ids, strdup(id)) && zones->ids.items[*zone] &&
            json_object_set_new_nocheck(zones->numbers, id, json_integer(*zone)) == 0 &&
            json_object_set_new_nocheck(zones->alike, loose.text,
                                        taken ? json_null() : json_integer(*zone)) == 0) ||
           KERB_NO_MEMORY(self->error);
}

static bool add_part(struct reading *self, uint32_t zone, struct kerb_zone_part part)
{
    return KERB_PUSH(self->zones->parts, part) && KERB_PUSH(self->owners, zone);
}

/* One that encloses nothing stands for a point. */
static bool add_polygon(struct reading *self, const struct kerb_feature *feature, uint32_t zone)
{
    struct kerb_scene *areas = &self->zones->areas;
    const struct kerb_feature_part *rings = self->features.parts.items + feature->first_part;
    const struct kerb_vec *points = self->features.points.items;
    bool ok = kerb_scene_add_zone(areas, (struct kerb_zone){0});
    for (uint32_t i = 0; ok && i < feature->part_count; i++)
        ok = kerb_scene_add_ring(areas, points + rings[i].first_point, rings[i].point_count);
    if (!ok)
        return false;
    if (kerb_scene_drop_empty(areas))
        return add_part(self, zone, (struct kerb_zone_part){KERB_NONE, points[rings->first_point], NAN});
    struct kerb_box box = kerb_zone_box(areas, &areas->zones.items[areas->zones.count - 1]);
    struct kerb_vec middle = {(box.west + box.east) / 2, (box.south + box.north) / 2};
    return add_part(self, zone, (struct kerb_zone_part){areas->zones.count - 1, middle, 0});
}

/* A line that closes is an outline, and any other is a list of points. */
static bool add_feature(struct reading *self, const struct kerb_feature *feature, const char *key)
{
    const struct kerb_feature_part *first = &self->features.parts.items[feature->first_part];
    const struct kerb_vec *points = self->features.points.items + first->first_point;
    uint32_t zone = 0;
    double radius = NAN;
    if (!find_zone(self, feature, key, &zone) ||
        !kerb_feature_number(&self->features, feature, "radius", 0, KERB_WIDEST_AREA, &radius, self->error))
        return false;
    bool ok = true;
    if (feature->geometry == KERB_GEOMETRY_POLYGON ||
        (first->point_count > 3 && kerb_distance(points[0], points[first->point_count - 1]) == 0))
        ok = add_polygon(self, feature, zone);
    else
        for (uint32_t i = 0; ok && i < first->point_count; i++)
            ok = add_part(self, zone, (struct kerb_zone_part){KERB_NONE, points[i], radius});
    return ok || KERB_NO_MEMORY(self->error);
}

/* A point with no radius of its own reaches half way to the nearest point of another zone. */
static bool set_radii(struct reading *self)
{
    struct kerb_zone_part *parts = self->zones->parts.items;
    uint32_t count = self->zones->parts.count;
    struct kerb_box *boxes = NULL;
    struct kerb_grid grid = {0};
    struct kerb_indices near = {0};
    bool ok = KERB_ALLOCATE(boxes, count);
    for (uint32_t i = 0; ok && i < count; i++)
        boxes[i] = (struct kerb_box){parts[i].at.x, parts[i].at.y, parts[i].at.x, parts[i].at.y};
    ok = ok && kerb_grid_build(&grid, boxes, count, 2 * usual_radius);
    for (uint32_t i = 0; ok && i < count; i++) {
        if (!isnan(parts[i].radius))
            continue;
        struct kerb_box around = kerb_box_grown(boxes[i], 2 * usual_radius);
        ok = kerb_grid_find(&grid, &around, &near);
        parts[i].radius = usual_radius;
        for (uint32_t k = 0; ok && k < near.count; k++)
            if (self->owners.items[near.items[k]] != self->owners.items[i] &&
                parts[near.items[k]].area == KERB_NONE)
                parts[i].radius =
                    kerb_min(parts[i].radius, kerb_distance(parts[i].at, parts[near.items[k]].at) / 2);
    }
    kerb_grid_free(&grid);
    free(boxes);
    free(near.items);
    return ok;
}

static bool take_features(struct reading *self, const char *key)
{
    struct kerb_matrix_zones *zones = self->zones;
    zones->name = strdup(self->features.name);
    zones->numbers = json_object();
    zones->alike = json_object();
    if (!zones->name || !zones->numbers || !zones->alike)
        return KERB_NO_MEMORY(self->error);
    if (self->features.list.count == 0)
        return KERB_FAIL(self->error, "%s: it has no points or polygons", zones->name);
    key = key ? key : choose_key(&self->features);
    for (uint32_t i = 0; i < self->features.list.count; i++)
        if (!add_feature(self, &self->features.list.items[i], key))
            return false;
    return (set_radii(self) &&
            kerb_groups_build(&zones->by_zone, self->owners.items, self->owners.count, zones->ids.count)) ||
           KERB_NO_MEMORY(self->error);
}

bool kerb_zones_read(struct kerb_matrix_zones *zones, const struct kerb_zones_source *source,
                     const struct kerb_graph *graph, struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct reading self = {zones, .warnings = warnings, .error = error};
    char *crs = graph->crs;
    bool ok = kerb_drawing_read(&self.features, source->path, &(struct kerb_page_placing){.scale = 1},
                                warnings, error) &&
              kerb_features_place(&self.features, &source->placing, &crs, error) &&
              take_features(&self, source->key);
    kerb_features_free(&self.features);
    free(self.owners.items);
    return ok;
}

void kerb_zones_free(struct kerb_matrix_zones *zones)
{
    for (uint32_t i = 0; i < zones->ids.count; i++)
        free(zones->ids.items[i]);
    free(zones->name);
    free(zones->ids.items);
    free(zones->parts.items);
    kerb_groups_free(&zones->by_zone);
    kerb_scene_free(&zones->areas);
    json_decref(zones->numbers);
    json_decref(zones->alike);
}
