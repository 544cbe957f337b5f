/* Makes room for large vehicles, where and when they come, so that one changes nothing far from it.
 *
 * A large vehicle is announced on the connections that it will soon take. That raises the margins of the lane
 * ends which it sweeps there. Whoever joins such a lane leaves those margins, and whoever is on it already
 * takes them up if that breaks no reservation, or else drives on. The large vehicle has no reservation for a
 * connection until all have. */
#include "sim/lane/junctions/clearance.h"
#include "sim/lane/driving/lane_plan.h"
#include "sim/lane/junctions/swept_ends.h"
#include "sim/lane/state/partition_tree.h"

#include <stdlib.h>

static const double forewarning =
    90; /* s of its route: longer than most reds, in which a driver cannot move */
static const double awaited_for = 2; /* s after a large vehicle has last asked */

struct lane_clearance {
    float awaited_until;  /* s */
    uint8_t wanted;       /* the margins that have been announced since the last survey */
    bool raised, pending; /* it is in each list */
};

struct clearance {
    struct swept_ends ends;
    uint8_t *announced; /* by connection: an enum kerb_size */
    struct lane_clearance *lanes;
    struct kerb_indices announced_connections;
    struct kerb_indices raised;  /* the lanes that have margins */
    struct kerb_indices pending; /* those that are not yet cleared */
};

static uint8_t with_margin(uint8_t margins, enum lane_end end, enum kerb_size size)
{
    return (uint8_t)((margins & ~(3U << end)) | (unsigned)size << end);
}

static uint8_t with_at_least(uint8_t margins, enum lane_end end, enum kerb_size size)
{
    return size > margin_at(margins, end) ? with_margin(margins, end, size) : margins;
}

/* Takes up one end's margin, if the occupancy's vehicle is clear of it and sure to stay so. It must be able
 * to get to `needed`, for those behind it to have their room. */
static void take_up(struct kerb_lane_engine *traffic, uint32_t index, enum lane_end end, double needed)
{
    struct occupancy *occupancy = occupancy_at(traffic, index);
    const struct vehicle *vehicle = &traffic->vehicles[occupancy->vehicle];
    uint8_t margins =
        with_at_least(occupancy->margins, end, margin_at(lane_at(traffic, occupancy->lane)->margins, end));
    struct kerb_stretch before = storage_at(traffic, occupancy);
    struct kerb_stretch after = storage_within(traffic, occupancy->lane, occupancy->size, margins);
    bool stops_sooner = !kerb_stretch_is_empty(before) && after.to < before.to;
    double position = position_of(traffic, occupancy);
    double furthest = kerb_max(
        position + (occupancy->final ? 0 : braking_distance(traffic, occupancy->vehicle, 0)), needed);
    if (occupancy->shadow || (vehicle->shadow != KERB_NONE && index == vehicle->first))
        furthest = kerb_max(furthest, metres_between(occupancy->origin, vehicle->change_to));
    bool passes = occupancy->leaves && !occupancy->shadow;
    if (margins == occupancy->margins ||
        (!kerb_stretch_is_empty(before) &&
         (kerb_stretch_is_empty(after) || (after.from > before.from && position < after.from) ||
          (stops_sooner && !passes && furthest > after.to))))
        return;
    occupancy->margins = margins;
    if (passes)
        occupancy_at(traffic, occupancy->next)->margins_before = margins;
    if (stops_sooner && index == vehicle->last) {
        occupancy->line = occupancy->origin + ticks_of(after.to);
        kerb_lane_plan(traffic, occupancy->vehicle);
        wake(root_partition(&traffic->partitioning), occupancy->vehicle);
    }
}

/* True once all who are on the lane leave its margins. */
static bool clear_lane(struct kerb_lane_engine *traffic, uint32_t number)
{
    struct lane *lane = lane_at(traffic, number);
    double clear_to = -INFINITY; /* m that the rear of the next must get to */
    lane->cleared = lane->margins;
    for (uint32_t index = lane->tail; unless_gone(traffic, index) != KERB_NONE;
         index = occupancy_at(traffic, index)->ahead) {
        const struct occupancy *occupancy = occupancy_at(traffic, index);
        const struct vehicle *vehicle = &traffic->vehicles[occupancy->vehicle];
        double needed = clear_to + vehicle->half_length;
        for (enum lane_end end = LANE_START; end <= LANE_END && occupancy->margins != lane->margins;
             end += LANE_END) {
            take_up(traffic, index, end, needed);
            enum kerb_size left = margin_at(with_at_least(occupancy->margins, end, occupancy->size), end);
            if (left < margin_at(lane->cleared, end))
                lane->cleared = with_margin(lane->cleared, end, left);
        }
        needed = kerb_max(needed, storage_at(traffic, occupancy).from + ROOM_MARGIN);
        clear_to = position_of(traffic, occupancy) >= needed
                       ? -INFINITY
                       : needed + vehicle->half_length + vehicle->standing_gap;
    }
    return lane->cleared == lane->margins;
}

static void try_to_clear(struct kerb_lane_engine *traffic, uint32_t lane)
{
    struct clearance *clearance = traffic->clearance;
    if (!clear_lane(traffic, lane) && !clearance->lanes[lane].pending)
        clearance->lanes[lane].pending = kerb_got_memory(traffic->core, KERB_PUSH(clearance->pending, lane));
}

static void set_margins(struct kerb_lane_engine *traffic, uint32_t number, uint8_t margins)
{
    struct lane *lane = lane_at(traffic, number);
    if (margins == lane->margins)
        return;
    kerb_components_resize(&traffic->junctions->components, number,
                           storage_within(traffic, number, KERB_SMALL, lane->margins),
                           storage_within(traffic, number, KERB_SMALL, margins));
    lane->margins = margins;
    try_to_clear(traffic, number);
}

static void announce_on(struct kerb_lane_engine *traffic, uint32_t connection, enum kerb_size size)
{
    struct clearance *clearance = traffic->clearance;
    if (clearance->announced[connection] >= size ||
        (clearance->announced[connection] == KERB_SMALL &&
         !kerb_got_memory(traffic->core, KERB_PUSH(clearance->announced_connections, connection))))
        return;
    clearance->announced[connection] = (uint8_t)size;
    for (uint32_t i = clearance->ends.firsts[connection]; i < clearance->ends.firsts[connection + 1]; i++) {
        const struct swept_end *swept = &clearance->ends.all.items[i];
        struct lane_clearance *lane = &clearance->lanes[swept->lane];
        if (swept->size > size)
            continue;
        lane->wanted = with_at_least(lane->wanted, swept->end, swept->size);
        lane->raised =
            lane->raised || kerb_got_memory(traffic->core, KERB_PUSH(clearance->raised, swept->lane));
        set_margins(traffic, swept->lane,
                    with_at_least(lane_at(traffic, swept->lane)->margins, swept->end, swept->size));
    }
}

void kerb_clearance_announce(struct kerb_lane_engine *traffic, const struct vehicle *vehicle, uint32_t leg)
{
    const struct kerb_itinerary *route = &vehicle->route;
    for (double seconds = 0;
         vehicle->size > KERB_SMALL && seconds < forewarning && leg + 1 < route->leg_count; leg++) {
        const struct link *link = &traffic->roads.links[link_on_route(traffic, vehicle, leg)];
        uint32_t next = link_on_route(traffic, vehicle, leg + 1);
        for (const struct lane *lane = lane_at(traffic, link->first_lane);
             lane < lane_at(traffic, link->first_lane + link->lane_count); lane++)
            for (uint32_t connection = lane->first_connection;
                 connection < lane->first_connection + lane->connection_count; connection++)
                if (connection_at(traffic, connection)->to_link == next)
                    announce_on(traffic, connection, vehicle->size);
        if (leg + 2 < route->leg_count)
            seconds += kerb_leg_seconds(traffic->core->router, route->kind, route->legs[leg + 1],
                                        route->legs[leg + 2]);
    }
}

static void announce_vehicle(struct kerb_lane_engine *traffic, const struct vehicle *vehicle)
{
    for (uint32_t index = vehicle->first; index != KERB_NONE; index = occupancy_at(traffic, index)->next) {
        const struct occupancy *occupancy = occupancy_at(traffic, index);
        struct kerb_stretch storage = storage_at(traffic, occupancy);
        if (occupancy->connection != KERB_NONE &&
            (kerb_stretch_is_empty(storage) || position_of(traffic, occupancy) <= storage.from))
            announce_on(traffic, occupancy->connection, vehicle->size);
    }
    kerb_clearance_announce(traffic, vehicle, occupancy_at(traffic, vehicle->last)->leg);
}

static void survey(struct kerb_lane_engine *traffic)
{
    struct clearance *clearance = traffic->clearance;
    for (; clearance->announced_connections.count > 0; clearance->announced_connections.count--)
        clearance
            ->announced[clearance->announced_connections.items[clearance->announced_connections.count - 1]] =
            KERB_SMALL;
    for (uint32_t i = 0; i < clearance->raised.count; i++)
        clearance->lanes[clearance->raised.items[i]].wanted = NO_MARGINS;
    for (uint32_t slot = 0; slot < block_count(&traffic->partitioning) * KERB_BLOCK; slot++)
        if (traffic->vehicles[slot].trip != KERB_NONE && traffic->vehicles[slot].size > KERB_SMALL)
            announce_vehicle(traffic, &traffic->vehicles[slot]);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < clearance->raised.count; i++) {
        uint32_t number = clearance->raised.items[i];
        struct lane_clearance *lane = &clearance->lanes[number];
        set_margins(traffic, number, lane->wanted);
        lane->raised = lane->wanted != NO_MARGINS;
        clearance->raised.items[kept] = number;
        kept += lane->raised;
    }
    clearance->raised.count = kept;
}

void kerb_clearance_update(struct kerb_lane_engine *traffic)
{
    struct clearance *clearance = traffic->clearance;
    if (!clearance)
        return;
    if (kerb_is_surveying(traffic->core))
        survey(traffic);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < clearance->pending.count; i++) {
        uint32_t lane = clearance->pending.items[kept] = clearance->pending.items[i];
        clearance->lanes[lane].pending = !clear_lane(traffic, lane);
        kept += clearance->lanes[lane].pending;
    }
    clearance->pending.count = kept;
}

enum kerb_size kerb_clearance_on(const struct kerb_lane_engine *traffic, uint32_t connection)
{
    return traffic->clearance->announced[connection];
}

/* On a short lane the way out seems to touch the start too, but those who stand there are only following. */
static bool is_behind(const struct kerb_lane_engine *traffic, const struct swept_end *swept,
                      uint32_t connection)
{
    const struct kerb_connection *own = &traffic->network->connections.items[connection];
    return swept->end == LANE_START && swept->lane == own->from_lane && own->turn == KERB_TURN_STRAIGHT;
}

enum outcome kerb_clearance_seek(struct partition *partition, uint32_t connection, enum kerb_size size,
                                 uint32_t *lane)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    struct clearance *clearance = traffic->clearance;
    if (partition->is_root)
        announce_on(traffic, connection, size);

    for (uint32_t i = clearance->ends.firsts[connection]; i < clearance->ends.firsts[connection + 1]; i++) {
        const struct swept_end *swept = &clearance->ends.all.items[i];
        if (swept->size != size || is_behind(traffic, swept, connection) ||
            margin_at(lane_at(traffic, swept->lane)->cleared, swept->end) >= size)
            continue;
        if (!partition->is_root)
            return DEFERRED;
        clearance->lanes[swept->lane].awaited_until = (float)(traffic->core->now + awaited_for);
        *lane = swept->lane;
        return REFUSED;
    }
    return DONE;
}

static bool is_reserved_for_larger(const struct kerb_lane_engine *traffic, uint32_t connection,
                                   enum kerb_size size)
{
    const struct lane *lane = lane_at(traffic, connection_at(traffic, connection)->to_lane);
    for (uint32_t index = lane->tail; unless_gone(traffic, index) != KERB_NONE;
         index = occupancy_at(traffic, index)->ahead) {
        const struct occupancy *occupancy = occupancy_at(traffic, index);
        struct kerb_stretch storage = storage_at(traffic, occupancy);
        if (position_of(traffic, occupancy) > lane->swept_to)
            break;
        if (occupancy->connection == connection && occupancy->size > size &&
            (kerb_stretch_is_empty(storage) || position_of(traffic, occupancy) < storage.from))
            return true;
    }
    return false;
}

bool kerb_clearance_waives(const struct kerb_lane_engine *traffic, uint32_t lane, enum kerb_size size)
{
    const struct clearance *clearance = traffic->clearance;
    if (!clearance)
        return true;
    const struct kerb_groups *groups = &clearance->ends.of_lanes;
    for (uint32_t i = groups->first[lane]; i < groups->first[lane + 1]; i++)
        if (is_reserved_for_larger(traffic, clearance->ends.all.items[groups->members[i]].connection, size))
            return false;
    return traffic->core->now >= clearance->lanes[lane].awaited_until;
}

void kerb_clearance_waived(struct kerb_lane_engine *traffic, uint32_t lane)
{
    try_to_clear(traffic, lane);
}

bool kerb_clearance_create(struct kerb_lane_engine *traffic)
{
    return traffic->core->largest == KERB_SMALL ||
           (KERB_ALLOCATE(traffic->clearance, 1) &&
            KERB_ALLOCATE(traffic->clearance->announced, traffic->network->connections.count) &&
            KERB_ALLOCATE(traffic->clearance->lanes, traffic->network->lanes.count) &&
            kerb_swept_ends_find(&traffic->clearance->ends, traffic->junctions));
}

void kerb_clearance_archive(struct kerb_lane_engine *traffic, struct kerb_archive *archive)
{
    struct clearance *clearance = traffic->clearance;
    if (!clearance)
        return;
    KERB_ARCHIVE_ITEMS(archive, clearance->announced, traffic->network->connections.count);
    KERB_ARCHIVE_ITEMS(archive, clearance->lanes, traffic->network->lanes.count);
    KERB_ARCHIVE_ARRAY(archive, clearance->announced_connections);
    KERB_ARCHIVE_ARRAY(archive, clearance->raised);
    KERB_ARCHIVE_ARRAY(archive, clearance->pending);
}

void kerb_clearance_free(struct kerb_lane_engine *traffic)
{
    struct clearance *clearance = traffic->clearance;
    if (!clearance)
        return;
    kerb_swept_ends_free(&clearance->ends);
    void *arrays[] = {
        clearance->announced,    clearance->lanes,         clearance->announced_connections.items,
        clearance->raised.items, clearance->pending.items, clearance};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
}
