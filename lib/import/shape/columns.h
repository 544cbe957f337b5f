/* A shapefile's table, read as OpenStreetMap tags so that one set of rules serves both. */
#ifndef KERB_IMPORT_SHAPE_COLUMNS_H
#define KERB_IMPORT_SHAPE_COLUMNS_H

#include "import/shape/encoding.h"
#include "import/shape/shape.h"
#include "import/tags/rules.h"

/* What a column can give beside a tag. */
enum {
    KERB_FIELD_ID = KERB_KEY_COUNT,
    KERB_FIELD_FROM_ID,
    KERB_FIELD_TO_ID,
    KERB_FIELD_MPH,
    KERB_FIELD_COUNT
};

struct kerb_columns {
    DBFHandle table;                /* borrowed; NULL if there is none */
    int other_tags;                 /* the column of GDAL that has the tags without one; -1 if none */
    int of_field[KERB_FIELD_COUNT]; /* the column of each key or other field; -1 if none */
    bool geofabrik;                 /* it has the layout of Geofabrik's OpenStreetMap extracts */
    bool open_roads;                /* it has the layout of OS Open Roads */
    bool from_to_letters; /* one-ways are F (from the start) and T (to it), and not false and true */
    struct kerb_table_encoding encoding;
};

/* Finds the columns by the settings' fields, and the rest by their names. Close it whatever the result. */
bool kerb_columns_open(struct kerb_columns *columns, DBFHandle table,
                       const struct kerb_shape_settings *settings, struct kerb_warnings *warnings,
                       struct kerb_error *error);
void kerb_columns_close(struct kerb_columns *columns);

/* Replaces `tags` with a record's. */
bool kerb_columns_read(struct kerb_columns *columns, int record, struct kerb_tags *tags,
                       struct kerb_error *error);

/* Whether a record that has no class of road says that it is something else. */
bool kerb_columns_is_other_line(const struct kerb_columns *columns, int record);

/* A record's cell for a field, as UTF-8; empty if there is none. */
void kerb_columns_text(struct kerb_columns *columns, int record, int field,
                       char value[KERB_MAX_TAG_LENGTH + 1]);

#endif
