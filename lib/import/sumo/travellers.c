/* What vehicles, persons and the flows of either have alike: an id, a type, and times of departure. */
#include "import/sumo/scenario.h"

#include "base/text/text.h"

#include <stdlib.h>
#include <string.h>

static const double day = 86400; /* s that a flow lasts, if nothing says */
static const double hour = 3600;

static const char too_early[] = "departures before the configuration's begin";

bool kerb_sumo_read_position(const struct kerb_sumo_scenario *scenario,
                             const struct kerb_xml_element *element, const char *name,
                             struct kerb_sumo_position *position)
{
    static const struct {
        const char *word;
        struct kerb_sumo_position position;
    } words[] = {{"base", {.form = KERB_SUMO_AT_END}},
                 {"max", {.form = KERB_SUMO_AT_END}},
                 {"free", {.form = KERB_SUMO_AT_END}},
                 {"last", {.form = KERB_SUMO_AT_END}},
                 {"random", {.form = KERB_SUMO_AT_RANDOM}},
                 {"random_free", {.form = KERB_SUMO_AT_RANDOM}},
                 {"random_location", {.form = KERB_SUMO_AT_RANDOM}},
                 {"center", {.form = KERB_SUMO_AT_CENTRE}},
                 {"stop", {.form = KERB_SUMO_AT_STOP}}};
    const char *text = kerb_xml_text(element, name);
    if (!text)
        return true;
    for (uint32_t i = 0; *text > '9' && i < KERB_COUNT_OF(words); i++) {
        if (strcmp(text, words[i].word) == 0) {
            *position = words[i].position;
            return true;
        }
    }
    position->form = KERB_SUMO_AT_METRES;
    return kerb_sumo_number(element, name, -INFINITY, INFINITY, &position->metres, scenario->error);
}

static bool read_departure(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    struct kerb_sumo_traveller *traveller = &scenario->traveller;
    const char *text = kerb_sumo_required(element, "depart", scenario->error);
    if (!text)
        return false;
    traveller->flow.begin = scenario->config->begin;
    traveller->flow.count = 1;
    if (strstr(text, "riggered") || strcmp(text, "split") == 0)
        traveller->left_out = "departures that wait for a trigger";
    else if (strcmp(text, "now") != 0 && strcmp(text, "begin") != 0 &&
             !kerb_sumo_time(element, "depart", 0, KERB_LATEST_DEPARTURE, &traveller->flow.begin,
                             scenario->error))
        return false;
    traveller->written_begin = traveller->flow.begin;
    if (traveller->flow.begin < scenario->config->begin)
        traveller->left_out = too_early;
    return true;
}

/* Leaves the period NaN if the flow states no rate, and infinite if that is 0. */
static bool read_rate(const struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                      struct kerb_flow *flow)
{
    static const char *const hourly[] = {"vehsPerHour", "personsPerHour", "perHour"};
    struct kerb_error *error = scenario->error;
    const char *period = kerb_xml_text(element, "period");
    double rate = NAN; /* a second */
    flow->spacing = KERB_EVEN_FLOW;
    flow->period = NAN;
    if (period && strncmp(period, "exp(", strlen("exp(")) == 0) {
        struct kerb_xml_span number = {period + strlen("exp("), strcspn(period + strlen("exp("), ")")};
        if (strcmp(number.start + number.length, ")") != 0 || !kerb_xml_decimal(number, &rate) || rate < 0)
            return KERB_FAIL(error, "the period \"%.*s\" is no time, or exp(RATE)", KERB_QUOTED(period));
        flow->spacing = KERB_POISSON_FLOW;
    } else if (period) {
        return kerb_sumo_time(element, "period", 0, INFINITY, &flow->period, error);
    } else if (kerb_xml_text(element, "probability")) {
        if (!kerb_sumo_number(element, "probability", 0, 1, &rate, error))
            return false;
        flow->spacing = KERB_SECOND_FLOW;
    } else {
        for (uint32_t i = 0; i < KERB_COUNT_OF(hourly); i++)
            if (!kerb_sumo_number(element, hourly[i], 0, INFINITY, &rate, error))
                return false;
        flow->period = hour / fabs(rate);
        return true;
    }
    flow->period = 1 / fabs(rate);
    return true;
}

/* Drops the departures before the configuration's begin. SUMO numbers the rest from 0. */
static void drop_early(struct kerb_sumo_scenario *scenario, double *number)
{
    struct kerb_flow *flow = &scenario->traveller.flow;
    double early = scenario->config->begin - flow->begin;
    if (early <= 0 || *number == 0)
        return;
    double dropped = flow->period > 0 ? ceil(early / flow->period) : INFINITY;
    double written = flow->period > 0 ? ceil((flow->end - flow->begin) / flow->period) : INFINITY;
    kerb_sumo_omit_many(scenario->net->omissions,
                        (uint64_t)kerb_min(kerb_min(dropped, written), kerb_min(*number, KERB_MOST_TRIPS)),
                        too_early);
    flow->begin += flow->spacing == KERB_EVEN_FLOW && flow->period > 0 ? dropped * flow->period : early;
    *number = flow->begin > KERB_LATEST_DEPARTURE || isinf(dropped) ? 0 : kerb_max(*number - dropped, 0);
}

static bool read_flow_times(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    const struct kerb_sumo_config *config = scenario->config;
    struct kerb_flow *flow = &scenario->traveller.flow;
    struct kerb_error *error = scenario->error;
    double number = INFINITY;
    flow->begin = isnan(scenario->interval[0]) ? config->begin : scenario->interval[0];
    flow->end = scenario->interval[1];
    if (!kerb_sumo_time(element, "begin", 0, KERB_LATEST_DEPARTURE, &flow->begin, error) ||
        !kerb_sumo_time(element, "end", 0, INFINITY, &flow->end, error) ||
        !kerb_sumo_number(element, "number", 0, INFINITY, &number, error) ||
        !read_rate(scenario, element, flow))
        return false;
    if (flow->end < flow->begin)
        return KERB_FAIL(error, "the <%.40s> ends before it begins", element->name);
    if (isnan(flow->period) && isinf(number))
        return KERB_FAIL(error, "the <%.40s> has no number, period, probability or rate an hour",
                         element->name);
    if (isnan(flow->end) && !isnan(flow->period) && isfinite(number))
        flow->end = KERB_LATEST_DEPARTURE;
    else if (isnan(flow->end))
        flow->end = config->end > 0 ? kerb_max(config->end, flow->begin) : flow->begin + day;
    number = floor(number);
    if (isnan(flow->period))
        flow->period = number > 0 ? (flow->end - flow->begin) / number : INFINITY;
    number = isinf(flow->period) ? 0 : number;
    flow->end = kerb_min(flow->end, KERB_LATEST_DEPARTURE);
    scenario->traveller.written_begin = flow->begin;
    drop_early(scenario, &number);
    double size =
        flow->period > 0 ? kerb_min(kerb_max(flow->end - flow->begin, 0) / flow->period, number) : number;
    if (!(scenario->trip_count + size <= KERB_MOST_TRIPS))
        return KERB_FAIL(error, "the <%.40s> brings the scenario to %.3g trips, and a run can have %d",
                         element->name, scenario->trip_count + size, KERB_MOST_TRIPS);
    flow->count = (uint32_t)kerb_min(number, KERB_MOST_TRIPS);
    return true;
}

static bool all_walk(const struct kerb_stored_demand *demand, const struct kerb_sumo_type *type)
{
    /* The ends of a distribution speak for it, so that a long one costs no more than a short. */
    const struct kerb_type_share *shares = demand->type_shares.items;
    return type->share_count > 0 &&
           demand->types.items[shares[type->first_share].type].kind == KERB_PEDESTRIAN &&
           demand->types.items[shares[type->first_share + type->share_count - 1].type].kind ==
               KERB_PEDESTRIAN;
}

static bool read_type(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    struct kerb_sumo_traveller *traveller = &scenario->traveller;
    const char *usual = traveller->on_foot ? "DEFAULT_PEDTYPE" : "DEFAULT_VEHTYPE";
    const char *id = kerb_xml_text(element, "type");
    const struct kerb_sumo_type *type =
        kerb_sumo_find_type(scenario, element, kerb_sumo_span(id && *id ? id : usual));
    if (type && traveller->on_foot && !all_walk(scenario->demand, type)) {
        kerb_sumo_omit(scenario->net->omissions, "the types of persons whose vClass is not pedestrian");
        type = kerb_sumo_find_type(scenario, element, kerb_sumo_span(usual));
    }
    if (!type)
        return false;
    traveller->flow.first_share = type->first_share;
    traveller->flow.share_count = type->share_count;
    scenario->net->wants_tracks |= type->share_count == 0 && kerb_sumo_has_rail(type->classes);
    if (type->share_count == 0)
        traveller->left_out = "ships and other vehicles that do not use roads";
    return true;
}

bool kerb_sumo_traveller_begin(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                               bool on_foot)
{
    struct kerb_sumo_traveller *traveller = &scenario->traveller;
    *traveller = (struct kerb_sumo_traveller){.flow = {.depart_lane = KERB_FIRST_LANE},
                                              .named_route = KERB_NONE,
                                              .way = {.first_arc = scenario->demand->arcs.count,
                                                      .first_point = scenario->demand->points.count,
                                                      .goal = (float)KERB_LONGEST_EDGE,
                                                      .weight = 1},
                                              .lane_index = KERB_NONE,
                                              .calls = {traveller->calls.items, 0, traveller->calls.capacity},
                                              .on_foot = on_foot};
    const char *id = kerb_sumo_required(element, "id", scenario->error);
    uint32_t index;
    if (!id || !kerb_sumo_declare(scenario, on_foot ? &scenario->person_ids : &scenario->vehicle_ids, id,
                                  element, &index))
        return false;
    traveller->flow.id = strdup(id);
    bool is_flow = kerb_xml_is(element->name, on_foot ? "personFlow" : "flow");
    return (traveller->flow.id || KERB_NO_MEMORY(scenario->error)) &&
           (is_flow ? read_flow_times(scenario, element) : read_departure(scenario, element)) &&
           read_type(scenario, element) &&
           kerb_sumo_read_position(scenario, element, "departPos", &traveller->start);
}

bool kerb_sumo_traveller_end(struct kerb_sumo_scenario *scenario)
{
    struct kerb_sumo_traveller *traveller = &scenario->traveller;
    struct kerb_flow *flow = &traveller->flow;
    double size = flow->count > 0 ? kerb_flow_size(flow) : 0;
    if (traveller->left_out && size > 0)
        kerb_sumo_omit_many(scenario->net->omissions, (uint64_t)ceil(size), traveller->left_out);
    if (traveller->left_out || size == 0)
        free(flow->id);
    else if (!KERB_PUSH(scenario->demand->flows, *flow))
        return KERB_NO_MEMORY(scenario->error);
    flow->id = NULL;
    scenario->trip_count += traveller->left_out ? 0 : size;
    return scenario->trip_count <= KERB_MOST_TRIPS ||
           KERB_FAIL(scenario->error, "the scenario has more trips than the %d that a run can have",
                     KERB_MOST_TRIPS);
}

bool kerb_sumo_part_namesakes(struct kerb_sumo_scenario *scenario)
{
    static const char suffix[] = " (person)";
    struct kerb_stored_demand *demand = scenario->demand;
    for (uint32_t i = 0; scenario->person_ids.offsets.count > 0 && i < demand->flows.count; i++) {
        struct kerb_flow *flow = &demand->flows.items[i];
        size_t length = strlen(flow->id);
        if (demand->types.items[demand->type_shares.items[flow->first_share].type].kind != KERB_PEDESTRIAN ||
            length + strlen(suffix) > KERB_LONGEST_FLOW_ID ||
            kerb_sumo_ids_find(&scenario->person_ids, flow->id, length) == KERB_NONE ||
            kerb_sumo_ids_find(&scenario->vehicle_ids, flow->id, length) == KERB_NONE)
            continue;
        char *longer = realloc(flow->id, length + sizeof suffix);
        if (!longer)
            return KERB_NO_MEMORY(scenario->error);
        memcpy(longer + length, suffix, sizeof suffix);
        flow->id = longer;
    }
    return true;
}
