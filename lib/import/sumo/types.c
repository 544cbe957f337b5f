/* <vType> and <vTypeDistribution>. What a type leaves unsaid is as SUMO has it for its vClass, so that a
 * scenario keeps its vehicles; what SUMO has no word for is left to Kerb's own types. */
#include "import/sumo/scenario.h"

#include "base/text/text.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

/* The first of the traits, as SUMO 1.15 reports them. Any other class is as the first. */
static const struct {
    const char *name;
    double traits[KERB_SUMO_TAU];
} usual[] = {
    {"passenger", {5, 1.8, 2.5, 55.56, 2.6, 4.5, 0.1}},
    {"ignoring", {5, 1.8, 2.5, 55.56, 2.6, 4.5, 0}},
    {"authority", {5, 1.8, 2.5, 55.56, 2.6, 4.5, 0}},
    {"army", {5, 1.8, 2.5, 55.56, 2.6, 4.5, 0}},
    {"taxi", {5, 1.8, 2.5, 55.56, 2.6, 4.5, 0.05}},
    {"emergency", {6.5, 2.16, 2.5, 55.56, 2.6, 4.5, 0}},
    {"delivery", {6.5, 2.16, 2.5, 55.56, 2.6, 4.5, 0.05}},
    {"truck", {7.1, 2.4, 2.5, 36.11, 1.3, 4, 0.05}},
    {"trailer", {16.5, 2.55, 2.5, 36.11, 1.1, 4, 0.05}},
    {"bus", {12, 2.5, 2.5, 27.78, 1.2, 4, 0}},
    {"coach", {14, 2.6, 2.5, 27.78, 2, 4, 0.05}},
    /* Buses stand in for these, and keep their own size. */
    {"tram", {12, 2.4, 2.5, 22.22, 1, 3, 0}},
    {"rail_urban", {12, 2.5, 5, 27.78, 1, 3, 0}},
    {"rail", {12, 2.5, 5, 44.44, 0.25, 1.3, 0}},
    {"rail_electric", {12, 2.5, 5, 61.11, 0.5, 1.3, 0}},
    {"motorcycle", {2.2, 0.9, 2.5, 55.56, 6, 10, 0.1}},
    {"moped", {2.1, 0.78, 2.5, 16.67, 1.1, 7, 0.1}},
    {"bicycle", {1.6, 0.65, 0.5, 13.89, 1.2, 3, 0.1}},
    {"scooter", {1.6, 0.65, 0.5, 13.89, 1.2, 3, 0.1}},
};

static const double cycling_speed = 20 / 3.6; /* m/s that SUMO's cyclists desire */
static const double cornering = 5.5;          /* m/s2 sideways, by which netconvert limits turns */
static const double fastest_walk = 10;        /* m/s */
static const double heaviest = 1e15;          /* a probability */

/* Each trait's attribute, and the parameter that it becomes within that parameter's range. */
static const struct {
    const char *attribute, *parameter;
    double least, most;
    bool spreads;
} traits[KERB_SUMO_TRAIT_COUNT] = {
    [KERB_SUMO_LENGTH] = {"length", "length", 1, KERB_LONG_LENGTH, false},
    [KERB_SUMO_WIDTH] = {"width", "width", 0.4, KERB_LARGE_WIDTH, false},
    [KERB_SUMO_MIN_GAP] = {"minGap", "min_gap", KERB_LEAST_GAP, 10, true},
    [KERB_SUMO_ACCEL] = {"accel", "acceleration", 0.1, 6, true},
    [KERB_SUMO_DECEL] = {"decel", "braking", 0.5, 6, true},
    [KERB_SUMO_TAU] = {"tau", "headway", 0.3, 5, true},
    [KERB_SUMO_MAX_SPEED] = {"maxSpeed", NULL, 0.5, 70, true},
    [KERB_SUMO_SPEED_FACTOR] = {NULL, NULL, 0.3, 2, true},
    [KERB_SUMO_DESIRED_SPEED] = {.attribute = "desiredMaxSpeed"},
    [KERB_SUMO_SPEED_DEV] = {.attribute = "speedDev"},
};

/* A number, norm(MEAN,DEV) or normc(MEAN,DEV,LEAST,MOST). */
static bool read_factor(const struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                        double *own)
{
    const char *text = kerb_xml_text(element, "speedFactor");
    if (!text || strncmp(text, "norm", strlen("norm")) != 0)
        return kerb_sumo_number(element, "speedFactor", 0, KERB_FASTEST, &own[KERB_SUMO_SPEED_FACTOR],
                                scenario->error);
    double numbers[] = {NAN, NAN, -INFINITY, INFINITY};
    const char *at = text + strcspn(text, "(");
    for (uint32_t i = 0; i < KERB_COUNT_OF(numbers) && *at == (i ? ',' : '('); i++) {
        at += 1 + strspn(at + 1, " ");
        struct kerb_xml_span number = {at, strcspn(at, " ,)")};
        if (!kerb_xml_decimal(number, &numbers[i]))
            break;
        at += number.length + strspn(at + number.length, " ");
    }
    if (*at != ')' || !(numbers[0] >= 0 && numbers[1] >= 0))
        return KERB_FAIL(scenario->error,
                         "the speedFactor \"%.*s\" is no number, norm(MEAN,DEV) or normc(MEAN,DEV,MIN,MAX)",
                         KERB_QUOTED(text));
    own[KERB_SUMO_SPEED_FACTOR] = numbers[0];
    own[KERB_SUMO_SPEED_DEV] = numbers[1];
    own[KERB_SUMO_FACTOR_REACH] = kerb_max(kerb_min(numbers[0] - numbers[2], numbers[3] - numbers[0]), 0);
    return true;
}

static bool read_traits(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    double *own = scenario->types.items[scenario->open_type].traits;
    if (!read_factor(scenario, element, own))
        return false;
    for (int i = 0; i < KERB_SUMO_TRAIT_COUNT; i++)
        if (traits[i].attribute &&
            !kerb_sumo_number(element, traits[i].attribute, 0, INFINITY, &own[i], scenario->error))
            return false;
    kerb_sumo_omit_others(
        scenario, element,
        " id refId vClass probability length width minGap maxSpeed desiredMaxSpeed accel decel tau "
        "speedFactor speedDev ");
    return true;
}

bool kerb_sumo_following_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    return read_traits(scenario, element);
}

static struct kerb_sumo_type blank_type(uint64_t classes)
{
    struct kerb_sumo_type type = {.probability = 1, .classes = classes};
    for (int i = 0; i < KERB_SUMO_TRAIT_COUNT; i++)
        type.traits[i] = NAN;
    return type;
}

static bool add_named(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                      struct kerb_sumo_type type, uint32_t *index)
{
    const char *id = kerb_sumo_required(element, "id", scenario->error);
    return id && kerb_sumo_declare(scenario, &scenario->type_ids, id, element, index) &&
           (KERB_PUSH(scenario->types, type) || KERB_NO_MEMORY(scenario->error));
}

bool kerb_sumo_type_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    struct kerb_sumo_type type = blank_type(kerb_sumo_class(kerb_sumo_span("passenger")));
    const char *model_id = kerb_xml_text(element, "refId");
    const struct kerb_sumo_type *model =
        model_id ? kerb_sumo_find_type(scenario, element, kerb_sumo_span(model_id)) : &type;
    if (!model)
        return false;
    type = *model;
    const char *name = kerb_xml_text(element, "vClass");
    const char *id = kerb_xml_text(element, "id");
    if (!name && id && strcmp(id, "DEFAULT_PEDTYPE") == 0)
        name = "pedestrian";
    if (!name && id && strcmp(id, "DEFAULT_BIKETYPE") == 0)
        name = "bicycle";
    type.classes = name ? kerb_sumo_class(kerb_sumo_span(name)) : type.classes;
    if (!type.classes)
        return name ? KERB_FAIL(scenario->error, "the vClass \"%.*s\" is none of SUMO's", KERB_QUOTED(name))
                    : KERB_FAIL(scenario->error,
                                "the refId of the <vType> names a distribution, and must name a type");
    return kerb_sumo_number(element, "probability", 0, heaviest, &type.probability, scenario->error) &&
           add_named(scenario, element, type, &scenario->open_type) && read_traits(scenario, element);
}

/* Kerb has three kinds of motor vehicle. Any other class takes the one whose lanes are most like its own,
 * since a route is lost with any lane that it needs. */
static enum kerb_kind likest_kind(const struct kerb_sumo_net *net, uint64_t classes)
{
    enum {
        COST_OF_A_LOSS = 4
    };
    enum kerb_kind best = kerb_sumo_kind(classes);
    if (best == KERB_KIND_COUNT && net->tracks && kerb_sumo_has_rail(classes))
        return KERB_BUS;
    if (best > KERB_BUS || classes == KERB_KIND_BIT(best))
        return best;
    uint64_t costs[KERB_BUS + 1] = {0};
    for (uint32_t i = 0; i < net->lanes.count; i++) {
        const struct kerb_sumo_lane *lane = &net->lanes.items[i];
        unsigned local;
        unsigned kinds = lane->lane == KERB_NONE ? 0 : kerb_sumo_access(lane->classes, &local);
        for (int kind = KERB_CAR; kinds && kind <= KERB_BUS; kind++)
            costs[kind] +=
                lane->classes & classes ? COST_OF_A_LOSS * (~kinds >> kind & 1) : kinds >> kind & 1;
    }
    for (enum kerb_kind kind = KERB_CAR; kind <= KERB_BUS; kind++)
        best = costs[kind] < costs[best] ? kind : best;
    return best;
}

static bool find_kind(struct kerb_sumo_scenario *scenario, uint64_t classes, enum kerb_kind *kind)
{
    uint32_t i = 0;
    while (i < scenario->class_kinds.count && scenario->class_kinds.items[i].classes != classes)
        i++;
    if (i == scenario->class_kinds.count &&
        !KERB_PUSH(scenario->class_kinds,
                   (struct kerb_sumo_class_kind){classes, likest_kind(scenario->net, classes)}))
        return false;
    *kind = scenario->class_kinds.items[i].kind;
    if (*kind != kerb_sumo_kind(classes))
        kerb_sumo_omit(scenario->net->omissions, "the vClass of types that become a %s, whose lanes they use",
                       kerb_kind_name(*kind));
    return true;
}

static bool add_value(struct kerb_stored_demand *demand, const char *parameter, const char *suffix,
                      double value)
{
    size_t size = strlen(parameter) + strlen(suffix) + 1;
    struct kerb_type_value row = {malloc(size), value};
    if (row.parameter && KERB_PUSH(demand->type_values, row))
        return snprintf(row.parameter, size, "%s%s", parameter, suffix) > 0;
    free(row.parameter);
    return false;
}

static bool add_trait(struct kerb_stored_demand *demand, const char *parameter, enum kerb_sumo_trait trait,
                      double mean, double spread)
{
    return add_value(demand, parameter, "", kerb_clamp(mean, traits[trait].least, traits[trait].most)) &&
           (!traits[trait].spreads ||
            add_value(demand, parameter, "_spread", kerb_min(spread, traits[trait].most)));
}

static double stated_or(double stated, double otherwise)
{
    return isnan(stated) ? otherwise : stated;
}

static bool add_vehicle_values(struct kerb_sumo_scenario *scenario, const struct kerb_sumo_type *type,
                               enum kerb_kind kind)
{
    uint32_t row = KERB_COUNT_OF(usual) - 1;
    while (row > 0 && kerb_sumo_class(kerb_sumo_span(usual[row].name)) != type->classes)
        row--;
    double own[KERB_SUMO_TRAIT_COUNT];
    for (enum kerb_sumo_trait i = 0; i < KERB_SUMO_TRAIT_COUNT; i++) {
        own[i] = stated_or(type->traits[i], i < KERB_SUMO_TAU ? usual[row].traits[i] : 1);
        if (!traits[i].parameter)
            continue;
        if (type->traits[i] < traits[i].least || type->traits[i] > traits[i].most)
            kerb_sumo_omit(scenario->net->omissions, "a %s %s %g", traits[i].attribute,
                           own[i] < traits[i].least ? "under" : "over",
                           kerb_clamp(own[i], traits[i].least, traits[i].most));
        /* SUMO's drivers never exceed their decel in ordinary driving, where Kerb's may brake somewhat harder
         * than is comfortable. */
        const double comfortable_share = 0.85;
        double value = kerb_min(own[i], traits[i].most) * (i == KERB_SUMO_DECEL ? comfortable_share : 1);
        if (!add_trait(scenario->demand, traits[i].parameter, i, value, 0))
            return false;
    }
    /* A uniform spread with the deviation of SUMO's normal one. */
    double factor = own[KERB_SUMO_SPEED_FACTOR];
    double spread = kerb_min(sqrt(3) * own[KERB_SUMO_SPEED_DEV],
                             stated_or(type->traits[KERB_SUMO_FACTOR_REACH], INFINITY));
    double top = own[KERB_SUMO_MAX_SPEED];
    bool pedals = kind == KERB_BICYCLE && isnan(type->traits[KERB_SUMO_MAX_SPEED]);
    double wished = stated_or(type->traits[KERB_SUMO_DESIRED_SPEED], pedals ? cycling_speed : KERB_FASTEST);
    double desired = kerb_min(wished * factor, top);
    return (kind == KERB_BICYCLE || (add_value(scenario->demand, "cornering", "", cornering) &&
                                     add_value(scenario->demand, "cornering", "_spread", 0))) &&
           add_trait(scenario->demand, "limit_factor", KERB_SUMO_SPEED_FACTOR, factor, spread) &&
           add_trait(scenario->demand, "desired_speed", KERB_SUMO_MAX_SPEED, desired,
                     kerb_min(wished * spread, top - desired));
}

static bool add_walking_values(struct kerb_stored_demand *demand, const double *own)
{
    double speed = fmin(own[KERB_SUMO_DESIRED_SPEED], own[KERB_SUMO_MAX_SPEED]) *
                   stated_or(own[KERB_SUMO_SPEED_FACTOR], 1);
    return !(speed > 0) || add_value(demand, "desired_speed", "", kerb_min(speed, fastest_walk));
}

/* Gives the demand a type that has been read, with a distribution that holds it alone. */
static bool store_type(struct kerb_sumo_scenario *scenario, uint32_t index)
{
    struct kerb_stored_demand *demand = scenario->demand;
    struct kerb_sumo_type *type = &scenario->types.items[index];
    const char *id = kerb_sumo_id(&scenario->type_ids, index);
    enum kerb_kind kind;
    if (!find_kind(scenario, type->classes, &kind))
        return false;
    type->first_share = demand->type_shares.count;
    type->share_count = kind < KERB_KIND_COUNT;
    if (type->share_count == 0)
        return true;
    if (strlen(id) > KERB_LONGEST_TYPE_NAME)
        kerb_sumo_omit(scenario->net->omissions, "what follows the first %d bytes of a type's id",
                       KERB_LONGEST_TYPE_NAME);
    struct kerb_stored_type stored = {.first_value = demand->type_values.count, .kind = (uint8_t)kind};
    if (!(kind == KERB_PEDESTRIAN ? add_walking_values(demand, type->traits)
                                  : add_vehicle_values(scenario, type, kind)) ||
        !KERB_PUSH(demand->type_shares, (struct kerb_type_share){demand->types.count, 1}))
        return false;
    stored.value_count = demand->type_values.count - stored.first_value;
    stored.name = strndup(id, (size_t)kerb_text_clip(id, KERB_LONGEST_TYPE_NAME));
    if (stored.name && KERB_PUSH(demand->types, stored))
        return true;
    free(stored.name);
    return false;
}

/* Adds a type, or all those of another distribution, to the open one. */
static bool add_member(struct kerb_sumo_scenario *scenario, const struct kerb_sumo_type *member,
                       double weight)
{
    const struct kerb_type_share *shares = scenario->demand->type_shares.items;
    double total = 0;
    for (uint32_t i = 0; i < member->share_count; i++)
        total += shares[member->first_share + i].weight;
    scenario->member_count += weight > 0;
    if (member->share_count == 0)
        kerb_sumo_omit(scenario->net->omissions, "the shares of types that do not use roads");
    for (uint32_t i = 0; weight > 0 && i < member->share_count; i++) {
        struct kerb_type_share share = shares[member->first_share + i];
        share.weight = (float)kerb_max(weight * share.weight / total, FLT_MIN);
        if (!KERB_PUSH(scenario->shares, share))
            return KERB_NO_MEMORY(scenario->error);
    }
    return kerb_sumo_check_growth(scenario);
}

bool kerb_sumo_type_close(struct kerb_sumo_scenario *scenario, enum kerb_sumo_context within)
{
    const struct kerb_sumo_type *type = &scenario->types.items[scenario->open_type];
    return (store_type(scenario, scenario->open_type) || KERB_NO_MEMORY(scenario->error)) &&
           (within != KERB_SUMO_IN_TYPES || add_member(scenario, type, type->probability));
}

bool kerb_sumo_types_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    if (!add_named(scenario, element, blank_type(0), &scenario->open_types))
        return false;
    scenario->shares.count = scenario->member_count = 0;
    const char *ids = kerb_xml_text(element, "vTypes");
    const char *probabilities = kerb_xml_text(element, "probabilities");
    for (struct kerb_xml_span id; ids && (id = kerb_sumo_word(&ids)).length > 0;) {
        const struct kerb_sumo_type *member = kerb_sumo_find_type(scenario, element, id);
        double weight = member ? member->probability : 0;
        if (!member || !kerb_sumo_next_probability(scenario, &probabilities, &weight) ||
            !add_member(scenario, member, weight))
            return false;
    }
    return true;
}

bool kerb_sumo_types_close(struct kerb_sumo_scenario *scenario, enum kerb_sumo_context within)
{
    (void)within;
    struct kerb_sumo_type *own = &scenario->types.items[scenario->open_types];
    if (scenario->member_count == 0)
        return KERB_FAIL(scenario->error,
                         "the <vTypeDistribution> \"%.*s\" has no type with a probability above 0",
                         KERB_QUOTED(kerb_sumo_id(&scenario->type_ids, scenario->open_types)));
    scenario->open_types = KERB_NONE;
    own->first_share = scenario->demand->type_shares.count;
    own->share_count = scenario->shares.count;
    for (uint32_t i = 0; i < scenario->shares.count; i++)
        if (!KERB_PUSH(scenario->demand->type_shares, scenario->shares.items[i]))
            return KERB_NO_MEMORY(scenario->error);
    return true;
}

const struct kerb_sumo_type *kerb_sumo_find_type(struct kerb_sumo_scenario *scenario,
                                                 const struct kerb_xml_element *element,
                                                 struct kerb_xml_span id)
{
    static const char *const built_in[][2] = {{"DEFAULT_VEHTYPE", "passenger"},
                                              {"DEFAULT_PEDTYPE", "pedestrian"},
                                              {"DEFAULT_BIKETYPE", "bicycle"},
                                              {"DEFAULT_TAXITYPE", "taxi"},
                                              {"DEFAULT_RAILTYPE", "rail"}};
    uint32_t index = kerb_sumo_ids_find(&scenario->type_ids, id.start, id.length);
    for (uint32_t i = 0; index == KERB_NONE && i < KERB_COUNT_OF(built_in); i++) {
        if (strlen(built_in[i][0]) != id.length || memcmp(built_in[i][0], id.start, id.length) != 0)
            continue;
        if (!kerb_sumo_ids_add(&scenario->type_ids, built_in[i][0], &index) ||
            !KERB_PUSH(scenario->types, blank_type(kerb_sumo_class(kerb_sumo_span(built_in[i][1])))) ||
            !store_type(scenario, index)) {
            (void)KERB_NO_MEMORY(scenario->error);
            return NULL;
        }
    }
    if (index == KERB_NONE)
        (void)kerb_sumo_refuse_id(scenario, element, "type", id);
    else if (index == scenario->open_types)
        kerb_error_set(scenario->error, "the <vTypeDistribution> \"%.*s\" contains itself",
                       KERB_QUOTED(kerb_sumo_id(&scenario->type_ids, index)));
    else
        return &scenario->types.items[index];
    return NULL;
}
