/* <busStop> and the other places to stop at, and the <stop> of a route or a vehicle. */
#include "import/sumo/scenario.h"

#include "net/stops.h"

#include <string.h>

/* Each sort of place has ids of its own, which its letter keeps apart. */
static const struct {
    const char *name;
    char letter;
} sorts[] = {{"busStop", 'b'},
             {"trainStop", 'b'},
             {"parkingArea", 'p'},
             {"containerStop", 'c'},
             {"chargingStation", 'e'}};

struct key {
    char text[KERB_LONGEST_ID + 2];
};

static struct key key_of(uint32_t sort, const char *id)
{
    struct key key;
    (void)snprintf(key.text, sizeof key.text, "%c%s", sorts[sort].letter, id);
    return key;
}

struct kerb_vec kerb_sumo_point_at(const struct kerb_sumo_net *net, const struct kerb_sumo_lane *lane,
                                   double metres)
{
    return kerb_plan(kerb_sumo_lane_point(
        net, lane, kerb_clamp(metres < 0 ? lane->length + metres : metres, 0, lane->length)));
}

float kerb_sumo_arc_position(const struct kerb_sumo_net *net, const struct kerb_sumo_lane *lane,
                             double metres)
{
    uint32_t arc = net->edges.items[lane->edge].arc;
    if (arc == KERB_NONE)
        return 0;
    return (float)kerb_min(kerb_arc_position(&net->world->graph, arc, kerb_sumo_point_at(net, lane, metres)),
                           KERB_LONGEST_EDGE);
}

/* The lane that an element names by `lane`, or the first for vehicles of its `edge`. NULL on failure. */
static const struct kerb_sumo_lane *find_lane(const struct kerb_sumo_scenario *scenario,
                                              const struct kerb_xml_element *element)
{
    const struct kerb_sumo_net *net = scenario->net;
    const char *edge_id = kerb_xml_text(element, "lane") ? NULL : kerb_xml_text(element, "edge");
    const char *id = edge_id ? edge_id : kerb_sumo_required(element, "lane", scenario->error);
    if (!id)
        return NULL;
    const struct kerb_sumo_edge *edge = edge_id ? kerb_sumo_find_edge(net, kerb_sumo_span(id)) : NULL;
    const struct kerb_sumo_lane *lane = edge ? &net->lanes.items[edge->first_lane] : NULL;
    lane = edge_id ? lane : kerb_sumo_find_lane(net, kerb_sumo_span(id));
    if (!lane)
        (void)kerb_sumo_refuse_id(scenario, element, edge_id ? "edge" : "lane", kerb_sumo_span(id));
    return lane;
}

/* A halt on a pavement is in the lane beside it. */
static struct kerb_stored_call call_at(const struct kerb_sumo_net *net, const struct kerb_sumo_lane *lane,
                                       double metres)
{
    return (struct kerb_stored_call){.stop = KERB_NONE,
                                     .arc = net->edges.items[lane->edge].arc,
                                     .position = kerb_sumo_arc_position(net, lane, metres),
                                     .lane = (uint8_t)(lane->lane == KERB_NONE ? 0 : lane->lane)};
}

bool kerb_sumo_place_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    struct kerb_sumo_net *net = scenario->net;
    uint32_t sort = 0;
    while (!kerb_xml_is(element->name, sorts[sort].name))
        sort++;
    const char *id = kerb_sumo_required(element, "id", scenario->error);
    const struct kerb_sumo_lane *lane = id ? find_lane(scenario, element) : NULL;
    if (!lane)
        return false;
    double from = 0;
    double to = lane->length;
    uint32_t index;
    if (!kerb_sumo_number(element, "startPos", -INFINITY, INFINITY, &from, scenario->error) ||
        !kerb_sumo_number(element, "endPos", -INFINITY, INFINITY, &to, scenario->error) ||
        !kerb_sumo_declare(scenario, &scenario->place_ids, key_of(sort, id).text, element, &index))
        return false;
    struct kerb_sumo_place place = {
        call_at(net, lane, to),
        kerb_between(kerb_sumo_point_at(net, lane, from), kerb_sumo_point_at(net, lane, to), 0.5)};
    place.call.bay = sorts[sort].letter == 'p';
    if (sorts[sort].letter != 'b') {
        kerb_sumo_omit(net->omissions, "<%s> except as a place to halt", sorts[sort].name);
    } else if (place.call.arc == KERB_NONE) {
        kerb_sumo_omit(net->omissions, "stops that are not on a road");
    } else {
        kerb_sumo_omit_others(scenario, element, " id lane startPos endPos friendlyPos name ");
        place.call.stop = net->world->graph.stops.count;
        struct kerb_stop stop = {place.call.arc,
                                 fminf(kerb_sumo_arc_position(net, lane, from), place.call.position),
                                 place.call.position, .lane = place.call.lane};
        if (!kerb_stop_add(&net->world->graph, stop, id, kerb_xml_text(element, "name")))
            return KERB_NO_MEMORY(scenario->error);
    }
    return KERB_PUSH(scenario->places, place) || KERB_NO_MEMORY(scenario->error);
}

bool kerb_sumo_find_place(const struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                          const struct kerb_sumo_place **place)
{
    *place = NULL;
    for (uint32_t sort = 0; !*place && sort < KERB_COUNT_OF(sorts); sort++) {
        const char *id = kerb_xml_text(element, sorts[sort].name);
        if (!id)
            continue;
        struct key key = key_of(sort, id);
        uint32_t index = kerb_sumo_ids_find(&scenario->place_ids, key.text, strlen(key.text));
        if (index == KERB_NONE)
            return kerb_sumo_refuse_id(scenario, element, sorts[sort].name, kerb_sumo_span(id));
        *place = &scenario->places.items[index];
    }
    return true;
}

/* Clears `halts` for a stop that is left out. */
static bool read_stop(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                      struct kerb_stored_call *call, bool *halts)
{
    struct kerb_error *error = scenario->error;
    const struct kerb_sumo_place *place;
    if (!kerb_sumo_find_place(scenario, element, &place))
        return false;
    const struct kerb_sumo_lane *lane = place ? NULL : find_lane(scenario, element);
    double metres = INFINITY;
    double dwell = 0;
    double until = 0;
    double speed = 0;
    if ((!place && !lane) || !kerb_sumo_number(element, "endPos", -INFINITY, INFINITY, &metres, error) ||
        !kerb_sumo_time(element, "duration", -1, INFINITY, &dwell, error) ||
        !kerb_sumo_time(element, "until", -1, INFINITY, &until, error) ||
        !kerb_sumo_number(element, "speed", 0, INFINITY, &speed, error))
        return false;
    *call = place ? place->call : call_at(scenario->net, lane, metres);
    call->dwell = (float)kerb_clamp(dwell, 0, KERB_LATEST_DEPARTURE);
    call->until = kerb_clamp(until, 0, KERB_LATEST_DEPARTURE);
    call->bay = kerb_xml_text(element, "parking") ? kerb_sumo_is_true(element, "parking") : call->bay;
    *halts = speed == 0 && (!lane || scenario->net->edges.items[lane->edge].function == KERB_SUMO_NORMAL);
    if (!*halts)
        kerb_sumo_omit(scenario->net->omissions,
                       speed > 0 ? "stops that are passed at speed" : "stops within junctions");
    kerb_sumo_omit_others(
        scenario, element,
        " busStop duration until parking lane edge startPos endPos friendlyPos trainStop parkingArea "
        "containerStop chargingStation speed actType tripId ");
    return true;
}

bool kerb_sumo_route_stop_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    struct kerb_stored_call call;
    bool halts;
    if (!read_stop(scenario, element, &call, &halts))
        return false;
    /* Within a vehicle SUMO's times are by the clock, and on their own they count from each departure. */
    if (scenario->traveller.flow.id)
        call.until = kerb_max(call.until - scenario->traveller.written_begin, 0);
    return !halts || KERB_PUSH(scenario->demand->calls, call) || KERB_NO_MEMORY(scenario->error);
}

bool kerb_sumo_vehicle_stop_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    struct kerb_sumo_traveller *traveller = &scenario->traveller;
    struct kerb_stored_call call;
    bool halts;
    if (!read_stop(scenario, element, &call, &halts))
        return false;
    if (traveller->calls.count == KERB_LONGEST_ROUTE)
        return KERB_FAIL(scenario->error, "the vehicle has more stops than the limit of %d",
                         KERB_LONGEST_ROUTE);
    if (call.until > 0)
        call.until =
            kerb_min(call.until + traveller->flow.begin - traveller->written_begin, KERB_LATEST_DEPARTURE);
    return !halts || KERB_PUSH(traveller->calls, call) || KERB_NO_MEMORY(scenario->error);
}
