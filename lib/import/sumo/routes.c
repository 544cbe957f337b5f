/* <route> and <routeDistribution>, on their own or within a vehicle. */
#include "import/sumo/scenario.h"

#include "base/text/text.h"

#include <float.h>

static const double heaviest = 1e15; /* a probability */

bool kerb_sumo_add_arcs(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                        const char *list)
{
    struct kerb_indices *arcs = &scenario->demand->arcs;
    uint32_t first = arcs->count;
    for (struct kerb_xml_span id; list && (id = kerb_sumo_word(&list)).length > 0;) {
        const struct kerb_sumo_edge *edge = kerb_sumo_find_edge(scenario->net, id);
        if (!edge)
            return kerb_sumo_refuse_id(scenario, element, "edge", id);
        scenario->ends[0] = arcs->count == first ? edge : scenario->ends[0];
        scenario->ends[1] = edge;
        if (edge->function == KERB_SUMO_NORMAL && !KERB_PUSH(*arcs, edge->arc))
            return KERB_NO_MEMORY(scenario->error);
    }
    return arcs->count - first <= KERB_LONGEST_ROUTE - 2 * KERB_MOST_ROUTE_ENDS ||
           KERB_FAIL(scenario->error, "the <%.40s> names more edges than the limit of %d", element->name,
                     KERB_LONGEST_ROUTE - 2 * KERB_MOST_ROUTE_ENDS);
}

uint32_t kerb_sumo_find_route(const struct kerb_sumo_scenario *scenario,
                              const struct kerb_xml_element *element, struct kerb_xml_span id)
{
    uint32_t index = kerb_sumo_ids_find(&scenario->route_ids, id.start, id.length);
    if (index == KERB_NONE)
        (void)kerb_sumo_refuse_id(scenario, element, "route", id);
    else if (scenario->routes.items[index].count == 0)
        kerb_error_set(scenario->error, "the <routeDistribution> \"%.*s\" contains itself",
                       KERB_QUOTED(kerb_sumo_id(&scenario->route_ids, index)));
    else
        return index;
    return KERB_NONE;
}

static bool is_in_vehicle(const struct kerb_sumo_scenario *scenario)
{
    return scenario->traveller.flow.id != NULL;
}

/* A route within a vehicle is the vehicle's alone, whatever its id. One within a distribution may have none.
 */
static bool add_name(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element, bool needed,
                     uint32_t *index)
{
    *index = KERB_NONE;
    if (is_in_vehicle(scenario) || (!needed && !kerb_xml_text(element, "id")))
        return true;
    const char *id = kerb_sumo_required(element, "id", scenario->error);
    return id && kerb_sumo_declare(scenario, &scenario->route_ids, id, element, index) &&
           (KERB_PUSH(scenario->routes, (struct kerb_sumo_route){0}) || KERB_NO_MEMORY(scenario->error));
}

static bool add_member(struct kerb_sumo_scenario *scenario, struct kerb_stored_route route, double weight,
                       const struct kerb_sumo_edge *const *ends)
{
    if (scenario->members.count == 0)
        memcpy(scenario->member_ends, ends, sizeof scenario->member_ends);
    route.weight = (float)kerb_max(weight, FLT_MIN);
    return weight == 0 || KERB_PUSH(scenario->members, route) || KERB_NO_MEMORY(scenario->error);
}

/* Adds a named route, or all those of another distribution, to the open one. */
static bool add_named_member(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                             struct kerb_xml_span id, double weight)
{
    uint32_t index = kerb_sumo_find_route(scenario, element, id);
    if (index == KERB_NONE)
        return false;
    const struct kerb_sumo_route *named = &scenario->routes.items[index];
    const struct kerb_stored_route *rows = scenario->demand->routes.items + named->first;
    double total = 0;
    for (uint32_t i = 0; i < named->count; i++)
        total += rows[i].weight;
    for (uint32_t i = 0; i < named->count; i++)
        if (!add_member(scenario, rows[i], weight * rows[i].weight / total, named->edges))
            return false;
    return kerb_sumo_check_growth(scenario);
}

bool kerb_sumo_route_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    struct kerb_stored_demand *demand = scenario->demand;
    struct kerb_error *error = scenario->error;
    bool is_member = scenario->frames.count > 0 &&
                     scenario->frames.items[scenario->frames.count - 1].context == KERB_SUMO_IN_ROUTES;
    const char *other = is_member ? kerb_xml_text(element, "refId") : NULL;
    double weight = 1;
    double repeats = 0;
    scenario->cycle = 0;
    if (!kerb_sumo_number(element, "probability", 0, heaviest, &weight, error) ||
        !kerb_sumo_number(element, "repeat", 0, KERB_LONGEST_ROUTE, &repeats, error) ||
        !kerb_sumo_time(element, "cycleTime", 0, KERB_LATEST_DEPARTURE, &scenario->cycle, error))
        return false;
    kerb_sumo_omit_others(scenario, element, " edges id refId probability repeat cycleTime cost exitTimes ");
    scenario->repeats = (uint32_t)repeats;
    scenario->route = (struct kerb_stored_route){.first_arc = demand->arcs.count,
                                                 .first_call = demand->calls.count,
                                                 .goal = (float)KERB_LONGEST_EDGE,
                                                 .weight = (float)weight,
                                                 .flags = KERB_ROUTE_FIXED};
    if (other)
        return add_named_member(scenario, element, kerb_sumo_span(other), weight);
    const char *edges = kerb_sumo_required(element, "edges", error);
    if (!edges || !add_name(scenario, element, !is_member, &scenario->open_route) ||
        !kerb_sumo_add_arcs(scenario, element, edges))
        return false;
    scenario->route.arc_count = demand->arcs.count - scenario->route.first_arc;
    return scenario->route.arc_count > 0 ||
           KERB_FAIL(error, "the <route> has no edges but those within junctions");
}

static bool repeat_route(struct kerb_sumo_scenario *scenario)
{
    struct kerb_stored_demand *demand = scenario->demand;
    struct kerb_stored_route *route = &scenario->route;
    uint64_t rounds = (uint64_t)scenario->repeats + 1;
    if (rounds * route->arc_count > KERB_LONGEST_ROUTE || rounds * route->call_count > KERB_LONGEST_ROUTE)
        return KERB_FAIL(scenario->error, "the <route> comes to more edges or stops than the limit of %d",
                         KERB_LONGEST_ROUTE);
    for (uint32_t i = 0; i < scenario->repeats * route->arc_count; i++) {
        uint32_t arc = demand->arcs.items[route->first_arc + i];
        if (!KERB_PUSH(demand->arcs, arc))
            return KERB_NO_MEMORY(scenario->error);
    }
    for (uint32_t i = 0; i < scenario->repeats * route->call_count; i++) {
        struct kerb_stored_call call = demand->calls.items[route->first_call + i];
        call.until = call.until > 0 ? kerb_min(call.until + scenario->cycle, KERB_LATEST_DEPARTURE) : 0;
        if (!KERB_PUSH(demand->calls, call))
            return KERB_NO_MEMORY(scenario->error);
    }
    route->arc_count *= (uint32_t)rounds;
    route->call_count *= (uint32_t)rounds;
    return scenario->repeats == 0 || kerb_sumo_check_growth(scenario);
}

/* Stores some routes, under a name or as the vehicle's own. */
static bool store(struct kerb_sumo_scenario *scenario, const struct kerb_stored_route *rows, uint32_t count,
                  const struct kerb_sumo_edge *const *ends, uint32_t name)
{
    struct kerb_sumo_route stored = {
        .first = scenario->demand->routes.count, .count = count, .edges = {ends[0], ends[1]}};
    for (uint32_t i = 0; i < count; i++)
        if (!KERB_PUSH(scenario->demand->routes, rows[i]))
            return KERB_NO_MEMORY(scenario->error);
    *(name == KERB_NONE ? &scenario->traveller.own_routes : &scenario->routes.items[name]) = stored;
    return true;
}

bool kerb_sumo_route_close(struct kerb_sumo_scenario *scenario, enum kerb_sumo_context within)
{
    struct kerb_stored_route *route = &scenario->route;
    if (route->arc_count == 0)
        return true;
    route->call_count = scenario->demand->calls.count - route->first_call;
    if (!repeat_route(scenario) ||
        (within == KERB_SUMO_IN_ROUTES && !add_member(scenario, *route, route->weight, scenario->ends)))
        return false;
    route->weight = 1;
    return (within == KERB_SUMO_IN_ROUTES && scenario->open_route == KERB_NONE) ||
           store(scenario, route, 1, scenario->ends, scenario->open_route);
}

bool kerb_sumo_routes_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    scenario->members.count = 0;
    if (!add_name(scenario, element, true, &scenario->open_routes))
        return false;
    const char *ids = kerb_xml_text(element, "routes");
    const char *probabilities = kerb_xml_text(element, "probabilities");
    for (struct kerb_xml_span id; ids && (id = kerb_sumo_word(&ids)).length > 0;) {
        double weight = 1;
        if (!kerb_sumo_next_probability(scenario, &probabilities, &weight) ||
            !add_named_member(scenario, element, id, weight))
            return false;
    }
    return true;
}

bool kerb_sumo_routes_close(struct kerb_sumo_scenario *scenario, enum kerb_sumo_context within)
{
    (void)within;
    if (scenario->members.count == 0)
        return KERB_FAIL(scenario->error, "the <routeDistribution> has no route with a probability above 0");
    return store(scenario, scenario->members.items, scenario->members.count, scenario->member_ends,
                 scenario->open_routes);
}
