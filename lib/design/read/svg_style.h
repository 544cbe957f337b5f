/* The style of SVG's elements: from their attributes, the drawing's style sheets and their own `style`. */
#ifndef KERB_DESIGN_READ_SVG_STYLE_H
#define KERB_DESIGN_READ_SVG_STYLE_H

#include "base/error.h"

#include <jansson.h>
#include <libxml/tree.h>

/* The empty string if it is absent. Letter case does not count in the name. */
const char *kerb_svg_attribute(const xmlNode *node, const char *name);
const char *kerb_svg_attribute_text(const xmlAttr *attribute);

/* Adds the rules of a <style> to `sheet`, an object that has the properties for each selector. Only those for
 * a tag, a class, both or an id count. False if memory ran out. */
bool kerb_svg_sheet_add(json_t *sheet, const xmlNode *style, struct kerb_warnings *warnings);

struct kerb_svg_value {
    char text[256];
};

/* A property that is set for the element itself, trimmed; empty if none is. */
struct kerb_svg_value kerb_svg_style(const json_t *sheet, const xmlNode *node, const char *name);

#endif
