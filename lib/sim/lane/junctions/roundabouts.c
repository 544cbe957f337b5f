/* Keeps each lane of a roundabout moving. Its stretches of storage make a circle, which locks if all are full
 * and the first in each wants the next, however much room there is in the other lanes. */
#include "sim/lane/junctions/roundabouts.h"
#include "sim/lane/state/partition_tree.h"

#include <stdlib.h>

static const double short_piece = 30; /* m */

static uint32_t ring_of(const struct kerb_lane_engine *traffic, uint32_t lane)
{
    return traffic->junctions->components.of_lanes[lane][KERB_RING];
}

/* Whether a vehicle that is at `leg` of its route, in `ring`, needs another of its stretches of storage. */
static bool goes_round(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle, uint32_t leg,
                       uint32_t ring)
{
    while (++leg < vehicle->route.leg_count) {
        uint32_t lane = traffic->roads.links[link_on_route(traffic, vehicle, leg)].first_lane;
        if (ring_of(traffic, lane) != ring)
            return false;
        if (!kerb_stretch_is_empty(storage_of(traffic, vehicle, lane)))
            return true;
    }
    return false;
}

/* The lane that follows one on its ring, nearest to the `number`th from the kerb; or KERB_NONE. */
static uint32_t lane_after(const struct kerb_lane_engine *traffic, uint32_t index, int number)
{
    const struct lane *lane = lane_at(traffic, index);
    uint32_t best = KERB_NONE;
    int least = INT32_MAX;
    for (uint32_t i = 0; i < lane->connection_count; i++) {
        const struct connection *connection = connection_at(traffic, lane->first_connection + i);
        int cost = abs(lane_at(traffic, connection->to_lane)->number - number) +
                   (connection->flags & KERB_CONNECTION_LAST_RESORT ? UINT8_MAX : 0);
        if (!(connection->flags & KERB_CONNECTION_CHANGES_RING) && cost < least) {
            best = connection->to_lane;
            least = cost;
        }
    }
    return best;
}

/* Amounts are in standing cars. */
struct circle {
    double room, taken;
    double going_round; /* of what is taken */
    uint32_t storage_count;
    bool any_large;
};

static void add_vehicle(struct circle *circle, const struct vehicle *vehicle, bool goes_on)
{
    double bulk = kerb_max(1, roundf(bulk_of(vehicle)));
    circle->taken += bulk;
    circle->any_large |= vehicle->size > KERB_SMALL;
    circle->going_round += goes_on ? bulk : 0;
}

static void add_lane(struct circle *circle, const struct kerb_lane_engine *traffic, uint32_t lane)
{
    double room = kerb_cars_in(storage_within(traffic, lane, KERB_SMALL, lane_at(traffic, lane)->margins));
    circle->room += room;
    circle->storage_count += room > 0;
    for (uint32_t index = lane_at(traffic, lane)->tail; index != KERB_NONE;
         index = occupancy_at(traffic, index)->ahead) {
        const struct occupancy *occupancy = occupancy_at(traffic, index);
        const struct vehicle *vehicle = &traffic->vehicles[occupancy->vehicle];
        if (index == vehicle->last)
            add_vehicle(circle, vehicle,
                        goes_round(traffic, vehicle, occupancy->leg, ring_of(traffic, lane)));
    }
}

/* The circle through a lane, which is empty if that does not close within `link_count` links. False if it
 * leaves the partition. */
static bool survey(const struct partition *partition, uint32_t lane, uint32_t link_count,
                   struct circle *circle)
{
    const struct kerb_lane_engine *traffic = partition->traffic;
    const struct lane *first = lane_at(traffic, lane);
    for (uint32_t hops = 0; hops < link_count && lane != KERB_NONE; hops++) {
        uint32_t junction = lane_at(traffic, lane)->junction;
        if (!partition->is_root && !partition_covers(partition, (struct span){junction, junction}))
            return false;
        add_lane(circle, traffic, lane);
        lane = lane_after(traffic, lane, first->number);
        if (lane != KERB_NONE && lane_at(traffic, lane)->link == first->link)
            return true;
    }
    *circle = (struct circle){0};
    return true;
}

static bool has_room_for(struct circle circle, const struct vehicle *vehicle, bool goes_on)
{
    if (circle.going_round == 0)
        return true;
    add_vehicle(&circle, vehicle, goes_on);
    /* A large vehicle cannot use the odd car's length that is left in each stretch of storage. */
    double useless = circle.any_large ? circle.storage_count : 0;
    return circle.taken + useless < circle.room || circle.going_round < circle.storage_count;
}

enum outcome kerb_ring_admits(struct partition *partition, const struct vehicle *vehicle, uint32_t lane,
                              uint32_t leg)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    uint32_t index = ring_of(traffic, lane);
    if (index == KERB_NONE || index == ring_of(traffic, occupancy_at(traffic, vehicle->last)->lane))
        return DONE;
    struct kerb_component *ring = &traffic->junctions->components.components[KERB_RING].items[index];
    struct circle circle = {0};
    if (ring->vehicle_count > 0 && !survey(partition, lane, ring->link_count, &circle))
        return DEFERRED;
    if (has_room_for(circle, vehicle, goes_round(traffic, vehicle, leg, index)))
        return DONE;
    kerb_component_turn_away(ring, vehicle->trip, vehicle->approach.yielding_since, traffic->core->now);
    return REFUSED;
}

void kerb_ring_plan(struct kerb_lane_engine *traffic, uint32_t slot)
{
    const double notice = 2.5; /* steps */
    struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *last = occupancy_at(traffic, vehicle->last);
    const struct lane *lane = lane_at(traffic, last->lane);
    uint32_t ring = ring_of(traffic, last->lane);
    if (ring == KERB_NONE || last->final || last->leg + 1 >= vehicle->route.leg_count)
        return;
    double speed = cruising_speed(vehicle, lane->speed_limit, lane->openness);
    int32_t late = (int32_t)ticks_of(
        speed * (speed / (2 * braking_of(traffic, slot)) + notice * traffic->core->settings.step));
    if (goes_round(traffic, vehicle, last->leg, ring))
        vehicle->ask_within = late < vehicle->ask_within ? late : vehicle->ask_within;
    else
        vehicle->urged = lane->length < short_piece && lane->lane_count == 1;
}
