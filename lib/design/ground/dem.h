/* Files of heights: GeoTIFF, ESRI ASCII grid and SRTM .hgt. */
#ifndef KERB_DESIGN_GROUND_DEM_H
#define KERB_DESIGN_GROUND_DEM_H

#include "base/files/output.h"
#include "design/ground/terrain.h"

#define KERB_NO_DATA "-9999" /* as written */

/* Adds a file, told by its content or, for SRTM, its name. */
bool kerb_dem_read(struct kerb_terrain *terrain, const char *path,
                   const struct kerb_heightmap_request *request, struct kerb_error *error);

/* Heights to write, which are asked for a band of rows at a time so that they need not all be in memory. */
struct kerb_dem_source {
    double west, north, cell; /* m: the outer corner of the first cell, and its size */
    uint32_t columns, rows;
    const char *crs; /* or NULL */

    /* Fills `count` rows, from the north, with NaN where there is no height. False if memory ran out. */
    bool (*fill)(void *context, const struct kerb_dem_source *source, uint32_t first, uint32_t count,
                 float *heights);
    void *context;
};

enum {
    KERB_DEM_BAND = 16 /* rows */
};

bool kerb_dem_write_ascii(const struct kerb_dem_source *source, struct kerb_output *output,
                          struct kerb_error *error);
bool kerb_dem_write_geotiff(const struct kerb_dem_source *source, struct kerb_output *output,
                            struct kerb_error *error);

/* For kerb_dem_read. The error does not name the file. */
bool kerb_dem_read_geotiff(struct kerb_heightmap *raster, const char *path,
                           const struct kerb_heightmap_request *request, struct kerb_error *error);

#endif
