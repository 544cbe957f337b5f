#include "net/mistake.h"

enum {
    ANYWHERE = -1 /* in the first bytes of a text */
};

struct likeness {
    int offset;
    const char *mark;
    const char *what;
    const char *importer; /* the tool that reads it, or NULL */
};

/* The first that fits is taken. */
static const struct likeness LIKENESSES[] = {
    {6, "OSMHeader", "OpenStreetMap PBF", "osm2graph"},
    {2, "\x27\x0a", "a shapefile", "shp2graph"},
    {0, "PK\x03\x04", "a zip archive", NULL},
    {1, "PNG", "a picture", NULL},
    {1, "KERB", "one that was altered by a transfer as text", NULL},
    {ANYWHERE, "<osm", "OpenStreetMap XML", "osm2graph"},
    {ANYWHERE, "<net ", "a SUMO network", "sumo2graph"},
    {ANYWHERE, "<net-file ", "a SUMO configuration", "sumo2graph"},
    {ANYWHERE, "<html", "a web page", NULL},
    {ANYWHERE, "\"FeatureCollection\"", "GeoJSON", NULL},
    {0, "<", "XML", NULL},
    {0, "{", "JSON", NULL},
    {ANYWHERE, "id,", "CSV", NULL},
};

static bool fits(const struct likeness *likeness, const char *head, size_t size)
{
    if (likeness->offset == ANYWHERE)
        return strstr(head, likeness->mark) != NULL;
    size_t offset = (size_t)likeness->offset;
    size_t length = strlen(likeness->mark);
    return size >= offset + length && memcmp(head + offset, likeness->mark, length) == 0;
}

bool kerb_explain_mistake(const struct kerb_input *input, enum kerb_need need, struct kerb_error *error)
{
    static const char *const further[] = {[KERB_NEED_NOTHING] = "",
                                          [KERB_NEED_GRAPH] = "",
                                          [KERB_NEED_NETWORK] = " and cellify",
                                          [KERB_NEED_TRACKS] = ", cellify and simrun"};
    static const char *const makers[] = {[KERB_NEED_NOTHING] = "osm2graph, cellify or simrun",
                                         [KERB_NEED_GRAPH] = "osm2graph or shp2graph",
                                         [KERB_NEED_NETWORK] = "cellify",
                                         [KERB_NEED_TRACKS] = "simrun"};
    const char *name = kerb_input_name(input);
    size_t size;
    const char *head = (const char *)kerb_input_peek(input, &size);
    for (uint32_t i = 0; i < KERB_COUNT_OF(LIKENESSES); i++) {
        const struct likeness *likeness = &LIKENESSES[i];
        if (!fits(likeness, head, size))
            continue;
        if (likeness->importer)
            return KERB_FAIL(error, "%s: is not a Kerb stream, but looks like %s: pipe it through %s%s", name,
                             likeness->what, likeness->importer, further[need]);
        return KERB_FAIL(error, "%s: is not a Kerb stream, but looks like %s: give it the output of %s", name,
                         likeness->what, makers[need]);
    }
    return KERB_FAIL(error, "%s: is not a Kerb stream: give it the output of %s", name, makers[need]);
}
