/* A driver who will not cross the line before the red stops there, and gives up the reservation, as do all
 * behind. That cannot be done where someone has been let into the lane on the strength of it, nor in the
 * middle of a passage. The driver then stops all the same, and keeps the reservation for the next green. */
#include "sim/lane/junctions/lights.h"
#include "sim/lane/driving/lane_plan.h"
#include "sim/lane/driving/speeds.h"
#include "sim/lane/junctions/foe_vehicles.h"
#include "sim/lane/state/queues.h"

#include <stdlib.h>

static const double clearing_time = 3.5; /* s of red in which one whose nose is over the line drives on */

bool kerb_lights_create(struct kerb_lane_engine *traffic)
{
    const struct kerb_network *network = traffic->network;
    uint32_t *signals;
    if (!KERB_ALLOCATE(signals, network->connections.count))
        return false;
    for (uint32_t i = 0; i < network->connections.count; i++)
        signals[i] = network->connections.items[i].signal;
    bool ok =
        kerb_groups_build(&traffic->signalled, signals, network->connections.count, network->signal_count);
    free(signals);
    return ok;
}

static void show_to_users(struct kerb_lane_engine *traffic, uint32_t connection)
{
    if (connection_at(traffic, connection)->users == 0 &&
        connection_at(traffic, connection)->bit != KERB_FAR_FOE)
        return;
    for (uint32_t index = lane_at(traffic, connection_at(traffic, connection)->to_lane)->tail;
         index != KERB_NONE && position_of(traffic, occupancy_at(traffic, index)) < 0;
         index = occupancy_at(traffic, index)->ahead) {
        uint32_t slot = occupancy_at(traffic, index)->vehicle;
        if (occupancy_at(traffic, index)->connection != connection)
            continue;
        traffic->vehicles[slot].halts |= HALT_UNSURE;
        MOTION_OF(traffic, slot, look_ahead_step) = traffic->core->steps;
    }
}

void kerb_lights_show(struct kerb_lane_engine *traffic)
{
    const struct kerb_signals *signals = &traffic->junctions->signals;
    const struct kerb_groups *groups = &traffic->signalled;
    for (const uint32_t *signal = signals->ended; signal < signals->ended + signals->ended_count; signal++)
        for (uint32_t i = groups->first[*signal]; i < groups->first[*signal + 1]; i++)
            show_to_users(traffic, groups->members[i]);
}

/* The reading at which a driver waits for the light at the end of an occupancy's lane. */
static uint32_t line_of(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy)
{
    struct kerb_stretch storage = storage_at(traffic, occupancy);
    return kerb_stretch_is_empty(storage) ? occupancy->end - occupancy->half_length
                                          : occupancy->origin + ticks_of(storage.to);
}

static bool can_stop_at(const struct kerb_lane_engine *traffic, uint32_t slot, uint32_t reading)
{
    return can_stop_within(traffic, slot, distance_to(traffic, slot, reading));
}

/* Whether a driver will be over the line within so much amber, and soon after that in the junction. */
static bool beats_the_red(const struct kerb_lane_engine *traffic, const struct occupancy *before,
                          double seconds)
{
    uint32_t slot = before->vehicle;
    double speed = speed_of(traffic, slot);
    double in_hand = seconds - traffic->core->settings.step;
    return distance_to(traffic, slot, line_of(traffic, before)) < KERB_AT_THE_LINE + speed * in_hand &&
           kerb_travel_time(traffic, slot, distance_to(traffic, slot, before->end), kerb_max(speed, CRAWL)) <
               in_hand + clearing_time;
}

/* Whether the driver stops for a light that is not green, and if so where. */
static bool find_stop(const struct kerb_lane_engine *traffic, const struct occupancy *before, uint32_t signal,
                      uint32_t *stop)
{
    const struct kerb_signals *signals = &traffic->junctions->signals;
    uint32_t slot = before->vehicle;
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    *stop = line_of(traffic, before);
    if (vehicle->halts & HALT_RED && (int32_t)(vehicle->red_at - *stop) >= 0 &&
        (int32_t)(vehicle->red_at - before->end) < 0) {
        *stop = vehicle->red_at;
        return true;
    }
    bool amber = kerb_signal_colour(signals, signal) == KERB_COLOUR_AMBER;
    if (amber && beats_the_red(traffic, before, kerb_signal_amber_left(signals, signal)))
        return false;
    if (can_stop_at(traffic, slot, *stop))
        return true;
    *stop = before->end - 1;
    return !amber && signals->now - signals->signals[signal].since >= clearing_time &&
           can_stop_at(traffic, slot, *stop);
}

/* How far along its lane those ahead of an occupancy are sure to leave it clear, m. */
static double rear_ahead(const struct kerb_lane_engine *traffic, const struct occupancy *own)
{
    double rear = INFINITY;
    double between = 0; /* m that a queue of those who are nearer takes */
    for (uint32_t index = own->ahead; index != KERB_NONE; index = occupancy_at(traffic, index)->ahead) {
        const struct occupancy *other = occupancy_at(traffic, index);
        const struct vehicle *vehicle = &traffic->vehicles[other->vehicle];
        if (vehicle->halts & HALT_STANDING)
            rear = kerb_min(rear, metres_between(other->origin, halt_reading(vehicle)) -
                                      vehicle->half_length - between);
        between += 2 * vehicle->half_length + vehicle->standing_gap;
    }
    return rear;
}

/* Whether all in a lane, from an occupancy back, can wait within their storage. */
static bool may_all_stay(const struct kerb_lane_engine *traffic, uint32_t first)
{
    double rear = rear_ahead(traffic, occupancy_at(traffic, first));
    for (uint32_t index = first; index != KERB_NONE; index = occupancy_at(traffic, index)->behind) {
        const struct occupancy *occupancy = occupancy_at(traffic, index);
        const struct vehicle *vehicle = &traffic->vehicles[occupancy->vehicle];
        struct kerb_stretch storage = storage_at(traffic, occupancy);
        double position = position_of(traffic, occupancy);
        double reached = kerb_min(rear - vehicle->standing_gap - vehicle->half_length, storage.to);
        if (kerb_stretch_is_empty(storage) ||
            (position < storage.from && reached < kerb_min(storage.from + ROOM_MARGIN, storage.to)) ||
            (occupancy->leaves && (vehicle->shadow != KERB_NONE ||
                                   !can_stop_at(traffic, occupancy->vehicle, line_of(traffic, occupancy)))))
            return false;
        rear = kerb_max(reached, position) - vehicle->half_length;
    }
    return true;
}

/* Gives up all that a vehicle has reserved beyond an occupancy. */
static void withdraw(struct partition *partition, uint32_t kept)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    struct occupancy *own = occupancy_at(traffic, kept);
    uint32_t slot = own->vehicle;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    kerb_component_move(&traffic->junctions->components,
                        transit_of(vehicle, occupancy_at(traffic, vehicle->last)->lane, own->lane));
    while (own->next != KERB_NONE) {
        uint32_t index = own->next;
        own->next = occupancy_at(traffic, index)->next;
        if (occupancy_at(traffic, index)->uses_connection)
            quit_connection(traffic, occupancy_at(traffic, index));
        kerb_queue_leave(partition, index);
    }
    own->leaves = false;
    own->line = line_of(traffic, own);
    lane_at(traffic, own->lane)->leavers--;
    vehicle->last = kept;
    vehicle->halts &= HALT_UNSURE;
    vehicle->withdrawals++;
    vehicle->withdrawn_from = own->origin + ticks_of(storage_at(traffic, own).from);
    kerb_waits_prune(partition, vehicle, vehicle->withdrawn_from);
    traffic->sample_caches[slot] = (struct sample_cache){0};
    kerb_lane_plan_with(traffic, slot, (struct required_changes){0});
    kerb_speeds_read(traffic, slot);
    wake(partition, slot);
}

static enum outcome stop_for(struct partition *partition, uint32_t before, uint32_t signal, uint32_t stop,
                             uint32_t entry)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    struct vehicle *vehicle = &traffic->vehicles[occupancy_at(traffic, before)->vehicle];
    if (!partition->is_root)
        return DEFERRED;
    if (entry != KERB_NONE && may_all_stay(traffic, entry)) {
        for (uint32_t index = entry; index != KERB_NONE; index = occupancy_at(traffic, index)->behind)
            if (occupancy_at(traffic, index)->leaves)
                withdraw(partition, index);
        return DONE;
    }
    vehicle->halts |= HALT_RED;
    vehicle->red_at = stop;
    kerb_signal_call(&traffic->junctions->signals, signal, traffic->core->settings.step);
    return DONE;
}

enum outcome kerb_lights_heed(struct partition *partition, uint32_t slot)
{
    const struct kerb_lane_engine *traffic = partition->traffic;
    struct vehicle *vehicle = &partition->traffic->vehicles[slot];
    bool unsure = false;
    uint32_t entry = KERB_NONE; /* the occupancy from which the passage starts */
    for (uint32_t index = occupancy_under(traffic, slot); index != vehicle->last;
         index = occupancy_at(traffic, index)->next) {
        const struct occupancy *before = occupancy_at(traffic, index);
        uint32_t signal =
            traffic->network->connections.items[occupancy_at(traffic, before->next)->connection].signal;
        entry = kerb_stretch_is_empty(storage_at(traffic, before)) ? entry : index;
        if (signal == KERB_NONE ||
            kerb_signal_colour(&traffic->junctions->signals, signal) == KERB_COLOUR_GREEN)
            continue;
        uint32_t stop;
        if (find_stop(traffic, before, signal, &stop))
            return stop_for(partition, index, signal, stop,
                            entry == index || !vehicle->weary ? entry : KERB_NONE);
        unsure = true;
    }
    vehicle->halts = (uint8_t)((vehicle->halts & HALT_INSIDE) | (unsure ? HALT_UNSURE : 0));
    return DONE;
}
