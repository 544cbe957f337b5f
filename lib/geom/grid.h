/* A constant index of boxes in the plane, on a hashed grid: memory follows the boxes, not the area. */
#ifndef KERB_GEOM_GRID_H
#define KERB_GEOM_GRID_H

#include "base/array.h"
#include "geom/plane.h"

struct kerb_box {
    double west, south, east, north;
};

#define KERB_EMPTY_BOX ((struct kerb_box){INFINITY, INFINITY, -INFINITY, -INFINITY})

/* Grows the box to hold the square of half-side `reach` about `point`. */
static inline void kerb_box_include(struct kerb_box *box, struct kerb_vec point, double reach)
{
    box->west = kerb_min(box->west, point.x - reach);
    box->south = kerb_min(box->south, point.y - reach);
    box->east = kerb_max(box->east, point.x + reach);
    box->north = kerb_max(box->north, point.y + reach);
}

/* Grows the box to hold another, which may be empty. */
static inline void kerb_box_join(struct kerb_box *box, const struct kerb_box *other)
{
    box->west = kerb_min(box->west, other->west);
    box->south = kerb_min(box->south, other->south);
    box->east = kerb_max(box->east, other->east);
    box->north = kerb_max(box->north, other->north);
}

static inline struct kerb_box kerb_box_grown(struct kerb_box box, double margin)
{
    return (struct kerb_box){box.west - margin, box.south - margin, box.east + margin, box.north + margin};
}

static inline bool kerb_box_holds(const struct kerb_box *box, const struct kerb_box *other)
{
    return other->west >= box->west && other->south >= box->south && other->east <= box->east &&
           other->north <= box->north;
}

static inline bool kerb_boxes_meet(const struct kerb_box *a, const struct kerb_box *b)
{
    /* One branch, as any of four would be a toss-up. */
    return kerb_max(kerb_max(a->west - b->east, b->west - a->east),
                    kerb_max(a->south - b->north, b->south - a->north)) <= 0;
}

struct kerb_grid {
    const struct kerb_box *boxes; /* borrowed */
    double per_metre;             /* cells a metre */
    uint32_t side_bits;           /* the plane is folded onto a square of 2^side_bits cells a side */
    struct kerb_groups cells;     /* the boxes that touch each cell */
};

/* Indexes `boxes`, which must outlive the grid. It is fastest with cells about the size of a box. */
bool kerb_grid_build(struct kerb_grid *grid, const struct kerb_box *boxes, uint32_t count, double cell_size);
void kerb_grid_free(struct kerb_grid *grid);

/* Replaces `found` with the index of each box that meets `box`, once. False if memory ran out. */
bool kerb_grid_find(const struct kerb_grid *grid, const struct kerb_box *box, struct kerb_indices *found);

enum {
    KERB_Z_ORDER_BITS = 8, /* of each coordinate of a square, after which the numbers repeat */
    KERB_Z_ORDER_COUNT = 1 << 2 * KERB_Z_ORDER_BITS
};

/* The number of a point's square of `side` m, in an order in which neighbours mostly follow one another. Work
 * that is done in that order finds its surroundings in the cache. */
uint32_t kerb_z_order(struct kerb_vec point, double side);

#endif
