/* From a shapefile of centre lines to a road graph. */
#ifndef KERB_IMPORT_SHAPE_SHAPE_H
#define KERB_IMPORT_SHAPE_SHAPE_H

#include "import/tags/side.h"

struct kerb_shape_settings {
    int side;                  /* enum kerb_side, or KERB_SIDE_UNKNOWN to go by the map */
    const char *crs;           /* NULL for a transverse Mercator centred on the roads */
    const char *source_crs;    /* NULL to read the .prj file */
    bool metres;               /* the coordinates are local metres, and neither CRS is used */
    double snap;               /* m: the widest gap at a line's end that is closed */
    const char *const *fields; /* each "NAME=COLUMN" */
    uint32_t field_count;
};

/* Whether `field` is "NAME=COLUMN" with a known name. */
bool kerb_shape_check_field(const char *field, struct kerb_error *error);

/* `path` is the .shp file, with the others beside it. `graph` starts as all zeros, and the caller frees it
 * whatever the result. A file with no roads is an error. */
bool kerb_shape_import(const char *path, const struct kerb_shape_settings *settings, struct kerb_graph *graph,
                       enum kerb_side_source *side_source, struct kerb_warnings *warnings,
                       struct kerb_error *error);

#endif
