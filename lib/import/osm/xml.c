/* Reads OSM XML 0.6 as the API, JOSM, Overpass and osmium write it. No DTD is loaded and no entity is
 * declared, so nothing but the input is ever read. An element that is unknown and harmless is passed over. */
#include "import/osm/extract.h"

#include "base/limits.h"
#include "base/text/decimal.h"

#include <inttypes.h>
#include <libxml/parser.h>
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

/* Bytes without a closing zero; `start` is NULL for an attribute that is absent. */
struct span {
    const char *start;
    size_t length;
};

/* libxml2 gives five pointers for each: name, prefix, URI, value and the value's end. */
struct attributes {
    const xmlChar **fields;
    int count;
};

struct object {
    enum element element;
    int64_t id;
    int64_t version; /* 0 if it has none */
    bool deleted;
};

struct reader {
    struct kerb_input *input;
    struct kerb_osm_extract *extract;
    struct kerb_error *error;
    xmlParserCtxt *parser;
    bool failed, input_ended, root_closed;
    int depth;
    struct object object; /* the one that is open */
    struct object previous;
    struct kerb_osm_words way_nodes;
    char remark[256];
    struct kerb_tags tags;
};

static const char *const type_names[] = {"node", "way", "relation"};

static bool span_is(struct span span, const char *text)
{
    return span.length == strlen(text) && strncasecmp(span.start, text, span.length) == 0;
}

/* In any letter case. `text` is all letters. Names are too short to be worth a call. */
static inline bool is_named(const xmlChar *name, const char *text)
{
    const int small = 'a' - 'A';
    for (; *text; name++, text++)
        if ((*name | small) != (*text | small))
            return false;
    return *name == '\0';
}

static inline struct span attribute(struct attributes attributes, const char *name)
{
    for (const xmlChar **field = attributes.fields; attributes.count-- > 0; field += 5) {
        if (is_named(field[0], name))
            return (struct span){(const char *)field[3], (size_t)(field[4] - field[3])};
    }
    return (struct span){0};
}

/* The two arguments of a "%.*s". */
#define QUOTED(span) (int)((span).length < 40 ? (span).length : 40), ((span).start ? (span).start : "")

static bool parse_integer(struct span span, int64_t *value)
{
    const size_t most_digits = 19;
    size_t first = span.length > 0 && span.start[0] == '-';
    uint64_t magnitude = 0;
    for (size_t i = first; i < span.length; i++) {
        unsigned digit = (unsigned)span.start[i] - '0';
        if (digit > 9)
            return false;
        magnitude = 10 * magnitude + digit;
    }
    if (span.length == first || span.length - first > most_digits || magnitude > INT64_MAX)
        return false;
    *value = first ? -(int64_t)magnitude : (int64_t)magnitude;
    return true;
}

/* Nearly every coordinate is a short plain decimal, for which one division is exact and far quicker. */
static bool parse_degrees(struct span span, double *degrees)
{
    const size_t most_exact_digits = 15;
    if (!span.start)
        return false;
    int64_t digits = 0;
    int64_t divisor = 0;
    size_t first = span.length > 0 && span.start[0] == '-';
    size_t i = first;
    for (; i < span.length && i < most_exact_digits; i++) {
        if (span.start[i] == '.' && divisor == 0 && i > first) {
            divisor = 1;
        } else if (span.start[i] >= '0' && span.start[i] <= '9') {
            digits = 10 * digits + (span.start[i] - '0');
            divisor *= 10;
        } else {
            break;
        }
    }
    if (i == span.length && divisor > 0) {
        *degrees = (first ? -(double)digits : (double)digits) / (double)divisor;
        return true;
    }
    char text[64];
    struct kerb_error ignored;
    return snprintf(text, sizeof text, "%.*s", QUOTED(span)) == (int)span.length &&
           kerb_decimal_parse(text, '.', degrees, &ignored);
}

static bool read_id(struct reader *reader, struct attributes attributes, const char *element,
                    const char *name, int64_t *id)
{
    struct span span = attribute(attributes, name);
    if (!span.start)
        return KERB_FAIL(reader->error, "a <%s> has no %s", element, name);
    return parse_integer(span, id) ||
           KERB_FAIL(reader->error, "the %s of a <%s> is no whole number: \"%.*s\"", name, element,
                     QUOTED(span));
}

/* Leaves `lonlat` NaN if the element has neither attribute. */
static bool read_lonlat(struct reader *reader, struct attributes attributes, const char *lon_name,
                        const char *lat_name, struct kerb_vec *lonlat)
{
    struct span lon = attribute(attributes, lon_name);
    struct span lat = attribute(attributes, lat_name);
    *lonlat = (struct kerb_vec){NAN, NAN};
    return (!lon.start && !lat.start) || (parse_degrees(lon, &lonlat->x) && parse_degrees(lat, &lonlat->y)) ||
           KERB_FAIL(reader->error, "%s=\"%.*s\" %s=\"%.*s\" is no position in decimal degrees", lat_name,
                     QUOTED(lat), lon_name, QUOTED(lon));
}

static bool open_root(struct reader *reader, const xmlChar *name, struct attributes attributes)
{
    if (is_named(name, "osmChange"))
        return KERB_FAIL(reader->error, "this is a change file, not a map: apply it to one with `osmium "
                                        "apply-changes`");
    if (!is_named(name, "osm"))
        return KERB_FAIL(reader->error,
                         "this is not OpenStreetMap XML: its root element is <%.40s>, not <osm>",
                         (const char *)name);
    struct span version = attribute(attributes, "version");
    if (!version.start)
        return KERB_FAIL(reader->error, "<osm> has no version: write <osm version=\"0.6\">");
    return span_is(version, "0.6") ||
           KERB_FAIL(reader->error, "this is version %.*s of OSM XML, and only 0.6 is read", QUOTED(version));
}

static bool read_bounds(struct reader *reader, struct attributes attributes)
{
    struct kerb_vec low;
    struct kerb_vec high;
    if (!read_lonlat(reader, attributes, "minlon", "minlat", &low) ||
        !read_lonlat(reader, attributes, "maxlon", "maxlat", &high))
        return false;
    if (low.x < high.x && low.y < high.y) {
        kerb_box_include(&reader->extract->bounds, low, 0);
        kerb_box_include(&reader->extract->bounds, high, 0);
    }
    return true;
}

static bool open_object(struct reader *reader, enum element element, struct attributes attributes)
{
    struct object *object = &reader->object;
    *object = (struct object){.element = element};
    if (!read_id(reader, attributes, type_names[element], "id", &object->id))
        return false;
    (void)parse_integer(attribute(attributes, "version"), &object->version);
    object->deleted = span_is(attribute(attributes, "action"), "delete") ||
                      span_is(attribute(attributes, "visible"), "false");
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
    return read_lonlat(reader, attributes, "lon", "lat", &lonlat) &&
           (isnan(lonlat.x) || kerb_osm_add_place(reader->extract, object->id, lonlat, reader->error));
}

/* To pass over an element is no harm unless it holds part of the map. */
static bool check_harmless(struct reader *reader, const xmlChar *name)
{
    bool holds_data = is_named(name, "osm");
    for (uint32_t i = 0; i < KERB_COUNT_OF(type_names); i++)
        holds_data = holds_data || is_named(name, type_names[i]);
    return !holds_data || KERB_FAIL(reader->error, "<%s> is nested inside an element that cannot hold it",
                                    (const char *)name);
}

static bool open_child(struct reader *reader, const xmlChar *name, struct attributes attributes)
{
    for (enum element element = NODE; element <= RELATION; element++) {
        if (is_named(name, type_names[element]))
            return open_object(reader, element, attributes);
    }
    reader->object.element = is_named(name, "remark") ? REMARK : OTHER;
    reader->remark[0] = '\0';
    if (is_named(name, "action"))
        return KERB_FAIL(reader->error,
                         "this is a change file from Overpass, not a map: query without [diff]");
    return is_named(name, "bounds") ? read_bounds(reader, attributes) : check_harmless(reader, name);
}

/* As entities are not substituted, libxml2 leaves each ampersand as a character reference. */
static void read_tag(struct reader *reader, struct attributes attributes)
{
    static const char ampersand[] = "&#38;";
    struct span name = attribute(attributes, "k");
    enum kerb_key key = kerb_key_find(name.start, name.length);
    if (key == KERB_KEY_COUNT)
        return;
    struct span value = attribute(attributes, "v");
    char text[KERB_MAX_TAG_LENGTH];
    size_t length = 0;
    for (size_t i = 0; i < value.length && length < sizeof text; i++) {
        text[length++] = value.start[i];
        if (value.start[i] == '&' && value.length - i >= strlen(ampersand) &&
            memcmp(value.start + i, ampersand, strlen(ampersand)) == 0)
            i += strlen(ampersand) - 1;
    }
    kerb_tags_set(&reader->tags, key, text, length);
}

/* An id below any in use, and the same wherever the position is. */
static int64_t id_of_position(struct kerb_vec lonlat)
{
    int64_t east = llrint((kerb_clamp(lonlat.x, -180, 180) + 180) * KERB_OSM_UNITS_PER_DEGREE);
    int64_t north = llrint((kerb_clamp(lonlat.y, -90, 90) + 90) * KERB_OSM_UNITS_PER_DEGREE);
    return INT64_MIN + 1 + (north << 32) + east;
}

/* Overpass's `out geom` puts the position here, and may leave out the reference, or both. */
static bool read_way_node(struct reader *reader, struct attributes attributes)
{
    struct kerb_vec lonlat;
    int64_t id = INT64_MIN;
    if (!read_lonlat(reader, attributes, "lon", "lat", &lonlat) ||
        (attribute(attributes, "ref").start && !read_id(reader, attributes, "nd", "ref", &id)))
        return false;
    if (!isnan(lonlat.x)) {
        id = id == INT64_MIN ? id_of_position(lonlat) : id;
        if (!kerb_osm_add_place(reader->extract, id, lonlat, reader->error))
            return false;
    }
    return KERB_PUSH(reader->way_nodes, id) || KERB_NO_MEMORY(reader->error);
}

static bool read_member(struct reader *reader, struct attributes attributes)
{
    struct span name = attribute(attributes, "type");
    struct span role = attribute(attributes, "role");
    if (!name.start)
        return KERB_FAIL(reader->error, "a <member> has no type");
    int64_t id;
    if (!read_id(reader, attributes, "member", "ref", &id))
        return false;
    for (enum kerb_osm_type type = KERB_OSM_NODE; type <= KERB_OSM_RELATION; type++) {
        if (span_is(name, type_names[type]))
            return !role.start ||
                   kerb_osm_add_member(reader->extract, type, id, role.start, role.length, reader->error);
    }
    return KERB_FAIL(reader->error, "the type of a <member> is \"%.*s\", not node, way or relation",
                     QUOTED(name));
}

static bool open_part(struct reader *reader, const xmlChar *name, struct attributes attributes)
{
    enum element parent =
        reader->depth == PART_DEPTH && !reader->object.deleted ? reader->object.element : OTHER;
    if (parent == WAY && is_named(name, "nd"))
        return read_way_node(reader, attributes);
    if (parent == RELATION && is_named(name, "member"))
        return read_member(reader, attributes);
    if (parent <= RELATION && is_named(name, "tag")) {
        read_tag(reader, attributes);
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

/* Puts the place ahead of the error. The parser runs out of input from here on. */
static void fail_here(struct reader *reader)
{
    int line = reader->parser && reader->parser->input ? reader->parser->input->line : 1;
    kerb_error_prefix(reader->error, "%s: line %d", kerb_input_name(reader->input), line);
    reader->failed = true;
}

static void on_start(void *context, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri,
                     int namespace_count, const xmlChar **namespaces, int count, int defaulted,
                     const xmlChar **fields)
{
    (void)prefix, (void)uri, (void)namespace_count, (void)namespaces, (void)defaulted;
    struct reader *reader = context;
    struct attributes attributes = {fields, count};
    int depth = ++reader->depth;
    /* A tag that is cut short comes here too, just before the parser reports it. */
    if (reader->failed || (reader->input_ended && *reader->parser->input->cur == '\0'))
        return;
    bool ok;
    if (depth > KERB_DEEPEST_XML)
        ok = KERB_FAIL(reader->error, "its elements are nested more deeply than the limit of %d",
                       KERB_DEEPEST_XML);
    else if (depth == ROOT_DEPTH)
        ok = open_root(reader, name, attributes);
    else if (depth == OBJECT_DEPTH)
        ok = open_child(reader, name, attributes);
    else
        ok = open_part(reader, name, attributes);
    if (!ok)
        fail_here(reader);
}

static void on_end(void *context, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri)
{
    (void)name, (void)prefix, (void)uri;
    struct reader *reader = context;
    reader->root_closed = reader->depth == ROOT_DEPTH;
    if (reader->depth-- == OBJECT_DEPTH && !reader->failed && !close_child(reader))
        fail_here(reader);
}

/* Keeps a remark, on one line. */
static void on_text(void *context, const xmlChar *text, int length)
{
    struct reader *reader = context;
    if (reader->object.element != REMARK || reader->depth != OBJECT_DEPTH)
        return;
    size_t used = strlen(reader->remark);
    for (int i = 0; i < length && used + 1 < sizeof reader->remark; i++) {
        if (text[i] > ' ' || (used > 0 && reader->remark[used - 1] != ' '))
            reader->remark[used++] = (char)(text[i] > ' ' ? text[i] : ' ');
    }
    reader->remark[used] = '\0';
}

/* NOLINTBEGIN(readability-non-const-parameter): libxml2 sets the type */
static void on_entity(void *context, const xmlChar *name, int type, const xmlChar *public_id,
                      const xmlChar *system_id, xmlChar *content)
{
    (void)type, (void)public_id, (void)system_id, (void)content;
    struct reader *reader = context;
    if (!reader->failed) {
        kerb_error_set(reader->error,
                       "it declares the entity \"%.40s\", which OSM XML never does: remove the "
                       "<!DOCTYPE>",
                       (const char *)name);
        fail_here(reader);
    }
    xmlStopParser(reader->parser);
}
/* NOLINTEND(readability-non-const-parameter) */

/* The parameter is const from libxml2 2.12 on. */
#if LIBXML_VERSION >= 21200
typedef const xmlError parser_error;
#else
typedef xmlError parser_error;
#endif

static void on_error(void *context, parser_error *problem)
{
    struct reader *reader = context;
    if (reader->failed || problem->level != XML_ERR_FATAL)
        return;
    const char *message = problem->message ? problem->message : "";
    const xmlParserInput *at = reader->parser ? reader->parser->input : NULL;
    /* These come while the buffer is being moved, so the parser's place in it must not be looked at. */
    if (problem->domain == XML_FROM_I18N || problem->domain == XML_FROM_IO)
        kerb_error_set(reader->error, "the text is not in the encoding that it declares: save it as UTF-8");
    else if (reader->input_ended && !reader->root_closed && at && at->cur &&
             !memchr(at->cur, '>', (size_t)(at->end - at->cur)) && problem->code != XML_ERR_TAG_NAME_MISMATCH)
        kerb_error_set(reader->error, "the file is cut short, before </osm>: download it again");
    else if (strstr(message, "not proper UTF-8"))
        kerb_error_set(reader->error, "the text is not UTF-8: save it as that, or declare its encoding");
    else
        kerb_error_set(reader->error, "the XML is malformed: %.*s", (int)strcspn(message, "\n"), message);
    fail_here(reader);
}

static int on_read(void *context, char *buffer, int wanted)
{
    struct reader *reader = context;
    size_t got = 0;
    if (!reader->failed && !kerb_input_read(reader->input, buffer, (size_t)wanted, &got, reader->error))
        reader->failed = true;
    reader->input_ended = got < (size_t)wanted;
    kerb_osm_report_progress(reader->extract);
    return reader->failed ? 0 : (int)got;
}

bool kerb_osm_read_xml(struct kerb_input *input, struct kerb_osm_extract *extract, struct kerb_error *error)
{
    struct reader reader = {.input = input, .extract = extract, .error = error, .object.element = OTHER};
    xmlSAXHandler handler = {.initialized = XML_SAX2_MAGIC,
                             .startElementNs = on_start,
                             .endElementNs = on_end,
                             .characters = on_text,
                             .entityDecl = on_entity,
                             .serror = on_error};
    /* Errors of encoding are raised without a parser, and would otherwise be printed. */
    xmlSetStructuredErrorFunc(&reader, on_error);
    reader.parser = xmlCreateIOParserCtxt(&handler, &reader, on_read, NULL, &reader, XML_CHAR_ENCODING_NONE);
    if (!reader.parser) {
        reader.failed = !KERB_NO_MEMORY(error);
    } else {
        (void)xmlCtxtUseOptions(reader.parser, XML_PARSE_NONET);
        if (xmlParseDocument(reader.parser) != 0 && !reader.failed) {
            kerb_error_set(error, "the XML is malformed");
            fail_here(&reader);
        }
        xmlFreeDoc(reader.parser->myDoc);
        xmlFreeParserCtxt(reader.parser);
    }
    xmlSetStructuredErrorFunc(NULL, NULL);
    free(reader.way_nodes.items);
    return !reader.failed;
}
