/* Shares the stages of a step between threads. Every stage deals the map out alike, which keeps each part of
 * it in the cache of one core. */
#include "sim/lane/stages.h"

#include <omp.h>

struct homes {
    struct kerb_traffic *traffic;
    void (*stage)(struct kerb_traffic *traffic, uint32_t leaf);
};

/* The zones that hold so many leaves each. */
struct tier {
    struct zone *zones;
    uint32_t leaves;
    void (*stage)(struct zone *zone);
};

static unsigned work_at_home(void *context, uint32_t leaf)
{
    const struct homes *homes = context;
    homes->stage(homes->traffic, leaf);
    return 0;
}

static unsigned work_in_zone(void *context, uint32_t index)
{
    const struct tier *tier = context;
    struct zone *zone = tier->zones + (2 * (size_t)index + 1) * tier->leaves;
    zone->thread = omp_get_thread_num();
    tier->stage(zone);
    return 0;
}

static int threads_for(const struct kerb_traffic *traffic)
{
    return (int)kerb_min(traffic->core->settings.threads, traffic->zoning.leaf_count);
}

void kerb_for_each_home(struct kerb_traffic *traffic,
                        void (*stage)(struct kerb_traffic *traffic, uint32_t leaf))
{
    (void)kerb_share_blocks(&traffic->sharing, traffic->zoning.leaf_count, threads_for(traffic), work_at_home,
                            &(struct homes){traffic, stage});
}

void kerb_for_each_zone(struct kerb_traffic *traffic, void (*stage)(struct zone *zone))
{
    uint32_t leaves = traffic->zoning.leaf_count;
    for (struct tier tier = {traffic->zoning.zones, 1, stage}; tier.leaves < leaves; tier.leaves *= 2)
        (void)kerb_share_blocks(&traffic->sharing, leaves / tier.leaves, threads_for(traffic), work_in_zone,
                                &tier);
    stage(whole_zone(&traffic->zoning));
}
