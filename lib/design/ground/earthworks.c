/* The ground is worked out a square patch at a time, against only those stretches of road whose slopes can
 * reach some of it. */
#include "design/ground/earthworks.h"

#include "base/limits.h"
#include "design/ground/overpass.h"
#include "design/strokes/place.h"

#include <stdlib.h>
#include <string.h>

enum {
    PATCH = KERB_DEM_BAND /* points a side */
};

static const double least_stretch = 3;     /* m of road that are taken as straight */
static const double measured_length = 5e4; /* m of road up to which volumes are summed over square metres */
static const double relief_points = 2e5;
static const double finest_relief = 5; /* m */

/* The road along one side. */
struct kerb_bed {
    double heights[2], cambers[2];
    double half_width; /* m, without the verge */
};

struct patch {
    struct kerb_vec first; /* the north-west point */
    double spacing;
    double ground[PATCH][PATCH], shaped[PATCH][PATCH];
    uint32_t owners[PATCH][PATCH]; /* edges, where the two differ */
};

static bool add_edge(struct kerb_earthworks *works, uint32_t index)
{
    const struct kerb_graph *graph = works->graph;
    const struct kerb_edge *edge = &graph->edges.items[index];
    const struct kerb_point *points = graph->points.items;
    double half_width = kerb_edge_width(edge) / 2;
    uint32_t last = edge->first_point + edge->point_count - 1;
    for (uint32_t from = edge->first_point, to = from + 1; to <= last; to++) {
        struct kerb_segment side = {kerb_plan(points[from]), kerb_plan(points[to]), index, 0};
        if (to < last && kerb_distance(side.from, side.to) < least_stretch)
            continue;
        struct kerb_bed bed = {
            {points[from].z, points[to].z},
            {kerb_design_camber(&graph->design, from), kerb_design_camber(&graph->design, to)},
            half_width};
        if (!kerb_segments_add(&works->sides, side) || !KERB_PUSH(works->beds, bed))
            return false;
        from = to;
    }
    return true;
}

bool kerb_earthworks_open(struct kerb_earthworks *works, const struct kerb_graph *graph,
                          const struct kerb_terrain *terrain, struct kerb_cross_section shape,
                          bool designed_only)
{
    *works = (struct kerb_earthworks){graph, terrain, shape, .box = KERB_EMPTY_BOX};
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[i];
        if (designed_only && kerb_design_stroke(&graph->design, i) == KERB_NONE)
            continue;
        for (uint32_t j = 0; j < edge->point_count; j++)
            kerb_box_include(&works->box, kerb_plan(graph->points.items[edge->first_point + j]), 0);
        works->widest = kerb_max(works->widest, kerb_edge_width(edge) / 2 + shape.verge);
        if (!kerb_edge_spans(edge) && !add_edge(works, i))
            return false;
    }
    return kerb_segments_index(&works->sides);
}

void kerb_earthworks_close(struct kerb_earthworks *works)
{
    kerb_segments_free(&works->sides);
    free(works->beds.items);
    free(works->near.items);
    *works = (struct kerb_earthworks){0};
}

/* Returns how far a point is beyond the verge, which is negative within it, and the height of the road there.
 */
static double beyond_verge(const struct kerb_earthworks *works, uint32_t index, struct kerb_vec point,
                           double *height)
{
    const struct kerb_segment *side = &works->sides.list.items[index];
    const struct kerb_bed *bed = &works->beds.items[index];
    double share = kerb_nearest_share(side->from, side->to, point);
    struct kerb_vec offset = kerb_minus(point, kerb_between(side->from, side->to, share));
    double distance = kerb_norm(offset);
    double camber = bed->cambers[0] + share * (bed->cambers[1] - bed->cambers[0]);
    *height = bed->heights[0] + share * (bed->heights[1] - bed->heights[0]);
    if (camber != 0)
        *height += camber * kerb_clamp(kerb_cross(kerb_unit(kerb_minus(side->to, side->from)), offset),
                                       -bed->half_width, bed->half_width);
    return distance - bed->half_width - works->shape.verge;
}

/* Where one road's bank would run into another's cutting, the ground is shared between them by nearness. */
static double shape_point(const struct kerb_earthworks *works, struct kerb_vec point, double ground,
                          uint32_t *owner)
{
    struct bound {
        double height, distance;
        uint32_t side;
    } floor = {-INFINITY, 0, 0}, ceiling = {INFINITY, 0, 0}, nearest = {0, INFINITY, 0};
    for (uint32_t i = 0; i < works->near.count; i++) {
        struct bound road = {.side = works->near.items[i]};
        road.distance = beyond_verge(works, road.side, point, &road.height);
        if (road.distance > KERB_BATTER_REACH)
            continue;
        double rise = road.distance / works->shape.batter;
        if (road.distance < nearest.distance)
            nearest = road;
        if (road.height - rise > floor.height)
            floor = (struct bound){road.height - rise, road.distance, road.side};
        if (road.height + rise < ceiling.height)
            ceiling = (struct bound){road.height + rise, road.distance, road.side};
    }
    if (nearest.distance > 0 && floor.height > ceiling.height)
        nearest.height = floor.height + (ceiling.height - floor.height) * floor.distance /
                                            (floor.distance + ceiling.distance);
    else if (nearest.distance > 0 && ground >= floor.height && ground <= ceiling.height)
        return ground;
    else if (nearest.distance > 0)
        nearest = ground < floor.height ? floor : ceiling;
    *owner = works->sides.list.items[nearest.side].line;
    return nearest.height;
}

static struct kerb_vec patch_point(const struct patch *patch, double row, double column)
{
    return (struct kerb_vec){patch->first.x + column * patch->spacing, patch->first.y - row * patch->spacing};
}

static bool find_sides(struct kerb_earthworks *works, const struct patch *patch)
{
    return kerb_segments_near(&works->sides, patch->first, patch_point(patch, PATCH - 1, PATCH - 1),
                              works->widest + KERB_BATTER_REACH);
}

/* Follows find_sides. */
static bool shape_patch(struct kerb_earthworks *works, struct patch *patch)
{
    double lowest = INFINITY;
    double highest = -INFINITY;
    for (int row = 0; row < PATCH; row++) {
        for (int column = 0; column < PATCH; column++) {
            double ground = kerb_terrain_height(works->terrain, patch_point(patch, row, column), NULL);
            patch->ground[row][column] = patch->shaped[row][column] = ground;
            lowest = ground < lowest ? ground : lowest;
            highest = ground > highest ? ground : highest;
        }
    }
    const double middle = (PATCH - 1) / 2.0;
    works->near.count = 0;
    for (uint32_t i = 0; i < works->sides.found.count; i++) {
        uint32_t side = works->sides.found.items[i];
        const struct kerb_bed *bed = &works->beds.items[side];
        double height;
        double distance = beyond_verge(works, side, patch_point(patch, middle, middle), &height) -
                          middle * sqrt(2) * patch->spacing;
        double depth = kerb_max(height - lowest, highest - height) + fabs(bed->heights[1] - bed->heights[0]) +
                       2 * bed->half_width * kerb_max(fabs(bed->cambers[0]), fabs(bed->cambers[1]));
        if (distance <= depth * works->shape.batter && !KERB_PUSH(works->near, side))
            return false;
    }
    for (int row = 0; works->near.count > 0 && row < PATCH; row++)
        for (int column = 0; column < PATCH; column++)
            if (!isnan(patch->ground[row][column]))
                patch->shaped[row][column] =
                    shape_point(works, patch_point(patch, row, column), patch->ground[row][column],
                                &patch->owners[row][column]);
    return true;
}

static struct kerb_dem_source grid_over(const struct kerb_earthworks *works, double cell)
{
    double reach = works->widest + KERB_BATTER_REACH;
    double west = cell * floor((works->box.west - reach) / cell);
    double north = cell * ceil((works->box.north + reach) / cell);
    return (struct kerb_dem_source){
        west,
        north,
        cell,
        (uint32_t)kerb_min(ceil((works->box.east + reach - west) / cell), INT32_MAX),
        (uint32_t)kerb_min(ceil((north - works->box.south + reach) / cell), INT32_MAX),
        .crs = works->graph->crs};
}

static void place_patch(struct patch *patch, const struct kerb_dem_source *grid, uint32_t row,
                        uint32_t column)
{
    patch->first =
        (struct kerb_vec){grid->west + (column + 0.5) * grid->cell, grid->north - (row + 0.5) * grid->cell};
    patch->spacing = grid->cell;
}

static void add_volumes(const struct patch *patch, struct kerb_volumes *volumes)
{
    for (int row = 0; row < PATCH; row++) {
        for (int column = 0; column < PATCH; column++) {
            double added =
                (patch->shaped[row][column] - patch->ground[row][column]) * patch->spacing * patch->spacing;
            if (added > 0)
                volumes[patch->owners[row][column]].fill += added;
            else if (added < 0)
                volumes[patch->owners[row][column]].cut -= added;
        }
    }
}

bool kerb_earthworks_measure(struct kerb_earthworks *works, struct kerb_volumes *volumes)
{
    const uint32_t leap = 8; /* patches passed over at once where there is no road */
    double length = 0;
    for (uint32_t i = 0; i < works->sides.list.count; i++)
        length += kerb_distance(works->sides.list.items[i].from, works->sides.list.items[i].to);
    if (length == 0)
        return true;
    struct kerb_dem_source grid = grid_over(works, kerb_clamp(sqrt(length / measured_length), 1, 4));
    struct patch patch = {0};
    for (uint32_t row = 0; row < grid.rows; row += PATCH) {
        for (uint32_t column = 0; column < grid.columns; column += PATCH) {
            place_patch(&patch, &grid, row, column);
            bool leaping = column / PATCH % leap == 0;
            if (leaping &&
                !kerb_segments_near(&works->sides, patch.first, patch_point(&patch, PATCH, leap * PATCH),
                                    works->widest + KERB_BATTER_REACH))
                return false;
            if (leaping && works->sides.found.count == 0) {
                column += (leap - 1) * PATCH;
                continue;
            }
            if (!find_sides(works, &patch) || (works->sides.found.count > 0 && !shape_patch(works, &patch)))
                return false;
            if (works->sides.found.count > 0)
                add_volumes(&patch, volumes);
        }
    }
    return true;
}

static bool fill_band(void *context, const struct kerb_dem_source *source, uint32_t first, uint32_t count,
                      float *heights)
{
    struct patch patch = {0};
    for (uint32_t column = 0; column < source->columns; column += PATCH) {
        place_patch(&patch, source, first, column);
        if (!find_sides(context, &patch) || !shape_patch(context, &patch))
            return false;
        for (uint32_t i = 0; i < count; i++)
            for (uint32_t j = 0; j < PATCH && column + j < source->columns; j++)
                heights[(size_t)i * source->columns + column + j] = (float)patch.shaped[i][j];
    }
    return true;
}

bool kerb_earthworks_source(struct kerb_earthworks *works, double cell, struct kerb_dem_source *source,
                            struct kerb_error *error)
{
    *source = grid_over(works, cell);
    source->fill = fill_band;
    source->context = works;
    return (double)source->columns * source->rows <= KERB_MOST_TERRAIN_CELLS ||
           KERB_FAIL(
               error,
               "the terrain would have %u by %u cells, and the limit is %d: give a larger --terrain-cell",
               source->columns, source->rows, KERB_MOST_TERRAIN_CELLS);
}

bool kerb_earthworks_relief(struct kerb_graph *graph, const struct kerb_terrain *terrain,
                            struct kerb_cross_section shape, const struct kerb_box *box)
{
    struct kerb_design *design = &graph->design;
    double width = box->east - box->west;
    double height = box->north - box->south;
    double spacing = ceil(kerb_max(sqrt(width * height / relief_points), finest_relief));
    struct kerb_relief relief = {box->west, box->south, spacing, (uint32_t)kerb_max(width / spacing + 1, 2),
                                 (uint32_t)kerb_max(height / spacing + 1, 2)};
    struct kerb_dem_source grid = {box->west - spacing / 2, box->south + (relief.rows - 0.5) * spacing,
                                   spacing, .columns = relief.columns, .rows = relief.rows};
    /* Every point of a cell that a road touches is brought to its height, or the cell would cover the road.
     */
    shape.verge = kerb_max(shape.verge, spacing);
    struct kerb_earthworks works;
    float *band = NULL;
    design->relief.count = 0;
    bool ok = kerb_earthworks_open(&works, graph, terrain, shape, false) &&
              KERB_PUSH(design->relief, relief) &&
              KERB_RESIZE(design->heights, (size_t)relief.columns * relief.rows) &&
              KERB_ALLOCATE(band, (size_t)relief.columns * PATCH);
    for (uint32_t first = 0; ok && first < relief.rows; first += PATCH) {
        uint32_t count = relief.rows - first < PATCH ? relief.rows - first : PATCH;
        ok = fill_band(&works, &grid, first, count, band);
        for (uint32_t i = 0; ok && i < count * relief.columns; i++) {
            uint32_t row = relief.rows - 1 - first - i / relief.columns;
            design->heights.items[row * relief.columns + i % relief.columns] =
                isnan(band[i]) ? -INFINITY : band[i];
        }
    }
    free(band);
    kerb_earthworks_close(&works);
    return ok;
}
