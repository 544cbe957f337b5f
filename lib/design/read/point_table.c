/* Strokes as CSV: a row for each point, in order. A stroke ends where its id changes, and has the properties
 * of its first row. A row with a radius is a circle by itself. */
#include "design/read/formats.h"

#include "base/table/table.h"

#include <stdlib.h>
#include <string.h>

enum column {
    X,
    Y,
    LON,
    LAT,
    LONGITUDE,
    LATITUDE,
    ID,
    STROKE,
    ROAD,
    NAME,
    RADIUS
};

static const char *const names[] = {"x",        "y",        "lon",    "lat",    "longitude",  "latitude",
                                    "id",       "stroke",   "road",   "name",   "radius",     "influence",
                                    "role",     "highway",  "class",  "lanes",  "lane_width", "width",
                                    "maxspeed", "speed",    "oneway", "bridge", "tunnel",     "layer",
                                    "level",    "junction", "snap",   "square", "tolerance"};

struct reading {
    struct kerb_features *features;
    struct kerb_table *table;
    uint32_t x, id; /* columns; y follows x */
    char *current;  /* the id of the feature begun, or NULL */
    uint32_t line, first_property;
    enum kerb_geometry geometry;
};

static bool end_feature(struct reading *self)
{
    bool ok =
        !self->current || kerb_features_end(self->features, self->geometry, self->line, self->first_property);
    free(self->current);
    self->current = NULL;
    return ok;
}

static bool begin_feature(struct reading *self)
{
    self->line = (uint32_t)kerb_table_line(self->table);
    self->first_property = self->features->properties.count;
    self->geometry = *kerb_table_text(self->table, RADIUS) ? KERB_GEOMETRY_POINT : KERB_GEOMETRY_LINE;
    if (self->geometry == KERB_GEOMETRY_LINE &&
        (*kerb_table_text(self->table, RADIUS + 1) || *kerb_table_text(self->table, RADIUS + 2)))
        self->geometry = KERB_GEOMETRY_POLYGON;
    for (uint32_t column = ID; column < KERB_COUNT_OF(names); column++) {
        const char *value = kerb_table_text(self->table, column);
        if (*value && !kerb_features_add_property(self->features, names[column], value))
            return false;
    }
    self->current = strdup(kerb_table_text(self->table, self->id));
    return self->current != NULL;
}

static bool take_row(struct reading *self, struct kerb_error *error)
{
    struct kerb_vec point;
    if (!kerb_table_number(self->table, self->x, &point.x, error) ||
        !kerb_table_number(self->table, self->x + 1, &point.y, error))
        return false;
    const char *id = kerb_table_text(self->table, self->id);
    bool goes_on = self->current && self->geometry != KERB_GEOMETRY_POINT &&
                   !*kerb_table_text(self->table, RADIUS) && (!*id || strcmp(self->current, id) == 0);
    return ((goes_on || (end_feature(self) && begin_feature(self))) &&
            KERB_PUSH(self->features->points, point)) ||
           KERB_NO_MEMORY(error);
}

bool kerb_point_table_read(struct kerb_features *features, struct kerb_input *input,
                           struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct reading self = {features, .x = X, .id = ID};
    if (!kerb_table_adopt(&self.table, input, names, KERB_COUNT_OF(names), warnings, error))
        return false;
    if (kerb_table_has(self.table, LON) || kerb_table_has(self.table, LONGITUDE))
        self.x = kerb_table_has(self.table, LON) ? LON : LONGITUDE;
    /* An id beside a stroke or a road numbers the points. */
    for (uint32_t column = ROAD; column > ID; column--)
        self.id = kerb_table_has(self.table, column) ? column : self.id;
    self.id = kerb_table_has(self.table, self.id) ? self.id : NAME;
    features->noun = "line";
    features->local = features->by_xy = self.x == X;
    bool ok =
        kerb_table_require(self.table, self.x, error) && kerb_table_require(self.table, self.x + 1, error);
    for (bool found = true; ok && (ok = kerb_table_next(self.table, &found, error)) && found;)
        ok = take_row(&self, error);
    bool ended = end_feature(&self);
    kerb_table_close(self.table);
    return ok && (ended || KERB_NO_MEMORY(error));
}
