/* Turns the alarms that motion raises into work, and does each partition's work in one order. */
#include "sim/lane/agenda.h"
#include "sim/lane/changing/changes.h"
#include "sim/lane/changing/decisions.h"
#include "sim/lane/delays.h"
#include "sim/lane/driving/look_ahead.h"
#include "sim/lane/driving/speeds.h"
#include "sim/lane/junctions/lights.h"
#include "sim/lane/junctions/reservations.h"
#include "sim/lane/state/partition_tree.h"
#include "sim/lane/state/prefetch.h"
#include "sim/lane/trips/dwelling.h"
#include "sim/lane/trips/progress.h"

enum {
    BLOCKS_AT_ONCE = 32 /* few enough to be still in the nearest cache when their roads are read */
};

static inline uint64_t gather_alarms(const struct alarms *alarms, size_t offset, uint32_t count)
{
    uint64_t word = 0;
#pragma GCC unroll 8
    for (uint32_t i = 0; i < count; i++)
        word |= (uint64_t)((const uint8_t *)&alarms[i])[offset] << i * KERB_BLOCK;
    return word;
}

/* Lists the slots of some blocks that have one sort of alarm, which is `offset` bytes into each's. */
static inline uint32_t list_alarms(const struct alarms *alarms, size_t offset, uint32_t first, uint32_t end,
                                   uint32_t *slots)
{
    uint32_t count = 0;
    for (uint32_t block = first; block < end; block += sizeof(uint64_t)) {
        uint64_t word = end - block >= sizeof word ? gather_alarms(alarms + block, offset, sizeof word)
                                                   : gather_alarms(alarms + block, offset, end - block);

        for (; word; word &= word - 1)
            slots[count++] = block * KERB_BLOCK + (uint32_t)__builtin_ctzll(word);
    }
    return count;
}

static uint32_t end_of_batch(const struct slot_range *slot_range, uint32_t first)
{
    return slot_range->end_block - first < BLOCKS_AT_ONCE ? slot_range->end_block : first + BLOCKS_AT_ONCE;
}

void kerb_slot_range_move(struct kerb_lane_engine *traffic, uint32_t leaf)
{
    const struct slot_range *slot_range = &traffic->partitioning.slot_ranges[leaf];
    struct alarms *alarms = traffic->motion.alarms;
    uint32_t slots[BLOCKS_AT_ONCE * KERB_BLOCK];
    for (uint32_t first = slot_range->first_block; first < slot_range->end_block; first += BLOCKS_AT_ONCE) {
        traffic->move(&traffic->motion, first, end_of_batch(slot_range, first));
        uint32_t count =
            list_alarms(alarms, offsetof(struct alarms, read), first, end_of_batch(slot_range, first), slots);
        prefetch_readings(traffic, slots, count);
        for (const uint32_t *slot = slots; slot < slots + count; slot++) {
            kerb_speeds_read(traffic, *slot);
            if (traffic->steepest > 0 && kerb_speed_uphill(traffic, *slot) < INFINITY)
                alarms[*slot / KERB_BLOCK].look_ahead |= (uint8_t)(1U << *slot % KERB_BLOCK);
        }
    }
}

void kerb_slot_range_wake(struct kerb_lane_engine *traffic, uint32_t leaf)
{
    struct slot_range *slot_range = &traffic->partitioning.slot_ranges[leaf];
    struct partition *partition = &traffic->partitioning.partitions[2 * leaf + 1];
    struct alarms *alarms = traffic->motion.alarms;
    uint32_t slots[BLOCKS_AT_ONCE * KERB_BLOCK];
    slot_range->remote_vehicles.count = 0;
    for (uint32_t first = slot_range->first_block; first < slot_range->end_block; first += BLOCKS_AT_ONCE) {
        uint32_t end = end_of_batch(slot_range, first);
        uint32_t count = list_alarms(alarms, offsetof(struct alarms, decide), first, end, slots);
        for (const uint32_t *slot = slots; slot < slots + count; slot++) {
            prefetch_decisions(traffic, slot, count - (uint32_t)(slot - slots));
            kerb_change_decide(traffic, *slot);
            if (traffic->vehicles[*slot].intent.side)
                alarms[*slot / KERB_BLOCK].look_ahead |= (uint8_t)(1U << *slot % KERB_BLOCK);
        }
        count = list_alarms(alarms, offsetof(struct alarms, look_ahead), first, end, slots);
        for (const uint32_t *slot = slots; slot < slots + count; slot++) {
            if (traffic->vehicles[*slot].partition == partition->number)
                wake(partition, *slot);
            else
                kerb_got_memory(traffic->core, KERB_PUSH(slot_range->remote_vehicles,
                                                         (struct remote_vehicle){
                                                             *slot, traffic->vehicles[*slot].partition}));
        }
    }
    if (kerb_is_surveying(traffic->core))
        kerb_delays_survey(traffic, slot_range);
}

static void look_ahead(struct partition *partition, uint32_t slot)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    enum outcome outcome = kerb_progress_update(partition, slot);
    if (outcome == DONE && vehicle->calls)
        outcome = kerb_dwelling_update(partition, slot);
    if (outcome == DONE && vehicle->intent.side)
        outcome = kerb_change_make(partition, slot);
    if (outcome == DONE && vehicle->halts & HALT_UNSURE)
        outcome = kerb_lights_heed(partition, slot);
    if (outcome == DONE)
        outcome = kerb_reservations_seek(partition, slot);
    vehicle->pending = false;
    if (outcome == DEFERRED)
        kerb_got_memory(traffic->core, KERB_PUSH(partition->deferred, slot));
    if (outcome != DONE)
        return;
    kerb_look_ahead_refresh(traffic, slot);
    if (partition->half_width > 1)
        vehicle->partition = kerb_partition_of(traffic, vehicle);
}

static void take_on(struct partition *partition)
{
    const struct partitioning *partitioning = &partition->traffic->partitioning;
    for (const struct slot_range *slot_range = partitioning->slot_ranges;
         slot_range < partitioning->slot_ranges + partitioning->leaf_count; slot_range++)
        for (uint32_t i = 0; i < slot_range->remote_vehicles.count; i++)
            if (slot_range->remote_vehicles.items[i].partition == partition->number)
                wake(partition, slot_range->remote_vehicles.items[i].slot);
    for (int side = -1; side <= 1 && partition->half_width > 1; side += 2) {
        const struct partition *half = partition + side * (ptrdiff_t)(partition->half_width / 2);
        for (uint32_t i = 0; i < half->deferred.count; i++)
            wake(partition, half->deferred.items[i]);
    }
}

/* Where the map is divided the order of the slots serves, which is kinder to the cache. */
static void put_in_order(struct partition *partition)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    if (traffic->partitioning.leaf_count > 1)
        return;
    for (const uint32_t *slot = partition->agenda.items; slot < KERB_END_OF(partition->agenda); slot++)
        kerb_precedence_note(&traffic->precedence, traffic->vehicles[*slot].trip, *slot);
    kerb_precedence_list(&traffic->precedence, partition->agenda.items);
}

void kerb_partition_look_ahead(struct partition *partition)
{
    partition->deferred.count = 0;
    take_on(partition);
    kerb_partition_finish(partition);
}

/* Those who are waiting to give way come last, so that priority counts within one step too. */
void kerb_partition_finish(struct partition *partition)
{
    const struct vehicle *vehicles = partition->traffic->vehicles;
    if (partition->agenda.count == 0)
        return;
    put_in_order(partition);
    for (uint32_t done = 0, yielded = 0;
         done < partition->agenda.count || yielded < partition->yielders.count;) {
        bool late = done == partition->agenda.count;
        prefetch_look_aheads(partition->traffic, partition->agenda.items + done,
                             partition->agenda.count - done);
        uint32_t slot = late ? partition->yielders.items[yielded++] : partition->agenda.items[done++];
        if (late || !vehicles[slot].gives_way)
            look_ahead(partition, slot);
        else
            kerb_got_memory(partition->traffic->core, KERB_PUSH(partition->yielders, slot));
    }
    partition->agenda.count = partition->yielders.count = 0;
}
