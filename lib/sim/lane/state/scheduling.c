/* Shares the stages of a step between threads. Every stage deals the map out alike, which keeps each part of
 * it in the cache of one core. */
#include "sim/lane/state/scheduling.h"

#include <omp.h>

struct slot_ranges {
    struct kerb_lane_engine *traffic;
    void (*stage)(struct kerb_lane_engine *traffic, uint32_t leaf);
};

/* The partitions that hold so many leaves each. */
struct tier {
    struct partition *partitions;
    uint32_t leaves;
    void (*stage)(struct partition *partition);
};

static unsigned work_in_slot_range(void *context, uint32_t leaf)
{
    const struct slot_ranges *slot_ranges = context;
    slot_ranges->stage(slot_ranges->traffic, leaf);
    return 0;
}

static unsigned work_in_partition(void *context, uint32_t index)
{
    const struct tier *tier = context;
    struct partition *partition = tier->partitions + (2 * (size_t)index + 1) * tier->leaves;
    partition->thread = omp_get_thread_num();
    tier->stage(partition);
    return 0;
}

static int threads_for(const struct kerb_lane_engine *traffic)
{
    return (int)kerb_min(traffic->core->settings.threads, traffic->partitioning.leaf_count);
}

void kerb_for_each_slot_range(struct kerb_lane_engine *traffic,
                              void (*stage)(struct kerb_lane_engine *traffic, uint32_t leaf))
{
    (void)kerb_schedule_blocks(&traffic->scheduler, traffic->partitioning.leaf_count, threads_for(traffic),
                               work_in_slot_range, &(struct slot_ranges){traffic, stage});
}

void kerb_for_each_partition(struct kerb_lane_engine *traffic, void (*stage)(struct partition *partition))
{
    uint32_t leaves = traffic->partitioning.leaf_count;
    for (struct tier tier = {traffic->partitioning.partitions, 1, stage}; tier.leaves < leaves;
         tier.leaves *= 2)
        (void)kerb_schedule_blocks(&traffic->scheduler, leaves / tier.leaves, threads_for(traffic),
                                   work_in_partition, &tier);
    stage(root_partition(&traffic->partitioning));
}
