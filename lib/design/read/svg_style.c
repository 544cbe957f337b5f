#include "design/read/svg_style.h"

#include "base/text/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t\r\n"

/* The only ones that say where a shape is, or whether it shows. */
static const char *const properties[] = {"display",        "visibility",   "opacity",      "fill",
                                         "fill-opacity",   "stroke",       "transform",    "transform-origin",
                                         "stroke-opacity", "stroke-width", "transform-box"};

enum {
    PROPERTY_COUNT = sizeof properties / sizeof *properties
};

const char *kerb_svg_attribute_text(const xmlAttr *attribute)
{
    const xmlNode *text = attribute ? attribute->children : NULL;
    return text && text->type == XML_TEXT_NODE && text->content ? (const char *)text->content : "";
}

const char *kerb_svg_attribute(const xmlNode *node, const char *name)
{
    const xmlAttr *attribute = node->properties;
    while (attribute && strcasecmp((const char *)attribute->name, name) != 0)
        attribute = attribute->next;
    return kerb_svg_attribute_text(attribute);
}

static struct kerb_svg_value value_of(const char *text, size_t length)
{
    struct kerb_svg_value value;
    for (; length > 0 && strchr(BLANKS, *text); length--)
        text++;
    while (length > 0 && strchr(BLANKS, text[length - 1]))
        length--;
    (void)snprintf(value.text, sizeof value.text, "%.*s",
                   (int)(length < sizeof value.text ? length : sizeof value.text), text);
    return value;
}

/* Replaces `value` with that of the last declaration of a property, if there is one. */
static void find_declaration(const char *declarations, const char *name, struct kerb_svg_value *value)
{
    for (const char *at = declarations; *at; at += strcspn(at, ";")) {
        at += strspn(at, BLANKS ";");
        size_t length = strcspn(at, BLANKS ":;");
        if (length != strlen(name) || strncasecmp(at, name, length) != 0)
            continue;
        at += length + strspn(at + length, BLANKS ":");
        *value = value_of(at, strcspn(at, ";!"));
    }
}

static void blank_comments(char *text)
{
    for (char *start = strstr(text, "/*"); start; start = strstr(start, "/*")) {
        const char *end = strstr(start + 2, "*/");
        memset(start, ' ', end ? (size_t)(end + 2 - start) : strlen(start));
    }
}

static bool add_rule(json_t *sheet, const char *selectors, const char *declarations, long line,
                     struct kerb_warnings *warnings)
{
    json_t *values = json_object();
    bool ok = values != NULL;
    for (size_t i = 0; ok && i < PROPERTY_COUNT; i++) {
        struct kerb_svg_value value = {""};
        find_declaration(declarations, properties[i], &value);
        ok = !*value.text || json_object_set_new(values, properties[i], json_string_nocheck(value.text)) == 0;
    }
    for (const char *at = selectors; ok && *at && json_object_size(values) > 0; at += *at == ',') {
        struct kerb_svg_value selector = value_of(at, strcspn(at, ","));
        json_t *known = json_object_get(sheet, selector.text);
        if (strpbrk(selector.text, BLANKS ">+~[:@"))
            kerb_warn(warnings, "a style that is not for a tag, a class or an id is ignored",
                      "line %ld: %.*s", line, KERB_QUOTED(selector.text));
        else
            ok = (known ? json_object_update(known, values)
                        : json_object_set_new_nocheck(sheet, selector.text, json_copy(values))) == 0;
        at += strcspn(at, ",");
    }
    json_decref(values);
    return ok;
}

/* The brace that closes a block, or the end of the text. */
static char *end_of_block(char *at)
{
    for (size_t depth = 1; *at; at++) {
        depth += *at == '{';
        depth -= *at == '}';
        if (depth == 0)
            break;
    }
    return at;
}

bool kerb_svg_sheet_add(json_t *sheet, const xmlNode *style, struct kerb_warnings *warnings)
{
    bool ok = true;
    for (const xmlNode *part = style->children; ok && part; part = part->next) {
        if ((part->type != XML_TEXT_NODE && part->type != XML_CDATA_SECTION_NODE) || !part->content)
            continue;
        char *text = strdup((const char *)part->content);
        if (!text)
            return false;
        blank_comments(text);
        for (char *at = text, *block = strchr(at, '{'); ok && block; block = strchr(at, '{')) {
            char *end = end_of_block(block + 1);
            char *next = end + (*end != '\0');
            *block = *end = '\0';
            /* A statement such as @import ends with a semicolon, and has no block. */
            ok = add_rule(sheet, strrchr(at, ';') ? strrchr(at, ';') + 1 : at, block + 1, xmlGetLineNo(style),
                          warnings);
            at = next;
        }
        free(text);
    }
    return ok;
}

static void apply_rule(const json_t *sheet, const char *tag, const char *mark, struct kerb_svg_value label,
                       const char *name, struct kerb_svg_value *value)
{
    char selector[2 * sizeof label];
    (void)snprintf(selector, sizeof selector, "%.64s%s%s", tag, mark, label.text);
    const char *text = json_string_value(json_object_get(json_object_get(sheet, selector), name));
    if (text)
        *value = value_of(text, strlen(text));
}

/* The weakest claim is heard first. */
struct kerb_svg_value kerb_svg_style(const json_t *sheet, const xmlNode *node, const char *name)
{
    const char *attribute = kerb_svg_attribute(node, name);
    struct kerb_svg_value value = value_of(attribute, strlen(attribute));
    if (json_object_size(sheet) > 0) {
        const char *tags[] = {"", (const char *)node->name};
        const char *id = kerb_svg_attribute(node, "id");
        apply_rule(sheet, "*", "", value_of("", 0), name, &value);
        apply_rule(sheet, tags[1], "", value_of("", 0), name, &value);
        for (size_t i = 0; i < 2; i++) {
            for (const char *at = kerb_svg_attribute(node, "class"); *at; at += strspn(at, BLANKS)) {
                apply_rule(sheet, tags[i], ".", value_of(at, strcspn(at, BLANKS)), name, &value);
                at += strcspn(at, BLANKS);
            }
        }
        apply_rule(sheet, "", "#", value_of(id, strlen(id)), name, &value);
    }
    find_declaration(kerb_svg_attribute(node, "style"), name, &value);
    return value;
}
