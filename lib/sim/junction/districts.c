#include "sim/junction/districts.h"

#include "base/algorithms/components.h"

#include <stdlib.h>
#include <string.h>

/* The thousandths of what a district's lanes hold at a standstill that crowd it. In lanes a ring may be more
 * than half full, since that engine also keeps each lane of it moving. */
static const double crowded[][KERB_DISTRICT_SORTS] = {[KERB_LANES] = {550, 700}, [KERB_CELLS] = {550, 500}};
static const double one_car = 1000;
static const int64_t large_reserve = 2000; /* as few as two trucks can lock a small region */
static const double long_wait = 20;        /* s */

static const struct kerb_link *link_of(const struct kerb_network *network, uint32_t lane)
{
    return &network->links.items[network->lanes.items[lane].link];
}

/* Regions are those of cars, or else of the first kind that has a road. */
static unsigned leading_kind(const struct kerb_network *network)
{
    unsigned kinds = 0;
    for (uint32_t link = 0; link < network->links.count; link++)
        kinds |= network->links.items[link].access;
    return kinds & -kinds;
}

static bool joins(const struct kerb_network *network, enum kerb_district_sort sort, unsigned kinds,
                  const struct kerb_path *path)
{
    const struct kerb_link *exit = link_of(network, path->to_lane);
    if (sort == KERB_RING)
        return exit->flags & link_of(network, path->from_lane)->flags & KERB_LINK_ROUNDABOUT;
    return (kinds & kerb_path_access(network, path) & ~(unsigned)(path->local | exit->local)) == kinds;
}

static bool find_districts(const struct kerb_network *network, enum kerb_district_sort sort, unsigned kinds,
                           uint32_t *of_links, uint32_t *count)
{
    uint32_t *first = NULL;
    uint32_t *targets = NULL;
    bool ok = KERB_ALLOCATE(first, (size_t)network->links.count + 1) &&
              KERB_ALLOCATE(targets, network->paths.count);
    for (uint32_t link = 0; ok && link < network->links.count; link++) {
        const struct kerb_lane *lanes = network->lanes.items + network->links.items[link].first_lane;
        first[link + 1] = first[link];
        for (const struct kerb_lane *lane = lanes; lane < lanes + network->links.items[link].lane_count;
             lane++)
            for (uint32_t path = lane->first_path; path < lane->first_path + lane->path_count; path++)
                if (joins(network, sort, kinds, &network->paths.items[path]))
                    targets[first[link + 1]++] =
                        network->lanes.items[network->paths.items[path].to_lane].link;
    }
    ok = ok && kerb_find_components(network->links.count, first, targets, of_links, count);
    free(first);
    free(targets);
    return ok;
}

static void add_room(struct kerb_districts *districts, uint32_t lane, double cars)
{
    const struct kerb_core *core = districts->core;
    uint8_t engine = core->junction_engines[link_of(core->network, lane)->to];
    for (enum kerb_district_sort sort = 0; sort < KERB_DISTRICT_SORTS; sort++)
        if (districts->of_lanes[lane][sort] != KERB_NONE &&
            (sort != KERB_REGION || districts->give_room[lane]))
            districts->districts[sort].items[districts->of_lanes[lane][sort]].room +=
                (int64_t)(crowded[engine][sort] * cars);
}

/* Keeps only those of more than one link. `of_links` and `numbers` are scratch, by link. */
static bool list_districts(struct kerb_districts *districts, enum kerb_district_sort sort, uint32_t *of_links,
                           uint32_t *numbers)
{
    const struct kerb_network *network = districts->core->network;
    uint32_t count;
    if (!find_districts(network, sort, leading_kind(network), of_links, &count))
        return false;
    memset(numbers, 0, count * sizeof *numbers);
    for (uint32_t link = 0; link < network->links.count; link++)
        numbers[of_links[link]]++;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t link_count = numbers[i];
        numbers[i] = link_count > 1 ? districts->districts[sort].count : KERB_NONE;
        if (link_count > 1 &&
            !KERB_PUSH(districts->districts[sort], (struct kerb_district){.link_count = link_count}))
            return false;
    }
    for (uint32_t lane = 0; lane < network->lanes.count; lane++)
        districts->of_lanes[lane][sort] = numbers[of_links[network->lanes.items[lane].link]];
    return true;
}

/* Clears `give_room` for the lanes that are on no circle of paths, unless it is the last of their link to
 * have it. */
static bool keep_circling_lanes(const struct kerb_network *network, unsigned kinds, bool *give_room)
{
    uint32_t *first = NULL;
    uint32_t *targets = NULL;
    uint32_t *of_lanes = NULL;
    bool ok = KERB_ALLOCATE(first, (size_t)network->lanes.count + 1) &&
              KERB_ALLOCATE(targets, network->paths.count) && KERB_ALLOCATE(of_lanes, network->lanes.count);
    for (uint32_t index = 0; ok && index < network->lanes.count; index++) {
        const struct kerb_lane *lane = &network->lanes.items[index];
        first[index + 1] = first[index];
        for (uint32_t path = lane->first_path; path < lane->first_path + lane->path_count; path++)
            if (joins(network, KERB_REGION, kinds, &network->paths.items[path]))
                targets[first[index + 1]++] = network->paths.items[path].to_lane;
    }
    uint32_t count;
    ok = ok && kerb_find_components(network->lanes.count, first, targets, of_lanes, &count);
    for (uint32_t lane = 0; ok && lane < network->lanes.count; lane++) {
        const struct kerb_link *link = link_of(network, lane);
        bool circles = false;
        bool another = false;
        for (uint32_t i = first[lane]; i < first[lane + 1]; i++)
            circles |= of_lanes[targets[i]] == of_lanes[lane];
        for (uint32_t other = link->first_lane; other < link->first_lane + link->lane_count; other++)
            another |= other != lane && give_room[other];
        give_room[lane] &= circles || !another;
    }
    free(first);
    free(targets);
    free(of_lanes);
    return ok;
}

/* A queue that has locked cannot change lane, so room is of no use to it in a lane that it has no path into.
 */
static bool find_useful_lanes(struct kerb_districts *districts)
{
    const struct kerb_core *core = districts->core;
    unsigned kinds = leading_kind(core->network);
    if (!KERB_ALLOCATE(districts->give_room, core->network->lanes.count))
        return false;
    for (uint32_t lane = 0; lane < core->network->lanes.count; lane++)
        districts->give_room[lane] = core->network->lanes.items[lane].access & kinds;
    return !core->lanes_matter || keep_circling_lanes(core->network, kinds, districts->give_room);
}

bool kerb_districts_create(struct kerb_districts *districts, const struct kerb_core *core)
{
    const struct kerb_network *network = core->network;
    *districts = (struct kerb_districts){.core = core};
    uint32_t *scratch = NULL;
    bool ok = KERB_ALLOCATE(scratch, 2 * (size_t)network->links.count) &&
              KERB_ALLOCATE(districts->of_lanes, network->lanes.count) && find_useful_lanes(districts);
    for (enum kerb_district_sort sort = 0; ok && sort < KERB_DISTRICT_SORTS; sort++)
        ok = list_districts(districts, sort, scratch, scratch + network->links.count);
    for (uint32_t lane = 0; ok && lane < network->lanes.count; lane++)
        add_room(districts, lane,
                 core->junction_engines[link_of(network, lane)->to] == KERB_CELLS
                     ? network->lanes.items[lane].shape.cell_count
                     : kerb_cars_in(kerb_hold(core, lane, KERB_SMALL, KERB_SMALL)));
    free(scratch);
    return ok;
}

void kerb_districts_resize(struct kerb_districts *districts, uint32_t lane, struct kerb_stretch before,
                           struct kerb_stretch after)
{
    add_room(districts, lane, kerb_cars_in(after) - kerb_cars_in(before));
}

void kerb_districts_archive(struct kerb_districts *districts, struct kerb_archive *archive)
{
    for (int sort = 0; sort < KERB_DISTRICT_SORTS; sort++)
        KERB_ARCHIVE_ARRAY(archive, districts->districts[sort]);
}

void kerb_districts_free(struct kerb_districts *districts)
{
    free(districts->of_lanes);
    free(districts->give_room);
    for (int sort = 0; sort < KERB_DISTRICT_SORTS; sort++)
        free(districts->districts[sort].items);
}

static struct kerb_district *district_of(const struct kerb_districts *districts, enum kerb_district_sort sort,
                                         uint32_t lane)
{
    uint32_t index = lane == KERB_NONE ? KERB_NONE : districts->of_lanes[lane][sort];
    return index == KERB_NONE ? NULL : &districts->districts[sort].items[index];
}

void kerb_district_turn_away(struct kerb_district *district, uint32_t trip, double waiting_since, double now)
{
    if (now - waiting_since > long_wait)
        promise_claim(&district->promise, trip, waiting_since, now);
}

static bool has_room(const struct kerb_district *district, enum kerb_district_sort sort, enum kerb_size size)
{
    bool reserves = sort == KERB_REGION && (size > KERB_SMALL || district->large_count > 0);
    return district->vehicle_count == 0 || district->room >= (reserves ? large_reserve : 0);
}

bool kerb_district_admits(struct kerb_districts *districts, struct kerb_transit transit, double waiting_since)
{
    const struct kerb_core *core = districts->core;
    for (enum kerb_district_sort sort = 0; sort < KERB_DISTRICT_SORTS; sort++) {
        struct kerb_district *district = district_of(districts, sort, transit.lane);
        if (!district || district == district_of(districts, sort, transit.from_lane) ||
            (has_room(district, sort, transit.size) &&
             !promise_excludes(&district->promise, transit.trip, core->now)))
            continue;
        /* One on a private road may be on its way back into the region. */
        if (sort == KERB_REGION && transit.from_lane != KERB_NONE &&
            link_of(core->network, transit.from_lane)->local)
            continue;
        kerb_district_turn_away(district, transit.trip, waiting_since, core->now);
        return false;
    }
    return true;
}

void kerb_district_move(struct kerb_districts *districts, struct kerb_transit transit)
{
    int64_t bulk = (int64_t)(transit.bulk * one_car);
    for (enum kerb_district_sort sort = 0; sort < KERB_DISTRICT_SORTS; sort++) {
        struct kerb_district *from = district_of(districts, sort, transit.from_lane);
        struct kerb_district *to = district_of(districts, sort, transit.lane);
        if (from && from != to) {
            from->room += bulk;
            from->large_count -= transit.size > KERB_SMALL;
            from->vehicle_count--;
        }
        if (to && from != to) {
            to->room -= bulk;
            to->large_count += transit.size > KERB_SMALL;
            to->vehicle_count++;
            promise_redeem(&to->promise, transit.trip);
        }
    }
}
