/* Catches a vehicle's places up with its odometer: lanes reached and left, changes finished, arrivals. */
#include "sim/lane/stages.h"

double kerb_goal_position(const struct kerb_traffic *traffic, const struct place *place)
{
    const struct vehicle *vehicle = &traffic->vehicles[place->vehicle];
    double gate = gate_of(traffic, place->lane);
    if (!kerb_is_last_leg(&vehicle->route, place->leg))
        return gate;
    struct kerb_stretch hold = hold_at(traffic, place);
    /* Among its own size, what lies beyond that hold is swept by the paths out, for which it has no grant. */
    if (kerb_stretch_is_empty(hold))
        hold = hold_within(traffic, place->lane, vehicle->size, NO_MARGINS);
    uint32_t kerbside = kerbside_of(traffic, place->lane);
    double position = vehicle->route.wanders
                          ? lane_at(traffic, place->lane)->length
                          : traffic->core->demand->trips.items[vehicle->trip].goal.position;
    if (!vehicle->route.wanders && place->lane != kerbside)
        position = kerb_lane_abreast(traffic->network, kerbside, position, place->lane);
    return kerb_min(kerb_stretch_is_empty(hold) ? position : kerb_clamp(position, hold.from, hold.to), gate);
}

static inline void quit_path(struct kerb_traffic *traffic, struct place *place)
{
    struct path *path = path_at(traffic, place->path);
    place->uses_path = false;
    traffic->roads.junctions[place->junction].taken &= ~((uint64_t)(--path->users == 0) << path->bit);
}

static inline void leave_first(struct zone *zone, struct vehicle *vehicle)
{
    uint32_t first = vehicle->first;
    struct place *place = place_at(zone->traffic, first);
    if (vehicle->size == KERB_LONG)
        kerb_trailer_leave(zone->traffic, vehicle, place);
    vehicle->first = place->next;
    if (place->uses_path)
        quit_path(zone->traffic, place);
    kerb_queue_leave(zone, first);
}

static void finish_change(struct zone *zone, struct vehicle *vehicle)
{
    kerb_queue_leave(zone, vehicle->ghost);
    vehicle->ghost = KERB_NONE;
}

static void arrive(struct kerb_traffic *traffic, uint32_t slot, double travelled, double overshoot)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    double time = traffic->core->now -
                  kerb_min(overshoot / kerb_max(speed_of(traffic, slot), 1e-3), traffic->core->settings.step);
    kerb_trip_arrive(traffic->core, vehicle->trip, time, travelled - overshoot);
}

static void leave_the_road(struct zone *zone, uint32_t slot)
{
    struct kerb_traffic *traffic = zone->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct place *place = place_at(traffic, vehicle->last);
    double travelled = vehicle->travelled - distance_to(traffic, slot, vehicle->travelled_at);
    if (kerb_goal_position(traffic, place) == gate_of(traffic, place->lane))
        kerb_gate_pass(traffic, slot, travelled);
    else
        arrive(traffic, slot, travelled, -distance_to(traffic, slot, place->line));
    kerb_district_move(&traffic->junctions->districts, transit_of(vehicle, place->lane, KERB_NONE));
    traffic->running--;
    if (vehicle->ghost != KERB_NONE)
        finish_change(zone, vehicle);
    while (vehicle->first != KERB_NONE)
        leave_first(zone, vehicle);
    kerb_waits_prune(zone, vehicle, true);
    kerb_fleet_remove(traffic, slot);
}

/* Nothing wakes a vehicle as it comes to a link, so it is taken to have driven freely since. */
void kerb_progress_note(struct kerb_traffic *traffic, uint32_t slot)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    uint32_t index = place_under(traffic, slot);
    if (index == vehicle->place)
        return;
    vehicle->place = index;
    vehicle->entered = traffic->core->now + distance_to(traffic, slot, place_at(traffic, index)->start) /
                                                greater(vehicle->road_speed, speed_of(traffic, slot));
    vehicle->travelled -= distance_to(traffic, slot, vehicle->travelled_at);
    vehicle->travelled_at = odometer_of(traffic, slot);
}

enum verdict kerb_progress_update(struct zone *zone, uint32_t slot)
{
    struct kerb_traffic *traffic = zone->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    if (vehicle->ghost != KERB_NONE && has_reached(traffic, slot, vehicle->change_to))
        finish_change(zone, vehicle);
    kerb_progress_note(traffic, slot);
    while (vehicle->first != vehicle->place &&
           has_reached(traffic, slot, clearing_of(place_at(traffic, vehicle->first))))
        leave_first(zone, vehicle);
    struct place *place = place_at(traffic, vehicle->place);
    if (place->uses_path) {
        struct kerb_stretch hold = hold_at(traffic, place);
        if (!kerb_stretch_is_empty(hold) && position_of(traffic, place) >= hold.from)
            quit_path(traffic, place);
    }
    if (vehicle->waits != KERB_NONE)
        kerb_waits_prune(zone, vehicle, false);
    if (!place->final || !has_reached(traffic, slot, place->line) ||
        traffic->core->trips.departed.items[vehicle->trip] == traffic->core->now)
        return DONE;
    if (!zone->whole)
        return REFERRED;
    leave_the_road(zone, slot);
    return REFUSED;
}
