/* How the lane engine divides its thinking, so that threads can share it and the result is still one.
 *
 * A zone is a range of junctions, with the lanes that end at them. Zones make a binary tree whose root is the
 * whole map. Each does what touches nothing outside it, once its two halves have done, and refers the rest to
 * the zone above. The tree depends on where the vehicles are, and never on the threads. Zones are numbered
 * from 1 in the order of the map, so leaves are odd. */
#ifndef KERB_SIM_LANE_ZONES_H
#define KERB_SIM_LANE_ZONES_H

#include "base/pages.h"
#include "sim/lane/roads.h"

enum {
    MOST_LEAVES = 64,
    SPARE_SHARE = 16 /* a home has a free slot for each so many vehicles */
};

/* One path of a passage, and the lane after it. */
struct stride {
    uint32_t path, junction, lane;
    uint32_t start, origin; /* the odometer at the starts of the path and the lane */
    uint8_t margins_before; /* that the vehicle leaves on the lane before the path */
    bool holds;             /* the vehicle may stand on the lane */
};

/* A granted vehicle that could touch the one that is asking. Pairs are indexed asker first. */
struct rival {
    double rank;
    uint32_t slot;
    uint32_t stops[2], releases[2], offsets[2]; /* as in struct wait, for each to wait for the other */
    float delay;                                /* s that the asker loses by letting it go first */
    float slack; /* s that the asker can lose and still go first; below 0 if it cannot */
    bool has_priority;
};

/* A chain of free places or waits. */
struct spares {
    uint32_t first, count;
};

struct zone {
    _Alignas(KERB_CACHE_LINE) struct kerb_traffic *traffic;
    struct span span;
    uint32_t number;
    uint32_t half_width; /* the zones within it have numbers nearer than this to its own */
    bool whole;          /* it is the root */
    int thread;          /* that is at work on it */

    struct kerb_indices agenda;   /* the slots that are to think */
    struct kerb_indices yielders; /* those of them that think after all the others */
    struct kerb_indices referred; /* to the zone above */
    struct spares places, waits;
    struct kerb_driving_tally tally; /* not yet added to the simulation's */

    struct KERB_ARRAY(struct stride) passage;
    struct KERB_ARRAY(struct rival) rivals;
};

/* A vehicle that is to think in another zone than that of its home. */
struct stray {
    uint32_t slot, zone;
};

/* A vehicle that has been held up. */
struct delay {
    uint32_t link;
    float lost; /* s */
};

/* The slots for the vehicles of one leaf. Those that drive on into another keep theirs until the next sort.
 */
struct home {
    _Alignas(KERB_CACHE_LINE) uint32_t first_block, end_block;
    uint32_t open_block; /* none before it has a free slot */
    struct KERB_ARRAY(struct stray) strays;
    struct KERB_ARRAY(struct delay) delays;
};

struct zoning {
    uint32_t leaf_count;                /* a power of two, and the number of the root */
    uint32_t firsts[MOST_LEAVES + 1];   /* junctions: each leaf's first, and then their count */
    struct zone *zones;                 /* by number */
    struct home *homes;                 /* by leaf; the last one's end moves */
    uint32_t sorted_step, sorted_count; /* when the slots were last sorted, and the vehicles then */
};

/* Enough for all the homes of so many vehicles. */
static inline size_t blocks_for(size_t vehicles)
{
    return (vehicles + vehicles / SPARE_SHARE) / KERB_BLOCK + MOST_LEAVES;
}

static inline struct zone *whole_zone(const struct zoning *zoning)
{
    return &zoning->zones[zoning->leaf_count];
}

/* No block from here on is occupied. */
static inline uint32_t block_count(const struct zoning *zoning)
{
    return zoning->homes[zoning->leaf_count - 1].end_block;
}

static inline bool zone_holds(const struct zone *zone, uint32_t number)
{
    return number - (zone->number - zone->half_width + 1) < 2 * zone->half_width - 1;
}

static inline bool zone_covers(const struct zone *zone, struct span span)
{
    return span.low >= zone->span.low && span.high <= zone->span.high;
}

/* The least zone that covers a span. */
static inline uint32_t zone_for(const struct zoning *zoning, struct span span)
{
    uint32_t number = zoning->leaf_count;
    for (uint32_t step = number / 2; step > 0; step /= 2) {
        if (span.high < zoning->firsts[number / 2])
            number -= step;
        else if (span.low >= zoning->firsts[number / 2])
            number += step;
        else
            break;
    }
    return number;
}

#endif
