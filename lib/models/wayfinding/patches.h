/* Where a crowd is held up, and the quickest path through it. The cells of a grid are taken in patches of
 * about a metre square, which no wall divides, so a search is short and still finds every door.
 * Time lost is given as a delay in m: the distance that could have been walked meanwhile. */
#ifndef KERB_MODELS_WAYFINDING_PATCHES_H
#define KERB_MODELS_WAYFINDING_PATCHES_H

#include "base/algorithms/heap.h"
#include "models/wayfinding/flood.h"

enum {
    KERB_MOST_PATCH_LINKS = 14
};

struct kerb_ground_patch {
    struct kerb_vec middle;
    uint32_t cell_count;
    uint32_t link_count, links[KERB_MOST_PATCH_LINKS]; /* the patches that it touches */

    float people, pace; /* those in it, and the sum of their paces */
    float delay;        /* m for each m walked in it */

    uint32_t cost; /* cm to the goal, with delays; KERB_NONE until the search comes */
    uint32_t next; /* the patch on the way there; KERB_NONE at the goal */
    uint32_t goal_cell;
    bool on_path;
};

struct kerb_patches {
    const struct kerb_raster *raster;                /* borrowed */
    struct KERB_ARRAY(struct kerb_ground_patch) all; /* the first stands for the closed cells */
    uint32_t *patch_of;                              /* by cell */
    uint64_t work;                                   /* patches and cells visited since the survey began */

    bool searching; /* outwards from `goal`, as far as anyone has needed */
    struct kerb_goal goal;
    struct kerb_heap frontier;
    uint32_t *cells;   /* scratch, with room for all */
    uint8_t *bearings; /* by cell, likewise; zeros between calls */
};

/* False if memory ran out. The caller frees it either way. */
bool kerb_patches_build(struct kerb_patches *patches, const struct kerb_raster *raster);
void kerb_patches_free(struct kerb_patches *patches);

/* A survey forgets the last, counts everyone, and then sets the delays, times `weight`. A pace is the share
 * of one's desired speed at which one gets on. */
void kerb_patches_begin_survey(struct kerb_patches *patches);
void kerb_patches_count(struct kerb_patches *patches, struct kerb_vec at, double pace);
void kerb_patches_end_survey(struct kerb_patches *patches, double weight);

/* Along a straight line. */
double kerb_patches_delay(const struct kerb_patches *patches, struct kerb_vec from, struct kerb_vec to);

/* Sets the goal of the paths that follow, for a body of this radius. */
void kerb_patches_aim(struct kerb_patches *patches, const struct kerb_goal *goal, double radius);

/* Replaces `path` with the middles of the cells on the quickest path: none if its length and delay come to
 * more than `most` m. False if memory ran out. */
bool kerb_patches_find_path(struct kerb_patches *patches, struct kerb_vec from, double most,
                            struct kerb_polyline *path);

#endif
