/* Keeps the tree of zones, and the places and waits that each has to spare. */
#include "sim/lane/stages.h"

#include <stdlib.h>

enum {
    ZONE_COUNT = 2 * MOST_LEAVES,
    USUAL_SPARES = 128
};

bool kerb_zones_create(struct kerb_traffic *traffic)
{
    struct zoning *zoning = &traffic->zoning;
    if (!KERB_ALLOCATE_LINES(zoning->zones, ZONE_COUNT) || !KERB_ALLOCATE_LINES(zoning->homes, MOST_LEAVES))
        return false;
    zoning->leaf_count = 1;
    zoning->firsts[1] = traffic->network->junctions.count;
    kerb_zones_shape(traffic);
    return true;
}

void kerb_zones_free(struct kerb_traffic *traffic)
{
    struct zoning *zoning = &traffic->zoning;
    for (uint32_t i = 0; zoning->zones && i < ZONE_COUNT; i++) {
        const struct zone *zone = &zoning->zones[i];
        void *arrays[] = {zone->agenda.items, zone->yielders.items, zone->referred.items, zone->passage.items,
                          zone->rivals.items};
        for (uint32_t k = 0; k < KERB_COUNT_OF(arrays); k++)
            free(arrays[k]);
    }
    for (uint32_t i = 0; zoning->homes && i < MOST_LEAVES; i++) {
        free(zoning->homes[i].strays.items);
        free(zoning->homes[i].delays.items);
        kerb_search_free(traffic->searches[i]);
    }
    free(zoning->zones);
    free(zoning->homes);
}

void kerb_zones_shape(struct kerb_traffic *traffic)
{
    struct zoning *zoning = &traffic->zoning;
    for (uint32_t number = 1; number < 2 * zoning->leaf_count; number++) {
        struct zone *zone = &zoning->zones[number];
        zone->traffic = traffic;
        zone->number = number;
        zone->half_width = number & -number;
        uint32_t first = zoning->firsts[(number - zone->half_width) / 2];
        uint32_t end = zoning->firsts[(number + zone->half_width) / 2];
        zone->span = first < end ? (struct span){first, end - 1} : (struct span){1, 0};
        zone->whole = number == zoning->leaf_count;
        zone->thread = 0;
        zone->places = zone->waits = (struct spares){KERB_NONE, 0};
        zone->referred.count = zoning->homes[number / 2].strays.count = 0;
    }
}

/* Gives `to` a spare of the whole zone's, or a new one. */
static bool supply_place(struct kerb_traffic *traffic, struct spares *to)
{
    struct spares *from = &whole_zone(&traffic->zoning)->places;
    uint32_t index = from->first;
    if (from != to && from->count > 0)
        *from = (struct spares){place_at(traffic, index)->next, from->count - 1};
    else if (kerb_got_memory(traffic->core,
                             KERB_RESERVE_LINES(traffic->places, (size_t)traffic->places.count + 1)))
        index = traffic->places.count++;
    else
        return false;
    *place_at(traffic, index) = (struct place){.lane = KERB_NONE, .next = to->first};
    *to = (struct spares){index, to->count + 1};
    return true;
}

static bool supply_wait(struct kerb_traffic *traffic, struct spares *to)
{
    struct spares *from = &whole_zone(&traffic->zoning)->waits;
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

static bool supply(struct zone *zone, uint32_t places, uint32_t waits)
{
    bool ok = true;
    while (ok && zone->places.count < places)
        ok = supply_place(zone->traffic, &zone->places);
    while (ok && zone->waits.count < waits)
        ok = supply_wait(zone->traffic, &zone->waits);
    return ok;
}

bool kerb_zone_reserve(struct zone *zone, uint32_t places, uint32_t waits)
{
    return (zone->places.count >= places && zone->waits.count >= waits) ||
           (zone->whole && supply(zone, places, waits));
}

void kerb_zones_supply(struct kerb_traffic *traffic)
{
    const struct zoning *zoning = &traffic->zoning;
    uint32_t usual = USUAL_SPARES + traffic->running / zoning->leaf_count / 64;
    for (struct zone *zone = zoning->zones + 1; zone < zoning->zones + 2 * (size_t)zoning->leaf_count; zone++)
        if (!zone->whole && (zone->places.count < usual || zone->waits.count < usual))
            supply(zone, usual + usual / 2, usual + usual / 2);
}

void kerb_zones_count(struct kerb_traffic *traffic)
{
    for (uint32_t number = 1; number < 2 * traffic->zoning.leaf_count; number++) {
        kerb_driving_tally_add(&traffic->core->tally.driving, &traffic->zoning.zones[number].tally);
        traffic->zoning.zones[number].tally = (struct kerb_driving_tally){0};
    }
}

uint8_t kerb_zone_of(const struct kerb_traffic *traffic, const struct vehicle *vehicle)
{
    struct span span = {UINT32_MAX, 0};
    for (uint32_t index = vehicle->first; index != KERB_NONE; index = place_at(traffic, index)->next) {
        const struct place *place = place_at(traffic, index);
        span = span_with(span, lane_at(traffic, place->lane)->junction);
        if (place->uses_path)
            span = span_with(span, place->junction);
    }
    return (uint8_t)zone_for(&traffic->zoning, span);
}

struct kerb_search *kerb_zone_search(struct zone *zone)
{
    if (zone->thread == 0)
        return zone->traffic->core->search;
    struct kerb_search **search = &zone->traffic->searches[zone->thread];
    if (!*search)
        *search = kerb_search_create(zone->traffic->core->router);
    return kerb_got_memory(zone->traffic->core, *search != NULL) ? *search : NULL;
}
