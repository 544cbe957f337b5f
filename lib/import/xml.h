/* Reads XML an element at a time, with libxml2. No DTD is loaded and no entity is declared, so nothing but
 * the input is ever read. An error, the handler's own included, begins with the input's name and the line. */
#ifndef KERB_IMPORT_XML_H
#define KERB_IMPORT_XML_H

#include "base/files/input.h"

/* Bytes without a closing zero; `start` is NULL for an attribute that is absent. */
struct kerb_xml_span {
    const char *start;
    size_t length;
};

/* It lasts until the handler returns. */
struct kerb_xml_element {
    const char *name;
    const char *file;
    int line;  /* where its tag ends */
    int depth; /* 1 for the root */
    int attribute_count;
    const char **fields; /* five for each attribute: name, prefix, URI, value and the value's end */
    char **texts;        /* each value as a string, if the handler asks for that */
};

/* Each call but `open` may be NULL. One that is false has left its cause in the reader's error. */
struct kerb_xml_handler {
    bool (*open)(void *context, const struct kerb_xml_element *element);
    bool (*close)(void *context, const struct kerb_xml_element *element); /* which has no attributes */
    void (*text)(void *context, const char *text, int length, int depth);
    void (*progress)(void *context);
    void *context;
    const char *if_cut; /* the way out of a file that is cut short */
    bool texts;         /* kerb_xml_text will be used */
};

bool kerb_xml_read(struct kerb_input *input, const struct kerb_xml_handler *handler,
                   struct kerb_error *error);

/* In any letter case. Names are too short to be worth a call. */
static inline bool kerb_xml_is(const char *name, const char *text)
{
    const int small = 'a' - 'A';
    for (; *text; name++, text++)
        if ((*name | small) != (*text | small))
            return false;
    return *name == '\0';
}

static inline struct kerb_xml_span kerb_xml_attribute(const struct kerb_xml_element *element,
                                                      const char *name)
{
    const char **field = element->fields;
    for (int left = element->attribute_count; left > 0; left--, field += 5)
        if (kerb_xml_is(field[0], name))
            return (struct kerb_xml_span){field[3], (size_t)(field[4] - field[3])};
    return (struct kerb_xml_span){0};
}

/* An attribute's value, or NULL if it is absent. */
static inline const char *kerb_xml_text(const struct kerb_xml_element *element, const char *name)
{
    for (int i = 0; i < element->attribute_count; i++)
        if (kerb_xml_is(element->fields[5 * (size_t)i], name))
            return element->texts[i];
    return NULL;
}

/* The two arguments of a "%.*s". */
#define KERB_XML_QUOTED(span)                                                                                \
    (int)((span).length < 40 ? (span).length : 40), ((span).start ? (span).start : "")

/* Copies at most `size` bytes of a value, with no closing zero, and returns how many. */
size_t kerb_xml_copy(struct kerb_xml_span span, char *text, size_t size);

/* Each is false unless the whole span is such a number. */
bool kerb_xml_integer(struct kerb_xml_span span, int64_t *value);
bool kerb_xml_decimal(struct kerb_xml_span span, double *value);

/* For an input of which nothing has been read. The first is its first byte that is no space, byte-order mark
 * or zero half of a wide character, or 0. The second is NULL if it may be XML, and otherwise says what it is.
 */
unsigned char kerb_xml_first_letter(const struct kerb_input *input);
const char *kerb_xml_other_format(const struct kerb_input *input, const char *unknown);

#endif
