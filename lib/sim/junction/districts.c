#include "sim/junction/districts.h"

#include "base/algorithms/components.h"

#include <stdlib.h>

static const double crowded_region = 0.55; /* of what its lanes hold at a standstill */
static const double large_reserve = 2;     /* cars: as few as two trucks can lock a small region */
static const double long_wait = 20;        /* s */

static const struct kerb_link *link_of(const struct kerb_network *network, uint32_t lane)
{
    return &network->links.items[network->lanes.items[lane].link];
}

/* In a region only what all the kinds may drive through counts, since a circle of any kind must break. */
static bool joins(const struct kerb_network *network, enum kerb_district_sort sort, unsigned kinds,
                  const struct kerb_path *path)
{
    const struct kerb_link *exit = link_of(network, path->to_lane);
    if (sort == KERB_RING)
        return exit->flags & link_of(network, path->from_lane)->flags & KERB_LINK_ROUNDABOUT;
    return (kinds & path->access & ~(unsigned)(path->local | exit->local)) == kinds;
}

static bool find_districts(const struct kerb_network *network, enum kerb_district_sort sort, unsigned kinds,
                           uint32_t *of_links, uint32_t *count)
{
    uint32_t *first = NULL;
    uint32_t *targets = NULL;
    bool ok = KERB_ALLOCATE(first, (size_t)network->links.count + 1) &&
              KERB_ALLOCATE(targets, network->paths.count);
    for (uint32_t link = 0; ok && link < network->links.count; link++) {
        const struct kerb_lane *lane = &network->lanes.items[network->links.items[link].first_lane];
        first[link + 1] = first[link];
        for (uint32_t path = lane->first_path; path < lane->first_path + lane->path_count; path++)
            if (joins(network, sort, kinds, &network->paths.items[path]))
                targets[first[link + 1]++] = network->lanes.items[network->paths.items[path].to_lane].link;
    }
    ok = ok && kerb_find_components(network->links.count, first, targets, of_links, count);
    free(first);
    free(targets);
    return ok;
}

bool kerb_districts_create(struct kerb_districts *districts, const struct kerb_network *network,
                           unsigned kinds, double crowded_ring,
                           double (*capacity)(const struct kerb_lane *lane, const void *context),
                           const void *context)
{
    *districts = (struct kerb_districts){.network = network};
    kinds = kinds & KERB_MOTOR_KINDS ? kinds & KERB_MOTOR_KINDS : kinds;
    uint32_t *of_links = NULL;
    bool ok = KERB_ALLOCATE(of_links, network->links.count) &&
              KERB_ALLOCATE(districts->of_lanes, network->lanes.count);
    for (enum kerb_district_sort sort = 0; ok && sort < KERB_DISTRICT_SORTS; sort++) {
        uint32_t count;
        ok = find_districts(network, sort, kinds, of_links, &count) &&
             KERB_ALLOCATE(districts->districts[sort], count);
        bool reserves = sort == KERB_REGION && kinds & (KERB_KIND_BIT(KERB_TRUCK) | KERB_KIND_BIT(KERB_BUS));
        for (uint32_t i = 0; ok && reserves && i < count; i++)
            districts->districts[sort][i].room = -large_reserve;
        for (uint32_t link = 0; ok && link < network->links.count; link++)
            districts->districts[sort][of_links[link]].link_count++;
        for (uint32_t lane = 0; ok && lane < network->lanes.count; lane++) {
            uint32_t index = of_links[network->lanes.items[lane].link];
            districts->districts[sort][index].room += (sort == KERB_RING ? crowded_ring : crowded_region) *
                                                      capacity(&network->lanes.items[lane], context);
            districts->of_lanes[lane][sort] =
                districts->districts[sort][index].link_count > 1 ? index : KERB_NONE;
        }
    }
    free(of_links);
    return ok;
}

void kerb_districts_free(struct kerb_districts *districts)
{
    free(districts->of_lanes);
    for (int sort = 0; sort < KERB_DISTRICT_SORTS; sort++)
        free(districts->districts[sort]);
}

static struct kerb_district *district_of(const struct kerb_districts *districts, enum kerb_district_sort sort,
                                         uint32_t lane)
{
    uint32_t index = lane == KERB_NONE ? KERB_NONE : districts->of_lanes[lane][sort];
    return index == KERB_NONE ? NULL : &districts->districts[sort][index];
}

void kerb_district_turn_away(struct kerb_district *district, uint32_t trip, double waiting_since, double now)
{
    if (now - waiting_since > long_wait)
        promise_claim(&district->promise, trip, waiting_since, now);
}

bool kerb_district_admits(struct kerb_districts *districts, struct kerb_transit transit, double waiting_since,
                          double now)
{
    for (enum kerb_district_sort sort = 0; sort < KERB_DISTRICT_SORTS; sort++) {
        struct kerb_district *district = district_of(districts, sort, transit.lane);
        if (!district || district == district_of(districts, sort, transit.from_lane) ||
            ((district->vehicle_count == 0 || district->room >= 0) &&
             !promise_excludes(&district->promise, transit.trip, now)))
            continue;
        /* One on a private road may be on its way back into the region. */
        if (sort == KERB_REGION && transit.from_lane != KERB_NONE &&
            link_of(districts->network, transit.from_lane)->local)
            continue;
        kerb_district_turn_away(district, transit.trip, waiting_since, now);
        return false;
    }
    return true;
}

void kerb_district_move(struct kerb_districts *districts, struct kerb_transit transit, double size)
{
    for (enum kerb_district_sort sort = 0; sort < KERB_DISTRICT_SORTS; sort++) {
        struct kerb_district *from = district_of(districts, sort, transit.from_lane);
        struct kerb_district *to = district_of(districts, sort, transit.lane);
        if (from && from != to) {
            from->room += size;
            from->vehicle_count--;
        }
        if (to && from != to) {
            to->room -= size;
            to->vehicle_count++;
            promise_redeem(&to->promise, transit.trip);
        }
    }
}
