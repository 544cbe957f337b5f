/* The visible shapes of an SVG drawing, with north up. Attributes named data-KEY, on a shape or on the groups
 * round it, are its properties. Letter case counts only in ids and path data. Nothing outside the file is
 * ever read. */
#define _GNU_SOURCE /* strcasestr */
#include "design/read/formats.h"

#include "base/c_locale.h"
#include "base/limits.h"
#include "base/text/text.h"
#include "design/read/svg_path.h"
#include "design/read/svg_style.h"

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
    PATH_SIZE = 1024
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
    json_t *sheet;
    bool has_strokes; /* in a drawing that has none, shapes with no paint are taken for lines */
    size_t file_size;
    double weight; /* summed over the elements entered, each of which may look at all that it inherits */
    struct kerb_svg_outline outline;
    struct kerb_warnings *warnings;
    struct kerb_error *error;
};

static double weight_of(const xmlNode *node)
{
    size_t bytes = 0;
    for (const xmlAttr *at = node->properties; at; at = at->next)
        bytes += ATTRIBUTE_OVERHEAD + strlen((const char *)at->name) + strlen(kerb_svg_attribute_text(at));
    return (double)bytes;
}

static bool is_word(struct kerb_svg_value value, const char *word)
{
    return strcasecmp(value.text, word) == 0;
}

static bool is_zero(struct kerb_svg_value value)
{
    double number = 0;
    return kerb_svg_number(&(const char *){value.text}, &number) && number <= 0;
}

/* Of the element in hand, or else of the innermost round it that has one. */
static struct kerb_svg_value inherited(const struct reading *self, const char *name)
{
    struct kerb_svg_value value = {""};
    for (uint32_t i = self->depth; (!*value.text || is_word(value, "inherit")) && i-- > 0;)
        value = kerb_svg_style(self->sheet, self->stack[i].node, name);
    return value;
}

static bool is_painted(const struct reading *self, const char *paint, const char *opacity, bool by_default)
{
    struct kerb_svg_value value = inherited(self, paint);
    return (*value.text ? !is_word(value, "none") && !is_word(value, "transparent") : by_default) &&
           !is_zero(inherited(self, opacity));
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
    if (!parse_length(kerb_svg_attribute(node, name), &length))
        return otherwise;
    if (length.unit->pixels > 0)
        return length.value * length.unit->pixels;
    return whole > 0 ? length.value * whole / 100 : otherwise;
}

static bool read_view_box(const xmlNode *node, struct kerb_vec *corner, struct kerb_vec *size)
{
    const char *text = kerb_svg_attribute(node, "viewBox");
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
        const char *text = kerb_svg_attribute(node, names[i]);
        if (*text && strcasecmp(text, "auto") != 0 && !parse_length(text, &(struct length){0}))
            return KERB_FAIL(
                error,
                "its %s is \"%.*s\": write a number with a decimal point, in px, mm, cm, in, pt, pc or %%",
                names[i], KERB_QUOTED(text));
    }
    const char *box = kerb_svg_attribute(node, "viewBox");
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
    const char *rule = kerb_svg_attribute(frame->node, "preserveAspectRatio");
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
    const char *size = *kerb_svg_attribute(root, "width") ? kerb_svg_attribute(root, "width")
                                                          : kerb_svg_attribute(root, "height");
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
    const char *points = kerb_svg_attribute(frame->node, "points");
    char *path;
    if (!KERB_ALLOCATE(path, PATH_SIZE + strlen(points)))
        return KERB_NO_MEMORY(self->error);
    write_shape(frame, path);
    if (*points)
        (void)snprintf(path, PATH_SIZE + strlen(points), "M%s%s", points,
                       IS(frame->node, "polygon") ? "z" : "");
    bool ok = kerb_svg_path(IS(frame->node, "path") ? kerb_svg_attribute(frame->node, "d") : path,
                            &frame->map, &self->outline, self->error);
    free(path);
    return ok;
}

/* The innermost come last, and so count. Inkscape's label for the shape itself is its name. */
static bool add_properties(struct reading *self)
{
    const char *label = kerb_svg_attribute(self->stack[self->depth - 1].node, "label");
    bool ok = !*label || kerb_features_add_property(self->features, "name", label);
    for (uint32_t i = 0; i < self->depth; i++)
        for (const xmlAttr *at = self->stack[i].node->properties; ok && at; at = at->next)
            ok = strncasecmp((const char *)at->name, "data-", strlen("data-")) != 0 ||
                 kerb_features_add_property(self->features, (const char *)at->name + strlen("data-"),
                                            kerb_svg_attribute_text(at));
    return ok;
}

static bool is_line(const struct reading *self, uint32_t line)
{
    if (is_painted(self, "stroke", "stroke-opacity", false) && !is_zero(inherited(self, "stroke-width")))
        return true;
    bool is_filled = is_painted(self, "fill", "fill-opacity", self->has_strokes);
    if (is_filled && self->outline.closed)
        kerb_warn(self->warnings, "a filled shape without an outline is no road", "line %u", line);
    else if (!is_filled && self->has_strokes)
        kerb_warn(self->warnings, "a shape with neither an outline nor a fill is no road", "line %u", line);
    return is_filled ? !self->outline.closed : !self->has_strokes;
}

static bool add_shape(struct reading *self, uint32_t line)
{
    struct kerb_features *features = self->features;
    const struct kerb_svg_outline *outline = &self->outline;
    struct kerb_feature shape = {.first_property = features->properties.count};
    if (outline->ends.count == 0)
        return true;
    struct kerb_svg_value visibility = inherited(self, "visibility");
    if (is_word(visibility, "hidden") || is_word(visibility, "collapse"))
        return true;
    if (!add_properties(self))
        return false;
    shape.property_count = features->properties.count - shape.first_property;
    bool area =
        kerb_feature_text(features, &shape, "influence") || kerb_feature_text(features, &shape, "role");
    if (!area && !is_line(self, line))
        return true;
    bool ok = true;
    for (uint32_t i = 0, point = 0; ok && i < outline->ends.count; i++) {
        for (; ok && point < outline->ends.items[i]; point++)
            ok = KERB_PUSH(features->points, outline->points.items[point]);
        ok = ok && (area ? kerb_features_end_part(features)
                         : kerb_features_end(features, KERB_GEOMETRY_LINE, line, shape.first_property));
    }
    return ok && kerb_features_end(features, KERB_GEOMETRY_POLYGON, line, shape.first_property);
}

/* Finds the ids and the style sheets. False if memory ran out. */
static bool survey(struct reading *self, const xmlNode *root)
{
    xmlHashTable *ids = self->ids;
    for (const xmlNode *node = root; node;) {
        bool element = node->type == XML_ELEMENT_NODE;
        const xmlChar *id = (const xmlChar *)(element ? kerb_svg_attribute(node, "id") : "");
        if (*id && !xmlHashLookup(ids, id) && xmlHashAddEntry(ids, id, (void *)node) != 0)
            return false;
        if (element && IS(node, "style") && !kerb_svg_sheet_add(self->sheet, node, self->warnings))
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

/* One of the two lengths of a transform-origin, in pixels; NaN if it is none. */
static double origin_along(const char *word, double whole)
{
    static const char *const sides[] = {"left", "top", "center", "center", "right", "bottom"};
    for (uint32_t i = 0; i < KERB_COUNT_OF(sides); i++)
        if (strcasecmp(word, sides[i]) == 0)
            return whole * (i - i % 2) / 4;
    struct length length;
    return parse_length(word, &length)
               ? length.value * (length.unit->pixels > 0 ? length.unit->pixels : whole / 100)
               : NAN;
}

static bool apply_transform(const struct reading *self, struct frame *frame)
{
    /* The attribute may be of any length, and a style takes its place. */
    const char *list = kerb_svg_attribute(frame->node, "transform");
    struct kerb_svg_value styled = kerb_svg_style(self->sheet, frame->node, "transform");
    list = strstr(list, styled.text) == list + strspn(list, BLANKS) ? list : styled.text;
    if (!*list)
        return true;
    char words[2][32] = {"0", "center"};
    if (sscanf(kerb_svg_style(self->sheet, frame->node, "transform-origin").text, "%31s %31s", words[0],
               words[1]) < 1)
        (void)snprintf(words[1], sizeof words[1], "0");
    bool y_first = strstr("top bottom", words[0]) || strstr("left right", words[1]);
    struct kerb_vec origin = {origin_along(words[y_first], frame->size.x),
                              origin_along(words[!y_first], frame->size.y)};
    struct kerb_svg_value box = kerb_svg_style(self->sheet, frame->node, "transform-box");
    if (isnan(origin.x + origin.y) || (*box.text && !is_word(box, "view-box")))
        return KERB_FAIL(
            self->error,
            "its transform-origin or transform-box is not understood: apply the transform to the shape");
    frame->map.origin = kerb_affine_apply(&frame->map, origin);
    if (!kerb_svg_transform(list, &frame->map))
        return KERB_FAIL(self->error, "its transform is malformed");
    frame->map.origin = kerb_affine_apply(&frame->map, (struct kerb_vec){-origin.x, -origin.y});
    return true;
}

/* A <switch> shows only the first of its children that needs no extension, and is in English if in any
 * language. */
static const xmlNode *chosen_child(const xmlNode *node)
{
    for (node = node->children; node; node = node->next) {
        if (node->type != XML_ELEMENT_NODE || IS(node, "title") || IS(node, "desc") || IS(node, "metadata"))
            continue;
        const char *language = kerb_svg_attribute(node, "systemLanguage");
        if (!*kerb_svg_attribute(node, "requiredExtensions") && (!*language || strstr(language, "en")))
            break;
    }
    return node;
}

/* A clone's size goes before that of the symbol or drawing that it shows. */
static double side_of(const xmlNode *node, const xmlNode *outer, const char *name, double whole)
{
    double own = length_of(node, name, whole, whole);
    return IS(outer, "use") ? length_of(outer, name, whole, own) : own;
}

static bool enter(struct reading *self, const xmlNode *node)
{
    const struct frame *outer = &self->stack[self->depth - 1];
    double weight = outer->weight + weight_of(node);
    self->weight += weight;
    if (!kerb_may_expand(self->file_size, self->weight))
        return KERB_FAIL(self->error,
                         "its clones and groups expand to over %d times its size, which is the limit",
                         KERB_MOST_EXPANSION);
    if (is_word(kerb_svg_style(self->sheet, node, "display"), "none") ||
        is_zero(kerb_svg_style(self->sheet, node, "opacity")))
        return true;
    if (self->depth == KERB_DEEPEST_XML)
        return KERB_FAIL(self->error, TOO_DEEP ", or it is a clone of itself", KERB_DEEPEST_XML);
    struct frame *frame = &self->stack[self->depth++];
    *frame = (struct frame){node, NULL, outer->map, outer->size, weight};
    if (!check_measures(node, self->error) || !apply_transform(self, frame))
        return false;
    bool is_viewport = IS(node, "svg") || (IS(node, "symbol") && IS(outer->node, "use"));
    if (IS(node, "use") || is_viewport)
        frame->map.origin =
            kerb_affine_apply(&frame->map, (struct kerb_vec){length_of(node, "x", outer->size.x, 0),
                                                             length_of(node, "y", outer->size.y, 0)});
    if (is_viewport) {
        frame->size = (struct kerb_vec){side_of(node, outer->node, "width", outer->size.x),
                                        side_of(node, outer->node, "height", outer->size.y)};
        if (frame->size.x > 0 && frame->size.y > 0)
            enter_viewport(frame);
    }
    if (is_viewport || IS(node, "g") || IS(node, "a"))
        frame->next = node->children;
    else if (IS(node, "switch"))
        frame->next = chosen_child(node);
    else if (IS(node, "use") && *kerb_svg_attribute(node, "href") == '#')
        frame->next = xmlHashLookup(self->ids, (const xmlChar *)kerb_svg_attribute(node, "href") + 1);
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
        frame->next = IS(frame->node, "use") || IS(frame->node, "switch") ? NULL : node->next;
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
    self->sheet = json_object();
    bool ok = ((self->ids && self->sheet && survey(self, root)) || KERB_NO_MEMORY(self->error)) && walk(self);
    xmlHashFree(self->ids, NULL);
    json_decref(self->sheet);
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
    struct reading self = {features, .has_strokes = strcasestr(text, "stroke") != NULL, .file_size = size,
                           .warnings = warnings, .error = error};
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
