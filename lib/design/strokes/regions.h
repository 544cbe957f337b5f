/* Reads influence regions into a graph's design. Only those within reach of a stroke that is yet to be fitted
 * are kept. */
#ifndef KERB_DESIGN_STROKES_REGIONS_H
#define KERB_DESIGN_STROKES_REGIONS_H

#include "design/read/drawing.h"
#include "net/graph.h"

struct kerb_region_settings {
    struct kerb_placing placing;
    struct kerb_page_placing page;
    double influence;               /* of a region that gives none; NaN to repel fully, with a warning */
    double woods, water, buildings; /* influences of what an OpenStreetMap extract holds */
    double reach;                   /* m */
};

#define KERB_REGION_DEFAULTS                                                                                 \
    {                                                                                                        \
        .page.scale = 1, .influence = NAN, .woods = -0.5, .water = -1, .buildings = -1                       \
    }

void kerb_regions_clear(struct kerb_design *design);

/* Adds the circles and polygons of a drawing or a shapefile, or the woods, water and buildings of an extract.
 */
bool kerb_regions_read(struct kerb_graph *graph, const char *path,
                       const struct kerb_region_settings *settings, struct kerb_warnings *warnings,
                       struct kerb_error *error);

#endif
