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
