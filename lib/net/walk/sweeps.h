/* The ground that vehicles can cover. Each lane and connection is cut into pieces, and the body at the middle
 * of a piece is grown to contain it anywhere on that piece. So ground that no piece touches is never driven
 * on. A shape is cut when a question first comes near it. */
#ifndef KERB_NET_WALK_SWEEPS_H
#define KERB_NET_WALK_SWEEPS_H

#include "geom/grid.h"
#include "net/envelope.h"

/* Levels beyond which one thing passes over another. */
#define KERB_LEVEL_GAP 0.75

/* Whose ground it is, as bits. Near a gate it is both's. */
enum {
    KERB_SWEPT_IN_LANE = 1,
    KERB_SWEPT_SHARED = 2
};

struct kerb_sweep {
    struct kerb_vec at, facing;
    float from, to; /* m along its shape */
    float swing;    /* rad by which the heading differs within that */
    float drift;    /* m by which the centre strays sideways */
    float level;
    float half_length,
        half_width; /* m, of part of a long vehicle, already grown; 0 for small and large bodies */
    uint32_t shape; /* a lane, or the count of lanes plus a connection */
    uint8_t use;    /* KERB_SWEPT_* */
    bool bicycles;  /* only they come here */
};

/* From the first, up to and without the end. */
struct kerb_bunches {
    uint32_t first, end;
};

/* One thread uses it at a time. */
struct kerb_sweeps {
    const struct kerb_network *network;
    struct KERB_ARRAY(struct kerb_sweep) pieces;
    struct kerb_indices first_pieces;         /* of each bunch of neighbours, and one more */
    struct KERB_ARRAY(struct kerb_box) boxes; /* by bunch */

    struct kerb_box *shape_boxes; /* all that is swept from each */
    struct kerb_grid shape_grid;  /* of those */
    struct kerb_bunches *bunches; /* by shape, which has none until it is cut */

    struct kerb_long_rigs rigs;  /* borrowed */
    struct kerb_groups arriving; /* by lane, the connections into it, if there is a rig */
    struct kerb_slides slides;

    struct kerb_indices found; /* shapes */
    struct kerb_box near_box;
    struct kerb_indices near; /* the bunches that meet that */
    bool failed;              /* memory ran out in a query, which then answered that all ground is swept */
};

/* The points within `radius` m of a segment, on the levels from `low` to `high`. */
struct kerb_strip {
    struct kerb_vec from, to;
    double radius;
    float low, high;
};

static inline struct kerb_box kerb_strip_box(const struct kerb_strip *strip)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    kerb_box_include(&box, strip->from, strip->radius);
    kerb_box_include(&box, strip->to, strip->radius);
    return box;
}

/* The positions on one shape at which a body of each size touches a strip. Each holds the one before. */
struct kerb_swept {
    uint32_t shape;
    struct kerb_stretch stretches[KERB_SIZE_COUNT];
};

struct kerb_swept_list KERB_ARRAY(struct kerb_swept);

/* The network and `rigs`, which may be NULL, must outlast it. False if memory ran out. The caller frees it
 * either way. */
bool kerb_sweeps_open(struct kerb_sweeps *sweeps, const struct kerb_network *network,
                      const struct kerb_long_rigs *rigs);
/* The same, and it cuts every shape near a box, or all if that is NULL, for a caller who reads the pieces. */
bool kerb_sweeps_build(struct kerb_sweeps *sweeps, const struct kerb_network *network,
                       const struct kerb_box *box, const struct kerb_long_rigs *rigs);
void kerb_sweeps_free(struct kerb_sweeps *sweeps);

/* The KERB_SWEPT_* of all that any body could touch the strip from. Unless `list` is NULL it adds those
 * shapes to it, or widens their stretches there. */
unsigned kerb_sweeps_list(struct kerb_sweeps *sweeps, const struct kerb_strip *strip,
                          struct kerb_swept_list *list);

/* m from the strip's line to the nearest ground that has any of `uses`, or its radius if that is less. */
double kerb_sweeps_gap(struct kerb_sweeps *sweeps, const struct kerb_strip *strip, unsigned uses);

/* Half the length and half the width of the ground that a body of this size covers on the piece, m. */
static inline struct kerb_vec kerb_sweep_extent(const struct kerb_sweep *piece, enum kerb_size size)
{
    if (piece->half_length > 0)
        return (struct kerb_vec){piece->half_length + (piece->to - piece->from) / 2,
                                 piece->half_width + piece->drift};
    double half_length = (piece->bicycles      ? KERB_CYCLE_LENGTH
                          : size == KERB_SMALL ? KERB_SMALL_LENGTH
                                               : KERB_LARGE_LENGTH) /
                         2;
    double half_width = (piece->bicycles      ? KERB_CYCLE_WIDTH
                         : size == KERB_SMALL ? KERB_SMALL_WIDTH
                                              : KERB_LARGE_WIDTH) /
                        2;
    return (struct kerb_vec){half_length + (piece->to - piece->from) / 2 + piece->swing * half_width,
                             half_width + piece->drift + piece->swing * half_length};
}

/* All within `reach` m of a shape. */
struct kerb_box kerb_shape_box(const struct kerb_network *network, const struct kerb_shape *shape,
                               double reach);

#endif
