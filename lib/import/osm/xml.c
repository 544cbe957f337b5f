/* Reads OSM XML 0.6 as the API, JOSM, Overpass and osmium write it. An element that is unknown and harmless
 * is passed over. */
#include "import/osm/extract.h"

#include "import/xml.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    ROOT_DEPTH = 1,
    OBJECT_DEPTH,
    PART_DEPTH
};

enum element {
    NODE = KERB_OSM_NODE,
    WAY = KERB_OSM_WAY,
    RELATION = KERB_OSM_RELATION,
    REMARK,
    OTHER
};

struct object {
    enum element element;
    int64_t id;
    int64_t version; /* 0 if it has none */
    bool deleted;
};

struct reader {
    struct kerb_osm_extract *extract;
    struct kerb_error *error;
    struct object object; /* the one that is open */
    struct object previous;
    struct kerb_osm_words way_nodes; /* of the way that is open, or of the side */
    bool in_side;                    /* a member is open that may be a side of a multipolygon */
    int64_t side;                    /* its id */
    int64_t drawn_sides;             /* those so far that came with their own positions */
    char remark[256];
    struct kerb_tags tags;
};

static const char *const type_names[] = {"node", "way", "relation"};

static bool span_is(struct kerb_xml_span span, const char *text)
{
    return span.length == strlen(text) && strncasecmp(span.start, text, span.length) == 0;
}

static bool read_id(struct reader *reader, const struct kerb_xml_element *tag, const char *element,
                    const char *name, int64_t *id)
{
    struct kerb_xml_span span = kerb_xml_attribute(tag, name);
    if (!span.start)
        return KERB_FAIL(reader->error, "a <%s> has no %s", element, name);
    return kerb_xml_integer(span, id) ||
           KERB_FAIL(reader->error, "the %s of a <%s> is no whole number: \"%.*s\"", name, element,
                     KERB_XML_QUOTED(span));
}

/* Leaves `lonlat` NaN if the element has neither attribute. */
static bool read_lonlat(struct reader *reader, const struct kerb_xml_element *tag, const char *lon_name,
                        const char *lat_name, struct kerb_vec *lonlat)
{
    struct kerb_xml_span lon = kerb_xml_attribute(tag, lon_name);
    struct kerb_xml_span lat = kerb_xml_attribute(tag, lat_name);
    *lonlat = (struct kerb_vec){NAN, NAN};
    return (!lon.start && !lat.start) ||
           (kerb_xml_decimal(lon, &lonlat->x) && kerb_xml_decimal(lat, &lonlat->y)) ||
           KERB_FAIL(reader->error, "%s=\"%.*s\" %s=\"%.*s\" is no position in decimal degrees", lat_name,
                     KERB_XML_QUOTED(lat), lon_name, KERB_XML_QUOTED(lon));
}

static bool open_root(struct reader *reader, const char *name, const struct kerb_xml_element *tag)
{
    if (kerb_xml_is(name, "osmChange"))
        return KERB_FAIL(reader->error, "this is a change file, not a map: apply it to one with `osmium "
                                        "apply-changes`");
    if (!kerb_xml_is(name, "osm"))
        return KERB_FAIL(reader->error,
                         "this is not OpenStreetMap XML: its root element is <%.40s>, not <osm>", name);
    struct kerb_xml_span version = kerb_xml_attribute(tag, "version");
    if (!version.start)
        return KERB_FAIL(reader->error, "<osm> has no version: write <osm version=\"0.6\">");
    if (!span_is(version, "0.6"))
        return KERB_FAIL(reader->error, "this is version %.*s of OSM XML, and only 0.6 is read",
                         KERB_XML_QUOTED(version));
    struct kerb_xml_span copyright = kerb_xml_attribute(tag, "copyright");
    char text[KERB_MAX_TAG_LENGTH + 1] = "";
    if (copyright.start)
        text[kerb_xml_copy(copyright, text, KERB_MAX_TAG_LENGTH)] = '\0';
    return kerb_osm_add_copyright(reader->extract, text, reader->error);
}

static bool read_bounds(struct reader *reader, const struct kerb_xml_element *tag)
{
    struct kerb_vec low;
    struct kerb_vec high;
    if (!read_lonlat(reader, tag, "minlon", "minlat", &low) ||
        !read_lonlat(reader, tag, "maxlon", "maxlat", &high))
        return false;
    if (low.x < high.x && low.y < high.y) {
        kerb_box_include(&reader->extract->bounds, low, 0);
        kerb_box_include(&reader->extract->bounds, high, 0);
    }
    return true;
}

static bool open_object(struct reader *reader, enum element element, const struct kerb_xml_element *tag)
{
    struct object *object = &reader->object;
    *object = (struct object){.element = element};
    if (!read_id(reader, tag, type_names[element], "id", &object->id))
        return false;
    (void)kerb_xml_integer(kerb_xml_attribute(tag, "version"), &object->version);
    object->deleted = span_is(kerb_xml_attribute(tag, "action"), "delete") ||
                      span_is(kerb_xml_attribute(tag, "visible"), "false");
    const struct object *previous = &reader->previous;
    if (previous->element == element && previous->id == object->id && previous->version && object->version &&
        previous->version != object->version)
        return KERB_FAIL(reader->error, "%s %" PRId64 " comes in two versions: " KERB_OSM_HISTORY,
                         type_names[element], object->id);
    reader->previous = *object;
    kerb_tags_clear(&reader->tags);
    reader->way_nodes.count = 0;
    if (element != NODE || object->deleted)
        return true;
    struct kerb_vec lonlat;
    return read_lonlat(reader, tag, "lon", "lat", &lonlat) &&
           (isnan(lonlat.x) || kerb_osm_add_place(reader->extract, object->id, lonlat, reader->error));
}

/* To pass over an element is no harm unless it holds part of the map. */
static bool check_harmless(struct reader *reader, const char *name)
{
    bool holds_data = kerb_xml_is(name, "osm");
    for (uint32_t i = 0; i < KERB_COUNT_OF(type_names); i++)
        holds_data = holds_data || kerb_xml_is(name, type_names[i]);
    return !holds_data ||
           KERB_FAIL(reader->error, "<%s> is nested inside an element that cannot hold it", name);
}

static bool open_child(struct reader *reader, const char *name, const struct kerb_xml_element *tag)
{
    for (enum element element = NODE; element <= RELATION; element++) {
        if (kerb_xml_is(name, type_names[element]))
            return open_object(reader, element, tag);
    }
    reader->object.element = kerb_xml_is(name, "remark") ? REMARK : OTHER;
    reader->remark[0] = '\0';
    if (kerb_xml_is(name, "action"))
        return KERB_FAIL(reader->error,
                         "this is a change file from Overpass, not a map: query without [diff]");
    return kerb_xml_is(name, "bounds") ? read_bounds(reader, tag) : check_harmless(reader, name);
}

static void read_tag(struct reader *reader, const struct kerb_xml_element *tag)
{
    struct kerb_xml_span name = kerb_xml_attribute(tag, "k");
    enum kerb_key key = kerb_key_find(name.start, name.length);
    if (key == KERB_KEY_COUNT)
        return;
    char text[KERB_MAX_TAG_LENGTH];
    kerb_tags_set(&reader->tags, key, text, kerb_xml_copy(kerb_xml_attribute(tag, "v"), text, sizeof text));
}

/* An id below any in use, and the same wherever the position is. */
static int64_t id_of_position(struct kerb_vec lonlat)
{
    int64_t east = llrint((kerb_clamp(lonlat.x, -180, 180) + 180) * KERB_OSM_UNITS_PER_DEGREE);
    int64_t north = llrint((kerb_clamp(lonlat.y, -90, 90) + 90) * KERB_OSM_UNITS_PER_DEGREE);
    return INT64_MIN + 1 + (north << 32) + east;
}

/* Overpass's `out geom` puts the position here, and may leave out the reference, or both. */
static bool read_way_node(struct reader *reader, const struct kerb_xml_element *tag)
{
    struct kerb_vec lonlat;
    int64_t id = INT64_MIN;
    if (!read_lonlat(reader, tag, "lon", "lat", &lonlat) ||
        (kerb_xml_attribute(tag, "ref").start && !read_id(reader, tag, "nd", "ref", &id)))
        return false;
    if (!isnan(lonlat.x)) {
        id = id == INT64_MIN ? id_of_position(lonlat) : id;
        if (!kerb_osm_add_place(reader->extract, id, lonlat, reader->error))
            return false;
    }
    return KERB_PUSH(reader->way_nodes, id) || KERB_NO_MEMORY(reader->error);
}

static bool read_member(struct reader *reader, const struct kerb_xml_element *tag)
{
    struct kerb_xml_span name = kerb_xml_attribute(tag, "type");
    struct kerb_xml_span role = kerb_xml_attribute(tag, "role");
    if (!name.start)
        return KERB_FAIL(reader->error, "a <member> has no type");
    int64_t id;
    if (!read_id(reader, tag, "member", "ref", &id))
        return false;
    reader->in_side = span_is(name, "way") && (span_is(role, "outer") || span_is(role, "inner"));
    reader->side = id;
    if (reader->in_side)
        return true;
    for (enum kerb_osm_type type = KERB_OSM_NODE; type <= KERB_OSM_RELATION; type++) {
        if (span_is(name, type_names[type]))
            return !role.start ||
                   kerb_osm_add_member(reader->extract, type, id, role.start, role.length, reader->error);
    }
    return KERB_FAIL(reader->error, "the type of a <member> is \"%.*s\", not node, way or relation",
                     KERB_XML_QUOTED(name));
}

/* Overpass's `out geom` puts a side's positions within the member. It then is a way of its own, with an id
 * below any in use. */
static bool close_side(struct reader *reader)
{
    static const struct kerb_tags none;
    size_t count = reader->way_nodes.count;
    int64_t id = count > 0 ? INT64_MIN + ++reader->drawn_sides : reader->side;
    reader->in_side = false;
    reader->way_nodes.count = 0;
    return kerb_osm_add_outline(reader->extract, id, &none, reader->way_nodes.items, count, reader->error) &&
           kerb_osm_add_member(reader->extract, KERB_OSM_WAY, id, "outer", strlen("outer"), reader->error);
}

static bool open_part(struct reader *reader, const char *name, const struct kerb_xml_element *tag)
{
    enum element parent =
        tag->depth == PART_DEPTH && !reader->object.deleted ? reader->object.element : OTHER;
    if ((parent == WAY || reader->in_side) && kerb_xml_is(name, "nd"))
        return read_way_node(reader, tag);
    if (parent == RELATION && kerb_xml_is(name, "member"))
        return read_member(reader, tag);
    if (parent <= RELATION && kerb_xml_is(name, "tag")) {
        read_tag(reader, tag);
        return true;
    }
    return check_harmless(reader, name);
}

static bool close_child(struct reader *reader)
{
    const struct object *object = &reader->object;
    if (object->element == REMARK && (strstr(reader->remark, "error") || strstr(reader->remark, "timed out")))
        return KERB_FAIL(reader->error,
                         "the download is incomplete, for Overpass says \"%s\": ask for a smaller "
                         "area or a longer timeout",
                         reader->remark);
    if (object->element > RELATION || object->deleted)
        return true;
    if (object->element == NODE)
        return kerb_osm_add_node_tags(reader->extract, object->id, &reader->tags, reader->error);
    if (object->element == WAY)
        return kerb_osm_add_way(reader->extract, object->id, &reader->tags, reader->way_nodes.items,
                                reader->way_nodes.count, reader->error);
    return kerb_osm_add_relation(reader->extract, object->id, &reader->tags, reader->error);
}

/* Keeps a remark, on one line. */
static void on_text(void *context, const char *text, int length, int depth)
{
    struct reader *reader = context;
    if (reader->object.element != REMARK || depth != OBJECT_DEPTH)
        return;
    size_t used = strlen(reader->remark);
    for (int i = 0; i < length && used + 1 < sizeof reader->remark; i++) {
        if ((unsigned char)text[i] > ' ' || (used > 0 && reader->remark[used - 1] != ' '))
            reader->remark[used++] = (char)((unsigned char)text[i] > ' ' ? text[i] : ' ');
    }
    reader->remark[used] = '\0';
}

static bool on_open(void *context, const struct kerb_xml_element *tag)
{
    return tag->depth == ROOT_DEPTH     ? open_root(context, tag->name, tag)
           : tag->depth == OBJECT_DEPTH ? open_child(context, tag->name, tag)
                                        : open_part(context, tag->name, tag);
}

static bool on_close(void *context, const struct kerb_xml_element *tag)
{
    struct reader *reader = context;
    if (tag->depth == PART_DEPTH && reader->in_side)
        return close_side(reader);
    return tag->depth != OBJECT_DEPTH || close_child(reader);
}

static void on_progress(void *context)
{
    kerb_osm_report_progress(((struct reader *)context)->extract);
}

bool kerb_osm_read_xml(struct kerb_input *input, struct kerb_osm_extract *extract, struct kerb_error *error)
{
    struct reader reader = {.extract = extract, .error = error, .object.element = OTHER};
    const struct kerb_xml_handler handler = {on_open,     on_close, on_text,
                                             on_progress, &reader,  .if_cut = "download it again"};
    bool ok = kerb_xml_read(input, &handler, error);
    free(reader.way_nodes.items);
    return ok;
}
