#include "import/xml.h"

#include "base/array.h"
#include "base/limits.h"
#include "base/text/decimal.h"

#include <libxml/parser.h>
#include <stdlib.h>
#include <string.h>

struct reader {
    struct kerb_input *input;
    const struct kerb_xml_handler *handler;
    struct kerb_error *error;
    xmlParserCtxt *parser;
    bool failed, input_ended, root_closed;
    int depth;
    char last_tag[48];
    struct KERB_ARRAY(char) bytes;
    struct KERB_ARRAY(char *) texts;
};

/* As entities are not substituted, libxml2 leaves each ampersand as a character reference. */
size_t kerb_xml_copy(struct kerb_xml_span span, char *text, size_t size)
{
    static const char ampersand[] = "&#38;";
    size_t length = 0;
    for (size_t i = 0; i < span.length && length < size; i++) {
        text[length++] = span.start[i];
        if (span.start[i] == '&' && span.length - i >= strlen(ampersand) &&
            memcmp(span.start + i, ampersand, strlen(ampersand)) == 0)
            i += strlen(ampersand) - 1;
    }
    return length;
}

bool kerb_xml_integer(struct kerb_xml_span span, int64_t *value)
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

/* Nearly every number is a short plain decimal, for which one division is exact and far quicker. */
bool kerb_xml_decimal(struct kerb_xml_span span, double *value)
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
    if (i == span.length && i > first) {
        *value = (first ? -(double)digits : (double)digits) / (double)(divisor ? divisor : 1);
        return true;
    }
    char text[64];
    struct kerb_error ignored;
    return snprintf(text, sizeof text, "%.*s", KERB_XML_QUOTED(span)) == (int)span.length &&
           kerb_decimal_parse(text, '.', value, &ignored);
}

static struct kerb_xml_element element_here(const struct reader *reader, const xmlChar *name)
{
    return (struct kerb_xml_element){
        .name = (const char *)name,
        .file = kerb_input_name(reader->input),
        .line = reader->parser && reader->parser->input ? reader->parser->input->line : 1,
        .depth = reader->depth};
}

/* Puts the place ahead of the error. The parser runs out of input from here on. */
static void fail_here(struct reader *reader)
{
    struct kerb_xml_element here = element_here(reader, NULL);
    kerb_error_prefix(reader->error, "%s: line %d", here.file, here.line);
    reader->failed = true;
}

static bool copy_texts(struct reader *reader, struct kerb_xml_element *element)
{
    const size_t count = (size_t)element->attribute_count;
    size_t size = 0;
    for (size_t i = 0; i < count; i++)
        size += (size_t)(element->fields[5 * i + 4] - element->fields[5 * i + 3]) + 1;
    if (!KERB_RESERVE(reader->bytes, size) || !KERB_RESERVE(reader->texts, count))
        return KERB_NO_MEMORY(reader->error);
    char *next = reader->bytes.items;
    for (size_t i = 0; i < count; i++) {
        const char **field = element->fields + 5 * i;
        struct kerb_xml_span span = {field[3], (size_t)(field[4] - field[3])};
        reader->texts.items[i] = next;
        if (memchr(span.start, '&', span.length))
            span.length = kerb_xml_copy(span, next, span.length);
        else
            memcpy(next, span.start, span.length);
        next += span.length;
        *next++ = '\0';
    }
    element->texts = reader->texts.items;
    return true;
}

static void on_start(void *context, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri,
                     int namespace_count, const xmlChar **namespaces, int count, int defaulted,
                     const xmlChar **fields)
{
    (void)prefix, (void)uri, (void)namespace_count, (void)namespaces, (void)defaulted;
    struct reader *reader = context;
    if (++reader->depth == 1)
        (void)snprintf(reader->last_tag, sizeof reader->last_tag, "</%.40s>", (const char *)name);
    /* A tag that is cut short comes here too, just before the parser reports it. */
    if (reader->failed || (reader->input_ended && *reader->parser->input->cur == '\0'))
        return;
    struct kerb_xml_element element = element_here(reader, name);
    element.attribute_count = count;
    element.fields = (const char **)fields;
    bool ok = reader->depth <= KERB_DEEPEST_XML ||
              KERB_FAIL(reader->error, "its elements are nested more deeply than the limit of %d",
                        KERB_DEEPEST_XML);
    if (!ok || (reader->handler->texts && !copy_texts(reader, &element)) ||
        !reader->handler->open(reader->handler->context, &element))
        fail_here(reader);
}

static void on_end(void *context, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri)
{
    (void)prefix, (void)uri;
    struct reader *reader = context;
    struct kerb_xml_element element = element_here(reader, name);
    reader->root_closed = --reader->depth == 0;
    if (!reader->failed && reader->handler->close &&
        !reader->handler->close(reader->handler->context, &element))
        fail_here(reader);
}

static void on_text(void *context, const xmlChar *text, int length)
{
    const struct reader *reader = context;
    reader->handler->text(reader->handler->context, (const char *)text, length, reader->depth);
}

/* NOLINTBEGIN(readability-non-const-parameter): libxml2 sets the type */
static void on_entity(void *context, const xmlChar *name, int type, const xmlChar *public_id,
                      const xmlChar *system_id, xmlChar *content)
{
    (void)type, (void)public_id, (void)system_id, (void)content;
    struct reader *reader = context;
    if (!reader->failed) {
        kerb_error_set(reader->error,
                       "it declares the entity \"%.40s\", which such a file never does: remove the "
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
        kerb_error_set(reader->error, "the file is cut short, before %s: %s", reader->last_tag,
                       reader->handler->if_cut);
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
    if (reader->handler->progress)
        reader->handler->progress(reader->handler->context);
    return reader->failed ? 0 : (int)got;
}

unsigned char kerb_xml_first_letter(const struct kerb_input *input)
{
    size_t size = 0;
    const unsigned char *bytes = kerb_input_peek(input, &size);
    for (size_t i = 0; i < size; i++)
        if (!strchr(" \t\r\n\xEF\xBB\xBF\xFE\xFF", bytes[i]))
            return bytes[i];
    return 0;
}

const char *kerb_xml_other_format(const struct kerb_input *input, const char *unknown)
{
#define MAGIC(text) text, sizeof(text) - 1
    static const struct {
        const char *magic;
        size_t size;
        const char *explanation;
    } formats[] = {
        {MAGIC("\0\0\x27\x0A"), "this is a shapefile: give it to shp2graph"},
        {MAGIC("\x89KERB"), "this is already a Kerb stream: give it to cellify or roadinfo"},
        {MAGIC("\xFF\xFE\0\0"), "this is UTF-32: save it as UTF-8"},
        {MAGIC("\0\0\xFE\xFF"), "this is UTF-32: save it as UTF-8"},
        {MAGIC("PK\3\4"), "this is a zip archive: unpack it first"},
        {MAGIC("\xFD\x37zXZ"), "this is compressed with xz: pipe it through xzcat"},
        {MAGIC("\x28\xB5\x2F\xFD"), "this is compressed with Zstandard: pipe it through zstdcat"},
    };
#undef MAGIC
    size_t size = 0;
    const unsigned char *bytes = kerb_input_peek(input, &size);
    for (uint32_t i = 0; i < KERB_COUNT_OF(formats); i++)
        if (size >= formats[i].size && memcmp(bytes, formats[i].magic, formats[i].size) == 0)
            return formats[i].explanation;
    return kerb_xml_first_letter(input) == '<' ? NULL : unknown;
}

bool kerb_xml_read(struct kerb_input *input, const struct kerb_xml_handler *handler, struct kerb_error *error)
{
    size_t size = 0;
    (void)kerb_input_peek(input, &size);
    const char *other = size > 0 ? kerb_xml_other_format(input, "this is not an XML file") : NULL;
    if (other)
        return KERB_FAIL(error, "%s: %s", kerb_input_name(input), other);
    struct reader reader = {
        .input = input, .handler = handler, .error = error, .last_tag = "its first element"};
    xmlSAXHandler calls = {.initialized = XML_SAX2_MAGIC,
                           .startElementNs = on_start,
                           .endElementNs = on_end,
                           .characters = handler->text ? on_text : NULL,
                           .entityDecl = on_entity,
                           .serror = on_error};
    /* Errors of encoding are raised without a parser, and would otherwise be printed. */
    static _Thread_local struct reader *innermost; /* as a handler may read a file that this one includes */
    struct reader *outer = innermost;
    innermost = &reader;
    xmlSetStructuredErrorFunc(&reader, on_error);
    reader.parser = xmlCreateIOParserCtxt(&calls, &reader, on_read, NULL, &reader, XML_CHAR_ENCODING_NONE);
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
    innermost = outer;
    xmlSetStructuredErrorFunc(outer, outer ? on_error : NULL);
    free(reader.bytes.items);
    free(reader.texts.items);
    return !reader.failed;
}
