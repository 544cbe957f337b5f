/* Saves and loads the lane engine. Between steps every agenda is empty, and hints change no result. */
#include "sim/lane/saving.h"
#include "sim/lane/junctions/clearance.h"
#include "sim/lane/passing/passing.h"
#include "sim/lane/state/fleet.h"
#include "sim/lane/state/partition_tree.h"

static void archive_partitions(struct kerb_lane_engine *traffic, struct kerb_archive *archive)
{
    struct partitioning *partitioning = &traffic->partitioning;
    KERB_ARCHIVE(archive, partitioning->leaf_count);
    KERB_ARCHIVE(archive, partitioning->firsts);
    KERB_ARCHIVE(archive, partitioning->sorted_step);
    KERB_ARCHIVE(archive, partitioning->sorted_count);
    if (kerb_is_loading(archive)) {
        partitioning->leaf_count += partitioning->leaf_count == 0;
        kerb_partitions_shape(traffic);
    }
    for (struct slot_range *slot_range = partitioning->slot_ranges;
         slot_range < partitioning->slot_ranges + partitioning->leaf_count; slot_range++) {
        KERB_ARCHIVE(archive, slot_range->first_block);
        KERB_ARCHIVE(archive, slot_range->end_block);
        KERB_ARCHIVE(archive, slot_range->open_block);
    }
    for (uint32_t number = 1; number < 2 * partitioning->leaf_count; number++) {
        KERB_ARCHIVE(archive, partitioning->partitions[number].occupancies);
        KERB_ARCHIVE(archive, partitioning->partitions[number].waits);
    }
}

static void empty_slots(struct kerb_lane_engine *traffic)
{
    for (uint32_t slot = 0; slot < traffic->block_capacity * KERB_BLOCK; slot++) {
        if (traffic->vehicles[slot].trip != KERB_NONE)
            kerb_itinerary_free(&traffic->vehicles[slot].route);
        kerb_fleet_park(traffic, slot);
        traffic->sample_caches[slot] = (struct sample_cache){0};
        traffic->motion.alarms[slot / KERB_BLOCK] = (struct alarms){0};
    }
}

static void archive_fleet(struct kerb_lane_engine *traffic, struct kerb_archive *archive)
{
    size_t blocks = block_count(&traffic->partitioning);
    if (kerb_is_loading(archive)) {
        empty_slots(traffic);
        kerb_fleet_free_parked(traffic);
        archive->failed |= !kerb_fleet_reserve(traffic, blocks);
    }
    if (archive->failed)
        return;
    KERB_ARCHIVE(archive, traffic->running);
    KERB_ARCHIVE_ARRAY(archive, traffic->call_states);
    KERB_ARCHIVE_ARRAY(archive, traffic->parked);
    for (uint32_t i = 0; i < traffic->parked.count; i++)
        kerb_itinerary_archive(traffic->core, &traffic->parked.items[i].traveller.itinerary, archive);
    KERB_ARCHIVE_ITEMS(archive, traffic->motion.before, blocks * KERB_BLOCK);
    KERB_ARCHIVE_ITEMS(archive, traffic->motion.now, blocks * KERB_BLOCK);
    KERB_ARCHIVE_ITEMS(archive, traffic->motion.blocks, blocks);
    KERB_ARCHIVE_ITEMS(archive, traffic->motion.alarms, blocks);
    for (uint32_t slot = 0; slot < blocks * KERB_BLOCK; slot++) {
        if (!(traffic->motion.alarms[slot / KERB_BLOCK].occupied >> slot % KERB_BLOCK & 1))
            continue;
        KERB_ARCHIVE(archive, traffic->vehicles[slot]);
        kerb_itinerary_archive(traffic->core, &traffic->vehicles[slot].route, archive);
    }
}

static void archive_queues(struct kerb_lane_engine *traffic, struct kerb_archive *archive)
{
    const struct kerb_network *network = traffic->network;
    uint32_t count = traffic->occupancies.count;
    KERB_ARCHIVE(archive, count);
    archive->failed |= !KERB_RESERVE_LINES(traffic->occupancies, count);
    if (archive->failed)
        return;
    /* A hint may still name any of the rest. */
    for (uint32_t index = count; index < traffic->occupancies.count; index++)
        occupancy_at(traffic, index)->lane = KERB_NONE;
    traffic->occupancies.count = count;
    KERB_ARCHIVE_ITEMS(archive, traffic->occupancies.items, count);
    KERB_ARCHIVE_ARRAY(archive, traffic->waits);
    KERB_ARCHIVE_ITEMS(archive, traffic->roads.lanes, network->lanes.count);
    KERB_ARCHIVE_ITEMS(archive, traffic->roads.connections, network->connections.count);
    KERB_ARCHIVE_ITEMS(archive, traffic->roads.junctions, network->junctions.count);
    KERB_ARCHIVE_ITEMS(archive, traffic->space_reservations, network->lanes.count);
    KERB_ARCHIVE_ITEMS(archive, traffic->limits, traffic->limits ? network->lanes.count : 0);
}

void kerb_lanes_archive(struct kerb_engine *engine, struct kerb_archive *archive)
{
    struct kerb_lane_engine *traffic = (struct kerb_lane_engine *)engine;
    archive_partitions(traffic, archive);
    archive_fleet(traffic, archive);
    archive_queues(traffic, archive);
    kerb_clearance_archive(traffic, archive);
    kerb_passing_archive(traffic, archive);
}
