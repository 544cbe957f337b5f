/* What the searches for storage and conflicts among long vehicles share. Small and large bodies count as two
 * more rigs, and every rig's slides are packed into pieces, in the place of large bodies, so that the same
 * kernels compare them. */
#ifndef KERB_LAYOUT_SWEEPS_LONG_SURVEY_H
#define KERB_LAYOUT_SWEEPS_LONG_SURVEY_H

#include "layout/bodies.h"
#include "net/envelope.h"

struct long_survey {
    const struct kerb_network *network;
    const struct contact_kernels *kernels;
    struct kerb_long_sweeps *sweeps;
    struct kerb_rig *rigs; /* numbered as sizes, and on from KERB_LONG */
    uint32_t rig_count;
    double reach; /* m from the position of any rig's middle to its furthest corner, at most */
    int threads;
};

static inline enum kerb_size size_of_rig(uint32_t rig)
{
    return rig < KERB_LONG ? (enum kerb_size)rig : KERB_LONG;
}

/* m between the middles of two rigs that are next in a queue, at least. */
static inline float spacing_of(const struct long_survey *survey, uint32_t rig, uint32_t other)
{
    return (float)((survey->rigs[rig].length + survey->rigs[other].length) / 2 + KERB_LEAST_GAP);
}

static inline struct kerb_way way_of(const struct long_survey *survey, uint32_t rig, uint32_t shape)
{
    return kerb_way_of(survey->network, rig < KERB_LONG ? NULL : &survey->sweeps->rigs.items[rig - KERB_LONG],
                       shape);
}

/* Grows a box to hold any rig whose middle is on a stretch of a shape. */
void kerb_long_bound(const struct long_survey *survey, const struct kerb_shape *shape,
                     struct kerb_stretch stretch, struct kerb_box *box);

/* The pieces of one item, rig after rig. A piece's owner is its rig. */
struct tracks {
    bool filled;
    uint32_t item;
    uint32_t first, first_long, end;
    struct kerb_box box, long_box;
};

enum {
    SHELF_ITEMS = 4096
};

/* Where a rig is to be traced for an item. */
typedef struct kerb_stretch route_of_item(const void *context, uint32_t item, uint32_t rig,
                                          struct kerb_way *way, uint32_t *shape);

/* What is searched: lanes or connections, in parts that each lie within a box. */
struct items {
    route_of_item *route_of;
    const void *context;
    struct kerb_box *boxes;
    struct kerb_grid grid;
    bool *remote; /* from wherever a long vehicle can drive, so that nothing need be traced there */
};

/* Given their boxes. False if memory ran out; they must still be freed. */
bool kerb_items_index(struct items *items, const struct long_survey *survey, uint32_t count,
                      double cell_size);
void kerb_items_free(struct items *items);

/* One thread's store of the items that it used lately. */
struct shelf {
    const struct long_survey *survey;
    const struct items *source;
    struct kerb_fineness fineness;
    struct kerb_slides slides;
    struct KERB_ARRAY(struct piece) pieces;
    struct tracks items[SHELF_ITEMS];
};

/* The shelf must be zero, or have been started likewise. */
void kerb_shelf_start(struct shelf *shelf, const struct long_survey *survey, const struct items *source,
                      struct kerb_fineness fineness);

/* The pieces keep their indices until the shelf is tidied. False if memory ran out. */
bool kerb_shelf_fetch(struct shelf *shelf, uint32_t item, struct tracks *tracks);
void kerb_shelf_tidy(struct shelf *shelf);
void kerb_shelf_free(struct shelf *shelf);

/* The two stages, in order. False if memory ran out. */
bool kerb_long_holds(const struct long_survey *survey);
bool kerb_long_conflicts(const struct long_survey *survey);

#endif
