#include "design/strokes/regions.h"

#include "design/read/beside.h"
#include "design/strokes/lay.h"
#include "import/osm/osm.h"

#include <string.h>

struct gathering {
    struct kerb_design *design;
    const struct kerb_region_settings *settings;
    struct kerb_box wanted;
    uint32_t first_ring, first_corner; /* of the region being added */
    uint32_t seen;
};

void kerb_regions_clear(struct kerb_design *design)
{
    design->regions.count = design->rings.count = design->corners.count = 0;
}

/* Makes a ring of the corners from `first` on, if there are `least` of them. */
static bool end_ring(struct kerb_design *design, uint32_t first, uint32_t least)
{
    const struct kerb_vec *corners = design->corners.items;
    if (design->corners.count > first + 1 &&
        kerb_distance(corners[first], corners[design->corners.count - 1]) == 0)
        design->corners.count--;
    if (design->corners.count - first >= least)
        return KERB_PUSH(design->rings, (struct kerb_region_ring){first, design->corners.count - first});
    design->corners.count = first;
    return true;
}

static bool end_region(struct gathering *self, double influence, double radius)
{
    struct kerb_design *design = self->design;
    struct kerb_box box = KERB_EMPTY_BOX;
    for (uint32_t i = self->first_corner; i < design->corners.count; i++)
        kerb_box_include(&box, design->corners.items[i], radius);
    self->seen++;
    if (!kerb_boxes_meet(&box, &self->wanted)) {
        design->rings.count = self->first_ring;
        design->corners.count = self->first_corner;
        return true;
    }
    struct kerb_region region = {self->first_ring, design->rings.count - self->first_ring, (float)influence,
                                 (float)radius};
    self->first_ring = design->rings.count;
    self->first_corner = design->corners.count;
    return KERB_PUSH(design->regions, region);
}

static bool add_feature(struct gathering *self, const struct kerb_features *features,
                        const struct kerb_feature *feature, struct kerb_warnings *warnings,
                        struct kerb_error *error)
{
    const double widest = 1e6; /* m */
    double influence = self->settings->influence;
    double radius = 0;
    bool circle = feature->geometry == KERB_GEOMETRY_POINT;
    if (!kerb_feature_number(features, feature, "influence", -1, 1, &influence, error) ||
        (circle && !kerb_feature_number(features, feature, "radius", 0.1, widest, &radius, error)))
        return false;
    if (circle && radius == 0)
        return KERB_FEATURE_FAIL(features, feature, error,
                                 "a point is a region only with a radius: give it one, in metres");
    if (isnan(influence)) {
        kerb_warn(warnings, "a region without an influence repels fully: give --influence to choose",
                  "%s: %s %u", features->name, features->noun, feature->number);
        influence = -1;
    }
    bool ok = true;
    for (uint32_t i = 0; ok && i < feature->part_count; i++) {
        struct kerb_feature_part part = features->parts.items[feature->first_part + i];
        uint32_t first = self->design->corners.count;
        for (uint32_t j = 0; ok && j < part.point_count; j++)
            ok = KERB_PUSH(self->design->corners, features->points.items[part.first_point + j]);
        ok = ok && end_ring(self->design, first, circle ? 1 : 3);
        if (ok && self->design->rings.count == self->first_ring)
            return KERB_FEATURE_FAIL(features, feature, error, "a polygon needs three corners");
    }
    return (ok && end_region(self, influence, radius)) || KERB_NO_MEMORY(error);
}

/* Lines, and the polygons of scenes, may share the file. */
static bool read_drawing(struct gathering *self, struct kerb_graph *graph, const char *path,
                         struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct kerb_features features = {0};
    bool ok = kerb_drawing_read(&features, path, &self->settings->page, warnings, error) &&
              kerb_features_place(&features, &self->settings->placing, &graph->crs, error);
    for (uint32_t i = 0; ok && i < features.list.count; i++) {
        const struct kerb_feature *feature = &features.list.items[i];
        if (feature->geometry != KERB_GEOMETRY_LINE && (kerb_feature_text(&features, feature, "influence") ||
                                                        !kerb_feature_text(&features, feature, "role")))
            ok = add_feature(self, &features, feature, warnings, error);
    }
    kerb_features_free(&features);
    return ok;
}

static bool add_land(struct gathering *self, const struct kerb_backdrop *land)
{
    const double influences[] = {[KERB_COVER_BUILDING] = self->settings->buildings,
                                 [KERB_COVER_WOOD] = self->settings->woods,
                                 [KERB_COVER_WATER] = self->settings->water};
    bool ok = true;
    for (uint32_t i = 0, ring = 0, corner = 0; ok && i < land->buildings.count; i++) {
        const struct kerb_building *outline = &land->buildings.items[i];
        bool counts = influences[outline->cover] != 0;
        for (uint32_t last_ring = ring + outline->ring_count; ok && ring < last_ring; ring++) {
            uint32_t first = self->design->corners.count;
            for (uint32_t end = corner + land->rings.items[ring]; ok && corner < end; corner++)
                ok = !counts || KERB_PUSH(self->design->corners,
                                          kerb_building_corner(outline, land->corners.items[corner]));
            ok = ok && end_ring(self->design, first, 3);
        }
        ok = ok && end_region(self, influences[outline->cover], 0);
    }
    return ok;
}

static bool read_extract(struct gathering *self, const char *crs, struct kerb_input *input,
                         struct kerb_error *error)
{
    if (!crs)
        return KERB_FAIL(error, "%s: the network is in local metres, so a map cannot be placed on it",
                         kerb_input_name(input));
    struct kerb_backdrop land = {0};
    bool ok =
        kerb_osm_import_land(input, crs, &land, error) && (add_land(self, &land) || KERB_NO_MEMORY(error));
    kerb_backdrop_free(&land);
    return ok;
}

static bool is_extract(const struct kerb_input *input)
{
    size_t size;
    const unsigned char *bytes = kerb_input_peek(input, &size);
    char letters[KERB_PEEK_SIZE];
    kerb_first_letters(bytes, size, letters, sizeof letters);
    return bytes[0] == 0 ? strstr(letters, "OSMHeader") != NULL : *letters == '<' && strstr(letters, "<osm");
}

bool kerb_regions_read(struct kerb_graph *graph, const char *path,
                       const struct kerb_region_settings *settings, struct kerb_warnings *warnings,
                       struct kerb_error *error)
{
    struct kerb_design *design = &graph->design;
    struct gathering self = {design, settings, KERB_EMPTY_BOX, design->rings.count, design->corners.count, 0};
    uint32_t settled = kerb_settled_count(design);
    for (uint32_t i = settled < design->strokes.count ? design->strokes.items[settled].first_mark
                                                      : design->marks.count;
         i < design->marks.count; i++)
        kerb_box_include(&self.wanted, design->marks.items[i], settings->reach);
    uint32_t before = design->regions.count;
    /* A look at a pipe would use it up, so an extract is known only in a file. */
    struct kerb_input *input = NULL;
    bool ok = !kerb_path_is_file(path) || kerb_input_open(&input, path, error);
    ok = ok && (input && is_extract(input) ? read_extract(&self, graph->crs, input, error)
                                           : read_drawing(&self, graph, path, warnings, error));
    kerb_input_close(input);
    if (ok && design->regions.count == before)
        kerb_warn(warnings,
                  self.seen ? "no region of a file lies near a stroke to be fitted"
                            : "a file has no regions in it",
                  "%s", path);
    return ok;
}
