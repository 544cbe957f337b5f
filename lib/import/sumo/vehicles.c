/* <vehicle>, <trip> and <flow>: where they go, and how they set off. */
#include "import/sumo/scenario.h"

#include "base/text/text.h"

#include <stdlib.h>
#include <string.h>

static bool read_lane(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    struct kerb_sumo_traveller *traveller = &scenario->traveller;
    const char *text = kerb_xml_text(element, "departLane");
    double index = 0;
    if (text && strcmp(text, "first") == 0)
        return true;
    /* SUMO's default is the first lane, but its drivers step out of that at once, as none here can in a
     * queue. */
    if (!text || strncmp(text, "best", strlen("best")) == 0 || strcmp(text, "free") == 0 ||
        strcmp(text, "allowed") == 0)
        traveller->flow.depart_lane = KERB_ANY_LANE;
    else if (strcmp(text, "random") == 0)
        traveller->flow.depart_lane = KERB_RANDOM_LANE;
    else if (kerb_sumo_number(element, "departLane", 0, UINT16_MAX, &index, scenario->error))
        traveller->lane_index = (uint32_t)index;
    else
        return false;
    return true;
}

static bool read_speed(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    static const char *const fast[] = {"max", "desired", "speedLimit", "last", "avg"};
    const char *text = kerb_xml_text(element, "departSpeed");
    double speed = text && strcmp(text, "random") == 0 ? KERB_RANDOM_SPEED : 0;
    for (uint32_t i = 0; text && i < KERB_COUNT_OF(fast); i++)
        speed = strcmp(text, fast[i]) == 0 ? KERB_FASTEST : speed;
    if (speed == 0 && !kerb_sumo_number(element, "departSpeed", 0, KERB_FASTEST, &speed, scenario->error))
        return false;
    scenario->traveller.flow.depart_speed = (float)speed;
    return true;
}

static bool group_edges(struct kerb_sumo_scenario *scenario, bool leaving, struct kerb_groups *groups)
{
    const struct kerb_sumo_net *net = scenario->net;
    struct kerb_indices keys = {0};
    bool ok = KERB_RESIZE(keys, net->edges.count);
    for (uint32_t i = 0; ok && i < net->edges.count; i++) {
        const struct kerb_sumo_edge *edge = &net->edges.items[i];
        uint32_t junction = leaving ? edge->from : edge->to;
        keys.items[i] = edge->arc == KERB_NONE ? KERB_NONE : junction;
    }
    ok = ok && kerb_groups_build(groups, keys.items, keys.count, net->junctions.count);
    free(keys.items);
    return ok;
}

/* Appends the arcs that leave a junction, or reach it; or a road that is gone, if there are none. */
static bool add_junction(struct kerb_sumo_scenario *scenario, const struct kerb_sumo_junction *junction,
                         bool leaving)
{
    struct kerb_groups *groups = leaving ? &scenario->leaving : &scenario->reaching;
    if (!groups->first && !group_edges(scenario, leaving, groups))
        return KERB_NO_MEMORY(scenario->error);
    const uint32_t *first = &groups->first[junction - scenario->net->junctions.items];
    if (first[1] - first[0] > KERB_MOST_ROUTE_ENDS)
        return KERB_FAIL(scenario->error,
                         "a trip begins or ends at a junction with more edges than the limit of %d",
                         KERB_MOST_ROUTE_ENDS);
    bool ok = first[0] < first[1] || KERB_PUSH(scenario->demand->arcs, KERB_NONE);
    for (uint32_t i = first[0]; ok && i < first[1]; i++)
        ok = KERB_PUSH(scenario->demand->arcs, scenario->net->edges.items[groups->members[i]].arc);
    return ok || KERB_NO_MEMORY(scenario->error);
}

/* Appends the arcs on which a trip may begin, or end, and counts them. If it does not say, a place is kept
 * for the arc of its first or last stop. */
static bool add_end(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                    bool is_start, uint32_t *count)
{
    static const char *const names[][5] = {{"to", "toJunction", "toTaz", "toXY", "toLonLat"},
                                           {"from", "fromJunction", "fromTaz", "fromXY", "fromLonLat"}};
    const char *const *own = names[is_start];
    uint32_t first = scenario->demand->arcs.count;
    const char *edge = kerb_xml_text(element, own[0]);
    const char *named = edge ? NULL : kerb_xml_text(element, own[1]);
    const char *zone = edge || named ? NULL : kerb_xml_text(element, own[2]);
    const struct kerb_sumo_junction *junction =
        named || zone ? kerb_sumo_find_junction(scenario->net, kerb_sumo_span(named ? named : zone)) : NULL;
    if (named && !junction)
        return kerb_sumo_refuse_id(scenario, element, "junction", kerb_sumo_span(named));
    if (junction ? !add_junction(scenario, junction, is_start) : !kerb_sumo_add_arcs(scenario, element, edge))
        return false;
    *count = scenario->demand->arcs.count - first;
    if (edge && *count != 1)
        return KERB_FAIL(scenario->error, "the %s of the <%.40s> must be one edge, outside any junction",
                         own[0], element->name);
    if (*count == 0 && (zone || kerb_xml_text(element, own[3]) || kerb_xml_text(element, own[4])))
        scenario->traveller.left_out = "trips between zones or coordinates, which duarouter can put on edges";
    return *count > 0 || KERB_PUSH(scenario->demand->arcs, KERB_NONE) || KERB_NO_MEMORY(scenario->error);
}

static bool read_way(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    struct kerb_stored_route *way = &scenario->traveller.way;
    struct kerb_indices *arcs = &scenario->demand->arcs;
    if (kerb_xml_is(element->name, "vehicle") && !kerb_xml_text(element, "from"))
        return true;
    if (!add_end(scenario, element, true, &way->start_count) ||
        !kerb_sumo_add_arcs(scenario, element, kerb_xml_text(element, "via")) ||
        !add_end(scenario, element, false, &way->goal_count))
        return false;
    way->arc_count = arcs->count - way->first_arc;
    return true;
}

bool kerb_sumo_vehicle_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    struct kerb_sumo_traveller *traveller = &scenario->traveller;
    if (!kerb_sumo_traveller_begin(scenario, element, false) || !read_lane(scenario, element) ||
        !read_speed(scenario, element) ||
        !kerb_sumo_read_position(scenario, element, "arrivalPos", &traveller->goal))
        return false;
    kerb_sumo_omit_others(
        scenario, element,
        " id depart type departPos departLane arrivalPos from to route departSpeed via begin end number "
        "period vehsPerHour perHour probability fromJunction toJunction fromTaz toTaz fromXY toXY "
        "fromLonLat toLonLat ");
    const char *route = kerb_xml_text(element, "route");
    if (!route)
        return read_way(scenario, element);
    traveller->named_route = kerb_sumo_find_route(scenario, element, kerb_sumo_span(route));
    return traveller->named_route != KERB_NONE;
}

/* A position on a route's first or last arc. */
static void set_end(const struct kerb_sumo_scenario *scenario, struct kerb_sumo_position position,
                    uint32_t arc, float *end)
{
    if (arc == KERB_NONE || (position.form != KERB_SUMO_AT_METRES && position.form != KERB_SUMO_AT_CENTRE) ||
        (position.form == KERB_SUMO_AT_METRES && position.metres == 0 && *end == 0))
        return;
    const struct kerb_sumo_lane *lane =
        &scenario->net->lanes.items[kerb_sumo_edge_of(scenario, arc)->first_lane];
    *end = kerb_sumo_arc_position(scenario->net, lane,
                                  position.form == KERB_SUMO_AT_METRES ? position.metres : lane->length / 2);
}

static void set_ends(const struct kerb_sumo_scenario *scenario, struct kerb_stored_route *route)
{
    const struct kerb_sumo_traveller *traveller = &scenario->traveller;
    const uint32_t *arcs = scenario->demand->arcs.items + route->first_arc;
    if (route->start_count <= 1)
        set_end(scenario, traveller->start, arcs[0], &route->start);
    if (route->goal_count <= 1)
        set_end(scenario, traveller->goal, arcs[route->arc_count - 1], &route->goal);
    const struct kerb_stored_call *first =
        route->call_count > 0 ? &scenario->demand->calls.items[route->first_call] : traveller->calls.items;
    if (traveller->start.form == KERB_SUMO_AT_STOP && route->call_count + traveller->calls.count > 0 &&
        first->arc == arcs[0])
        route->start = first->position;
    route->flags |= (traveller->start.form == KERB_SUMO_AT_RANDOM ? KERB_ROUTE_RANDOM_START : 0) |
                    (traveller->goal.form == KERB_SUMO_AT_RANDOM ? KERB_ROUTE_RANDOM_GOAL : 0);
}

static bool is_same(struct kerb_sumo_position a, struct kerb_sumo_position b)
{
    return a.form == b.form && a.metres == b.metres;
}

/* A named route has its rows copied for other ends than its own, once for all the vehicles in a row that have
 * them. */
static bool take_named_route(struct kerb_sumo_scenario *scenario)
{
    struct kerb_sumo_traveller *traveller = &scenario->traveller;
    struct kerb_sumo_route *named = &scenario->routes.items[traveller->named_route];
    struct kerb_stored_demand *demand = scenario->demand;
    traveller->flow.first_route = named->first;
    traveller->flow.route_count = named->count;
    if (traveller->start.form == KERB_SUMO_AT_END && traveller->goal.form == KERB_SUMO_AT_END)
        return true;
    if (named->first_copy == 0 || traveller->start.form == KERB_SUMO_AT_STOP ||
        !is_same(named->start, traveller->start) || !is_same(named->goal, traveller->goal)) {
        named->start = traveller->start;
        named->goal = traveller->goal;
        named->first_copy = demand->routes.count;
        for (uint32_t i = 0; i < named->count; i++) {
            struct kerb_stored_route copy = demand->routes.items[named->first + i];
            set_ends(scenario, &copy);
            if (!KERB_PUSH(demand->routes, copy))
                return KERB_NO_MEMORY(scenario->error);
        }
    }
    traveller->flow.first_route = named->first_copy;
    return kerb_sumo_check_growth(scenario);
}

static bool take_way(struct kerb_sumo_scenario *scenario)
{
    struct kerb_sumo_traveller *traveller = &scenario->traveller;
    struct kerb_stored_route *way = &traveller->way;
    if (way->arc_count == 0 ||
        ((way->start_count == 0 || way->goal_count == 0) && traveller->calls.count == 0))
        return KERB_FAIL(scenario->error, "\"%.*s\" has no route, nor both a from and a to",
                         KERB_QUOTED(traveller->flow.id));
    uint32_t *arcs = scenario->demand->arcs.items + way->first_arc;
    if (way->start_count == 0) {
        way->start_count = 1;
        arcs[0] = traveller->calls.items[0].arc;
    }
    if (way->goal_count == 0) {
        way->goal_count = 1;
        arcs[way->arc_count - 1] = traveller->calls.items[traveller->calls.count - 1].arc;
    }
    traveller->own_routes = (struct kerb_sumo_route){.first = scenario->demand->routes.count, .count = 1};
    return KERB_PUSH(scenario->demand->routes, *way) || KERB_NO_MEMORY(scenario->error);
}

static bool take_routes(struct kerb_sumo_scenario *scenario)
{
    struct kerb_sumo_traveller *traveller = &scenario->traveller;
    if (traveller->named_route != KERB_NONE)
        return take_named_route(scenario);
    if (traveller->own_routes.count == 0 && !take_way(scenario))
        return false;
    traveller->flow.first_route = traveller->own_routes.first;
    traveller->flow.route_count = traveller->own_routes.count;
    for (uint32_t i = 0; i < traveller->own_routes.count; i++)
        set_ends(scenario, &scenario->demand->routes.items[traveller->own_routes.first + i]);
    return true;
}

/* SUMO's index of a lane counts pavements and tracks too. */
static void number_lane(struct kerb_sumo_scenario *scenario)
{
    struct kerb_sumo_traveller *traveller = &scenario->traveller;
    const struct kerb_stored_demand *demand = scenario->demand;
    uint32_t arc = demand->arcs.items[demand->routes.items[traveller->flow.first_route].first_arc];
    if (traveller->lane_index == KERB_NONE || arc == KERB_NONE)
        return;
    const struct kerb_sumo_edge *edge = kerb_sumo_edge_of(scenario, arc);
    uint32_t lane = traveller->lane_index < edge->lane_count
                        ? scenario->net->lanes.items[edge->first_lane + traveller->lane_index].lane
                        : KERB_NONE;
    if (lane == KERB_NONE)
        kerb_sumo_omit(scenario->net->omissions, "a departLane that is no lane for vehicles");
    else
        traveller->flow.depart_lane = (uint8_t)lane;
}

bool kerb_sumo_vehicle_close(struct kerb_sumo_scenario *scenario, enum kerb_sumo_context within)
{
    (void)within;
    struct kerb_sumo_traveller *traveller = &scenario->traveller;
    if (traveller->left_out)
        return kerb_sumo_traveller_end(scenario);
    if (!take_routes(scenario))
        return false;
    number_lane(scenario);
    traveller->flow.first_call = scenario->demand->calls.count;
    traveller->flow.call_count = traveller->calls.count;
    for (uint32_t i = 0; i < traveller->calls.count; i++)
        if (!KERB_PUSH(scenario->demand->calls, traveller->calls.items[i]))
            return KERB_NO_MEMORY(scenario->error);
    return kerb_sumo_traveller_end(scenario);
}
