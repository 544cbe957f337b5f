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

static bool starts_in_street(const struct kerb_streets *streets, const struct kerb_trip *trip)
{
    if (trip->form == KERB_TRIP_UNROUTABLE)
        return false;
    uint32_t lane = trip->form == KERB_TRIP_PLACED
                        ? trip->lane
                        : streets->network->links.items[trip->start.link].first_lane;
    struct kerb_stretch unshared = kerb_lane_unshared(streets->network, lane);
    double position =
        trip->form == KERB_TRIP_INFLOW ? hold_for(streets, trip->kind, lane).from : trip->start.position;
    return position < unshared.from || position >= unshared.to;
}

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
        for (uint32_t k = lane->first_path; k < lane->first_path + lane->path_count; k++)
            curvature = kerb_max(curvature, tightest_turn(network, &network->paths.items[k].shape));
    }
    for (enum kerb_kind kind = KERB_CAR; kind < KERB_VEHICLE_KIND_COUNT; kind++) {
        struct kerb_parameters *own = &streets->parameters[kind];
        *own = *streets->scenario.parameters;
        double lock = atan(spare_lock * curvature * own->vehicles[kind].length) / KERB_DEGREES(1);
        own->area.motor.lock = kerb_max(own->area.motor.lock, lock);
        own->area.bicycle.lock = kerb_max(own->area.bicycle.lock, lock);
        streets->models[kind] = *model;
        streets->models[kind].parameters = own;
    }
}

struct kerb_streets *kerb_streets_create(const struct kerb_scenario *scenario,
                                         const struct kerb_space_model *model)
{
    struct kerb_streets *streets = NULL;
    if (!KERB_ALLOCATE(streets, 1))
        return NULL;
    streets->scenario = *scenario;
    streets->network = &scenario->world->network;
    streets->search = kerb_search_create(scenario->router);
    if (!streets->search || !KERB_ALLOCATE(streets->exit_gates, streets->network->lanes.count) ||
        !KERB_ALLOCATE(streets->in_lanes, scenario->demand->trips.count) || !kerb_turns_prepare(streets)) {
        kerb_streets_free(streets);
        return NULL;
    }
    for (uint32_t i = 0; i < streets->network->lanes.count; i++) {
        float gate = kerb_lane_unshared(streets->network, i).to;
        streets->exit_gates[i] = isfinite(gate) ? gate : INFINITY;
    }
    for (uint32_t i = 0; i < scenario->demand->trips.count; i++) {
        streets->in_lanes[i] = !starts_in_street(streets, &scenario->demand->trips.items[i]);
        streets->tally.waiting += !streets->in_lanes[i];
    }
    streets->territory = (struct kerb_territory){streets->exit_gates, streets->in_lanes};
    fit_models(streets, model);
    return streets;
}

void kerb_streets_free(struct kerb_streets *streets)
{
    if (!streets)
        return;
    for (uint32_t i = 0; i < streets->guests.count; i++)
        kerb_guest_free(&streets->guests.items[i]);
    kerb_search_free(streets->search);
    void *arrays[] = {streets->exit_gates,          streets->in_lanes,
                      streets->clashes.items,       streets->guests.items,
                      streets->due.items,           streets->sightings.items,
                      streets->near_vehicles.items, streets->passers.items,
                      streets->near_walkers.items,  streets};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
}

/* True if it is no longer in the street. */
static bool see_off(struct kerb_streets *streets, struct kerb_traffic *traffic, const struct guest *guest,
                    struct kerb_traffic_events *events)
{
    struct kerb_traveller traveller = guest->traveller;
    uint32_t last = guest->reaches.count - 1;
    if (guest->driver.position < guest->end || guest->granted < last)
        return false;
    if (guest->arrives) {
        streets->failed |= !KERB_PUSH(
            *events, (struct kerb_traffic_event){streets->now, traveller.travelled, traveller.trip, true});
        streets->tally.arrived++;
        streets->tally.trip_seconds += streets->now - traveller.departed;
    } else {
        traveller.lane = reach_at(guest, last)->shape;
        traveller.legs = guest->legs.items + last / 2;
        traveller.leg_count = guest->legs.count - last / 2;
        traveller.position = position_on(guest, last);
        traveller.speed = guest->driver.speed;
        if (!kerb_traffic_take(traffic, &traveller))
            return false;
    }
    if (guest->guard != KERB_NONE)
        kerb_traffic_reopen(traffic, guest->guard);
    streets->tally.visits++;
    return true;
}

static bool is_in_the_way(const struct kerb_streets *streets, const struct guest *newcomer)
{
    struct kerb_outline own = newcomer->driver.presence.claim;
    own.half_length += KERB_LEAST_GAP;
    for (uint32_t i = 0; i < streets->guests.count; i++) {
        const struct guest *other = &streets->guests.items[i];
        if (kerb_outlines_meet(&own, &other->driver.presence.claim, 0.1))
            return true;
        for (uint32_t reach = other->reach; reach <= other->granted; reach++) {
            double behind = newcomer->driver.position - position_on(other, reach);
            double room =
                own.half_length + half_length_of(other) + QUEUE_GAP + entry_headway * other->driver.speed;
            if (reach_at(other, reach)->shape == newcomer->traveller.lane && behind > 0 &&
                (reach < other->granted || behind < room))
                return true;
        }
    }
    for (uint32_t i = 0; i < streets->passers.count; i++)
        if (kerb_outline_near(&own, streets->passers.items[i].at,
                              2 * streets->scenario.parameters->area.walker.radius))
            return true;
    return false;
}

/* Whether it would stand too near a vehicle in the lane, ahead or behind. */
static bool is_cut_off(const struct kerb_streets *streets, const struct kerb_traffic *traffic,
                       const struct guest *guest)
{
    uint32_t lane = guest->traveller.lane;
    double position = guest->driver.position;
    float clear = (float)(half_length_of(guest) + KERB_LARGE_LENGTH / 2 + QUEUE_GAP);
    if (position < kerb_lane_unshared(streets->network, lane).from) {
        double speed;
        return kerb_traffic_hindmost(traffic, lane, &speed) < position + half_length_of(guest) + QUEUE_GAP;
    }
    const struct kerb_link *link = &streets->network->links.items[streets->network->lanes.items[lane].link];
    struct kerb_stretch around = {(float)position - clear, (float)position + clear};
    for (uint32_t i = link->first_lane; i < link->first_lane + link->lane_count; i++) {
        struct kerb_threat threat = kerb_traffic_threat(traffic, &(struct kerb_closure){i, {around, around}});
        if (around.from < streets->exit_gates[i] && (threat.sudden || threat.unstoppable))
            return true;
    }
    return false;
}

static bool set_off(struct kerb_streets *streets, const struct kerb_traffic *traffic,
                    const struct kerb_walkers *walkers, uint32_t index)
{
    const struct kerb_demand *demand = streets->scenario.demand;
    const struct kerb_trip *trip = &demand->trips.items[index];
    const struct kerb_link *link = &streets->network->links.items[trip->start.link];
    struct kerb_traveller traveller = {index,
                                       trip->lane,
                                       &trip->start.link,
                                       1,
                                       .ends = trip->form == KERB_TRIP_ROUTED,
                                       .position = trip->start.position,
                                       .departed = streets->now};
    if (traveller.ends) {
        traveller.legs = demand->legs.items + trip->first_leg;
        traveller.leg_count = trip->leg_count;
    }
    if (trip->form != KERB_TRIP_PLACED) {
        traveller.lane = link->first_lane;
        while (traveller.lane + 1 < link->first_lane + link->lane_count &&
               kerb_stretch_is_empty(hold_for(streets, trip->kind, traveller.lane)))
            traveller.lane++;
        struct kerb_stretch hold = hold_for(streets, trip->kind, traveller.lane);
        traveller.position = kerb_clamp(
            kerb_lane_abreast(streets->network, link->first_lane, traveller.position, traveller.lane),
            hold.from, hold.to);
    }
    struct guest guest = kerb_guest_of(streets, &traveller);
    /* Those who are already on the road come first, so only half of a lane's room is for setting off. */
    struct kerb_stretch hold = hold_for(streets, trip->kind, traveller.lane);
    if (!kerb_turns_have_room(streets, &guest, traveller.lane, (hold.from + hold.to) / 2) ||
        is_cut_off(streets, traffic, &guest))
        return false;
    struct kerb_box box = KERB_EMPTY_BOX;
    kerb_box_include(&box, guest.driver.presence.body.outline.at, KERB_LARGE_LENGTH);
    kerb_streets_look(streets, walkers, box);
    if (is_in_the_way(streets, &guest))
        return false;
    kerb_guest_welcome(streets, &guest);
    return true;
}

static void admit(struct kerb_streets *streets, const struct kerb_traffic *traffic,
                  const struct kerb_walkers *walkers, struct kerb_traffic_events *events)
{
    const struct kerb_demand *demand = streets->scenario.demand;
    for (; streets->next_trip < demand->trips.count &&
           demand->trips.items[streets->next_trip].depart <= streets->now + 1e-9;
         streets->next_trip++)
        streets->failed |=
            !streets->in_lanes[streets->next_trip] && !KERB_PUSH(streets->due, streets->next_trip);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < streets->due.count; i++) {
        uint32_t trip = streets->due.items[i];
        if (!set_off(streets, traffic, walkers, trip)) {
            streets->due.items[kept++] = trip;
            continue;
        }
        streets->tally.waiting--;
        streets->failed |= !KERB_PUSH(*events, (struct kerb_traffic_event){streets->now, 0, trip, false});
    }
    streets->due.count = kept;
}

/* All the lanes of a link wait for the hindmost on any, so that nobody changes lane into one. */
static void hold_back(const struct kerb_streets *streets, struct kerb_traffic *traffic,
                      const struct kerb_shared_link *shared)
{
    const struct kerb_link *link = &streets->network->links.items[shared->link];
    double beyond = KERB_APRON - ground_margin;
    for (uint32_t i = 0; i < streets->guests.count; i++) {
        const struct guest *guest = &streets->guests.items[i];
        uint32_t lane = guest->traveller.lane;
        if (streets->network->lanes.items[lane].link != shared->link ||
            guest->traveller.position < kerb_lane_unshared(streets->network, lane).from)
            continue;
        double stopping = guest->driver.speed * guest->driver.speed / (2 * KERB_HARDEST_BRAKING);
        beyond = kerb_min(beyond, position_on(guest, 0) - streets->exit_gates[lane] - half_length_of(guest) -
                                      KERB_LEAST_GAP + kerb_min(stopping, leader_credit));
    }
    for (uint32_t lane = link->first_lane; lane < link->first_lane + link->lane_count; lane++)
        kerb_traffic_set_limit(traffic, lane, streets->exit_gates[lane] + beyond);
}

static void prepare_to_rejoin(struct kerb_streets *streets, struct kerb_traffic *traffic, struct guest *guest)
{
    const struct reach *last = reach_at(guest, guest->reaches.count - 1);
    float gate = kerb_lane_unshared(streets->network, last->shape).from;
    guest->limit = INFINITY;
    if (!isfinite(gate) || (guest->reaches.count == 1 && guest->traveller.position >= gate))
        return;
    double speed;
    guest->limit = last->origin + kerb_traffic_hindmost(traffic, last->shape, &speed);
    /* A vehicle that is in a closure when it rejoins is not stopped by it. */
    struct kerb_stretch place = {gate - 1, gate + (float)KERB_RUN_OUT};
    if (guest->guard == KERB_NONE && guest->granted + 1 == guest->reaches.count &&
        last->origin + gate - guest->driver.position < guard_from)
        guest->guard = kerb_traffic_close(traffic, &(struct kerb_closure){last->shape, {place, place}});
}

bool kerb_streets_exchange(struct kerb_streets *streets, struct kerb_traffic *traffic,
                           const struct kerb_walkers *walkers, struct kerb_traffic_events *events)
{
    streets->now = kerb_traffic_time(traffic);
    uint32_t count;
    const struct kerb_traveller *leavers = kerb_traffic_leavers(traffic, &count);
    for (uint32_t i = 0; i < count; i++) {
        if (streets->exit_gates[leavers[i].lane] == INFINITY) /* it leaves for the cells */
            continue;
        struct guest guest = kerb_guest_of(streets, &leavers[i]);
        kerb_guest_welcome(streets, &guest);
    }
    uint32_t kept = 0;
    for (uint32_t i = 0; i < streets->guests.count; i++) {
        if (see_off(streets, traffic, &streets->guests.items[i], events))
            kerb_guest_free(&streets->guests.items[i]);
        else if (kept++ != i)
            streets->guests.items[kept - 1] = streets->guests.items[i];
    }
    streets->guests.count = kept;
    admit(streets, traffic, walkers, events);
    for (uint32_t i = 0; i < streets->network->shared_links.count; i++)
        if (streets->network->shared_links.items[i].leave >= 0)
            hold_back(streets, traffic, &streets->network->shared_links.items[i]);
    streets->sightings.count = 0;
    for (uint32_t i = 0; i < streets->guests.count; i++) {
        kerb_detour_consider(streets, &streets->guests.items[i]);
        if (streets->failed)
            break;
        prepare_to_rejoin(streets, traffic, &streets->guests.items[i]);
        streets->failed |= !KERB_PUSH(
            streets->sightings, (struct kerb_sighting){&streets->guests.items[i].driver.presence, false});
    }
    streets->tally.running = streets->guests.count;
    return !streets->failed;
}

const struct kerb_territory *kerb_streets_territory(const struct kerb_streets *streets)
{
    return &streets->territory;
}

const struct kerb_sighting *kerb_streets_sightings(const struct kerb_streets *streets, uint32_t *count)
{
    *count = streets->sightings.count;
    return streets->sightings.items;
}

const struct kerb_street_tally *kerb_streets_tally(const struct kerb_streets *streets)
{
    return &streets->tally;
}
