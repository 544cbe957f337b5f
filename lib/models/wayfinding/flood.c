#include "models/wayfinding/flood.h"

#include <stdlib.h>
#include <string.h>

static const double most_open_cells = 8e6;
static const double most_boxed_cells = 4e8;
static const double most_cells_a_side = 1e6;
static const double root_two = 1.4142135623730951;

enum {
    SEARCH_CELLS = 3, /* how far from a point its cell is looked for */
    SIDES = 4
};

static const int64_t steps[KERB_DIRECTIONS][2] = {{1, 0}, {-1, 0}, {0, 1},  {0, -1},
                                                  {1, 1}, {-1, 1}, {1, -1}, {-1, -1}};

void kerb_raster_free(struct kerb_raster *raster)
{
    free(raster->first_spans);
    free(raster->spans.items);
    free(raster->cells.items);
    *raster = (struct kerb_raster){0};
}

void kerb_field_free(struct kerb_field *field)
{
    free(field->manhattan);
    free(field->chessboard);
    *field = (struct kerb_field){0};
}

/* The first column at or east of x; one past the last if there is none. */
static uint32_t column_from(const struct kerb_raster *raster, double x)
{
    return (uint32_t)kerb_clamp(ceil((x - raster->origin.x) / raster->size), 0, raster->columns);
}

/* Sets each of a row's cells to whether it is inside and clear of the walls. */
static void scan_row(const struct kerb_raster *raster, double y, double clearance, uint8_t *open)
{
    const struct kerb_wall *first = raster->walls->all.items;
    const struct kerb_wall *end = first + raster->walls->all.count;
    memset(open, 0, raster->columns + 1);
    for (const struct kerb_wall *wall = first; wall < end; wall++) {
        if (!wall->seal && (wall->from.y > y) != (wall->to.y > y)) {
            double share = (y - wall->from.y) / (wall->to.y - wall->from.y);
            open[column_from(raster, kerb_between(wall->from, wall->to, share).x)] ^= 1;
        }
    }
    for (uint32_t column = 1; column < raster->columns; column++)
        open[column] ^= open[column - 1];
    open[raster->columns] = 0;
    for (const struct kerb_wall *wall = first; wall < end; wall++) {
        double west;
        double east;
        if (fabs(y - wall->line.at.y) <= fabs(wall->to.y - wall->from.y) / 2 + clearance &&
            kerb_wall_span(wall, y, clearance, &west, &east))
            memset(open + column_from(raster, west), 0,
                   column_from(raster, east) - column_from(raster, west));
    }
}

/* `below` holds the cell of each column in the row before, and is left with this row's. */
static bool add_row(struct kerb_raster *raster, const uint8_t *open, uint32_t *below)
{
    if (!KERB_RESERVE(raster->cells, (size_t)raster->cells.count + raster->columns + 1))
        return false;
    struct kerb_cell *cells = raster->cells.items;
    for (uint32_t column = 0; column < raster->columns; column++) {
        uint32_t south = below[column];
        below[column] = 0;
        if (!open[column])
            continue;
        uint32_t cell = below[column] = raster->cells.count++;
        if ((column == 0 || !open[column - 1]) &&
            !KERB_PUSH(raster->spans, (struct kerb_span){column, 0, cell}))
            return false;
        raster->spans.items[raster->spans.count - 1].count++;
        cells[cell] = (struct kerb_cell){0, south, true};
        if (south)
            cells[south].north = cell;
        if (!open[column + 1])
            cells[raster->cells.count++] = (struct kerb_cell){0};
    }
    return true;
}

bool kerb_raster_build(struct kerb_raster *raster, const struct kerb_walls *walls, struct kerb_box box,
                       double area, double size, double radius)
{
    struct kerb_vec extent = {box.east - box.west, box.north - box.south};
    size = kerb_max(kerb_max(size, kerb_max(extent.x, extent.y) / most_cells_a_side),
                    sqrt(kerb_max(area / most_open_cells, extent.x * extent.y / most_boxed_cells)));
    *raster = (struct kerb_raster){.walls = walls,
                                   .origin = {box.west + size / 2, box.south + size / 2},
                                   .size = size,
                                   .columns = (uint32_t)(extent.x / size) + 1,
                                   .rows = (uint32_t)(extent.y / size) + 1};
    /* Little enough that a passage at any angle has a chain of cells; the seals close what is too narrow. */
    double clearance = kerb_max(radius - size / root_two, 0.51 * size);
    uint8_t *open = NULL;
    uint32_t *below = NULL;
    bool ok = KERB_ALLOCATE(open, raster->columns + 1) && KERB_ALLOCATE(below, raster->columns) &&
              KERB_ALLOCATE(raster->first_spans, raster->rows + 1) && KERB_RESIZE(raster->cells, 1);
    for (uint32_t row = 0; ok && row < raster->rows; row++) {
        scan_row(raster, raster->origin.y + row * size, clearance, open);
        ok = add_row(raster, open, below);
        raster->first_spans[row + 1] = raster->spans.count;
    }
    free(open);
    free(below);
    return ok;
}

static struct kerb_site site_at(const struct kerb_raster *raster, int64_t column, int64_t row)
{
    struct kerb_site site = {column, row, 0};
    if (row < 0 || row >= raster->rows)
        return site;
    for (uint32_t i = raster->first_spans[row]; i < raster->first_spans[row + 1]; i++) {
        const struct kerb_span *span = &raster->spans.items[i];
        if (column >= span->first_column && column < span->first_column + span->count)
            site.cell = span->first_cell + (uint32_t)(column - span->first_column);
    }
    return site;
}

struct kerb_site kerb_site_under(const struct kerb_raster *raster, struct kerb_vec point)
{
    return site_at(raster, llround((point.x - raster->origin.x) / raster->size),
                   llround((point.y - raster->origin.y) / raster->size));
}

struct kerb_site kerb_site_near(const struct kerb_raster *raster, struct kerb_vec point)
{
    struct kerb_site best = kerb_site_under(raster, point);
    int64_t column = best.column;
    int64_t row = best.row;
    if (best.cell && kerb_walls_clear(raster->walls, point, kerb_cell_middle(raster, column, row), 0))
        return best;
    best.cell = 0;
    double least = INFINITY;
    for (int64_t j = row - SEARCH_CELLS; j <= row + SEARCH_CELLS; j++) {
        for (int64_t i = column - SEARCH_CELLS; i <= column + SEARCH_CELLS; i++) {
            struct kerb_site site = site_at(raster, i, j);
            double distance = kerb_distance(point, kerb_cell_middle(raster, i, j));
            if (site.cell && distance < least &&
                kerb_walls_clear(raster->walls, point, kerb_cell_middle(raster, i, j), 0)) {
                least = distance;
                best = site;
            }
        }
    }
    return best;
}

struct kerb_site kerb_site_beside(struct kerb_site site, uint32_t direction, const uint32_t *next)
{
    return (struct kerb_site){site.column + steps[direction][0], site.row + steps[direction][1],
                              next[direction]};
}

/* Breadth first from the seeds, which are the first `count` of `queue`. */
static inline void flood(const struct kerb_raster *raster, uint32_t *queue, uint32_t count,
                         uint32_t directions, uint32_t *distances)
{
    memset(distances, 0xff, raster->cells.count * sizeof *distances);
    distances[0] = 0;
    for (uint32_t i = 0; i < count; i++)
        distances[queue[i]] = 0;
    for (uint32_t head = 0; head < count; head++) {
        uint32_t next[KERB_DIRECTIONS];
        kerb_cell_neighbours(raster->cells.items, queue[head], next);
        for (uint32_t i = 0; i < directions; i++) {
            if (distances[next[i]] == KERB_NONE) {
                distances[next[i]] = distances[queue[head]] + 1;
                queue[count++] = next[i];
            }
        }
    }
    distances[0] = KERB_NONE;
}

/* Lists the cells that lie in the goal's zone, or that see it within `reach`. */
static uint32_t seed_zone(const struct kerb_raster *raster, const struct kerb_goal *goal, double reach,
                          uint32_t *seeds)
{
    struct kerb_box box = kerb_zone_box(goal->scene, goal->zone);
    uint32_t count = 0;
    for (uint32_t row = 0; row < raster->rows; row++) {
        double y = kerb_cell_middle(raster, 0, row).y;
        if (y < box.south - reach || y > box.north + reach)
            continue;
        uint32_t last = column_from(raster, box.east + reach);
        for (uint32_t column = column_from(raster, box.west - reach); column < last; column++) {
            uint32_t cell = site_at(raster, column, row).cell;
            struct kerb_vec middle = kerb_cell_middle(raster, column, row);
            struct kerb_vec nearest = cell ? kerb_goal_nearest(goal, middle) : middle;
            if (cell && kerb_distance(middle, nearest) <= reach &&
                kerb_walls_clear(raster->walls, middle, kerb_between(middle, nearest, 0.999), 0))
                seeds[count++] = cell;
        }
    }
    return count;
}

uint32_t kerb_goal_cells(const struct kerb_raster *raster, const struct kerb_goal *goal, double radius,
                         uint32_t *cells)
{
    if (!goal->zone) {
        cells[0] = kerb_site_near(raster, goal->at).cell;
        return cells[0] != 0;
    }
    uint32_t count = seed_zone(raster, goal, 0, cells);
    return count ? count : seed_zone(raster, goal, radius + raster->size, cells);
}

bool kerb_field_fill(struct kerb_field *field, const struct kerb_raster *raster, const struct kerb_goal *goal,
                     double radius)
{
    uint32_t *queue = NULL;
    *field = (struct kerb_field){0};
    if (!KERB_ALLOCATE(field->manhattan, raster->cells.count) ||
        !KERB_ALLOCATE(field->chessboard, raster->cells.count) || !KERB_ALLOCATE(queue, raster->cells.count))
        return false;
    uint32_t count = kerb_goal_cells(raster, goal, radius, queue);
    flood(raster, queue, count, SIDES, field->manhattan);
    flood(raster, queue, count, KERB_DIRECTIONS, field->chessboard);
    free(queue);
    return true;
}

/* In cells. */
static double distance_at(const struct kerb_field *field, uint32_t cell)
{
    double chessboard = field->chessboard[cell];
    return chessboard == KERB_NONE ? INFINITY
                                   : chessboard + (root_two - 1) * (field->manhattan[cell] - chessboard);
}

double kerb_field_distance(const struct kerb_field *field, const struct kerb_raster *raster,
                           struct kerb_vec point)
{
    return raster->size * distance_at(field, kerb_site_near(raster, point).cell);
}

/* The direction of the steepest fall, or KERB_DIRECTIONS if there is none. */
static uint32_t steepest(const struct kerb_field *field, uint32_t cell, const uint32_t *next,
                         bool by_chessboard)
{
    uint32_t best = KERB_DIRECTIONS;
    double most = by_chessboard ? -INFINITY : 0;
    for (uint32_t i = 0; i < KERB_DIRECTIONS; i++) {
        double fall = (distance_at(field, cell) - distance_at(field, next[i])) / (i < SIDES ? 1 : root_two);
        if (fall > most && (!by_chessboard || field->chessboard[next[i]] < field->chessboard[cell])) {
            most = fall;
            best = i;
        }
    }
    return best;
}

bool kerb_field_descend(const struct kerb_field *field, const struct kerb_raster *raster,
                        struct kerb_vec point, struct kerb_polyline *path)
{
    path->count = 0;
    struct kerb_site site = kerb_site_near(raster, point);
    if (field->chessboard[site.cell] == KERB_NONE)
        return true;
    /* Where the two metrics pass an obstacle on different sides, their blend has pits. One alone has none. */
    bool by_chessboard = false;
    while (KERB_PUSH(*path, kerb_cell_middle(raster, site.column, site.row))) {
        if (field->chessboard[site.cell] == 0)
            return true;
        uint32_t next[KERB_DIRECTIONS];
        kerb_cell_neighbours(raster->cells.items, site.cell, next);
        by_chessboard |= steepest(field, site.cell, next, false) == KERB_DIRECTIONS;
        uint32_t direction = steepest(field, site.cell, next, by_chessboard) % KERB_DIRECTIONS;
        site = kerb_site_beside(site, direction, next);
    }
    return false;
}
