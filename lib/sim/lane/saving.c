/* Saves and loads the lane engine. Between steps every agenda is empty, and hints change no result. */
#include "sim/lane/stages.h"

static void archive_zones(struct kerb_traffic *traffic, struct kerb_archive *archive)
{
    struct zoning *zoning = &traffic->zoning;
    KERB_ARCHIVE(archive, zoning->leaf_count);
    KERB_ARCHIVE(archive, zoning->firsts);
    KERB_ARCHIVE(archive, zoning->sorted_step);
    KERB_ARCHIVE(archive, zoning->sorted_count);
    if (kerb_is_loading(archive)) {
        zoning->leaf_count += zoning->leaf_count == 0;
        kerb_zones_shape(traffic);
    }
    for (struct home *home = zoning->homes; home < zoning->homes + zoning->leaf_count; home++) {
        KERB_ARCHIVE(archive, home->first_block);
        KERB_ARCHIVE(archive, home->end_block);
        KERB_ARCHIVE(archive, home->open_block);
    }
    for (uint32_t number = 1; number < 2 * zoning->leaf_count; number++) {
        KERB_ARCHIVE(archive, zoning->zones[number].places);
        KERB_ARCHIVE(archive, zoning->zones[number].waits);
    }
}

static void empty_slots(struct kerb_traffic *traffic)
{
    for (uint32_t slot = 0; slot < traffic->block_capacity * KERB_BLOCK; slot++) {
        if (traffic->vehicles[slot].trip != KERB_NONE)
            kerb_itinerary_free(&traffic->vehicles[slot].route);
        kerb_fleet_park(traffic, slot);
        traffic->turnings[slot] = (struct turning){0};
        traffic->motion.alarms[slot / KERB_BLOCK] = (struct alarms){0};
    }
}

static void archive_fleet(struct kerb_traffic *traffic, struct kerb_archive *archive)
{
    size_t blocks = block_count(&traffic->zoning);
    if (kerb_is_loading(archive)) {
        empty_slots(traffic);
        archive->failed |= !kerb_fleet_reserve(traffic, blocks);
    }
    if (archive->failed)
        return;
    KERB_ARCHIVE(archive, traffic->running);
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

static void archive_queues(struct kerb_traffic *traffic, struct kerb_archive *archive)
{
    const struct kerb_network *network = traffic->network;
    uint32_t count = traffic->places.count;
    KERB_ARCHIVE(archive, count);
    archive->failed |= !KERB_RESERVE_LINES(traffic->places, count);
    if (archive->failed)
        return;
    /* A hint may still name any of the rest. */
    for (uint32_t index = count; index < traffic->places.count; index++)
        place_at(traffic, index)->lane = KERB_NONE;
    traffic->places.count = count;
    KERB_ARCHIVE_ITEMS(archive, traffic->places.items, count);
    KERB_ARCHIVE_ARRAY(archive, traffic->waits);
    KERB_ARCHIVE_ITEMS(archive, traffic->roads.lanes, network->lanes.count);
    KERB_ARCHIVE_ITEMS(archive, traffic->roads.paths, network->paths.count);
    KERB_ARCHIVE_ITEMS(archive, traffic->roads.junctions, network->junctions.count);
    KERB_ARCHIVE_ITEMS(archive, traffic->promises, network->lanes.count);
    KERB_ARCHIVE_ITEMS(archive, traffic->limits, traffic->limits ? network->lanes.count : 0);
}

void kerb_lanes_archive(struct kerb_engine *engine, struct kerb_archive *archive)
{
    struct kerb_traffic *traffic = (struct kerb_traffic *)engine;
    archive_zones(traffic, archive);
    archive_fleet(traffic, archive);
    archive_queues(traffic, archive);
    kerb_clearance_archive(traffic, archive);
}
