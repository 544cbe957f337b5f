/* Turns the alarms that motion raises into work, and does each zone's work in one order. */
#include "sim/lane/foresight.h"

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

static uint32_t end_of_batch(const struct home *home, uint32_t first)
{
    return home->end_block - first < BLOCKS_AT_ONCE ? home->end_block : first + BLOCKS_AT_ONCE;
}

void kerb_home_move(struct kerb_traffic *traffic, uint32_t leaf)
{
    const struct home *home = &traffic->zoning.homes[leaf];
    struct alarms *alarms = traffic->motion.alarms;
    uint32_t slots[BLOCKS_AT_ONCE * KERB_BLOCK];
    for (uint32_t first = home->first_block; first < home->end_block; first += BLOCKS_AT_ONCE) {
        traffic->move(&traffic->motion, first, end_of_batch(home, first));
        uint32_t count =
            list_alarms(alarms, offsetof(struct alarms, read), first, end_of_batch(home, first), slots);
        foresee_readings(traffic, slots, count);
        for (const uint32_t *slot = slots; slot < slots + count; slot++) {
            kerb_speeds_read(traffic, *slot);
            if (traffic->steepest > 0 && kerb_speed_uphill(traffic, *slot) < INFINITY)
                alarms[*slot / KERB_BLOCK].think |= (uint8_t)(1U << *slot % KERB_BLOCK);
        }
    }
}

void kerb_home_wake(struct kerb_traffic *traffic, uint32_t leaf)
{
    struct home *home = &traffic->zoning.homes[leaf];
    struct zone *zone = &traffic->zoning.zones[2 * leaf + 1];
    struct alarms *alarms = traffic->motion.alarms;
    uint32_t slots[BLOCKS_AT_ONCE * KERB_BLOCK];
    home->strays.count = 0;
    for (uint32_t first = home->first_block; first < home->end_block; first += BLOCKS_AT_ONCE) {
        uint32_t end = end_of_batch(home, first);
        uint32_t count = list_alarms(alarms, offsetof(struct alarms, decide), first, end, slots);
        for (const uint32_t *slot = slots; slot < slots + count; slot++) {
            foresee_decisions(traffic, slot, count - (uint32_t)(slot - slots));
            kerb_change_decide(traffic, *slot);
            if (traffic->vehicles[*slot].intent.side)
                alarms[*slot / KERB_BLOCK].think |= (uint8_t)(1U << *slot % KERB_BLOCK);
        }
        count = list_alarms(alarms, offsetof(struct alarms, think), first, end, slots);
        for (const uint32_t *slot = slots; slot < slots + count; slot++) {
            if (traffic->vehicles[*slot].zone == zone->number)
                wake(zone, *slot);
            else
                kerb_got_memory(
                    traffic->core,
                    KERB_PUSH(home->strays, (struct stray){*slot, traffic->vehicles[*slot].zone}));
        }
    }
    if (kerb_is_surveying(traffic->core))
        kerb_delays_survey(traffic, home);
}

static void think(struct zone *zone, uint32_t slot)
{
    struct kerb_traffic *traffic = zone->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    enum verdict verdict = kerb_progress_update(zone, slot);
    if (verdict == DONE && vehicle->intent.side)
        verdict = kerb_change_make(zone, slot);
    if (verdict == DONE)
        verdict = kerb_grants_seek(zone, slot);
    vehicle->pending = false;
    if (verdict == REFERRED)
        kerb_got_memory(traffic->core, KERB_PUSH(zone->referred, slot));
    if (verdict != DONE)
        return;
    kerb_outlook_refresh(traffic, slot);
    if (zone->half_width > 1)
        vehicle->zone = kerb_zone_of(traffic, vehicle);
}

static void take_on(struct zone *zone)
{
    const struct zoning *zoning = &zone->traffic->zoning;
    for (const struct home *home = zoning->homes; home < zoning->homes + zoning->leaf_count; home++)
        for (uint32_t i = 0; i < home->strays.count; i++)
            if (home->strays.items[i].zone == zone->number)
                wake(zone, home->strays.items[i].slot);
    for (int side = -1; side <= 1 && zone->half_width > 1; side += 2) {
        const struct zone *half = zone + side * (ptrdiff_t)(zone->half_width / 2);
        for (uint32_t i = 0; i < half->referred.count; i++)
            wake(zone, half->referred.items[i]);
    }
}

/* Where the map is divided the order of the slots serves, which is kinder to the cache. */
static void put_in_order(struct zone *zone)
{
    struct kerb_traffic *traffic = zone->traffic;
    if (traffic->zoning.leaf_count > 1)
        return;
    for (const uint32_t *slot = zone->agenda.items; slot < zone->agenda.items + zone->agenda.count; slot++)
        kerb_precedence_note(&traffic->precedence, traffic->vehicles[*slot].trip, *slot);
    kerb_precedence_list(&traffic->precedence, zone->agenda.items);
}

void kerb_zone_think(struct zone *zone)
{
    zone->referred.count = 0;
    take_on(zone);
    kerb_zone_finish(zone);
}

/* Those who are waiting to give way come last, so that priority counts within one step too. */
void kerb_zone_finish(struct zone *zone)
{
    const struct vehicle *vehicles = zone->traffic->vehicles;
    if (zone->agenda.count == 0)
        return;
    put_in_order(zone);
    for (uint32_t done = 0, yielded = 0; done < zone->agenda.count || yielded < zone->yielders.count;) {
        bool late = done == zone->agenda.count;
        foresee_thoughts(zone->traffic, zone->agenda.items + done, zone->agenda.count - done);
        uint32_t slot = late ? zone->yielders.items[yielded++] : zone->agenda.items[done++];
        if (late || !vehicles[slot].gives_way)
            think(zone, slot);
        else
            kerb_got_memory(zone->traffic->core, KERB_PUSH(zone->yielders, slot));
    }
    zone->agenda.count = zone->yielders.count = 0;
}
