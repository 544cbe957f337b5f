/* <person> and <personFlow>. A person makes one walk, from where the first of SUMO's begins to where the last
 * before any ride ends, and finds the way over the pavements. */
#include "import/sumo/scenario.h"

#include "base/random.h"
#include "base/text/text.h"

static const double fastest_walk = 10; /* m/s */

bool kerb_sumo_person_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    kerb_sumo_omit_others(
        scenario, element,
        " id depart type departPos begin end number period personsPerHour perHour probability ");
    return kerb_sumo_traveller_begin(scenario, element, true);
}

/* The point of an edge's pavement, or of its first lane. A random one is the same for one id and number. */
static struct kerb_vec point_on(const struct kerb_sumo_scenario *scenario, const struct kerb_sumo_edge *edge,
                                struct kerb_sumo_position position, bool is_start)
{
    const struct kerb_sumo_lane *lanes = scenario->net->lanes.items + edge->first_lane;
    uint32_t index = 0;
    while (index < edge->lane_count && !(lanes[index].classes & KERB_KIND_BIT(KERB_PEDESTRIAN)))
        index++;
    const struct kerb_sumo_lane *lane = &lanes[index < edge->lane_count ? index : 0];
    struct kerb_random random = kerb_random_for(0, kerb_random_key(scenario->traveller.flow.id), is_start);
    const double metres[] = {[KERB_SUMO_AT_END] = is_start ? 0 : lane->length,
                             [KERB_SUMO_AT_METRES] = position.metres,
                             [KERB_SUMO_AT_RANDOM] = kerb_random_unit(&random) * lane->length,
                             [KERB_SUMO_AT_CENTRE] = lane->length / 2,
                             [KERB_SUMO_AT_STOP] = 0};
    return kerb_sumo_point_at(scenario->net, lane, metres[position.form]);
}

/* The two ends of a stage. Each is NaN if the stage does not give it. */
struct stage {
    struct kerb_vec ends[2];
    struct kerb_sumo_position positions[2];
};

static bool take_edge(const struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                      struct kerb_xml_span id, int end, struct stage *stage)
{
    const struct kerb_sumo_edge *edge = kerb_sumo_find_edge(scenario->net, id);
    if (!edge)
        return kerb_sumo_refuse_id(scenario, element, "edge", id);
    stage->ends[end] = point_on(scenario, edge, stage->positions[end], end == 0);
    return true;
}

static bool take_edges(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                       const char *list, struct stage *stage)
{
    uint32_t count = 0;
    for (struct kerb_xml_span id; (id = kerb_sumo_word(&list)).length > 0; count++)
        if ((count == 0 && !take_edge(scenario, element, id, 0, stage)) ||
            !take_edge(scenario, element, id, 1, stage))
            return false;
    if (count > 2)
        kerb_sumo_omit(scenario->net->omissions, "the edges between the ends of a walk");
    return true;
}

static bool take_route(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                       const char *id, struct stage *stage)
{
    uint32_t index = kerb_sumo_find_route(scenario, element, kerb_sumo_span(id));
    if (index == KERB_NONE)
        return false;
    const struct kerb_sumo_route *named = &scenario->routes.items[index];
    for (int end = 0; end < 2; end++)
        stage->ends[end] = point_on(scenario, named->edges[end], stage->positions[end], end == 0);
    if (named->count > 1 || scenario->demand->routes.items[named->first].arc_count > 2)
        kerb_sumo_omit(scenario->net->omissions, "the edges between the ends of a walk");
    return true;
}

static bool read_stage(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                       struct stage *stage)
{
    static const char *const names[][2] = {{"from", "fromJunction"}, {"to", "toJunction"}};
    const char *edges = kerb_xml_text(element, "edges");
    const char *route = kerb_xml_text(element, "route");
    const struct kerb_sumo_place *place;
    if (!kerb_sumo_read_position(scenario, element, "departPos", &stage->positions[0]) ||
        !kerb_sumo_read_position(scenario, element, "arrivalPos", &stage->positions[1]) ||
        !kerb_sumo_find_place(scenario, element, &place) ||
        (edges && !take_edges(scenario, element, edges, stage)) ||
        (route && !take_route(scenario, element, route, stage)))
        return false;
    for (int end = 0; end < 2; end++) {
        const char *edge = kerb_xml_text(element, names[end][0]);
        const char *id = kerb_xml_text(element, names[end][1]);
        const struct kerb_sumo_junction *junction =
            id ? kerb_sumo_find_junction(scenario->net, kerb_sumo_span(id)) : NULL;
        if (id && !junction)
            return kerb_sumo_refuse_id(scenario, element, "junction", kerb_sumo_span(id));
        if (junction)
            stage->ends[end] = kerb_plan(junction->at);
        if (edge && !take_edge(scenario, element, kerb_sumo_span(edge), end, stage))
            return false;
    }
    stage->ends[1] = place ? place->middle : stage->ends[1];
    return true;
}

/* A stop before the first walk says where that begins, and makes it later. */
static bool read_wait(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                      struct stage *stage)
{
    struct kerb_flow *flow = &scenario->traveller.flow;
    const char *edge = kerb_xml_text(element, "edge");
    const char *id = kerb_xml_text(element, "lane");
    const struct kerb_sumo_lane *lane = id ? kerb_sumo_find_lane(scenario->net, kerb_sumo_span(id)) : NULL;
    double duration = 0;
    double until = 0;
    if (id && !lane)
        return kerb_sumo_refuse_id(scenario, element, "lane", kerb_sumo_span(id));
    if (!kerb_sumo_read_position(scenario, element, "endPos", &stage->positions[1]) ||
        (edge && !take_edge(scenario, element, kerb_sumo_span(edge), 1, stage)) ||
        !kerb_sumo_time(element, "duration", -1, INFINITY, &duration, scenario->error) ||
        !kerb_sumo_time(element, "until", -1, INFINITY, &until, scenario->error))
        return false;
    if (lane)
        stage->ends[1] =
            point_on(scenario, &scenario->net->edges.items[lane->edge], stage->positions[1], false);
    if (scenario->traveller.way.point_count > 1) {
        kerb_sumo_omit(scenario->net->omissions, "the stops of persons who have set off");
        return true;
    }
    double wait = kerb_max(kerb_max(duration, until - scenario->traveller.written_begin), 0);
    flow->begin = kerb_min(flow->begin + wait, KERB_LATEST_DEPARTURE);
    flow->end = kerb_min(flow->end + wait, KERB_LATEST_DEPARTURE);
    return true;
}

static bool add_point(struct kerb_sumo_scenario *scenario, struct kerb_vec point)
{
    if (++scenario->traveller.way.point_count > KERB_LONGEST_ROUTE)
        return KERB_FAIL(scenario->error, "the person has more walks than the limit of %d",
                         KERB_LONGEST_ROUTE);
    return KERB_PUSH(scenario->demand->points, point) || KERB_NO_MEMORY(scenario->error);
}

static bool add_walk(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                     const struct stage *stage)
{
    static const char *const elsewhere[] = {"fromTaz", "toTaz", "fromXY", "toXY", "fromLonLat", "toLonLat"};
    struct kerb_sumo_traveller *traveller = &scenario->traveller;
    bool first = traveller->way.point_count == 0;
    if ((first && isnan(stage->ends[0].x)) || isnan(stage->ends[1].x)) {
        for (uint32_t i = 0; i < KERB_COUNT_OF(elsewhere); i++)
            if (kerb_xml_text(element, elsewhere[i]))
                traveller->left_out = "walks between zones or coordinates, which duarouter can put on edges";
        return traveller->left_out || KERB_FAIL(scenario->error, "the <%.40s> does not say where it %s",
                                                element->name, isnan(stage->ends[1].x) ? "ends" : "begins");
    }
    double speed = traveller->flow.speed;
    if (!kerb_sumo_number(element, "speed", 0, INFINITY, &speed, scenario->error))
        return false;
    traveller->flow.speed = (float)kerb_min(speed, fastest_walk);
    kerb_sumo_omit_others(
        scenario, element,
        " from to edges route busStop trainStop fromJunction toJunction departPos arrivalPos speed ");
    return (!first || add_point(scenario, stage->ends[0])) && add_point(scenario, stage->ends[1]);
}

bool kerb_sumo_stage_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    struct kerb_sumo_traveller *traveller = &scenario->traveller;
    struct stage stage = {{{NAN, NAN}, {NAN, NAN}}, {traveller->start, {.form = KERB_SUMO_AT_CENTRE}}};
    if (!read_stage(scenario, element, &stage))
        return false;
    traveller->has_ridden |= kerb_xml_is(element->name, "ride");
    if (traveller->has_ridden) {
        kerb_sumo_omit(scenario->net->omissions, "rides, and the stages that follow them");
        return true;
    }
    if (!kerb_xml_is(element->name, "stop"))
        return add_walk(scenario, element, &stage);
    return read_wait(scenario, element, &stage) &&
           (traveller->way.point_count > 0 || isnan(stage.ends[1].x) || add_point(scenario, stage.ends[1]));
}

bool kerb_sumo_person_close(struct kerb_sumo_scenario *scenario, enum kerb_sumo_context within)
{
    (void)within;
    struct kerb_sumo_traveller *traveller = &scenario->traveller;
    if (!traveller->left_out && traveller->way.point_count < 2)
        traveller->left_out = "persons who do not begin with a walk";
    traveller->flow.first_route = scenario->demand->routes.count;
    traveller->flow.route_count = 1;
    return (traveller->left_out || KERB_PUSH(scenario->demand->routes, traveller->way) ||
            KERB_NO_MEMORY(scenario->error)) &&
           kerb_sumo_traveller_end(scenario);
}
