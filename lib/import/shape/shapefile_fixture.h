/* Small shapefiles for tests. The first line of the text names the columns, and each other line is a record:
 * its values, and then its points in metres as "x y" or "x y z", with a comma between points and a slash
 * between parts.
 *
 *     name|lanes|
 *     Elm Row|2|0 0, 100 0 / 200 0, 300 0 */
#ifndef KERB_IMPORT_SHAPE_SHAPEFILE_FIXTURE_H
#define KERB_IMPORT_SHAPE_SHAPEFILE_FIXTURE_H

#include "import/osm/map_fixture.h"
#include "import/shape/shape.h"

#include <shapefil.h>

/* They start as local metres, with a snap of 1 m. */
extern struct kerb_shape_settings shape_settings;

/* A suite's `fini`. */
void kerb_remove_shapefile(void);

/* The path of the file with this extension, until the next call. */
const char *kerb_shapefile_path(const char *extension);

void kerb_write_shapefile(int type, const char *text);
void kerb_write_beside(const char *extension, const char *text);

/* Each reads the shapefile last written into `imported`. */
void kerb_expect_shapes_read(void);
void kerb_expect_shapes_refused(const char *cause);

/* Writes lines with heights, and reads them. */
void kerb_import_shapes(const char *text);

#endif
