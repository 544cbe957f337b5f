/* What a user drew, whatever the file's format: points, lines and polygons with their properties as text.
 * Every coordinate is finite. A multi-geometry is several features that share their properties. */
#ifndef KERB_DESIGN_READ_FEATURES_H
#define KERB_DESIGN_READ_FEATURES_H

#include "base/array.h"
#include "base/error.h"
#include "geom/plane.h"

enum kerb_geometry {
    KERB_GEOMETRY_POINT,
    KERB_GEOMETRY_LINE,
    KERB_GEOMETRY_POLYGON
};

/* A point, a line, or a ring as it was drawn: its last point may repeat its first. Never empty. */
struct kerb_feature_part {
    uint32_t first_point, point_count;
};

/* The key of the id that GeoJSON has beside a feature's properties. */
#define KERB_FEATURE_ID "feature id"

struct kerb_property {
    char *key, *value; /* owned */
};

struct kerb_feature {
    enum kerb_geometry geometry;
    uint32_t number;                 /* its place in the file, from 1, for messages */
    uint32_t first_part, part_count; /* one, but a polygon has its outline and then any holes */
    uint32_t first_property, property_count;
};

/* All zeros is empty. */
struct kerb_features {
    char *name;       /* owned; the file's */
    const char *noun; /* what a feature's number counts, such as "feature" or "line" */
    char *crs;        /* owned; what the file says of its coordinates, or NULL */
    bool local;       /* the format has only metres */
    bool by_xy;       /* that rests on columns named x and y, which a GIS gives to degrees too */
    struct KERB_ARRAY(struct kerb_feature) list;
    struct KERB_ARRAY(struct kerb_feature_part) parts;
    struct KERB_ARRAY(struct kerb_vec) points;
    struct KERB_ARRAY(struct kerb_property) properties;
};

void kerb_features_free(struct kerb_features *features);

/* For readers, which push points, end parts and then end a feature. Each is false if memory ran out. */
bool kerb_features_add_property(struct kerb_features *features, const char *key, const char *value);
bool kerb_features_end_part(struct kerb_features *features);

/* Makes a feature of the parts since the last one, if there are any, with the properties from
 * `first_property` on. */
bool kerb_features_end(struct kerb_features *features, enum kerb_geometry geometry, uint32_t number,
                       uint32_t first_property);

/* The value of a key in any letter case; NULL if it is absent or empty. */
const char *kerb_feature_text(const struct kerb_features *features, const struct kerb_feature *feature,
                              const char *key);

/* A number from `low` to `high`. Without the key, `value` is left as it is. */
bool kerb_feature_number(const struct kerb_features *features, const struct kerb_feature *feature,
                         const char *key, double low, double high, double *value, struct kerb_error *error);

/* Sets an error that begins with the file and the feature. */
void kerb_feature_blame(const struct kerb_features *features, const struct kerb_feature *feature,
                        struct kerb_error *error, const char *format, ...) KERB_PRINTF(4, 5);

#define KERB_FEATURE_FAIL(...) (kerb_feature_blame(__VA_ARGS__), false)

/* What the user says of a file's coordinates. */
struct kerb_placing {
    bool metres;            /* they are the network's own */
    const char *source_crs; /* they are in this CRS, whatever the file says; or NULL */
    bool centre;            /* there is no network yet, so a CRS may be chosen to suit them */
};

/* Turns the points into metres of `*crs`, which is NULL for local metres. Coordinates of which nobody says
 * anything are degrees, unless the network has no CRS. With `centre`, a NULL `*crs` may be replaced by one
 * that the caller frees. */
bool kerb_features_place(struct kerb_features *features, const struct kerb_placing *placing, char **crs,
                         struct kerb_error *error);

#endif
