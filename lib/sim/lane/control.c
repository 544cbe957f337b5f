#include "sim/lane/control.h"
#include "sim/lane/driving/lane_plan.h"
#include "sim/lane/driving/required_changes.h"
#include "sim/lane/driving/speeds.h"

static uint32_t locate(struct kerb_engine *engine, struct kerb_whereabouts *all)
{
    const struct kerb_lane_engine *traffic = (struct kerb_lane_engine *)engine;
    uint32_t count = 0;
    for (uint32_t block = 0; block < traffic->block_capacity; block++) {
        for (unsigned slots = traffic->motion.alarms[block].occupied; slots; slots &= slots - 1) {
            uint32_t slot = block * KERB_BLOCK + (uint32_t)__builtin_ctz(slots);
            const struct occupancy *last = occupancy_at(traffic, traffic->vehicles[slot].last);
            all[count++] = (struct kerb_whereabouts){
                .itinerary = &traffic->vehicles[slot].route,
                .engine = engine,
                .place = slot,
                .leg = occupancy_at(traffic, occupancy_under(traffic, slot))->leg,
                .last_leg = last->leg,
                .lane = last->lane,
            };
        }
    }
    return count;
}

static bool hold_trips(struct kerb_engine *engine, uint32_t count)
{
    struct kerb_precedence *precedence = &((struct kerb_lane_engine *)engine)->precedence;
    kerb_precedence_free(precedence);
    return kerb_precedence_create(precedence, count);
}

static void look_again(struct kerb_lane_engine *traffic, uint32_t slot)
{
    kerb_speeds_read(traffic, slot);
    traffic->vehicles[slot].asking_step = MOTION_OF(traffic, slot, look_ahead_step) = traffic->core->steps;
}

static void set_desired_speed(const struct kerb_whereabouts *found, float speed)
{
    struct kerb_lane_engine *traffic = (struct kerb_lane_engine *)found->engine;
    traffic->vehicles[found->place].desired_speed = traffic->vehicles[found->place].top_speed = speed;
    look_again(traffic, found->place);
}

static void set_limit(struct kerb_engine *engine, uint32_t index, float speed)
{
    struct kerb_lane_engine *traffic = (struct kerb_lane_engine *)engine;
    const struct kerb_network *network = traffic->network;
    const struct kerb_lane *built = &network->lanes.items[index];
    struct lane *lane = lane_at(traffic, index);
    struct speed_limit *limits = traffic->roads.speed_limits + lane->first_speed_limit;
    lane->speed_limit = INFINITY;
    lane->flags &= (uint8_t)~LANE_MIXED_LIMITS;
    for (uint32_t i = 0; i < built->speed_limit_count; i++) {
        limits[i].speed_limit =
            speed > 0 ? speed : network->speed_limits.items[built->first_speed_limit + i].speed_limit;
        lane->speed_limit = lesser(lane->speed_limit, limits[i].speed_limit);
        lane->flags |= limits[i].speed_limit != limits->speed_limit ? LANE_MIXED_LIMITS : 0;
    }
    for (uint32_t i = built->first_connection; i < built->first_connection + built->connection_count; i++)
        connection_at(traffic, i)->speed_limit =
            lesser(network->connections.items[i].speed_limit, speed > 0 ? speed : INFINITY);
}

static void alert(struct kerb_engine *engine, uint32_t lane)
{
    struct kerb_lane_engine *traffic = (struct kerb_lane_engine *)engine;
    for (uint32_t index = lane_at(traffic, lane)->head; index != KERB_NONE;
         index = occupancy_at(traffic, index)->behind)
        look_again(traffic, occupancy_at(traffic, index)->vehicle);
}

/* The changes of lane that a vehicle's new route needs. Whoever is still on the way into its lane was let in
 * on the room up to where it was going to stop, so it can then take on no new ones. */
static bool find_changes(const struct kerb_lane_engine *traffic, uint32_t slot,
                         struct required_changes *required)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *last = occupancy_at(traffic, vehicle->last);
    const struct lane *lane = lane_at(traffic, last->lane);
    unsigned leaving =
        must_be_in_lane(traffic, vehicle) ? kerb_lanes_to_leave_by(traffic, vehicle, last->leg) : UINT8_MAX;
    *required = leaving >> lane->number & 1 ? (struct required_changes){0} : vehicle->plan.required;
    if (leaving >> (lane->number + required->count) & 1)
        return true;
    const struct occupancy *tail = occupancy_at(traffic, lane->tail);
    if (last->final || vehicle->shadow != KERB_NONE ||
        (tail != last && position_of(traffic, tail) < storage_at(traffic, tail).from))
        return false;
    double earliest = kerb_max(position_of(traffic, last) + braking_distance(traffic, slot, 0),
                               storage_at(traffic, last).from);
    return kerb_required_find(traffic, vehicle, last->lane, last->leg, earliest + KERB_CHANGE_MARGIN,
                              required);
}

static bool reroute(const struct kerb_whereabouts *found, const struct kerb_itinerary *itinerary)
{
    struct kerb_lane_engine *traffic = (struct kerb_lane_engine *)found->engine;
    struct vehicle *vehicle = &traffic->vehicles[found->place];
    struct kerb_itinerary old = vehicle->route;
    struct required_changes required;
    vehicle->route = *itinerary;
    if (!find_changes(traffic, found->place, &required)) {
        vehicle->route = old;
        return false;
    }
    kerb_itinerary_free(&old);
    traffic->sample_caches[found->place] = (struct sample_cache){0};
    vehicle->known.count = 0;
    kerb_lane_plan_with(traffic, found->place, required);
    look_again(traffic, found->place);
    return true;
}

const struct kerb_control_calls kerb_lanes_control = {locate,    hold_trips, set_desired_speed,
                                                      set_limit, alert,      reroute};
