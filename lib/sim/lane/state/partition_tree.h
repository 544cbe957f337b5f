/* Keeps the tree of partitions. Whatever takes a partition touches nothing outside it. */
#ifndef KERB_SIM_LANE_STATE_PARTITION_TREE_H
#define KERB_SIM_LANE_STATE_PARTITION_TREE_H

#include "sim/lane/state/state.h"

bool kerb_partitions_create(struct kerb_lane_engine *traffic);
void kerb_partitions_free(struct kerb_lane_engine *traffic);

/* Shapes the tree after the count and the first junctions of its leaves. No partition has any spares then. */
void kerb_partitions_shape(struct kerb_lane_engine *traffic);

/* Gives each partition spares for a step, and takes in their tallies after it. */
void kerb_partitions_supply(struct kerb_lane_engine *traffic);
void kerb_partitions_count(struct kerb_lane_engine *traffic);

/* Whether a partition has this many spares. The root makes more, which moves those that there are. */
bool kerb_partition_reserve(struct partition *partition, uint32_t occupancies, uint32_t waits);

uint8_t kerb_partition_of(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle);

/* For routes. NULL without memory. */
struct kerb_search *kerb_partition_search(struct partition *partition);

/* How a part of a vehicle's look-ahead ends. */
enum outcome {
    DONE,
    REFUSED,
    DEFERRED /* it reaches beyond the partition, and has changed nothing that cannot be done again */
};

/* Makes a vehicle look ahead in this step. */
static inline void wake(struct partition *partition, uint32_t slot)
{
    struct vehicle *vehicle = &partition->traffic->vehicles[slot];
    if (!partition_contains(partition, vehicle->partition))
        kerb_got_memory(partition->traffic->core, KERB_PUSH(partition->deferred, slot));
    else if (!vehicle->pending)
        vehicle->pending = kerb_got_memory(partition->traffic->core, KERB_PUSH(partition->agenda, slot));
}

#endif
