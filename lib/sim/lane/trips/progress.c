/* Catches a vehicle's occupancies up with its odometer: lanes reached and left, changes finished,
 * arrivals. */
#include "sim/lane/trips/progress.h"
#include "sim/lane/driving/lane_plan.h"
#include "sim/lane/junctions/foe_vehicles.h"
#include "sim/lane/poses/trailers.h"
#include "sim/lane/state/fleet.h"
#include "sim/lane/state/partition_tree.h"
#include "sim/lane/state/queues.h"
#include "sim/lane/trips/gates.h"

static inline void leave_first(struct partition *partition, struct vehicle *vehicle)
{
    uint32_t first = vehicle->first;
    struct occupancy *occupancy = occupancy_at(partition->traffic, first);
    if (vehicle->size == KERB_LONG)
        kerb_trailer_leave(partition->traffic, vehicle, occupancy);
    vehicle->first = occupancy->next;
    if (occupancy->uses_connection)
        quit_connection(partition->traffic, occupancy);
    kerb_queue_leave(partition, first);
}

static void finish_change(struct partition *partition, struct vehicle *vehicle)
{
    kerb_queue_leave(partition, vehicle->shadow);
    vehicle->shadow = KERB_NONE;
}

static void arrive(struct kerb_lane_engine *traffic, uint32_t slot, double overshoot)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    double time = traffic->core->now -
                  kerb_min(overshoot / kerb_max(speed_of(traffic, slot), 1e-3), traffic->core->settings.step);
    kerb_trip_arrive(traffic->core, vehicle->trip, time, travelled_by(traffic, slot) - overshoot);
}

void kerb_progress_remove(struct partition *partition, uint32_t slot)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    kerb_component_move(&traffic->junctions->components, transit_of(vehicle, occupancy->lane, KERB_NONE));
    traffic->running--;
    if (vehicle->shadow != KERB_NONE)
        finish_change(partition, vehicle);
    while (vehicle->first != KERB_NONE)
        leave_first(partition, vehicle);
    kerb_waits_prune(partition, vehicle, odometer_of(traffic, slot) - FAR_TICKS);
    kerb_fleet_remove(traffic, slot);
}

/* Nothing wakes a vehicle as it comes to a link, so it is taken to have driven freely since. */
void kerb_progress_note(struct kerb_lane_engine *traffic, uint32_t slot)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    uint32_t index = occupancy_under(traffic, slot);
    if (index == vehicle->occupancy)
        return;
    vehicle->occupancy = index;
    vehicle->entered = traffic->core->now + distance_to(traffic, slot, occupancy_at(traffic, index)->start) /
                                                greater(vehicle->road_speed, speed_of(traffic, slot));
    vehicle->travelled -= distance_to(traffic, slot, vehicle->travelled_at);
    vehicle->travelled_at = odometer_of(traffic, slot);
}

enum outcome kerb_progress_update(struct partition *partition, uint32_t slot)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    if (vehicle->shadow != KERB_NONE && has_reached(traffic, slot, vehicle->change_to))
        finish_change(partition, vehicle);
    kerb_progress_note(traffic, slot);
    while (vehicle->first != vehicle->occupancy &&
           has_reached(traffic, slot, clearing_of(occupancy_at(traffic, vehicle->first))))
        leave_first(partition, vehicle);
    struct occupancy *occupancy = occupancy_at(traffic, vehicle->occupancy);
    if (occupancy->uses_connection) {
        struct kerb_stretch storage = storage_at(traffic, occupancy);
        if (!kerb_stretch_is_empty(storage) && position_of(traffic, occupancy) >= storage.from)
            quit_connection(traffic, occupancy);
    }
    if (vehicle->waits != KERB_NONE)
        kerb_waits_prune(partition, vehicle, odometer_of(traffic, slot) + FAR_TICKS);
    if (!occupancy->final || !has_reached(traffic, slot, occupancy->line) ||
        traffic->core->trips.departed.items[vehicle->trip] == traffic->core->now)
        return DONE;
    if (!partition->is_root)
        return DEFERRED;
    if (kerb_goal_position(traffic, occupancy) == gate_of(traffic, occupancy->lane))
        kerb_gate_pass(traffic, slot);
    else
        arrive(traffic, slot, -distance_to(traffic, slot, occupancy->line));
    kerb_progress_remove(partition, slot);
    return REFUSED;
}
