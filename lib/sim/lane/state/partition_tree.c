/* Keeps the tree of partitions, and the occupancies and waits that each has to spare. */
#include "sim/lane/state/partition_tree.h"

#include <stdlib.h>

enum {
    PARTITION_COUNT = 2 * MOST_LEAVES,
    USUAL_SPARES = 128
};

bool kerb_partitions_create(struct kerb_lane_engine *traffic)
{
    struct partitioning *partitioning = &traffic->partitioning;
    if (!KERB_ALLOCATE_LINES(partitioning->partitions, PARTITION_COUNT) ||
        !KERB_ALLOCATE_LINES(partitioning->slot_ranges, MOST_LEAVES))
        return false;
    partitioning->leaf_count = 1;
    partitioning->firsts[1] = traffic->network->junctions.count;
    kerb_partitions_shape(traffic);
    return true;
}

void kerb_partitions_free(struct kerb_lane_engine *traffic)
{
    struct partitioning *partitioning = &traffic->partitioning;
    for (uint32_t i = 0; partitioning->partitions && i < PARTITION_COUNT; i++) {
        const struct partition *partition = &partitioning->partitions[i];
        void *arrays[] = {partition->agenda.items, partition->yielders.items, partition->deferred.items,
                          partition->passage.items, partition->foe_vehicles.items};
        for (uint32_t k = 0; k < KERB_COUNT_OF(arrays); k++)
            free(arrays[k]);
    }
    for (uint32_t i = 0; partitioning->slot_ranges && i < MOST_LEAVES; i++) {
        free(partitioning->slot_ranges[i].remote_vehicles.items);
        free(partitioning->slot_ranges[i].delays.items);
        kerb_search_free(traffic->searches[i]);
    }
    free(partitioning->partitions);
    free(partitioning->slot_ranges);
}

void kerb_partitions_shape(struct kerb_lane_engine *traffic)
{
    struct partitioning *partitioning = &traffic->partitioning;
    for (uint32_t number = 1; number < 2 * partitioning->leaf_count; number++) {
        struct partition *partition = &partitioning->partitions[number];
        partition->traffic = traffic;
        partition->number = number;
        partition->half_width = number & -number;
        uint32_t first = partitioning->firsts[(number - partition->half_width) / 2];
        uint32_t end = partitioning->firsts[(number + partition->half_width) / 2];
        partition->span = first < end ? (struct span){first, end - 1} : (struct span){1, 0};
        partition->is_root = number == partitioning->leaf_count;
        partition->thread = 0;
        partition->occupancies = partition->waits = (struct spares){KERB_NONE, 0};
        partition->deferred.count = partitioning->slot_ranges[number / 2].remote_vehicles.count = 0;
    }
}

/* Gives `to` a spare of the root partition's, or a new one. */
static bool supply_occupancy(struct kerb_lane_engine *traffic, struct spares *to)
{
    struct spares *from = &root_partition(&traffic->partitioning)->occupancies;
    uint32_t index = from->first;
    if (from != to && from->count > 0)
        *from = (struct spares){occupancy_at(traffic, index)->next, from->count - 1};
    else if (kerb_got_memory(traffic->core, KERB_RESERVE_LINES(traffic->occupancies,
                                                               (size_t)traffic->occupancies.count + 1)))
        index = traffic->occupancies.count++;
    else
        return false;
    *occupancy_at(traffic, index) = (struct occupancy){.lane = KERB_NONE, .next = to->first};
    *to = (struct spares){index, to->count + 1};
    return true;
}

static bool supply_wait(struct kerb_lane_engine *traffic, struct spares *to)
{
    struct spares *from = &root_partition(&traffic->partitioning)->waits;
    uint32_t index = from->first;
    if (from != to && from->count > 0)
        *from = (struct spares){traffic->waits.items[index].next, from->count - 1};
    else if (kerb_got_memory(traffic->core, KERB_RESERVE(traffic->waits, (size_t)traffic->waits.count + 1)))
        index = traffic->waits.count++;
    else
        return false;
    traffic->waits.items[index].next = to->first;
    *to = (struct spares){index, to->count + 1};
    return true;
}

static bool supply(struct partition *partition, uint32_t occupancies, uint32_t waits)
{
    bool ok = true;
    while (ok && partition->occupancies.count < occupancies)
        ok = supply_occupancy(partition->traffic, &partition->occupancies);
    while (ok && partition->waits.count < waits)
        ok = supply_wait(partition->traffic, &partition->waits);
    return ok;
}

bool kerb_partition_reserve(struct partition *partition, uint32_t occupancies, uint32_t waits)
{
    return (partition->occupancies.count >= occupancies && partition->waits.count >= waits) ||
           (partition->is_root && supply(partition, occupancies, waits));
}

void kerb_partitions_supply(struct kerb_lane_engine *traffic)
{
    const struct partitioning *partitioning = &traffic->partitioning;
    uint32_t usual = USUAL_SPARES + traffic->running / partitioning->leaf_count / 64;
    for (struct partition *partition = partitioning->partitions + 1;
         partition < partitioning->partitions + 2 * (size_t)partitioning->leaf_count; partition++)
        if (!partition->is_root && (partition->occupancies.count < usual || partition->waits.count < usual))
            supply(partition, usual + usual / 2, usual + usual / 2);
}

void kerb_partitions_count(struct kerb_lane_engine *traffic)
{
    for (uint32_t number = 1; number < 2 * traffic->partitioning.leaf_count; number++) {
        kerb_driving_tally_add(&traffic->core->tally.driving,
                               &traffic->partitioning.partitions[number].tally);
        traffic->partitioning.partitions[number].tally = (struct kerb_driving_tally){0};
    }
}

uint8_t kerb_partition_of(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle)
{
    struct span span = {UINT32_MAX, 0};
    for (uint32_t index = vehicle->first; index != KERB_NONE; index = occupancy_at(traffic, index)->next) {
        const struct occupancy *occupancy = occupancy_at(traffic, index);
        span = span_with(span, lane_at(traffic, occupancy->lane)->junction);
        if (occupancy->uses_connection)
            span = span_with(span, occupancy->junction);
    }
    return (uint8_t)partition_for(&traffic->partitioning, span);
}

struct kerb_search *kerb_partition_search(struct partition *partition)
{
    if (partition->thread == 0)
        return partition->traffic->core->search;
    struct kerb_search **search = &partition->traffic->searches[partition->thread];
    if (!*search)
        *search = kerb_search_create(partition->traffic->core->router);
    return kerb_got_memory(partition->traffic->core, *search != NULL) ? *search : NULL;
}
