#include "design/scene.h"

#include "base/kind.h"
#include "base/limits.h"
#include "base/text/text.h"

#include <string.h>
#include <strings.h>

static const double seconds_an_hour = 3600;
static const double highest_rate = 1e7; /* an hour */
static const double least_area = 1e-4;  /* m2 */

enum {
    CIRCLE_CORNERS = 16,
    LONGEST_KIND = 16
};

struct reading {
    struct kerb_scene *scene;
    const struct kerb_features *features;
    const struct kerb_feature *feature;
    struct kerb_error *error;
};

static const char *text_of(const struct reading *reading, const char *key)
{
    return kerb_feature_text(reading->features, reading->feature, key);
}

static bool read_number(const struct reading *reading, const char *key, double low, double high, float *value)
{
    double number = *value;
    bool ok =
        kerb_feature_number(reading->features, reading->feature, key, low, high, &number, reading->error);
    *value = (float)number;
    return ok;
}

static bool read_kinds(const struct reading *reading, uint8_t *kinds)
{
    static const char separators[] = " ,;|[]\"";
    const char *text = text_of(reading, "kinds") ? text_of(reading, "kinds") : text_of(reading, "kind");
    if (!text)
        return true;
    *kinds = 0;
    for (const char *at = text + strspn(text, separators); *at; at += strspn(at, separators)) {
        size_t length = strcspn(at, separators);
        char word[LONGEST_KIND] = "";
        memcpy(word, at, length < sizeof word ? length : 0);
        enum kerb_kind kind;
        if (kerb_kind_parse(word, &kind))
            *kinds |= (uint8_t)KERB_KIND_BIT(kind);
        else if (strcasecmp(word, "motor") == 0)
            *kinds |= KERB_MOTOR_KINDS;
        else
            return KERB_FEATURE_FAIL(
                reading->features, reading->feature, reading->error,
                "\"%.*s\" has something that is not a kind: write pedestrian, bicycle, car, "
                "truck, bus or motor",
                KERB_QUOTED(text));
        at += length;
    }
    return true;
}

static bool read_source(const struct reading *reading, struct kerb_zone *zone)
{
    float group_size = 1;
    zone->goal = (char *)text_of(reading, "goal");
    if (!read_number(reading, "rate", 0, highest_rate, &zone->rate) ||
        !read_number(reading, "begin", 0, KERB_LATEST_DEPARTURE, &zone->begin) ||
        !read_number(reading, "end", zone->begin + 1e-3, KERB_LATEST_DEPARTURE, &zone->end) ||
        !read_number(reading, "group_size", 1, KERB_LARGEST_GROUP, &group_size))
        return false;
    zone->rate /= (float)seconds_an_hour;
    zone->group_size = (uint8_t)group_size;
    return (float)zone->group_size == group_size ||
           KERB_FEATURE_FAIL(reading->features, reading->feature, reading->error,
                             "group_size is %g, but must be a whole number", group_size);
}

static bool read_attraction(const struct reading *reading, struct kerb_zone *zone)
{
    zone->strength = 5;
    zone->reach = 8;
    zone->duration = 30;
    zone->share = 1;
    return read_number(reading, "strength", 0, KERB_STRONGEST_ATTRACTION, &zone->strength) &&
           read_number(reading, "reach", 0, 1000, &zone->reach) &&
           read_number(reading, "duration", 0, 1e4, &zone->duration) &&
           read_number(reading, "share", 0, 1, &zone->share);
}

/* Its texts are borrowed. */
static bool read_zone(const struct reading *reading, enum kerb_role role, struct kerb_zone *zone)
{
    bool for_walkers = role == KERB_ROLE_SOURCE || role == KERB_ROLE_ATTRACTION;
    *zone = (struct kerb_zone){.name = (char *)text_of(reading, "name"),
                               .role = (uint8_t)role,
                               .kinds = for_walkers ? KERB_KIND_BIT(KERB_PEDESTRIAN) : KERB_ALL_KINDS};
    if (role == KERB_ROLE_ATTRACTION)
        return read_attraction(reading, zone);
    return read_kinds(reading, &zone->kinds) &&
           (role != KERB_ROLE_AREA ||
            read_number(reading, "z", -KERB_WIDEST_AREA, KERB_WIDEST_AREA, &zone->z)) &&
           (role != KERB_ROLE_SOURCE || read_source(reading, zone)) &&
           (role == KERB_ROLE_OBSTACLE || role == KERB_ROLE_GOAL ||
            read_number(reading, "speed", 0.1, KERB_FASTEST_IN_AREA, &zone->speed));
}

static bool add_shape(const struct reading *reading, struct kerb_zone zone, const struct kerb_vec *corners,
                      uint32_t count)
{
    if (!kerb_scene_add_zone(reading->scene, zone) || !kerb_scene_add_ring(reading->scene, corners, count))
        return KERB_NO_MEMORY(reading->error);
    (void)kerb_scene_drop_empty(reading->scene);
    return true;
}

static bool add_circle(const struct reading *reading, struct kerb_zone zone, struct kerb_vec centre)
{
    float radius = zone.role == KERB_ROLE_OBSTACLE ? 0.15F : 1;
    if (!read_number(reading, "radius", 0.01, KERB_WIDEST_AREA, &radius))
        return false;
    struct kerb_vec corners[CIRCLE_CORNERS];
    for (int i = 0; i < CIRCLE_CORNERS; i++)
        corners[i] = kerb_along(centre, kerb_facing(2 * KERB_PI * i / CIRCLE_CORNERS), radius);
    return add_shape(reading, zone, corners, CIRCLE_CORNERS);
}

/* A strip for each piece of the line. They share a source's rate by their lengths. */
static bool add_strips(const struct reading *reading, struct kerb_zone zone, const struct kerb_vec *points,
                       uint32_t count)
{
    float width = zone.role == KERB_ROLE_OBSTACLE ? 0.1F : 1;
    double length = 0;
    for (uint32_t i = 1; i < count; i++)
        length += kerb_distance(points[i - 1], points[i]);
    double rate = zone.rate;
    bool ok = read_number(reading, "width", 0.001, KERB_WIDEST_AREA, &width);
    for (uint32_t i = 1; ok && length > 0 && i < count; i++) {
        struct kerb_vec along = kerb_unit(kerb_minus(points[i], points[i - 1]));
        struct kerb_vec from = kerb_along(points[i - 1], along, i > 1 ? -width / 2 : 0);
        struct kerb_vec to = kerb_along(points[i], along, i + 1 < count ? width / 2 : 0);
        struct kerb_vec left = kerb_left_of(along);
        const struct kerb_vec corners[] = {kerb_along(from, left, -width / 2),
                                           kerb_along(to, left, -width / 2), kerb_along(to, left, width / 2),
                                           kerb_along(from, left, width / 2)};
        zone.rate = (float)(rate * kerb_distance(points[i - 1], points[i]) / length);
        ok = add_shape(reading, zone, corners, KERB_COUNT_OF(corners));
    }
    return ok;
}

static bool add_polygon(const struct reading *reading, struct kerb_zone zone)
{
    struct kerb_scene *scene = reading->scene;
    bool ok = kerb_scene_add_zone(scene, zone);
    for (uint32_t i = 0; ok && i < reading->feature->part_count; i++) {
        struct kerb_feature_part part = reading->features->parts.items[reading->feature->first_part + i];
        ok = kerb_scene_add_ring(scene, reading->features->points.items + part.first_point, part.point_count);
        if (ok && kerb_scene_drop_empty(scene))
            return KERB_FEATURE_FAIL(
                reading->features, reading->feature, reading->error,
                "its outline has under three corners: draw a polygon that encloses something");
    }
    if (!ok)
        return KERB_NO_MEMORY(reading->error);
    struct kerb_box box = kerb_zone_box(scene, &scene->zones.items[scene->zones.count - 1]);
    double across = kerb_max(box.east - box.west, box.north - box.south);
    if (across > KERB_WIDEST_AREA)
        return KERB_FEATURE_FAIL(
            reading->features, reading->feature, reading->error,
            "it is %.0f km across, and a polygon may be %.0f: give --metres if its coordinates are "
            "metres",
            across / 1000, KERB_WIDEST_AREA / 1000);
    return across * across > least_area ||
           KERB_FEATURE_FAIL(
               reading->features, reading->feature, reading->error,
               "it is under a centimetre across: leave out --metres if its coordinates are degrees");
}

static bool add_feature(const struct reading *reading, enum kerb_role role)
{
    struct kerb_zone zone;
    if (!read_zone(reading, role, &zone))
        return false;
    struct kerb_feature_part part = reading->features->parts.items[reading->feature->first_part];
    const struct kerb_vec *points = reading->features->points.items + part.first_point;
    if (reading->feature->geometry == KERB_GEOMETRY_POLYGON)
        return add_polygon(reading, zone);
    return reading->feature->geometry == KERB_GEOMETRY_POINT
               ? add_circle(reading, zone, points[0])
               : add_strips(reading, zone, points, part.point_count);
}

static enum kerb_role role_named(const char *name)
{
    enum kerb_role role = KERB_ROLE_AREA;
    while (role < KERB_ROLE_COUNT && (!name || strcasecmp(name, kerb_role_name(role)) != 0))
        role++;
    return role;
}

bool kerb_scene_take(struct kerb_scene *scene, struct kerb_features *features, struct kerb_warnings *warnings,
                     struct kerb_error *error)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < features->list.count; i++) {
        struct kerb_feature feature = features->list.items[i];
        struct reading reading = {scene, features, &feature, error};
        const char *name = text_of(&reading, "role");
        enum kerb_role role = role_named(name);
        if (role != KERB_ROLE_COUNT) {
            if (!add_feature(&reading, role))
                return false;
            continue;
        }
        if (feature.geometry == KERB_GEOMETRY_POLYGON && name)
            return KERB_FEATURE_FAIL(
                features, &feature, error,
                "\"%.*s\" is not a role: write area, obstacle, source, goal or attraction",
                KERB_QUOTED(name));
        if (feature.geometry == KERB_GEOMETRY_POLYGON && !text_of(&reading, "influence"))
            kerb_warn(warnings, "a polygon with no role is left out: give it one, such as area or obstacle",
                      "%s %u", features->noun, feature.number);
        features->list.items[kept++] = feature;
    }
    features->list.count = kept;
    return true;
}
