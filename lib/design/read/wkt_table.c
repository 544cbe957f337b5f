/* Features as CSV with a column of well-known text, as a GIS exports them: one a row. GEOS reads the text,
 * and every other column is a property. */
#include "design/read/formats.h"

#include "base/limits.h"
#include "base/table/table.h"
#include "base/text/text.h"

#include <geos_c.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    GEOMETRY,
    FIRST_CELL
};

static const char *const names[] = {"wkt"};
static const struct kerb_table_alias aliases[] = {{"wkt", GEOMETRY},
                                                  {"wkt_geom", GEOMETRY},
                                                  {"geometry", GEOMETRY},
                                                  {"geom", GEOMETRY},
                                                  {"the_geom", GEOMETRY}};

struct reading {
    struct kerb_features *features;
    struct kerb_table *table;
    GEOSContextHandle_t geos;
    GEOSWKTReader *reader;
    struct KERB_ARRAY(const void *) pending; /* geometries, the next last */
    uint32_t first_property;
};

static bool is_geometry_heading(const void *context, const char *heading)
{
    (void)context;
    for (uint32_t i = 0; i < KERB_COUNT_OF(aliases); i++)
        if (strcasecmp(heading, aliases[i].name) == 0)
            return true;
    return false;
}

static bool add_part(struct reading *self, const GEOSGeometry *line)
{
    const GEOSCoordSequence *points = line ? GEOSGeom_getCoordSeq_r(self->geos, line) : NULL;
    unsigned count = 0;
    bool ok = points && GEOSCoordSeq_getSize_r(self->geos, points, &count);
    for (unsigned i = 0; ok && i < count; i++) {
        struct kerb_vec point;
        ok = GEOSCoordSeq_getXY_r(self->geos, points, i, &point.x, &point.y) && isfinite(point.x) &&
             isfinite(point.y) && KERB_PUSH(self->features->points, point);
    }
    return ok && kerb_features_end_part(self->features);
}

/* Adds a point, a line or a polygon, or leaves the members of a collection pending. */
static bool add_geometry(struct reading *self, const GEOSGeometry *geometry)
{
    int type = GEOSGeomTypeId_r(self->geos, geometry);
    bool ok = true;
    if (type > GEOS_POLYGON) {
        for (int i = GEOSGetNumGeometries_r(self->geos, geometry); ok && i-- > 0;)
            ok = KERB_PUSH(self->pending, GEOSGetGeometryN_r(self->geos, geometry, i));
        return ok;
    }
    ok = add_part(self, type == GEOS_POLYGON ? GEOSGetExteriorRing_r(self->geos, geometry) : geometry);
    for (int i = 0; ok && type == GEOS_POLYGON && i < GEOSGetNumInteriorRings_r(self->geos, geometry); i++)
        ok = add_part(self, GEOSGetInteriorRingN_r(self->geos, geometry, i));
    enum kerb_geometry form = type == GEOS_POINT ? KERB_GEOMETRY_POINT : KERB_GEOMETRY_LINE;
    return ok && kerb_features_end(self->features, type == GEOS_POLYGON ? KERB_GEOMETRY_POLYGON : form,
                                   (uint32_t)kerb_table_line(self->table), self->first_property);
}

/* GEOS reads collections by recursion. */
static bool is_shallow(const char *text)
{
    int depth = 0;
    for (; *text && depth <= KERB_DEEPEST_XML; text++)
        depth += (*text == '(') - (*text == ')' && depth > 0);
    return !*text;
}

/* PostGIS puts "SRID=25832;" first. */
static bool take_crs(struct kerb_features *features, const char **text)
{
    if (strncasecmp(*text, "SRID=", strlen("SRID=")) != 0 || !strchr(*text, ';'))
        return true;
    char crs[32];
    (void)snprintf(crs, sizeof crs, "EPSG:%ld", strtol(*text + strlen("SRID="), NULL, 10));
    *text = strchr(*text, ';') + 1;
    features->crs = features->crs ? features->crs : strdup(crs);
    return features->crs && strcmp(features->crs, crs) == 0;
}

static bool take_row(struct reading *self, struct kerb_warnings *warnings, struct kerb_error *error)
{
    const struct kerb_table *table = self->table;
    const char *text = kerb_table_text(table, GEOMETRY);
    if (!*text) {
        kerb_warn(warnings, "a feature without a geometry is left out", "%s: line %lu",
                  kerb_table_name(table), kerb_table_line(table));
        return true;
    }
    self->first_property = self->features->properties.count;
    for (uint32_t cell = 0; cell < kerb_table_width(table); cell++) {
        const char *value = kerb_table_text(table, FIRST_CELL + cell);
        if (*value && cell != kerb_table_cell(table, GEOMETRY) &&
            !kerb_features_add_property(self->features, kerb_table_heading(table, FIRST_CELL + cell), value))
            return KERB_NO_MEMORY(error);
    }
    if (!take_crs(self->features, &text))
        return KERB_TABLE_FAIL(table, GEOMETRY, error, "its SRID is not that of the rows before");
    GEOSGeometry *geometry = is_shallow(text) ? GEOSWKTReader_read_r(self->geos, self->reader, text) : NULL;
    bool ok = geometry && KERB_PUSH(self->pending, geometry);
    while (ok && self->pending.count > 0)
        ok = add_geometry(self, self->pending.items[--self->pending.count]);
    if (geometry)
        GEOSGeom_destroy_r(self->geos, geometry);
    return ok || KERB_TABLE_FAIL(table, GEOMETRY, error,
                                 "\"%.*s\" is not the well-known text of points, lines or closed polygons",
                                 KERB_QUOTED(text));
}

bool kerb_wkt_table_read(struct kerb_features *features, struct kerb_input *input,
                         struct kerb_warnings *warnings, struct kerb_error *error)
{
    static const struct kerb_table_form form = {aliases, KERB_COUNT_OF(aliases),
                                                .headless = "name the column of well-known text WKT",
                                                .is_heading = is_geometry_heading};
    struct reading self = {.features = features};
    if (!kerb_table_adopt_as(&self.table, input, names, KERB_COUNT_OF(names), &form, warnings, error))
        return false;
    features->noun = "line";
    self.geos = GEOS_init_r();
    self.reader = self.geos ? GEOSWKTReader_create_r(self.geos) : NULL;
    bool ok = self.reader || KERB_NO_MEMORY(error);
    for (bool found = true; ok && found;)
        ok = kerb_table_next(self.table, &found, error) && (!found || take_row(&self, warnings, error));
    if (self.reader)
        GEOSWKTReader_destroy_r(self.geos, self.reader);
    if (self.geos)
        GEOS_finish_r(self.geos);
    kerb_table_close(self.table);
    free(self.pending.items);
    return ok;
}
