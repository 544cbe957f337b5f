/* The ground that vehicles can cover. Each lane and connection is cut into pieces, and the body at the middle
 * of a piece is grown to contain it anywhere on that piece. So ground that no piece touches is never driven
 * on. */
#ifndef KERB_NET_WALK_SWEEPS_H
#define KERB_NET_WALK_SWEEPS_H

#include "geom/grid.h"
#include "net/network.h"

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
};

/* One thread uses it at a time. */
struct kerb_sweeps {
    struct KERB_ARRAY(struct kerb_sweep) pieces;
    struct kerb_indices first_pieces;         /* of each bunch of neighbours, and one more */
    struct KERB_ARRAY(struct kerb_box) boxes; /* by bunch */
    struct kerb_grid grid;
    struct kerb_indices found;
    bool failed; /* memory ran out in a query, which then answered that all ground is swept */
};

/* The points within `radius` m of a segment, on the levels from `low` to `high`. */
struct kerb_strip {
    struct kerb_vec from, to;
    double radius;
    float low, high;
};

/* The positions on one shape at which a body of each size touches a strip. Each holds the one before. */
struct kerb_swept {
    uint32_t shape;
    struct kerb_stretch stretches[KERB_SIZE_COUNT];
};

struct kerb_swept_list KERB_ARRAY(struct kerb_swept);

/* With a box, it answers only for the ground in that. `rigs` may be NULL. False if memory ran out. The caller
 * frees it either way. */
bool kerb_sweeps_build(struct kerb_sweeps *sweeps, const struct kerb_network *network,
                       const struct kerb_box *box, const struct kerb_long_rigs *rigs);
void kerb_sweeps_free(struct kerb_sweeps *sweeps);

/* The KERB_SWEPT_* of all that any body could touch the strip from. */
unsigned kerb_sweeps_touch(struct kerb_sweeps *sweeps, const struct kerb_strip *strip);

/* The same, and it adds those shapes to `list`, or widens their stretches there. */
unsigned kerb_sweeps_list(struct kerb_sweeps *sweeps, const struct kerb_strip *strip,
                          struct kerb_swept_list *list);

/* Half the length and half the width of the ground that a body of this size covers on the piece, m. */
struct kerb_vec kerb_sweep_extent(const struct kerb_sweep *piece, enum kerb_size size);

#endif
