/* From an OpenStreetMap file to a road graph. */
#ifndef KERB_IMPORT_OSM_OSM_H
#define KERB_IMPORT_OSM_OSM_H

#include "base/files/input.h"
#include "geom/grid.h"
#include "import/tags/side.h"
#include "net/backdrop.h"
#include "net/footways.h"

struct kerb_osm_settings {
    int side;                   /* enum kerb_side, or KERB_SIDE_UNKNOWN to go by the map */
    const struct kerb_box *box; /* degrees to keep; NULL for all. West above east spans the 180th meridian */
    const char *crs;            /* NULL for a transverse Mercator centred on the roads */
    struct kerb_backdrop *buildings; /* where to add them; NULL to leave them and the squares out */
    struct kerb_footways *footways;  /* likewise */
    char **credit; /* where to leave whose data it is, for the caller to free; may be NULL */
    int threads;   /* the most to use, or 0 for one a core; the graph is the same */

    /* May be NULL. It is called often while the file is read, by one thread at a time, with the nodes and
     * ways so far. */
    void (*progress)(void *context, uint64_t objects);
    void *progress_context;
};

/* Reads XML or PBF, told apart by content. `graph` starts as all zeros, and the caller frees it whatever the
 * result. A map with no roads is an error. */
bool kerb_osm_import(struct kerb_input *input, const struct kerb_osm_settings *settings,
                     struct kerb_graph *graph, enum kerb_side_source *side_source,
                     struct kerb_warnings *warnings, struct kerb_error *error);

/* Reads only the buildings, woods and water, in metres of `crs`, into `land`, which the caller frees. */
bool kerb_osm_import_land(struct kerb_input *input, const char *crs, struct kerb_backdrop *land,
                          struct kerb_error *error);

#endif
