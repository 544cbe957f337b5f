/* The boundary between shared streets and lanes, and the trips that start and end within. A vehicle in a lane
 * can always stop short of the open ground and of whoever passed the gate before it. One that is about to
 * rejoin stops short of the lane's hindmost, and nobody sets off or changes lane into its way. */
#include "sim/space/street/state.h"

#include <stdlib.h>

static const double ground_margin = 0.7; /* m short of the open ground at which vehicles in lanes can stop */
static const double leader_credit = 1.5; /* m of a leader's stopping distance that its follower counts on */
static const double guard_from = 30; /* m before its gate from which a vehicle keeps its place in the lane */
static const double entry_headway = 2.5; /* s ahead of a vehicle in which nobody sets off */
static const double spare_lock = 1.5;    /* times the curvature of the tightest turn */

static double tightest_turn(const struct kerb_network *network, const struct kerb_shape *shape)
{
    double curvature = 0;
    const struct kerb_station *stations = network->stations.items + shape->first_station;
    for (uint32_t i = 1; i < shape->station_count; i++)
        curvature = kerb_max(curvature, fabsf(stations[i].heading - stations[i - 1].heading) /
                                            (stations[i].position - stations[i - 1].position));
    return curvature;
}

static void fit_models(struct kerb_streets *streets, const struct kerb_space_model *model)
{
    const struct kerb_network *network = streets->network;
    double curvature = 0;
    for (uint32_t i = 0; i < network->lanes.count; i++) {
        const struct kerb_lane *lane = &network->lanes.items[i];
        if (!kerb_shared_link_of(network, lane->link))
            continue;
        curvature = kerb_max(curvature, tightest_turn(network, &lane->shape));
        for (uint32_t k = lane->first_connection; k < lane->first_connection + lane->connection_count; k++)
            curvature = kerb_max(curvature, tightest_turn(network, &network->connections.items[k].shape));
    }
    for (uint32_t type = 0; type < streets->core->demand->types.count; type++) {
        struct steering *own = &streets->steerings[type];
        *own = (struct steering){*streets->core->parameters, *model};
        double lock =
            atan(spare_lock * curvature * streets->core->demand->types.items[type].length) / KERB_DEGREES(1);
        own->parameters.area.motor.lock = kerb_max(own->parameters.area.motor.lock, lock);
        own->parameters.area.bicycle.lock = kerb_max(own->parameters.area.bicycle.lock, lock);
        own->model.parameters = &own->parameters;
    }
}

struct kerb_streets *kerb_streets_create(struct kerb_junctions *junctions,
                                         const struct kerb_space_model *model)
{
    struct kerb_streets *streets = NULL;
    if (!KERB_ALLOCATE(streets, 1))
        return NULL;
    *streets = (struct kerb_streets){junctions->core, junctions, .network = junctions->core->network};
    if (!KERB_ALLOCATE(streets->steerings, streets->core->demand->types.count)) {
        free(streets);
        return NULL;
    }
    fit_models(streets, model);
    return streets;
}

void kerb_streets_archive(struct kerb_streets *streets, struct kerb_archive *archive)
{
    for (uint32_t i = 0; kerb_is_loading(archive) && i < streets->vehicles.count; i++)
        kerb_street_vehicle_free(&streets->vehicles.items[i]);
    KERB_ARCHIVE_ARRAY(archive, streets->vehicles);
    for (uint32_t i = 0; i < streets->vehicles.count; i++) {
        struct vehicle *vehicle = &streets->vehicles.items[i];
        KERB_ARCHIVE_OWNED_ARRAY(archive, vehicle->course);
        KERB_ARCHIVE_OWNED_ARRAY(archive, vehicle->segments);
        kerb_itinerary_archive(streets->core, &vehicle->traveller.itinerary, archive);
        vehicle->driver.course = &vehicle->course;
        vehicle->driver.hinderer = NULL;
    }
}

void kerb_streets_free(struct kerb_streets *streets)
{
    if (!streets)
        return;
    for (uint32_t i = 0; i < streets->vehicles.count; i++)
        kerb_street_vehicle_free(&streets->vehicles.items[i]);
    void *arrays[] = {streets->steerings,
                      streets->vehicles.items,
                      streets->sightings.items,
                      streets->near_vehicles.items,
                      streets->passers.items,
                      streets->near_walkers.items,
                      streets};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
}

/* True if it is no longer in the street. */
static bool see_off(struct kerb_streets *streets, struct vehicle *vehicle)
{
    struct kerb_core *core = streets->core;
    uint32_t last = vehicle->segments.count - 1;
    if (vehicle->driver.position < vehicle->end || vehicle->reserved < last)
        return false;
    struct kerb_traveller traveller = {vehicle->traveller.itinerary,
                                       vehicle->traveller.leg + last / 2,
                                       segment_at(vehicle, last)->shape,
                                       position_on(vehicle, last),
                                       vehicle->driver.speed,
                                       vehicle->traveller.travelled};
    if (vehicle->arrives)
        kerb_trip_arrive(core, traveller.itinerary.trip, core->now, traveller.travelled);
    else if (kerb_hand_to(core, KERB_LANES, &traveller))
        vehicle->traveller.itinerary.leg_capacity = 0;
    else
        return false;
    kerb_component_move(&streets->junctions->components, transit_of(vehicle, traveller.lane, KERB_NONE));
    kerb_road_reopen(core, vehicle->guard);
    core->tally.street_visits++;
    return true;
}

void kerb_streets_hand_over(struct kerb_streets *streets)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < streets->vehicles.count; i++) {
        if (!streets->failed && see_off(streets, &streets->vehicles.items[i]))
            kerb_street_vehicle_free(&streets->vehicles.items[i]);
        else if (kept++ != i)
            streets->vehicles.items[kept - 1] = streets->vehicles.items[i];
    }
    streets->vehicles.count = kept;
}

bool kerb_streets_take(struct kerb_streets *streets, const struct kerb_traveller *traveller)
{
    struct vehicle vehicle = kerb_street_vehicle_of(streets, traveller);
    return kerb_street_vehicle_add(streets, &vehicle);
}

/* The rear of the hindmost vehicle in a lane that leads out of the street, m; or INFINITY. */
static double hindmost_on(const struct kerb_streets *streets, uint32_t lane)
{
    return kerb_room_in(streets->core, KERB_LANES, lane).limit + KERB_LEAST_GAP;
}

static bool is_in_the_way(const struct kerb_streets *streets, const struct vehicle *newcomer)
{
    struct kerb_outline own = newcomer->driver.presence.claim;
    own.half_length += KERB_LEAST_GAP;
    for (uint32_t i = 0; i < streets->vehicles.count; i++) {
        const struct vehicle *other = &streets->vehicles.items[i];
        if (kerb_outlines_meet(&own, &other->driver.presence.claim, 0.1))
            return true;
        for (uint32_t segment = other->segment; segment <= other->reserved; segment++) {
            double behind = newcomer->driver.position - position_on(other, segment);
            double room =
                own.half_length + half_length_of(other) + QUEUE_GAP + entry_headway * other->driver.speed;
            if (segment_at(other, segment)->shape == newcomer->traveller.lane && behind > 0 &&
                (segment < other->reserved || behind < room))
                return true;
        }
    }
    for (uint32_t i = 0; i < streets->passers.count; i++)
        if (kerb_outline_near(&own, streets->passers.items[i].at,
                              2 * streets->core->parameters->area.walker.radius))
            return true;
    return false;
}

/* Whether it would stand too near a vehicle in the lane, ahead or behind. */
static bool is_cut_off(const struct kerb_streets *streets, const struct vehicle *vehicle)
{
    uint32_t lane = vehicle->traveller.lane;
    double position = vehicle->driver.position;
    float clear = (float)(half_length_of(vehicle) + KERB_LARGE_LENGTH / 2 + kerb_extra_apron(streets->core) +
                          QUEUE_GAP);
    if (position < kerb_lane_unshared(streets->network, lane).from)
        return hindmost_on(streets, lane) < position + half_length_of(vehicle) + QUEUE_GAP;
    const struct kerb_link *link = &streets->network->links.items[streets->network->lanes.items[lane].link];
    struct kerb_stretch around = {(float)position - clear, (float)position + clear};
    for (uint32_t i = link->first_lane; i < link->first_lane + link->lane_count; i++) {
        struct kerb_threat threat =
            kerb_road_threat(streets->core, &(struct kerb_closure){i, {around, around, around}});
        if (around.from < streets->core->gates[KERB_LANES].positions[i] &&
            (threat.sudden || threat.unstoppable))
            return true;
    }
    return false;
}

/* Where a size of vehicle can set off on a lane. A small one may have no room to leave for others. */
static struct kerb_stretch starting_storage(const struct kerb_streets *streets, enum kerb_size size,
                                            uint32_t lane)
{
    struct kerb_stretch storage = storage_for(streets, size, lane);
    return kerb_stretch_is_empty(storage) ? kerb_storage(streets->core, lane, size, size) : storage;
}

bool kerb_streets_insert(struct kerb_streets *streets, uint32_t number, const struct kerb_walkers *walkers)
{
    const struct kerb_trip *trip = &streets->core->demand->trips.items[number];
    const struct kerb_link *link = &streets->network->links.items[trip->start.link];
    enum kerb_size size = kerb_trip_size(streets->core->demand, trip);
    struct kerb_traveller traveller = {kerb_itinerary_of(streets->core, number), .lane = trip->lane,
                                       .position = trip->start.position};
    if (streets->failed)
        return false;
    if (trip->form != KERB_TRIP_PLACED) {
        unsigned lanes = kerb_lanes_to_start_in(streets->core, number) & kerb_all_lanes(link->lane_count);
        do {
            traveller.lane = link->first_lane + (uint32_t)__builtin_ctz(lanes);
            lanes &= lanes - 1;
        } while (lanes && kerb_stretch_is_empty(starting_storage(streets, size, traveller.lane)));
        struct kerb_stretch storage = starting_storage(streets, size, traveller.lane);
        traveller.position = kerb_clamp(
            kerb_lane_abreast(streets->network, link->first_lane, traveller.position, traveller.lane),
            storage.from, storage.to);
    }
    struct vehicle vehicle = kerb_street_vehicle_of(streets, &traveller);
    /* Those who are already on the road come first, so only half of a lane's room is for setting off. */
    struct kerb_stretch storage = starting_storage(streets, size, traveller.lane);
    if (!kerb_turns_have_room(streets, &vehicle, traveller.lane, (storage.from + storage.to) / 2) ||
        is_cut_off(streets, &vehicle))
        return false;
    struct kerb_box box = KERB_EMPTY_BOX;
    kerb_box_include(&box, vehicle.driver.presence.body.outline.at, KERB_LARGE_LENGTH);
    kerb_streets_look(streets, walkers, box);
    if (is_in_the_way(streets, &vehicle) ||
        !kerb_got_memory(streets->core, kerb_street_vehicle_add(streets, &vehicle)))
        return false;
    kerb_trip_depart(streets->core, number, streets->core->now);
    return true;
}

/* All the lanes of a link wait for the hindmost on any, so that nobody changes lane into one. */
struct kerb_room kerb_streets_room(const struct kerb_streets *streets, uint32_t gated)
{
    const float *gates = streets->core->gates[KERB_LANES].positions;
    double beyond = KERB_APRON + kerb_extra_apron(streets->core) - ground_margin;
    for (uint32_t i = 0; i < streets->vehicles.count; i++) {
        const struct vehicle *vehicle = &streets->vehicles.items[i];
        uint32_t lane = vehicle->traveller.lane;
        if (streets->network->lanes.items[lane].link != streets->network->lanes.items[gated].link ||
            vehicle->traveller.position < kerb_lane_unshared(streets->network, lane).from)
            continue;
        double stopping = vehicle->driver.speed * vehicle->driver.speed / (2 * KERB_HARDEST_BRAKING);
        beyond = kerb_min(beyond, position_on(vehicle, 0) - gates[lane] - half_length_of(vehicle) -
                                      KERB_LEAST_GAP + kerb_min(stopping, leader_credit));
    }
    return (struct kerb_room){gates[gated] + beyond, 0};
}

static void prepare_to_rejoin(struct kerb_streets *streets, struct vehicle *vehicle)
{
    const struct segment *last = segment_at(vehicle, vehicle->segments.count - 1);
    float gate = kerb_lane_unshared(streets->network, last->shape).from;
    vehicle->limit = INFINITY;
    if (!isfinite(gate) || (vehicle->segments.count == 1 && vehicle->traveller.position >= gate))
        return;
    vehicle->limit = last->origin + hindmost_on(streets, last->shape);
    /* A vehicle that is in a closure when it rejoins is not stopped by it. */
    struct kerb_stretch place = {gate - 1, gate + (float)KERB_RUN_OUT};
    if (vehicle->guard == KERB_NONE && vehicle->reserved + 1 == vehicle->segments.count &&
        last->origin + gate - vehicle->driver.position < guard_from)
        vehicle->guard =
            kerb_road_close(streets->core, &(struct kerb_closure){last->shape, {place, place, place}});
}

void kerb_streets_plan(struct kerb_streets *streets)
{
    for (uint32_t i = 0; i < streets->vehicles.count && !streets->failed; i++) {
        kerb_turns_escape(streets, &streets->vehicles.items[i]);
        if (!streets->failed)
            prepare_to_rejoin(streets, &streets->vehicles.items[i]);
    }
    kerb_got_memory(streets->core, !streets->failed);
}

const struct kerb_sighting *kerb_streets_sightings(struct kerb_streets *streets, uint32_t *count)
{
    streets->sightings.count = 0;
    for (uint32_t i = 0; i < streets->vehicles.count; i++)
        streets->failed |= !KERB_PUSH(
            streets->sightings, (struct kerb_sighting){&streets->vehicles.items[i].driver.presence, false});
    *count = streets->sightings.count;
    return streets->sightings.items;
}
