#define _GNU_SOURCE /* strcasestr */
#include "design/read/drawing.h"

#include "base/limits.h"
#include "base/stream/stream.h"
#include "base/text/text.h"
#include "design/read/beside.h"
#include "design/read/formats.h"
#include "design/read/geojson.h"

#include <stdlib.h>
#include <string.h>

enum {
    RECORD_SEPARATOR = 0x1e
};

static bool read_whole(struct kerb_features *features, struct kerb_input *input, bool svg,
                       const struct kerb_page_placing *page, struct kerb_warnings *warnings,
                       struct kerb_error *error)
{
    struct kerb_text *text = NULL;
    char *whole = NULL;
    size_t size;
    bool ok = kerb_text_adopt(&text, input, warnings, error) &&
              kerb_text_read_all(text, KERB_LARGEST_DOCUMENT, &whole, &size, error) &&
              (svg ? kerb_svg_parse(features, whole, size, page, warnings, error)
                   : kerb_geojson_parse(features, whole, size, warnings, error));
    free(whole);
    kerb_text_close(text);
    return ok;
}

/* RFC 8142 is always UTF-8, and puts a control character ahead of each text. It closes the input. */
static bool read_sequence(struct kerb_features *features, struct kerb_input *input,
                          struct kerb_warnings *warnings, struct kerb_error *error)
{
    char *whole = NULL;
    size_t size = 0;
    bool ok = kerb_input_read_all(input, KERB_LARGEST_DOCUMENT, &whole, &size, error);
    for (size_t i = 0; i < size; i++)
        whole[i] = (char)(whole[i] == RECORD_SEPARATOR ? ' ' : whole[i]);
    ok = ok && kerb_geojson_parse(features, whole, size, warnings, error);
    free(whole);
    kerb_input_close(input);
    return ok;
}

static bool has_wkt(const char *letters)
{
    static const char *const words[] = {"POINT", "LINESTRING", "POLYGON"};
    for (uint32_t i = 0; i < KERB_COUNT_OF(words); i++) {
        for (const char *at = strcasestr(letters, words[i]); at; at = strcasestr(at, words[i])) {
            at += strlen(words[i]);
            at += strspn(at, "ZMzm");
            size_t brackets = strspn(at, "(");
            if (brackets > 0 && strspn(at + brackets, "-.0123456789") > 1)
                return true;
        }
    }
    return false;
}

bool kerb_drawing_read(struct kerb_features *features, const char *path, const struct kerb_page_placing *page,
                       struct kerb_warnings *warnings, struct kerb_error *error)
{
    static const unsigned char shapefile_code[] = {0, 0, 0x27, 0x0A};
    struct kerb_input *input;
    if (!kerb_input_open(&input, path, error))
        return false;
    size_t size;
    const unsigned char *bytes = kerb_input_peek(input, &size);
    char letters[KERB_PEEK_SIZE];
    kerb_first_letters(bytes, size, letters, sizeof letters);
    features->name = strdup(kerb_input_name(input));
    bool ok = false;
    if (!features->name)
        kerb_error_set(error, "out of memory");
    else if (kerb_input_is_stream(input))
        kerb_error_set(error,
                       "%s: this is already a Kerb stream, not a drawing: to add strokes to it, give it to "
                       "sketch2road --into",
                       features->name);
    else if (size >= sizeof shapefile_code && memcmp(bytes, shapefile_code, sizeof shapefile_code) == 0)
        ok = kerb_shapefile_read(features, path, warnings, error);
    else if (*bytes == RECORD_SEPARATOR)
        return read_sequence(features, input, warnings, error);
    else if ((*letters && strchr("{[<", *letters)) || strstr(letters, "{\"type\":"))
        return read_whole(features, input, *letters == '<', page, warnings, error);
    else if (has_wkt(letters))
        return kerb_wkt_table_read(features, input, warnings, error);
    else if (strncmp(letters, "PK", 2) != 0 && strncmp(letters, "SQLite", strlen("SQLite")) != 0 &&
             strpbrk(letters, "xXlL"))
        return kerb_point_table_read(features, input, warnings, error);
    else
        kerb_error_set(error, "%s: this is not a GeoJSON, SVG, CSV or .shp file: save it as one of those",
                       features->name);
    kerb_input_close(input);
    return ok;
}
