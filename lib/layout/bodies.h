/* Where a vehicle's body can be. A lane or connection is covered by poses, along each of which a body slides
 * in a straight line without turning. That body is grown to contain the true one at every position of the
 * pose, so no contact is missed, and a straight stretch needs only one pose. */
#ifndef KERB_LAYOUT_BODIES_H
#define KERB_LAYOUT_BODIES_H

#include "geom/grid.h"
#include "net/network.h"

enum {
    PIECE_POSES = 8,
    MOST_OFFSETS = 4,
    MOST_BLOCKS = KERB_STORAGE_CASE_COUNT * PIECE_POSES * PIECE_POSES
};

/* m added at each end of a contact, so that nobody waits within a hair of passing traffic. */
#define CLEARANCE 0.125F

/* Consecutive poses, as they are read off the stations. */
struct draft {
    float x[PIECE_POSES], y[PIECE_POSES];         /* m from the origin to the middle */
    float run_x[PIECE_POSES], run_y[PIECE_POSES]; /* m from the middle to the end */
    float heading[PIECE_POSES];
    float swing[PIECE_POSES];    /* rad by which the heading differs at the ends */
    float position[PIECE_POSES]; /* m, of the middle */
    float slide[PIECE_POSES];    /* m from there to the ends */
    float level[PIECE_POSES];
    float junction[PIECE_POSES]; /* the one that it is in or near, or NaN */
    struct kerb_vec origin;
    uint32_t count;
    uint32_t owner; /* the lane or connection, numbered lanes first */
    bool bicycles;  /* only they come here, so the body of each size is theirs */
    struct kerb_stretch ranges[KERB_STORED_SIZES]; /* the positions at which each size is wanted */
};

/* The bodies of one size on a piece. A pose that has none lies far from everything. */
struct bodies {
    float x[PIECE_POSES], y[PIECE_POSES];
    float position[PIECE_POSES], slide[PIECE_POSES];
    float along[PIECE_POSES], across[PIECE_POSES];    /* m: half the grown body */
    float reach_x[PIECE_POSES], reach_y[PIECE_POSES]; /* m: half the box of all that it sweeps */
    struct kerb_box box;
};

/* A draft made ready for comparing. */
struct piece {
    struct bodies sizes[KERB_STORED_SIZES];
    float cos[PIECE_POSES], sin[PIECE_POSES];
    float level[PIECE_POSES], junction[PIECE_POSES];
    struct kerb_vec origin;
    uint32_t count, owner;
    float winding;   /* rad that its whole run turns, left and right together */
    float curvature; /* 1/m, the most of any pose of the run */
    float slip;      /* m sideways in a metre, likewise */
};

struct piece_run {
    const struct piece *first, *end;
};

/* Where another shape starts along a lane, m, for each way that it carries on that lane's queue. */
struct kinship {
    float offsets[MOST_OFFSETS];
    uint32_t count;
};

/* Positions of a lane that cannot be in its storage. */
struct block {
    struct kerb_stretch stretch;
    uint32_t storage_case; /* enum kerb_storage_case */
};

/* By storage case, a bit for each pose of a piece that may yet be partly in the storage. */
struct undecided {
    uint8_t poses[KERB_STORAGE_CASE_COUNT];
};

/* What is compiled once for each instruction set. */
struct contact_kernels {
    void (*finish)(const struct draft *draft, struct piece *piece);

    /* False if no two bodies of this size touch with the first's position over `least_lead` ahead. That
     * is -INFINITY unless the two runs are the same. */
    bool (*overlap)(struct piece_run first, struct piece_run second, enum kerb_size size, float least_lead,
                    struct kerb_overlap *overlap);

    /* Lists where the undecided bodies on `own` touch any on `other` that is not next in their queue, and
     * decides the poses that this blocks wholly. Returns how many blocks there are, which is at most
     * MOST_BLOCKS. */
    uint32_t (*block)(const struct piece *own, const struct piece *other, const struct kinship *kinship,
                      struct undecided *undecided, struct block *blocks);

    /* The same for any two bodies, which stand in for large ones, and whose positions in a queue are
     * `spacing` m apart or more. It looks only at positions within `open`, and leaves each block's
     * `storage_case` to the caller. */
    uint32_t (*block_any)(const struct piece *own, const struct piece *other, const struct kinship *kinship,
                          float spacing, struct kerb_stretch open, struct block *blocks);

    /* As `overlap` for any two bodies, but it widens one that is known, or NO_OVERLAP. */
    void (*extend)(struct piece_run first, struct piece_run second, float least_lead,
                   struct kerb_overlap *overlap);
};

#define NO_OVERLAP                                                                                           \
    ((struct kerb_overlap){{{INFINITY, -INFINITY}, {INFINITY, -INFINITY}}, {-INFINITY, -INFINITY}})

static inline void join_overlaps(struct kerb_overlap *overlap, const struct kerb_overlap *more)
{
    for (int k = 0; k < 2; k++) {
        overlap->stretches[k].from = (float)kerb_min(overlap->stretches[k].from, more->stretches[k].from);
        overlap->stretches[k].to = (float)kerb_max(overlap->stretches[k].to, more->stretches[k].to);
        overlap->leads[k] = (float)kerb_max(overlap->leads[k], more->leads[k]);
    }
}

extern const struct contact_kernels kerb_contacts_plain, kerb_contacts_avx2;

/* Set the first three members, and leave the rest zero. Free `done.items` to release it. */
struct pieces {
    const struct contact_kernels *kernels;
    const struct kerb_network *network;
    float lane_turn; /* rad that one pose of a lane stands for */
    float winding;   /* rad that the run has turned so far */
    uint32_t first;  /* the run's first piece */
    struct KERB_ARRAY(struct piece) done;
    struct draft draft;
};

/* Starts a run of poses, of which each size has those in its range, or all if `ranges` is NULL. The bodies
 * are those of whoever may drive on the lane or connection `shape`. */
void kerb_pieces_begin(struct pieces *pieces, uint32_t shape, const struct kerb_stretch *ranges);

/* Adds poses for a stretch of a lane, with `offset` added to their positions, or for a connection. */
bool kerb_pieces_add_lane(struct pieces *pieces, uint32_t lane, struct kerb_stretch stretch, float offset);
bool kerb_pieces_add_connection(struct pieces *pieces, uint32_t connection);

/* Puts what is left of the run into `done`. */
bool kerb_pieces_end(struct pieces *pieces);

/* m from the centre of a large body to its corner, and a little. */
#define LARGE_REACH 6.3

/* Grows a box to hold all within `reach` m of a stretch of a shape. */
void kerb_bodies_bound(const struct kerb_network *network, const struct kerb_shape *shape,
                       struct kerb_stretch stretch, double reach, struct kerb_box *box);

/* Whether bodies up to a size that are a gap apart cannot touch on the runs of two pieces, one of which
 * carries on the other, or on one run if `next` is NULL. That is so if they are no tighter than a radius, do
 * not lead back on themselves, and are followed without sliding sideways. The grown bodies of their poses may
 * touch all the same. */
static inline bool is_gentle(const struct piece *piece, const struct piece *next, enum kerb_size size)
{
    const float least_radius = size == KERB_SMALL ? 3 : 6; /* m */
    const float most_slip = 0.06F;
    const struct piece *other = next ? next : piece;
    return piece->winding + (next ? next->winding : 0) <= KERB_DEGREES(120) &&
           kerb_max(piece->curvature, other->curvature) * least_radius <= 1 &&
           kerb_max(piece->slip, other->slip) <= most_slip;
}

static inline float half_length_of(enum kerb_size size)
{
    return (float)(size == KERB_SMALL ? KERB_SMALL_LENGTH : KERB_LARGE_LENGTH) / 2;
}

static inline float half_width_of(enum kerb_size size)
{
    return (float)(size == KERB_SMALL ? KERB_SMALL_WIDTH : KERB_LARGE_WIDTH) / 2;
}

#endif
