/* The readers behind drawing.h, but for GeoJSON's. Each adds to features that have a name. */
#ifndef KERB_DESIGN_READ_FORMATS_H
#define KERB_DESIGN_READ_FORMATS_H

#include "base/files/input.h"
#include "design/read/drawing.h"

/* `text` is UTF-8, whatever it declares. */
bool kerb_svg_parse(struct kerb_features *features, const char *text, size_t size,
                    const struct kerb_page_placing *page, struct kerb_warnings *warnings,
                    struct kerb_error *error);

/* A row for each point. It closes the input. */
bool kerb_point_table_read(struct kerb_features *features, struct kerb_input *input,
                           struct kerb_warnings *warnings, struct kerb_error *error);

/* A row for each feature, in well-known text. It closes the input too. */
bool kerb_wkt_table_read(struct kerb_features *features, struct kerb_input *input,
                         struct kerb_warnings *warnings, struct kerb_error *error);

bool kerb_shapefile_read(struct kerb_features *features, const char *path, struct kerb_warnings *warnings,
                         struct kerb_error *error);

#endif
