#include "net/footways.h"

#include "base/limits.h"
#include "net/stream_tables.h"

#include <stdlib.h>

#define CENTIMETRES .low = -100 * KERB_FARTHEST, .high = 100 * KERB_FARTHEST
#define WIDTH .high = KERB_WIDEST_WALKWAY
#define ONLY_IF(test) .optional = true, .needed = (test)

static bool has_details(const void *owner)
{
    const struct kerb_footways *footways = owner;
    for (uint32_t i = 0; i < footways->lines.count; i++) {
        const struct kerb_footway *line = &footways->lines.items[i];
        if (line->width != KERB_USUAL_FOOTWAY || line->flags || line->grade > 0 || line->step_count ||
            line->name)
            return true;
    }
    return false;
}

static bool has_barriers(const void *owner)
{
    const struct kerb_footways *footways = owner;
    for (uint32_t i = 0; i < footways->points.count; i++)
        if (footways->points.items[i].barred)
            return true;
    return false;
}

static bool has_widths(const void *owner)
{
    const struct kerb_footways *footways = owner;
    for (uint32_t i = 0; i < footways->pavements.count; i++)
        if (footways->pavements.items[i].left_width > 0 || footways->pavements.items[i].right_width > 0)
            return true;
    return false;
}

static const struct kerb_schema_column LINES[] = {
    {"point_count", KERB_MEMBER(kerb_footway, point_count), .low = 2, .high = UINT32_MAX},
    {"level", KERB_MEMBER(kerb_footway, level)},
    {"width", KERB_MEMBER(kerb_footway, width), WIDTH, ONLY_IF(has_details), .fallback = KERB_USUAL_FOOTWAY},
    {"flags", KERB_MEMBER(kerb_footway, flags), ONLY_IF(has_details)},
    {"grade", KERB_MEMBER(kerb_footway, grade), .high = 1, ONLY_IF(has_details)},
    {"step_count", KERB_MEMBER(kerb_footway, step_count), ONLY_IF(has_details)},
    {"name", KERB_MEMBER(kerb_footway, name), ONLY_IF(has_details)},
};

static const struct kerb_schema_column POINTS[] = {
    {"x", KERB_MEMBER(kerb_foot_point, x), CENTIMETRES},
    {"y", KERB_MEMBER(kerb_foot_point, y), CENTIMETRES},
    {"barred", KERB_MEMBER(kerb_foot_point, barred), .high = 1, ONLY_IF(has_barriers)},
};

static const struct kerb_schema_column CROSSINGS[] = {
    {"x", KERB_MEMBER(kerb_mapped_crossing, at.x), CENTIMETRES},
    {"y", KERB_MEMBER(kerb_mapped_crossing, at.y), CENTIMETRES},
    {"type", KERB_MEMBER(kerb_mapped_crossing, type), .high = KERB_CROSSING_TYPE_COUNT - 1},
};

static const struct kerb_schema_column PAVEMENTS[] = {
    {"source_id", KERB_MEMBER(kerb_pavement_tag, source_id)},
    {"left", KERB_MEMBER(kerb_pavement_tag, left), .high = KERB_PAVEMENT_COUNT - 1},
    {"right", KERB_MEMBER(kerb_pavement_tag, right), .high = KERB_PAVEMENT_COUNT - 1},
    {"left_width", KERB_MEMBER(kerb_pavement_tag, left_width), WIDTH, ONLY_IF(has_widths)},
    {"right_width", KERB_MEMBER(kerb_pavement_tag, right_width), WIDTH, ONLY_IF(has_widths)},
};

static const struct kerb_schema_table TABLES[] = {
    {"footways", KERB_COLUMNS(LINES), KERB_ROWS(kerb_footways, lines), .rare = true},
    {"footway_points", KERB_COLUMNS(POINTS), KERB_ROWS(kerb_footways, points), .rare = true},
    {"crossings", KERB_COLUMNS(CROSSINGS), KERB_ROWS(kerb_footways, crossings), .rare = true},
    {"pavements", KERB_COLUMNS(PAVEMENTS), KERB_ROWS(kerb_footways, pavements), .rare = true},
};

const struct kerb_schema kerb_footways_schema = {TABLES, KERB_COUNT_OF(TABLES), 0};

struct kerb_pavement_tag kerb_pavements_of(const struct kerb_footways *footways, int64_t source_id)
{
    for (uint32_t low = 0, high = footways->pavements.count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        struct kerb_pavement_tag tag = footways->pavements.items[middle];
        if (tag.source_id == source_id)
            return tag;
        if (tag.source_id < source_id)
            low = middle + 1;
        else
            high = middle;
    }
    return (struct kerb_pavement_tag){.source_id = source_id};
}

bool kerb_footways_check(const struct kerb_footways *footways, struct kerb_error *error)
{
    uint64_t points = 0;
    for (uint32_t i = 0; i < footways->lines.count; i++)
        points += footways->lines.items[i].point_count;
    for (uint32_t i = 1; i < footways->pavements.count; i++)
        if (footways->pavements.items[i - 1].source_id >= footways->pavements.items[i].source_id)
            return KERB_FAIL(error, "the pavements are not in order of their sources");
    return points == footways->points.count ||
           KERB_FAIL(error, "the footways do not account for their points");
}

void kerb_footways_free(struct kerb_footways *footways)
{
    kerb_schema_clear(&kerb_footways_schema, footways);
    free(footways->lines.items);
    free(footways->points.items);
    free(footways->crossings.items);
    free(footways->pavements.items);
    *footways = (struct kerb_footways){0};
}
