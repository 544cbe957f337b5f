/* Puts the slots, and the occupancies after them, in the order of the map. Neighbours on the road are then
 * neighbours in memory, and each leaf's vehicles are together. It works in place, to need little memory. */
#include "sim/lane/state/sorting.h"
#include "base/algorithms/order.h"
#include "sim/lane/state/fleet.h"
#include "sim/lane/state/partition_tree.h"
#include "sim/lane/state/queues.h"

#include <stdlib.h>
#include <string.h>

enum {
    USUAL_LEAF = 2048, /* vehicles; a leaf has from this many to twice as many */
    METRES_A_KEY = 8,
    COLUMN_COUNT = sizeof(struct motion_block) / sizeof(uint32_t[KERB_BLOCK])
};

struct sorting {
    struct kerb_lane_engine *traffic;
    uint32_t slot_count;
    uint32_t *slots;       /* the new for each old one; KERB_NONE if it is free */
    uint32_t *order;       /* the old slots of the vehicles, in their new order */
    uint32_t *occupancies; /* the new for each old one */
    uint32_t occupancy_count;
    struct wait *waits; /* all those in force, anew */
    uint32_t wait_count;
};

static const struct lane *last_lane(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    return lane_at(traffic, occupancy_at(traffic, traffic->vehicles[slot].last)->lane);
}

static bool put_in_order(struct sorting *sorting)
{
    const struct kerb_lane_engine *traffic = sorting->traffic;
    uint32_t *keys = sorting->order;
    uint32_t count = 0;
    for (uint32_t slot = 0; slot < sorting->slot_count; slot++) {
        sorting->slots[slot] = KERB_NONE;
        if (!(traffic->motion.alarms[slot / KERB_BLOCK].occupied >> slot % KERB_BLOCK & 1))
            continue;
        double position = position_of(traffic, occupancy_at(traffic, traffic->vehicles[slot].last));
        sorting->slots[slot] = count;
        keys[count++] = (traffic->roads.link_starts[last_lane(traffic, slot)->link] +
                         (uint32_t)kerb_clamp(position, 0, KERB_LONGEST_LANE)) /
                        METRES_A_KEY;
    }
    if (!kerb_rank_keys(keys, count))
        return false;
    for (uint32_t slot = 0; slot < sorting->slot_count; slot++)
        if (sorting->slots[slot] != KERB_NONE)
            sorting->slots[slot] = keys[sorting->slots[slot]];
    for (uint32_t slot = 0; slot < sorting->slot_count; slot++)
        if (sorting->slots[slot] != KERB_NONE)
            sorting->order[sorting->slots[slot]] = slot;
    return true;
}

static uint32_t leaves_for(const struct kerb_lane_engine *traffic)
{
    uint32_t size =
        traffic->core->settings.partition_size ? traffic->core->settings.partition_size : USUAL_LEAF;
    uint32_t leaves = 1;
    while (leaves < MOST_LEAVES && traffic->running / (2 * leaves) >= size)
        leaves *= 2;
    return leaves;
}

/* Gives each leaf as many vehicles. */
static void divide(struct sorting *sorting)
{
    struct kerb_lane_engine *traffic = sorting->traffic;
    struct partitioning *partitioning = &traffic->partitioning;
    uint32_t leaves = partitioning->leaf_count = leaves_for(traffic);
    uint32_t block = 0;
    for (uint32_t leaf = 0; leaf < leaves; leaf++) {
        uint32_t first = (uint32_t)((uint64_t)traffic->running * leaf / leaves);
        uint32_t count = (uint32_t)((uint64_t)traffic->running * (leaf + 1) / leaves) - first;
        uint32_t junction = leaf ? last_lane(traffic, sorting->order[first])->junction : 0;
        partitioning->firsts[leaf] =
            leaf && junction < partitioning->firsts[leaf - 1] ? partitioning->firsts[leaf - 1] : junction;
        for (uint32_t i = 0; i < count; i++)
            sorting->slots[sorting->order[first + i]] = block * KERB_BLOCK + i;
        struct slot_range *slot_range = &partitioning->slot_ranges[leaf];
        slot_range->first_block = slot_range->open_block = block;
        block += (count + (leaf + 1 < leaves ? count / SPARE_SHARE : 0) + KERB_BLOCK - 1) / KERB_BLOCK;
        slot_range->end_block = block;
    }
    partitioning->firsts[leaves] = traffic->network->junctions.count;
    kerb_partitions_shape(traffic);
}

static uint32_t renumbered(const uint32_t *numbers, uint32_t old)
{
    return old == KERB_NONE ? KERB_NONE : numbers[old];
}

static void number_occupancies(struct sorting *sorting)
{
    const struct kerb_lane_engine *traffic = sorting->traffic;
    memset(sorting->occupancies, UINT8_MAX, traffic->occupancies.count * sizeof *sorting->occupancies);
    for (uint32_t i = 0; i < traffic->running; i++) {
        const struct vehicle *vehicle = &traffic->vehicles[sorting->order[i]];
        for (uint32_t index = vehicle->shadow == KERB_NONE ? vehicle->first : vehicle->shadow;
             index != KERB_NONE; index = occupancy_at(traffic, index)->next)
            sorting->occupancies[index] = sorting->occupancy_count++;
    }
}

static void renumber_occupancy(const struct sorting *sorting, struct occupancy *occupancy, uint32_t index)
{
    occupancy->vehicle = sorting->slots[occupancy->vehicle];
    occupancy->ahead = renumbered(sorting->occupancies, occupancy->ahead);
    occupancy->behind = renumbered(sorting->occupancies, occupancy->behind);
    occupancy->next = renumbered(sorting->occupancies, occupancy->next);
    if (occupancy->ahead == KERB_NONE)
        lane_at(sorting->traffic, occupancy->lane)->head = index;
    if (occupancy->behind == KERB_NONE)
        lane_at(sorting->traffic, occupancy->lane)->tail = index;
}

/* A leader that has left the road had lapsed before it did, and a courtesy to one is to nobody. */
static void renumber_vehicle(struct sorting *sorting, uint32_t slot)
{
    struct kerb_lane_engine *traffic = sorting->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    uint32_t *link = &vehicle->waits;
    for (uint32_t index = vehicle->waits; index != KERB_NONE; index = traffic->waits.items[index].next) {
        if (wait_is_over(traffic, &traffic->waits.items[index]))
            continue;
        struct wait *wait = &sorting->waits[ *link = sorting->wait_count++];
        *wait = traffic->waits.items[index];
        wait->other = sorting->slots[wait->other];
        link = &wait->next;
    }
    *link = KERB_NONE;
    for (int i = 0; i < LEADER_COUNT; i++) {
        uint32_t *leader = &MOTION_OF(traffic, slot, leaders[i].slot);
        if (*leader >= sorting->slot_count || sorting->slots[*leader] == KERB_NONE) {
            *leader = slot;
            MOTION_OF(traffic, slot, leaders[i].until) = odometer_of(traffic, slot);
        }
        *leader = sorting->slots[*leader];
    }
    if (vehicle->courteous && vehicle->courtesy.other != KERB_NONE) {
        uint32_t *other = &vehicle->courtesy.other;
        *other =
            sorting
                ->slots[*other < sorting->slot_count && sorting->slots[*other] != KERB_NONE ? *other : slot];
    }
    vehicle->partition = kerb_partition_of(traffic, vehicle);
    uint32_t *occupancies[] = {&vehicle->first,  &vehicle->occupancy, &vehicle->last,
                               &vehicle->shadow, &vehicle->beside[0], &vehicle->beside[1]};
    for (uint32_t i = 0; i < KERB_COUNT_OF(occupancies); i++)
        *occupancies[i] = renumbered(sorting->occupancies, *occupancies[i]);
}

/* All that one slot holds. */
struct contents {
    struct vehicle vehicle;
    struct kinematics state;
    uint32_t columns[COLUMN_COUNT];
};

static char *cell_of(const struct kerb_lane_engine *traffic, uint32_t slot, size_t column)
{
    return (char *)&traffic->motion.blocks[slot / KERB_BLOCK] +
           (column * KERB_BLOCK + slot % KERB_BLOCK) * sizeof(uint32_t);
}

static void lift(const struct kerb_lane_engine *traffic, uint32_t slot, struct contents *contents)
{
    contents->vehicle = traffic->vehicles[slot];
    contents->state = traffic->motion.now[slot];
    for (size_t i = 0; i < COLUMN_COUNT; i++)
        memcpy(&contents->columns[i], cell_of(traffic, slot, i), sizeof(uint32_t));
}

static void put(struct kerb_lane_engine *traffic, uint32_t slot, const struct contents *contents)
{
    traffic->vehicles[slot] = contents->vehicle;
    traffic->motion.now[slot] = contents->state;
    for (size_t i = 0; i < COLUMN_COUNT; i++)
        memcpy(cell_of(traffic, slot, i), &contents->columns[i], sizeof(uint32_t));
    traffic->motion.alarms[slot / KERB_BLOCK].occupied |= (uint8_t)(1U << slot % KERB_BLOCK);
}

/* Each that is put down displaces the next, until one comes to a slot that is free or has been emptied. */
static void move_vehicles(struct sorting *sorting)
{
    struct kerb_lane_engine *traffic = sorting->traffic;
    memset(traffic->motion.alarms, 0, traffic->block_capacity * sizeof *traffic->motion.alarms);
    for (uint32_t start = 0; start < sorting->slot_count; start++) {
        struct contents hands[2];
        if (sorting->slots[start] != KERB_NONE)
            lift(traffic, start, &hands[0]);
        for (uint32_t from = start, hand = 0; from != KERB_NONE && sorting->slots[from] != KERB_NONE;
             hand ^= 1) {
            uint32_t to = sorting->slots[from];
            sorting->slots[from] = KERB_NONE;
            from = to < sorting->slot_count && sorting->slots[to] != KERB_NONE ? to : KERB_NONE;
            if (from != KERB_NONE)
                lift(traffic, to, &hands[!hand]);
            put(traffic, to, &hands[hand]);
        }
    }
    uint32_t end = (uint32_t)kerb_max(sorting->slot_count, block_count(&traffic->partitioning) * KERB_BLOCK);
    for (uint32_t slot = 0; slot < end; slot++)
        if (!(traffic->motion.alarms[slot / KERB_BLOCK].occupied >> slot % KERB_BLOCK & 1))
            kerb_fleet_park(traffic, slot);
    memset(traffic->sample_caches, 0, end * sizeof *traffic->sample_caches);
}

static void move_occupancies(struct sorting *sorting)
{
    struct kerb_lane_engine *traffic = sorting->traffic;
    for (uint32_t start = 0; start < traffic->occupancies.count; start++) {
        struct occupancy carried = *occupancy_at(traffic, start);
        for (uint32_t from = start; sorting->occupancies[from] != KERB_NONE;) {
            uint32_t to = sorting->occupancies[from];
            struct occupancy displaced = *occupancy_at(traffic, to);
            sorting->occupancies[from] = KERB_NONE;
            *occupancy_at(traffic, to) = carried;
            carried = displaced;
            from = to;
        }
    }
    /* A hint may still name any of the rest. */
    for (uint32_t index = sorting->occupancy_count; index < traffic->occupancies.count; index++)
        occupancy_at(traffic, index)->lane = KERB_NONE;
    traffic->occupancies.count = sorting->occupancy_count;
}

static void rearrange(struct sorting *sorting)
{
    struct kerb_lane_engine *traffic = sorting->traffic;
    divide(sorting);
    number_occupancies(sorting);
    for (uint32_t i = 0; i < traffic->running; i++)
        renumber_vehicle(sorting, sorting->order[i]);
    for (uint32_t index = 0; index < traffic->occupancies.count; index++)
        if (sorting->occupancies[index] != KERB_NONE)
            renumber_occupancy(sorting, occupancy_at(traffic, index), sorting->occupancies[index]);
    move_vehicles(sorting);
    move_occupancies(sorting);
    if (sorting->wait_count)
        memcpy(traffic->waits.items, sorting->waits, sorting->wait_count * sizeof *sorting->waits);
    traffic->waits.count = sorting->wait_count;
    for (uint32_t index = 0; index < traffic->occupancies.count; index++)
        kerb_queue_leave_hint(traffic, index);
}

/* A small fleet is in the cache in any order, and gains only by closing its gaps. */
static bool is_due(const struct kerb_lane_engine *traffic)
{
    const struct partitioning *partitioning = &traffic->partitioning;
    uint32_t running = traffic->running;
    if (leaves_for(traffic) > partitioning->leaf_count &&
        running > partitioning->sorted_count + partitioning->sorted_count / 4)
        return true;
    return traffic->core->steps - partitioning->sorted_step >= traffic->intervals.sort &&
           (partitioning->leaf_count > 1 || leaves_for(traffic) > 1 ||
            block_count(partitioning) * KERB_BLOCK > running + running / 8 + KERB_BLOCK);
}

void kerb_fleet_sort(struct kerb_lane_engine *traffic)
{
    if (!is_due(traffic))
        return;
    uint32_t running = traffic->partitioning.sorted_count = traffic->running;
    traffic->partitioning.sorted_step = traffic->core->steps;
    struct sorting sorting = {traffic, .slot_count = block_count(&traffic->partitioning) * KERB_BLOCK};
    if (kerb_got_memory(traffic->core, KERB_ALLOCATE(sorting.slots, sorting.slot_count) &&
                                           KERB_ALLOCATE(sorting.order, running) &&
                                           KERB_ALLOCATE(sorting.occupancies, traffic->occupancies.count) &&
                                           KERB_ALLOCATE(sorting.waits, traffic->waits.count) &&
                                           kerb_fleet_reserve(traffic, blocks_for(running)) &&
                                           put_in_order(&sorting)))
        rearrange(&sorting);
    free(sorting.slots);
    free(sorting.order);
    free(sorting.occupancies);
    free(sorting.waits);
}
