/* Fetches what the next vehicles of a list will read, while those before them are dealt with. Each fetch
 * finds its address in what an earlier one has brought. It changes only speed. */
#ifndef KERB_SIM_LANE_STATE_PREFETCH_H
#define KERB_SIM_LANE_STATE_PREFETCH_H

#include "sim/lane/state/state.h"

/* To a compiler, a function that only prefetches does nothing, and a call to it may be dropped. */
#define PREFETCH static inline __attribute__((always_inline)) void

PREFETCH fetch_vehicle(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    for (size_t line = 0; line < 4; line++)
        __builtin_prefetch((const char *)&traffic->vehicles[slot] + line * KERB_CACHE_LINE);
}

static inline const struct occupancy *last_of(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    return occupancy_at(traffic, traffic->vehicles[slot].last);
}

PREFETCH fetch_connection_into(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy)
{
    __builtin_prefetch(
        connection_at(traffic, occupancy->connection == KERB_NONE ? 0 : occupancy->connection));
}

/* The next leg, or the last if there is no more. */
static inline uint32_t leg_after(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    uint32_t leg = last_of(traffic, slot)->leg;
    return leg + (leg + 1 < traffic->vehicles[slot].route.leg_count);
}

static inline const struct link *link_after(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    return &traffic->roads.links[link_on_route(traffic, &traffic->vehicles[slot], leg_after(traffic, slot))];
}

/* Few vehicles are all in the cache anyway. */
static inline bool is_worth_fetching(const struct kerb_lane_engine *traffic)
{
    const uint32_t fewest = 1024;
    return traffic->running >= fewest || traffic->roads.link_count >= 4 * fewest;
}

/* In both, `slots` has `count` left, the present one included. */
PREFETCH prefetch_decisions(const struct kerb_lane_engine *traffic, const uint32_t *slots, uint32_t count)
{
    if (count <= 6 || !is_worth_fetching(traffic))
        return;
    fetch_vehicle(traffic, slots[6]);
    __builtin_prefetch(last_of(traffic, slots[3]));
}

PREFETCH prefetch_look_aheads(const struct kerb_lane_engine *traffic, const uint32_t *slots, uint32_t count)
{
    if (count <= 5 || !is_worth_fetching(traffic))
        return;
    fetch_vehicle(traffic, slots[5]);

    __builtin_prefetch(occupancy_at(traffic, traffic->vehicles[slots[4]].first));
    __builtin_prefetch(last_of(traffic, slots[4]));

    const struct occupancy *first = occupancy_at(traffic, traffic->vehicles[slots[3]].first);
    __builtin_prefetch(lane_at(traffic, first->lane));
    fetch_connection_into(traffic, first);
    __builtin_prefetch(lane_at(traffic, last_of(traffic, slots[3])->lane));
    __builtin_prefetch(traffic->vehicles[slots[3]].route.legs + last_of(traffic, slots[3])->leg + 1);

    const struct lane *lane = lane_at(traffic, last_of(traffic, slots[2])->lane);
    __builtin_prefetch(connection_at(traffic, lane->first_connection));
    __builtin_prefetch(connection_at(traffic, lane->first_connection + lane->connection_count / 2));
    __builtin_prefetch(connection_at(traffic, lane->first_connection + lane->connection_count -
                                                  (lane->connection_count > 0)));
    __builtin_prefetch(&traffic->roads.junctions[lane->junction]);
    __builtin_prefetch(&traffic->junctions->foes.firsts[lane->first_connection]);
    __builtin_prefetch(link_after(traffic, slots[2]));
    __builtin_prefetch(&traffic->junctions->movements.firsts[lane->first_connection]);

    __builtin_prefetch(lane_at(traffic, link_after(traffic, slots[1])->first_lane));
}

/* For one that asks for a connection with signals or a sign, from a lane. */
PREFETCH prefetch_streams(const struct kerb_lane_engine *traffic, uint32_t lane, uint32_t connection)
{
    const struct kerb_movements *movements = &traffic->junctions->movements;
    __builtin_prefetch(&traffic->junctions->lines[lane]);
    __builtin_prefetch(&movements->kinds[connection]);
    for (uint32_t i = movements->firsts[connection]; i < movements->firsts[connection + 1]; i++) {
        __builtin_prefetch(lane_at(traffic, movements->streams.items[i].lane));
        __builtin_prefetch(&movements->feeders[movements->streams.items[i].lane]);
    }
}

/* Readings come a few at a time, so each fetch is made for all of them at once. */
PREFETCH prefetch_readings(const struct kerb_lane_engine *traffic, const uint32_t *slots, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        __builtin_prefetch(occupancy_at(traffic, traffic->vehicles[slots[i]].occupancy));
    for (uint32_t i = 0; i < count; i++) {
        const struct vehicle *vehicle = &traffic->vehicles[slots[i]];
        const struct occupancy *last = occupancy_at(traffic, vehicle->last);
        __builtin_prefetch(traffic->roads.speed_limits + vehicle->speed_limit_hint);
        __builtin_prefetch(lane_at(traffic, occupancy_at(traffic, vehicle->occupancy)->lane));
        fetch_connection_into(traffic, last);
        __builtin_prefetch(traffic->roads.speed_limits + lane_at(traffic, last->lane)->first_speed_limit);
    }
}

#endif
