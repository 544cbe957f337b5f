/* How a design is stored, and the references in it that a reader may rely on. */
#include "net/design.h"

#include "base/limits.h"
#include "net/graph.h"
#include "net/stream_tables.h"

#include <stdlib.h>

#define COORDINATE .low = -KERB_FARTHEST, .high = KERB_FARTHEST
#define CURVATURE .low = -10, .high = 10
#define AT_LEAST(count) .low = (count), .high = UINT32_MAX

static const struct kerb_schema_column STROKES[] = {
    {"first_mark", KERB_MEMBER(kerb_stroke, first_mark)},
    {"mark_count", KERB_MEMBER(kerb_stroke, mark_count), AT_LEAST(2)},
    {"name", KERB_MEMBER(kerb_stroke, name)},
    {"tolerance", KERB_MEMBER(kerb_stroke, tolerance), .low = 0.01F, .high = 1000},
    {"snap", KERB_MEMBER(kerb_stroke, snap), .high = 1000},
    {"square", KERB_MEMBER(kerb_stroke, square), .high = 1},
    {"stage", KERB_MEMBER(kerb_stroke, stage), .high = KERB_STROKE_SETTLED},
};

static const struct kerb_schema_column POINTS[] = {
    {"x", KERB_MEMBER(kerb_vec, x), COORDINATE},
    {"y", KERB_MEMBER(kerb_vec, y), COORDINATE},
};

static const struct kerb_schema_column ALIGNMENTS[] = {
    {"stroke", KERB_MEMBER(kerb_alignment, stroke)},
    {"first_piece", KERB_MEMBER(kerb_alignment, first_piece)},
    {"piece_count", KERB_MEMBER(kerb_alignment, piece_count)},
};

static const struct kerb_schema_column PIECES[] = {
    {"x", KERB_MEMBER(kerb_clothoid, start.at.x), COORDINATE},
    {"y", KERB_MEMBER(kerb_clothoid, start.at.y), COORDINATE},
    {"heading", KERB_MEMBER(kerb_clothoid, start.heading), COORDINATE},
    {"length", KERB_MEMBER(kerb_clothoid, length), .low = 1e-6, .high = 1e6},
    {"start_curvature", KERB_MEMBER(kerb_clothoid, curvatures[0]), CURVATURE},
    {"end_curvature", KERB_MEMBER(kerb_clothoid, curvatures[1]), CURVATURE},
};

static const struct kerb_schema_column SECTIONS[] = {
    {"ground", KERB_MEMBER(kerb_section, ground), COORDINATE},
    {"camber", KERB_MEMBER(kerb_section, camber), .low = -1, .high = 1},
};

static const struct kerb_schema_column REGIONS[] = {
    {"first_ring", KERB_MEMBER(kerb_region, first_ring)},
    {"ring_count", KERB_MEMBER(kerb_region, ring_count), AT_LEAST(1)},
    {"influence", KERB_MEMBER(kerb_region, influence), .low = -1, .high = 1},
    {"radius", KERB_MEMBER(kerb_region, radius), .high = KERB_FARTHEST},
};

static const struct kerb_schema_column RINGS[] = {
    {"first_corner", KERB_MEMBER(kerb_region_ring, first_corner)},
    {"corner_count", KERB_MEMBER(kerb_region_ring, corner_count), AT_LEAST(1)},
};

static const struct kerb_schema_column RELIEF[] = {
    {"west", KERB_MEMBER(kerb_relief, west), COORDINATE},
    {"south", KERB_MEMBER(kerb_relief, south), COORDINATE},
    {"spacing", KERB_MEMBER(kerb_relief, spacing), .low = 0.01, .high = KERB_FARTHEST},
    {"columns", KERB_MEMBER(kerb_relief, columns), AT_LEAST(2)},
    {"rows", KERB_MEMBER(kerb_relief, rows), AT_LEAST(2)},
};

static const struct kerb_schema_column HEIGHTS[] = {
    {"z", .type = KERB_TYPE_F32, .low = -INFINITY, .high = KERB_FARTHEST}};

static const struct kerb_schema_table TABLES[] = {
    {"strokes", KERB_COLUMNS(STROKES), KERB_ROWS(kerb_design, strokes)},
    {"stroke_marks", KERB_COLUMNS(POINTS), KERB_ROWS(kerb_design, marks)},
    {"alignments", KERB_COLUMNS(ALIGNMENTS), KERB_ROWS(kerb_design, alignments)},
    {"pieces", KERB_COLUMNS(PIECES), KERB_ROWS(kerb_design, pieces)},
    {"sections", KERB_COLUMNS(SECTIONS), KERB_ROWS(kerb_design, sections)},
    {"regions", KERB_COLUMNS(REGIONS), KERB_ROWS(kerb_design, regions)},
    {"region_rings", KERB_COLUMNS(RINGS), KERB_ROWS(kerb_design, rings)},
    {"region_corners", KERB_COLUMNS(POINTS), KERB_ROWS(kerb_design, corners)},
    {"relief", KERB_COLUMNS(RELIEF), KERB_ROWS(kerb_design, relief)},
    {"relief_heights", KERB_COLUMNS(HEIGHTS), KERB_ROWS(kerb_design, heights)},
};

const struct kerb_schema kerb_design_schema = {TABLES, KERB_COUNT_OF(TABLES), KERB_CHUNK_FROM_GRAPH};

void kerb_design_free(struct kerb_design *design)
{
    free(design->strokes.items);
    free(design->marks.items);
    free(design->alignments.items);
    free(design->pieces.items);
    free(design->sections.items);
    free(design->regions.items);
    free(design->rings.items);
    free(design->corners.items);
    free(design->relief.items);
    free(design->heights.items);
    *design = (struct kerb_design){0};
}

/* Whether a run of rows follows on from `*next`, and lies within the table. */
static bool follows(uint32_t *next, uint32_t first, uint32_t count, uint32_t total)
{
    bool sound = first == *next && count <= total - first;
    *next += count;
    return sound;
}

static const char *plan_fault(const struct kerb_graph *graph)
{
    const struct kerb_design *design = &graph->design;
    for (uint32_t i = 0, next = 0; i < design->strokes.count; i++) {
        const struct kerb_stroke *stroke = &design->strokes.items[i];
        if (!follows(&next, stroke->first_mark, stroke->mark_count, design->marks.count) ||
            (stroke->name && stroke->name >= graph->names.count))
            return "a stroke has marks or a name that do not exist";
        if (i > 0 && stroke->stage == KERB_STROKE_SETTLED && stroke[-1].stage != KERB_STROKE_SETTLED)
            return "the settled strokes do not come first";
    }
    if ((design->alignments.count && design->alignments.count != graph->edges.count) ||
        (design->sections.count && design->sections.count != graph->points.count))
        return "the alignments or sections do not match the edges";
    for (uint32_t i = 0, next = 0; i < design->alignments.count; i++) {
        const struct kerb_alignment *alignment = &design->alignments.items[i];
        if (alignment->piece_count == 0
                ? alignment->stroke != KERB_NONE
                : alignment->stroke >= design->strokes.count ||
                      !follows(&next, alignment->first_piece, alignment->piece_count, design->pieces.count))
            return "an alignment has a stroke or pieces that do not exist";
    }
    return NULL;
}

static const char *land_fault(const struct kerb_design *design)
{
    for (uint32_t i = 0, next = 0; i < design->regions.count; i++)
        if (!follows(&next, design->regions.items[i].first_ring, design->regions.items[i].ring_count,
                     design->rings.count))
            return "a region has rings that do not exist";
    for (uint32_t i = 0, next = 0; i < design->rings.count; i++)
        if (!follows(&next, design->rings.items[i].first_corner, design->rings.items[i].corner_count,
                     design->corners.count))
            return "a region has corners that do not exist";
    const struct kerb_relief *relief = design->relief.items;
    uint64_t count = design->relief.count ? (uint64_t)relief->columns * relief->rows : 0;
    return design->relief.count > 1 || count != design->heights.count
               ? "the relief does not match its heights"
               : NULL;
}

bool kerb_design_check(const struct kerb_graph *graph, struct kerb_error *error)
{
    const char *fault = plan_fault(graph);
    fault = fault ? fault : land_fault(&graph->design);
    return !fault || KERB_FAIL(error, "%s", fault);
}

double kerb_design_ground(const struct kerb_design *design, struct kerb_vec at)
{
    if (design->relief.count == 0)
        return NAN;
    const struct kerb_relief *relief = design->relief.items;
    double column = round((at.x - relief->west) / relief->spacing);
    double row = round((at.y - relief->south) / relief->spacing);
    bool within = column >= 0 && column < relief->columns && row >= 0 && row < relief->rows;
    return within ? design->heights.items[(size_t)row * relief->columns + (size_t)column] : NAN;
}
