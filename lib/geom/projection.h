/* Between WGS 84 longitude and latitude, in degrees as x and y, and the coordinates of a CRS.
 * PROJ does the work. It neither prints nor uses the network. One thread uses a projection at a time. */
#ifndef KERB_GEOM_PROJECTION_H
#define KERB_GEOM_PROJECTION_H

#include "base/error.h"
#include "geom/plane.h"

#include <stddef.h>

struct kerb_projection;

/* Loads PROJ, which the first projection otherwise waits for: a job for a thread that has no other. */
void kerb_projection_preload(void);

/* Opens a CRS that a network can be in: projected, and in metres. `crs` is an authority code, a PROJ string
 * or WKT. NULL on failure. */
struct kerb_projection *kerb_projection_open(const char *crs, struct kerb_error *error);

/* Opens the CRS of someone else's data, which may be in degrees or feet. Its x is east, whatever its
 * authority says. NULL on failure. */
struct kerb_projection *kerb_projection_open_any(const char *crs, struct kerb_error *error);

void kerb_projection_close(struct kerb_projection *projection);

/* Each converts in place. A point that the CRS cannot hold becomes infinite and makes the result false. */
bool kerb_projection_from_lonlat(struct kerb_projection *projection, struct kerb_vec *points, size_t count);
bool kerb_projection_to_lonlat(struct kerb_projection *projection, struct kerb_vec *points, size_t count);

/* The middle of the points' extent, taken the short way round the globe. `count` is at least 1. */
struct kerb_vec kerb_lonlat_centre(const struct kerb_vec *lonlat, size_t count);

/* The transverse Mercator with its origin within 10 m of `centre`. The caller frees it. NULL if memory ran
 * out. */
char *kerb_crs_centred_on(struct kerb_vec centre);

/* How many of the CRS's units a metre on the ground takes at `lonlat`, in the direction where that is
 * farther from 1. Negative if the CRS mirrors the ground, and not finite if it does not reach there. */
double kerb_projection_scale(struct kerb_projection *projection, struct kerb_vec lonlat);

/* The metres in a unit of height, where a CRS has a vertical part or is one; otherwise 0. */
double kerb_crs_height_unit(const char *crs);

enum kerb_crs_form {
    KERB_CRS_PROJ, /* a PROJ string */
    KERB_CRS_ESRI  /* the WKT of a .prj file */
};

/* A network's CRS in another form, which the caller frees. NULL on failure. */
char *kerb_crs_rewrite(const char *crs, enum kerb_crs_form form, struct kerb_error *error);

#endif
