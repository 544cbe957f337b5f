/* Hands vehicles to another engine at the exit gates, and takes them from it. */
#include "sim/lane/trips/gates.h"
#include "sim/lane/driving/closures.h"
#include "sim/lane/driving/look_ahead.h"
#include "sim/lane/driving/required_changes.h"
#include "sim/lane/junctions/clearance.h"
#include "sim/lane/poses/trailers.h"
#include "sim/lane/trips/departures.h"

static const double closure_margin = 0.1; /* m */

struct kerb_traveller kerb_traveller_of(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    return (struct kerb_traveller){vehicle->route,
                                   occupancy->leg,
                                   occupancy->lane,
                                   position_of(traffic, occupancy),
                                   speed_of(traffic, slot),
                                   travelled_by(traffic, slot),
                                   kerb_trailer_bend(traffic, vehicle)};
}

void kerb_gate_pass(struct kerb_lane_engine *traffic, uint32_t slot)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    struct kerb_traveller traveller = kerb_traveller_of(traffic, slot);
    if (kerb_got_memory(traffic->core, KERB_PUSH(traffic->leavers, traveller)))
        vehicle->route = (struct kerb_itinerary){0};
}

/* They had room, so they are refused only for want of memory. */
void kerb_lanes_hand_over(struct kerb_engine *engine)
{
    struct kerb_lane_engine *traffic = (struct kerb_lane_engine *)engine;
    struct kerb_core *core = traffic->core;
    for (uint32_t i = 0; i < traffic->leavers.count; i++) {
        struct kerb_traveller *leaver = &traffic->leavers.items[i];
        if (!kerb_got_memory(core, kerb_hand_to(core, core->gates[KERB_LANES].beyond[leaver->lane], leaver)))
            kerb_itinerary_free(&leaver->itinerary);
    }
    traffic->leavers.count = 0;
}

/* A limit that moves back suddenly makes drivers brake as hard as it takes. */
void kerb_gates_heed(struct kerb_lane_engine *traffic)
{
    const struct kerb_gates *gates = &traffic->core->gates[KERB_LANES];
    for (uint32_t i = 0; i < gates->lanes.count; i++) {
        uint32_t lane = gates->lanes.items[i];
        float limit = (float)kerb_room_beyond(traffic->core, KERB_LANES, lane).limit;
        if (traffic->limits[lane] != limit) {
            traffic->limits[lane] = limit;
            kerb_lanes_heed(&traffic->engine, lane);
        }
    }
}

struct kerb_room kerb_lanes_room(const struct kerb_engine *engine, uint32_t lane)
{
    const struct kerb_lane_engine *traffic = (const struct kerb_lane_engine *)engine;
    uint32_t tail = unless_gone(traffic, lane_at(traffic, lane)->tail);
    if (tail == KERB_NONE)
        return (struct kerb_room){INFINITY, 0};
    const struct occupancy *occupancy = occupancy_at(traffic, tail);
    return (struct kerb_room){position_of(traffic, occupancy) - half_length_of(occupancy) - KERB_LEAST_GAP,
                              speed_of(traffic, occupancy->vehicle)};
}

/* The most at which a vehicle can stop for its line, for a closure, and for the vehicle ahead. */
static double stoppable_speed(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                              const struct opening *opening, struct kerb_room room)
{
    float step = (float)traffic->core->settings.step;
    double closed =
        kerb_closures_beyond(&traffic->core->closures, opening->lane, vehicle->size, opening->position);
    double line = kerb_min(storage_within(traffic, opening->lane, vehicle->size, opening->margins).to,
                           closed - closure_margin);
    if (opening->required.count)
        line = kerb_min(line, kerb_required_stop(traffic, opening->lane, opening->required));
    double stop =
        kerb_min(line, room.limit - vehicle->half_length + room.speed * room.speed / (2 * EMERGENCY_BRAKING));
    return stopping_speed((float)(2 * FIRM_BRAKING * (stop - opening->position)), FIRM_BRAKING, step) +
           FIRM_BRAKING * step;
}

/* It joins behind all who are on the lane, no faster than is safe. */
bool kerb_lanes_take(struct kerb_engine *engine, const struct kerb_traveller *traveller)
{
    struct kerb_lane_engine *traffic = (struct kerb_lane_engine *)engine;
    const struct kerb_demand *demand = traffic->core->demand;
    const struct kerb_vehicle_parameters *body =
        kerb_trip_vehicle(demand, &demand->trips.items[traveller->itinerary.trip]);
    const struct lane *lane = lane_at(traffic, traveller->lane);
    struct kerb_room room = kerb_lanes_room(engine, traveller->lane);
    struct opening opening = {traveller->lane, lane->margins, traveller->position,
                              .neighbours = {lane->tail, KERB_NONE}};
    struct kerb_stretch storage =
        storage_within(traffic, opening.lane, kerb_vehicle_size(body), opening.margins);
    if (opening.margins != NO_MARGINS &&
        !(storage.from <= opening.position && opening.position <= storage.to)) {
        if (!kerb_clearance_waives(traffic, opening.lane, kerb_vehicle_size(body)))
            return false;
        opening.margins = NO_MARGINS;
    }
    if (opening.position + body->length / 2 > room.limit)
        return false;
    uint32_t slot = kerb_departure_admit(traffic, traveller);
    if (slot == KERB_NONE)
        return false;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    if (vehicle->route.lane_bound && !kerb_required_find(traffic, vehicle, opening.lane, traveller->leg,
                                                         opening.position, &opening.required)) {
        kerb_departure_refuse(traffic, slot);
        return false;
    }
    opening.leg = traveller->leg;
    opening.speed = kerb_min(traveller->speed, stoppable_speed(traffic, vehicle, &opening, room));
    kerb_itinerary_wander(traffic->core, &vehicle->route, opening.leg + KERB_LEGS_AHEAD);
    kerb_clearance_announce(traffic, vehicle, opening.leg);
    kerb_departure_occupy(traffic, slot, &opening);
    kerb_look_ahead_refresh(traffic, slot);
    return true;
}
