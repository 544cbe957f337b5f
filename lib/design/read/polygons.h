/* The polygons of a GeoJSON file, by which a user picks streets. */
#ifndef KERB_DESIGN_READ_POLYGONS_H
#define KERB_DESIGN_READ_POLYGONS_H

#include "base/error.h"
#include "net/scene.h"

/* Whether a word ends as the name of such a file does. */
bool kerb_names_geojson(const char *word);

/* Adds a zone for each, in the metres of `*crs`. A file with none is an error. */
bool kerb_polygons_read(const char *path, char **crs, struct kerb_scene *polygons,
                        struct kerb_warnings *warnings, struct kerb_error *error);

#endif
