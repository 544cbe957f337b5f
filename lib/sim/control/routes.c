/* Trips that a caller adds, and routes that it gives. */
#include "base/limits.h"
#include "base/text/text.h"
#include "demand/snap.h"
#include "route/lanes.h"
#include "sim/control/control.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* A route in the making. */
struct way {
    struct kerb_core *core;
    enum kerb_kind kind;
    struct kerb_indices legs; /* one or more */
    unsigned lanes;           /* by which the last can be left */
};

static uint32_t last_link(const struct way *way)
{
    return kerb_leg_link(way->core->router, way->legs.items[way->legs.count - 1]);
}

static bool push_leg(struct way *way, uint32_t leg)
{
    const struct kerb_router *router = way->core->router;
    uint32_t link = kerb_leg_link(router, leg);
    if (kerb_lanes_differ(router, way->kind))
        way->lanes = kerb_lanes_reached(
            router, way->kind, link,
            kerb_lanes_after(way->core->network, way->kind, last_link(way), way->lanes, link));
    return KERB_PUSH(way->legs, leg);
}

/* Straight into a link if it comes next, and else by the quickest way. */
static bool lead_to(struct way *way, uint32_t link, struct kerb_error *error)
{
    struct kerb_core *core = way->core;
    bool any_lane = !kerb_lanes_differ(core->router, way->kind);
    struct kerb_detour detour = {.kind = way->kind,
                                 .leg = way->legs.items[way->legs.count - 1],
                                 .goal = link,
                                 .delays = kerb_jams_delays(&core->jams),
                                 .now = core->now,
                                 .lanes = any_lane ? 0 : way->lanes};
    uint32_t next = kerb_leg_after(core->router, way->kind, detour.leg, link);
    struct kerb_found found = {&next, 1, 0};
    if ((next == KERB_NONE ||
         !(any_lane || kerb_lanes_after(core->network, way->kind, last_link(way), way->lanes, link))) &&
        !kerb_route_detour(core->router, core->search, &detour, &found))
        return KERB_FAIL(error, "a %s has no way from link %u to link %u", kerb_kind_name(way->kind),
                         last_link(way), link);
    for (uint32_t i = 0; i < found.leg_count; i++)
        if (!push_leg(way, found.legs[i]))
            return KERB_NO_MEMORY(error);
    return way->legs.count <= KERB_LONGEST_ROUTE ||
           KERB_FAIL(error, "the route has more links than the limit of %d", KERB_LONGEST_ROUTE);
}

/* From a leg that can be left by some lanes. The caller frees the legs, even after a failure. */
static bool find_way(struct way *way, const struct kerb_trip *trip, uint32_t leg, const uint32_t *links,
                     uint32_t count, struct kerb_error *error)
{
    const struct kerb_core *core = way->core;
    if (!KERB_PUSH(way->legs, leg))
        return KERB_NO_MEMORY(error);
    for (uint32_t i = 0; i < count; i++)
        if (links[i] != last_link(way) && !lead_to(way, links[i], error))
            return false;
    return kerb_trip_fits(core->demand, trip, core->network, core->router, way->legs.items,
                          way->legs.count) ||
           KERB_FAIL(error, "the route has no room for so long a vehicle");
}

static struct kerb_spot end_of(const struct kerb_network *network, uint32_t link)
{
    return (struct kerb_spot){link, network->lanes.items[network->links.items[link].first_lane].shape.length};
}

/* The legs are not the demand's, which may move. */
static bool store_legs(struct kerb_changes *control, struct kerb_trip *trip, const uint32_t *legs,
                       uint32_t count)
{
    if (!kerb_control_reserve(control, 0, count, 0))
        return false;
    trip->first_leg = control->legs.count;
    trip->leg_count = count;
    memcpy(control->legs.items + control->legs.count, legs, count * sizeof *legs);
    control->legs.count += count;
    return true;
}

/* For a trip that has its start, and has yet to set off. */
static bool route_over(struct kerb_changes *control, struct kerb_trip *trip, const uint32_t *links,
                       uint32_t count, struct kerb_error *error)
{
    struct kerb_core *core = control->core;
    struct way way = {core, trip->kind,
                      .lanes = kerb_starting_lanes(core->demand, core->network, trip, trip->start.link)};
    bool ok = find_way(&way, trip, trip->start.link, links, count, error) &&
              (store_legs(control, trip, way.legs.items, way.legs.count) || KERB_NO_MEMORY(error));
    free(way.legs.items);
    return ok;
}

/* `lanes` are those by which it might leave the last link that it has reserved. */
static bool divert_from(const struct kerb_whereabouts *vehicle, struct way way, const uint32_t *links,
                        uint32_t count, struct kerb_error *error)
{
    struct kerb_core *core = way.core;
    struct kerb_itinerary itinerary = *vehicle->itinerary;
    itinerary.leg_capacity = 0; /* so that the vehicle's own legs are copied, and not changed */
    itinerary.wanders = false;
    bool ok = find_way(&way, &core->demand->trips.items[itinerary.trip], itinerary.legs[vehicle->last_leg],
                       links, count, error) &&
              (kerb_itinerary_replace(core, &itinerary, vehicle->last_leg, way.legs.items + 1,
                                      way.legs.count - 1) ||
               KERB_NO_MEMORY(error)) &&
              (vehicle->engine->calls->control->reroute(vehicle, &itinerary) ||
               KERB_FAIL(error, "the driver can no longer get into lane for that route"));
    if (!ok)
        kerb_itinerary_free(&itinerary);
    free(way.legs.items);
    return ok;
}

/* A driver who cannot change lane in time for the quickest way goes on from the lane that they are in. */
static bool divert(struct kerb_core *core, const struct kerb_whereabouts *vehicle, const uint32_t *links,
                   uint32_t count, struct kerb_error *error)
{
    const struct kerb_itinerary *itinerary = vehicle->itinerary;
    if (kerb_is_last_leg(itinerary, vehicle->last_leg))
        return KERB_FAIL(error, "it has been let on to its last link, where others count on its leaving");
    for (uint32_t leg = vehicle->leg; leg <= vehicle->last_leg && count > 1; leg++) {
        bool driven = *links == kerb_itinerary_link(core, itinerary, leg);
        links += driven;
        count -= driven;
    }
    uint32_t link = core->network->lanes.items[vehicle->lane].link;
    struct way any_lane = {core, itinerary->kind,
                           .lanes = kerb_open_lanes(core->network, itinerary->kind, link)};
    struct way own_lane = {core, itinerary->kind, .lanes = kerb_lane_bit(core->network, vehicle->lane)};
    return divert_from(vehicle, any_lane, links, count, error) ||
           (own_lane.lanes != any_lane.lanes && divert_from(vehicle, own_lane, links, count, error));
}

static bool set_route(struct kerb_changes *control, uint32_t number, const uint32_t *links, uint32_t count,
                      struct kerb_error *error)
{
    struct kerb_core *core = control->core;
    const struct kerb_whereabouts *vehicle = kerb_control_locate(control, number);
    bool waits = isnan(core->trips.departed.items[number]);
    if (vehicle ? vehicle->itinerary->calls_left : core->demand->trips.items[number].call_count)
        return KERB_FAIL(error, "it has stops to make");
    if (waits && core->demand->trips.items[number].form != KERB_TRIP_ROUTED)
        return KERB_FAIL(error, "it turns at random, and can have a route only once it has set off");
    if (!waits && !vehicle)
        return KERB_FAIL(error, "it is in a shared street");
    if (!kerb_control_reserve(control, 0, 0, 0))
        return KERB_NO_MEMORY(error);
    struct kerb_trip *trip = &control->trips.items[number];
    struct kerb_spot goal = trip->goal;
    /* One that is to end on the link that it has reserved may have passed an earlier goal there. */
    if (links[count - 1] != goal.link || trip->form != KERB_TRIP_ROUTED ||
        goal.link == (vehicle ? core->network->lanes.items[vehicle->lane].link : trip->start.link))
        trip->goal = end_of(core->network, links[count - 1]);
    bool ok =
        vehicle ? divert(core, vehicle, links, count, error) : route_over(control, trip, links, count, error);
    if (!ok) {
        trip->goal = goal;
        return false;
    }
    trip->fixed = true;
    trip->habitual = false;
    if (!vehicle && kerb_diversion_of(&core->diversions, number)) {
        free(core->diversions.items[number].legs.items);
        core->diversions.items[number].legs = (struct kerb_indices){0};
    }
    return true;
}

bool kerb_control_set_route(struct kerb_changes *control, const char *id, const uint32_t *links,
                            uint32_t count, struct kerb_error *error)
{
    uint32_t number;
    return kerb_control_find_vehicle(control, id, &number, error) &&
           (set_route(control, number, links, count, error) ||
            KERB_FAIL_WITHIN(error, "\"%.*s\" keeps its route", KERB_QUOTED(id)));
}

bool kerb_control_get_route(struct kerb_changes *control, const char *id, struct kerb_indices *links,
                            struct kerb_error *error)
{
    const struct kerb_core *core = control->core;
    uint32_t number;
    if (!kerb_control_find_vehicle(control, id, &number, error))
        return false;
    const struct kerb_whereabouts *vehicle = kerb_control_locate(control, number);
    if (!vehicle && !isnan(core->trips.departed.items[number]))
        return KERB_FAIL(error, "\"%.*s\" is in a bay or a shared street", KERB_QUOTED(id));
    struct kerb_itinerary itinerary = vehicle ? *vehicle->itinerary : kerb_itinerary_of(core, number);
    links->count = 0;
    for (uint32_t leg = vehicle ? vehicle->leg : 0; leg < itinerary.leg_count; leg++)
        if (!KERB_PUSH(*links, kerb_itinerary_link(core, &itinerary, leg)))
            return KERB_NO_MEMORY(error);
    return true;
}

/* The router allows for the type that is named after each class that it has, and the engines for any type
 * that is no larger than one of the run's. */
static bool list_ready_types(struct kerb_changes *control)
{
    const struct kerb_demand *demand = control->asked;
    if (!KERB_RESIZE(control->ready_types, demand->types.count))
        return false;
    bool *ready = control->ready_types.items;
    for (uint32_t i = 0; i < demand->trips.count; i++)
        ready[demand->trips.items[i].type] |= demand->trips.items[i].form != KERB_TRIP_UNROUTABLE;
    for (uint32_t i = 0; i < demand->expected.count; i++)
        ready[demand->expected.items[i]] = true;
    for (uint32_t type = KERB_VEHICLE_KIND_COUNT; type < demand->types.count; type++) {
        enum kerb_kind kind = demand->types.items[type].kind;
        enum kerb_size size = kerb_vehicle_size(&demand->types.items[kind]);
        ready[kind] |= ready[type] && size != KERB_LONG && size <= control->core->largest;
    }
    return true;
}

static bool choose_type(struct kerb_changes *control, const char *name, uint32_t *type,
                        struct kerb_error *error)
{
    const struct kerb_demand *demand = control->asked;
    if (control->ready_types.count == 0 && !list_ready_types(control))
        return KERB_NO_MEMORY(error);
    return kerb_demand_find_type(demand, name ? name : kerb_kind_name(KERB_CAR), type, error) &&
           (control->ready_types.items[*type] ||
            KERB_FAIL(error,
                      "no trip of the run has the type %s: name it in the setting expect before the start",
                      demand->types.items[*type].name));
}

static bool route_between(struct kerb_changes *control, struct kerb_trip *trip, struct kerb_error *error)
{
    const struct kerb_core *core = control->core;
    if (!control->index &&
        !kerb_got_memory(control->core, KERB_ALLOCATE(control->index, 1) &&
                                            kerb_lane_index_build(control->index, core->network)))
        return KERB_NO_MEMORY(error);
    struct kerb_demand demand = *core->demand;
    struct kerb_draft draft = {.network = core->network, .router = core->router, .demand = &demand};
    struct kerb_snapper snapper = {&draft, control->index, .search = core->search};
    struct kerb_route route;
    enum kerb_cause cause = kerb_snap_trip(&snapper, trip, &route);
    kerb_snapper_free(&snapper);
    if (!cause && !kerb_trip_fits(&demand, trip, core->network, core->router, route.legs, route.leg_count))
        cause = KERB_CAUSE_NO_ROOM_AT_GATE;
    if (cause)
        return cause == KERB_CAUSE_NO_MEMORY ? KERB_NO_MEMORY(error)
                                             : KERB_FAIL(error, "%s", kerb_cause_text(cause));
    trip->start = route.start;
    trip->goal = route.goal;
    return store_legs(control, trip, route.legs, route.leg_count) || KERB_NO_MEMORY(error);
}

/* It sets off as early on the first link as there is room. */
static bool route_along(struct kerb_changes *control, struct kerb_trip *trip,
                        const struct kerb_trip_order *order, struct kerb_error *error)
{
    const struct kerb_core *core = control->core;
    unsigned lanes = kerb_starting_lanes(core->demand, core->network, trip, *order->links);
    if (!lanes)
        return KERB_FAIL(error, "link %u has no lane in which a %s has room to set off", *order->links,
                         kerb_trip_vehicle(core->demand, trip)->name);
    uint32_t lane = core->network->links.items[*order->links].first_lane + (uint32_t)__builtin_ctz(lanes);
    trip->start = kerb_lane_spot(
        core->network, lane, kerb_storage(core, lane, kerb_trip_size(core->demand, trip), KERB_SMALL).from);
    trip->goal = end_of(core->network, order->links[order->link_count - 1]);
    trip->fixed = true;
    return route_over(control, trip, order->links, order->link_count, error);
}

static bool is_utf8(const char *text)
{
    size_t length = 1;
    for (const unsigned char *at = (const unsigned char *)text; *at && length > 0; at += length)
        length = *at <= SCHAR_MAX ? 1 : kerb_text_sequence_length(at);
    return length > 0;
}

static bool check_order(struct kerb_changes *control, const struct kerb_trip_order *order,
                        struct kerb_error *error)
{
    const struct kerb_core *core = control->core;
    const double furthest = 1e9; /* m */
    if (!*order->id || strchr(order->id, '\n') || strlen(order->id) > KERB_LONGEST_ID)
        return KERB_FAIL(error, "an id must be one line of 1 to %d bytes", KERB_LONGEST_ID);
    if (!is_utf8(order->id))
        return KERB_FAIL(error, "an id must be UTF-8");
    if (kerb_control_find(control, order->id) != KERB_NONE)
        return KERB_FAIL(error, "another trip has that id");
    if (!(order->depart > core->now - core->settings.step / 2 && order->depart <= KERB_LATEST_DEPARTURE))
        return KERB_FAIL(error, "it cannot depart at %.15g s: give a time from the present %.15g s to %d s",
                         order->depart, core->now, KERB_LATEST_DEPARTURE);
    if (!order->links && !(kerb_norm(order->from) <= furthest && kerb_norm(order->to) <= furthest))
        return KERB_FAIL(error, "its ends are beyond any map");
    if (core->network->links.count == 0)
        return KERB_FAIL(error, "the network has no roads");
    return core->trips.engines.count < KERB_MOST_TRIPS ||
           KERB_FAIL(error, "a run can have %d trips", KERB_MOST_TRIPS);
}

bool kerb_control_add_trip(struct kerb_changes *control, const struct kerb_trip_order *order,
                           uint32_t *number, struct kerb_error *error)
{
    struct kerb_trip trip = {.depart = kerb_max(order->depart, 0),
                             .from = order->from,
                             .to = order->to,
                             .lane = KERB_NONE,
                             .form = KERB_TRIP_ROUTED};
    if (!check_order(control, order, error) || !choose_type(control, order->type, &trip.type, error))
        return false;
    trip.kind = (uint8_t)control->asked->types.items[trip.type].kind;
    if (!(order->links ? route_along(control, &trip, order, error) : route_between(control, &trip, error)))
        return false;
    size_t size = strlen(order->id) + 1;
    if (!kerb_control_reserve(control, 1, 0, size))
        return KERB_NO_MEMORY(error);
    trip.id = control->ids.count;
    memcpy(control->ids.items + trip.id, order->id, size);
    control->ids.count += (uint32_t)size;
    *number = control->trips.count++;
    control->trips.items[*number] = trip;
    return true;
}
