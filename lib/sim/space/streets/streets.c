/* The boundary between shared streets and lanes, and the trips that start and end within. A vehicle in a lane
 * can always stop short of the open ground and of whoever passed the gate before it. One that is about to
 * rejoin stops short of the lane's hindmost, and nobody sets off or changes lane into its way. */
#include "sim/space/streets/passage.h"

#include <stdlib.h>

static const double ground_margin = 0.7; /* m short of the open ground at which vehicles in lanes can stop */
static const double leader_credit = 1.5; /* m of a leader's stopping distance that its follower counts on */
static const double guard_from = 30; /* m before its gate from which a vehicle keeps its place in the lane */
static const double entry_headway = 2.5; /* s ahead of a vehicle in which nobody sets off */

bool kerb_streets_prepare(struct kerb_space *space)
{
    return space->core->network->shared_links.count == 0 || kerb_obstacles_prepare(space);
}

/* It owns the vehicle, or frees it if memory ran out. */
static bool add(struct kerb_space *space, struct vehicle *vehicle)
{
    if (!space->failed && kerb_space_add_vehicle(space, vehicle))
        return true;
    kerb_vehicle_free(vehicle);
    return false;
}

/* True if it is no longer in the street. */
static bool see_off(struct kerb_space *space, struct vehicle *vehicle)
{
    struct kerb_core *core = space->core;
    uint32_t last = vehicle->street.segments.count - 1;
    if (vehicle->driver.position < vehicle->street.end || vehicle->street.reserved < last)
        return false;
    struct kerb_traveller traveller = {vehicle->street.traveller.itinerary,
                                       vehicle->street.traveller.leg + last / 2,
                                       segment_at(vehicle, last)->shape,
                                       position_on(vehicle, last),
                                       vehicle->driver.speed,
                                       vehicle->distance,
                                       kerb_street_vehicle_bend(vehicle, last)};
    if (vehicle->street.arrives)
        kerb_trip_arrive(core, traveller.itinerary.trip, core->now, traveller.travelled);
    else if (kerb_hand_to(core, KERB_LANES, &traveller))
        vehicle->street.traveller.itinerary.leg_capacity = 0;
    else
        return false;
    kerb_component_move(&space->junctions->components, transit_of(vehicle, traveller.lane, KERB_NONE));
    kerb_road_reopen(core, vehicle->street.guard);
    core->tally.street_visits++;
    return true;
}

void kerb_streets_hand_over(struct kerb_engine *engine)
{
    struct kerb_space *space = (struct kerb_space *)engine;
    for (struct vehicle *vehicle = next_in_street(space, NULL); vehicle && !space->failed;
         vehicle = next_in_street(space, vehicle))
        vehicle->gone = see_off(space, vehicle);
    kerb_space_remove_vehicles(space);
}

bool kerb_streets_take(struct kerb_engine *engine, const struct kerb_traveller *traveller)
{
    struct kerb_space *space = (struct kerb_space *)engine;
    struct vehicle vehicle = kerb_street_vehicle_of(space, traveller);
    double stopping = stopping_distance(&vehicle, KERB_HARDEST_BRAKING);
    kerb_street_vehicle_plan(space, &vehicle, traveller->position + stopping);
    kerb_component_move(&space->junctions->components, transit_of(&vehicle, KERB_NONE, traveller->lane));
    (void)add(space, &vehicle);
    return true;
}

/* The rear of the hindmost vehicle in a lane that leads out of the street, m; or INFINITY. */
static double hindmost_on(const struct kerb_space *space, uint32_t lane)
{
    return kerb_room_in(space->core, KERB_LANES, lane).limit + KERB_LEAST_GAP;
}

static bool is_in_the_way(const struct kerb_space *space, const struct vehicle *newcomer)
{
    struct kerb_outline own = newcomer->driver.presence.claim;
    own.half_length += KERB_LEAST_GAP;
    for (const struct vehicle *other = next_in_street(space, NULL); other;
         other = next_in_street(space, other)) {
        if (kerb_outlines_meet(&own, &other->driver.presence.claim, 0.1))
            return true;
        for (uint32_t segment = other->street.segment; segment <= other->street.reserved; segment++) {
            double behind = newcomer->driver.position - position_on(other, segment);
            double room = own.half_length + half_length_of(other) + QUEUE_GAP +
                          kerb_max(entry_headway * other->driver.speed,
                                   committed_position(other) - other->driver.position);
            if (segment_at(other, segment)->shape == newcomer->street.traveller.lane && behind > 0 &&
                (segment < other->street.reserved || behind < room))
                return true;
        }
    }
    for (uint32_t i = 0; i < space->pedestrians.count; i++)
        if (kerb_outline_near(&own, space->pedestrians.items[i].walker.at,
                              2 * space->core->parameters->area.walker.radius))
            return true;
    return false;
}

/* Whether it would stand too near a vehicle in the lane, ahead or behind. */
static bool is_cut_off(const struct kerb_space *space, const struct vehicle *vehicle)
{
    uint32_t lane = vehicle->street.traveller.lane;
    double position = vehicle->driver.position;
    float clear =
        (float)(half_length_of(vehicle) + KERB_LARGE_LENGTH / 2 + kerb_extra_apron(space->core) + QUEUE_GAP);
    if (position < kerb_lane_unshared(space->core->network, lane).from)
        return hindmost_on(space, lane) < position + half_length_of(vehicle) + QUEUE_GAP;
    const struct kerb_link *link =
        &space->core->network->links.items[space->core->network->lanes.items[lane].link];
    struct kerb_stretch around = {(float)position - clear, (float)position + clear};
    for (uint32_t i = link->first_lane; i < link->first_lane + link->lane_count; i++) {
        struct kerb_threat threat =
            kerb_road_threat(space->core, &(struct kerb_closure){i, {around, around, around}});
        if (kerb_closures_near(&space->core->closures, i, around.from, around.to))
            return true;
        if (around.from < space->core->gates[KERB_LANES].positions[i] &&
            (threat.sudden || threat.unstoppable))
            return true;
    }
    return false;
}

/* Where a size of vehicle can set off on a lane. A small one may have no room to leave for others. */
static struct kerb_stretch starting_storage(const struct kerb_space *space, enum kerb_size size,
                                            uint32_t lane)
{
    struct kerb_stretch storage = storage_for(space, size, lane);
    return kerb_stretch_is_empty(storage) ? kerb_storage(space->core, lane, size, size) : storage;
}

bool kerb_streets_insert(struct kerb_space *space, uint32_t number)
{
    const struct kerb_trip *trip = &space->core->demand->trips.items[number];
    const struct kerb_link *link = &space->core->network->links.items[trip->start.link];
    enum kerb_size size = kerb_trip_size(space->core->demand, trip);
    struct kerb_traveller traveller = {kerb_itinerary_of(space->core, number), .lane = trip->lane,
                                       .position = trip->start.position};
    if (trip->form != KERB_TRIP_PLACED) {
        unsigned lanes = kerb_lanes_to_start_in(space->core, number) & kerb_all_lanes(link->lane_count);
        do {
            traveller.lane = link->first_lane + (uint32_t)__builtin_ctz(lanes);
            lanes &= lanes - 1;
        } while (lanes && kerb_stretch_is_empty(starting_storage(space, size, traveller.lane)));
        struct kerb_stretch storage = starting_storage(space, size, traveller.lane);
        traveller.position = kerb_clamp(
            kerb_lane_abreast(space->core->network, link->first_lane, traveller.position, traveller.lane),
            storage.from, storage.to);
    }
    struct vehicle vehicle = kerb_street_vehicle_of(space, &traveller);
    /* Those who are already on the road come first, so only half of a lane's room is for setting off. */
    struct kerb_stretch storage = starting_storage(space, size, traveller.lane);
    if (!kerb_turns_have_room(space, &vehicle, traveller.lane, (storage.from + storage.to) / 2) ||
        is_cut_off(space, &vehicle) || is_in_the_way(space, &vehicle))
        return false;
    kerb_street_vehicle_plan(space, &vehicle,
                             trip->form == KERB_TRIP_PLACED ? traveller.position : -INFINITY);
    struct kerb_transit transit = transit_of(&vehicle, KERB_NONE, traveller.lane);
    if (space->failed || is_in_the_way(space, &vehicle) || kerb_reservations_cover(space, &vehicle) ||
        !kerb_turns_set_off(space, &vehicle)) {
        kerb_vehicle_free(&vehicle);
        return false;
    }
    kerb_component_move(&space->junctions->components, transit);
    if (!add(space, &vehicle))
        return false;
    kerb_trip_depart(space->core, number, space->core->now);
    return true;
}

struct kerb_room kerb_streets_room(const struct kerb_engine *engine, uint32_t gated)
{
    const struct kerb_space *space = (const struct kerb_space *)engine;
    const float *gates = space->core->gates[KERB_LANES].positions;
    double beyond =
        kerb_lane_unshared(space->core->network, gated).to + KERB_APRON - ground_margin - gates[gated];
    struct kerb_stretch storage = storage_for(space, KERB_SMALL, gated);
    if (!kerb_stretch_is_empty(storage))
        beyond = kerb_min(beyond, kerb_max(storage.to + KERB_SMALL_LENGTH / 2 - gates[gated],
                                           KERB_LONG_LENGTH / 2 + KERB_LEAST_GAP));
    for (const struct vehicle *vehicle = next_in_street(space, NULL); vehicle;
         vehicle = next_in_street(space, vehicle)) {
        if (vehicle->street.traveller.lane != gated ||
            vehicle->street.traveller.position < kerb_lane_unshared(space->core->network, gated).from)
            continue;
        double stopping = stopping_distance(vehicle, KERB_HARDEST_BRAKING);
        beyond = kerb_min(beyond, position_on(vehicle, 0) - gates[gated] - half_length_of(vehicle) -
                                      KERB_LEAST_GAP + kerb_min(stopping, leader_credit));
    }
    return (struct kerb_room){gates[gated] + beyond, 0};
}

struct kerb_threat kerb_streets_threat(struct kerb_engine *engine, const struct kerb_closure *closure)
{
    const struct kerb_space *space = (const struct kerb_space *)engine;
    struct kerb_threat threat = {.seconds = INFINITY};
    for (const struct vehicle *vehicle = next_in_street(space, NULL); vehicle;
         vehicle = next_in_street(space, vehicle)) {
        struct kerb_stretch stretch = closure->stretches[vehicle->street.size];
        double distance = stretch.from - vehicle->driver.position - SHORT_OF_CROSSING;
        if (closure->shape != vehicle->street.traveller.lane || !is_coming_in(space, vehicle) ||
            kerb_stretch_is_empty(stretch) || vehicle->driver.position > stretch.to)
            continue;
        threat = kerb_threats_joined(
            threat, (struct kerb_threat){
                        kerb_max(distance, 0) / kerb_max(vehicle->driver.speed, 0.01),
                        distance + SHORT_OF_CROSSING / 2 < stopping_distance(vehicle, KERB_EASY_BRAKING),
                        distance + SHORT_OF_CROSSING / 2 < stopping_distance(vehicle, KERB_HARDEST_BRAKING)});
    }
    return threat;
}

static void prepare_to_rejoin(struct kerb_space *space, struct vehicle *vehicle)
{
    const struct segment *last = segment_at(vehicle, vehicle->street.segments.count - 1);
    float gate = kerb_lane_unshared(space->core->network, last->shape).from;
    vehicle->street.limit = INFINITY;
    if (!isfinite(gate) ||
        (vehicle->street.segments.count == 1 && vehicle->street.traveller.position >= gate))
        return;
    vehicle->street.limit = last->origin + hindmost_on(space, last->shape);
    /* A vehicle that is in a closure when it rejoins is not stopped by it. */
    struct kerb_stretch place = {gate - 1, gate + (float)KERB_RUN_OUT};
    if (vehicle->street.guard == KERB_NONE &&
        vehicle->street.reserved + 1 == vehicle->street.segments.count &&
        last->origin + gate - vehicle->driver.position < guard_from)
        vehicle->street.guard =
            kerb_road_close(space->core, &(struct kerb_closure){last->shape, {place, place, place}});
}

void kerb_streets_plan(struct kerb_space *space)
{
    for (struct vehicle *vehicle = next_in_street(space, NULL); vehicle && !space->failed;
         vehicle = next_in_street(space, vehicle)) {
        kerb_turns_escape(space, vehicle);
        if (!space->failed)
            prepare_to_rejoin(space, vehicle);
    }
}
