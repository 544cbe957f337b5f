#include "import/sumo/net.h"

#include "base/limits.h"
#include "base/text/text.h"
#include "geom/projection.h"
#include "import/sumo/stages.h"

#include <stdlib.h>
#include <string.h>

static const double usual_width = 3.2; /* m, of a lane that gives none */

const struct kerb_sumo_edge *kerb_sumo_find_edge(const struct kerb_sumo_net *net, struct kerb_xml_span id)
{
    uint32_t index = kerb_sumo_ids_find(&net->edge_ids, id.start, id.length);
    return index == KERB_NONE ? NULL : &net->edges.items[index];
}

const struct kerb_sumo_lane *kerb_sumo_find_lane(const struct kerb_sumo_net *net, struct kerb_xml_span id)
{
    size_t cut = id.length;
    while (cut > 0 && id.start[cut - 1] != '_')
        cut--;
    int64_t index;
    if (cut == 0 || !kerb_xml_integer((struct kerb_xml_span){id.start + cut, id.length - cut}, &index))
        return NULL;
    const struct kerb_sumo_edge *edge = kerb_sumo_find_edge(net, (struct kerb_xml_span){id.start, cut - 1});
    return edge && index >= 0 && index < edge->lane_count ? &net->lanes.items[edge->first_lane + index]
                                                          : NULL;
}

const struct kerb_sumo_junction *kerb_sumo_find_junction(const struct kerb_sumo_net *net,
                                                         struct kerb_xml_span id)
{
    uint32_t index = kerb_sumo_ids_find(&net->junction_ids, id.start, id.length);
    return index == KERB_NONE ? NULL : &net->junctions.items[index];
}

double kerb_sumo_shape_length(const struct kerb_sumo_net *net, const struct kerb_sumo_lane *lane)
{
    const struct kerb_point *points = net->points.items + lane->first_point;
    double length = 0;
    for (uint32_t i = 1; i < lane->point_count; i++)
        length += kerb_distance(kerb_plan(points[i - 1]), kerb_plan(points[i]));
    return length;
}

struct kerb_point kerb_sumo_shape_point(const struct kerb_sumo_net *net, const struct kerb_sumo_lane *lane,
                                        double along, struct kerb_vec *direction)
{
    const struct kerb_point *a = net->points.items + lane->first_point;
    *direction = (struct kerb_vec){1, 0};
    for (const struct kerb_point *last = a + lane->point_count - 1; a < last; a++) {
        double step = kerb_distance(kerb_plan(a[0]), kerb_plan(a[1]));
        if (step > 0)
            *direction = kerb_unit(kerb_minus(kerb_plan(a[1]), kerb_plan(a[0])));
        if (along < step)
            return (struct kerb_point){a->x + direction->x * along, a->y + direction->y * along,
                                       a->z + (a[1].z - a->z) * along / step};
        along -= step;
    }
    return *a;
}

struct kerb_point kerb_sumo_lane_point(const struct kerb_sumo_net *net, const struct kerb_sumo_lane *lane,
                                       double position)
{
    double share = lane->length > 0 ? kerb_clamp(position / lane->length, 0, 1) : 0;
    return kerb_sumo_shape_point(net, lane, share * kerb_sumo_shape_length(net, lane), &(struct kerb_vec){0});
}

static bool parse_point(struct kerb_xml_span word, struct kerb_point *point)
{
    double values[3] = {0};
    const char *end = word.start + word.length;
    uint32_t count = 0;
    for (const char *at = word.start; at <= end; count++) {
        const char *comma = memchr(at, ',', (size_t)(end - at));
        comma = comma ? comma : end;
        if (count == KERB_COUNT_OF(values) ||
            !kerb_xml_decimal((struct kerb_xml_span){at, (size_t)(comma - at)}, &values[count]) ||
            fabs(values[count]) > KERB_FARTHEST / 2)
            return false;
        at = comma + 1;
    }
    *point = (struct kerb_point){values[0], values[1], values[2]};
    return count >= 2;
}

static bool read_shape(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                       struct kerb_sumo_lane *lane, struct kerb_error *error)
{
    const char *list = kerb_sumo_required(element, "shape", error);
    if (!list)
        return false;
    lane->first_point = net->points.count;
    for (struct kerb_xml_span word; (word = kerb_sumo_word(&list)).length; lane->point_count++) {
        struct kerb_point point;
        if (!parse_point(word, &point))
            return KERB_FAIL(error, "the shape has \"%.*s\", which is no point: write x,y or x,y,z in metres",
                             KERB_XML_QUOTED(word));
        if (!KERB_PUSH(net->points,
                       (struct kerb_point){point.x + net->offset.x, point.y + net->offset.y, point.z}))
            return KERB_NO_MEMORY(error);
    }
    if (lane->point_count == 0)
        return KERB_FAIL(error, "the shape has no points");
    if (kerb_sumo_shape_length(net, lane) > KERB_LONGEST_LANE)
        return KERB_FAIL(error, "the shape is longer than the limit of %g m: look for a misplaced point",
                         KERB_LONGEST_LANE);
    struct kerb_point only = net->points.items[lane->first_point];
    return lane->point_count > 1 || (lane->point_count++, KERB_PUSH(net->points, only)) ||
           KERB_NO_MEMORY(error);
}

/* PROJ takes longer to load than a town takes to read, so netconvert's usual choice is known by sight. */
static bool is_usual_utm(const char *crs)
{
    static const char start[] = "+proj=utm +zone=";
    const long zones = 60;
    if (strncmp(crs, start, strlen(start)) != 0)
        return false;
    char *rest;
    long zone = strtol(crs + strlen(start), &rest, 10);
    return zone >= 1 && zone <= zones && strcmp(rest, " +ellps=WGS84 +datum=WGS84 +units=m +no_defs") == 0;
}

static bool read_location(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                          struct kerb_error *error)
{
    const char *crs = kerb_xml_text(element, "projParameter");
    if (!crs || !*crs || strcmp(crs, "!") == 0)
        return true;
    if (net->edges.count > 0 || net->junctions.count > 0 || net->world->graph.crs)
        return KERB_FAIL(error, "the <location> must come once, before the edges and junctions");
    if (!is_usual_utm(crs)) {
        struct kerb_error ignored;
        struct kerb_projection *projection = strlen(crs) > 1 ? kerb_projection_open(crs, &ignored) : NULL;
        kerb_projection_close(projection);
        if (!projection) {
            kerb_sumo_omit(net->omissions, "a projection that is unknown or not in metres");
            return true;
        }
    }
    const char *text = kerb_xml_text(element, "netOffset");
    struct kerb_point offset = {0};
    if (text && !parse_point(kerb_sumo_word(&text), &offset))
        return KERB_FAIL(error, "the netOffset is no point: write x,y in metres");
    net->offset = (struct kerb_vec){-offset.x, -offset.y};
    return (net->world->graph.crs = strdup(crs)) || KERB_NO_MEMORY(error);
}

/* Edges name their junctions before those are defined. */
static bool name_junction(struct kerb_sumo_net *net, const struct kerb_xml_element *element, const char *name,
                          uint32_t *index, struct kerb_error *error)
{
    const char *id = kerb_sumo_required(element, name, error);
    return id && ((kerb_sumo_ids_add(&net->junction_ids, id, index) &&
                   (*index < net->junctions.count ||
                    KERB_PUSH(net->junctions,
                              (struct kerb_sumo_junction){.vertex = KERB_NONE, .light = KERB_NONE}))) ||
                  KERB_NO_MEMORY(error));
}

/* netconvert names its types after OpenStreetMap's, as in "highway.primary_link|railway.tram". */
static void read_type(const char *type, struct kerb_sumo_edge *edge)
{
    const char *name = type ? strstr(type, "highway.") : NULL;
    edge->road_class = KERB_UNCLASSIFIED;
    for (enum kerb_road_class i = 0; name && i < KERB_ROAD_CLASS_COUNT; i++) {
        const char *rest = name + strlen("highway.");
        size_t length = strlen(kerb_road_class_name(i));
        if (strncmp(rest, kerb_road_class_name(i), length) != 0)
            continue;
        edge->road_class = (uint8_t)i;
        edge->flags = strncmp(rest + length, "_link", strlen("_link")) == 0 ? KERB_EDGE_SLIP_ROAD : 0;
    }
}

static bool open_edge(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                      struct kerb_error *error)
{
    static const char *const functions[] = {"normal", "internal", "crossing", "walkingarea"};
    struct kerb_sumo_edge edge = {.arc = KERB_NONE,
                                  .from = KERB_NONE,
                                  .to = KERB_NONE,
                                  .first_lane = net->lanes.count,
                                  .line = element->line};
    const char *function = kerb_xml_text(element, "function");
    for (uint32_t i = 0; function && i < KERB_COUNT_OF(functions); i++)
        edge.function = kerb_xml_is(function, functions[i]) ? (uint8_t)i : edge.function;
    const char *id = kerb_sumo_required(element, "id", error);
    if (!id ||
        (edge.function == KERB_SUMO_NORMAL && (!name_junction(net, element, "from", &edge.from, error) ||
                                               !name_junction(net, element, "to", &edge.to, error))))
        return false;
    read_type(kerb_xml_text(element, "type"), &edge);
    const char *name = kerb_xml_text(element, "name");
    uint32_t index;
    uint32_t street;
    if (!kerb_sumo_ids_add(&net->street_names, "", &street) ||
        (name && !kerb_sumo_ids_add(&net->street_names, name, &street)) ||
        !kerb_sumo_ids_add(&net->edge_ids, id, &index))
        return KERB_NO_MEMORY(error);
    if (index < net->edges.count)
        return KERB_FAIL(error, "edge \"%.*s\" is already defined, on line %d", KERB_QUOTED(id),
                         net->edges.items[index].line);
    edge.name = net->street_names.offsets.items[street];
    net->in_edge = true;
    return KERB_PUSH(net->edges, edge) || KERB_NO_MEMORY(error);
}

uint64_t kerb_sumo_read_classes(struct kerb_sumo_net *net, const struct kerb_xml_element *element)
{
    const char *allowed = kerb_xml_text(element, "allow");
    bool allows = allowed && *allowed;
    const char *list = allows ? allowed : kerb_xml_text(element, "disallow");
    uint64_t classes = 0;
    for (struct kerb_xml_span word; list && (word = kerb_sumo_word(&list)).length;) {
        uint64_t one = kerb_sumo_class(word);
        if (!one)
            kerb_sumo_omit(net->omissions, "the vehicle class %.*s", KERB_XML_QUOTED(word));
        classes |= one;
    }
    return allows ? classes : ~classes;
}

/* The attribute lists those who may cross a line, if not everyone may. */
static bool is_solid(const struct kerb_xml_element *element, const char *name)
{
    const char *list = kerb_xml_text(element, name);
    uint64_t classes = list ? 0 : UINT64_MAX;
    for (struct kerb_xml_span word; list && (word = kerb_sumo_word(&list)).length;)
        classes |= kerb_sumo_class(word);
    return !(classes & KERB_KIND_BIT(KERB_CAR));
}

static bool read_lane(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                      struct kerb_error *error)
{
    const double widest = KERB_WIDEST_ROAD / 10.0; /* m */
    const double slowest = 0.1;                    /* m/s */
    struct kerb_sumo_edge *edge = &net->edges.items[net->edges.count - 1];
    struct kerb_sumo_lane lane = {
        .edge = net->edges.count - 1,
        .lane = KERB_NONE,
        .classes = kerb_sumo_read_classes(net, element),
        .onward = KERB_NONE,
        .solid = {is_solid(element, "changeRight"), is_solid(element, "changeLeft")}};
    double length = 0;
    double width = usual_width;
    double speed = 0;
    if (!kerb_sumo_required(element, "speed", error) || !kerb_sumo_required(element, "length", error) ||
        !kerb_sumo_number(element, "speed", 0, KERB_FASTEST, &speed, error) ||
        !kerb_sumo_number(element, "length", 0, KERB_LONGEST_LANE, &length, error) ||
        !kerb_sumo_number(element, "width", -1, KERB_FARTHEST, &width, error) ||
        !read_shape(net, element, &lane, error))
        return false;
    lane.length = (float)length;
    lane.width = (float)(width > 0.01 ? kerb_min(width, widest) : usual_width);
    lane.speed = (float)kerb_max(speed, slowest);
    if (edge->lane_count++ == 0)
        edge->length = lane.length;
    return KERB_PUSH(net->lanes, lane) || KERB_NO_MEMORY(error);
}

static bool open_junction(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                          struct kerb_error *error)
{
    const double far = KERB_FARTHEST / 2;
    const char *type = kerb_xml_text(element, "type");
    if (type && kerb_xml_is(type, "internal"))
        return true;
    uint32_t index;
    struct kerb_point at = {0};
    if (!name_junction(net, element, "id", &index, error) || !kerb_sumo_required(element, "x", error) ||
        !kerb_sumo_required(element, "y", error) ||
        !kerb_sumo_number(element, "x", -far, far, &at.x, error) ||
        !kerb_sumo_number(element, "y", -far, far, &at.y, error) ||
        !kerb_sumo_number(element, "z", -far, far, &at.z, error))
        return false;
    struct kerb_sumo_junction *junction = &net->junctions.items[index];
    if (junction->defined)
        return KERB_FAIL(error, "junction \"%.*s\" is already defined",
                         KERB_QUOTED(kerb_sumo_id(&net->junction_ids, index)));
    junction->defined = true;
    junction->at = (struct kerb_point){at.x + net->offset.x, at.y + net->offset.y, at.z};
    junction->railway = type && strncmp(type, "rail_", strlen("rail_")) == 0;
    net->in_junction = true;
    net->open_junction = index;
    return kerb_sumo_read_approaches(net, element, index, error);
}

static bool read_roundabout(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                            struct kerb_error *error)
{
    const char *list = kerb_xml_text(element, "edges");
    for (struct kerb_xml_span id; list && (id = kerb_sumo_word(&list)).length;) {
        const struct kerb_sumo_edge *edge = kerb_sumo_find_edge(net, id);
        if (!edge)
            return KERB_FAIL(error, "the network has no edge \"%.*s\"", KERB_XML_QUOTED(id));
        net->edges.items[edge - net->edges.items].flags |= KERB_EDGE_ROUNDABOUT;
    }
    return true;
}

/* Some elements only record how netconvert came to the lanes and requests. */
static bool pass_over(struct kerb_sumo_net *net, const char *name)
{
    static const char *const harmless[] = {"param", "type", "laneType", "prohibition", "neigh"};
    for (uint32_t i = 0; i < KERB_COUNT_OF(harmless); i++)
        if (kerb_xml_is(name, harmless[i]))
            return true;
    kerb_sumo_omit(net->omissions, "<%.40s>", name);
    return true;
}

static bool open_root(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                      struct kerb_error *error)
{
    net->world->graph.side = kerb_sumo_is_true(element, "lefthand") ? KERB_DRIVE_LEFT : KERB_DRIVE_RIGHT;
    return kerb_xml_is(element->name, "net") ||
           KERB_FAIL(error, "this is no SUMO network: its root element is <%.40s>, not <net>", element->name);
}

bool kerb_sumo_net_open(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                        struct kerb_error *error)
{
    const char *name = element->name;
    if (element->depth == 1)
        return open_root(net, element, error);
    if (net->in_program || (element->depth == 2 && kerb_xml_is(name, "tlLogic")))
        return kerb_sumo_program_open(net, element, error);
    if (element->depth == 3 && net->in_edge && kerb_xml_is(name, "lane"))
        return read_lane(net, element, error);
    if (element->depth == 3 && net->in_junction && kerb_xml_is(name, "request"))
        return kerb_sumo_read_request(net, element, error);
    if (element->depth > 2)
        return pass_over(net, name);
    if (kerb_xml_is(name, "connection"))
        return kerb_sumo_read_connection(net, element, error);
    if (kerb_xml_is(name, "edge"))
        return open_edge(net, element, error);
    if (kerb_xml_is(name, "junction"))
        return open_junction(net, element, error);
    if (kerb_xml_is(name, "roundabout"))
        return read_roundabout(net, element, error);
    return kerb_xml_is(name, "location") ? read_location(net, element, error) : pass_over(net, name);
}

bool kerb_sumo_net_close(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                         struct kerb_error *error)
{
    if (net->in_program)
        return kerb_sumo_program_close(net, element, error);
    if (element->depth > 2)
        return true;
    if (net->in_edge && net->edges.items[net->edges.count - 1].lane_count == 0)
        return KERB_FAIL(error, "the <edge> has no <lane>: make a network of plain XML with netconvert");
    net->in_edge = net->in_junction = false;
    net->complete = element->depth == 1;
    return !net->complete || (kerb_sumo_make_graph(net, error) && kerb_sumo_make_turns(net, error) &&
                              kerb_sumo_make_walkways(net, error));
}

struct reading {
    struct kerb_sumo_net *net;
    struct kerb_error *error;
};

static bool on_open(void *context, const struct kerb_xml_element *element)
{
    const struct reading *reading = context;
    return kerb_sumo_net_open(reading->net, element, reading->error);
}

static bool on_close(void *context, const struct kerb_xml_element *element)
{
    const struct reading *reading = context;
    return kerb_sumo_net_close(reading->net, element, reading->error);
}

bool kerb_sumo_net_read(struct kerb_sumo_net *net, struct kerb_input *input, struct kerb_error *error)
{
    const struct kerb_xml_handler handler = {on_open, on_close, .context = &(struct reading){net, error},
                                             .if_cut = "copy or make it again", .texts = true};
    return kerb_xml_read(input, &handler, error);
}

bool kerb_sumo_net_finish(struct kerb_sumo_net *net, struct kerb_error *error)
{
    return kerb_sumo_install_programs(net, error);
}

void kerb_sumo_net_free(struct kerb_sumo_net *net)
{
    kerb_sumo_ids_free(&net->edge_ids);
    kerb_sumo_ids_free(&net->junction_ids);
    kerb_sumo_ids_free(&net->street_names);
    kerb_sumo_ids_free(&net->light_ids);
    kerb_sumo_ids_free(&net->program_ids);
    for (uint32_t i = 0; i < net->lights.count; i++)
        free(net->lights.items[i].served);
    for (uint32_t i = 0; i < net->phases.count; i++)
        free(net->phases.items[i].state);
    void *arrays[] = {net->edges.items,     net->junctions.items,      net->lanes.items,
                      net->points.items,    net->connections.items,    net->requests.items,
                      net->responses.items, net->approaches.items,     net->lights.items,
                      net->programs.items,  net->named_programs.items, net->phases.items};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
}
