/* A stroke's properties are read by the rules for OpenStreetMap's tags, with a few plainer names besides. */
#include "design/strokes/sketch.h"

#include "base/limits.h"
#include "base/text/text.h"
#include "geom/polyline.h"
#include "import/tags/rules.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct alias {
    const char *name;
    enum kerb_key key;
} aliases[] = {
    {"class", KERB_KEY_HIGHWAY},
    {"speed", KERB_KEY_MAXSPEED},
    {"speed_limit", KERB_KEY_MAXSPEED},
    {"one_way", KERB_KEY_ONEWAY},
    {"one-way", KERB_KEY_ONEWAY},
    {"level", KERB_KEY_LAYER},
    {"lanes_forward", KERB_KEY_LANES_FORWARD},
    {"lanes_backward", KERB_KEY_LANES_BACKWARD},
};

static void set_tag(struct kerb_tags *tags, enum kerb_key key, const char *value)
{
    if (value && !kerb_tag_exists(tags, key))
        kerb_tags_set(tags, key, value, strlen(value));
}

/* A map's slips are passed over with a warning, but the author of a sketch is here to mend them. */
static bool read_pattern(const struct kerb_features *features, const struct kerb_feature *feature,
                         struct kerb_tags *tags, struct kerb_edge *pattern, struct kerb_error *error)
{
    double lanes = 0;
    double lane_width = 0;
    if (!kerb_feature_number(features, feature, "lanes", 1, 2 * KERB_MAX_LANES, &lanes, error) ||
        !kerb_feature_number(features, feature, "lane_width", 2, 10, &lane_width, error))
        return false;
    kerb_tags_clear(tags);
    /* A spreadsheet may write a count as 2,0 or 2E+00, which no map's tag has. */
    char count[16];
    (void)snprintf(count, sizeof count, "%d", (int)lanes);
    if (lanes > 0 && lanes == (int)lanes)
        set_tag(tags, KERB_KEY_LANES, count);
    for (uint32_t key = 0; key < KERB_KEY_COUNT; key++)
        set_tag(tags, key, kerb_feature_text(features, feature, kerb_key_name(key)));
    for (uint32_t i = 0; i < KERB_COUNT_OF(aliases); i++)
        set_tag(tags, aliases[i].key, kerb_feature_text(features, feature, aliases[i].name));
    set_tag(tags, KERB_KEY_HIGHWAY, "unclassified");
    if (!kerb_is_road(tags))
        return KERB_FEATURE_FAIL(features, feature, error,
                                 "\"%.*s\" is no class of road: give one such as primary or residential",
                                 KERB_QUOTED(kerb_tag(tags, KERB_KEY_HIGHWAY)));
    struct kerb_warnings doubts = {0};
    kerb_read_road(&(struct kerb_tagged){tags, "", 0, .warnings = &doubts}, pattern);
    for (uint32_t i = 0; i < doubts.count; i++)
        if (!strstr(doubts.items[i].what, "odd lane"))
            return KERB_FEATURE_FAIL(features, feature, error,
                                     "cannot make a road with %s: correct it, or leave it out",
                                     strchr(doubts.items[i].example, ',') + 2);
    if (lane_width > 0)
        pattern->lane_width = (float)lane_width;
    return true;
}

static bool store_name(struct kerb_graph *graph, const char *name, uint32_t *offset)
{
    if (!*name)
        return true;
    size_t size = strlen(name) + 1;
    *offset = graph->names.count ? graph->names.count : 1;
    if (!KERB_RESIZE(graph->names, *offset + size))
        return false;
    memcpy(graph->names.items + *offset, name, size);
    return true;
}

static bool read_habits(const struct kerb_features *features, const struct kerb_feature *feature,
                        struct kerb_stroke *stroke, struct kerb_error *error)
{
    double values[] = {stroke->tolerance, stroke->snap, stroke->square};
    bool ok = kerb_feature_number(features, feature, "tolerance", 0.05, 100, &values[0], error) &&
              kerb_feature_number(features, feature, "snap", 0, 200, &values[1], error) &&
              kerb_feature_number(features, feature, "square", 0, 1, &values[2], error);
    *stroke = (struct kerb_stroke){
        .tolerance = (float)values[0], .snap = (float)values[1], .square = (float)values[2]};
    return ok;
}

static bool add_stroke(struct kerb_design *design, const struct kerb_vec *points, uint32_t count,
                       struct kerb_stroke stroke)
{
    stroke.first_mark = design->marks.count;
    stroke.mark_count = count;
    if (!KERB_RESIZE(design->marks, (size_t)stroke.first_mark + count))
        return false;
    memcpy(design->marks.items + stroke.first_mark, points, count * sizeof *points);
    return KERB_PUSH(design->strokes, stroke);
}

static bool is_other_line(const struct kerb_features *features, const struct kerb_feature *feature)
{
    bool is_other = false;
    for (const char *const *key = kerb_other_line_keys; *key; key++) {
        const char *value = kerb_feature_text(features, feature, *key);
        is_other |= value && !kerb_value_among(value, strlen(value), "no 0");
    }
    return is_other && !kerb_feature_text(features, feature, "highway") &&
           !kerb_feature_text(features, feature, "class");
}

bool kerb_sketch_read(struct kerb_graph *graph, const struct kerb_features *features,
                      const struct kerb_stroke *usual, struct kerb_patterns *patterns,
                      struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct kerb_tags tags = {0};
    for (uint32_t i = 0; i < features->list.count; i++) {
        const struct kerb_feature *feature = &features->list.items[i];
        if (feature->geometry != KERB_GEOMETRY_LINE)
            continue;
        if (is_other_line(features, feature)) {
            kerb_warn(warnings, KERB_OTHER_LINE, "%s %u", features->noun, feature->number);
            continue;
        }
        struct kerb_feature_part part = features->parts.items[feature->first_part];
        struct kerb_vec *points = features->points.items + part.first_point;
        double length = kerb_polyline_length(&(struct kerb_polyline){points, part.point_count, 0});
        if (length > KERB_LONGEST_STROKE)
            return KERB_FEATURE_FAIL(features, feature, error,
                                     "it is %.0f km long, and a stroke may have %.0f: give --metres if its "
                                     "coordinates are metres",
                                     length / 1000, KERB_LONGEST_STROKE / 1000);
        if (length < KERB_SHORTEST_STROKE) {
            kerb_warn(warnings, "a stroke under 5 m long is left out", "%s %u", features->noun,
                      feature->number);
            continue;
        }
        struct kerb_edge pattern;
        struct kerb_stroke stroke = *usual;
        if (!read_pattern(features, feature, &tags, &pattern, error) ||
            !read_habits(features, feature, &stroke, error))
            return false;
        if (!store_name(graph, kerb_road_name(&tags), &pattern.name))
            return KERB_NO_MEMORY(error);
        stroke.name = pattern.name;
        if (!KERB_PUSH(*patterns, pattern) || !add_stroke(&graph->design, points, part.point_count, stroke))
            return KERB_NO_MEMORY(error);
    }
    return true;
}
