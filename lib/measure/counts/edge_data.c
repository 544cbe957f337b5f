/* SUMO's counts: <edge> and <edgeRelation> within <interval>, as its edge data and turn counts have them. */
#include "base/limits.h"
#include "measure/counts/reading.h"

#include <stdio.h>
#include <string.h>

struct edge_data {
    struct kerb_count_reading *reading;
    struct kerb_count count; /* its times are the open interval's, and its vehicles NaN until some are read */
    bool in_interval;
    int depth;                   /* of the open <edge> or <edgeRelation>, or 0 */
    struct kerb_count_site site; /* of that */
};

static bool open_interval(struct edge_data *data, const struct kerb_xml_element *element)
{
    struct kerb_error *error = data->reading->error;
    data->in_interval = true;
    return kerb_sumo_required(element, "begin", error) && kerb_sumo_required(element, "end", error) &&
           kerb_sumo_time(element, "begin", 0, KERB_LATEST_DEPARTURE, &data->count.begin, error) &&
           kerb_sumo_time(element, "end", 0, KERB_LATEST_DEPARTURE, &data->count.end, error);
}

/* SUMO's `entered` leaves out those that set off on the edge. */
static bool add_vehicles(struct edge_data *data, const struct kerb_xml_element *element)
{
    struct kerb_error *error = data->reading->error;
    bool is_total = kerb_xml_text(element, "count") != NULL;
    double vehicles = NAN;
    double departed = 0;
    if (!kerb_sumo_number(element, is_total ? "count" : "entered", 0, KERB_MOST_TRIPS, &vehicles, error) ||
        !(is_total || kerb_sumo_number(element, "departed", 0, KERB_MOST_TRIPS, &departed, error)))
        return false;
    if (!isnan(vehicles))
        data->count.vehicles = vehicles + departed + (isnan(data->count.vehicles) ? 0 : data->count.vehicles);
    return true;
}

static bool open_site(struct edge_data *data, const struct kerb_xml_element *element, bool is_turn)
{
    struct kerb_count_reading *reading = data->reading;
    const char *const attributes[] = {is_turn ? "from" : "id", is_turn ? "to" : NULL};
    if (!data->in_interval)
        return KERB_FAIL(reading->error, "the <%s> is in no <interval>, so this is not SUMO's edge data",
                         element->name);
    data->depth = element->depth;
    data->count.vehicles = NAN;
    data->site = (struct kerb_count_site){
        .edges = {KERB_NONE, KERB_NONE}, .kinds = KERB_MOTOR_KINDS, .turn = KERB_NO_TURN};
    for (uint32_t i = 0; i < KERB_COUNT_OF(attributes) && attributes[i]; i++) {
        const char *id = kerb_sumo_required(element, attributes[i], reading->error);
        if (!id)
            return false;
        if (strlen(id) > KERB_LONGEST_SOURCE_ID)
            return KERB_FAIL(reading->error, "an edge's id is longer than the limit of %d bytes",
                             KERB_LONGEST_SOURCE_ID);
        if (!kerb_sumo_ids_add(&reading->counts->names, id, &data->site.edges[i]))
            return KERB_NO_MEMORY(reading->error);
    }
    return add_vehicles(data, element);
}

static bool open_element(void *context, const struct kerb_xml_element *element)
{
    struct edge_data *data = context;
    bool is_turn = kerb_xml_is(element->name, "edgeRelation");
    if (data->depth)
        return !kerb_xml_is(element->name, "lane") || add_vehicles(data, element);
    if (kerb_xml_is(element->name, "interval"))
        return open_interval(data, element);
    if (is_turn || kerb_xml_is(element->name, "edge"))
        return open_site(data, element, is_turn);
    if (data->in_interval)
        kerb_warn(data->reading->warnings, "an element that is no count of an edge or a turn is left out",
                  "%s: line %d: <%.40s>", element->file, element->line, element->name);
    return true;
}

static bool close_element(void *context, const struct kerb_xml_element *element)
{
    struct edge_data *data = context;
    data->in_interval = data->in_interval && !kerb_xml_is(element->name, "interval");
    if (element->depth != data->depth)
        return true;
    data->depth = 0;
    const struct kerb_sumo_ids *names = &data->reading->counts->names;
    bool is_turn = data->site.edges[1] != KERB_NONE;
    char name[2 * (size_t)KERB_LONGEST_SOURCE_ID + sizeof " to "];
    (void)snprintf(name, sizeof name, "%s%s%s", kerb_sumo_id(names, data->site.edges[0]),
                   is_turn ? " to " : "", is_turn ? kerb_sumo_id(names, data->site.edges[1]) : "");
    /* SUMO's edges within junctions repeat the counts of those about them. */
    if (*name == ':')
        return true;
    if (!isnan(data->count.vehicles))
        return kerb_reading_add_count(data->reading, name, data->site, data->count);
    kerb_warn(data->reading->warnings, "an edge or a turn with neither entered nor count is left out",
              "%s: line %d", element->file, element->line);
    return true;
}

bool kerb_reading_add_edge_data(struct kerb_count_reading *reading, struct kerb_input *input)
{
    struct edge_data data = {.reading = reading};
    const struct kerb_xml_handler handler = {open_element, close_element, .context = &data,
                                             .if_cut = "copy it again", .texts = true};
    return kerb_xml_read(input, &handler, reading->error);
}
