#include "design/strokes/place.h"

#include "base/c_locale.h"
#include "base/text/text.h"
#include "geom/projection.h"

#include <inttypes.h>
#include <stdio.h>

static struct kerb_place_label label_of(const char *noun, const char *id, const char *name)
{
    struct kerb_place_label label;
    const char *quote = *name ? "\"" : "";
    (void)snprintf(label.text, sizeof label.text, "%s %.*s%s%s%.*s%s", noun, KERB_QUOTED(id),
                   *name ? " " : "", quote, KERB_QUOTED(name), quote);
    return label;
}

struct kerb_place_label kerb_stroke_label(const struct kerb_graph *graph, uint32_t stroke)
{
    char number[sizeof "4294967296"];
    (void)snprintf(number, sizeof number, "%" PRId64, (int64_t)stroke + 1);
    return label_of("stroke", number, kerb_graph_name(graph, graph->design.strokes.items[stroke].name));
}

struct kerb_place_label kerb_edge_label(const struct kerb_graph *graph, uint32_t edge)
{
    uint32_t stroke = kerb_design_stroke(&graph->design, edge);
    const struct kerb_edge *at = &graph->edges.items[edge];
    return stroke != KERB_NONE
               ? kerb_stroke_label(graph, stroke)
               : label_of("way", kerb_edge_id(graph, edge).text, kerb_graph_name(graph, at->name));
}

struct kerb_place_label kerb_place_label(const struct kerb_graph *graph, struct kerb_vec at)
{
    struct kerb_place_label label;
    struct kerb_error ignored;
    struct kerb_vec degrees = at;
    struct kerb_projection *projection = graph->crs ? kerb_projection_open(graph->crs, &ignored) : NULL;
    if (projection && kerb_projection_to_lonlat(projection, &degrees, 1))
        (void)kerb_snprintf(label.text, sizeof label.text, "x %ld, y %ld (lon %.5f, lat %.5f)", lround(at.x),
                            lround(at.y), degrees.x, degrees.y);
    else
        (void)snprintf(label.text, sizeof label.text, "x %ld, y %ld", lround(at.x), lround(at.y));
    kerb_projection_close(projection);
    return label;
}
