/* Distances to a goal over a grid of the cells where a body has room. Only those cells are stored, row by
 * row, so memory follows the surface's area and not the box round it. No two open cells that are neighbours
 * have a wall between them. */
#ifndef KERB_MODELS_WAYFINDING_FLOOD_H
#define KERB_MODELS_WAYFINDING_FLOOD_H

#include "geom/polyline.h"
#include "models/wayfinding/walls.h"

/* Open cells side by side. A closed cell is numbered on each side of them. */
struct kerb_span {
    uint32_t first_column, count, first_cell;
};

/* The open cells next to one, or 0. */
struct kerb_cell {
    uint32_t north, south;
    bool open;
};

struct kerb_raster {
    const struct kerb_walls *walls; /* borrowed */
    struct kerb_vec origin;         /* the middle of the first column and row */
    double size;                    /* m, of a cell */
    uint32_t columns, rows;
    uint32_t *first_spans; /* for each row, and one more */
    struct KERB_ARRAY(struct kerb_span) spans;
    struct KERB_ARRAY(struct kerb_cell) cells;
};

/* A place in the grid. */
struct kerb_site {
    int64_t column, row;
    uint32_t cell; /* 0 if closed */
};

enum {
    KERB_DIRECTIONS = 8 /* the four sides, and then the corners */
};

static inline struct kerb_vec kerb_cell_middle(const struct kerb_raster *raster, int64_t column, int64_t row)
{
    return kerb_along(raster->origin, (struct kerb_vec){(double)column, (double)row}, raster->size);
}

/* The open cells in each of the directions, or 0. A step by a corner needs both sides open. */
static inline void kerb_cell_neighbours(const struct kerb_cell *cells, uint32_t cell, uint32_t *next)
{
    next[0] = cells[cell + 1].open ? cell + 1 : 0;
    next[1] = cells[cell - 1].open ? cell - 1 : 0;
    next[2] = cells[cell].north;
    next[3] = cells[cell].south;
    next[4] = next[2] ? cells[next[0]].north : 0;
    next[5] = next[2] ? cells[next[1]].north : 0;
    next[6] = next[3] ? cells[next[0]].south : 0;
    next[7] = next[3] ? cells[next[1]].south : 0;
}

/* `next` is the list of the site's neighbours. */
struct kerb_site kerb_site_beside(struct kerb_site site, uint32_t direction, const uint32_t *next);
struct kerb_site kerb_site_under(const struct kerb_raster *raster, struct kerb_vec point);
/* The nearest open cell that is in sight of the point. */
struct kerb_site kerb_site_near(const struct kerb_raster *raster, struct kerb_vec point);

/* A point, or any point of a zone. */
struct kerb_goal {
    struct kerb_vec at;
    const struct kerb_scene *scene;
    const struct kerb_zone *zone; /* or NULL */
};

static inline struct kerb_vec kerb_goal_nearest(const struct kerb_goal *goal, struct kerb_vec point)
{
    return goal->zone ? kerb_zone_nearest(goal->scene, goal->zone, point) : goal->at;
}

/* Lists the cells in which a body is at the goal, and returns how many. `cells` has room for all. */
uint32_t kerb_goal_cells(const struct kerb_raster *raster, const struct kerb_goal *goal, double radius,
                         uint32_t *cells);

/* For each cell, the steps to the goal by sides only and by corners too; KERB_NONE if there is no way. */
struct kerb_field {
    uint32_t *manhattan, *chessboard;
};

/* Cells have `size`, or more on a surface too large for that. These are false if memory ran out, and the
 * caller frees what they fill either way. */
bool kerb_raster_build(struct kerb_raster *raster, const struct kerb_walls *walls, struct kerb_box box,
                       double area, double size, double radius);
bool kerb_field_fill(struct kerb_field *field, const struct kerb_raster *raster, const struct kerb_goal *goal,
                     double radius);
void kerb_raster_free(struct kerb_raster *raster);
void kerb_field_free(struct kerb_field *field);

/* C + (sqrt 2 - 1)(M - C), in m; infinite if there is no way. */
double kerb_field_distance(const struct kerb_field *field, const struct kerb_raster *raster,
                           struct kerb_vec point);

/* Replaces `path` with the middles of the cells from `point` to the goal: none if there is no way. */
bool kerb_field_descend(const struct kerb_field *field, const struct kerb_raster *raster,
                        struct kerb_vec point, struct kerb_polyline *path);

#endif
