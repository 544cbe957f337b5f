/* Any drawing in SVG, GeoJSON or CSV is refused, or gives features whose parts and points are all there. The
 * input is also tried by itself as SVG's path data, and as a list of transforms. */
#include "base/files/fuzz_fixture.h"
#include "design/read/drawing.h"
#include "design/read/svg_path.h"

#include <stdlib.h>
#include <unistd.h>

static void read_as_path(const char *text)
{
    struct kerb_error error = {""};
    struct kerb_affine map = {{1, 0}, {0, -1}, {0, 0}};
    struct kerb_svg_outline outline = {0};
    if (kerb_fuzz_judge(kerb_svg_path(text, &map, &outline, &error), &error))
        kerb_fuzz_require(outline.points.count ==
                              (outline.ends.count ? outline.ends.items[outline.ends.count - 1] : 0),
                          "a point is in no subpath");
    (void)kerb_svg_transform(text, &map);
    free(outline.points.items);
    free(outline.ends.items);
}

static void check_features(const struct kerb_features *features)
{
    for (uint32_t i = 0; i < features->list.count; i++) {
        const struct kerb_feature *feature = &features->list.items[i];
        kerb_fuzz_require(feature->part_count > 0 &&
                              feature->first_part + feature->part_count <= features->parts.count &&
                              feature->first_property + feature->property_count <= features->properties.count,
                          "a feature overruns its parts or properties");
        struct kerb_error error = {""};
        double lanes = 1;
        (void)kerb_fuzz_judge(kerb_feature_number(features, feature, "lanes", 1, 8, &lanes, &error), &error);
    }
    for (uint32_t i = 0; i < features->parts.count; i++) {
        const struct kerb_feature_part *part = &features->parts.items[i];
        kerb_fuzz_require(part->point_count > 0 &&
                              part->first_point + part->point_count <= features->points.count,
                          "a part overruns its points");
    }
    for (uint32_t i = 0; i < features->points.count; i++)
        kerb_fuzz_require(isfinite(features->points.items[i].x) && isfinite(features->points.items[i].y),
                          "a coordinate is not finite");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = kerb_fuzz_text(data, size);
    read_as_path(text);
    free(text);

    struct kerb_fuzz_file file = kerb_fuzz_file_of("drawing", data, size);
    struct kerb_features features = {0};
    struct kerb_warnings warnings = {0};
    struct kerb_error error = {""};
    const struct kerb_page_placing page = {.scale = 1};
    if (kerb_fuzz_judge(kerb_drawing_read(&features, file.path, &page, &warnings, &error), &error))
        check_features(&features);
    kerb_features_free(&features);
    return unlink(file.path);
}
