/* The visible shapes of an SVG drawing, with north up. Attributes named data-KEY, on a shape or on the groups
 * round it, are its properties. Letter case counts only in ids and path data. Nothing outside the file is
 * ever read. */
#define _GNU_SOURCE /* strcasestr */
#include "design/read/formats.h"

#include "base/c_locale.h"
#include "base/limits.h"
#include "base/text/text.h"
#include "design/read/svg_path.h"

#include <libxml/hash.h>
#include <libxml/parser.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t\r\n"
#define TOO_DEEP "it is nested more deeply than the limit of %d"
#define IS(node, word) (strcasecmp((const char *)(node)->name, word) == 0)

enum {
    ATTRIBUTE_OVERHEAD = 80, /* bytes that one takes as a property, besides its text */
    PATH_SIZE = 1024,
    WORD_SIZE = 16
};

static const double pixels_a_millimetre = 96 / 25.4;

static const struct unit {
    const char *name;
    double pixels; /* 0 for a share of the viewport */
    bool on_paper;
} units[] = {{"", 1, false},          {"px", 1, false}, {"%", 0, false},         {"mm", 96 / 25.4, true},
             {"cm", 96 / 2.54, true}, {"in", 96, true}, {"pt", 96.0 / 72, true}, {"pc", 16, true}};

/* An element that is being drawn. */
struct frame {
    const xmlNode *node;
    const xmlNode *next; /* what it holds or uses that is still to be drawn */
    struct kerb_affine map;
    struct kerb_vec size; /* of its viewport, for percentages */
    double weight;        /* bytes in its attributes and those of the elements round it */
};

struct reading {
    struct kerb_features *features;
    struct frame stack[KERB_DEEPEST_XML];
    uint32_t depth;
    xmlHashTable *ids; /* the first element that has each */
    size_t file_size;
    double weight; /* summed over the elements entered, each of which may look at all that it inherits */
    struct kerb_svg_outline outline;
    struct kerb_warnings *warnings;
    struct kerb_error *error;
};

/* The empty string if it is absent. */
static const char *text_of(const xmlAttr *attribute)
{
    const xmlNode *text = attribute ? attribute->children : NULL;
    return text && text->type == XML_TEXT_NODE && text->content ? (const char *)text->content : "";
}

static const char *attribute_of(const xmlNode *node, const char *name)
{
    const xmlAttr *attribute = node->properties;
    while (attribute && !IS(attribute, name))
        attribute = attribute->next;
    return text_of(attribute);
}

static double weight_of(const xmlNode *node)
{
    size_t bytes = 0;
    for (const xmlAttr *at = node->properties; at; at = at->next)
        bytes += ATTRIBUTE_OVERHEAD + strlen((const char *)at->name) + strlen(text_of(at));
    return (double)bytes;
}

/* The first word of a property, from the style or else the attribute; empty if it has none. */
static void style_of(const xmlNode *node, const char *name, char word[WORD_SIZE])
{
    const char *value = attribute_of(node, name);
    for (const char *rule = attribute_of(node, "style"); *rule; rule += strcspn(rule, ";")) {
        rule += strspn(rule, BLANKS ";");
        size_t length = strcspn(rule, BLANKS ":;");
        if (length == strlen(name) && strncasecmp(rule, name, length) == 0)
            value = rule + length + strspn(rule + length, BLANKS ":");
    }
    (void)snprintf(word, WORD_SIZE, "%.*s", (int)strcspn(value, BLANKS ";"), value);
}

static bool inherits_paint(const struct reading *self, const char *name)
{
    char word[WORD_SIZE] = "";
    for (uint32_t i = self->depth; !*word && i-- > 0;)
        style_of(self->stack[i].node, name, word);
    return *word && strcasecmp(word, "none") != 0;
}

struct length {
    double value;
    const struct unit *unit;
};

/* False unless the text is a number, with or without a unit, and nothing else. */
static bool parse_length(const char *text, struct length *length)
{
    if (!kerb_svg_number(&text, &length->value))
        return false;
    text += strspn(text, BLANKS);
    size_t size = strcspn(text, BLANKS);
    for (length->unit = units; length->unit < units + KERB_COUNT_OF(units); length->unit++)
        if (size == strlen(length->unit->name) && strncasecmp(text, length->unit->name, size) == 0)
            return text[size + strspn(text + size, BLANKS)] == '\0';
    return false;
}

/* In pixels. `whole` is what 100 % stands for. */
static double length_of(const xmlNode *node, const char *name, double whole, double otherwise)
{
    struct length length;
    if (!parse_length(attribute_of(node, name), &length))
        return otherwise;
    if (length.unit->pixels > 0)
        return length.value * length.unit->pixels;
    return whole > 0 ? length.value * whole / 100 : otherwise;
}

static bool read_view_box(const xmlNode *node, struct kerb_vec *corner, struct kerb_vec *size)
{
    const char *text = attribute_of(node, "viewBox");
    return kerb_svg_number(&text, &corner->x) && kerb_svg_number(&text, &corner->y) &&
           kerb_svg_number(&text, &size->x) && kerb_svg_number(&text, &size->y) && size->x > 0 &&
           size->y > 0 && text[strspn(text, BLANKS)] == '\0';
}

/* A decimal comma, say, would otherwise pass for an attribute that is absent. */
static bool check_measures(const xmlNode *node, struct kerb_error *error)
{
    static const char *const names[] = {"x",  "y",  "width", "height", "r",  "rx", "ry",
                                        "cx", "cy", "x1",    "y1",     "x2", "y2"};
    if (!IS(node, "svg") && !IS(node, "use") && !IS(node, "line") && !IS(node, "rect") &&
        !IS(node, "circle") && !IS(node, "ellipse"))
        return true;
    for (uint32_t i = 0; i < KERB_COUNT_OF(names); i++) {
        const char *text = attribute_of(node, names[i]);
        if (*text && strcasecmp(text, "auto") != 0 && !parse_length(text, &(struct length){0}))
            return KERB_FAIL(
                error,
                "its %s is \"%.*s\": write a number with a decimal point, in px, mm, cm, in, pt, pc or %%",
                names[i], KERB_QUOTED(text));
    }
    const char *box = attribute_of(node, "viewBox");
    return !*box || read_view_box(node, &(struct kerb_vec){0}, &(struct kerb_vec){0}) ||
           KERB_FAIL(error, "its viewBox is \"%.*s\": write a corner and a size, with decimal points",
                     KERB_QUOTED(box));
}

static double alignment(const char *rule, const char *least, const char *most)
{
    if (strcasestr(rule, least))
        return 0;
    return strcasestr(rule, most) ? 1 : 0.5;
}

/* Fits the element's viewBox into a viewport of the frame's size. */
static void enter_viewport(struct frame *frame)
{
    struct kerb_vec corner;
    struct kerb_vec size;
    if (!read_view_box(frame->node, &corner, &size))
        return;
    const char *rule = attribute_of(frame->node, "preserveAspectRatio");
    struct kerb_vec scale = {frame->size.x / size.x, frame->size.y / size.y};
    if (!strcasestr(rule, "none"))
        scale.x = scale.y =
            strcasestr(rule, "slice") ? kerb_max(scale.x, scale.y) : kerb_min(scale.x, scale.y);
    struct kerb_vec origin = {
        alignment(rule, "xMin", "xMax") * (frame->size.x - scale.x * size.x) - scale.x * corner.x,
        alignment(rule, "YMin", "YMax") * (frame->size.y - scale.y * size.y) - scale.y * corner.y};
    kerb_affine_nest(&frame->map, (struct kerb_affine){{scale.x, 0}, {0, scale.y}, origin});
    frame->size = size;
}

static struct frame open_page(const xmlNode *root, const struct kerb_page_placing *page)
{
    struct kerb_vec corner;
    struct kerb_vec box;
    if (!read_view_box(root, &corner, &box))
        box = (struct kerb_vec){0, 0};
    struct frame frame = {root, root->children, .weight = weight_of(root),
                          .size = {length_of(root, "width", 0, 0), length_of(root, "height", 0, 0)}};
    if (frame.size.x <= 0)
        frame.size.x = frame.size.y > 0 && box.y > 0 ? frame.size.y * box.x / box.y : box.x;
    if (frame.size.y <= 0 && box.x > 0)
        frame.size.y = frame.size.x * box.y / box.x;
    const char *size =
        *attribute_of(root, "width") ? attribute_of(root, "width") : attribute_of(root, "height");
    struct length length;
    bool paper = parse_length(size, &length) && length.unit->on_paper;
    double scale = page->scale / (paper ? pixels_a_millimetre : 1);
    frame.map = (struct kerb_affine){
        {scale, 0}, {0, -scale}, {page->origin[0], page->origin[1] + scale * frame.size.y}};
    enter_viewport(&frame);
    return frame;
}

static void write_oval(char *path, double x, double y, struct kerb_vec size, struct kerb_vec radii)
{
    double flat_x = size.x - 2 * radii.x;
    double flat_y = size.y - 2 * radii.y;
    int used = kerb_snprintf(path, PATH_SIZE, "M%.17g %.17g", x + radii.x, y);
    for (int i = 0; i < 4; i++) {
        double sign = i < 2 ? 1 : -1;
        used +=
            kerb_snprintf(path + used, (size_t)(PATH_SIZE - used), "%c%.17ga%.17g %.17g 0 0 1 %.17g %.17g%s",
                          i % 2 ? 'v' : 'h', sign * (i % 2 ? flat_y : flat_x), radii.x, radii.y,
                          (i % 2 ? -sign : sign) * radii.x, sign * radii.y, i == 3 ? "z" : "");
    }
}

/* Writes a line, a rectangle, a circle or an ellipse as path data. */
static void write_shape(const struct frame *frame, char *path)
{
    const xmlNode *node = frame->node;
    struct kerb_vec whole = frame->size;
    double radius = length_of(node, "r", kerb_norm(whole) / sqrt(2), 0);
    struct kerb_vec radii = {length_of(node, "rx", whole.x, length_of(node, "ry", whole.y, radius)),
                             length_of(node, "ry", whole.y, length_of(node, "rx", whole.x, radius))};
    if (IS(node, "line")) {
        (void)kerb_snprintf(path, PATH_SIZE, "M%.17g %.17g %.17g %.17g", length_of(node, "x1", whole.x, 0),
                            length_of(node, "y1", whole.y, 0), length_of(node, "x2", whole.x, 0),
                            length_of(node, "y2", whole.y, 0));
    } else if (IS(node, "rect")) {
        struct kerb_vec size = {length_of(node, "width", whole.x, 0), length_of(node, "height", whole.y, 0)};
        write_oval(path, length_of(node, "x", whole.x, 0), length_of(node, "y", whole.y, 0), size,
                   (struct kerb_vec){kerb_min(radii.x, size.x / 2), kerb_min(radii.y, size.y / 2)});
    } else if (IS(node, "circle") || IS(node, "ellipse")) {
        write_oval(path, length_of(node, "cx", whole.x, 0) - radii.x,
                   length_of(node, "cy", whole.y, 0) - radii.y, (struct kerb_vec){2 * radii.x, 2 * radii.y},
                   radii);
    }
}

static bool trace_shape(struct reading *self, const struct frame *frame)
{
    const char *points = attribute_of(frame->node, "points");
    char *path;
    if (!KERB_ALLOCATE(path, PATH_SIZE + strlen(points)))
        return KERB_NO_MEMORY(self->error);
    write_shape(frame, path);
    if (*points)
        (void)snprintf(path, PATH_SIZE + strlen(points), "M%s%s", points,
                       IS(frame->node, "polygon") ? "z" : "");
    bool ok = kerb_svg_path(IS(frame->node, "path") ? attribute_of(frame->node, "d") : path, &frame->map,
                            &self->outline, self->error);
    free(path);
    return ok;
}

/* The innermost come last, and so count. Inkscape's label for the shape itself is its name. */
static bool add_properties(struct reading *self)
{
    const char *label = attribute_of(self->stack[self->depth - 1].node, "label");
    bool ok = !*label || kerb_features_add_property(self->features, "name", label);
    for (uint32_t i = 0; i < self->depth; i++)
        for (const xmlAttr *at = self->stack[i].node->properties; ok && at; at = at->next)
            ok = strncasecmp((const char *)at->name, "data-", strlen("data-")) != 0 ||
                 kerb_features_add_property(self->features, (const char *)at->name + strlen("data-"),
                                            text_of(at));
    return ok;
}

static bool add_shape(struct reading *self, uint32_t line)
{
    struct kerb_features *features = self->features;
    const struct kerb_svg_outline *outline = &self->outline;
    struct kerb_feature shape = {.first_property = features->properties.count};
    if (outline->ends.count == 0)
        return true;
    if (!add_properties(self))
        return false;
    shape.property_count = features->properties.count - shape.first_property;
    bool area =
        kerb_feature_text(features, &shape, "influence") || kerb_feature_text(features, &shape, "role");
    if (!area && outline->closed && inherits_paint(self, "fill") && !inherits_paint(self, "stroke")) {
        kerb_warn(self->warnings, "a filled shape without an outline is no road", "line %u", line);
        return true;
    }
    bool ok = true;
    for (uint32_t i = 0, point = 0; ok && i < outline->ends.count; i++) {
        for (; ok && point < outline->ends.items[i]; point++)
            ok = KERB_PUSH(features->points, outline->points.items[point]);
        ok = ok && (area ? kerb_features_end_part(features)
                         : kerb_features_end(features, KERB_GEOMETRY_LINE, line, shape.first_property));
    }
    return ok && kerb_features_end(features, KERB_GEOMETRY_POLYGON, line, shape.first_property);
}

/* False if memory ran out. */
static bool index_ids(xmlHashTable *ids, const xmlNode *root)
{
    for (const xmlNode *node = root; node;) {
        bool element = node->type == XML_ELEMENT_NODE;
        const xmlChar *id = (const xmlChar *)(element ? attribute_of(node, "id") : "");
        if (*id && !xmlHashLookup(ids, id) && xmlHashAddEntry(ids, id, (void *)node) != 0)
            return false;
        if (element && node->children) {
            node = node->children;
            continue;
        }
        while (node != root && !node->next)
            node = node->parent;
        node = node == root ? NULL : node->next;
    }
    return true;
}

static bool enter(struct reading *self, const xmlNode *node)
{
    char display[WORD_SIZE];
    char visibility[WORD_SIZE];
    const struct frame *outer = &self->stack[self->depth - 1];
    double weight = outer->weight + weight_of(node);
    self->weight += weight;
    if (!kerb_may_expand(self->file_size, self->weight))
        return KERB_FAIL(self->error,
                         "its clones and groups expand to over %d times its size, which is the limit",
                         KERB_MOST_EXPANSION);
    style_of(node, "display", display);
    style_of(node, "visibility", visibility);
    if (strcasecmp(display, "none") == 0 || strcasecmp(visibility, "hidden") == 0)
        return true;
    if (self->depth == KERB_DEEPEST_XML)
        return KERB_FAIL(self->error, TOO_DEEP ", or it is a clone of itself", KERB_DEEPEST_XML);
    struct frame *frame = &self->stack[self->depth++];
    *frame = (struct frame){node, NULL, outer->map, outer->size, weight};
    if (!check_measures(node, self->error))
        return false;
    if (!kerb_svg_transform(attribute_of(node, "transform"), &frame->map))
        return KERB_FAIL(self->error, "its transform is malformed");
    if (IS(node, "use") || IS(node, "svg"))
        frame->map.origin =
            kerb_affine_apply(&frame->map, (struct kerb_vec){length_of(node, "x", outer->size.x, 0),
                                                             length_of(node, "y", outer->size.y, 0)});
    if (IS(node, "svg")) {
        frame->size = (struct kerb_vec){length_of(node, "width", outer->size.x, outer->size.x),
                                        length_of(node, "height", outer->size.y, outer->size.y)};
        enter_viewport(frame);
    }
    if (IS(node, "svg") || IS(node, "g") || IS(node, "a") || IS(node, "switch") ||
        (IS(node, "symbol") && IS(outer->node, "use")))
        frame->next = node->children;
    else if (IS(node, "use") && *attribute_of(node, "href") == '#')
        frame->next = xmlHashLookup(self->ids, (const xmlChar *)attribute_of(node, "href") + 1);
    return trace_shape(self, frame) &&
           (self->features->points.count + self->outline.points.count <= KERB_MOST_SVG_POINTS ||
            KERB_FAIL(self->error, KERB_SVG_TOO_MANY_POINTS, KERB_MOST_SVG_POINTS)) &&
           (add_shape(self, (uint32_t)xmlGetLineNo(node)) || KERB_NO_MEMORY(self->error));
}

static bool walk(struct reading *self)
{
    for (uint32_t visited = 0; self->depth > 0; visited++) {
        struct frame *frame = &self->stack[self->depth - 1];
        const xmlNode *node = frame->next;
        if (!node) {
            self->depth--;
            continue;
        }
        frame->next = IS(frame->node, "use") ? NULL : node->next;
        if (visited > KERB_MOST_SVG_NODES)
            return KERB_FAIL(self->error, "%s: with its clones it has more shapes than the limit of %d",
                             self->features->name, KERB_MOST_SVG_NODES);
        if (node->type == XML_ELEMENT_NODE && !enter(self, node))
            return KERB_FAIL_WITHIN(self->error, "%s: line %ld", self->features->name, xmlGetLineNo(node));
    }
    return true;
}

static bool read_document(struct reading *self, const xmlNode *root, const struct kerb_page_placing *page)
{
    if (!IS(root, "svg"))
        return KERB_FAIL(self->error, "%s: this is not an SVG drawing%s", self->features->name,
                         IS(root, "osm") ? ", but a map: pipe it through osm2graph" : ": save it as one");
    if (!check_measures(root, self->error))
        return KERB_FAIL_WITHIN(self->error, "%s: line %ld", self->features->name, xmlGetLineNo(root));
    self->stack[self->depth++] = open_page(root, page);
    self->ids = xmlHashCreate(0);
    bool ok = ((self->ids && index_ids(self->ids, root)) || KERB_NO_MEMORY(self->error)) && walk(self);
    xmlHashFree(self->ids, NULL);
    return ok;
}

static bool refuse_xml(const char *name, const xmlError *fault, struct kerb_error *error)
{
    const char *cause = fault->message ? fault->message : "";
    if (strstr(cause, "Excessive depth"))
        return KERB_FAIL(error, "%s: line %d: " TOO_DEEP, name, fault->line, KERB_DEEPEST_XML);
    return KERB_FAIL(error, "%s: line %d: it is cut off, or not XML: %.*s", name, fault->line,
                     (int)strcspn(cause, "\n"), cause);
}

bool kerb_svg_parse(struct kerb_features *features, const char *text, size_t size,
                    const struct kerb_page_placing *page, struct kerb_warnings *warnings,
                    struct kerb_error *error)
{
    const int options = XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING | XML_PARSE_IGNORE_ENC |
                        XML_PARSE_BIG_LINES;
    features->noun = "line";
    features->local = true;
    struct reading self = {features, .file_size = size, .warnings = warnings, .error = error};
    xmlParserCtxt *parser = size < INT32_MAX ? xmlNewParserCtxt() : NULL;
    if (!parser)
        return KERB_NO_MEMORY(error);
    size_t blanks = strspn(text, BLANKS);
    xmlDoc *document = xmlCtxtReadMemory(parser, text + blanks, (int)(size - blanks), NULL, "UTF-8", options);
    const xmlNode *root = document ? xmlDocGetRootElement(document) : NULL;
    bool ok = root ? read_document(&self, root, page) : refuse_xml(features->name, &parser->lastError, error);
    xmlFreeDoc(document);
    xmlFreeParserCtxt(parser);
    free(self.outline.points.items);
    free(self.outline.ends.items);
    return ok;
}
