/* What every search for storage needs: the lanes in patches, the shapes that carry on a lane's queue, and the
 * runs of a lane that stay clear. */
#ifndef KERB_LAYOUT_SWEEPS_LANE_SURVEY_H
#define KERB_LAYOUT_SWEEPS_LANE_SURVEY_H

#include "layout/bodies.h"

enum {
    MOST_RELATIVES = 128
};

/* Lanes are cut into equal patches, which are numbered on from some other items of the caller's. */
struct lane_survey {
    const struct kerb_network *network;
    struct kerb_groups arriving; /* by lane, the connections into it */
    uint32_t *first_patches;     /* by lane, and one more */
    uint32_t *patch_lanes;       /* by item */
    uint32_t item_count;
    struct kerb_groups tiles; /* the lanes, so that those which follow one another are near */
};

/* False if memory ran out. The caller frees it either way. */
bool kerb_lane_survey_start(struct lane_survey *survey, const struct kerb_network *network,
                            uint32_t first_patch);
void kerb_lane_survey_free(struct lane_survey *survey);

static inline struct kerb_stretch stretch_of_patch(const struct lane_survey *survey, uint32_t lane,
                                                   uint32_t patch)
{
    double length = survey->network->lanes.items[lane].shape.length;
    uint32_t index = patch - survey->first_patches[lane];
    uint32_t count = survey->first_patches[lane + 1] - survey->first_patches[lane];
    return (struct kerb_stretch){(float)(length * index / count), (float)(length * (index + 1) / count)};
}

/* A lane or connection that a lane's queue runs on to or comes from. Shapes are numbered lanes first. */
struct relative {
    uint32_t shape;
    float offset; /* m: where it starts, along the lane */
};

struct family {
    struct relative members[MOST_RELATIVES];
    uint32_t count;
};

/* Finds the lane's relatives within `reach` m of its ends. With `alone`, it goes on only through lanes that
 * no other connection leads into. */
void kerb_family_find(const struct lane_survey *survey, uint32_t own, double reach, bool alone,
                      struct family *family);

static inline struct kinship kinship_with(const struct family *family, uint32_t shape)
{
    struct kinship kinship = {.count = 0};
    for (uint32_t i = 0; i < family->count; i++)
        if (family->members[i].shape == shape && kinship.count < MOST_OFFSETS)
            kinship.offsets[kinship.count++] = family->members[i].offset;
    return kinship;
}

/* What is clear of a lane, for each of three stretches of storage that lie one within the next. Free
 * `blocks.items` to release it. */
struct clearing {
    struct kerb_stretch open[KERB_STORAGE_CASE_COUNT]; /* what blocks at the lane's two ends have left */
    struct KERB_ARRAY(struct block) blocks;            /* those between */
};

/* False if memory ran out. */
bool kerb_clearing_block(struct clearing *clearing, const struct block *blocks, uint32_t count);

/* The longest clear run for each, within that of the one before. */
void kerb_clearing_finish(struct clearing *clearing, struct kerb_stretch storage[KERB_STORAGE_CASE_COUNT]);

#endif
