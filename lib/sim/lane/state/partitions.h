/* How the lane engine divides its look-ahead, so that threads can share it and the result is still one.
 *
 * A partition is a range of junctions, with the lanes that end at them. Partitions make a binary tree whose
 * root is the whole map. Each does what touches nothing outside it, once its two halves have done, and defers
 * the rest to the partition above. The tree depends on where the vehicles are, and never on the threads.
 * Partitions are numbered from 1 in the order of the map, so leaves are odd. */
#ifndef KERB_SIM_LANE_STATE_PARTITIONS_H
#define KERB_SIM_LANE_STATE_PARTITIONS_H

#include "base/pages.h"
#include "sim/lane/state/roads.h"

enum {
    MOST_LEAVES = 64,
    SPARE_SHARE = 16 /* a slot range has a free slot for each so many vehicles */
};

/* One connection of a passage, and the lane after it. */
struct movement {
    uint32_t connection, junction, lane;
    uint32_t start, origin; /* the odometer at the starts of the connection and the lane */
    uint8_t margins_before; /* that the vehicle leaves on the lane before the connection */
    bool has_storage;       /* the vehicle may stand on the lane */
};

/* A vehicle with a reservation that could touch the one that is asking. Pairs are indexed asker first. */
struct foe_vehicle {
    double rank;
    uint32_t slot;
    uint32_t stops[2], releases[2], offsets[2]; /* as in struct wait, for each to wait for the other */
    float delay;                                /* s that the asker loses by letting it go first */
    float slack; /* s that the asker can lose and still go first; below 0 if it cannot */
    bool has_priority;
    bool halted; /* it is to stop before it is past */
};

/* A chain of free occupancies or waits. */
struct spares {
    uint32_t first, count;
};

struct partition {
    _Alignas(KERB_CACHE_LINE) struct kerb_lane_engine *traffic;
    struct span span;
    uint32_t number;
    uint32_t half_width; /* the partitions within it have numbers nearer than this to its own */
    bool is_root;        /* it is the root */
    int thread;          /* that is at work on it */

    struct kerb_indices agenda;   /* the slots that are to look ahead */
    struct kerb_indices yielders; /* those of them that look ahead after all the others */
    struct kerb_indices deferred; /* to the partition above */
    struct spares occupancies, waits;
    struct kerb_driving_tally tally; /* not yet added to the simulation's */

    struct KERB_ARRAY(struct movement) passage;
    struct KERB_ARRAY(struct foe_vehicle) foe_vehicles;
};

/* A vehicle that is to look ahead outside the partition whose slot range it is in. */
struct remote_vehicle {
    uint32_t slot, partition;
};

/* A vehicle that has been held up. */
struct delay {
    uint32_t link;
    float lost; /* s */
};

/* The slots for the vehicles of one leaf. Those that drive on into another keep theirs until the next sort.
 */
struct slot_range {
    _Alignas(KERB_CACHE_LINE) uint32_t first_block, end_block;
    uint32_t open_block; /* none before it has a free slot */
    struct KERB_ARRAY(struct remote_vehicle) remote_vehicles;
    struct KERB_ARRAY(struct delay) delays;
};

struct partitioning {
    uint32_t leaf_count;                /* a power of two, and the number of the root */
    uint32_t firsts[MOST_LEAVES + 1];   /* junctions: each leaf's first, and then their count */
    struct partition *partitions;       /* by number */
    struct slot_range *slot_ranges;     /* by leaf; the last one's end moves */
    uint32_t sorted_step, sorted_count; /* when the slots were last sorted, and the vehicles then */
};

/* Enough for all the slot ranges of so many vehicles. */
static inline size_t blocks_for(size_t vehicles)
{
    return (vehicles + vehicles / SPARE_SHARE) / KERB_BLOCK + MOST_LEAVES;
}

static inline struct partition *root_partition(const struct partitioning *partitioning)
{
    return &partitioning->partitions[partitioning->leaf_count];
}

/* No block from here on is occupied. */
static inline uint32_t block_count(const struct partitioning *partitioning)
{
    return partitioning->slot_ranges[partitioning->leaf_count - 1].end_block;
}

static inline bool partition_contains(const struct partition *partition, uint32_t number)
{
    return number - (partition->number - partition->half_width + 1) < 2 * partition->half_width - 1;
}

static inline bool partition_covers(const struct partition *partition, struct span span)
{
    return span.low >= partition->span.low && span.high <= partition->span.high;
}

/* The least partition that covers a span. */
static inline uint32_t partition_for(const struct partitioning *partitioning, struct span span)
{
    uint32_t number = partitioning->leaf_count;
    for (uint32_t step = number / 2; step > 0; step /= 2) {
        if (span.high < partitioning->firsts[number / 2])
            number -= step;
        else if (span.low >= partitioning->firsts[number / 2])
            number += step;
        else
            break;
    }
    return number;
}

#endif
