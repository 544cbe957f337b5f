/* Hands each element of a route file or an additional one to its reader, by what it lies within. An included
 * file goes on in the context of its <include>. */
#include "import/sumo/scenario.h"

#include "base/text/text.h"

#include <string.h>

static bool open_interval(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    return kerb_sumo_time(element, "begin", 0, KERB_LATEST_DEPARTURE, &scenario->interval[0],
                          scenario->error) &&
           kerb_sumo_time(element, "end", 0, INFINITY, &scenario->interval[1], scenario->error);
}

static bool close_interval(struct kerb_sumo_scenario *scenario, enum kerb_sumo_context within)
{
    (void)within;
    scenario->interval[0] = scenario->interval[1] = NAN;
    return true;
}

static bool open_program(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    return kerb_sumo_program_open(scenario->net, element, scenario->error);
}

#define IN(context) (1U << KERB_SUMO_IN_##context)
#define AT_TOP (1U << KERB_SUMO_AT_TOP | IN(INTERVAL))

static const struct reader {
    const char *name;
    unsigned within; /* a set of contexts */
    enum kerb_sumo_context context;
    bool (*open)(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element);
} readers[] = {
    {"vehicle", AT_TOP, KERB_SUMO_IN_VEHICLE, kerb_sumo_vehicle_open},
    {"route", AT_TOP | IN(VEHICLE) | IN(ROUTES), KERB_SUMO_IN_ROUTE, kerb_sumo_route_open},
    {"trip", AT_TOP, KERB_SUMO_IN_VEHICLE, kerb_sumo_vehicle_open},
    {"flow", AT_TOP, KERB_SUMO_IN_VEHICLE, kerb_sumo_vehicle_open},
    {"stop", IN(VEHICLE), KERB_SUMO_IN_LEAF, kerb_sumo_vehicle_stop_open},
    {"stop", IN(ROUTE), KERB_SUMO_IN_LEAF, kerb_sumo_route_stop_open},
    {"routeDistribution", AT_TOP | IN(VEHICLE), KERB_SUMO_IN_ROUTES, kerb_sumo_routes_open},
    {"vType", AT_TOP | IN(TYPES), KERB_SUMO_IN_TYPE, kerb_sumo_type_open},
    {"vTypeDistribution", AT_TOP, KERB_SUMO_IN_TYPES, kerb_sumo_types_open},
    {"person", AT_TOP, KERB_SUMO_IN_PERSON, kerb_sumo_person_open},
    {"personFlow", AT_TOP, KERB_SUMO_IN_PERSON, kerb_sumo_person_open},
    {"walk", IN(PERSON), KERB_SUMO_IN_LEAF, kerb_sumo_stage_open},
    {"personTrip", IN(PERSON), KERB_SUMO_IN_LEAF, kerb_sumo_stage_open},
    {"ride", IN(PERSON), KERB_SUMO_IN_LEAF, kerb_sumo_stage_open},
    {"stop", IN(PERSON), KERB_SUMO_IN_LEAF, kerb_sumo_stage_open},
    {"busStop", AT_TOP, KERB_SUMO_IN_LEAF, kerb_sumo_place_open},
    {"trainStop", AT_TOP, KERB_SUMO_IN_LEAF, kerb_sumo_place_open},
    {"parkingArea", AT_TOP, KERB_SUMO_IN_LEAF, kerb_sumo_place_open},
    {"containerStop", AT_TOP, KERB_SUMO_IN_LEAF, kerb_sumo_place_open},
    {"chargingStation", AT_TOP, KERB_SUMO_IN_LEAF, kerb_sumo_place_open},
    {"tlLogic", AT_TOP, KERB_SUMO_IN_PROGRAM, open_program},
    {"interval", 1U << KERB_SUMO_AT_TOP, KERB_SUMO_IN_INTERVAL, open_interval},
};

static bool (*const closers[KERB_SUMO_IN_OMISSION + 1])(struct kerb_sumo_scenario *,
                                                        enum kerb_sumo_context) = {
    [KERB_SUMO_IN_INTERVAL] = close_interval,       [KERB_SUMO_IN_TYPE] = kerb_sumo_type_close,
    [KERB_SUMO_IN_TYPES] = kerb_sumo_types_close,   [KERB_SUMO_IN_ROUTE] = kerb_sumo_route_close,
    [KERB_SUMO_IN_ROUTES] = kerb_sumo_routes_close, [KERB_SUMO_IN_VEHICLE] = kerb_sumo_vehicle_close,
    [KERB_SUMO_IN_PERSON] = kerb_sumo_person_close,
};

static enum kerb_sumo_context context_of(const struct kerb_sumo_scenario *scenario)
{
    return scenario->frames.count ? scenario->frames.items[scenario->frames.count - 1].context
                                  : KERB_SUMO_AT_TOP;
}

static bool enter(struct kerb_sumo_scenario *scenario, enum kerb_sumo_context context, bool begins_it)
{
    return KERB_PUSH(scenario->frames, (struct kerb_sumo_frame){(uint8_t)context, begins_it}) ||
           KERB_NO_MEMORY(scenario->error);
}

static bool open_unknown(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element)
{
    static const char following[] = "carFollowing-";
    enum kerb_sumo_context within = context_of(scenario);
    if (kerb_xml_is(element->name, "include")) {
        const char *path = kerb_sumo_required(element, "href", scenario->error);
        return path && kerb_sumo_include(scenario, path) && enter(scenario, KERB_SUMO_IN_LEAF, true);
    }
    if (element->depth == 1 && (kerb_xml_is(element->name, "net") || kerb_sumo_is_config(element->name)))
        return KERB_FAIL(scenario->error,
                         "this is a %s, where a file of routes or an additional one should be",
                         kerb_sumo_is_config(element->name) ? "configuration" : "network");
    if (element->depth == 1)
        return enter(scenario, within, false);
    if (within == KERB_SUMO_IN_TYPE && strncmp(element->name, following, strlen(following)) == 0)
        return kerb_sumo_following_open(scenario, element) && enter(scenario, KERB_SUMO_IN_LEAF, true);
    kerb_sumo_omit(scenario->net->omissions, "<%.40s>", element->name);
    return enter(scenario, KERB_SUMO_IN_OMISSION, true);
}

static bool on_open(void *context, const struct kerb_xml_element *element)
{
    struct kerb_sumo_scenario *scenario = context;
    enum kerb_sumo_context within = context_of(scenario);
    if (within == KERB_SUMO_IN_OMISSION || within == KERB_SUMO_IN_PROGRAM)
        return enter(scenario, within, false) &&
               (within == KERB_SUMO_IN_OMISSION || open_program(scenario, element));
    bool misplaced = false;
    for (const struct reader *reader = readers; reader < readers + KERB_COUNT_OF(readers); reader++) {
        if (!kerb_xml_is(element->name, reader->name))
            continue;
        if (reader->within >> within & 1)
            return reader->open(scenario, element) && enter(scenario, reader->context, true);
        misplaced = true;
    }
    if (misplaced && (within == KERB_SUMO_IN_TYPES || within == KERB_SUMO_IN_ROUTES) &&
        strstr(element->name, "Distribution"))
        return KERB_FAIL(scenario->error, "a <%.40s> lies within another distribution: close that one first",
                         element->name);
    if (misplaced)
        return KERB_FAIL(
            scenario->error,
            "a <%.40s> cannot stand here: look for a tag before it that is closed in the wrong place",
            element->name);
    return open_unknown(scenario, element);
}

static bool on_close(void *context, const struct kerb_xml_element *element)
{
    struct kerb_sumo_scenario *scenario = context;
    /* The reader closes a tag that is cut short, without having opened it. */
    if (scenario->frames.count == 0)
        return true;
    struct kerb_sumo_frame frame = scenario->frames.items[--scenario->frames.count];
    if (frame.context == KERB_SUMO_IN_PROGRAM)
        return kerb_sumo_program_close(scenario->net, element, scenario->error);
    return !frame.begins_it || !closers[frame.context] ||
           closers[frame.context](scenario, context_of(scenario));
}

bool kerb_sumo_read_elements(struct kerb_sumo_scenario *scenario, struct kerb_input *input)
{
    const struct kerb_xml_handler handler = {on_open, on_close, .context = scenario,
                                             .if_cut = "copy or make it again", .texts = true};
    return kerb_xml_read(input, &handler, scenario->error);
}

static bool is_among(const char *name, const char *names)
{
    size_t length = strlen(name);
    for (const char *at = strstr(names, name); at; at = strstr(at + 1, name))
        if (at[-1] == ' ' && at[length] == ' ')
            return true;
    return false;
}

void kerb_sumo_omit_others(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                           const char *known)
{
    static const char for_show[] = " color guiShape imgFile osgFile height line lines ";
    for (int i = 0; i < element->attribute_count; i++) {
        const char *name = element->fields[5 * (size_t)i];
        if (!is_among(name, known) && !is_among(name, for_show))
            kerb_sumo_omit(scenario->net->omissions, "%.40s of <%.20s>", name, element->name);
    }
}

bool kerb_sumo_declare(struct kerb_sumo_scenario *scenario, struct kerb_sumo_ids *ids, const char *id,
                       const struct kerb_xml_element *element, uint32_t *index)
{
    if (strlen(id) > KERB_LONGEST_FLOW_ID || strpbrk(id, "\r\n"))
        return KERB_FAIL(scenario->error, "the id of the <%.40s> must be one line of at most %d bytes",
                         element->name, KERB_LONGEST_FLOW_ID);
    uint32_t count = ids->offsets.count;
    if (!kerb_sumo_ids_add(ids, id, index))
        return KERB_NO_MEMORY(scenario->error);
    const char *written = kerb_xml_text(element, "id");
    return *index == count ||
           KERB_FAIL(scenario->error,
                     "the <%.40s> has the id \"%.*s\", as an earlier one does: give each its own",
                     element->name, KERB_QUOTED(written));
}

bool kerb_sumo_refuse_id(const struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                         const char *noun, struct kerb_xml_span id)
{
    bool of_network = strcmp(noun, "edge") == 0 || strcmp(noun, "lane") == 0 || strcmp(noun, "junction") == 0;
    int most = id.length < KERB_QUOTED_BYTES ? (int)id.length : KERB_QUOTED_BYTES;
    return KERB_FAIL(scenario->error, "the <%.40s> names %s \"%.*s\", which %s", element->name, noun,
                     kerb_text_clip(id.start, most), id.start,
                     of_network ? "the network does not have" : "has not been defined before it");
}

bool kerb_sumo_next_probability(const struct kerb_sumo_scenario *scenario, const char **list, double *weight)
{
    const double heaviest = 1e15;
    struct kerb_xml_span word = *list ? kerb_sumo_word(list) : (struct kerb_xml_span){0};
    return word.length == 0 || (kerb_xml_decimal(word, weight) && *weight >= 0 && *weight <= heaviest) ||
           KERB_FAIL(scenario->error, "\"%.*s\" is no probability", KERB_XML_QUOTED(word));
}
