/* The zones of a matrix: polygons and points in the network's metres, known by their ids. */
#ifndef KERB_ASSIGN_MATRIX_ZONES_H
#define KERB_ASSIGN_MATRIX_ZONES_H

#include "design/read/features.h"
#include "net/graph.h"

#include <jansson.h>

struct kerb_zones_source {
    const char *path;
    const char *key; /* the property that has the ids, or NULL to look for a usual one */
    struct kerb_placing placing;
};

/* One polygon or point. A zone has one or more. */
struct kerb_zone_part {
    uint32_t area;      /* among the areas, or KERB_NONE for a point */
    struct kerb_vec at; /* the point, or the middle of the polygon's box */
    double radius;      /* m from a point within which its trips begin and end */
};

/* All zeros is empty. */
struct kerb_matrix_zones {
    char *name;                    /* owned; the file's */
    struct KERB_ARRAY(char *) ids; /* owned; by zone */
    struct KERB_ARRAY(struct kerb_zone_part) parts;
    struct kerb_groups by_zone; /* the parts */
    struct kerb_scene areas;
    json_t *numbers, *alike; /* zones by id, and by its loose form */
};

/* Free the zones even after a failure. */
bool kerb_zones_read(struct kerb_matrix_zones *zones, const struct kerb_zones_source *source,
                     const struct kerb_graph *graph, struct kerb_warnings *warnings,
                     struct kerb_error *error);
void kerb_zones_free(struct kerb_matrix_zones *zones);

/* The zone with this id, or else the only one whose id differs just in letter case or in how a number is
 * written, as 007 and 7.0 do. KERB_NONE if there is neither. */
uint32_t kerb_zone_number(const struct kerb_matrix_zones *zones, const char *id);

#endif
